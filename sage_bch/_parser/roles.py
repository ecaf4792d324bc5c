"""Tells the generators of a formula from its scalars, and finds the exponents of a product."""

import re
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence

from .._kernel.brackets import foliage
from . import names
from .syntax import Node, Parsed

IMAGINARY = ("I", "i")
CONSTANTS = frozenset({*IMAGINARY, "pi"})


def exponent_of(node: Node) -> Node | None:
    """Return x if the node is exp(x) or e^x."""
    if node.kind == "call" and node.value == "exp":
        return node.parts[0]
    if node.kind == "power" and node.parts[0].kind == "name" and node.parts[0].value in ("e", "E"):
        return node.parts[1]
    return None


def is_exponential(node: Node) -> bool:
    """Return whether a node is an exponential, or a product or power of some."""
    if exponent_of(node):
        return True
    if node.kind in ("power", "inverse"):
        return is_exponential(node.parts[0])
    return node.kind == "product" and all(map(is_exponential, node.parts))


def flattened(product: Node) -> Iterator[Node]:
    """Yield the factors of a product, and of the products in parentheses among them."""
    for part in product.parts:
        yield from flattened(part) if part.kind == "product" else (part,)


def sandwiches(root: Node) -> list[Node]:
    """Return the terms of a formula that have the shape of exp(G) H exp(-G)."""

    def shape(term: Node) -> str:
        factors = flattened(term) if term.kind == "product" else ()
        return "".join("e" if is_exponential(x) else "x" for x in factors if x.value != 1)

    return [term for term in terms_of(root) if re.fullmatch("x*e+x+e+x*", shape(term))]


def product_root(parsed: Parsed) -> Node:
    """Return the product in a formula, which may be written as its logarithm.

    A conjugation such as exp(G) H exp(-G) is the logarithm of its own exponential.
    """
    root = parsed.root
    if sandwiches(root):
        return Node("call", root.at, "exp", (root,))
    return root.parts[0] if (root.kind, root.value) == ("call", "log") else root


def split_product(factors: Iterable[Node]) -> tuple[list[Node], list[Node]]:
    """Return the exponents in a product of exponentials, and the powers of its factors."""
    exponents, powers, stack = [], [], list(factors)[::-1]
    while stack:
        if exponent := exponent_of(node := stack.pop()):
            exponents.append(exponent)
        elif node.kind == "power":
            stack.append(node.parts[0])
            powers.append(node.parts[1])
        elif node.kind in ("product", "inverse"):
            stack += node.parts[::-1]
    return exponents, powers


def names_in(node: Node) -> set[str]:
    """Return the names in a formula, other than those in plain brackets."""
    return {n.value for n in node.walk() if n.kind == "name"}


def holds_generator(node: Node, generators: Container[str]) -> bool:
    """Return whether a formula holds a bracket or one of the generators."""
    return _has_bracket(node) or any(name in generators for name in names_in(node))


def linear_names(node: Node) -> set[str]:
    """Return the names that stand in no divisor, exponent or argument of a function."""
    if node.kind in ("inverse", "call"):
        return set()
    if node.kind == "name":
        return {node.value}
    parts = node.parts[:1] if node.kind == "power" else node.parts
    return {name for part in parts for name in linear_names(part)}


def _has_bracket(node: Node) -> bool:
    return node.kind in ("tree", "bracket") or any(map(_has_bracket, node.parts))


def is_capital(name: str) -> bool:
    """Return whether a name looks like a generator's."""
    return name.removeprefix("ad_")[:1].isupper() and name != "I"


def _may_be_generator(name: str, found: Container[str]) -> bool:
    return name in found or (is_capital(name) and not name.startswith("Delta_"))


def _frame(factors: list[Node], found: Container[str]) -> list[Node]:
    """Return the exponents that are Lie elements in a product such as exp(G) H exp(-G).

    They hold a bracket, or else a name that stands on both sides of H, and that looks like a
    generator or is the only one. Sides that plainly are not inverse to each other have none, as in
    exp(-Gamma t) V exp(-Gamma t).
    """
    inner = [factor for factor in factors if not is_exponential(factor)]
    if len(inner) == len(factors) or not (middle := _lie_factors(inner, found, ())):
        return []
    cut = factors.index(middle[0])
    sides = [list(filter(is_exponential, side)) for side in (factors[:cut], factors[cut:])]
    left, right = (set().union(*map(linear_names, split_product(side)[0])) for side in sides)
    both = (left & right) - CONSTANTS
    is_only = len((left | right) - CONSTANTS) == 1 and not any(map(names.is_time, both))
    shared = {name for name in both if is_only or _may_be_generator(name, found)}
    before, after = ([(n.kind, n.value) for x in side for n in x.walk()] for side in sides)
    if before == after or not any(kind in ("negative", "inverse") for kind, _ in before + after):
        shared = set()
    exponents, _ = split_product(sides[0] + sides[1])
    return [x for x in exponents if _has_bracket(x) or linear_names(x) & shared]


