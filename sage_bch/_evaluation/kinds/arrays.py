"""Matrices of floats: NumPy's arrays, SciPy's sparse matrices and linear operators, and QuTiP's."""

import sys
from collections.abc import Iterable, Sequence
from typing import Any

from ..._errors import InputError
from ..._runtime import memory
from ..._sage import Scalar
from ..numerical import as_number
from ..spectral import EXACT_ROWS, in_doubles, library
from .base import Floating, Kind, UnsuitedError, check_shapes, is_instance
from .symbolic import MpmathMatrices, SageElements, SympyObjects


class _Matrices(Floating):
    """Integers become floats, so that nothing wraps, and all operands get one ``dtype``."""

    def __init__(self, operands: Sequence[Any], commutes: bool) -> None:
        super().__init__(operands, commutes)
        check_shapes([x.shape for x in operands], square=commutes)
        self.numpy = library("numpy")
        if strange := [x.dtype for x in operands if x.dtype.kind not in "biufcO"]:
            raise InputError(f"the entries of the operands must be numbers, not {strange[0]}")
        self.dtype = self.numpy.result_type(*{x.dtype for x in operands})
        if self.dtype.kind in "biu":
            self.dtype = self.numpy.dtype(float)

    def bracket(self, a: Any, b: Any) -> Any:
        return a @ b - b @ a

    def scalar(self, c: Scalar) -> Any:
        is_long = self.dtype.char in "gG"
        return as_number(c, self.numpy.longdouble if is_long else float)

    def precision(self) -> int | None:
        return None if self.dtype.kind == "O" else int(self.numpy.finfo(self.dtype).nmant) + 1

    def magnitude(self, x: Any) -> Any:
        return abs(x).max() if x.size else 0


class SparseMatrices(_Matrices):
    """SciPy's sparse matrices and arrays."""

    def __init__(self, operands: Sequence[Any], commutes: bool) -> None:
        super().__init__(operands, commutes)
        self.values = [x.tocsr().astype(self.dtype, copy=False) for x in self.values]

    @staticmethod
    def accepts(x: object) -> bool:
        sparse = sys.modules.get("scipy.sparse")
        return sparse is not None and sparse.issparse(x)

    def bracket(self, a: Any, b: Any) -> Any:
        rows = a.shape[0]
        entries = min(rows**2, a.nnz * b.nnz // max(rows, 1))
        memory.require(4 * (self.dtype.itemsize + 4) * entries, "a commutator of these matrices")
        return super().bracket(a, b)

    def is_zero(self, x: Any) -> bool:
        return not x.count_nonzero()


class Arrays(_Matrices):
    """NumPy's arrays: matrices or batches of them. Sparse matrices among them are filled in."""

    def __init__(self, operands: Sequence[Any], commutes: bool) -> None:
        super().__init__(operands, commutes)
        arrays = [self.numpy.asarray(x, self.dtype) for x in self.values]
        shape = self.numpy.broadcast_shapes(*{x.shape for x in arrays})
        self.values = [x if x.shape == shape else self.numpy.broadcast_to(x, shape) for x in arrays]
        self._objects: Kind | None = None  # the kind of the objects that the arrays hold
        self.is_cheap = commutes and self.dtype.kind != "O" and self.values[0].size <= 32**2
        if self.dtype.kind == "O":
            entries = [entry for x in arrays for entry in x.flat]
            self._objects = Kind(arrays, commutes)
            for kind in SympyObjects, MpmathMatrices, SageElements:
                if own := list(filter(kind.accepts, entries)):
                    self._objects = kind(own, commutes=False)

    @staticmethod
    def accepts(x: object) -> bool:
        return is_instance(x, "numpy", "ndarray", "generic") or SparseMatrices.accepts(x)

    def taken(self, x: Any) -> Any:
        return x.toarray() if SparseMatrices.accepts(x) else x

    def scalar(self, c: Scalar) -> Any:
        if self._objects is None:
            return super().scalar(c)
        return self.numpy.full((), self._objects.scalar(c), object)

    def is_zero(self, x: Any) -> bool:
        return not (x.size and (x.flat[-1] or x.any()))

    def brackets(self, pairs: Sequence[tuple[Any, Any]]) -> Iterable[Any]:
        if len(pairs) < 4 or not self.is_cheap:
            return super().brackets(pairs)
        stacked = self.numpy.array(pairs)
        return [self.bracket(stacked[:, 0], stacked[:, 1]).sum(0)]

    def expanded(self, x: Any) -> Any:
        if self._objects is None:
            return x
        return self.numpy.frompyfunc(self._objects.expanded, 1, 1)(x)


class LinearOperators(_Matrices):
    """SciPy's linear operators, which may be mixed with matrices. Nothing is multiplied out."""

    @staticmethod
    def accepts(x: object) -> bool:
        return is_instance(x, "scipy.sparse.linalg", "LinearOperator") or Arrays.accepts(x)

    def taken(self, x: Any) -> Any:
        if len(getattr(x, "shape", ())) != 2:
            raise InputError("linear operators cannot be mixed with batches or vectors")
        return library("scipy.sparse.linalg").aslinearoperator(x)

    def magnitude(self, x: Any) -> Any:
        raise UnsuitedError("the terms of a series of linear operators have no known size")

    def floating(self, x: Any) -> Any:
        if x.shape[1] > EXACT_ROWS:
            raise InputError(
                f"the norm of a linear operator of more than {EXACT_ROWS} rows cannot be bounded: "
                "give a sparse matrix"
            )
        return in_doubles(self.numpy.stack([x @ e for e in self.numpy.eye(x.shape[1])], axis=1))

    def from_floating(self, x: Any) -> Any:
        return self.taken(x)


class QutipOperators(Floating):
    """QuTiP's ``Qobj``. Its arithmetic drops small entries, so we work on its matrix."""

    def __init__(self, operands: Sequence[Any], commutes: bool) -> None:
        self._dims = operands[0].dims
        if other := [x.dims for x in operands if x.dims != self._dims]:
            raise InputError(f"the dims of the operands do not match: {self._dims} and {other[0]}")
        super().__init__(operands, commutes)
        is_sparse = all(map(SparseMatrices.accepts, self.values))
        self._matrices = (SparseMatrices if is_sparse else Arrays)(self.values, commutes)
        self.values, self.is_cheap = self._matrices.values, self._matrices.is_cheap

    @staticmethod
    def accepts(x: object) -> bool:
        return is_instance(x, "qutip", "Qobj")

    def taken(self, x: Any) -> Any:
        return x.data_as()

    def returned(self, x: Any) -> Any:
        return sys.modules["qutip"].Qobj(x, dims=self._dims)

    def bracket(self, a: Any, b: Any) -> Any:
        return self._matrices.bracket(a, b)

    def scalar(self, c: Scalar) -> Any:
        return as_number(c)

    def is_zero(self, x: Any) -> bool:
        return not abs(x).sum()
