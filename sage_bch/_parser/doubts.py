"""What a parsed formula may mean besides the reading that it gets, once its generators are known.

``A(1-b)`` is a product, and ``A(t + h/2)`` in ``exp(h A(t + h/2))`` is the value of a *drive*.
Between those lie ``a(t)``, ``gamma(1-b)`` and ``1/2a``. They are read as products, from left to
right, with a warning. So is a name whose role, as a generator or a scalar, is a guess.
"""

import re
from collections import Counter
from collections.abc import Collection, Container, Iterable, Iterator
from fractions import Fraction
from itertools import pairwise

from . import functions, names, roles
from .roles import CONSTANTS, holds_generator, is_capital, linear_names, names_in
from .syntax import Node, Parsed
from .tokens import WARNINGS


class Application:
    """A name or a Lie element with a parenthesised scalar after it, as A(t + h/2) in h A(t + h/2).

    The names ``inside`` are t and h there. Those ``beside`` it are its other factors, here h.
    """

    def __init__(self, name: Node, argument: Node, beside: frozenset[str]) -> None:
        self.name, self.argument, self.beside = name, argument, beside
        self.inside = names_in(argument)
        self.touches = not re.match(r"[^(\[]*\s(?:\\[A-Za-z]+)?[(\[]", argument.written)  # no space
        self.time_inside = any(map(names.is_time, self.inside))
        self.step_inside = any(map(names.is_step, self.inside))
        self.step_beside = any(map(names.is_step, beside))
        self.repeats = bool(self.inside & beside)  # as k in k A(x + k/2)
        has_power = any(node.kind == "power" for node in argument.walk())
        self.may_be_a_time = all(map(names_in, roles.terms_of(argument))) and not has_power

    def is_sample(self) -> bool:
        """Return whether a generator that is written so can only be meant as a drive."""
        if not self.touches:  # h A (t + h)
            return self.time_inside and self.step_beside
        if self.time_inside:  # k A(t), A(t + h) and k A(t + k), but not A(t/2) or g A(t - t0)
            is_bare = self.argument.kind == "name" and bool(self.beside)
            return is_bare or self.step_beside or self.step_inside or self.repeats
        is_node = self.may_be_a_time and self.step_beside and self.step_inside  # h A(h/2)
        return is_node or self.argument.value == 0

    def is_doubtful(self, is_generator: bool, stands_alone: bool) -> bool:
        """Return whether it may well be meant as the value of a function."""
        kind, value = self.argument.kind, self.argument.value
        if not is_generator and stands_alone:  # f + f(t)
            return self.touches and self.time_inside and kind == "name"
        if functions.is_also_a_name(self.argument.written, self.touches):
            return True
        if not self.touches or self.name.kind != "name":  # h A (t + h) and h (A + B)(t + h)
            return is_generator and self.time_inside and self.step_beside
        if kind == "name" or self.time_inside or (kind == "number" and value.denominator == 1):
            return True  # a(x), H(t - t0) and theta(2)
        is_node = self.step_beside and (self.step_inside or not self.inside)  # h A(1/2)
        return is_generator and (is_node or (self.may_be_a_time and self.repeats))


def applications(
    node: Node, generators: Container[str], beside: frozenset[str] = frozenset()
) -> Iterator[Application]:
    """Yield the applications in a formula, from left to right."""
    if node.kind == "product":
        scalars = (x for x in node.parts if not (x.written or holds_generator(x, generators)))
        beside |= {name for factor in scalars for name in linear_names(factor)} - CONSTANTS
    for before, part in pairwise([node, *node.parts]):
        name = before.parts[0] if before.kind == "negative" else before
        is_applied = part.written and (name.kind == "name" or holds_generator(name, generators))
        if is_applied and not holds_generator(part, generators):
            yield Application(name, part, beside - {name.value})
        yield from applications(part, generators, beside)


def renamed(root: Node, letters: Iterable[tuple[Application, str]]) -> Node:
    """Return a formula with a new name in place of each of some applications."""
    new: dict[int, Node] = {}
    for application, letter in letters:
        new[id(application.name)] = application.name._replace(value=letter)
        new[id(application.argument)] = Node("number", application.argument.at, Fraction(1))

    def rebuilt(node: Node) -> Node:
        return new.get(id(node)) or node._replace(parts=tuple(map(rebuilt, node.parts)))

    return rebuilt(root)


