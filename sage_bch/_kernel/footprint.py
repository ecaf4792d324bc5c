"""Estimates of the memory that a block and a table of the basis take.

Each grows with every count of letters, with the degree and with the width of the integers. The
constants are measured, by ``tests/benchmarks/growth.py``.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import comb

from .._runtime.memory import available
from .numbers import dimension, multinomial

MAX_BLOCK = 2**32 - 1  # ranks of words are held in 32 bits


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


def for_block(
    content: Sequence[int], limbs: int, basis: str, general: bool = False, factorwise: bool = False
) -> int:
    """Return the bytes that the conversion of one block takes.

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
    return size if words <= MAX_BLOCK else max(size, available() + 1)


def for_table(letters: int, degree: int, limbs: int) -> int:
    """Return the bytes of a basis up to ``degree``, its residues, and a series over it."""
    rows = sum(
        dimension(letters, n) * (16 + 8 * (degree - n + 1) + 8 * limbs)
        for n in range(1, degree + 1)
    )
    return rows + dimension(letters, degree) * (degree + 8 * limbs) // 2
