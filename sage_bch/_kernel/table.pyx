# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""A whole basis as a Casas-Murua table, and one degree of a series over it.

Each row is the bracket of two earlier ones. The Lyndon and Hall bases are listed by the conditions
that define them on such pairs. The right-nested basis is the image of the Lyndon words, in Duval's
enumeration, under Chibrikov's bijection.
"""

from libc.stdlib cimport qsort

from .chibrikov cimport rearrange
from .lattice cimport allocate, spend
from .limbs cimport (
    add_multiple, assign, cells_of, from_int, hashed, is_negative, is_zero, prefetch, to_int,
)

from .._errors import CheckError


cdef int by_value(const void* x, const void* y) noexcept nogil:
    return 1 if (<u64*>x)[0] > (<u64*>y)[0] else -1


cdef class Table:
    """The elements of a basis, given its ``dimensions`` from degree 1.

    A row is a letter or the bracket of two earlier rows. Its code is its foliage, packed from
    the top of 64 bits. ``'lyndon'`` and ``'hall'`` are in the order and orientation of Casas and
    Murua, and ``'basis'``, the right-nested one, is in lexicographic order.
    """

    def __cinit__(self, str basis, list dimensions):
        cdef int n
        cdef bint nested = basis == "basis", hall = basis == "hall"
        self.basis, self.letters, self.degree = basis, dimensions[0], len(dimensions)
        self.bits = max(1, (dimensions[0] - 1).bit_length())
        if self.bits * self.degree > 64 or sum(dimensions) >> 32:
            raise OverflowError("the table has too many rows")
        for n in range(1, self.degree + 1):
            self.start[n + 1] = self.start[n] + dimensions[n - 1]
        self.keep = [bytearray(8 * sum(dimensions)), bytearray(8 * sum(dimensions))]
        self.row, self.code = <Row*>cells_of(self.keep[0]), cells_of(self.keep[1])
        with nogil:
            for n in range(self.letters):
                self.row[n], self.code[n] = Row(n, 0), <u64>n << (64 - self.bits)
            for n in range(2, self.degree + 1):
                if nested:
                    self.list_right_nested(n)
                else:
                    self.list_pairs(n, hall)

    cdef int list_pairs(self, int n, bint hall) except -1 nogil:
        cdef Py_ssize_t u, v, at = self.start[n], work = 0
        cdef u64* code = self.code
        cdef Row* row = self.row
        cdef bint admitted
        cdef int d
        for d in range(n - 1, 0, -1):
            for v in range(self.start[n - d], self.start[n - d + 1]):
                for u in range(self.start[d], self.start[d + 1]):
                    if hall:
                        admitted = u > v and row[u].right <= v
                    else:
                        admitted = (code[u] < code[v]) & (d == 1 or code[row[u].right] >= code[v])
                    if admitted:
                        row[at], code[at] = Row(u, v), code[u] | code[v] >> (self.bits * d)
                        at += 1
                spend(&work, self.start[d + 1] - self.start[d])
        return 0

    cdef int list_right_nested(self, int n) except -1 nogil:
        cdef int word[64]
        cdef int positions[64]
        cdef int scratch[8712]  # scratch_size(64)
        cdef int j, length = 1, last = self.letters - 1
        cdef Py_ssize_t at = self.start[n], copied, suffix, work = 0
        cdef u64 code, letter, previous = self.letters
        cdef bint extends = False  # whether the word less its last letter is a Lyndon word
        # The first letter may stand before any basis word. That bracket belongs to a Lyndon
        # word with the greatest letter appended, which is then skipped.
        for suffix in range(self.start[n - 1] + (n == 2), self.start[n]):
            self.code[at] = self.code[suffix] >> self.bits
            at += 1
        copied = at
        word[0] = 0
        while length:  # Duval's enumeration of Lyndon words
            if length < n:
                extends = length == n - 1
            elif not (extends and word[n - 1] == last):
                rearrange(word, n, positions, scratch)
                code = 0
                for j in range(n):
                    code |= <u64>(last - word[positions[j]]) << (64 - self.bits * (j + 1))
                self.code[at] = code
                at += 1
                spend(&work, 400)
            for j in range(length, n):
                word[j] = word[j - length]
            length = n
            while length and word[length - 1] == last:
                length -= 1
            if length:
                word[length - 1] += 1
        if at != self.start[n + 1]:
            raise CheckError("the right-nested basis has the wrong dimension")
        qsort(self.code + copied, at - copied, 8, by_value)
        for at in range(self.start[n], self.start[n + 1]):
            letter, code = self.code[at] >> (64 - self.bits), self.code[at] << self.bits
            if letter != previous:
                previous, suffix = letter, self.start[n - 1]
            while suffix < self.start[n] and self.code[suffix] != code:
                suffix += 1
            if suffix == self.start[n]:
                raise CheckError("the right-nested basis is not closed under suffixes")
            self.row[at] = Row(letter, suffix)
        return 0

    def rows(self, int degree):
        """Yield the pairs of earlier rows that make up the rows of a degree above 1."""
        cdef Py_ssize_t i
        for i in range(self.start[degree], self.start[degree + 1]):
            yield self.row[i].left, self.row[i].right


cdef class Part:
    """One degree of a series: a numerator of ``limbs`` limbs for each row, at first zero."""

    def __cinit__(self, Table table, int degree, int limbs, denominator):
        self.table, self.degree, self.limbs, self.denominator = table, degree, limbs, denominator
        self.size = table.start[degree + 1] - table.start[degree]
        self.store = bytearray(8 * limbs * self.size)
        self.values = cells_of(self.store)

    def set(self, Py_ssize_t index, numerator):
        """Set one numerator."""
        from_int(self.values + index * self.limbs, numerator, self.limbs)

    def fill(self, blocks):
        """Set the numerators from triples ``(alphabet, foliages, values)``."""
        cdef const u64* code = self.table.code + self.table.start[self.degree]
        cdef int j, n = self.degree, bits = self.table.bits, L = self.limbs
        cdef int shift = 63 - (<object>self.size).bit_length()
        cdef u64 key, slot, mask = (~<u64>0) >> shift
        cdef bytearray store = bytearray(4 * (mask + 1))
        cdef u32* index = <u32*><char*>store  # a hash table from codes to rows, counted from 1
        cdef u64 letter[64]
        cdef u64* keys
        cdef const unsigned char* foliage
        cdef const u64* value
        cdef Py_ssize_t i, count
        with nogil:
            for i in range(self.size):
                slot = hashed(code[i], shift)
                while index[slot]:
                    slot = (slot + 1) & mask
                index[slot] = i + 1
        for alphabet, foliages, values in blocks:
            for j in range(len(alphabet)):
                letter[j] = alphabet[j]
            foliage, value, count = <bytes?>foliages, cells_of(values), len(foliages) // n
            keep = []
            keys = <u64*>allocate(keep, 8 * (count + 16))
            with nogil:
                for i in range(count):
                    key = 0
                    for j in range(n):
                        key = key << bits | letter[foliage[i * n + j]]
                    keys[i] = key << (64 - bits * n)
                for i in range(count):
                    key = keys[i]
                    prefetch(index + hashed(keys[i + 16], shift))
                    slot = index[hashed(keys[i + 8], shift)]
                    prefetch(code + slot - 1)
                    prefetch(self.values + (slot - 1) * L)
                    slot = hashed(key, shift)
                    while index[slot] and code[index[slot] - 1] != key:
                        slot = (slot + 1) & mask
                    if not index[slot]:
                        raise CheckError("a block gave a bracket that is not in the basis")
                    assign(self.values + <Py_ssize_t>(index[slot] - 1) * L, value + i * L, L)

    def add_prefixed(self, Part source, multiplier):
        """Add ``multiplier`` times the numerators of ad^j(source), for ad of the first letter.

        The Lyndon and the right-nested basis are closed under that bracket.
        """
        cdef const Row* row = self.table.row
        cdef int j, L = self.limbs, steps = self.degree - source.degree
        cdef bytearray store = bytearray(16 * L)
        cdef u64* factor = cells_of(store)
        cdef u64* widened = factor + L
        cdef const u64* value
        cdef Py_ssize_t i, at
        from_int(factor, multiplier, L)
        with nogil:
            for i in range(self.size):
                at, j = self.table.start[self.degree] + i, 0
                while j < steps and row[at].left == 0:
                    at, j = row[at].right, j + 1
                if j < steps:
                    continue
                value = source.values + (at - self.table.start[source.degree]) * source.limbs
                for j in range(L):
                    widened[j] = value[j] if j < source.limbs else -is_negative(value, source.limbs)
                add_multiple(self.values + i * L, factor, widened, 1, L)

    def bits(self):
        """Return b such that no numerator exceeds 2^b in size."""
        cdef bytearray store = bytearray(8 * self.limbs)
        cdef u64* union = cells_of(store)
        cdef u64 sign
        cdef Py_ssize_t i
        cdef int j
        with nogil:
            for i in range(self.size):
                sign = -is_negative(self.values + i * self.limbs, self.limbs)
                for j in range(self.limbs):
                    union[j] |= self.values[i * self.limbs + j] ^ sign
        return to_int(union, self.limbs).bit_length()

    def __len__(self):
        """Return the number of non-zero terms."""
        cdef Py_ssize_t i, count = 0
        for i in range(self.size):
            count += not is_zero(self.values + i * self.limbs, self.limbs)
        return count

    def numerators(self):
        """Yield ``(row, numerator)`` for each non-zero term."""
        cdef Py_ssize_t i, L = self.limbs
        for i in range(self.size):
            if not is_zero(self.values + i * L, L):
                yield self.table.start[self.degree] + i, to_int(self.values + i * L, L)
