"""The Magnus expansion of U' = A(t) U.

The integrals are taken in words, where they are those of the Dyson series, with one letter for
each coefficient of A. The logarithm of that series is the sum of the Magnus terms.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from .. import _sage
from .._algebra import reading
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.logarithm import logarithm
from .._errors import InputError
from .._kernel.brackets import Terms, Word, multiply
from .._kernel.coordinates import from_words
from .._logarithm import paper
from .._runtime import limits
from .._sage import QQ, ZZ
from .._scalars import linear_maps, rings
from .multilinear import multilinear_part

_PAD = -1  # follows a letter to give it more weight


def _dyson(
    letters: Sequence[tuple[Word, int]], start: Any, end: Any, prec: int, ring: Any
) -> Iterator[tuple[Word, Any]]:
    """Yield the time-ordered integrals over one interval, where a letter stands for t^power."""
    t = _sage.PolynomialRing(ring, "time_").gen()
    level: Terms = {(): t**0}
    while level:
        yield from ((word, p(end)) for word, p in level.items())
        integrals = {
            letter + word: (t**power * p).integral()
            for word, p in level.items()
            for letter, power in letters
            if len(letter + word) <= prec
        }
        level = {word: p - p(start) for word, p in integrals.items()}


def _substituted(words: Terms, ring: Any, images: Sequence[Any]) -> Any:
    """Return the Lie polynomial with these words, with an element put for each letter."""
    terms = linear_maps.mapped_by_block(from_words, words, ring)
    algebra = images[0].parent().change_ring(ring)
    abstract = RightNestedLieAlgebra(ring, [f"A{i}" for i in range(len(images))])
    return algebra(abstract._element(terms).evaluate(*map(algebra, images)))


def _elements(coefficients: Sequence[Any]) -> list[Any]:
    algebra, values, _ = reading.exponents(list(coefficients))
    return [algebra._element(value) for value in values]


def magnus(m: int, pieces: Sequence[Any] | None = None) -> Any:
    r"""Return the Magnus term `\Omega_m` of `U' = A(t) U`.

    Without ``pieces``, return its integrand over `t_1 > \cdots > t_m`: a combination of
    independent commutators, in which ``Ak`` stands for `A(t_k)`.

    INPUT:

    - ``pieces`` -- a piecewise polynomial `A(t)`, as a list of ``(start, end, [A0, A1, ...])``
      for `A_0 + t A_1 + \cdots` on that interval. Each interval starts where the last one ends,
      and `\Omega_m` is integrated exactly over them all

    EXAMPLES::

        sage: magnus(3)
        1/3*[A1, [A2, A3]] - 1/6*[A2, [A1, A3]]
        sage: L.<X,Y> = RightNestedLieAlgebra(QQ)
        sage: magnus(2, [(0, 1, [X, Y])])
        -1/12*[X, Y]
        sage: magnus(5, [(0, 1, [Y]), (1, 2, [X])]) == bch(5).homogeneous_component(5)
        True
    """
    m = limits.whole_number(m, "the degree", 1)
    if pieces is None:
        return multilinear_part(m, names=[f"A{k + 1}" for k in range(m)])
    if not (
        isinstance(pieces, list | tuple)
        and pieces
        and all(isinstance(p, list | tuple) and len(p) == 3 for p in pieces)
    ):
        raise InputError("pieces must be a list of triples (start, end, [A0, A1, ...])")
    times = [(rings.exact(start), rings.exact(end)) for start, end, _ in pieces]
    if not all(
        isinstance(t, _sage.Element) and t.parent() in _sage.Rings() for pair in times for t in pair
    ):
        raise InputError("the ends of an interval must be exact numbers or symbols")
    if any(first[1] != second[0] for first, second in pairwise(times)):
        raise InputError("each interval must start where the last one ends")
    polynomials = [list(a) if isinstance(a, list | tuple) else [a] for *_, a in pieces]
    images = _elements([x for polynomial in polynomials for x in polynomial])
    paper.require_words(4 * len(images) ** m, f"the Magnus term of degree {m}")
    ring = rings.common_ring([images[0].base_ring(), *(t.parent() for pair in times for t in pair)])
    total: Terms = {(): ring.one()}
    first = 0
    for (start, end), polynomial in zip(times, polynomials, strict=True):
        letters = [((first + k,), k) for k in range(len(polynomial)) if images[first + k]]
        total = multiply(dict(_dyson(letters, ring(start), ring(end), m, ring)), total, m)
        first += len(polynomial)
    words = {word: c for word, c in logarithm(total, m, ring).items() if len(word) == m}
    return _substituted(words, ring, images)


def magnus_taylor(
    prec: int, coefficients: Sequence[Any] | None = None, *, midpoint: bool = False
) -> Any:
    r"""Return the Magnus series over one step `h`, up to the power ``prec`` of `h`.

    INPUT:

    - ``coefficients`` -- the elements `A_0, A_1, \ldots` of `A(t) = A_0 + t A_1 + \cdots`. By
      default they are generators ``A0``, ``A1``, ...
    - ``midpoint`` -- whether they are those of `A(h/2 + t)`, which leaves only odd powers of `h`

    EXAMPLES::

        sage: magnus_taylor(4, ['X', 'Y'])
        h*X + 1/2*h^2*Y - 1/12*h^3*[X, Y]
        sage: magnus_taylor(4, midpoint=True)
        h*A0 + 1/12*h^3*A2 - 1/12*h^3*[A0, A1]
    """
    prec = limits.whole_number(prec, "the degree", 1)
    paper.require_words(2 ** (prec + 1), f"the Magnus series to degree {prec}")
    generic = RightNestedLieAlgebra(QQ, [f"A{k}" for k in range(prec)])
    images = generic.gens() if coefficients is None else _elements(coefficients)[:prec]
    letters = [((k, *[_PAD] * k), k) for k in range(len(images))]
    start = -QQ(1) / 2 if midpoint else ZZ(0)
    words = logarithm(dict(_dyson(letters, start, start + 1, prec, QQ)), prec, QQ)
    base = images[0].base_ring()
    named = (
        "h" in base.variable_names() if _sage.is_polynomial_ring(base) else _sage.is_symbolic(base)
    )
    ring = base if named else _sage.PolynomialRing(base, "h")
    h = ring.symbol("h") if _sage.is_symbolic(ring) else ring.gens_dict()["h"]
    graded = {tuple(a for a in word if a != _PAD): c * h ** len(word) for word, c in words.items()}
    if coefficients is None:
        return generic.change_ring(ring)._element(
            linear_maps.mapped_by_block(from_words, graded, ring)
        )
    return _substituted(graded, ring, images)
