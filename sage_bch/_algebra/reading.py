"""Finds the algebra that typed formulas and given elements live in, and reads them there.

A product passes once. Its texts are parsed, their generators are found, then the least ring that
holds their scalars, and in that algebra each exponent is evaluated.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import partial
from itertools import repeat
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias

from .. import _sage
from .._errors import InputError
from .._kernel.brackets import Terms, Tree, nested
from .._parser import doubts, products, roles
from .._parser import names as naming
from .._parser.names import Names
from .._parser.products import Typed
from .._parser.reader import NO_EXPONENTIAL, Reader, Sum
from .._parser.syntax import Node, Parsed, parse
from .._runtime import limits
from .._runtime.progress import Bar
from .._sage import QQ, Ring, Scalar
from .._scalars import rings
from .._scalars.notation import plain_text, scalar_or_text
from .._scalars.ring_scalars import RingScalars, ring_for
from .._scalars.towers import symbols, symbols_in
from .conversion import form_of
from .element import LieElement
from .lie import RightNestedLieAlgebra
from .presentation import Presentation, presentation_of, value_of, with_typed_order
from .relations import mechanics_names, relation_list

Polynomial: TypeAlias = "LieElement | _sage.Element"  # ours, or of Sage's Lie or word algebras


class Factor(NamedTuple):
    """An exponent, times a ``coefficient`` if there is one. One of the other fields is set."""

    generator: str | None = None
    text: str | None = None
    element: "Polynomial | None" = None
    coefficient: "Scalar | str | None" = None


def is_polynomial(x: object) -> bool:
    """Return whether this is an element of ours, or of one of Sage's free algebras."""
    if isinstance(x, LieElement | _sage.FreeAlgebraElement):
        return True
    return bool(form_of(_sage.parent(x)))


def listed(given: object, expected: str) -> list[object]:
    """Return the items of any ordered iterable, or say what was ``expected``."""
    if not limits.is_list(given):
        raise InputError(f"{expected}, not {limits.shown(given)}")
    return limits.listed(given, "a product")


def _exponent(x: object) -> Factor:
    if isinstance(x, str):
        return Factor(text=str(x))
    if is_polynomial(x):
        return Factor(element=x)
    if isinstance(x, Integral) and not isinstance(x, bool) and not x:
        return Factor(text="0")
    raise InputError(f"an exponent must be a Lie polynomial, not {limits.shown(x)}")


def _pair(first: object, second: object, floats: bool) -> Factor:
    """Return a generator or a Lie polynomial with its coefficient, given in either order."""
    for fits in (is_polynomial, naming.is_name, lambda x: isinstance(x, str) and "[" in x):
        for x, number in (first, second), (second, first):
            if fits(x):
                factor = Factor(generator=str(x)) if naming.is_name(x) else _exponent(x)
                return factor._replace(coefficient=scalar_or_text(number, floats))
    raise InputError("a pair must hold the name of a generator and its coefficient")


def factors_of(given: object, floats: bool) -> list[Factor]:
    """Return the factors in a list. Their coefficients may be ``floats`` or not."""
    factors = []
    for entry in listed(given, "a product is text or a list of exponents"):
        if limits.is_list(entry) and len(pair := limits.listed(entry, "a pair")) == 2:
            factors.append(_pair(pair[0], pair[1], floats))
        else:
            factors.append(_exponent(entry))
    return factors


# Gives exp(S) H exp(-S) for S and H, cut somewhere, or refuses it.
Conjugate: TypeAlias = Callable[[LieElement, LieElement], LieElement]


class Sample(NamedTuple):
    """The value of a drive at a time, as A(t + h/2) is."""

    drive: str
    time: Scalar


class Reading(NamedTuple):
    """The exponents of a product, and what else it says.

    - ``decimals`` are those among the numbers that were given.
    - ``named`` has the generators in the order in which the product first names them. That is the
      algebra's order if given names or elements set it.
    - ``samples`` tells which generators of a method stand for the values of drives.
    - ``numbers`` are the scalars that were read along with it.
    """

    algebra: RightNestedLieAlgebra
    terms: list[Terms]
    decimals: list[Decimal]
    named: tuple[str, ...]
    samples: dict[str, Sample]
    numbers: list[Scalar]