def warn_of_products(parsed: Parsed, root: Node, generators: Container[str]) -> None:
    """Warn of the first application, and of the first division, that has a second reading."""
    parsed.notes.warn()
    if not parsed.notes.has_written:
        return
    for before, part in (pair for node in root.walk() for pair in pairwise(node.parts)):
        if part.written and before.kind == "inverse" and not holds_generator(part, generators):
            parsed.assume("division", part.written)
    found = list(applications(root, generators))
    uses = Counter(node.value for node in root.walk() if node.kind == "name")
    uses.subtract(application.name.value for application in found)
    for application in found:
        name, is_generator = application.name.value, holds_generator(application.name, generators)
        stands_alone = uses[name] > 0 or name in parsed.notes.declared
        if name not in CONSTANTS and application.is_doubtful(is_generator, stands_alone):
            parsed.assume("drive" if is_generator else "function", application.argument.written)


def warn_of_roles(parsed: Parsed, generators: Collection[str], known: set[str]) -> None:
    """Warn of roles that are not ``known``: of phi in exp(i phi) exp(X), and of H in cos(H) V."""
    nodes = list(parsed.root.walk())
    small = set(filter(str.islower, generators)) - known
    if small and any(map(is_capital, generators)):
        products = ({x.value for x in node.parts} for node in nodes if node.kind == "product")
        beside_identity = set().union(*(factors for factors in products if "I" in factors))
        for name in sorted(small & names_in(parsed.root)):
            if name in {"i", *beside_identity} or names.is_customary(name):
                parsed.assume("generator", name)
    calls = (node for node in nodes if roles.exponent_of(node) or node.kind == "call")
    warn_of_capitals(parsed, (call.parts[-1] for call in calls), known.union(generators))


def warn_of_capitals(parsed: Parsed, scalars: Iterable[Node], known: Container[str]) -> None:
    """Warn of a name in some scalars that has a Latin capital, unless its role is ``known``."""
    for name in sorted({name for node in scalars for name in linear_names(node)}):
        is_latin = name.split("_")[0].rstrip("0123456789") not in names.GREEK_WORDS
        if is_capital(name) and is_latin and name not in known:
            parsed.assume("scalar", name)


def check_symbols(
    parsed: Parsed, generators: Collection[str], kept: Container[str], is_guessed: bool
) -> None:
    """Check the scalars of a text over the symbolic ring, whose value has ``kept`` some symbols.

    A name that cancels may be meant as an operator. That is refused if the generators were guessed
    and it looks like them, and is otherwise warned of. So is a bare e, which is Euler's number.
    """
    nodes = list(parsed.root.walk())
    calls = [n for n in nodes if n.kind in ("call", "power") and not holds_generator(n, generators)]
    inside = {n.at: n for call in calls for n in call.walk() if n.kind == "name"}.values()
    uses = Counter(n.value for n in inside if n.value not in (*CONSTANTS, "e", "E"))
    lost = [n for n in inside if uses[n.value] > 1 and n.value not in kept]
    if lost and not any(node.value == 0 for node in nodes):
        first = next((n for n in lost if is_capital(n.value)), lost[-1])
        if is_guessed and (is_capital(first.value) or not any(map(is_capital, generators))):
            raise parsed.error(first, WARNINGS["cancels"].format(first.value))
        parsed.assume("cancels", first.value)
    bases = {id(node.parts[0]) for node in nodes if node.kind == "power"}
    if "e" not in generators and any(n.value == "e" and id(n) not in bases for n in nodes):
        parsed.assume("e")


def warn_of_constants(relation: Parsed, generators: Collection[str]) -> None:
    """Warn of a constant in a relation that looks like a generator, or like the identity."""
    for term in roles.terms_of(relation.root):
        if not holds_generator(term, generators):
            if list(term.walk())[-1].value == "I":
                relation.assume("I")
            elif term.kind == "name" and term.value != "i" and not any(map(is_capital, generators)):
                relation.assume("constant", term.value)
