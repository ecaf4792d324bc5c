"""The forms in which operators are held while a bound is computed: matrices, strings and layers.

Each says beforehand what an operation costs, in the work of ``spectral.py``.
"""

from collections.abc import Iterable
from functools import reduce
from itertools import product
from math import frexp, ldexp
from operator import add
from typing import Any

from ..._errors import InputError
from ..._evaluation import pauli_norms, spectral
from ..._evaluation.kinds import floating_kind
from ..._evaluation.kinds.arrays import Arrays
from ..._evaluation.kinds.base import Kind
from ..._evaluation.operands import Bracket, Operands
from ..._evaluation.pauli_sum import PauliSum
from ..._evaluation.spectral import SMALL_ROWS, in_doubles, library

CANCELLING = 1e-9  # what is this far below the sizes around it may be hidden by rounding
_CALL = 2e3  # the work of any operation, however small
_FILLED_PARTS = 4  # up to which small sparse parts are made dense; more are each too sparse
_LAYER_BITS = 24
_MOST_LAYERS = 6  # of one part


class Unknown:
    """Operators of which only the user's bracket is known. The other forms have more methods."""

    SUM_WORK = 2  # for each entry that is added
    is_dense = is_small = False  # whether a norm is as quick as a product; whether it is exact

    def __init__(self, bracket: Bracket, kind: Kind) -> None:
        self.bracket, self.is_zero = bracket, kind.is_zero

    def add(self, total: Any, x: Any) -> Any:
        """Return a sum, and perhaps overwrite ``total`` with it."""
        return total + x

    def size(self, x: Any) -> int:
        """Return the number of entries or terms that are stored."""
        return 1

    def norm(self, x: Any, work: float) -> float:
        raise InputError("pass norm= for parts that are not matrices or Pauli operators")

    def bracket_work(self, a: Any, b: Any) -> float:
        return 50 * _CALL

    def norm_work(self, x: Any, work: float) -> float:
        return 50 * _CALL


class Matrices(Unknown):
    """Dense or sparse matrices."""

    def __init__(self, kind: Kind, rows: int) -> None:
        super().__init__(kind.bracket, kind)
        self.rows, self.is_dense = rows, isinstance(kind, Arrays)
        self.is_small = self.is_dense or rows <= spectral.EXACT_ROWS

    def filled(self, x: Any) -> Any:
        """Return a dense array."""
        return x if self.is_dense else x.toarray()

    def rotated(self, x: Any) -> Any:
        """Return a conjugate by some unitary. This one turns each pair of rows by its own angle."""
        numpy = library("numpy")
        pairs = 1 + numpy.arange(self.rows) // 2
        angles = pairs * (2 * pairs <= self.rows)  # a last row without a partner stays
        sines = (numpy.sin(angles) * (numpy.arange(self.rows) % 2 == 0))[:-1]
        turn = library("scipy.sparse").diags([numpy.cos(angles), sines, -sines], [0, 1, -1])
        return type(x)(turn @ x @ turn.T) if hasattr(x, "nnz") else turn @ x @ turn.T

    def adjoint(self, x: Any) -> Any:
        return x.conj().T

    def size(self, x: Any) -> int:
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
    """Sums of Pauli strings, which answer all that matrices do."""

    SUM_WORK = 20

    def __init__(self, kind: Kind) -> None:
        self._sites = sorted({site for x in kind.values for site in x.sites()})
        super().__init__(kind, 2 ** len(self._sites))
        self.is_small = len(self._sites) <= pauli_norms.EXACT_SITES

    def add(self, total: PauliSum, x: PauliSum) -> PauliSum:
        total += x
        return total

    def filled(self, x: PauliSum) -> Any:
        return pauli_norms.as_matrix(x, self._sites)

    def rotated(self, x: PauliSum) -> PauliSum:
        """Turn about both letters of one site, by the angle with sine 0.6 and cosine 0.8."""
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
        one = PauliSum([((), 1)], x.fermionic)
        constant = one.inner(x).real
        rest = 0.5 * (x + x.adjoint()) + -constant * one
        return constant + pauli_norms.norm_bound(rest, work, spectral.logarithmic_norm)

    def bracket_work(self, a: PauliSum, b: PauliSum) -> float:
        return _CALL + 8 * a.meetings(b)

    def norm_work(self, x: PauliSum, work: float) -> float:
        return pauli_norms.norm_work(x, work)

    def values(self, x: PauliSum) -> Any:
        return library("numpy").array([c for _, c in x.items()])

    def with_values(self, x: PauliSum, values: Any) -> PauliSum:
        return PauliSum(zip(dict(x.items()), values, strict=True), x.fermionic)


