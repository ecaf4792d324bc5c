"""Morphisms from a free Lie algebra or a quotient, given by the images of the generators."""

from typing import Any

from .. import _sage
from .._errors import InputError


def by_images(domain: Any, images: Any, codomain: Any) -> Any:
    """Return Sage's ``hom``, after an extension of the base if the images need one."""
    generators = domain.gens()
    if isinstance(images, dict):
        given = {domain(x): image for x, image in images.items()}
        images = [given[x] for x in generators] if set(given) == set(generators) else []
    if not isinstance(images, list | tuple) or len(images) != len(generators):
        raise InputError("a morphism needs one image for each generator, and no others")
    if codomain is None:
        codomain = _sage.Sequence(images).universe()
    if codomain not in _sage.LieAlgebras:
        raise InputError("the images must lie in one Lie algebra: for operators, use evaluate")
    ring = codomain.base_ring()
    if not ring.has_coerce_map_from(domain.base_ring()):
        raise InputError(f"the ring of the images must contain {domain.base_ring()}")
    extended = domain.change_ring(ring)
    arrow = extended.hom(images, codomain)
    arrow(extended.zero())  # refuses images that break a relation
    if extended is domain:
        return arrow
    return _sage.SetMorphism(_sage.Hom(domain, codomain, _sage.Sets()), arrow)
