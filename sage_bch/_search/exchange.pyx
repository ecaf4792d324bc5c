# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The search's inner loop: a walk over bases of columns, modulo a prime.

As in the simplex method, a tableau holds the columns and the target in the current basis, and a
step exchanges one basic column. The energy of the annealing is the target's number of terms.
"""

cimport cython
from libc.math cimport exp
from libc.stdint cimport uint32_t as u32
from libc.string cimport memcpy, memset

from .._kernel.lattice cimport allocate, spend
from .._kernel.limbs cimport invert, u64

cdef extern from *:
    """
    /* x -= c * y modulo p < 2^31, by Shoup's multiplication. */
    BCH_VECTORISED static void subtract_multiple(
        uint32_t *restrict x, const uint32_t *restrict y, uint32_t c, uint32_t p, int n)
    {
        uint32_t scaled = ((uint64_t)c << 32) / p;
        for (int i = 0; i < n; i++) {
            uint32_t r = c * y[i] - (uint32_t)(((uint64_t)scaled * y[i]) >> 32) * p;
            r = x[i] - (r - p < r ? r - p : r);
            x[i] = r + p < r ? r + p : r;
        }
    }
    /* The number of places where x is non-zero and y is zero. */
    BCH_VECTORISED static int count_fill(const uint32_t *x, const uint32_t *y, int n)
    {
        int fill = 0;
        for (int i = 0; i < n; i++)
            fill += (x[i] != 0) & (y[i] == 0);
        return fill;
    }
    """
    void subtract_multiple(u32*, const u32*, u32, u32, int) nogil
    int count_fill(const u32*, const u32*, int) nogil

cdef int REACH = 6  # a column that would add more new terms than this is not weighed
cdef double LEVEL = 0.3  # the rate of exchanges within the span of the terms in use
cdef double IDLE = 0.01  # the rate of exchanges outside it


@cython.final
cdef class Tableau:
    """Integer vectors modulo a prime below 2^31, in the coordinates of some of them.

    The last vector is the target. ``fewest`` is the least number of terms that it has had.
    """

    cdef readonly int fewest, rank
    cdef int rows, columns, stride, count, shift
    cdef u32 p
    cdef u32* cells
    cdef u32* target
    cdef u32* pivot_column
    cdef int* basic  # the column of each row, or -1
    cdef int* best  # `basic` when the count was least
    cdef int* row_of
    cdef int* support  # the `count` rows where the target is non-zero
    cdef u32* inverse  # of the target there
    cdef u32* scaled  # Shoup's form of `inverse`
    cdef u32* slot_ratio  # a hash table, whose slots are in use if they bear `stamp`
    cdef int* slot_count
    cdef u64* slot_stamp
    cdef u64 stamp, state
    cdef Py_ssize_t work
    cdef list keep

    def __cinit__(self, list vectors, u32 prime, u64 seed):
        cdef int i, j, rows = len(vectors[0])
        self.rows, self.columns, self.p, self.state = rows, len(vectors) - 1, prime, seed
        self.stride = (rows + 7) // 8 * 8
        self.keep = []
        self.cells = <u32*>self.zeros(<Py_ssize_t>self.stride * (self.columns + 1))
        self.target = self.column(self.columns)
        modulus = <object>prime
        for j in range(self.columns + 1):
            for i, value in enumerate(<list?>vectors[j]):
                if value:
                    self.column(j)[i] = value % modulus
        self.pivot_column = <u32*>self.zeros(self.stride)
        self.inverse, self.scaled = <u32*>self.zeros(rows), <u32*>self.zeros(rows)
        self.basic, self.support = <int*>self.zeros(rows), <int*>self.zeros(rows)
        self.best, self.row_of = <int*>self.zeros(rows), <int*>self.zeros(self.columns)
        memset(self.basic, -1, 4 * rows)
        memset(self.row_of, -1, 4 * self.columns)
        self.shift = 29 - (<object>rows).bit_length()
        j = 1 << (32 - self.shift)
        self.slot_ratio, self.slot_count = <u32*>self.zeros(j), <int*>self.zeros(j)
        self.slot_stamp = <u64*>self.zeros(2 * j)
        self.fewest = rows + 1

    cdef void* zeros(self, Py_ssize_t count) except NULL:
        return allocate(self.keep, 4 * count)

    cdef inline u32* column(self, int j) noexcept nogil:
        return self.cells + <Py_ssize_t>j * self.stride

    cdef inline u32 random(self, u32 bound) noexcept nogil:
        self.state += 0x9E3779B97F4A7C15ULL
        cdef u64 z = (self.state ^ (self.state >> 30)) * 0xBF58476D1CE4E5B9ULL
        z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL
        return ((z >> 32) * bound) >> 32

    cdef inline double uniform(self) noexcept nogil:
        return self.random(1 << 30) / <double>(1 << 30)

    cdef int pivot(self, int row, int j) except -1 nogil:
        cdef u32* v = self.pivot_column
        cdef u32* x
        cdef u32 inverse = invert(self.column(j)[row], self.p)
        cdef int k
        memset(v, 0, 4 * self.stride)
        subtract_multiple(v, self.column(j), self.p - inverse, self.p, self.stride)
        v[row] = (self.p + 1 - inverse) % self.p
        for k in range(self.columns + 1):
            x = self.column(k)
            if x[row]:
                subtract_multiple(x, v, x[row], self.p, self.stride)
        if self.basic[row] >= 0:
            self.row_of[self.basic[row]] = -1
        self.basic[row], self.row_of[j] = j, row
        return spend(&self.work, self.columns * self.stride // 4)

    cdef void read_target(self) noexcept nogil:
        """List the support, and invert the target on it with one modular inverse."""
        cdef int i, k = 0
        cdef u64 running = 1
        for i in range(self.rows):
            if self.target[i]:
                self.support[k], self.inverse[k] = i, running
                running = running * self.target[i] % self.p
                k += 1
        self.count = k
        running = invert(running, self.p)
        for k in range(self.count - 1, -1, -1):
            self.inverse[k] = running * self.inverse[k] % self.p
            self.scaled[k] = (<u64>self.inverse[k] << 32) // self.p
            running = running * self.target[self.support[k]] % self.p
        if self.count < self.fewest:
            self.fewest = self.count
            memcpy(self.best, self.basic, 4 * self.rows)

    def admit(self, columns):
        """Add to the basis each of ``columns`` that is independent of it."""
        cdef int i, j
        for j in columns:
            for i in range(self.rows):
                if self.basic[i] < 0 and self.column(j)[i]:
                    with nogil:
                        self.pivot(i, j)
                    self.rank += 1
                    break

    def solution(self):
        """Return the target's coefficient of each basic column, or ``None`` outside their span."""
        cdef int i
        for i in range(self.rows):
            if self.basic[i] < 0 and self.target[i]:
                return None
        self.read_target()
        return {self.basic[i]: self.target[i] for i in range(self.rows) if self.basic[i] >= 0}

    def best_basis(self):
        """Return the basis in which the target was shortest."""
        cdef int i
        return [self.best[i] for i in range(self.rows) if self.best[i] >= 0]

    cdef int cancellations(self, const u32* x, int* row) noexcept nogil:
        """Return the most coordinates of the target that a multiple of x cancels, and one."""
        cdef int k, most = 0, ties = 0
        cdef u32 a, ratio, slot, mask = (<u32>-1) >> self.shift
        self.stamp += 1
        for k in range(self.count):
            a = x[self.support[k]]
            if a == 0:
                continue
            ratio = a * self.inverse[k] - <u32>((<u64>a * self.scaled[k]) >> 32) * self.p
            ratio = min(ratio, ratio - self.p)
            slot = (ratio * 2654435769U) >> self.shift
            while self.slot_stamp[slot] == self.stamp and self.slot_ratio[slot] != ratio:
                slot = (slot + 1) & mask
            if self.slot_stamp[slot] != self.stamp:
                self.slot_stamp[slot], self.slot_ratio[slot] = self.stamp, ratio
                self.slot_count[slot] = 0
            self.slot_count[slot] += 1
            if self.slot_count[slot] > most:
                most, ties, row[0] = self.slot_count[slot], 1, self.support[k]
            elif self.slot_count[slot] == most:
                ties += 1
                if self.random(ties) == 0:
                    row[0] = self.support[k]
        return most

    def walk(self, Py_ssize_t steps, double temperature):
        """Make up to ``steps`` exchanges, by Metropolis's rule. ``solution`` must have held.

        A column enters where it cancels most. Now and then it replaces a column that the target
        does not use, which costs nothing and brings other exchanges within reach.
        """
        cdef int j, i, fill, most, row = 0, change
        cdef Py_ssize_t done = 0, trials = 0
        cdef u32* x
        cdef double u, chance
        with nogil:
            while done < steps and trials < steps * self.columns:
                trials += 1
                j = self.random(self.columns)
                if self.row_of[j] >= 0:
                    continue
                x = self.column(j)
                fill = count_fill(x, self.target, self.stride)
                u = self.uniform()
                if fill <= REACH:
                    most = self.cancellations(x, &row)
                    change = fill + 1 - most
                    chance = (1 if fill else LEVEL) * exp(-change / temperature)
                    if most and (change < 0 or u < chance):
                        self.pivot(row, j)
                        self.read_target()
                        done += 1
                        continue
                if fill and 1 - u < IDLE:
                    fill = self.random(fill)
                    for i in range(self.rows):
                        if x[i] and not self.target[i]:
                            fill -= 1
                            if fill < 0:
                                self.pivot(i, j)
                                break
                    done += 1
