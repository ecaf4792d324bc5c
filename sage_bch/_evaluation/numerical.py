"""Exact coefficients as the scalars of operands: floats of any precision, or SymPy's."""

import sys
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from .. import _sage
from .._errors import InputError
from .._parser.reader import Scalars
from .._parser.syntax import parse
from .._runtime import limits
from .._sage import Rational, Ring, Scalar
from .._scalars import notation, rings, towers
from .._scalars.floats import approximation, enclosure


def as_number(c: Scalar, floats: Any = float) -> Any:
    """Return a scalar as ``float`` or ``numpy.longdouble``, or as a complex number made of those.

    One that is out of their range is refused.
    """
    if floats is float:
        bits, lowest, highest = 53, sys.float_info.min_exp, sys.float_info.max_exp
    else:
        info = sys.modules["numpy"].finfo(floats)
        bits, lowest, highest = info.nmant + 1, info.minexp, info.maxexp
    if towers.unknowns_in(c):
        raise InputError(f"{limits.shown(c)} has no numerical value: use subs first")
    real, imaginary = approximation(c, 2 * bits)
    size = max(abs(real), abs(imaginary))
    if size and not lowest <= size.log2() < highest:
        raise InputError("a coefficient is outside the range of floating point")
    return floats(str(real)) + 1j * floats(str(imaginary)) if imaginary else floats(str(real))


def upper_bound(c: Scalar) -> Rational:
    """Return the absolute value of a rational number, and a little more than that of another."""
    if (value := rings.fraction(c)) is not None:
        return abs(rings.rational(value))
    return _sage.RealIntervalField(80)(abs(enclosure(c))).upper().exact_rational()


def for_ring(c: Scalar, ring: Ring) -> Scalar:
    """Return a coefficient as a scalar that acts on modules over a Sage ring."""
    if (value := rings.fraction(c)) is not None:
        c, modulus = rings.rational(value), ring.characteristic()
        if modulus and modulus.gcd(c.denominator()) > 1:
            raise InputError(f"the coefficient {c} has no value in characteristic {modulus}")
        return ring(c) if modulus else c
    floats = towers.tower(ring)[-1]
    is_floating = hasattr(floats, "precision") and not ring.is_exact()
    if not is_floating or ring.has_coerce_map_from(c.parent()) or towers.unknowns_in(c):
        return c
    encloses = hasattr(floats.one(), "overlaps")  # as intervals and balls do
    z = (enclosure if encloses else approximation)(c, 2 * floats.precision())
    if not approximation(c, floats.precision()).imag():
        return floats(z.real())
    return floats.complex_field()(z) if hasattr(floats, "complex_field") else floats(z)


class SympyScalars(Scalars):
    """Turns scalars into SymPy's, exactly. A name means the user's symbol, if there is one."""

    def __init__(self, symbols: Iterable[Any]) -> None:
        self._sympy = sys.modules["sympy"]
        self._symbols = set(symbols)

    def convert(self, c: Scalar) -> Any:
        """Return a Sage scalar as one of SymPy's."""
        if _sage.is_symbolic(c.parent()):
            try:
                x = c._sympy_()
            except (ValueError, NotImplementedError):
                raise InputError(f"SymPy cannot hold {limits.shown(c)}: use Sage's types") from None
            return x.xreplace({symbol: self._symbol(symbol.name) for symbol in x.free_symbols})
        value = notation.as_coefficient(c)
        if isinstance(value, str):
            return self.read(parse(value, towers.symbols(c.parent())))
        return self.lift(value)

    def size(self, value: Any) -> tuple[int, int]:
        return 1, 1

    def power(self, base: Any, exponent: Any) -> Any:
        return self.lift(base) ** self.lift(exponent)

    def lift(self, value: Any) -> Any:
        if isinstance(value, Fraction):
            return self._sympy.Rational(value.numerator, value.denominator)
        return value

    def name(self, name: str) -> Any:
        return getattr(self._sympy, name) if name in ("I", "pi") else self._symbol(name)

    def _symbol(self, name: str) -> Any:
        found = [symbol for symbol in self._symbols if str(symbol) == name]
        if len(found) > 1:
            raise InputError(f"the operands hold {len(found)} different symbols named {name}")
        if found and not found[0].is_commutative:
            raise InputError(f"{name} is a scalar here, but does not commute in the operands")
        return found[0] if found else self._sympy.Symbol(name)
