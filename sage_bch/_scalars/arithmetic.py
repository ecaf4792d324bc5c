"""What a logarithm needs of its scalars, for Sage's rings.

Each product is brought to the simplest scalars that hold it, by multiplying its letters by scalars:

- to integers, if each letter's coefficients are rational multiples of one scalar;
- from a field of fractions to its numerators;
- from polynomials over ``QQ`` to those with machine integers, while they fit.

Any other ring, such as a number field, does its own arithmetic.
"""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from math import prod
from operator import mul
from typing import Any, NamedTuple, TypeAlias

from .. import _sage
from .._errors import InputError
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
from .._logarithm.polynomials import Polynomial
from .._sage import QQ, ZZ, Ring, Scalar
from . import linear_maps, rings, sizes

Homomorphism: TypeAlias = tuple[int, Callable[[Scalar], int]]  # onto the field of a prime

MAX_POWER = 2**15 - 1  # of a symbol, which Singular can hold in any number of variables


class Rescaled(NamedTuple):
    """Polynomials that are rational once some letters are divided by their ``units``."""

    polynomials: list[dict[Word, Fraction]]
    units: dict[int, Scalar]

    def multiplied(self, terms: Terms, ring: Ring) -> Terms:
        """Return terms over ``QQ`` in those letters as terms over ``ring`` in the given letters."""
        if ring is QQ:
            return terms
        unit = cache(lambda content: ring(prod(self.units.get(a, 1) for a in content)))
        return rings.tidy({w: unit(tuple(sorted(w))) * c for w, c in terms.items()}, ring)


def rescaled(polynomials: Sequence[Mapping[Word, Scalar]]) -> Rescaled | None:
    """Return polynomials as rational ones in multiples of their letters, if they are such."""
    first = {w[0]: c for terms in reversed(polynomials) for w, c in terms.items() if len(w) == 1}
    units = {a: c for a, c in first.items() if rings.fraction(c) is None}
    rational = []
    for terms in polynomials:
        ratios = {}
        for word, c in terms.items():
            divisors = [units[a] for a in word if a in units]
            if (ratio := _ratio(c, prod(divisors)) if divisors else rings.fraction(c)) is None:
                return None
            ratios[word] = ratio
        rational.append(ratios)
    return Rescaled(rational, units)


def _ratio(c: Scalar, unit: Scalar) -> Fraction | None:
    """Return c / unit if it is rational. A division is the last resort, since it may be slow."""
    parts, unit_parts = rings.components(c), rings.components(unit)
    if parts and unit_parts:
        ratio = parts[0][1] / dict(unit_parts).get(parts[0][0], 1)
        return rings.fraction(ratio) if c == ratio * unit else None
    try:
        return rings.fraction(c / unit)
    except (TypeError, ValueError, ArithmeticError, NotImplementedError):
        return None


def _homomorphism(ring: Ring) -> Homomorphism | None:
    """Return a random homomorphism from a ring onto a prime field, if one is known."""
    if ring is QQ:
        modulus = ZZ(process_prime())
        return int(modulus), lambda c: int(QQ(c) % modulus)
    if isinstance(ring, _sage.NumberField_absolute):
        return _to_root(ring)
    is_fraction_field = isinstance(ring, _sage.FractionField_generic)
    if not (is_fraction_field or _sage.is_polynomial_ring(ring)):
        return None
    base = ring.base() if is_fraction_field else ring.base_ring()
    if (inner := _homomorphism(base)) is None:
        return None
    prime, residue = inner
    if is_fraction_field:
        return prime, lambda c: residue(c.numerator()) * pow(residue(c.denominator()), -1, prime)
    point, moduli = [random_bits(61) for _ in ring.gens()], [prime] * ring.ngens()

    @cache
    def monomial(powers: tuple[int, ...]) -> Scalar:
        return ZZ(prod(map(pow, point, powers, moduli)) % prime)

    def value(c: Scalar) -> int:
        terms = map(mul, c.coefficients(), map(monomial, sizes.powers_of(c)))
        return residue(sum(terms, base.zero()))

    return prime, value


@lru_cache(maxsize=32)
def _to_root(field: Ring) -> Homomorphism:
    """Send the generator of a number field to a root of its polynomial, modulo a prime."""
    roots = []
    while not roots:
        prime = random_prime()
        residues = _sage.GF(prime, proof=False)
        roots = field.polynomial().change_ring(residues).roots(multiplicities=False)
    return prime, lambda c: int(c.polynomial().change_ring(residues)(roots[0]))


