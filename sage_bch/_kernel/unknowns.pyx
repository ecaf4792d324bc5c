# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The right-nested basis of a block, beside the Lyndon brackets that it nearly is.

Chibrikov's bijection moves the letters of a Lyndon word. Many subbrackets [u, v] of its
left-factorised bracket stay together, as a factor u v of the basis word. As ad [u, v] is
ad u ad v - ad v ad u, the Lyndon bracket is the basis word, minus each word with one such factor
swapped to v u, plus further terms. The *swaps* that lead to another basis word are listed here.
Made in turn, from the right end of the words to the left, they nearly invert the change of basis.
"""

from libc.string cimport memcpy

from .chibrikov cimport rearrange, scratch_size
from .lattice cimport Block, allocate, spend


cdef inline bint is_less(const int* word, int start, int middle, int end) noexcept nogil:
    """Whether ``word[start:middle]`` is less than ``word[middle:end]``."""
    cdef int i
    for i in range(min(middle - start, end - middle)):
        if word[start + i] != word[middle + i]:
            return word[start + i] < word[middle + i]
    return middle - start < end - middle


cdef float height(const unsigned char* word, int n, int last) noexcept nogil:
    """Return how early in a word its small letters stand, in moves of its first by one place.

    The weights are fitted to the round of the iteration in which an unknown is settled.
    """
    cdef Py_ssize_t j, total = 0
    for j in range(4 * n // 5):
        total += (last - word[j]) * (4 * n - 5 * j) * (4 * n - 5 * j)
    return total / (40.0 * n * last)


cdef void rank_swaps(
    Block block, const int* lyndon, const int* order, const unsigned char* word, u32* ranks,
    int* scratch,
) noexcept nogil:
    """Set ``ranks[j]`` to 1 + the rank of the word with u v swapped, where v starts at j."""
    cdef int n = block.degree, depth = 0, start, middle, end, at, j
    cdef int* place = scratch  # of each letter of the Lyndon word in the basis word
    cdef int* stack = place + n  # the starts of the subbrackets that are not yet joined
    cdef unsigned char* swapped = <unsigned char*>(stack + n)
    cdef int together = 0  # the letters from here to `end` stay together
    for j in range(n):
        place[order[j]] = j
    for end in range(1, n + 1):
        middle = end - 1
        if middle and place[middle] != place[middle - 1] + 1:
            together = middle
        while depth and is_less(lyndon, stack[depth - 1], middle, end):
            depth -= 1
            start = stack[depth]
            if start >= together:
                at = place[start]
                memcpy(swapped, word, n)
                for j in range(middle, end):
                    swapped[at + j - middle] = word[place[j]]
                for j in range(start, middle):
                    swapped[place[j] + end - middle] = word[place[j]]
                ranks[place[middle]] = 1 + block.rank_from(block.lattice.top, swapped)
            middle = start
        stack[depth] = middle
        depth += 1


cdef class Unknowns:
    """The basis in lexicographic order, from the ``foliages`` and ``positions`` of ``record``.

    ``basis`` holds its words end to end. ``swaps`` holds the pairs ``(i, j)`` of 32-bit indices
    that stand for ``x[i] -= x[j]``, in the order in which they are to be made.
    """

    def __cinit__(self, Block block, const unsigned char* foliages, bytes positions):
        cdef int j, sign, n = block.degree, last = block.lattice.letters - 1
        cdef Py_ssize_t i, k, rank, work = 0, count = len(positions) // 4, listed = 0
        cdef const u32* position = <const u32*><char*>positions
        cdef list keep = []
        cdef int* lyndon = <int*>allocate(keep, sizeof(int) * (2 * n + scratch_size(n)))
        cdef int* order = lyndon + n
        cdef unsigned char* words = <unsigned char*>allocate(keep, n * count)
        cdef unsigned char* basis = <unsigned char*>allocate(keep, n * count)
        cdef bint* negated = <bint*>allocate(keep, sizeof(bint) * count)
        cdef u32* swapped = <u32*>allocate(keep, 4 * n * count)
        cdef u32* targets = <u32*>allocate(keep, 4 * n * count)  # by place, and then by unknown
        cdef u32* source = <u32*>allocate(keep, 4 * count)  # the Lyndon word of each unknown
        cdef u32* index = <u32*>allocate(keep, 4 * (block.size + 1))  # by rank; both count from 1
        self.count, self.keep = count, []
        self.unknown = <Unknown*>allocate(self.keep, sizeof(Unknown) * count)
        with nogil:
            for i in range(count):
                for j in range(n):
                    lyndon[j] = -<int>foliages[i * n + n - 1 - j]
                sign = rearrange(lyndon, n, order, order + n)
                # Elimination works on mirror images, which costs the sign (-1)^(n-1).
                negated[i] = sign < 0 if n % 2 else sign > 0
                for j in range(n):
                    words[i * n + j] = -lyndon[order[j]]
                index[1 + block.rank_from(block.lattice.top, words + i * n)] = 1 + i
                rank_swaps(block, lyndon, order, words + i * n, swapped + i * n, order + n)
                spend(&work, 1000)
            k = 0
            for rank in range(block.size):
                if index[1 + rank]:
                    i = source[k] = index[1 + rank] - 1
                    self.unknown[k] = Unknown(
                        rank, position[i], negated[i], height(words + i * n, n, last)
                    )
                    memcpy(basis + k * n, words + i * n, n)
                    k += 1
                    index[1 + rank] = k
            for k in range(count):
                for j in range(n):
                    targets[j * count + k] = index[swapped[<Py_ssize_t>source[k] * n + j]]
                    listed += targets[j * count + k] != 0
        cdef u32* pairs = <u32*>allocate(keep, 8 * (listed + 1))
        with nogil:
            listed = 0
            for j in range(n - 1, 0, -1):
                for k in range(count):
                    pairs[2 * listed], pairs[2 * listed + 1] = targets[j * count + k] - 1, k
                    listed += targets[j * count + k] != 0
        self.basis, self.swaps = basis[:n * count], (<char*>pairs)[:8 * listed]
