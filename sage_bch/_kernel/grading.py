"""Generators of any positive degrees: the degree of a word, and the blocks of one degree.

A word's degree is the sum of its letters' degrees. The basis is the same set of words whatever
the degrees are, since each block lies in one degree.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

from .brackets import Word

Degrees: TypeAlias = tuple[int, ...]  # one for each letter


def degree_function(degrees: Degrees | None) -> Callable[[Word], int]:
    """Return the function that gives the degree of a word. ``None`` means that all are 1."""
    if degrees is None or max(degrees) == 1:
        return len
    of_letter = degrees.__getitem__
    return lambda word: sum(map(of_letter, word))


def ordered(terms: Mapping[Word, Any], degrees: Degrees | None = None) -> list[tuple[Word, Any]]:
    """Return terms by degree, then by length, and then in lexicographic order."""
    words = sorted(sorted(terms), key=len)
    if (degree := degree_function(degrees)) is not len:
        words.sort(key=degree)
    return [(word, terms[word]) for word in words]


def contents(degrees: Degrees, degree: int) -> Iterator[Word]:
    """Yield the sorted word of each block of a degree that has non-zero brackets, in order.

    No dead end is entered, so the time is in proportion to the number of blocks.
    """
    sums = [1]  # bit n of sums[a] says whether the letters from a on have a word of degree n
    for d in reversed(degrees):
        reached = sums[-1]
        for _ in range(degree // d):
            reached |= reached << d
        sums.append(reached & ((2 << degree) - 1))
    sums.reverse()

    def extended(word: Word, first: int, rest: int) -> Iterator[Word]:
        for a in range(first, len(degrees)):
            if not sums[a] >> rest & 1:
                return
            if degrees[a] == rest and (not word or word[0] != a):
                yield (*word, a)
            elif degrees[a] < rest:
                yield from extended((*word, a), a, rest - degrees[a])

    return extended((), 0, degree)
