"""What a parsed formula may mean besides the reading that it gets, once its generators are known.

``A(1-b)`` is a product, and ``A(t + h/2)`` in ``exp(h A(t + h/2))`` is the value of a *drive*.
Between those lie ``a(t)``, ``gamma(1-b)`` and ``1/2a``. They are read as products, from left to
right, with a warning. So is a name whose role, as a generator or a scalar, is a guess.
"""

import re
from collections import Counter
from collections.abc import Collection, Container, Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from . import functions, names
from .roles import (
    CONSTANTS,
    exponent_of,
    holds_generator,
    is_capital,
    linear_names,
    names_in,
    terms_of,
)
from .syntax import Node, Parsed


class Application(NamedTuple):
    """A name or a Lie element with a parenthesised scalar after it, and the names beside them."""

    name: Node
    argument: Node
    beside: frozenset[str]

    @property
    def touches(self) -> bool:
        """Return whether there is no space before the parenthesis."""
        return not re.match(r"[^(\[]*\s(?:\\[A-Za-z]+)?[(\[]", self.argument.written)

    @property
    def has_time(self) -> bool:
        """Return whether the argument holds a name such as t or t_n."""
        return any(map(names.is_time, names_in(self.argument)))

    @property
    def has_step(self) -> bool:
        """Return whether a name such as h or dt multiplies it."""
        return any(map(names.is_step, self.beside))

    @property
    def may_be_a_time(self) -> bool:
        """Return whether each term of the argument has a symbol, and none has a power."""
        has_power = any(node.kind == "power" for node in self.argument.walk())
        return all(map(names_in, terms_of(self.argument))) and not has_power

    def is_sample(self) -> bool:
        """Return whether a generator that is written so can only be meant as a drive."""
        argument, inside = self.argument, names_in(self.argument)
        if self.has_time and self.has_step:
            return True
        if not self.touches:
            return False
        if argument.kind == "number":
            return not argument.value
        if self.has_time:
            is_bare = argument.kind == "name" and bool(self.beside)
            return is_bare or any(map(names.is_step, inside)) or bool(inside & self.beside)
        return self.may_be_a_time and self.has_step and any(map(names.is_step, inside))

    def is_doubtful(self, is_generator: bool, stands_alone: bool) -> bool:
        """Return whether it may well be meant as the value of a function."""
        argument, inside = self.argument, names_in(self.argument)
        if self.name.kind != "name":
            return self.has_time and self.has_step
        if not is_generator and stands_alone:
            return self.touches and self.has_time and argument.kind == "name"
        if functions.is_also_a_name(re.split(r"[\s(\[]|\\left", argument.written)[0], self.touches):
            return True
        if not self.touches:
            return is_generator and self.is_sample()
        is_index = argument.kind == "number" and argument.value.denominator == 1
        if is_index or argument.kind == "name" or self.has_time:
            return True
        is_a_node = self.has_step and (not inside or any(map(names.is_step, inside)))
        return is_generator and (is_a_node or (self.may_be_a_time and bool(inside & self.beside)))

    def warning(self, is_generator: bool) -> str:
        """Return what to say when it is read as a product."""
        other = (
            "Only a ProductFormula takes the values of a drive, as in exp(h A(t + h/2))"
            if is_generator
            else "For the value of a function, use a symbol or a formula"
        )
        product = "write * before its parenthesis to say so"
        return f"{self.argument.written} is read as a product: {product}. {other}"


def applications(
    node: Node, generators: Container[str], beside: frozenset[str] = frozenset()
) -> Iterator[Application]:
    """Yield the applications in a formula, from left to right."""
    if node.kind != "product":
        for part in node.parts:
            yield from applications(part, generators, beside)
        return
    factors = [
        part for part in node.parts if not (part.written or holds_generator(part, generators))
    ]
    beside |= {name for factor in factors for name in linear_names(factor)} - CONSTANTS
    for i, part in enumerate(node.parts):
        name = node.parts[i - 1]
        name = name.parts[0] if name.kind == "negative" else name
        is_applied = part.written and (name.kind == "name" or holds_generator(name, generators))
        if is_applied and not holds_generator(part, generators):
            yield Application(name, part, beside - {name.value})
        yield from applications(part, generators, beside)


def samples(
    texts: Iterable[Parsed], generators: Container[str]
) -> list[tuple[Parsed, Application]]:
    """Return all the applications of those generators that one of them shows to be drives."""
    found = [(x, a) for x in texts if x.has_written for a in applications(x.root, generators)]
    drives = {a.name.value for _, a in found if a.name.value in generators and a.is_sample()}
    return [(x, a) for x, a in found if a.name.value in drives]


def renamed(node: Node, letters: Iterable[tuple[Application, str]]) -> Node:
    """Return a formula with a new name in place of each of some applications."""
    new: dict[int, Node] = {}
    for (name, argument, _), letter in letters:
        new[id(name)] = name._replace(value=letter)
        new[id(argument)] = Node("number", argument.at, Fraction(1))

    def rebuilt(node: Node) -> Node:
        return new.get(id(node)) or node._replace(parts=tuple(map(rebuilt, node.parts)))

    return rebuilt(node)


