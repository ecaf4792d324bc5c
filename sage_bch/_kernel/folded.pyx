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
from libc.string cimport memcpy, memset

from .expansion cimport Expander, comes_before
from .lattice cimport allocate, append, firsts, spend
from .limbs cimport add, add_small_product, difference, load2, prefetch, store2

cdef enum:
    SMALL_SIZE = 130  # the brackets of a state with at most so many words are looked up
    SMALL_DEGREE = 60  # if their coefficients fit in one limb


cdef inline bint is_small(const Lattice* lattice, Py_ssize_t s) noexcept nogil:
    """More letters have more such states, and fewer rounds to pay for their tables."""
    cdef Py_ssize_t most = SMALL_SIZE // (lattice.letters - 1) // (lattice.letters - 1)
    return lattice.degree[s] <= 3 or (lattice.size[s] <= most and lattice.degree[s] <= SMALL_DEGREE)


@cython.final
cdef class _Planner:
    """Holds the tables over all words that are needed only to make the plan.

    The term P_ab(w) is known by the rank of the word a b w in the table ``direct``, and by that of
    b a w in ``swapped``. So the four terms of a word are found at its rank, at that of its rotation
    d a b ... c, in both tables, and at that of the next rotation.
    """

    cdef Expander expander
    cdef FoldedExpander plan
    cdef Lattice* lattice
    cdef const Py_ssize_t* start
    cdef u32* reversal  # the rank of each word's reversal, and later those of the kept words
    cdef u32* cell  # whether each word is needed, and later where it is kept
    cdef u32* direct  # the same for the terms of one state
    cdef u32* swapped
    cdef Branch* branches
    cdef Py_ssize_t work
    cdef list keep

    def __cinit__(self, Expander expander, FoldedExpander plan):
        self.expander, self.plan, self.keep = expander, plan, []
        self.lattice, self.start = expander.lattice, expander.start
        self.reversal = <u32*>allocate(self.keep, 4 * self.start[self.lattice.top])
        self.cell = <u32*>allocate(self.keep, 4 * self.start[self.lattice.top])
        self.direct = <u32*>allocate(self.keep, 4 * expander.block.size)
        self.swapped = <u32*>allocate(self.keep, 4 * expander.block.size)
        branches = (self.lattice.top + 1) * self.lattice.letters**2
        self.branches = <Branch*>allocate(plan.keep, sizeof(Branch) * branches)

    cdef int reverse_words(self, Py_ssize_t s) except -1 nogil:
        """Reverse each word w a of a state, by way of its rotation a w and the reversal of w."""
        cdef const Py_ssize_t* first = firsts(self.lattice, s)
        cdef const u32* rotation = self.expander.rotation + self.start[s]
        cdef Py_ssize_t a, i, shorter
        for a in range(self.lattice.letters):
            if first[a + 1] > first[a]:
                shorter = self.start[s - self.lattice.stride[a]] - first[a]
                for i in range(first[a], first[a + 1]):
                    self.direct[i] = first[a] + self.reversal[shorter + i]
        for i in range(self.lattice.size[s]):
            self.reversal[self.start[s] + i] = self.direct[rotation[i]]
        return spend(&self.work, self.lattice.size[s])

    cdef void list_branches(self, Py_ssize_t s) noexcept nogil:
        cdef Lattice* lattice = self.lattice
        cdef Step* step = self.plan.steps + s
        cdef const Py_ssize_t* first = firsts(lattice, s)
        cdef Py_ssize_t a, b, t
        step.branch = self.branches + s * lattice.letters**2
        for a in range(lattice.letters):
            t = s - lattice.stride[a]
            if first[a + 1] == first[a]:
                continue
            if lattice.degree[s] % 2 == 0:
                step.branch[step.branches] = Branch(t, first[a], first[a], 0)
                step.branches += 1
                continue
            for b in range(lattice.letters):
                if firsts(lattice, t)[b + 1] > firsts(lattice, t)[b]:
                    step.branch[step.branches] = Branch(
                        t - lattice.stride[b], first[a] + firsts(lattice, t)[b],
                        first[b] + firsts(lattice, s - lattice.stride[b])[a], 0,
                    )
                    step.branches += 1

    cdef int request(self, Py_ssize_t s, const u32* ranks) except -1 nogil:
        """Mark the shorter words that these depend on."""
        cdef const Step* step = self.plan.steps + s
        cdef const u32* rotation = self.expander.rotation + self.start[s]
        cdef u32* cell
        cdef Branch branch
        cdef Py_ssize_t i, j
        memset(self.direct, 0, 4 * self.lattice.size[s])
        memset(self.swapped, 0, 4 * self.lattice.size[s])
        for i in range(step.count):
            j = rotation[ranks[i]]
            self.direct[ranks[i]] = self.direct[j] = True
            if self.lattice.degree[s] % 2:
                self.swapped[j] = self.swapped[rotation[j]] = True
        for branch in step.branch[:step.branches]:
            cell = self.cell + self.start[branch.state]
            for i in range(self.lattice.size[branch.state]):
                cell[i] |= self.direct[branch.first + i] | self.swapped[branch.swapped + i]
        return spend(&self.work, 4 * self.lattice.size[s])

    cdef Py_ssize_t number(self, Py_ssize_t s) noexcept nogil:
        """Give a cell to each marked word with its reversal, and return their number."""
        cdef u32* cell = self.cell + self.start[s]
        cdef u32* reversal = self.reversal + self.start[s]
        cdef Py_ssize_t i, count = 0
        for i in range(self.lattice.size[s]):
            self.direct[count] = i
            count += cell[i] & ((reversal[i] >= i) | (cell[reversal[i]] ^ 1))
        for i in range(count):
            cell[self.direct[i]] = cell[reversal[self.direct[i]]] = i
        memcpy(reversal, self.direct, 4 * count)
        return count

    cdef int tabulate(self, Py_ssize_t s, const u32* ranks) except -1 nogil:
        """List the kept words of each bracket of a small state."""
        cdef Step* step = self.plan.steps + s
        cdef u64 words[SMALL_SIZE]
        cdef u64 inner[SMALL_SIZE]
        cdef u64 rank, one = 1
        cdef Brackets bracket
        cdef Entry* entry
        cdef Py_ssize_t i, size = self.lattice.size[s]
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

    cdef int link(self, Py_ssize_t s, const u32* ranks) except -1 nogil:
        """Lay out the branches of a state, and list the cells that each kept word is made of."""
        cdef Step* step = self.plan.steps + s
        cdef const u32* rotation = self.expander.rotation + self.start[s]
        cdef const u32* cell
        cdef Branch* branch
        cdef Py_ssize_t i, j, size
        cdef u32 offset = 1  # cell 0 is never written, for the two terms that an even degree lacks
        for j in range(step.branches):
            branch = step.branch + j
            cell, size = self.cell + self.start[branch.state], self.lattice.size[branch.state]
            for i in range(size):
                self.direct[branch.first + i] = offset + cell[i]
            memcpy(self.swapped + branch.swapped, self.direct + branch.first, 4 * size)
            branch.offset = offset
            offset += self.plan.steps[branch.state].count
        step.inner = offset
        for i in range(step.count):
            j = rotation[ranks[i]]
            step.sums[i].cell[0], step.sums[i].cell[1] = self.direct[ranks[i]], self.direct[j]
            if self.lattice.degree[s] % 2:
                step.sums[i].cell[2] = self.swapped[j]
                step.sums[i].cell[3] = self.swapped[rotation[j]]
        return spend(&self.work, 4 * self.lattice.size[s])

    cdef int run(self, const u32* chosen, Py_ssize_t count) except -1:
        """Plan the whole block, from the top down, and then each state of odd degree."""
        cdef Lattice* lattice = self.lattice
        cdef Py_ssize_t s, top = lattice.top
        cdef Step* steps = self.plan.steps
        cdef dict widest = {}  # the most cells that the branches of a state take, by degree
        with nogil:
            for s in range(1, top):
                self.reverse_words(s)
            for s in range(top, 0, -1):
                if s == top or lattice.degree[s] % 2:
                    steps[s].count = count if s == top else self.number(s)
                    if not is_small(lattice, s):
                        self.list_branches(s)
                        self.request(s, chosen if s == top else self.reversal + self.start[s])
        for s in range(1, top + 1):
            if steps[s].branches:
                steps[s].sums = <Sum*>allocate(self.plan.keep, sizeof(Sum) * steps[s].count)
            elif s == top or lattice.degree[s] % 2:
                steps[s].row = <Py_ssize_t*>allocate(self.plan.keep, 8 * (lattice.size[s] + 1))
        with nogil:
            for s in range(1, top + 1):
                if steps[s].branches:
                    self.link(s, chosen if s == top else self.reversal + self.start[s])
                elif steps[s].row != NULL:
                    self.tabulate(s, chosen if s == top else self.reversal + self.start[s])
        for s in range(1, top + 1):
            widest[lattice.degree[s]] = max(widest.get(lattice.degree[s], 0), steps[s].inner)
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
        if L > 1:
            prefetch(sums + i + 128)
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
        _Planner(expander, self).run(<const u32*><char*>ranks, len(ranks) // 4)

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
