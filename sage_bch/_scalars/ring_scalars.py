"""Typed scalars in Sage: the least ring that holds them, and their meaning in a ring."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache

from .. import _sage
from .._errors import InputError
from .._parser import names
from .._parser.products import Typed
from .._parser.reader import Scalars
from .._parser.roles import IMAGINARY
from .._parser.syntax import Node
from .._sage import QQ, QQbar, Ring, Scalar
from . import radicals, rings, towers
from .expressions import is_integer, operation
from .towers import symbols

_CONSTANTS = {"I": "I", "i": "I", "pi": "pi", "e": "e"}  # of the symbolic ring


def ring_for(texts: Iterable[Typed], generators: Iterable[str] = (), base: Ring = QQ) -> Ring:
    """Return the least ring that holds ``base`` and the scalars in some texts.

    The texts need a number field, polynomials or fractions over one, or else the symbolic ring.
    """
    known = frozenset([*generators, *symbols(base)])
    found: list[radicals.Radical] = []
    variables: set[str] = set()
    divides = False
    for text in texts:
        leaves = text.leaves(known)
        if (inside := radicals.radicals_in(text.parsed, leaves)) is None:
            return rings.common_ring([base, _sage.symbolics().SR])
        found += inside
        own = {leaf.value for leaf in leaves if leaf.kind == "name"} - {*IMAGINARY}
        variables |= own
        if own and not divides:
            divides = any(_divides_by(node, own) for node in text.polynomials + text.scalars)
    ring = radicals.field_of(found)
    if variables:
        ring = _sage.PolynomialRing(ring, names.checked(names.in_order(variables), "symbols"))
    if divides:
        ring = ring.fraction_field()
    return rings.common_ring([base, ring])


def _divides_by(root: Node, variables: set[str]) -> bool:
    below = (
        node.parts[0]
        for node in root.walk()
        if node.kind == "inverse" or (node.kind == "power" and node.parts[1].kind != "number")
    )
    return any(n.kind == "name" and n.value in variables for node in below for n in node.walk())


class RingScalars(Scalars):
    """The scalars of a Sage ring."""

    def __init__(self, ring: Ring) -> None:
        self._ring, self._symbols = ring, towers.symbols(ring)
        self._symbolic = _sage.symbolics() if _sage.is_symbolic(ring) else None
        self._constants = radicals.Algebraic(towers.tower(ring)[-1])
        field = self._constants.field
        is_number_field = field is QQ or towers.is_number_field(field)
        self._is_polynomial = is_number_field and _sage.is_polynomial_ring(ring)
        # The factors of a long product repeat their scalars.
        self._root = lru_cache(maxsize=256)(self._constants.power)
        self._polynomial_size = lru_cache(maxsize=256)(self._measured)

    def lift(self, value: Scalar | Fraction) -> Scalar:
        return self._ring(rings.rational(value) if isinstance(value, Fraction) else value)

    def name(self, name: str) -> Scalar:
        if name in self._symbols:
            return self._ring(self._symbols[name])
        if self._symbolic:
            if name in _CONSTANTS:
                return self._ring(getattr(self._symbolic, _CONSTANTS[name]))
            return self._ring.symbol(name)
        if name in IMAGINARY:
            with suppress(InputError):
                return self._ring(self._root(Fraction(-1), Fraction(1, 2)))
        return super().name(name)

    def power(self, base: Scalar | Fraction, exponent: Scalar | Fraction) -> Scalar:
        if self._symbolic:
            return _defined(lambda: self.lift(base) ** self.lift(exponent))
        if isinstance(base, Fraction) and isinstance(exponent, Fraction):
            return self._ring(self._root(base, exponent))
        try:
            constant = base if isinstance(base, Fraction) else self._constants.field(base)
        except (TypeError, ValueError):
            return super().power(base, exponent)
        return self._ring(self._constants.power(constant, exponent))

    def call(self, function: str, argument: Scalar | Fraction) -> Scalar:
        if not self._symbolic:
            return super().call(function, argument)
        sage_function = getattr(self._symbolic, "abs_symbolic" if function == "abs" else function)
        return _defined(lambda: self._ring(sage_function(self.lift(argument))))

    def invert(self, value: Scalar) -> Scalar:
        try:
            return self._ring(1 / value)
        except (TypeError, ValueError, ArithmeticError):
            raise InputError("this has no inverse in the base ring") from None

    def size(self, value: Scalar) -> tuple[int, int]:
        if self._is_polynomial and value.parent() is self._ring:
            return self._polynomial_size(value)
        return self._measured(value)

    def _measured(self, value: Scalar) -> tuple[int, int]:
        ring = value.parent()
        if towers.is_fraction_field(ring):
            return max(self.size(value.numerator()), self.size(value.denominator()))
        if _sage.is_polynomial_ring(ring):
            sizes = [self.size(c) for c in value.coefficients()] or [(1, 1)]
            return sum(n for n, _ in sizes), max(bits for _, bits in sizes) + max(value.degree(), 0)
        if self._symbolic:
            expanded = value.expand()
            terms = expanded.operands() if operation(expanded) == "add" else [expanded]
            return len(terms), max(map(_bits, terms))
        numbers = ring in (QQ, QQbar, _sage.AA) or towers.is_number_field(ring)
        return self._constants.size(value) if numbers else (1, 1)


def _defined(compute: Callable[[], Scalar]) -> Scalar:
    """Return a symbolic value, and refuse one such as log(0)."""
    try:
        if not (value := compute()).is_infinity():
            return value
    except (ArithmeticError, RuntimeError, ValueError):
        pass
    raise InputError("this has no finite value")


def _bits(expression: Scalar) -> int:
    """Return about how much a symbolic expression grows with each power of it that is taken."""
    operands = expression.operands()
    if operation(expression) == "pow" and is_integer(operands[1]):
        return _bits(operands[0]) + abs(int(operands[1]))
    if not expression.is_numeric():
        return 1 + sum(map(_bits, operands))
    parts = expression.real_part().pyobject(), expression.imag_part().pyobject()
    return max(QQ(x).height().nbits() if x in QQ else 1 for x in parts)
