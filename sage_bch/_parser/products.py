"""Typed products, Lie polynomials and scalars, with the places of their Lie elements found."""

from collections.abc import Callable, Container, Iterable, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from .._errors import InputError
from .._runtime import limits
from . import roles
from .reader import Reader
from .syntax import Node, Parsed, parse, parse_scalar


class Typed(NamedTuple):
    """A parsed text, with the nodes that must be Lie polynomials and those that must be scalars."""

    parsed: Parsed
    polynomials: list[Node]
    scalars: list[Node]

    def leaves(self, known: Iterable[str]) -> list[Node]:
        """Return the scalars that may not be rational, other than the ``known`` names."""
        known = frozenset(known)
        nodes = self.polynomials + self.scalars
        return [leaf for node in nodes for leaf in roles.irrational_leaves(node, known)]

    def opened(self, generators: Container[str]) -> "Typed":
        """Return this with each exp(G) of a conjugation replaced by G, to choose a ring for it."""

        def opened(node: Node) -> Node:
            if roles.is_exponential(node) and roles.holds_generator(node, generators):
                node = Node("sum", node.at, None, tuple(chain(*roles.split_product([node]))))
            return node._replace(parts=tuple(map(opened, node.parts)))

        if not any(roles.exponent_of(node) for root in self.polynomials for node in root.walk()):
            return self
        return self._replace(polynomials=list(map(opened, self.polynomials)))


def _as_product(parsed: Parsed) -> Typed:
    """Return a product, or else conjugations such as exp(G) H exp(-G), with G and H as places."""
    root = parsed.root
    if not (terms := roles.sandwiches(root)):
        return Typed(parsed, *roles.split_product([roles.product_root(parsed)]))
    factors = [factor for term in terms for factor in roles.flattened(term)]
    exponents, powers = roles.split_product(filter(roles.is_exponential, factors))
    if terms == [root]:
        root = root._replace(parts=tuple(x for x in factors if not roles.is_exponential(x)))
    return Typed(parsed, [*exponents, root], powers)


def as_polynomial(parsed: Parsed) -> Typed:
    """Return a parsed text as one Lie polynomial."""
    return Typed(parsed, [parsed.root], [])


def _read(text: str, known: Iterable[str], shape: Callable[[Parsed], Typed]) -> Typed:
    """Parse a text, in which Δt is one scalar unless Δ stands where a generator must."""
    known = tuple(known)
    found = shape(parse(text, known))
    if increments := found.parsed.notes.increments:
        with suppress(InputError):
            places = [(found.parsed, node) for node in found.polynomials]
            if ({"Delta"} | increments) & set(roles.find_generators(places, known)) - set(known):
                return shape(parse(text, (*known, "Delta")))
    return found


def typed(text: str, known: Iterable[str] = ()) -> Typed:
    """Parse a product of exponentials, or a conjugation."""
    factors = text.count("exp") + text.count("e^")
    limits.whole_number(factors, "the number of factors", most=limits.FACTORS)
    return _read(text, known, _as_product)


def typed_polynomial(text: str, known: Iterable[str] = ()) -> Typed:
    """Parse a Lie polynomial."""
    return _read(text, known, as_polynomial)


def typed_scalar(text: str, known: Iterable[str] = ()) -> Typed:
    """Parse a coefficient."""
    parsed = parse_scalar(text, known)
    return Typed(parsed, [], [parsed.root])


def generators_of(texts: Sequence[Typed], known: Iterable[str] = ()) -> tuple[str, ...]:
    """Return ``known`` and the generators in some texts, sorted by name."""
    places = [(one.parsed, node) for one in texts for node in one.polynomials]
    if not (found := roles.find_generators(places, known)):
        for one in texts:
            if one.polynomials != [one.parsed.root]:  # a product, whose reading may tell the cause
                Reader(one.parsed, ()).exponents()
        raise InputError("the product has no generators")
    return found
