"""The table of a method: the numbers that a paper would print, exactly or in decimals."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from ... import _sage
from ..._formats.coefficients import Coefficient, plain
from ..._kernel.numbers import digits as all_digits
from ..._sage import QQ, ZZ, Rational, Ring, Scalar
from ..._scalars import notation, radicals, rings
from .. import structure
from ..method import Method

_SIMPLE_DENOMINATOR = 10**6


class Table(NamedTuple):
    """The weights of a composition, or else all parameters, and what makes a method of others."""

    entries: list[Scalar]
    method: Callable[[Sequence[Scalar], Ring], Method]


def unknowns(method: Method) -> list[str]:
    """Return the names of the symbols of a method, but for pi, which text makes one."""
    return [name for name in method.symbols() if name != "pi"]


def table_of(method: Method, slack: Fraction = Fraction(0)) -> Table:
    """Return the table of a method, which may differ from a composition by ``slack``."""
    composition = structure.strang_composition(method, slack)
    if composition is None:
        return Table(method.parameters(), method.with_parameters)
    return Table(composition.weights, composition.inner.composed)


def _rounded(x: Scalar, places: int) -> tuple[Rational, bool]:
    """Return a simple fraction that a real number is to 30 places or more, or else round it."""
    simple = x.nearby_rational(max_denominator=_SIMPLE_DENOMINATOR)
    if abs(x - simple) < QQ(10) ** -(max(places, 25) + 5):
        return simple, True
    return (x * ZZ(10) ** places).round() / ZZ(10) ** places, False


def rounded(values: Sequence[Scalar], places: int) -> tuple[list[Scalar], Ring, bool]:
    """Return real or complex numbers as exact ones, their ring, and whether all are simple."""
    real, imaginary = ([_rounded(x, places) for x in xs] for xs in _parts(values))
    is_simple = all(simple for _, simple in real + imaginary)
    if not any(y for y, _ in imaginary):
        return [x for x, _ in real], QQ, is_simple
    ring = radicals.field_of([radicals.UNIT])
    return [ring([x, y]) for (x, _), (y, _) in zip(real, imaginary, strict=True)], ring, is_simple


def _parts(values: Sequence[Scalar]) -> tuple[list[Scalar], list[Scalar]]:
    numbers = [_sage.ComplexField(z.prec())(z) for z in values]
    return [z.real() for z in numbers], [z.imag() for z in numbers]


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


def _decimal(x: Rational, unit: Fraction) -> str:
    denominator = x.denominator()
    if is_simple(x, unit) or denominator.prime_to_m_part(10) > 1:
        return plain(notation.as_coefficient(x))
    places = max(denominator.valuation(2), denominator.valuation(5), places_of(unit))
    text = all_digits(int(abs(x) * 10**places)).rjust(places + 1, "0")
    return f"{'-' if x < 0 else ''}{text[:-places]}.{text[-places:]}"


def as_written(c: Scalar, unit: Fraction) -> Coefficient:
    """Return a scalar as text that reads back exactly: in decimals, if it was rounded to them."""
    parts = gaussian_parts(c) if unit else None
    if parts is None or all(is_simple(x, unit) for x in parts):
        return notation.as_coefficient(c)
    real, imaginary = (_decimal(x, unit) for x in parts)
    return f"{real} + {imaginary}*I".replace("+ -", "- ") if parts[1] else real
