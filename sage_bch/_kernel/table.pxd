from libc.stdint cimport uint32_t as u32

from .limbs cimport u64

cdef struct Row:
    u32 left
    u32 right

cdef class Table:
    cdef readonly str basis
    cdef readonly int letters
    cdef readonly int degree
    cdef int bits
    cdef Py_ssize_t start[66]
    cdef Row* row
    cdef u64* code
    cdef list keep
    cdef int list_pairs(self, int n, bint hall) except -1 nogil
    cdef int list_right_nested(self, int n) except -1 nogil

cdef class Part:
    cdef readonly Table table
    cdef readonly int degree
    cdef readonly int limbs
    cdef readonly object denominator
    cdef readonly Py_ssize_t size
    cdef bytearray store
    cdef u64* values
