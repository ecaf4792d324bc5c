"""Finds the algebra that typed formulas and given elements live in, and reads them there.

A product passes once. Its texts are parsed, their generators are found, then the least ring that
holds their scalars, and in that algebra each exponent is evaluated.
"""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from .. import _sage
from .._errors import InputError
from .._kernel.brackets import Terms, Tree
from .._parser import names as naming
from .._parser import roles
from .._parser.names import Names
from .._parser.products import Typed, generators_of, typed, typed_polynomial, typed_scalar
from .._parser.reader import Reader
from .._parser.syntax import parse
from .._runtime.progress import Bar
from .._sage import QQ, Ring, Scalar
from .._scalars import rings
from .._scalars.given import plain_text, scalar_or_text
from .._scalars.least_ring import ring_for
from .._scalars.ring_scalars import RingScalars
from .._scalars.towers import symbols
from .element import LieElement
from .factors import Factor, factors_of, is_polynomial, listed
from .lie import RightNestedLieAlgebra
from .presentation import Presentation, presentation_of, value_of
from .relations import mechanics_names, relation_list


class Exponents(NamedTuple):
    """The exponents of a product, and the decimals among the numbers that were given."""

    algebra: RightNestedLieAlgebra
    terms: list[Terms]
    decimals: list[Decimal]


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


class _Setting:
    """What the given names, elements, pairs and relations say before any text is read."""

    def __init__(self, factors: Sequence[Factor], names: Names | None, modulo: object) -> None:
        self.given = () if names is None else naming.checked(names)
        self.relations = relation_list(modulo)
        elements = [f.element for f in factors if f.element is not None]
        with_relations = elements + [r for r in self.relations if is_polynomial(r)]
        self.parents = list(dict.fromkeys(x.parent() for x in with_relations))
        self.generators = {name for parent in self.parents for name in parent.variable_names()}
        self.generators |= {f.generator for f in factors if f.generator}
        self.generators |= {name for r in self.relations for name in mechanics_names(r) or ()}
        scalars = [f.coefficient for f in factors if isinstance(f.coefficient, _sage.Element)]
        used = [x.base_ring() for x in elements] + [c.parent() for c in scalars]
        self.ring = rings.common_ring(dict.fromkeys(used))
        self.known = (*(self.given or sorted(self.generators)), *symbols(self.ring))

    def _names(self, texts: Sequence[Typed]) -> tuple[str, ...]:
        equations = [r for r in self.relations if isinstance(r, str) and not mechanics_names(r)]
        relations = [parse(r, self.known, equation=True) for r in equations]
        found = generators_of(texts, relations, self.generators)
        orders = (parent.variable_names() for parent in self.parents)
        return next((order for order in orders if set(order) == set(found)), found)

    def algebra(self, texts: Sequence[Typed], scalars: Iterable[Typed] = ()) -> Presentation:
        """Return the least algebra that holds all this, typed Lie polynomials and ``scalars``."""
        names = self.given or self._names(texts)
        ring = ring_for([*texts, *scalars], names, self.ring)
        relations = list(self.relations)
        for parent in self.parents:
            if isinstance(parent, RightNestedLieAlgebra):
                relations += presentation_of(parent).relation_texts()
        degrees = _degrees(self.parents, names)
        return presentation_of(RightNestedLieAlgebra(ring, names, relations, degrees=degrees))


def _typed_product(text: str, setting: _Setting, is_method: bool) -> Exponents:
    product = typed(text, setting.known)
    if is_method and (pieces := roles.conjugation(product.parsed)):
        raise product.parsed.error(pieces[1], "expected an exponential, such as exp(X) or e^{X}")
    presentation = setting.algebra([product])
    sums = presentation.reader(product.parsed).exponents()
    terms = [_coordinates(presentation, trees) for trees in sums]
    return Exponents(presentation.algebra, terms, product.parsed.decimals)


def _listed_product(factors: Sequence[Factor], setting: _Setting) -> Exponents:
    texts = {
        text: typed_polynomial(text, setting.known)
        for text in dict.fromkeys(f.text for f in factors if f.text is not None)
    }
    coefficients = {
        text: typed_scalar(text, setting.known)
        for text in dict.fromkeys(f.coefficient for f in factors if isinstance(f.coefficient, str))
    }
    presentation = setting.algebra(list(texts.values()), coefficients.values())
    algebra, ring = presentation.algebra, presentation.ring
    scalars, values = RingScalars(ring), scalar_values(coefficients, ring)
    sums = {
        text: Reader(one.parsed, presentation.names, scalars).element(one.parsed.root)
        for text, one in texts.items()
    }

    def exponent(factor: Factor) -> Terms:
        terms: Terms = {}
        if factor.generator is not None:
            terms = presentation.reduced({presentation.word([factor.generator]): ring.one()})
        elif factor.text is not None:
            terms = _coordinates(presentation, sums[factor.text])
        elif factor.element is not None:
            terms = value_of(algebra(factor.element))
        if factor.coefficient is None:
            return terms
        c = factor.coefficient
        scale = values[c] if isinstance(c, str) else ring(c)
        return rings.tidy({word: scale * x for word, x in terms.items()}, ring)

    decimals = _decimals([*texts.values(), *coefficients.values()])
    return Exponents(algebra, list(map(exponent, factors)), decimals)


def exponents(
    factors: str | Iterable[object],
    names: Names | None = None,
    modulo: object = None,
    floats: bool = False,
) -> Exponents:
    """Read a product: text, or any iterable of elements, texts and pairs ``(name, coefficient)``.

    ``floats`` is for a splitting method, which may hold them. Any other text may be a conjugation
    exp(G) H exp(-G), whose exponents are G, H and -G.
    """
    with Bar("reading the product"):
        if isinstance(factors, str):
            return _typed_product(factors, _Setting([], names, modulo), is_method=floats)
        entries = factors_of(factors, floats)
        return _listed_product(entries, _Setting(entries, names, modulo))
