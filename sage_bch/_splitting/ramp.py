"""Carries a method from two parts to any number, by its ramp form.

A *ramp* is a step of Lie and Trotter: up, exp(c X1) ... exp(c Xn), or down, exp(d Xn) ...
exp(d X1). On two parts, every consistent product exp(a1 A) exp(b1 B) ... is a product of ramps up
and down, with c1 = a1, d1 = b1 - c1, c2 = a2 - d1, and so on. The terms of a ramp's logarithm
generate a free Lie algebra on two parts already, so the same ramps have the same order on more.
"""

from dataclasses import replace
from itertools import accumulate, cycle

from .._algebra import lie
from .._errors import InputError, warn_assumed
from .._kernel.brackets import Terms
from .._parser.names import Names
from .._runtime import limits
from .._sage import Scalar
from . import decimals, kinds, logarithms, verdict
from .method import Method


def ramp_weights(method: Method) -> list[Scalar]:
    """Return c1, d1, c2, ... for a method that is a product of ramps, and refuse any other.

    EXAMPLES::

        sage: from sage_bch._splitting.ramp import ramp_weights
        sage: from sage_bch._splitting.sources.catalogue import named
        sage: ramp_weights(named('ruth'))
        [7/24, 3/8, 3/8, -25/24, 1]
    """
    method.require_workable()
    if method.single_parts() is None:
        raise InputError("a method with commutators or sums in its exponents suits only its parts")
    slack = kinds.rounding_of(method) if method.tolerance is None else method.tolerance
    pair = logarithms.on_two_parts(method, 2 * slack)
    if pair.algebra.ngens() != 2 or len(pair.exponents) < 2:
        raise InputError("only a method on two parts, or a product of ramps, suits other parts")
    if composition := logarithms.strang_composition(pair, 2 * slack):
        weights = [w / 2 for w in composition.weights for _ in range(2)]
    else:
        *weights, excess = accumulate(pair.parameters(), lambda before, c: c - before)
        if decimals.size(excess) > float(len(weights) * slack):
            raise InputError("the coefficients of the two parts must have the same sum")
        # What rounding leaves over is shared by both ends, which keeps a symmetry.
        weights = [w - (-1) ** (len(weights) - k) * excess / 2 for k, w in enumerate(weights)]
    return weights if (0,) in pair.exponents[0] else [pair.ring.zero(), *weights]


def _require_order_on_any_parts(method: Method) -> None:
    """Refuse a product of ramps that owes its order to relations, or to a change of outer part."""
    presentation = method.presentation
    if presentation.relations:
        free = replace(method, algebra=lie.RightNestedLieAlgebra(method.ring, presentation.names))
        if method.symbols() or verdict.order(free) < verdict.order(method):
            relations = ", ".join(presentation.relation_texts())
            raise InputError(f"this order rests on {relations}: it does not hold on other parts")
    # A processor of degree 1, as exp(c A), has no ramp form. Only order 1 needs one.
    needs_one = len(presentation.names) == 2 and not verdict.meets(method, kinds.goal(method, 2))
    if needs_one and verdict.meets(method, kinds.goal(method, 3, effective=True)):
        raise InputError("the effective order of this kernel holds only on its own parts")


def on_parts(method: Method, names: Names | int) -> Method:
    """Return the same method on other parts. As many as it has are only renamed."""
    method.require_autonomous("a change of parts")
    algebra, own = lie.RightNestedLieAlgebra(method.ring, names), method.presentation
    letters = range(algebra.ngens())
    if len(letters) == len(own.names):
        algebra = lie.restore(method.ring, algebra.variable_names(), own.relations, own.degrees)
        result = replace(method, algebra=algebra)
    else:
        weights = ramp_weights(method)
        _require_order_on_any_parts(method)
        count = len(weights) * (len(letters) - 1)
        limits.whole_number(count, "the number of factors", most=limits.FACTORS)
        sweeps = zip(weights, cycle([letters, letters[::-1]]))
        ramps: list[Terms] = [{(a,): w} for w, sweep in sweeps if w for a in sweep]
        result = method.in_algebra(algebra, ramps)
    if method.named not in ((), own.names) and len(own.names) in (2, len(letters)):
        warn_assumed(
            f"the new parts take the places of {', '.join(own.names)} in that order: "
            f"for that of the text, make the method with names='{','.join(method.named)}'"
        )
    return replace(result, named=())
