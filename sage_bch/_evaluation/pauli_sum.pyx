# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Sparse sums of Pauli strings, or of products of Majorana operators.

Site s has two letters, 2s and 2s + 1, which square to 1 and anticommute: X and Z of a qubit, or
the two Majorana operators of a fermion mode. Letters of different sites commute for qubits, and
anticommute for fermions. A string is a product of letters in increasing order, and is unitary.

A string is stored in *chunks* of 64 bits. The low half of a chunk is a mask of 32 letters, and the
high half says which 32. Empty chunks are left out, so a local string is short in any system.

Two strings commute or anticommute. Unless both are odd products of Majorana operators, they
anticommute only if they overlap. So a commutator looks up partners in an index by chunk, and
never forms all pairs. A term is left out only if its coefficient is exactly zero.
"""

cimport cython
from libc.math cimport fabs, hypot
from libc.stdint cimport uint16_t as u16, uint32_t as u32, uint64_t as u64
from libc.stdlib cimport free, realloc
from libc.string cimport memset

from .._kernel.lattice cimport spend
from .._kernel.limbs cimport prefetch

from .._runtime import memory

cdef extern from *:
    int parity "__builtin_parity"(unsigned int) nogil
    int lowest_bit "__builtin_ctz"(unsigned int) nogil

# The terms of a sum lie end to end in one array of 64-bit cells, and are known by their offsets.
cdef struct Term:
    double complex coefficient
    u32 hash  # the exclusive or of those of its letters, so a product's is known beforehand
    u16 length
    u16 is_marked
    u64 chunks[1]  # and as many more as the length says

cdef struct Occurrence:
    u32 mask
    u32 term

cdef struct Bucket:  # the terms that have a given chunk
    Occurrence* items
    Py_ssize_t count, room

cdef enum:
    HEADER = 3  # cells of a term before its chunks
    FIRST_LETTERS = 0x55555555  # of the sites of a chunk
    LETTERS = 1 << 20  # of a system, so that the chunks of two strings are counted in 16 bits
    COPIES = 6  # arrays of one size that a computation may hold at once
    AHEAD = 16  # terms by which memory is fetched before it is needed


cdef void* resized(void* array, size_t size) except NULL nogil:
    if size > 1 << 24:
        with gil:
            memory.require(COPIES * size, "a commutator of these operators")
    array = realloc(array, size + 1) if size < <size_t>1 << 34 else NULL
    if array == NULL:
        with gil:
            raise MemoryError
    return array


cdef u32 string_hash(const u64* chunks, Py_ssize_t length) noexcept nogil:
    cdef u64 x, code = 0
    cdef u32 mask
    for i in range(length):
        mask = <u32>chunks[i]
        while mask:
            x = (32 * (chunks[i] >> 32) + lowest_bit(mask) + 1) * 0x9E3779B97F4A7C15ULL
            x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9ULL
            code ^= x ^ x >> 31
            mask &= mask - 1
    return <u32>code


cdef inline double size_of(double complex c) noexcept nogil:
    return hypot(c.real, c.imag) if c.real and c.imag else fabs(c.real) + fabs(c.imag)


cdef inline bint is_odd(const Term* term) noexcept nogil:
    cdef u32 mask = 0
    for i in range(term.length):
        mask ^= <u32>term.chunks[i]
    return parity(mask)


cdef inline u32 sites_of(u64 chunk) noexcept nogil:
    """Return the first letter of each site that a chunk acts on."""
    return <u32>(chunk | chunk >> 1) & FIRST_LETTERS


cdef inline u32 odd_below(u32 mask) noexcept nogil:
    """Return the mask of the places that have an odd number of letters below them."""
    cdef int k
    for k in range(5):
        mask ^= mask << (1 << k)
    return mask << 1


@cython.final
cdef class PauliSum:
    """A sum of strings with complex coefficients, as a hash table. It serves one thread at a time.

    The terms are given as pairs of increasing letters and a coefficient.
    """

    cdef readonly bint fermionic
    cdef readonly Py_ssize_t stored  # terms, with those that have cancelled
    cdef u64* cells
    cdef u32* slots  # a power of two of them, each 0 or one more than the offset of a term
    cdef Py_ssize_t used, room, slot_count, work
    # The index covers the first ``indexed`` cells, and is extended when it is needed.
    cdef Bucket* buckets
    cdef u32* partners
    cdef Py_ssize_t indexed, bucket_count

    def __init__(self, terms, bint fermionic):
        cdef Term* term
        cdef u64 letter
        self.fermionic = fermionic
        for string, coefficient in terms:
            term = self.draft(len(string))
            for letter in string:
                if letter >= LETTERS:
                    raise OverflowError(f"an operator may act on {LETTERS // 2} sites")
                if not term.length or term.chunks[term.length - 1] >> 32 != letter >> 5:
                    term.chunks[term.length] = letter >> 5 << 32
                    term.length += 1
                term.chunks[term.length - 1] |= <u64>1 << (letter & 31)
            self.commit(string_hash(term.chunks, term.length), coefficient)

    def __dealloc__(self):
        for i in range(self.bucket_count):
            free(self.buckets[i].items)
        free(self.buckets)
        free(self.partners)
        free(self.slots)
        free(self.cells)

    cdef inline Term* at(self, Py_ssize_t offset) noexcept nogil:
        return <Term*>(self.cells + offset)

    cdef inline Term* after(self, Term* term) noexcept nogil:
        """Return the next term that is not zero, or ``NULL``. The first comes after ``NULL``."""
        cdef u64* cell = self.cells if term == NULL else term.chunks + term.length
        while cell < self.cells + self.used:
            if (<Term*>cell).coefficient != 0:
                return <Term*>cell
            cell += HEADER + (<Term*>cell).length
        return NULL

    cdef int rehash(self) except -1 nogil:
        cdef Py_ssize_t slot, offset = 0, count = 8
        while count <= 3 * self.stored:
            count *= 2
        self.slots = <u32*>resized(self.slots, count * sizeof(u32))
        self.slot_count = count
        memset(self.slots, 0, count * sizeof(u32))
        while offset < self.used:
            slot = self.at(offset).hash & (count - 1)
            while self.slots[slot]:
                slot = (slot + 1) & (count - 1)
            self.slots[slot] = offset + 1
            offset += HEADER + self.at(offset).length
        return 0

    cdef inline Term* draft(self, Py_ssize_t length) except NULL nogil:
        """Return an empty term past the used cells, with room for some chunks, to ``commit``."""
        cdef Py_ssize_t needed = self.used + HEADER + length
        spend(&self.work, 16 + length)
        if needed >= self.room:
            self.cells = <u64*>resized(self.cells, 2 * needed * sizeof(u64))
            self.room = 2 * needed
        self.at(self.used).length = self.at(self.used).is_marked = 0
        return self.at(self.used)

    cdef inline u32* slot_of(self, const Term* string, u32 code) except NULL nogil:
        """Return the slot that holds a string, or the empty one where it belongs."""
        if 3 * self.stored >= self.slot_count:
            self.rehash()
        cdef Py_ssize_t i, slot = code & (self.slot_count - 1)
        cdef Term* term
        while self.slots[slot]:
            term = self.at(self.slots[slot] - 1)
            if term.hash == code and term.length == string.length:
                for i in range(term.length):
                    if term.chunks[i] != string.chunks[i]:
                        break
                else:
                    break
            slot = (slot + 1) & (self.slot_count - 1)
        return self.slots + slot

    cdef inline void append(self, u32 code, double complex c) noexcept nogil:
        """Keep the draft, whose string is new. A sum that is only appended to needs no slots."""
        cdef Term* term = self.at(self.used)
        term.hash, term.coefficient = code, c
        self.used += HEADER + term.length
        self.stored += 1

    cdef inline int commit(self, u32 code, double complex c) except -1 nogil:
        """Add c times the string of the draft."""
        cdef u32* slot = self.slot_of(self.at(self.used), code)
        if slot[0]:
            self.at(slot[0] - 1).coefficient += c
        else:
            slot[0] = self.used + 1
            self.append(code, c)
        return 0

    cdef inline u32 draft_copy(self, const Term* other) except? 0 nogil:
        """Draft a string of another sum, and return its hash."""
        cdef Term* term = self.draft(other.length)
        for i in range(other.length):
            term.chunks[i] = other.chunks[i]
        term.length = other.length
        return other.hash

    cdef inline int draft_product(self, const Term* a, const Term* b) except 0 nogil:
        """Draft the product of two strings, by merging their chunks, and return its sign."""
        cdef Term* term = self.draft(a.length + b.length)
        cdef Py_ssize_t i = 0, j = 0
        cdef u64 place
        cdef u32 x, y, swaps = 0, earlier = 0  # all ones if b has an odd number of letters so far
        while i < a.length or j < b.length:
            place = min(
                a.chunks[i] >> 32 if i < a.length else LETTERS,
                b.chunks[j] >> 32 if j < b.length else LETTERS,
            )
            x = <u32>a.chunks[i] if i < a.length and a.chunks[i] >> 32 == place else 0
            y = <u32>b.chunks[j] if j < b.length and b.chunks[j] >> 32 == place else 0
            i, j = i + (x != 0), j + (y != 0)
            if self.fermionic:
                swaps ^= x & (odd_below(y) ^ earlier)
                earlier ^= -parity(y)
            else:
                swaps ^= x >> 1 & y & FIRST_LETTERS
            term.chunks[term.length] = place << 32 | x ^ y
            term.length += x != y
        return 1 - 2 * parity(swaps)

    cdef int extend_index(self) except -1 nogil:
        cdef Term* term
        cdef Bucket* bucket
        cdef Py_ssize_t place
        if self.indexed < self.used:
            self.partners = <u32*>resized(self.partners, self.room * sizeof(u32))
        while self.indexed < self.used:
            spend(&self.work, 8)
            term = self.at(self.indexed)
            for i in range(term.length):
                place = term.chunks[i] >> 32
                if place >= self.bucket_count:
                    self.buckets = <Bucket*>resized(self.buckets, (place + 1) * sizeof(Bucket))
                    while self.bucket_count <= place:
                        self.buckets[self.bucket_count] = Bucket(NULL, 0, 0)
                        self.bucket_count += 1
                bucket = self.buckets + place
                if bucket.count == bucket.room:
                    bucket.items = <Occurrence*>resized(bucket.items, 16 * bucket.count + 32)
                    bucket.room = 2 * bucket.count + 4
                bucket.items[bucket.count] = Occurrence(<u32>term.chunks[i], self.indexed)
                bucket.count += 1
            self.indexed += HEADER + term.length
        return 0

    cdef Py_ssize_t anticommuting(self, const Term* string) except -1 nogil:
        """List in ``partners`` the terms that anticommute with a string, and count them."""
        cdef Py_ssize_t i, k, listed = 0, found = 0
        cdef u32* partners = self.partners
        cdef Bucket bucket
        cdef Term* term
        cdef u32 mask
        # A term is listed once for each reason to change the sign.
        if self.fermionic and is_odd(string):
            term = self.after(NULL)
            while term:
                partners[listed] = <u64*>term - self.cells
                listed += is_odd(term)
                term = self.after(term)
        for i in range(string.length):
            if <Py_ssize_t>(string.chunks[i] >> 32) < self.bucket_count:
                bucket, mask = self.buckets[string.chunks[i] >> 32], <u32>string.chunks[i]
                if not self.fermionic:
                    mask = (mask & FIRST_LETTERS) << 1 | mask >> 1 & FIRST_LETTERS
                spend(&self.work, bucket.count)
                for k in range(bucket.count):
                    partners[listed] = bucket.items[k].term
                    listed += parity(bucket.items[k].mask & mask)
        if string.length == 1 and not (self.fermionic and is_odd(string)):
            return listed
        for i in range(listed):
            self.at(partners[i]).is_marked ^= 1
        for i in range(listed):
            term = self.at(partners[i])
            partners[found] = partners[i]
            found += term.is_marked
            term.is_marked = 0
        return found

    def commutator(self, PauliSum other not None):
        """Return self * other - other * self."""
        cdef PauliSum smaller = self, larger = other, result = PauliSum((), self.fermionic)
        cdef double twice = 2
        cdef double complex c
        if self.stored > other.stored:
            smaller, larger, twice = other, self, -2
        cdef Py_ssize_t k, count, slot
        cdef Term* a = smaller.after(NULL)
        cdef Term* b
        with nogil:
            larger.extend_index()
            while a:
                count = larger.anticommuting(a)
                for k in range(count):
                    if k + 2 * AHEAD < count and result.slot_count > 1 << 14:
                        slot = a.hash ^ larger.at(larger.partners[k + 2 * AHEAD]).hash
                        prefetch(result.slots + (slot & (result.slot_count - 1)))
                        slot = a.hash ^ larger.at(larger.partners[k + AHEAD]).hash
                        prefetch(result.cells + result.slots[slot & (result.slot_count - 1)])
                    b = larger.at(larger.partners[k])
                    if b.coefficient == 0:
                        continue
                    c = twice * result.draft_product(a, b) * a.coefficient * b.coefficient
                    if smaller.stored == 1:
                        result.append(a.hash ^ b.hash, c)
                    else:
                        result.commit(a.hash ^ b.hash, c)
                a = smaller.after(a)
        return result

    def anticommuting_weight(self, PauliSum other not None):
        """Return the sum of |a| |b| over the pairs of terms that anticommute, forming no product.

        Twice that bounds the norm of the commutator.
        """
        if self.stored > other.stored:
            return other.anticommuting_weight(self)
        cdef double own, total = 0
        cdef Py_ssize_t k
        cdef Term* a = self.after(NULL)
        with nogil:
            other.extend_index()
            while a:
                own = 0
                for k in range(other.anticommuting(a)):
                    own += size_of(other.at(other.partners[k]).coefficient)
                total += own * size_of(a.coefficient)
                a = self.after(a)
        return total

    def meetings(self, PauliSum other not None):
        """Return how many pairs of chunks a commutator looks at, which measures its cost."""
        self.extend_index()
        other.extend_index()
        cdef Py_ssize_t place, count = 0
        for place in range(min(self.bucket_count, other.bucket_count)):
            count += self.buckets[place].count * other.buckets[place].count
        return count

    def __len__(self):
        cdef Py_ssize_t count = 0
        cdef Term* term = self.after(NULL)
        while term:
            count, term = count + 1, self.after(term)
        return count

    def __bool__(self):
        return self.after(NULL) != NULL

    def __rmul__(self, double complex scalar):
        cdef PauliSum result = PauliSum((), self.fermionic)
        cdef Term* term = self.after(NULL)
        with nogil:
            while term:
                result.append(result.draft_copy(term), scalar * term.coefficient)
                term = self.after(term)
        return result

    def __iadd__(self, PauliSum other not None):
        if other is self:
            return 2 * self
        cdef Term* queue[2 * AHEAD]  # each term waits here while its slot and its like are fetched
        cdef Term* term = other.after(NULL)
        cdef Py_ssize_t last, read = 0, added = 0
        with nogil:
            while term or added < read:
                if term and read - added < 2 * AHEAD:
                    queue[read % (2 * AHEAD)], last = term, self.slot_count - 1
                    if last > 0:
                        prefetch(self.slots + (term.hash & last))
                        waiting = queue[(read + added) // 2 % (2 * AHEAD)]
                        prefetch(self.cells + self.slots[waiting.hash & last])
                    read, term = read + 1, other.after(term)
                else:
                    waiting = queue[added % (2 * AHEAD)]
                    self.commit(self.draft_copy(waiting), waiting.coefficient)
                    added += 1
        return self

    def __add__(self, PauliSum other not None):
        return (1 * self).__iadd__(other)

    def items(self):
        """Return the strings, as tuples of letters, with their coefficients."""
        cdef list found = []
        cdef Term* term = self.after(NULL)
        cdef u32 mask
        while term:
            spend(&self.work, 1000)
            letters = []
            for i in range(term.length):
                mask = <u32>term.chunks[i]
                while mask:
                    letters.append(32 * (term.chunks[i] >> 32) + lowest_bit(mask))
                    mask &= mask - 1
            found.append((tuple(letters), term.coefficient))
            term = self.after(term)
        return found

    def adjoint(self):
        """Return the Hermitian conjugate. That of a string is the string times its square."""
        cdef PauliSum result = PauliSum((), self.fermionic)
        cdef Term* term = self.after(NULL)
        cdef double square
        with nogil:
            while term:
                square = result.draft_product(term, term)
                result.append(result.draft_copy(term), square * term.coefficient.conjugate())
                term = self.after(term)
        return result

    def one_norm(self, bint with_constant=True):
        """Return the sum of the absolute coefficients, which bounds the spectral norm."""
        cdef double total = 0
        cdef Term* term = self.after(NULL)
        while term:
            total += size_of(term.coefficient) if term.length or with_constant else 0
            term = self.after(term)
        return total

    def inner(self, PauliSum other not None):
        """Return the trace of the adjoint times another sum, over the trace of 1."""
        cdef double complex total = 0
        cdef Term* term = self.after(NULL)
        cdef u32 slot
        with nogil:
            while term:
                spend(&self.work, 16)
                slot = other.slot_of(term, term.hash)[0]
                if slot:
                    total += term.coefficient.conjugate() * other.at(slot - 1).coefficient
                term = self.after(term)
        return total

    cdef Term* draft_support(self, const Term* string) except NULL nogil:
        """Draft the string of the first letters of the sites that another string acts on."""
        cdef Term* term = self.draft(string.length)
        for i in range(string.length):
            term.chunks[i] = string.chunks[i] >> 32 << 32 | sites_of(string.chunks[i])
        term.length = string.length
        term.hash = string_hash(term.chunks, term.length)
        return term

    def supports(self):
        """Return each set of sites that terms act on, as a tuple, with their ``one_norm``."""
        cdef PauliSum found = PauliSum((), False)
        cdef Term* term = self.after(NULL)
        with nogil:
            while term:
                found.commit(found.draft_support(term).hash, size_of(term.coefficient))
                term = self.after(term)
        return {tuple([a // 2 for a in string]): c.real for string, c in found.items()}

    def split(self, holders, Py_ssize_t count):
        """Return some pieces. Each support lists the numbers of those that share its terms."""
        numbered = [([2 * site for site in support], j) for j, support in enumerate(holders)]
        cdef PauliSum piece, places = PauliSum(numbered, False)
        cdef list pieces = [PauliSum((), self.fermionic) for _ in range(count)]
        cdef list own, listed = list(holders.values())
        cdef Term* term = self.after(NULL)
        cdef Term* found
        cdef u32 slot
        while term:
            found = places.draft_support(term)
            slot = places.slot_of(found, found.hash)[0]
            if slot:
                own = listed[<Py_ssize_t>places.at(slot - 1).coefficient.real]
                for j in own:
                    piece = pieces[j]
                    piece.append(piece.draft_copy(term), 1.0 / len(own) * term.coefficient)
            term = self.after(term)
        return pieces

    def sites(self):
        """Return the sites that are acted on, in order."""
        cdef dict masks = {}
        cdef Term* term = self.after(NULL)
        while term:
            for i in range(term.length):
                place = <int>(term.chunks[i] >> 32)
                masks[place] = <u32>masks.get(place, 0) | sites_of(term.chunks[i])
            term = self.after(term)
        return [16 * k + s for k in sorted(masks) for s in range(16) if masks[k] >> 2 * s & 1]

    def on_qubits(self, list sites, u32[::1] flips, u32[::1] signs, double complex[::1] values):
        """Write each term as value X^flips Z^signs, where bit j stands for the j-th of the sites.

        They are at most 32 and in order, and hold all that are acted on. Fermions are put on
        qubits by the Jordan-Wigner transformation.
        """
        cdef u32[::1] bits = memoryview(bytearray(4 * (max(sites, default=0) + 1))).cast("I")
        cdef Term* term = self.after(NULL)
        cdef Py_ssize_t k = 0
        cdef Py_ssize_t site
        cdef u32 bit, letter, mask
        for j, site in enumerate(sites):
            bits[site] = 1 << j
        with nogil:
            while term:
                spend(&self.work, 32)
                flips[k], signs[k], values[k] = 0, 0, term.coefficient
                for i in range(term.length):
                    mask = <u32>term.chunks[i]
                    while mask:
                        letter, mask = lowest_bit(mask), mask & (mask - 1)
                        bit = bits[16 * (term.chunks[i] >> 32) + letter // 2]
                        flips[k] ^= bit if self.fermionic or not letter & 1 else 0
                        signs[k] ^= bit if letter & 1 else 0
                        if self.fermionic:
                            signs[k] ^= bit - 1
                            values[k] = values[k] * 1j if letter & 1 else values[k]
                k, term = k + 1, self.after(term)
