from libc.stdint cimport uint32_t as u32

from .lattice cimport Buffer, Lattice
from .limbs cimport u64


cdef class Shifter:
    cdef int L
    cdef bint recording
    cdef Buffer additions  # what is recorded: pairs of positions
    cdef Py_ssize_t work
    cdef u64* end  # of the cells that are being shifted
    cdef Buffer lists  # pairs of offsets from the first cell of a small state
    cdef Buffer spans  # for each state of a large array, its part of `lists`
    cdef u64* listing  # the first cell of the small state whose additions are being listed
    cdef int rewrite(self, Lattice* lattice, u64* cells, Py_ssize_t size, int k) except -1 nogil
    cdef int replay(self, Lattice* lattice, u64* cells, Py_ssize_t s, int p, int k) except -1 nogil
    cdef int add_pairs(self, u64* cells, const u32* pairs, Py_ssize_t count) except -1 nogil
    cdef int shift(self, Lattice* lattice, u64* cells, Py_ssize_t s, int p, int k) except -1 nogil