def _divisions(node: Node, generators: Container[str]) -> Iterator[Node]:
    """Yield the scalars that touch a divisor, as the a of 1/2a."""
    for inner in node.walk():
        for before, part in zip(inner.parts, inner.parts[1:], strict=False):
            if part.written and before.kind == "inverse" and not holds_generator(part, generators):
                yield part


def warn_of_products(parsed: Parsed, node: Node, generators: Container[str]) -> None:
    """Warn of the first application, and of the first division, that has a second reading."""
    if not parsed.has_written:
        return
    for factor in _divisions(node, generators):
        parsed.assume(
            "division",
            f"{factor.written} is read from left to right, with one factor below the line: "
            "put the divisor in parentheses, or write * after it",
        )
    if not (found := list(applications(node, generators))):
        return
    uses = Counter(n.value for n in parsed.root.walk() if n.kind == "name")
    uses.subtract(a.name.value for a in applications(parsed.root, generators))
    for application in found:
        name = application.name.value
        is_generator = holds_generator(application.name, generators)
        stands_alone = uses[name] > 0 or name in parsed.notes.declared
        if name not in CONSTANTS and application.is_doubtful(is_generator, stands_alone):
            parsed.assume("application", application.warning(is_generator))


def warn_of_roles(parsed: Parsed, generators: Collection[str], known: set[str]) -> None:
    """Warn where the ``generators`` that were found go against the look of the names.

    That is so for the phi of exp(i phi) exp(X), and for the H of cos(H) V, unless their roles are
    ``known``.
    """
    nodes = list(parsed.root.walk())
    if any(map(is_capital, generators)):
        products = (node for node in nodes if node.kind == "product")
        with_unit = {
            x.value for p in products if any(x.value == "I" for x in p.parts) for x in p.parts
        }
        for name in sorted(names_in(parsed.root).intersection(generators) - known):
            is_customary = name in names.GREEK_WORDS or names.is_time(name) or names.is_step(name)
            if name.islower() and (is_customary or name == "i" or name in with_unit):
                parsed.assume(
                    "generator",
                    f"{name} is taken for a generator: list the generators in names= to say so, "
                    "and leave out a multiple of the identity",
                )
    arguments = (exponent_of(n) or n.parts[0] for n in nodes if exponent_of(n) or n.kind == "call")
    warn_of_capitals(parsed, arguments, known.union(generators), "inside a function")


def warn_of_capitals(
    parsed: Parsed, scalars: Iterable[Node], known: Container[str], place: str
) -> None:
    """Warn of a name in some scalars that has a Latin capital, unless its role is ``known``."""
    for name in sorted({name for node in scalars for name in linear_names(node)}):
        is_latin = name.split("_")[0].rstrip("0123456789") not in names.GREEK_WORDS
        if is_capital(name) and is_latin and name not in known:
            message = f"{name} stands {place}, and is taken for a scalar"
            parsed.assume("scalar", f"{message}: list the generators in names= to say so")


def check_symbols(
    parsed: Parsed, generators: Collection[str], kept: Container[str], is_guessed: bool
) -> None:
    """Check the scalars of a text over the symbolic ring, whose value has ``kept`` some symbols.

    A name that cancels may be meant as an operator. That is refused if the generators were guessed
    and it looks like them, and is otherwise warned of. So is a bare e, which is Euler's number.
    """
    nodes = list(parsed.root.walk())
    calls = (
        node
        for node in nodes
        if node.kind in ("call", "power") and not holds_generator(node, generators)
    )
    inside = {n.at: n for call in calls for n in call.walk() if n.kind == "name"}.values()
    uses = Counter(n.value for n in inside if n.value not in (*CONSTANTS, "e", "E"))
    lost = [n for n in inside if uses[n.value] > 1 and n.value not in kept]
    if lost and not any(node.kind == "number" and not node.value for node in nodes):
        first = next((n for n in lost if is_capital(n.value)), lost[-1])
        message = (
            f"{first.value} is taken for a scalar, and cancels: if it is an operator, "
            "list it in names= and write a conjugation as exp(G) H exp(-G)"
        )
        if is_guessed and (is_capital(first.value) or not any(map(is_capital, generators))):
            raise parsed.error(first, message)
        parsed.assume("scalar", message)
    bases = {id(node.parts[0]) for node in nodes if node.kind == "power"}
    if "e" not in generators and any(n.value == "e" and id(n) not in bases for n in nodes):
        parsed.assume("e", "e is read as Euler's number: write exp(1), or rename a symbol e")


def warn_of_constants(relation: Parsed, generators: Collection[str]) -> None:
    """Warn of a constant in a relation that looks like a generator, or like the identity."""
    for term in terms_of(relation.root):
        if holds_generator(term, generators):
            continue
        *_, last = term.walk()
        if last.value == "I":
            relation.assume(
                "unit", "I is the imaginary unit: write i for that, or 1 for the identity"
            )
        elif term.kind == "name" and last.value != "i" and not any(map(is_capital, generators)):
            relation.assume(
                "constant",
                f"{last.value} is taken for a scalar: write {last.value}*1 to say so, "
                "or list it in names= if it is a generator",
            )
