"""Makes methods: from the user's input, from other methods, and the classical families."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from .._algebra import reading
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.reading import is_polynomial
from .._errors import InputError, warn_assumed
from .._logarithm.forms import standard_product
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


def with_tolerance(method: Method, given: object) -> Method:
    """Return a method that is judged by the user's tolerance, if there is one."""
    if given is None:
        return method
    with suppress(InputError):
        _, (value,), _ = reading.numbers([given], QQ)
        if (tolerance := rings.fraction(value)) is not None and 0 <= tolerance < 1:
            return replace(method, precision=Precision(method.unit, tolerance))
    raise InputError(f"the tolerance must be a number from 0 to below 1, not {limits.shown(given)}")


def from_formula(factors: Any, names: Any, modulo: Any = None, nodes: Any = None) -> Method:
    """Read a product, as text or a list. With ``nodes``, its generators are values of A(t)."""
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


def _lends(stepped: Method, other: Method) -> bool:
    """Return whether the step of one factor of a product is implied in one that has none.

    It is if the first moves several parts, and either its step is a time or the other was not
    typed, as a processor. Unless both hold, there is a warning.
    """
    lent = stepped.step
    if lent is None or other.step is not None or lent.symbols & other.symbols().keys():
        return False
    if sum(map(bool, stepped.totals())) < 2 or (other.named and not lent.is_time):
        return False
    if other.named or not lent.is_time:
        warn_assumed(
            f"the step {lent} of one factor was taken to be implied in the other: write it in both "
            "or in neither, or give the whole product as one formula"
        )
    return True


def _completed(product: Method, is_pieced: bool = False) -> Method:
    """Return a product on a common step with the step of the whole, if that is likely meant.

    Methods add up their steps, so S(h) S(h) is inconsistent. But S(h/2) S(h/2) has the step h. A
    product ``is_pieced`` if its factors are typed, and are no methods themselves, as exp(h A).
    """
    if (common := product.step) is None or not (is_pieced or common.is_multiple):
        return product
    whole = step.without_step(step.as_typed(product))
    if whole.step is None or whole.step == common or not step.advances_by(whole, 1):
        return product
    if not common.is_multiple:
        warn_assumed(
            f"the product keeps the step {common} of its factors, though they add up to "
            f"{whole.step}: for that step, give the whole product as one formula"
        )
        return product
    is_completed = not whole.step.is_multiple and whole.step.phase == common.phase
    return whole if is_pieced or is_completed else product


def _multiplied(left: Method, right: Method) -> Method:
    """Return the factors of two methods in an algebra that holds both, on the step of either."""
    if left.algebra is right.algebra:
        algebra, exponents = left.algebra, [*left.exponents, *right.exponents]
        limits.whole_number(len(exponents), "the number of factors", most=limits.FACTORS)
    else:
        count = len(left.parameters())
        ring, values = in_one_ring(left.parameters() + right.parameters())
        both = left.with_parameters(values, ring), right.with_parameters(values[count:], ring)
        elements = [x.algebra.zero() for x in both] + both[0].elements() + both[1].elements()
        algebra, exponents, *_ = reading.read_product(elements)
    typed = [*left.named, *right.named]
    met = tuple(dict.fromkeys([*typed, *left.presentation.names, *right.presentation.names]))
    named = met if typed or met != algebra.variable_names() else ()  # as the user met the parts
    precision = left.precision.joined(right.precision)
    return Method(algebra, (), precision, left.step or right.step, named).with_exponents(exponents)


def product(left: Method, right: Method) -> Method:
    """Return the product of two methods: on their common step, or else as they were typed."""
    for method in left, right:
        method.require_autonomous("a product")
    has_one_step = left.step == right.step or _lends(left, right) or _lends(right, left)
    if not has_one_step:
        left, right = step.as_typed(left), step.as_typed(right)
    if flow := flows.of_product(left, right):
        return flows.proved(_multiplied(left, right), flow)
    result = _multiplied(left, right)
    if not result.step:
        return result if has_one_step else step.without_step(result)
    is_pieced = bool(left.named and right.named) and any(
        x.algebra.ngens() < result.algebra.ngens() or not step.advances_by(x, x.totals()[0])
        for x in (left, right)
    )
    return _completed(result, is_pieced)


def composed(method: Method, given: Iterable[object]) -> Method:
    """Return S(w1 h) S(w2 h) ... for the weights of a user."""
    method.require_autonomous("a composition")
    ring, weights, typed = reading.numbers(given, method.ring)
    own = method.unit
    if own and any(weights) and not any(map(unknowns_in, weights)):
        # The weights scale the rounding error of the method's own decimals too.
        own *= Fraction(10) ** int(max(map(decimals.size, weights)).log10().round())
    precision = Precision(own, method.tolerance).joined(Precision(decimals.last_place(typed)))
    return replace(method.composed(weights, ring), precision=precision)


def power(method: Method, n: object) -> Method:
    """Return the product of n copies of a method, or of -n copies of its inverse S*(-h)."""
    method.require_autonomous("a power")
    n = limits.whole_number(n, "the exponent", -limits.FACTORS, limits.FACTORS)
    if n < 0:
        return method.adjoint().composed([QQ(-1)] * -n, method.ring)
    return _completed(method.composed([QQ(1)] * n, method.ring))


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
