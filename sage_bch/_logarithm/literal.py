"""The logarithm of a product, spelled by the paper's permutation formula or by Dynkin's."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from .._errors import InputError
from .._kernel.brackets import Terms, Word, increasing
from .._runtime.progress import Bar
from . import paper
from .product import merged


def literal(
    exponents: Sequence[Mapping[Word, Any]],
    lengths: Sequence[int],
    form: str,
    lift: Callable[[Fraction], Any] = Fraction,
) -> Terms:
    """Return the brackets of these ``lengths``, with the exponents put for the formula's variables.

    ``lift`` turns a fraction into a factor of the coefficients.
    """
    if form == "conjugation":
        raise InputError("the form conjugation is for the symmetric series on two generators")
    exponents, top = merged(exponents), max(lengths, default=0)
    words = sum(map(len, exponents)) ** top
    if form == "permutation":
        formula, words = paper.permutation_formula, words // 2
    else:
        formula = paper.dynkin_formula
    paper.require_words(words, f"the form {form} at degree {top}")
    linear = all(len(word) == 1 for exponent in exponents for word in exponent)
    spelling: Terms = {}
    with Bar("series"):
        for n in lengths if linear else range(1, top + 1):
            spelling.update((word, lift(c)) for word, c in formula(len(exponents), n).items())
        if any(exponent != {(a,): 1} for a, exponent in enumerate(exponents)):
            spelling = paper.substituted(spelling, exponents, top)
            if form == "permutation":
                spelling = increasing(spelling)
    return {word: c for word, c in spelling.items() if len(word) in lengths}
