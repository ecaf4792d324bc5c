# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""From brackets, right-nested or of any shape, to all words of a block.

A sum of right-nested brackets is the sum of [a, P_a] over the letters a, where P_a gathers the
brackets that start with a. Expand the P_a first, and lay them end to end: that is the sum of the
a P_a, in lexicographic order. The sum of the P_a a is the same array with each word rotated by
one letter. So each length of suffix costs one subtraction a word.
"""

cimport cython
from libc.string cimport memcpy, memset

from .lattice cimport allocate, firsts, spend
from .limbs cimport add_multiple, assign, cells_of, difference, from_int, is_zero, negate


cdef class Expander:
    """Expands the right-nested brackets of one block."""

    def __init__(self, DenseBlock block):
        cdef Lattice* lattice = &block.lattice
        cdef Py_ssize_t s, total = 0, work = 0
        cdef int b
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
                    if firsts(lattice, s)[b + 1] > firsts(lattice, s)[b]:
                        self.rotate(s, b)

    cdef void rotate(self, Py_ssize_t s, int b) noexcept nogil:
        """Rotate the words b w a of state s. The ranks of a w and a b w differ by a shift for a."""
        cdef Py_ssize_t j, t = s - self.lattice.stride[b], size = self.lattice.size[t]
        cdef const Py_ssize_t* first = firsts(self.lattice, t)
        cdef const u32* ranks = self.rotation + self.start[t]
        cdef u32* out = self.rotation + self.start[s] + firsts(self.lattice, s)[b]
        cdef u32 least, change, shift = 0
        cdef int a
        memcpy(out, ranks, 4 * size)
        for a in range(self.lattice.letters):
            if first[a + 1] > first[a]:
                least, change = first[a], firsts(self.lattice, s - self.lattice.stride[a])[b]
                change += firsts(self.lattice, s)[a] - least - shift
                shift += change
                for j in range(size):
                    out[j] += change if ranks[j] >= least else 0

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
        cdef DenseBlock block = self.block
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


@cython.final
cdef class TreeExpander:
    """Expands brackets of any shape in the letters of ``alphabet``, by [P, Q] = P Q - Q P.

    Brackets that share their shorter half are added up before they are multiplied by it.
    """

    cdef DenseBlock block
    cdef Lattice* lattice
    cdef int L
    cdef dict states, expansions
    cdef list keep
    cdef u64* scalar
    cdef Py_ssize_t work

    def __cinit__(self, DenseBlock block, tuple alphabet, int limbs):
        cdef int a
        self.block, self.lattice, self.L = block, &block.lattice, limbs
        self.states = {alphabet[a]: self.lattice.stride[a] for a in range(len(alphabet))}
        self.expansions, self.keep = {}, []
        self.scalar = <u64*>allocate(self.keep, 8 * limbs)

    cdef Py_ssize_t state(self, tree) except -1:
        found = self.states.get(tree)
        if found is None:
            found = self.states[tree] = self.state(tree[0]) + self.state(tree[1])
        return found

    cdef void multiply(
        self, u64* out, Py_ssize_t t, const u64* left, Py_ssize_t u, const u64* right, bint minus
    ) noexcept:
        """Add the product of ``left``, of state u, and ``right`` to ``out``, of state t."""
        cdef Py_ssize_t* first = firsts(self.lattice, u)
        cdef Py_ssize_t step
        cdef int a, L = self.L
        if u == 0:
            if not is_zero(left, L):
                assign(self.scalar, left, L)
                if minus:
                    negate(self.scalar, L)
                add_multiple(out, self.scalar, right, self.lattice.size[t], L)
            return
        for a in range(self.lattice.letters):
            if first[a + 1] > first[a]:
                step = self.lattice.stride[a]
                self.multiply(
                    out + firsts(self.lattice, t)[a] * L, t - step, left + first[a] * L, u - step,
                    right, minus,
                )

    cdef int add_commutator(
        self, bytearray out, Py_ssize_t t, bytearray left, Py_ssize_t u, bytearray right
    ) except -1:
        self.multiply(cells_of(out), t, cells_of(left), u, cells_of(right), False)
        self.multiply(cells_of(out), t, cells_of(right), t - u, cells_of(left), True)
        return spend(&self.work, self.lattice.size[t] * self.L)

    def commutators(self, triples):
        """Return all words of the sum of the [P, Q].

        Each triple holds some word of P, all the words of P, and all the words of Q.
        """
        cdef bytearray out = bytearray(8 * self.L * self.block.size)
        for word, left, right in triples:
            u = sum([self.states[letter] for letter in word])
            self.add_commutator(out, self.lattice.top, left, u, right)
        return out

    def words(self, list terms):
        """Return all words of the sum of the pairs ``(bracket, integer)``, of one content."""
        cdef Py_ssize_t t = self.state(terms[0][0])
        cdef bytearray out = bytearray(8 * self.L * self.lattice.size[t])
        cdef dict groups = {}
        if self.lattice.degree[t] == 1:
            from_int(cells_of(out), sum([c for _, c in terms]), self.L)
            return out
        for (left, right), c in terms:
            if 2 * self.lattice.degree[self.state(left)] <= self.lattice.degree[t]:
                groups.setdefault(left, []).append((right, c))
            else:
                groups.setdefault(right, []).append((left, -c))
        for half, others in groups.items():
            if half not in self.expansions:
                self.expansions[half] = self.words([(half, 1)])
            self.add_commutator(out, t, self.expansions[half], self.state(half), self.words(others))
        return out
