# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Fills a two-letter block with coefficients that depend on the lengths of runs alone.

The words are walked in lexicographic order, one run at a time. The multiset of a word's run
lengths is coded as a product of primes, which is its key in a hash table of the coefficients.
"""

from .._kernel.lattice cimport Block, allocate, spend
from .._kernel.limbs cimport assign, cells_of, from_int, u64

cdef struct Runs:
    u64* out
    const u64* end
    const u64* primes
    const u64* keys
    const u64* values
    int shift
    int L
    Py_ssize_t work


cdef inline Py_ssize_t slot_of(const Runs* runs, u64 key) noexcept nogil:
    cdef Py_ssize_t slot = (key * <u64>0x9E3779B97F4A7C15) >> runs.shift
    while runs.keys[slot] and runs.keys[slot] != key:
        slot += 1
    return slot


cdef int fill(Runs* runs, int own, int other, bint ascending, u64 key) except -1 nogil:
    """Write the words that go on with a run of the letter of which ``own`` are left."""
    cdef int i, run
    for i in range(own):
        if runs.out == runs.end:
            break
        run = i + 1 if ascending else own - i
        if run == own:
            assign(
                runs.out,
                runs.values + runs.L * slot_of(runs, key * runs.primes[run] * runs.primes[other]),
                runs.L,
            )
            runs.out += runs.L
        else:
            fill(runs, other, own - run, not ascending, key * runs.primes[run])
    if own > 8:
        spend(&runs.work, 1000)
    return 0


cdef class RunTable:
    """The ``coefficients`` of the words of one degree, in integers of ``limbs`` limbs.

    The key of a word is the product of ``primes[length]`` over its runs.
    """

    cdef Runs runs
    cdef list keep

    def __cinit__(self, list primes, dict coefficients, int limbs):
        cdef int i, bits = len(coefficients).bit_length() + 2
        cdef Py_ssize_t slot, slots = (1 << bits) + len(coefficients)
        self.keep = []
        cdef u64* factors = <u64*>allocate(self.keep, 8 * len(primes))
        cdef u64* keys = <u64*>allocate(self.keep, 8 * slots)
        cdef u64* values = <u64*>allocate(self.keep, 8 * limbs * slots)
        for i in range(len(primes)):
            factors[i] = primes[i]
        self.runs = Runs(NULL, NULL, factors, keys, values, 64 - bits, limbs, 0)
        for key, value in coefficients.items():
            slot = slot_of(&self.runs, key)
            keys[slot] = key
            from_int(values + slot * limbs, value, limbs)

    def words(self, Block block):
        """Return the readable words of a two-letter block."""
        cdef Runs runs = self.runs
        cdef int first = block.content[0], second = block.content[1]
        cdef bytearray cells = bytearray(8 * runs.L * block.readable)
        runs.out, runs.end = cells_of(cells), cells_of(cells) + runs.L * block.readable
        with nogil:
            fill(&runs, first, second, False, 1)
        return cells
