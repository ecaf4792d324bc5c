"""The memory that a process may use, and the refusal of what does not fit."""

import os
from functools import cache

from .._errors import InputError

INTERPRETER = 15 << 20
PYTHON_TERM = 500  # bytes for one term as Python and Sage objects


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
