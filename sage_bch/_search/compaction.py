"""One call of the search: its budget, progress bar, checkpoint and Ctrl-C."""

import hashlib
import json
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import suppress
from fractions import Fraction
from math import inf
from time import monotonic
from typing import Any, NamedTuple

from .._errors import CheckError, InputError
from .._formats import jsonformat
from .._formats.coefficients import coefficient, fraction
from .._formats.reports import Report
from .._kernel.brackets import Word
from .._runtime import files, limits, tasks
from .._runtime.processes import Processes
from .._runtime.progress import Bar
from .cover import Cover
from .problems import FREE, Algebra, Decomposition, Occurrence, Problem, Spelling
from .proof import Prover
from .schedule import Scheduler

KIND, VERSION = "sage_bch.checkpoint", 2  # version 1 has no covers
DEFAULT_SECONDS = 10.0
_GRACE = 0.2  # seconds
_SAVE_EVERY = 30.0  # seconds, if nothing is found


def _digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def _listed(terms: Mapping[Word, Fraction]) -> list[Any]:
    return [[word, fraction(c)] for word, c in sorted(terms.items())]


def _covers(problem: Problem) -> dict[str, Any]:
    """Return the finished parts of a proof that is still under way."""
    if problem.bound == len(problem.best):
        return {}
    covers = problem.covers.items()
    return {key: [work, [f"{s:x}" for s in supports]] for key, (supports, work) in covers}


def _count(value: Any, what: str, smallest: int = 0) -> int:
    return limits.whole_number(value, what, smallest, 10**30)


def _restore_block(occurrence: Occurrence, block: dict[str, Any]) -> None:
    problem = occurrence.problem
    occurrence.offer({tuple(word): Fraction(coefficient(c)) for word, c in block["terms"]})
    for member, pair in zip(problem.family(), block["steps"], strict=False):
        member.steps, member.improved = (_count(steps, "a count of steps") for steps in pair)
    for key, (work, supports) in dict(block.get("covers", {})).items():
        bits = [int(support, 16) for support in supports]
        problem.covers[key] = Cover(bits, _count(work, "the work of a cover", 1))


def _restore_bound(problem: Problem, block: dict[str, Any]) -> None:
    bound, terms = _count(block["lower_bound"], "a lower bound"), len(problem.best)
    if bound > terms:
        raise InputError(f"its lower bound of {bound:,} for a block is above the count, {terms:,}")
    problem.bound = max(problem.bound, bound)


class Checkpoint:
    """The file of one problem: a ``value`` in the basis, modulo ``relations``.

    It is replaced atomically. Spellings are verified when they are read. Bounds and covers are
    trusted, since to verify them would be to prove them again.
    """

    def __init__(
        self,
        path: files.Path,
        value: Mapping[Word, Fraction],
        relations: list[dict[Word, Fraction]],
        warn: Callable[[str], object],
    ) -> None:
        self._path, self._warn = files.checked_path(path), warn
        self._problem = _digest([_listed(terms) for terms in (value, *relations)])
        self._failing = False

    def save(self, decomposition: Decomposition) -> None:
        """Write each block's spelling, its proved bound, and the work done on it.

        A failure must not end the search, so it is only reported, once until a write succeeds.
        """
        blocks, seen = [], set()
        for occurrence in decomposition.blocks.values():
            problem = occurrence.problem
            blocks.append(
                {
                    "terms": _listed(occurrence.terms()),
                    "lower_bound": problem.bound,
                    "steps": [[member.steps, member.improved] for member in problem.family()],
                    "covers": {} if problem in seen else _covers(problem),
                }
            )
            seen.add(problem)
        data = {"format": KIND, "version": VERSION, "problem": self._problem, "blocks": blocks}
        try:
            with files.replacing(self._path) as file:
                file.write(json.dumps(data | {"sha256": _digest(data)}).encode() + b"\n")
        except OSError as error:
            if not self._failing:
                self._warn(f"cannot write the checkpoint {self._path}: {error.strerror or error}")
            self._failing = True
        else:
            self._failing = False

    def restore(self, decomposition: Decomposition) -> None:
        """Take over what the file holds, if there is one."""
        if not os.path.isfile(self._path):
            return
        try:
            data = jsonformat.versioned(files.read_text(self._path), KIND, VERSION)
            if data.pop("sha256", None) != _digest(data):
                raise InputError("it is damaged: its checksum does not match")
            if data["problem"] != self._problem:
                raise InputError("it belongs to another problem")
            blocks = list(zip(decomposition.blocks.values(), data["blocks"], strict=True))
            for occurrence, block in blocks:
                _restore_block(occurrence, block)
            for occurrence, block in blocks:  # against the shortest spellings of all
                _restore_bound(occurrence.problem, block)
        except InputError as error:
            cause = str(error)
        except OSError as error:
            cause = error.strerror or str(error)
        except (ArithmeticError, CheckError, LookupError, TypeError, ValueError):
            cause = "it is damaged"
        else:
            return
        raise InputError(f"cannot resume from {self._path}: {cause}")


def _warn(message: str) -> None:
    warnings.warn(message, RuntimeWarning, stacklevel=1)


