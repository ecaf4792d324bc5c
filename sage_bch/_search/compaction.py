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


def _multidegree(word: Word, letters: int) -> tuple[int, ...]:
    return tuple(word.count(a) for a in range(letters))


class Proof(Report):
    """The outcome of :meth:`~sage_bch.RightNestedLieAlgebra.Element.prove`.

    ``element`` is the shortest spelling found. ``blocks`` has a named tuple ``(multidegree,
    terms, lower_bound, status)`` for each block, and ``lower_bound`` is the sum of their bounds.
    ``least`` says whether that meets the number of terms.
    """

    element: Any = None

    def __init__(self, decomposition: Decomposition, letters: int, interrupted: bool) -> None:
        self._terms, self._interrupted = decomposition.terms(), interrupted
        self.blocks = []
        for sorted_word, occurrence in decomposition.blocks.items():
            terms, bound = len(occurrence.problem.best), occurrence.problem.bound
            status = "least" if terms == bound else "best found"
            self.blocks.append(Block(_multidegree(sorted_word, letters), terms, bound, status))
        for sorted_word, kept in decomposition.kept.items():
            multidegree = _multidegree(sorted_word, letters)
            self.blocks.append(Block(multidegree, len(kept), 0, "not searched"))
        self.lower_bound = sum(block.lower_bound for block in self.blocks)
        self.least = self.lower_bound == len(self._terms)

    def _rows(self) -> list[Any]:
        return [("multidegree", "terms", "lower bound", "status"), *self.blocks]

    def _remarks(self) -> list[str]:
        count = "1 term" if len(self._terms) == 1 else f"{len(self._terms):,} terms"
        skipped = sum(not block.lower_bound for block in self.blocks)
        verdict = "proved least" if self.least else "best found"
        if not self.least and any(block.lower_bound > 1 for block in self.blocks):
            verdict += f"; at least {self.lower_bound:,} are needed"
        if skipped:
            verdict += f"; {skipped} blocks too large or too late"
        return [f"{count}, {verdict}"]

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
    decomposition = Decomposition(
        dict(spelling), algebra, inf if options.checkpoint else deadline + _GRACE
    )
    for sorted_word, occurrence in decomposition.blocks.items():
        occurrence.problem.bound = max(occurrence.problem.bound, (bounds or {}).get(sorted_word, 0))
    checkpoint = None
    if options.checkpoint is not None:
        checkpoint = Checkpoint(options.checkpoint, algebra.normal(spelling), algebra.relations)
        checkpoint.restore(decomposition)
        checkpoint.save(decomposition)
    scheduler, interrupted = Scheduler(decomposition, options.seed, hints), False
    saved = (len(decomposition), 0), monotonic()

    def report() -> None:
        nonlocal saved
        now, state = (
            monotonic(),
            (len(decomposition), sum(v.problem.bound for v in decomposition.blocks.values())),
        )
        done = max((now - start) / (options.seconds or 1), scheduler.steps / (options.steps or 1))
        bar(done, 1, f"best {state[0]:,} terms" + f", at least {state[1]:,}" * options.prove)
        if checkpoint and (state != saved[0] or now > saved[1] + _SAVE_EVERY):
            checkpoint.save(decomposition)
            saved = state, now

    try:
        with Bar("compact") as bar:
            halfway = start + options.seconds / 2 if options.prove else deadline
            with suppress(TimeoutError), tasks.pool(options.executor) as pool:
                scheduler.run(pool, halfway, options.steps, report)
            if options.prove:
                with suppress(TimeoutError), tasks.pool(options.executor) as pool:
                    prove(decomposition, pool, deadline, report)
    except KeyboardInterrupt:
        interrupted = True
    finally:
        if checkpoint:
            checkpoint.save(decomposition)
    return Proof(decomposition, letters, interrupted)
