"""The Taylor expansion of a method's defect, with a bound on its remainder.

Let S(t) be a product of unitary factors, and G the sum of the generators. For any share r,

    |S(h) - exp(h G)|  <=  the integral over [0, h] of  |S' - r G S - (1 - r) S G|.

Cut S as L R, and multiply the integrand by the inverses of L and R. That keeps its norm, and
leaves the difference of two *sweeps*: one through the factors of R, from its far end, and one
through the inverse factors of L. A sweep starts from a multiple of G, and each factor E takes P
to Ad(E) P + E' E^-1. We keep P as a polynomial in t below a *cutoff*. What passes the cutoff goes
to the remainder, whose norm later factors do not change. doc/trotter.md has the whole argument.

The sweeps themselves do not need unitary factors: ``growth.py`` has what other factors cost.
With r = 1 and the order as cutoff, this is the bound of Childs, Su, Tran, Wiebe and Zhu, "Theory
of Trotter error with commutator scaling", Phys. Rev. X 11, 011020 (2021).
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, count
from typing import Any, NamedTuple, Protocol, TypeAlias

from ..._kernel.brackets import Terms, Word, collect, parted
from ..._runtime.progress import Bar
from ..method import adjoint_of

Operator: TypeAlias = Any  # whatever an ``Arithmetic`` works on
Series: TypeAlias = dict[int, Operator]  # the coefficient of each power of t
Weights: TypeAlias = dict[Any, Any]  # the terms of a bound, which add up key by key


class Arithmetic(Protocol):
    """The user's operators, or sums of brackets that stand for any operators.

    If there is a ``bracket_norm``, the commutators of the remainder are bounded and not formed.
    """

    letters: int
    bracket_norm: Callable[[Operator, Operator], float] | None

    def combination(self, terms: Mapping[Word, Any]) -> Operator:
        """Return a new operator for a sum of brackets of the generators."""

    def times(self, numerator: int, denominator: int, x: Operator) -> Operator:
        """Return a new operator that is a rational multiple."""

    def add(self, total: Operator, x: Operator) -> Operator:
        """Return a sum, and perhaps overwrite ``total`` with it."""

    def bracket(self, a: Operator, b: Operator) -> Operator | None:
        """Return a commutator, or ``None`` if it is known to vanish."""

    def weights(self, x: Operator, degree: int, divisor: int) -> Iterable[tuple[Hashable, Any]]:
        """Return the terms of a bound on h^degree |x| / divisor."""

    def reached(self, share: float) -> None:
        """Hear which share of a pass through the factors is done."""


class Expansion(NamedTuple):
    """The Taylor coefficients of the defect below the cutoff, and the integrated remainder."""

    taylor: Series
    remainder: Weights


def total(bounds: Iterable[Weights]) -> Weights:
    """Return the sum of some bounds."""
    return collect(term for weights in bounds for term in weights.items())


def _add(series: Series, power: int, x: Operator, arithmetic: Arithmetic) -> None:
    series[power] = arithmetic.add(series[power], x) if power in series else x


def _in_turn(items: Sequence[Any], degree: int, arithmetic: Arithmetic) -> Iterator[Any]:
    """Yield the items of a pass through the factors, and show how far it has come."""
    with Bar("Factors") as bar:
        for done, item in enumerate(items):
            bar(done, len(items), f"to degree {degree}")
            arithmetic.reached(done / len(items))
            yield item


def _advance(
    series: Series, exponent: Terms, cutoff: int, arithmetic: Arithmetic, is_linear: bool = False
) -> Weights:
    """Replace P by Ad(E) P + E' E^-1, for E = exp(W), and return the remainder that this leaves.

    The result is the sum of the levels V0 = P, V1 = [W, P] + W' and Vn = [W, V(n-1)] / n. A part
    of a level, with all that descends from it, is an average of unitary conjugates of that part.
    With ``is_linear`` the result is Ad(E) P alone.

    EXAMPLES:

    The factor exp(t A) takes B to A + B + t [A, B], and leaves h^3 |[A, [A, B]]| / 6::

        sage: from sage_bch._splitting.trotter import defect, formula
        sage: series = {0: {(1,): 1}}
        sage: defect._advance(series, {(0,): 1}, 2, formula.Spellings(2))
        {(0, 0, 1): 1/6}
        sage: series
        {0: {(1,): 1, (0,): 1}, 1: {(0, 1): 1}}
    """
    by_degree = {n: arithmetic.combination(x) for n, x in sorted(parted(exponent, len).items())}
    remainder: list[tuple[Hashable, Any]] = []
    level = dict(series)
    for n in count(1):
        following: Series = {}
        for degree, part in by_degree.items():
            outer = part if n == 1 else arithmetic.times(1, n, part)
            for power, x in level.items():
                if (n, degree, power) == (2, 1, 0):  # which is the part itself
                    continue
                if arithmetic.bracket_norm and (integrated := power + degree + 1) > cutoff:
                    remainder.append((integrated, arithmetic.bracket_norm(outer, x) / integrated))
                elif (y := arithmetic.bracket(outer, x)) is not None:
                    _add(following, power + degree, y, arithmetic)
            if n == 1 and not is_linear:
                _add(following, degree - 1, arithmetic.times(degree, 1, part), arithmetic)
        level = {}
        for power, x in following.items():
            if power < cutoff:
                level[power] = x
                _add(series, power, x, arithmetic)
            else:
                remainder += arithmetic.weights(x, power + 1, power + 1)
        if not level:
            break
    return collect(remainder)


def whole(arithmetic: Arithmetic) -> Operator:
    """Return G, the sum of the generators."""
    return arithmetic.combination({(a,): 1 for a in range(arithmetic.letters)})


def _share(numerator: int, arithmetic: Arithmetic) -> Series:
    """Return the constant polynomial ``numerator / 2`` times G."""
    return {0: arithmetic.times(numerator, 2, whole(arithmetic))} if numerator else {}


def sweep(
    series: Series,
    exponents: Sequence[Terms],
    cutoff: int,
    arithmetic: Arithmetic,
    is_linear: bool = False,
) -> list[Weights]:
    """Take a polynomial through some factors, in place, and return each one's remainder."""
    return [
        _advance(series, exponent, cutoff, arithmetic, is_linear)
        for exponent in _in_turn(exponents, cutoff + 1, arithmetic)
    ]


