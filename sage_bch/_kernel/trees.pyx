# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""From brackets of any shape to words, by [P, Q] = P Q - Q P on dense arrays of words."""

cimport cython

from .lattice cimport Block, Lattice, firsts, spend
from .limbs cimport add_multiple, assign, cells_of, from_int, is_zero, negate, u64


@cython.final
cdef class TreeExpander:
    """Expands sums of brackets in the letters of ``alphabet``, with the content of ``block``.

    Brackets that share their shorter half are added up before they are multiplied by it.
    """

    cdef Block block
    cdef Lattice* lattice
    cdef int L
    cdef dict states, expansions
    cdef bytearray scalar
    cdef Py_ssize_t work

    def __cinit__(self, Block block, tuple alphabet, int limbs):
        cdef int a
        self.block, self.lattice, self.L = block, &block.lattice, limbs
        self.states = {alphabet[a]: self.lattice.stride[a] for a in range(len(alphabet))}
        self.expansions, self.scalar = {}, bytearray(8 * limbs)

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
                assign(cells_of(self.scalar), left, L)
                if minus:
                    negate(cells_of(self.scalar), L)
                add_multiple(out, cells_of(self.scalar), right, self.lattice.size[t], L)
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
