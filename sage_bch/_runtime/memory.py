"""The memory that a process may use, and the refusal of what does not fit."""

import gc
import os
import resource
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from .._errors import InputError
from . import cgroups

INTERPRETER = 15 << 20
PYTHON_TERM = 500  # bytes for one term as Python and Sage objects


@cache
def _installed() -> int:
    physical = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return min([physical, *cgroups.memory_limits()])


def available() -> int:
    """Return the bytes of memory that the machine, its control groups and ``ulimit`` allow.

    ``ulimit -v`` counts address space, of which Sage alone reserves a gigabyte or more.
    """
    limits = [_installed()]
    if (data := resource.getrlimit(resource.RLIMIT_DATA)[0]) > 0:
        limits.append(data)
    if (space := resource.getrlimit(resource.RLIMIT_AS)[0]) > 0:
        limits.append(max(space - cgroups.mapped_bytes(), 0))
    return min(limits)


@contextmanager
def uncollected() -> Iterator[None]:
    """Pause the collector of cycles, which would scan a large result over and over as it grows."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _amount(size: float) -> str:
    if size >= 2**60:
        return "more than a billion GB"
    size = float(size)  # which may be one of Sage's integers
    return f"about {size / 2**30:,.1f} GB" if size >= 2**30 else f"about {size / 2**20:.0f} MB"


def require(size: float, what: str) -> None:
    """Refuse ``what`` unless ``size`` bytes fit in memory."""
    if size > available():
        raise InputError(
            f"{what} needs {_amount(size)} of memory, and this process may use "
            f"{_amount(available())}"
        )
