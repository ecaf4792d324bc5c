"""Recognises a composition from the factors of a method, however the method was built."""

from typing import NamedTuple

from .._sage import QQ, Scalar
from .method import Method


class Composition(NamedTuple):
    """The method inner(w1 h) inner(w2 h) ..., whose weights lie in the ring of the whole."""

    inner: Method
    weights: list[Scalar]


def strang_composition(method: Method) -> Composition | None:
    """Return a method as a composition of Strang's on all its parts, if it is one."""
    parts = method.algebra.ngens()
    if parts < 2 or any(len(e) != 1 or len(next(iter(e))) != 1 for e in method.exponents):
        return None
    sweep = [next(iter(exponent)) for exponent in method.exponents[:parts]]
    if len(set(sweep)) < parts:
        return None
    halves = [{word: QQ(1) / 2} for word in sweep]
    strang = Method(method.algebra, ()).with_exponents(halves + halves[::-1], QQ)
    weights = [exponent[sweep[-1]] for exponent in method.exponents if sweep[-1] in exponent]
    if strang.composed(weights, method.ring).exponents != method.exponents:
        return None
    return Composition(strang, weights)
