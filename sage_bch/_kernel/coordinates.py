"""Exact changes of basis for integer polynomials, each certified by a bound.

Every change goes through the dense array of a block's words. Brackets are expanded into it
(``expansion``, ``trees``). Lazard elimination (``lazard``) gives the Lyndon or Hall coordinates,
and an iteration (``solve``) the right-nested ones.
"""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from math import comb, factorial, lcm
from typing import TypeVar

from .._runtime import memory
from . import lazard
from .bases import hall_tree, is_basis_word, last_necklace, lyndon_tree
from .brackets import (
    Terms,
    Tree,
    Word,
    by_block,
    collect,
    content,
    foliage,
    increasing,
    nested,
    spell,
)
from .expansion import Expander
from .lattice import Block, decoded, encoded, integers
from .numbers import dimension, limbs_for, multinomial
from .solve import Solver
from .trees import TreeExpander

MAX_BLOCK = 2**32 - 1  # ranks of words are held in 32 bits
_CACHED_WORDS = 25_000  # solvers of blocks up to this size are kept
K = TypeVar("K")
J = TypeVar("J")
Coordinates = tuple[Word, bytes, bytearray]  # an alphabet, foliages in it, and their values


@lru_cache(maxsize=1024)
def sub_words(content: tuple[int, ...]) -> int:
    """Return the number of words in all sub-contents."""
    by_length = [1]
    for count in content:
        longer = [0] * (len(by_length) + count)
        for length, words in enumerate(by_length):
            for k in range(count + 1):
                longer[length + k] += words * comb(length + k, k)
        by_length = longer
    return sum(by_length)


def block_bytes(
    content: Sequence[int], limbs: int, basis: str, general: bool = False, factorwise: bool = False
) -> int:
    """Return the bytes that the conversion of one block takes.

    The constants, here and below, are measured by ``tests/benchmarks/growth.py``.
    ``general`` says that its words are first computed from a product of exponentials, and
    ``factorwise`` that the product is not multiplied out for that.
    """
    words, cell = multinomial(content), 8 * limbs
    # The exact count is slow only where nothing could fit anyway.
    shorter = sub_words(tuple(content)) if words < 2**64 else words * 2**64
    results = 2 * words + 2 * words * cell // sum(content)
    if basis == "basis":
        converting = 14 * shorter + words * (25 + cell)
    elif basis == "hall":
        converting = words * cell * 2 // 3
    else:
        converting = words * cell // 3
    multiplying = 0
    if general and factorwise:
        multiplying = shorter * cell * (2 if basis == "lyndon" else 3) // 2
    elif general:
        multiplying = shorter * (4 * cell + 8)
    size = max(converting + results, multiplying)
    return size if words <= MAX_BLOCK else max(size, memory.available() + 1)


def table_bytes(letters: int, degree: int, limbs: int) -> int:
    """Return the bytes of a basis up to ``degree``, its residues, and a series over it."""
    rows = sum(
        dimension(letters, n) * (16 + 8 * (degree - n + 1) + 8 * limbs)
        for n in range(1, degree + 1)
    )
    return rows + dimension(letters, degree) * (degree + 8 * limbs) // 2


def layout(alphabet: Word, counts: tuple[int, ...], basis: str) -> tuple[Word, Block]:
    """Order the letters of a block so that the first to be eliminated comes last."""
    if basis == "hall":
        return alphabet[::-1], Block(counts[::-1])
    if basis == "lyndon":
        return alphabet, Block(counts, bytes(last_necklace(counts)))
    return alphabet, Block(counts)


def converter(block: Block, basis: str) -> Callable[[bytearray, int], tuple[bytes, bytearray]]:
    """Return the map from a Lie polynomial's readable words, and limbs, to foliages and values."""
    if basis == "basis":
        engine = Solver(block)
        return lambda cells, limbs: (engine.basis, engine.solve(cells, limbs))
    order = lazard.Order.HALL if basis == "hall" else lazard.Order.LYNDON
    return lambda cells, limbs: lazard.eliminate(block, cells, limbs, order)


_small_solver = lru_cache(maxsize=256)(lambda counts: Solver(Block(counts)))


