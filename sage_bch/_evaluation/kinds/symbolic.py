"""Operands with exact or long entries: those of Sage, SymPy and mpmath."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ... import _sage
from ..._errors import InputError
from ..._kernel.brackets import collect
from ..._runtime import memory
from ..._sage import Scalar
from ..._scalars import expressions, towers
from ..._scalars.floats import approximation
from ..numerical import SympyScalars, for_ring
from ..spectral import SMALL_ROWS, in_doubles, library
from .base import Entries, Kind, UnsuitedError, check_shapes, is_instance, is_square


def _by_function(expression: Scalar) -> Entries:
    """Return an expression as a sum of functions of its symbols, each with a number."""

    def parts(x: Scalar, operation: str) -> list[Scalar]:
        return list(x.operands()) if expressions.operation(x) == operation else [x]

    terms: dict[Scalar, Scalar] = {}
    for term in parts(expression.expand(), "add"):
        function = term.parent().prod(x for x in parts(term, "mul") if x.variables())
        terms[function] = terms.get(function, 0) + term / function
    return terms


def _over_symbolics(parent: _sage.Parent) -> _sage.Parent:
    """Return a parent over the symbolic ring, even if it has no ``change_ring``."""
    ring, zero = _sage.symbolics().SR, parent.zero()
    if (matrix := _matrix_in(zero)) is not zero:
        return _sage.LieAlgebra(associative=matrix.parent().change_ring(ring))
    if hasattr(parent, "change_ring"):
        return parent.change_ring(ring)
    if isinstance(parent, _sage.UniqueRepresentation):
        rebuild, (cls, arguments, options) = parent.__reduce__()
        if arguments and arguments[0] is parent.base_ring():
            return rebuild(cls, (ring, *arguments[1:]), options)
    raise UnsuitedError("the whole sum has symbolic coefficients, so give the operands over SR")


def _matrix_in(x: Any) -> Any:
    """Return the matrix that an element of a Lie algebra of matrices wraps, or else ``x``."""
    is_wrapper = isinstance(x, _sage.LieAlgebraElementWrapper) and isinstance(x.value, _sage.Matrix)
    return x.value if is_wrapper else x


def _has_constants(x: Any) -> bool:
    """Return whether an element lies in a Lie algebra that is given by structure constants."""
    return isinstance(x.parent(), _sage.LieAlgebraWithStructureCoefficients)


def _element(parent: _sage.Parent, entries: Entries) -> Any:
    """Return the element of a parent with some entries."""
    zero = parent.zero()
    if (matrix := _matrix_in(zero)) is not zero:
        return parent.element_class(parent, matrix.parent()(dict(entries)))
    if hasattr(zero, "dot_product"):  # a vector
        return parent([entries.get(i, 0) for i in range(len(zero))])
    if hasattr(zero, "dict"):
        return parent(dict(entries))
    if _has_constants(zero):
        coordinates = [entries.get(key, 0) for key in parent.indices()]
        return parent.element_class(parent, parent.module()(coordinates, check=False))
    return parent.sum(c * parent.monomial(key) for key, c in entries.items())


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
        self._is_symbolic = any(map(_sage.is_symbolic, rings_of))
        self.characteristic = max(ring.characteristic() for ring in rings_of)
        matrix = _matrix_in(self.sample)
        self.is_finite = "FiniteDimensional" in matrix.parent().category().axioms()
        if commutes:
            self.has_parameters = self._is_symbolic or any(towers.tower(r)[1:] for r in rings_of)
            self.rows = matrix.nrows() if self.is_operator(matrix) else None

    @staticmethod
    def accepts(x: object) -> bool:
        return isinstance(x, _sage.Element)

    def bracket(self, a: Any, b: Any) -> Any:
        if not (self._is_symbolic and _has_constants(a) and a.parent() is b.parent()):
            return a.bracket(b) if self._has_bracket else a * b - b * a
        x, y = self.entries(a), self.entries(b)  # Sage would try to prove each of them zero
        total = dict.fromkeys(x, a.base_ring().zero())
        constants = a.parent().structure_coefficients()
        for (i, j), z in zip(constants.keys(), constants.values(), strict=True):
            for key, c in z:
                total[key] += c * (x[i] * y[j] - x[j] * y[i])
        return _element(a.parent(), total)

    def scalar(self, c: Scalar) -> Any:
        return for_ring(c, self._ring)

    def is_zero(self, x: Any) -> bool:
        if not self._is_symbolic:
            return not x
        with suppress(UnsuitedError):
            entries = map(_sage.symbolics().SR, self.entries(x).values())
            return all(c.is_trivial_zero() for c in entries)
        return False

    def expanded(self, x: Any) -> Any:
        if _sage.is_symbolic(x.parent()):
            return x.expand()
        if _sage.is_symbolic(x.base_ring()):
            with suppress(UnsuitedError):
                return _element(x.parent(), {k: c.expand() for k, c in self.entries(x).items()})
        return x

    def precision(self) -> int | None:
        floats = [x.base_ring() for x in self.values if hasattr(x.base_ring(), "precision")]
        if floats and not any(hasattr(ring.one(), "overlaps") for ring in floats):  # intervals
            return min(int(ring.precision()) for ring in floats)
        return None

    def entries(self, x: Any) -> Entries:
        x = _matrix_in(x)
        if _sage.is_symbolic(x.parent()):
            return _by_function(x)
        if isinstance(x, _sage.Matrix) and _sage.is_symbolic(x.base_ring()):
            # Sage's own dictionary tries to prove each entry zero, which is slow.
            return {divmod(k, x.ncols()): c for k, c in enumerate(x.list())}
        if _has_constants(x):
            return dict(zip(x.parent().basis().keys(), x.value, strict=True))
        for method in "dict", "monomial_coefficients":
            with suppress(AttributeError, NotImplementedError):
                return dict(getattr(x, method)())
        return super().entries(x)

    def from_entries(self, entries: Entries) -> Any:
        parents = [x.parent() for x in self.values]
        symbolic = [parent for parent in parents if _sage.is_symbolic(parent.base_ring())]
        parent = symbolic[0] if symbolic else _sage.coercion_model.common_parent(*parents)
        if _sage.is_symbolic(parent):
            return parent.sum(c * function for function, c in entries.items())
        if symbolic:
            return _element(parent, entries)
        ring, atoms = parent.base_ring(), expressions.atoms_in(entries.values())
        # In a ring with symbols, Sage might turn a function of one into a series.
        if not (towers.symbols(ring) and any(map(expressions.operation, atoms))):
            with suppress(TypeError, ValueError, NotImplementedError):
                return _element(parent, {key: ring(c) for key, c in entries.items()})
        return _element(_over_symbolics(parent), entries)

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

    def is_zero(self, x: Any) -> bool:
        return bool(x == 0)


class SympyObjects(Kind):
    """SymPy's matrices and noncommutative expressions."""

    def __init__(self, operands: Sequence[Any], commutes: bool) -> None:
        super().__init__(operands, commutes)
        shapes = [tuple(getattr(x, "shape", ())) for x in operands]
        check_shapes(shapes, square=commutes and any(shapes))
        found = [getattr(x, "free_symbols", None) for x in operands]
        self._scalars = SympyScalars(s for own in found if isinstance(own, set) for s in own)
        if is_instance(self.sample, "sympy", "MatrixBase") and is_square(shapes[0]):
            self.is_finite = True
            if commutes:
                self.rows, self.has_parameters = shapes[0][0], any(found)

    @staticmethod
    def accepts(x: object) -> bool:
        return any(base.__module__.startswith("sympy.") for base in type(x).__mro__)

    def bracket(self, a: Any, b: Any) -> Any:
        return self.expanded(a * b - b * a)

    def scalar(self, c: Scalar) -> Any:
        return self._scalars.convert(c)

    def is_zero(self, x: Any) -> bool:
        entries = x if is_instance(x, "sympy", "MatrixBase") else [x]
        return all(entry == 0 for entry in entries)

    def expanded(self, x: Any) -> Any:
        return x.expand() if hasattr(x, "expand") else x

    def precision(self) -> int | None:
        values = [x for x in self.values if hasattr(x, "atoms")]
        floats = [f for x in values for f in x.atoms(sys.modules["sympy"].Float)]
        has_symbols = any(x.free_symbols for x in values)
        return None if has_symbols else min((f._prec for f in floats), default=None)

    def entries(self, x: Any) -> Entries:
        """An expression is a sum of products of what does not commute, or else of monomials."""
        if is_instance(x, "sympy", "MatrixBase"):
            return {divmod(k, x.cols): c for k, c in enumerate(x)}
        if not is_instance(x, "sympy", "Expr") or x.is_Matrix:
            return super().entries(x)
        symbols = set().union(*(value.free_symbols for value in self.values))
        operators = {s for s in symbols if not s.is_commutative} or symbols
        terms = sys.modules["sympy"].Add.make_args(x.expand())
        return collect(term.as_independent(*operators, as_Add=False)[::-1] for term in terms)

    def from_entries(self, entries: Entries) -> Any:
        terms = {key: self.scalar(c) for key, c in entries.items()}
        if is_instance(self.sample, "sympy", "MatrixBase"):
            return type(self.sample)(*self.sample.shape, lambda i, j: terms.get((i, j), 0))
        return sys.modules["sympy"].Add(*(c * key for key, c in terms.items()))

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
        number = self._mpmath.mpc(*map(str, approximation(c, 2 * self._mpmath.mp.prec)))
        return number if number.imag else number.real

    def is_zero(self, x: Any) -> bool:
        return not self.magnitude(x)

    def precision(self) -> int | None:
        return int(self._mpmath.mp.prec)

    def magnitude(self, x: Any) -> Any:
        return self._mpmath.norm(x, "inf")

    def is_operator(self, x: Any) -> bool:
        return hasattr(x, "rows") and x.rows == x.cols

    def from_floating(self, x: Any) -> Any:
        return self._mpmath.matrix(x.tolist())
