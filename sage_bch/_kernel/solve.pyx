# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""From right-nested brackets to words, and from words to the right-nested basis."""

cimport cython
from libc.stdint cimport uint32_t as u32
from libc.stdlib cimport qsort
from libc.string cimport memset

from .chibrikov cimport rearrange, scratch_size
from .lattice cimport Block, Lattice, firsts, spend
from .limbs cimport add, assign, cells_of, difference, from_int, is_zero, u64

from .._errors import CheckError
from .lazard import Order, record


cdef struct Expansion:
    Lattice* lattice
    const u32* rotation  # for each state, the rank of a w at the rank of w a
    const Py_ssize_t* start  # of each state in `rotation`
    const u64* ranks  # of the brackets to expand, ascending
    const u64* values
    Py_ssize_t next, count, work
    int L


cdef int expand(
    Expansion* e, Py_ssize_t s, u64 base, u64* out, u64* inner, Py_ssize_t wanted
) except -1 nogil:
    """Expand the suffixes of state s of the next brackets, which have one prefix in common."""
    cdef Py_ssize_t* first = firsts(e.lattice, s)
    cdef const u32* rotation = e.rotation + e.start[s]
    cdef Py_ssize_t i, size
    cdef int a, L = e.L
    if e.lattice.degree[s] == 1:
        assign(out, e.values + e.next * L, L)
        e.next += 1
        return 0
    for a in range(e.lattice.letters):
        size = first[a + 1] - first[a]
        if e.next < e.count and e.ranks[e.next] < base + first[a + 1]:
            i = first[a] * L
            expand(e, s - e.lattice.stride[a], base + first[a], inner + i, out + i, size)
        elif size:
            memset(inner + first[a] * L, 0, 8 * size * L)
    if L == 1:
        for i in range(wanted):
            out[i] = inner[i] - inner[rotation[i]]
    elif L == 2:
        for i in range(wanted):
            difference(out + 2 * i, inner + 2 * i, inner + 2 * <Py_ssize_t>rotation[i], 2)
    elif L == 3:
        for i in range(wanted):
            difference(out + 3 * i, inner + 3 * i, inner + 3 * <Py_ssize_t>rotation[i], 3)
    else:
        for i in range(wanted):
            difference(out + i * L, inner + i * L, inner + <Py_ssize_t>rotation[i] * L, L)
    return spend(&e.work, wanted * L)


cdef class Expander:
    """Expands right-nested brackets by one pass of subtractions for each suffix length."""

    cdef readonly Block block
    cdef bytearray rotations, starts

    def __init__(self, Block block):
        cdef Lattice* lattice = &block.lattice
        cdef Py_ssize_t s, t, j, total = 0
        cdef Py_ssize_t* start
        cdef u32* rotation
        cdef int a, b
        self.block = block
        self.starts = bytearray(sizeof(Py_ssize_t) * (lattice.top + 1))
        start = <Py_ssize_t*><char*>self.starts
        for s in range(lattice.top + 1):
            start[s] = total
            total += lattice.size[s]
        self.rotations = bytearray(4 * total)
        rotation = <u32*><char*>self.rotations
        with nogil:
            for s in range(1, lattice.top + 1):
                if lattice.degree[s] == 1:
                    continue
                for b in range(lattice.letters):
                    t = s - lattice.stride[b]
                    for j in range(firsts(lattice, s)[b + 1] - firsts(lattice, s)[b]):
                        total = rotation[start[t] + j]  # the rank of a w, for the word b w a
                        a = 0
                        while firsts(lattice, t)[a + 1] <= total:
                            a += 1
                        rotation[start[s] + firsts(lattice, s)[b] + j] = (
                            firsts(lattice, s)[a]
                            + firsts(lattice, s - lattice.stride[a])[b]
                            + total - firsts(lattice, t)[a]
                        )

    cdef Expansion expansion(self, bytearray ranks, bytearray values, int L):
        return Expansion(
            &self.block.lattice, <u32*><char*>self.rotations, <Py_ssize_t*><char*>self.starts,
            cells_of(ranks), cells_of(values), 0, len(ranks) // 8, 0, L,
        )

    def words(self, terms, int limbs):
        """Return all words of the sum of the pairs ``(bracket, integer)``."""
        cdef Block block = self.block
        cdef list ranked = sorted([(block.rank(word), value) for word, value in terms])
        cdef bytearray ranks = bytearray(8 * len(ranked)), values = bytearray(len(ranks) * limbs)
        cdef bytearray out = bytearray(8 * limbs * block.size), inner = bytearray(len(out))
        cdef Expansion e = self.expansion(ranks, values, limbs)
        cdef u64* cells = cells_of(out)
        cdef u64* scratch = cells_of(inner)
        cdef Py_ssize_t i
        for i in range(len(ranked)):
            cells_of(ranks)[i] = ranked[i][0]
            from_int(cells_of(values) + i * limbs, ranked[i][1], limbs)
        with nogil:
            expand(&e, block.lattice.top, 0, cells, scratch, block.size)
        return out


