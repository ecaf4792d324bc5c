"""Exact changes of basis for integer polynomials, each certified by a bound.

Every change goes through the dense array of a block's words. Brackets are expanded into it
(``expansion``). Lazard elimination (``lazard``) gives the Lyndon or Hall coordinates,
and an iteration (``solve``) the right-nested ones. A few brackets in a large block are cheaper to
spell as right-nested ones and to rewrite, so each function here chooses block by block.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from itertools import product
from math import comb, factorial, lcm
from typing import TypeVar

from .._runtime import memory
from . import lazard
from .bases import hall_tree, is_basis_word, last_necklace, lyndon_tree
from .brackets import (
    Terms,
    Tree,
    Word,
    bracket,
    by_block,
    collect,
    content,
    foliage,
    increasing,
    nested,
    parted,
    spell,
    word_bound,
)
from .expansion import Expander, TreeExpander
from .lattice import DenseBlock, decoded, encoded, integers
from .numbers import limbs_for, multinomial
from .solve import Solver

MAX_BLOCK = 2**32 - 1  # ranks of words are held in 32 bits
_CACHED_WORDS = 25_000  # solvers of blocks up to this size are kept
_WORDS_PER_TERM = 40  # in a commutator, a dense word costs this much less than a spelled term
K = TypeVar("K")
J = TypeVar("J")
Integers = Mapping[Word, int]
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

    The constants are measured by ``tests/benchmarks/growth.py``.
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


def _new_solver(counts: tuple[int, ...]) -> Solver:
    return Solver(DenseBlock(counts))


_kept_solver = lru_cache(maxsize=256)(_new_solver)


def solver(counts: tuple[int, ...]) -> Solver:
    """Return the solver of a content."""
    require_block(counts, 1, "basis")
    return _kept_solver(counts) if multinomial(counts) <= _CACHED_WORDS else _new_solver(counts)


def require_block(counts: tuple[int, ...], limbs: int, basis: str, general: bool = False) -> None:
    """Refuse a block that does not fit in memory."""
    if sum(counts) > 9 or limbs > 100:
        what = f"the multidegree {counts}" if len(counts) < 13 else f"degree {sum(counts)}"
        memory.require(block_bytes(counts, limbs, basis, general), what)


def _elimination_limbs(block: DenseBlock, size: int) -> int:
    """Return a width in which the elimination of a block does not wrap.

    The sizes of the words add up to at most ``size``, and eliminating k copies of a letter among
    p others multiplies that sum by at most p^k.
    """
    degree, k = block.degree, block.content[-1]
    return limbs_for((size * (degree - k) ** k * factorial(degree - k - 1)).bit_length())


class Converter:
    """The change from the words of one block to a basis, by a kept ``engine`` if one is given.

    ``alphabet`` and ``block`` have the letters in such an order that the last is eliminated first.
    """

    def __init__(
        self, alphabet: Word, counts: tuple[int, ...], basis: str, engine: Solver | None = None
    ) -> None:
        self.alphabet, self._basis, self.engine = alphabet, basis, engine
        if basis == "hall":
            self.alphabet, self.block = alphabet[::-1], DenseBlock(counts[::-1])
        elif basis == "lyndon":
            self.block = DenseBlock(counts, bytes(last_necklace(counts)))
        else:
            self.engine = engine or _new_solver(counts)
            self.block = self.engine.block

    def coordinates(self, words: bytearray, limbs: int) -> Coordinates:
        """Convert the readable words of a Lie polynomial, modulo 2^(64 limbs)."""
        if self.engine:
            return self.alphabet, self.engine.basis, self.engine.solve(words, limbs)
        order = lazard.Order.HALL if self._basis == "hall" else lazard.Order.LYNDON
        return self.alphabet, *lazard.eliminate(self.block, words, limbs, order)

    def certified(self, words: Callable[[int], bytearray], size: int) -> dict[Word, int]:
        """Convert ``words(limbs)`` exactly, given that their sizes add up to at most ``size``.

        Lyndon and Hall coordinates are bounded in advance. A right-nested answer expands to the
        given words modulo 2^(64 limbs), and so exactly if both sides are small enough.
        """
        block = self.block
        limbs = limbs_for(size.bit_length() + 2) if self.engine else _elimination_limbs(block, size)
        while True:
            require_block(block.content, limbs, self._basis)
            answer = decoded(*self.coordinates(words(limbs), limbs), limbs)
            if not self.engine:
                return answer
            expanded = sum(map(abs, answer.values())) << block.degree - 1
            if limbs_for((size + expanded).bit_length()) <= limbs:
                return answer
            limbs += (limbs + 1) // 2


def _converter(word: Word, basis: str = "basis") -> Converter:
    """Return the converter of a word's block, if that fits in memory."""
    alphabet, counts = content(word)
    if basis == "basis":
        return Converter(alphabet, counts, basis, solver(counts))
    require_block(counts, 1, basis)
    return Converter(alphabet, counts, basis)


