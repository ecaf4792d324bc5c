"""Running independent tasks on this machine's cores or on any executor, and stopping them.

Signals reach only the main thread. So a worker thread is given an event to ``obey``, and long
loops call ``check``.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from itertools import islice
from math import inf
from time import monotonic
from typing import Any, TypeVar

from . import cgroups

T = TypeVar("T")
_SILENCE = 5  # seconds without a result, after which an executor is tried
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


@cache
def _quota() -> float:
    return min(cgroups.core_limits(), default=inf)


def cores() -> int:
    """Return the number of cores that this process may use, by its affinity and its quota."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return int(min(allowed or 1, _quota()))


@contextmanager
def pool(executor: Executor | None, workers: int | None = None) -> Iterator[Executor]:
    """Yield ``executor``, or else threads whose compiled loops stop when the block is left."""
    if executor is not None:
        yield executor
        return
    stop = threading.Event()
    threads = ThreadPoolExecutor(workers or cores(), initializer=obey, initargs=(stop,))
    try:
        yield threads
    finally:
        stop.set()
        threads.shutdown(cancel_futures=True)


def width(executor: Executor) -> int:
    """Return how many tasks an executor runs at once, where it can be told."""
    if client := getattr(executor, "_client", None):  # Dask's
        return max(1, sum(client.nthreads().values()))
    return getattr(executor, "_max_workers", None) or cores()


def first_done(
    executor: Executor,
    futures: "Collection[Future[T]]",
    deadline: float = inf,
    tick: Callable[[], object] = lambda: None,
) -> "Future[T]":
    """Wait in short steps, so that Ctrl-C is seen whichever thread receives it.

    Call ``tick`` after each, and raise ``TimeoutError`` when ``monotonic`` passes the deadline.
    A Dask cluster that stops may never end a task. But it refuses a new one, so that is tried.
    """
    tried = monotonic()
    while not (done := [future for future in futures if future.done()]):
        if (left := deadline - monotonic()) < 0:
            raise TimeoutError
        wait(futures, min(left, 0.1), FIRST_COMPLETED)
        tick()
        if monotonic() > tried + _SILENCE:
            executor.submit(int)
            tried = monotonic()
    return done[0]


@contextmanager
def cancelling(futures: "Iterable[Future[T]]") -> Iterator[None]:
    """Cancel what ``futures`` holds when the block is left."""
    try:
        yield
    finally:
        for future in futures:
            future.cancel()


@contextmanager
def in_order(
    executor: Executor,
    task: Callable[..., T],
    arguments: Iterable[Iterable[Any]],
    ahead: int = 1024,
) -> Iterator[Iterator[T]]:
    """Give the results of ``task(*a)`` for each ``a``, of which ``ahead`` are started at once.

    Leaving the ``with`` block cancels those not yet started.
    """
    futures = (executor.submit(task, *args) for args in arguments)
    running = deque(islice(futures, ahead))

    def results() -> Iterator[T]:
        while running:
            first_done(executor, [running[0]])
            running.extend(islice(futures, 1))
            yield running.popleft().result()

    with cancelling(running):
        yield results()


class _Inline(Executor):
    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> "Future[T]":
        future: Future[T] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


INLINE = _Inline()  # for work that is smaller than the cost of starting threads
