"""Tells the generators of a formula from its scalars, and finds the exponents of a product."""

from collections.abc import Callable, Container, Iterable, Iterator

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


def _is_exponential(node: Node) -> bool:
    """Return whether a node is an exponential, or a product or power of some."""
    if exponent_of(node):
        return True
    if node.kind in ("power", "inverse"):
        return _is_exponential(node.parts[0])
    return node.kind == "product" and all(map(_is_exponential, node.parts))


def conjugation(parsed: Parsed) -> tuple[Node, Node, Node] | None:
    """Return the three pieces of a formula such as exp(G) H exp(-G), and ``None`` for others."""
    root = parsed.root
    if root.kind != "product":
        return None
    others = [i for i, part in enumerate(root.parts) if not _is_exponential(part)]
    if not others or others[0] == 0 or others[-1] == len(root.parts) - 1:
        return None
    start, stop = others[0], others[-1] + 1
    if len(others) < stop - start:
        return None
    before, middle, after = (
        Node("product", parts[0].at, None, parts)
        for parts in (root.parts[:start], root.parts[start:stop], root.parts[stop:])
    )
    return before, middle, after


def product_root(parsed: Parsed) -> Node:
    """Return the product in a formula, which may be written as its logarithm.

    A conjugation exp(G) H exp(-G) is the logarithm of exp(G) exp(H) exp(-G).
    """
    root = parsed.root
    if pieces := conjugation(parsed):
        before, middle, after = pieces
        return root._replace(parts=(before, Node("call", middle.at, "exp", (middle,)), after))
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


def _linear_names(node: Node) -> set[str]:
    """Return the names that stand in no divisor, exponent or argument of a function."""
    if node.kind in ("inverse", "call"):
        return set()
    if node.kind == "name":
        return {node.value}
    parts = node.parts[:1] if node.kind == "power" else node.parts
    return {name for part in parts for name in _linear_names(part)}


def _has_bracket(node: Node) -> bool:
    return any(n.kind in ("tree", "bracket") for n in node.walk())


def _is_capital(name: str) -> bool:
    return name[0].isupper() and name != "I"


def _lie_factors(node: Node, found: set[str], increments: frozenset[str]) -> list[Node]:
    """Return the factors of a product with the best claim to be Lie elements."""
    factors = [part for part in node.parts if part.kind != "inverse"]
    brackets = [f for f in factors if _has_bracket(f)]
    others = [f for f in factors if not _has_bracket(f)]

    def is_generator(name: str) -> bool:
        return name in found or (_is_capital(name) and not name.startswith("Delta_"))

    claims: list[tuple[Callable[[Node], set[str]], Callable[[str], bool]]] = [
        (_linear_names, is_generator),
        (_names_in, lambda name: name in found or (_is_capital(name) and name not in increments)),
        (_linear_names, lambda name: name not in IMAGINARY and name not in increments),
        (_names_in, lambda name: name not in IMAGINARY),
        (_names_in, lambda name: True),
    ]
    for names_of, claim in claims:
        if best := brackets + [f for f in others if any(map(claim, names_of(f)))]:
            return best
    return []


def lie_terms(relation: Parsed) -> list[Node]:
    """Return the terms of a relation, without the constants of one such as [X,P] = i hbar."""
    terms = relation.root.parts if relation.root.kind == "sum" else (relation.root,)
    if not _has_bracket(relation.root):
        return list(terms)
    return [t for t in terms if _has_bracket(t) or any(map(_is_capital, _names_in(t)))]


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
            factors = _lie_factors(node, found, parsed.increments)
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
        elif node.kind == "power":
            visit(parsed, node.parts[0], last)
        elif node.kind in ("sum", "negative", "bracket"):
            for part in node.parts:
                visit(parsed, part, last)

    for parsed, node in places:
        visit(parsed, node, False)
    for parsed, node in doubts:
        visit(parsed, node, True)
    return names.checked(names.in_order(found)) if found else ()


def irrational_leaves(node: Node, known: Container[str]) -> Iterator[Node]:
    """Yield the names not ``known``, the calls, and the powers that are not plainly integers."""
    for inner in node.walk():
        if inner.kind == "power":
            exponent = inner.parts[1]
            if exponent.kind == "negative":
                exponent = exponent.parts[0]
            if exponent.kind != "number" or exponent.value.denominator > 1:
                yield inner
        elif inner.kind == "call" or (inner.kind == "name" and inner.value not in known):
            yield inner
