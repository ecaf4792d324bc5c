"""A progress bar for long runs, on a terminal and in a worksheet, and never in a pipe."""

import sys
import threading
from collections.abc import Collection, Iterable
from typing import Self, TextIO, TypeVar

DELAY = 1.0  # seconds before a bar appears
_REFRESH = 0.2  # seconds
T = TypeVar("T")


def in_worksheet() -> bool:
    """Return whether this process is a Jupyter kernel."""
    kernel = sys.modules.get("ipykernel.kernelapp")
    return bool(kernel and kernel.IPKernelApp.initialized())


def _display() -> TextIO | None:
    if in_worksheet():
        return sys.stdout  # a worksheet shows standard error as a warning
    return sys.stderr if sys.stderr and sys.stderr.isatty() else None


class Bar:
    """Shows that a ``with`` block is at work. Call it with the work done, its total and a remark.

    A thread draws it, so the clock runs whether or not it is called. Bars nest: they share one
    line, which has the title of the outermost, and the share done of the outermost that knows it.
    """

    def __init__(self, title: str) -> None:
        self.title, self.remark = title, ""
        self.share: float | None = None
        self._line: _Line | None = None

    def __call__(self, done: float, total: float, remark: str = "") -> None:
        self.share = min(done / total, 0.99) if total else None
        self.remark = remark

    def over(self, items: Collection[T], remark: str = "") -> Iterable[T]:
        """Yield items, and move the bar as they are taken."""
        step = 1 + len(items) // 1000
        for done, item in enumerate(items):
            if not done % step:
                self(done, len(items), remark)
            yield item

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread() and (file := _display()):
            self._line = _open[0]._line if _open else _Line(file)
            _open.append(self)
        return self

    def __exit__(self, *_: object) -> None:
        if self._line is not None:
            _open.remove(self)
            if not _open:
                self._line.close()
            self._line = None


_open: list[Bar] = []  # from the outermost in


class _Line:
    """Draws the open bars until it is closed."""

    def __init__(self, file: TextIO) -> None:
        self._file, self._closed = file, threading.Event()
        self._thread = threading.Thread(target=self._draw, daemon=True)
        self._thread.start()

    def _draw(self) -> None:
        if self._closed.wait(DELAY):
            return
        from tqdm import tqdm

        with tqdm(total=1, file=self._file, leave=False, bar_format="{desc}") as line:
            line.start_t -= DELAY
            while not self._closed.is_set() and (bars := list(_open)):
                share = next((bar.share for bar in bars if bar.share is not None), None)
                line.n = share or 0
                layout = "{desc}: " if share is None else "{l_bar}{bar}| "
                line.bar_format = layout + "{elapsed}{postfix}"
                line.set_description_str(bars[0].title, refresh=False)
                line.set_postfix_str(next((bar.remark for bar in bars if bar.remark), ""))
                self._closed.wait(_REFRESH)

    def close(self) -> None:
        self._closed.set()
        if self._thread is not threading.current_thread():
            self._thread.join()
