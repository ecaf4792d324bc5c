"""One block, named by its sorted word, as matrices over QQ for Sage's linear algebra."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from .. import _sage
from .._kernel.brackets import Word, content
from .._kernel.coordinates import solver
from .._sage import QQ


def shorter(block: Word) -> list[tuple[int, Word]]:
    """Return each letter of a block, with the block that is left without it."""
    return [(a, block[:i] + block[i + 1 :]) for i, a in enumerate(block) if i == block.index(a)]


@lru_cache(maxsize=512)
def basis(block: Word) -> list[Word]:
    """Return the right-nested basis of a block, in lexicographic order."""
    alphabet, counts = content(block)
    if len(alphabet) < 2:
        return [block] if len(block) == 1 else []
    packed, n = solver(counts).basis, len(block)
    return [tuple([alphabet[a] for a in packed[i : i + n]]) for i in range(0, len(packed), n)]


def as_matrix(rows: Sequence[Mapping[Word, Any]], columns: Iterable[Word]) -> _sage.Matrix:
    """Return terms as the rows of a dense matrix."""
    place = {word: j for j, word in enumerate(columns)}
    entries = {(i, place[w]): c for i, row in enumerate(rows) for w, c in row.items()}
    return _sage.matrix(QQ, len(rows), len(place), entries, sparse=False)
