"""A bound on a Lie polynomial from the norms of its commutators."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from .._errors import InputError
from .._kernel.brackets import Word
from .._runtime import limits
from .._runtime.progress import Bar
from .._sage import Scalar
from .kinds.paulis import PauliSums
from .numerical import as_number
from .operands import Norm, Operands, require_function


def checked_norm(value: Any) -> Any:
    """Return what the user's norm gave as a float, or as an array of floats for a batch."""
    try:
        is_batch = getattr(value, "ndim", 0) > 0
        number: Any = value if is_batch else float(value)
        is_valid = (number >= 0).all() if is_batch else number >= 0
    except (TypeError, ValueError):
        is_valid = False
    if not is_valid:
        raise InputError(f"norm= must return a number of at least 0, not {limits.shown(value)}")
    return number


def sum_of_norms(spelling: Mapping[Word, Scalar], operands: Operands, norm: Norm | None) -> Any:
    """Return the sum over a spelling of |coefficient| times the norm of the commutator."""
    require_function(norm, "norm")
    kind = operands.kind
    for_user = kind.from_floating if isinstance(kind, PauliSums) else kind.returned

    @cache
    def commutator(word: Word) -> Any:
        first = operands.values[word[0]]
        return operands.bracket(first, commutator(word[1:])) if word[1:] else first

    total: Any = 0.0
    with Bar("Norms") as bar, operands.refusing_mismatches():
        for word, c in bar.over(spelling.items()):
            x = commutator(word)
            size = kind.norm(x) if norm is None else checked_norm(norm(for_user(x)))
            total = total + abs(as_number(c)) * size
    return total if getattr(total, "ndim", 0) else float(total)
