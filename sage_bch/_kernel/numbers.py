"""Integers: their widths, primes, counts of words, and the denominators of a logarithm."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cache
from math import comb, factorial, gcd


def digits(n: int) -> str:
    """Return ``str(n)``, however long: Python's own conversion stops at 4300 digits."""
    return str(n) if n.bit_length() < 2000 else f"{Decimal(n):f}"


def limbs_for(bits: int) -> int:
    """Return the limbs that hold every signed integer of size at most ``2**bits``."""
    return (max(bits, 0) + 65) // 64


def multinomial(content: Sequence[int]) -> int:
    """Return the number of words with this content."""
    total, count = 0, 1
    for k in content:
        total += k
        count *= comb(total, k)
    return count


@cache
def dimension(generators: int | tuple[int, ...], degree: int) -> int:
    """Return the dimension of one degree of the free Lie algebra, by Witt's formula.

    Give the number of generators of degree 1, or the degree of each. With f(t) the sum of t^d over
    them, the coefficient of t^n in t f'/(1 - f) is the sum of d dim(d) over the divisors d of n.
    """
    counts = Counter(generators if isinstance(generators, tuple) else {1: generators})
    sums = [0]
    for n in range(1, degree + 1):
        sums.append(n * counts[n] + sum(k * sums[n - d] for d, k in counts.items() if d < n))
    shorter = sum(d * dimension(generators, d) for d in range(1, degree) if degree % d == 0)
    return (sums[degree] - shorter) // degree if degree > 0 else 0


def block_dimension(content: Sequence[int]) -> int:
    """Return the dimension of one multidegree of the free Lie algebra."""
    degree, common = sum(content), gcd(*content)
    shorter = sum(
        degree // d * block_dimension([k // d for k in content])
        for d in range(2, common + 1)
        if common % d == 0
    )
    return (multinomial(content) - shorter) // degree if degree else 0


def is_prime(n: int) -> bool:
    """Return whether ``n < 2**64`` is prime. Miller-Rabin is exact there with these bases."""
    bases = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)
    if n < 2 or any(n % p == 0 for p in bases):
        return n in bases
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    for base in bases:
        x = pow(base, (n - 1) >> twos, n)
        if x != 1 and all(pow(x, 1 << k, n) != n - 1 for k in range(twos)):
            return False
    return True


def primes_below(bound: int) -> Iterator[int]:
    """Yield the primes below ``bound``, largest first."""
    return filter(is_prime, range(bound - 1, 1, -1))


def random_bits(bits: int) -> int:
    """Return a random integer that leaves the user's seeded generators alone."""
    return int.from_bytes(os.urandom(8)) >> (64 - bits)


@cache
def log_denominator(degree: int) -> int:
    """Return the lcm of all ``k * j1! * ... * jk!`` with ``j1 + ... + jk = degree``.

    These are the denominators in the logarithm of a product of exponentials. The closed form
    is Hofstätter's (Denominators of coefficients of the Baker-Campbell-Hausdorff series).
    """
    result = factorial(degree)
    for p in primes_below(degree):
        digit_sum, rest = 0, degree
        while rest:
            rest, digit = divmod(rest, p)
            digit_sum += digit
        while digit_sum >= p:
            result *= p
            digit_sum //= p
    return result
