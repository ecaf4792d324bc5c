"""The search for shorter spellings, and how its problems share a budget of time or steps.

The method is simulated annealing with restarts. A *run* cools once, and is cut into *stages* of a
second or two, which are the tasks of the executor. A *step* exchanges one column (``exchange``).
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import inf
from random import Random
from time import monotonic
from typing import NamedTuple

from .._kernel.brackets import Word, by_block, increasing
from .._kernel.numbers import primes_below
from .._runtime import tasks
from .exchange import Tableau
from .problems import (
    FREE,
    Decomposition,
    FreeSystem,
    ListedSystem,
    Problem,
    Spelling,
    solve_exactly,
)

_CHUNK = 1 << 25  # cells that a compiled loop touches between two looks at the clock
_WINDOW = 8  # stages under way in a run that must be repeatable, whatever the number of workers
_STAGE_CELLS = 4 * 10**10  # the work of one stage: a second or two
_COLD, _WARM = 0.15, 0.35


class Stage(NamedTuple):
    """A stretch of one annealing run, in which the temperature falls from ``hot`` to ``cold``."""

    system: FreeSystem | ListedSystem
    start: Sequence[Word]  # the brackets that enter the first basis first
    record: int  # the count to beat
    seed: int
    steps: int
    hot: float
    cold: float


class StageEnd(NamedTuple):
    """The basis where a stage ended, and a spelling that beats the record, if it met one."""

    basis: list[Word]
    found: Spelling | None


def _runs(word: Word) -> int:
    return sum(a != b for a, b in pairwise(word[:-2]))


def anneal(stage: Stage, seconds: float) -> StageEnd:
    """Run a stage, or as much of it as fits in ``seconds``.

    The basis is completed by the brackets with the fewest runs of equal letters. Their
    identities are the sparsest, and from other bases large blocks make no headway.
    """
    begun, random = monotonic(), Random(stage.seed)
    columns, target = stage.system.load()
    loaded = monotonic()
    prime = next(primes_below((1 << 31) - random.getrandbits(28)))
    tableau = Tableau([*columns.vectors, target], prime, random.getrandbits(64))
    rest = sorted((_runs(w), random.random(), j) for j, w in enumerate(columns.words))
    order = [columns.place[w] for w in stage.start if w in columns.place] + [j for *_, j in rest]
    chunk = max(1, min(_CHUNK // (len(target) * len(rest) + 4000), stage.steps // 16))
    for i in range(0, len(order), chunk):
        if monotonic() > begun + seconds:
            return StageEnd(list(stage.start), None)
        tableau.admit(order[i : i + chunk])
    if tableau.solution() is None:  # the prime was unlucky
        return StageEnd(list(stage.start), None)
    end = begun + seconds - 2 * (monotonic() - loaded)  # the exact solve needs the rest
    for done in range(0, stage.steps, chunk):
        tasks.check()
        if monotonic() > end:
            break
        tableau.walk(chunk, stage.hot + (stage.cold - stage.hot) * done / stage.steps)
    found = None
    if tableau.fewest < stage.record:
        found = solve_exactly(columns, tableau.best_basis(), target)
    return StageEnd([columns.words[j] for j in tableau.solution() or ()], found)


@dataclass
class _Run:
    """One annealing run on one problem, made of stages that follow each other."""

    problem: Problem
    basis: list[Word]
    hot: float
    length: int
    done: int = 0

    def temperature(self) -> float:
        return self.hot + (_COLD - self.hot) * self.done / self.length


def _cost(problem: Problem) -> int:
    """Return the work of one step, in cells."""
    return problem.cells + 20_000


def _is_open(problem: Problem) -> bool:
    """Return whether to go on. Small blocks give up all they have within rows^3 steps or so."""
    patience = 2 * problem.improved + 20 * problem.shape[0] ** 3
    return len(problem.best) > problem.bound and problem.steps < patience


def _turn(problem: Problem) -> float:
    """Return the work that a problem has had, for its need. The least goes next.

    Need grows with the terms at stake, and fades while nothing is found. A problem that has a
    smaller one inside leaves most of the work to that.
    """
    multiplicity = problem.multiplicity + sum(outer.multiplicity for outer in problem.outer)
    fresh = (problem.improved + 50 * problem.shape[0]) / (problem.steps + 50 * problem.shape[0])
    need = max(multiplicity, 1) * len(problem.best) ** 1.5 * fresh**0.5
    if problem.inner:
        need *= 0.2
    return (problem.steps + 1) * _cost(problem) / need


def _by_block(hints: Iterable[Spelling]) -> dict[Word, list[list[Word]]]:
    """Return the supports that spellings on two letters suggest for each block, shortest first.

    A block also serves for its mirror image, and one of the form [a, W] for the block of W.
    """
    supports: dict[Word, list[list[Word]]] = {}
    for spelling in hints:
        mirror = increasing({tuple(1 - a for a in word): 1 for word in spelling})
        for block in *by_block(spelling).values(), *by_block(mirror).values():
            found = [list(block)]
            if len({word[0] for word in block}) == 1:
                found.append([word[1:] for word in block])
            for support in found:
                supports.setdefault(tuple(sorted(support[0])), []).append(support)
    return {block: sorted(found, key=len) for block, found in supports.items()}


class Scheduler:
    """Anneals the problems of a search.

    ``hints`` are short spellings of other polynomials on two letters. A support that is good for
    one target is a good start for another, and for the degrees above it.
    """

    def __init__(
        self, decomposition: Decomposition, seed: int, hints: Iterable[Spelling] = ()
    ) -> None:
        self._decomposition, self._hints = decomposition, _by_block(hints)
        self._random = Random(f"{seed} {sum(problem.steps for problem in decomposition.problems)}")
        self._paused: dict[Problem, list[_Run]] = {}
        self.steps = 0

    def _from_below(self, problem: Problem) -> list[Word]:
        """Return the brackets of the hints and of lower degrees, lengthened to fit a problem."""
        blocks = self._decomposition.blocks.values()
        paths = [[block] for block in blocks if block.problem is problem]
        for block in blocks:
            paths += [[block, inner] for inner in block.problem.inner if inner.problem is problem]
        if not paths or problem.algebra is not FREE:
            return []
        path = self._random.choice(paths)
        sorted_word = tuple(sorted(next(iter(path[0].terms()))))
        spelling = dict.fromkeys(self._lengthened(sorted_word, 2), Fraction(1))
        for occurrence in path:
            spelling = occurrence.local(spelling)
        return list(spelling)

    def _lengthened(self, sorted_word: Word, room: int) -> Iterator[Word]:
        """Yield the known brackets of up to ``room`` degrees below, with letters put in front."""
        letters = sorted(set(sorted_word))
        self._random.shuffle(letters)
        for a in letters if room else ():
            i = sorted_word.index(a)
            shorter = sorted_word[:i] + sorted_word[i + 1 :]
            occurrence = self._decomposition.blocks.get(shorter)
            known = occurrence.terms() if occurrence else self._hints.get(shorter, [[]])[0]
            for word in known or self._lengthened(shorter, room - 1):
                yield (a, *word)

    def _new_run(self, problem: Problem) -> _Run:
        rows, choice = problem.shape[0], self._random.random()
        length = max(20 * rows, min(problem.steps // 3, 30 * rows**2))
        hints = self._hints.get(tuple(sorted(next(iter(problem.target)))), [])
        shorter = [support for support in hints if len(support) < len(problem.best)]
        if shorter and (problem.steps == 0 or self._random.random() < 0.4):
            hint = shorter[0] if problem.steps == 0 else self._random.choice(shorter)
            return _Run(problem, [*hint, *problem.best], _WARM, max(length, 60 * rows))
        if problem.steps == 0 or choice < 0.2:
            start = self._from_below(problem)
        else:
            start = list(problem.best) if choice < 0.8 else []
        return _Run(problem, start, self._random.uniform(0.3, 0.8), length)

    def _next_stage(self, allowed: float, deadline: float) -> tuple[_Run, Stage] | None:
        problem = min(filter(_is_open, self._decomposition.problems), key=_turn, default=None)
        if problem is None or allowed < 1:
            return None
        paused = self._paused.setdefault(problem, [])
        run = paused.pop() if paused else self._new_run(problem)
        usual = max(_STAGE_CELLS // _cost(problem), 20 * problem.shape[0])
        steps, hot = int(min(usual, run.length - run.done, allowed)), run.temperature()
        run.done += steps
        problem.steps += steps
        self.steps += steps
        seed, system = self._random.getrandbits(64), problem.system(deadline)
        return run, Stage(system, run.basis, len(problem.best), seed, steps, hot, run.temperature())

    def run(
        self, executor: Executor, deadline: float, steps: float, report: Callable[[], object]
    ) -> None:
        """Search until ``deadline`` or for ``steps``, and call ``report`` often.

        With a budget of steps, stages are taken in the order in which they were started, so the
        result does not depend on the executor. Raise ``TimeoutError`` at the deadline.
        """
        repeatable, stop = steps < inf, deadline - 0.05
        window = _WINDOW if repeatable else tasks.width(executor)
        running: dict[Future[StageEnd], _Run] = {}
        with tasks.cancelling(running):
            while True:
                while len(running) < window and monotonic() < stop:
                    if (planned := self._next_stage(steps - self.steps, deadline)) is None:
                        break
                    run, stage = planned
                    running[executor.submit(anneal, stage, stop - monotonic())] = run
                if not running:
                    return
                waiting = list(running)[: 1 if repeatable else None]
                future = tasks.first_done(executor, waiting, deadline, report)
                run, end = running.pop(future), future.result()
                if end.found:
                    run.problem.offer(end.found)
                if run.done < run.length:
                    run.basis = end.basis
                    self._paused[run.problem].append(run)
                report()
