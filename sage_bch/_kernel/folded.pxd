from libc.stdint cimport uint32_t as u32

from .expansion cimport Brackets
from .lattice cimport Buffer, Lattice
from .limbs cimport u64

# The brackets that go on with one prefix of two letters.
cdef struct Branch:
    Py_ssize_t state  # of what follows the prefix
    Py_ssize_t first  # rank of the first word with the prefix
    Py_ssize_t swapped  # the same with its two letters exchanged
    Py_ssize_t offset  # of its expansion among those of all branches

# A word is cell 0 - cell 1 - cell 2 + cell 3 of the expansions of the branches.
cdef struct Sum:
    u32 cell[4]

# One word of the expansion of one bracket.
cdef struct Entry:
    Py_ssize_t cell
    long long coefficient

cdef struct Step:
    Py_ssize_t count  # of the words that are kept for this state
    Py_ssize_t inner  # cells that the expansions of the branches take
    Py_ssize_t branches
    Branch* branch
    Sum* sums
    Py_ssize_t* row  # in a small state, where the entries of each bracket start


cdef class FoldedExpander:
    cdef Lattice* lattice
    cdef Step* steps  # one for each state
    cdef Buffer entries
    cdef Py_ssize_t room  # cells of scratch space that `expand` needs
    cdef list keep
    cdef int expand(
        self, Brackets* brackets, Py_ssize_t s, u64 base, u64* out, u64* inner
    ) except -1 nogil
