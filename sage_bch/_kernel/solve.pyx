# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""From words to the right-nested basis.

In left-factorised Lyndon coordinates the basis is a triangular matrix T with diagonal +-1. It is
too full to store, but cheap to apply: expand into words (``folded``), and eliminate (``lazard``).
A triangular matrix M that is near its inverse is cheaper still. So T x = b is solved by iteration:
each round adds M r to x, for the residual r, and subtracts T M r from r. As 1 - T M is nilpotent,
this ends, with no division. A residual of zero proves the answer, modulo the width of the integers.

Chibrikov's bijection moves the letters of a Lyndon word. Many subbrackets [u, v] of its
left-factorised bracket stay together, as a factor u v of the basis word. As ad [u, v] is
ad u ad v - ad v ad u, the Lyndon bracket is the basis word, minus each word with one such factor
swapped to v u, plus further terms. M is the *swaps* that lead to another basis word, made
in turn from the right end of the words to the left.

An unknown is not settled before those that it depends on, which mostly have a lesser *height*.
Correcting it earlier is wasted work, so each round corrects only a band of heights. That decides
the speed alone: in whatever order the corrections are made, the end is the same.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint32_t as u32
from libc.string cimport memcpy

from .chibrikov cimport rearrange, scratch_size
from .expansion cimport Brackets, Expander
from .folded cimport FoldedExpander
from .lattice cimport DenseBlock, Lattice, allocate, ranked, spend
from .limbs cimport add, assign, cells_of, difference, is_zero, prefetch, u64

from .._errors import CheckError
from .lazard import Order, record

cdef struct Unknown:
    u32 rank  # of its basis word
    u32 position  # where elimination leaves its Lyndon coordinate
    bint negated  # whether its diagonal entry is -1
    float height

# The arrays of one solve, each of L limbs a cell.
cdef struct Iteration:
    u64* cells  # the words that elimination needs
    u64* answer
    u64* residual  # times the diagonal
    u64* values  # the non-zero entries of the last correction
    u64* ranks  # of their basis words
    Py_ssize_t count
    double front  # the greatest height at which corrections are made

cdef struct Pairs:
    const u32* index  # i and j in turn
    Py_ssize_t count