class Options(NamedTuple):
    """How long to search, where, and whether to prove. ``warn`` hears of a failed checkpoint."""

    seconds: float | None = None
    seed: int = 0
    executor: Executor | None = None
    steps: int | None = None
    checkpoint: "files.Path | None" = None
    prove: bool = False
    warn: Callable[[str], object] = _warn

    def budget(self) -> tuple[float, float, int]:
        """Return the seconds, steps and seed as plain numbers, with ``inf`` for no limit."""
        steps = inf if self.steps is None else limits.whole_number(self.steps, "steps", 0, 10**18)
        if self.seconds is not None:
            seconds = limits.seconds(self.seconds)
        elif self.steps is None or self.prove:
            seconds = DEFAULT_SECONDS
        else:
            seconds = inf
        return seconds, steps, limits.whole_number(self.seed, "the seed", 0, 2**128)


class Block(NamedTuple):
    """One multidegree: its ``terms``, and a ``lower_bound`` on the terms of every spelling."""

    multidegree: tuple[int, ...]
    terms: int
    lower_bound: int
    status: str


class Proof(Report):
    r"""The outcome of :meth:`LieElement.prove`. It prints as a table.

    ATTRIBUTES:

    - ``element`` -- the shortest spelling found
    - ``blocks`` -- a named tuple ``(multidegree, terms, lower_bound, status)`` for each block
    - ``lower_bound`` -- the sum of their bounds: no spelling has fewer terms
    - ``least`` -- whether ``element`` meets that bound. If not, it is only the best found

    EXAMPLES::

        sage: proof = bch(6, form='basis').homogeneous_component(6).prove()
        sage: isinstance(proof, Proof), proof.least, proof.lower_bound, len(proof.element.terms())
        (True, True, 4, 4)
        sage: proof.blocks[1]
        Block(multidegree=(3, 3), terms=2, lower_bound=2, status='least')
    """

    element: Any = None

    def __init__(self, decomposition: Decomposition, letters: int, interrupted: bool) -> None:
        self._terms, self._interrupted = decomposition.terms(), interrupted
        searched = {word: found.problem for word, found in decomposition.blocks.items()}
        counts = [(word, len(problem.best), problem.bound) for word, problem in searched.items()]
        counts += [(word, len(kept), 0) for word, kept in decomposition.kept.items()]
        self.blocks = []
        for word, terms, bound in counts:
            status = "least" if terms == bound else "best found" if bound else "not searched"
            self.blocks.append(Block(tuple(map(word.count, range(letters))), terms, bound, status))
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


def shortest_spelling(proof: Proof) -> Spelling:
    """Return the spelling that a search ended with."""
    return proof._terms


def summary(proof: Proof, blocks: bool) -> str:
    """Return how a search ended, with or without the table of its blocks."""
    text = repr(proof) if blocks else proof._remarks()[0]
    return f"interrupted: {text}" if proof._interrupted else text


def notes(proof: Proof, command: str) -> dict[str, Any]:
    """Return what JSON records of a search."""
    return {"search": {"command": command, **proof._data()}}


def search(
    spelling: Mapping[Word, Fraction],
    letters: int,
    options: Options,
    algebra: Algebra = FREE,
    hints: Iterable[Spelling] = (),
    bounds: Mapping[Word, int] | None = None,
    begun: float | None = None,
) -> Proof:
    """Shorten a spelling. ``bounds`` are already proved, and time counts from ``begun``."""
    seconds, steps, seed = options.budget()
    executor = limits.executor(options.executor)
    start = begun or monotonic()
    deadline = start + seconds
    checkpoint = None
    if options.checkpoint is not None:
        value = algebra.normal(spelling)
        checkpoint = Checkpoint(options.checkpoint, value, algebra.relations, options.warn)
    # A checkpoint needs the same blocks every time, and small inputs get theirs even with no time.
    decomposition = Decomposition(dict(spelling), algebra, inf if checkpoint else deadline + _GRACE)
    for sorted_word, bound in (bounds or {}).items():
        if occurrence := decomposition.blocks.get(sorted_word):
            occurrence.problem.bound = max(occurrence.problem.bound, bound)
    if checkpoint:
        checkpoint.restore(decomposition)
        checkpoint.save(decomposition)
    scheduler = Scheduler(decomposition, seed, hints)
    saved, saved_at = (len(decomposition), decomposition.lower_bound), monotonic()

    def report() -> None:
        nonlocal saved, saved_at
        now = monotonic()
        state = terms, bound = len(decomposition), decomposition.lower_bound
        if options.prove:  # with no limit on the time, the bound shows the progress
            done = (now - start) / (seconds or 1) if seconds < inf else bound / (terms or 1)
            bar(done, 1, f"best {terms:,} terms, at least {bound:,}")
        else:
            done = max((now - start) / (seconds or 1), scheduler.steps / (steps or 1))
            bar(done, 1, f"best {terms:,} terms")
        if checkpoint and (state != saved or now > saved_at + _SAVE_EVERY):
            checkpoint.save(decomposition)
            saved, saved_at = state, now

    interrupted = False
    try:
        with Bar("compact") as bar:
            search_until = start + seconds / 2 if options.prove else deadline
            with suppress(TimeoutError), tasks.pool(executor) as pool:
                scheduler.run(pool, search_until, steps, report)
            if options.prove:
                with suppress(TimeoutError), Processes(tasks.cores()) as processes:
                    workers = executor or (processes if tasks.cores() > 1 else None)
                    Prover(workers, deadline, report).run(decomposition.problems)
    except KeyboardInterrupt:
        interrupted = True
    finally:
        if checkpoint:
            checkpoint.save(decomposition)
    return Proof(decomposition, letters, interrupted)
