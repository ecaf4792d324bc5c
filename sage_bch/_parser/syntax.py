"""The parser: from tokens to a tree that does not yet tell scalars from Lie elements."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from .._errors import InputError
from .._runtime import limits
from . import names, pasted
from .tokens import Token, Tokenizer, located

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_ROOTS = {"sqrt": 2, "cbrt": 3}
_OPERANDS = {"number", "name", "function", "tree", "frac", "root", *_CLOSERS}


class Node(NamedTuple):
    """A piece of a formula.

    The leaves are ``number``, ``name`` and ``tree``, a bracket of names. The others are ``sum``,
    ``negative``, ``product``, ``inverse``, ``power``, ``bracket``, and ``call`` of ``value``.
    """

    kind: str
    at: int
    value: Any = None
    parts: tuple["Node", ...] = ()

    def walk(self) -> Iterator["Node"]:
        """Yield this node and all below it."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack += node.parts[::-1]


class Parsed(NamedTuple):
    """A formula, with the decimals as they were typed, and the names that were typed like Δt."""

    text: str
    root: Node
    decimals: list[Decimal]
    increments: frozenset[str] = frozenset()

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
    start, stop = pasted.formula_span(tokenizer.text, tokenizer.words.is_declared)
    return _Parser(tokenizer, start, stop, dots=True).formula(equation=False)


def parse_scalar(text: str, known: Iterable[str] = ()) -> Parsed:
    """Parse a coefficient, of which nothing may be left out."""
    if "=" in text:
        raise located(text, text.index("="), "expected a coefficient, not an equation")
    return _Parser(_tokenizer(text, known), 0, len(text), dots=False).formula(equation=False)


def _tokenizer(text: str, known: Iterable[str]) -> Tokenizer:
    if len(text) > limits.FILE_BYTES:
        raise InputError(f"a formula may have at most {limits.FILE_BYTES:,} characters")
    if len(text) > limits.TOKENS // 2 and 2 * sum(map(text.count, "+-−*/({")) > limits.TOKENS:
        raise InputError(f"a formula may have at most {limits.TOKENS // 2:,} operators")
    return Tokenizer(text, known)


def _rooted(radicand: Node, index: Node) -> Node:
    return Node("power", radicand.at, None, (radicand, Node("inverse", index.at, None, (index,))))


def _is_applied(name: Node, parenthesised: Node) -> bool:
    """Return whether two factors are like f(t) or a(1), which nobody writes for a product."""
    if parenthesised.kind == "number":
        return name.kind == "name" and parenthesised.value.denominator == 1
    return name.kind == parenthesised.kind == "name" and parenthesised.value[0].islower()


