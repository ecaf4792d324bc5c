"""A product of exponentials with rational coefficients, and what its shape tells."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from math import factorial, gcd, lcm, log2
from typing import Any, NamedTuple

from .._kernel.brackets import Terms, Word, collect, expand
from .._kernel.numbers import log_denominator

Exponent = tuple[tuple[Word, Fraction], ...]


class Product(NamedTuple):
    """exp(E1) exp(E2) ..., where each exponent is a right-nested spelling."""

    letters: int
    exponents: tuple[Exponent, ...]

    def denominator(self, degree: int) -> int:
        """Return a common denominator of that degree of the logarithm, in every basis.

        It has spare factors of 2, so that dividing by k <= degree needs only odd inverses.
        """
        twos = 1 << (degree.bit_length() - 1)
        rest = log_denominator(degree) // factorial(degree)
        return int(factorial(degree) * lcm(rest, twos) * integral(self)[0] ** degree)

    def is_odd(self) -> bool:
        """Return whether the logarithm has odd degrees only, as for a palindrome."""
        return is_odd([dict(exponent) for exponent in self.exponents])

    def conjugation(self) -> Fraction | None:
        """Return c if this is exp((1 - c) X) exp(Y) exp(c X), a conjugate of exp(X) exp(Y)."""
        y: Exponent = (((1,), Fraction(1)),)
        if self.letters != 2 or y not in self.exponents:
            return None
        c = dict(self.exponents[-1]).get((0,), Fraction(0))
        return c if self == product(2, [{(0,): 1 - c}, dict(y), {(0,): c}]) else None

    def growth(self) -> float:
        """Return log2 of a rate per degree at which the coefficients of words are bounded."""
        scale, exponents = integral(self)
        sizes: dict[int, int] = {}
        for exponent in exponents:
            for word, c in exponent.items():
                sizes[len(word)] = sizes.get(len(word), 0) + abs(c)
        rates = [log2(size * len(sizes)) / degree for degree, size in sizes.items()]
        return max(rates, default=0.0) - log2(scale)


def is_odd(exponents: Sequence[Mapping[Word, Any]]) -> bool:
    """Return whether a product is a palindrome of odd brackets, whose logarithm has no others."""
    odd = all(len(word) % 2 for exponent in exponents for word in exponent)
    return odd and list(exponents) == list(reversed(exponents))


def leading_scalars(exponents: Sequence[Mapping[Word, Any]]) -> dict[int, Any]:
    """Return the first coefficient of each letter that stands alone in some exponent."""
    return {w[0]: c for exponent in reversed(exponents) for w, c in exponent.items() if len(w) == 1}


def merged(exponents: Iterable[Mapping[Word, Any]]) -> list[Terms]:
    """Drop zero exponents, and add up neighbours that are multiples of one bracket."""
    kept: list[Terms] = []
    for exponent in exponents:
        terms = collect(exponent.items())
        if kept and len(terms) == 1 and terms.keys() == kept[-1].keys():
            terms = collect([*kept.pop().items(), *terms.items()])
        if terms:
            kept.append(terms)
    return kept


def product(letters: int, exponents: Iterable[Mapping[Word, Fraction | int]]) -> Product:
    """Return the product of the exponentials of these spellings, in a standard form."""
    return Product(
        letters,
        tuple(tuple(sorted((w, Fraction(c)) for w, c in e.items())) for e in merged(exponents)),
    )


@lru_cache(maxsize=8)
def plain_product(letters: int) -> Product:
    """Return exp(X1) ... exp(Xn)."""
    return product(letters, [{(a,): 1} for a in range(letters)])


def symmetric_product(letters: int) -> Product:
    """Return exp(X1/2) ... exp(Xn) ... exp(X1/2)."""
    half: list[Terms] = [{(a,): Fraction(1, 2)} for a in range(letters)]
    return product(letters, half + half[::-1])


@lru_cache(maxsize=8)
def integral(given: Product) -> tuple[int, list[dict[Word, int]]]:
    """Return D, and the exponents in words with each letter times D, which makes them integral."""
    scale = 1
    for word, c in sorted((t for e in given.exponents for t in e), key=lambda t: len(t[0])):
        scale *= c.denominator // gcd(c.denominator, scale ** len(word))
    return scale, [expand({w: int(c * scale ** len(w)) for w, c in e}) for e in given.exponents]
