cdef int rearrange(const int* lyndon, int n, int* positions, int* scratch) noexcept nogil


cdef inline Py_ssize_t scratch_size(Py_ssize_t n) noexcept nogil:
    """The number of ints that ``rearrange`` needs for a word of length n."""
    return 2 * (n + 2) * (n + 2)
