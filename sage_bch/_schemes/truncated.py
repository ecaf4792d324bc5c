"""The free Lie algebra on two letters, cut off at a degree, by its structure constants."""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from .._kernel.bases import basis_words
from .._kernel.brackets import Word, bracket
from .._kernel.coordinates import normal_form
from .._logarithm import forms
from .._logarithm.product import plain_product


class Truncated(NamedTuple):
    """The right-nested ``basis``, and the coordinates ``series`` of the BCH series in it.

    ``constants[i, j]`` has the coordinates of the bracket of two basis elements, unless its
    degree is too high. The first ``lower`` elements are those below the top degree.
    """

    basis: list[Word]
    lower: int
    constants: dict[tuple[int, int], dict[int, int]]
    series: list[Fraction]


@lru_cache(maxsize=4)
def truncated(degree: int) -> Truncated:
    """Return the algebra in which all brackets above ``degree`` vanish."""
    basis = [word for n in range(1, degree + 1) for word in basis_words(2, n)]
    place = {word: i for i, word in enumerate(basis)}
    constants = {}
    for i, u in enumerate(basis):
        for j, v in enumerate(basis[:i]):
            if len(u) + len(v) <= degree:
                terms = normal_form(bracket({u: 1}, {v: 1}))
                constants[i, j] = {place[word]: c for word, c in terms.items()}
                constants[j, i] = {place[word]: -c for word, c in terms.items()}
    series = dict(forms.terms(plain_product(2), range(1, degree + 1), "basis"))
    lower = sum(len(word) < degree for word in basis)
    return Truncated(basis, lower, constants, [series.get(word, Fraction(0)) for word in basis])
