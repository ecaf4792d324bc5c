"""The spectral norm of a matrix, and an upper bound on it for a large sparse one."""

from importlib import import_module
from types import ModuleType
from typing import Any

from .._errors import InputError, MissingDependencyError

EXACT_ROWS = 2048  # of the largest sparse matrix whose norm is taken exactly
SMALL_ROWS = 256  # up to which arrays are as quick as any sparse form
_GRAM_ROWS = 32  # from which the eigenvalues of M* M are found sooner than singular values


def library(name: str) -> ModuleType:
    """Return a module of NumPy or SciPy."""
    try:
        return import_module(name)
    except ImportError:
        package = name.partition(".")[0]
        raise MissingDependencyError(f"this needs {package}: install it") from None


def in_doubles(x: Any) -> Any:
    """Return rows, an array or a sparse matrix in double precision, and real if it can be."""
    numpy, is_sparse = library("numpy"), hasattr(x, "nnz")
    dtype = float if getattr(x, "dtype", None) == numpy.float64 else complex
    try:
        matrix = x.astype(dtype) if is_sparse else numpy.asarray(x, dtype)
    except (TypeError, ValueError, OverflowError):
        raise InputError("a norm needs matrices of numbers, with no symbols") from None
    entries = matrix.data if is_sparse else matrix
    if not numpy.isfinite(entries).all():
        raise InputError("a matrix has an entry that is not finite")
    return matrix if dtype is float or entries.imag.any() else matrix.real.copy()


def schur_bound(matrix: Any) -> float:
    """Return the geometric mean of the greatest column sum and row sum, which bounds the norm."""
    sizes = abs(matrix)
    return float(sizes.sum(0).max()) ** 0.5 * float(sizes.sum(1).max()) ** 0.5


def spectral_norm(x: Any) -> Any:
    """Return the spectral norm of a matrix, or of each in a batch, or else ``schur_bound``."""
    if hasattr(x, "nnz"):
        if x.shape[0] > EXACT_ROWS:
            return schur_bound(x)
        x = x.toarray()
    matrix = in_doubles(x)
    if matrix.ndim < 2:
        raise InputError("the default norm is for matrices: pass norm=")
    linalg = library("numpy").linalg
    if matrix.ndim > 2 or matrix.shape[0] < _GRAM_ROWS or not matrix.any():
        return linalg.norm(matrix, 2, axis=(-2, -1))
    largest = abs(matrix).max()
    scaled = matrix / largest
    return largest * linalg.eigvalsh(scaled.conj().T @ scaled)[-1] ** 0.5