def _lie_factors(
    parts: Iterable[Node], found: Container[str], increments: Container[str]
) -> list[Node]:
    """Return the factors of a product with the best claim to be Lie elements.

    Those are its brackets, and the factors with a name that passes the first test that any passes.
    """
    factors = [part for part in parts if part.kind != "inverse"]
    brackets = [f for f in factors if _has_bracket(f)]
    others = [f for f in factors if not _has_bracket(f)]
    claims: list[tuple[Callable[[Node], set[str]], Callable[[str], bool]]] = [
        (linear_names, lambda name: _may_be_generator(name, found)),
        (names_in, lambda name: name in found or (is_capital(name) and name not in increments)),
        (linear_names, lambda name: name not in IMAGINARY and name not in increments),
        (names_in, lambda name: name not in IMAGINARY),
        (names_in, lambda name: True),
    ]
    for names_of, claim in claims:
        if best := brackets + [f for f in others if any(map(claim, names_of(f)))]:
            return best
    return []


def terms_of(node: Node) -> list[Node]:
    """Return the terms of a sum, and of the sums among them, without their signs."""
    if node.kind in ("sum", "negative"):
        return [term for part in node.parts for term in terms_of(part)]
    return [node]


def relation_generators(relations: Sequence[Parsed], known: Iterable[str] = ()) -> set[str]:
    """Return the generators of some relations: what stands in a bracket, or has a capital.

    So s and c are scalars in [x,y] = s x + c, and so is a capital that multiplies x.
    """
    roots = [(x, x.root) for x in relations if not _has_bracket(x.root)]
    brackets = [(x, n) for x in relations for n in x.root.walk() if n.kind in ("tree", "bracket")]
    sure = set(find_generators(roots + brackets, known))
    places = [
        (x, term)
        for x in relations
        for term in terms_of(x.root)
        if any(map(is_capital, names_in(term)))
        and not any(factor.kind == "tree" or factor.value in sure for factor in term.parts)
    ]
    return sure.union(filter(is_capital, find_generators(places, sure)))


def find_generators(
    places: Iterable[tuple[Parsed, Node]], known: Iterable[str] = ()
) -> tuple[str, ...]:
    """Return the names that stand where a Lie element must, in the order of their names.

    In a product that is the bracket, or the name with a capital, or else the only name.
    """
    found = set(known)
    put_off: list[tuple[Parsed, Node]] = []  # products that a generator found later may settle

    def visit(parsed: Parsed, node: Node, last: bool) -> None:
        if node.kind == "name":
            found.add(node.value)
        elif node.kind == "tree":
            found.update(foliage(node.value))  # type: ignore[arg-type]
        elif node.kind == "product":
            parts = list(flattened(node))
            frame = _frame(parts, found)
            for exponent in frame:
                visit(parsed, exponent, last)
            others = [x for x in parts if not is_exponential(x)] if frame else node.parts
            factors = _lie_factors(others, found, parsed.notes.increments)
            if len(factors) > 1 and not last:
                put_off.append((parsed, node))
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
    for parsed, node in put_off:
        visit(parsed, node, True)
    return names.checked(names.in_order(found)) if found else ()


def degrees_of(node: Node, degrees: Mapping[str, int]) -> set[int]:
    """Return the degrees of the terms of a formula as it is written, given its generators'."""
    if node.kind == "tree":
        return {sum(degrees[str(name)] for name in foliage(node.value))}
    if node.kind in ("sum", "negative"):
        return set().union(*(degrees_of(part, degrees) for part in node.parts))
    if node.kind in ("product", "bracket"):
        found = {0}
        for part in node.parts:
            found = {m + n for n in degrees_of(part, degrees) for m in found}
        return found
    return set() if node.value == 0 else {degrees.get(node.value, 0)}


def as_named(roots: Iterable[Node], generators: Container[str]) -> tuple[str, ...]:
    """Return the generators in some formulas, in the order in which they are first named."""
    leaves = (n.value for root in roots for n in root.walk() if n.kind in ("name", "tree"))
    every = (name for x in leaves for name in (foliage(x) if isinstance(x, tuple) else (x,)))
    return tuple(str(name) for name in dict.fromkeys(every) if name in generators)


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
