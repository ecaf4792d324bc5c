"""A typed product of exponentials, with its generators found."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .._errors import InputError
from .._runtime import limits
from .reader import Reader
from .roles import find_generators, irrational_leaves, product_root, split_product
from .syntax import Node, Parsed, parse


class Typed(NamedTuple):
    """A parsed product, its exponents, and the scalar powers of its sub-products."""

    parsed: Parsed
    exponents: list[Node]
    powers: list[Node]

    def leaves(self, generators: Sequence[str]) -> list[Node]:
        """Return the scalars that may not be rational."""
        nodes = self.exponents + self.powers
        return [leaf for node in nodes for leaf in irrational_leaves(node, generators)]


def typed(text: str, known: Iterable[str] = ()) -> Typed:
    """Parse a product of exponentials."""
    limits.whole_number(
        text.count("exp") + text.count("e^"), "the number of factors", most=limits.FACTORS
    )
    parsed = parse(text, known)
    pieces = list(split_product(product_root(parsed)))
    return Typed(parsed, [n for n, lie in pieces if lie], [n for n, lie in pieces if not lie])


def generators_of(
    texts: Sequence[Typed], others: Iterable[Parsed] = (), known: Iterable[str] = ()
) -> tuple[str, ...]:
    """Return ``known`` and the generators of products and of ``others``, Lie polynomials."""
    places = [(one.parsed, node) for one in texts for node in one.exponents]
    if not (found := find_generators(places + [(p, p.root) for p in others], known)):
        for one in texts:
            Reader(one.parsed, ()).exponents()  # which names the cause, if there is a better one
        raise InputError("the product has no generators")
    return found