def lie_polynomial(text: str, names: tuple[str, ...] | None) -> LieElement:
    """Return a typed Lie polynomial, in the least algebra that holds it."""
    one = products.typed_polynomial(text, names or ())
    root = one.parsed.root
    found = names or roles.find_generators([(one.parsed, root)]) or naming.default_names(2)
    x = presentation_of(RightNestedLieAlgebra(ring_for([one], found), found)).read(one.parsed)
    return x if names else with_typed_order(x, roles.as_named([root], found) or None)


def scalar_values(texts: Mapping[str, Typed], ring: Ring) -> dict[str, Scalar]:
    """Return the value in a ring of each typed scalar."""
    scalars = RingScalars(ring)
    return {text: scalars.read(one.parsed) for text, one in texts.items()}


def _decimals(texts: Iterable[Typed]) -> list[Decimal]:
    return [decimal for one in texts for decimal in one.parsed.notes.decimals]


def numbers(given: Iterable[object], base: Ring) -> tuple[Ring, list[Scalar], list[Decimal]]:
    """Return a ring that holds ``base`` and some scalars, their values, and their decimals."""
    items = [scalar_or_text(x, floats=True) for x in listed(given, "expected a list of numbers")]
    base = rings.common_ring([base, *(x.parent() for x in items if not isinstance(x, str))])
    known = tuple(symbols(base))
    texts = {x: products.typed_scalar(x, known) for x in items if isinstance(x, str)}
    ring = ring_for(texts.values(), base=base)
    read = scalar_values(texts, ring)
    values = [read[x] if isinstance(x, str) else ring(x) for x in items]
    return ring, values, _decimals(texts.values())


def out_of_symbolics(
    algebra: RightNestedLieAlgebra, terms: Sequence[Terms]
) -> tuple[RightNestedLieAlgebra, list[Terms]]:
    """Return exponents in a number field if they are symbolic constants that fit in one."""
    coefficients = [c for exponent in terms for c in exponent.values()]
    if not (coefficients and _sage.is_symbolic(algebra.base_ring())):
        return algebra, list(terms)
    if None in (texts := [None if c.variables() else plain_text(c) for c in coefficients]):
        return algebra, list(terms)
    ring, values, _ = numbers(texts, QQ)
    moved = iter(values)
    terms = [rings.tidy({word: next(moved) for word in exponent}, ring) for exponent in terms]
    return algebra.change_ring(ring), terms


def _degrees(parents: Iterable[_sage.Parent], names: Sequence[str]) -> list[int] | None:
    """Return the degrees that the algebras of given elements set. Other generators have 1."""
    degrees: dict[str, int] = {}
    for parent in parents:
        if isinstance(parent, RightNestedLieAlgebra):
            presentation = presentation_of(parent)
            for name, degree in zip(presentation.names, presentation.letter_degrees, strict=True):
                if degrees.setdefault(name, degree) != degree:
                    raise InputError(f"{name} has degree {degrees[name]} and also {degree}")
    if set(degrees.values()) <= {1}:
        return None
    return [degrees.get(name, 1) for name in names]


def _coordinates(presentation: Presentation, trees: Mapping[Tree, Scalar]) -> Terms:
    """Return a sum of brackets in the basis. A sum of generators is there already."""
    if all(isinstance(tree, int) for tree in trees):
        terms = {(letter,): c for letter, c in trees.items()}
        return presentation.reduced(rings.tidy(terms, presentation.ring))  # type: ignore[arg-type]
    return value_of(presentation.from_trees(trees))


def _conjugated(S: LieElement, H: LieElement, prec: int) -> LieElement:
    """Return exp(S) H exp(-S), the sum of ad_S^k H / k!, up to a degree."""
    prec = limits.whole_number(prec, "the degree")
    total = term = H.truncate(prec + 1)
    for k in range(1, prec):
        parts = [(S.homogeneous_component(n), term.truncate(prec + 1 - n)) for n in range(1, prec)]
        term = S.parent().sum(x.bracket(y) for x, y in parts if x and y) / k
        total += term
    return total


