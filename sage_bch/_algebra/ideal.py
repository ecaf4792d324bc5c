"""The ideal that homogeneous Lie polynomials generate, and normal forms modulo it."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import islice
from typing import Any

from .. import _sage
from .._errors import InputError
from .._kernel import grading
from .._kernel.brackets import Terms, Word, by_block, collect, content
from .._kernel.coordinates import normal_form, rational_normal_form
from .._kernel.numbers import block_dimension
from .._scalars import rings
from . import blocks

Relations = tuple[tuple[tuple[Word, Fraction], ...], ...]
MAX_DIMENSION = 1500  # of a block that is reduced


def standard(
    relations: Iterable[Mapping[Word, Fraction]], degrees: grading.Degrees | None
) -> Relations:
    """Return relations in the basis, scaled to start with 1, sorted, and without repeats."""
    result = set()
    for relation in filter(None, map(rational_normal_form, relations)):
        if len(set(map(grading.degree_function(degrees), relation))) > 1:
            raise InputError("a relation must be homogeneous: all its terms need the same degree")
        first = relation[min(relation)]
        result.add(tuple((word, relation[word] / first) for word in sorted(relation)))
    return tuple(sorted(result))


class Ideal:
    """Each part of the ideal is spanned by the relations there, and by [letter, the part below].

    A part is a block or, if a relation mixes blocks, a whole degree. Its echelon form rewrites
    the last basis words that it can in the earlier ones.
    """

    def __init__(self, degrees: grading.Degrees, relations: Relations) -> None:
        self._degrees, self._degree = degrees, grading.degree_function(degrees)
        self.relations = [dict(relation) for relation in relations]
        self._mixed = any(len(by_block(relation)) > 1 for relation in self.relations)
        self._rules: dict[tuple[Word, ...], dict[Word, Terms]] = {}

    def contents(self, word: Word) -> tuple[Word, ...]:
        """Return the least word of each block in the part that holds ``word``."""
        if self._mixed:
            self.require(word)
            return tuple(grading.contents(self._degrees, self._degree(word)))
        return (tuple(sorted(word)),)

    def require(self, word: Word) -> None:
        """Refuse a word whose part is too large to reduce."""
        size = (
            grading.graded_dimension(self._degrees, self._degree(word))
            if self._mixed
            else block_dimension(content(word)[1])
        )
        if size > MAX_DIMENSION:
            raise InputError(
                f"relations apply to blocks of dimension at most {MAX_DIMENSION:,}, "
                f"and degree {self._degree(word)} has a larger one"
            )

    def require_degree(self, degree: int) -> None:
        """Refuse a degree that has a part too large to reduce."""
        for word in grading.contents(self._degrees, degree):
            self.require(word)

    def rules(self, word: Word) -> dict[Word, Terms]:
        """Return, in the part of ``word``, what replaces each basis word that is rewritten."""
        if not word:
            return {}
        if (part := self.contents(word)) not in self._rules:
            self.require(word)
            self._rules[part] = self._eliminate(part, word)
        return self._rules[part]

    def _eliminate(self, part: tuple[Word, ...], word: Word) -> dict[Word, Terms]:
        own = [r for r in self.relations if tuple(sorted(next(iter(r)))) in part]
        columns = sorted((w for least in part for w in blocks.basis(least)), reverse=True)
        spanning = blocks.as_matrix([rings.lifted(r.items(), _sage.QQ) for r in own], columns)
        below = (
            [
                (a, rest)
                for a, d in enumerate(self._degrees)
                if d < self._degree(word)
                for rest in islice(grading.contents(self._degrees, self._degree(word) - d), 1)
            ]
            if self._mixed
            else blocks.shorter(part[0])
        )
        for a, least in below:
            if rules := self.rules(least):
                rows = [{head: -1, **rest} for head, rest in rules.items()]
                words = sorted({w for row in rows for w in row})
                ad = blocks.as_matrix([normal_form({(a, *w): 1}) for w in words], columns)
                spanning = spanning.stack(blocks.as_matrix(rows, words) * ad)
        reduced = _sage.echelon_form(spanning)
        return {
            columns[head]: {columns[j]: -c for j, c in reduced[i].dict().items() if j != head}
            for i, head in enumerate(reduced.pivots())
        }

    def reduce(self, terms: Mapping[Word, Any]) -> Terms:
        """Return the normal form of terms in the free basis, over any Sage ring."""
        return collect(
            (other, k * c)
            for word, c in terms.items()
            for other, k in self.rules(word).get(word, {word: 1}).items()
        )

    def normal(self, spelling: Mapping[Word, Fraction]) -> dict[Word, Fraction]:
        """Return the normal form of a rational spelling."""
        terms = rings.lifted(rational_normal_form(spelling).items(), _sage.QQ)
        return rings.fractions(self.reduce(terms)) or {}


ideal = lru_cache(maxsize=16)(Ideal)  # algebras over different rings share the elimination
