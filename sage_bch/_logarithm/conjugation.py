"""Conjugates of Lie polynomials, by exp(E) Z exp(-E) = Z + [E, Z] + [E, [E, Z]]/2 + ...

The logarithm of g exp(Z) g^-1 is g Z g^-1. Nearly all of its blocks vanish by cancellation, which
no other method sees in advance.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from .._kernel.brackets import Terms, Word, bracket, collect, word_bound
from .._kernel.grading import Degrees, degree_function
from .._kernel.numbers import dimension
from .._runtime.interrupt import check
from .arithmetic import Arithmetic


def is_short_conjugate(
    exponents: Sequence[Mapping[Word, Any]], degrees: Degrees, prec: int
) -> bool:
    """Return whether a product is g exp(Z) g^-1, and its conjugate has few brackets."""
    pairs = zip(exponents[: len(exponents) // 2], reversed(exponents), strict=False)
    inverses = (first == {word: -c for word, c in last.items()} for first, last in pairs)
    if len(exponents) % 2 == 0 or not all(inverses):
        return False
    letters = tuple(degrees[a] for a in {a for terms in exponents for w in terms for a in w})
    terms = sum(dimension(letters, n) for n in range(prec + 1))
    return size(exponents, degrees, prec) <= terms


def size(exponents: Sequence[Mapping[Word, Any]], degrees: Degrees, prec: int) -> int:
    """Return a bound on the brackets in the logarithm of a conjugate, before any identity."""
    degree, middle = degree_function(degrees), len(exponents) // 2
    counts = [0] * (prec + 1)
    for word in exponents[middle]:
        counts[degree(word)] += 1
    for exponent in exponents[middle + 1 :]:
        steps = [(degree(word), word_bound(word)) for word in exponent]
        for n in range(prec + 1):
            counts[n] += sum(words * counts[n - d] for d, words in steps if d <= n)
    return sum(counts)


def log_of_conjugate(
    exponents: Sequence[Mapping[Word, Any]], degrees: Degrees, prec: int, arithmetic: Arithmetic
) -> Terms:
    """Return the coordinates of the logarithm of a conjugate, up to degree ``prec``."""
    degree, middle = degree_function(degrees), len(exponents) // 2
    total = dict(exponents[middle])
    for exponent in reversed(exponents[:middle]):
        parts: dict[int, Terms] = {}
        for word, c in exponent.items():
            parts.setdefault(degree(word), {})[word] = c
        pairs, term = list(total.items()), total
        for k in range(1, prec):
            check()
            unit = arithmetic.rational(1, k)
            fitting = (
                bracket(part, {w: c * unit for w, c in term.items() if degree(w) + n <= prec})
                for n, part in parts.items()
            )
            term = collect(pair for terms in fitting for pair in terms.items())
            pairs += term.items()
        total = collect(pairs)
    return arithmetic.normal_form(total)
