"""Makes methods: from the user's input, from other methods, and the classical families."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from .._algebra import reading
from .._algebra.factors import is_polynomial
from .._algebra.lie import RightNestedLieAlgebra
from .._errors import InputError
from .._logarithm.forms import standard_product
from .._parser import names as naming
from .._parser.names import Names
from .._runtime import limits
from .._runtime.progress import Bar
from .._sage import AA, QQ, ZZ
from .._scalars import floats, radicals, rings
from .._scalars.towers import unknowns_in
from . import decimals, flows, step
from .decimals import Precision
from .method import Method, in_one_ring
from .nodes import at_nodes, sampled

_EXACT_ORDER = 8  # the highest whose number field is small enough to work in
_BITS = 400  # with which a number is rounded


def with_tolerance(method: Method, tolerance: object) -> Method:
    """Return a method that is judged by the user's tolerance, if there is one."""
    if tolerance is None:
        return method
    return replace(method, precision=Precision(method.unit, decimals.given_tolerance(tolerance)))


def from_formula(factors: Any, names: Names | None, modulo: Any, nodes: Any = None) -> Method:
    """Read a product, as text or a list. With ``nodes``, its generators are values of A(t)."""
    if limits.is_list(factors):
        factors = limits.listed(factors, "a product")
    found = reading.read_product(factors, names, modulo, is_method=True)
    is_text = isinstance(factors, str) or not any(map(is_polynomial, factors))
    precision = Precision(decimals.last_place(found.decimals))
    method = Method(found.algebra, (), precision, None, found.named if is_text else ())
    method = method.with_exponents(found.terms)
    if found.samples:
        if nodes is not None:
            raise InputError("the formula has its own nodes, in the times of its drive")
        return sampled(method, found.samples)
    if nodes is not None:
        ring, values, typed = reading.numbers(nodes, method.ring)
        method = at_nodes(method.with_exponents(found.terms, ring), values)
        return step.without_step(method.in_decimals(decimals.last_place(found.decimals + typed)))
    step.warn_of_time(method)
    method = step.without_step(method)
    return method.in_algebra(*reading.out_of_symbolics(method.algebra, method.exponents))


def product(left: Method, right: Method) -> Method:
    """Return the product of two methods as they were typed, in an algebra that holds both."""
    for method in left, right:
        method.require_autonomous("a product")
    has_step = bool(left.step or right.step)
    left, right = step.on_one_step(left, right)
    flow = flows.of_product(left, right)
    if left.algebra is right.algebra:
        algebra, exponents = left.algebra, [*left.exponents, *right.exponents]
        limits.whole_number(len(exponents), "the number of factors", most=limits.FACTORS)
    else:
        count = len(left.parameters())
        ring, values = in_one_ring(left.parameters() + right.parameters())
        both = left.with_parameters(values, ring), right.with_parameters(values[count:], ring)
        elements = [x.algebra.zero() for x in both] + both[0].elements() + both[1].elements()
        algebra, exponents, *_ = reading.read_product(elements)
    named = tuple(dict.fromkeys([*left.named, *right.named]))
    whole = tuple(dict.fromkeys([*named, *left.presentation.names, *right.presentation.names]))
    named = whole if named or whole != algebra.variable_names() else ()
    empty = Method(algebra, (), left.precision.joined(right.precision), left.step, named)
    result = empty.with_exponents(exponents)
    if flow:
        return flows.proved(result, flow)
    if has_step and not result.step:
        return step.without_step(result)
    return step.completed(result, (left, right))


def composed(method: Method, given: Iterable[object]) -> Method:
    """Return S(w1 h) S(w2 h) ... for the weights of a user."""
    method.require_autonomous("a composition")
    ring, weights, typed = reading.numbers(given, method.ring)
    own = method.unit
    if own and any(weights) and not any(map(unknowns_in, weights)):
        own *= Fraction(10) ** int(max(map(decimals.size, weights)).log10().round())
    precision = Precision(own, method.tolerance).joined(Precision(decimals.last_place(typed)))
    return replace(method.composed(weights, ring), precision=precision)


def power(method: Method, n: object) -> Method:
    """Return the product of n copies of a method, or of -n copies of its inverse S*(-h)."""
    method.require_autonomous("a power")
    n = limits.whole_number(n, "the exponent", -limits.FACTORS, limits.FACTORS)
    if n < 0:
        return method.adjoint().composed([QQ(-1)] * -n, method.ring)
    return step.completed(method.composed([QQ(1)] * n, method.ring))


def rounded(method: Method, places: int) -> Method:
    """Return a method with its real coefficients rounded to so many places."""
    scale, values = ZZ(10) ** places, []
    with Bar("rounding"):
        for c in method.parameters():
            z = None if unknowns_in(c) else floats.approximation(c * scale, _BITS)
            if z is None or z.imag():
                raise InputError("only real numbers can be rounded")
            values.append(z.real().round() / scale)
    precision = Precision(max(method.unit, Fraction(1, 10**places)))
    if method.tolerance:
        precision = precision.joined(method.precision)
    return replace(method.with_parameters(values, QQ), precision=precision)


def basic(names: Names | int, symmetric: bool) -> Method:
    """Return the method of Lie and Trotter or, if ``symmetric``, Strang's."""
    if hasattr(names, "__index__") and not isinstance(names, Iterable):
        parts = limits.whole_number(names, "the number of parts", 1, limits.GENERATORS)
        names = naming.default_names(parts)
    algebra = RightNestedLieAlgebra(QQ, names)
    exponents = standard_product(algebra.ngens(), symmetric).exponents
    return Method(algebra, tuple(rings.lifted(exponent, QQ) for exponent in exponents))


def fractal(order: object, names: Names | int, stages: int) -> Method:
    """Return Strang's method, composed level by level up to an even order.

    Each level has k = ``stages`` - 1 equal steps w around one step 1 - k w. Its error of degree n
    cancels for w = 1 / (k - k^(1/n)). Yoshida's method has 3 stages, and Suzuki's has 5.
    """
    order, method = limits.whole_number(order, "the order", 2), basic(names, symmetric=True)
    if order % 2:
        raise InputError(f"the order must be even, not {order}")
    if len(method.exponents) == 1:
        return method
    degrees, outer = range(3, order, 2), stages - 1
    count = len(method.exponents) * stages ** len(degrees)
    limits.whole_number(count, "the number of factors", most=limits.FACTORS)
    if order > _EXACT_ORDER:
        field = AA
    else:
        field = radicals.field_of(radicals.Radical("2", n) for n in degrees)
    for n in degrees:
        w = 1 / (outer - radicals.Algebraic(field).power(Fraction(outer), Fraction(1, n)))
        side = [w] * (outer // 2)
        method = method.composed([*side, 1 - outer * w, *side], field)
    return flows.proved(method, flows.Flow(QQ(1), order, True)) if field is AA else method
