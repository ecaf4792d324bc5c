"""Operands with exact or long entries: those of Sage, SymPy and mpmath."""

import sys
from collections.abc import Sequence
from typing import Any

from ... import _sage
from ..._errors import InputError
from ..._runtime import memory
from ..._sage import Scalar
from ..numerical import SympyScalars, for_ring, real_and_imaginary
from ..spectral import SMALL_ROWS, in_doubles, library
from .base import Kind, check_shapes, is_instance, is_square


class SageElements(Kind):
    """Sage's matrices, and the elements of its Lie algebras and associative algebras."""

    def __init__(self, operands: Sequence[Any], commutes: bool) -> None:
        super().__init__(operands, commutes)
        self._has_bracket = all(hasattr(x, "bracket") for x in operands)
        if any(isinstance(x, _sage.Matrix) for x in operands):
            shapes = [x.dimensions() if isinstance(x, _sage.Matrix) else () for x in operands]
            check_shapes(shapes, square=commutes)
        elif commutes and not self._has_bracket and hasattr(self.sample, "dot_product"):
            raise InputError("vectors have no commutator: pass bracket=")
        rings_of = [x.base_ring() for x in operands]
        if None in rings_of:
            raise InputError(f"the elements of {self.sample.parent()} have no scalar multiples")
        self._ring = next((ring for ring in rings_of if not ring.is_exact()), rings_of[0])

    @staticmethod
    def accepts(x: object) -> bool:
        return isinstance(x, _sage.Element)

    def bracket(self, a: Any, b: Any) -> Any:
        return a.bracket(b) if self._has_bracket else a * b - b * a

    def scalar(self, c: Scalar) -> Any:
        return for_ring(c, self._ring)

    def is_zero(self, x: Any) -> bool:
        return not _sage.is_symbolic(x.base_ring()) and not x

    def is_operator(self, x: Any) -> bool:
        return isinstance(x, _sage.Matrix) and x.is_square()

    def floating(self, x: Any) -> Any:
        if not isinstance(x, _sage.Matrix):
            return super().floating(x)
        if x.base_ring().characteristic():
            raise InputError(f"matrices over {x.base_ring()} have no spectral norm")
        if x.is_sparse() and x.nrows() > SMALL_ROWS:
            matrix = library("scipy.sparse").dok_matrix(x.dimensions(), dtype=complex)
            entries = x.dict()
            for place, value in zip(entries, in_doubles(list(entries.values())), strict=True):
                matrix[place] = value
            return in_doubles(matrix.tocsr())
        memory.require(memory.PYTHON_TERM // 5 * x.nrows() * x.ncols(), "a dense matrix")
        return in_doubles([list(row) for row in x.rows()])

    def from_floating(self, x: Any) -> Any:
        rows = x.toarray() if hasattr(x, "toarray") else x
        return _sage.matrix(rows.astype(complex, order="C"))


class ManifoldFields(Kind):
    """Vector fields on a Sage manifold, and with ``bracket=`` its other fields."""

    def __init__(self, operands: Sequence[Any], commutes: bool) -> None:
        super().__init__(operands, commutes)
        if len({x.domain().manifold() for x in operands}) > 1:
            raise InputError("the fields lie on different manifolds")
        types = {x.tensor_type() if hasattr(x, "tensor_type") else None for x in operands}
        if commutes and types != {(1, 0)}:
            raise InputError("only vector fields have a commutator: pass bracket=")

    @staticmethod
    def accepts(x: object) -> bool:
        on_manifold = type(x).__module__.startswith("sage.manifolds.")
        return on_manifold and isinstance(x, _sage.Element) and hasattr(x, "domain")

    def bracket(self, a: Any, b: Any) -> Any:
        return a.bracket(b)

    def scalar(self, c: Scalar) -> Any:
        return _sage.symbolics().SR(c)


class SympyObjects(Kind):
    """SymPy's matrices and noncommutative expressions."""

    def __init__(self, operands: Sequence[Any], commutes: bool) -> None:
        super().__init__(operands, commutes)
        shapes = [tuple(getattr(x, "shape", ())) for x in operands]
        check_shapes(shapes, square=commutes and any(shapes))
        found = [getattr(x, "free_symbols", None) for x in operands]
        self._scalars = SympyScalars(s for own in found if isinstance(own, set) for s in own)

    @staticmethod
    def accepts(x: object) -> bool:
        return any(base.__module__.startswith("sympy.") for base in type(x).__mro__)

    def bracket(self, a: Any, b: Any) -> Any:
        commutator = a * b - b * a
        return commutator.expand() if hasattr(commutator, "expand") else commutator

    def scalar(self, c: Scalar) -> Any:
        return self._scalars.convert(c)

    def is_zero(self, x: Any) -> bool:
        entries = x if is_instance(x, "sympy", "MatrixBase") else [x]
        return all(entry == 0 for entry in entries)

    def is_operator(self, x: Any) -> bool:
        return is_square(getattr(x, "shape", ())) and hasattr(x, "tolist")

    def from_floating(self, x: Any) -> Any:
        return sys.modules["sympy"].Matrix(x)


class MpmathMatrices(Kind):
    """mpmath's matrices, at its working precision."""

    def __init__(self, operands: Sequence[Any], commutes: bool) -> None:
        super().__init__(operands, commutes)
        self._mpmath = sys.modules["mpmath"]
        check_shapes([(x.rows, x.cols) if hasattr(x, "rows") else () for x in operands], commutes)

    @staticmethod
    def accepts(x: object) -> bool:
        return is_instance(x, "mpmath", "matrix", "mpf", "mpc")

    def scalar(self, c: Scalar) -> Any:
        real, imaginary = map(str, real_and_imaginary(c, self._mpmath.mp.prec))
        number = self._mpmath.mpc(real, imaginary)
        return number if number.imag else number.real

    def is_operator(self, x: Any) -> bool:
        return hasattr(x, "rows") and x.rows == x.cols

    def floating(self, x: Any) -> Any:
        return in_doubles(x.tolist()) if hasattr(x, "rows") else super().floating(x)

    def from_floating(self, x: Any) -> Any:
        return self._mpmath.matrix(x.tolist())
