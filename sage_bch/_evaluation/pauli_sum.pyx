# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Sparse sums of Pauli strings, or of products of Majorana operators.

Site s has two letters, 2s and 2s + 1, which square to 1 and anticommute: X and Z of a qubit, or
the two Majorana operators of a fermion mode. Letters of different sites commute for qubits, and
anticommute for fermions. A string is a product of letters in increasing order, and is unitary.

Two strings commute or anticommute. Unless both are odd products of Majorana operators, they
anticommute only if they overlap. So a commutator looks up partners in an index by letter, and
never forms all pairs. A term is left out only if its coefficient is exactly zero.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from libc.math cimport hypot
from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

from .._runtime import memory

cdef extern from *:
    int parity "__builtin_parity"(unsigned int) nogil

cdef struct Term:
    double complex coefficient
    uint64_t hash  # the exclusive or of those of its letters
    uint32_t start  # of its letters
    uint32_t length

cdef struct Occurrence:
    int32_t term
    int32_t previous  # of the same letter, or -1

cdef enum:
    COPIES = 32  # arrays of one size that a computation may hold at once
    NEARBY = 16  # pieces that are tried for a support
    SEEN = 2
    ODD = 1


cdef void* resized(void* array, size_t size) except NULL:
    if size > 1 << 24:
        memory.require(COPIES * size, "a commutator of these operators")
    array = PyMem_Realloc(array, size + 1) if size < <size_t>1 << 33 else NULL
    if array == NULL:
        raise MemoryError
    return array


cdef inline uint64_t letter_hash(uint64_t letter) noexcept:
    letter = (letter + 1) * 0x9E3779B97F4A7C15ULL
    letter = (letter ^ letter >> 30) * 0xBF58476D1CE4E5B9ULL
    return letter ^ letter >> 31


