"""Cuts typed or pasted mathematics into tokens, hiding how plain text, Unicode and LaTeX differ."""

import re
import unicodedata
from collections.abc import Container, Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from .._errors import InputError, warn_assumed
from .._runtime import limits
from . import functions, literals, names

# In a plain bracket: 1 opens, 2 closes, 3 is a comma, 4 a name, and 5 anything else.
_PLAIN = re.compile(r" *(?:(\[)|(\])|(,)|(\w+(?:_\{\w+\})?)|(.?))", re.DOTALL)
_OPENER = re.compile(r"(\s*)(?:\\left|\\[bB]igg?l?)?([(\[{])")
_NO_ARGUMENT = re.compile(r"\s*(?:[-+*/)\]},]|\Z)")
_INDEX = re.compile(r"\[([0-9]{1,9})\]")
_ALONE = re.compile(r"(?<![^\W\d])[^\W\d]\w*(?![\w^]|\}?\s*(?:\\left)?[(\[])")  # and not called
_AFTER_DELTA = re.compile(rf"(?:[a-df-hj-z]|{literals.SMALL_GREEK})[0-9]*")  # not e or i
_GREEK = "|".join(sorted(names.GREEK_WORDS, key=len, reverse=True))
_ONE_NAME = re.compile("[A-Z]?[a-z]*[0-9₀-₉]*(?:_.*)?")
_LONG_KEYWORD = "|".join(name for name in functions.KEYWORDS if len(name) > 2)
_PLAIN_FACTORS = re.compile(rf"(?:[^\W\d_]|{_GREEK})[0-9₀-₉]*|it|ih|.*[^a-z].*")  # no word's start

# What is said of each kind of text that has two readings.
WARNINGS = {
    "drive": "{} is read as a product: write * to say so. Only a ProductFormula takes a drive",
    "function": "{} is read as a product: write * to say so, or a symbol for a function's value",
    "division": "{} is read from left to right: write * to say so, or enclose the divisor",
    "argument": "{} is read as one factor: put the function's argument in parentheses",
    "number": "{} is read as one number: write * after its first factor for a product",
    "letter": "{} is read with {} as a name: write * before it to say so, or e for an exponent",
    "word": "{} is read as one name: write {}*{} for a product",
    "factors": "{} is read as {}: write * to say so, or list a generator of that name in names=",
    "Delta": "Δ t is read as a product: write Δ*t to say so, or Δt for a step",
    "generator": "{} is taken for a generator: give names= to say so, or leave out a constant",
    "scalar": "{} is taken for a scalar: list the generators in names=, with or without it",
    "cancels": "{} is taken for a scalar, and cancels: if it is an operator, list it in names=",
    "constant": "{0} is taken for a scalar: write {0}*1 to say so, or list it in names=",
    "e": "e is read as Euler's number: write exp(1) to say so, or give a symbol another name",
    "I": "I is read as the imaginary unit: write i to say so, or 1 for the identity",
    "cut": "the terms that dots or O(...) stand for are taken to be 0: write them, or drop that",
}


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
        self.is_cut = False  # whether dots or a remainder were left out
        self.has_written = False  # whether a node keeps how it was written
        self._warnings: dict[str, str] = {}  # one of each kind, which is empty once it is issued

    def note(self, kind: str, *pieces: str) -> None:
        """Keep one of the ``WARNINGS``, unless this text has had that one."""
        self._warnings.setdefault(kind, WARNINGS[kind].format(*pieces))

    def warn(self) -> None:
        """Issue the warnings that are not yet issued."""
        for kind, message in self._warnings.items():
            if message:
                self._warnings[kind] = ""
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
    most, degree, ready = limits.DEGREE, 0, True  # ready for an entry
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
        if degree > most or len(stack) > most:
            raise InputError(f"a bracket may have degree at most {limits.DEGREE}")
    return None


@lru_cache(maxsize=8)  # thousands of texts may share their names
def _tables(known: tuple[str, ...]) -> tuple[dict[str, str], dict[str, str]]:
    """Return some names by their exact spelling, and by their ``key``."""
    return {name: name for name in known}, {names.key(name): name for name in known}