cdef struct Unknown:
    u64 rank  # of its basis word
    u32 position  # where elimination leaves its Lyndon coordinate
    u32 index  # of its Lyndon word
    bint negated


cdef int by_rank(const void* x, const void* y) noexcept nogil:
    return 1 if (<Unknown*>x).rank > (<Unknown*>y).rank else -1


@cython.final
cdef class Solver(Expander):
    """Finds coordinates in the right-nested basis, whose words are ``basis``, end to end.

    In left-factorised Lyndon coordinates the basis is triangular with diagonal +-1. So each
    round takes the residual as a correction, expands it, and eliminates. A zero residual
    proves the answer, modulo the width of the integers.
    """

    cdef readonly bytes basis
    cdef readonly Py_ssize_t dimension
    cdef bytes program
    cdef bytearray unknowns

    def __init__(self, Block block):
        Expander.__init__(self, block)
        cdef bytes foliages, slots
        foliages, slots, self.program = record(block, Order.LEFT_LYNDON)
        cdef int j, n = block.degree
        cdef Py_ssize_t i, dimension = len(slots) // 8
        cdef bytearray store = bytearray(sizeof(int) * (2 * n + scratch_size(n)))
        cdef bytearray words = bytearray(2 * n * dimension)
        cdef int* lyndon = <int*><char*>store
        cdef unsigned char* word = words
        cdef const unsigned char* foliage = foliages
        cdef const u64* slot = <const u64*><char*>slots
        self.dimension = dimension
        self.unknowns = bytearray(sizeof(Unknown) * dimension)
        cdef Unknown* unknown = <Unknown*><char*>self.unknowns
        with nogil:
            for i in range(dimension):
                for j in range(n):
                    lyndon[j] = -<int>foliage[i * n + n - 1 - j]
                # Elimination works on mirror images, which costs the sign (-1)^(n-1).
                unknown[i].negated = (rearrange(lyndon, n, lyndon + n, lyndon + 2 * n) < 0) == n & 1
                for j in range(n):
                    word[i * n + j] = -lyndon[lyndon[n + j]]
                unknown[i].rank = block.rank_from(block.lattice.top, word + i * n)
                unknown[i].position, unknown[i].index = slot[i], i
            qsort(unknown, dimension, sizeof(Unknown), by_rank)
            for i in range(dimension):
                for j in range(n):
                    word[(dimension + i) * n + j] = word[<Py_ssize_t>unknown[i].index * n + j]
        self.basis = word[n * dimension:2 * n * dimension]

    cdef void eliminate(self, const u32* pairs, Py_ssize_t count, u64* cells, int L) noexcept nogil:
        cdef Py_ssize_t i
        if L == 1:
            for i in range(count):
                cells[pairs[2 * i]] += cells[pairs[2 * i + 1]]
        else:
            for i in range(count):
                add(cells + <Py_ssize_t>pairs[2 * i] * L, cells + <Py_ssize_t>pairs[2 * i + 1] * L, L)

    def solve(self, bytearray words, int limbs, bint lyndon=False):
        """Return the coordinates of the Lie polynomial whose readable words are given.

        ``words`` is overwritten. With ``lyndon``, stop at the Lyndon coordinates, signed and
        ordered like the basis.
        """
        cdef Block block = self.block
        cdef Py_ssize_t i, dimension = self.dimension, additions = len(self.program) // 8
        cdef Py_ssize_t rounds = 0, length = 8 * limbs * dimension
        cdef bytearray answer = bytearray(length), remainder = bytearray(length)
        cdef bytearray ranks = bytearray(8 * dimension), values = bytearray(length)
        cdef bytearray buffers = bytearray(0 if lyndon else 16 * limbs * block.size)
        cdef Expansion e = self.expansion(ranks, values, limbs)
        cdef const Unknown* unknown = <Unknown*><char*>self.unknowns
        cdef const u32* pairs = <const u32*><char*>self.program
        cdef u64* x = cells_of(answer)
        cdef u64* residual = cells_of(remainder)
        cdef u64* cells = cells_of(words)
        cdef u64* out = cells_of(buffers)
        cdef u64* r
        cdef u64* value
        with nogil:
            while True:
                self.eliminate(pairs, additions, cells, limbs)
                e.next = e.count = 0
                for i in range(dimension):
                    r, value = residual + i * limbs, cells + <Py_ssize_t>unknown[i].position * limbs
                    if unknown[i].negated == (rounds == 0):
                        difference(r, r, value, limbs)
                    else:
                        add(r, value, limbs)
                    if not is_zero(r, limbs):
                        add(x + i * limbs, r, limbs)
                        assign(<u64*>e.values + e.count * limbs, r, limbs)
                        (<u64*>e.ranks)[e.count] = unknown[i].rank
                        e.count += 1
                if lyndon or e.count == 0:
                    break
                rounds += 1
                if rounds > dimension:
                    raise CheckError("the right-nested basis is not triangular in this block")
                cells = out
                expand(&e, block.lattice.top, 0, out, out + block.size * limbs, block.readable)
        return answer
