"""Methods that are composed level by level, such as Yoshida's and Suzuki's."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import factorial
from typing import Any

from .. import _sage
from .._algebra.logarithm import product_words
from .._errors import InputError
from .._kernel.brackets import Terms, Word, multiply
from .._runtime import limits
from .._sage import AA
from .._scalars import radicals

_EXACT_ORDER = 8  # the highest whose number field is small enough to work in
Levels = Sequence[Sequence[Any]]


def scaled(terms: Terms, weight: Any) -> Terms:
    """Return terms with each generator multiplied by a weight."""
    powers = {n: weight**n for n in set(map(len, terms))}
    return {word: c * powers[len(word)] for word, c in terms.items()}


def jumps(order: Any, outer: int, factors: int) -> list[list[Any]]:
    """Return the weights that raise a symmetric method of order 2, with so many factors.

    Each level has ``outer`` equal steps around one that cancels their leading error.
    """
    order = limits.whole_number(order, "the order", 2)
    if order % 2:
        raise InputError(f"the order must be even, not {order}")
    degrees = range(3, order if factors > 1 else 0, 2)
    limits.whole_number(
        factors * (outer + 1) ** len(degrees), "the number of factors", most=limits.FACTORS
    )
    field = (
        AA if order > _EXACT_ORDER else radicals.field_of(radicals.Radical("2", k) for k in degrees)
    )
    sides = (
        1 / (outer - radicals.Algebraic(field).power(Fraction(outer), Fraction(1, k)))
        for k in degrees
    )
    return [[*[w] * (outer // 2), 1 - outer * w, *[w] * (outer // 2)] for w in sides]


def _product(factors: Iterable[Terms], prec: int, keep: Callable[[Word], bool]) -> Terms:
    total: Terms = {(): 1}
    for factor in factors:
        total = {word: c for word, c in multiply(total, factor, prec).items() if keep(word)}
    return total


def words(
    innermost: list[Terms],
    levels: Levels,
    prec: int,
    ring: Any,
    keep: Callable[[Word], bool] = lambda _: True,
) -> Terms:
    """Return a composed method multiplied out, at the cost of one product for each weight.

    ``keep`` picks the words wanted, which must include their own subwords.
    """
    factors = (product_words([e], prec, _sage.parent(next(iter(e.values())))) for e in innermost)
    total = {word: ring(c) for word, c in _product(factors, prec, keep).items()}
    for weights in levels:
        total = _product((scaled(total, ring(w)) for w in weights), prec, keep)
    return total


def proved_order(innermost: list[Terms], levels: Levels) -> Any:
    """Return the order of a method made by :func:`jumps`, with no arithmetic in its number field.

    Each level raises the order by at least 2. It is no more than that if interval arithmetic
    finds an error on the word X^order Y.
    """
    order, intervals = 2 + 2 * len(levels), _sage.RealIntervalField(600)
    total = words(
        innermost, levels, order + 1, intervals, lambda w: not any(w[:-1]) and w[-1:] < (2,)
    )
    if 0 in total[(0,) * order + (1,)] * factorial(order + 1) - 1:
        raise InputError(f"the order is at least {order}, and could not be decided")
    return _sage.ZZ(order)
