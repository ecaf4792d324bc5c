# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""Runs the sums of a tape in doubles, with their derivatives by every unknown (forward mode)."""

cimport cython

ctypedef fused number:
    double
    double complex


@cython.final
cdef class Sums:
    """Step s is the sum of factors[t] times steps left[t] and right[t], for t from starts[s] on.

    A step with no terms is left as it is. ``values`` has one number for each step and ``slopes``
    a row of them, where a complex number takes two doubles.
    """

    cdef const int[::1] starts, left, right
    cdef const double[::1] factors
    cdef double[::1] values
    cdef double[:, ::1] slopes
    cdef bint is_complex

    def __cinit__(self, starts, left, right, factors, values, slopes):
        self.starts, self.left, self.right, self.factors = starts, left, right, factors
        self.values, self.slopes = values.view("d"), slopes.view("d")
        self.is_complex = values.dtype.kind == "c"

    def run(self, Py_ssize_t first, Py_ssize_t last, bint with_slopes):
        """Compute the steps from ``first`` to before ``last``."""
        cdef Py_ssize_t width = self.slopes.shape[1] if with_slopes else 0
        cdef double* values = &self.values[0]
        cdef double* slopes = &self.slopes[0, 0]
        with nogil:  # one pass is short, and Ctrl-C is seen in the Python between two
            if self.is_complex:
                width >>= 1
                _run(self, <double complex*>values, <double complex*>slopes, width, first, last)
            else:
                _run(self, values, slopes, width, first, last)


cdef void _run(
    Sums sums, number* values, number* slopes, Py_ssize_t width, Py_ssize_t first, Py_ssize_t last
) noexcept nogil:
    cdef Py_ssize_t step, term, j, u, v
    cdef number total, left, right
    cdef number* row
    for step in range(first, last):
        if sums.starts[step] == sums.starts[step + 1]:
            continue
        total, row = 0, slopes + step * width
        for j in range(width):
            row[j] = 0
        for term in range(sums.starts[step], sums.starts[step + 1]):
            u, v = sums.left[term], sums.right[term]
            left, right = sums.factors[term] * values[u], sums.factors[term] * values[v]
            total = total + left * values[v]
            for j in range(width):
                row[j] = row[j] + left * slopes[v * width + j] + right * slopes[u * width + j]
        values[step] = total
