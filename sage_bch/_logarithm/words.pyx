# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The coefficients of the words of a block in the logarithm of a product of exponentials.

For a product P, Horner's rule S <- c_k + (P - 1) S sums log P. A series is a dense array of the
words of every sub-content, and is multiplied from the left, in place: a word u times all words
of a sub-content is one slice. Of S, only the suffixes of the block's readable words are kept.

The exponential of a letter has one word of each length, so it costs about one multiplication a
word. A short product of those is applied factor by factor. Any other is multiplied out first,
and then costs as many multiplications a word as the word has letters.
"""

cimport cython
from cpython.bytearray cimport PyByteArray_FromStringAndSize
from libc.string cimport memcpy, memset

from .._kernel.lattice cimport DenseBlock, Lattice, allocate, firsts, spend
from .._kernel.limbs cimport (
    add, add_multiple, add_product, assign, difference, from_int, is_zero, load2, store2, u64,
)

# A part of degree d is stored times d!, so products take integer weights and no division.
cdef struct Series:
    u64* cells  # the words of every sub-content, state after state
    Py_ssize_t* start  # of each state among the cells
    const Py_ssize_t* count  # of the words that are kept, which are the first of their state
    char* used  # for each state, whether it may be non-zero

# The exponential of a multiple of a letter.
cdef struct Factor:
    int letter
    u64* powers  # of the coefficient


@cython.final
cdef class _Multiplier:
    """Makes the series of a block, and multiplies them from the left."""

    cdef DenseBlock block
    cdef Lattice* lattice
    cdef int L, n
    cdef Py_ssize_t work
    cdef Py_ssize_t* suffixes  # for each state, how many words cover those that end a readable one
    cdef Py_ssize_t* filled  # non-zero cells of the left factor before each position
    cdef u64* binomials
    cdef u64* fallings
    cdef u64* scalar
    cdef Series left
    cdef const u64* weight
    cdef const u64* source
    cdef list keep

    def __cinit__(self, DenseBlock block, int L):
        cdef int i, j, n = block.degree
        self.block, self.lattice, self.L, self.n, self.keep = block, &block.lattice, L, n, []
        self.scalar = self.integers(1)
        self.binomials = self.integers((n + 1) * (n + 1))
        self.fallings = self.integers((n + 1) * (n + 1))
        for i in range(n + 1):
            self.binomial(i, 0)[0] = self.falling(i, 0)[0] = 1
            self.scalar[0] = i
            for j in range(1, i + 1):
                assign(self.binomial(i, j), self.binomial(i - 1, j), L)
                add(self.binomial(i, j), self.binomial(i - 1, j - 1), L)
                add_product(self.falling(i, j), self.scalar, self.falling(i - 1, j - 1), L)
        self.count_suffixes()

    cdef u64* integers(self, Py_ssize_t count) except NULL:
        return <u64*>allocate(self.keep, 8 * self.L * count)

    cdef Py_ssize_t* sizes(self, Py_ssize_t count) except NULL:
        return <Py_ssize_t*>allocate(self.keep, sizeof(Py_ssize_t) * count)

    cdef int count_suffixes(self) except -1:
        cdef Py_ssize_t t, s, reach
        cdef const Py_ssize_t* first
        cdef int a
        self.suffixes = self.sizes(self.lattice.top + 1)
        self.suffixes[self.lattice.top] = self.block.readable
        for t in range(self.lattice.top, 0, -1):
            first = firsts(self.lattice, t)
            for a in range(self.lattice.letters):
                reach = min(self.suffixes[t], first[a + 1]) - first[a]
                if reach > 0:
                    s = t - self.lattice.stride[a]
                    self.suffixes[s] = max(self.suffixes[s], reach)
        return 0

    cdef Py_ssize_t* proper_suffixes(self) except NULL:
        """Return the counts of ``suffixes``, but none for the block itself."""
        cdef Py_ssize_t* counts = self.sizes(self.lattice.top + 1)
        memcpy(counts, self.suffixes, sizeof(Py_ssize_t) * self.lattice.top)
        return counts

    cdef Series series(self, const Py_ssize_t* count) except *:
        """Return the series 0, with room for ``count[s]`` words of each state s."""
        cdef Py_ssize_t s, states = self.lattice.top + 1
        cdef Py_ssize_t* start = self.sizes(states + 1)
        for s in range(states):
            start[s + 1] = start[s] + count[s]
        cdef char* used = <char*>allocate(self.keep, states)
        return Series(self.integers(start[states]), start, count, used)

    cdef Factor factor(self, list terms) except *:
        cdef Factor factor = Factor(terms[0][0][0], self.integers(self.n + 1))
        cdef int j, L = self.L
        factor.powers[0] = 1
        from_int(self.scalar, terms[0][1], L)
        for j in range(self.n):
            add_product(factor.powers + (j + 1) * L, self.scalar, factor.powers + j * L, L)
        return factor

    cdef inline u64* binomial(self, Py_ssize_t n, Py_ssize_t k) noexcept nogil:
        return self.binomials + (n * (self.n + 1) + k) * self.L

    cdef inline u64* falling(self, Py_ssize_t n, Py_ssize_t k) noexcept nogil:
        return self.fallings + (n * (self.n + 1) + k) * self.L

    cdef inline u64* part(self, Series series, Py_ssize_t s) noexcept nogil:
        return series.cells + series.start[s] * self.L

    cdef void clear(self, Series series, Py_ssize_t s) noexcept nogil:
        if series.used[s]:
            memset(self.part(series, s), 0, 8 * series.count[s] * self.L)
            series.used[s] = False

    cdef void reset(self, Series series) noexcept nogil:
        """Set ``series`` to 1."""
        cdef Py_ssize_t s
        for s in range(self.lattice.top + 1):
            self.clear(series, s)
        series.cells[0] = series.used[0] = 1

    cdef inline void add_scaled(
        self, u64* out, const u64* c, const u64* cells, Py_ssize_t count
    ) noexcept nogil:
        """Add ``weight * c * cells`` to ``out``."""
        if self.L == 1:
            self.scalar[0] = self.weight[0] * c[0]
        elif self.L == 2:
            store2(self.scalar, load2(self.weight) * load2(c))
        else:
            memset(self.scalar, 0, 8 * self.L)
            add_product(self.scalar, self.weight, c, self.L)
        add_multiple(out, self.scalar, cells, count, self.L)

    cdef int apply(self, Factor factor, Series series, int degree) except -1 nogil:
        """Multiply ``series`` by the exponential of a letter, up to a degree."""
        cdef Lattice* lattice = self.lattice
        cdef Py_ssize_t t, s, at
        cdef int j, a = factor.letter, L = self.L
        for t in range(lattice.top, 0, -1):
            if lattice.degree[t] > degree:
                continue
            s, at, j = t, 0, 0  # the words of t that start with a^j are those of s, from `at` on
            while firsts(lattice, s)[a + 1] > firsts(lattice, s)[a]:
                s, at, j = s - lattice.stride[a], at + firsts(lattice, s)[a], j + 1
                if series.used[s] and at < series.count[t]:
                    series.used[t], self.weight = True, self.binomial(lattice.degree[t], j)
                    self.add_scaled(
                        self.part(series, t) + at * L, factor.powers + j * L,
                        self.part(series, s), min(lattice.size[s], series.count[t] - at),
                    )
            spend(&self.work, (series.count[t] + 10) * L * L)
        return 0

    cdef int apply_less_one(
        self, const Factor* factors, int count, Series series, Series old, int degree
    ) except -1 nogil:
        """Multiply ``series`` by the product of the factors less 1, up to a degree."""
        cdef Py_ssize_t t, i
        cdef int L = self.L
        cdef u64* cells
        cdef const u64* before
        for t in range(self.lattice.top):
            if self.lattice.degree[t] < degree:
                memcpy(self.part(old, t), self.part(series, t), 8 * L * series.count[t])
        for i in range(count - 1, -1, -1):
            self.apply(factors[i], series, degree)
        for t in range(self.lattice.top):
            if self.lattice.degree[t] < degree:
                cells, before = self.part(series, t), self.part(old, t)
                for i in range(series.count[t]):
                    difference(cells + i * L, cells + i * L, before + i * L, L)
        return 0

    cdef int set_left(self, Series left) except -1:
        """Make a series with all its words the left factor of ``accumulate``."""
        cdef Py_ssize_t s, i, count = 0
        self.left = left
        if self.filled == NULL:
            self.filled = self.sizes(left.start[self.lattice.top + 1] + 1)
        with nogil:
            for s in range(self.lattice.top + 1):
                if left.used[s]:
                    self.filled[left.start[s]] = count
                    for i in range(left.start[s], left.start[s + 1]):
                        count += not is_zero(left.cells + i * self.L, self.L)
                        self.filled[i + 1] = count
        return 0

    cdef void prefix(
        self, u64* out, Py_ssize_t room, Py_ssize_t t, Py_ssize_t at, Py_ssize_t u
    ) noexcept nogil:
        """Add (the left words of state u, stored at ``at``) * source to ``room`` words of t."""
        cdef int a
        cdef Py_ssize_t step, skipped
        cdef Py_ssize_t* first = firsts(self.lattice, u)
        if u == 0:
            room = min(room, self.lattice.size[t])
            self.add_scaled(out, self.left.cells + at * self.L, self.source, room)
            return
        for a in range(self.lattice.letters):
            step, skipped = self.lattice.stride[a], firsts(self.lattice, t)[a]
            if skipped < room and self.filled[at + first[a + 1]] > self.filled[at + first[a]]:
                self.prefix(
                    out + skipped * self.L, room - skipped, t - step, at + first[a], u - step
                )

    cdef int accumulate(self, Series series, Py_ssize_t t, int step) except -1 nogil:
        """Add to state t of ``series`` that part of (left - its constant term) * series.

        A ``step`` k >= 0 is that of Horner's rule for the exponential: the product is divided
        by k + 1, and degree d is stored times (k + d)! / k!, from an unscaled left factor.
        """
        cdef Py_ssize_t* degree = self.lattice.degree
        cdef Py_ssize_t u, count = series.count[t]
        for u in range(1, t + 1 if count else 0):
            if not (self.left.used[u] and series.used[t - u]):
                continue
            # Mixed-radix subtraction borrows, and so changes the degree, unless t contains u.
            if degree[u] + degree[t - u] != degree[t]:
                continue
            series.used[t], self.source = True, self.part(series, t - u)
            if step < 0:
                self.weight = self.binomial(degree[t], degree[u])
            else:
                self.weight = self.falling(step + degree[t], degree[u] - 1)
            if u == t:
                self.add_scaled(self.part(series, t), self.source, self.part(self.left, u), count)
            else:
                self.prefix(self.part(series, t), count, t, self.left.start[u], u)
            spend(&self.work, self.lattice.size[u] * self.lattice.size[t - u] * self.L * self.L)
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

    cdef int exponentiate(self, list terms, Series exponent, Series result) except -1:
        """Set ``exponent`` to the pairs ``(word, integer)``, and ``result`` to its exponential."""
        cdef Py_ssize_t t
        cdef unsigned char letter
        cdef bytes word
        cdef int k
        self.reset(exponent)
        for word, value in terms:
            t = 0
            for letter in word:
                t += self.lattice.stride[letter]
            from_int(self.part(exponent, t) + self.block.rank_from(t, word) * self.L, value, self.L)
            exponent.used[t] = True
        self.set_left(exponent)
        with nogil:
            self.reset(result)
            for k in range(self.n - 1, -1, -1):
                self.horner(result, k, True)
        return 0

    cdef Series product(self, list exponents) except *:
        """Return all words of the product of the exponentials."""
        cdef Series product = self.series(self.lattice.size), exponent, exponential
        cdef Factor factor
        cdef Py_ssize_t t
        if not all(map(_is_letter, exponents)):
            exponent, exponential = self.series(self.lattice.size), self.series(self.lattice.size)
        self.reset(product)
        for terms in reversed(exponents):
            if _is_letter(terms):
                factor = self.factor(terms)
                with nogil:
                    self.apply(factor, product, self.n)
                continue
            self.exponentiate(terms, exponent, exponential)
            self.set_left(exponential)
            with nogil:
                for t in range(self.lattice.top, 0, -1):
                    self.accumulate(product, t, -1)
        return product


def _is_letter(list terms):
    return len(terms) == 1 and len(terms[0][0]) == 1


def log_words(DenseBlock block, list exponents, list constants, int limbs):
    """Return the readable words of n! * sum(constants[k] * (P - 1)^k), for a block of degree n.

    P is the product of the exponentials of ``exponents``, each a list of ``(word, integer)``.
    """
    cdef _Multiplier m = _Multiplier(block, limbs)
    cdef Series total = m.series(m.suffixes), old
    cdef int k, n = block.degree, count = len(exponents)
    cdef bint factorwise = count <= 2 * n and all(map(_is_letter, exponents))
    cdef Factor* factors = <Factor*>allocate(m.keep, sizeof(Factor) * count)
    if factorwise:
        old = m.series(m.proper_suffixes())
        for k in range(count):
            factors[k] = m.factor(exponents[k])
    else:
        m.set_left(m.product(exponents))
    m.reset(total)
    for k in range(n - 1, -1, -1):
        from_int(total.cells, constants[k + 1], limbs)
        with nogil:
            if factorwise:
                m.apply_less_one(factors, count, total, old, n - k)
            else:
                m.horner(total, k, False)
    cdef char* words = <char*>m.part(total, block.lattice.top)
    return PyByteArray_FromStringAndSize(words, 8 * block.readable * limbs)
