"""Coefficients of single words in a logarithm, in time polynomial in their length.

Arnal, Casas and Chiralt (2020) give a permutation of n letters with d descents the weight
(-1)^d d! (n - 1 - d)! / n!. The permutations that spell one word are counted, by their descents, by
a product of Eulerian polynomials, one for each run of equal letters: this is Goldberg's formula.
For any other product P, the coefficient is summed over the ways to cut the word into factors of
P - 1.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import groupby, pairwise
from math import comb, factorial, prod

from .._kernel.brackets import Word
from .product import Product, integral, plain_product
from .runs import RunTable

MAX_TABLE_DEGREE = 40  # a table has an entry for each partition of its degree


@cache
def _eulerian(n: int) -> tuple[int, ...]:
    """Return how many permutations of n things have 0, 1, ... descents."""
    row = [1]
    for m in range(2, n + 1):
        padded = pairwise([0, *row, 0])
        row = [(m - d) * fewer + (d + 1) * same for d, (fewer, same) in enumerate(padded)]
    return tuple(row)


@cache
def _packed(run: int, degree: int) -> int:
    """Return an Eulerian polynomial at a power of 2 that keeps all its products apart."""
    width = factorial(degree).bit_length()
    return sum(number << width * d for d, number in enumerate(_eulerian(run)))


@cache
def _weights(degree: int) -> tuple[int, ...]:
    """Return degree! times the paper's weight of a permutation with 0, 1, ... descents."""
    return tuple((-1) ** d * factorial(d) * factorial(degree - 1 - d) for d in range(degree))


@lru_cache(maxsize=1 << 16)
def by_runs(runs: tuple[int, ...], descents: int) -> Fraction:
    """Return the coefficient in log(exp(X1) ... exp(Xn)) of a word with these run lengths.

    ``descents`` counts the places where a run is followed by one of a smaller letter. The sum
    over the permutations that spell the word is a product of Eulerian polynomials (Goldberg).
    """
    degree = sum(runs)
    packed = prod(_packed(run, degree) for run in runs)
    width = factorial(degree).bit_length()
    total, mask = 0, (1 << width) - 1
    for weight in _weights(degree)[descents : descents + packed.bit_length() // width + 1]:
        total += weight * (packed & mask)
        packed >>= width
    return Fraction(total, factorial(degree) * prod(map(factorial, runs)))


@lru_cache(maxsize=32)
def two_letter_table(degree: int, sign: int, limbs: int) -> RunTable:
    """Return ``sign`` times the numerators of the words of log(exp(X) exp(Y)) that start with X."""
    common = sign * plain_product(2).denominator(degree) // factorial(degree)
    lengths = range(degree + 1)
    weights = [common * weight for weight in _weights(degree)]
    return RunTable(list(map(_eulerian, lengths)), list(map(factorial, lengths)), weights, limbs)


def _prefix_row(word: Word, start: int, exponents: Sequence[Mapping[Word, int]]) -> list[int]:
    """Return j! times the coefficient of ``word[start:start + j]`` in the product."""
    size = len(word) - start
    row = [factorial(size)] + [0] * size  # over one denominator, which makes each step exact
    for exponent in exponents:
        lengths = set(map(len, exponent))
        term = {j: c for j, c in enumerate(row) if c}
        k = 0
        while term:
            k += 1
            following: dict[int, int] = {}
            for j, c in term.items():
                for n in lengths:
                    if j + n <= size and (d := exponent.get(word[start + j : start + j + n])):
                        following[j + n] = following.get(j + n, 0) + c * d
            term = {j: c // k for j, c in following.items()}
            for j, c in term.items():
                row[j] += c
    return [c * factorial(j) // row[0] for j, c in enumerate(row)]


def word_coefficient(word: Word, product: Product) -> Fraction:
    """Return the coefficient of a word in the logarithm of a product."""
    n = len(word)
    if n and product == plain_product(product.letters):
        runs = tuple(sorted(len(list(run)) for _, run in groupby(word)))
        return by_runs(runs, sum(a > b for a, b in pairwise(word)))
    scale, exponents = integral(product)
    steps = [
        [(i + j, comb(i + j, j) * c) for j, c in enumerate(row) if j and c]
        for i, row in enumerate(_prefix_row(word, i, exponents) for i in range(n))
    ]
    power, total = [1] + [0] * n, Fraction(0)
    for k in range(1, n + 1):
        previous, power = power, [0] * (n + 1)
        for c, row in zip(previous, steps, strict=False):
            for j, d in row if c else ():
                power[j] += c * d
        total -= Fraction((-1) ** k * power[n], k)
    return Fraction(total, factorial(n) * scale**n)
