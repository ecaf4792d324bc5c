"""All short spellings modulo a prime, by splitting the brackets at their first letter.

The *weight* of a vector is the fewest columns that span it. A *cover* of an affine subspace V, up
to a size k, is a list of supports such that each vector of V with a weight w <= k is in the span
of a listed support of size w. So a point has a spelling of k terms only if its cover is not empty.

Split the columns in two halves. A vector is y + z, with y spanned by one half and z by the other,
and the pairs (y, z) whose sum is in V are again an affine subspace. To treat the *level* a of a
half, cover its y up to a. For each support of size a, cover the partners z up to k - a. Once the
levels below a of one half and below b of the other are treated, every other spelling has at least
a + b terms. So the cover is complete when a + b > k, whichever way the levels were chosen.

The manual's page on proofs has the whole argument. It holds for any split. The split by the first
letter is fast because few identities tie its halves, so the subspaces have small dimensions.
"""

from collections.abc import Callable, Iterator, Sequence
from hashlib import sha256
from itertools import count, zip_longest
from typing import NamedTuple, TypeAlias

from .._kernel.brackets import Word
from .._runtime import memory
from .subspaces import Vectors

Space: TypeAlias = bytes  # an affine subspace, as `subspaces` keeps it
Support: TypeAlias = int  # a set of columns, as bits
IntegerColumns: TypeAlias = list[list[int]]  # by columns

