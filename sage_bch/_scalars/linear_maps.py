"""How the kernel's integer linear maps act on terms over any ring."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from .. import _sage
from .._kernel.brackets import Word, by_block, collect
from .._kernel.coordinates import over_fractions
from .._sage import QQ
from .rings import components, lifted, rational, tidy

Linear = Callable[[dict[Any, int]], Mapping[Any, int]]


def _monomial(ring: Any, key: tuple[Any, ...]) -> Any:
    if not key:
        return ring.one()
    if isinstance(ring, _sage.NumberField_absolute):
        return ring.gen() ** key[0]
    return ring({key[0]: _monomial(ring.base_ring(), key[1:])})


def _apply(linear: Linear, terms: Mapping[Any, Any], ring: Any) -> dict[Any, Any]:
    """Apply a map monomial by monomial or, where that takes more calls, term by term."""
    split: dict[Any, dict[Any, Any]] = {}
    for key, c in terms.items():
        parts = components(c)
        for monomial, x in parts or ():
            split.setdefault(monomial, {})[key] = Fraction(int(x.numerator()), int(x.denominator()))
        if parts is None or len(split) > len(terms):
            pairs = (
                (out, k * c) for key, c in terms.items() for out, k in linear({key: 1}).items()
            )
            return tidy(collect(pairs), ring)
    if ring is QQ:
        return lifted(over_fractions(linear, split[()]).items(), QQ)
    images = [(_monomial(ring, m), over_fractions(linear, part)) for m, part in split.items()]
    return collect(
        (out, rational(x) * monomial) for monomial, image in images for out, x in image.items()
    )


def mapped(linear: Linear, terms: Mapping[Any, Any], ring: Any) -> dict[Any, Any]:
    """Return the image of terms over a ring under an integer linear map."""
    return _apply(linear, terms, ring) if terms else {}


def mapped_by_block(linear: Linear, terms: Mapping[Word, Any], ring: Any) -> dict[Any, Any]:
    """Return the same for a map on words that keeps blocks apart, which keeps numbers small."""
    blocks = by_block(terms).values()
    return {key: c for block in blocks for key, c in _apply(linear, block, ring).items()}
