"""Cuts typed or pasted mathematics into tokens, hiding how plain text, Unicode and LaTeX differ."""

import re
import unicodedata
from collections.abc import Container, Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

from .._errors import InputError, warn_assumed
from .._runtime import limits
from . import functions, names, signs
from .literals import imaginary_unit, integer, read_number
from .words import vocabulary

_PLAIN = re.compile(r" *(?:(\[)|(\])|(,)|(\w+(?:_\{\w+\})?)|(.?))", re.DOTALL)
_OPENER = re.compile(r"(\s*)(?:\\left|\\[bB]igg?l?)?([(\[{])")
_INDEX = re.compile(r"\[([0-9]{1,9})\]")
_ALONE = re.compile(r"(?<![^\W\d])[^\W\d]\w*(?![\w^]|\s*(?:\\left)?[(\[])")
_STEP = re.compile(rf"(?:[a-df-hj-z]|{signs.SMALL_GREEK})[0-9]*")  # what Δ joins


class Token(NamedTuple):
    """A number, name, function, plain bracket (``tree``), or operator, and where it starts.

    The value of a number is a fraction and its text.
    """

    kind: str
    at: int
    value: Any = None


class Notes:
    """What the tree of a formula does not show."""

    def __init__(self, declared: Container[str]) -> None:
        self.declared = declared  # the names that were known before
        self.decimals: list[Decimal] = []  # with the digits that were typed
        self.increments: set[str] = set()  # names such as Delta_t that were typed as Δt
        self.assumed: dict[str, str] = {}  # a warning of each kind, which is empty once issued
        self.is_cut = False  # whether dots or a remainder were left out
        self.has_written = False  # whether a node keeps how it was written

    def warn(self) -> None:
        """Issue the warnings that are not yet issued."""
        for kind, message in self.assumed.items():
            if message:
                self.assumed[kind] = ""
                warn_assumed(message)


