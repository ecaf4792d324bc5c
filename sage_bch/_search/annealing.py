"""The task that an executor runs for the search: one stage of annealing."""

from collections.abc import Sequence
from itertools import pairwise
from random import Random
from time import monotonic
from typing import NamedTuple

from .._kernel.brackets import Word
from .._kernel.numbers import primes_below
from .._runtime import interrupt
from .columns import FreeSystem, ListedSystem, Spelling, solve_exactly
from .exchange import Tableau

_CHUNK = 1 << 25  # cells that a compiled loop touches between two looks at the clock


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
        interrupt.check()
        if monotonic() > end:
            break
        tableau.walk(chunk, stage.hot + (stage.cold - stage.hot) * done / stage.steps)
    found = None
    if tableau.fewest < stage.record:
        found = solve_exactly(columns, tableau.best_basis(), target)
    return StageEnd([columns.words[j] for j in tableau.solution() or ()], found)
