"""A bound on a Lie polynomial from the norms of its commutators."""

import sys
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

from .. import _sage
from .._errors import InputError, MissingDependencyError
from .._kernel.brackets import Word
from .numerical import as_number
from .operands import Bracket, Norm, Operands

_DENSE = 2048  # rows of the largest sparse matrix whose norm is taken exactly


def spectral_norm(x: Any) -> Any:
    """Return the spectral norm or, for a large sparse matrix, a bound on it."""
    try:
        import numpy
    except ImportError:
        raise MissingDependencyError(
            "the default norm needs NumPy: install it, or pass norm="
        ) from None
    if (sparse := sys.modules.get("scipy.sparse")) and sparse.issparse(x):
        if x.shape[0] > _DENSE:
            return float(abs(x).sum(0).max() * abs(x).sum(1).max()) ** 0.5
        x = x.toarray()
    elif isinstance(x, _sage.Matrix):
        x = [list(row) for row in x.rows()]
    elif not hasattr(x, "shape"):
        raise InputError(f"pass norm= for operands of type {type(x).__name__}")
    elif not isinstance(x, numpy.ndarray):
        x = x.tolist()
    try:
        return numpy.linalg.norm(numpy.asarray(x, complex), 2, axis=(-2, -1))
    except (TypeError, ValueError):
        raise InputError("the default norm needs numerical matrices: pass norm=") from None


def bound(
    x: Any, values: Sequence[Any], norm: Callable[[Any], Any] | None, bracket: Bracket | None
) -> Any:
    """Return the sum over a spelling of |coefficient| times the norm of the commutator."""
    return sum_of_norms(x._spelled(), Operands(values, x.parent().ngens(), bracket), norm)


def sum_of_norms(spelling: Mapping[Word, Any], operands: Operands, norm: Norm | None) -> Any:
    """Return the sum over a spelling of |coefficient| times the norm of the commutator."""

    @cache
    def commutator(word: Word) -> Any:
        first = operands.values[word[0]]
        return operands.bracket(first, commutator(word[1:])) if word[1:] else first

    measure = norm or spectral_norm
    total = sum((abs(as_number(c)) * measure(commutator(w)) for w, c in spelling.items()), 0.0)
    return total if getattr(total, "ndim", 0) else float(total)
