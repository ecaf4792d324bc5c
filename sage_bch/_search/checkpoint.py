"""The checkpoint of a search: what it has found, in a file that is replaced atomically.

Spellings are verified when they are read. Bounds and covers are trusted, since to verify them
would be to prove them again.
"""

import hashlib
import json
import os
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from .._errors import CheckError, InputError
from .._formats import jsonformat
from .._formats.coefficients import coefficient, fraction
from .._kernel.brackets import Word
from .._runtime import files, limits
from .cover import Cover
from .problems import Decomposition, Occurrence, Problem

KIND, VERSION = "sage_bch.checkpoint", 2  # version 1 has no covers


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
    bound = _count(block["lower_bound"], "a lower bound")
    terms = len(problem.best)
    if bound > terms:
        raise InputError(f"its lower bound of {bound:,} for a block is above the count, {terms:,}")
    problem.bound = max(problem.bound, bound)


class Checkpoint:
    """The file of one problem: a ``value`` in the basis, modulo ``relations``."""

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
