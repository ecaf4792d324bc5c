"""What a logarithm needs of its scalars, and how fractions supply it.

``_scalars.arithmetic`` supplies it for Sage's rings.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from math import prod
from typing import Any, NamedTuple

from .._kernel.brackets import Terms, Word
from .._kernel.coordinates import rational_normal_form
from .._kernel.numbers import primes_below, random_bits
from .blocks import LARGE_BLOCK, Interpolation, word_bits
from .product import product


class Numerators(NamedTuple):
    """Polynomials in the letters, with each letter times a scalar that clears the denominators.

    Each block of their logarithm is then the true block times a scalar. A block is named by its
    content, which is its sorted word.
    """

    polynomials: list[Terms]
    restore: Callable[[Word, Terms, int], Terms]  # a block, from its content, terms and divisor
    size: Callable[[Word], int]  # the bytes of one scalar of a block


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

    def numerators(self, polynomials: Sequence[Mapping[Word, Any]]) -> Numerators:
        """Return polynomials with the scalars that are quickest to multiply."""
        scaled, scales = cleared(polynomials, self.denominator)
        integers = [{word: int(c) for word, c in terms.items()} for terms in scaled]
        size = integer_size(term for terms in integers for term in terms.items())

        def restore(content: Word, terms: Terms, divisor: int) -> Terms:
            divisor *= prod(scales[a] for a in content)
            return {word: self.rational(c, divisor) for word, c in terms.items()}

        return Numerators(integers, restore, size)

    def interpolations(
        self, polynomials: Sequence[Mapping[Word, Any]], dimensions: Mapping[Word, int]
    ) -> dict[Word, Interpolation]:
        """Return how the kernel finds those blocks, given with their dimensions, that it suits."""
        if not (large := [c for c, dimension in dimensions.items() if dimension >= LARGE_BLOCK]):
            return {}
        scaled, scales = cleared(polynomials, self.denominator)
        integer = product(len(scales), ({w: int(c) for w, c in e.items()} for e in scaled))

        def alone(content: Word) -> Interpolation:
            divisor = int(integer.denominator(len(content)) * prod(scales[a] for a in content))
            size = 1 << word_bits(integer, len(content))
            return Interpolation(
                [integer], [[1]], 1, size, lambda ks: self.rational(ks[0], divisor)
            )

        return {content: alone(content) for content in large}

    def residues(self) -> tuple[int, Callable[[Any], int]] | None:
        """Return a random prime and a random homomorphism onto its field, if one is known."""
        prime = process_prime()
        inverse = cache(lambda denominator: pow(denominator, -1, prime))
        return prime, lambda c: c.numerator * inverse(c.denominator) % prime


FRACTIONS = Arithmetic()
