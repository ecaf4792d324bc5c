"""Cuts a word into the names and the function that are written in it without spaces."""

import re
from collections.abc import Container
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

    def doubt(self, word: str, pieces: list[str], alone: Container[str]) -> str | None:
        """Return a warning if a word may be meant otherwise, beside those that stand ``alone``."""
        if len(pieces) > 1:
            small = re.search(r"[a-hj-z][a-z]+", "".join(p if len(p) == 1 else " " for p in pieces))
            is_a_name = small and (small[0] == "dt" or len(small[0]) > 2 or small[0] in alone)
            is_a_tail = re.fullmatch("[a-z]{2,}", pieces[-1]) and not self._is_usual(pieces[-1])
            if is_a_name or is_a_tail or (word.isupper() and "I" in pieces):
                return (
                    f"{word} is read as {'*'.join(pieces)}: write * between the factors, "
                    "or list a generator of that name in names="
                )
        elif not self._is_usual(word):
            for first, rest in ((word[:cut], word[cut:]) for cut in range(1, len(word))):
                is_factor = len(first) == 1 or first in names.GREEK_WORDS
                is_step = rest in alone and (rest == "t" or names.is_step(rest))
                both = rest in alone and (first in alone or first == "i")
                if both or (is_factor and is_step) or (first == "i" and self._is_usual(rest)):
                    return f"{word} is read as one name: write {first}*{rest} for a product"
        return None

    def _is_usual(self, word: str) -> bool:
        is_customary = word in names.GREEK_WORDS or names.is_step(word) or names.is_time(word)
        return is_customary or self.is_declared(word)


@lru_cache(maxsize=8)
def vocabulary(known: tuple[str, ...]) -> Vocabulary:
    """Return the vocabulary of some names, which thousands of texts may share."""
    return Vocabulary(known)
