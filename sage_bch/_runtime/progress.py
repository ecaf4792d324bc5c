"""A progress bar for long runs, on a terminal and in a worksheet, and never in a pipe."""

import sys
from time import monotonic
from typing import Any, Self, TextIO

DELAY = 1.0  # seconds before a bar appears


def in_worksheet() -> bool:
    """Return whether this process is a Jupyter kernel."""
    kernel = sys.modules.get("ipykernel.kernelapp")
    return bool(kernel and kernel.IPKernelApp.initialized())


def _display() -> TextIO | None:
    if in_worksheet():
        return sys.stdout  # a worksheet shows standard error as a warning
    return sys.stderr if sys.stderr and sys.stderr.isatty() else None


class Bar:
    """Call it with the work done, the total, and a remark."""

    def __init__(self, title: str) -> None:
        self._title, self._file, self._begun = title, _display(), monotonic()
        self._bar: Any = None

    def __call__(self, done: float, total: float, remark: str = "") -> None:
        if self._file is None or monotonic() < self._begun + DELAY:
            return
        if self._bar is None:
            from tqdm import tqdm

            layout = "{l_bar}{bar}| {elapsed}{postfix}"
            self._bar = tqdm(
                desc=self._title,
                total=1,
                file=self._file,
                leave=False,
                bar_format=layout,
                miniters=0,
            )
        self._bar.set_postfix_str(remark, refresh=False)
        self._bar.update(min(done / total, 0.999) - self._bar.n)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()
