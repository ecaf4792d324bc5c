"""The order of a method, of any kind: the degree before the first whose defect does not vanish.

The *order conditions* are the independent coordinates of that defect, for a method with unknowns.
Exact coefficients are judged exactly, and a tolerance of the user's is applied to each
coordinate. Decimals are judged by their backward error, which may leave a degree undecided.

No one tolerance tells rounding noise from error: large weights magnify the noise, and the true
error of an optimised method is small. So each coordinate of the defect is divided by the rate at
which it moves with the coefficients. The quotient is its *backward error*.

The rate is the largest change in a few trials, in which each coefficient moves by about a unit
in the last place. Equal coefficients move together, since they were rounded alike. More trials
only lower a backward error, so they stop as soon as it is plainly small or plainly large.

Each coordinate may thus be explained by a different change of the coefficients. Where that leaves
a doubt, the *joint* backward error asks for one change that explains them all. It sees far smaller
errors, and costs one logarithm for each coefficient.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from math import inf, sqrt
from random import Random
from typing import NamedTuple

from .. import _sage
from .._algebra.element import LieElement
from .._algebra.presentation import presentation_of, value_of
from .._errors import InputError
from .._kernel.brackets import Terms, Word
from .._kernel.numbers import dimension
from .._parser.names import Names
from .._runtime.progress import Bar
from .._sage import QQ, ZZ, Integer, Ring, Scalar
from .._scalars import floats, rings, towers
from . import kinds, step
from .decimals import size
from .kinds import CLASSICAL, DOUBLE_ERROR, Defect, Goal, OrderKind
from .method import Method

MAX_ORDER = 14  # that is looked for
MAX_LINEAR_ORDER = 40  # of the terms that are linear in the small parts, which are few
_LARGEST_SLIP = 5e-3  # the backward error up to which a mistyped digit is suspected
_LEAST_TRUE_ERROR = 1e-6  # of published methods, with a margin
_HINT_DIMENSION = 400  # of the highest degree that is computed only for a hint
_FAINT_UNITS = 100  # below which an error is so faint that an earlier one may have been missed
_JOINT_PARAMETERS, _JOINT_DEGREE = 64, 11  # up to which the joint backward error is affordable
_TRIALS = 12
_GRID = 1000  # the moves are multiples of a unit divided by this
_NOISE_UNITS, _ERROR_UNITS = 1.5, 10
_GAP = 20  # between an error that counts and the noise of the degree before it
_CURVATURE = 30  # bounds the second-order change of a coordinate, over the first and the move
_BITS = 120  # of the least squares


class BackwardErrors:
    """The backward errors of a defect, for coefficients that were rounded to ``unit``.

    Up to ``noise``, a backward error is rounding. That is never below ``floor``, because tables
    often print more digits than are right.
    """

    def __init__(self, defect: Defect, unit: Fraction, floor: Fraction = DOUBLE_ERROR) -> None:
        self._defect, self._unit, self._move = defect, float(unit), max(unit, floor)
        self.noise = max(_NOISE_UNITS * self._unit, float(floor))
        self._trial = cache(lambda number: defect.by_degree(self._moved(number)))

    def counts(self, error: float, before: float) -> bool:
        """Return whether a backward error is beyond doubt, given that of the degree before."""
        return error >= max(_ERROR_UNITS * self._unit, _GAP * before)

    def _moved(self, trial: int) -> list[Scalar]:
        random, step = Random(trial), rings.rational(self._move / _GRID)
        moves: dict[Scalar, Scalar] = {}
        for c in self._defect.parameters:
            if c not in moves:
                moves[c] = step * random.randint(_GRID // 2, _GRID) * random.choice((-1, 1))
                moves[-c] = -moves[c]
        return [c + moves[c] for c in self._defect.parameters]

    def _is_plain(self, error: float, trials: int) -> bool:
        """Return whether an error is noise, or so large that chance explains it once in 10^8."""
        if error == inf:  # nothing moved
            return trials > 2
        return error <= self.noise or error >= self.noise * max(2 * _GAP, 10 ** (8 / trials))

    def of(self, residual: Terms, degree: int, each: bool = False) -> dict[Word, float]:
        """Return the backward error of each coordinate in one degree of the defect.

        Unless ``each`` of them matters, only the largest is sure to be well estimated.
        """
        sizes = {word: size(c) for word, c in residual.items()}
        errors = dict.fromkeys(residual, inf)
        for trial in range(_TRIALS if residual else 0):
            moved = self._trial(trial)(degree)
            for word, c in residual.items():
                if change := size(moved.get(word, 0) - c):
                    errors[word] = min(errors[word], float(sizes[word] / change) * self._move)
            watched = errors.values() if each else [max(errors.values())]
            if all(self._is_plain(error, trial + 1) for error in watched):
                break
        return errors

    def joint(self, last: int) -> Iterator[tuple[int, float]]:
        """Yield each degree, with the least mean change that explains all degrees up to it.

        The change d, in units, minimises |d|^2 + |r - J d|^2 for the residuals r and their
        Jacobian J. Each row is first divided by the most that terms of second order add to it.
        """
        defect, move = self._defect, rings.rational(self._move)
        values, count = defect.parameters, len(defect.parameters)
        moved = [[*values[:k], values[k] + move, *values[k + 1 :]] for k in range(count)]
        defects = [defect.by_degree(parameters) for parameters in [values, *moved]]
        numbers, rows = _sage.ComplexField(_BITS), []
        for degree in range(1, last + 1, 2 if defect.is_odd else 1):
            residual, *others = (at(degree) for at in defects)
            for word, c in residual.items():
                changes = [other.get(word, 0) - c for other in others]
                row = _sage.vector([floats.approximation(x, _BITS) for x in [*changes, c]])
                if slack := _CURVATURE * max(move, 1e-9) * row[:count].norm():
                    rows.append(row / slack)
            system = _sage.matrix(numbers, len(rows), count + 1, rows)
            gram = system.conjugate_transpose() * system + 1
            least = abs(1 / gram.inverse()[count, count] - 1)  # the Schur complement of J
            yield degree, float(self._move) * sqrt(least / count)


class Verdict(NamedTuple):
    """An order or, if undecided, the last degree that seems to vanish, with backward errors."""

    order: Integer
    is_decided: bool
    errors: dict[int, float]
    hint: str = ""


def _ends_at(defect: Defect, degree: int) -> bool:
    """Return whether the defect can have no term above a degree."""
    method, presentation = defect.method, defect.method.presentation
    if not method.can_be_exact:
        return False
    if len(method.exponents) == 1:
        last = max(*map(presentation.degree, method.exponents[0]), *presentation.letter_degrees)
        # Removing an error by conjugation makes errors of ever higher degrees.
        if degree >= last and not (defect.kind.effective and order(method) < _sage.Infinity):
            return True
    if not presentation.ideal or degree > MAX_ORDER:
        return False
    above = range(degree + 1, degree + 1 + max(presentation.letter_degrees))
    return not any(defect.kind.keeps(word) for n in above for word in presentation.basis_words(n))


def _scan(defect: Defect, backward: BackwardErrors | None, last: int) -> Verdict:
    """Judge the degrees up to ``last``. The even ones of a symmetric method vanish anyway."""
    errors: dict[int, float] = {}
    residuals = defect.by_degree(defect.parameters)
    with Bar("order") as bar:
        for degree in range(1, last + 1, 2 if defect.is_odd else 1):
            bar(degree - 1, last, f"degree {degree}")
            residual = residuals(degree)
            if backward is None:
                if counted := defect.method.precision.beyond_tolerance(residual):
                    is_certain = any(map(floats.is_certainly_nonzero, counted.values()))
                    return Verdict(ZZ(degree - 1), is_certain, errors)
            else:
                before = errors.get(degree - 1) or errors.get(degree - 2, 0.0)
                errors[degree] = max(backward.of(residual, degree).values(), default=0.0)
                if errors[degree] > backward.noise:
                    return Verdict(ZZ(degree - 1), backward.counts(errors[degree], before), errors)
            if _ends_at(defect, degree):
                return Verdict(_sage.Infinity, True, errors)
    return Verdict(ZZ(last), False, errors)


def _judged(defect: Defect, last: int) -> Verdict:
    """Scan the degrees, and look again at decimals that leave a doubt."""
    method = defect.method
    if not method.precision.has_decimals():
        return _scan(defect, None, last)
    verdict = _scan(defect, BackwardErrors(defect, method.unit), last)
    if 10 * method.unit >= DOUBLE_ERROR:
        is_faint = verdict.errors.get(verdict.order + 1, inf) < _FAINT_UNITS * method.unit
        return _jointly(defect, verdict) if is_faint or not verdict.is_decided else verdict
    if verdict.is_decided:
        return verdict
    # The error may lie below that of doubles. It shows if the low degrees bear out all digits.
    finer = _scan(defect, BackwardErrors(defect, method.unit, Fraction(0)), last)
    return finer if finer.is_decided and finer.order >= 4 else verdict


def _jointly(defect: Defect, verdict: Verdict) -> Verdict:
    """Judge again by the joint backward error, which may find a degree that seemed to vanish."""
    if defect.method.symbols() or len(defect.parameters) > _JOINT_PARAMETERS:
        return verdict
    backward, before = BackwardErrors(defect, defect.method.unit), 0.0
    last = min(verdict.order + (not verdict.is_decided), _JOINT_DEGREE)
    with Bar("order"):
        for degree, error in backward.joint(last):
            if error > backward.noise:
                errors = {n: e for n, e in verdict.errors.items() if n < degree} | {degree: error}
                return Verdict(ZZ(degree - 1), backward.counts(error, before), errors)
            before = error
    return verdict


def _mistyped_digit(defect: Defect, verdict: Verdict) -> str:
    """Return a hint if the degree that fails does so by far less than a later one."""
    degree = int(verdict.order) + 1
    slip = verdict.errors[degree]
    if slip > (_LARGEST_SLIP if degree <= 3 else _LEAST_TRUE_ERROR):
        return ""
    degrees = presentation_of(defect(defect.parameters, 1).parent()).letter_degrees
    affordable = [n for n in range(1, MAX_ORDER) if dimension(degrees, n) <= _HINT_DIMENSION]
    lenient = BackwardErrors(defect, Fraction(f"{3 * slip:.0e}"))
    other = _scan(defect, lenient, max(affordable, default=0))
    if other.order == _sage.Infinity:
        claim = "exact"
    elif other.order > verdict.order and other.errors.get(other.order + 1, 0) >= 10 * slip:
        claim = f"of order {other.order}" if other.is_decided else f"of order {other.order} or more"
    else:
        return ""
    return (
        f"degree {degree} fails by only {slip:.0e} in the coefficients: "
        f"if a digit is mistyped, the method is {claim}"
    )


def judge(method: Method, kind: OrderKind = CLASSICAL) -> Verdict:
    """Return the order of one kind, with a hint if it is likely to surprise. Refuse a doubt."""
    if kind == CLASSICAL and (proved := method.proved_order()) is not None:
        return Verdict(proved, True, {})
    defect = kinds.defect_of(method, kind)
    highest = MAX_LINEAR_ORDER if kind.is_linear(method.algebra.ngens()) else MAX_ORDER
    verdict = _judged(defect, highest + 1)
    if not verdict.is_decided:
        raise InputError(_doubt(method, verdict.order, highest))
    if kind != CLASSICAL:
        return verdict
    if verdict.order == _sage.Infinity:
        hint = "the error vanishes only within the rounding of the decimals"
        return verdict._replace(hint=hint) if any(verdict.errors.values()) else verdict
    if verdict.order == 0 and (found := step.small_parameter(method)):
        parts = ",".join(method.presentation.key(tuple(sorted(found.letters))))
        return verdict._replace(
            hint=f"the coefficients of {parts} add up to {found.name}: if that is a small "
            f"parameter, use generalized_order('{parts}'), or --small {parts}"
        )
    if method.precision.has_decimals():
        return verdict._replace(hint=_mistyped_digit(defect, verdict))
    return verdict


def _doubt(method: Method, found: Integer, highest: int) -> str:
    """Return why no order is given, when the degrees up to ``found`` seem to vanish."""
    if method.precision.has_decimals():
        seen = f"the error vanishes within the rounding up to degree {found}, and " if found else ""
        rest = f"degree {found + 1}" if found <= highest else "the order"
        return f"{seen}these digits do not decide {rest}: give more of them, or a tolerance"
    if found <= highest:
        return f"the error of degree {found + 1} may be zero in disguise: use rounded()"
    if method.tolerance:
        return f"the order is above {highest}, or the tolerance is too loose to tell it"
    return f"the order is above {highest}, which is the highest that is looked for"


def order(method: Method, kind: OrderKind = CLASSICAL) -> Integer:
    """Return the order of one kind, which is ``Infinity`` if the defect is zero."""
    return judge(method, kind).order


def with_small_parts(
    method: Method, small: Names | LieElement | None
) -> tuple[Method, frozenset[int]]:
    """Return a method without a small parameter that is written in, and its small letters.

    ``small`` names the parts or that parameter, or is left out if there is one.
    """
    written = step.small_parameter(method)
    if written and (small is None or str(small) == written.name):
        small = method.presentation.key(tuple(written.letters))
    if small is None:
        raise InputError("name the small part, as in generalized_order('B')")
    letters = kinds.small_letters(method, small)
    return written.method if written and written.letters <= letters else method, letters


def generalized_order(method: Method, small: frozenset[int]) -> tuple[Integer, ...]:
    """Return the orders of the terms with at most 1, 2, ... small letters, until that of all."""
    classical, orders = order(method), []
    # The leading error has a term with fewer small letters than its degree, if only one is small.
    last = 0 if classical == _sage.Infinity else classical - (len(small) == 1)
    for most in range(1, last + 1):
        entry = order(method, OrderKind(small=small, most=most))
        if entry <= classical:
            break
        orders.append(entry)
    return (*orders, classical) if orders else (classical, classical)


def meets(method: Method, goal: Goal) -> bool:
    """Return whether a method has at least the order that is asked for."""
    for kind, wanted in goal.orders:
        defect = kinds.defect_of(method, kind)
        backward = BackwardErrors(defect, method.unit) if method.precision.has_decimals() else None
        if _scan(defect, backward, wanted).order < wanted:
            return False
    return True


def _coordinates(method: Method, kind: OrderKind, order: int) -> Iterator[Scalar]:
    """Yield the coordinates of a defect by degree, but for those that count as zero."""
    defect = kinds.defect_of(method, kind)
    if defect.is_odd and order % 2 == 0:
        order = max(order - 1, 0)
    x = defect(defect.parameters, order)
    kept: Terms = method.precision.beyond_tolerance(value_of(x))
    if method.precision.has_decimals():
        backward = BackwardErrors(defect, method.unit)
        for degree in range(1, order + 1):
            errors = backward.of(value_of(x.homogeneous_component(degree)), degree, each=True)
            kept = {w: c for w, c in kept.items() if errors.get(w, 1) > backward.noise}
    x = defect.in_parts(presentation_of(x.parent()).element(kept))
    return (c for _, c in presentation_of(x.parent()).ordered(value_of(x)))


def _independent(values: list[Scalar], ring: Ring) -> list[Scalar]:
    """Return polynomials that vanish with ``values``, less each that the earlier ones span.

    This is Gaussian elimination, with leading monomials for pivots.
    """
    if towers.is_fraction_field(ring):
        return _independent([c.numerator() for c in values], ring.base())
    if not _sage.is_polynomial_ring(ring):
        return list(dict.fromkeys(values))
    kept = []
    pivots: dict[Scalar, Scalar] = {}
    with Bar("order conditions") as bar:
        for value in bar.over(values, "elimination"):
            rest = value
            while rest and (pivot := pivots.get(rest.lm())) is not None:
                if pivot.lc() == 1:
                    rest -= rest.lc() * pivot
                else:
                    rest = pivot.lc() * rest - rest.lc() * pivot
            if rest:
                pivots[rest.lm()] = rest * ~rest.lc() if ring.base_ring().is_field() else rest
                kept.append(value * value.denominator() if ring.base_ring() is QQ else value)
    return kept


def order_conditions(method: Method, goal: Goal) -> list[Scalar]:
    """Return independent polynomials in the unknowns that vanish when the method meets a goal."""
    method = step.ansatz(method)
    with Bar("order conditions"):
        values = [c for kind, order in goal.orders for c in _coordinates(method, kind, order)]
        return _independent(values, method.ring)
