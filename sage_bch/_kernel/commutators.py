"""The bracket of two integer Lie polynomials, in the right-nested basis.

Each block of the result is a sum of brackets of blocks. Where those have few terms, the bracket is
spelled and then rewritten. Where they have many, they are expanded into dense arrays of words, and
P Q - Q P is solved for its coordinates.
"""

from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from itertools import product

from .brackets import Word, bracket, by_block, collect, content, word_bound
from .coordinates import Coordinates, certified, normal_form, solver
from .expansion import Expander
from .lattice import Block, encoded
from .numbers import multinomial
from .trees import TreeExpander

Integers = Mapping[Word, int]
_WORDS_PER_TERM = 40  # a dense word costs about this much less than a spelled term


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

    def _words(self, limbs: int) -> bytearray:
        alphabet, counts = content(self.word)
        if len(alphabet) == 1:
            value = self.terms[self.word] if len(self.word) == 1 else 0
            return bytearray((value % (1 << 64 * limbs)).to_bytes(8 * limbs, "little"))
        return Expander(Block(counts)).words(encoded(alphabet, self.terms), limbs)


SidePairs = list[tuple[_Side, _Side]]


def _spelled_terms(left: _Side, right: _Side) -> int:
    shorter, longer = (left, right) if len(left.word) <= len(right.word) else (right, left)
    return shorter.word_count * len(longer.terms)


def _dense(pairs: SidePairs, alphabet: Word, counts: tuple[int, ...]) -> dict[Word, int]:
    engine = solver(counts)

    def run(limbs: int) -> Coordinates:
        triples = [(left.word, left.words(limbs), right.words(limbs)) for left, right in pairs]
        words = TreeExpander(engine.block, alphabet, limbs).commutators(triples)
        return alphabet, engine.basis, engine.solve(words, limbs)

    size = sum(2 * left.size * right.size for left, right in pairs)
    return certified(run, counts, "basis", size)


def commutator(left: Integers, right: Integers) -> dict[Word, int]:
    """Return the coordinates of the bracket of two spellings."""
    return sum_of_commutators([(left, right)])


def sum_of_commutators(summands: Iterable[tuple[Integers, Integers]]) -> dict[Word, int]:
    """Return the coordinates of the sum of the brackets of pairs of spellings."""
    spelled: list[tuple[Word, int]] = []
    blocks: dict[Word, SidePairs] = {}
    for left, right in summands:
        lefts, rights = by_block(left).values(), by_block(right).values()
        if len(left) * len(right) <= 2 * len(lefts) * len(rights):  # about a term to a block
            spelled += bracket(left, right).items()
            continue
        for first, second in product(map(_Side, lefts), map(_Side, rights)):
            blocks.setdefault(tuple(sorted(first.word + second.word)), []).append((first, second))
    solved: dict[Word, int] = {}
    for word, pairs in blocks.items():
        alphabet, counts = content(word)
        terms = sum(_spelled_terms(*pair) for pair in pairs)
        if len(alphabet) > 1 and terms > 8 and multinomial(counts) < _WORDS_PER_TERM * terms:
            solved |= _dense(pairs, alphabet, counts)
        else:
            for first, second in pairs:
                spelled += bracket(first.terms, second.terms).items()
    for word, c in normal_form(collect(spelled)).items():
        solved[word] = solved.get(word, 0) + c
        if not solved[word]:
            del solved[word]
    return solved
