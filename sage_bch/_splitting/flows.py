"""The order of methods whose number field is too large to work in, such as ``yoshida(10)``.

Their coefficients lie in ``AA``, where telling that a sum is zero can take hours. So each
construction keeps what it proves, as a ``Flow``, and interval arithmetic shows that the order
is no higher.
"""

from collections.abc import Sequence

from .. import _sage
from .._errors import InputError
from .._kernel.brackets import Terms
from .._sage import ZZ, Integer, Scalar
from .method import Flow, Method

_BITS = 300
UNKNOWN = Flow(None, 0, False)


def composed(flow: Flow, weights: Sequence[Scalar]) -> Flow:
    """Return the flow of S(w1 h) S(w2 h) ...

    The leading error of S, of degree n, is multiplied by the sum of the w^n.
    """
    if flow.time is None:
        return UNKNOWN
    is_symmetric = flow.is_symmetric and list(weights) == list(weights)[::-1]
    order = flow.order
    if sum(w ** (order + 1) for w in weights) == 0:
        order += 1
    if is_symmetric and order % 2:
        order += 1
    return Flow(flow.time * sum(weights), order, is_symmetric)


def product(left: Flow, right: Flow) -> Flow:
    """Return the flow of a product."""
    if left.time is None or right.time is None:
        return UNKNOWN
    return Flow(left.time + right.time, min(left.order, right.order), False)


def may_cancel(left: Terms, right: Terms) -> bool:
    """Return whether two neighbouring exponents may add up to zero, which would take a proof."""
    intervals = _sage.ComplexIntervalField(64)
    sums = (intervals(c) + intervals(right[word]) for word, c in left.items())
    return left.keys() == right.keys() and all(total.contains_zero() for total in sums)


def order(method: Method, flow: Flow) -> Integer:
    """Return the order, which is that of the flow if the word X^order Y has an error.

    That word has the coefficient sum(b x^order) / order! in the product, over the factors
    exp(b Y), where x is the sum of the coefficients of X before the factor.
    """
    if flow.time is None or method.unit or method.tolerance:
        method.require_workable()
    if flow.time != 1:
        return ZZ(0)
    intervals = _sage.RealIntervalField(_BITS)
    if method.ring is not _sage.AA:
        intervals = _sage.ComplexIntervalField(_BITS)
    x = moment = intervals.zero()
    for exponent in method.exponents:
        if (0,) in exponent:
            x += intervals(exponent[0,])
        if (1,) in exponent:
            moment += intervals(exponent[1,]) * x**flow.order
    is_simple = all(len(e) == 1 and len(next(iter(e))) == 1 for e in method.exponents)
    if (
        not is_simple
        or method.presentation.ideal
        or (moment * (flow.order + 1) - 1).contains_zero()
    ):
        raise InputError(f"the order is at least {flow.order}; to decide it, use rounded()")
    return ZZ(flow.order)
