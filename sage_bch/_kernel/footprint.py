"""Estimates of the memory that a block and a table of the basis take."""

from collections.abc import Sequence
from math import prod

from .._runtime.memory import available
from .numbers import block_dimension, dimension, multinomial

MAX_BLOCK = 2**32 - 1  # ranks of words are held in 32 bits


def sub_words(content: Sequence[int]) -> int:
    """Return an estimate of the number of words in all sub-contents."""
    degree = sum(content)
    spread = prod(min((k + 1) / 2 + 1, (degree + 1) / (degree - k + 1)) for k in content)
    thin = prod((degree + 1) / (degree - k + 1) for k in content)
    return multinomial(content) * round(max(spread, min(thin, degree + 1.0)))


def for_block(content: Sequence[int], limbs: int, basis: str, general: bool = False) -> int:
    """Return the bytes that the conversion of one block takes.

    ``general`` says that its words are first multiplied out from a product of exponentials.
    """
    words, cell = multinomial(content), 8 * limbs
    if words > MAX_BLOCK:
        return words * (cell + available() // MAX_BLOCK + 1)
    results = block_dimension(content) * (cell + sum(content)) * 2
    if basis == "basis":
        converting = 4 * sub_words(content) + words * max(70, 15 + 3 * cell)
    else:
        converting = words * cell * 2 // 3
    multiplying = sub_words(content) * (3 * cell + 8) if general else 0
    return max(converting + results, multiplying)


def for_table(letters: int, degree: int, limbs: int) -> int:
    """Return the bytes of a basis up to ``degree``, its residues, and a series over it."""
    rows = sum(
        dimension(letters, n) * (16 + 8 * (degree - n + 1) + 8 * limbs)
        for n in range(1, degree + 1)
    )
    return rows + dimension(letters, degree) * (degree + 8 * limbs) // 2
