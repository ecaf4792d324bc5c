"""Runs a calculation in a child process, which may hang or die without harm to this one.

Singular cannot always be interrupted, and it ends the whole process when its memory runs out.
"""

import os
import pickle
import select
import signal
import warnings
from collections.abc import Callable
from contextlib import suppress
from math import ceil
from time import monotonic
from typing import NoReturn, TypeVar

from ..._runtime import cgroups, memory

T = TypeVar("T")
_MEMORY = 1 << 30  # that the child may add
_SLOWDOWN = 12  # of a busy machine, beyond which the child is taken to hang


def _child(task: Callable[[], object], seconds: float, pipe: int) -> NoReturn:
    import resource

    def limit(kind: int, value: int) -> None:
        soft, _ = resource.getrlimit(kind)
        value = value if soft == resource.RLIM_INFINITY else min(value, soft)
        resource.setrlimit(kind, (value, value))

    try:
        for stream in 1, 2:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        for fatal in signal.SIGSEGV, signal.SIGABRT, signal.SIGBUS, signal.SIGINT:
            signal.signal(fatal, signal.SIG_DFL)  # Sage's handlers would start a debugger
        limit(resource.RLIMIT_CORE, 0)
        limit(resource.RLIMIT_CPU, ceil(seconds))
        if size := cgroups.mapped_bytes():
            limit(resource.RLIMIT_AS, size + min(_MEMORY, memory.available() // 4))
        with open(pipe, "wb") as output:
            pickle.dump(task(), output)
        os._exit(0)
    finally:
        os._exit(1)


def confined(task: Callable[[], T], seconds: float) -> T | None:
    """Return ``task()``, or ``None`` if it fails or needs more processor time or memory."""
    chunks = list[bytes]()
    with suppress(OSError):  # there is no file or process to spare
        reader, writer = os.pipe()
        with open(reader, "rb", buffering=0) as pipe:
            with open(writer, "wb"), warnings.catch_warnings():
                warnings.simplefilter("ignore", DeprecationWarning)  # about the bar's thread
                if not (child := os.fork()):
                    _child(task, seconds, writer)
            deadline, poll = monotonic() + _SLOWDOWN * ceil(seconds), select.poll()
            try:
                poll.register(pipe)
                while monotonic() < deadline and chunks[-1:] != [b""]:
                    if poll.poll(100):
                        chunks.append(pipe.read(1 << 16))
            finally:
                # If SIGCHLD is ignored or handled, a child that has ended is gone already.
                with suppress(ProcessLookupError, ChildProcessError):
                    if os.waitpid(child, os.WNOHANG) == (0, 0):
                        os.kill(child, signal.SIGKILL)
                        os.waitpid(child, 0)
    try:
        result: T = pickle.loads(b"".join(chunks))
    except (EOFError, pickle.UnpicklingError):
        return None
    return result
