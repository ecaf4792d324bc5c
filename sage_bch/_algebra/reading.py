"""Finds the algebra that typed formulas and given elements live in, and reads them there.

A product passes once. Its texts are parsed, their generators are found, then the least ring that
holds their scalars, and in that algebra each exponent is evaluated.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cached_property, partial
from itertools import count, repeat
from typing import NamedTuple, TypeAlias

from .. import _sage
from .._errors import InputError
from .._kernel.brackets import Terms, Tree, nested
from .._parser import doubts, roles
from .._parser import names as naming
from .._parser.names import Names
from .._parser.products import Typed, generators_of, typed, typed_polynomial, typed_scalar
from .._parser.reader import Reader, Sum
from .._parser.syntax import CUT, Parsed, parse
from .._runtime import limits
from .._runtime.progress import Bar
from .._sage import QQ, Ring, Scalar
from .._scalars import rings
from .._scalars.notation import plain_text, scalar_or_text
from .._scalars.ring_scalars import RingScalars, ring_for
from .._scalars.towers import symbols, symbols_in
from .element import LieElement
from .factors import Factor, factors_of, is_polynomial, listed
from .lie import RightNestedLieAlgebra
from .presentation import Presentation, presentation_of, value_of
from .relations import mechanics_names, relation_list

# Gives exp(S) H exp(-S) for S and H, cut somewhere, or refuses it.
Conjugate: TypeAlias = Callable[[LieElement, LieElement], LieElement]


class Exponents(NamedTuple):
    """The exponents of a product, and the decimals among the numbers that were given."""

    algebra: RightNestedLieAlgebra
    terms: list[Terms]
    decimals: list[Decimal]


class Sample(NamedTuple):
    """The value of a drive at a time, as A(t + h/2) is."""

    drive: str
    time: Scalar


class Reading(NamedTuple):
    """The fields of :class:`Exponents`, and what else a product says.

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
    one = typed_polynomial(text, names or ())
    names = names or roles.find_generators([(one.parsed, one.parsed.root)])
    names = names or naming.default_names(2)
    algebra = RightNestedLieAlgebra(ring_for([one], names), names)
    return presentation_of(algebra).read(one.parsed)


def scalar_values(texts: Mapping[str, Typed], ring: Ring) -> dict[str, Scalar]:
    """Return the value in a ring of each typed scalar."""
    scalars = RingScalars(ring)
    return {
        text: scalars.lift(Reader(one.parsed, (), scalars).scalar(one.parsed.root))
        for text, one in texts.items()
    }


def _decimals(texts: Iterable[Typed]) -> list[Decimal]:
    return [decimal for one in texts for decimal in one.parsed.decimals]


def numbers(given: Iterable[object], base: Ring) -> tuple[Ring, list[Scalar], list[Decimal]]:
    """Return a ring that holds ``base`` and some scalars, their values, and their decimals."""
    items = [scalar_or_text(x, floats=True) for x in listed(given, "expected a list of numbers")]
    base = rings.common_ring([base, *(x.parent() for x in items if not isinstance(x, str))])
    known = tuple(symbols(base))
    texts = {x: typed_scalar(x, known) for x in items if isinstance(x, str)}
    ring = ring_for(texts.values(), base=base)
    read = scalar_values(texts, ring)
    values = [read[x] if isinstance(x, str) else ring(x) for x in items]
    return ring, values, _decimals(texts.values())


def out_of_symbolics(found: Exponents) -> Exponents:
    """Return exponents in a number field if they are symbolic constants that fit in one."""
    algebra, terms, decimals = found
    coefficients = [c for exponent in terms for c in exponent.values()]
    if not (coefficients and _sage.is_symbolic(algebra.base_ring())):
        return found
    if any(c.variables() or plain_text(c) is None for c in coefficients):
        return found
    ring, values, _ = numbers(map(repr, coefficients), QQ)
    moved = iter(values)
    terms = [rings.tidy({word: next(moved) for word in exponent}, ring) for exponent in terms]
    return Exponents(algebra.change_ring(ring), terms, decimals)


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


