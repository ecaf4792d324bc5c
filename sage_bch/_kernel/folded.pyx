# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""From right-nested brackets to chosen words, planned once and run in every round of a solve.

Write a Lie polynomial as the sum of [a, [b, P_ab]]. Its coefficient of a word a b ... c d is

    P_ab(... c d) - P_ad(b ... c) - P_da(b ... c) + P_dc(a b ...),

so one pass adds two letters. An even degree takes one letter in its last pass. Then all P_ab have
odd degree, where a word and its reversal have one coefficient, and only one of the two is kept:
the array is *folded*. Words that none of the chosen ones depends on are not kept at all.
Short suffixes are not expanded but looked up.
"""

cimport cython
from libc.stdlib cimport free
from libc.string cimport memset

from .expansion cimport Expander, comes_before
from .lattice cimport allocate, append, first_letter, firsts, spend
from .limbs cimport add, add_small_product, difference, load2, store2

cdef enum:
    SMALL_SIZE = 130  # the brackets of a state with at most so many words are looked up
    SMALL_DEGREE = 60  # if their coefficients fit in one limb

cdef struct Word:
    Py_ssize_t state
    Py_ssize_t rank

# The word `rest` in the expansion of the branch with the prefix a b.
cdef struct Source:
    int a, b
    Word rest


cdef inline bint is_small(const Lattice* lattice, Py_ssize_t s) noexcept nogil:
    if lattice.degree[s] == 1:
        return True
    return lattice.size[s] <= SMALL_SIZE and lattice.degree[s] <= SMALL_DEGREE


@cython.final
cdef class _Planner:
    """Holds the tables over all words that are needed only to make the plan."""

    cdef Expander expander
    cdef FoldedExpander plan
    cdef Lattice* lattice
    cdef const Py_ssize_t* start
    cdef u32* reversal  # the rank of each word's reversal
    cdef u32* cell  # where each word is kept, counted from 1, or 0
    cdef Py_ssize_t work
    cdef list keep

    def __cinit__(self, Expander expander, FoldedExpander plan):
        self.expander, self.plan, self.keep = expander, plan, []
        self.lattice, self.start = expander.lattice, expander.start
        self.reversal = <u32*>allocate(self.keep, 4 * self.start[self.lattice.top])
        self.cell = <u32*>allocate(self.keep, 4 * self.start[self.lattice.top])

    cdef inline int pop(self, Word* word) noexcept nogil:
        """Remove the first letter of a word, and return it."""
        cdef int a = first_letter(self.lattice, word.state, word.rank)
        word.rank -= firsts(self.lattice, word.state)[a]
        word.state -= self.lattice.stride[a]
        return a

    cdef inline int pop_last(self, Word* word) noexcept nogil:
        """Remove the last letter of a word, and return it."""
        word.rank = self.expander.rotation[self.start[word.state] + word.rank]
        return self.pop(word)

    cdef int reverse_words(self) except -1 nogil:
        cdef Py_ssize_t s, i
        cdef Word word
        cdef int a
        for s in range(1, self.lattice.top):
            for i in range(self.lattice.size[s]):
                word = Word(s, i)
                a = self.pop_last(&word)
                self.reversal[self.start[s] + i] = (
                    firsts(self.lattice, s)[a] + self.reversal[self.start[word.state] + word.rank]
                )
            spend(&self.work, self.lattice.size[s])
        return 0

    cdef inline int sources(self, Word word, Source* found) noexcept nogil:
        """List the terms of the formula for a word, and return their number."""
        cdef Word tail = word, head = word, middle
        cdef int a = self.pop(&tail), d = self.pop_last(&head), b, c
        if self.lattice.degree[word.state] % 2 == 0:
            found[0], found[1] = Source(a, 0, tail), Source(d, 0, head)
            return 2
        middle = head
        self.pop(&middle)
        b, c = self.pop(&tail), self.pop_last(&head)
        found[0], found[3] = Source(a, b, tail), Source(d, c, head)
        found[1], found[2] = Source(a, d, middle), Source(d, a, middle)
        return 4

    cdef int request(self, Py_ssize_t s, const u32* ranks) except -1 nogil:
        """Mark the shorter words that these depend on, each unless its reversal is marked.

        Keeping a word as it is first asked for lets a pass read its arrays mostly in order.
        """
        cdef Source found[4]
        cdef Py_ssize_t i, at
        cdef int j
        for i in range(self.plan.steps[s].count):
            for j in range(self.sources(Word(s, ranks[i]), found)):
                at = self.start[found[j].rest.state]
                if not self.cell[at + self.reversal[at + found[j].rest.rank]]:
                    self.cell[at + found[j].rest.rank] = True
        return spend(&self.work, 20 * self.plan.steps[s].count)

    cdef bytes number(self, Py_ssize_t s):
        """Give the marked words of a state their cells, and return their ranks."""
        cdef u32* cell = self.cell + self.start[s]
        cdef const u32* reversal = self.reversal + self.start[s]
        cdef bytearray store = bytearray(4 * self.lattice.size[s] + 4)
        cdef u32* ranks = <u32*><char*>store
        cdef Py_ssize_t i, count = 0
        for i in range(self.lattice.size[s]):
            ranks[count] = i
            count += cell[i]
        for i in range(count):
            cell[ranks[i]] = cell[reversal[ranks[i]]] = i + 1
        return (<char*>ranks)[:4 * count]

    cdef int tabulate(self, Py_ssize_t s, const u32* ranks) except -1:
        """List the kept words of each bracket of a small state."""
        cdef Step* step = self.plan.steps + s
        cdef u64 words[SMALL_SIZE]
        cdef u64 inner[SMALL_SIZE]
        cdef u64 rank, one = 1
        cdef Brackets bracket
        cdef Entry* entry
        cdef Py_ssize_t i, size = self.lattice.size[s]
        step.row = <Py_ssize_t*>allocate(self.plan.keep, sizeof(Py_ssize_t) * (size + 1))
        step.row[0] = self.plan.entries.used // sizeof(Entry)
        for rank in range(<u64>size):
            bracket = Brackets(&rank, &one, 0, 1, 0, 1)
            self.expander.expand(&bracket, s, 0, words, inner)
            for i in range(step.count):
                if words[ranks[i]]:
                    entry = <Entry*>append(&self.plan.entries, sizeof(Entry))
                    entry[0] = Entry(i, words[ranks[i]])
            step.row[rank + 1] = self.plan.entries.used // sizeof(Entry)
        return 0

    cdef void add_branch(self, Step* step, Py_ssize_t state, Py_ssize_t first) noexcept:
        step.branch[step.branches] = Branch(state, first, step.inner)
        step.branches += 1
        step.inner += self.plan.steps[state].count

    cdef int link(self, Py_ssize_t s, const u32* ranks) except -1:
        """Lay out the branches of a state, and list the cells that each kept word is made of."""
        cdef Lattice* lattice = self.lattice
        cdef Step* step = self.plan.steps + s
        cdef u32 offset[64][64]
        cdef Source found[4]
        cdef Py_ssize_t i, t, first
        cdef u32 cell
        cdef int a, b, j
        step.branch = <Branch*>allocate(self.plan.keep, sizeof(Branch) * lattice.letters**2)
        step.sums = <Sum*>allocate(self.plan.keep, sizeof(Sum) * step.count)
        step.inner = 1  # cell 0 is never written, for the two terms that an even degree lacks
        for a in range(lattice.letters):
            t, first = s - lattice.stride[a], firsts(lattice, s)[a]
            if firsts(lattice, s)[a + 1] == first:
                continue
            if lattice.degree[s] % 2 == 0:
                offset[a][0] = step.inner
                self.add_branch(step, t, first)
                continue
            for b in range(lattice.letters):
                if firsts(lattice, t)[b + 1] > firsts(lattice, t)[b]:
                    offset[a][b] = step.inner
                    self.add_branch(step, t - lattice.stride[b], first + firsts(lattice, t)[b])
        with nogil:
            for i in range(step.count):
                for j in range(self.sources(Word(s, ranks[i]), found)):
                    cell = self.cell[self.start[found[j].rest.state] + found[j].rest.rank]
                    step.sums[i].cell[j] = offset[found[j].a][found[j].b] + cell - 1
        return spend(&self.work, 20 * step.count)

    cdef int run(self, bytes chosen) except -1:
        cdef Py_ssize_t s, top = self.lattice.top
        cdef dict kept = {}  # the ranks of the kept words, by state
        cdef dict widest = {}  # the most cells that the branches of a state take, by degree
        cdef const u32* ranks
        with nogil:
            self.reverse_words()
        for s in range(top, 0, -1):
            if s < top and self.lattice.degree[s] % 2 == 0:
                continue
            kept[s] = chosen if s == top else self.number(s)
            self.plan.steps[s].count = len(kept[s]) // 4
            ranks = <const u32*><char*>kept[s]
            if not is_small(self.lattice, s):
                with nogil:
                    self.request(s, ranks)
        for s in kept:
            if is_small(self.lattice, s):
                self.tabulate(s, <const u32*><char*>kept[s])
            else:
                self.link(s, <const u32*><char*>kept[s])
                degree = self.lattice.degree[s]
                widest[degree] = max(widest.get(degree, 0), self.plan.steps[s].inner)
        self.plan.room = sum(widest.values())
        return 0


cdef inline void look_up(
    const Step* step, const Entry* entries, Brackets* brackets, u64 base, u64 end, u64* out, int L
) noexcept nogil:
    cdef const Py_ssize_t* row
    cdef const u64* value
    cdef Py_ssize_t i
    memset(out, 0, 8 * L * step.count)
    while comes_before(brackets, end):
        row = step.row + (brackets.ranks[brackets.next] - base)
        value = brackets.values + brackets.next * L
        for i in range(row[0], row[1]):
            add_small_product(out + entries[i].cell * L, entries[i].coefficient, value, L)
        brackets.next += 1


cdef inline void combine(const Step* step, const u64* inner, u64* out, int L) noexcept nogil:
    cdef const Sum* sums = step.sums
    cdef Py_ssize_t i, p, q, r, s, count = step.count
    for i in range(count):
        p, q, r, s = sums[i].cell[0], sums[i].cell[1], sums[i].cell[2], sums[i].cell[3]
        if L == 1:
            out[i] = inner[p] - inner[q] - inner[r] + inner[s]
        elif L == 2:
            store2(
                out + 2 * i,
                load2(inner + 2 * p) - load2(inner + 2 * q)
                - load2(inner + 2 * r) + load2(inner + 2 * s),
            )
        else:
            difference(out + i * L, inner + p * L, inner + q * L, L)
            difference(out + i * L, out + i * L, inner + r * L, L)
            add(out + i * L, inner + s * L, L)


cdef class FoldedExpander:
    """Finds the words of a block that have these ``ranks``, given as 32-bit integers."""

    def __cinit__(self, Expander expander, bytes ranks):
        self.lattice, self.keep = expander.lattice, [expander.block]
        self.steps = <Step*>allocate(self.keep, sizeof(Step) * (self.lattice.top + 1))
        _Planner(expander, self).run(ranks)

    def __dealloc__(self):
        free(self.entries.data)

    cdef int expand(
        self, Brackets* brackets, Py_ssize_t s, u64 base, u64* out, u64* inner
    ) except -1 nogil:
        """Expand the suffixes of state s of the next brackets, whose ranks start at ``base``.

        ``inner`` is ``room`` cells of scratch space, which are zero before the first call.
        """
        cdef const Step* step = self.steps + s
        cdef const Entry* entries = <Entry*>self.entries.data
        cdef Branch branch
        cdef Py_ssize_t i
        cdef int L = brackets.L
        cdef u64 end = base + self.lattice.size[s]
        # Each constant width gets a loop of its own from the compiler.
        if step.row != NULL:
            if L == 1:
                look_up(step, entries, brackets, base, end, out, 1)
            elif L == 2:
                look_up(step, entries, brackets, base, end, out, 2)
            else:
                look_up(step, entries, brackets, base, end, out, L)
            return 0
        for i in range(step.branches):
            branch = step.branch[i]
            if comes_before(brackets, base + branch.first + self.lattice.size[branch.state]):
                self.expand(
                    brackets, branch.state, base + branch.first,
                    inner + branch.offset * L, inner + step.inner * L,
                )
            else:
                memset(inner + branch.offset * L, 0, 8 * L * self.steps[branch.state].count)
        if L == 1:
            combine(step, inner, out, 1)
        elif L == 2:
            combine(step, inner, out, 2)
        elif L == 3:
            combine(step, inner, out, 3)
        else:
            combine(step, inner, out, L)
        return spend(&brackets.work, 4 * step.count * L)
