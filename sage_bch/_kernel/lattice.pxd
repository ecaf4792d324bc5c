from libc.stdint cimport uint64_t as u64

cdef struct Buffer:
    char* data
    size_t used
    size_t capacity

# A state is a sub-content, numbered in mixed radix: 0 is empty, `top` is the whole content.
# Among the size[s] words of state s, those that start with letter a have the ranks from
# first[s * (letters + 1) + a] up to the next entry.
cdef struct Lattice:
    int letters
    Py_ssize_t top
    Py_ssize_t* stride
    Py_ssize_t* size
    Py_ssize_t* degree
    Py_ssize_t* first
    Buffer store

cdef int reserve(Buffer* buffer, size_t size) except -1 nogil
cdef char* append(Buffer* buffer, size_t size) except NULL nogil
cdef int build(Lattice* lattice, int letters, const int* counts) except -1 nogil
cdef int poll() except -1 nogil


cdef inline Py_ssize_t* firsts(const Lattice* lattice, Py_ssize_t state) noexcept nogil:
    return lattice.first + state * (lattice.letters + 1)


cdef inline int first_letter(
    const Lattice* lattice, Py_ssize_t state, Py_ssize_t rank
) noexcept nogil:
    """Return the first letter of the word that has this rank in a state."""
    cdef const Py_ssize_t* first = firsts(lattice, state)
    cdef int a, letter = 0
    for a in range(1, lattice.letters):
        letter += first[a] <= rank
    return letter


cdef inline Py_ssize_t ranked(
    const Lattice* lattice, Py_ssize_t* state, const unsigned char* word, int length
) noexcept nogil:
    """Return what some letters add to the rank of a word, and take them from its state."""
    cdef Py_ssize_t j, rank = 0, s = state[0]
    for j in range(length):
        rank += firsts(lattice, s)[word[j]]
        s -= lattice.stride[word[j]]
    state[0] = s
    return rank


cdef inline void* allocate(list keep, Py_ssize_t size) except NULL:
    """Return ``size`` zero bytes, which live as long as the list ``keep``."""
    # Unlike a bytearray's, these pages are cleared on first use. Python shares shorter strings.
    cdef bytes data = bytes(size + 2)
    keep.append(data)
    return <char*>data


cdef inline int spend(Py_ssize_t* work, Py_ssize_t amount) except -1 nogil:
    """Count work, and every few million operations let Ctrl-C and other threads in."""
    work[0] += amount
    if work[0] > 8000000:
        work[0] = 0
        poll()
    return 0


cdef class DenseBlock:
    cdef Lattice lattice
    cdef readonly tuple content
    cdef readonly int degree
    cdef readonly Py_ssize_t size
    cdef readonly Py_ssize_t readable
    cdef Py_ssize_t rank_from(self, Py_ssize_t state, const unsigned char* word) noexcept nogil
