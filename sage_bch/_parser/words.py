"""Cuts a word into the names and the function that are written in it without spaces."""

import re
from functools import lru_cache
from itertools import pairwise

from .._errors import InputError
from .._runtime import limits
from . import functions, names

_GREEK = "|".join(sorted(names.GREEK_WORDS, key=len, reverse=True))
_ONE_NAME = re.compile("[A-Z]?[a-z]*[0-9₀-₉]*(?:_.*)?")
_FACTOR_AND_FUNCTION = re.compile(
    rf"(.+?)({'|'.join(name for name in functions.KEYWORDS if len(name) > 2)})"
)
_PLAIN_FACTORS = re.compile(rf"(?:[^\W\d_]|{_GREEK})[0-9₀-₉]*|it|ih|.*[^a-z].*")


class Vocabulary:
    """The names that are declared. They are never cut up, or taken for functions."""

    def __init__(self, known: tuple[str, ...]) -> None:
        self.exact = {name: name for name in known}
        self.by_key = {names.key(name): name for name in known}

    def is_declared(self, word: str) -> bool:
        """Return whether a word is some spelling of a declared name."""
        return word in self.exact or names.key(word) in self.by_key

    def function_at_end(self, word: str) -> int | None:
        """Return where the function starts in a word such as Vcos, before a parenthesis."""
        if not (match := _FACTOR_AND_FUNCTION.fullmatch(word)):
            return None
        factor, function = match.groups()
        if factor.endswith("_"):
            return None
        is_clear = self.is_declared(factor) or _PLAIN_FACTORS.fullmatch(factor)
        if is_clear or function in ("exp", "sqrt"):
            return len(factor)
        raise InputError(f"{limits.shown(word)} is ambiguous: put * or a space before {function}")

    def factors(self, word: str) -> list[str]:
        """Cut tX, a1X, itH and αβ. Keep dt, Sx and H_kin whole, and refuse iHt as ambiguous."""
        if _ONE_NAME.fullmatch(word) and word not in ("it", "ih"):
            if word[0].isupper() and word[1:].isalpha() and self.is_declared(word[0]):
                return [word[0], *self.factors(word[1:])]
            return [word]
        inside = sorted((name for name in self.exact if name in word), key=len, reverse=True)
        stems = "|".join([*map(re.escape, inside), _GREEK, r"[^\W\d_]"])
        pieces = re.findall(rf"(?:{stems})(?:_?[0-9₀-₉]+|_[^\W\d_][a-z]*)*", word)
        if "".join(pieces) != word:
            return [word]
        for first, second in pairwise(pieces):
            if re.fullmatch("[A-Z][a-z]", first + second) and not self.is_declared(first):
                raise InputError(f"{word} is ambiguous: put * or a space between its factors")
        return pieces


@lru_cache(maxsize=8)
def vocabulary(known: tuple[str, ...]) -> Vocabulary:
    """Return the vocabulary of some names, which thousands of texts may share."""
    return Vocabulary(known)
