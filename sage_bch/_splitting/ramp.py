"""Carries a method from two parts to any number, by its ramp form.

A *ramp* is a step of Lie and Trotter: up, exp(c X1) ... exp(c Xn), or down, exp(d Xn) ...
exp(d X1). On two parts, every consistent product exp(a1 A) exp(b1 B) ... is a product of ramps up
and down, with c1 = a1, d1 = b1 - c1, c2 = a2 - d1, and so on. The terms of a ramp's logarithm
generate a free Lie algebra on two parts already, so the same ramps have the same order on more.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate

from .._algebra import lie
from .._errors import InputError, warn_assumed
from .._parser.names import Names
from .._runtime import limits
from .._sage import QQ, Scalar
from . import decimals, kinds, structure, verdict
from .method import Method


def _slack(method: Method) -> Fraction:
    """Return how far a coefficient may be off."""
    rounding = max(method.unit, kinds.DOUBLE_ERROR) if method.unit else Fraction(0)
    return rounding if method.tolerance is None else method.tolerance


def ramp_weights(method: Method) -> list[Scalar]:
    """Return c1, d1, c2, ... for a method that is a product of ramps, and refuse any other.

    EXAMPLES::

        sage: from sage_bch._splitting.ramp import ramp_weights
        sage: from sage_bch._splitting.sources.catalogue import named
        sage: ramp_weights(named('ruth'))
        [7/24, 3/8, 3/8, -25/24, 1]
    """
    method.require_autonomous("the ramp form")
    method.require_workable()
    if method.single_parts() is None:
        raise InputError("a method with commutators or sums in its exponents suits only its parts")
    pair = structure.on_two_parts(method, 2 * _slack(method))
    if pair.algebra.ngens() != 2 or len(pair.exponents) < 2:
        raise InputError("only a method on two parts, or a product of ramps, suits other parts")
    if composition := structure.strang_composition(pair, 2 * _slack(method)):
        weights = [w / 2 for w in composition.weights for _ in range(2)]
    else:
        *weights, excess = accumulate(pair.parameters(), lambda before, c: c - before)
        if decimals.size(excess) > float(len(weights) * _slack(method)):
            raise InputError("the coefficients of the two parts must have the same sum")
        # What rounding leaves over is shared by both ends, which keeps a symmetry.
        weights = [w - (-1) ** (len(weights) - k) * excess / 2 for k, w in enumerate(weights)]
    return weights if (0,) in pair.exponents[0] else [pair.ring.zero(), *weights]


def from_ramp(weights: Sequence[Scalar], like: Method, names: Names | int) -> Method:
    """Return the product of ramps up and down, with the ring, digits and step of another method."""
    algebra = lie.RightNestedLieAlgebra(like.ring, names)
    letters = range(algebra.ngens())
    count = len(weights) * (len(letters) - 1)
    limits.whole_number(count, "the number of factors", most=limits.FACTORS)
    exponents = [{(a,): w} for k, w in enumerate(weights) for a in letters[:: (-1) ** k] if w]
    return replace(like.in_algebra(algebra, exponents), named=())


def _require_order_on_any_parts(method: Method) -> None:
    """Refuse a product of ramps that owes its order to relations, or to a change of outer part."""
    presentation = method.presentation
    if presentation.relations:
        free = replace(method, algebra=lie.RightNestedLieAlgebra(method.ring, presentation.names))
        if method.symbols() or verdict.order(free) < verdict.order(method):
            raise InputError(
                f"the order of this method rests on {', '.join(presentation.relation_texts())}, "
                f"so it suits only {len(presentation.names)} parts"
            )
    # A processor of degree 1, as exp(c A), has no ramp form. Only order 1 needs one.
    needs_one = len(presentation.names) == 2 and not verdict.meets(method, kinds.goal(method, 2))
    if needs_one and verdict.meets(method, kinds.goal(method, 3, effective=True)):
        raise InputError("the effective order of this kernel holds only on its own parts")


def on_parts(method: Method, names: Names | int) -> Method:
    """Return the same method on other parts. As many as it has are only renamed."""
    names, own = lie.RightNestedLieAlgebra(QQ, names).variable_names(), method.presentation
    if len(names) == len(own.names):
        method.require_autonomous("a change of parts")
        algebra = lie.restore(method.ring, names, own.relations, own.degrees)
        result = replace(method, algebra=algebra, named=())
    else:
        result = from_ramp(ramp_weights(method), method, names)
        _require_order_on_any_parts(method)
    if method.named not in ((), own.names) and len(own.names) in (2, len(names)):
        warn_assumed(
            f"the new parts take the places of {', '.join(own.names)} in that order: "
            f"for that of the text, make the method with names='{','.join(method.named)}'"
        )
    return result