def solver(counts: tuple[int, ...]) -> Solver:
    """Return the solver of a content."""
    require_block(counts, 1, "basis")
    return _small_solver(counts) if multinomial(counts) <= _CACHED_WORDS else Solver(Block(counts))


def require_block(counts: tuple[int, ...], limbs: int, basis: str, general: bool = False) -> None:
    """Refuse a block that does not fit in memory."""
    if sum(counts) > 9 or limbs > 100:
        what = f"the multidegree {counts}" if len(counts) < 13 else f"degree {sum(counts)}"
        memory.require(block_bytes(counts, limbs, basis, general), what)


def _elimination_limbs(degree: int, k: int, size: int) -> int:
    """Return a width for eliminating first a letter that occurs ``k`` times.

    The sizes of the words add up to at most ``size``, and eliminating k copies of a letter among
    p others multiplies that sum by at most p^k.
    """
    return limbs_for((size * (degree - k) ** k * factorial(degree - k - 1)).bit_length())


def certified(
    run: Callable[[int], Coordinates], counts: tuple[int, ...], basis: str, size: int
) -> dict[Word, int]:
    """Return what ``run(limbs)`` computes, where the words' sizes add up to at most ``size``.

    Lyndon and Hall coordinates are bounded in advance. A right-nested answer expands to the
    given words modulo 2^(64 limbs), and so exactly if both sides are small enough.
    """
    n = sum(counts)
    if basis != "basis":
        limbs = _elimination_limbs(n, counts[0] if basis == "hall" else counts[-1], size)
        require_block(counts, limbs, basis)
        return decoded(*run(limbs), limbs)
    limbs = limbs_for(size.bit_length() + 2)
    while True:
        require_block(counts, limbs, basis)
        answer = decoded(*run(limbs), limbs)
        expanded = sum(map(abs, answer.values())) << n - 1
        if limbs_for((size + expanded).bit_length()) <= limbs:
            return answer
        limbs += (limbs + 1) // 2


def _block(terms: Mapping[Word, int], basis: str, brackets: bool) -> dict[Word, int]:
    """Convert a Lie polynomial of one content, given in right-nested ``brackets`` or in words."""
    alphabet, counts = content(next(iter(terms)))
    if len(alphabet) == 1:
        return dict(terms) if counts == (1,) else {}
    require_block(counts, 1, basis)
    letters, block = layout(alphabet, counts, basis)
    pairs = encoded(letters, terms)
    engine = solver(counts) if basis == "basis" else None

    def run(limbs: int) -> Coordinates:
        if brackets:
            cells = (engine or Expander(block)).words(pairs, limbs)
        else:
            cells = block.cells(pairs, limbs)
        if engine:
            return letters, engine.basis, engine.solve(cells, limbs)
        return letters, *converter(block, basis)(cells, limbs)

    size = sum(map(abs, terms.values()))
    if brackets:
        size <<= block.degree - 1
    return certified(run, counts, basis, size)


def lyndon_vector(engine: Solver, spelling: Mapping[Word, int]) -> list[int]:
    """Return coordinates of brackets in the letters of a block. They cost one round of a solve."""
    block = engine.block
    size = sum(map(abs, spelling.values())) << block.degree - 1
    limbs = _elimination_limbs(block.degree, block.content[-1], size)
    words = engine.words([(bytes(word), c) for word, c in spelling.items()], limbs)
    return integers(engine.solve(words, limbs, lyndon=True), limbs)


def _split_basis(spelling: Mapping[Word, int]) -> tuple[Terms, Terms]:
    """Return the terms that are in the basis, up to the order of the last pair, and the rest."""
    kept: Terms = {}
    rest: Terms = {}
    for word, c in increasing(spelling).items():
        if is_basis_word(word):
            kept[word] = c
        else:
            rest[word] = c
    return kept, rest


def _normal_block(terms: dict[Word, int]) -> dict[Word, int]:
    """Rewrite brackets of one content. A common prefix a^k need not enlarge the block."""
    some = next(iter(terms))
    first = min(some)
    shared = min(next(i for i, a in enumerate(w) if a != first) for w in terms)
    if shared and len(some) > 12:
        inner = normal_form({w[shared:]: c for w, c in terms.items()})
        kept, rest = _split_basis({some[:shared] + w: c for w, c in inner.items()})
        if not rest:
            return kept
    return _block(terms, "basis", brackets=True)


