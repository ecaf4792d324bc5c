"""The logarithm of a method, and the compositions in it that make it cheap.

**Recognition.** A composition is found from the factors, however the method was built: its weights
are read from one generator, and the composition that has them is compared with the method.
``slack`` is how far a coefficient may be off, in a table that was multiplied out and then rounded.

**Use.** The logarithm of Strang's method is Y1 + Y3 + Y5 + ..., where Yk has degree k. So a
composition of it is the product of the exponentials of w Y1 + w^3 Y3 + ..., one for each weight w.
That is computed with the Yk for generators, where degree 9 has dimension 8 for any number of parts,
and their values are substituted last.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from .._algebra.element import LieElement
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.logarithm import log_element
from .._algebra.presentation import presentation_of, substituted_brackets, value_of
from .._kernel.brackets import Terms, Word
from .._runtime.progress import Bar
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


_USUAL_DEGREE = 15  # up to which all compositions share one graded algebra


def substituted(
    terms: Terms, image: Callable[[int], LieElement], algebra: RightNestedLieAlgebra
) -> LieElement:
    """Return brackets with an element put for each letter. ``algebra`` holds the result."""
    value = rings.tidy(substituted_brackets(terms, image), algebra.base_ring())
    return presentation_of(algebra).element(value)


@lru_cache(maxsize=1)  # the leading error follows the order
def graded_log(weights: tuple[Scalar, ...], ring: Ring, prec: int) -> LieElement:
    """Return the logarithm of a composition of a symmetric method, in its Y1, Y3, Y5, ..."""
    degrees = range(1, max(prec, _USUAL_DEGREE) + 1, 2)
    algebra = RightNestedLieAlgebra(ring, [f"Y{n}_inner" for n in degrees], degrees=degrees)
    graded = Method(algebra)
    x = algebra.sum(algebra.gens()).truncate(prec + 1)
    for level in levels(weights, ring):
        value = value_of(x)
        x = log_element(algebra, [graded.scaled(value, w) for w in level], prec, "basis")
    return x


def in_parts(x: LieElement, strang: Method) -> LieElement:
    """Return a polynomial in Y1, Y3, ... as one in the parts of Strang's method."""
    terms = value_of(x)
    highest = max((2 * letter + 1 for word in terms for letter in word), default=1)
    inner = log_element(strang.algebra, strang.exponents, highest, "basis")
    algebra = strang.algebra.change_ring(x.base_ring())
    return substituted(terms, lambda k: inner.homogeneous_component(2 * k + 1), algebra)


def log(method: Method, prec: int) -> LieElement:
    """Return log S(1) up to degree ``prec``."""
    method.require_workable()
    method = method.expanded(prec)
    composition = strang_composition(method)
    # With more parts than the degree, it is quicker to compute each pattern of block once.
    if composition and len(composition.weights) > 1 and method.algebra.ngens() <= prec:
        with Bar("series"):
            x = graded_log(tuple(composition.weights), method.ring, prec)
            return in_parts(x, composition.inner)
    return log_element(method.algebra, method.exponents, prec, "compact")


def log_in_small_parts(method: Method, small: frozenset[int], most: int, prec: int) -> LieElement:
    """Return the terms of log S(1), to degree ``prec``, with at most so many small letters.

    If a single part is large, these are few. A high degree for the small letters then puts all
    the other terms out of the range that is computed.
    """
    presentation = method.presentation
    if len(small) == len(presentation.names) - 1 and most == 1:
        degrees = [prec if letter in small else 1 for letter in range(len(presentation.names))]
        algebra = RightNestedLieAlgebra(method.ring, presentation.names, degrees=degrees)
        x = log_element(algebra, method.exponents, 2 * prec - 1, "basis")
    else:
        x = log(method, prec)
    kept = {
        word: c
        for word, c in value_of(x).items()
        if len(word) <= prec and sum(letter in small for letter in word) <= most
    }
    return presentation.element(presentation.reduced(kept))
