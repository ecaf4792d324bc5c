"""The bound on a run of a method on given operators, and the steps that an error takes.

It is the least of several polynomials in the step: the published bounds, and the centred expansion
at each depth, with and without a processor. Each is computed once, when it is asked for. Whether
it fits the work that is allowed does not depend on what was asked before, so results repeat.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property, partial
from math import inf, ulp
from typing import Any, NamedTuple

from ..._errors import InputError
from ..._evaluation.numerical import as_number
from ..._evaluation.spectral import NORM_WORK
from ..._kernel.brackets import Terms, collect
from ..._runtime.progress import Bar
from ..method import adjoint_of
from . import defect
from .defect import Expansion, Series, Weights
from .growth import growth_of, value
from .parts import Parts
from .prepared import MAX_DEPTH, Prepared, checked_depth
from .processor import MANY_PARTS, Processor, processor
from .work import ALLOWED, Metered, OutOfWorkError, allowed

MAX_STEPS = 10**30
_MARGIN = 1.01  # a bound this close to its exact terms is not deepened
_PAYS = 0.9  # a depth must leave less than this share of the remainder, for the next to be tried
_FIRST_PUBLISHED = 4  # times the work of the depths
_LATER_PUBLISHED = ALLOWED / 10


class _Bound(NamedTuple):
    """The parts of a bound, each by the power of the step. A run pays the last only ``once``."""

    exact: Weights
    remainder: Weights
    once: Weights


class _Polynomials:
    """The bounds up to a ``depth``, or by default as far as the work allows.

    The processor suits a run of this ``length``. There is none if that is ``None``.
    """

    def __init__(
        self, method: Prepared, parts: Parts, depth: int | None, length: float | None
    ) -> None:
        self._method, self._parts, self._depth, self._length = method, parts, depth, length
        self.linear: Weights = {}
        if inconsistency := method.inconsistency():
            x = parts.combination({word: as_number(c) for word, c in inconsistency.items()})
            self.linear = {1: parts.norm(x)}
        self.found: dict[tuple[int, bool], _Bound] = {}  # by depth, and whether processed
        self.published: list[_Bound] = []
        self.is_interrupted = self._has_tried_published = self._is_deepest = False
        self._expansions: list[Expansion] = []  # by depth
        self._sweep_work: list[float] = []  # by depth
        self._spent = 0.0  # on those sweeps, and on the norms of their exact terms
        self._norms: dict[tuple[int, bool], float] = {}  # by power, and whether processed

    def _norm_work(self, power: int) -> float:
        return NORM_WORK if power == self._method.order else NORM_WORK / 10

    def _exact(self, taylor: Series, norms: dict[Any, float], is_processed: bool) -> Weights:
        """Return the exact terms. ``norms`` keeps those that other depths share."""
        exact = dict(self.linear)
        for power, x in taylor.items():
            if power >= max(self._method.vanishing, 1):
                key = power, is_processed and power >= self._method.order
                if key not in norms:
                    norms[key] = self._parts.norm(x, self._norm_work(power))
                exact[power + 1] = norms[key] / (power + 1)
        return exact

    def _one_sided(self, exponents: list[Terms], arithmetic: Metered) -> Weights:
        order, taylor = self._method.order, {}
        cut, remainder = defect.best_cut(exponents, order, arithmetic)
        if self._method.vanishing < order:
            taylor = defect.one_sided(exponents, cut, order, arithmetic).taylor
        return self._exact(taylor, {}, False) | remainder

    def _strang(self, arithmetic: Metered) -> Weights:
        terms = defect.strang_terms(self._method.floats, arithmetic)
        norms = ((3, arithmetic.double_commutator_norm(*xs) / divisor) for *xs, divisor in terms)
        return self.linear | collect(norms)

    def published_or_crude(self) -> list[_Bound]:
        """Return the published bounds or, if none was finished, one from the sizes of the parts."""
        method, parts = self._method, self._parts
        if not (self._has_tried_published or self.is_interrupted):
            self._has_tried_published, adjoint = True, adjoint_of(method.floats)
            ways = [self._strang] if method.order <= 2 and defect.is_strang(method.floats) else []
            for exponents in [adjoint] if adjoint == method.floats else [method.floats, adjoint]:
                ways.append(partial(self._one_sided, exponents))
            parts.restart()
            for number, way in enumerate(ways):
                limit = _LATER_PUBLISHED if number else _FIRST_PUBLISHED * allowed(parts)
                with suppress(OutOfWorkError):
                    found = way(Metered(parts, limit if self._depth is None else inf))
                    self.published.append(_Bound({}, found, {}))
        return self.published or self._crude

    @cached_property
    def _crude(self) -> list[_Bound]:
        """Return the published bound, with every commutator at a weight that none can pass."""
        method, degree = self._method, max(self._method.vanishing, 1) + 1
        sums = collect((word, abs(c)) for e in method.floats for word, c in e.items())
        if any(len(word) > 1 for word in sums) or self._parts.symmetry == "unknown":
            return []
        size = max(sums.values(), default=0) ** degree * self._parts.uncancelled(degree)
        return [_Bound({}, self.linear | {degree: size / degree}, {})]

    def _deepen(self) -> None:
        """Expand to the next depth. Its work is foreseen to grow as that of the last one did."""
        parts, spent, before = self._parts, self._spent, self._sweep_work
        left = allowed(parts) - spent if self._depth is None else inf
        if len(before) > 1 and before[-1] ** 2 > left * before[-2]:
            raise OutOfWorkError
        cutoff = self._method.order + len(self._expansions)
        with Bar("Depth") as bar:
            show = None if left == inf else lambda work: bar(spent + work, spent + left)
            arithmetic = Metered(parts, left, parts.bracket_norm, show)
            expansion = defect.centred(self._method.floats, cutoff, arithmetic)
        before.append(1 + arithmetic.spent)
        self._spent += arithmetic.spent
        if (newest := expansion.taylor.get(cutoff - 1)) is not None:
            self._spent += parts.norm_work(newest, self._norm_work(cutoff - 1))
        self._expansions.append(expansion)

    @cached_property
    def _processor(self) -> Processor | None:
        order, taylor = self._method.order, self._expansions[1].taylor
        if self._length is None or order not in taylor:
            return None
        error = self._parts.times(1, order + 1, taylor[order])
        return processor(self._method, self._parts, error, self._length)

    def _centred(self, depth: int, is_processed: bool) -> _Bound | None:
        while depth >= len(self._expansions) and not self._is_deepest:
            try:
                self._deepen()
            except OutOfWorkError:
                self._is_deepest = True
        if depth >= len(self._expansions):
            return None
        parts, order, (taylor, remainder) = self._parts, self._method.order, self._expansions[depth]
        if not is_processed:
            return _Bound(self._exact(taylor, self._norms, False), remainder, {})
        if not (chosen := self._processor):
            return None
        arithmetic = Metered(parts, estimate=parts.bracket_norm)
        operators = order, chosen.operator, chosen.commutator
        gained = defect.conjugation(self._method.floats, order + depth, arithmetic, *operators)
        taylor = taylor | {
            power: parts.add(x, taylor[power]) if power in taylor else x
            for power, x in gained.taylor.items()
            if power >= order
        }
        remainder = defect.total([remainder, gained.remainder, chosen.square])
        return _Bound(self._exact(taylor, self._norms, True), remainder, chosen.once)

    def by_depth(self, is_processed: bool, least: int = 0) -> Iterator[_Bound]:
        """Yield the centred bounds. After Ctrl-C, they are those that were found before it."""
        deepest = MAX_DEPTH if self._depth is None else self._depth
        for depth in range(max(least, is_processed), deepest + 1):
            if (depth, is_processed) not in self.found:
                if self.is_interrupted or not (bound := self._centred(depth, is_processed)):
                    return
                self.found[depth, is_processed] = bound
            yield self.found[depth, is_processed]


def _first(suffices: Callable[[int], bool]) -> int | None:
    """Return a number that suffices while the one before does not, by doubling and bisection."""
    enough = 1
    while not suffices(enough):
        enough *= 2
        if enough > MAX_STEPS:
            return None
    too_few = enough // 2
    while enough - too_few > 1:
        n = (too_few + enough) // 2
        too_few, enough = (too_few, n) if suffices(n) else (n, enough)
    return enough


class RunBound:
    """The bound on a run whose whole ``time`` may be complex, for any number of steps.

    A generator stands for ``phase`` times the step times its part. With no ``depth``, the depth
    reached depends on the number of steps, but the bound on a unitary run never rises with that.
    """

    def __init__(
        self, method: Prepared, parts: Parts, phase: complex, time: complex, depth: int | None
    ) -> None:
        depth = None if depth is None else checked_depth(depth)
        self._length = max(abs(time) * parts.scale, MAX_STEPS * ulp(0.0)) if time else 0.0
        self._growth, self._is_default = growth_of(method, parts, phase, time), depth is None
        self._is_published_dear = method.order > 2 or parts.letters > MANY_PARTS
        may_process = self._growth is None and parts.symmetry != "unknown"
        self.polynomials = _Polynomials(method, parts, depth, self._length if may_process else None)

    def _error(self, bound: _Bound, steps: int) -> tuple[float, float]:
        """Return the value of a bound, and a floor under it and under those at greater depths."""
        h = self._length / steps
        exact, remainder, once = (value(polynomial, h) for polynomial in bound)
        error, floor = (
            once + (self._growth.error(h, steps, *terms) if self._growth else steps * sum(terms))
            for terms in ((exact, remainder), (_MARGIN * exact if self._is_default else exact, 0))
        )
        return max(error, floor), floor

    def _least(self, steps: int, target: float | None = None) -> float:
        """Return the bound on a run, or just a number on the same side of a ``target``."""
        best, leading, polynomials = inf, 0.0, self.polynomials
        for is_processed in [False, True] if steps > 1 else [False]:
            previous = inf
            for depth, bound in enumerate(polynomials.by_depth(is_processed), is_processed):
                error, floor = self._error(bound, steps)
                best, remainder = min(best, error), value(bound.remainder, self._length / steps)
                if best <= (target or 0):
                    return best
                if depth == 1 and not is_processed:
                    leading = floor / _MARGIN
                has_stalled = self._is_default and remainder >= _PAYS * previous
                if has_stalled or floor >= min(best, target or inf):
                    break
                previous = remainder
        if self._is_published_dear and leading > min(best, target or inf):
            return best  # as the published bound is above the leading term
        return min([best, *(self._error(x, steps)[0] for x in polynomials.published_or_crude())])

    def _result(self, compute: Callable[[], Any]) -> Any:
        """Return what is computed. On Ctrl-C it is computed from the bounds found so far."""
        polynomials = self.polynomials
        try:
            result = compute()
        except KeyboardInterrupt:
            polynomials.is_interrupted = True
            if not (polynomials.found or polynomials.published_or_crude()):
                raise
            return compute()
        if not (polynomials.found or polynomials.published):
            warnings.warn(
                "the commutators of these parts would take too long, so this bound rests on "
                "their sizes alone: give depth=0 to wait for the published one",
                stacklevel=4,
            )
        return result

    def error(self, steps: int) -> float:
        """Return the bound on a run of so many steps."""
        return float(self._result(partial(self._least, steps)))

    def steps(self, error: float) -> int:
        """Return the least number of steps whose bound is at most ``error``."""
        if steps := self._result(partial(_first, lambda n: self._least(n, error) <= error)):
            return int(steps)
        if (floor := value(self.polynomials.linear, self._length)) > error:
            raise InputError(
                f"no number of steps guarantees an error below {floor:.3g}, as the coefficients "
                "of a generator do not add up to 1"
            )
        raise InputError(f"our bound needs more than {MAX_STEPS:.0e} steps for this error")

    def leading_steps(self, error: float) -> int | None:
        """Return the steps that the leading term alone takes, if it fits the work allowed."""
        by_depth = self.polynomials.by_depth
        bound = next(by_depth(True), None) or next(by_depth(False, least=1), None)
        return bound and _first(lambda n: self._error(bound, n)[1] <= error)
