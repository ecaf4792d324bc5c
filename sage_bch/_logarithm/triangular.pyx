# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The right-nested coordinates of a block, from the coefficients of its Lyndon words alone.

Chibrikov's bijection pairs the Lyndon words with the basis. In the order of the Lyndon words,
the matrix of their coefficients in the basis is a lower times an upper triangular matrix of
integers, with diagonals +-1. So the coordinates follow by two substitutions, in any ring.
"""

cimport cython

from .._errors import CheckError
from .._kernel.chibrikov import basis_word
from .._runtime.interrupt import check
from .subwords import Subwords


cdef int extend(list word, int period, list left, int length, list found) except -1:
    """List the Lyndon words that go on from a prefix with this period, by Duval's rule."""
    cdef int a, repeated
    if len(word) == length:
        if period == length:
            found.append(tuple(word))
        return 0
    repeated = word[len(word) - period]
    for a in range(repeated, -1, -1):
        if left[a]:
            left[a] -= 1
            word.append(a)
            extend(word, period if a == repeated else len(word), left, length, found)
            word.pop()
            left[a] += 1
    return 0


cdef int subtract(list vector, list column, multiple) except -1:
    """Subtract a multiple of a sparse column, which alternates positions and integers."""
    cdef Py_ssize_t i, at
    for i in range(0, len(column), 2):
        at = column[i]
        term = multiple * column[i + 1]
        vector[at] = -term if vector[at] is None else vector[at] - term
    return 0


cdef list sparse(list vector, Py_ssize_t start, Py_ssize_t stop):
    return [x for i in range(start, stop) if vector[i] for x in (i, vector[i])]


@cython.final
cdef class Triangular:
    """The block with ``counts[a]`` times the letter ``a``, where the last letter is the smallest."""

    cdef readonly list words, basis
    cdef list lower, upper, negated

    def __cinit__(self, tuple counts):
        cdef Py_ssize_t j, size
        left = list(counts)
        left[len(counts) - 1] -= 1
        self.words, self.lower, self.upper, self.negated = [], [], [], []
        extend([len(counts) - 1], 1, left, sum(counts), self.words)
        self.basis, size = list(map(basis_word, self.words)), len(self.words)
        for j, entries in enumerate(Subwords(self.words).expansions(self.basis)):
            column = [None] * size
            for i, value in entries:
                column[i] = value
            self.forward(column)
            if column[j] not in (1, -1):
                raise CheckError("the right-nested basis is not triangular in this block")
            self.lower.append(sparse(column, j + 1, size))
            self.upper.append(sparse(column, 0, j))
            self.negated.append(column[j] < 0)

    cdef int forward(self, list vector) except -1:
        """Divide a vector by the columns of the lower matrix that are known."""
        cdef Py_ssize_t k
        for k in range(len(self.lower)):
            if vector[k]:
                if self.negated[k]:
                    vector[k] = -vector[k]
                subtract(vector, self.lower[k], vector[k])
            if k % 64 == 63:
                check()
        return 0

    def coordinates(self, list coefficients):
        """Return the non-zero coordinates, given a scalar or ``None`` for each of ``words``."""
        cdef list vector = list(coefficients)
        cdef Py_ssize_t j
        self.forward(vector)
        for j in range(len(vector) - 1, 0, -1):
            if vector[j]:
                subtract(vector, self.upper[j], vector[j])
                check()
        return {word: c for word, c in zip(self.basis, vector) if c}
