"""One block as matrices over QQ, for Sage's linear algebra."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import combinations_with_replacement
from typing import Any

from .. import _sage
from .._kernel.brackets import Word, content
from .._kernel.coordinates import solver
from .._sage import QQ


def contents(letters: int, degree: int) -> list[Word]:
    """Return the least word of each block of a degree that has non-zero brackets."""
    words = combinations_with_replacement(range(letters), degree)
    return [word for word in words if word and (degree == 1 or word[0] != word[-1])]


def shorter(least: Word) -> list[tuple[int, Word]]:
    """Return each letter of a block, with the block that is left without it."""
    return [(a, least[:i] + least[i + 1 :]) for i, a in enumerate(least) if i == least.index(a)]


@lru_cache(maxsize=512)
def basis(least: Word) -> list[Word]:
    """Return the right-nested basis of a block, in lexicographic order."""
    alphabet, counts = content(least)
    if len(alphabet) < 2:
        return [least] * (len(least) == 1)
    packed, n = solver(counts).basis, len(least)
    return [tuple([alphabet[a] for a in packed[i : i + n]]) for i in range(0, len(packed), n)]


def as_matrix(rows: Sequence[Mapping[Word, Any]], columns: Iterable[Word]) -> Any:
    """Return terms as the rows of a dense matrix."""
    place = {word: j for j, word in enumerate(columns)}
    entries = {(i, place[w]): c for i, row in enumerate(rows) for w, c in row.items()}
    return _sage.matrix(QQ, len(rows), len(place), entries, sparse=False)
