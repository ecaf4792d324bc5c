"""The spectral and logarithmic norms of a matrix, and upper bounds on them for a large sparse one.

*Work* is counted in about nanoseconds of one core. It is estimated from sizes, never timed, so that
results repeat. doc/operators.md proves the bounds.
"""

from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any, TypeAlias

from .._errors import InputError, MissingDependencyError

Measure: TypeAlias = Callable[[Any], Any]  # ``spectral_norm`` or ``logarithmic_norm``
NORM_WORK = 2e9  # that one norm may take, where there is a choice
ROUNDING = 1e-13  # the relative distance from Hermitian that is put down to floating point
EXACT_ROWS = 2048  # up to which the norm of a sparse matrix is exact, whatever the work
SMALL_ROWS = 256  # up to which arrays are as quick as any sparse form
_GRAM_ROWS = 32  # from which the eigenvalues of M* M are found sooner than singular values
_ITERATIONS = 30  # of the weights in Schur's test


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


def dense_work(rows: int, is_complex: bool) -> float:
    """Return the work of the norm of a dense matrix."""
    return (3 if is_complex else 1) * (0.06 * rows + 45) * rows**2 + 5e4


def spectral_norm(x: Any, work: float = NORM_WORK) -> Any:
    """Return the spectral norm of a matrix, or of each in a batch. A large sparse one is bounded.

    EXAMPLES::

        sage: # needs scipy
        sage: from sage_bch._evaluation.spectral import library, spectral_norm
        sage: ramp = library('scipy.sparse').diags([float(k) for k in range(1, 5001)], 1)
        sage: int(round(spectral_norm(ramp)))
        5000
    """
    if hasattr(x, "nnz"):
        if x.shape[0] > EXACT_ROWS:
            return _by_components(in_doubles(x.tocsr()), _weighted_schur, spectral_norm, work)
        x = x.toarray()
    matrix = in_doubles(x)
    if matrix.ndim < 2:
        raise InputError("the default norm is for matrices: pass norm=")
    linalg = library("numpy").linalg
    if matrix.ndim > 2 or matrix.shape[0] < _GRAM_ROWS or not matrix.any():
        return linalg.norm(matrix, 2, axis=(-2, -1))
    largest = abs(matrix).max()
    scaled = matrix / largest
    if scaled.dtype.kind == "c" and not scaled.real.any():
        scaled = scaled.imag.copy()
    return largest * linalg.eigvalsh(scaled.conj().T @ scaled)[-1] ** 0.5


def logarithmic_norm(x: Any, work: float = NORM_WORK) -> Any:
    """Return the greatest eigenvalue of (x + x*)/2, or for a large sparse matrix a bound on it."""
    hermitian = in_doubles(0.5 * (x + x.conj().T))
    if hasattr(x, "nnz"):
        if x.shape[0] > EXACT_ROWS:
            return _by_components(hermitian.tocsr(), _gershgorin, logarithmic_norm, work)
        hermitian = hermitian.toarray()
    return library("numpy").linalg.eigvalsh(hermitian)[-1]


def _weighted_schur(x: Any) -> Any:
    """Return a number for each column, of which the greatest in a component bounds its norm.

    That holds for any positive weights, so it does not rest on their converging.
    """
    largest = abs(x).max() or 1.0
    sizes, weights = abs(x) / largest, library("numpy").ones(x.shape[1])
    for _ in range(_ITERATIONS):
        image = sizes.T @ (sizes @ weights)
        ratios, weights = image / weights, image / (image.max() or 1.0) + 1e-100
    return largest * ratios**0.5


def _gershgorin(hermitian: Any) -> Any:
    """Return the right end of each row's disc."""
    diagonal = hermitian.diagonal().real
    apart = hermitian - library("scipy.sparse").diags(diagonal)
    return diagonal + abs(apart) @ library("numpy").ones(len(diagonal))


def _by_components(x: Any, bounds_of: Measure, measure: Measure, work: float) -> float:
    """Return a bound on the greatest measure of the diagonal blocks of a sparse matrix.

    The block with the greatest bound is measured exactly, and so on while the work lasts.
    """
    if x.shape[0] != x.shape[1]:
        return float(bounds_of(x).max())
    # Entries at the size of rounding errors would join the blocks, and are bounded apart.
    numpy, faint = library("numpy"), x.copy()
    faint.data[abs(faint.data) > 1e-14 * abs(x).max()] = 0
    x = x - faint
    count, labels = library("scipy.sparse.csgraph").connected_components(x != 0, directed=False)
    by_block, best = numpy.full(count, -numpy.inf), -numpy.inf
    numpy.maximum.at(by_block, labels, bounds_of(x))
    for block in numpy.argsort(-by_block):
        rows = numpy.flatnonzero(labels == block)
        work -= dense_work(len(rows), x.dtype.kind == "c") + 10 * x.shape[0] + 2e5
        if by_block[block] <= best or work < 0:
            best = max(best, by_block[block])
            break
        best = max(best, measure(x[rows][:, rows].toarray()))
    return float(best) + schur_bound(faint)
