"""How the kernel's integer linear maps act on terms over any ring."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar

from .._kernel.brackets import Word, by_block, collect
from .._kernel.coordinates import over_fractions
from .._sage import QQ, Ring, Scalar
from .rings import as_fraction, components, from_components, lifted, rational, tidy

K = TypeVar("K")
J = TypeVar("J")
Linear: TypeAlias = Callable[[dict[K, int]], Mapping[J, int]]
Monomial: TypeAlias = tuple[Any, ...]  # the powers at each level of a ring, as ``components`` gives


def _by_monomial(terms: Mapping[K, Scalar]) -> dict[Monomial, dict[K, Fraction]] | None:
    """Return the rational terms of each monomial, unless there are more monomials than terms."""
    split: dict[Monomial, dict[K, Fraction]] = {}
    for key, c in terms.items():
        if (parts := components(c)) is None:
            return None
        for monomial, x in parts:
            split.setdefault(monomial, {})[key] = as_fraction(x)
        if len(split) > len(terms):
            return None
    return split


def mapped(linear: Linear[K, J], terms: Mapping[K, Scalar], ring: Ring) -> dict[J, Scalar]:
    """Return the image of terms over a ring under an integer linear map.

    The map is applied monomial by monomial or, where that takes more calls, term by term.
    """
    split = _by_monomial(terms)
    if split is None:
        pairs = (
            (image, k * c) for key, c in terms.items() for image, k in linear({key: 1}).items()
        )
        return tidy(collect(pairs), ring)
    if ring is QQ and split:
        return lifted(over_fractions(linear, split[()]).items(), QQ)
    images: dict[J, list[tuple[Monomial, Scalar]]] = {}
    for monomial, part in split.items():
        for key, x in over_fractions(linear, part).items():
            images.setdefault(key, []).append((monomial, rational(x)))
    return {key: from_components(pairs, ring) for key, pairs in images.items()}


def mapped_by_block(
    linear: Linear[Word, J], terms: Mapping[Word, Scalar], ring: Ring
) -> dict[J, Scalar]:
    """Return the same for a map on words that keeps blocks apart, which keeps numbers small."""
    blocks = by_block(terms).values()
    return {key: c for block in blocks for key, c in mapped(linear, block, ring).items()}
