"""Recognises a step, such as h or -i t/hbar, or a small parameter, that the exponents spell out."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from math import prod
from typing import NamedTuple

from .. import _sage
from .._kernel.brackets import Terms
from .._sage import Scalar
from .._scalars import radicals, rings
from .._scalars.ring_scalars import RingScalars
from .decimals import size
from .method import Method, symbols_in

_NEAR, _NEAR_UNITS = 0.005, 100  # a sum of decimals within both of a simple fraction stands for it
_SIMPLE = 10  # the largest denominator of such a fraction


def _quotient(c: Scalar, divisor: Scalar) -> Scalar:
    quotient = c / divisor
    return quotient.normalize() if _sage.is_symbolic(quotient.parent()) else quotient


def _divided(method: Method, scales: Mapping[int, Scalar]) -> list[Terms]:
    """Return the exponents with some generators divided by their scales, perhaps as fractions."""
    one = method.ring.one()
    return [
        {w: _quotient(c, prod((scales.get(a, one) for a in w), start=one)) for w, c in e.items()}
        for e in method.exponents
    ]


def _symbols_of(exponents: list[Terms]) -> set[str]:
    return {name for e in exponents for c in e.values() for name in symbols_in(c)}


def _leading_number(c: Scalar) -> Scalar:
    """Return the numerical factor of the first term of a scalar."""
    ring = c.parent()
    if isinstance(ring, _sage.FractionField_generic):
        return _leading_number(c.numerator()) / _leading_number(c.denominator())
    if _sage.is_polynomial_ring(ring):
        return _leading_number(c.lc())
    if not _sage.is_symbolic(ring) or c.is_numeric():
        return c
    operator = getattr(c.operator(), "__name__", "")
    if operator == "add_vararg":
        return _leading_number(c.operands()[0])
    if operator == "mul_vararg":
        return prod((x for x in c.operands() if x.is_numeric()), start=ring.one())
    return ring.one()


def _phase(c: Scalar) -> Scalar | None:
    """Return the leading number of a scalar over its size, if that is nearly 1, -1, i or -i."""
    number = _leading_number(c)
    z = complex(radicals.approximation(number))
    if abs(z.imag) < _NEAR * abs(z):
        return number.parent()(1 if z.real > 0 else -1)
    if abs(z.real) >= _NEAR * abs(z):
        return None
    unit = RingScalars(c.parent()).name("I")
    return unit if z.imag > 0 else -unit


def _meant(total: Scalar, unit: Fraction) -> Scalar:
    """Return the sum of some decimals as it was meant, such as -i t for -0.99999 i t."""
    if not unit or (phase := _phase(total)) is None:
        return total
    number = _leading_number(total)
    simple = Fraction(float(size(number))).limit_denominator(_SIMPLE)
    if not simple or abs(simple - float(size(number))) > min(_NEAR, float(_NEAR_UNITS * unit)):
        return total
    return total / number * phase * rings.rational(simple)


def _candidates(method: Method) -> Iterator[Scalar]:
    """Yield what the step may be: the sum of a generator's coefficients, the simplest first.

    If all sums hold unknowns, a last candidate has just the symbols that are common factors.
    """
    totals = method.totals() if method.nodes is None else [sum(method.totals())]
    totals = list(dict.fromkeys(c for c in totals if c and rings.fraction(c) is None))
    yield from sorted((_meant(c, method.unit) for c in totals), key=lambda c: len(repr(c)))
    linear = [c for e in method.exponents for word, c in e.items() if len(word) == 1]
    if totals and symbols_in(totals[0]):
        unknowns = _symbols_of(
            _divided(method, dict.fromkeys(range(method.algebra.ngens()), linear[0]))
        )
        try:
            common = linear[0].subs(**dict.fromkeys(unknowns & symbols_in(linear[0]).keys(), 1))
        except (ArithmeticError, ValueError):
            return
        if symbols_in(common) and (phase := _phase(totals[0])) is not None:
            yield common / _leading_number(common) * phase


def _is_step(step: Scalar, divided: list[Terms]) -> bool:
    """Return whether dividing by a candidate removes it.

    A mere number must be i or -i, or leave rational coefficients. Any other is more likely the
    sum of the weights of an inconsistent method.
    """
    if symbols := symbols_in(step):
        return not symbols.keys() & _symbols_of(divided)
    if rings.fraction(step) is not None:
        return False
    if step**2 == -1 or "pi" in repr(step):
        return True
    return all(rings.fractions(exponent) is not None for exponent in divided)


def without_step(method: Method) -> Method:
    """Return the method with each generator divided by the step, if there is one."""
    if method.ring is _sage.QQ or method.presentation.degrees:
        return method
    for step in _candidates(method):
        divided = _divided(method, dict.fromkeys(range(method.algebra.ngens()), step))
        if _is_step(step, divided):
            is_rational = all(rings.fractions(exponent) is not None for exponent in divided)
            if is_rational and method.nodes is None:
                return method.with_exponents(divided, _sage.QQ)
            return method.with_exponents(divided)
    return method


class SmallParameter(NamedTuple):
    """A symbol that multiplies some parts, their letters, and the method without it."""

    name: str
    letters: frozenset[int]
    method: Method

    def hint(self) -> str:
        """Return what to tell a user who asked for the classical order."""
        parts = ",".join(self.method.presentation.key(tuple(sorted(self.letters))))
        return (
            f"the coefficients of {parts} add up to {self.name}: if that is a small parameter, "
            f"use generalized_order('{parts}'), or --small {parts}"
        )


def small_parameter(method: Method) -> SmallParameter | None:
    """Return the symbol eps of a method for A + eps B, if this is one."""
    totals = method.totals()
    symbols = {name: v for total in totals for name, v in symbols_in(total).items()}
    if len(symbols) != 1 or method.nodes is not None:
        return None
    ((name, symbol),) = symbols.items()
    letters = frozenset(a for a, total in enumerate(totals) if symbols_in(total))
    divided = _divided(method, dict.fromkeys(letters, method.ring(symbol)))
    if len(letters) == len(totals) or name in _symbols_of(divided):
        return None
    result = method.with_exponents(divided)
    if any(size(total - 1) > _NEAR for total in result.totals()):
        return None
    return SmallParameter(name, letters, result)
