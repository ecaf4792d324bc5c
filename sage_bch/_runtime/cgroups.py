"""The limits that Linux's control groups set, as containers, systemd and Slurm do.

A process is in one group of each hierarchy, and is bound by that group and by all above it. Where
there is no ``/proc``, or no such limit, the functions here yield nothing.
"""

import os
from collections.abc import Iterator
from math import ceil

PROC = "/proc/self"


def _text(folder: str, name: str) -> str:
    try:
        with open(os.path.join(folder, name), errors="surrogateescape") as file:
            return file.read()
    except OSError:
        return ""


def _numbers(folder: str, *names: str) -> list[int]:
    """Return the positive numbers in some files. No limit is written as ``max`` or as -1."""
    words = (word for name in names for word in _text(folder, name).split())
    return [int(word) for word in words if word.isdigit() and int(word)]


def _folders(controller: str) -> Iterator[str]:
    """Yield the folder of each group that binds this process, in versions 1 and 2."""
    groups = {}
    for line in _text(PROC, "cgroup").splitlines():
        controllers, _, group = line.partition(":")[2].partition(":")
        if not controllers:
            groups["cgroup2"] = group
        elif controller in controllers.split(","):
            groups["cgroup"] = group
    for line in _text(PROC, "mountinfo").splitlines():
        mount, _, system = line.partition(" - ")
        kind = system.partition(" ")[0]
        if kind not in groups:
            continue
        if kind == "cgroup" and controller not in system.split()[-1].split(","):
            continue
        root, top = (field.replace(r"\040", " ") for field in mount.split()[3:5])
        steps = os.path.relpath(groups[kind], root).split("/")
        if steps[0] in (".", ".."):  # a container sees its own group at the top
            steps = []
        for depth in range(len(steps) + 1):
            yield os.path.join(top, *steps[:depth])


def memory_limits() -> Iterator[int]:
    """Yield each limit on memory, in bytes."""
    for folder in _folders("memory"):
        yield from _numbers(folder, "memory.max", "memory.limit_in_bytes")


def core_limits() -> Iterator[int]:
    """Yield each quota of processor time, as a number of cores rounded up."""
    for folder in _folders("cpu"):
        match _numbers(folder, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            case [quota, period]:
                yield ceil(quota / period)


def mapped_bytes() -> int:
    """Return the address space that this process holds, or 0 where that is not known."""
    pages = _numbers(PROC, "statm")
    return pages[0] * os.sysconf("SC_PAGE_SIZE") if pages else 0
