# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The proof's inner loops: affine subspaces modulo a prime, and the supports that meet one.

An affine subspace is kept as the span of the rows (1, point) and (0, direction), in reduced
echelon form. As ``bytes`` it is the length of a row and then the rows, so equal subspaces are
equal keys. A *support* is a set of columns, as the bits of an integer.

Products are Montgomery's, which divide by 2^64. That only rescales whole rows.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.string cimport memcpy, memset

from hashlib import sha256

from .._kernel.lattice cimport spend
from .._kernel.limbs cimport cells_of, invert, is_zero, montgomery, u64, u128


cdef struct Field:
    u64 p
    u64 inverse  # -1 / p modulo 2^64


cdef inline u64 times(Field f, u64 a, u64 b) noexcept nogil:
    return montgomery(<u128>a * b, f.p, f.inverse)


cdef inline void cancel(
    Field f, u64* out, const u64* x, const u64* pivot, int place, int length
) noexcept nogil:
    """Write the combination of x and the pivot that vanishes at ``place``."""
    cdef u64 a = pivot[place], b = f.p - x[place]
    cdef int i
    for i in range(length):
        out[i] = montgomery(<u128>a * x[i] + <u128>b * pivot[i], f.p, f.inverse)


cdef inline int leading(const u64* row, int length) noexcept nogil:
    cdef int i = 0
    while i < length and not row[i]:
        i += 1
    return i


cdef inline const u64* rows_of(bytes space) noexcept:
    return <const u64*><const char*>space + 1


cdef inline int width_of(bytes space) noexcept:
    return (rows_of(space) - 1)[0]


