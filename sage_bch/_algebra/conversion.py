"""The maps into and out of a Lie algebra: conversions, coercions and morphisms."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from operator import methodcaller
from typing import Any

from .. import _sage
from .._errors import InputError
from .._evaluation.operands import Operands
from .._kernel.brackets import Terms, Tree, Word
from .._parser.syntax import parse
from .._runtime import limits
from .._sage import QQ, Ring, Scalar
from .._scalars import rings
from . import words
from .free import letters_of
from .presentation import Presentation, is_lie_algebra, is_lie_element, presentation_of, value_of
from .relations import EVALUATE_INSTEAD, Mechanics, mechanics_names

_REGISTERED_GENERATORS = 1000  # Sage takes quadratic time to make its own free Lie algebra
BaseMap = Callable[[Scalar], Scalar]


def form_of(algebra: object) -> str | None:
    """Return ``'lyndon'`` or ``'hall'`` if a parent is one of Sage's two bases."""
    kinds = {"lyndon": _sage.FreeLieAlgebra.Lyndon, "hall": _sage.FreeLieAlgebra.Hall}
    return next((form for form, kind in kinds.items() if isinstance(algebra, kind)), None)


def to_sage_basis(
    ring: Ring, names: tuple[str, ...], form: str, terms: Iterable[tuple[Tree, Scalar]]
) -> _sage.LieAlgebraElement:
    """Return the element of Sage's Lyndon or Hall basis that has these coordinates."""
    algebra = _sage.sage_basis(ring, names, form)
    bracket = _sage.LyndonBracket if form == "lyndon" else _sage.GradedLieBracket
    keys: dict[Tree, tuple[Any, int]] = {
        a: (_sage.LieGenerator(name, a), 1) for a, name in enumerate(names)
    }

    def key(tree: Any) -> tuple[Any, int]:
        if (found := keys.get(tree)) is None:
            (left, m), (right, n) = key(tree[0]), key(tree[1])
            found = keys[tree] = bracket(left, right, m + n), m + n
        return found

    return algebra._from_dict({key(tree)[0]: c for tree, c in terms})


def from_sage_basis(x: _sage.LieAlgebraElement, letters: dict[str, int]) -> dict[Tree, Scalar]:
    """Return the terms of such an element, with each name replaced by its letter."""
    known: dict[int, Tree] = {}

    def tree(key: Any) -> Tree:
        if isinstance(key, _sage.LieGenerator):
            return letters[key.to_word()[0]]
        if id(key) not in known:
            known[id(key)] = tree(key[0]), tree(key[1])
        return known[id(key)]

    return {tree(key): c for key, c in x.monomial_coefficients(copy=False).items()}


def converted(target: Presentation, x: Any) -> Any:
    """Return text, an element of another algebra, a spelling or a nested list as an element."""
    if isinstance(x, str):
        if x in target.letters:
            return target.from_spelling({(target.letters[x],): target.ring.one()})
        return target.read(parse(x, target.known_names()))
    if is_lie_element(x):
        return _from_lie_element(target, x)
    if isinstance(x, Mapping):
        if not all(key and isinstance(key, tuple) for key in x):
            raise InputError("the keys of a spelling are tuples of names, such as ('X', 'X', 'Y')")
        return target.from_spelling({target.word(k): c for k, c in target.scalars(x).items()})
    if isinstance(x, list | tuple | _sage.LieBracket) and x:
        *outer, result = (target.algebra(entry) for entry in x)
        for entry in reversed(outer):
            result = entry._bracket_(result)
        return result
    if isinstance(x, _sage.LieGenerator):
        return converted(target, x.to_word()[0])
    if isinstance(x, _sage.FreeAlgebraElement):
        terms = target.scalars(words.words_of(x, target.letters))
        value = words.lie_coordinates(terms, target.ring)
        if value is None:
            raise InputError("not a Lie polynomial")
        element = target.element(target.reduced(value))
        return x._passed_on(element) if isinstance(x, words.WordElement) else element
    if form_of(_sage.parent(x)):
        target.word(x.parent().variable_names())  # refuses other generators
        return target.from_trees(target.scalars(from_sage_basis(x, target.letters)))
    if (scalar := rings.scalar(x)) is not None and not scalar:
        return target.algebra.zero()
    if _sage.parent(x) is target.algebra.module():
        return converted(target, x.monomial_coefficients())
    raise InputError(f"{limits.shown(x)} is not a Lie polynomial")


def _from_lie_element(target: Presentation, x: Any) -> Any:
    source = presentation_of(x.parent())
    if (source.names, source.relations) != (target.names, target.relations):
        if not _relations_hold(source, target):
            raise InputError("an element of a quotient has no image where its relations fail")
        return converted(target, x.terms())
    coerce = target.ring.coerce_map_from(source.ring)

    def moved(terms: Mapping[Any, Scalar]) -> dict[Any, Scalar]:
        images = {key: coerce(c) for key, c in terms.items()} if coerce else target.scalars(terms)
        return rings.tidy(images, target.ring)

    spelling = x._spelling
    keyed = moved(x._monomial_coefficients)
    return x._passed_on(target.from_keys(keyed, None if spelling is None else moved(spelling)))


def _relations_hold(source: Presentation, target: Presentation) -> bool:
    """Return whether the generators of ``target`` satisfy the relations of their namesakes."""
    if source.ideal is None:
        return True
    ideal = target.ideal
    if ideal is None or not source.letters.keys() <= target.letters.keys():
        return False

    def renamed(word: Word) -> Word:
        return target.word(source.key(word))

    def vanishes(terms: Mapping[Word, Fraction]) -> bool:
        return not ideal.normal({renamed(w): c for w, c in terms.items()})

    # The relations of mechanics hold if they are the target's too, or if T and V commute.
    pairs = (tuple(r) for r in source.ideal.mechanics if renamed(r) not in ideal.mechanics)
    return all(map(vanishes, [*source.ideal.polynomials, *({w: Fraction(1)} for w in pairs)]))


