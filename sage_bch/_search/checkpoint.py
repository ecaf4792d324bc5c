"""The checkpoint of a search: what it has found, in a file that is replaced atomically."""

import hashlib
import json
import os
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from .._errors import CheckError, InputError
from .._formats import jsonformat
from .._formats.coefficient_reader import coefficient
from .._formats.coefficients import fraction
from .._kernel.brackets import Word
from .._runtime import files
from .problems import Decomposition

KIND, VERSION = "sage_bch.checkpoint", 1


def _digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def _listed(terms: Mapping[Word, Fraction]) -> list[Any]:
    return [[word, fraction(c)] for word, c in sorted(terms.items())]


class Checkpoint:
    """The file of one problem: a ``value`` in the basis, modulo ``relations``."""

    def __init__(
        self,
        path: files.Path,
        value: Mapping[Word, Fraction],
        relations: list[dict[Word, Fraction]],
    ) -> None:
        self._path = path
        self._problem = _digest([_listed(terms) for terms in (value, *relations)])

    def save(self, decomposition: Decomposition) -> None:
        """Write each block's spelling, its proved bound, and the steps spent on it."""
        blocks = [
            {
                "terms": _listed(occurrence.terms()),
                "lower_bound": occurrence.problem.bound,
                "steps": [[p.steps, p.improved] for p in occurrence.problem.family()],
            }
            for occurrence in decomposition.blocks.values()
        ]
        data = {"format": KIND, "version": VERSION, "problem": self._problem, "blocks": blocks}
        with files.replacing(self._path) as file:
            file.write(json.dumps(data | {"sha256": _digest(data)}).encode() + b"\n")

    def restore(self, decomposition: Decomposition) -> None:
        """Take over what the file holds, if it exists. Every spelling is verified again."""
        if not os.path.exists(self._path):
            return
        try:
            data = jsonformat.versioned(files.read_text(self._path), KIND, VERSION)
            if data.pop("sha256", None) != _digest(data):
                raise InputError("it is damaged: its checksum does not match")
            if data["problem"] != self._problem:
                raise InputError("it belongs to another problem")
            for occurrence, block in zip(
                decomposition.blocks.values(), data["blocks"], strict=True
            ):
                occurrence.offer(
                    {tuple(word): Fraction(coefficient(c)) for word, c in block["terms"]}
                )
                occurrence.problem.bound = max(occurrence.problem.bound, int(block["lower_bound"]))
                for problem, pair in zip(occurrence.problem.family(), block["steps"], strict=False):
                    problem.steps, problem.improved = map(int, pair)
        except (CheckError, LookupError, TypeError, ValueError) as error:
            cause = error if isinstance(error, InputError) else "it is damaged"
            raise InputError(f"cannot resume from {os.fspath(self._path)}: {cause}") from None
