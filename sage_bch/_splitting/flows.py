"""Methods whose number field is too large to work in, such as ``yoshida(10)``.

Their coefficients lie in ``AA``, where telling that a sum is zero can take hours. So each
construction keeps what it proves, as a ``Flow``, and interval arithmetic shows that the order
is no higher.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from .. import _sage
from .._algebra.lie import RightNestedLieAlgebra
from .._errors import InputError
from .._kernel.brackets import Terms
from .._runtime import limits
from .._sage import AA, ZZ, Integer, Ring, Scalar
from . import verdict
from .method import Method

_BITS = 300


class Flow(NamedTuple):
    """What a construction proves: log S is ``time`` times H, plus degrees above ``order``.

    If it proves nothing, ``time`` is ``None``.
    """

    time: Scalar | None = None
    order: int = 0
    is_symmetric: bool = False

    def composed(self, weights: Sequence[Scalar]) -> "Flow":
        """Return the flow of S(w1 h) S(w2 h) ...

        The leading error of S, of degree n, is multiplied by the sum of the w^n.
        """
        if self.time is None:
            return UNKNOWN
        is_symmetric = self.is_symmetric and list(weights) == list(weights)[::-1]
        order = self.order
        if sum(w ** (order + 1) for w in weights) == 0:
            order += 1
        if is_symmetric and order % 2:
            order += 1
        return Flow(self.time * sum(weights), order, is_symmetric)


UNKNOWN = Flow()


@dataclass(frozen=True)
class ProvedMethod(Method):
    """A method that is known only by its ``flow``, and refuses what needs exact arithmetic."""

    flow: Flow = UNKNOWN

    def in_algebra(self, algebra: RightNestedLieAlgebra, exponents: Iterable[Terms]) -> Method:
        """Return an ordinary method, since the flow says nothing of other exponents."""
        ordinary = Method(algebra, (), self.precision, self.step, self.named)
        return ordinary.in_algebra(algebra, exponents)

    def single_parts(self) -> None:
        """Return nothing, since to seek structure would compare numbers."""

    def is_symmetric(self) -> bool:
        return self.flow.is_symmetric

    def composed(self, weights: Sequence[Scalar], ring: Ring) -> Method:
        is_algebraic = ring in (AA, _sage.QQbar) and not self.symbols()
        for v, w in pairwise(weights):
            if _may_cancel(self, v, self, w) if is_algebraic else not v + w:
                self.require_workable()
        flow = self.flow.composed(weights) if is_algebraic else UNKNOWN
        return proved(super().composed(weights, ring), flow)

    def proved_order(self) -> Integer:
        """Return the order, which is that of the flow if the word X^order Y has an error.

        That word has the coefficient sum(b x^order) / order! in the product, over the factors
        exp(b Y), where x is the sum of the coefficients of X before the factor.
        """
        time, order, _ = self.flow
        if time is None or not self.precision.is_exact():
            self.require_workable()
        if time != 1:
            return ZZ(0)
        field = _sage.RealIntervalField if self.ring is AA else _sage.ComplexIntervalField
        intervals = field(_BITS)
        x = moment = intervals.zero()
        for exponent in self.exponents:
            if (0,) in exponent:
                x += intervals(exponent[0,])
            if (1,) in exponent:
                moment += intervals(exponent[1,]) * x**order
        has_error = not (moment * (order + 1) - 1).contains_zero()
        if self.presentation.ideal or not (has_error and super().single_parts()):
            raise InputError(f"the order is at least {order}; to decide it, use rounded()")
        return ZZ(order)

    def require_workable(self) -> None:
        raise InputError("the number field of this method is too large to work in: use rounded()")


def proved(method: Method, flow: Flow) -> ProvedMethod:
    """Return a method that is judged by its flow."""
    return ProvedMethod(
        method.algebra, method.exponents, method.precision, method.step, method.named, flow
    )


def _may_cancel(left: Method, v: Scalar, right: Method, w: Scalar) -> bool:
    """Return whether the factors that meet in left(v h) right(w h) may add up to zero."""
    if not (left.exponents and right.exponents):
        return False
    last, first = left.scaled(left.exponents[-1], v), right.scaled(right.exponents[0], w)
    intervals = _sage.ComplexIntervalField(64)
    sums = (intervals(c) + intervals(first[word]) for word, c in last.items())
    return last.keys() == first.keys() and all(total.contains_zero() for total in sums)


def _flow_of(method: Method) -> Flow:
    """Return the flow of any method, which is known if all its parts advance by the same time."""
    if isinstance(method, ProvedMethod):
        return method.flow
    time, *others = method.totals()
    if not (method.precision.is_exact() and time) or any(total != time for total in others):
        return UNKNOWN
    order = verdict.order(method.composed([1 / time], method.ring))
    return Flow(time, int(min(order, limits.DEGREE)), method.is_symmetric())


def of_product(left: Method, right: Method) -> Flow | None:
    """Return the flow of a product, if a factor has one. Refuse it if neighbours may cancel."""
    if not (isinstance(left, ProvedMethod) or isinstance(right, ProvedMethod)):
        return None
    if left.symbols() or right.symbols():
        return UNKNOWN
    if _may_cancel(left, 1, right, 1):
        left.require_workable()
        right.require_workable()
    if set(left.presentation.names) != set(right.presentation.names):
        return UNKNOWN
    first, second = _flow_of(left), _flow_of(right)
    if first.time is None or second.time is None:
        return UNKNOWN
    return Flow(first.time + second.time, min(first.order, second.order))