class RingArithmetic(Arithmetic):
    """The arithmetic of a Sage ring other than the symbolic one, up to degree ``prec``."""

    def __init__(self, ring: Ring, prec: int) -> None:
        self._ring, self._prec = ring, prec

    def rational(self, numerator: int, denominator: int) -> Scalar:
        """Return a rational number in the ring."""
        number = ZZ(numerator) / denominator
        return number if self._ring is QQ else self._ring(number)

    def denominator(self, c: Scalar) -> int:
        """Return the denominator of a rational number, or of a polynomial over ``QQ``."""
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
        if rational := rescaled(polynomials):
            return self._integers(rational)
        if isinstance(ring, _sage.FractionField_generic):
            return self._without_fractions(polynomials)
        if _sage.is_polynomial_ring(ring) and ring.base_ring() is QQ:
            return self._machine_polynomials(polynomials)
        return self._unchanged(polynomials)

    def require_powers(self, polynomials: Sequence[Mapping[Word, Scalar]]) -> None:
        """Refuse polynomials whose logarithm has a power of a symbol that Sage cannot hold."""
        if (power := sizes.highest_power(polynomials, self._ring, self._prec)) > MAX_POWER:
            raise InputError(
                f"degree {self._prec} of this product may hold a symbol to the power {power:,}, "
                f"and the limit is {MAX_POWER:,}"
            )

    def _integers(self, rational: Rescaled) -> Numerators:
        lifted = [rings.lifted(terms.items(), QQ) for terms in rational.polynomials]
        integers = RingArithmetic(QQ, self._prec).numerators(lifted)
        units = [((a,), unit) for a, unit in rational.units.items()]
        return integers._replace(
            restore=lambda *block: rational.multiplied(integers.restore(*block), self._ring),
            restored_size=sizes.of_products(units, self._ring),
        )

    def _without_fractions(self, polynomials: Sequence[Mapping[Word, Scalar]]) -> Numerators:
        field, ring = self._ring, self._ring.base()
        scaled, scales = cleared(polynomials, lambda c: c.denominator())
        scaled = [{word: ring(c) for word, c in terms.items()} for terms in scaled]
        arithmetic = RingArithmetic(ring, self._prec)
        arithmetic.require_powers([*scaled, {(a,): ring(c) for a, c in scales.items()}])

        def over_field(inner: Numerators) -> Numerators:
            def restore(content: Word, terms: Terms, divisor: int) -> Terms:
                scale = field(prod(scales[a] for a in content))
                return {
                    w: field(c) / scale for w, c in inner.restore(content, terms, divisor).items()
                }

            wider = inner.wider
            return inner._replace(restore=restore, wider=wider and (lambda: over_field(wider())))

        return over_field(arithmetic.numerators(scaled))

    def _unchanged(self, polynomials: Sequence[Mapping[Word, Scalar]]) -> Numerators:
        size = sizes.of_products(sizes.terms_of(polynomials), self._ring)

        def restore(content: Word, terms: Terms, divisor: int) -> Terms:
            unit = self.rational(1, divisor)
            return {word: c * unit for word, c in terms.items()}

        return Numerators(list(map(dict, polynomials)), restore, size, size)

    def _machine_polynomials(self, polynomials: Sequence[Mapping[Word, Scalar]]) -> Numerators:
        ring, unchanged = self._ring, self._unchanged(polynomials)
        scaled, scales = cleared(polynomials, self.denominator)
        powers = [power for _, c in sizes.terms_of(scaled) for power in sizes.powers_of(c)]
        used = [i for i in range(ring.ngens()) if any(power[i] for power in powers)]
        bits = sizes.highest_power(scaled, ring, self._prec).bit_length()
        if bits * len(used) > 128:
            return unchanged
        shifts = {i: bits * k for k, i in enumerate(used)}
        several = isinstance(ring, _sage.MPolynomialRing_base)

        def packed(c: Scalar) -> Polynomial:
            terms = zip(sizes.powers_of(c), c.coefficients(), strict=True)
            return Polynomial([(sum(p[i] << shifts[i] for i in used), int(x)) for p, x in terms])

        @lru_cache(maxsize=1 << 16)
        def unpacked(monomial: int) -> Any:
            power = [0] * ring.ngens()
            for i, shift in shifts.items():
                power[i] = (monomial >> shift) & ((1 << bits) - 1)
            return tuple(power) if several else power[0]

        def restore(content: Word, terms: Terms, divisor: int) -> Terms:
            unit = self.rational(1, divisor * prod(scales[a] for a in content))
            return {
                w: ring({unpacked(m): x for m, x in c.terms()}) * unit for w, c in terms.items()
            }

        try:
            machine = [{word: packed(c) for word, c in terms.items()} for terms in scaled]
        except OverflowError:
            return unchanged
        count = sizes.monomial_count(sizes.terms_of(scaled))
        return Numerators(
            machine, restore, lambda c: 64 + 32 * count(c), unchanged.size, lambda: unchanged
        )
