"""Coefficients as the scalars of operands: floats, SymPy's, or those of a Sage ring."""

import sys
from contextlib import suppress
from fractions import Fraction
from typing import Any

from .._errors import InputError
from .._parser.reader import Reader, Scalars
from .._parser.syntax import parse
from .._runtime import limits
from .._scalars import notation, radicals, rings


class _Numerical(Scalars):
    """Reads the text of a constant that is not algebraic."""

    def lift(self, value: Any) -> Any:
        return radicals.NUMBERS(rings.rational(value) if isinstance(value, Fraction) else value)

    def name(self, name: str) -> Any:
        if name not in ("I", "pi"):
            raise ValueError(name)
        return radicals.NUMBERS.gen() if name == "I" else radicals.NUMBERS.pi()

    def power(self, base: Any, exponent: Any) -> Any:
        return self.lift(base) ** self.lift(exponent)

    def size(self, value: Any) -> tuple[int, int]:
        return 1, 1

    def convert(self, c: Any) -> Any:
        """Return a Sage scalar as one of these."""
        if isinstance(value := notation.as_coefficient(c), str):
            parsed = parse(value, notation.symbols(c.parent()))
            value = Reader(parsed, (), self).scalar(parsed.root)
        return self.lift(value)


def _approximation(c: Any) -> Any:
    """Return a scalar to 300 bits, or ``None`` if it has symbols."""
    with suppress(TypeError, ValueError):
        return radicals.approximation(notation.tower(c.parent())[-1](c))
    with suppress(ValueError):
        return _Numerical().convert(c)
    return None


def as_number(c: Any) -> float | complex:
    """Return a scalar in double precision, and refuse one that does not fit."""
    if (z := _approximation(c)) is None:
        raise InputError(
            f"the coefficient {limits.shown(c)} has no numerical value: use subs first"
        )
    if not sys.float_info.min <= abs(z) <= sys.float_info.max:
        raise InputError("a coefficient is outside the range of floating point")
    return complex(z) if abs(z.imag()) > abs(z) * 1e-60 else float(z.real())


def for_ring(c: Any, ring: Any) -> Any:
    """Return a coefficient as a scalar that acts on modules over a Sage ring."""
    if (value := rings.fraction(c)) is not None:
        c, modulus = rings.rational(value), ring.characteristic()
        if modulus and modulus.gcd(c.denominator()) > 1:
            raise InputError(f"the coefficient {c} has no value in characteristic {modulus}")
        return ring(c) if modulus else c
    if ring.is_exact() or ring.has_coerce_map_from(c.parent()) or (z := _approximation(c)) is None:
        return c
    return ring.complex_field()(z) if isinstance(as_number(c), complex) else ring(z.real())


class SympyScalars(_Numerical):
    """Turns scalars into SymPy's, exactly."""

    def __init__(self) -> None:
        self._sympy = sys.modules["sympy"]

    def lift(self, value: Any) -> Any:
        return (
            self._sympy.Rational(*value.as_integer_ratio())
            if isinstance(value, Fraction)
            else value
        )

    def name(self, name: str) -> Any:
        return getattr(self._sympy, name) if name in ("I", "pi") else self._sympy.Symbol(name)

    def call(self, function: str, argument: Any) -> Any:
        name = {"abs": "Abs", "arctan": "atan"}.get(function, function)
        return getattr(self._sympy, name)(self.lift(argument))