LEAF = 16  # the most columns that are not split
MAX_SUPPORTS = max(500_000, memory.available() // 512)  # in one cover
_REMEMBERED = 50_000  # covers


class TooManySupports(Exception):
    """A cover would outgrow the memory, so the question stays open."""


class Cover(NamedTuple):
    """Supports, and the ``work`` of finding them: a count that is the same on every run."""

    supports: Sequence[Support]
    work: int


class Piece:
    """Columns in the coordinates of the first basis among them, and their two ``halves``."""

    def __init__(self, name: bytes, words: list[Word], columns: Vectors) -> None:
        self.name = name  # a digest of the prime and the columns
        self.words, self.columns = words, columns
        self.halves: tuple[Half, ...] = ()


class Half(NamedTuple):
    """One half of a piece, whose columns begin at ``start``.

    A pair is written as 1, its part in this half, and its part in the other.
    """

    piece: Piece
    start: int
    identities: Vectors  # the pairs whose sum is zero
    places: list[int]  # of 1 and of the whole piece's coordinates, in a pair


class Level(NamedTuple):
    """The half ``side`` of a piece, its ``pairs``, and the ``size`` left for the other half."""

    piece: Piece
    side: int
    pairs: Space
    size: int


def _cut(words: list[Word]) -> int:
    """Return where sorted words change at the earliest letter, nearest to the middle.

    Each half gets at least a sixteenth of them, which limits the depth of the recursion.
    """

    def lateness(j: int) -> tuple[int, int]:
        letters = zip_longest(words[j - 1], words[j])
        shared = next(i for i, (a, b) in enumerate(letters) if a != b)
        return shared, abs(2 * j - len(words))

    margin = max(1, len(words) // 16)
    return min(range(margin, len(words) - margin + 1), key=lateness)


class Coverer:
    """Finds covers modulo one prime. It calls ``tick`` often, which may raise to stop it."""

    def __init__(self, prime: int, tick: Callable[[], object]) -> None:
        self.prime, self.tick = prime, tick
        self._pieces: dict[bytes, Piece] = {}
        self._covers: dict[tuple[Piece, Space, int], Cover] = {}

    def _coordinates(self, vectors: IntegerColumns) -> tuple[list[int], IntegerColumns]:
        return Vectors(vectors, len(vectors[0]), self.prime).coordinates()

    def piece(self, words: list[Word], vectors: IntegerColumns) -> tuple[Piece, list[int]]:
        """Return the piece of sorted words, and its basis. Equal sub-blocks share one piece."""
        self.tick()
        basis, vectors = self._coordinates(vectors)
        columns = Vectors(vectors, len(basis), self.prime)
        name = sha256(repr((self.prime, len(basis))).encode() + columns.store).digest()
        if name not in self._pieces:
            piece = Piece(name, words, columns)
            if len(words) > LEAF:
                piece.halves = self._halves(words, vectors)
            self._pieces[name] = piece
        return self._pieces[name], basis

    def _halves(self, words: list[Word], vectors: IntegerColumns) -> tuple[Half, Half]:
        cut = _cut(words)
        left, left_basis = self.piece(words[:cut], vectors[:cut])
        right, right_basis = self.piece(words[cut:], vectors[cut:])
        right_basis = [cut + j for j in right_basis]
        # The first basis of all the columns lies in those of the halves.
        both = left_basis + right_basis
        basis = [both[i] for i in self._coordinates([vectors[j] for j in both])[0]]
        identities = [
            dict(zip(basis, vectors[j], strict=True)) | {j: -1} for j in both if j not in basis
        ]

        def half(piece: Piece, start: int, order: list[int]) -> Half:
            rows = [[0, *(identity.get(j, 0) for j in order)] for identity in identities]
            places = [0, *(1 + order.index(j) for j in basis)]
            return Half(piece, start, Vectors(rows, 1 + len(order), self.prime), places)

        return half(left, 0, both), half(right, cut, right_basis + left_basis)

    def point(self, vectors: IntegerColumns, target: list[int]) -> Space | None:
        """Return the target in the piece of these vectors, or ``None`` if they do not span it."""
        basis, coordinates = self._coordinates([*vectors, target])
        if len(vectors) in basis:
            return None
        return Vectors([[1, *coordinates[-1]]], 1 + len(basis), self.prime).span()

    def cover(self, piece: Piece, space: Space, size: int) -> Cover:
        """Return a cover of a subspace, up to ``size``."""
        if known := self._covers.get((piece, space, size)):
            return known
        if piece.halves:
            cover = self.split(piece, space, size)
        else:
            supports = piece.columns.branch(space, size)
            work = 1 + 2 ** min(size, piece.columns.length) // 8 + len(supports)
            cover = Cover(piece.columns.distinct(space, supports), work)
        if len(self._covers) >= _REMEMBERED:
            self._forget()
        self._covers[piece, space, size] = cover
        return cover

    def _forget(self) -> None:
        """Keep the tenth of the covers that took the most work."""
        by_work = sorted(self._covers.items(), key=lambda item: -item[1].work)
        self._covers = dict(by_work[: _REMEMBERED // 10])

    def split(self, piece: Piece, space: Space, size: int) -> Cover:
        """Treat levels until they add up to more than ``size``, always where it looks cheaper."""
        self.tick()
        found: set[Support] = set()
        steps = [self._steps(piece, side, space, size, found) for side in (0, 1)]
        levels, forecasts, total = [0, 0], [0, 0], 1
        while levels[0] + levels[1] <= size:
            side = 0 if forecasts[0] <= forecasts[1] else 1
            levels[side], forecasts[side], work = next(steps[side])
            total += work
            if len(found) > MAX_SUPPORTS:
                raise TooManySupports
        return Cover(piece.columns.distinct(space, found), total + len(found))

    def _steps(
        self, piece: Piece, side: int, space: Space, size: int, found: set[Support]
    ) -> Iterator[tuple[int, int, int]]:
        """Treat the levels of one half, step by step, and add to ``found``.

        Yield the first level not yet treated, a forecast of the work to finish it, and the work
        of this step. The first supports of a level show what the others will cost.
        """
        half = piece.halves[side]
        pairs = half.identities.lift(space, half.places)
        part = half.piece.columns.project(pairs)
        for terms in count():
            supports, work = self.cover(half.piece, part, terms)
            forecast = 2 * work + terms
            supports = [support for support in supports if support.bit_count() == terms]
            done = spent = each = 0
            while done < len(supports):
                if done:
                    yield terms, each * (len(supports) - done), work
                    work = 0
                some = supports[done : 8 * done + 1]
                completed = self.complete(Level(piece, side, pairs, size - terms), some, each)
                found.update(completed.supports)
                work += completed.work
                spent += completed.work
                done += len(some)
                each = spent // done
            yield terms + 1, forecast + each, work

    def complete(self, level: Level, supports: Sequence[Support], each: int) -> Cover:
        """Complete supports of one half from the other. ``each`` forecasts the work of one."""
        piece, side, pairs, size = level
        half, other = piece.halves[side], piece.halves[1 - side]
        found, total = [], 0
        for support in supports:
            partners = half.piece.columns.partners(pairs, support)
            completions, work = self.cover(other.piece, partners, size)
            for completion in completions:
                found.append(support << half.start | completion << other.start)
            total += work + 1
        return Cover(found, total)
