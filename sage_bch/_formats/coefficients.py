"""The coefficients of a file, each a fraction or text: read, and written in any language."""

import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from .._errors import InputError
from .._kernel.numbers import digits
from .._parser.literals import integer
from .._parser.syntax import Node, parse_scalar
from .._runtime import limits

Coefficient: TypeAlias = Fraction | str
_SUM, _PRODUCT, _POWER, _ATOM = range(4)  # how tightly a text binds
_WORD = re.compile(r"(?<![\w.])[^\W\d_]\w*(?![\w(])")  # a name, but no function and no e of 1e5
_FRACTION = re.compile(r"([-+]?[0-9]+)(?:/([0-9]+))?")
_POWER_SIGN = re.compile(r"(\^|[0-9]e)$")  # what stands before the sign of an exponent


class Syntax(NamedTuple):
    """How a language writes scalars. The strings are templates."""

    number: Callable[[Fraction], str]  # for one that is not negative
    name: Callable[[str], str]
    call: Callable[[str, str], str]
    power: str = "{}^{}"
    times: str = "*"
    quotient: str = "{}/{}"
    group: str = "({})"
    roots: Callable[[str, Fraction], str] | None = None


def fraction(c: Fraction) -> str:
    """Return ``p/q``, or ``p`` for an integer."""
    return digits(c.numerator) + ("" if c.denominator == 1 else "/" + digits(c.denominator))


def plain(c: Coefficient) -> str:
    """Return a coefficient as plain text."""
    return c if isinstance(c, str) else fraction(c)


def signed(c: Coefficient) -> tuple[bool, Coefficient]:
    """Split off a minus sign that applies to the whole coefficient."""
    if not isinstance(c, str):
        return c.numerator < 0, abs(c)
    if c.startswith("-") and not is_sum(c):
        return True, c[1:]
    return False, c


def is_sum(text: str) -> bool:
    """Return whether text needs parentheses as a factor."""
    depth = 0
    for i, character in enumerate(text):
        depth += (character == "(") - (character == ")")
        if character in "+-" and i and not depth and not _POWER_SIGN.search(text, max(i - 2, 0), i):
            return True
    return False


def _parsed(text: str, known: Iterable[str]) -> Node:
    try:
        return parse_scalar(text, known).root
    except InputError:
        raise InputError(f"the scalar {limits.shown(text)} has no exact form in text") from None


def symbol_words(
    coefficients: Iterable[Coefficient], constants: Iterable[str] = ("I", "i", "pi", "e")
) -> list[str]:
    """Return the symbols in coefficients that Sage printed, each left uncut."""
    texts = (c for c in coefficients if isinstance(c, str))
    words = {word for text in texts for word in _WORD.findall(text)}
    return sorted(words.difference(constants))


def ratio(p: str, q: str) -> Fraction:
    """Return the quotient of two integer literals."""
    if not (denominator := integer(q)):
        raise InputError("the denominator is zero")
    return Fraction(integer(p), denominator)


def coefficient(text: str, known: Iterable[str] = (), symbolic: bool = False) -> Coefficient:
    """Return a fraction, or else the text itself, which the parser has accepted.

    In the ``symbolic`` ring, every word is known.
    """
    if match := _FRACTION.fullmatch(text):
        return ratio(match[1], match[2] or "1")
    from .._parser.reader import Reader  # which the command `series` starts without
    from .._parser.roles import irrational_leaves

    parsed = parse_scalar(text, symbol_words([text]) if symbolic else known)
    if any(irrational_leaves(parsed.root, ())):
        return text.strip()
    return Fraction(Reader(parsed, ()).scalar(parsed.root))


def names_used(coefficients: Iterable[Coefficient], known: Iterable[str]) -> set[str]:
    """Return the names that the coefficients use."""
    known = list(known)
    texts = {c for c in coefficients if isinstance(c, str)}
    return {n.value for text in texts for n in _parsed(text, known).walk() if n.kind == "name"}


def factor(c: Coefficient, syntax: Syntax, known: Iterable[str] = ()) -> str:
    """Return a coefficient in a language, fit to be the first factor of a product."""
    if not isinstance(c, str):
        return "-" + syntax.number(-c) if c < 0 else syntax.number(c)
    return _within(_parsed(c, known), syntax, _PRODUCT)


def rendered(node: Node, syntax: Syntax | None = None) -> str:
    """Return a parsed scalar in a language, by default as plain text."""
    return _within(node, syntax or Syntax(fraction, str, "{}({})".format), _SUM)


def _within(node: Node, syntax: Syntax, level: int) -> str:
    text, own = _render(node, syntax)
    return text if own >= level else syntax.group.format(text)


def _rational(node: Node) -> Fraction | None:
    """Return the value of p, 1/q or p/q."""
    if node.kind == "number":
        return Fraction(node.value)
    values = [_rational(part) for part in node.parts] if node.kind in ("inverse", "product") else []
    if not values or not all(values) or len(values) > 2:
        return None
    first, last = values[0] or Fraction(), values[-1] or Fraction()
    return 1 / first if node.kind == "inverse" else first * last


def _render(node: Node, syntax: Syntax) -> tuple[str, int]:
    """Return the text of a node, and how tightly it binds."""
    parts, braces = node.parts, "frac" in syntax.quotient  # LaTeX's braces group by themselves
    if (value := _rational(node)) is not None:
        return syntax.number(value), _ATOM if value.denominator == 1 else _PRODUCT
    if node.kind == "name":
        return syntax.name(node.value), _ATOM
    if node.kind == "call":
        return syntax.call(node.value, _within(parts[0], syntax, _SUM)), _ATOM
    if node.kind == "negative":
        return "-" + _within(parts[0], syntax, _PRODUCT), _SUM
    if node.kind == "sum":
        terms = [_within(p, syntax, _SUM if p.kind == "negative" else _PRODUCT) for p in parts]
        return " + ".join(terms).replace("+ -", "- "), _SUM
    if node.kind == "power":
        exponent = _rational(parts[1])
        if syntax.roots and exponent and exponent.numerator == 1 and exponent < 1:
            return syntax.roots(_within(parts[0], syntax, _SUM), 1 / exponent), _POWER
        if exponent is not None and exponent.denominator == 1:
            raised = str(exponent)
        else:
            raised = _within(parts[1], syntax, _SUM if braces else _ATOM)
        return syntax.power.format(_within(parts[0], syntax, _ATOM), raised), _POWER
    if node.kind not in ("product", "inverse"):
        raise InputError("a coefficient must be a scalar")
    text = ""
    if node.kind == "product" and (head := _rational(node._replace(parts=parts[:2]))):
        text, parts = syntax.number(head), parts[2:]
    for part in parts if node.kind == "product" else [node]:
        if part.kind == "inverse":
            below = _within(part.parts[0], syntax, _SUM if braces else _POWER)
            text = syntax.quotient.format(text or syntax.number(Fraction(1)), below)
        elif text:
            text += syntax.times + _within(part, syntax, _POWER)
        else:
            text = _within(part, syntax, _POWER)
    return text, _PRODUCT
