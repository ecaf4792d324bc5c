# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""From words to the right-nested basis.

In left-factorised Lyndon coordinates the basis is a triangular matrix T with diagonal +-1. It is
too full to store, but cheap to apply: expand into words (``folded``), and eliminate (``lazard``).
A triangular matrix M that is near its inverse is cheaper still (``unknowns``). So T x = b is solved
by iteration: each round adds M r to x, for the residual r, and subtracts T M r from r. As 1 - T M
is nilpotent, this ends, with no division. A residual of zero proves the answer, modulo the width
of the integers.

An unknown is not settled before those that it depends on, which mostly have a lesser *height*.
Correcting it earlier is wasted work, so each round corrects only a band of heights. That decides
the speed alone: in whatever order the corrections are made, the end is the same.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint32_t as u32
from libc.string cimport memcpy

from .expansion cimport Brackets, Expander
from .folded cimport FoldedExpander
from .lattice cimport Block, allocate
from .limbs cimport add, assign, cells_of, difference, is_zero, u64
from .unknowns cimport Unknown, Unknowns

from .._errors import CheckError
from .lazard import Order, record

cdef double FRONT = 9  # how far above the lowest unsettled unknown corrections are made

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


@cython.final
cdef class Solver(Expander):
    """Finds coordinates in the right-nested basis, whose words are ``basis``, end to end."""

    cdef readonly bytes basis
    cdef readonly Py_ssize_t dimension
    cdef bytes needed, program
    cdef Pairs additions, swaps
    cdef Unknowns unknowns
    cdef FoldedExpander folded

    def __init__(self, Block block):
        foliages, self.needed, self.program, positions = record(block, Order.LEFT_LYNDON)
        self.unknowns = Unknowns(block, foliages, positions)
        self.basis, self.dimension = self.unknowns.basis, self.unknowns.count
        self.additions, self.swaps = pairs_of(self.program), pairs_of(self.unknowns.swaps)
        Expander.__init__(self, block)

    cdef inline void update(self, Iteration* it, bint subtract, int L) noexcept nogil:
        """Eliminate, and add the coordinates to the residual or subtract them."""
        cdef const u32* pairs = self.additions.index
        cdef const Unknown* unknown = self.unknowns.unknown
        cdef u64* cells = it.cells
        cdef u64* residual
        cdef const u64* coordinate
        cdef Py_ssize_t i
        for i in range(self.additions.count):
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
        cdef const Unknown* unknown = self.unknowns.unknown
        cdef double lowest = INFINITY
        memcpy(values, it.residual, 8 * L * self.dimension)
        for i in range(self.swaps.count):
            target = values + <Py_ssize_t>pairs[2 * i] * L
            difference(target, target, values + <Py_ssize_t>pairs[2 * i + 1] * L, L)
        for i in range(self.dimension):
            if unknown[i].height < lowest and not is_zero(values + i * L, L):
                lowest = unknown[i].height
        it.front = max(it.front, lowest + FRONT)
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
        cdef bytearray scratch = bytearray(8 * L * folded.room)
        cdef u64* inner = cells_of(scratch)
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
