"""The shortest spellings known of the BCH series and the symmetric one.

Each file in ``tables`` is the output of ``sage-bch compact``, with the command that made it.
"""

import os
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from .._kernel.brackets import Word, least_word

_FOLDER = os.path.join(os.path.dirname(__file__), "tables")


class Record(NamedTuple):
    """A spelling, and the proved bound of each block, by its sorted word."""

    terms: dict[Word, Fraction]
    bounds: dict[Word, int]


@cache
def record(series: str, degree: int) -> Record | None:
    """Return what is stored for one degree of ``'bch'`` or ``'symmetric'``."""
    path = os.path.join(_FOLDER, f"{series}_{degree}.json")
    if not os.path.exists(path):
        return None
    import json

    with open(path, "rb") as file:
        data: dict[str, Any] = json.load(file)
    letter = {name: i for i, name in enumerate(data["names"])}.__getitem__
    terms = {
        tuple(map(letter, word)): Fraction(*map(int, c.split("/"))) for word, c in data["terms"]
    }
    blocks = data["search"]["blocks"]
    return Record(terms, {least_word(b["multidegree"]): b["lower_bound"] for b in blocks})
