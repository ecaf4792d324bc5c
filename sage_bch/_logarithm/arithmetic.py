"""What a logarithm needs of its scalars, and how fractions supply it.

``_scalars.arithmetic`` supplies it for Sage's rings.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from math import prod
from typing import Any

from .._kernel.brackets import Terms, Word
from .._kernel.coordinates import rational_normal_form
from .._kernel.numbers import primes_below, random_bits
from .blocks import LARGE_BLOCK, Interpolation, word_bits
from .product import product


def cleared(
    polynomials: Sequence[Mapping[Word, Any]], denominator: Callable[[Any], Any]
) -> tuple[list[Terms], dict[int, Any]]:
    """Return polynomials without denominators, and the scalar that multiplies each letter."""
    scales: dict[int, Any] = {a: 1 for terms in polynomials for word in terms for a in word}
    scale = scales.__getitem__
    pairs = [pair for terms in polynomials for pair in terms.items()]
    for word, c in sorted(pairs, key=lambda pair: len(pair[0])):
        scales[word[0]] *= denominator(c * prod(map(scale, word)))
    scaled = [{w: c * prod(map(scale, w)) for w, c in terms.items()} for terms in polynomials]
    return scaled, scales


def integer_size(terms: Iterable[tuple[Word, int]]) -> Callable[[Word], int]:
    """Return about how many bytes an integer of a block has, given the terms of a product."""
    bits = max((c.bit_length() // len(word) for word, c in terms), default=0) + 2
    return lambda content: 32 + len(content) * (bits + len(content).bit_length()) // 8


def random_prime() -> int:
    """Return a prime between 2^61 and 2^62."""
    return next(primes_below(random_bits(61) | 1 << 61))


process_prime = cache(random_prime)


class Arithmetic:
    """The arithmetic of ``Fraction``."""

    is_rational = True  # whether the scalars are the rational numbers

    def rational(self, numerator: int, denominator: int) -> Any:
        """Return a rational number as a scalar."""
        return Fraction(numerator, denominator)

    def denominator(self, c: Any) -> int:
        """Return the denominator of a rational scalar."""
        return int(c.denominator)

    def normal_form(self, spelling: Terms) -> Terms:
        """Return the coordinates of right-nested brackets in the basis."""
        return rational_normal_form(spelling)

    def size(self, polynomials: Sequence[Mapping[Word, Any]]) -> Callable[[Word], int]:
        """Return the bytes of a scalar in each block of a logarithm, once it has no denominator."""
        return integer_size(term for terms in polynomials for term in terms.items())

    def interpolations(
        self, polynomials: Sequence[Mapping[Word, Any]], dimensions: Mapping[Word, int]
    ) -> dict[Word, Interpolation]:
        """Return how the kernel finds those blocks, given with their dimensions, that it suits."""
        large = [content for content, dimension in dimensions.items() if dimension >= LARGE_BLOCK]
        integer = product(1 + max(map(max, dimensions)), polynomials if large else [])
        return {
            c: Interpolation([integer], [[1]], 1, 1 << word_bits(integer, len(c)), self._quotient)
            for c in large
        }

    def _quotient(self, integers: list[int], divisor: int) -> Any:
        return self.rational(integers[0], divisor)

    def residues(self) -> tuple[int, Callable[[Any], int]] | None:
        """Return a random prime and a random homomorphism onto its field, if one is known."""
        prime = process_prime()
        inverse = cache(lambda denominator: pow(denominator, -1, prime))
        return prime, lambda c: c.numerator * inverse(c.denominator) % prime


FRACTIONS = Arithmetic()
