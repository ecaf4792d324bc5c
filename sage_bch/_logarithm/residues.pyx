# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The value of a table at matrices that are non-zero just above the diagonal, modulo a prime.

A bracket of degree n is then non-zero on diagonal n alone, so a row costs two products an entry.
Those are reduced by Montgomery's method, which leaves a known power of 2^64 in each degree.
"""

from .._kernel.lattice cimport spend
from .._kernel.limbs cimport cells_of, is_negative, montgomery, u64, u128
from .._kernel.table cimport Part, Table


cdef class Residues:
    """Holds the one non-zero diagonal of each row, given those of the letters."""

    cdef Table table
    cdef u64 prime, inverse
    cdef list keep
    cdef u64* diagonals[66]

    def __cinit__(self, Table table, list letters, prime):
        cdef int n, d, j, top = table.degree
        cdef Py_ssize_t i, work = 0
        cdef u64* out
        cdef const u64* a
        cdef const u64* b
        self.table, self.prime, self.keep = table, prime, []
        self.inverse = -pow(prime, -1, 1 << 64) % (1 << 64)
        for n in range(1, top + 1):
            self.keep.append(bytearray(8 * (top - n + 1) * (table.start[n + 1] - table.start[n])))
            self.diagonals[n] = cells_of(self.keep[n - 1])
        for i in range(table.letters):
            for j in range(top):
                self.diagonals[1][i * top + j] = letters[i][j]
        with nogil:
            for n in range(2, top + 1):
                d = 1
                for i in range(table.start[n], table.start[n + 1]):
                    while table.row[i].left >= table.start[d + 1]:
                        d += 1
                    while table.row[i].left < table.start[d]:
                        d -= 1
                    a = self.diagonal(table.row[i].left, d)
                    b = self.diagonal(table.row[i].right, n - d)
                    out = self.diagonal(i, n)
                    for j in range(top - n + 1):
                        out[j] = montgomery(
                            <u128>a[j] * b[j + d] + <u128>(self.prime - b[j]) * a[j + n - d],
                            self.prime, self.inverse,
                        )
                    spend(&work, 20)

    cdef inline u64* diagonal(self, Py_ssize_t row, int n) noexcept nogil:
        return self.diagonals[n] + (row - self.table.start[n]) * (self.table.degree - n + 1)

    def value(self, Part part):
        """Return entry (0, degree) of the sum of the numerators of ``part`` times its rows."""
        cdef int j, n = part.degree, L = part.limbs
        cdef bytearray store = bytearray(8 * (L + 1))
        cdef u64* sums = cells_of(store)  # one for each limb, and one for the sign
        cdef const u64* value
        cdef u64 entry, limb
        cdef Py_ssize_t i
        with nogil:
            for i in range(part.size):
                entry, value = self.diagonal(self.table.start[n] + i, n)[0], part.values + i * L
                for j in range(L + 1):
                    limb = value[j] if j < L else is_negative(value, L)
                    sums[j] += montgomery(<u128>limb * entry, self.prime, self.inverse)
                    if sums[j] >= self.prime:
                        sums[j] -= self.prime
        total = -<object>sums[L]
        for j in range(L - 1, -1, -1):
            total = (total << 64) + sums[j]
        return (total << (64 * <object>n)) % self.prime
