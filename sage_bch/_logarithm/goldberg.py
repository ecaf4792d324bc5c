"""Coefficients of single words in a logarithm, in time polynomial in their length."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import groupby, pairwise
from math import comb, factorial, prod

from .._kernel.brackets import Word
from .._kernel.numbers import primes_below
from .product import Product, integral, plain_product

RUN_KEYS = [1, *sorted(primes_below(312))]  # one prime for each run length up to 64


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
    return sum(count << width * d for d, count in enumerate(_eulerian(run)))


@cache
def _weights(degree: int) -> tuple[int, ...]:
    """Return degree! times the paper's weight of a permutation with 0, 1, ... descents."""
    return tuple((-1) ** d * factorial(d) * factorial(degree - 1 - d) for d in range(degree))


def _weigh(packed: int, descents: int, degree: int) -> int:
    width = factorial(degree).bit_length()
    total, mask = 0, (1 << width) - 1
    for weight in _weights(degree)[descents : descents + packed.bit_length() // width + 1]:
        total += weight * (packed & mask)
        packed >>= width
    return total


@lru_cache(maxsize=1 << 16)
def by_runs(runs: tuple[int, ...], descents: int) -> Fraction:
    """Return the coefficient in log(exp(X1) ... exp(Xn)) of a word with these run lengths.

    ``descents`` counts the places where a run is followed by one of a smaller letter. The sum
    over the permutations that spell the word is a product of Eulerian polynomials (Goldberg).
    """
    degree = sum(runs)
    total = _weigh(prod(_packed(run, degree) for run in runs), descents, degree)
    return Fraction(total, factorial(degree) * prod(map(factorial, runs)))


@lru_cache(maxsize=32)
def two_letter_table(degree: int) -> dict[int, int]:
    """Return the numerators of the words of log(exp(X) exp(Y)) that start with X.

    The key of a word is the product of ``RUN_KEYS`` over its runs.
    """
    table: dict[int, int] = {}
    common = plain_product(2).denominator(degree) // factorial(degree)

    def extend(left: int, longest: int, runs: int, key: int, packed: int, divisor: int) -> None:
        # The rest of the word may be runs of length 1.
        table[key << left] = _weigh(packed, (runs + left - 1) // 2, degree) * common // divisor
        for run in range(2, min(left, longest) + 1):
            longer = packed * _packed(run, degree)
            extend(left - run, run, runs + 1, key * RUN_KEYS[run], longer, divisor * factorial(run))

    extend(degree, degree, 0, 1, 1, 1)
    return table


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


def word_coefficient(word: Word, whole: Product) -> Fraction:
    """Return the coefficient of a word in the logarithm of a product."""
    n = len(word)
    if n and whole == plain_product(whole.letters):
        runs = tuple(sorted(len(list(run)) for _, run in groupby(word)))
        return by_runs(runs, sum(a > b for a, b in pairwise(word)))
    scale, exponents = integral(whole)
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
