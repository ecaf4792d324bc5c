"""Tells the generators of a formula from its scalars, and finds the exponents of a product."""

from collections.abc import Iterable, Iterator

from .._kernel.brackets import foliage
from . import names
from .syntax import Node, Parsed

IMAGINARY = ("I", "i")


def exponent_of(node: Node) -> Node | None:
    """Return x if the node is exp(x) or e^x."""
    if node.kind == "call" and node.value == "exp":
        return node.parts[0]
    if node.kind == "power" and node.parts[0].kind == "name" and node.parts[0].value in ("e", "E"):
        return node.parts[1]
    return None


def product_root(parsed: Parsed) -> Node:
    """Return the product in a formula, which may be written as its logarithm."""
    root = parsed.root
    return root.parts[0] if (root.kind, root.value) == ("call", "log") else root


def split_product(node: Node) -> Iterator[tuple[Node, bool]]:
    """Yield the pieces of a product of exponentials: exponents with ``True``, and powers."""
    if exponent := exponent_of(node):
        yield exponent, True
    elif node.kind == "power":
        yield from split_product(node.parts[0])
        yield node.parts[1], False
    elif node.kind in ("product", "inverse"):
        for part in node.parts:
            yield from split_product(part)


def _names_in(node: Node) -> set[str]:
    return {n.value for n in node.walk() if n.kind == "name"}


def _lie_factor(node: Node, found: set[str]) -> list[Node]:
    """Return the factors of a product with the best claim to be Lie elements."""
    factors = [part for part in node.parts if part.kind != "inverse"]
    brackets = [f for f in factors if any(n.kind in ("tree", "bracket") for n in f.walk())]
    named = [(f, _names_in(f)) for f in factors if f not in brackets]
    known = [f for f, inside in named if inside & found]
    capitals = [f for f, inside in named if any(n[0].isupper() and n != "I" for n in inside)]
    return (
        brackets + [f for f, _ in named if f in known or f in capitals]
        or [f for f, inside in named if inside - {*IMAGINARY}]
        or [f for f, inside in named if inside]
    )


def find_generators(
    places: Iterable[tuple[Parsed, Node]], known: Iterable[str] = ()
) -> tuple[str, ...]:
    """Return the names that stand where a Lie element must, in the order of their names.

    In a product that is the bracket, or the name with a capital, or else the only name.
    """
    found = set(known)
    doubts: list[tuple[Parsed, Node]] = []

    def visit(parsed: Parsed, node: Node, last: bool) -> None:
        if node.kind == "name":
            found.add(node.value)
        elif node.kind == "tree":
            found.update(foliage(node.value))  # type: ignore[arg-type]
        elif node.kind == "product":
            factors = _lie_factor(node, found)
            if len(factors) > 1 and not last:
                doubts.append((parsed, node))
            elif len(factors) > 1:
                raise parsed.error(
                    factors[1],
                    "a product of two generators is ambiguous: write [X,Y] for a commutator, "
                    "or give the names of the generators if one is a scalar",
                )
            elif factors:
                visit(parsed, factors[0], last)
        elif node.kind in ("sum", "negative", "bracket", "power"):
            for part in node.parts[: 1 if node.kind == "power" else None]:
                visit(parsed, part, last)

    for parsed, node in places:
        visit(parsed, node, False)
    for parsed, node in doubts:
        visit(parsed, node, True)
    return names.checked(names.in_order(found)) if found else ()


def irrational_leaves(node: Node, generators: Iterable[str]) -> Iterator[Node]:
    """Yield the scalar names, the calls, and the powers that are not plainly whole."""
    letters = set(generators)
    for inner in node.walk():
        if inner.kind == "power":
            exponent = (
                inner.parts[1].parts[0] if inner.parts[1].kind == "negative" else inner.parts[1]
            )
            if exponent.kind != "number" or exponent.value.denominator > 1:
                yield inner
        elif inner.kind == "call" or (inner.kind == "name" and inner.value not in letters):
            yield inner
