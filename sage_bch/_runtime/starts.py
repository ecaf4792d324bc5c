"""Runs random starts until their time or their number is spent, or they bring nothing new.

A start depends only on the seed and on its number, and results are taken in that order. So a fixed
number of starts gives the same result here and on any executor.
"""

import sys
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Executor, Future
from contextlib import closing
from math import inf
from time import monotonic
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

from . import limits, tasks
from .progress import Bar

if TYPE_CHECKING:
    import numpy

T = TypeVar("T")
Attempt: TypeAlias = Callable[["numpy.random.Generator"], T]  # which an executor can pickle

SECONDS = 10.0
_MOST_STARTS = 1 << 62
_BATCH = 16  # starts in one task of an executor
_PATIENCE = 10  # a search ends at this many times the starts that its last discovery took
_GRACE = 120  # seconds past the time allowed, after which a silent executor is given up


class Budget(NamedTuple):
    """The time, the number of starts if that is fixed, their seed, and where they run."""

    seconds: float
    starts: int | None
    seed: int
    executor: Executor | None


def budget(seconds: Any, starts: Any, seed: Any, executor: Any) -> Budget:
    """Return the budget that a user asked for."""
    if starts is not None:
        starts = limits.whole_number(starts, "the number of starts", 1, _MOST_STARTS)
    time = (inf if starts else SECONDS) if seconds is None else limits.seconds(seconds)
    seed = limits.whole_number(seed, "the seed", 0, 2**128)
    return Budget(time, starts, seed, limits.executor(executor))


def _batch(attempt: Attempt[T], seed: int, numbers: range, seconds: float) -> list[T]:
    """Return what some starts lead to, as far as there is time."""
    import numpy

    deadline, results = monotonic() + seconds, []
    with numpy.errstate(all="ignore"):
        for number in numbers:
            results.append(attempt(numpy.random.default_rng([seed, number])))
            if monotonic() > deadline:
                break
    return results


def _results(attempt: Attempt[T], budget: Budget) -> Generator[T, None, None]:
    """Yield the result of each start. If the executor fails, first yield all that it finished."""
    last, deadline = budget.starts or _MOST_STARTS, monotonic() + budget.seconds
    executor = budget.executor or tasks.INLINE
    size, ahead = (_BATCH, 2 * tasks.width(executor)) if budget.executor else (1, 1)
    running: deque[Future[list[T]]] = deque()
    with tasks.cancelling(running):
        try:
            for first in range(0, last, size):
                numbers, left = range(first, min(first + size, last)), deadline - monotonic()
                running.append(executor.submit(_batch, attempt, budget.seed, numbers, left))
                while len(running) >= (ahead if numbers.stop < last else 1):
                    tasks.first_done(executor, [running[0]], deadline + _GRACE)
                    yield from running.popleft().result()
        except Exception:
            for future in running:
                if future.done() and not future.cancelled() and not future.exception():
                    yield from future.result()
            raise


class Starts:
    """Counts the starts of a search. ``ending`` names what cut it short, if anything did."""

    def __init__(self) -> None:
        self.count, self.ending, self.has_found = 0, "", False

    def __str__(self) -> str:
        return f"{self.count:,} random starts" + (f", until {self.ending}" if self.ending else "")

    def run(
        self, attempt: Attempt[T], take: Callable[[T], str | None], budget: Budget, least: int = 0
    ) -> None:
        """Give the result of each start to ``take``, which returns a remark if it is a discovery.

        Unless the number of starts is fixed, the search may end early after ``least`` of them.
        Ctrl-C or a failing executor ends it too, and is passed on only if nothing was found.
        """
        begun, enough = monotonic(), budget.starts or (least if self.has_found else inf)
        remark = ""
        try:
            with Bar("search") as bar, closing(_results(attempt, budget)) as results:
                for count, result in enumerate(results, 1):
                    self.count += 1
                    if (news := take(result)) is not None:
                        self.has_found, remark = True, f", {news}"
                        enough = budget.starts or max(least, _PATIENCE * count)
                    spent = (monotonic() - begun) / budget.seconds if budget.seconds else 1
                    if (done := max(spent, count / enough)) >= 1:
                        break
                    bar(done, 1, f"{self.count:,} starts{remark}")
        except KeyboardInterrupt:
            if not self.has_found:
                raise
            self.ending = "Ctrl-C"
        except Exception as error:  # each kind of executor has its own errors
            if budget.executor is None or not self.has_found:
                raise
            self.ending = f"the executor stopped with {type(error).__name__}"
            print(f"sage_bch: the search ends early, as {self.ending}", file=sys.stderr)
