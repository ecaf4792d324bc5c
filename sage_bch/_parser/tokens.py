"""Cuts typed or pasted mathematics into tokens, hiding how plain text, Unicode and LaTeX differ."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from .._errors import InputError
from .._runtime import limits
from . import names

# Functions of scalars, which only Sage's symbolic ring evaluates.
ELEMENTARY = ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "arctan", "abs")
_FUNCTIONS = {f: f for f in (*ELEMENTARY, "sqrt", "cbrt")}
_FUNCTIONS |= {"ln": "log", "expm": "exp", "matrixexp": "exp", "cmt": "[", "commutator": "["}
_OPERATORS = {c: c for c in "+-*/^()[]{},="} | {"**": "^", "≡": "=", "⁄": "/", "∕": "/", "÷": "/"}
_OPERATORS |= dict.fromkeys("−–‐‑", "-") | dict.fromkeys(".·⋅∙•×∗∘@", "*")
_OPERATORS |= {r"\cdot": "*", r"\times": "*", r"\circ": "*", r"\equiv": "=", r"\{": "(", r"\}": ")"}
_OPERATORS |= {r"\lbrack": "[", r"\rbrack": "]", r"\sqrt": "root", "√": "root"}
_OPERATORS |= dict.fromkeys([r"\frac", r"\tfrac", r"\dfrac"], "frac")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_LETTER = r"[^\W\d_⁰¹²³⁴⁵⁶⁷⁸⁹¼-¾⅐-⅞₀-₉]"
_SUBSCRIPT = r"_\{\s*(?:\\(?:mathrm|text|mathit)\{\w+\}|\\?\w+)\s*\}"
_TOKEN = re.compile(
    r"(?P<skip>(?:[\s\u200b\u2062\ufeff&$~]+|\\[\\,;:! ()\[\]]|\\(?:begin|end)\{[a-z*]+\}|\{\}"
    r"|\\(?:left|right)\.|\\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle|nonumber)(?![A-Za-z])))"
    r"|(?P<number>(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?P<scale>(?:[eE]|\*\^)[-+−]?[0-9]+)?)"
    r"|(?P<raised>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)|(?P<vulgar>[¼-¾⅐-⅞])"
    r"|\\(?P<font>math(?:rm|it|bf|sf|cal)|operatorname|text|hat)\s*"
    r"(?:\{\s*(?P<styled>(?:\w|\\_)+)\s*\}|(?P<bare>[A-Za-z]))"
    rf"|(?P<command>\\(?:[A-Za-z]+|[{{}}]))|(?P<word>{_LETTER}(?:{_LETTER}|[0-9₀-₉]|_(?![{{\\]))*)"
    r"|(?P<other>\*\*|.)",
    re.DOTALL,
)
_INDEX = re.compile(rf"{_SUBSCRIPT}|_(?:[0-9]+|[A-Za-z])|[₀-₉]+")
_PLAIN = re.compile(r" *(?:(\[)|(\])|(,)|(\w+(?:_\{\w+\})?)|(.?))", re.DOTALL)
_GREEK = "|".join(sorted(names.GREEK_WORDS, key=len, reverse=True))


class Token(NamedTuple):
    """A number, name, function, plain bracket (``tree``), or operator, and where it starts."""

    kind: str
    at: int
    value: Any = None


def located(text: str, at: int, message: str) -> InputError:
    """Return an error that points at a place in the text."""
    start, line = text.rfind("\n", 0, at) + 1, text.count("\n", 0, at) + 1
    begin = max(start, at - 40)
    excerpt = text[begin : at + 30].split("\n")[0]
    excerpt = "".join(c if c.isprintable() else " " for c in excerpt)
    place = f"line {line}, " * ("\n" in text.strip()) + f"column {at - start + 1}"
    return InputError(f"{place}: {message}\n  {excerpt}\n  {' ' * (at - begin)}^")


def integer(digits: str) -> int:
    """Return the value of an integer literal within the limit on digits."""
    if len(digits) > limits.DIGITS:
        raise InputError(f"a number may have at most {limits.DIGITS:,} digits")
    return int(digits) if len(digits) < 600 else int(Decimal(digits))


def plain_bracket(text: str, at: int, leaves: Mapping[str, Any]) -> tuple[Any, int] | None:
    """Read a bracket of names alone, as pairs of ``leaves[name]``. Return it, and its end.

    This is the quick way through long series. It gives up on anything else.
    """
    stack: list[list[Any]] = []
    items: list[Any] = []
    degree, ready = 0, True  # for an entry
    for match in _PLAIN.finditer(text, at):
        kind = match.lastindex
        if kind == 4 and ready and stack:
            try:
                items.append(leaves[match[4]])
            except KeyError:
                return None
            degree, ready = degree + 1, False
        elif kind == 3 and not ready:
            ready = True
        elif kind == 1 and ready:
            stack.append(items)
            items = []
        elif kind == 2 and not ready and len(items) > 1:
            tree = items.pop()
            while items:
                tree = (items.pop(), tree)
            items = stack.pop()
            if not stack:
                return tree, match.end()
            items.append(tree)
        else:
            return None
        if degree > limits.DEGREE or len(stack) > limits.DEGREE:
            raise InputError(f"a bracket may have degree at most {limits.DEGREE}")
    return None


class Tokenizer:
    """The tokens of ``text``. The ``known`` names are never cut up or taken for keywords."""

    def __init__(self, text: str, known: Iterable[str] = ()) -> None:
        self.text = text
        self.decimals: list[Decimal] = []
        self._exact = {name: name for name in known}
        self._by_key = {names.key(name): name for name in self._exact}
        self._declared = dict(self._by_key)
        self._leaves = dict(self._exact)  # the words that have been seen to be one name

    def __iter__(self) -> Iterator[Token]:
        at, count, text = 0, 0, self.text
        while at < len(text):
            count += 1
            try:
                if count > limits.TOKENS:
                    raise InputError(f"a formula may have at most {limits.TOKENS:,} tokens")
                tokens, end = self._read(at)
            except InputError as error:
                raise located(text, at, str(error)) from None
            yield from tokens
            at = end
        yield Token("end", len(text.rstrip()))

    def _read(self, at: int) -> tuple[list[Token], int]:
        text = self.text
        if text[at] == "[" and (plain := plain_bracket(text, at, self._leaves)):
            return [Token("tree", at, plain[0])], plain[1]
        match = _TOKEN.match(text, at)
        assert match
        found, end = match[0], match.end()
        if match["skip"]:
            return [], end
        if match["number"]:
            if match["scale"] and self._is_declared(re.match(r"\w*", match["scale"])[0]):  # type: ignore[index]
                found, end = found[: -len(match["scale"])], match.start("scale")
            return [Token("number", at, (self._number(found), found))], end
        if match["raised"]:
            power = Fraction(integer(found.translate(_RAISED)))
            return [Token("^", at), Token("number", at, (power, ""))], end
        if match["vulgar"]:
            value = Fraction(unicodedata.numeric(found)).limit_denominator(10)
            return [Token("number", at, (value, ""))], end
        if found in _OPERATORS:
            return [Token(_OPERATORS[found], at)], end
        if found == "∛":
            return [Token("function", at, "cbrt")], end
        if match["other"]:
            raise InputError(f"unexpected character {found!r}")
        subscript = ""
        if index := _INDEX.match(text, end):
            subscript, end = re.sub(r"\\[a-z]+\{|[\\{}_\s]", "", index[0]), index.end()
            subscript = names.in_ascii(subscript)
            subscript = subscript if subscript.isdigit() else "_" + subscript
        if match["word"]:
            tokens = self._word(found, subscript, at, end)
            if len(tokens) == 1 and tokens[0].kind == "name" and not self._called(end):
                self._leaves[text[at:end]] = tokens[0].value
            return tokens, end
        if match["font"]:
            word = (match["styled"] or match["bare"]).replace("\\", "")
            word += "hat" * (match["font"] == "hat")
        else:
            word = re.sub("^var", "", found[1:])
            if word in _FUNCTIONS:
                return [Token("function", at, _FUNCTIONS[word])], end
            if word not in names.GREEK_WORDS and word != "e":
                raise InputError(f"unknown command {found[:30]}")
        return [self._single(word + subscript, at, end)], end

    def _number(self, literal: str) -> Fraction:
        if literal.isdigit():
            return Fraction(integer(literal))
        literal = literal.replace("−", "-").replace("*^", "e").lower()
        mantissa, _, scale = literal.partition("e")
        if len(scale) > 8 or len(mantissa) + abs(int(scale or 0)) > limits.DIGITS:
            raise InputError(f"a number may have at most {limits.DIGITS:,} digits")
        self.decimals.append(Decimal(literal))
        return Fraction(self.decimals[-1])

    def _is_declared(self, word: str) -> bool:
        return word in self._exact or names.key(word) in self._declared

    def _called(self, end: int) -> bool:
        return bool(re.match(r" ?(?:\\left|\\big)?[(\[{]", self.text[end : end + 8]))

    def _single(self, word: str, at: int, end: int) -> Token:
        if word.lower() in _FUNCTIONS and not self._is_declared(word):
            return Token("function", at, _FUNCTIONS[word.lower()])
        if word in ("exp", "sqrt") and self.text[end : end + 1] == "(":
            return Token("function", at, word)
        name = self._exact.get(word) or self._by_key.setdefault(
            names.key(word), names.in_ascii(word)
        )
        if not names.is_name(name):
            raise InputError(f"{limits.shown(word)} is not a name, or is too long for one")
        return Token("name", at, name)

    def _word(self, word: str, subscript: str, at: int, end: int) -> list[Token]:
        """Return one name, or the factors of a product that is written without spaces."""
        whole = word + subscript
        if (
            len(whole) > limits.NAME_LENGTH
            or self._is_declared(whole)
            or whole.lower() in _FUNCTIONS
        ):
            return [self._single(whole, at, end)]
        for tail in ("exp", "sqrt", "e"):
            follows = self.text.startswith("^", end) if tail == "e" else self._called(end)
            if follows and word.endswith(tail) and word != tail and not subscript:
                cut = len(word) - len(tail)
                if tail != "e" or not word[:cut].islower():
                    return [
                        *self._word(word[:cut], "", at, at + cut),
                        self._single(tail, at + cut, end),
                    ]
        pieces = self._pieces(word)
        starts = [at + len("".join(pieces[:i])) for i in range(len(pieces))]
        pieces[-1] += subscript
        return [
            self._single(piece, start, start) for piece, start in zip(pieces, starts, strict=True)
        ]

    def _pieces(self, word: str) -> list[str]:
        """Cut tX, a1X, itH and αβ. Keep dt, Sx and H_kin whole, and refuse iHt as ambiguous."""
        if re.fullmatch("[A-Z]?[a-z]*[0-9₀-₉]*(?:_.*)?", word) and word not in ("it", "ih"):
            declared = word[0].isupper() and word[1:].isalpha() and self._is_declared(word[0])
            return [word[0], *self._pieces(word[1:])] if declared else [word]
        known = [
            re.escape(name) for name in sorted(self._exact, key=len, reverse=True) if name in word
        ]
        stems = "|".join([*known, _GREEK, r"[^\W\d_]"])
        pieces = re.findall(rf"(?:{stems})(?:_?[0-9₀-₉]+|_[^\W\d_][a-z]*)*", word)
        if "".join(pieces) != word:
            return [word]
        for first, second in pairwise(pieces):
            if re.fullmatch("[A-Z][a-z]", first + second) and not self._is_declared(first):
                raise InputError(f"{word} is ambiguous: put * or a space between its factors")
        return pieces
