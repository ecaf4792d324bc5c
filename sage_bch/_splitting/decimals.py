"""How exact the numbers of a method are: their last place, a tolerance, and how they print."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from .. import _sage
from .._formats.coefficients import Coefficient, plain
from .._kernel.brackets import Terms
from .._kernel.numbers import digits as all_digits
from .._sage import QQ, ZZ, Rational, Scalar
from .._scalars import floats, notation, radicals, rings, towers

_DOUBLE_DIGITS, _DOUBLE_PLACES = 17, 15  # that a double prints, and that are right
_MOST_DROPPED_ZEROS = 2
_SIMPLE_DENOMINATOR = 10**6
_BITS = 100  # of a size
_TOLERANCE_UNITS, _LOOSEST_TOLERANCE = 20, Fraction(1, 1000)


class Precision(NamedTuple):
    """The last place of rounded decimals, which is 0 for exact numbers, and a user's tolerance."""

    unit: Fraction = Fraction(0)
    tolerance: Fraction | None = None

    def is_exact(self) -> bool:
        """Return whether only zero counts as zero, with no number rounded."""
        return not (self.unit or self.tolerance)

    def has_decimals(self) -> bool:
        """Return whether the numbers are judged by their backward error."""
        return bool(self.unit) and self.tolerance is None

    def expected(self) -> Fraction:
        """Return the tolerance that the user set, or else the size of residuals that is usual."""
        if self.tolerance is not None:
            return self.tolerance
        return min(_TOLERANCE_UNITS * self.unit, _LOOSEST_TOLERANCE)

    def joined(self, other: "Precision") -> "Precision":
        """Return the precision of a method that is made of numbers of these two."""
        unit = max(self.unit, other.unit)
        if self.tolerance is None and other.tolerance is None:
            return Precision(unit)
        return Precision(unit, max(self.expected(), other.expected()))

    def beyond_tolerance(self, residual: Terms) -> Terms:
        """Return the coordinates that exceed the tolerance of the user, if there is one."""
        if not self.tolerance:
            return residual
        limit = rings.rational(self.tolerance)
        return {word: c for word, c in residual.items() if size(c) > limit}

    def written(self, c: Scalar) -> Coefficient:
        """Return a scalar as text that reads back exactly: in decimals, if it was rounded."""
        parts = gaussian_parts(c) if self.unit else None
        if parts is None or all(is_simple(x, self.unit) for x in parts):
            return notation.as_coefficient(c)
        real, imaginary = (_as_decimal(x, self.unit) for x in parts)
        return f"{real} + {imaginary}*I".replace("+ -", "- ") if parts[1] else real


EXACT = Precision()


def _digits_and_places(number: Decimal) -> tuple[int, int]:
    _, digits, exponent = number.as_tuple()
    return len(digits), -int(exponent)


def _is_exact(number: Decimal) -> bool:
    """Return whether a decimal is short, as 0.125, or a simple fraction, as 0.03125 = 1/32."""
    digits, places = _digits_and_places(number)
    return digits < 4 or (places >= 0 and Fraction(number).denominator ** 2 <= 10**places)


def last_place(decimals: Iterable[Decimal]) -> Fraction:
    """Return the unit to which a table of decimals was rounded, or 0 if all are exact.

    It is that of the coarsest decimal. But a float drops its final zeros, so a decimal that has
    fewer places and fewer digits than is usual in the table is first padded with zeros.
    """
    rounded = [
        _digits_and_places(d) for d in set(map(Decimal.copy_abs, decimals)) if not _is_exact(d)
    ]
    if not rounded:
        return Fraction(0)
    usual_digits = sorted(digits for digits, _ in rounded)[2 * len(rounded) // 3]
    usual_places = sorted(places for _, places in rounded)[len(rounded) // 3]
    coarsest = usual_places
    for digits, places in rounded:
        zeros = max(0, min(usual_digits - digits, usual_places - places))
        if zeros <= _MOST_DROPPED_ZEROS or digits < 6:
            places += zeros
        if digits <= _DOUBLE_DIGITS:  # it may be a double, whose last digits are noise
            places = min(places, max(_DOUBLE_PLACES, places - digits + _DOUBLE_PLACES))
        coarsest = min(coarsest, places)
    return Fraction(1, 10 ** max(coarsest, 1))


def of_first_release(stored: Fraction, exponents: Sequence[Terms]) -> Precision:
    """Return the precision of a method of release 0.1, whose pickles hold just one tolerance.

    That release derived it as 20 units, or as one unit for each factor. Any other was given,
    and then the last place only tells how to print.
    """
    for units in _TOLERANCE_UNITS, max(_TOLERANCE_UNITS, len(exponents)):
        unit = stored / units
        if unit.numerator == 1 and str(unit.denominator).rstrip("0") == "1":
            return Precision(unit)
    values = [rings.fraction(c) for exponent in exponents for c in exponent.values() if stored]
    ending = (x for x in values if x and ZZ(x.denominator).prime_to_m_part(10) == 1)
    return Precision(
        last_place(Decimal(x.numerator) / x.denominator for x in ending), stored or None
    )


def places_of(unit: Fraction) -> int:
    """Return the decimal places of a table with this last place."""
    return int(ZZ(unit.denominator).ndigits()) - 1


def is_simple(x: Rational, unit: Fraction) -> bool:
    """Return whether a number in a table with this last place is meant exactly, as 1/2 or 1/6."""
    denominator = x.denominator()
    if denominator.prime_to_m_part(10) > 1:
        return bool(denominator <= _SIMPLE_DENOMINATOR)
    return int(denominator) ** 2 * unit <= 1 and denominator <= _SIMPLE_DENOMINATOR


def gaussian_parts(c: Scalar) -> tuple[Rational, Rational] | None:
    """Return the real and the imaginary part of a scalar, if both are rational numbers."""
    if (value := rings.fraction(c)) is not None:
        return rings.rational(value), QQ.zero()
    try:
        real, imaginary = radicals.field_of([radicals.UNIT])(c).list()
    except (TypeError, ValueError, NotImplementedError):
        return None
    return real, imaginary


def _as_decimal(x: Rational, unit: Fraction) -> str:
    denominator = x.denominator()
    if is_simple(x, unit) or denominator.prime_to_m_part(10) > 1:
        return plain(notation.as_coefficient(x))
    places = max(denominator.valuation(2), denominator.valuation(5), places_of(unit))
    text = all_digits(int(abs(x) * 10**places)).rjust(places + 1, "0")
    return f"{'-' if x < 0 else ''}{text[:-places]}.{text[-places:]}"


def size(c: Scalar) -> Scalar:
    """Return the absolute value of a scalar, or of its largest coefficient if it has unknowns."""
    ring = c.parent()
    if ring is QQ or not towers.unknowns_in(c):
        return abs(floats.approximation(c, _BITS))
    if towers.is_fraction_field(ring):
        return size(c.numerator()) / size(c.denominator())
    if _sage.is_polynomial_ring(ring):
        if towers.holds_pi(c):
            pi = _sage.RealField(2 * _BITS).pi().exact_rational()
            c = towers.substituted(c, towers.symbols(ring) | {towers.PI: pi}, ring)
        return max(map(size, c.coefficients()))
    variable, unbounded = c.variables()[0], _sage.RealField(_BITS)(_sage.Infinity)
    return max(unbounded if x.has(variable) else size(x) for x, _ in c.coefficients(variable))
