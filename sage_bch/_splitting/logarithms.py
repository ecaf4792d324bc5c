"""The logarithm of a method.

The logarithm of Strang's method is Y1 + Y3 + Y5 + ..., where Yk has degree k. So a composition
of it is the product of the exponentials of w Y1 + w^3 Y3 + ..., one for each weight w. That is
computed with the Yk for generators, where degree 9 has dimension 8 for any number of parts, and
their values are substituted last.
"""

from collections.abc import Callable
from functools import lru_cache

from .._algebra.element import LieElement
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.logarithm import log_element
from .._algebra.presentation import presentation_of, substituted_brackets, value_of
from .._kernel.brackets import Terms
from .._runtime.progress import Bar
from .._sage import Ring, Scalar
from .._scalars import rings
from . import structure
from .method import Method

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
    for level in structure.levels(weights, ring):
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
    composition = structure.strang_composition(method)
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