cdef inline int height_of(bytes space) noexcept:
    return (len(space) // 8 - 1) // width_of(space)


cdef int eliminate(
    Field f, u64* rows, int height, int width, int start, int stop, bint reduced
) except -1 nogil:
    """Bring the places from ``start`` to ``stop`` to echelon form, and return their rank."""
    cdef int rank = 0, place, i, j, skip
    cdef Py_ssize_t work = 0
    cdef u64* pivot
    cdef u64* row
    for place in range(start, stop):
        i = rank
        while i < height and not rows[i * width + place]:
            i += 1
        if i == height:
            continue
        pivot, row = rows + rank * width, rows + i * width
        if i > rank:
            for j in range(width):
                pivot[j], row[j] = row[j], pivot[j]
        for i in range(0 if reduced else rank + 1, height):
            row = rows + i * width
            if i != rank and row[place]:
                skip = place if i > rank else 0
                cancel(f, row + skip, row + skip, pivot + skip, place - skip, width - skip)
        rank += 1
        spend(&work, height * width)
    return rank


cdef bytes spanned(Field f, u64* rows, int height, int width):
    """Return the subspace that the rows span. They are overwritten."""
    cdef int rank, i, j
    if height * width < 10_000:  # too short to be worth releasing the GIL
        rank = eliminate(f, rows, height, width, 0, width, True)
    else:
        with nogil:
            rank = eliminate(f, rows, height, width, 0, width, True)
    cdef bytes space = PyBytes_FromStringAndSize(NULL, 8 * (1 + rank * width))
    cdef u64* out = <u64*>rows_of(space)
    cdef u64 running = 1, scale
    cdef u64* row
    (out - 1)[0] = width
    for i in range(rank):  # one inversion serves all the pivots
        row = rows + i * width
        out[i * width] = running
        running = times(f, running, row[leading(row, width)])
    running = invert(running, f.p)
    for i in range(rank - 1, -1, -1):
        row = rows + i * width
        scale = times(f, running, out[i * width])
        running = times(f, running, row[leading(row, width)])
        for j in range(width):
            out[i * width + j] = times(f, scale, row[j])
    return space


@cython.final
cdef class Vectors:
    """Vectors of one ``length`` modulo a prime below 2^62. One thread at a time may use them."""

    cdef Field f
    cdef readonly int count, length
    cdef readonly bytearray store
    cdef bytearray scratch
    cdef u64* cells

    def __cinit__(self, list vectors, int length, prime):
        cdef int i, j
        self.f = Field(prime, -pow(prime, -1, 1 << 64) % (1 << 64))
        self.count, self.length = len(vectors), length
        self.store, self.scratch = bytearray(8 * self.count * length), bytearray()
        self.cells = cells_of(self.store)
        for j in range(self.count):
            for i in range(length):
                self.cells[j * length + i] = vectors[j][i] % prime

    cdef u64* room(self, Py_ssize_t cells) except NULL:
        if len(self.scratch) < 8 * cells:
            self.scratch = bytearray(8 * cells)
        return cells_of(self.scratch)

    def lists(self):
        """Return the vectors."""
        cdef int i, j, d = self.length
        return [[self.cells[j * d + i] for i in range(d)] for j in range(self.count)]

    def coordinates(self):
        """Return the first basis among the vectors, and every vector in that basis."""
        cdef int i, j, n = self.count
        cdef u64* rows = self.room(self.length * n + 1)
        for j in range(n):
            for i in range(self.length):
                rows[i * n + j] = self.cells[j * self.length + i]
        cdef bytes space = spanned(self.f, rows, self.length, n)
        cdef const u64* reduced = rows_of(space)
        basis = [leading(reduced + i * n, n) for i in range(height_of(space))]
        cdef u64 scale = 0
        if basis:
            scale = (<object>invert(reduced[<int>basis[0]], self.f.p) << 64) % self.f.p
        return basis, [
            [times(self.f, scale, reduced[i * n + j]) for i in range(len(basis))] for j in range(n)
        ]

    def span(self):
        """Return the subspace of which these are the rows."""
        cdef u64* rows = self.room(self.count * self.length + 1)
        memcpy(rows, self.cells, len(self.store))
        return spanned(self.f, rows, self.count, self.length)

    def lift(self, bytes space, list places):
        """Return the span of these rows and those of ``space``, whose entries go to ``places``."""
        cdef int height = height_of(space), width = width_of(space), i, j, place
        cdef u64* rows = self.room((height + self.count) * self.length)
        memset(rows, 0, 8 * height * self.length)
        for j in range(width):
            place = places[j]
            for i in range(height):
                rows[i * self.length + place] = rows_of(space)[i * width + j]
        memcpy(rows + height * self.length, self.cells, len(self.store))
        return spanned(self.f, rows, height + self.count, self.length)

    def project(self, bytes pairs):
        """Return the y of all the pairs (y, z), where y has this length."""
        cdef int width = width_of(pairs), kept = self.length + 1, height = 0, i
        cdef const u64* rows = rows_of(pairs)
        while height < height_of(pairs) and not is_zero(rows + height * width, kept):
            height += 1
        cdef bytes space = PyBytes_FromStringAndSize(NULL, 8 * (1 + height * kept))
        cdef u64* out = <u64*>rows_of(space)
        (out - 1)[0] = kept
        for i in range(height):
            memcpy(out + i * kept, rows + i * width, 8 * kept)
        return space

    cdef bytes restrict(self, bytes space, support, int start):
        """Return the entries from ``start`` on, of the points that begin in the support's span."""
        cdef int height = height_of(space), old = width_of(space), d = self.length
        cdef int tail = old - start, width = d + 1 + tail, size = 0, i, j, rank
        cdef u64* rows = self.room((self.count + height) * width)
        cdef const u64* row
        cdef bytes bits = support.to_bytes(self.count // 8 + 1, "little")
        for j in range(self.count):
            if (<const unsigned char*>bits)[j >> 3] >> (j & 7) & 1:
                memcpy(rows + size * width, self.cells + j * d, 8 * d)
                memset(rows + size * width + d, 0, 8 * (width - d))
                size += 1
        for i in range(height):
            row = rows_of(space) + i * old
            memcpy(rows + size * width, row + 1, 8 * d)
            rows[size * width + d] = row[0]
            memcpy(rows + size * width + d + 1, row + start, 8 * tail)
            size += 1
        rank = eliminate(self.f, rows, size, width, 0, d, False)
        for i in range(rank, size):
            for j in range(tail + 1):
                rows[(i - rank) * (tail + 1) + j] = rows[i * width + d + j]
        return spanned(self.f, rows, size - rank, tail + 1)

    def partners(self, bytes pairs, support):
        """Return the z of the pairs (y, z) whose y is in the span of the support."""
        return self.restrict(pairs, support, self.length + 1)

    def distinct(self, bytes space, supports):
        """Return one smallest support for each subspace that their spans cut out of ``space``."""
        if len(supports) < 2:
            return tuple(supports)
        ordered = sorted(supports, key=int.bit_count)
        if height_of(space) == 1:
            return (ordered[0],)
        cdef Py_ssize_t work = 0
        kept = {}
        for support in ordered:
            spend(&work, self.length * len(space))
            cut = self.restrict(space, support, 1)  # which may take kilobytes
            kept.setdefault(cut if len(cut) < 200 else sha256(cut).digest(), support)
        return tuple(kept.values())

    def branch(self, bytes space, int size):
        """Return a cover of ``space`` by supports of up to ``size`` of at most 64 vectors."""
        cdef int height = height_of(space), d = self.length, rows = d + 1 - height
        cdef int n = self.count, i, j, k, place
        cdef const u64* point = rows_of(space) + 1
        cdef const u64* direction
        cdef Tree tree
        size = min(size, d)
        tree.f, tree.stride, tree.extend = self.f, d + 1, height > 1
        cdef u64* x = self.room((size + 2) * (n + 1) * (d + 1))
        cdef u64* column
        for j in range(n + 1):  # modulo the directions
            column = x + j * (d + 1)
            memcpy(column + 1, <const u64*>self.cells + (j - 1) * d if j else point, 8 * d)
            column[0] = <u64>1 << (j - 1) if j else 0
        for i in range(1, height):
            direction = point + i * (d + 1)
            place = leading(direction, d)
            for j in range(1, n + 1):
                column = x + j * (d + 1) + 1
                if column[place]:
                    cancel(self.f, column, column, direction, place, d)
        k = d
        for i in range(height - 1, 0, -1):
            place = leading(point + i * (d + 1), d)
            k -= 1
            for j in range(n + 1):
                column = x + j * (d + 1) + 1
                column[place] = column[k]
        found = []
        reach(&tree, x, n, rows, size, 0, found)
        return found


cdef struct Tree:
    Field f
    int stride  # a vector is its bit in a support, and then its entries
    bint extend  # whether the subspace is more than a point


cdef inline void divide(
    Field f, u64* out, const u64* x, const u64* pivot, int row, int rows
) noexcept nogil:
    """Write x modulo the pivot, with its last row in place of ``row``. Rows count from 1."""
    if x[row]:
        out[0] = x[0]
        cancel(f, out + 1, x + 1, pivot + 1, row - 1, rows)
    else:
        memcpy(out, x, 8 * (rows + 1))
    out[row] = out[rows]


cdef inline bint parallel(Field f, const u64* x, const u64* y, int row, int rows) noexcept nogil:
    cdef u64 a = y[row], b = f.p - x[row]
    cdef int i
    for i in range(1, rows + 1):
        if montgomery(<u128>a * x[i] + <u128>b * y[i], f.p, f.inverse):
            return False
    return True


cdef int reach(Tree* t, u64* x, int count, int rows, int size, u64 taken, list found) except -1:
    """Add up to ``size`` of the ``count`` vectors after the target x, until they span it.

    Some vector of a support is non-zero in a row where the target is. So branch i takes the
    i-th such vector and bars the earlier ones, in the row that has the fewest.
    """
    cdef int i, j, k, kept, branches, fewest = count + 1, row = 0, stride = t.stride
    cdef u64* below = x + (count + 1) * stride
    cdef u64* pivot
    for i in range(1, rows + 1):
        if x[i]:
            branches = 0
            for j in range(1, count + 1):
                branches += x[j * stride + i] != 0
            if branches < fewest:
                fewest, row = branches, i
    if not row:
        found.append(taken)
        return extend(t, x + stride, count, rows, size, taken, found) if t.extend else 0
    if not size:
        return 0
    for j in range(1, count + 1):
        pivot = x + j * stride
        if not pivot[row]:
            continue
        if size == 1:
            if parallel(t.f, x, pivot, row, rows):
                found.append(taken | pivot[0])
            continue
        kept = 0
        for k in range(count + 1):
            if k == 0 or k > j or not x[k * stride + row]:
                divide(t.f, below + kept * stride, x + k * stride, pivot, row, rows)
                kept += 1
        reach(t, below, kept - 1, rows - 1, size - 1, taken | pivot[0], found)
    return 0


cdef int extend(Tree* t, u64* x, int count, int rows, int size, u64 taken, list found) except -1:
    """Add up to ``size`` of the vectors at x in order, the last in the span of the others."""
    cdef int j, k, row, stride = t.stride
    cdef u64* below = x + count * stride
    cdef u64* pivot
    for j in range(count if size else 0):
        pivot = x + j * stride
        row = 1 + leading(pivot + 1, rows)
        if row > rows:
            found.append(taken | pivot[0])
            memcpy(below, pivot + stride, 8 * (count - j - 1) * stride)
            extend(t, below, count - j - 1, rows, size - 1, taken | pivot[0], found)
        elif size > 1:
            for k in range(j + 1, count):
                divide(t.f, below + (k - j - 1) * stride, x + k * stride, pivot, row, rows)
            extend(t, below, count - j - 1, rows - 1, size - 1, taken | pivot[0], found)
    return 0
