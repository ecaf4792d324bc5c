"""When a coefficient counts as zero."""

from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

from .. import _sage
from .._errors import InputError
from .._runtime import limits
from .._scalars import radicals, rings

_UNITS = 20  # in the last place, for the sum of the rounding errors


def suited(decimals: Iterable[Decimal]) -> Fraction:
    """Return the tolerance for coefficients that were given as these decimals.

    The coarsest decimal of six digits or more sets it, or else the finest of four or five.
    Shorter ones, such as 0.125, are taken as exact. Up to 17 digits may have come from a
    double, so their places count only up to 15.
    """
    digits = [(len(d.as_tuple().digits), -int(d.as_tuple().exponent)) for d in decimals]
    long = [min(places, 15) if count <= 17 else places for count, places in digits if count >= 6]
    short = [places for count, places in digits if 4 <= count < 6]
    if not (long or short):
        return Fraction(0)
    return for_places(min(long) if long else max(short))


def for_places(places: int, factors: int = 1) -> Fraction:
    """Return the tolerance for coefficients rounded to so many places."""
    return min(max(_UNITS, factors) / Fraction(10) ** places, Fraction(1, 1000))


def given(value: Any) -> Fraction:
    """Return a tolerance that the user set."""
    try:
        if isinstance(value, str | float) or (
            isinstance(value, _sage.Element) and not value.parent().is_exact()
        ):
            number = Decimal(str(value))
            result = Fraction(number) if abs(number.adjusted()) < limits.DIGITS else None
        else:
            result = rings.fraction(rings.exact(value))
    except (InvalidOperation, ValueError, OverflowError, AttributeError):
        result = None
    if result is None or not 0 <= result < 1:
        raise InputError(
            f"the tolerance must be a number from 0 to below 1, not {limits.shown(value)}"
        )
    return result


def size(c: Any) -> Any:
    """Return the absolute value of a scalar, or of its largest coefficient if it has symbols."""
    ring = c.parent()
    if isinstance(ring, _sage.FractionField_generic):
        return size(c.numerator()) / size(c.denominator())
    if _sage.is_polynomial_ring(ring):
        return max(map(size, c.coefficients()), default=radicals.NUMBERS(0).real())
    if _sage.is_symbolic(ring) and c.variables():
        variable, unbounded = c.variables()[0], radicals.NUMBERS(_sage.Infinity).real()
        return max(unbounded if x.has(variable) else size(x) for x, _ in c.coefficients(variable))
    return abs(radicals.approximation(c))