class Tokenizer:
    """The tokens of ``text``. The ``known`` names are never cut up or taken for keywords."""

    def __init__(self, text: str, known: Iterable[str] = ()) -> None:
        if len(text) > limits.FILE_BYTES:
            raise InputError(f"a formula may have at most {limits.FILE_BYTES:,} characters")
        if len(text) > limits.TOKENS // 2 and 2 * sum(map(text.count, "+-−*/({")) > limits.TOKENS:
            raise InputError(f"a formula may have at most {limits.TOKENS // 2:,} operators")
        known = tuple(known)
        self.text = literals.normalized(text, known)
        self._exact, self._declared = _tables(known)
        self.notes = Notes(self._exact)
        self._by_key = dict(self._declared)  # the first spelling of each name
        self._leaves = dict(self._exact)  # the words that have been seen to be one name

    def is_declared(self, word: str) -> bool:
        """Return whether a word is some spelling of a ``known`` name."""
        return word in self._exact or names.key(word) in self._declared

    def tokens(self, start: int, stop: int) -> Iterator[Token]:
        """Return the tokens of a part of the text, and then one of the kind ``end``."""
        tokens = self._scan(start, stop)
        if re.search("[Δ∆]|Delta", self.text) and not self.is_declared("Delta"):
            return iter(self._with_increments(list(tokens)))
        return tokens

    def _scan(self, at: int, stop: int) -> Iterator[Token]:
        for _ in range(limits.TOKENS + 1):
            if at >= stop:
                break
            try:
                tokens, at = self._read(at)
            except InputError as error:
                raise located(self.text, at, str(error)) from None
            yield from tokens
            at += self.text.startswith(" ", at)  # which is far quicker than to read the space
        else:
            raise located(self.text, at, f"a formula may have at most {limits.TOKENS:,} tokens")
        yield Token("end", len(self.text[:stop].rstrip()))

    def _with_increments(self, tokens: list[Token]) -> list[Token]:
        """Make one name of Δt, and of Δ t unless t is also a factor. In A(t + Δ t) it is none."""
        after_delta = {i + 1 for i, token in enumerate(tokens) if token.value == "Delta"}
        kinds = [token.kind for token in tokens]
        starts = [["name", "(", "name", sign] for sign in "+-)"]  # of A(t + ...) and of A(t)
        times = {i + 2 for i in range(len(tokens)) if kinds[i : i + 4] in starts}
        alone = {t.value for i, t in enumerate(tokens) if i not in after_delta and i not in times}
        joined: list[Token] = []
        for i, token in enumerate(tokens):
            if i in after_delta and token.kind == "name" and _AFTER_DELTA.fullmatch(token.value):
                name, touches = f"Delta_{token.value}", token.at == joined[-1].at + 1
                separate = token.value in alone or self.is_declared(token.value)
                if touches or not separate or self.is_declared(name):
                    joined[-1] = joined[-1]._replace(value=name)
                    self.notes.increments.add(name)
                    continue
                if self._exact:  # or else Δ is a generator
                    self.notes.note("Delta")
            joined.append(token)
        return joined

    def _read(self, at: int) -> tuple[list[Token], int]:
        text = self.text
        if text[at] == "[" and (plain := plain_bracket(text, at, self._leaves)):
            return [Token("tree", at, plain[0])], plain[1]
        match = literals.TOKEN.match(text, at)
        assert match
        found, end = match[0], match.end()
        if found in literals.OPERATORS:
            return [Token(literals.OPERATORS[found], at)], end
        if match["layout"]:
            return [], end
        if match["number"]:
            return self._number(at)
        if match["dots"]:
            return [Token("dots", at)], end
        if match["raised"]:
            power = Fraction(literals.integer(found.translate(literals.RAISED)))
            return [Token("^", at), Token("number", at, (power, ""))], end
        if match["vulgar"]:
            value = Fraction(unicodedata.numeric(found)).limit_denominator(10)
            return [Token("number", at, (value, ""))], end
        if found == "∆":  # the increment sign, which looks like the letter
            return [self.name("Delta", at)], end
        if text.startswith("_{", at):
            raise InputError("a subscript cannot hold a formula: write t_n + h for t_{n+1}")
        if match["other"]:
            raise InputError(f"unexpected character {found!r}")
        return self._letters(match)

    def _number(self, at: int) -> tuple[list[Token], int]:
        number, end = literals.read_number(self.text, at, self.is_declared, self.notes.note)
        if isinstance(number, Decimal):
            self.notes.decimals.append(number)
            number = Fraction(number)
        token = Token("number", at, (number, self.text[at:end]))
        unit = literals.UNIT.match(self.text, end)
        if unit and not self.is_declared(unit[0]) and literals.is_a_program(self.text):
            return [token, Token("name", end, "I")], unit.end()
        return [token], end

    def _letters(self, match: re.Match[str]) -> tuple[list[Token], int]:
        """Read a word or a command of LaTeX, with its subscript."""
        at = match.start()
        subscript, end = literals.subscript_at(self.text, match.end())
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
            word += literals.ACCENTS.get(match["font"], "")
            function = self._function(word + subscript, end)
            if not function and match["font"] == "operatorname" and self._is_called(word, end):
                raise _unsupported(word)
        else:
            word = re.sub("^var", "", match[0][1:])
            function = functions.called(word)
            if function and subscript:
                raise _unsupported(word + subscript)
            if not function and word not in literals.LETTERS:
                raise InputError(f"unknown command {match[0][:30]}")
            word = literals.LETTERS.get(word, word)
        if function:
            return [Token("function", at, function)], end
        return [self.name(word + subscript, at)], end

    def _is_called(self, word: str, end: int) -> bool:
        """Return whether a parenthesis follows, or a square bracket as in Mathematica."""
        opener = _OPENER.match(self.text, end)
        if not opener or self.is_declared(word):
            return False
        return opener[2] != "[" or (word[0].isupper() and len(word) > 1 and not opener[1])

    def _function(self, word: str, end: int) -> str | None:
        """Return the function that a word means here, if any."""
        if self.is_declared(word):
            return word if word in ("exp", "sqrt") and self.text.startswith("(", end) else None
        if word.startswith("ad_") and names.is_name(word[3:]):
            return word
        if word.lower() in functions.KEYWORDS:
            is_name = word.lower() in functions.RARE and _NO_ARGUMENT.match(self.text, end)
            return None if is_name else functions.KEYWORDS[word.lower()]
        if not self._is_called(word, end):
            return None
        function, after = functions.called(word), self.text[end : end + 20]
        if function and (len(word) > 2 or not after[0].isspace()):
            return function
        if functions.is_refused(word, after) and word not in self._standing_alone:
            raise _unsupported(word)
        return None

    @cached_property
    def _standing_alone(self) -> frozenset[str]:
        return frozenset(_ALONE.findall(self.text))

    def name(self, word: str, at: int) -> Token:
        """Return a word as a name, in the spelling that was declared or came first."""
        name = self._exact.get(word)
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
        if self.is_declared(subscripted):
            return [self.name(subscripted, at)]
        if not subscript and (cut := self._start_of_function(word, end)):
            factors = self._word(word[:cut], "", at, at + cut)
            return factors + self._word(word[cut:], "", at + cut, end)
        pieces = self._factors(word)
        if not subscript and len(word) > 1 and word[-1].isalpha() and word not in self._leaves:
            self._note_word(word, pieces)
        starts = accumulate(map(len, pieces[:-1]), initial=at)
        pieces[-1] += subscript
        return list(map(self.name, pieces, starts))

    def _factors(self, word: str) -> list[str]:
        """Cut tX, a1X, itH and αβ. Keep dt, Sx and H_kin whole, and refuse iHt as ambiguous."""
        if _ONE_NAME.fullmatch(word) and word not in ("it", "ih"):
            if word[0].isupper() and word[1:].isalpha() and self.is_declared(word[0]):
                return [word[0], *self._factors(word[1:])]
            return [word]
        inside = sorted((name for name in self._exact if name in word), key=len, reverse=True)
        stems = "|".join([*map(re.escape, inside), _GREEK, r"[^\W\d_]"])
        pieces = re.findall(rf"(?:{stems})(?:_?[0-9₀-₉]+|_[^\W\d_][a-z]*)*", word)
        if "".join(pieces) != word:
            return [word]
        for first, second in pairwise(pieces):
            if re.fullmatch("[A-Z][a-z]", first + second) and not self.is_declared(first):
                raise InputError(f"{word} is ambiguous: put * or a space between its factors")
        return pieces

    def _note_word(self, word: str, pieces: list[str]) -> None:
        """Note a word that is cut but looks like a name, as dtH, or is not but might be, as ah."""

        def is_usual(word: str) -> bool:
            return names.is_customary(word) or self.is_declared(word)

        alone = self._standing_alone
        if len(pieces) > 1:
            letters = "".join(piece if len(piece) == 1 else " " for piece in pieces)
            run = re.search(r"[a-hj-z][a-z]+", letters)  # such as the dt of dtH, or the eps of epsV
            is_a_name = run and (run[0] == "dt" or len(run[0]) > 2 or run[0] in alone)
            is_a_tail = re.fullmatch("[a-z]{2,}", pieces[-1]) and not is_usual(pieces[-1])
            if is_a_name or is_a_tail or (word.isupper() and "I" in pieces):  # or a Pauli string
                self.notes.note("factors", word, "*".join(pieces))
        elif not is_usual(word):
            for first, rest in ((word[:cut], word[cut:]) for cut in range(1, len(word))):
                is_factor = len(first) == 1 or first in names.GREEK_WORDS
                has_step = is_factor and (rest == "t" or names.is_step(rest))
                is_product = rest in alone and (has_step or first in alone or first == "i")
                if is_product or (first == "i" and is_usual(rest)):
                    self.notes.note("word", word, first, rest)

    def _start_of_function(self, word: str, end: int) -> int | None:
        """Return the length of the first factor in Vcos(t) or Xe^Y."""
        if self.text.startswith("^", end) and word.endswith("e") and not word[:-1].islower():
            return len(word) - 1
        match = _OPENER.match(self.text, end) and re.fullmatch(rf"(.+?)({_LONG_KEYWORD})", word)
        if not match or match[1].endswith("_"):
            return None
        factor, function = match.groups()
        is_clear = self.is_declared(factor) or _PLAIN_FACTORS.fullmatch(factor)
        if is_clear or function in ("exp", "sqrt"):
            return len(factor)
        raise InputError(f"{limits.shown(word)} is ambiguous: put * or a space before {function}")


def _unsupported(word: str) -> InputError:
    return InputError(f"the function {word[:30]} is not supported; for a product, write * after it")
