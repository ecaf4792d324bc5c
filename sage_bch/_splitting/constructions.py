"""Makes methods: from the user's input, from other methods, and the classical families."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

from .. import _sage
from .._algebra import reading
from .._algebra.lie import RightNestedLieAlgebra
from .._errors import InputError
from .._logarithm.forms import standard_product
from .._parser import names as naming
from .._parser.names import Names
from .._runtime import limits
from .._sage import AA, QQ, Ring, Scalar
from .._scalars import radicals, rings
from . import decimals, flows, verdict
from .design import method_files
from .method import Flow, Method, symbols_in
from .step import without_step

_EXACT_ORDER = 8  # the highest whose number field is small enough to work in


def from_factors(
    factors: Any, names: Names | None, modulo: Any, tolerance: object, nodes: Any = None
) -> Method:
    """Read a product. With ``nodes``, its generators are the values of A(t) there, in order."""
    method = method_files.stored(factors)
    if method is None:
        method = _read(factors, names, modulo, nodes)
    elif any(given is not None for given in (names, modulo, nodes)):
        raise InputError("a stored method has its own names, relations and nodes")
    if tolerance is None:
        return method
    return method._replace(tolerance=decimals.given_tolerance(tolerance))


def _read(factors: Any, names: Names | None, modulo: Any, nodes: Any) -> Method:
    algebra, exponents, typed = reading.exponents(factors, names, modulo, floats=True)
    method = Method(algebra, (), decimals.last_place(typed)).with_exponents(exponents)
    if nodes is not None:
        if modulo:
            raise InputError("a method with nodes cannot have relations")
        ring, values, typed_nodes = reading.numbers(nodes, method.ring)
        if len(values) != algebra.ngens():
            raise InputError(f"each of the {algebra.ngens()} generators needs one node")
        unit = decimals.last_place([*typed, *typed_nodes])
        method = method.with_exponents(exponents, ring)._replace(nodes=tuple(values), unit=unit)
    method = without_step(method)
    if nodes is not None:
        return method
    found = reading.Exponents(method.algebra, list(method.exponents), typed)
    algebra, exponents, _ = reading.out_of_symbolics(found)
    return method._replace(algebra=algebra).with_exponents(exponents)


def commutator_free(nodes: object, rows: object) -> Method:
    """Return the product of exp(h sum(row[k] A(nodes[k] h))) over the rows."""
    table = [limits.listed(nodes, "the nodes")]
    table += [limits.listed(row, "a row") for row in limits.listed(rows, "the rows")]
    count = limits.whole_number(len(table[0]), "the number of nodes", 1, limits.DEGREE // 2 - 1)
    if any(len(row) != count for row in table):
        raise InputError(f"each row needs one entry for each of the {count} nodes")
    ring, values, typed = reading.numbers([entry for row in table for entry in row], QQ)
    algebra = RightNestedLieAlgebra(ring, [f"F{k + 1}" for k in range(count)])
    method = Method(algebra, (), decimals.last_place(typed), nodes=tuple(values[:count]))
    starts = range(count, len(values), count)
    return method.with_exponents({(k,): values[i + k] for k in range(count)} for i in starts)


def _flow(method: Method) -> Flow:
    """Return the flow of a method, which is known if all its parts advance by the same time."""
    if method.flow:
        return method.flow
    time, *others = method.totals()
    if method.unit or method.tolerance or not time or any(total != time for total in others):
        return flows.UNKNOWN
    order = verdict.order(method.composed([1 / time], method.ring))
    return Flow(time, int(min(order, limits.DEGREE)), method.is_symmetric())


def _may_cancel(left: Method, v: Scalar, right: Method, w: Scalar) -> bool:
    """Return whether the factors that meet in left(v h) right(w h) may cancel."""
    if not (left.exponents and right.exponents):
        return False
    return flows.may_cancel(left.scaled(left.exponents[-1], v), right.scaled(right.exponents[0], w))


def product(left: Method, right: Method) -> Method:
    """Return the product of two methods, in an algebra that holds both."""
    has_symbols = bool((left.flow or right.flow) and (left.symbols() or right.symbols()))
    for method in left, right:
        method.require_autonomous("a product")
        if method.flow and not has_symbols and _may_cancel(left, 1, right, 1):
            method.require_workable()
    if left.algebra is right.algebra:
        algebra, exponents = left.algebra, [*left.exponents, *right.exponents]
        limits.whole_number(len(exponents), "the number of factors", most=limits.FACTORS)
    else:
        zeros = [left.algebra.zero(), right.algebra.zero()]
        algebra, exponents, _ = reading.exponents(zeros + left.elements() + right.elements())
    result = Method(algebra, (), max(left.unit, right.unit)).with_exponents(exponents)
    if left.tolerance is not None or right.tolerance is not None:
        result = result._replace(tolerance=max(map(decimals.tolerance, (left, right))))
    if not (left.flow or right.flow):
        return result
    if has_symbols or set(left.presentation.names) != set(right.presentation.names):
        return result._replace(flow=flows.UNKNOWN)
    return result._replace(flow=flows.product(_flow(left), _flow(right)))


def _composed(method: Method, weights: Sequence[Scalar], ring: Ring) -> Method:
    if method.flow is None:
        return method.composed(weights, ring)
    if ring not in (AA, _sage.QQbar) or method.symbols():
        if any(not v + w for v, w in pairwise(weights)):
            method.require_workable()
        return method.composed(weights, ring)._replace(flow=flows.UNKNOWN)
    if any(_may_cancel(method, v, method, w) for v, w in pairwise(weights)):
        method.require_workable()
    return method.composed(weights, ring)._replace(flow=flows.composed(method.flow, weights))


def composed(method: Method, given: Iterable[object]) -> Method:
    """Return S(w1 h) S(w2 h) ... for the weights of a user."""
    method.require_autonomous("a composition")
    ring, weights, typed = reading.numbers(given, method.ring)
    own, unit = method.unit, decimals.last_place(typed)
    if own and any(weights) and not any(map(symbols_in, weights)):
        own *= Fraction(10) ** int(max(map(decimals.size, weights)).log10().round())
    result = _composed(method, weights, ring)._replace(unit=max(own, unit))
    if unit and method.tolerance is not None:
        usual = decimals.tolerance(result._replace(tolerance=None, unit=unit))
        return result._replace(tolerance=max(method.tolerance, usual))
    return result


def power(method: Method, n: object) -> Method:
    """Return the product of n copies of a method, or of -n copies of its inverse S*(-h)."""
    method.require_autonomous("a power")
    n = limits.whole_number(n, "the exponent", -limits.FACTORS, limits.FACTORS)
    if n < 0:
        return _composed(method.adjoint(), [QQ(-1)] * -n, method.ring)
    return _composed(method, [QQ(1)] * n, method.ring)


def basic(names: Names | int, symmetric: bool) -> Method:
    """Return the method of Lie and Trotter or, if ``symmetric``, Strang's."""
    if hasattr(names, "__index__") and not isinstance(names, Iterable):
        parts = limits.whole_number(names, "the number of parts", 1, limits.GENERATORS)
        names = naming.default_names(parts)
    algebra = RightNestedLieAlgebra(QQ, names)
    exponents = standard_product(algebra.ngens(), symmetric).exponents
    return Method(algebra, tuple(rings.lifted(exponent, QQ) for exponent in exponents))


def raised(order: object, names: Names | int, outer: int) -> Method:
    """Return Strang's method, composed level by level up to an even order.

    Each level has ``outer`` equal steps w around one step 1 - outer w. Its error of degree n
    cancels for w = 1 / (outer - outer^(1/n)). Yoshida's method has 2, and Suzuki's has 4.
    """
    order, method = limits.whole_number(order, "the order", 2), basic(names, symmetric=True)
    if order % 2:
        raise InputError(f"the order must be even, not {order}")
    if len(method.exponents) == 1:
        return method
    degrees = range(3, order, 2)
    count = len(method.exponents) * (outer + 1) ** len(degrees)
    limits.whole_number(count, "the number of factors", most=limits.FACTORS)
    if order > _EXACT_ORDER:
        field = AA
    else:
        field = radicals.field_of(radicals.Radical("2", n) for n in degrees)
    for n in degrees:
        w = 1 / (outer - radicals.Algebraic(field).power(Fraction(outer), Fraction(1, n)))
        side = [w] * (outer // 2)
        method = method.composed([*side, 1 - outer * w, *side], field)
    return method._replace(flow=Flow(QQ(1), order, True)) if field is AA else method