class ProductReader:
    """Reads one product, and some ``numbers`` in the same ring. See :func:`read_product`.

    It starts from what is sure before any exponent is parsed: the names that were ``given``, the
    ``generators`` and the ``base`` ring of the elements, pairs and relations, and so the names that
    are ``known`` to the parser.
    """

    def __init__(
        self,
        factors: str | Iterable[object],
        names: Names | None,
        modulo: object,
        is_method: bool = False,
        numbers: Sequence[Scalar | str] = (),
    ) -> None:
        self.is_text, self.is_method, self.numbers = isinstance(factors, str), is_method, numbers
        self.factors = factors_of([factors] if self.is_text else factors, floats=is_method)
        self.given = () if names is None else naming.checked(names)
        self.relations = relation_list(modulo)
        elements = [f.element for f in self.factors if f.element is not None]
        polynomials = elements + [r for r in self.relations if is_polynomial(r)]
        self.parents = list(dict.fromkeys(x.parent() for x in polynomials))
        self.generators = {name for parent in self.parents for name in parent.variable_names()}
        self.generators |= {f.generator for f in self.factors if f.generator}
        self.generators |= {name for r in self.relations for name in mechanics_names(r) or ()}
        scalars = [*(f.coefficient for f in self.factors), *numbers]
        used = [x.base_ring() for x in elements]
        used += [c.parent() for c in scalars if isinstance(c, _sage.Element)]
        self.base = rings.common_ring(dict.fromkeys(used))
        self.known = (*(self.given or sorted(self.generators)), *symbols(self.base))
        texts = dict.fromkeys(c for c in scalars if isinstance(c, str))
        self.scalars = {text: products.typed_scalar(text, self.known) for text in texts}
        equations = (r for r in self.relations if isinstance(r, str) and not mechanics_names(r))
        self.equations = [parse(text, self.known, equation=True) for text in equations]

    def read(self, conjugate: Conjugate | None = None, is_free: bool = False) -> Reading:
        """Return the product. If its algebra ``is_free``, the relations only add to its names."""
        shape = products.typed if self.is_text else products.typed_polynomial
        written = dict.fromkeys(f.text for f in self.factors if f.text is not None)
        texts = [shape(text, self.known) for text in written]
        names = self.given or self._names(texts)
        generators = set(names)
        in_ring = [one.opened(generators) for one in texts] + list(self.scalars.values())
        in_ring += map(products.as_polynomial, self.equations if is_free else ())
        ring = ring_for(in_ring, names, self.base)
        parsed, names, samples = self._sampled([one.parsed for one in texts], names, ring)
        presentation = self._algebra(ring, names, [] if is_free else self.relations)
        scalars = self._scalar_values(presentation)
        values = {
            text: self._exponents(one, presentation, conjugate)
            for text, one in zip(written, parsed, strict=True)
        }
        terms = [x for f in self.factors for x in _exponents_of(f, presentation, values, scalars)]
        trees = dict(zip(written, (one.root for one in parsed), strict=True))
        named = names if self.given or self.parents else self._named(trees, names)
        decimals = _decimals([*texts, *self.scalars.values()])
        numbers = [scalars[c] if isinstance(c, str) else ring(c) for c in self.numbers]
        return Reading(presentation.algebra, terms, decimals, named, samples, numbers)

    def _names(self, texts: Sequence[Typed]) -> tuple[str, ...]:
        found = products.generators_of(
            texts, roles.relation_generators(self.equations, self.generators)
        )
        orders = (parent.variable_names() for parent in self.parents)
        return next((order for order in orders if set(order) == set(found)), found)

    def _named(self, trees: Mapping[str, Node], names: tuple[str, ...]) -> tuple[str, ...]:
        """Return the generators in the order in which the factors name them."""
        distinct = dict.fromkeys((f.generator, f.text) for f in self.factors)
        roots = [Node("name", 0, name) if text is None else trees[text] for name, text in distinct]
        order = roles.as_named([*roots, *(parsed.root for parsed in self.equations)], set(names))
        return tuple(dict.fromkeys([*order, *names]))

    def _sampled(
        self, texts: list[Parsed], names: tuple[str, ...], ring: Ring
    ) -> tuple[list[Parsed], tuple[str, ...], dict[str, Sample]]:
        """Return the texts and generators of a method, with a new one for each value of a drive."""
        samples: dict[str, Sample] = {}
        marked = (parsed for parsed in texts if self.is_method and parsed.notes.has_written)
        found = [(x, a) for x in marked for a in doubts.applications(x.root, names)]
        drives = {a.name.value for _, a in found if a.name.value in names and a.is_sample()}
        if not drives:
            return texts, names, samples
        if self.relations:
            raise InputError("a method with nodes cannot have relations")
        scalars, letters = RingScalars(ring), []
        for parsed, application in found:
            if (drive := application.name.value) not in drives:
                continue
            doubts.warn_of_products(parsed, application.argument, names)
            time = scalars.lift(Reader(parsed, names, scalars).scalar(application.argument))
            own = {letter: s.time for letter, s in samples.items() if s.drive == drive}
            same = (letter for letter, other in own.items() if not other - time)
            letter = next(same, f"{drive}_at{len(own) + 1}")
            letters.append((application, letter))
            samples.setdefault(letter, Sample(drive, time))
        texts = [parsed._replace(root=doubts.renamed(parsed.root, letters)) for parsed in texts]
        used = {*roles.as_named((parsed.root for parsed in texts), names), *self.generators}
        new: list[str] = []
        for name in names:
            sampled = [letter for letter, sample in samples.items() if sample.drive == name]
            new += sampled if sampled and name not in used else [name, *sampled]
        return texts, tuple(new), samples

    def _algebra(self, ring: Ring, names: tuple[str, ...], relations: list[Any]) -> Presentation:
        for parent in self.parents:
            if isinstance(parent, RightNestedLieAlgebra):
                relations = [*relations, *presentation_of(parent).relation_texts()]
        degrees = _degrees(self.parents, names)
        return presentation_of(RightNestedLieAlgebra(ring, names, relations, degrees=degrees))

    def _scalar_values(self, presentation: Presentation) -> dict[str, Scalar]:
        for text, one in self.scalars.items():
            if clash := roles.names_in(one.parsed.root) & presentation.letters.keys():
                shown = limits.shown(text)
                raise InputError(f"{min(clash)} is both a generator and part of {shown}")
            if not self.given and text not in self.numbers:
                doubts.warn_of_capitals(one.parsed, [one.parsed.root], self.known)
        return scalar_values(self.scalars, presentation.ring)

    def _exponents(
        self, parsed: Parsed, presentation: Presentation, conjugate: Conjugate | None
    ) -> list[Terms]:
        """Return the exponents of the text of a product, or the value of a text in a list."""

        def in_brackets(S: Sum, H: Sum) -> Sum:
            assert conjugate
            x = conjugate(presentation.from_trees(S), presentation.from_trees(H))
            return {nested(word): c for word, c in value_of(x).items()}

        if self.is_method and self.is_text and roles.sandwiches(parsed.root):
            raise parsed.error(parsed.root, NO_EXPONENTIAL)
        names, scalars = presentation.letters, RingScalars(presentation.ring)
        reader = Reader(parsed, presentation.names, scalars, conjugate=conjugate and in_brackets)
        sums = reader.exponents() if self.is_text else [reader.element(parsed.root)]
        if _sage.is_symbolic(presentation.ring):
            kept = {name for terms in sums for c in terms.values() for name in symbols_in(c)}
            doubts.check_symbols(parsed, names, kept, is_guessed=not self.given)
        if not self.given:
            in_scalars = (roles.names_in(one.parsed.root) for one in self.scalars.values())
            doubts.warn_of_roles(parsed, names, set(self.known).union(*in_scalars))
        if parsed.notes.is_cut and not self.is_text:
            parsed.assume("cut")
        return [_coordinates(presentation, trees) for trees in sums]


