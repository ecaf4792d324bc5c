"""The Taylor expansion of a method's defect, with a bound on its remainder.

Let S(t) be a product of unitary factors, and G the sum of the generators. For any share r,

    |S(h) - exp(h G)|  <=  the integral over [0, h] of  |S' - r G S - (1 - r) S G|.

Cut S as L R, and multiply the integrand by the inverses of L and R. That keeps its norm, and
leaves the difference of two *sweeps*: one through the factors of R, from its far end, and one
through the inverse factors of L. A sweep starts from a multiple of G, and each factor E takes P
to Ad(E) P + E' E^-1. We keep P as a polynomial in t below a *cutoff*. What passes the cutoff goes
to the remainder, whose norm later factors do not change. doc/trotter.md has the whole argument.

With r = 1 and the order as cutoff, this is the bound of Childs, Su, Tran, Wiebe and Zhu, "Theory
of Trotter error with commutator scaling", Phys. Rev. X 11, 011020 (2021).
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import accumulate, count
from typing import Any, NamedTuple, Protocol, TypeAlias

from ..._kernel.brackets import Terms, Word, collect
from ..._runtime.progress import Bar

Operator: TypeAlias = Any  # whatever an ``Arithmetic`` works on
Series: TypeAlias = dict[int, Operator]  # the coefficient of each power of t
Weights: TypeAlias = dict[Any, Any]  # the terms of a bound, which add up key by key


class Arithmetic(Protocol):
    """The user's operators, or sums of brackets that stand for any operators."""

    letters: int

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


class Expansion(NamedTuple):
    """The Taylor coefficients of the defect below the cutoff, and the integrated remainder."""

    taylor: Series
    remainder: Weights


def total(bounds: Iterable[Weights]) -> Weights:
    """Return the sum of some bounds."""
    return collect(term for weights in bounds for term in weights.items())


def _add(series: Series, power: int, x: Operator, arithmetic: Arithmetic) -> None:
    series[power] = arithmetic.add(series[power], x) if power in series else x


def _advance(series: Series, exponent: Terms, cutoff: int, arithmetic: Arithmetic) -> Weights:
    """Replace P by Ad(E) P + E' E^-1, for E = exp(W), and return the remainder that this leaves.

    The result is the sum of the levels V0 = P, V1 = [W, P] + W' and Vn = [W, V(n-1)] / n. A part
    of a level, with all that descends from it, is an average of unitary conjugates of that part.
    """
    by_degree = {
        degree: arithmetic.combination({w: c for w, c in exponent.items() if len(w) == degree})
        for degree in set(map(len, exponent))
    }
    remainder: list[tuple[Hashable, Any]] = []
    level = dict(series)
    for n in count(1):
        following: Series = {}
        for degree, part in by_degree.items():
            outer = part if n == 1 else arithmetic.times(1, n, part)
            for power, x in level.items():
                is_itself = (n, degree, power) == (2, 1, 0)
                if not is_itself and (y := arithmetic.bracket(outer, x)) is not None:
                    _add(following, power + degree, y, arithmetic)
            if n == 1:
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


def _sweep(
    halves: int, exponents: Sequence[Terms], cutoff: int, arithmetic: Arithmetic
) -> tuple[Series, list[Weights]]:
    """Return the polynomial that so many halves of G become, and each factor's remainder."""
    series: Series = {}
    if halves:
        generators = arithmetic.combination({(a,): 1 for a in range(arithmetic.letters)})
        series[0] = arithmetic.times(halves, 2, generators)
    remainders = []
    with Bar("Factors") as bar:
        for done, exponent in enumerate(exponents):
            bar(done, len(exponents), f"to degree {cutoff + 1}")
            remainders.append(_advance(series, exponent, cutoff, arithmetic))
    return series, remainders


def _inverses(exponents: Sequence[Terms]) -> list[Terms]:
    return [{word: -c for word, c in exponent.items()} for exponent in exponents]


def adjoint(exponents: Sequence[Terms]) -> list[Terms]:
    """Return the exponents of S(-h)^-1, whose error at the step -h has the same norm."""
    return [{w: c if len(w) % 2 else -c for w, c in e.items()} for e in reversed(exponents)]


def _two_sweeps(
    halves: int, left: Sequence[Terms], right: Sequence[Terms], cutoff: int, arithmetic: Arithmetic
) -> Expansion:
    """Return the expansion for the share ``halves / 2``, at the cut between two products."""
    taylor, remainders = _sweep(halves - 2, right[::-1], cutoff, arithmetic)
    subtracted, more = _sweep(halves, _inverses(left), cutoff, arithmetic)
    for power, x in subtracted.items():
        _add(taylor, power, arithmetic.times(-1, 1, x), arithmetic)
    return Expansion(taylor, total(remainders + more))


def best_cut(
    exponents: Sequence[Terms], cutoff: int, arithmetic: Arithmetic
) -> tuple[int, Weights]:
    """Return the cut at which the share 1 has the least sum of weights, and that remainder."""
    _, left = _sweep(2, _inverses(exponents), cutoff, arithmetic)
    _, right = _sweep(0, exponents[::-1], cutoff, arithmetic)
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
    return _two_sweeps(2, exponents[:cut], exponents[cut:], cutoff, arithmetic)


def _split(exponents: Sequence[Terms]) -> tuple[list[Terms], list[Terms]]:
    """Return the two halves of a product. A factor in the middle is shared between them."""
    k, is_odd = divmod(len(exponents), 2)
    middle = [{word: c / 2 for word, c in exponents[k].items()}] if is_odd else []
    return [*exponents[:k], *middle], [*middle, *exponents[k + is_odd :]]


def centred(exponents: Sequence[Terms], cutoff: int, arithmetic: Arithmetic) -> Expansion:
    """Return the expansion of S' - (G S + S G) / 2, cut in the middle.

    For a symmetric method one sweep is the other at -t, and the odd powers cancel.
    """
    left, right = _split(exponents)
    if left != adjoint(right):
        return _two_sweeps(1, left, right, cutoff, arithmetic)
    series, remainders = _sweep(-1, right[::-1], cutoff, arithmetic)
    even = {power: arithmetic.times(2, 1, x) for power, x in series.items() if power % 2 == 0}
    return Expansion(even, {key: 2 * weight for key, weight in total(remainders).items()})


def strang_bound(exponents: Sequence[Terms], arithmetic: Arithmetic) -> Weights | None:
    """Return a bound on |S(h) - exp(h K)|, for the sum K of the exponents, if S is a palindrome.

    It is then Strang's method on some parts P. With B the sum of the parts inside P, each adds
    |[B, [B, P]]| / 12 + |[P, [P, B]]| / 24, by Proposition 10 of the paper.
    """
    left, right = _split(exponents)
    if left != right[::-1] or any(len(word) > 1 for exponent in left for word in exponent):
        return None
    terms: list[tuple[Hashable, Any]] = []
    inside = None
    for exponent in right:
        part = arithmetic.times(2, 1, arithmetic.combination(exponent))
        if inside is not None and (inner := arithmetic.bracket(part, inside)) is not None:
            for outer, divisor in (inside, 12), (part, 24):
                if (x := arithmetic.bracket(outer, inner)) is not None:
                    terms += arithmetic.weights(x, 3, divisor)
        inside = part if inside is None else arithmetic.add(inside, part)
    return collect(terms)