def conjugated(S: LieElement, H: LieElement, prec: int) -> LieElement:
    """Return exp(S) H exp(-S), the sum of ad_S^k H / k!, up to a degree."""
    total = term = H.truncate(prec + 1)
    for k in count(1):
        if not term:
            break
        parts = [(S.homogeneous_component(n), term.truncate(prec + 1 - n)) for n in range(1, prec)]
        term = S.parent().sum(x.bracket(y) for x, y in parts if x and y) / k
        total += term
    return total


class _Setting:
    """The algebra of a product, as its names, elements, pairs, relations and texts settle it."""

    def __init__(
        self,
        factors: Sequence[Factor],
        names: Names | None,
        modulo: object,
        numbers: Iterable[Scalar | str] = (),
    ) -> None:
        self.given = () if names is None else naming.checked(names)
        self.relations = relation_list(modulo)
        elements = [f.element for f in factors if f.element is not None]
        with_relations = elements + [r for r in self.relations if is_polynomial(r)]
        self.parents = list(dict.fromkeys(x.parent() for x in with_relations))
        self.generators = {name for parent in self.parents for name in parent.variable_names()}
        self.generators |= {f.generator for f in factors if f.generator}
        self.generators |= {name for r in self.relations for name in mechanics_names(r) or ()}
        scalars = [*(f.coefficient for f in factors), *numbers]
        used = [x.base_ring() for x in elements]
        used += [c.parent() for c in scalars if isinstance(c, _sage.Element)]
        self.ring = rings.common_ring(dict.fromkeys(used))
        self.known = (*(self.given or sorted(self.generators)), *symbols(self.ring))
        texts = dict.fromkeys(c for c in scalars if isinstance(c, str))
        self.scalars = {text: typed_scalar(text, self.known) for text in texts}
        self.names = self.given
        self.equations: list[Parsed] = []  # relations that are read here, and not by the algebra
        self.samples: dict[str, Sample] = {}

    def typed_relations(self) -> list[Parsed]:
        """Return those relations that are equations in text."""
        texts = (r for r in self.relations if isinstance(r, str) and not mechanics_names(r))
        return [parse(text, self.known, equation=True) for text in texts]

    def _found(self, texts: Sequence[Typed]) -> tuple[str, ...]:
        self.generators = roles.relation_generators(self.typed_relations(), self.generators)
        found = generators_of(texts, self.generators)
        orders = (parent.variable_names() for parent in self.parents)
        return next((order for order in orders if set(order) == set(found)), found)

    def settle(self, texts: Sequence[Typed], is_method: bool) -> list[Parsed]:
        """Find the generators and the least ring. Return the texts, as they are to be read."""
        self.names = self.given or self._found(texts)
        generators = set(self.names)
        opened = [one.opened(generators) for one in texts]
        opened += [Typed(parsed, [parsed.root], []) for parsed in self.equations]
        self.ring = ring_for([*opened, *self.scalars.values()], self.names, self.ring)
        parsed = [one.parsed for one in texts]
        return self._sampled(parsed) if is_method else parsed

    def _sampled(self, texts: list[Parsed]) -> list[Parsed]:
        """Return the texts with a new generator for each value of a drive."""
        found = doubts.samples(texts, self.names)
        if not found:
            return texts
        if self.relations:
            raise InputError("a method with nodes cannot have relations")
        scalars, letters = RingScalars(self.ring), []
        for parsed, application in found:
            drive = application.name.value
            time = scalars.lift(Reader(parsed, self.names, scalars).scalar(application.argument))
            own = {letter: s.time for letter, s in self.samples.items() if s.drive == drive}
            same = (letter for letter, other in own.items() if not other - time)
            letter = next(same, f"{drive}_at{len(own) + 1}")
            self.samples.setdefault(letter, Sample(drive, time))
            letters.append((application, letter))
        texts = [parsed._replace(root=doubts.renamed(parsed.root, letters)) for parsed in texts]
        used = {*roles.as_named((parsed.root for parsed in texts), self.names), *self.generators}
        names: list[str] = []
        for name in self.names:
            sampled = [letter for letter, sample in self.samples.items() if sample.drive == name]
            names += sampled if sampled and name not in used else [name, *sampled]
        self.names = tuple(names)
        return texts

    @cached_property
    def presentation(self) -> Presentation:
        """Return the least algebra that holds all this, once it is settled."""
        relations = list(self.relations)
        for parent in self.parents:
            if isinstance(parent, RightNestedLieAlgebra):
                relations += presentation_of(parent).relation_texts()
        degrees = _degrees(self.parents, self.names)
        algebra = RightNestedLieAlgebra(self.ring, self.names, relations, degrees=degrees)
        return presentation_of(algebra)

    def read(self, parsed: Parsed, conjugate: Conjugate | None, is_product: bool) -> list[Terms]:
        """Return the exponents of a text that is a product, or else its one value."""
        presentation = self.presentation

        def in_brackets(S: Sum, H: Sum) -> Sum:
            assert conjugate
            x = conjugate(presentation.from_trees(S), presentation.from_trees(H))
            return {nested(word): c for word, c in value_of(x).items()}

        scalars = RingScalars(presentation.ring)
        reader = Reader(parsed, self.names, scalars, conjugate=conjugate and in_brackets)
        sums = reader.exponents() if is_product else [reader.element(parsed.root)]
        if _sage.is_symbolic(presentation.ring):
            kept = {name for terms in sums for c in terms.values() for name in symbols_in(c)}
            doubts.check_symbols(parsed, self.names, kept, is_guessed=not self.given)
        if not self.given:
            in_scalars = (roles.names_in(one.parsed.root) for one in self.scalars.values())
            doubts.warn_of_roles(parsed, self.names, set(self.known).union(*in_scalars))
        return [_coordinates(presentation, trees) for trees in sums]

    def named(self, order: Iterable[str]) -> tuple[str, ...]:
        """Return the generators in the order in which they come, unless that is set."""
        if self.given or self.parents:
            return self.names
        return tuple(dict.fromkeys([*order, *self.names]))


