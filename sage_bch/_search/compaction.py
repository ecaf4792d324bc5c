"""One call of the search: its budget, progress bar, checkpoint and Ctrl-C."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from contextlib import suppress
from fractions import Fraction
from math import inf
from time import monotonic
from typing import Any, NamedTuple

from .._errors import InputError
from .._formats.reports import Report
from .._kernel.brackets import Word
from .._runtime import files, limits, tasks
from .._runtime.progress import Bar
from .checkpoint import Checkpoint
from .problems import FREE, Algebra, Decomposition
from .proof import prove
from .schedule import Scheduler

DEFAULT_SECONDS = 10.0
_GRACE = 0.2  # seconds
_SAVE_EVERY = 30.0  # seconds, if nothing is found


class Options(NamedTuple):
    """How long to search, where, and whether to prove."""

    seconds: Any = None
    seed: Any = 0
    executor: Executor | None = None
    steps: Any = None
    checkpoint: "files.Path | None" = None
    prove: bool = False

    def checked(self) -> "Options":
        """Return the options as plain numbers, with ``inf`` for no limit."""
        steps = inf if self.steps is None else limits.whole_number(self.steps, "steps", 0, 10**18)
        default = inf if steps < inf and not self.prove else DEFAULT_SECONDS
        try:
            seconds = default if self.seconds is None else float(self.seconds)
        except (TypeError, ValueError, OverflowError):
            seconds = -1
        if not seconds >= 0:
            raise InputError(
                f"seconds must be a number of at least 0, not {limits.shown(self.seconds)}"
            )
        if self.executor is not None and not hasattr(self.executor, "submit"):
            raise InputError("executor must be a concurrent.futures.Executor")
        executor = getattr(self.executor, "get_executor", lambda: self.executor)()  # a Dask client
        seed = limits.whole_number(self.seed, "the seed", 0, 2**128)
        return self._replace(seconds=seconds, seed=seed, steps=steps, executor=executor)


class Block(NamedTuple):
    """One multidegree: its ``terms``, and a ``lower_bound`` on the terms of every spelling."""

    multidegree: tuple[int, ...]
    terms: int
    lower_bound: int
    status: str


class Proof(Report):
    """The outcome of :meth:`~sage_bch.RightNestedLieAlgebra.Element.prove`.

    ``element`` is the shortest spelling found. ``blocks`` has a named tuple ``(multidegree,
    terms, lower_bound, status)`` for each block, and ``lower_bound`` is the sum of their bounds.
    ``least`` says whether that meets the number of terms.
    """

    element: Any = None

    def __init__(self, whole: Decomposition, letters: int, interrupted: bool) -> None:
        self._terms, self._interrupted = whole.terms(), interrupted
        rows = [(least, len(v.problem.best), v.problem.bound) for least, v in whole.blocks.items()]
        rows += [(least, len(terms), 0) for least, terms in whole.kept.items()]
        self.blocks = [
            Block(
                tuple(map(least.count, range(letters))),
                terms,
                bound,
                "least" if terms == bound else "best found" if bound else "not searched",
            )
            for least, terms, bound in rows
        ]
        self.lower_bound = sum(block.lower_bound for block in self.blocks)
        self.least = self.lower_bound == len(self._terms)

    def _rows(self) -> list[Any]:
        return [("multidegree", "terms", "lower bound", "status"), *self.blocks]

    def _remarks(self) -> list[str]:
        count = f"{len(self._terms):,} term" + "s" * (len(self._terms) != 1)
        skipped = sum(not block.lower_bound for block in self.blocks)
        verdict = "proved least" if self.least else "best found"
        if not self.least and any(block.lower_bound > 1 for block in self.blocks):
            verdict += f"; at least {self.lower_bound:,} are needed"
        return [f"{count}, {verdict}" + f"; {skipped} blocks too large or too late" * bool(skipped)]

    def _data(self) -> dict[str, Any]:
        status = "least" if self.least else "best found"
        blocks = [block._asdict() for block in self.blocks]
        return {"status": status, "lower_bound": self.lower_bound, "blocks": blocks}


def search(
    spelling: Mapping[Word, Fraction],
    letters: int,
    options: Options,
    algebra: Algebra = FREE,
    hints: Iterable[Word] = (),
    bounds: Mapping[Word, int] | None = None,
    begun: float | None = None,
) -> Proof:
    """Shorten a spelling. ``bounds`` are already proved, and time counts from ``begun``."""
    options, start = options.checked(), begun or monotonic()
    deadline = start + options.seconds
    # A checkpoint needs the same blocks every time, and small inputs get theirs even with no time.
    whole = Decomposition(dict(spelling), algebra, inf if options.checkpoint else deadline + _GRACE)
    for least, view in whole.blocks.items():
        view.problem.bound = max(view.problem.bound, (bounds or {}).get(least, 0))
    checkpoint = None
    if options.checkpoint is not None:
        checkpoint = Checkpoint(options.checkpoint, algebra.normal(spelling), algebra.relations)
        checkpoint.restore(whole)
        checkpoint.save(whole)
    scheduler, interrupted = Scheduler(whole, options.seed, hints), False
    saved = (len(whole), 0), monotonic()

    def report() -> None:
        nonlocal saved
        now, state = monotonic(), (len(whole), sum(v.problem.bound for v in whole.blocks.values()))
        done = max((now - start) / (options.seconds or 1), scheduler.steps / (options.steps or 1))
        bar(done, 1, f"best {state[0]:,} terms" + f", at least {state[1]:,}" * options.prove)
        if checkpoint and (state != saved[0] or now > saved[1] + _SAVE_EVERY):
            checkpoint.save(whole)
            saved = state, now

    try:
        with Bar("compact") as bar:
            halfway = start + options.seconds / 2 if options.prove else deadline
            with suppress(TimeoutError), tasks.pool(options.executor) as pool:
                scheduler.run(pool, halfway, options.steps, report)
            if options.prove:
                with suppress(TimeoutError), tasks.pool(options.executor) as pool:
                    prove(whole, pool, deadline, report)
    except KeyboardInterrupt:
        interrupted = True
    finally:
        if checkpoint:
            checkpoint.save(whole)
    return Proof(whole, letters, interrupted)
