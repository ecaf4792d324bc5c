"""What a bound must know of a method: that its factors are unitary, and which degrees vanish."""

from fractions import Fraction
from typing import NamedTuple

from ... import _sage
from ..._algebra.lie import RightNestedLieAlgebra
from ..._errors import InputError
from ..._evaluation.numerical import as_number
from ..._kernel.brackets import Terms, collect
from ..._runtime import limits
from .. import verdict
from ..method import Method

MAX_DEPTH = 12


class Unitary(NamedTuple):
    """A method with real coefficients, so that anti-Hermitian generators make its factors unitary.

    ``floats`` are its exponents in double precision. Depths are counted from ``order``. The error
    is known to vanish up to the degree ``vanishing``, whatever the operators. That may be below
    the order, if coefficients are rounded or the order rests on relations.
    """

    method: Method
    floats: list[Terms]
    order: int
    vanishing: int

    def inconsistency(self) -> Terms:
        """Return, exactly, how far the coefficients of each generator are from adding up to 1."""
        if self.vanishing:
            return {}
        method = self.method
        terms = [term for e in method.exponents for term in e.items() if len(term[0]) == 1]
        return collect([*terms, *(((a,), -method.ring(1)) for a in range(method.algebra.ngens()))])


def checked_depth(depth: object) -> int:
    """Return a depth as an ``int``."""
    return limits.whole_number(depth, "the depth", most=MAX_DEPTH)


def _order(method: Method) -> int | None:
    """Return the order, if it is finite and can be decided."""
    try:
        order = verdict.order(method)
    except InputError:
        return None
    return None if order == _sage.Infinity else int(order)


def unitary(method: Method) -> Unitary:
    """Return a method with what is known of it, or refuse one whose factors are not unitary."""
    presentation = method.presentation
    if method.nodes is not None or presentation.degrees is not None:
        raise InputError(
            "a Trotter bound is for a splitting of exp(-i h H), not for a commutator-free method "
            "or generators of other degrees"
        )
    if symbols := sorted(method.symbols().keys() - {"pi"}):
        raise InputError(f"a bound needs numbers for coefficients, not the symbol {symbols[0]}")
    floats = [{word: as_number(c) for word, c in e.items()} for e in method.exponents]
    for c in (c for exponent in floats for c in exponent.values()):
        if isinstance(c, complex):
            raise InputError(
                f"the coefficient {c:.4g} is not real, so a factor of the method is not unitary"
            )
    exact = method._replace(unit=Fraction(0), tolerance=None)
    if presentation.ideal is not None:
        exact = exact._replace(algebra=RightNestedLieAlgebra(method.ring, presentation.names))
    known = Unitary(method, floats, 0, 0)
    vanishing = _order(exact)
    if vanishing is None:
        vanishing = 0 if known.inconsistency() else 1
    is_exact = presentation.ideal is None and not (method.unit or method.tolerance)
    order = vanishing if is_exact else _order(method)
    return known._replace(order=max(order or 1, vanishing), vanishing=vanishing)
