# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The rows of a series as UTF-8 text, for tables too long to write from Python."""

cimport cython
from libc.stdlib cimport free
from libc.string cimport memcpy

from .._kernel.lattice cimport Buffer, append, reserve
from .._kernel.limbs cimport cells_of, from_int, is_negative, is_zero, load2, to_int, u64, u128
from .._kernel.table cimport Part, Row

from math import gcd

from .._kernel.numbers import digits

cdef extern from *:
    int trailing_zeros "__builtin_ctzll"(u64) nogil

cpdef enum Layout:
    DAT  # i, i', i'', p, q for every row
    TSV  # degree, bracket, coefficient
    TEXT  # " + c*[a, b]" or " - c*[a, b]"


cdef bytes _digit_pairs = b"".join([b"%02d" % pair for pair in range(100)])
cdef const char* DIGIT_PAIRS = _digit_pairs


cdef inline int make_room(Buffer* buffer, size_t size) except -1 nogil:
    if buffer.used + size > buffer.capacity:
        reserve(buffer, 2 * (buffer.used + size))
    return 0


cdef inline u128 common_divisor(u128 x, u128 y) noexcept nogil:
    """Return the gcd, by Euclid's method down to one limb, and then by Stein's binary one."""
    cdef u64 a, b, gap
    cdef int twos
    while y and (x | y) >> 64:
        x, y = y, x % y
    if y == 0 or x == 0:
        return x | y
    a, b = x, <u64>y % <u64>x
    if b == 0:
        return a
    twos = trailing_zeros(a | b)
    a >>= trailing_zeros(a)
    while b:
        b >>= trailing_zeros(b)
        gap = a - b if a > b else b - a
        a, b = min(a, b), gap
    return a << twos


