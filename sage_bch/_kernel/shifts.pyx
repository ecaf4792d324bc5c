# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""One step of Lazard elimination, on the dense array of the words of a content.

With z the last letter, take the word b z^e c z^f ... for the monomial v1^e v2^f ... The same
polynomial in the new letters b z^k = [...[b, z], ..., z] follows from the substitution
v_i = u_1 + ... + u_i. That is one Taylor shift for each pair of neighbouring runs of z, from right
to left. Horner's scheme makes each with additions alone, and adds words only to later ones.
"""

from libc.stdlib cimport free
from libc.string cimport memset

from .lattice cimport append, firsts, spend
from .limbs cimport add

# In a large array, the additions that shift a small state are listed once, and then replayed.
cdef enum:
    LARGE_ARRAY = 1000
    SMALL_STATE = 250

cdef struct Span:
    Py_ssize_t start, end


cdef inline Py_ssize_t after(const Lattice* lattice, Py_ssize_t s, int k) noexcept nogil:
    """Return the first rank of the words of state s that start with z^k. They come last."""
    return lattice.size[s] - lattice.size[s - k * lattice.stride[lattice.letters - 1]]


cdef inline Py_ssize_t around(
    const Lattice* lattice, Py_ssize_t s, int left, int b, int right
) noexcept nogil:
    """Return the first rank of the words of state s that start with z^left b z^right."""
    cdef Py_ssize_t t = s - left * lattice.stride[lattice.letters - 1]
    cdef Py_ssize_t rank = after(lattice, s, left) + firsts(lattice, t)[b]
    return rank + after(lattice, t - lattice.stride[b], right)


cdef inline int add_slice(
    Shifter shifter, u64* out, const u64* a, Py_ssize_t count
) except -1 nogil:
    """Add ``count`` cells to as many others, or list those additions."""
    cdef Py_ssize_t i
    cdef u32* pairs
    cdef int L = shifter.L
    if out + count * L > shifter.end:
        count = max(shifter.end - out, 0) // L
    if shifter.listing != NULL:
        pairs = <u32*>append(&shifter.lists, 8 * count)
        for i in range(count):
            pairs[2 * i] = (out - shifter.listing) // L + i
            pairs[2 * i + 1] = (a - shifter.listing) // L + i
    elif shifter.recording:
        pairs = <u32*>append(&shifter.additions, 8 * count)
        for i in range(count):
            pairs[2 * i], pairs[2 * i + 1] = out[i], a[i]
    elif L == 1:
        for i in range(count):
            out[i] += a[i]
    elif L == 2:
        for i in range(count):
            add(out + 2 * i, a + 2 * i, 2)
    else:
        for i in range(count):
            add(out + i * L, a + i * L, L)
    return 0


cdef class Shifter:
    """Shifts arrays of integers of L limbs.

    While ``recording``, cells hold their positions, and additions are listed instead of made.
    """

    def __dealloc__(self):
        free(self.additions.data)
        free(self.lists.data)
        free(self.spans.data)

    cdef int rewrite(self, Lattice* lattice, u64* cells, Py_ssize_t size, int k) except -1 nogil:
        """Rewrite in the new letters the first ``size`` words of a content with k letters z."""
        cdef int others = lattice.degree[lattice.top] - k
        if others < 2:
            return 0
        self.end = cells + size * self.L
        self.lists.used = self.spans.used = 0
        if size > LARGE_ARRAY:
            append(&self.spans, sizeof(Span) * (lattice.top + 1))
            memset(self.spans.data, 0, self.spans.used)
        return self.shift(lattice, cells, lattice.top, others, k)

    cdef int replay(self, Lattice* lattice, u64* cells, Py_ssize_t s, int p, int k) except -1 nogil:
        """Shift a small state by its list of additions, which the first call makes."""
        cdef Span* span = <Span*>self.spans.data + s
        if span.end == 0:
            span.start, self.listing = self.lists.used, cells
            self.shift(lattice, cells, s, p, k)
            span.end, self.listing = self.lists.used, NULL
        return self.add_pairs(
            cells, <u32*>(self.lists.data + span.start), (span.end - span.start) // 8
        )

    cdef int add_pairs(self, u64* cells, const u32* pairs, Py_ssize_t count) except -1 nogil:
        """Make the additions ``cells[i] += cells[j]`` for the pairs, or list them."""
        cdef u32* listed
        cdef Py_ssize_t i, L = self.L
        if self.recording:
            listed = <u32*>append(&self.additions, 8 * count)
            for i in range(2 * count):
                listed[i] = cells[pairs[i]]
        elif L == 1:
            for i in range(count):
                cells[pairs[2 * i]] += cells[pairs[2 * i + 1]]
        else:
            for i in range(count):
                add(cells + pairs[2 * i] * L, cells + pairs[2 * i + 1] * L, L)
        return 0

    cdef int shift(self, Lattice* lattice, u64* cells, Py_ssize_t s, int p, int k) except -1 nogil:
        """Shift the words of state s, with k letters z and p > 1 others, from right to left."""
        cdef int z = lattice.letters - 1, a, b, e, total, low, f
        cdef Py_ssize_t t, count, L = self.L, step = lattice.stride[z]
        cdef u64* tail
        cdef u64* high
        cdef u64* out
        if k == 0 or cells >= self.end:
            return 0
        if self.spans.used and self.listing == NULL and lattice.size[s] < SMALL_STATE:
            if cells + lattice.size[s] * self.L <= self.end:
                return self.replay(lattice, cells, s, p, k)
        for a in range(z):
            if firsts(lattice, s)[a + 1] == firsts(lattice, s)[a]:
                continue
            tail = cells + firsts(lattice, s)[a] * self.L
            if tail >= self.end:
                break
            t = s - lattice.stride[a]
            if p > 2:
                for e in range(k):
                    self.shift(lattice, tail + after(lattice, t, e) * L, t - e * step, p - 1, k - e)
            for b in range(z):
                if firsts(lattice, t)[b + 1] == firsts(lattice, t)[b]:
                    continue
                for total in range(1 if p > 2 else k, k + 1):
                    count = firsts(lattice, t - lattice.stride[b] - total * step)[z] if p > 2 else 1
                    for low in range(total):
                        high = tail + around(lattice, t, 0, b, total) * L
                        for f in range(total - 1, low - 1, -1):
                            out = tail + around(lattice, t, total - f, b, f) * L
                            add_slice(self, out, high, count)
                            high = out
        return spend(&self.work, lattice.size[s] * self.L)
