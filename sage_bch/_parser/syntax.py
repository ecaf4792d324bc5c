"""The parser: from tokens to a tree that does not yet tell scalars from Lie elements."""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from .._errors import InputError
from .._runtime import limits
from . import names, signs
from .tokens import Notes, Token, Tokenizer, located

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_ROOTS = {"sqrt": 2, "cbrt": 3}
_OPERANDS = {"number", "name", "function", "tree", "frac", "root", *_CLOSERS}
_SIZE = re.compile(r"(?:\\left|\\[bB]igg?l?)\Z")  # of a parenthesis
_SPACE = re.compile(r"(?:\s|~|\\[,;:]|\\q?quad)\Z")


class Node(NamedTuple):
    """A piece of a formula.

    The leaves are ``number``, ``name`` and ``tree``, a bracket of names. The others are ``sum``,
    ``negative``, ``product``, ``inverse``, ``power``, ``bracket``, and ``call`` of ``value``.

    A parenthesis after a name or a sum, and a factor that touches a divisor, keep how they were
    ``written`` together with those, as ``A(t)`` or ``1/2a``. ``doubts`` tells what that means.
    """

    kind: str
    at: int
    value: Any = None
    parts: tuple["Node", ...] = ()
    written: str = ""

    def walk(self) -> Iterator["Node"]:
        """Yield this node and all below it."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack += node.parts[::-1]


class Parsed(NamedTuple):
    """A formula, and the notes on what its tree does not show."""

    text: str
    root: Node
    notes: Notes

    def assume(self, kind: str, *pieces: str) -> None:
        """Issue one of the ``WARNINGS``, unless this text has had that one."""
        self.notes.note(kind, *pieces)
        self.notes.warn()

    def error(self, node: Node, message: str) -> InputError:
        """Return an error that points at a node."""
        return located(self.text, node.at, message)


def parse(text: str, known: Iterable[str] = (), equation: bool = False) -> Parsed:
    """Parse a formula, which may end in ``= 0``. An ``equation`` a = b is read as a - b.

    Any other formula may be pasted with a left-hand side, dots, a remainder and a full stop.
    """
    tokenizer = _tokenizer(text, known)
    if equation:
        return _Parser(tokenizer, 0, len(text), dots=False).formula(equation=True)
    pasted = tokenizer.text, tokenizer.words.is_declared
    start, stop = signs.formula_start(*pasted), signs.formula_end(*pasted)
    return _Parser(tokenizer, start, stop, dots=True).formula(equation=False)


def parse_scalar(text: str, known: Iterable[str] = ()) -> Parsed:
    """Parse a coefficient, of which nothing may be left out."""
    if "=" in text:
        raise located(text, text.index("="), "expected a coefficient, not an equation")
    return _Parser(_tokenizer(text, known), 0, len(text), dots=False).formula(equation=False)


def split_at(text: str, separators: str) -> list[str]:
    """Return the pieces of a text between those separators that stand in no parentheses."""
    cuts, depth = [-1], 0
    for match in re.finditer(r"\\[,;]|[][(){},;]|=+", text):
        depth += (match[0] in "([{") - (match[0] in ")]}")
        if match[0] in separators and not depth:
            cuts.append(match.start())
    return [text[i + 1 : j] for i, j in pairwise([*cuts, len(text)])]


def equations(text: str) -> list[str]:
    """Return the relations in a text that lists some with commas, or chains them as a = b = 0."""
    found = []
    for piece in split_at(text, ",;"):
        *left, right = split_at(piece, "=")
        found += [f"{side.strip()} ={right}" for side in left] if len(left) > 1 else [piece]
    return [relation for relation in found if relation.strip()] or [text]


def _tokenizer(text: str, known: Iterable[str]) -> Tokenizer:
    if len(text) > limits.FILE_BYTES:
        raise InputError(f"a formula may have at most {limits.FILE_BYTES:,} characters")
    if len(text) > limits.TOKENS // 2 and 2 * sum(map(text.count, "+-−*/({")) > limits.TOKENS:
        raise InputError(f"a formula may have at most {limits.TOKENS // 2:,} operators")
    return Tokenizer(text, known)


def _node(kind: str, *parts: Node) -> Node:
    return Node(kind, parts[0].at, None, parts)


def _rooted(radicand: Node, index: Node) -> Node:
    return _node("power", radicand, _node("inverse", index))


class _Parser:
    """Recursive descent, with a method for each level of precedence."""

    def __init__(self, tokenizer: Tokenizer, start: int, stop: int, dots: bool) -> None:
        self.tokenizer = tokenizer
        self.text = tokenizer.text
        self.tokens = tokenizer.tokens(start, stop)
        self.error = partial(located, self.text)
        self.dots = dots  # whether a sum may end in them
        self.notes = tokenizer.notes
        self.notes.is_cut = "(" in self.text[stop:]
        self.depth = 0
        self.next = next(self.tokens)

    def take(self) -> Token:
        token, self.next = self.next, next(self.tokens, self.next)
        return token

    def expected(self, what: str) -> InputError:
        at = self.next.at
        if self.next.kind == "dots":
            return self.error(at, "dots cannot be filled in: write out what they stand for")
        found = "the end" if self.next.kind == "end" else repr(self.text[at])
        return self.error(at, f"expected {what}, found {found}")

    def formula(self, equation: bool) -> Parsed:
        root = self.sum()
        if self.next.kind == "=":
            sign, right = self.take(), self.sum()
            if (right.kind, right.value) != ("number", 0):
                if not equation:
                    raise self.error(sign.at, "expected one expression, not an equation")
                root = _node("sum", root, _node("negative", right))
        if self.next.kind != "end":
            raise self.expected("an operator or the end")
        return Parsed(self.text, root, self.notes)

    def negated(self) -> bool:
        negative = False
        while self.next.kind in ("+", "-"):
            negative ^= self.take().kind == "-"
        return negative

    def sum(self) -> Node:
        terms: list[Node] = []
        while not terms or self.next.kind in ("+", "-"):
            negative = self.negated()
            if terms and self.next.kind == "dots" and self.dots:
                self.skip_last_dots()
                break
            term = self.product()
            terms.append(_node("negative", term) if negative else term)
        return terms[0] if len(terms) == 1 else _node("sum", *terms)

    def skip_last_dots(self) -> None:
        error = self.expected("a term")
        self.take()
        if self.next.kind not in ("end", ")", "}"):
            raise error
        self.notes.is_cut = True
        if self.depth:
            self.notes.note("cut")

    def product(self) -> Node:
        starts, factors = [self.next.at], [self.power()]
        while True:
            kind, at, last = self.next.kind, self.next.at, factors[-1]
            if kind in ("*", "/"):
                self.take()
                at, factor = self.next.at, self.signed()
                factors.append(_node("inverse", factor) if kind == "/" else factor)
            elif kind not in _OPERANDS:
                break
            elif kind == "number" and last.kind != "name" and self.follows_a_digit():
                raise self.expected("an operator between two numbers")
            elif last.kind == "inverse" and self.is_doubtful(factors[-2]):
                raise self.error(self.next.at, "a/bc is ambiguous: add parentheses")
            else:
                factor = self.power()
                if last.kind == "inverse" and self.touches(at):
                    factor = self.as_written(factor, starts[-2])
                elif kind in _CLOSERS and last.kind not in ("number", "inverse", "power", "call"):
                    factor = self.as_written(factor, starts[-1])
                factors.append(factor)
            starts.append(at)
        return factors[0] if len(factors) == 1 else _node("product", *factors)

    def touches(self, at: int) -> bool:
        """Return whether the token that starts here has no space before it."""
        return not _SPACE.search(_SIZE.sub("", self.text[max(at - 20, 0) : at]))

    def as_written(self, factor: Node, start: int) -> Node:
        self.notes.has_written = True
        return factor._replace(written=self.text[start : self.next.at][:60].strip())

    def follows_a_digit(self) -> bool:
        before = self.text[max(self.next.at - 80, 0) : self.next.at].rstrip()
        return before.endswith(tuple("0123456789."))

    def is_doubtful(self, numerator: Node) -> bool:
        """Return whether this is X/2t, as opposed to t/2X or X/2 t."""
        capital = numerator.kind == "name" and numerator.value[0].isupper()
        glued = self.next.kind == "name" and self.text[self.next.at - 1].isalnum()
        return glued and (capital or numerator.kind in ("tree", "bracket"))

    def signed(self) -> Node:
        negative, node = self.negated(), self.power()
        return _node("negative", node) if negative else node

    def deeper(self, step: int) -> None:
        self.depth += step
        if self.depth > limits.NESTING:
            raise self.error(self.next.at, f"nesting may be at most {limits.NESTING} deep")

    def power(self) -> Node:
        node = self.operand()
        if self.next.kind == "^":
            self.take()
            self.deeper(1)
            node = _node("power", node, self.signed())
            self.deeper(-1)
        return node

    def operand(self) -> Node:
        if self.next.kind not in _OPERANDS:
            raise self.expected("a number, a name or a bracket")
        token = self.take()
        if token.kind in ("name", "tree"):
            return Node(*token)
        if token.kind == "number":
            return Node("number", token.at, token.value[0])
        self.deeper(1)
        node = self.compound(token)
        self.deeper(-1)
        return node

    def compound(self, token: Token) -> Node:
        at = token.at
        if token.kind == "frac":
            top, bottom = self.argument(), self.argument()
            return Node("product", at, None, (top, _node("inverse", bottom)))
        if token.kind == "root":
            index = self.operand() if self.next.kind == "[" else Node("number", at, Fraction(2))
            return _rooted(self.operand(), index)
        if token.kind != "function":
            return self.group(token, token.kind == "[")
        if token.value in _ROOTS:
            return _rooted(self.operand(), Node("number", at, Fraction(_ROOTS[token.value])))
        if token.value == "[":
            return self.group(self.take(), True) if self.next.kind == "(" else self.operand()
        return self.adjoint(token) if token.value.startswith("ad_") else self.call(token)

    def adjoint(self, function: Token) -> Node:
        """Read ad_X Y as [X,Y], and ad_X^2 Y as [X,[X,Y]]. By itself, ad_X is a name."""
        if self.next.kind not in (*_OPERANDS, "^"):
            return Node(*self.tokenizer.name(function.value, function.at))
        name = function.value.removeprefix("ad_")
        times = Fraction(1)
        if self.next.kind == "^":
            self.take()
            power = self.operand()
            times = power.value if power.kind == "number" else Fraction(0)
            if times.denominator > 1 or not 1 <= times < limits.DEGREE:
                raise self.error(power.at, f"expected a power from 1 to {limits.DEGREE - 1}")
        entries = [Node(*self.tokenizer.name(name, function.at))] * int(times)
        return Node("bracket", function.at, None, (*entries, self.operand()))

    def call(self, function: Token) -> Node:
        """Read sin(t), sin t or sin^2(t), and refuse sin 2t. Warn of log 2/2."""
        power = None
        if self.next.kind == "^":
            self.take()
            power = self.operand()
            if power.kind != "number" or power.value < 1:
                raise self.error(power.at, "write the power after the argument")
        enclosed = self.next.kind in _CLOSERS
        node = Node("call", function.at, function.value, (self.operand(),))
        scalar_follows = self.next.kind == "name" and self.next.value[0].islower()
        goes_on = scalar_follows or self.next.kind in ("number", "^", "/")
        if goes_on and not enclosed:
            at, is_time = self.next.at, scalar_follows and names.is_time(self.next.value)
            is_phase = is_time and function.value != "log" and "\\," not in self.text[at - 3 : at]
            if self.next.kind == "^" or is_phase or (self.next.kind != "/" and self.touches(at)):
                message = f"the argument of {function.value} is ambiguous: put it in parentheses"
                raise self.error(function.at, message)
            self.notes.note("argument", self.text[function.at : at].strip())
        return node if power is None else _node("power", node, power)

    def argument(self) -> Node:
        r"""Read an argument of a LaTeX command, which in ``\frac12`` is one digit."""
        digits = self.next.value[1] if self.next.kind == "number" else ""
        if len(digits) == 2 and digits.isdigit():
            at, self.next = self.next.at, Token("number", self.next.at, (Fraction(digits[1]), ""))
            return Node("number", at, Fraction(digits[0]))
        return self.operand()

    def group(self, opener: Token, commas: bool) -> Node:
        entries, closer = [self.sum()], _CLOSERS[opener.kind]
        while commas and self.next.kind == ",":
            self.take()
            entries.append(self.sum())
        if self.next.kind != closer:
            raise self.expected(f"',' or '{closer}'" if commas else f"'{closer}'")
        self.take()
        return entries[0] if len(entries) == 1 else Node("bracket", opener.at, None, tuple(entries))
