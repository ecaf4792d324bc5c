"""Estimates of peak memory, and the refusal of what does not fit."""

import os
from collections.abc import Sequence
from functools import cache
from math import prod

from .._errors import InputError
from .._kernel.numbers import block_dimension, dimension, multinomial

INTERPRETER = 15 << 20
PYTHON_TERM = 500  # bytes for one term as Python and Sage objects
MAX_BLOCK = 2**32 - 1  # ranks of words are held in 32 bits


@cache
def available() -> int:
    """Return the bytes of memory that the machine, its container and ``ulimit`` allow."""
    import resource

    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    for name in "memory.max", "memory/memory.limit_in_bytes":
        try:
            with open(f"/sys/fs/cgroup/{name}") as file:
                limits.append(int(file.read()))
        except (OSError, ValueError):
            continue
    return min(limit for limit in limits if limit > 0)


def _gigabytes(size: int) -> str:
    return f"about {size / 2**30:,.1f} GB" if size < 2**60 else "more than a billion GB"


def require(size: int, what: str) -> None:
    """Refuse ``what`` unless ``size`` bytes fit in memory."""
    if size > available():
        raise InputError(
            f"{what} needs {_gigabytes(size)} of memory, and this machine has "
            f"{available() / 2**30:.1f} GB"
        )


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
