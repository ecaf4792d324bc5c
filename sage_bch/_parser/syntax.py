"""The parser: from tokens to a tree that does not yet tell scalars from Lie elements."""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from .._errors import InputError
from .._runtime import limits
from . import literals, names
from .tokens import Notes, Token, Tokenizer, located

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_OPERANDS = {"number", "name", "function", "tree", "frac", "root", "cbrt", *_CLOSERS}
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
    return _Parser(Tokenizer(text, known), may_be_pasted=not equation).formula(equation)


def parse_scalar(text: str, known: Iterable[str] = ()) -> Parsed:
    """Parse a coefficient, of which nothing may be left out."""
    if "=" in text:
        raise located(text, text.index("="), "expected a coefficient, not an equation")
    return _Parser(Tokenizer(text, known), may_be_pasted=False).formula(equation=False)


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


def _node(kind: str, *parts: Node) -> Node:
    return Node(kind, parts[0].at, None, parts)


class _Parser:
    """Recursive descent, with a method for each level of precedence."""

    def __init__(self, tokenizer: Tokenizer, may_be_pasted: bool) -> None:
        self.tokenizer, self.may_be_pasted = tokenizer, may_be_pasted
        self.text, self.notes = tokenizer.text, tokenizer.notes
        start, stop = 0, len(self.text)
        if may_be_pasted:
            start = literals.formula_start(self.text, tokenizer.is_declared)
            stop = literals.formula_end(self.text, tokenizer.is_declared)
        self.notes.is_cut = "(" in self.text[stop:]
        self.tokens = tokenizer.tokens(start, stop)
        self.error = partial(located, self.text)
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
            if terms and self.next.kind == "dots" and self.may_be_pasted:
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
            else:
                self.check_juxtaposed(factors)
                factor = self.power()
                if last.kind == "inverse" and self.touches(at):  # the a of 1/2a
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

    def check_juxtaposed(self, factors: list[Node]) -> None:
        """Refuse the next factor if it makes 1 000, or X/2t as opposed to t/2X and X/2 t."""
        kind, at = self.next.kind, self.next.at
        if kind == "number" and factors[-1].kind != "name":
            if re.search(r"[0-9.]\s*\Z", self.text[max(at - 80, 0) : at]):
                raise self.expected("an operator between two numbers")
        elif kind == "name" and factors[-1].kind == "inverse" and self.text[at - 1].isalnum():
            top = factors[-2]
            if top.kind in ("tree", "bracket") or (top.kind == "name" and top.value[0].isupper()):
                raise self.error(at, "a/bc is ambiguous: add parentheses")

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
        if token.kind in ("root", "cbrt") or token.value in ("sqrt", "cbrt"):
            index = Node("number", at, Fraction(3 if "cbrt" in (token.kind, token.value) else 2))
            if token.kind == "root" and self.next.kind == "[":
                index = self.operand()
            return _node("power", self.operand(), _node("inverse", index))
        if token.kind != "function":
            return self.group(token, token.kind == "[")
        if token.value == "[":
            return self.group(self.take(), True) if self.next.kind == "(" else self.operand()
        return self.adjoint(token) if token.value.startswith("ad_") else self.call(token)

    def adjoint(self, function: Token) -> Node:
        """Read ad_X Y as [X,Y], and ad_X^2 Y as [X,[X,Y]]. By itself, ad_X is a name."""
        if self.next.kind not in (*_OPERANDS, "^"):
            return Node(*self.tokenizer.name(function.value, function.at))
        power = self.function_power() or Node("number", function.at, Fraction(1))
        if power.kind != "number" or power.value not in range(1, limits.DEGREE):
            raise self.error(power.at, f"expected a power from 1 to {limits.DEGREE - 1}")
        entry = Node(*self.tokenizer.name(function.value.removeprefix("ad_"), function.at))
        return Node("bracket", function.at, None, (*[entry] * int(power.value), self.operand()))

    def function_power(self) -> Node | None:
        """Read the power of sin^2 or of ad_X^2, if there is one."""
        if self.next.kind != "^":
            return None
        self.take()
        return self.operand()

    def call(self, function: Token) -> Node:
        """Read sin(t), sin t or sin^2(t), and refuse sin 2t. Warn of log 2/2."""
        power = self.function_power()
        if power and (power.kind != "number" or power.value < 1):
            raise self.error(power.at, "write the power after the argument")
        enclosed = self.next.kind in _CLOSERS
        node = Node("call", function.at, function.value, (self.operand(),))
        kind, at, name = self.next
        goes_on = kind in ("number", "^", "/") or (kind == "name" and name[0].islower())
        if goes_on and not enclosed:
            is_time = kind == "name" and names.is_time(name)  # as in cos ω t, but not cos θ\, t
            is_phase = is_time and function.value != "log" and "\\," not in self.text[at - 3 : at]
            if kind == "^" or is_phase or (kind != "/" and self.touches(at)):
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