def _inverses(exponents: Sequence[Terms]) -> list[Terms]:
    return [{word: -c for word, c in exponent.items()} for exponent in exponents]


def _difference(right: Series, left: Series, arithmetic: Arithmetic) -> Series:
    for power, x in left.items():
        _add(right, power, arithmetic.times(-1, 1, x), arithmetic)
    return right


def best_cut(
    exponents: Sequence[Terms], cutoff: int, arithmetic: Arithmetic
) -> tuple[int, Weights]:
    """Return the cut at which the share 1 has the least sum of weights, and that remainder."""
    left = sweep(_share(2, arithmetic), _inverses(exponents), cutoff, arithmetic)
    right = sweep({}, exponents[::-1], cutoff, arithmetic)
    before, after = (
        list(accumulate((sum(weights.values()) for weights in side), initial=0))
        for side in (left, right)
    )
    cut = min(range(len(exponents) + 1), key=lambda j: before[j] + after[-1 - j])
    return cut, total(left[:cut] + right[: len(exponents) - cut])


def one_sided(
    exponents: Sequence[Terms], cut: int, cutoff: int, arithmetic: Arithmetic
) -> Expansion:
    """Return the expansion of S' - G S."""
    left, right = _share(2, arithmetic), _share(0, arithmetic)
    remainders = sweep(right, exponents[cut:][::-1], cutoff, arithmetic)
    remainders += sweep(left, _inverses(exponents[:cut]), cutoff, arithmetic)
    return Expansion(_difference(right, left, arithmetic), total(remainders))


def halves(exponents: Sequence[Terms]) -> tuple[list[Terms], list[Terms]]:
    """Return the two halves of a product. A factor in the middle is shared between them."""
    k, is_odd = divmod(len(exponents), 2)
    middle = [{word: c / 2 for word, c in exponents[k].items()}] if is_odd else []
    return [*exponents[:k], *middle], [*middle, *exponents[k + is_odd :]]


