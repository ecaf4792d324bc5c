"""Rings that stand in for those whose own arithmetic is slow: the symbolic ring, and ``QQbar``."""

from collections.abc import Callable, Sequence
from functools import cache
from math import prod
from typing import NamedTuple

from .. import _sage
from .._errors import InputError
from .._kernel.brackets import Terms
from .._sage import QQ, Ring, Scalar
from . import rings
from .expressions import atoms_in, in_atoms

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


def _in_symbols(polynomials: Sequence[Terms], symbolic: Ring) -> StandIn:
    """Replace each of sin(t), 1/n, sqrt(2) and the like by a symbol of a polynomial ring.

    The relations between them are applied when they are put back.
    """
    parts = atoms_in((c for terms in polynomials for c in terms.values()), divides=False)
    if len(parts) > MAX_SYMBOLS:
        raise InputError(f"a product may hold at most {MAX_SYMBOLS:,} symbols and functions")
    ring = _sage.PolynomialRing(QQ, "x", max(len(parts), 1))
    symbols = dict(zip(parts, ring.gens(), strict=False))

    @cache
    def monomial(powers: Sequence[int]) -> Scalar:
        factors = (part**k for part, k in zip(parts, powers, strict=False) if k)
        return prod(factors, start=symbolic.one())

    def expression(c: Scalar) -> Scalar:
        return symbolic.zero().add(*(monomial(powers) * x for powers, x in c.dict().items()))

    def polynomial(c: Scalar) -> Scalar:
        return ring(in_atoms(c, symbols.__getitem__, divides=False))

    return StandIn(
        ring,
        [{word: polynomial(c) for word, c in terms.items()} for terms in polynomials],
        lambda terms: rings.tidy({word: expression(c) for word, c in terms.items()}, symbolic),
    )
