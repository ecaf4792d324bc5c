"""The bound on a run of a method on given operators, and the steps that an error takes.

It is the least of several polynomials in the step: the published bounds, and three ladders of
centred expansions, whose rungs are the depths.

- The *plain* ladder. On Pauli sums it estimates the commutators of its remainders, and forms none.
- The *processed* one adds to each rung of that what a processor changes. It serves a run.
- The *formed* one forms those commutators, in which terms cancel, and so ends at a smaller depth.

Each polynomial is computed once, when it is asked for. Whether it fits the work that is allowed
does not depend on what was asked before, so results repeat.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cached_property, partial
from itertools import chain, count, islice
from math import inf, ulp
from typing import Any, NamedTuple

from ..._errors import InputError
from ..._evaluation.numerical import as_number
from ..._evaluation.spectral import NORM_WORK
from ..._kernel.brackets import Terms, collect
from ..._runtime.progress import Bar
from ..method import adjoint_of
from . import defect
from .defect import Series, Weights
from .growth import growth_of, value
from .parts import Metered, OutOfWorkError, Parts
from .prepared import MAX_DEPTH, Prepared, checked_depth
from .processor import MANY_PARTS, processor

MAX_STEPS = 10**30
_MARGIN = 1.01  # a bound this close to its exact terms is not deepened
_PAYS = 0.9  # a depth must leave less than this share of the remainder, for the next to be tried
_PUBLISHED_WORK = 4e10  # past which the sizes of the parts stand in for a published bound
_EXACT_NORMS = 100  # that a published bound on small sparse parts takes, before quicker ones


class _Bound(NamedTuple):
    """The parts of a bound, each by the power of the step. A run pays the third only ``once``."""

    exact: Weights
    remainder: Weights
    once: Weights
    taylor: Series  # of a plain rung, for the processor to add to


class _Ladder:
    """The bounds that a generator makes, kept so that they can be gone through again."""

    def __init__(self, rungs: Iterable[_Bound]) -> None:
        self.found: list[_Bound] = []
        self.rest = iter(rungs)

    def __iter__(self) -> Iterator[_Bound]:
        for depth in count():
            if depth == len(self.found):
                if (bound := next(self.rest, None)) is None:
                    return
                self.found.append(bound)
            yield self.found[depth]


class _Polynomials:
    """The bounds up to a ``depth``, or by default as far as the work allows.

    The processor suits a run of this ``length``. There is none if that is ``None``.
    """

    def __init__(
        self, method: Prepared, parts: Parts, depth: int | None, length: float | None
    ) -> None:
        self._method, self._parts, self._depth = method, parts, depth
        self.linear: Weights = {}
        if inconsistency := method.inconsistency():
            x = parts.combination({word: as_number(c) for word, c in inconsistency.items()})
            self.linear = {1: parts.norm(x)}
        self._norms: dict[tuple[int, bool], float] = {}  # by power, and whether processed
        self.published: list[_Bound] = []
        self.is_interrupted = self._has_tried_published = False
        # Nothing cancels in a commutator with a single string, so its estimate is then exact.
        are_single = parts.entries <= parts.letters and method.method.single_parts()
        estimates = parts.can_estimate and (depth is None or bool(are_single))
        self.plain = _Ladder(self._centred(estimates))
        self.processed = _Ladder([] if length is None else self._processed(length))
        has_formed = estimates and not are_single
        self.formed = _Ladder(self._centred(False, parts.allowed / 5) if has_formed else [])

    def interrupt(self) -> None:
        """Keep what has been found, and compute nothing more."""
        self.is_interrupted = self._has_tried_published = True
        for ladder in self.plain, self.processed, self.formed:
            ladder.rest = iter(())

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
        if not self._has_tried_published:
            self._has_tried_published, adjoint = True, adjoint_of(method.floats)
            sides = [adjoint] if adjoint == method.floats else [method.floats, adjoint]
            ways = [(partial(self._one_sided, side), _PUBLISHED_WORK) for side in sides]
            if method.order <= 2 and defect.is_strang(method.floats):  # whose own bound is sharper
                ways = [(partial(self._strang), _PUBLISHED_WORK), (ways[0][0], parts.allowed / 10)]
            for way, work in ways:
                limit = work if self._depth is None else inf
                with suppress(OutOfWorkError):
                    found = way(Metered(parts, limit, exact_norms=_EXACT_NORMS))
                    self.published.append(_Bound({}, found, {}, {}))
        return self.published or self._crude

    @cached_property
    def _crude(self) -> list[_Bound]:
        """Return the published bound, with every commutator at a weight that none can pass."""
        method, degree = self._method, max(self._method.vanishing, 1) + 1
        sums = collect((word, abs(c)) for e in method.floats for word, c in e.items())
        if any(len(word) > 1 for word in sums) or self._parts.symmetry == "unknown":
            return []
        size = max(sums.values(), default=0) ** degree * self._parts.uncancelled(degree)
        return [_Bound({}, self.linear | {degree: size / degree}, {}, {})]

    def _centred(self, estimates: bool, enough: float = inf) -> Iterator[_Bound]:
        """Yield the bound of each depth, while it fits and less than ``enough`` work is spent."""
        parts, order = self._parts, self._method.order
        allowed, deepest = (parts.allowed, MAX_DEPTH) if self._depth is None else (inf, self._depth)
        estimate = parts.bracket_norm if estimates else None
        spent, last, foreseen = 0.0, inf, 0.0
        for cutoff in range(order, order + deepest + 1):
            if spent > enough or spent + foreseen > allowed:
                return
            with Bar("Depth") as bar:
                arithmetic = Metered(parts, allowed, estimate, bar, spent)
                try:
                    taylor, remainder = defect.centred(self._method.floats, cutoff, arithmetic)
                except OutOfWorkError:
                    return
            # The work is foreseen to grow by the same factor again.
            work = 1 + arithmetic.spent - spent
            spent, last, foreseen = spent + work, work, work**2 / last
            if (newest := taylor.get(cutoff - 1)) is not None:
                spent += parts.norm_work(newest, self._norm_work(cutoff - 1))
            yield _Bound(self._exact(taylor, self._norms, False), remainder, {}, taylor)

    def _processed(self, length: float) -> Iterator[_Bound]:
        """Yield the bounds from depth 1 on, with the processor that suits the leading error."""
        method, parts, order = self._method, self._parts, self._method.order
        rungs = islice(self.plain, 1, None)
        if not (first := next(rungs, None)) or order not in first.taylor:
            return
        error = parts.times(1, order + 1, first.taylor[order])
        if not (chosen := processor(method, parts, error, length)):
            return
        operators = order, chosen.operator, chosen.commutator
        for cutoff, plain in enumerate(chain([first], rungs), order + 1):
            arithmetic = Metered(parts, estimate=parts.bracket_norm)
            gained = defect.conjugation(method.floats, cutoff, arithmetic, *operators)
            taylor = dict(plain.taylor)
            for power, x in gained.taylor.items():
                if power >= order:
                    taylor[power] = parts.add(x, taylor[power]) if power in taylor else x
            remainder = defect.total([plain.remainder, gained.remainder, chosen.square])
            yield _Bound(self._exact(taylor, self._norms, True), remainder, chosen.once, {})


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
        self._parts, self._anew = parts, partial(RunBound, method, parts, phase, time, depth)
        self._length = max(abs(time) * parts.scale, MAX_STEPS * ulp(0.0)) if time else 0.0
        self._growth, self._is_default = growth_of(method, parts, phase, time), depth is None
        self._is_published_dear = method.order > 2 or parts.letters > MANY_PARTS
        may_process = self._growth is None and parts.symmetry != "unknown"
        self.polynomials = _Polynomials(method, parts, depth, self._length if may_process else None)

    def _error(self, bound: _Bound, steps: int) -> tuple[float, float]:
        """Return the value of a bound, and a floor under it and under those at greater depths."""
        h = self._length / steps
        exact, remainder, once = (value(polynomial, h) for polynomial in bound[:3])

        def of_run(exact: float, remainder: float) -> float:
            if self._growth:
                return self._growth.error(h, steps, exact, remainder)
            return once + steps * (exact + remainder)

        floor = of_run(_MARGIN * exact if self._is_default else exact, 0)
        return max(of_run(exact, remainder), floor), floor

    def _climb(self, ladder: _Ladder, steps: int, best: float, target: float | None) -> float:
        """Return the least of ``best`` and the rungs, as far as a higher one may matter."""
        previous, rungs = inf, iter(ladder)
        while best > (target or 0) and (bound := next(rungs, None)):
            error, floor = self._error(bound, steps)
            best, remainder = min(best, error), value(bound.remainder, self._length / steps)
            has_stalled = self._is_default and remainder >= _PAYS * previous
            if has_stalled or floor >= min(best, target or inf):
                break
            previous = remainder
        return best

    def _least(self, steps: int, target: float | None = None) -> float:
        """Return the bound on a run, or just a number on the same side of a ``target``."""
        polynomials = self.polynomials
        best = self._climb(polynomials.plain, steps, inf, target)
        if steps > 1:
            best = self._climb(polynomials.processed, steps, best, target)
        # The bounds that are left are above the leading term, but for Strang's own.
        leading = [self._error(x, steps)[1] / _MARGIN for x in polynomials.plain.found[1:2]]
        can_win = max(leading, default=0) <= min(best, target or inf)
        if can_win:
            best = self._climb(polynomials.formed, steps, best, target)
        if best <= (target or 0) or (self._is_published_dear and not can_win):
            return best
        return min([best, *(self._error(x, steps)[0] for x in polynomials.published_or_crude())])

    def _result(self, compute: Callable[[], Any]) -> Any:
        """Return what is computed. On Ctrl-C it is computed from the bounds found so far."""
        polynomials = self.polynomials
        try:
            result = compute()
        except KeyboardInterrupt:
            polynomials.interrupt()
            if not (polynomials.plain.found or polynomials.published_or_crude()):
                raise
            return compute()
        if not (polynomials.plain.found or polynomials.published):
            warnings.warn(
                "the commutators of these parts would take too long, so this bound rests on "
                "their sizes alone: give depth=0 to wait for the published one",
                stacklevel=4,
            )
        return result

    def error(self, steps: int) -> float:
        """Return the bound on a run of so many steps. It is 0 only if it is so in layers too."""
        found = float(self._result(partial(self._least, steps)))
        if not found and self._length and self._parts.use_layers():
            return self._anew().error(steps)
        return found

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
        plain, processed = self.polynomials.plain, self.polynomials.processed
        bound = next(chain(processed, islice(plain, 1, None)), None)
        return bound and _first(lambda n: self._error(bound, n)[1] <= error)