def normal_form(spelling: Mapping[Word, int]) -> dict[Word, int]:
    """Return the coordinates of right-nested brackets in the right-nested basis.

    EXAMPLES::

        sage: from sage_bch._kernel.coordinates import normal_form
        sage: normal_form({(1, 0, 0, 1): int(3), (1, 0): int(1)})
        {(0, 1, 0, 1): 3, (0, 1): -1}
    """
    pairs: list[tuple[Word, int]] = []
    for block in by_block(spelling).values():
        if len(block) > 4 and multinomial(content(next(iter(block)))[1]) < 200 * len(block):
            pairs += _block(block, "basis", brackets=True).items()  # cheaper than testing each
            continue
        kept, rest = _split_basis(block)
        pairs += kept.items()
        if rest:
            pairs += _normal_block(rest).items()
    return collect(pairs)


def from_words(words: Mapping[Word, int]) -> dict[Word, int]:
    """Return the right-nested coordinates of a Lie polynomial. This is linear in any ``words``."""
    blocks = by_block(words).values()
    return {w: c for terms in blocks for w, c in _block(terms, "basis", brackets=False).items()}


def as_trees(coordinates: Mapping[Word, int], basis: str) -> dict[Tree, int]:
    """Return coordinates by Sage's brackets, given them by the foliages of the kernel's."""
    if basis == "hall":
        return {hall_tree(w): c if len(w) % 2 else -c for w, c in coordinates.items()}
    tree = lyndon_tree if basis == "lyndon" else nested
    return {tree(w): c for w, c in sorted(coordinates.items())}


def in_basis(spelling: Mapping[Word, int], basis: str) -> dict[Tree, int]:
    """Return the coordinates of right-nested brackets in Sage's Lyndon or Hall basis."""
    blocks = [_block(terms, basis, brackets=True) for terms in by_block(spelling).values()]
    return {tree: c for block in blocks for tree, c in as_trees(block, basis).items()}


def from_trees(trees: Mapping[Tree, int]) -> dict[Word, int]:
    """Return the right-nested coordinates of brackets of any shape."""
    blocks: dict[Word, list[tuple[Tree, int]]] = {}
    for term in trees.items():
        blocks.setdefault(tuple(sorted(foliage(term[0]))), []).append(term)
    coordinates: dict[Word, int] = {}
    for word, terms in blocks.items():
        alphabet, counts = content(word)
        if len(alphabet) > 1 and len(terms) > 20 and multinomial(counts) < 500 * len(terms):
            coordinates |= _dense_trees(terms, alphabet, counts)
        else:
            coordinates |= normal_form(spell(terms))
    return coordinates


def _dense_trees(
    terms: list[tuple[Tree, int]], alphabet: Word, counts: tuple[int, ...]
) -> dict[Word, int]:
    engine = solver(counts)

    def run(limbs: int) -> Coordinates:
        cells = TreeExpander(engine.block, alphabet, limbs).words(terms)
        return alphabet, engine.basis, engine.solve(cells, limbs)

    return certified(run, counts, "basis", sum(abs(c) for _, c in terms) << sum(counts) - 1)


def over_fractions(
    linear: Callable[[dict[K, int]], Mapping[J, int]], terms: Mapping[K, Fraction]
) -> dict[J, Fraction]:
    """Apply an integer linear map to rational coefficients."""
    common = lcm(*{c.denominator for c in terms.values()})
    image = linear({key: c.numerator * (common // c.denominator) for key, c in terms.items()})
    return {key: Fraction(c, common) for key, c in image.items()}


def rational_normal_form(spelling: Mapping[Word, Fraction]) -> dict[Word, Fraction]:
    """Return the coordinates in the right-nested basis of a rational spelling."""
    blocks = by_block(spelling).values()
    return {w: c for block in blocks for w, c in over_fractions(normal_form, block).items()}
