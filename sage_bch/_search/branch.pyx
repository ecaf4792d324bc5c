# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The proof's inner loop: every support of a given size, by branching, modulo a prime.

Take a row where the target is non-zero. Some column of the support is non-zero there, so branch
i takes the i-th such column and bars the earlier ones. Taking a column divides it out of all
the others, each of which matters only up to a factor.
"""

cimport cython
from libc.string cimport memcpy

from .._kernel.lattice cimport spend
from .._kernel.limbs cimport cells_of, is_zero, montgomery, u64, u128

cdef enum:
    EXHAUSTED = 0
    FOUND = 1
    UNFINISHED = 2


@cython.final
cdef class Brancher:
    """Looks for ``size`` or fewer vectors that span the last one, modulo a prime below 2^62.

    The nodes at depth 3 are dealt out among ``shares``, of which this takes number ``share``.
    """

    cdef int rows, columns, size, share, shares, depth
    cdef u64 p, inverse
    cdef Py_ssize_t dealt, allowance, work
    cdef bytearray store, notes
    cdef u64* cells  # for each depth, the columns that are left, and the target in the last place
    cdef u64* labels  # for each depth, which columns those are
    cdef u64* state  # for each depth: the count of columns, the row, the column taken

    def __cinit__(self, list vectors, prime, int size, int share, int shares):
        cdef int i, j
        self.rows, self.columns = len(vectors[0]), len(vectors) - 1
        self.size, self.share, self.shares = size, share, shares
        self.p, self.inverse = prime, -pow(prime, -1, 1 << 64) % (1 << 64)
        self.store = bytearray(8 * (size + 1) * len(vectors) * (self.rows + 1))
        self.notes = bytearray(24 * (size + 1))
        self.cells, self.state = cells_of(self.store), cells_of(self.notes)
        self.labels = self.cells + <Py_ssize_t>(size + 1) * (self.columns + 1) * self.rows
        for j in range(self.columns + 1):
            self.labels[j] = j
            for i in range(self.rows):
                self.column(0, j)[i] = vectors[j][i] % prime
        self.enter(0, self.columns)

    cdef inline u64* column(self, int depth, int j) noexcept nogil:
        return self.cells + (<Py_ssize_t>depth * (self.columns + 1) + j) * self.rows

    cdef void enter(self, int depth, int count) noexcept nogil:
        """Open a node, on the row with the fewest branches."""
        cdef const u64* target = self.column(depth, self.columns)
        cdef const u64* first = self.column(depth, 0)
        cdef int i, j, branches, fewest = count + 1, row = 0
        for i in range(self.rows - depth):
            if target[i]:
                branches = 0
                for j in range(count):
                    branches += first[j * self.rows + i] != 0
                if branches < fewest:
                    fewest, row = branches, i
        self.state[3 * depth], self.state[3 * depth + 1], self.state[3 * depth + 2] = count, row, -1

    cdef inline bint divide(
        self, u64* out, const u64* x, const u64* pivot, int row, int rows
    ) noexcept nogil:
        """Write x modulo the pivot, with its last row in place of ``row``. Return if non-zero."""
        cdef u64 a = pivot[row], b = self.p - x[row]
        cdef int i
        if x[row]:
            for i in range(rows):
                out[i] = montgomery(<u128>a * x[i] + <u128>b * pivot[i], self.p, self.inverse)
        else:
            memcpy(out, x, 8 * rows)
        out[row] = out[rows - 1]
        return not is_zero(out, rows - 1)

    cdef inline bint parallel(self, const u64* x, const u64* y, int row, int rows) noexcept nogil:
        cdef u64 a = y[row], b = self.p - x[row]
        cdef int i
        for i in range(rows):
            if montgomery(<u128>a * x[i] + <u128>b * y[i], self.p, self.inverse):
                return False
        return True

    cdef int run(self) except -1 nogil:
        cdef int d, j, k, count, row, kept, rows
        cdef u64* pivot
        cdef u64* x
        cdef u64* labels
        while self.depth >= 0:
            d = self.depth
            count, row, j = self.state[3 * d], self.state[3 * d + 1], self.state[3 * d + 2] + 1
            rows, labels = self.rows - d, self.labels + d * (self.columns + 1)
            while j < count and not self.column(d, j)[row]:
                j += 1
            if j == count:
                self.depth -= 1
                continue
            if self.allowance <= 0:
                return UNFINISHED
            self.state[3 * d + 2] = j
            pivot = self.column(d, j)
            if self.parallel(self.column(d, self.columns), pivot, row, rows):
                return FOUND
            if d + 1 == self.size:
                continue
            if d == 2:
                self.dealt += 1
                if self.dealt % self.shares != self.share:
                    continue
            kept = 0
            for k in range(count):
                x = self.column(d, k)
                if (k > j or not x[row]) and self.divide(
                    self.column(d + 1, kept), x, pivot, row, rows
                ):
                    labels[self.columns + 1 + kept] = labels[k]
                    kept += 1
            x = self.column(d, self.columns)
            self.divide(self.column(d + 1, self.columns), x, pivot, row, rows)
            self.enter(d + 1, kept)
            self.depth += 1
            self.allowance -= 1
            spend(&self.work, count * rows)
        return EXHAUSTED

    def advance(self, Py_ssize_t nodes):
        """Open up to ``nodes`` more nodes.

        Return a support, or an empty list once there can be none, or else ``None``.
        """
        cdef int d, outcome
        self.allowance = nodes
        with nogil:
            outcome = self.run()
        if outcome == UNFINISHED:
            return None
        return [
            self.labels[d * (self.columns + 1) + self.state[3 * d + 2]]
            for d in range(self.depth + 1)
        ]
