from libc.stdint cimport uint32_t as u32

from .lattice cimport DenseBlock, Lattice
from .limbs cimport u64

# A sum of right-nested brackets, which an expansion reads from the first to the last.
cdef struct Brackets:
    const u64* ranks  # of their words, ascending
    const u64* values
    Py_ssize_t next, count
    Py_ssize_t work  # for `spend`
    int L


cdef inline bint comes_before(const Brackets* brackets, u64 rank) noexcept nogil:
    """Whether a bracket is left to read below this rank."""
    return brackets.next < brackets.count and brackets.ranks[brackets.next] < rank


cdef class Expander:
    cdef readonly DenseBlock block
    cdef Lattice* lattice
    cdef Py_ssize_t* start  # of each state in `rotation`
    cdef u32* rotation  # for each state, the rank of a w at the rank of w a
    cdef list keep
    cdef void rotate(self, Py_ssize_t s, int b) noexcept nogil
    cdef int expand(
        self, Brackets* brackets, Py_ssize_t s, u64 base, u64* out, u64* inner
    ) except -1 nogil
