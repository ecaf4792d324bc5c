# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""From words to a Hall-type basis, by Lazard elimination.

A *class* is a multiset of letters, with the coefficients of its words in lexicographic order.
Its last letter z is eliminated: Taylor shifts, which only add, rewrite the words that do not
start with z in the new letters b z^k = [...[b, z], ..., z]. The result splits into smaller
classes, and a class of one letter is a basis element. The basis depends only on how the new
letters are sorted.

A shift adds words only to later ones. So a class may be cut off after its last Lyndon word, when
the Lyndon basis is wanted, which leaves about a fifth of its words.
"""

cimport cython
from libc.stdint cimport uint32_t as u32
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, memset

from .lattice cimport Block, Buffer, Lattice, allocate, append, build, firsts, reserve, spend
from .limbs cimport add, assign, cells_of, is_zero, u64

cpdef enum Order:
    LYNDON  # standard factorisation
    LEFT_LYNDON  # the mirror image of left factorisation, with the last letter as the smallest
    HALL  # classical, with the last letter as the smallest

cdef struct Letter:
    int base  # b, in the class above
    int power  # k
    int count
    int length
    char* foliage

cdef enum:
    LARGE_CLASS = 1000  # In a class of more words, the additions that shift
    SMALL_STATE = 250  # a state of fewer words are listed once, and replayed.

cdef struct Span:
    Py_ssize_t start, end

cdef struct Class:
    int letters
    Letter* letter
    Letter* picked  # the sub-class being enumerated
    int* counts
    u64* cells
    Py_ssize_t size  # of the array of cells, after which no word is needed
    Lattice lattice
    Buffer store
    Buffer cell_store


@cython.final
cdef class _Eliminator:
    cdef Order order
    cdef int L, n
    cdef bint recording  # cells hold positions, and additions are listed instead of made
    cdef Class* classes
    cdef Buffer additions, foliages, values
    cdef u64* gathered
    cdef u64* end  # of the cells that are being shifted
    cdef Buffer shifts  # pairs of offsets from the first cell of a small state
    cdef Buffer spans  # for each state of a large class, its part of `shifts`
    cdef u64* listing  # the first cell of the small state whose additions are being listed
    cdef Py_ssize_t work

    def __cinit__(self, Block block, Order order, int L, bint recording):
        self.order, self.L, self.recording, self.n = order, L, recording, block.degree
        self.classes = <Class*>calloc(self.n + 1, sizeof(Class))
        if self.classes == NULL:
            raise MemoryError
        reserve(&self.foliages, 0)
        reserve(&self.values, 0)

    def __dealloc__(self):
        cdef int depth
        if self.classes != NULL:
            for depth in range(self.n + 1):
                free(self.classes[depth].store.data)
                free(self.classes[depth].cell_store.data)
                free(self.classes[depth].lattice.store.data)
        free(self.classes)
        free(self.additions.data)
        free(self.shifts.data)
        free(self.spans.data)
        free(self.foliages.data)
        free(self.values.data)

    cdef char* open(self, Class* c) except NULL nogil:
        """Give a class room for its letters, and return the room for their foliages."""
        if c.store.data == NULL:
            reserve(&c.store, self.n * (2 * sizeof(Letter) + sizeof(int) + 1))
            c.letter = <Letter*>c.store.data
            c.picked = c.letter + self.n
            c.counts = <int*>(c.picked + self.n)
        return <char*>(c.counts + self.n)

    cdef int run(self, Block block, u64* cells) except -1:
        cdef Class* c = self.classes
        cdef char* foliage = self.open(c)
        cdef int a
        c.letters, c.cells, c.size = len(block.content), cells, block.readable
        for a in range(c.letters):
            foliage[a] = a
            c.counts[a] = block.content[a]
            c.letter[a] = Letter(a, 0, c.counts[a], 1, foliage + a)
        with nogil:
            build(&c.lattice, c.letters, c.counts)
            self.eliminate(c)
        return 0

    cdef int eliminate(self, Class* c) except -1 nogil:
        cdef int a, others = 0, z = c.letters - 1
        for a in range(z):
            others += c.letter[a].count
        if others > 1:
            self.end = c.cells + c.size * self.L
            self.shifts.used = self.spans.used = 0
            if c.size > LARGE_CLASS:
                append(&self.spans, sizeof(Span) * (c.lattice.top + 1))
                memset(self.spans.data, 0, self.spans.used)
            self.shift(&c.lattice, c.cells, c.lattice.top, others, c.letter[z].count)
        return self.choose(c, 0, c.letter[0].count, 0, c.letter[z].count, 0)

    cdef inline int add_slice(self, u64* out, const u64* a, Py_ssize_t count) except -1 nogil:
        cdef Py_ssize_t i
        cdef u32* pairs
        cdef int L = self.L
        if out + count * L > self.end:
            count = max(self.end - out, 0) // L
        if self.listing != NULL:
            pairs = <u32*>append(&self.shifts, 8 * count)
            for i in range(count):
                pairs[2 * i] = out + i * L - self.listing
                pairs[2 * i + 1] = a + i * L - self.listing
        elif self.recording:
            pairs = <u32*>append(&self.additions, 8 * count)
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

    cdef int replay(self, Lattice* lattice, u64* cells, Py_ssize_t s, int p, int k) except -1 nogil:
        """Shift a small state by its list of additions, which the first call makes."""
        cdef Span* span = <Span*>self.spans.data + s
        cdef const u32* offsets
        cdef u32* pairs
        cdef Py_ssize_t i, count
        if span.end == 0:
            span.start, self.listing = self.shifts.used, cells
            self.shift(lattice, cells, s, p, k)
            span.end, self.listing = self.shifts.used, NULL
        offsets, count = <u32*>(self.shifts.data + span.start), (span.end - span.start) // 8
        if self.recording:
            pairs = <u32*>append(&self.additions, 8 * count)
            for i in range(2 * count):
                pairs[i] = cells[offsets[i]]
        elif self.L == 1:
            for i in range(count):
                cells[offsets[2 * i]] += cells[offsets[2 * i + 1]]
        elif self.L == 2:
            for i in range(count):
                add(cells + offsets[2 * i], cells + offsets[2 * i + 1], 2)
        else:
            for i in range(count):
                add(cells + offsets[2 * i], cells + offsets[2 * i + 1], self.L)
        return 0

    cdef inline u64* after(self, Lattice* lattice, u64* cells, Py_ssize_t s, int k) noexcept nogil:
        """Return the words of state s that start with z^k. They come last."""
        cdef Py_ssize_t rest = s - k * lattice.stride[lattice.letters - 1]
        return cells + (lattice.size[s] - lattice.size[rest]) * self.L

    cdef inline u64* around(
        self, Lattice* lattice, u64* cells, Py_ssize_t s, int left, int b, int right
    ) noexcept nogil:
        """Return the words of state s that start with z^left b z^right."""
        cells = self.after(lattice, cells, s, left)
        s -= left * lattice.stride[lattice.letters - 1]
        return self.after(
            lattice, cells + firsts(lattice, s)[b] * self.L, s - lattice.stride[b], right
        )

    cdef int shift(self, Lattice* lattice, u64* cells, Py_ssize_t s, int p, int k) except -1 nogil:
        """Shift the words of state s, with k letters z and p > 1 others, from right to left."""
        cdef int z = lattice.letters - 1, a, b, e, total, low, f
        cdef Py_ssize_t t, count, step = lattice.stride[z]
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
                    self.shift(lattice, self.after(lattice, tail, t, e), t - e * step, p - 1, k - e)
            for b in range(z):
                if firsts(lattice, t)[b + 1] == firsts(lattice, t)[b]:
                    continue
                for total in range(1 if p > 2 else k, k + 1):
                    count = firsts(lattice, t - lattice.stride[b] - total * step)[z] if p > 2 else 1
                    for low in range(total):
                        high = self.around(lattice, tail, t, 0, b, total)
                        for f in range(total - 1, low - 1, -1):
                            out = self.around(lattice, tail, t, total - f, b, f)
                            self.add_slice(out, high, count)
                            high = out
        return spend(&self.work, lattice.size[s] * self.L)

    cdef int choose(self, Class* c, int b, int slots, int low, int left, int m) except -1 nogil:
        """Share ``left`` letters z among ``slots`` copies of b and all later letters."""
        cdef int k, count
        cdef bint last = b == c.letters - 2
        if slots == 0:
            if last:
                return self.descend(c, m)
            return self.choose(c, b + 1, c.letter[b + 1].count, 0, left, m)
        k = left if last and slots == 1 else low
        while k * slots <= left:
            for count in range(1, slots + 1):
                if k * slots + slots - count > left:
                    continue
                if last and count == slots and k * slots != left:
                    continue
                c.picked[m].base, c.picked[m].power, c.picked[m].count = b, k, count
                c.picked[m].length = c.letter[b].length + k * c.letter[c.letters - 1].length
                self.choose(c, b, slots - count, k + 1, left - count * k, m + 1)
            k += 1
        return 0

    cdef inline bint precedes(self, Letter* x, Letter* y) noexcept nogil:
        """Whether x is eliminated later than y, which was picked before it."""
        if self.order == LEFT_LYNDON:
            return x.power < y.power
        if self.order == HALL:
            return x.length > y.length or (x.length == y.length and x.power > y.power)
        return False

    cdef inline char* spell(self, char* out, Letter* b, Letter* z, int k) noexcept nogil:
        cdef int i, j
        for j in range(b.length):
            out[j] = b.foliage[j]
        out += b.length
        for i in range(k):
            for j in range(z.length):
                out[j] = z.foliage[j]
            out += z.length
        return out

    cdef int descend(self, Class* c, int m) except -1 nogil:
        """Gather the picked sub-class, of m distinct letters, and eliminate in it."""
        cdef Class* sub = c + 1
        cdef Letter* z = c.letter + c.letters - 1
        cdef char* foliage
        cdef int i, j, initials, length = 0
        cdef Py_ssize_t cells = 1
        cdef bint leaf
        if m == 1:
            if c.picked[0].count == 1:
                self.emit(c.cells, c.letter, z, z.count)
            return 0
        foliage = self.open(sub)
        for i in range(m):
            j = i
            while j and self.precedes(c.picked + i, sub.letter + j - 1):
                sub.letter[j] = sub.letter[j - 1]
                j -= 1
            sub.letter[j] = c.picked[i]
        for i in range(m):
            sub.counts[i] = sub.letter[i].count
            length += sub.counts[i]
            sub.letter[i].foliage = foliage
            foliage = self.spell(foliage, c.letter + sub.letter[i].base, z, sub.letter[i].power)
        sub.letters = m
        leaf = m == 2 and sub.counts[0] == 1
        initials = 1 if self.order == LYNDON else m - 1  # the letters that needed words start with
        if not leaf:
            build(&sub.lattice, m, sub.counts)
            cells = firsts(&sub.lattice, sub.lattice.top)[initials]
        reserve(&sub.cell_store, 8 * cells * self.L)
        sub.cells = self.gathered = <u64*>sub.cell_store.data
        self.gather(c, 0, c.lattice.top, length, initials)
        sub.size = cells = (self.gathered - sub.cells) // self.L
        spend(&self.work, 20 * cells + 100)
        if leaf:
            return self.emit(sub.cells, sub.letter, sub.letter + 1, sub.counts[1])
        if self.recording or not is_zero(sub.cells, cells * self.L):
            self.eliminate(sub)
        return 0

    cdef void gather(
        self, Class* c, Py_ssize_t rank, Py_ssize_t s, int length, int choices
    ) noexcept nogil:
        """Copy, in order, the words of the sub-class that complete a prefix."""
        cdef Class* sub = c + 1
        cdef Lattice* lattice = &c.lattice
        cdef Py_ssize_t t, rest, at, step = lattice.stride[c.letters - 1]
        cdef int i
        for i in range(choices):
            if sub.counts[i] == 0:
                continue
            t = s - lattice.stride[sub.letter[i].base]
            rest = t - sub.letter[i].power * step
            at = rank + firsts(lattice, s)[sub.letter[i].base]
            at += lattice.size[t] - lattice.size[rest]
            if at >= c.size:
                return
            if length <= 2:  # one letter is left, and it can stand in one way
                assign(self.gathered, c.cells + at * self.L, self.L)
                self.gathered += self.L
            else:
                sub.counts[i] -= 1
                self.gather(c, at, rest, length - 1, sub.letters)
                sub.counts[i] += 1

    cdef int emit(self, const u64* value, Letter* b, Letter* z, int k) except -1 nogil:
        if self.recording or not is_zero(value, self.L):
            self.spell(append(&self.foliages, self.n), b, z, k)
            memcpy(append(&self.values, 8 * self.L), value, 8 * self.L)
        return 0


def eliminate(Block block, bytearray cells, int limbs, Order order):
    """Return the foliages, end to end, and the values of the non-zero coordinates.

    ``cells`` holds the readable words of a Lie polynomial, and is overwritten.
    """
    cdef _Eliminator e = _Eliminator(block, order, limbs, False)
    e.run(block, cells_of(cells))
    return e.foliages.data[:e.foliages.used], bytearray(e.values.data[:e.values.used])


def record(Block block, Order order):
    """Return the elimination as a program, without the additions that no result depends on.

    The program runs on an array of the few words that it needs. The result is the foliages of
    the basis, and three arrays of 32-bit integers: the ranks of those words, the pairs ``(i, j)``
    that stand for ``cells[i] += cells[j]``, and the cell where each coordinate ends up.
    """
    cdef _Eliminator e = _Eliminator(block, order, 1, True)
    cdef list keep = []
    cdef u64* cells = <u64*>allocate(keep, 8 * block.readable)
    cdef char* live = <char*>allocate(keep, block.readable)
    cdef u32* ranks = <u32*>allocate(keep, 4 * block.readable)
    cdef Py_ssize_t i, kept, total, dimension, needed = 0
    for i in range(block.readable):
        cells[i] = i
    e.run(block, cells)
    reserve(&e.additions, 0)
    total, dimension = e.additions.used // 8, e.values.used // 8
    cdef u32* pairs = <u32*>e.additions.data
    cdef u64* results = <u64*>e.values.data
    cdef u32* positions = <u32*>allocate(keep, 4 * dimension)
    with nogil:
        for i in range(dimension):
            live[results[i]] = True
        kept = total
        for i in range(total - 1, -1, -1):
            if live[pairs[2 * i]]:
                live[pairs[2 * i + 1]] = True
                kept -= 1
                pairs[2 * kept], pairs[2 * kept + 1] = pairs[2 * i], pairs[2 * i + 1]
        for i in range(block.readable):
            cells[i], ranks[needed] = needed, i
            needed += live[i]
        for i in range(2 * kept, 2 * total):
            pairs[i] = cells[pairs[i]]
        for i in range(dimension):
            positions[i] = cells[results[i]]
    return (
        e.foliages.data[:e.foliages.used],
        (<char*>ranks)[:4 * needed],
        e.additions.data[8 * kept:8 * total],
        (<char*>positions)[:4 * dimension],
    )
