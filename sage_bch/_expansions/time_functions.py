"""A function of time, as terms that can be integrated or as its Taylor coefficients."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import reduce
from math import factorial
from typing import NamedTuple

from .. import _sage
from .._errors import InputError
from .._parser.functions import FUNCTIONS
from .._runtime import limits
from .._sage import QQ, Scalar
from .._scalars.expressions import is_integer, operation
from .._scalars.towers import symbols_in

_ANALYTIC = {"", "add", "mul", "pow", *FUNCTIONS} - {"abs", "conjugate", "real_part", "imag_part"}


class Term(NamedTuple):
    """The function amplitude t^power e^(frequency t + phase)."""

    amplitude: Scalar
    power: int
    frequency: Scalar
    phase: Scalar


def _not_integrable(function: Scalar, time: Scalar) -> InputError:
    return InputError(
        f"cannot integrate {limits.shown(function)} exactly: a drive may hold polynomials in "
        f"{time}, times sines, cosines and exponentials of a*{time} + b. "
        "magnus_taylor takes other smooth functions"
    )


def terms_of(function: Scalar, time: Scalar) -> list[Term]:
    """Return a function as a sum of terms, or refuse the part of it that is no such sum."""
    name, operands, zero = operation(function), function.operands(), function.parent().zero()
    if not function.has(time) and name not in ("mul", "exp"):
        return [Term(function, 0, zero, zero)]
    if function.is_symbol():
        return [Term(zero + 1, 1, zero, zero)]
    if name == "add":
        return _collected(term for x in operands for term in terms_of(x, time))
    if name == "mul":
        return reduce(_product, (terms_of(x, time) for x in operands))
    if name == "pow" and is_integer(operands[1]):
        base, power = terms_of(operands[0], time), int(operands[1])
        if power > 0:
            limits.whole_number(power, "a power in a drive", most=limits.POWER)
            return reduce(_product, [base] * power)
        if len(base) == 1 and not base[0].power:
            amplitude, _, frequency, phase = base[0]
            return [Term(amplitude**power, 0, power * frequency, power * phase)]
    elif name == "pow" and not operands[0].has(time):
        return [_exponential(operands[1] * operands[0].log(), time, function)]
    elif name == "exp":
        return [_exponential(operands[0], time, function)]
    elif name in ("cos", "sin", "cosh", "sinh"):
        unit = function.parent()(1 if name.endswith("h") else _sage.symbolics().I)
        rising, falling = (_exponential(s * unit * operands[0], time, function) for s in (1, -1))
        half = rising.amplitude / 2
        first, second = (half, half) if name.startswith("cos") else (half / unit, -half / unit)
        return [rising._replace(amplitude=first), falling._replace(amplitude=second)]
    raise _not_integrable(function, time)


def _exponential(exponent: Scalar, time: Scalar, within: Scalar) -> Term:
    exponent = exponent.expand()
    if not (exponent.is_polynomial(time) and exponent.degree(time) <= 1):
        raise _not_integrable(within, time)
    one = exponent.parent().one()
    return Term(one, 0, exponent.coefficient(time, 1), exponent.coefficient(time, 0))


def _collected(terms: Iterable[Term]) -> list[Term]:
    found: dict[tuple[object, ...], Term] = {}
    for term in terms:
        key = term[1:]
        earlier = found[key].amplitude if key in found else 0
        found[key] = term._replace(amplitude=(earlier + term.amplitude).expand())
    return [term for term in found.values() if not term.amplitude.is_trivial_zero()]


def _product(left: list[Term], right: list[Term]) -> list[Term]:
    limits.whole_number(len(left) * len(right), "the number of terms in a drive", most=limits.TERMS)
    return _collected(
        Term(a * b, j + k, f + g, p + q) for a, j, f, p in left for b, k, g, q in right
    )


def _parts_with(function: Scalar, time: Scalar) -> Iterator[Scalar]:
    """Yield the parts of a function that hold the time, from the inside out."""
    if function.has(time):
        for operand in function.operands():
            yield from _parts_with(operand, time)
        yield function


def value_at(function: Scalar, time: Scalar | str, point: Scalar | int) -> Scalar | None:
    """Return a function at a point, or ``None`` where it is not finite."""
    if isinstance(function, Fraction) or str(time) not in symbols_in(function):
        return function
    try:
        value = function.parent()(function.subs(**{str(time): point}))
    except (ArithmeticError, RuntimeError, ValueError):
        return None
    return None if _sage.is_symbolic(value.parent()) and value.is_infinity() else value


def taylor_coefficients(function: Scalar, time: Scalar, point: Scalar, count: int) -> list[Scalar]:
    """Return the first Taylor coefficients at a point, or refuse a function that has none."""
    if not _sage.is_symbolic(function.parent()):
        shifted = function(point + _sage.PolynomialRing(point.parent(), "time_").gen())
        return [shifted[k] for k in range(count)]
    for part in _parts_with(function, time):
        if operation(part) not in _ANALYTIC or any(
            value_at(f, time, point) is None for f in (part, part.derivative(time))
        ):
            raise InputError(f"{limits.shown(part)} has no Taylor series at {time} = {point}")
    coefficients = []
    for k in range(count):
        if (value := value_at(function, time, point)) is None:
            raise InputError(f"{limits.shown(function)} has no Taylor series at {time} = {point}")
        coefficients.append(value * (QQ(1) / factorial(k)))
        function = function.derivative(time)
    return coefficients
