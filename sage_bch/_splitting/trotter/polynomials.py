"""The bounds of a method on given operators, as polynomials in the step.

They are the published bounds, and the centred expansion at each depth, with and without a
processor. Each is computed once, when it is asked for. Whether it fits the work that is allowed
does not depend on what was asked before, so results repeat.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, partial
from math import inf
from typing import NamedTuple

from ..._evaluation.numerical import as_number
from ..._evaluation.spectral import NORM_WORK
from ..._kernel.brackets import Terms
from ..._runtime.progress import Bar
from ..method import adjoint_of
from . import defect
from .defect import Expansion, Operator, Series, Weights
from .parts import Parts
from .prepared import MAX_DEPTH, Prepared
from .processor import Processor, processor
from .work import ALLOWED, Metered, OutOfWorkError, allowed

_FIRST_PUBLISHED, _LATER_PUBLISHED = 30 * ALLOWED, ALLOWED / 10  # the work that each may take


class Bound(NamedTuple):
    """The parts of a bound, each by the power of the step. A run pays the last only ``once``."""

    exact: Weights
    remainder: Weights
    once: Weights


class Polynomials:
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
        self.is_interrupted = False  # once it is set, nothing more is computed
        self._published: list[Bound] = []
        self._expansions: list[Expansion] = []  # by depth
        self._sweep_work: list[float] = []  # by depth
        self._spent = 0.0  # on those sweeps, and on the norms of their exact terms
        self._bounds: dict[tuple[int, bool], Bound] = {}  # by depth, and whether processed
        self._norms: dict[tuple[int, bool], float] = {}  # by power, and whether processed
        self._has_tried_published = self._is_deepest = False

    def has_commutators(self) -> bool:
        """Return whether any bound so far rests on more than the sizes of the parts."""
        return bool(self._published or self._bounds)

    def _norm_work(self, power: int) -> float:
        """Return what the norm of a Taylor coefficient is worth: the leading one most."""
        return NORM_WORK if power == self._method.order else NORM_WORK / 10

    def _norm(self, x: Operator, power: int) -> float:
        return self._parts.norm(x, self._norm_work(power))

    def _powers(self, taylor: Series) -> list[int]:
        """Return the powers whose coefficients count. That of the power 0 is known exactly."""
        return [power for power in taylor if power >= max(self._method.vanishing, 1)]

    def _one_sided(self, exponents: list[Terms], arithmetic: Metered) -> Weights:
        method = self._method
        cut, remainder = defect.best_cut(exponents, method.order, arithmetic)
        if method.vanishing >= method.order:
            return remainder
        taylor = defect.one_sided(exponents, cut, method.order, arithmetic).taylor
        return {k + 1: self._norm(taylor[k], k) / (k + 1) for k in self._powers(taylor)} | remainder

    def _find_published(self) -> None:
        floats, adjoint = self._method.floats, adjoint_of(self._method.floats)
        forms = [floats] if adjoint == floats else [floats, adjoint]
        ways = [partial(self._one_sided, exponents) for exponents in forms]
        if self._method.order <= 2 and defect.is_strang(floats):
            ways.insert(0, partial(defect.strang_bound, floats))
        self._parts.restart()
        for number, way in enumerate(ways):
            limit = _LATER_PUBLISHED if number else _FIRST_PUBLISHED
            with suppress(OutOfWorkError):
                found = way(Metered(self._parts, limit if self._depth is None else inf))
                self._published.append(Bound({}, self.linear | found, {}))

    @cached_property
    def _last_resort(self) -> list[Bound]:
        """Return the published bound, with every commutator at a weight that none can pass."""
        if self._method.has_commutators() or self._parts.symmetry == "unknown":
            return []
        degree = max(self._method.vanishing, 1) + 1
        size = self._method.travel() ** degree * self._parts.uncancelled(degree)
        return [Bound({}, self.linear | {degree: size / degree}, {})]

    def published(self) -> list[Bound]:
        """Return the published bounds or, if none was finished, one from the sizes of the parts."""
        if not (self._has_tried_published or self.is_interrupted):
            self._find_published()
            self._has_tried_published = True
        return self._published or self._last_resort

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

    def _reaches(self, depth: int) -> bool:
        while depth >= len(self._expansions) and not self._is_deepest:
            try:
                self._deepen()
            except OutOfWorkError:
                self._is_deepest = True
        return depth < len(self._expansions)

    @cached_property
    def _processor(self) -> Processor | None:
        order = self._method.order
        if self._length is None or order not in self._expansions[1].taylor:
            return None
        error = self._parts.times(1, order + 1, self._expansions[1].taylor[order])
        return processor(self._method, self._parts, error, self._length)

    def _bound(self, depth: int, chosen: Processor | None) -> Bound:
        parts, order = self._parts, self._method.order
        taylor, remainder = self._expansions[depth]
        remainders = [remainder]
        if chosen:
            arithmetic = Metered(parts, estimate=parts.bracket_norm)
            floats, operators = self._method.floats, (chosen.operator, chosen.commutator)
            gained = defect.conjugation(floats, order + depth, arithmetic, order, *operators)
            remainders += [gained.remainder, chosen.square]
            taylor = taylor | {
                power: parts.add(x, taylor[power]) if power in taylor else x
                for power, x in gained.taylor.items()
                if power >= order
            }
        exact = dict(self.linear)
        for power in self._powers(taylor):
            key = power, chosen is not None and power >= order
            if key not in self._norms:
                self._norms[key] = self._norm(taylor[power], power)
            exact[power + 1] = self._norms[key] / (power + 1)
        return Bound(exact, defect.total(remainders), chosen.once if chosen else {})

    def by_depth(self, is_processed: bool, least: int = 0) -> Iterator[Bound]:
        """Yield the centred bounds from a depth on. Those with a processor begin at depth 1."""
        deepest = MAX_DEPTH if self._depth is None else self._depth
        for depth in range(max(least, is_processed), deepest + 1):
            if (depth, is_processed) not in self._bounds:
                if self.is_interrupted or not self._reaches(depth):
                    return
                chosen = self._processor if is_processed else None
                if is_processed and not chosen:
                    return
                self._bounds[depth, is_processed] = self._bound(depth, chosen)
            yield self._bounds[depth, is_processed]