@cython.final
cdef class PauliSum:
    """A sum of strings with complex coefficients, as a hash table."""

    cdef readonly bint fermionic
    cdef Term* terms
    cdef uint32_t* letters
    cdef int32_t* slots  # twice as many as there is room for terms, with -1 for none
    cdef Py_ssize_t count, room, used, letter_room, alphabet
    # The index covers the first ``indexed`` terms, and is extended when it is needed.
    cdef int32_t* latest  # the last occurrence of each letter
    cdef Occurrence* occurrences
    cdef char* marks
    cdef int32_t* marked
    cdef Py_ssize_t indexed, indexed_alphabet

    def __init__(self, terms, bint fermionic):
        cdef uint64_t code
        cdef Py_ssize_t i
        self.fermionic = fermionic
        for string, coefficient in terms:
            self.reserve(len(string))
            code = 0
            for i, letter in enumerate(string):
                self.letters[self.used + i] = letter
                code ^= letter_hash(letter)
            self.commit(len(string), code, coefficient)

    def __dealloc__(self):
        PyMem_Free(self.terms)
        PyMem_Free(self.letters)
        PyMem_Free(self.slots)
        PyMem_Free(self.latest)
        PyMem_Free(self.occurrences)
        PyMem_Free(self.marks)
        PyMem_Free(self.marked)

    cdef int reserve(self, Py_ssize_t length) except -1:
        """Make room for one more term, whose letters are then written after the used ones."""
        cdef Py_ssize_t i, room, slot
        if self.used + length >= self.letter_room:
            room = 2 * (self.used + length) + 32
            self.letters = <uint32_t*>resized(self.letters, room * sizeof(uint32_t))
            self.letter_room = room
        if self.count == self.room:
            room = max(2 * self.room, 4)
            self.terms = <Term*>resized(self.terms, room * sizeof(Term))
            self.slots = <int32_t*>resized(self.slots, 2 * room * sizeof(int32_t))
            self.room = room
            memset(self.slots, -1, 2 * room * sizeof(int32_t))
            for i in range(self.count):
                slot = self.terms[i].hash & (2 * room - 1)
                while self.slots[slot] >= 0:
                    slot = (slot + 1) & (2 * room - 1)
                self.slots[slot] = i
        return 0

    cdef void commit(self, Py_ssize_t length, uint64_t code, double complex c) noexcept:
        """Add c times the string that was written after the used letters."""
        cdef uint32_t* string = self.letters + self.used
        cdef Py_ssize_t slot = code & (2 * self.room - 1)
        cdef Term* term
        while self.slots[slot] >= 0:
            term = self.terms + self.slots[slot]
            if term.hash == code and term.length == length:
                if not memcmp(self.letters + term.start, string, length * sizeof(uint32_t)):
                    term.coefficient += c
                    return
            slot = (slot + 1) & (2 * self.room - 1)
        self.slots[slot] = self.count
        self.terms[self.count] = Term(c, code, self.used, length)
        self.count += 1
        self.used += length
        if length:
            self.alphabet = max(self.alphabet, <Py_ssize_t>(string[length - 1] | 1) + 1)

    cdef inline int add_term(self, PauliSum other, Term term, double complex scalar) except -1:
        if term.coefficient != 0:
            self.reserve(term.length)
            memcpy(self.letters + self.used, other.letters + term.start, 4 * term.length)
            self.commit(term.length, term.hash, scalar * term.coefficient)
        return 0

    cdef int add_multiple(self, PauliSum other, double complex scalar) except -1:
        for i in range(other.count):
            self.add_term(other, other.terms[i], scalar)
        return 0

    cdef int extend_index(self) except -1:
        cdef Py_ssize_t i, k
        if self.indexed == self.count:
            return 0
        self.latest = <int32_t*>resized(self.latest, self.alphabet * sizeof(int32_t))
        self.occurrences = <Occurrence*>resized(
            self.occurrences, self.letter_room * sizeof(Occurrence)
        )
        self.marks = <char*>resized(self.marks, self.room)
        self.marked = <int32_t*>resized(self.marked, self.room * sizeof(int32_t))
        for k in range(self.indexed_alphabet, self.alphabet):
            self.latest[k] = -1
        for i in range(self.indexed, self.count):
            self.marks[i] = 0
            for k in range(self.terms[i].start, self.terms[i].start + self.terms[i].length):
                self.occurrences[k] = Occurrence(i, self.latest[self.letters[k]])
                self.latest[self.letters[k]] = k
        self.indexed, self.indexed_alphabet = self.count, self.alphabet
        return 0

    cdef Py_ssize_t anticommuting(self, uint32_t* string, Py_ssize_t length) noexcept:
        """List in ``marked`` the terms that anticommute with a string, and return their number."""
        cdef Py_ssize_t i, k, letter, term, seen = 0, found = 0
        if self.fermionic and length & 1:
            for term in range(self.count):
                self.marks[term] = SEEN | (self.terms[term].length & ODD)
                self.marked[term] = term
            seen = self.count
        for i in range(length):
            letter = string[i] if self.fermionic else string[i] ^ 1
            k = self.latest[letter] if letter < self.alphabet else -1
            while k >= 0:
                term = self.occurrences[k].term
                if not self.marks[term]:
                    self.marked[seen] = term
                    seen += 1
                self.marks[term] = (self.marks[term] ^ ODD) | SEEN
                k = self.occurrences[k].previous
        for i in range(seen):
            term = self.marked[i]
            if self.marks[term] & ODD and self.terms[term].coefficient != 0:
                self.marked[found] = term
                found += 1
            self.marks[term] = 0
        return found

    cdef int add_product(
        self, uint32_t* a, Py_ssize_t m, uint32_t* b, Py_ssize_t n, uint64_t code, double complex c
    ) except -1:
        """Add c times the product of two strings, by merging their letters."""
        self.reserve(m + n)
        cdef uint32_t* product = self.letters + self.used
        cdef Py_ssize_t i = 0, j, length = 0, swaps = 0
        for j in range(n):
            while i < m and a[i] < b[j]:
                product[length] = a[i]
                length += 1
                i += 1
            if i < m and a[i] == b[j]:
                i += 1
            else:
                product[length] = b[j]
                length += 1
            # b[j] has moved past the letters a[i:].
            swaps += m - i if self.fermionic else i < m and a[i] == b[j] ^ 1
        memcpy(product + length, a + i, (m - i) * sizeof(uint32_t))
        self.commit(length + m - i, code, -c if swaps & 1 else c)
        return 0

    def commutator(self, PauliSum other not None):
        """Return self * other - other * self."""
        cdef PauliSum result = PauliSum((), self.fermionic)
        cdef PauliSum walked = self, indexed = other
        cdef double factor = 2
        cdef Py_ssize_t i, k
        cdef Term* a
        cdef Term* b
        # Walk through the smaller if it touches few sites. Otherwise its index is the cheaper one.
        cdef bint local = 4 * min(self.used, other.used) < max(self.alphabet, other.alphabet)
        if local == (self.used > other.used):
            walked, indexed, factor = other, self, -2
        indexed.extend_index()
        for i in range(walked.count):
            a = walked.terms + i
            if i & 1023 == 0:
                PyErr_CheckSignals()
            if a.coefficient != 0:
                for k in range(indexed.anticommuting(walked.letters + a.start, a.length)):
                    b = indexed.terms + indexed.marked[k]
                    result.add_product(
                        walked.letters + a.start, a.length, indexed.letters + b.start, b.length,
                        a.hash ^ b.hash, factor * a.coefficient * b.coefficient,
                    )
        return result

    def __len__(self):
        cdef Py_ssize_t i, count = 0
        for i in range(self.count):
            count += self.terms[i].coefficient != 0
        return count

    def __bool__(self):
        for i in range(self.count):
            if self.terms[i].coefficient != 0:
                return True
        return False

    def __rmul__(self, double complex scalar):
        cdef PauliSum result = PauliSum((), self.fermionic)
        result.add_multiple(self, scalar)
        return result

    def __iadd__(self, PauliSum other not None):
        self.add_multiple(other, 1)
        return self

    def __add__(self, PauliSum other not None):
        return (1 * self).__iadd__(other)

    def items(self):
        """Return the strings, as tuples of letters, with their coefficients."""
        return [
            (tuple([a for a in self.letters[t.start : t.start + t.length]]), t.coefficient)
            for t in self.terms[: self.count]
            if t.coefficient != 0
        ]

    def adjoint(self):
        """Return the Hermitian conjugate, which reverses each string."""
        cdef PauliSum result = 1 * self
        cdef Py_ssize_t i, k, swaps
        cdef Term* term
        for i in range(result.count):
            term = result.terms + i
            swaps = 0
            for k in range(term.start + 1, term.start + term.length):
                if self.fermionic:
                    swaps += k - term.start
                else:
                    swaps += result.letters[k] == result.letters[k - 1] ^ 1
            term.coefficient = (1 - 2 * (swaps & 1)) * term.coefficient.conjugate()
        return result

    def one_norm(self):
        """Return the sum of the absolute coefficients, which bounds the spectral norm."""
        cdef double total = 0
        for i in range(self.count):
            total += hypot(self.terms[i].coefficient.real, self.terms[i].coefficient.imag)
        return total

    def sites(self, Py_ssize_t most):
        """Return the sites that are acted on, or ``None`` if they are more than ``most``."""
        cdef set found = set()
        cdef Py_ssize_t i, k
        for i in range(self.count):
            if self.terms[i].coefficient != 0:
                for k in range(self.terms[i].start, self.terms[i].start + self.terms[i].length):
                    found.add(self.letters[k] >> 1)
                if len(found) > most:
                    return None
        return sorted(found)

    def windows(self, Py_ssize_t width):
        """Split the sum into pieces on at most ``width`` sites each, to bound its norm by theirs.

        Return the pieces, and the ``one_norm`` of the terms that are too wide for any. Wider
        supports are placed first, each in the smallest piece that it then makes.
        """
        cdef dict by_support = {}, at_site = {}
        cdef list pieces = [], covered = []
        cdef double rest = 0
        cdef PauliSum piece
        cdef Term term
        cdef Py_ssize_t i, k
        for i in range(self.count):
            term = self.terms[i]
            support = {self.letters[k] >> 1 for k in range(term.start, term.start + term.length)}
            if 0 < len(support) <= width:
                by_support.setdefault(tuple(sorted(support)), []).append(i)
            else:
                rest += hypot(term.coefficient.real, term.coefficient.imag)
        for support in sorted(sorted(by_support), key=len, reverse=True):
            nearby = at_site.get(support[0], [])[-NEARBY:]
            size, j = min([(len(covered[j].union(support)), j) for j in nearby] or [(width + 1, 0)])
            if size > width:
                j = len(pieces)
                pieces.append(PauliSum((), self.fermionic))
                covered.append(set())
            for site in set(support) - covered[j]:
                covered[j].add(site)
                at_site.setdefault(site, []).append(j)
            piece = pieces[j]
            for i in by_support[support]:
                piece.add_term(self, self.terms[i], 1)
        return pieces, rest

    def add_to_matrix(self, double complex[:, ::1] matrix, list sites):
        """Add the matrix on some sites, which hold all that are acted on, to a given one.

        Fermions are put on qubits by the Jordan-Wigner transformation.
        """
        cdef dict bits = {site: 1 << i for i, site in enumerate(sites)}
        cdef unsigned int bit, column, flips, signs
        cdef Py_ssize_t i, k
        cdef double complex c
        for i in range(self.count):
            c, flips, signs = self.terms[i].coefficient, 0, 0  # the term is c X^flips Z^signs
            if c == 0:
                continue
            for k in range(self.terms[i].start, self.terms[i].start + self.terms[i].length):
                bit = bits[self.letters[k] >> 1]
                if self.fermionic or not self.letters[k] & 1:
                    flips ^= bit
                if self.letters[k] & 1:
                    signs ^= bit
                if self.fermionic:
                    signs ^= bit - 1
                    c *= 1j if self.letters[k] & 1 else 1
            for column in range(1u << len(sites)):
                matrix[column ^ flips, column] += -c if parity(column & signs) else c
