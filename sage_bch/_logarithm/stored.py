"""The shortest spellings known of the BCH series and the symmetric one.

Each file in ``tables`` is the output of ``sage-bch compact``, with the command that made it.
"""

import os
from fractions import Fraction
from functools import cache
from math import prod
from typing import Any, NamedTuple, TypeAlias

from .._kernel.brackets import Word, increasing, least_word
from .._kernel.coordinates import rational_normal_form
from .certificate import certify
from .product import Product

Images: TypeAlias = list[tuple[int, Fraction]]  # the letters and factors that replace X and Y
_FOLDER = os.path.join(os.path.dirname(__file__), "tables")


class Record(NamedTuple):
    """A spelling, and the proved bound of each block, by its sorted word."""

    terms: dict[Word, Fraction]
    bounds: dict[Word, int]


@cache
def record(series: str, degree: int) -> Record | None:
    """Return what is stored for one degree of ``'bch'`` or ``'symmetric'``."""
    path = os.path.join(_FOLDER, f"{series}_{degree}.json")
    if not os.path.exists(path):
        return None
    import json

    with open(path, "rb") as file:
        data: dict[str, Any] = json.load(file)
    letter = {name: i for i, name in enumerate(data["names"])}.__getitem__
    terms = {
        tuple(map(letter, word)): Fraction(*map(int, c.split("/"))) for word, c in data["terms"]
    }
    blocks = data["search"]["blocks"]
    return Record(terms, {least_word(b["multidegree"]): b["lower_bound"] for b in blocks})


def series_of(product: Product) -> tuple[str | None, Images]:
    """Return which stored series a product is, if any, and what replaces its letters."""
    images = []
    for (word, c), *others in product.exponents:
        if others or len(word) > 1:
            return None, []
        images.append((word[0], c))
    if len(images) == 2:
        return "bch", images
    if len(images) == 3 and images[0] == images[2]:
        (x, half), y = images[:2]
        return "symmetric", [(x, 2 * half), y]
    return None, []


def of_product(product: Product, degree: int) -> Record | None:
    """Return the stored spelling of one degree, where the product is a stored one rescaled."""
    series, images = series_of(product)
    if not series or (found := record(series, degree)) is None:
        return None
    if images != [(0, Fraction(1)), (1, Fraction(1))]:
        terms = {
            tuple(images[a][0] for a in word): c * prod(images[a][1] for a in word)
            for word, c in found.terms.items()
        }
        bounds = {tuple(sorted(images[a][0] for a in w)): b for w, b in found.bounds.items()}
        found = Record(increasing(terms), bounds)
    certify(product, [degree], found.terms.items())
    return found


def of_value(value: dict[Word, Fraction]) -> dict[Word, Fraction] | None:
    """Return the stored spelling of a homogeneous value in the basis, if there is one."""
    degree = len(next(iter(value), ()))
    for series in "bch", "symmetric":
        found = record(series, degree)
        if found and rational_normal_form(found.terms) == value:
            return found.terms
    return None
