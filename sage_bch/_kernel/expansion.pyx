# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""From right-nested brackets to all words of a block.

A sum of right-nested brackets is the sum of [a, P_a] over the letters a, where P_a gathers the
brackets that start with a. Expand the P_a first, and lay them end to end: that is the sum of the
a P_a, in lexicographic order. The sum of the P_a a is the same array with each word rotated by
one letter. So each length of suffix costs one subtraction a word.
"""

from libc.string cimport memset

from .lattice cimport allocate, first_letter, firsts, spend
from .limbs cimport assign, cells_of, difference, from_int


cdef class Expander:
    """Expands the right-nested brackets of one block."""

    def __init__(self, Block block):
        cdef Lattice* lattice = &block.lattice
        cdef Py_ssize_t s, t, j, rank, total = 0, work = 0
        cdef u32* out
        cdef int a, b
        self.block, self.lattice, self.keep = block, lattice, []
        self.start = <Py_ssize_t*>allocate(self.keep, sizeof(Py_ssize_t) * (lattice.top + 2))
        for s in range(lattice.top + 1):
            total += lattice.size[s]
            self.start[s + 1] = total
        self.rotation = <u32*>allocate(self.keep, 4 * total)
        with nogil:
            for s in range(1, lattice.top + 1):
                if lattice.degree[s] == 1:
                    continue
                spend(&work, lattice.size[s])
                for b in range(lattice.letters):
                    t = s - lattice.stride[b]
                    out = self.rotation + self.start[s] + firsts(lattice, s)[b]
                    for j in range(firsts(lattice, s)[b + 1] - firsts(lattice, s)[b]):
                        rank = self.rotation[self.start[t] + j]  # of a w, for the word b w a
                        a = first_letter(lattice, t, rank)
                        out[j] = (
                            firsts(lattice, s)[a]
                            + firsts(lattice, s - lattice.stride[a])[b]
                            + rank - firsts(lattice, t)[a]
                        )

    cdef int expand(
        self, Brackets* brackets, Py_ssize_t s, u64 base, u64* out, u64* inner
    ) except -1 nogil:
        """Expand the suffixes of state s of the next brackets, whose ranks start at ``base``."""
        cdef Py_ssize_t* first = firsts(self.lattice, s)
        cdef const u32* rotation = self.rotation + self.start[s]
        cdef Py_ssize_t i, rest, size = self.lattice.size[s]
        cdef int a, L = brackets.L
        if self.lattice.degree[s] == 1:
            assign(out, brackets.values + brackets.next * L, L)
            brackets.next += 1
            return 0
        for a in range(self.lattice.letters):
            i, rest = first[a] * L, s - self.lattice.stride[a]
            if comes_before(brackets, base + first[a + 1]):
                self.expand(brackets, rest, base + first[a], inner + i, out + i)
            elif first[a + 1] > first[a]:
                memset(inner + i, 0, 8 * L * self.lattice.size[rest])
        if L == 1:
            for i in range(size):
                out[i] = inner[i] - inner[rotation[i]]
        else:
            for i in range(size):
                difference(out + i * L, inner + i * L, inner + <Py_ssize_t>rotation[i] * L, L)
        return spend(&brackets.work, size * L)

    def words(self, terms, int limbs):
        """Return all words of the sum of the pairs ``(bracket, integer)``, which are distinct."""
        cdef Block block = self.block
        cdef list ranked = sorted([(block.rank(word), value) for word, value in terms])
        cdef bytearray ranks = bytearray(8 * len(ranked)), values = bytearray(len(ranks) * limbs)
        cdef bytearray out = bytearray(8 * limbs * block.size), inner = bytearray(len(out))
        cdef Brackets brackets = Brackets(
            cells_of(ranks), cells_of(values), 0, len(ranked), 0, limbs
        )
        cdef u64* cells = cells_of(out)
        cdef u64* scratch = cells_of(inner)
        cdef Py_ssize_t i
        for i in range(len(ranked)):
            cells_of(ranks)[i] = ranked[i][0]
            from_int(cells_of(values) + i * limbs, ranked[i][1], limbs)
        with nogil:
            self.expand(&brackets, self.lattice.top, 0, cells, scratch)
        return out