def _has_faint_term(x: PauliSum) -> bool:
    """Return whether a term might be lost where the entries of a matrix add it to the others."""
    faint = CANCELLING * x.one_norm()
    return any(abs(c) < faint for _, c in x.items())


def held(given: Operands, may_fill: bool) -> tuple[Any, list[Any]]:
    """Return the form of some parts, and the parts in it. A few small ones are made dense."""
    if not all(map(given.kind.is_operator, given.values)):
        return Unknown(given.bracket, given.kind), given.values
    kind: Kind = floating_kind(given.kind, given.values)
    is_strings = isinstance(kind.sample, PauliSum)
    form = Strings(kind) if is_strings else Matrices(kind, kind.sample.shape[0])
    is_small = len(kind.values) <= _FILLED_PARTS and form.rows <= SMALL_ROWS
    if may_fill and is_small and not (is_strings and any(map(_has_faint_term, kind.values))):
        kind = Arrays([in_doubles(form.filled(x)) for x in kind.values], commutes=True)
        form = Matrices(kind, form.rows)
    return form, kind.values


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

    def bracket(self, other: "Layers", form: Unknown) -> "Layers":
        """Return the commutator. It keeps one layer even if all are zero."""
        pairs = product(self.at.items(), other.at.items())
        found = [(k + j, form.bracket(x, y)) for (k, x), (j, y) in pairs]
        return Layers([layer for layer in found if not form.is_zero(layer[1])] or found[:1])


def layers_of(x: Any) -> list[Any]:
    """Return the layers from the largest down. An operator that has none is its own."""
    return [x.at[level] for level in sorted(x.at, reverse=True)] if isinstance(x, Layers) else [x]


def flattened(x: Any) -> Any:
    """Return the sum of the layers, rounded."""
    return reduce(add, layers_of(x))


def in_layers(x: Any, form: Matrices) -> Layers:
    """Cut the bits of the entries into layers, exactly.

    A layer has so few bits that none of its entries is lost in a sum or a product with another. So
    what is large and commutes drops out of a commutator, and leaves the rest as it is.

    EXAMPLES::

        sage: # needs numpy
        sage: from sage_bch._splitting.trotter.forms import Arrays, Matrices, in_layers, library
        sage: x = library('numpy').diag([float(2^48 + 1), float(2^48 - 1)])
        sage: layers = in_layers(x, Matrices(Arrays([x], True), 2))
        sage: {level: y.diagonal().tolist() for level, y in layers.at.items()}
        {2: [281474976710656.0, 281474976710656.0], 0: [1.0, -1.0]}
    """
    layers: list[tuple[int, Any]] = []
    rest = form.values(x)
    while rest.any():
        level = max((frexp(abs(rest).max())[1] - 1) // _LAYER_BITS, -1000 // _LAYER_BITS)
        unit = ldexp(1, level * _LAYER_BITS)
        top = (rest / unit).round() * unit if len(layers) + 1 < _MOST_LAYERS else rest
        layers.append((level, form.with_values(x, top)))
        rest = rest - top
    return Layers(layers or [(0, x)])
