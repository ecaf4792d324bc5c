"""The ideal that homogeneous relations generate, and normal forms modulo it.

ALGORITHM: A *part* is a block or, if a relation mixes blocks, a whole degree. The ideal's share of
a part is spanned by the relations there, and by the brackets of a letter with its share of a lower
part. The echelon form of those vectors rewrites the last basis words that it can in the earlier
ones, and the words that are left are the basis of the quotient.
"""

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import combinations

from .. import _sage
from .._errors import InputError
from .._kernel import grading
from .._kernel.brackets import Terms, Word, by_block, collect, content
from .._kernel.coordinates import normal_form, rational_normal_form
from .._kernel.numbers import block_dimension, dimension
from .._runtime.progress import Bar
from .._scalars import rings
from . import blocks
from .relations import Mechanics, Polynomial, Relations

MAX_DIMENSION = 1500  # of a part that is reduced
Rules = dict[Word, Terms]  # what replaces each basis word that is rewritten


def _renamed(terms: Mapping[Word, _sage.Scalar], letters: Mapping[int, int] | Word) -> Terms:
    return {tuple([letters[a] for a in word]): c for word, c in terms.items()}


class Ideal:
    """An ideal of the free Lie algebra on letters of the given degrees."""

    def __init__(self, degrees: grading.Degrees, relations: Relations) -> None:
        self._degrees = degrees
        self._degree = grading.degree_function(degrees)
        self.mechanics = [r for r in relations if isinstance(r, Mechanics)]
        self.polynomials = [dict(r) for r in relations if not isinstance(r, Mechanics)]
        # A checkpoint tells ideals apart by these. Mechanics is marked by a term that is zero.
        self.relations = [*({tuple(r): Fraction(0)} for r in self.mechanics), *self.polynomials]
        self.mixes_blocks = any(len(by_block(r)) > 1 for r in self.polynomials)
        self._by_alphabet: dict[Word, list[dict[Word, Fraction]]] = {}
        for relation in self.polynomials:
            self._by_alphabet.setdefault(content(min(relation))[0], []).append(relation)
        self._whole_degrees: dict[int, tuple[Word, ...]] = {}
        self._restrictions: dict[tuple[int, Relations], Ideal] = {}
        self._rules: dict[Word | int, Rules] = {}

    def contents(self, word: Word) -> tuple[Word, ...]:
        """Return the sorted word of each block in the part that holds ``word``."""
        if not self.mixes_blocks:
            return (tuple(sorted(word)),)
        degree = self._degree(word)
        if degree not in self._whole_degrees:
            self.require(word)
            self._whole_degrees[degree] = tuple(grading.contents(self._degrees, degree))
        return self._whole_degrees[degree]

    def require(self, word: Word) -> None:
        """Refuse a word whose part is too large to reduce."""
        degree = self._degree(word)
        if self.mixes_blocks:
            size = dimension(self._degrees, degree)
        else:
            size = block_dimension(content(word)[1])
        if size > MAX_DIMENSION:
            raise InputError(
                f"relations apply to blocks of dimension at most {MAX_DIMENSION:,}, "
                f"and degree {degree} has a larger one"
            )

    def require_degree(self, degree: int) -> None:
        """Refuse a degree that has a part too large to reduce."""
        if max(self._degrees) == 1:  # the largest block has the letters equally often
            self.require(tuple(i % len(self._degrees) for i in range(degree)))
            return
        for word in grading.contents(self._degrees, degree):
            self.require(word)

    def rules(self, word: Word) -> Rules:
        """Return the rules of the part that holds ``word``."""
        part = self._degree(word) if self.mixes_blocks else tuple(sorted(word))
        if part not in self._rules:
            self._rules[part] = self._find_rules(word)
        return self._rules[part]

    def _find_rules(self, word: Word) -> Rules:
        """Eliminate once for all the blocks that differ only in the names of their letters."""
        if not (word and self.relations):
            return {}
        alphabet = content(word)[0]
        if self.mixes_blocks or len(alphabet) == len(self._degrees):
            self.require(word)
            with Bar("quotient") as bar:
                bar(0, 0, f"degree {self._degree(word)}")
                return self._eliminate(word)
        if len(alphabet) > 12:  # too many to try their subsets, and past the limit
            self.require(word)
        local = {a: i for i, a in enumerate(alphabet)}
        rules = self._restricted(local).rules(tuple(local[a] for a in word))
        return {
            tuple([alphabet[a] for a in head]): _renamed(rest, alphabet)
            for head, rest in rules.items()
        }

    def _restricted(self, local: Mapping[int, int]) -> "Ideal":
        """Return the ideal of the relations among some letters, in their new numbers."""
        relations: list[Polynomial | Mechanics] = [
            Mechanics(local[r.kinetic], local[r.potential])
            for r in self.mechanics
            if r.kinetic in local and r.potential in local
        ]
        for size in range(1, len(local) + 1):
            for letters in combinations(local, size):
                for relation in self._by_alphabet.get(letters, ()):
                    relations.append(tuple(_renamed(relation, local).items()))
        key = len(local), tuple(relations)
        if key not in self._restrictions:
            self._restrictions[key] = Ideal((1,) * len(local), tuple(relations))
        return self._restrictions[key]

    def _lower_parts(self, word: Word) -> list[tuple[int, Word]]:
        """Return each letter, with a word of the part that it brings to that of ``word``."""
        if not self.mixes_blocks:
            return blocks.shorter(tuple(sorted(word)))
        lower = []
        for a, d in enumerate(self._degrees):
            if d < self._degree(word):
                lower.append((a, next(grading.contents(self._degrees, self._degree(word) - d), ())))
        return lower

    def _eliminate(self, word: Word) -> Rules:
        part = self.contents(word)
        columns = sorted((w for block in part for w in blocks.basis(block)), reverse=True)
        vanishing = [w for w in columns if any(r.vanishes(w) for r in self.mechanics)]
        if len(vanishing) == len(columns):
            return {w: {} for w in columns}
        own = [r for r in self.polynomials if tuple(sorted(min(r))) in part]
        rows = [rings.lifted(r.items(), _sage.QQ) for r in own] + [{w: 1} for w in vanishing]
        spanning = blocks.as_matrix(rows, columns)
        for a, lower in self._lower_parts(word):
            if rules := self.rules(lower):
                rows = [{head: -1, **rest} for head, rest in rules.items()]
                words = sorted({w for row in rows for w in row})
                ad = blocks.as_matrix([normal_form({(a, *w): 1}) for w in words], columns)
                spanning = spanning.stack(blocks.as_matrix(rows, words) * ad)
        reduced = _sage.echelon_form(spanning)
        return {
            columns[head]: {columns[j]: -c for j, c in reduced[i].dict().items() if j != head}
            for i, head in enumerate(reduced.pivots())
        }

    def reduce(self, terms: Mapping[Word, _sage.Scalar]) -> Terms:
        """Return the normal form of terms in the free basis, over any Sage ring."""
        pairs = []
        with Bar("quotient") as bar:
            for done, (word, c) in enumerate(terms.items()):
                bar(done, len(terms))
                rule = self.rules(word).get(word)
                if rule is None:
                    pairs.append((word, c))
                else:
                    pairs += [(other, k * c) for other, k in rule.items()]
            return collect(pairs)

    def normal(self, spelling: Mapping[Word, Fraction]) -> dict[Word, Fraction]:
        """Return the normal form of a rational spelling."""
        terms = rings.lifted(rational_normal_form(spelling).items(), _sage.QQ)
        return rings.fractions(self.reduce(terms)) or {}


ideal = lru_cache(maxsize=16)(Ideal)  # algebras over different rings share the elimination