def _block_size(word: Word) -> int:
    return multinomial(content(word)[1])


def _block(terms: Integers, basis: str, brackets: bool) -> dict[Word, int]:
    """Convert a Lie polynomial of one content, given in right-nested ``brackets`` or in words."""
    word = next(iter(terms))
    if min(word) == max(word):
        return dict(terms) if len(word) == 1 else {}
    converter = _converter(word, basis)
    pairs, size = encoded(converter.alphabet, terms), sum(map(abs, terms.values()))

    def words(limbs: int) -> bytearray:
        if brackets:
            return (converter.engine or Expander(converter.block)).words(pairs, limbs)
        return converter.block.cells(pairs, limbs)

    return converter.certified(words, size << len(word) - 1 if brackets else size)


def lyndon_vector(engine: Solver, spelling: Integers) -> list[int]:
    """Return coordinates of brackets in the letters of a block. They cost one round of a solve."""
    size = sum(map(abs, spelling.values())) << engine.block.degree - 1
    limbs = _elimination_limbs(engine.block, size)
    words = engine.words([(bytes(word), c) for word, c in spelling.items()], limbs)
    return integers(engine.solve(words, limbs, lyndon=True), limbs)


def _split_basis(spelling: Integers) -> tuple[Terms, Terms]:
    """Return the terms that are in the basis, up to the order of the last pair, and the rest."""
    kept: Terms = {}
    rest: Terms = {}
    for word, c in increasing(spelling).items():
        (kept if is_basis_word(word) else rest)[word] = c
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


def normal_form(spelling: Integers) -> dict[Word, int]:
    """Return the coordinates of right-nested brackets in the right-nested basis.

    EXAMPLES::

        sage: from sage_bch._kernel.coordinates import normal_form
        sage: normal_form({(1, 0, 0, 1): int(3), (1, 0): int(1)})
        {(0, 1, 0, 1): 3, (0, 1): -1}
    """
    pairs: list[tuple[Word, int]] = []
    for word, block in by_block(spelling).items():
        if len(block) > 4 and _block_size(word) < 200 * len(block):
            pairs += _block(block, "basis", brackets=True).items()  # cheaper than testing each
            continue
        kept, rest = _split_basis(block)
        pairs += kept.items()
        if rest:
            pairs += _normal_block(rest).items()
    return collect(pairs)


def from_words(words: Integers) -> dict[Word, int]:
    """Return the right-nested coordinates of a Lie polynomial. This is linear in any ``words``."""
    blocks = by_block(words).values()
    return {w: c for terms in blocks for w, c in _block(terms, "basis", brackets=False).items()}


def as_trees(coordinates: Integers, basis: str) -> dict[Tree, int]:
    """Return coordinates by Sage's brackets, given them by the foliages of the kernel's."""
    if basis == "hall":
        return {hall_tree(w): c if len(w) % 2 else -c for w, c in coordinates.items()}
    tree = lyndon_tree if basis == "lyndon" else nested
    return {tree(w): c for w, c in sorted(coordinates.items())}


