"""Runs random starts until their time or their number is spent, or they bring nothing new."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack
from itertools import starmap
from math import inf
from time import monotonic
from typing import Any, NamedTuple

from ..._errors import InputError
from ..._runtime import limits, tasks
from ..._runtime.progress import Bar
from .numerics import Array, Found, System, attempts, np

SECONDS = 10.0
_BATCH = 16  # starts in one task
_LEAST_STARTS = {"roots": 1000, "minimum": 300}
_PATIENCE = 10  # the search ends at this many times the starts that its last discovery took


class Budget(NamedTuple):
    """The time, the number of starts if that is fixed, their seed, and where they run."""

    seconds: float
    starts: int | None
    seed: int
    executor: Executor | None


def budget(seconds: Any, starts: Any, seed: Any, executor: Any) -> Budget:
    """Return the budget that a user asked for."""
    if starts is not None:
        starts = limits.whole_number(starts, "the number of starts", 1, 1 << 62)
    try:
        time = (inf if starts else SECONDS) if seconds is None else float(seconds)
    except (TypeError, ValueError):
        time = -1
    if not time >= 0:
        raise InputError(f"seconds must be a number of at least 0, not {limits.shown(seconds)}")
    seed = limits.whole_number(seed, "the seed", 0, 2**128)
    return Budget(time, starts, seed, limits.executor(executor))


class Search:
    """The distinct roots of a system or, if it has errors, each point that lowered them."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._aim = "minimum" if len(system.rows) > system.conditions else "roots"
        self.points: list[Array] = []
        self.starts = self.singular = 0
        self.is_interrupted = False
        self._error, self._last_discovery = inf, 0

    def _take(self, found: Found | None) -> None:
        self.starts += 1
        if found is None:
            return
        if found.is_singular:
            self.singular += 1
        elif self._aim == "minimum":
            if found.error < self._error * (1 - 1e-6) - 1e-15:
                self.points.append(found.point)
                self._error = found.error
                self._last_discovery = self.starts
        elif self._is_new(found.point):
            self.points.append(found.point)
            self._last_discovery = self.starts

    def _is_new(self, point: Array) -> bool:
        visible = self._system.symbols * (2 if self._system.is_complex else 1)
        known = np.reshape(self.points, (-1, len(point)))
        distances = abs(known - point)[:, :visible].max(axis=1)
        return bool((distances > max(1e-6, self._system.tolerance)).all())

    def _enough(self, budget: Budget) -> float:
        """Return the number of starts at which to stop, unless more is found before."""
        if budget.starts or not (self.points or self.singular):
            return budget.starts or inf
        return max(_LEAST_STARTS[self._aim], _PATIENCE * self._last_discovery)

    def _remark(self) -> str:
        if self._aim == "minimum" and self.points:
            return f"{self.starts:,} starts, least error {self._error:.6g}"
        return f"{self.starts:,} starts, {len(self.points)} found"

    def run(self, budget: Budget) -> None:
        """Search. Ctrl-C ends the search, and is passed on only if nothing was found."""
        begun, last = monotonic(), budget.starts or 1 << 62

        def batches() -> Iterator[tuple[System, int, range, float]]:
            for first in range(0, last, _BATCH):
                left = begun + budget.seconds - monotonic()
                yield self._system, budget.seed, range(first, min(first + _BATCH, last)), left

        try:
            with ExitStack() as stack:
                bar = stack.enter_context(Bar("search"))
                results: Iterator[list[Found | None]] = starmap(attempts, batches())
                if budget.executor is not None:
                    ahead = 2 * tasks.width(budget.executor)
                    results = stack.enter_context(
                        tasks.InOrder(budget.executor, attempts, batches(), ahead)
                    )
                for batch in results:
                    for found in batch:
                        self._take(found)
                    spent = (monotonic() - begun) / budget.seconds if budget.seconds else 1
                    if (done := max(spent, self.starts / self._enough(budget))) >= 1:
                        break
                    bar(done, 1, self._remark())
        except KeyboardInterrupt:
            if not self.points:
                raise
            self.is_interrupted = True