@cython.final
cdef class _Writer:
    cdef Buffer out, numerator, denominator
    cdef const Row* row
    cdef Py_ssize_t letters
    cdef const char* names
    cdef const u64* name_start
    cdef bint mirrored, spaced

    def __dealloc__(self):
        free(self.out.data)
        free(self.numerator.data)
        free(self.denominator.data)

    cdef inline int put(self, const char* text, size_t size) except -1 nogil:
        make_room(&self.out, size)
        memcpy(self.out.data + self.out.used, text, size)
        self.out.used += size
        return 0

    cdef inline int number(self, Buffer* out, u128 value) except -1 nogil:
        cdef char text[80]  # the digits end at 40, so that a copy of fixed length takes them all
        cdef int i, at = 40
        cdef u64 low, chunk = 10000000000000000000ULL
        while value >> 64:
            low = value % chunk
            value //= chunk
            for i in range(19):
                at -= 1
                text[at] = 48 + low % 10
                low //= 10
        low = value
        while low >= 100:
            at -= 2
            memcpy(text + at, DIGIT_PAIRS + 2 * (low % 100), 2)
            low //= 100
        memcpy(text + at - 2, DIGIT_PAIRS + 2 * low, 2)
        at -= 1 + (low >= 10)
        make_room(out, 40)
        memcpy(out.data + out.used, text + at, 40)
        out.used += 40 - at
        return 0

    cdef int field(self, u64 value) except -1 nogil:
        self.number(&self.out, value)
        return self.put("\t", 1)

    cdef int bracket(self, Py_ssize_t i) except -1 nogil:
        if i < self.letters:
            return self.put(
                self.names + self.name_start[i], self.name_start[i + 1] - self.name_start[i]
            )
        self.put("[", 1)
        self.bracket(self.row[i].right if self.mirrored else self.row[i].left)
        self.put(",", 1)
        if self.spaced:
            self.put(" ", 1)
        self.bracket(self.row[i].left if self.mirrored else self.row[i].right)
        return self.put("]", 1)

    cdef int reduce(self, const u64* value, int L, u128 denominator) except -1 nogil:
        cdef u128 size = load2(value) if L == 2 else <u128><long long>value[0]
        if is_negative(value, L):
            size = -size
        cdef u128 divisor = common_divisor(size, denominator)
        if (size | denominator) >> 64 == 0:  # where division is several times faster
            self.number(&self.numerator, <u64>size // <u64>divisor)
            return self.number(&self.denominator, <u64>denominator // <u64>divisor)
        self.number(&self.numerator, size // divisor)
        return self.number(&self.denominator, denominator // divisor)

    cdef int reduce_wide(self, value, denominator) except -1:
        divisor = gcd(value, denominator)
        cdef bytes p = digits(abs(value) // divisor).encode()
        cdef bytes q = digits(denominator // divisor).encode()
        memcpy(append(&self.numerator, len(p)), <char*>p, len(p))
        memcpy(append(&self.denominator, len(q)), <char*>q, len(q))
        return 0

    cdef inline bint is_one(self, Buffer* number) noexcept nogil:
        return number.used == 1 and number.data[0] == 49

    cdef int fraction(self) except -1 nogil:
        self.put(self.numerator.data, self.numerator.used)
        if not self.is_one(&self.denominator):
            self.put("/", 1)
            self.put(self.denominator.data, self.denominator.used)
        return 0

    cdef int line(self, Layout layout, Py_ssize_t i, int degree, bint negative) except -1 nogil:
        if layout == TEXT:
            self.put(" - " if negative else " + ", 3)
            if not (self.is_one(&self.numerator) and self.is_one(&self.denominator)):
                self.fraction()
                self.put("*", 1)
            return self.bracket(i)
        if layout == DAT:
            self.field(i + 1)
            self.field(self.row[i].left + 1)
            self.field(self.row[i].right + (degree > 1))
        else:
            self.field(degree)
            self.bracket(i)
            self.put("\t", 1)
        if negative:
            self.put("-", 1)
        if layout == DAT:
            self.put(self.numerator.data, self.numerator.used)
            self.put("\t", 1)
            self.put(self.denominator.data, self.denominator.used)
        else:
            self.fraction()
        return self.put("\n", 1)


def write(Part part, Py_ssize_t begin, Py_ssize_t end, Layout layout, names):
    """Return the rows ``begin`` to ``end`` of ``part``.

    Outside ``DAT``, Hall brackets are mirrored, as Sage writes them.
    """
    cdef _Writer w = _Writer()
    cdef list encoded = [name.encode() for name in names]
    cdef bytes joined = b"".join(encoded)
    cdef bytearray starts = bytearray(8 * (len(encoded) + 1))
    cdef int L = part.limbs
    cdef bint narrow = L <= 2 and part.denominator.bit_length() <= 128, zero, flipped
    cdef u64 denominator[2]
    cdef const u64* value
    cdef Py_ssize_t i, first = part.table.start[part.degree]
    for i in range(len(encoded)):
        cells_of(starts)[i + 1] = cells_of(starts)[i] + len(encoded[i])
    w.row, w.letters, w.names, w.name_start = part.table.row, len(encoded), joined, cells_of(starts)
    w.mirrored, w.spaced = part.table.basis == "hall" and layout != DAT, layout == TEXT
    flipped = w.mirrored and part.degree % 2 == 0
    from_int(denominator, part.denominator, 2)
    with nogil:
        reserve(&w.out, 0)
        for i in range(begin, min(end, part.size)):
            value = part.values + i * L
            zero = is_zero(value, L)
            if zero and layout != DAT:
                continue
            w.numerator.used = w.denominator.used = 0
            if zero:
                w.number(&w.numerator, 0)
                w.number(&w.denominator, 1)
            elif narrow:
                w.reduce(value, L, load2(denominator))
            else:
                with gil:
                    w.reduce_wide(to_int(value, L), part.denominator)
            w.line(layout, first + i, part.degree, is_negative(value, L) != flipped)
    return w.out.data[:w.out.used]
