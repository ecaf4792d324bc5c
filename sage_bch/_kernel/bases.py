"""The three bases, element by element: membership, listing, and the bracketing of a foliage.

The right-nested basis is the image of the Lyndon words under Chibrikov's bijection (``chibrikov``).
A word is in it if undoing the bijection gives a Lyndon word that maps back to it. A Lyndon or Hall
bracket is rebuilt from its foliage by Lazard elimination (``lazard``).
"""

import operator
from bisect import insort
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, lru_cache
from typing import Any

from .brackets import Tree, Word, least_word, mirror
from .chibrikov import basis_word

BASES = ("basis", "lyndon", "hall")
Rank = tuple[Any, ...]  # orders the elements of a basis: a Lyndon word, or a degree and two keys


def lyndon_words(letters: int, degree: int) -> Iterator[Word]:
    """Yield the Lyndon words of one degree in lexicographic order, by Duval's method."""
    word = [0] if degree > 0 and letters > 0 else []
    while word:
        if len(word) == degree:
            yield tuple(word)
        word = (word * (degree // len(word) + 1))[:degree]
        while word and word[-1] == letters - 1:
            word.pop()
        if word:
            word[-1] += 1


def last_necklace(counts: Sequence[int]) -> Word:
    """Return the greatest word of a content that is least among its rotations.

    No Lyndon word of that content comes after it. It is built by joining the least piece to the
    greatest, until one is left.
    """
    pieces: list[Word] = [(a,) for a in least_word(counts)]
    while len(pieces) > 1:
        insort(pieces, pieces.pop(0) + pieces.pop())
    return pieces[0]


def basis_words(letters: int, degree: int) -> list[Word]:
    """Return the right-nested basis of one degree, in lexicographic order."""
    last = letters - 1
    return sorted(basis_word(tuple(last - a for a in w)) for w in lyndon_words(letters, degree))


def _pieces(word: Word, head: Word) -> list[Word]:
    """Cut a word as Chibrikov does, given the part a v that starts its Lyndon word."""
    pieces, i = [], 0
    while i < len(word):
        start = i
        while i < len(word) and word[i] == head[(i - start) % len(head)]:
            i += 1
        i += 1
        pieces.append(word[start:i])
    return pieces


def _lyndon_candidate(word: Word) -> Word | None:
    """Undo ``basis_word``, with the smallest letter first. Any answer still needs checking."""
    a = word[-1]
    if a != min(word):
        return None
    marks = [i for i, letter in enumerate(word) if letter == a]
    if len(marks) == 1:
        return word[::-1]
    # Between the last two a's stand u and v reversed, and u ends where it first exceeds v.
    tail = word[marks[-2] + 1 : -1]
    cut = 1 + next((j for j, x in enumerate(tail) if x != tail[-1 - j]), len(tail) // 2)
    if cut > len(tail):
        return None
    head = (a, *tail[cut:][::-1])
    pieces = _pieces(word[: -len(head)], head)
    pieces[-1] = head + pieces[-1]
    if len(pieces) >= len(word):
        return None
    alphabet = sorted(set(pieces))
    rank = {piece: i for i, piece in enumerate(alphabet)}
    inner = _lyndon_candidate(tuple(rank[piece] for piece in pieces))
    return None if inner is None else tuple(x for i in inner for x in alphabet[i])


@lru_cache(maxsize=1 << 17)
def is_basis_word(word: Word) -> bool:
    """Return whether a right-nested bracket is in the basis, in time polynomial in its degree."""
    lyndon = _lyndon_candidate(tuple(-a for a in word))
    return (
        lyndon is not None
        and all(lyndon < lyndon[i:] for i in range(1, len(lyndon)))
        and basis_word(tuple(-a for a in lyndon)) == word
    )


def _eliminated(
    items: list[tuple[Rank, Tree]],
    join: Callable[[Rank, Rank], Rank],
    pick: Callable[[Iterable[Rank]], Rank],
) -> Tree:
    """Bracket the item that ``pick`` chooses onto its left neighbours, until one is left.

    An item is a bracket with a key that orders it, and ``join`` makes the key of a bracket.
    """
    while len(items) > 1:
        eliminated = pick(key for key, _ in items)
        merged: list[tuple[Rank, Tree]] = []
        for key, tree in items:
            if key == eliminated:
                left_key, left = merged.pop()
                merged.append((join(left_key, key), (left, tree)))
            else:
                merged.append((key, tree))
        items = merged
    return items[0][1]


def lyndon_tree(word: Word) -> Tree:
    """Return the standard bracketing of a Lyndon word."""
    return _eliminated([((a,), a) for a in word], operator.add, max)


def hall_tree(word: Word) -> Tree:
    """Return Sage's Hall bracket: the mirror image of the classical one with this foliage."""
    return mirror(_eliminated([((1, a), a) for a in word], lambda u, v: (u[0] + v[0], v, u), min))


def are_lyndon(trees: Iterable[Tree]) -> bool:
    """Return whether these are all standard bracketings of Lyndon words."""

    @cache
    def word(tree: Any) -> Word:  # which is empty for any other bracket
        if not isinstance(tree, tuple):
            return (tree,)
        u, v = word(tree[0]), word(tree[1])
        return u + v if () < u < v and (len(u) == 1 or word(tree[0][1]) >= v) else ()

    return all(map(word, trees))


def are_hall(trees: Iterable[Tree]) -> bool:
    """Return whether these are all brackets of Sage's Hall basis."""

    @cache
    def rank(tree: Tree) -> Rank:  # which is empty for any other bracket
        if not isinstance(tree, tuple):
            return 1, tree
        u, v = rank(tree[0]), rank(tree[1])
        return (u[0] + v[0], u, v) if () < u < v and (v[0] == 1 or v[1] <= u) else ()

    return all(map(rank, trees))
