"""The ideal that homogeneous relations generate, and normal forms modulo it.

ALGORITHM: A *part* is a block or, if a relation mixes blocks, a whole degree. The quotient is built
part by part from below, as in a nilpotent quotient algorithm. A part is spanned by its
*candidates*: the brackets [a, w] of a letter and a basis word of the quotient. They are tied only
by the relations of that part and by the new identities of the free Lie algebra, which are few. The
echelon form of those rewrites the last candidates that it can, and the others are the basis. So
the matrices are as wide as the quotient, which is mostly far smaller than the free Lie algebra.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, groupby, islice
from operator import itemgetter

from .. import _sage
from .._errors import InputError
from .._kernel import grading
from .._kernel.brackets import Terms, Word, by_block, collect, content, parted
from .._kernel.coordinates import normal_form, rational_normal_form
from .._kernel.numbers import block_dimension, dimension
from .._runtime import memory
from .._runtime.progress import Bar
from .._sage import QQ, Matrix, Scalar
from .._scalars import rings
from . import blocks
from .relations import Mechanics, Relations

MAX_DIMENSION = 1500  # of a part that is reduced
_DENSE = 20  # rational terms of one part, from which they are reduced as one vector


def _renamed(word: Word, letters: Mapping[int, int] | Word) -> Word:
    return tuple([letters[a] for a in word])


def _suffixes(words: Iterable[Word]) -> dict[int, list[Word]]:
    """Return what follows each first letter of some distinct words, all in lexicographic order."""
    return {a: [w[1:] for w in group] for a, group in groupby(sorted(words), itemgetter(0))}


class _Images:
    """The coordinates of right-nested brackets in one part. This one holds the empty word alone."""

    basis: Collection[Word] = ((),)

    def of_words(self, words: Sequence[Word]) -> Matrix:
        """Return a row for each bracket."""
        return _sage.matrix(QQ, [[1]])


class _Renamed(_Images):
    """A part whose letters 0, 1, ... stand for those of an alphabet."""

    def __init__(self, part: _Images, alphabet: Word) -> None:
        self._part, self._local = part, {a: i for i, a in enumerate(alphabet)}
        self.basis = dict.fromkeys(_renamed(word, alphabet) for word in part.basis)

    def of_words(self, words: Sequence[Word]) -> Matrix:
        return self._part.of_words([_renamed(word, self._local) for word in words])


class _Eliminated(_Images):
    """A part, given the non-zero part ``below`` it for each letter, and sums that are zero."""

    def __init__(self, below: Mapping[int, _Images], zeros: Sequence[Terms]) -> None:
        self._below = below
        candidates = [(a, *word) for a, part in below.items() for word in part.basis]
        rewritten, last = {}, len(candidates) - 1  # the row of each candidate that a zero rewrites
        if candidates and zeros:
            reduced = _sage.echelon_form(self._in_candidates(zeros)[:, ::-1])
            rewritten = {last - j: reduced[i][::-1] for i, j in enumerate(reduced.pivots())}
        kept = [j for j in range(last + 1) if j not in rewritten]
        self.basis = dict.fromkeys(candidates[j] for j in kept)
        entries = {(j, k): 1 for k, j in enumerate(kept)}
        for head, row in rewritten.items():
            entries |= {(head, k): -c for k, j in enumerate(kept) if (c := row[j])}
        # A row for each candidate, with its coordinates in the basis.
        self._rewriting = _sage.matrix(QQ, last + 1, len(kept), entries, sparse=False)
        self._ad, start = {}, 0  # the matrix of each letter, from the part below
        for a, part in below.items():
            self._ad[a] = self._rewriting[start : start + len(part.basis)]
            start += len(part.basis)
        self._rows: dict[Word, int] = {}  # of the brackets that are known
        self._known = _sage.matrix(QQ, 1, len(kept))  # their coordinates, below a row of zeros

    def _in_candidates(self, sums: Sequence[Terms]) -> Matrix:
        """Return a row for each sum, with what follows the first letters reduced from below."""
        suffixes = _suffixes({word for terms in sums for word in terms})
        result = _sage.matrix(QQ, len(sums), sum(len(part.basis) for part in self._below.values()))
        start = 0
        for a, part in self._below.items():
            if words := suffixes.get(a):
                rows = [{w[1:]: c for w, c in terms.items() if w[0] == a} for terms in sums]
                result.set_block(0, start, blocks.as_matrix(rows, words) * part.of_words(words))
            start += len(part.basis)
        return result

    def of_sum(self, terms: Terms) -> Terms:
        """Return the coordinates of a rational sum, for less than those of its brackets cost."""
        row = self._in_candidates([terms]) * self._rewriting
        return collect(zip(self.basis, row.list(), strict=True))

    def of_words(self, words: Sequence[Word]) -> Matrix:
        for a, rest in _suffixes(w for w in words if w not in self._rows).items():
            start = self._known.nrows()
            # New rows of zeros. Sage's `stack` would make an object of each old entry.
            self._known = self._known.matrix_from_rows([*range(start), *[0] * len(rest)])
            if a in self._below:
                self._known.set_block(start, 0, self._below[a].of_words(rest) * self._ad[a])
            self._rows |= {(a, *word): i for i, word in enumerate(rest, start)}
        return self._known.matrix_from_rows([self._rows[word] for word in words])


class Ideal:
    """An ideal of the free Lie algebra on letters of the given degrees.

    EXAMPLES::

        sage: from sage_bch._algebra.presentation import presentation_of
        sage: ideal = presentation_of(RightNestedLieAlgebra(QQ, 'X,Y', '[X,X,Y] = 2 [Y,X,Y]')).ideal
        sage: list(ideal.basis((0, 0, 1))), ideal.reduce({(1, 0, 1): QQ(1)})
        ([(0, 0, 1)], {(0, 0, 1): 1/2})
    """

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
        self._parts: dict[Word | int, _Images] = {}
        self._images: dict[Word, Terms] = {}  # of single brackets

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

    def top_degree(self, most: int) -> int | None:
        """Return the highest degree of the quotient, if it is seen by ``most`` to have one."""
        top = 0
        for degree in range(1, most + 1):
            try:
                if any(map(self.basis, grading.contents(self._degrees, degree))):
                    top = degree
            except InputError:  # a part is too large
                return None
            if degree >= top + max(self._degrees):  # no generator bridges this gap
                return top
        return None

    def basis(self, word: Word) -> Collection[Word]:
        """Return the words of the quotient's basis in the part that holds ``word``."""
        return self._part(word).basis

    def _key(self, word: Word) -> Word | int:
        return self._degree(word) if self.mixes_blocks else tuple(sorted(word))

    def _part(self, word: Word) -> _Images:
        if (key := self._key(word)) not in self._parts:
            self._parts[key] = self._new_part(word) if word else _Images()
        return self._parts[key]

    def _new_part(self, word: Word) -> _Images:
        """Eliminate once for all the blocks that differ only in the names of their letters."""
        alphabet = content(word)[0]
        if self.mixes_blocks or len(alphabet) == len(self._degrees):
            self.require(word)
            with Bar("quotient") as bar, memory.uncollected():
                bar(0, 0, f"degree {self._degree(word)}")
                return self._eliminate(word)
        if len(alphabet) > 12:  # too many to try their subsets, and past the limit
            self.require(word)
        local = {a: i for i, a in enumerate(alphabet)}
        return _Renamed(self._restricted(local)._part(_renamed(word, local)), alphabet)

    def _restricted(self, local: Mapping[int, int]) -> "Ideal":
        """Return the ideal of the relations among some letters, in their new numbers."""
        mechanics = (Mechanics(*_renamed(r, local)) for r in self.mechanics if set(r) <= set(local))
        alphabets = (some for size in range(len(local)) for some in combinations(local, size + 1))
        polynomials = (
            tuple((_renamed(word, local), c) for word, c in relation.items())
            for alphabet in alphabets
            for relation in self._by_alphabet.get(alphabet, ())
        )
        relations: Relations = (*mechanics, *polynomials)
        if (key := (len(local), relations)) not in self._restrictions:
            self._restrictions[key] = Ideal((1,) * len(local), relations)
        return self._restrictions[key]

    def _lower_parts(self, word: Word) -> list[tuple[int, Word]]:
        """Return each letter, with a word of the part that it brings to that of ``word``."""
        if not self.mixes_blocks:
            return blocks.shorter(tuple(sorted(word)))
        lower = []
        for a, d in enumerate(self._degrees):
            rest = self._degree(word) - d
            if rest == 0 or (rest > 0 and any(grading.contents(self._degrees, rest))):
                lower.append((a, next(grading.contents(self._degrees, rest), ())))
        return lower

    def _free_basis(self, word: Word) -> list[Word]:
        return [w for block in self.contents(word) for w in blocks.basis(block)] if word else [()]

    def _eliminate(self, word: Word) -> _Images:
        part, free = self.contents(word), set(self._free_basis(word))
        vanishing = [w for w in free if any(r.vanishes(w) for r in self.mechanics)]
        lower = self._lower_parts(word) if len(vanishing) < len(free) else []
        below = {a: self._part(rest) for a, rest in lower if self.basis(rest)}
        own = [r for r in self.polynomials if tuple(sorted(min(r))) in part]
        zeros = [rings.lifted(r.items(), QQ) for r in own] + [{w: 1} for w in vanishing]
        spanning = ((a, *w) for a, rest in lower for w in self._free_basis(rest))
        if below:  # the new identities: each bracket outside the free basis is its normal form
            zeros += [{w: -1} | normal_form({w: 1}) for w in spanning if w not in free]
        return _Eliminated(below, zeros)

    def _find_images(self, part: _Images, words: Iterable[Word]) -> None:
        """Keep the normal form of each of some right-nested brackets of one part."""
        new = [word for word in words if word not in self._images]
        images = {word: {word: QQ.one()} if word in part.basis else {} for word in new}
        if others := [word for word in new if word not in part.basis]:
            basis = list(part.basis)
            for (i, j), c in part.of_words(others).dict(copy=False).items():
                images[others[i]][basis[j]] = c
        self._images |= images  # only now, so that Ctrl-C leaves no image half made

    def shorter(self, value: Terms, spelling: Terms) -> Terms:
        """Return a normal form, but a ``spelling`` of it in the parts where that is shorter."""
        spelled = parted(spelling, self._key)
        shortest: Terms = {}
        for key, terms in parted(value, self._key).items():
            if others := list(spelled.get(key, ())):
                nonzero = islice(self._nonzero(others, len(terms)), len(terms))
                terms = min(terms, {word: spelling[word] for word in nonzero}, key=len)
            shortest |= terms
        return shortest

    def _nonzero(self, words: Sequence[Word], batch: int) -> Iterator[Word]:
        """Yield the brackets of one part that are not zero, from ever larger batches."""
        if some := words[:batch]:
            rows = self._part(some[0]).of_words(some)
            yield from (word for i, word in enumerate(some) if rows.nonzero_positions_in_row(i))
            yield from self._nonzero(words[batch:], 2 * batch)

    def reduce(self, terms: Mapping[Word, Scalar]) -> Terms:
        """Return the normal form of terms in the free basis, over any Sage ring."""
        pairs: list[tuple[Word, Scalar]] = []
        with Bar("quotient") as bar:
            for own in bar.over(parted(terms, self._key).values()):
                part = self._part(min(own))
                is_dense = len(own) > _DENSE and all(c.parent() is QQ for c in own.values())
                if is_dense and part.basis and isinstance(part, _Eliminated):
                    pairs += part.of_sum(own).items()
                    continue
                self._find_images(part, own)
                for word, c in own.items():
                    pairs += ((w, c if w == word else k * c) for w, k in self._images[word].items())
            return collect(pairs)

    def normal(self, spelling: Mapping[Word, Fraction]) -> dict[Word, Fraction]:
        """Return the normal form of a rational spelling."""
        terms = rings.lifted(rational_normal_form(spelling).items(), QQ)
        return rings.fractions(self.reduce(terms)) or {}


ideal = lru_cache(maxsize=16)(Ideal)  # algebras over different rings share the elimination
