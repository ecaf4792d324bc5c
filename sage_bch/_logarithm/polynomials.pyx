# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Integer polynomials whose terms fit in machine words, as scalars for ``Subwords``.

A logarithm with symbols adds and scales small polynomials millions of times, and this is ten
times quicker at it than Singular. The caller packs the exponents of a monomial into 128 bits, with
room for their sums. A coefficient that outgrows 128 bits raises ``OverflowError``.
"""

cimport cython
from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.stdlib cimport free, malloc, realloc
from libc.string cimport memcpy

from .._runtime.interrupt import check

cdef extern from *:
    """
    typedef __int128 bch_i128;
    /* Whether a * b overflows. Clang's own test needs a library that Linux does not link. */
    static inline int bch_product_overflows(bch_i128 a, bch_i128 b, bch_i128* out) {
        double size = 0;
        if (a != (long long)a || b != (long long)b) size = (double)a * (double)b;
        *out = (bch_i128)((unsigned __int128)a * (unsigned __int128)b);
        return size > 0x1p126 || size < -0x1p126;
    }
    """
    ctypedef long long i128 "bch_i128"
    bint product_overflows "bch_product_overflows"(i128 a, i128 b, i128* out) nogil
    bint sum_overflows "__builtin_add_overflow"(i128 a, i128 b, i128* out) nogil

cdef struct Term:
    i128 monomial
    i128 coefficient


cdef i128 from_int(value) except? -1:
    cdef int large
    cdef i128 result = PyLong_AsLongLongAndOverflow(value, &large)
    cdef bytes data
    if large:
        data = value.to_bytes(16, "little", signed=True)
        memcpy(&result, <const char*>data, 16)
    return result


cdef object to_int(i128 value):
    if value == <long long>value:
        return <long long>value
    return int.from_bytes((<const char*>&value)[:16], "little", signed=True)


cdef Polynomial empty(Py_ssize_t room):
    cdef Polynomial p = Polynomial.__new__(Polynomial)
    p.term = <Term*>malloc(sizeof(Term) * (room + 1))
    if p.term == NULL:
        raise MemoryError
    return p


cdef Polynomial combined(Polynomial a, Term factor, Polynomial b):
    """Return a + factor * b, by merging their terms."""
    cdef Polynomial p = empty(a.size + b.size)
    cdef Py_ssize_t i = 0, j, size = 0
    cdef bint overflow = False
    cdef Term t
    for j in range(b.size):
        t.monomial = b.term[j].monomial + factor.monomial
        overflow |= product_overflows(b.term[j].coefficient, factor.coefficient, &t.coefficient)
        while i < a.size and a.term[i].monomial < t.monomial:
            p.term[size] = a.term[i]
            i, size = i + 1, size + 1
        if i < a.size and a.term[i].monomial == t.monomial:
            overflow |= sum_overflows(t.coefficient, a.term[i].coefficient, &t.coefficient)
            i += 1
        if t.coefficient != 0:
            p.term[size] = t
            size += 1
    if overflow:
        raise OverflowError
    memcpy(p.term + size, a.term + i, sizeof(Term) * (a.size - i))
    p.size = size + a.size - i
    cdef Term* smaller = <Term*>realloc(p.term, sizeof(Term) * (p.size + 1))
    if smaller != NULL:
        p.term = smaller
    if p.size > 100_000:
        check()
    return p


cdef Polynomial multiplied(const Term* factors, Py_ssize_t count, Polynomial b):
    """Return the sum of ``count`` terms times b, by halves."""
    cdef Py_ssize_t half = count // 2
    if count <= 1:
        return combined(ZERO, factors[0], b) if count else ZERO
    cdef Polynomial first = multiplied(factors, half, b)
    if count == 2:
        return combined(first, factors[1], b)
    return combined(first, Term(0, 1), multiplied(factors + half, count - half, b))


@cython.final
cdef class Polynomial:
    """The sum of pairs of a packed monomial and an integer. An integer may multiply it."""

    cdef Term* term  # in ascending order of monomials, and none zero
    cdef Py_ssize_t size

    def __init__(self, list terms):
        cdef Polynomial p = empty(len(terms))
        self.term, p.term = p.term, self.term
        self.size = 0
        for monomial, coefficient in sorted(terms):
            if coefficient:
                self.term[self.size] = Term(from_int(monomial), from_int(coefficient))
                self.size += 1

    def __dealloc__(self):
        free(self.term)

    def terms(self):
        """Return the pairs of a packed monomial and its coefficient."""
        cdef Py_ssize_t i
        return [
            (to_int(self.term[i].monomial), to_int(self.term[i].coefficient))
            for i in range(self.size)
        ]

    def __bool__(self):
        return self.size > 0

    def __neg__(self):
        return combined(ZERO, Term(0, -1), self)

    def __add__(self, Polynomial other not None):
        return combined(self, Term(0, 1), other)

    def __sub__(self, Polynomial other not None):
        return combined(self, Term(0, -1), other)

    def __mul__(self, other):
        if type(other) is not Polynomial:
            return combined(ZERO, Term(0, from_int(other)), self)
        cdef Polynomial few = self, many = other
        if few.size > many.size:
            few, many = many, few
        return multiplied(few.term, few.size, many)


cdef Polynomial ZERO = empty(0)
