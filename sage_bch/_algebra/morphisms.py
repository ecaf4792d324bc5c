"""Morphisms from a free Lie algebra or a quotient, given by the images of the generators."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .. import _sage
from .._errors import InputError
from .._evaluation.operands import Operands
from .._kernel.brackets import Terms
from .._runtime import limits
from .._scalars import rings
from .presentation import is_lie_element, presentation_of, value_of
from .relations import Mechanics

BaseMap = Callable[[_sage.Scalar], _sage.Scalar]


class Homset(_sage.LieAlgebraHomset):
    """Sage's set of morphisms, which here checks the relations of its domain."""

    def __call__(self, im_gens: Any, check: bool = True, base_map: BaseMap | None = None) -> Any:
        if isinstance(im_gens, _sage.Morphism):
            return im_gens
        images = _checked_images(self.domain(), im_gens, self.codomain(), check)
        return _sage.LieAlgebraHomomorphism_im_gens(self, images, base_map, check=False)


def image(spelling: Terms, codomain: Any, images: Sequence[Any], base_map: BaseMap | None) -> Any:
    """Return a spelling at the images of the generators."""
    if base_map is not None:
        spelling = {word: base_map(c) for word, c in spelling.items()}
    return codomain(Operands(list(images), len(images), codomain.bracket).evaluate(spelling))


def _listed(domain: Any, images: Any) -> list[Any]:
    generators = domain.gens()
    if isinstance(images, Mapping):
        given = {domain(x): image for x, image in images.items()}
        images = [given[x] for x in generators] if set(given) == set(generators) else []
    listed = [images] if isinstance(images, _sage.Element) else limits.listed(images, "the images")
    if len(listed) != len(generators):
        raise InputError("a morphism needs one image for each generator, and no others")
    return listed


def _checked_images(domain: Any, images: Any, codomain: Any, check: bool) -> list[Any]:
    listed = _listed(domain, images)
    try:
        listed = [codomain(x) for x in listed]
    except (TypeError, ValueError) as error:
        raise InputError(f"the images must lie in one Lie algebra: {error}") from None
    ideal = presentation_of(domain).ideal
    if not (check and ideal):
        return listed
    for relation in ideal.polynomials:
        if image(rings.lifted(relation.items(), _sage.QQ), codomain, listed, None):
            raise InputError("the images of the generators do not satisfy the relations")
    for pair in ideal.mechanics:
        _require_mechanics(listed[pair.kinetic], listed[pair.potential])
    return listed


def _require_mechanics(kinetic: Any, potential: Any) -> None:
    """Accept images that commute, or are multiples of the T and the V of classical mechanics."""
    inner = potential.bracket(kinetic)
    if not inner:
        return
    if potential.bracket(potential.bracket(inner)):
        raise InputError("the images of the generators do not satisfy the relations")
    if is_lie_element(kinetic):
        letters = [a for x in (kinetic, potential) for word in value_of(x) for a in word]
        if len(letters) == 2 and Mechanics(*letters) in presentation_of(kinetic.parent()).relations:
            return
    raise InputError(
        "the relations of mechanics are infinitely many, and cannot be checked on these images: "
        "pass check=False if they hold"
    )


def by_images(
    domain: Any, images: Any, codomain: Any, base_map: BaseMap | None, check: bool, category: Any
) -> Any:
    """Return the morphism with these images, which may lie over a larger ring."""
    images = _listed(domain, images)
    if codomain is None:
        codomain = _sage.Sequence(images).universe()
    if not isinstance(codomain, _sage.Parent) or codomain not in _sage.LieAlgebras:
        raise InputError("the images must lie in one Lie algebra: for operators, use evaluate")
    if base_map is None and not codomain.base_ring().has_coerce_map_from(domain.base_ring()):
        raise InputError(f"the ring of the images must contain {domain.base_ring()}")
    if not (base_map is None or callable(base_map)):
        raise InputError("base_map must be a map from the base ring to that of the images")
    images = _checked_images(domain, images, codomain, check)
    if codomain.base_ring() is not domain.base_ring():
        category = _sage.CommutativeAdditiveGroups()
    try:
        homset = _sage.Hom(domain, codomain, category)
    except (TypeError, ValueError):
        raise InputError(f"{limits.shown(category)} is no category of both algebras") from None
    return _sage.LieAlgebraHomomorphism_im_gens(homset, images, base_map, check=False)