def _typed_product(
    text: str, setting: _Setting, is_method: bool, conjugate: Conjugate | None
) -> Reading:
    product = typed(text, setting.known)
    if is_method and roles.sandwiches(root := product.parsed.root):
        raise product.parsed.error(root, "expected an exponential, such as exp(X) or e^{X}")
    (parsed,) = setting.settle([product], is_method)
    terms = setting.read(parsed, conjugate, is_product=True)
    named = setting.named(roles.as_named([parsed.root], set(setting.names)))
    return Reading(setting.presentation.algebra, terms, parsed.decimals, named, setting.samples, [])


def listed_product(
    given: object,
    names: Names | None,
    modulo: object,
    is_method: bool = False,
    conjugate: Conjugate | None = None,
    numbers: Sequence[Scalar | str] = (),
) -> Reading:
    """Read a list of exponents, and some ``numbers`` in the same ring."""
    factors = factors_of(given, floats=is_method)
    setting = _Setting(factors, names, modulo, numbers)
    return _listed_product(factors, setting, is_method, conjugate, numbers)


def _listed_product(
    factors: Sequence[Factor],
    setting: _Setting,
    is_method: bool = False,
    conjugate: Conjugate | None = None,
    numbers: Sequence[Scalar | str] = (),
) -> Reading:
    texts = {
        text: typed_polynomial(text, setting.known)
        for text in dict.fromkeys(f.text for f in factors if f.text is not None)
    }
    parsed = dict(zip(texts, setting.settle(list(texts.values()), is_method), strict=True))
    presentation = setting.presentation
    algebra, ring = presentation.algebra, presentation.ring
    for one in setting.scalars.values():
        if clash := roles.names_in(one.parsed.root).intersection(setting.names):
            raise InputError(
                f"{min(clash)} is both a generator and part of {limits.shown(one.parsed.text)}"
            )
    scalars = scalar_values(setting.scalars, ring)
    values = {text: setting.read(one, conjugate, False)[0] for text, one in parsed.items()}
    for one in parsed.values():
        if one.is_cut:
            one.assume("cut", CUT)

    def scalar(c: Scalar | str) -> Scalar:
        return scalars[c] if isinstance(c, str) else ring(c)

    def exponent(factor: Factor) -> Terms:
        terms: Terms = {}
        if factor.generator is not None:
            terms = presentation.reduced({presentation.word([factor.generator]): ring.one()})
        elif factor.text is not None:
            terms = dict(values[factor.text])
        elif factor.element is not None:
            terms = value_of(algebra(factor.element))
        if factor.coefficient is None:
            return terms
        scale = scalar(factor.coefficient)
        return rings.tidy({word: scale * x for word, x in terms.items()}, ring)

    orders = {
        text: roles.as_named([one.root], presentation.letters) for text, one in parsed.items()
    }
    order = (
        name for f in factors for name in (orders[f.text] if f.text else [f.generator]) if name
    )
    return Reading(
        algebra,
        list(map(exponent, factors)),
        _decimals([*texts.values(), *setting.scalars.values()]),
        setting.named(order),
        setting.samples,
        list(map(scalar, numbers)),
    )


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
    conjugate = None
    if prec is not None:
        conjugate = partial(conjugated, prec=limits.whole_number(prec, "the degree"))
    with Bar("reading the product"):
        if isinstance(factors, str):
            return _typed_product(factors, _Setting([], names, modulo), is_method, conjugate)
        return listed_product(factors, names, modulo, is_method, conjugate)


