"""Stopping compiled loops in worker threads, which signals do not reach."""

import threading

_local = threading.local()


class Stopped(BaseException):
    """Unwinds a task whose result is no longer wanted."""


def obey(stop: threading.Event) -> None:
    """Make :func:`check` raise in this thread once ``stop`` is set."""
    _local.stop = stop


def check() -> None:
    """Raise :class:`Stopped` if this thread was told to stop."""
    stop = getattr(_local, "stop", None)
    if stop is not None and stop.is_set():
        raise Stopped
