"""What evaluation must know of its operands: their bracket, their scalars, and their zero."""

import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

from .. import _sage
from .._errors import InputError
from .._kernel.brackets import Word
from .._kernel.plan import Combination, Plan, plan
from .._scalars import rings
from .numerical import SympyScalars, as_number, for_ring


class Operand(Protocol):
    """What may stand for a generator: anything that has sums and scalar multiples."""

    def __add__(self, other: Any, /) -> Any: ...

    def __rmul__(self, scalar: Any, /) -> Any: ...


Bracket: TypeAlias = Callable[[Any, Any], Operand]
Norm: TypeAlias = Callable[[Any], Any]


def _library(operand: Any) -> str:
    """Return ``'sage'``, ``'numpy'``, ``'scipy'`` or ``'sympy'``, or ``''`` for any other type."""
    if isinstance(operand, _sage.Element):
        return "sage"
    modules = (kind.__module__.partition(".")[0] for kind in type(operand).__mro__)
    return next((name for name in modules if name in ("numpy", "scipy", "sympy")), "")


def _check_shapes(operands: Sequence[Any], square: bool) -> None:
    shapes = [
        tuple(x.dimensions() if isinstance(x, _sage.Matrix) else getattr(x, "shape", ()))
        for x in operands
    ]
    listed = " and ".join(dict.fromkeys(map(str, shapes)))
    if square and any(len(shape) < 2 or shape[-1] != shape[-2] for shape in shapes):
        raise InputError(
            f"without bracket=, the operands must be square matrices, not of shape {listed}"
        )
    axes = [
        {shape[-k] for shape in shapes if len(shape) >= k}
        for k in range(1, max(map(len, shapes)) + 1)
    ]
    if any(len(sizes - ({1} if k >= 2 else set())) > 1 for k, sizes in enumerate(axes)):
        raise InputError(f"the shapes of the operands do not match: {listed}")


class Operands:
    """The values that stand for the generators."""

    def __init__(self, values: Sequence[Any], letters: int, bracket: Bracket | None) -> None:
        if len(values) != letters:
            raise InputError(
                f"expected {letters} operands, one for each generator, not {len(values)}"
            )
        libraries = set(map(_library, values))
        if len(libraries) > 1 and not bracket and libraries != {"numpy", "scipy"}:
            raise InputError("the operands are of different kinds")
        self._library = min(libraries)
        native = all(hasattr(x, "bracket") and _library(x) == "sage" for x in values)
        if not (bracket or native or self._library):
            raise InputError(
                f"pass bracket= to evaluate on operands of type {type(values[0]).__name__}"
            )
        matrices = self._library != "sage" or any(isinstance(x, _sage.Matrix) for x in values)
        if self._library and matrices:
            _check_shapes(
                values,
                square=not bracket and (self._library != "sympy" or hasattr(values[0], "shape")),
            )
        arrays = self._library in ("numpy", "scipy")
        self.values = self._prepared(values) if arrays else list(values)
        self.bracket: Bracket = bracket or (_native if native else _matmul if arrays else _mul)

    def _prepared(self, values: Sequence[Any]) -> list[Any]:
        """Make integers floats, so that nothing wraps, and give all operands one shape and type."""
        numpy = sys.modules["numpy"]
        dtype = numpy.result_type(*(x.dtype for x in values))
        dtype = dtype if dtype.kind in "fcO" else numpy.dtype(float)
        if self._library == "scipy":
            return [x.tocsr().astype(dtype, copy=False) for x in values]
        dense = [x.toarray() if _library(x) == "scipy" else x for x in values]
        return list(numpy.broadcast_arrays(*(numpy.asarray(x, dtype) for x in dense)))

    def scalar(self, c: Any) -> Any:
        """Return a coefficient as a scalar that the operands can be multiplied by."""
        sample = self.values[0]
        if self._library == "sympy":
            return SympyScalars().convert(c)
        if self._library == "sage":
            return for_ring(c, sample.base_ring())
        if self._library and sample.dtype.kind != "O":
            return as_number(c)
        try:
            if (value := rings.fraction(c)) is not None:
                value * sample
                return value
        except (TypeError, ValueError):
            pass
        return as_number(c)

    def is_zero(self, value: Any) -> bool:
        """Return whether a value is known to be zero."""
        match self._library:
            case "numpy":
                return not (value.size and (value.flat[-1] or value.any()))
            case "scipy":
                return not value.count_nonzero()
            case "sympy":
                entries = value if isinstance(value, sys.modules["sympy"].MatrixBase) else [value]
                return all(entry == 0 for entry in entries)
            case "sage":
                return not _sage.is_symbolic(value.base_ring()) and not value
        return False

    def _run(self, program: Plan) -> Any:
        """Return the result of a plan. ``None`` stands for a value that is zero."""
        values = [None if self.is_zero(x) else x for x in self.values]

        def total(terms: Combination) -> Any:
            result = None
            for c, j in terms:
                if values[j] is not None:
                    term = values[j] if c is None else c * values[j]
                    result = term if result is None else result + term
            return result

        for (left, right), spent in zip(program.steps, program.last_uses(), strict=True):
            outer = total(left)
            inner = None if outer is None else total(right)
            value = None if inner is None else self.bracket(outer, inner)
            values.append(None if value is None or self.is_zero(value) else value)
            for j in spent:
                values[j] = values[j] if j < len(self.values) else None
        result = total(program.result)
        return 0 * self.values[0] if result is None else result

    def evaluate(self, spelling: Mapping[Word, Any]) -> Any:
        """Return a spelling at these operands."""
        return self.run(plan(spelling, len(self.values)))

    def run(self, program: Plan) -> Any:
        """Return the result of a plan whose coefficients are fractions or Sage's scalars."""

        def converted(terms: Combination) -> Combination:
            return [(None if c is None else self.scalar(rings.exact(c)), j) for c, j in terms]

        steps = [(converted(left), converted(right)) for left, right in program.steps]
        try:
            return self._run(Plan(steps, converted(program.result)))
        except TypeError as error:
            if self._library != "sage" or "unsupported operand parent" not in str(error):
                raise
            raise InputError(
                f"the operands and the coefficients have no common parent: {error}"
            ) from None


def _native(a: Any, b: Any) -> Any:
    return a.bracket(b)


def _matmul(a: Any, b: Any) -> Any:
    return a @ b - b @ a


def _mul(a: Any, b: Any) -> Any:
    product = a * b - b * a
    return product.expand() if _library(product) == "sympy" else product
