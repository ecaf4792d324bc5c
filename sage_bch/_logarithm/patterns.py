"""The blocks that a product can reach, grouped so that those which are alike are computed once.

A block of a logarithm depends only on the product *restricted* to its letters, in which all
other letters are zero. A *pattern* is such a restriction with its letters renamed 0, 1, ... in
order. Renaming in order keeps the basis, so alphabets with one pattern have the same blocks.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from .._kernel.brackets import Terms, Word
from .._kernel.grading import Degrees, degree_function, graded_dimension
from .product import is_odd, merged


class Pattern(NamedTuple):
    """A restricted product, the degrees of its letters, and the alphabets that have it."""

    exponents: list[Terms]
    degrees: Degrees
    alphabets: list[Word]

    def contents(self, wanted: Sequence[int]) -> list[Word]:
        """Return the blocks of the ``wanted`` degrees that have every letter and are reached."""
        words = (word for exponent in self.exponents for word in exponent)
        letters, odd = len(self.degrees), is_odd(self.exponents)
        return [
            content
            for content in reached(words, self.degrees, wanted)
            if len(set(content)) == letters and (len(content) % 2 or not odd)
        ]


def _generators(words: Iterable[Word], degrees: Degrees) -> list[tuple[int, Word]]:
    degree = degree_function(degrees)
    return sorted({(degree(word), tuple(sorted(word))) for word in words})


def reached(words: Iterable[Word], degrees: Degrees, wanted: Sequence[int]) -> list[Word]:
    """Return the sorted words of the blocks of the ``wanted`` degrees that products of words reach.

    Powers of one letter are left out, since they hold no bracket.
    """
    prec = max(wanted, default=0)
    levels: list[set[Word]] = [{()}, *(set() for _ in range(prec))]
    for degree, content in _generators(words, degrees):
        if degree <= prec and content not in levels[degree]:
            for n in range(degree, prec + 1):
                levels[n].update([tuple(sorted(c + content)) for c in levels[n - degree]])
    return [c for n in wanted for c in sorted(levels[n]) if len(c) == 1 or c[0] != c[-1]]


def least_size(words: Iterable[Word], degrees: Degrees, prec: int) -> int:
    """Return roughly how many terms the blocks have that words reach, without listing them."""
    generators = _generators(words, degrees)
    linear = {content[0] for _, content in generators if len(content) == 1}
    needed = [n for n, content in generators if len(content) == 1 or not linear >= set(content)]
    letters = [degrees[a] for a in {a for _, content in generators for a in content}]
    return max(
        min(graded_dimension(tuple(needed), n), graded_dimension(tuple(letters), n))
        for n in range(prec // 2, prec + 1)
    )


def _alphabets(words: Iterable[Word], degrees: Degrees, prec: int) -> dict[Word, int]:
    """Return the sets of letters of products of words, each with its least degree."""
    least: dict[Word, int] = {(): 0}
    levels: list[list[Word]] = [[()], *([] for _ in range(prec))]
    for degree, content in _generators(words, degrees):
        letters = tuple(Counter(content))
        if least.get(letters, prec + 1) <= degree:
            continue
        for n in range(prec, degree - 1, -1):
            for alphabet in levels[n - degree]:
                if not alphabet or alphabet[-1] < letters[0]:
                    union = alphabet + letters
                else:
                    union = tuple(sorted({*alphabet, *letters}))
                if least.get(union, n + 1) > n:
                    least[union] = n
                    levels[n].append(union)
    del least[()]
    return least


def patterns(exponents: Sequence[Mapping[Word, Any]], degrees: Degrees, prec: int) -> list[Pattern]:
    """Return the patterns of the alphabets that a product reaches up to degree ``prec``."""
    numbers: dict[Any, int] = {}  # of the distinct scalars
    linear: list[list[tuple[int, int]]] = [[] for _ in degrees]
    brackets: list[list[tuple[int, int, Word, set[int]]]] = [[] for _ in degrees]
    for factor, exponent in enumerate(exponents):
        for word, c in exponent.items():
            number = numbers.setdefault(c, len(numbers))
            if len(word) == 1:
                linear[word[0]].append((factor, number))
            else:
                brackets[max(word)].append((factor, number, word, set(word)))
    scalars, found = list(numbers), {}
    for alphabet in _alphabets((w for e in exponents for w in e), degrees, prec):
        terms = [(f, (i,), number) for i, a in enumerate(alphabet) for f, number in linear[a]]
        for a in alphabet:
            for factor, number, word, letters in brackets[a]:
                if letters.issubset(alphabet):
                    terms.append((factor, tuple(map(alphabet.index, word)), number))
        terms.sort()
        key: list[Any] = [degrees[a] for a in alphabet]
        previous = None
        for factor, word, number in terms:
            key += factor != previous, word, number
            previous = factor
        if (pattern := found.get(tuple(key))) is None:
            restricted: dict[int, Terms] = {}
            for factor, word, number in terms:
                restricted.setdefault(factor, {})[word] = scalars[number]
            pattern = Pattern(merged(restricted.values()), tuple(key[: len(alphabet)]), [])
            found[tuple(key)] = pattern
        pattern.alphabets.append(alphabet)
    return list(found.values())
