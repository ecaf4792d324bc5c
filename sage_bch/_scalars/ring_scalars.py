"""The meaning of typed names, powers and functions in a given ring."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from .. import _sage
from .._errors import InputError
from .._parser.reader import Scalars
from .._sage import QQ, QQbar
from . import radicals, rings
from .towers import symbols, tower


class RingScalars(Scalars):
    """The scalars of a Sage ring."""

    def __init__(self, ring: Any) -> None:
        self._ring, self._symbols = ring, symbols(ring)
        self._symbolic = _sage.symbolics() if _sage.is_symbolic(ring) else None
        self._constants = radicals.Algebraic(tower(ring)[-1])

    def lift(self, value: Any) -> Any:
        return self._ring(rings.rational(value) if isinstance(value, Fraction) else value)

    def name(self, name: str) -> Any:
        if name in self._symbols:
            return self._ring(self._symbols[name])
        if self._symbolic:
            constant = {"I": "I", "i": "I", "pi": "pi", "e": "e"}.get(name)
            return (
                self._ring(getattr(self._symbolic, constant))
                if constant
                else self._ring.symbol(name)
            )
        try:
            return self._ring(self._constants.name(name))
        except InputError:
            return super().name(name)

    def power(self, base: Any, exponent: Any) -> Any:
        if self._symbolic:
            return _defined(lambda: self.lift(base) ** self.lift(exponent))
        try:
            constant = base if isinstance(base, Fraction) else self._constants.field(base)
        except (TypeError, ValueError):
            return super().power(base, exponent)
        return self._ring(self._constants.power(constant, exponent))

    def call(self, function: str, argument: Any) -> Any:
        if not self._symbolic:
            return super().call(function, argument)
        return _defined(getattr(self.lift(argument), function))

    def invert(self, value: Any) -> Any:
        try:
            return self._ring(1 / value)
        except (TypeError, ValueError, ArithmeticError):
            raise InputError("this has no inverse in the base ring") from None

    def size(self, value: Any) -> tuple[int, int]:
        ring = value.parent()
        if isinstance(ring, _sage.FractionField_generic):
            return max(self.size(value.numerator()), self.size(value.denominator()))
        if _sage.is_polynomial_ring(ring):
            sizes = [self.size(c) for c in value.coefficients()] or [(1, 1)]
            return sum(n for n, _ in sizes), max(bits for _, bits in sizes) + max(value.degree(), 0)
        if self._symbolic:
            text = repr(value.expand())
            terms = text.count(" + ") + text.count(" - ") + 1
            return terms, 4 * len(text) // terms + 10 ** max(
                map(_power_digits, text.split("^")[1:]), default=0
            )
        numbers = ring in (QQ, QQbar, _sage.AA) or isinstance(ring, _sage.NumberField_absolute)
        return self._constants.size(value) if numbers else (1, 1)


def _defined(compute: Callable[[], Any]) -> Any:
    """Return a symbolic value, and refuse one such as log(0)."""
    try:
        if not (value := compute()).is_infinity():
            return value
    except (ArithmeticError, RuntimeError, ValueError):
        pass
    raise InputError("this has no finite value")


def _power_digits(text: str) -> int:
    return len(text) - len(text.lstrip("0123456789"))