def coerces(target: Presentation, other: _sage.Parent) -> bool:
    """Return whether ``other`` has the same generators, a smaller ring and fewer relations."""
    if is_lie_algebra(other):
        source = presentation_of(other)
        if source.degrees != target.degrees or not set(source.relations) <= set(target.relations):
            return False
    elif not form_of(other):
        return False
    same_names = other.variable_names() == target.names
    return bool(same_names and target.ring.has_coerce_map_from(other.base_ring()))


def register_with_sage(free: Presentation) -> None:
    """Let Sage's Lyndon and Hall bases, and its ``FreeAlgebra``, convert our elements."""
    ring, names = free.ring, free.names
    if len(names) > _REGISTERED_GENERATORS:
        return
    conversions: list[tuple[Any, Any]] = [
        (_sage.sage_basis(ring, names, form), methodcaller(form)) for form in ("lyndon", "hall")
    ]
    with suppress(ValueError):  # Sage 9.5 has no FreeAlgebra over a relative number field
        plain = _sage.FreeAlgebra(ring, len(names), names)
        conversions.append((plain, lambda x: plain._from_dict(x.lift().monomial_coefficients())))
    for target, convert in conversions:
        homset = _sage.Hom(free.algebra, target, _sage.Sets())
        target.register_conversion(_sage.SetMorphism(homset, convert))


def over_common_ring(target: Presentation, entries: Any) -> Any:
    """Return the algebra over a ring that holds the coefficients in a nested list of elements."""

    def base_rings(entry: Any) -> Iterator[Ring]:
        if isinstance(entry, list | tuple):
            for inner in entry:
                yield from base_rings(inner)
        elif isinstance(entry, _sage.LieAlgebraElement | _sage.FreeAlgebraElement):
            yield entry.base_ring()

    others = [ring for ring in base_rings(entries) if ring is not target.ring]
    if not others:
        return target.algebra
    return target.algebra.change_ring(rings.common_ring([target.ring, *others]))


def bracket_of(target: Presentation, written: Any) -> Any:
    """Return a bracket however it is written. ``'XXY'`` and ``'[XXY]'`` are [X, [X, Y]] too."""
    if isinstance(written, str) and written not in target.letters:
        inside = written.strip().removeprefix("[").removesuffix("]")
        names = inside.split()
        if len(names) == 1:
            names = letters_of(inside, target.letters) or []
        if len(names) > 1 and set(names) <= target.letters.keys():
            return target.algebra(names)
    return target.algebra(written)


def relation_of(free: Presentation, written: Any) -> dict[Word, Fraction] | Mechanics:
    """Return one entry of ``modulo``, in the free algebra over the rationals."""
    if pair := mechanics_names(written):
        if unknown := [name for name in pair if name not in free.letters]:
            raise InputError(
                f"{unknown[0]} is not a generator: use two of them in mechanics(...), or name "
                f"them to match, as in names='{','.join(pair)}'"
            )
        return Mechanics(*free.word(pair))
    if isinstance(written, str):
        parsed = parse(written, free.names, equation=True)
        try:
            x = free.read(parsed)
        except InputError as error:
            raise InputError(
                f"{error}\nA relation is a homogeneous Lie polynomial with rational "
                f"coefficients. {EVALUATE_INSTEAD}"
            ) from None
    elif is_lie_element(written) and rings.fractions(value_of(written)) is None:
        raise InputError("a relation must have rational coefficients")
    else:
        x = free.algebra(written)
    return rings.fractions(value_of(x)) or {}


class Homset(_sage.LieAlgebraHomset):
    """Sage's set of morphisms, which here checks the relations of its domain."""

    def __call__(self, im_gens: Any, check: bool = True, base_map: BaseMap | None = None) -> Any:
        if isinstance(im_gens, _sage.Morphism):
            return im_gens
        images = _checked_images(self.domain(), im_gens, self.codomain(), check)
        return _sage.LieAlgebraHomomorphism_im_gens(self, images, base_map, check=False)


def at_images(
    spelling: Terms, codomain: Any, images: Sequence[Any], base_map: BaseMap | None
) -> Any:
    """Return a spelling at the images of the generators."""
    if base_map is not None:
        spelling = {word: base_map(c) for word, c in spelling.items()}
    return codomain(Operands(list(images), len(images), codomain.bracket).evaluate(spelling))


def _image_list(domain: Any, images: Any) -> list[Any]:
    generators = domain.gens()
    if isinstance(images, Mapping):
        given = {domain(x): image for x, image in images.items()}
        images = [given[x] for x in generators] if set(given) == set(generators) else []
    listed = [images] if isinstance(images, _sage.Element) else limits.listed(images, "the images")
    if len(listed) != len(generators):
        raise InputError("a morphism needs one image for each generator, and no others")
    return listed


def _checked_images(domain: Any, images: Any, codomain: Any, check: bool) -> list[Any]:
    listed = _image_list(domain, images)
    try:
        listed = [codomain(x) for x in listed]
    except (TypeError, ValueError) as error:
        raise InputError(f"the images must lie in one Lie algebra: {error}") from None
    ideal = presentation_of(domain).ideal
    if not (check and ideal):
        return listed
    for relation in ideal.polynomials:
        if at_images(rings.lifted(relation.items(), QQ), codomain, listed, None):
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


def morphism(
    domain: Any, images: Any, codomain: Any, base_map: BaseMap | None, check: bool, category: Any
) -> Any:
    """Return the morphism with these images, which may lie over a larger ring."""
    images = _image_list(domain, images)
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