def _from_both_ends(
    start: Callable[[int], Series],
    exponents: Sequence[Terms],
    cutoff: int,
    arithmetic: Arithmetic,
    is_linear: bool = False,
) -> Expansion:
    """Sweep to the middle, from ``start(-1)`` on the right and from ``start(1)`` on the left.

    If the method is symmetric, one sweep is minus the other at -t, and the odd powers cancel.
    """
    left, right = halves(exponents)
    series = start(-1)
    remainders = sweep(series, right[::-1], cutoff, arithmetic, is_linear)
    if left == adjoint_of(right):
        even = {power: arithmetic.times(2, 1, x) for power, x in series.items() if power % 2 == 0}
        return Expansion(even, {key: 2 * weight for key, weight in total(remainders).items()})
    subtracted = start(1)
    remainders += sweep(subtracted, _inverses(left), cutoff, arithmetic, is_linear)
    return Expansion(_difference(series, subtracted, arithmetic), total(remainders))


def centred(exponents: Sequence[Terms], cutoff: int, arithmetic: Arithmetic) -> Expansion:
    """Return the expansion of S' - (G S + S G) / 2, cut in the middle.

    EXAMPLES:

    For exp(t A) exp(t B) it is t [A, B], with a remainder of degree 3::

        sage: from sage_bch._splitting.trotter import defect, formula
        sage: taylor, remainder = defect.centred([{(0,): 1}, {(1,): 1}], 2, formula.Spellings(2))
        sage: taylor[1], sorted(remainder.items())
        ({(0, 1): 1}, [((0, 0, 1), 1/12), ((1, 0, 1), 1/12)])
    """
    return _from_both_ends(lambda side: _share(side, arithmetic), exponents, cutoff, arithmetic)


def conjugation(
    exponents: Sequence[Terms],
    cutoff: int,
    arithmetic: Arithmetic,
    degree: int,
    processor: Operator,
    commutator: Operator,
) -> Expansion:
    """Return what ``centred`` gains, to first order in P, if S becomes exp(t^p P) S exp(-t^p P).

    P is the ``processor``, and ``commutator`` is [P, G]. Its ``degree`` p is below the cutoff, and
    even if the method is symmetric. Both sweeps then begin with the factor exp(-t^p P).
    """

    def start(side: int) -> Series:
        derivative = arithmetic.times(-degree, 1, processor)
        return {degree - 1: derivative, degree: arithmetic.times(-side, 2, commutator)}

    return _from_both_ends(start, exponents, cutoff, arithmetic, is_linear=True)


def partial_terms(
    exponents: Sequence[Terms], degree: int, most: int, arithmetic: Arithmetic
) -> list[Operator]:
    """Return the terms of one degree that a sweep holds, at evenly spaced places up to its last."""
    left, right = halves(exponents)
    factors = (right if left == adjoint_of(right) else exponents)[::-1]
    places = {len(factors) - 1 - k * len(factors) // most for k in range(most)}
    series, found = _share(-1, arithmetic), []
    for place, exponent in enumerate(_in_turn(factors, degree, arithmetic)):
        _advance(series, exponent, degree, arithmetic)
        if place in places and degree - 1 in series:
            found.append(arithmetic.times(1, 1, series[degree - 1]))
    return found


def is_strang(exponents: Sequence[Terms]) -> bool:
    """Return whether a product is Strang's method on some sums of generators: any palindrome is."""
    left, right = halves(exponents)
    return left == right[::-1] and all(len(word) == 1 for exponent in left for word in exponent)


def strang_terms(
    exponents: Sequence[Terms], arithmetic: Arithmetic
) -> Iterator[tuple[Operator, Operator, Operator, int]]:
    """Yield a, b, their commutator and d, for each term h^3 |[a, [a, b]]| / d of a bound.

    It bounds |S(h) - exp(h K)|, for the sum K of the exponents, if ``is_strang``. By Proposition 10
    of the paper, a part P with the sum B inside it adds |[B, [B, P]]| / 12 + |[P, [P, B]]| / 24.
    """
    inside = None
    for exponent in _in_turn(halves(exponents)[1], 3, arithmetic):
        part = arithmetic.times(2, 1, arithmetic.combination(exponent))
        if inside is not None and (inner := arithmetic.bracket(part, inside)) is not None:
            yield inside, part, inner, 12
            yield part, inside, inner, 24
        inside = part if inside is None else arithmetic.add(inside, part)
