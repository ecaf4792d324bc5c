# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Fills a two-letter block with coefficients that depend on the lengths of runs alone.

The words are walked in lexicographic order, one run at a time. The multiset of a word's run
lengths is coded as a product of primes, which is its key in a hash table of the coefficients.
"""

from .._kernel.lattice cimport Block, spend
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


def words_by_runs(Block block, list primes, dict coefficients, int limbs):
    """Return the readable words of a two-letter block whose coefficients depend on runs alone.

    The key of a word in ``coefficients`` is the product of ``primes[length]`` over its runs.
    """
    cdef Runs runs
    cdef int i, first = block.content[0], second = block.content[1]
    cdef int bits = len(coefficients).bit_length() + 2
    cdef Py_ssize_t slot, slots = (1 << bits) + len(coefficients)
    cdef bytearray cells = bytearray(8 * limbs * block.readable)
    cdef bytearray keys = bytearray(8 * slots), values = bytearray(8 * limbs * slots)
    cdef bytearray factors = bytearray(8 * len(primes))
    for i in range(len(primes)):
        cells_of(factors)[i] = primes[i]
    runs = Runs(
        cells_of(cells), cells_of(cells) + limbs * block.readable,
        cells_of(factors), cells_of(keys), cells_of(values), 64 - bits, limbs, 0,
    )
    for key, value in coefficients.items():
        slot = slot_of(&runs, key)
        cells_of(keys)[slot] = key
        from_int(cells_of(values) + slot * limbs, value, limbs)
    with nogil:
        fill(&runs, first, second, False, 1)
    return cells
