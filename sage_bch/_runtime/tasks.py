"""Running independent tasks on this machine's cores, or on any executor."""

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
from typing import Any, Self, TypeVar

from . import cgroups, interrupt

T = TypeVar("T")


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
    threads = ThreadPoolExecutor(workers or cores(), initializer=interrupt.obey, initargs=(stop,))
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
    futures: "Collection[Future[T]]",
    deadline: float = inf,
    tick: Callable[[], object] = lambda: None,
) -> "Future[T]":
    """Wait in short steps, so that Ctrl-C is seen whichever thread receives it.

    Call ``tick`` after each, and raise ``TimeoutError`` when ``monotonic`` passes the deadline.
    """
    while not (done := [future for future in futures if future.done()]):
        if (left := deadline - monotonic()) < 0:
            raise TimeoutError
        wait(futures, min(left, 0.1), FIRST_COMPLETED)
        tick()
    return done[0]


@contextmanager
def cancelling(futures: "Iterable[Future[T]]") -> Iterator[None]:
    """Cancel what ``futures`` holds when the block is left."""
    try:
        yield
    finally:
        for future in futures:
            future.cancel()


class InOrder(Iterator[T]):
    """The results of ``task(*a)`` for each ``a``, of which ``ahead`` are started at once.

    Leaving the ``with`` block cancels those not yet started.
    """

    def __init__(
        self,
        executor: Executor,
        task: Callable[..., T],
        arguments: Iterable[tuple[Any, ...]],
        ahead: int = 1024,
    ) -> None:
        self._futures = (executor.submit(task, *args) for args in arguments)
        self._running = deque(islice(self._futures, ahead))

    def __next__(self) -> T:
        if not self._running:
            raise StopIteration
        value = first_done([self._running[0]]).result()
        self._running.popleft()
        self._running.extend(islice(self._futures, 1))
        return value

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for future in self._running:
            future.cancel()


class _Inline(Executor):
    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> "Future[T]":
        future: Future[T] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


INLINE = _Inline()  # for work that is smaller than the cost of starting threads