class _Parser:
    """Recursive descent, with a method for each level of precedence."""

    def __init__(self, tokenizer: Tokenizer, start: int, stop: int, dots: bool) -> None:
        self.tokenizer = tokenizer
        self.text = tokenizer.text
        self.tokens = tokenizer.tokens(start, stop)
        self.dots = dots  # whether a sum may end in them
        self.depth = 0
        self.next = next(self.tokens)

    def take(self) -> Token:
        token, self.next = self.next, next(self.tokens, self.next)
        return token

    def expected(self, what: str) -> InputError:
        at = self.next.at
        if self.next.kind == "dots":
            return located(self.text, at, "dots cannot be filled in: write out what they stand for")
        found = "the end" if self.next.kind == "end" else repr(self.text[at])
        return located(self.text, at, f"expected {what}, found {found}")

    def formula(self, equation: bool) -> Parsed:
        root = self.sum()
        if self.next.kind == "=":
            sign, right = self.take(), self.sum()
            if (right.kind, right.value) != ("number", 0):
                if not equation:
                    raise located(self.text, sign.at, "expected one expression, not an equation")
                root = Node(
                    "sum", root.at, None, (root, Node("negative", right.at, None, (right,)))
                )
        if self.next.kind != "end":
            raise self.expected("an operator or the end")
        return Parsed(
            self.text, root, self.tokenizer.decimals, frozenset(self.tokenizer.increments)
        )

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
            terms.append(Node("negative", term.at, None, (term,)) if negative else term)
        return terms[0] if len(terms) == 1 else Node("sum", terms[0].at, None, tuple(terms))

    def skip_last_dots(self) -> None:
        error = self.expected("a term")
        self.take()
        if self.next.kind not in ("end", ")", "}"):
            raise error

    def product(self) -> Node:
        factors = [self.power()]
        while True:
            kind, last = self.next.kind, factors[-1]
            if kind in ("*", "/"):
                self.take()
                factor = self.signed()
                factors.append(
                    Node("inverse", factor.at, None, (factor,)) if kind == "/" else factor
                )
            elif kind not in _OPERANDS:
                break
            elif kind == "number" and last.kind != "name" and self.follows_a_digit():
                raise self.expected("an operator between two numbers")
            elif last.kind == "inverse" and self.is_doubtful(factors[-2]):
                raise located(self.text, self.next.at, "a/bc is ambiguous: add parentheses")
            else:
                touches = kind == "(" and not self.text[self.next.at - 1].isspace()
                factors.append(self.power())
                is_applied = touches and _is_applied(last, factors[-1])
                if is_applied and not self.tokenizer.is_scalar(last.value, factors[-1].value):
                    raise located(
                        self.text,
                        last.at,
                        f"the function {last.value} is not supported; "
                        f"for a product, write {last.value}*{factors[-1].value}",
                    )
        if len(factors) == 1:
            return factors[0]
        return Node("product", factors[0].at, None, tuple(factors))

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
        return Node("negative", node.at, None, (node,)) if negative else node

    def deeper(self, step: int) -> None:
        self.depth += step
        if self.depth > limits.NESTING:
            raise located(self.text, self.next.at, f"nesting may be at most {limits.NESTING} deep")

    def power(self) -> Node:
        node = self.operand()
        if self.next.kind == "^":
            self.take()
            self.deeper(1)
            node = Node("power", node.at, None, (node, self.signed()))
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
            return Node("product", at, None, (top, Node("inverse", bottom.at, None, (bottom,))))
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
        """Read ad_X Y as [X,Y], and ad_X^2 Y as [X,[X,Y]]."""
        name = function.value.removeprefix("ad_")
        if not names.is_name(name):
            raise located(self.text, function.at, "expected a generator in ad_X")
        times = Fraction(1)
        if self.next.kind == "^":
            self.take()
            power = self.operand()
            times = power.value if power.kind == "number" else Fraction(0)
            if times.denominator > 1 or not 1 <= times < limits.DEGREE:
                raise located(
                    self.text, power.at, f"expected a power from 1 to {limits.DEGREE - 1}"
                )
        entries = [Node(*self.tokenizer.name(name, function.at))] * int(times)
        return Node("bracket", function.at, None, (*entries, self.operand()))

    def call(self, function: Token) -> Node:
        """Read sin(t), sin t or sin^2(t), and refuse sin 2t."""
        power = None
        if self.next.kind == "^":
            self.take()
            power = self.operand()
            if power.kind != "number" or power.value < 1:
                raise located(self.text, power.at, "write the power after the argument")
        enclosed = self.next.kind in _CLOSERS
        node = Node("call", function.at, function.value, (self.operand(),))
        scalar_follows = self.next.kind == "name" and self.next.value[0].islower()
        goes_on = scalar_follows or self.next.kind in ("number", "^", "/")
        if goes_on and not enclosed:
            message = f"the argument of {function.value} is ambiguous: put it in parentheses"
            raise located(self.text, function.at, message)
        return node if power is None else Node("power", node.at, None, (node, power))

    def argument(self) -> Node:
        r"""Read an argument of a LaTeX command, which in ``\frac12`` is one digit."""
        if (
            self.next.kind == "number"
            and len(digits := self.next.value[1]) == 2
            and digits.isdigit()
        ):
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
