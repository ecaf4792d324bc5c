"""Exact coefficients as the scalars of operands: floats of any precision, or SymPy's."""

import sys
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from typing import Any

from .. import _sage
from .._errors import InputError
from .._parser.functions import FUNCTIONS
from .._parser.reader import Reader, Scalars
from .._parser.syntax import parse
from .._runtime import limits
from .._sage import Rational, Ring, Scalar
from .._scalars import notation, radicals, rings, towers

GUARD = 250  # bits beyond those wanted, for cancellation among the powers of a radical


class _Translator(Scalars):
    """Reads the text of a Sage scalar as a scalar of another kind."""

    def size(self, value: Any) -> tuple[int, int]:
        return 1, 1

    def power(self, base: Any, exponent: Any) -> Any:
        return self.lift(base) ** self.lift(exponent)

    def convert(self, c: Scalar) -> Any:
        """Return a Sage scalar as one of these."""
        value = notation.as_coefficient(c)
        if isinstance(value, str):
            parsed = parse(value, towers.symbols(c.parent()))
            return self.lift(Reader(parsed, (), self).scalar(parsed.root))
        return self.lift(value)


class _Constants(_Translator):
    """Gives pi its value where it is a symbol of a polynomial ring."""

    def __init__(self, field: Ring) -> None:
        self._field = field

    def lift(self, value: Any) -> Any:
        return self._field(rings.exact(value) if isinstance(value, Fraction) else value)

    def name(self, name: str) -> Any:
        if name not in ("I", "pi"):
            return super().name(name)
        return self._field.gen() if name == "I" else self._field.pi()


def approximation(c: Scalar, field: Ring) -> Scalar | None:
    """Return a scalar in a field of complex floats or intervals, or ``None`` if it has symbols."""
    with suppress(TypeError, ValueError):
        return radicals.approximation(towers.tower(c.parent())[-1](c), field)
    with suppress(ValueError):
        return _Constants(field).convert(c)
    return None


def real_and_imaginary(c: Scalar, bits: int) -> tuple[Scalar, Scalar]:
    """Return the two parts of a scalar to more than ``bits``. A real one has the exact part 0."""
    z = approximation(c, _sage.ComplexField(bits + GUARD))
    if z is None:
        raise InputError(
            f"the coefficient {limits.shown(c)} has no numerical value: use subs first"
        )
    is_real = abs(z.imag()) <= abs(z) >> (bits + GUARD // 2)
    return z.real(), 0 * z.imag() if is_real else z.imag()


def as_number(c: Scalar, floats: Any = float) -> Any:
    """Return a scalar as ``float`` or ``numpy.longdouble``, or as a complex number made of those.

    One that is out of their range is refused.
    """
    if floats is float:
        bits, lowest, highest = 53, sys.float_info.min_exp, sys.float_info.max_exp
    else:
        info = sys.modules["numpy"].finfo(floats)
        bits, lowest, highest = info.nmant + 1, info.minexp, info.maxexp
    real, imaginary = real_and_imaginary(c, bits)
    size = max(abs(real), abs(imaginary))
    if size and not lowest <= size.log2() < highest:
        raise InputError("a coefficient is outside the range of floating point")
    if imaginary:
        return floats(str(real)) + 1j * floats(str(imaginary))
    return floats(str(real))


def upper_bound(c: Scalar) -> Rational:
    """Return the absolute value of a rational number, and a little more than that of another."""
    if (value := rings.fraction(c)) is not None:
        return abs(rings.rational(value))
    z = approximation(c, _sage.ComplexIntervalField(GUARD))
    if z is None:
        raise InputError(f"the coefficient {limits.shown(c)} cannot be enclosed in an interval")
    return _sage.RealIntervalField(80)(abs(z)).upper().exact_rational()


def for_ring(c: Scalar, ring: Ring) -> Scalar:
    """Return a coefficient as a scalar that acts on modules over a Sage ring."""
    if (value := rings.fraction(c)) is not None:
        c, modulus = rings.rational(value), ring.characteristic()
        if modulus and modulus.gcd(c.denominator()) > 1:
            raise InputError(f"the coefficient {c} has no value in characteristic {modulus}")
        return ring(c) if modulus else c
    floats = towers.tower(ring)[-1]
    if ring.is_exact() or ring.has_coerce_map_from(c.parent()) or not hasattr(floats, "precision"):
        return c
    encloses = hasattr(floats.one(), "overlaps")  # as intervals and balls do
    fields = _sage.ComplexIntervalField if encloses else _sage.ComplexField
    z = approximation(c, fields(floats.precision() + GUARD))
    if z is None:
        return c
    if not real_and_imaginary(c, floats.precision())[1]:
        return floats(z.real())
    return floats.complex_field()(z) if hasattr(floats, "complex_field") else floats(z)


class SympyScalars(_Translator):
    """Turns scalars into SymPy's, exactly. A name means the user's symbol, if there is one."""

    def __init__(self, symbols: Iterable[Any]) -> None:
        self._sympy = sys.modules["sympy"]
        self._symbols = set(symbols)
        self._constants: dict[str, Any] = {}

    def convert(self, c: Scalar) -> Any:
        self._constants = {"I": self._sympy.I, "pi": self._sympy.pi}
        if _sage.is_symbolic(c.parent()) and "e" not in map(str, c.variables()):
            self._constants["e"] = self._sympy.E
        return super().convert(c)

    def lift(self, value: Any) -> Any:
        if isinstance(value, Fraction):
            return self._sympy.Rational(value.numerator, value.denominator)
        return value

    def name(self, name: str) -> Any:
        if name in self._constants:
            return self._constants[name]
        found = [symbol for symbol in self._symbols if str(symbol) == name]
        if len(found) > 1:
            raise InputError(f"the operands hold {len(found)} different symbols named {name}")
        if found and not found[0].is_commutative:
            raise InputError(f"{name} is a scalar here, but does not commute in the operands")
        return found[0] if found else self._sympy.Symbol(name)

    def call(self, function: str, argument: Any) -> Any:
        return getattr(self._sympy, FUNCTIONS[function].sympy)(self.lift(argument))