def _exponents_of(
    factor: Factor,
    presentation: Presentation,
    texts: Mapping[str, list[Terms]],
    scalars: Mapping[str, Scalar],
) -> list[Terms]:
    """Return the exponents of a factor, given the values of all texts and typed scalars."""
    ring, c = presentation.ring, factor.coefficient
    if factor.generator is not None:
        found = [presentation.reduced({presentation.word([factor.generator]): ring.one()})]
    elif factor.text is not None:
        found = list(map(dict, texts[factor.text]))
    else:
        found = [value_of(presentation.algebra(factor.element))]
    if c is None:
        return found
    scale = scalars[c] if isinstance(c, str) else ring(c)
    return [rings.tidy({word: scale * x for word, x in found[0].items()}, ring)]


def read_product(
    factors: str | Iterable[object],
    names: Names | None = None,
    modulo: object = None,
    *,
    is_method: bool = False,
    prec: int | None = None,
) -> Reading:
    """Read a product: text, or any iterable of elements, texts and pairs ``(name, coefficient)``.

    A splitting method may hold floats, and the values of drives. Any other text may be a
    conjugation exp(G) H exp(-G), whose exponents are G, H and -G. One that is only a part of an
    exponent is a series, which is cut at the degree ``prec``.

    EXAMPLES::

        sage: from sage_bch._algebra.reading import read_product
        sage: found = read_product('exp(h V(t + h/2)) exp(h T)', is_method=True)
        sage: found.algebra.variable_names(), found.named
        (('T', 'V_at1'), ('V_at1', 'T'))
        sage: found.terms, found.samples
        ([{(1,): h}, {(0,): h}], {'V_at1': Sample(drive='V', time=1/2*h + t)})
    """
    conjugate = None if prec is None else partial(_conjugated, prec=prec)
    with Bar("reading the product"):
        return ProductReader(factors, names, modulo, is_method).read(conjugate)


