"""An executor of new Python processes, for tasks that hold the GIL.

Those of ``multiprocessing`` would either fork a process with threads or run the user's script
again. These import only what their tasks need, and end when their input is closed.
"""

import pickle
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from subprocess import DEVNULL, PIPE, Popen
from typing import Any, TypeVar

from .tasks import obey

T = TypeVar("T")
_WORKER = """
import pickle, sys
sys.path[:] = sys.argv[1:]
while True:
    task, arguments = pickle.load(sys.stdin.buffer)
    pickle.dump(task(*arguments), sys.stdout.buffer)
    sys.stdout.flush()
"""


class Processes(ThreadPoolExecutor):
    """Threads that each pass their tasks to a process, which starts with the first of them.

    If a process fails, for whatever reason, its thread does the work and so meets any error itself.
    """

    def __init__(self, workers: int) -> None:
        self._lock, self._closed = threading.Lock(), threading.Event()
        super().__init__(workers, initializer=obey, initargs=(self._closed,))
        self._processes: dict[int, Any] = {}

    def _process(self) -> Any:
        with self._lock:
            if threading.get_ident() not in self._processes and not self._closed.is_set():
                # In a session of its own, Ctrl-C does not reach it.
                command = [sys.executable, "-c", _WORKER, *map(str, sys.path)]
                self._processes[threading.get_ident()] = Popen(
                    command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, start_new_session=True
                )
            return self._processes[threading.get_ident()]

    def _run(self, task: Callable[..., T], arguments: tuple[Any, ...]) -> T | None:
        with suppress(OSError, EOFError, KeyError, pickle.UnpicklingError):
            process = self._process()
            pickle.dump((task, arguments), process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        return None if self._closed.is_set() else task(*arguments)

    def submit(self, fn: Callable[..., T], /, *args: Any, **_: Any) -> "Future[Any]":
        return super().submit(self._run, fn, args)

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._closed.set()
        for process in self._processes.values():
            process.kill()
        self.shutdown(cancel_futures=True)
        for process in self._processes.values():
            with suppress(OSError), process:
                pass
