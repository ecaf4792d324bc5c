"""What a bound must know of a method: its coefficients as floats, and which degrees vanish."""

from math import log
from typing import NamedTuple

from ... import _sage
from ..._algebra.lie import RightNestedLieAlgebra
from ..._errors import InputError
from ..._evaluation.numerical import as_number
from ..._kernel.brackets import Terms, collect
from ..._runtime import limits
from .. import kinds, verdict
from ..method import Method

MAX_DEPTH = 12
_FEW_PARTS = 8  # up to which the order is always found
_WORDS = 2e6  # of the highest degree in which it is sought on more, unless the user will wait


class Prepared(NamedTuple):
    """A splitting method whose coefficients are numbers.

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
        return collect(((a,), total - 1) for a, total in enumerate(self.method.totals()))

    def is_real(self) -> bool:
        """Return whether anti-Hermitian generators make the factors unitary."""
        return not any(c.imag for exponent in self.floats for c in exponent.values())


def checked_depth(depth: object) -> int:
    """Return a depth as an ``int``."""
    return limits.whole_number(depth, "the depth", most=MAX_DEPTH)


def _order(method: Method, will_wait: bool) -> int | None:
    """Return the order, if it is finite and can be decided, or else the last degree within reach.

    Any order that is too low gives a valid bound. Products of ramps are quick on any parts.
    """
    try:
        if not will_wait and method.algebra.ngens() > _FEW_PARTS:
            defect = kinds.defect_of(method, kinds.CLASSICAL)
            letters = defect.method.algebra.ngens()
            if letters > _FEW_PARTS and not isinstance(defect, kinds.CompositionDefect):
                reach = int(log(_WORDS, letters))
                if verdict.meets(method, kinds.Goal(((kinds.CLASSICAL, reach),))):
                    return reach
        order = verdict.order(method)
    except InputError:
        return None
    return None if order == _sage.Infinity else int(order)


def prepared(method: Method, order: int | None = None, will_wait: bool = False) -> Prepared:
    """Return a method with what is known of it. Its ``order`` is found unless it is given."""
    presentation = method.presentation
    if method.nodes is not None or presentation.degrees is not None:
        raise InputError(
            "a Trotter bound is for constant parts of degree 1, not for parts that depend on time, "
            "as in a commutator-free method"
        )
    if symbols := sorted(method.symbols()):
        raise InputError(f"a bound needs numbers for coefficients, not the symbol {symbols[0]}")
    floats = [{word: as_number(c) for word, c in e.items()} for e in method.exponents]
    known = Prepared(method, floats, 0, 0)
    is_exact = presentation.ideal is None and not (method.unit or method.tolerance)
    if order is not None:
        return known._replace(order=order, vanishing=order if is_exact else 0)
    exact = method.exact()
    if presentation.ideal is not None:
        exact = exact.in_algebra(
            RightNestedLieAlgebra(method.ring, presentation.names), method.exponents
        )
    vanishing = _order(exact, will_wait)
    if vanishing is None:
        vanishing = 0 if known.inconsistency() else 1
    order = vanishing if is_exact else _order(method, will_wait)
    return known._replace(order=max(order or 1, vanishing), vanishing=vanishing)
