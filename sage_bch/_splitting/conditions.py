"""Independent order conditions."""

from collections.abc import Iterator

from .. import _sage
from .._algebra.presentation import presentation_of, value_of
from .._kernel.brackets import Terms
from .._runtime.progress import Bar
from .._sage import QQ, Ring, Scalar
from .._scalars import towers
from . import kinds, step
from .kinds import Goal, OrderKind
from .method import Method
from .verdict import BackwardErrors


def _coordinates(method: Method, kind: OrderKind, order: int) -> Iterator[Scalar]:
    """Yield the coordinates of a defect by degree, but for those that count as zero."""
    defect = kinds.defect_of(method, kind)
    if defect.is_odd and order % 2 == 0:
        order = max(order - 1, 0)
    x = defect(defect.parameters, order)
    kept: Terms = method.precision.beyond_tolerance(value_of(x))
    if method.precision.has_decimals():
        backward = BackwardErrors(defect, method.unit)
        for degree in range(1, order + 1):
            errors = backward.of(value_of(x.homogeneous_component(degree)), degree, each=True)
            kept = {w: c for w, c in kept.items() if errors.get(w, 1) > backward.noise}
    x = defect.in_parts(presentation_of(x.parent()).element(kept))
    return (c for _, c in presentation_of(x.parent()).ordered(value_of(x)))


def _independent(values: list[Scalar], ring: Ring) -> list[Scalar]:
    """Return polynomials that vanish with ``values``, less each that the earlier ones span.

    This is Gaussian elimination, with leading monomials for pivots.
    """
    if towers.is_fraction_field(ring):
        return _independent([c.numerator() for c in values], ring.base())
    if not _sage.is_polynomial_ring(ring):
        return list(dict.fromkeys(values))
    kept = []
    pivots: dict[Scalar, Scalar] = {}
    with Bar("order conditions") as bar:
        for value in bar.over(values, "elimination"):
            rest = value
            while rest and (pivot := pivots.get(rest.lm())) is not None:
                if pivot.lc() == 1:
                    rest -= rest.lc() * pivot
                else:
                    rest = pivot.lc() * rest - rest.lc() * pivot
            if rest:
                pivots[rest.lm()] = rest * ~rest.lc() if ring.base_ring().is_field() else rest
                kept.append(value * value.denominator() if ring.base_ring() is QQ else value)
    return kept


def order_conditions(method: Method, goal: Goal) -> list[Scalar]:
    """Return independent polynomials in the unknowns that vanish when the method meets a goal."""
    method = step.ansatz(method)
    with Bar("order conditions"):
        values = [c for kind, order in goal.orders for c in _coordinates(method, kind, order)]
        return _independent(values, method.ring)
