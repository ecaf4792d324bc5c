"""The forms in which operators are held while a bound is computed: matrices, strings and layers.

All work in double precision, and say beforehand what an operation costs, in the work of
``spectral.py``.
"""

from collections.abc import Iterable
from functools import reduce
from math import frexp, ldexp
from operator import add
from typing import Any

from ..._evaluation import pauli_norms, spectral
from ..._evaluation.kinds import Kind
from ..._evaluation.kinds.arrays import Arrays
from ..._evaluation.pauli_sum import PauliSum
from ..._evaluation.spectral import library

_CALL = 2e3  # the work of any operation, however small
_LAYER_BITS = 24
_MOST_LAYERS = 6  # of one part


class Matrices:
    """Dense or sparse matrices. All norms are exact if the system ``is_small``."""

    SUM_WORK = 2  # for each entry that is added

    def __init__(self, kind: Kind, rows: int) -> None:
        self.bracket, self.is_zero, self.rows = kind.bracket, kind.is_zero, rows
        self.is_dense = isinstance(kind, Arrays)
        self.is_small = self.is_dense or rows <= spectral.EXACT_ROWS

    def filled(self, x: Any) -> Any:
        """Return a dense array."""
        return x if self.is_dense else x.toarray()

    def rotated(self, x: Any) -> Any:
        """Return a conjugate by a unitary that is in no way special."""
        numpy, count = library("numpy"), self.rows
        sines = numpy.where(numpy.arange(count - 1) % 2, 0, 0.6)
        cosines = numpy.where(numpy.arange(count) < count // 2 * 2, 0.8, 1)
        if self.is_dense:
            turn = numpy.diag(cosines) + numpy.diag(sines, 1) - numpy.diag(sines, -1)
        else:
            turn = library("scipy.sparse").diags([cosines, sines, -sines], [0, 1, -1])
        return x.__class__(turn @ x @ turn.T) if hasattr(x, "nnz") else turn @ x @ turn.T

    def adjoint(self, x: Any) -> Any:
        return x.conj().T

    def size(self, x: Any) -> int:
        """Return the number of entries or terms that are stored."""
        return int(x.size)

    def inner(self, x: Any, y: Any) -> complex:
        """Return the trace of x* y, over the trace of 1."""
        total = y.multiply(x.conj()).sum() if hasattr(x, "nnz") else library("numpy").vdot(x, y)
        return complex(total / x.shape[0])

    def rough_norm(self, x: Any) -> float:
        """Return an upper bound on the spectral norm, from one pass over the entries."""
        return spectral.schur_bound(x)

    def magnitude(self, x: Any) -> float:
        """Return the size of what may take part in rounding errors."""
        return self.rough_norm(x)

    def norm(self, x: Any, work: float) -> float:
        return float(spectral.spectral_norm(x, work))

    def growth(self, x: Any, work: float) -> float:
        return float(spectral.logarithmic_norm(x, work))

    def bracket_work(self, a: Any, b: Any) -> float:
        rows, entry = a.shape[0], 3 if "c" in (a.dtype.kind, b.dtype.kind) else 1
        if hasattr(a, "nnz"):
            return float(100 * _CALL + 15 * (a.nnz * b.nnz / rows + a.nnz + b.nnz))
        return float(2 * _CALL + entry * (0.06 * rows + 3) * rows**2)

    def norm_work(self, x: Any, work: float) -> float:
        exact = spectral.dense_work(x.shape[0], x.dtype.kind == "c")
        if hasattr(x, "nnz") and x.shape[0] > spectral.EXACT_ROWS:
            return float(100 * x.nnz + min(work, exact))
        return exact

    def values(self, x: Any) -> Any:
        """Return the entries or coefficients as an array."""
        return x.data if hasattr(x, "nnz") else x

    def with_values(self, x: Any, values: Any) -> Any:
        """Return an operator like x, but for its ``values``."""
        if hasattr(x, "nnz"):
            return type(x)((values, x.indices, x.indptr), x.shape, copy=True)
        return values


class Strings(Matrices):
    """Sums of Pauli strings."""

    SUM_WORK = 20

    def __init__(self, kind: Kind) -> None:
        self._sites = sorted({site for x in kind.values for site in x.sites()})
        super().__init__(kind, 2 ** len(self._sites))
        self.is_small = len(self._sites) <= pauli_norms.EXACT_SITES

    def filled(self, x: PauliSum) -> Any:
        return pauli_norms.as_matrix(x, self._sites)

    def rotated(self, x: PauliSum) -> PauliSum:
        for letter in (2 * site + a for site in x.sites()[:1] for a in (0, 1)):
            axis = PauliSum([((letter,), 0.5j)], x.fermionic)
            turned = axis.commutator(x)
            x = x + 0.6 * turned + 0.2 * axis.commutator(turned)
        return x

    def adjoint(self, x: PauliSum) -> PauliSum:
        return x.adjoint()

    def size(self, x: PauliSum) -> int:
        return x.stored

    def inner(self, x: PauliSum, y: PauliSum) -> complex:
        return x.inner(y)

    def rough_norm(self, x: PauliSum) -> float:
        return x.one_norm()

    def magnitude(self, x: PauliSum) -> float:
        return x.one_norm(with_constant=False)

    def norm(self, x: PauliSum, work: float) -> float:
        return pauli_norms.norm_bound(x, work)

    def growth(self, x: PauliSum, work: float) -> float:
        return pauli_norms.norm_bound(0.5 * (x + x.adjoint()), work, spectral.logarithmic_norm)

    def bracket_work(self, a: PauliSum, b: PauliSum) -> float:
        return _CALL + 8 * a.meetings(b)

    def norm_work(self, x: PauliSum, work: float) -> float:
        return pauli_norms.norm_work(x, work)

    def values(self, x: PauliSum) -> Any:
        return library("numpy").array([c for _, c in x.items()])

    def with_values(self, x: PauliSum, values: Any) -> PauliSum:
        return PauliSum(zip(dict(x.items()), values, strict=True), x.fermionic)


def form_of(kind: Kind) -> Matrices:
    """Return the form of some operators in double precision."""
    if isinstance(kind.sample, PauliSum):
        return Strings(kind)
    return Matrices(kind, kind.sample.shape[0])


class Layers:
    """A sum of operators of different sizes, which are never added to each other.

    An operator at the *level* k comes from entries of about ``2^(k * _LAYER_BITS)``.
    """

    def __init__(self, layers: Iterable[tuple[int, Any]]) -> None:
        self.at: dict[int, Any] = {}
        for level, x in layers:
            self.at[level] = self.at[level] + x if level in self.at else x

    def __add__(self, other: "Layers") -> "Layers":
        return Layers([*self.at.items(), *other.at.items()])

    def __rmul__(self, c: complex) -> "Layers":
        return Layers((level, c * x) for level, x in self.at.items())


def layers_of(x: Any) -> list[Any]:
    """Return the layers from the largest down. An operator that has none is its own."""
    return [x.at[level] for level in sorted(x.at, reverse=True)] if isinstance(x, Layers) else [x]


def whole(x: Any) -> Any:
    """Return the sum of the layers, rounded."""
    return reduce(add, layers_of(x))


def in_layers(x: Any, form: Matrices) -> Layers:
    """Cut the bits of the entries into layers, exactly.

    A layer has so few bits that none of its entries is lost in a sum or a product with another. So
    what is large and commutes drops out of a commutator, and leaves the rest as it is.

    EXAMPLES::

        sage: # needs numpy
        sage: from sage_bch._evaluation.kinds import kind_of
        sage: from sage_bch._splitting.trotter.forms import form_of, in_layers, library
        sage: x = library('numpy').diag([2.0**48 + 1, 2.0**48 - 1])
        sage: layers = in_layers(x, form_of(kind_of([x], True)))
        sage: {level: y.diagonal().tolist() for level, y in layers.at.items()}
        {2: [281474976710656.0, 281474976710656.0], 0: [1.0, -1.0]}
    """
    rest, layers = form.values(x), []
    while rest.any():
        level = max((frexp(abs(rest).max())[1] - 1) // _LAYER_BITS, -1000 // _LAYER_BITS)
        unit = ldexp(1, level * _LAYER_BITS)
        top = (rest / unit).round() * unit if len(layers) + 1 < _MOST_LAYERS else rest
        layers.append((level, form.with_values(x, top)))
        rest = rest - top
    return Layers(layers or [(0, x)])