cdef inline Pairs pairs_of(bytes data):
    return Pairs(<const u32*><char*>data, len(data) // 8)


cdef inline bint is_less(const int* word, int start, int middle, int end) noexcept nogil:
    """Whether ``word[start:middle]`` is less than ``word[middle:end]``."""
    cdef int i
    for i in range(min(middle - start, end - middle)):
        if word[start + i] != word[middle + i]:
            return word[start + i] < word[middle + i]
    return middle - start < end - middle


cdef float height(const unsigned char* word, int n, int last) noexcept nogil:
    """Return how early in a word its small letters stand, in moves of its first by one place.

    The weights are fitted to the round of the iteration in which an unknown is settled.
    """
    cdef Py_ssize_t j, total = 0
    for j in range(4 * n // 5):
        total += (last - word[j]) * (4 * n - 5 * j) * (4 * n - 5 * j)
    return total / (40.0 * n * last)


cdef Py_ssize_t rank_swaps(
    const Lattice* lattice, int n, const int* lyndon, const int* order, const unsigned char* word,
    u32* ranks, int* scratch,
) noexcept nogil:
    """Return the rank of a word. Set ``ranks[j]`` to 1 + that with u v swapped, for v at j."""
    cdef int depth = 0, start, middle, end, at, j
    cdef int* place = scratch  # of each letter of the Lyndon word in the basis word
    cdef int* stack = place + n  # the starts of the subbrackets that are not yet joined
    cdef u32* states = <u32*>stack + n  # before each letter of the basis word
    cdef u32* before = states + n  # the part of its rank that is due to earlier letters
    cdef Py_ssize_t rank, s = lattice.top
    cdef int together = 0  # the letters from here to `end` stay together
    before[0] = 0
    for j in range(n):
        place[order[j]], states[j] = j, s
        before[j + 1] = before[j] + ranked(lattice, &s, word + j, 1)
    for end in range(1, n + 1):
        middle = end - 1
        if middle and place[middle] != place[middle - 1] + 1:
            together = middle
        while depth and is_less(lyndon, stack[depth - 1], middle, end):
            depth -= 1
            start = stack[depth]
            if start >= together:
                at = place[start]
                s, rank = states[at], 1 + before[n] + before[at] - before[at + end - start]
                rank += ranked(lattice, &s, word + place[middle], end - middle)
                rank += ranked(lattice, &s, word + at, middle - start)
                ranks[place[middle]] = rank
            middle = start
        stack[depth] = middle
        depth += 1
    return before[n]


@cython.final
cdef class Solver(Expander):
    """Finds coordinates in the right-nested basis, whose words are ``basis``, end to end."""

    cdef readonly bytes basis
    cdef readonly Py_ssize_t dimension
    cdef bytes needed  # the ranks of the words that elimination reads
    cdef Pairs additions  # of the elimination: x[i] += x[j]
    cdef Pairs swaps  # x[i] -= x[j]
    cdef Unknown* unknown
    cdef object program, swap_list, store  # hold what those three point to
    cdef FoldedExpander folded

    def __init__(self, DenseBlock block):
        foliages, self.needed, self.program, positions = record(block, Order.LEFT_LYNDON)
        self.list_unknowns(block, foliages, positions)
        self.additions, self.swaps = pairs_of(self.program), pairs_of(self.swap_list)
        Expander.__init__(self, block)

    def list_unknowns(self, DenseBlock block, const unsigned char* foliages, bytes positions):
        """List the basis in lexicographic order, and its swaps, from the results of ``record``."""
        cdef int j, sign, n = block.degree, last = block.lattice.letters - 1
        cdef Py_ssize_t i, k, rank, work = 0, count = len(positions) // 4, listed = 0
        cdef const u32* position = <const u32*><char*>positions
        cdef list keep = []
        cdef int* lyndon = <int*>allocate(keep, sizeof(int) * (2 * n + scratch_size(n)))
        cdef int* order = lyndon + n
        cdef unsigned char* words = <unsigned char*>allocate(keep, n * count)
        cdef unsigned char* basis = <unsigned char*>allocate(keep, n * count)
        cdef bint* negated = <bint*>allocate(keep, sizeof(bint) * count)
        cdef u32* swapped = <u32*>allocate(keep, 4 * n * count)
        cdef u32* targets = <u32*>allocate(keep, 4 * n * count)  # by place, and then by unknown
        cdef u32* source = <u32*>allocate(keep, 4 * count)  # the Lyndon word of each unknown
        cdef u32* index = <u32*>allocate(keep, 4 * (block.size + 1))  # by rank; both count from 1
        self.dimension, self.store = count, bytearray(sizeof(Unknown) * count)
        self.unknown = <Unknown*><char*>self.store
        with nogil:
            for i in range(count):
                for j in range(n):
                    lyndon[j] = -<int>foliages[i * n + n - 1 - j]
                sign = rearrange(lyndon, n, order, order + n)
                # Elimination works on mirror images, which costs the sign (-1)^(n-1).
                negated[i] = sign < 0 if n % 2 else sign > 0
                for j in range(n):
                    words[i * n + j] = -lyndon[order[j]]
                rank = rank_swaps(
                    &block.lattice, n, lyndon, order, words + i * n, swapped + i * n, order + n
                )
                index[1 + rank] = 1 + i
                spend(&work, 1000)
            k = 0
            for rank in range(block.size):
                if index[1 + rank]:
                    i = source[k] = index[1 + rank] - 1
                    self.unknown[k] = Unknown(
                        rank, position[i], negated[i], height(words + i * n, n, last)
                    )
                    memcpy(basis + k * n, words + i * n, n)
                    k += 1
                    index[1 + rank] = k
            for k in range(count):
                for j in range(n):
                    targets[j * count + k] = index[swapped[<Py_ssize_t>source[k] * n + j]]
                    listed += targets[j * count + k] != 0
        cdef u32* pairs = <u32*>allocate(keep, 8 * (listed + 1))
        with nogil:
            listed = 0
            for j in range(n - 1, 0, -1):
                for k in range(count):
                    pairs[2 * listed], pairs[2 * listed + 1] = targets[j * count + k] - 1, k
                    listed += targets[j * count + k] != 0
        self.basis, self.swap_list = basis[:n * count], (<char*>pairs)[:8 * listed]

    cdef inline void update(self, Iteration* it, bint subtract, int L) noexcept nogil:
        """Eliminate, and add the coordinates to the residual or subtract them."""
        cdef const u32* pairs = self.additions.index
        cdef const Unknown* unknown = self.unknown
        cdef u64* cells = it.cells
        cdef u64* residual
        cdef const u64* coordinate
        cdef Py_ssize_t i
        for i in range(self.additions.count):
            prefetch(pairs + 2 * i + 512)
            add(cells + <Py_ssize_t>pairs[2 * i] * L, cells + <Py_ssize_t>pairs[2 * i + 1] * L, L)
        for i in range(self.dimension):
            residual = it.residual + i * L
            coordinate = cells + <Py_ssize_t>unknown[i].position * L
            if unknown[i].negated == subtract:
                add(residual, coordinate, L)
            else:
                difference(residual, residual, coordinate, L)

    cdef inline void correct(self, Iteration* it, int L) noexcept nogil:
        """Find the correction that the residual calls for, and add it to the answer."""
        cdef const u32* pairs = self.swaps.index
        cdef u64* values = it.values
        cdef u64* target
        cdef Py_ssize_t i, count = 0
        cdef const Unknown* unknown = self.unknown
        cdef double lowest = INFINITY
        memcpy(values, it.residual, 8 * L * self.dimension)
        for i in range(self.swaps.count):
            prefetch(pairs + 2 * i + 512)
            target = values + <Py_ssize_t>pairs[2 * i] * L
            difference(target, target, values + <Py_ssize_t>pairs[2 * i + 1] * L, L)
        for i in range(self.dimension):
            if unknown[i].height < lowest and not is_zero(values + i * L, L):
                lowest = unknown[i].height
        it.front = max(it.front, lowest + self.block.degree**2 / 56.0)  # the fitted best band
        for i in range(self.dimension):
            if unknown[i].height <= it.front and not is_zero(values + i * L, L):
                add(it.answer + i * L, values + i * L, L)
                if count < i:
                    assign(values + count * L, values + i * L, L)
                it.ranks[count] = unknown[i].rank
                count += 1
        it.count = count

    cdef void round(self, Iteration* it, bint subtract, int L) noexcept nogil:
        # Each constant width gets loops of its own from the compiler.
        if L == 1:
            self.update(it, subtract, 1)
            self.correct(it, 1)
        elif L == 2:
            self.update(it, subtract, 2)
            self.correct(it, 2)
        else:
            self.update(it, subtract, L)
            self.correct(it, L)

    def solve(self, bytearray words, int limbs, bint lyndon=False):
        """Return the coordinates of the Lie polynomial whose readable words are given.

        With ``lyndon``, stop at the Lyndon coordinates, signed and ordered like the basis.
        """
        cdef Py_ssize_t i, needed = len(self.needed) // 4, cell = 8 * limbs
        cdef const u32* ranks = <const u32*><char*>self.needed
        cdef bytearray answer = bytearray(cell * self.dimension)
        cdef list keep = []
        cdef Iteration it
        it.answer, it.front = cells_of(answer), 0
        it.cells = <u64*>allocate(keep, cell * needed)
        it.residual = <u64*>allocate(keep, cell * self.dimension)
        it.values = <u64*>allocate(keep, cell * self.dimension)
        it.ranks = <u64*>allocate(keep, 8 * self.dimension)
        for i in range(needed):
            assign(it.cells + i * limbs, cells_of(words) + <Py_ssize_t>ranks[i] * limbs, limbs)
        if lyndon:
            it.residual = it.answer
            with nogil:
                self.update(&it, False, limbs)
            return answer
        with nogil:
            self.round(&it, False, limbs)
        if it.count:
            self.iterate(&it, limbs)
        return answer

    cdef int iterate(self, Iteration* it, int L) except -1:
        cdef FoldedExpander folded = self.folded or FoldedExpander(self, self.needed)
        cdef list keep = []
        cdef u64* inner = <u64*>allocate(keep, 8 * L * folded.room)
        cdef Brackets correction = Brackets(it.ranks, it.values, 0, 0, 0, L)
        cdef Py_ssize_t _, most = self.dimension * (self.dimension + 1)
        self.folded = folded
        with nogil:
            for _ in range(most):
                correction.next, correction.count = 0, it.count
                folded.expand(&correction, self.lattice.top, 0, it.cells, inner)
                self.round(it, True, L)
                if it.count == 0:
                    return 0
        raise CheckError("the right-nested basis is not triangular in this block")
