"""What a logarithm needs of its scalars, for Sage's rings.

A block with few monomials goes to the kernel, by ``interpolation``. For the others, a product is
brought to the simplest scalars that hold it, by multiplying its letters by integers: from rationals
to integers, and from polynomials to those in machine words. Any other ring does its own arithmetic.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from math import lcm, prod
from operator import mul
from typing import TypeAlias

from .. import _sage
from .._kernel.brackets import Terms, Word
from .._kernel.coordinates import normal_form
from .._kernel.numbers import random_bits
from .._logarithm.arithmetic import (
    Arithmetic,
    Numerators,
    cleared,
    process_prime,
    random_prime,
)
from .._logarithm.blocks import Interpolation
from .._logarithm.polynomials import Polynomial
from .._sage import QQ, ZZ, Ring, Scalar
from . import linear_maps, sizes, towers
from .interpolation import Polarised, is_polarisable

_LARGE_BLOCK = 40  # the dimension from which a block may be interpolated
_MONOMIAL_BITS = 127
_MAX_FIELD_DEGREE = 4  # above which the unreduced powers cost more than they save
Homomorphism: TypeAlias = tuple[int, Callable[[Scalar], int]]  # onto the field of a prime


def _terms(c: Scalar) -> Iterator[tuple[tuple[int, ...], Scalar]]:
    """Yield the rational terms of a polynomial. The last power is that of the field's generator."""
    for powers, coefficient in zip(sizes.powers_of(c), c.coefficients(), strict=True):
        yield from (((*powers, k), x) for k, x in enumerate(coefficient.list()) if x)


def _denominator(c: Scalar) -> int:
    return lcm(*(int(x.denominator()) for _, x in _terms(c)))


def _unpacker(ring: Ring, shifts: dict[int, int], bits: int) -> Callable[[Polynomial], Scalar]:
    field, symbols, mask = ring.base_ring(), ring.ngens(), (1 << bits) - 1
    is_multivariate = isinstance(ring, _sage.MPolynomialRing_base)
    generator_power = cache(lambda k: field.gen() ** k)

    @lru_cache(maxsize=1 << 16)
    def unpacked(monomial: int) -> tuple[object, int]:
        powers = [0] * (symbols + 1)
        for i, shift in shifts.items():
            powers[i] = (monomial >> shift) & mask
        return tuple(powers[:-1]) if is_multivariate else powers[0], powers[-1]

    def polynomial(c: Polynomial) -> Scalar:
        if field is QQ:
            return ring({unpacked(monomial)[0]: x for monomial, x in c.terms()})
        coefficients: dict[object, Scalar] = {}
        for monomial, x in c.terms():
            key, k = unpacked(monomial)
            term = generator_power(k) * ZZ(x)
            coefficients[key] = coefficients[key] + term if key in coefficients else term
        return ring(coefficients)

    return polynomial


def packed(
    polynomials: Sequence[Mapping[Word, Scalar]], ring: Ring, prec: int, unpacked: Numerators
) -> Numerators:
    """Return numerators in machine words if the scalars allow it, or else ``unpacked``.

    The powers of the symbols lie side by side in one integer. The generator of a number field of
    coefficients is one more symbol, whose powers are reduced only on the way back.
    """
    field = ring.base_ring()
    is_small = towers.is_number_field(field) and field.degree() <= _MAX_FIELD_DEGREE
    if not (_sage.is_polynomial_ring(ring) and (field is QQ or is_small)):
        return unpacked
    scaled, scales = cleared(polynomials, _denominator)
    terms = sizes.terms_of(scaled)
    powers = {powers for _, c in terms for powers, _ in _terms(c)}
    used = sorted({i for monomial in powers for i, k in enumerate(monomial) if k})
    growth = int(field.degree()) - 1  # of the power of the generator, for each letter
    bits = max(sizes.highest_power(terms, prec), growth * prec).bit_length()
    if bits * len(used) > _MONOMIAL_BITS:
        return unpacked
    shifts = {i: bits * k for k, i in enumerate(used)}
    unpack = _unpacker(ring, shifts, bits)

    def pack(c: Scalar) -> Polynomial:
        return Polynomial([(sum(p[i] << shifts[i] for i in used), int(x)) for p, x in _terms(c)])

    def restore(content: Word, block: Terms, divisor: int) -> Terms:
        unit = 1 / field(divisor * prod(scales[a] for a in content))
        return {word: c * unit for word, x in block.items() if (c := unpack(x))}

    try:
        machine = [{word: pack(c) for word, c in exponent.items()} for exponent in scaled]
    except OverflowError:
        return unpacked
    monomials = sizes.monomial_count(terms)

    def size(content: Word) -> int:
        return 64 + 32 * monomials(content) * (1 + growth * len(content))

    return Numerators(machine, restore, size, unpacked.size)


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
    """The arithmetic of a Sage ring other than the symbolic one, up to degree ``prec``.

    If it ``packs`` polynomials into machine words, those may raise ``OverflowError``.
    """

    def __init__(self, ring: Ring, prec: int, packs: bool = True) -> None:
        self._ring, self._prec, self._packs = ring, prec, packs
        self.is_rational = ring is QQ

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

        unchanged = Numerators(list(map(dict, polynomials)), restore, size, size)
        return packed(polynomials, ring, self._prec, unchanged) if self._packs else unchanged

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
