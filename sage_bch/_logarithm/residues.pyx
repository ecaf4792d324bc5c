# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The value of a table or a spelling, modulo a prime, at matrices with one non-zero diagonal.

A bracket of degree n is then non-zero on diagonal n alone, so a row costs two products an entry.
Those are reduced by Montgomery's method, which leaves a known power of 2^64 in each degree.
"""

from .._kernel.lattice cimport allocate, spend
from .._kernel.limbs cimport cells_of, is_negative, montgomery, u64, u128
from .._kernel.table cimport Part, Table

from .._errors import CheckError


def spelling_values(terms, residue, list letters, int prec, prime):
    """Return, by degree m, entry (0, m) of a sum of right-nested brackets.

    A letter of degree d is its diagonal of ``prec + 1 - d`` entries, and ``residue`` is the map of
    the coefficients. Each bracket is evaluated from the inside out, where it can reach (0, m).
    """
    cdef u64 p = prime, inverse = -pow(prime, -1, 1 << 64) % (1 << 64), c = 0
    cdef Py_ssize_t a, i, j, d, m, inner, work = 0
    cdef list keep = []
    cdef u64* entries = <u64*>allocate(keep, 8 * (len(letters) + 2) * (prec + 1))
    cdef u64* sums = entries + len(letters) * (prec + 1)
    cdef u64* b = sums + prec + 1
    cdef u64* x
    cdef tuple word
    cdef dict residues = {}  # by identity, as many terms may share one scalar
    for a in range(len(letters)):  # its degree, and then its diagonal
        entries[a * (prec + 1)] = prec + 1 - len(letters[a])
        for j, entry in enumerate(letters[a], 1):
            entries[a * (prec + 1) + j] = (entry << 64) % prime
    for word, scalar in terms:
        if (known := residues.get(<size_t><void*>scalar)) is None:
            known = residues[<size_t><void*>scalar] = residue(scalar) % prime, scalar
        c, m, inner = known[0], 0, 0
        for a in word:
            m += entries[a * (prec + 1)]
        if m > prec:
            raise CheckError(f"degree {m} failed its modular check")
        for i in range(len(word) - 1, -1, -1):
            x = entries + <Py_ssize_t>word[i] * (prec + 1)
            d, x = x[0], x + 1
            for j in range(m - inner - d + 1):
                b[j] = x[j] if not inner else montgomery(
                    <u128>x[j] * b[j + d] + <u128>(p - b[j]) * x[j + inner], p, inverse
                )
            inner += d
        sums[m] = (sums[m] + montgomery(<u128>c * b[0], p, inverse)) % p
        spend(&work, 100 + m * m)
    return {m: sums[m] for m in range(1, prec + 1)}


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
            entries = (top - n + 1) * (table.start[n + 1] - table.start[n])
            self.diagonals[n] = <u64*>allocate(self.keep, 8 * entries)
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
