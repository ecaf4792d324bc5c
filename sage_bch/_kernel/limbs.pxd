# Two's-complement integers of L little-endian 64-bit limbs. All arithmetic wraps.

from libc.stdint cimport uint64_t as u64
from libc.string cimport memcpy

cdef extern from *:
    """
    typedef unsigned __int128 bch_u128;
    #if !defined(__BYTE_ORDER__) || __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
    #error "sage_bch needs a little-endian 64-bit machine"
    #endif
    /* Compile a loop for AVX2 as well and choose at load time, so wheels stay portable. */
    #if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
    #define BCH_VECTORISED __attribute__((target_clones("avx2", "default")))
    #else
    #define BCH_VECTORISED
    #endif
    """
    ctypedef unsigned long long u128 "bch_u128"
    void prefetch "__builtin_prefetch"(const void*) nogil


cdef inline u128 load2(const u64* a) noexcept nogil:
    cdef u128 value
    memcpy(&value, a, 16)
    return value


cdef inline void store2(u64* a, u128 value) noexcept nogil:
    memcpy(a, &value, 16)


cdef inline void assign(u64* out, const u64* a, int L) noexcept nogil:
    if L == 1:
        out[0] = a[0]
    elif L == 2:
        store2(out, load2(a))
    elif L == 3:
        memcpy(out, a, 24)
    else:
        memcpy(out, a, 8 * L)


cdef inline void add(u64* out, const u64* a, int L) noexcept nogil:
    cdef u128 carry = 0
    cdef int j
    if L == 1:
        out[0] += a[0]
    elif L == 2:
        store2(out, load2(out) + load2(a))
    elif L == 3:
        carry = load2(out) + load2(a)
        out[2] += a[2] + (carry < load2(a))
        store2(out, carry)
    else:
        for j in range(L):
            carry += <u128>out[j] + a[j]
            out[j] = <u64>carry
            carry >>= 64


cdef inline void difference(u64* out, const u64* a, const u64* b, int L) noexcept nogil:
    cdef u128 carry = 1
    cdef int j
    if L == 1:
        out[0] = a[0] - b[0]
    elif L == 2:
        store2(out, load2(a) - load2(b))
    elif L == 3:
        out[2] = a[2] - b[2] - (load2(a) < load2(b))
        store2(out, load2(a) - load2(b))
    else:
        for j in range(L):
            carry += <u128>a[j] + <u64>(~b[j])
            out[j] = <u64>carry
            carry >>= 64


cdef inline void negate(u64* a, int L) noexcept nogil:
    cdef u128 carry = 1
    cdef int j
    for j in range(L):
        carry += <u64>(~a[j])
        a[j] = <u64>carry
        carry >>= 64


cdef inline void add_product(u64* out, const u64* c, const u64* a, int L) noexcept nogil:
    cdef u128 carry
    cdef int i, j
    for i in range(L):
        if c[i]:
            carry = 0
            for j in range(L - i):
                carry += <u128>c[i] * a[j] + out[i + j]
                out[i + j] = <u64>carry
                carry >>= 64


cdef inline void add_small_product(u64* out, long long c, const u64* a, int L) noexcept nogil:
    """Add ``c * a`` to ``out``, for a signed factor of one limb."""
    cdef u128 carry = 0
    cdef int j
    if L == 1:
        out[0] += <u64>c * a[0]
    elif L == 2:
        store2(out, load2(out) + <u128>c * load2(a))
    else:
        for j in range(L):
            carry += <u128><u64>c * a[j] + out[j]
            out[j] = <u64>carry
            carry >>= 64
        if c < 0:  # it was taken for c + 2^64
            difference(out + 1, out + 1, a, L - 1)


cdef inline void add_multiple(
    u64* out, const u64* c, const u64* a, Py_ssize_t count, int L
) noexcept nogil:
    cdef Py_ssize_t i
    cdef u64 narrow
    cdef u128 wide
    if L == 1:
        narrow = c[0]
        for i in range(count):
            out[i] += narrow * a[i]
    elif L == 2:
        wide = load2(c)
        for i in range(count):
            store2(out + 2 * i, load2(out + 2 * i) + wide * load2(a + 2 * i))
    else:
        for i in range(count):
            add_product(out + i * L, c, a + i * L, L)


cdef inline bint is_zero(const u64* a, Py_ssize_t limbs) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(limbs):
        if a[j]:
            return False
    return True


cdef inline bint is_negative(const u64* a, int L) noexcept nogil:
    return a[L - 1] >> 63


cdef inline u64 hashed(u64 key, int shift) noexcept nogil:
    """Return a place in a table of 2^(64 - shift) slots, by Fibonacci hashing."""
    return (key * <u64>0x9E3779B97F4A7C15) >> shift


cdef inline u64* cells_of(bytearray data) noexcept:
    return <u64*><char*>data


cdef inline object to_int(const u64* a, int L):
    if L == 1:
        return <long long>a[0]
    return int.from_bytes((<const char*>a)[:8 * L], "little", signed=True)


cdef inline int from_int(u64* out, object value, int L) except -1:
    cdef object bits = 64 * L
    cdef bytes data = (value & ((1 << bits) - 1)).to_bytes(8 * L, "little")
    memcpy(out, <const char*>data, 8 * L)
    return 0


cdef inline u64 montgomery(u128 x, u64 prime, u64 inverse) noexcept nogil:
    # x / 2^64 modulo the prime, for x < 2^64 * prime and inverse = -1 / prime modulo 2^64.
    cdef u64 y = (x + <u128>(<u64>x * inverse) * prime) >> 64
    return y - prime if y >= prime else y


cdef inline u64 invert(u64 a, u64 prime) noexcept nogil:
    cdef long long x = 1, y = 0
    cdef u64 b = prime, q
    while b:
        q = a // b
        a, b, x, y = b, a - q * b, y, x - <long long>q * y
    return x + prime if x < 0 else x