def with_relations(
    factors: str | Iterable[object], names: Names | None, modulo: object, prec: int | None = None
) -> tuple[Reading, list[Terms]] | None:
    """Read a product along with relations of which one is not homogeneous, or else return ``None``.

    All are read in a free algebra, whose generators are the ``names`` and then any others. A
    relation is its left side less its right, with its constant under the key ``()``.

    EXAMPLES::

        sage: from sage_bch._algebra.reading import with_relations
        sage: found, relations = with_relations([], 'Y', '[X,Y] = s X + 1')
        sage: found.algebra.variable_names(), relations
        (('Y', 'X'), [{(0, 1): -1, (1,): -s, (): -1}])
    """
    if modulo is None:
        return None
    reader = ProductReader(factors, names, modulo)
    generators = roles.relation_generators(reader.equations, {*reader.generators, *reader.given})
    every = naming.in_order(generators)
    degrees = dict(zip(every, _degrees(reader.parents, every) or repeat(1), strict=False))
    others = [r for r in reader.relations if not isinstance(r, str) or mechanics_names(r)]
    is_mixed = any(isinstance(r, LieElement) and not r.is_homogeneous() for r in others)
    if not is_mixed and all(len(roles.degrees_of(x.root, degrees)) <= 1 for x in reader.equations):
        return None
    if any(isinstance(r, str) for r in others):
        raise InputError("mechanics(T,V) cannot go with a relation that is not homogeneous")
    if reader.given:  # then the other generators of the relations follow them
        reader.given = tuple(dict.fromkeys([*reader.given, *every]))
    reader.known = (*reader.known, *every)
    found = reader.read(None if prec is None else partial(_conjugated, prec=prec), is_free=True)
    presentation, scalars = presentation_of(found.algebra), RingScalars(found.algebra.base_ring())
    relations = [value_of(found.algebra(r)) for r in others]
    for parsed in reader.equations:
        trees = Reader(parsed, presentation.names, scalars, constant=True).element(parsed.root)
        doubts.warn_of_constants(parsed, presentation.names)
        constant = {(): trees.pop(())} if () in trees else {}
        relations.append(_coordinates(presentation, trees) | constant)
    return found, relations