def located(text: str, at: int, message: str) -> InputError:
    """Return an error that points at a place in the text."""
    start = text.rfind("\n", 0, at) + 1
    begin = max(start, at - 40)
    excerpt = text[begin : at + 30].split("\n")[0]
    excerpt = "".join(c if c.isprintable() else " " for c in excerpt)
    place = f"column {at - start + 1}"
    if "\n" in text.strip():
        line = text.count("\n", 0, at) + 1
        place = f"line {line}, {place}"
    return InputError(f"{place}: {message}\n  {excerpt}\n  {' ' * (at - begin)}^")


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
        known = tuple(known)
        self.text = signs.in_plain_letters(text, known)
        self.words = vocabulary(known)
        self.notes = Notes(self.words.exact)
        self._by_key = dict(self.words.by_key)  # the first spelling of each name
        self._leaves = dict(self.words.exact)  # the words that have been seen to be one name

    def tokens(self, start: int, stop: int) -> Iterator[Token]:
        """Return the tokens of a part of the text, and then one of the kind ``end``."""
        tokens = self._scan(start, stop)
        if re.search("[Δ∆]|Delta", self.text) and not self.words.is_declared("Delta"):
            return iter(self._with_increments(list(tokens)))
        return tokens

    def _scan(self, at: int, stop: int) -> Iterator[Token]:
        count = 0
        while at < stop:
            count += 1
            try:
                if count > limits.TOKENS:
                    raise InputError(f"a formula may have at most {limits.TOKENS:,} tokens")
                tokens, end = self._read(at)
            except InputError as error:
                raise located(self.text, at, str(error)) from None
            yield from tokens
            at = end
        yield Token("end", len(self.text[:stop].rstrip()))

    def _with_increments(self, tokens: list[Token]) -> list[Token]:
        """Make one name of Δt, and of Δ t unless t is also a factor. In A(t + Δ t) it is none."""
        after_delta = {i + 1 for i, token in enumerate(tokens) if token.value == "Delta"}
        shapes = "".join({"number": "0"}.get(token.kind, token.kind[0]) for token in tokens)
        times = {match.start() for match in re.finditer(r"(?<=n\()n[-+)]", shapes)}
        alone = {t.value for i, t in enumerate(tokens) if i not in after_delta and i not in times}
        joined: list[Token] = []
        for i, token in enumerate(tokens):
            if i in after_delta and token.kind == "name" and _STEP.fullmatch(token.value):
                name, touches = f"Delta_{token.value}", token.at == joined[-1].at + 1
                separate = token.value in alone or self.words.is_declared(token.value)
                if touches or not separate or self.words.is_declared(name):
                    joined[-1] = joined[-1]._replace(value=name)
                    self.notes.increments.add(name)
                    continue
                if self.words.exact:  # or else Δ is a generator
                    self.notes.assumed["Δ"] = (
                        "Δ t is read as a product: write Δ*t, or Δt for a step"
                    )
            joined.append(token)
        return joined

    def _read(self, at: int) -> tuple[list[Token], int]:
        text = self.text
        if text[at] == "[" and (plain := plain_bracket(text, at, self._leaves)):
            return [Token("tree", at, plain[0])], plain[1]
        match = signs.TOKEN.match(text, at)
        assert match
        found, end = match[0], match.end()
        if match["layout"]:
            return [], end
        if match["number"]:
            number, end = read_number(text, at, self.words.is_declared, self.notes.assumed)
            if isinstance(number, Decimal):
                self.notes.decimals.append(number)
            tokens = [Token("number", at, (Fraction(number), text[at:end]))]
            if unit := imaginary_unit(text, end, self.words.is_declared):
                return [*tokens, Token("name", end, "I")], end + len(unit)
            return tokens, end
        if match["dots"]:
            return [Token("dots", at)], end
        if match["raised"]:
            power = Fraction(integer(found.translate(signs.RAISED)))
            return [Token("^", at), Token("number", at, (power, ""))], end
        if match["vulgar"]:
            value = Fraction(unicodedata.numeric(found)).limit_denominator(10)
            return [Token("number", at, (value, ""))], end
        if found in signs.OPERATORS:
            return [Token(signs.OPERATORS[found], at)], end
        if found == "∛":
            return [Token("function", at, "cbrt")], end
        if found == "∆":  # the increment sign, which looks like the letter
            return [self.name("Delta", at)], end
        if text.startswith("_{", at):
            raise InputError("a subscript cannot hold a formula: write t_n + h for t_{n+1}")
        if match["other"]:
            raise InputError(f"unexpected character {found!r}")
        return self._letters(match)

    def _letters(self, match: re.Match[str]) -> tuple[list[Token], int]:
        """Read a word or a command of LaTeX, with its subscript."""
        at = match.start()
        subscript, end = signs.subscript_at(self.text, match.end())
        index = _INDEX.match(self.text, end)  # as in a[1], unless this is Sqrt[2]
        if index and not subscript and not self._function(match[0], end):
            subscript, end = index[1], index.end()
        if match["word"]:
            tokens = self._word(match["word"], subscript, at, end)
            if len(tokens) == 1 and tokens[0].kind == "name" and not _OPENER.match(self.text, end):
                self._leaves[self.text[at:end]] = tokens[0].value
            return tokens, end
        if match["font"]:
            word = (match["styled"] or match["bare"]).replace("\\", "")
            word += signs.ACCENTS.get(match["font"], "")
            function = self._function(word + subscript, end)
            if not function and match["font"] == "operatorname" and self._is_called(word, end):
                raise _unsupported(word)
        else:
            word = re.sub("^var", "", match[0][1:])
            function = functions.called(word)
            if function and subscript:
                raise _unsupported(word + subscript)
            if not function and word not in signs.LETTERS:
                raise InputError(f"unknown command {match[0][:30]}")
            word = signs.LETTERS.get(word, word)
        if function:
            return [Token("function", at, function)], end
        return [self.name(word + subscript, at)], end

    def _is_called(self, word: str, end: int) -> bool:
        """Return whether a parenthesis follows, or a square bracket as in Mathematica."""
        opener = _OPENER.match(self.text, end)
        if not opener or self.words.is_declared(word):
            return False
        return opener[2] != "[" or (word[0].isupper() and len(word) > 1 and not opener[1])

    def _function(self, word: str, end: int) -> str | None:
        """Return the function that a word means here, if any."""
        if self.words.is_declared(word):
            return word if word in ("exp", "sqrt") and self.text.startswith("(", end) else None
        if word.startswith("ad_") and names.is_name(word[3:]):
            return word
        if word.lower() in functions.KEYWORDS:
            return functions.KEYWORDS[word.lower()]
        if not self._is_called(word, end):
            return None
        function, touches = functions.called(word), not self.text[end].isspace()
        if function and (touches or len(word) > 2):
            return function
        if (
            functions.is_refused(word, self.text[end : end + 3])
            and word not in self._standing_alone
        ):
            raise _unsupported(word)
        return None

    @cached_property
    def _standing_alone(self) -> frozenset[str]:
        return frozenset(_ALONE.findall(self.text))

    def name(self, word: str, at: int) -> Token:
        """Return a word as a name, in the spelling that was declared or came first."""
        name = self.words.exact.get(word)
        if name is None:
            name = self._by_key.setdefault(names.key(word), names.in_ascii(word))
        if not names.is_name(name):
            raise InputError(f"{limits.shown(word)} is not a name, or is too long for one")
        return Token("name", at, name)

    def _word(self, word: str, subscript: str, at: int, end: int) -> list[Token]:
        """Return a function, a name, or the factors of a product written without spaces."""
        subscripted = word + subscript
        if len(subscripted) > limits.NAME_LENGTH:
            return [self.name(subscripted, at)]
        if function := self._function(subscripted, end):
            return [Token("function", at, function)]
        if self.words.is_declared(subscripted):
            return [self.name(subscripted, at)]
        if not subscript and (cut := self._start_of_function(word, end)):
            factors = self._word(word[:cut], "", at, at + cut)
            return factors + self._word(word[cut:], "", at + cut, end)
        pieces = self.words.factors(word)
        may_be_cut = (
            not subscript and len(word) > 1 and word[-1].isalpha() and word not in self._leaves
        )
        if may_be_cut and (doubt := self.words.doubt(word, pieces, self._standing_alone)):
            self.notes.assumed.setdefault("word", doubt)
        starts = accumulate(map(len, pieces[:-1]), initial=at)
        pieces = [*pieces[:-1], pieces[-1] + subscript]
        return list(map(self.name, pieces, starts))

    def _start_of_function(self, word: str, end: int) -> int | None:
        """Return the length of the first factor in Vcos(t) or Xe^Y."""
        if self.text.startswith("^", end) and word.endswith("e") and not word[:-1].islower():
            return len(word) - 1
        return self.words.function_at_end(word) if _OPENER.match(self.text, end) else None


def _unsupported(function: str) -> InputError:
    return InputError(
        f"the function {function[:30]} is not supported; for a product, write {function[:30]}*(...)"
    )
