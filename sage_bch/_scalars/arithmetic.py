"""What a logarithm needs of its scalars, for Sage's rings.

A block with few monomials goes to the kernel, by ``interpolation``. For the others, rational
numbers become integers, and any other ring does its own arithmetic.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from math import prod
from operator import mul
from typing import TypeAlias

from .. import _sage
from .._kernel.brackets import Terms, Word
from .._kernel.coordinates import normal_form
from .._kernel.numbers import random_bits
from .._logarithm.arithmetic import (
    Arithmetic,
    Numerators,
    process_prime,
    random_prime,
)
from .._logarithm.blocks import Interpolation
from .._sage import QQ, ZZ, Ring, Scalar
from . import linear_maps, sizes, towers
from .interpolation import Polarised, is_polarisable

_LARGE_BLOCK = 40  # the dimension from which a block may be interpolated
Homomorphism: TypeAlias = tuple[int, Callable[[Scalar], int]]  # onto the field of a prime


def _homomorphism(ring: Ring) -> Homomorphism | None:
    """Return a random homomorphism from a ring onto a prime field, if one is known."""
    if ring is QQ:
        modulus = ZZ(process_prime())
        return int(modulus), lambda c: int(QQ(c) % modulus)
    if towers.is_number_field(ring):
        return _to_root(ring)
    has_fractions = towers.is_fraction_field(ring)
    if not (has_fractions or _sage.is_polynomial_ring(ring)):
        return None
    base = ring.base() if has_fractions else ring.base_ring()
    if (inner := _homomorphism(base)) is None:
        return None
    prime, residue = inner
    if has_fractions:
        return prime, lambda c: residue(c.numerator()) * pow(residue(c.denominator()), -1, prime)
    point, moduli = [random_bits(61) for _ in ring.gens()], [prime] * ring.ngens()

    @lru_cache(maxsize=1 << 18)
    def monomial(powers: tuple[int, ...]) -> Scalar:
        return ZZ(prod(map(pow, point, powers, moduli)) % prime)

    def value(c: Scalar) -> int:
        terms = map(mul, c.coefficients(), map(monomial, sizes.powers_of(c)))
        return residue(sum(terms, base.zero()))

    return prime, value


@lru_cache(maxsize=32)
def _to_root(field: Ring) -> Homomorphism:
    """Send the generator of a number field to a root of its polynomial, modulo a prime."""
    roots: list[Scalar] = []
    while not roots:
        prime = random_prime()
        residues = _sage.GF(prime, proof=False)
        roots = field.polynomial().change_ring(residues).roots(multiplicities=False)
    return prime, lambda c: int(c.polynomial().change_ring(residues)(roots[0]))


class RingArithmetic(Arithmetic):
    """The arithmetic of a Sage ring other than the symbolic one."""

    def __init__(self, ring: Ring) -> None:
        self._ring, self.is_rational = ring, ring is QQ

    def rational(self, numerator: int, denominator: int) -> Scalar:
        """Return a rational number in the ring."""
        number = ZZ(numerator) / denominator
        return number if self._ring is QQ else self._ring(number)

    def denominator(self, c: Scalar) -> int:
        """Return the denominator of a rational scalar."""
        return int(c.denominator())

    def normal_form(self, spelling: Terms) -> Terms:
        """Return the coordinates of right-nested brackets in the basis."""
        return linear_maps.mapped_by_block(normal_form, spelling, self._ring)

    def residues(self) -> Homomorphism | None:
        """Return a random prime and a random homomorphism onto its field, if one is known."""
        return _homomorphism(self._ring)

    def numerators(self, polynomials: Sequence[Mapping[Word, Scalar]]) -> Numerators:
        """Return polynomials with the scalars that are quickest to multiply."""
        ring = self._ring
        if ring is QQ:
            return super().numerators(polynomials)
        size = sizes.of_products(sizes.terms_of(polynomials), ring)

        def restore(content: Word, terms: Terms, divisor: int) -> Terms:
            unit = self.rational(1, divisor)
            return {word: c * unit for word, c in terms.items()}

        return Numerators(list(map(dict, polynomials)), restore, size)

    def interpolations(
        self, polynomials: Sequence[Mapping[Word, Scalar]], dimensions: Mapping[Word, int]
    ) -> dict[Word, Interpolation]:
        """Return how the kernel finds the blocks that have more dimensions than monomials."""
        if self._ring is QQ:
            return super().interpolations(polynomials, dimensions)
        large = {c: dimension for c, dimension in dimensions.items() if dimension >= _LARGE_BLOCK}
        if not large or not is_polarisable(polynomials, self._ring):
            return {}
        polarised = Polarised(polynomials, self._ring)
        return {c: plan for c, most in large.items() if (plan := polarised.interpolation(c, most))}