def exponents(
    factors: str | Iterable[object],
    names: Names | None = None,
    modulo: object = None,
    floats: bool = False,
    prec: int | None = None,
) -> Exponents:
    """Return just the exponents that :func:`read_product` finds. ``floats`` is for a method."""
    found = read_product(factors, names, modulo, is_method=floats, prec=prec)
    return Exponents(found.algebra, found.terms, found.decimals)


def with_relations(
    factors: str | Iterable[object], names: Names | None, modulo: object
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
    entries = [] if isinstance(factors, str) else factors_of(factors, floats=False)
    setting = _Setting(entries, names, modulo)
    equations = setting.typed_relations()
    generators = roles.relation_generators(equations, {*setting.generators, *setting.given})
    every = naming.in_order(generators)
    degrees = dict(zip(every, _degrees(setting.parents, every) or repeat(1), strict=False))
    others = [r for r in setting.relations if not isinstance(r, str) or mechanics_names(r)]
    is_mixed = any(isinstance(r, LieElement) and not r.is_homogeneous() for r in others)
    if not is_mixed and all(len(roles.degrees_of(x.root, degrees)) <= 1 for x in equations):
        return None
    if any(isinstance(r, str) for r in others):
        raise InputError("mechanics(T,V) cannot go with a relation that is not homogeneous")
    setting.relations, setting.equations, setting.generators = [], equations, generators
    setting.given = setting.given and tuple(dict.fromkeys([*setting.given, *every]))
    setting.known = (*setting.known, *every)
    if isinstance(factors, str):
        found = _typed_product(factors, setting, False, None)
    else:
        found = _listed_product(entries, setting)
    relations = [value_of(found.algebra(r)) for r in others]
    for parsed in equations:
        trees = setting.presentation.reader(parsed).relation()
        doubts.warn_of_constants(parsed, setting.names)
        constant = {(): trees.pop(())} if () in trees else {}
        relations.append(_coordinates(setting.presentation, trees) | constant)
    if not found.terms:
        order = roles.as_named((parsed.root for parsed in equations), generators)
        found = found._replace(named=setting.named(order))
    return found, relations
