"""Coefficients in decimals: their last place, a tolerance of the user's, and rounding."""

from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from fractions import Fraction

from .. import _sage
from .._errors import InexactError, InputError
from .._runtime import limits
from .._runtime.progress import Bar
from .._sage import AA, QQ, Scalar
from .._scalars import radicals, rings
from .method import Method

_DOUBLE_DIGITS, _DOUBLE_PLACES = 17, 15  # that a double prints, and that are right
_MOST_DROPPED_ZEROS = 2
_BITS = 400  # with which a number is rounded
_TOLERANCE_UNITS, _LOOSEST_TOLERANCE = 20, Fraction(1, 1000)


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
        if digits <= _DOUBLE_DIGITS:
            places = min(places, max(_DOUBLE_PLACES, places - digits + _DOUBLE_PLACES))
        coarsest = min(coarsest, places)
    return Fraction(1, 10 ** max(coarsest, 1))


def tolerance(method: Method) -> Fraction:
    """Return the tolerance that the user set, or else the size of residuals that is usual."""
    if method.tolerance is not None:
        return method.tolerance
    return min(_TOLERANCE_UNITS * method.unit, _LOOSEST_TOLERANCE)


def with_stored_tolerance(method: Method, stored: Fraction) -> Method:
    """Return a method of release 0.1, whose pickles hold one tolerance, given or not.

    That release derived it as 20 units, or as one unit for each factor. Any other was given.
    """
    for units in _TOLERANCE_UNITS, max(_TOLERANCE_UNITS, len(method.exponents)):
        unit = stored / units
        if unit.numerator == 1 and str(unit.denominator).rstrip("0") == "1":
            return method._replace(unit=unit)
    return method._replace(tolerance=stored or None)


def given_tolerance(value: object) -> Fraction:
    """Return a tolerance that the user set."""
    try:
        number = rings.exact(value)
    except InexactError:
        number = str(value)
    try:
        if isinstance(number, str | Decimal):
            number = Decimal(number)
            result = Fraction(number) if abs(number.adjusted()) < limits.DIGITS else None
        else:
            result = rings.fraction(number)
    except (InvalidOperation, ValueError, OverflowError, AttributeError):
        result = None
    if result is None or not 0 <= result < 1:
        raise InputError(
            f"the tolerance must be a number from 0 to below 1, not {limits.shown(value)}"
        )
    return result


def _real(c: Scalar) -> Scalar:
    """Return a real number to far more places than may be asked for."""
    field = c.parent()
    if isinstance(field, _sage.NumberField_absolute) and field.gen_embedding() in AA:
        bits = _BITS + field.degree() * 10 + max(x.height().nbits() for x in c.list())
        reals = _sage.RealField(bits)  # as the terms of the polynomial may cancel
        return c.polynomial().change_ring(reals)(reals(field.gen_embedding()))
    return AA(c).n(_BITS)


def rounded(method: Method, places: int) -> Method:
    """Return a method with its real coefficients rounded to so many places."""
    scale = _sage.ZZ(10) ** places
    try:
        with Bar("rounding"):
            values = [_real(c * scale).round() / scale for c in method.parameters()]
    except (TypeError, ValueError):
        raise InputError("only real numbers can be rounded") from None
    unit = max(method.unit, Fraction(1, 10**places))
    result = method.with_parameters(values, QQ)._replace(unit=unit, tolerance=None)
    if method.tolerance:
        return result._replace(tolerance=max(method.tolerance, tolerance(result)))
    return result


def size(c: Scalar) -> Scalar:
    """Return the absolute value of a scalar, or of its largest coefficient if it has symbols."""
    ring = c.parent()
    if isinstance(ring, _sage.FractionField_generic):
        return size(c.numerator()) / size(c.denominator())
    if _sage.is_polynomial_ring(ring):
        return max(map(size, c.coefficients()), default=size(QQ.zero()))
    if _sage.is_symbolic(ring) and c.variables():
        variable, unbounded = c.variables()[0], radicals.NUMBERS(_sage.Infinity).real()
        return max(unbounded if x.has(variable) else size(x) for x, _ in c.coefficients(variable))
    return abs(radicals.approximation(c))
