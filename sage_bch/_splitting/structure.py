"""Recognises a composition from the factors of a method, however the method was built.

Each recognition reads the weights from the coefficients of one generator, builds the composition
that has them, and compares it with the method. ``slack`` is how far a coefficient may be off,
for a table that was rounded after its factors were multiplied out.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from .._algebra.lie import RightNestedLieAlgebra
from .._kernel.brackets import Terms, Word
from .._sage import QQ, Ring, Scalar
from .._scalars import rings
from .decimals import size
from .method import Method


class Composition(NamedTuple):
    """The method inner(w1 h) inner(w2 h) ..., whose weights lie in the ring of the whole."""

    inner: Method
    weights: list[Scalar]


def _first_sweep(method: Method) -> list[Word] | None:
    """Return the generators as they first come, if all exponents are single generators."""
    parts, words = method.algebra.ngens(), method.single_parts()
    if parts < 2 or words is None:
        return None
    return words[:parts] if len(set(words[:parts])) == parts else None


def _agree(ours: Sequence[Terms], theirs: Sequence[Terms], slack: Fraction) -> bool:
    if not slack or [e.keys() for e in ours] != [e.keys() for e in theirs]:
        return ours == theirs
    limit = rings.rational(slack)
    pairs = zip(ours, theirs, strict=True)
    return all(a == b or all(size(a[w] - b[w]) <= limit for w in a) for a, b in pairs)


def strang_composition(method: Method, slack: Fraction = Fraction(0)) -> Composition | None:
    """Return a method as a composition of Strang's on all its parts, if it is one."""
    sweep = _first_sweep(method)
    if sweep is None:
        return None
    halves = [{word: QQ(1) / 2} for word in sweep]
    strang = method.exact().with_exponents(halves + halves[::-1], QQ)
    weights = [exponent[sweep[-1]] for exponent in method.exponents if sweep[-1] in exponent]
    if len(method.exponents) != len(weights) * (2 * len(sweep) - 2) + 1:
        return None
    if not _agree(strang.composed(weights, method.ring).exponents, method.exponents, slack):
        return None
    return Composition(strang, weights)


def on_two_parts(method: Method, slack: Fraction = Fraction(0)) -> Method:
    """Return a composition of Lie-Trotter steps and their adjoints on two parts, not on many.

    The order is the same, for the terms Y1, Y2, ... of the logarithm of such a step generate a
    free Lie algebra on two parts already. Any other method is returned as it is.
    """
    sweep = _first_sweep(method)
    if sweep is None or len(sweep) < 3:
        return method
    rebuilt: list[Terms] = []
    shortened: list[Terms] = []
    for before, exponent in zip(method.exponents, method.exponents[1:], strict=False):
        if sweep[1] in exponent:
            weight, direction = exponent[sweep[1]], 1 if sweep[0] in before else -1
            rebuilt += [{word: weight} for word in sweep[::direction]]
            shortened += [{(letter,): weight} for letter in (0, 1)[::direction]]
    if not _agree(method.with_exponents(rebuilt).exponents, method.exponents, slack):
        return method
    names = [method.presentation.names[letter] for (letter,) in sweep[:2]]
    algebra = RightNestedLieAlgebra(method.ring, names)
    return method.in_algebra(algebra, shortened)


@lru_cache(maxsize=1)  # each degree asks again
def levels(weights: tuple[Scalar, ...], ring: Ring) -> list[list[Scalar]]:
    """Return the weights of a composition of compositions level by level, the innermost first.

    Cut into rows as long as the inner level, such weights are a matrix of rank 1. If they add up
    to 1, the sums of its columns are the inner weights, and the sums of its rows the outer ones.
    """
    count, total = len(weights), ring.sum(weights)
    if not total.is_unit():
        return [list(weights)]
    inverse = ring(1 / total)
    for length in (n for n in range(2, count // 2 + 1) if count % n == 0):
        rows = [list(weights[start : start + length]) for start in range(0, count, length)]
        inner = [ring.sum(column) * inverse for column in zip(*rows, strict=True)]
        outer = tuple(map(ring.sum, rows))
        if all(row == [w * v for v in inner] for w, row in zip(outer, rows, strict=True)):
            return [inner, *levels(outer, ring)]
    return [list(weights)]
