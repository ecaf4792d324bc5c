# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The coefficients of all words of a block in the logarithm of a product of exponentials."""

cimport cython
from cpython.bytearray cimport PyByteArray_FromStringAndSize
from libc.string cimport memset

from .._kernel.lattice cimport Block, Lattice, firsts, spend
from .._kernel.limbs cimport (
    add, add_multiple, add_product, assign, cells_of, from_int, is_zero, load2, store2, u64,
)

cdef struct Series:
    u64* cells  # the words of every sub-content, state after state
    char* used  # for each state, whether it may be non-zero


@cython.final
cdef class _Multiplier:
    """Multiplies series from the left, in place.

    A part of degree d is stored times d!, so products take integer weights and no division.
    """

    cdef Lattice* lattice
    cdef int L, n
    cdef Py_ssize_t length, work
    cdef Py_ssize_t* start  # of each state in a series
    cdef Py_ssize_t* filled  # non-zero cells of the left factor before each position
    cdef u64* binomials
    cdef u64* fallings
    cdef u64* scalar
    cdef Series left
    cdef const u64* weight
    cdef const u64* source
    cdef Py_ssize_t source_size
    cdef list keep

    def __cinit__(self, Block block, int L):
        cdef Py_ssize_t s
        cdef int i, j, n = block.degree
        self.lattice, self.L, self.n, self.keep = &block.lattice, L, n, [block]
        self.start = <Py_ssize_t*>self.allocate(self.lattice.top + 1)
        for s in range(self.lattice.top + 1):
            self.start[s] = self.length
            self.length += self.lattice.size[s]
        self.filled = <Py_ssize_t*>self.allocate(self.length + 1)
        self.scalar = self.allocate(L)
        self.binomials = self.allocate((n + 1) * (n + 1) * L)
        self.fallings = self.allocate((n + 1) * (n + 1) * L)
        for i in range(n + 1):
            self.binomial(i, 0)[0] = self.falling(i, 0)[0] = 1
            self.scalar[0] = i
            for j in range(1, i + 1):
                assign(self.binomial(i, j), self.binomial(i - 1, j), L)
                add(self.binomial(i, j), self.binomial(i - 1, j - 1), L)
                add_product(self.falling(i, j), self.scalar, self.falling(i - 1, j - 1), L)

    cdef u64* allocate(self, Py_ssize_t limbs) except NULL:
        cdef bytearray data = bytearray(8 * limbs)
        self.keep.append(data)
        return cells_of(data)

    cdef Series series(self) except *:
        return Series(
            self.allocate(self.length * self.L), <char*>self.allocate(self.lattice.top // 8 + 1)
        )

    cdef inline u64* binomial(self, Py_ssize_t n, Py_ssize_t k) noexcept nogil:
        return self.binomials + (n * (self.n + 1) + k) * self.L

    cdef inline u64* falling(self, Py_ssize_t n, Py_ssize_t k) noexcept nogil:
        return self.fallings + (n * (self.n + 1) + k) * self.L

    cdef inline u64* part(self, Series series, Py_ssize_t s) noexcept nogil:
        return series.cells + self.start[s] * self.L

    cdef void clear(self, Series series, Py_ssize_t s) noexcept nogil:
        if series.used[s]:
            memset(self.part(series, s), 0, 8 * self.lattice.size[s] * self.L)
            series.used[s] = False

    cdef void reset(self, Series series) noexcept nogil:
        """Set ``series`` to 1."""
        cdef Py_ssize_t s
        for s in range(self.lattice.top + 1):
            self.clear(series, s)
        series.cells[0] = series.used[0] = 1

    cdef void set_left(self, Series left) noexcept nogil:
        cdef Py_ssize_t s, i, count = 0
        self.left = left
        for s in range(self.lattice.top + 1):
            if left.used[s]:
                self.filled[self.start[s]] = count
                for i in range(self.start[s], self.start[s] + self.lattice.size[s]):
                    count += not is_zero(left.cells + i * self.L, self.L)
                    self.filled[i + 1] = count

    cdef inline void add_scaled(
        self, u64* out, const u64* c, const u64* cells, Py_ssize_t count
    ) noexcept nogil:
        if self.L == 1:
            self.scalar[0] = self.weight[0] * c[0]
        elif self.L == 2:
            store2(self.scalar, load2(self.weight) * load2(c))
        else:
            memset(self.scalar, 0, 8 * self.L)
            add_product(self.scalar, self.weight, c, self.L)
        add_multiple(out, self.scalar, cells, count, self.L)

    cdef void prefix(self, u64* out, Py_ssize_t t, Py_ssize_t at, Py_ssize_t u) noexcept nogil:
        """Add (the left words of state u, stored at ``at``) * source to ``out``, of state t."""
        cdef int a
        cdef Py_ssize_t step
        cdef Py_ssize_t* first = firsts(self.lattice, u)
        if u == 0:
            self.add_scaled(out, self.left.cells + at * self.L, self.source, self.source_size)
            return
        for a in range(self.lattice.letters):
            if self.filled[at + first[a + 1]] > self.filled[at + first[a]]:
                step = self.lattice.stride[a]
                self.prefix(
                    out + firsts(self.lattice, t)[a] * self.L, t - step, at + first[a], u - step
                )

    cdef int accumulate(self, Series series, Py_ssize_t t, int step) except -1 nogil:
        """Add to state t of ``series`` that part of (left - its constant term) * series.

        A ``step`` k >= 0 is that of Horner's rule for the exponential: the product is divided
        by k + 1, and degree d is stored times (k + d)! / k!, from an unscaled left factor.
        """
        cdef Py_ssize_t* degree = self.lattice.degree
        cdef Py_ssize_t u
        for u in range(1, t + 1):
            if not (self.left.used[u] and series.used[t - u]):
                continue
            # Mixed-radix subtraction borrows, and so changes the degree, unless t contains u.
            if degree[u] + degree[t - u] != degree[t]:
                continue
            series.used[t] = True
            self.source, self.source_size = self.part(series, t - u), self.lattice.size[t - u]
            if step < 0:
                self.weight = self.binomial(degree[t], degree[u])
            else:
                self.weight = self.falling(step + degree[t], degree[u] - 1)
            if u == t:
                self.add_scaled(
                    self.part(series, t), self.source, self.part(self.left, u), self.lattice.size[u]
                )
            else:
                self.prefix(self.part(series, t), t, self.start[u], u)
            spend(&self.work, self.lattice.size[u] * self.source_size * self.L * self.L)
        return spend(&self.work, t)

    cdef int horner(self, Series series, int k, bint exponential) except -1 nogil:
        """Replace all but the constant term by the product, up to degree n - k."""
        cdef Py_ssize_t t
        for t in range(self.lattice.top, 0, -1):
            if self.lattice.degree[t] <= self.n - k:
                self.clear(series, t)
                if k or exponential or t == self.lattice.top:
                    self.accumulate(series, t, k if exponential else -1)
        return 0


def log_words(Block block, list exponents, list constants, int limbs):
    """Return the readable words of n! * sum(constants[k] * (P - 1)^k), for a block of degree n.

    P is the product of the exponentials of ``exponents``, each a list of ``(word, integer)``.
    """
    cdef _Multiplier m = _Multiplier(block, limbs)
    cdef Series product = m.series(), exponent = m.series(), other = m.series()
    cdef Py_ssize_t t, top = block.lattice.top
    cdef int k, n = block.degree
    cdef unsigned char letter
    cdef bytes word
    m.reset(product)
    for terms in reversed(exponents):
        m.reset(exponent)
        for word, value in terms:
            t = 0
            for letter in word:
                t += block.lattice.stride[letter]
            from_int(m.part(exponent, t) + block.rank_from(t, word) * limbs, value, limbs)
            exponent.used[t] = True
        with nogil:
            m.set_left(exponent)
            m.reset(other)
            for k in range(n - 1, -1, -1):
                m.horner(other, k, True)
            m.set_left(other)
            for t in range(top, 0, -1):
                m.accumulate(product, t, -1)
    m.set_left(product)
    m.reset(other)
    for k in range(n - 1, -1, -1):
        from_int(other.cells, constants[k + 1], limbs)
        with nogil:
            m.horner(other, k, False)
    return PyByteArray_FromStringAndSize(<char*>m.part(other, top), 8 * block.readable * limbs)
