"""The three bases, element by element: membership, listing, and the bracketing of a foliage."""

from bisect import insort
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from typing import Any

from .brackets import Tree, Word, least_word, mirror
from .chibrikov import basis_word

BASES = ("basis", "lyndon", "hall")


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


def _eliminated(word: Word, key: Callable[[int], Any], join: Any, pick: Any) -> Tree:
    items: list[tuple[Any, Tree]] = [(key(a), a) for a in word]
    while len(items) > 1:
        z = pick(k for k, _ in items)
        merged: list[tuple[Any, Tree]] = []
        for is_z, group in groupby(items, lambda item, z=z: item[0] == z):  # type: ignore[misc]
            for k, tree in group:
                if is_z:
                    merged[-1] = join(merged[-1][0], k), (merged[-1][1], tree)
                else:
                    merged.append((k, tree))
        items = merged
    return items[0][1]


def lyndon_tree(word: Word) -> Tree:
    """Return the standard bracketing of a Lyndon word."""
    return _eliminated(word, lambda a: (a,), tuple.__add__, max)


def hall_tree(word: Word) -> Tree:
    """Return Sage's Hall bracket: the mirror image of the classical one with this foliage."""
    return mirror(_eliminated(word, lambda a: (1, a), lambda u, v: (u[0] + v[0], v, u), min))


def _all_admitted(trees: Iterable[Tree], letter: Callable[[int], Any], join: Any) -> bool:
    """Return whether ``join`` gives each bracket a key, from those of its halves and quarters."""
    keys: dict[Tree, Any] = {}

    def key(tree: Tree) -> Any:
        if not isinstance(tree, tuple):
            return letter(tree), None, None
        if (found := keys.get(tree)) is None:
            u, v = key(tree[0]), key(tree[1])
            found = keys[tree] = u and v and join(u, v) and (join(u, v), u[0], v[0])
        return found

    return all(map(key, trees))


def are_lyndon(trees: Iterable[Tree]) -> bool:
    """Return whether these are all standard bracketings of Lyndon words."""

    def join(u: Any, v: Any) -> Any:
        return u[0] < v[0] and (u[2] is None or u[2] >= v[0]) and u[0] + v[0]

    return _all_admitted(trees, lambda a: (a,), join)


def are_hall(trees: Iterable[Tree]) -> bool:
    """Return whether these are all brackets of Sage's Hall basis."""

    def join(u: Any, v: Any) -> Any:
        return u[0] < v[0] and (v[1] is None or v[1] <= u[0]) and (u[0][0] + v[0][0], u[0], v[0])

    return _all_admitted(trees, lambda a: (1, a), join)
