"""How the kernel's integer linear maps act on terms over any ring."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar

from .._kernel.brackets import Word, by_block, collect
from .._kernel.coordinates import over_fractions
from .._sage import QQ, Ring, Scalar
from . import towers
from .rings import as_fraction, components, lifted, rational, tidy

K = TypeVar("K")
J = TypeVar("J")
Linear: TypeAlias = Callable[[dict[K, int]], Mapping[J, int]]
Monomial: TypeAlias = tuple[Any, ...]  # the powers at each level of a ring, as ``components`` gives


def _as_scalar(monomial: Monomial, ring: Ring) -> Scalar:
    if not monomial:
        return ring.one()
    if towers.is_number_field(ring):
        return ring.gen() ** monomial[0]
    return ring({monomial[0]: _as_scalar(monomial[1:], ring.base_ring())})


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
    images = [(_as_scalar(m, ring), over_fractions(linear, part)) for m, part in split.items()]
    return collect(
        (key, rational(x) * monomial) for monomial, image in images for key, x in image.items()
    )


def mapped_by_block(
    linear: Linear[Word, J], terms: Mapping[Word, Scalar], ring: Ring
) -> dict[J, Scalar]:
    """Return the same for a map on words that keeps blocks apart, which keeps numbers small."""
    blocks = by_block(terms).values()
    return {key: c for block in blocks for key, c in mapped(linear, block, ring).items()}
