# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The bijection from Lyndon words to right-nested basis words (Chibrikov, J. Algebra 302, 2006).

With a the smallest letter, a Lyndon word starts with a v, where v has no a. It is cut into
pieces (a v)^r a u, with u the shortest prefix of a run that exceeds v, and single letters.
The pieces form a shorter Lyndon word, which is rearranged in turn. Its last piece then gives
up its leading a v, which is appended in reverse.
"""


cdef int rearrange(const int* lyndon, int n, int* positions, int* scratch) noexcept nogil:
    """List the positions of ``lyndon`` in the order of its basis word.

    Return the coefficient, 1 or -1, of the left-factorised Lyndon bracket in that word.
    """
    cdef int a = lyndon[0], head = 1, pieces = 0, longs = 0, i = 0, j, k, sign
    cdef int* start = scratch
    cdef int* letters = start + n + 1  # one for each piece, in the order of the pieces
    cdef int* order = letters + n
    cdef int* keys = order + n  # of the pieces that start with a
    while head < n and lyndon[head] != a:
        head += 1
    if head == n:
        for i in range(n):
            positions[i] = n - 1 - i
        return 1 if n & 1 else -1
    while i < n:
        start[pieces], letters[pieces] = i, lyndon[i]
        if lyndon[i] == a:
            j = 0
            while lyndon[i] == lyndon[j]:
                i += 1
                j = j + 1 if j + 1 < head else 0
            # A piece follows a v a v ... until its last letter is greater, so longer ones are less.
            order[longs], keys[longs] = pieces, lyndon[i] - ((i - start[pieces]) << 16)
            longs += 1
        i, pieces = i + 1, pieces + 1
    start[pieces] = n
    for i in range(longs):
        k = a
        for j in range(longs):
            k -= keys[j] > keys[i]
        letters[order[i]] = k
    sign = rearrange(letters, pieces, order, order + pieces)
    k = 0
    for i in range(pieces):
        for j in range(start[order[i]] + (head if i == pieces - 1 else 0), start[order[i] + 1]):
            positions[k] = j
            k += 1
    for j in range(head):
        positions[n - 1 - j] = start[order[pieces - 1]] + j
    return -sign if head & 1 else sign


def basis_word(tuple lyndon):
    """Return the basis word of a word that is Lyndon when the last letter is the smallest."""
    cdef int i, n = len(lyndon)
    cdef bytearray store = bytearray(sizeof(int) * (2 * n + scratch_size(n)))
    cdef int* word = <int*><char*>store
    for i in range(n):
        word[i] = -lyndon[i]
    rearrange(word, n, word + n, word + 2 * n)
    return tuple([lyndon[word[n + i]] for i in range(n)])
