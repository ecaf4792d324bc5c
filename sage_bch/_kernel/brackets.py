"""Words and bracket trees as plain data, with coefficients in any commutative ring.

A *spelling* is a sum of right-nested brackets, each given by its word, that need not be in the
basis. The *foliage* of a bracket is the word of its letters from left to right.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias, TypeVar

from .._errors import InputError

Word: TypeAlias = tuple[int, ...]
Tree: TypeAlias = "int | tuple[Tree, Tree]"
Terms: TypeAlias = dict[Word, Any]  # of words, or of the right-nested brackets they stand for
K = TypeVar("K")
J = TypeVar("J")

MAX_TERMS = 20_000_000  # in one dictionary of words


def collect(pairs: Iterable[tuple[K, Any]]) -> dict[K, Any]:
    """Add up the coefficients of equal keys, and drop zeros."""
    total: dict[K, Any] = {}
    for key, c in pairs:
        total[key] = total[key] + c if key in total else c
    return {key: c for key, c in total.items() if c}


def increasing(spelling: Mapping[Word, Any]) -> Terms:
    """Return the same brackets with their last two letters in increasing order."""
    pairs: list[tuple[Word, Any]] = []
    for word, c in spelling.items():
        if len(word) < 2 or word[-2] < word[-1]:
            pairs.append((word, c))
        elif word[-2] > word[-1]:
            pairs.append(((*word[:-2], word[-1], word[-2]), -c))
    return collect(pairs)


def nested(word: Word) -> Tree:
    """Return the right-nested bracket of a word."""
    tree: Tree = word[-1]
    for letter in reversed(word[:-1]):
        tree = (letter, tree)
    return tree


def foliage(tree: Tree) -> Word:
    """Return the letters of a bracket from left to right."""
    letters, stack = [], [tree]
    while stack:
        top = stack.pop()
        if isinstance(top, tuple):
            stack += top[::-1]
        else:
            letters.append(top)
    return tuple(letters)


def mirror(tree: Tree) -> Tree:
    """Return the mirror image, which is the same bracket times (-1)^(degree - 1)."""
    return (mirror(tree[1]), mirror(tree[0])) if isinstance(tree, tuple) else tree


def nested_word(tree: Tree) -> Word | None:
    """Return the word of a right-nested bracket, and ``None`` for any other."""
    letters = []
    while isinstance(tree, tuple):
        left, tree = tree
        if isinstance(left, tuple):
            return None
        letters.append(left)
    return (*letters, tree)


def content(word: Word) -> tuple[Word, tuple[int, ...]]:
    """Return the distinct letters of a word, ascending, and how often each occurs."""
    counts = Counter(word)
    alphabet = tuple(sorted(counts))
    return alphabet, tuple(counts[a] for a in alphabet)


def parted(terms: Mapping[J, Any], part: Callable[[J], K]) -> dict[K, dict[J, Any]]:
    """Split terms by a function of their keys, such as the degree."""
    parts: dict[K, dict[J, Any]] = {}
    for key, c in terms.items():
        parts.setdefault(part(key), {})[key] = c
    return parts


def by_block(terms: Mapping[Word, Any]) -> dict[Word, Terms]:
    """Split terms by content. The key of a block is its sorted word."""
    return parted(terms, lambda word: tuple(sorted(word)))


def arrangements(first: Word) -> list[Word]:
    """Return the words of a block in lexicographic order, given the first."""
    words: list[tuple[Word, Word]] = [((), first)]
    for _ in first:
        words = [
            ((*head, a), rest[:i] + rest[i + 1 :])
            for head, rest in words
            for i, a in enumerate(rest)
            if i == 0 or rest[i - 1] != a
        ]
    return [head for head, _ in words]


def increasing_words(first: Word) -> list[Word]:
    """Return the words of a block whose last two letters increase, in lexicographic order."""
    return [w for w in arrangements(first) if len(w) < 2 or w[-2] < w[-1]]


def least_word(counts: Iterable[int]) -> Word:
    """Return the first word with ``counts[a]`` times the letter ``a``."""
    return tuple(a for a, k in enumerate(counts) for _ in range(k))


def require_terms(count: int) -> None:
    """Refuse to build a polynomial of more than ``MAX_TERMS`` terms."""
    if count > MAX_TERMS:
        raise InputError(f"this needs more than {MAX_TERMS:,} terms, which is the limit")


def word_bound(word: Word) -> int:
    """Return a bound on the number of words in the expansion of a right-nested bracket."""
    bound, run = 1, 0
    for i, letter in enumerate(word[:-1]):
        run += 1
        if word[i + 1] != letter or i == len(word) - 2:
            bound, run = bound * (run + 1), 0
    return bound


def expand(spelling: Mapping[Word, Any]) -> Terms:
    """Expand right-nested brackets into words, by [a, b] = ab - ba."""
    longest = max(map(len, spelling), default=0)
    if longest > 22:
        require_terms(max(map(word_bound, spelling)))
    terms = dict(spelling)
    for j in range(2, longest + 1):
        moved = [((*w[:-j], *w[1 - j :], w[-j]), -c) for w, c in terms.items() if len(w) >= j]
        require_terms(len(moved))
        terms = collect([*terms.items(), *moved])
    return terms


def bracket(left: Mapping[Word, Any], right: Mapping[Word, Any]) -> Terms:
    """Return a right-nested spelling of the bracket of two spellings.

    ad(P) is P with each letter replaced by its ad, so the shorter side is expanded into words,
    which become prefixes of the other.
    """
    pairs: list[tuple[Word, Any]] = []
    for outer, inner, sign in (left, right, 1), (right, left, -1):
        for degree in set(map(len, outer)):
            shortest = degree if sign > 0 else degree + 1  # equal degrees are taken once
            tails = [(v, d) for v, d in inner.items() if len(v) >= shortest]
            if tails:
                heads = expand({u: sign * c for u, c in outer.items() if len(u) == degree})
                require_terms(len(pairs) + len(heads) * len(tails))
                pairs += [(u + v, c * d) for u, c in heads.items() for v, d in tails]
    return collect(term for term in pairs if term[0][-1] != term[0][-2])


def spell(trees: Iterable[tuple[Tree, Any]]) -> Terms:
    """Return a right-nested spelling of a sum of brackets of any shape."""
    known: dict[Tree, Terms] = {}

    def one(tree: Tree) -> Terms:
        word = nested_word(tree)
        if word is not None:
            return {word: 1}
        assert isinstance(tree, tuple)
        for half in tree:
            if half not in known:
                known[half] = one(half)
        return bracket(known[tree[0]], known[tree[1]])

    return collect((word, k * c) for tree, c in trees for word, k in one(tree).items())


def _graded_product(left: dict[int, Terms], right: dict[int, Terms], prec: int) -> dict[int, Terms]:
    """Return the terms of each degree of a product, up to ``prec``."""

    def part(n: int) -> Terms:
        pairs = ((left[m].items(), right[n - m].items()) for m in left if n - m in right)
        return collect((u + v, c * d) for us, vs in pairs for u, c in us for v, d in vs)

    return {n: part(n) for n in sorted({m + n for m in left for n in right}) if n <= prec}


def power_series(
    terms: Mapping[Word, Any],
    coefficient: Callable[[int], Any],
    prec: int,
    degree: Callable[[Word], int] = len,
) -> Terms:
    """Return sum(coefficient(k) * p^k) up to degree ``prec``, for p with no constant term."""
    parts, total = parted(terms, degree), dict[int, Terms]()
    lowest = min(parts, default=prec + 1)
    for k in range(prec // lowest, -1, -1):
        total = _graded_product(parts, total, prec - k * lowest)
        require_terms(sum(map(len, total.values())) * 4)
        if constant := coefficient(k):
            total[0] = {(): constant}
    return {word: c for part in total.values() for word, c in part.items()}
