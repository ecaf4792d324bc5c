from libc.stdint cimport uint32_t as u32

cdef struct Unknown:
    u32 rank  # of its basis word
    u32 position  # where elimination leaves its Lyndon coordinate
    bint negated  # whether its diagonal entry is -1
    float height


cdef class Unknowns:
    cdef readonly bytes basis
    cdef Py_ssize_t count
    cdef Unknown* unknown
    cdef bytes swaps
    cdef list keep
