"""Rings that stand in for those whose own arithmetic is slow: the symbolic ring, and ``QQbar``."""

import operator
from collections.abc import Callable, Sequence
from functools import cache
from math import prod
from typing import NamedTuple

from .. import _sage
from .._errors import InputError
from .._kernel.brackets import Terms
from .._runtime import limits
from .._sage import QQ, ZZ, Ring, Scalar
from . import rings

MAX_SYMBOLS = 2**15 - 1  # of one of Singular's rings


class StandIn(NamedTuple):
    """Polynomials over another ring, and the homomorphism that takes terms back from it."""

    ring: Ring
    polynomials: list[Terms]
    restore: Callable[[Terms], Terms]


def stand_in(polynomials: Sequence[Terms], ring: Ring) -> StandIn:
    """Return polynomials over the ring that is best for computing with them."""
    if _sage.is_symbolic(ring):
        return _in_symbols(polynomials, ring)
    if ring is _sage.QQbar or ring is _sage.AA:
        return _in_number_field(polynomials, ring)
    return StandIn(ring, list(polynomials), lambda terms: terms)


def _in_number_field(polynomials: Sequence[Terms], ring: Ring) -> StandIn:
    numbers = [c for terms in polynomials for c in terms.values()]
    field, elements, embedding = _sage.number_field_elements_from_algebraics([ring.one(), *numbers])
    moved = iter(elements[1:])
    return StandIn(
        field,
        [{word: field(next(moved)) for word in terms} for terms in polynomials],
        lambda terms: {word: ring(embedding(c)) for word, c in terms.items()},
    )


def _as_polynomial(expression: Scalar, symbol: Callable[[Scalar], Scalar]) -> Scalar:
    """Return an expression with a ``symbol`` for each part that is no sum, product or power."""
    if expression.is_numeric():
        if (number := rings.fraction(expression)) is not None:
            return rings.rational(number)
        i = _sage.symbolics().SR(_sage.symbolics().I)
        parts = [rings.fraction(part) for part in (expression.real(), expression.imag())]
        if parts[0] is not None and parts[1] is not None:
            return rings.rational(parts[0]) + rings.rational(parts[1]) * symbol(i)
    operation, operands = expression.operator(), expression.operands()
    name = getattr(operation, "__name__", None)
    if name in ("add_vararg", "mul_vararg"):
        parts = [_as_polynomial(operand, symbol) for operand in operands]
        return sum(parts) if name == "add_vararg" else prod(parts)
    if operation is operator.pow and operands[1].is_numeric() and operands[1] in ZZ:
        base, power = operands[0], ZZ(operands[1])
        if 0 < power <= limits.POWER:
            return _as_polynomial(base, symbol) ** power
        if 0 < -power <= limits.POWER:
            return symbol(1 / base) ** -power
    return symbol(expression)


def _in_symbols(polynomials: Sequence[Terms], symbolic: Ring) -> StandIn:
    """Replace each of sin(t), 1/n, sqrt(2) and the like by a symbol of a polynomial ring.

    The relations between them are applied when they are put back.
    """
    parts: dict[str, Scalar] = {}

    def note(part: Scalar) -> Scalar:
        parts.setdefault(repr(part), part)
        return QQ.one()

    for terms in polynomials:
        for c in terms.values():
            _as_polynomial(c, note)
    if len(parts) > MAX_SYMBOLS:
        raise InputError(f"a product may hold at most {MAX_SYMBOLS:,} symbols and functions")
    ring = _sage.PolynomialRing(QQ, "x", max(len(parts), 1))
    symbols = dict(zip(parts, ring.gens(), strict=False))

    @cache
    def monomial(powers: Sequence[int]) -> Scalar:
        factors = (part**k for part, k in zip(parts.values(), powers, strict=False) if k)
        return prod(factors, start=symbolic.one())

    def expression(c: Scalar) -> Scalar:
        return symbolic.zero().add(*(monomial(powers) * x for powers, x in c.dict().items()))

    def polynomial(c: Scalar) -> Scalar:
        return ring(_as_polynomial(c, lambda part: symbols[repr(part)]))

    return StandIn(
        ring,
        [{word: polynomial(c) for word, c in terms.items()} for terms in polynomials],
        lambda terms: rings.tidy({word: expression(c) for word, c in terms.items()}, symbolic),
    )
