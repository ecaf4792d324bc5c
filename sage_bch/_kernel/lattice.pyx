# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The words of one content in lexicographic order, and the buffers that hold them.

The sub-contents of a content form a lattice, whose points are called *states*. The words of a
state that start with a letter are that letter times all words of a smaller state. So the rank of
a word is a sum of one table entry for each letter, and the words with one prefix are a slice.
"""

from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.exc cimport PyErr_CheckSignals
from libc.stdlib cimport free, realloc

from .limbs cimport add_multiple, cells_of, from_int, is_zero, to_int

from .._runtime.tasks import check

cdef extern from *:
    """
    #ifdef __GLIBC__
    #include <malloc.h>
    #define bch_keep(size) (mallopt(M_MMAP_THRESHOLD, size), mallopt(M_TRIM_THRESHOLD, 4 * (size)))
    #else
    #define bch_keep(size) (void)(size)
    #endif
    """
    void bch_keep(int size)


def keep_freed_memory():
    """Let each block reuse the pages of the one before. This changes the whole process."""
    bch_keep(1 << 25)


cdef int poll() except -1 nogil:
    with gil:
        PyErr_CheckSignals()
        check()
    return 0


cdef int reserve(Buffer* buffer, size_t size) except -1 nogil:
    cdef void* data
    if size > buffer.capacity or buffer.data == NULL:
        size = max(size + size // 4, <size_t>64)
        data = realloc(buffer.data, size)
        if data == NULL:
            raise MemoryError
        buffer.data = <char*>data
        buffer.capacity = size
    return 0


cdef char* append(Buffer* buffer, size_t size) except NULL nogil:
    reserve(buffer, buffer.used + size)
    buffer.used += size
    return buffer.data + buffer.used - size


cdef int build(Lattice* lattice, int letters, const int* counts) except -1 nogil:
    cdef Py_ssize_t states = 1, s, total, degree = 0
    cdef Py_ssize_t* digit
    cdef Py_ssize_t* first
    cdef int a
    for a in range(letters):
        states *= counts[a] + 1
    reserve(&lattice.store, sizeof(Py_ssize_t) * (2 * letters + states * (letters + 3)))
    lattice.letters = letters
    lattice.top = states - 1
    digit = <Py_ssize_t*>lattice.store.data
    lattice.stride = digit + letters
    lattice.size = lattice.stride + letters
    lattice.degree = lattice.size + states
    lattice.first = lattice.degree + states
    s = 1
    for a in range(letters):
        digit[a] = 0
        lattice.stride[a] = s
        s *= counts[a] + 1
    for s in range(states):
        first = firsts(lattice, s)
        total = 0
        for a in range(letters):
            first[a] = total
            if digit[a]:
                total += lattice.size[s - lattice.stride[a]]
        first[letters] = total
        lattice.size[s] = total if s else 1
        lattice.degree[s] = degree
        for a in range(letters):
            if digit[a] < counts[a]:
                digit[a] += 1
                degree += 1
                break
            degree -= digit[a]
            digit[a] = 0
    return 0


cdef class DenseBlock:
    """The ``size`` words with ``content[a]`` times the letter ``a``, as bytes.

    Only the first ``readable`` of them are computed and read, as they determine a Lie polynomial.
    They are those up to the word ``last``, or else those that do not start with the last letter.
    """

    def __cinit__(self, tuple content, bytes last=None):
        cdef int counts[64]
        cdef int a, letters = len(content)
        if not 2 <= letters <= 64 or min(content) < 1:
            raise ValueError(f"not the content of a block: {content}")
        for a in range(letters):
            counts[a] = content[a]
        build(&self.lattice, letters, counts)
        self.content = content
        self.degree = sum(content)
        self.size = self.lattice.size[self.lattice.top]
        self.readable = firsts(&self.lattice, self.lattice.top)[letters - 1]
        if last is not None:
            self.readable = self.rank(last) + 1

    def __dealloc__(self):
        free(self.lattice.store.data)

    cdef Py_ssize_t rank_from(self, Py_ssize_t state, const unsigned char* word) noexcept nogil:
        return ranked(&self.lattice, &state, word, self.lattice.degree[state])

    def rank(self, bytes word):
        """Return the position of ``word``, which must have this content."""
        return self.rank_from(self.lattice.top, word)

    def cells(self, terms, int limbs):
        """Return the dense array of the pairs ``(word, integer)``."""
        cdef bytearray cells = bytearray(8 * limbs * self.size)
        cdef bytes word
        for word, value in terms:
            from_int(cells_of(cells) + limbs * self.rank_from(self.lattice.top, word), value, limbs)
        return cells


def integers(bytearray cells, int limbs):
    """Return the signed integers that ``cells`` holds."""
    cdef u64* data = cells_of(cells)
    cdef Py_ssize_t i
    return [
        0 if is_zero(data + i * limbs, limbs) else to_int(data + i * limbs, limbs)
        for i in range(len(cells) // (8 * limbs))
    ]


def combination(list weights, list arrays, int limbs):
    """Return the sum of some arrays of integers, each times its weight."""
    cdef bytearray total = bytearray(len(arrays[0])), factor = bytearray(8 * limbs)
    cdef Py_ssize_t work = 0, count = len(total) // (8 * limbs)
    cdef u64* out = cells_of(total)
    cdef u64* weight = cells_of(factor)
    cdef const u64* cells
    for value, array in zip(weights, arrays):
        from_int(weight, value, limbs)
        cells = cells_of(array)
        with nogil:
            add_multiple(out, weight, cells, count, limbs)
            spend(&work, count * limbs * limbs)
    return total


def encoded(tuple alphabet, terms):
    """Return the pairs of a mapping, each word as the places of its letters in ``alphabet``."""
    cdef list pairs = []
    cdef dict places = {letter: place for place, letter in enumerate(alphabet)}
    cdef tuple word
    cdef bytes packed
    cdef Py_ssize_t j
    for word, value in terms.items():
        packed = PyBytes_FromStringAndSize(NULL, len(word))
        for j in range(len(word)):
            (<char*>packed)[j] = places[word[j]]
        pairs.append((packed, value))
    return pairs


def decoded(tuple alphabet, bytes foliages, bytearray cells, int limbs):
    """Return the non-zero cells by their words, which ``foliages`` spells in ``alphabet``."""
    cdef const u64* data = cells_of(cells)
    cdef const unsigned char* letters = foliages
    cdef Py_ssize_t i, count = len(cells) // (8 * limbs)
    cdef Py_ssize_t j, n = len(foliages) // max(count, 1)
    cdef dict terms = {}
    for i in range(count):
        if not is_zero(data + i * limbs, limbs):
            word = tuple([alphabet[letters[i * n + j]] for j in range(n)])
            terms[word] = to_int(data + i * limbs, limbs)
    return terms
