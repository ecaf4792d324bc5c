# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""From words to a Hall-type basis, by Lazard elimination.

A *class* is a multiset of letters, with the coefficients of its words in lexicographic order.
Its last letter z is eliminated: *shifts* rewrite the words that do not start with z in the new
letters b z^k = [...[b, z], ..., z]. The result splits into smaller classes, and a class of one
letter is a basis element. The basis depends only on how the new letters are sorted.

A shift adds words only to later ones. So for the Lyndon basis a class is cut off after its last
Lyndon word. In both Lyndon orders, the elimination of a class depends only on how often each letter
occurs. That of a small class is recorded once, as a *program*, and then only run. Most additions
reach no coordinate, so a recording goes backwards from the results and lists only the others.
"""

cimport cython
from libc.stdint cimport uint32_t as u32
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, memset

from .lattice cimport (
    DenseBlock, Buffer, Lattice, allocate, append, build, first_letter, firsts, reserve, spend,
)
from .limbs cimport add, assign, cells_of, is_zero, u64

cdef extern from * nogil:
    int ACQUIRE "__ATOMIC_ACQUIRE"
    int RELEASE "__ATOMIC_RELEASE"
    Py_ssize_t load "__atomic_load_n"(Py_ssize_t*, int)
    void store "__atomic_store_n"(Py_ssize_t*, Py_ssize_t, int)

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
    SHORT_WORDS = 8  # a class of words up to this length has a program
    LONGER_WORDS = 14  # and in a recording, so has one up to this length
    FEW_WORDS = 10000  # that has no more words than this
    LARGE_ARRAY = 1000  # in such an array, the additions that shift a small state
    SMALL_STATE = 250  # are listed once, and then replayed

cdef struct Span:
    Py_ssize_t start, end

cdef struct Program:
    Py_ssize_t needed, additions, dimension
    const unsigned char* words  # the needed ones, end to end
    const u32* pairs
    const u32* positions
    const unsigned char* foliages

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

cdef Program programs[2][1 << LONGER_WORDS]  # by order, and by the counts as a bit string
cdef list recorded = []  # holds what they point to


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
    _Shifter shifter, u64* out, const u64* a, Py_ssize_t count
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
    elif shifter.live != NULL:
        reserve(&shifter.additions, shifter.additions.used + 8 * count)
        for i in range(count):
            shifter.record(out[i], a[i])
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


cdef class _Shifter:
    """One step of the elimination, on the dense array of a class, in integers of L limbs.

    Take the word b z^e c z^f ... for the monomial v1^e v2^f ... The same polynomial in the new
    letters follows from the substitution v_i = u_1 + ... + u_i. That is one Taylor shift for each
    pair of neighbouring runs of z, from right to left. Horner's scheme makes each with additions.

    In a recording, cells hold their positions, and additions are listed instead of made.
    """

    cdef int L
    cdef char* live  # in a recording, whether a result depends on each position
    cdef Buffer additions  # what is recorded: pairs of positions, from the last to the first
    cdef Py_ssize_t work
    cdef u64* end  # of the cells that are being shifted
    cdef u64** runs  # for each f, the cells of the words that start with z^e b z^f
    cdef Buffer lists  # pairs of offsets from the first cell of a small state
    cdef Buffer spans  # for each state of a large array, its part of `lists`
    cdef u64* listing  # the first cell of the small state whose additions are being listed

    def __dealloc__(self):
        free(self.additions.data)
        free(self.lists.data)
        free(self.spans.data)

    cdef inline void record(self, u32 out, u32 added) noexcept nogil:
        cdef u32* pair = <u32*>(self.additions.data + self.additions.used)
        if self.live[out]:
            pair[0], pair[1], self.live[added] = added, out, True
            self.additions.used += 8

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
        cdef Py_ssize_t i, L = self.L
        if self.live != NULL:
            reserve(&self.additions, self.additions.used + 8 * count)
            for i in range(count - 1, -1, -1):
                self.record(cells[pairs[2 * i]], cells[pairs[2 * i + 1]])
        elif L == 1:
            for i in range(count):
                cells[pairs[2 * i]] += cells[pairs[2 * i + 1]]
        else:
            for i in range(count):
                add(cells + pairs[2 * i] * L, cells + pairs[2 * i + 1] * L, L)
        return 0

    cdef int shift(self, Lattice* lattice, u64* cells, Py_ssize_t s, int p, int k) except -1 nogil:
        """Shift the words of state s, with k letters z and p > 1 others, from right to left."""
        cdef int z = lattice.letters - 1, a, e
        cdef Py_ssize_t t, L = self.L, step = lattice.stride[z]
        cdef bint backwards = self.live != NULL and self.listing == NULL
        cdef u64* tail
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
            if backwards:
                self.shift_first(lattice, tail, t, p, k, True)
            for e in range(k if p > 2 else 0):
                self.shift(lattice, tail + after(lattice, t, e) * L, t - e * step, p - 1, k - e)
            if not backwards:
                self.shift_first(lattice, tail, t, p, k, False)
        return spend(&self.work, lattice.size[s] * self.L)

    cdef inline int shift_first(
        self, Lattice* lattice, u64* tail, Py_ssize_t t, int p, int k, bint backwards
    ) except -1 nogil:
        """Shift the first two runs of z in the words of state t, which follow another letter."""
        cdef int z = lattice.letters - 1, b, total, low, f, i, j
        cdef Py_ssize_t count, step = lattice.stride[z]
        for b in range(z):
            if firsts(lattice, t)[b + 1] == firsts(lattice, t)[b]:
                continue
            for total in range(1 if p > 2 else k, k + 1):
                count = firsts(lattice, t - lattice.stride[b] - total * step)[z] if p > 2 else 1
                for f in range(total + 1):
                    self.runs[f] = tail + around(lattice, t, total - f, b, f) * self.L
                for i in range(total):
                    low = total - 1 - i if backwards else i
                    for j in range(total - low):
                        f = low + j if backwards else total - 1 - j
                        add_slice(self, self.runs[f], self.runs[f + 1], count)
        return 0


cdef inline Py_ssize_t skip(
    const Lattice* lattice, Py_ssize_t* state, const Letter* letter
) noexcept nogil:
    """Return the rank of the first word that starts with b z^k, and take that from the state."""
    cdef Py_ssize_t s = state[0], t = s - lattice.stride[letter.base]
    state[0] = t - letter.power * lattice.stride[lattice.letters - 1]
    return firsts(lattice, s)[letter.base] + lattice.size[t] - lattice.size[state[0]]


cdef const Program* program_of(Order order, const int* counts, int letters) except NULL nogil:
    cdef int a, code = 0
    for a in range(letters):
        code = (code | 1) << counts[a]
    cdef Program* program = &programs[<int>order][code >> 1]
    if load(&program.dimension, ACQUIRE) == 0:
        with gil:
            write_program(program, tuple([counts[a] for a in range(letters)]), order)
    return program


cdef int write_program(Program* program, tuple content, Order order) except -1:
    cdef DenseBlock block = DenseBlock(content)
    cdef bytes foliages, ranks, pairs, positions
    foliages, ranks, pairs, positions = record(block, order)
    if program.dimension:  # another thread was quicker
        return 0
    cdef Py_ssize_t i, s, rank, needed = len(ranks) // 4
    cdef unsigned char* word = <unsigned char*>allocate(recorded, needed * block.degree)
    recorded.append((foliages, pairs, positions))
    program.needed, program.additions, program.words = needed, len(pairs) // 8, word
    program.pairs, program.positions = <u32*><char*>pairs, <u32*><char*>positions
    program.foliages = foliages
    for i in range(needed):
        s, rank = block.lattice.top, (<u32*><char*>ranks)[i]
        while s:
            word[0] = first_letter(&block.lattice, s, rank)
            rank -= firsts(&block.lattice, s)[word[0]]
            s -= block.lattice.stride[word[0]]
            word += 1
    store(&program.dimension, <Py_ssize_t>(len(positions) // 4), RELEASE)
    return 0


@cython.final
cdef class _Eliminator(_Shifter):
    """Eliminates depth first, and gathers the ``foliages`` and ``values`` of the coordinates."""

    cdef Order order
    cdef int n
    cdef Class* classes  # one for each depth
    cdef Buffer foliages, values
    cdef u64* gathered
    cdef list keep

    def __cinit__(self, DenseBlock block, Order order, int L):
        self.order, self.L, self.n, self.keep = order, L, block.degree, []
        self.runs = <u64**>allocate(self.keep, sizeof(u64*) * self.n)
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

    cdef int run(self, DenseBlock block, u64* cells) except -1:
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
        cdef int z = c.letters - 1
        if self.live == NULL:
            self.rewrite(&c.lattice, c.cells, c.size, c.letter[z].count)
        self.choose(c, 0, c.letter[0].count, 0, c.letter[z].count, 0)
        if self.live != NULL:
            self.rewrite(&c.lattice, c.cells, c.size, c.letter[z].count)
        return 0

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
        cdef double words = 1
        cdef bint leaf, is_few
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
            for j in range(1, sub.counts[i] + 1):
                length += 1
                words *= <double>length / j
            sub.letter[i].foliage = foliage
            foliage = self.spell(foliage, c.letter + sub.letter[i].base, z, sub.letter[i].power)
        sub.letters = m
        is_few = self.live != NULL and length <= LONGER_WORDS and words <= FEW_WORDS
        if (length <= SHORT_WORDS or is_few) and self.order != HALL:
            return self.run_program(c, program_of(self.order, sub.counts, m), length)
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
        if self.live != NULL or not is_zero(sub.cells, cells * self.L):
            self.eliminate(sub)
        return 0

    cdef int run_program(self, Class* c, const Program* program, int length) except -1 nogil:
        """Gather the words of the sub-class that its program needs, and run that."""
        cdef Class* sub = c + 1
        cdef const Letter* letter
        cdef Py_ssize_t i, s, rank
        cdef int j, L = self.L
        cdef char* foliage
        reserve(&sub.cell_store, 8 * L * program.needed)
        cdef u64* cells = <u64*>sub.cell_store.data
        for i in range(program.needed):
            s, rank = c.lattice.top, 0
            for j in range(length - 1):
                rank += skip(&c.lattice, &s, sub.letter + program.words[i * length + j])
            assign(cells + i * L, c.cells + rank * L, L)
        if self.live != NULL:
            for i in range(program.needed):
                self.live[cells[i]] = True
        self.add_pairs(cells, program.pairs, program.additions)
        for i in range(program.dimension):
            if self.live != NULL or not is_zero(cells + program.positions[i] * L, L):
                assign(<u64*>append(&self.values, 8 * L), cells + program.positions[i] * L, L)
                foliage = append(&self.foliages, self.n)
                for j in range(length):
                    letter = sub.letter + program.foliages[i * length + j]
                    memcpy(foliage, letter.foliage, letter.length)
                    foliage += letter.length
        return spend(&self.work, 20 * program.needed + L * program.additions + 100)

    cdef void gather(
        self, Class* c, Py_ssize_t rank, Py_ssize_t s, int length, int choices
    ) noexcept nogil:
        """Copy, in order, the words of the sub-class that complete a prefix."""
        cdef Class* sub = c + 1
        cdef Py_ssize_t rest, at
        cdef int i
        for i in range(choices):
            if sub.counts[i] == 0:
                continue
            rest = s
            at = rank + skip(&c.lattice, &rest, sub.letter + i)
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
        if self.live != NULL:
            self.live[value[0]] = True
        if self.live != NULL or not is_zero(value, self.L):
            self.spell(append(&self.foliages, self.n), b, z, k)
            memcpy(append(&self.values, 8 * self.L), value, 8 * self.L)
        return 0


def eliminate(DenseBlock block, bytearray cells, int limbs, Order order):
    """Return the foliages, end to end, and the values of the non-zero coordinates.

    ``cells`` holds the readable words of a Lie polynomial, and is overwritten.
    """
    cdef _Eliminator e = _Eliminator(block, order, limbs)
    e.run(block, cells_of(cells))
    return e.foliages.data[:e.foliages.used], bytearray(e.values.data[:e.values.used])


def record(DenseBlock block, Order order):
    """Return the elimination as a program, without the additions that no result depends on.

    The program runs on an array of the few words that it needs. The result is the foliages of
    the basis, and three arrays of 32-bit integers: the ranks of those words, the pairs ``(i, j)``
    that stand for ``cells[i] += cells[j]``, and the cell where each coordinate ends up.
    """
    cdef _Eliminator e = _Eliminator(block, order, 1)
    cdef u64* cells = <u64*>allocate(e.keep, 8 * block.readable)
    cdef u32* ranks = <u32*>allocate(e.keep, 4 * block.readable + 4)
    cdef Py_ssize_t i, entries, dimension, needed = 0
    e.live = <char*>allocate(e.keep, block.readable)
    for i in range(block.readable):
        cells[i] = i
    e.run(block, cells)
    entries, dimension = e.additions.used // 4, e.values.used // 8
    cdef u32* pairs = <u32*>allocate(e.keep, 4 * entries)
    cdef u32* positions = <u32*>allocate(e.keep, 4 * dimension)
    with nogil:
        for i in range(block.readable):
            cells[i], ranks[needed] = needed, i
            needed += e.live[i]
        for i in range(entries):
            pairs[i] = cells[(<u32*>e.additions.data)[entries - 1 - i]]
        for i in range(dimension):
            positions[i] = cells[(<u64*>e.values.data)[i]]
    return (
        e.foliages.data[:e.foliages.used],
        (<char*>ranks)[:4 * needed],
        (<char*>pairs)[:4 * entries],
        (<char*>positions)[:4 * dimension],
    )
