"""Base extension: how scalars from a larger ring act on our algebras."""

import operator
from typing import Any

from .. import _sage
from .._errors import InexactError, InputError
from .._runtime import limits
from .._scalars import rings


class Functor(_sage.ConstructionFunctor):
    """Makes ``kind(R, *arguments)`` from a ring R."""

    rank = 12  # after polynomial rings and fraction fields

    def __init__(self, kind: Any, arguments: tuple[Any, ...], category: Any) -> None:
        self._key = kind, arguments
        super().__init__(_sage.Rings(), category)

    def _apply_functor(self, ring: Any) -> Any:
        return self._key[0](ring, *self._key[1])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Functor) and self._key == other._key

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._key)


class _Scaling(_sage.Action):
    """Multiplies in the algebra over the common ring, and refuses a float with the cause."""

    def __init__(self, ring: Any, algebra: Any, extended: Any, on_left: bool) -> None:
        self._extended = extended
        super().__init__(ring, algebra, on_left, operator.mul)

    def codomain(self) -> Any:
        return self._extended or self.domain()

    def _act_(self, scalar: Any, x: Any) -> Any:
        algebra = self.codomain()
        return algebra(x)._acted_upon_(algebra.base_ring()(rings.exact(scalar)), False)


def required_scalar(value: object) -> _sage.Scalar:
    """Return an exact scalar of any library as one of Sage's, and refuse all else."""
    if (scalar := rings.scalar(value)) is None:
        raise InputError(f"a coefficient must be a scalar, not {limits.shown(value)}")
    return scalar


def inverse_of(divisor: object) -> _sage.Scalar:
    """Return the inverse of a scalar, in its own ring if it is a unit there."""
    if (scalar := rings.scalar(divisor)) is None:
        raise InputError(f"only a scalar divides, and {limits.shown(divisor)} is none")
    inverse = 1 / scalar
    return scalar.parent()(inverse) if scalar.is_unit() else inverse


def scalar_action(algebra: Any, ring: Any, op: Any, algebra_on_left: bool) -> Any:
    """Return the action of a commutative ring that the base ring does not contain."""
    if op is not operator.mul or not isinstance(ring, _sage.Parent) or ring not in _sage.Rings():
        return None
    is_commutative = ring.is_commutative() and not isinstance(ring, _sage.FreeAlgebra_generic)
    if not is_commutative or algebra.base_ring().has_coerce_map_from(ring):
        return None
    try:
        extended = algebra.construction()[0](rings.common_ring([algebra.base_ring(), ring]))
    except InexactError:
        extended = None
    except InputError:
        return None
    return _Scaling(ring, algebra, extended, not algebra_on_left)