def in_basis(spelling: Integers, basis: str) -> dict[Tree, int]:
    """Return the coordinates of right-nested brackets in Sage's Lyndon or Hall basis."""
    blocks = [_block(terms, basis, brackets=True) for terms in by_block(spelling).values()]
    return {tree: c for block in blocks for tree, c in as_trees(block, basis).items()}


def from_trees(trees: Mapping[Tree, int]) -> dict[Word, int]:
    """Return the right-nested coordinates of brackets of any shape."""
    coordinates: dict[Word, int] = {}
    for word, terms in parted(trees, lambda tree: tuple(sorted(foliage(tree)))).items():
        if len(terms) > 20 and 1 < _block_size(word) < 500 * len(terms):
            coordinates |= _dense_trees(word, list(terms.items()))
        else:
            coordinates |= normal_form(spell(terms.items()))
    return coordinates


def _dense_trees(word: Word, terms: list[tuple[Tree, int]]) -> dict[Word, int]:
    converter = _converter(word)

    def words(limbs: int) -> bytearray:
        return TreeExpander(converter.block, converter.alphabet, limbs).words(terms)

    return converter.certified(words, sum(abs(c) for _, c in terms) << len(word) - 1)


class _Side:
    """One block of one side of a bracket."""

    def __init__(self, terms: Integers) -> None:
        self.terms = terms
        self.word = next(iter(terms))
        self.size = sum(map(abs, terms.values())) << len(self.word) - 1  # bounds its words' sum
        self.words = cache(self._words)

    @cached_property
    def word_count(self) -> int:
        return sum(map(word_bound, self.terms))

    def spelled_terms(self, other: "_Side") -> int:
        shorter, longer = (self, other) if len(self.word) <= len(other.word) else (other, self)
        return shorter.word_count * len(longer.terms)

    def _words(self, limbs: int) -> bytearray:
        alphabet, counts = content(self.word)
        if len(alphabet) == 1:
            value = self.terms[self.word] if len(self.word) == 1 else 0
            return bytearray((value % (1 << 64 * limbs)).to_bytes(8 * limbs, "little"))
        return Expander(DenseBlock(counts)).words(encoded(alphabet, self.terms), limbs)


def _dense_commutators(word: Word, pairs: list[tuple[_Side, _Side]]) -> dict[Word, int]:
    converter = _converter(word)

    def words(limbs: int) -> bytearray:
        triples = [(left.word, left.words(limbs), right.words(limbs)) for left, right in pairs]
        return TreeExpander(converter.block, converter.alphabet, limbs).commutators(triples)

    return converter.certified(words, sum(2 * left.size * right.size for left, right in pairs))


def commutator(left: Integers, right: Integers) -> dict[Word, int]:
    """Return the coordinates of the bracket of two spellings."""
    return sum_of_commutators([(left, right)])


def sum_of_commutators(summands: Iterable[tuple[Integers, Integers]]) -> dict[Word, int]:
    """Return the coordinates of the sum of the brackets of pairs of spellings."""
    spelled: list[tuple[Word, int]] = []
    blocks: dict[Word, list[tuple[_Side, _Side]]] = {}
    for left, right in summands:
        lefts, rights = by_block(left).values(), by_block(right).values()
        if len(left) * len(right) <= 2 * len(lefts) * len(rights):  # about a term to a block
            spelled += bracket(left, right).items()
            continue
        for first, second in product(map(_Side, lefts), map(_Side, rights)):
            blocks.setdefault(tuple(sorted(first.word + second.word)), []).append((first, second))
    solved: dict[Word, int] = {}
    for word, pairs in blocks.items():
        terms = sum(first.spelled_terms(second) for first, second in pairs)
        if terms > 8 and 1 < _block_size(word) < _WORDS_PER_TERM * terms:
            solved |= _dense_commutators(word, pairs)
        else:
            for first, second in pairs:
                spelled += bracket(first.terms, second.terms).items()
    for word, c in normal_form(collect(spelled)).items():
        solved[word] = solved.get(word, 0) + c
        if not solved[word]:
            del solved[word]
    return solved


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
