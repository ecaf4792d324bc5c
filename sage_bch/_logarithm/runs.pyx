# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The words of a block of the BCH series, whose coefficients depend on runs and descents alone.

A coefficient is a weighted sum of those of a product of polynomials, one for each run
(``paper``). That is tabulated for each multiset of run lengths, which a product of primes codes.
The words are then walked in lexicographic order, one run at a time, and looked up.
"""

cimport cython
from libc.string cimport memset

from .._kernel.lattice cimport DenseBlock, allocate, spend
from .._kernel.limbs cimport (
    add_multiple, add_product, assign, cells_of, from_int, hashed, load2, u64,
)

# The first 63, one for each length of run. A composite below 19^2 has a factor below 18.
cdef list PRIMES = [p for p in range(2, 310) if all([p % q for q in range(2, min(p, 18))])]

cdef struct Runs:
    u64* out
    const u64* end
    const u64* primes
    u64* keys  # a hash table
    u64** values  # for each slot, those of 0, 1, ... descents
    int* left  # of each letter
    int letters, shift, L
    Py_ssize_t work


cdef inline Py_ssize_t slot_of(const Runs* runs, u64 key) noexcept nogil:
    cdef Py_ssize_t slot = hashed(key, runs.shift)
    while runs.keys[slot] and runs.keys[slot] != key:
        slot += 1
    return slot


cdef int fill(Runs* runs, int a, int length, u64 key, int descents) except -1 nogil:
    """Write the words that go on with a run of the letter a, and have ``length`` more letters.

    Those in which a lesser letter follows it come first, from the shortest run up.
    """
    cdef int i, b, run, own = runs.left[a]
    cdef const u64* values
    cdef u64 longer
    for i in range(0 if a else own, 2 * own if a + 1 < runs.letters else own):
        run = i + 1 if i < own else 2 * own - i
        runs.left[a], longer = own - run, key * runs.primes[run]
        for b in range(0 if i < own else a + 1, a if i < own else runs.letters):
            if runs.out == runs.end:
                return 0
            if runs.left[b] == length - run:
                values = runs.values[slot_of(runs, longer * runs.primes[length - run])]
                assign(runs.out, values + runs.L * (descents + (b < a)), runs.L)
                runs.out += runs.L
            elif runs.left[b]:
                fill(runs, b, length - run, longer, descents + (b < a))
    runs.left[a] = own
    return spend(&runs.work, 1000) if length > 8 else 0


def partitions(int n):
    """Return the number of partitions of n."""
    counts = [1] + [0] * n
    for part in range(1, n + 1):
        for total in range(part, n + 1):
            counts[total] += counts[total - part]
    return counts[n]


@cython.final
cdef class RunTable:
    """The coefficients of the words of a degree below 64, in integers of ``limbs`` limbs.

    A run of length k has the polynomial ``polynomials[k] / divisors[k]``, which is 1 for k = 1.
    In a word of e descents, t^d of their product has the weight ``weights[d + e]``. The sum
    must be an integer. It is taken with a spare limb, from which the powers of 2 are divided out.
    """

    cdef Runs runs
    cdef int n, W  # the degree, and the limbs with the spare one
    cdef u64* polynomials  # n coefficients for each length, over the odd part of its divisor
    cdef int twos[64]  # the power of 2 in each divisor
    cdef u64* weights
    cdef u64* free  # the room for the next values
    cdef list keep

    def __cinit__(self, list polynomials, list divisors, list weights, int limbs):
        cdef int j, k, n = len(weights), W = limbs + 1
        cdef Py_ssize_t entries = partitions(n)
        cdef int bits = (<object>entries).bit_length() + 2
        cdef Py_ssize_t slots = (1 << bits) + entries
        self.n, self.W, self.keep = n, W, []
        cdef u64* primes = self.integers(n + 1, 1)
        self.runs = Runs(
            NULL, NULL, primes, self.integers(slots, 1), <u64**>self.integers(slots, 1), NULL,
            0, 64 - bits, limbs, 0,
        )
        self.free = self.integers(entries * n, limbs)
        self.polynomials, self.weights = self.integers((n + 1) * n, W), self.integers(n, W)
        modulus = 1 << <object>(64 * W)
        primes[0] = 1
        for k in range(1, n + 1):
            primes[k] = PRIMES[k - 1]
            self.twos[k] = (divisors[k] & -divisors[k]).bit_length() - 1
            inverse = pow(divisors[k] >> self.twos[k], -1, modulus)
            for j in range(k):
                from_int(self.polynomials + (k * n + j) * W, polynomials[k][j] * inverse, W)
            from_int(self.weights + (k - 1) * W, weights[k - 1], W)
        cdef u64* products = self.integers((n + 1) * n, W)
        products[0] = 1
        with nogil:
            self.tabulate(products, n, n, 0, 1, 0)

    cdef u64* integers(self, Py_ssize_t count, int limbs) except NULL:
        return <u64*>allocate(self.keep, 8 * limbs * count)

    cdef void tabulate(
        self, u64* product, int left, int longest, int runs, u64 key, int twos
    ) noexcept nogil:
        """Enter the words that have these runs, and ``left`` more letters in no longer ones."""
        cdef int j, run, descents, n = self.n, W = self.W, terms = n - left - runs + 1
        cdef u64* following = product + n * W
        cdef const u64* factor
        cdef u64 full_key = key << left  # with runs of length 1, whose prime is 2
        cdef Py_ssize_t slot = slot_of(&self.runs, full_key)
        self.runs.keys[slot], self.runs.values[slot] = full_key, self.free
        for descents in range(runs + left):
            memset(following, 0, 8 * W)
            for j in range(terms):
                add_product(following, product + j * W, self.weights + (descents + j) * W, W)
            for j in range(W - 1):
                self.free[j] = load2(following + j) >> twos
            self.free += W - 1
        for run in range(2, min(left, longest) + 1):
            memset(following, 0, 8 * W * n)
            factor = self.polynomials + run * n * W
            for j in range(run):
                add_multiple(following + j * W, factor + j * W, product, terms, W)
            self.tabulate(
                following, left - run, run, runs + 1, key * self.runs.primes[run],
                twos + self.twos[run],
            )

    def words(self, DenseBlock block):
        """Return the readable words of a block."""
        cdef Runs runs = self.runs
        cdef bytearray cells = bytearray(8 * runs.L * block.readable)
        cdef int left[64]
        cdef int a
        runs.out, runs.end = cells_of(cells), cells_of(cells) + runs.L * block.readable
        runs.left, runs.letters = left, len(block.content)
        for a in range(runs.letters):
            left[a] = block.content[a]
        with nogil:
            for a in range(runs.letters):
                fill(&runs, a, self.n, 1, 0)
        return cells
