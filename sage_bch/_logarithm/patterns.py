"""The blocks that a product can reach, grouped so that those which are alike are computed once.

A block of a logarithm depends only on the product *restricted* to its letters, in which all
other letters are zero. A *pattern* is such a restriction with its letters renamed 0, 1, ... in
order. Renaming in order keeps the basis, so alphabets with one pattern have the same blocks.
Here and in ``blockwise``, a ``content`` is the sorted word of a block.

The logarithm of g exp(Z) g^-1 is g Z g^-1. Nearly all of its blocks vanish by cancellation, which
the patterns do not see, so such a *conjugate* is recognised and expanded as it stands.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import combinations
from typing import Any, NamedTuple, TypeAlias

from .._kernel.brackets import Terms, Word, bracket, collect, parted, word_bound
from .._kernel.grading import Degrees, degree_function
from .._kernel.numbers import dimension
from .._runtime.tasks import check
from .arithmetic import Arithmetic
from .product import is_odd, merged

NumberedTerm: TypeAlias = tuple[int, Word, int]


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
            for content in _reached(words, self.degrees, wanted)
            if len(set(content)) == letters and (len(content) % 2 or not odd)
        ]


def _generators(words: Iterable[Word], degrees: Degrees) -> list[tuple[int, Word]]:
    degree = degree_function(degrees)
    return sorted({(degree(word), tuple(sorted(word))) for word in words})


def _reached(words: Iterable[Word], degrees: Degrees, wanted: Sequence[int]) -> list[Word]:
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


def reached_terms(words: Iterable[Word], degrees: Degrees, prec: int) -> int:
    """Return roughly how many terms the blocks have that words reach, without listing them."""
    generators = _generators(words, degrees)
    linear = {content[0] for _, content in generators if len(content) == 1}
    needed = [n for n, content in generators if len(content) == 1 or not linear >= set(content)]
    letters = [degrees[a] for a in {a for _, content in generators for a in content}]
    return max(
        min(dimension(tuple(needed), n), dimension(tuple(letters), n))
        for n in range(prec // 2, prec + 1)
    )


def _alphabets(words: Iterable[Word], degrees: Degrees, prec: int) -> dict[Word, int]:
    """Return the sets of letters of products of words, each with its least degree."""
    least: dict[Word, int] = {(): 0}
    levels: list[list[Word]] = [[()], *([] for _ in range(prec))]
    for degree, content in _generators(words, degrees):
        letters = tuple(sorted(set(content)))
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


class _Restrictions:
    """The terms of a product, listed by letter, so that a restriction reads only its own.

    A term is the number of its factor, its word, and the number of its scalar.
    """

    def __init__(self, exponents: Sequence[Mapping[Word, Any]], letters: int) -> None:
        numbers: dict[Any, int] = {}
        self._linear: list[list[tuple[int, int]]] = [[] for _ in range(letters)]
        self._brackets: list[list[tuple[NumberedTerm, set[int]]]] = [[] for _ in range(letters)]
        for factor, exponent in enumerate(exponents):
            for word, c in exponent.items():
                number = numbers.setdefault(c, len(numbers))
                if len(word) == 1:
                    self._linear[word[0]].append((factor, number))
                else:
                    self._brackets[max(word)].append(((factor, word, number), set(word)))
        self._scalars = list(numbers)
        self._renamed = cache(lambda a, i: [(f, (i,), number) for f, number in self._linear[a]])

    def terms(self, alphabet: Word) -> tuple[NumberedTerm, ...]:
        """Return the terms in an alphabet, with their letters and factors numbered afresh."""
        terms: list[NumberedTerm] = []
        for i, a in enumerate(alphabet):
            terms += self._renamed(a, i)
            for (factor, word, number), letters in self._brackets[a]:
                if letters.issubset(alphabet):
                    terms.append((factor, tuple(map(alphabet.index, word)), number))
        terms.sort()
        renumbered, previous, count = [], -1, 0
        for factor, word, number in terms:
            if factor != previous:
                previous, count = factor, count + 1
            renumbered.append((count, word, number))
        return tuple(renumbered)

    def exponents(self, terms: Iterable[NumberedTerm]) -> list[Terms]:
        """Return the exponents that have these terms."""
        exponents: dict[int, Terms] = {}
        for factor, word, number in terms:
            exponents.setdefault(factor, {})[word] = self._scalars[number]
        return merged(exponents.values())


def patterns(exponents: Sequence[Mapping[Word, Any]], degrees: Degrees, prec: int) -> list[Pattern]:
    """Return the patterns of the alphabets that a product reaches up to degree ``prec``."""
    restrictions = _Restrictions(exponents, len(degrees))

    def restricted(alphabet: Word) -> tuple[tuple[NumberedTerm, ...], Degrees]:
        return restrictions.terms(alphabet), tuple(map(degrees.__getitem__, alphabet))

    # Among exponentials of letters, the patterns of its pairs settle that of an alphabet.
    is_linear = all(len(word) == 1 for exponent in exponents for word in exponent)
    numbers: dict[object, int] = {}
    of_pair = cache(lambda pair: numbers.setdefault(restricted(pair), len(numbers)))
    alike: dict[object, list[Word]] = defaultdict(list)
    for alphabet in _alphabets((word for e in exponents for word in e), degrees, prec):
        if is_linear and len(alphabet) > 2:
            alike[tuple(map(of_pair, combinations(alphabet, 2)))].append(alphabet)
        else:
            alike[restricted(alphabet)].append(alphabet)
    found = ((restricted(alphabets[0]), alphabets) for alphabets in alike.values())
    return [Pattern(restrictions.exponents(terms), own, same) for (terms, own), same in found]


def is_short_conjugate(
    exponents: Sequence[Mapping[Word, Any]], degrees: Degrees, prec: int
) -> bool:
    """Return whether a product is g exp(Z) g^-1, and its conjugate has few brackets."""
    pairs = zip(exponents[: len(exponents) // 2], reversed(exponents), strict=False)
    inverses = (first == {word: -c for word, c in last.items()} for first, last in pairs)
    if len(exponents) % 2 == 0 or not all(inverses):
        return False
    letters = tuple(degrees[a] for a in {a for terms in exponents for w in terms for a in w})
    terms = sum(dimension(letters, n) for n in range(prec + 1))
    return conjugate_size(exponents, degrees, prec) <= terms


def conjugate_size(exponents: Sequence[Mapping[Word, Any]], degrees: Degrees, prec: int) -> int:
    """Return a bound on the brackets in the logarithm of a conjugate, before any identity."""
    degree, middle = degree_function(degrees), len(exponents) // 2
    counts = [0] * (prec + 1)
    for word in exponents[middle]:
        counts[degree(word)] += 1
    for exponent in exponents[middle + 1 :]:
        steps = [(degree(word), word_bound(word)) for word in exponent]
        for n in range(prec + 1):
            counts[n] += sum(words * counts[n - d] for d, words in steps if d <= n)
    return sum(counts)


def log_of_conjugate(
    exponents: Sequence[Mapping[Word, Any]], degrees: Degrees, prec: int, arithmetic: Arithmetic
) -> Terms:
    """Return a conjugate in the basis, by exp(E) Z exp(-E) = Z + [E, Z] + [E, [E, Z]]/2 + ..."""
    degree, middle = degree_function(degrees), len(exponents) // 2
    total = dict(exponents[middle])
    for exponent in reversed(exponents[:middle]):
        parts, pairs, term = parted(exponent, degree), list(total.items()), total
        for k in range(1, prec):
            check()
            unit = arithmetic.rational(1, k)
            fitting = (
                bracket(part, {w: c * unit for w, c in term.items() if degree(w) + n <= prec})
                for n, part in parts.items()
            )
            term = collect(pair for terms in fitting for pair in terms.items())
            pairs += term.items()
        total = collect(pairs)
    return arithmetic.normal_form(total)
