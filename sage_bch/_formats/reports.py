"""Results that are shown as tables, and how a worksheet displays them and series."""

from collections.abc import Callable, Container, Sequence
from importlib import import_module
from operator import call
from typing import Any

from .._errors import InputError
from .._runtime.progress import in_worksheet
from .format_names import REPORT_FORMATS
from .lines import protected

SHOWN = 60  # terms of a series, or rows of a table, that a worksheet displays
_ESCAPES = {c: rf"}}\{c}\text{{" for c in "_&%#${}"} | {"^": r"}\hat{}\text{", "\\": "/"}


class Typeset:
    """Makes a worksheet show mathematics, cut short where it would flood the page."""

    def _typeset(self) -> str:
        raise NotImplementedError

    def _brief(self) -> str:
        lines = repr(self).split("\n")
        if len(lines) > SHOWN:
            lines[SHOWN:] = ["..."]
        return "\n".join(lines)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._typeset()}$"

    def _rich_repr_(self, display_manager: Any, **_: object) -> Any:
        """Spare Sage the whole text, which it makes before it lets the worksheet have its turn."""
        return display_manager.types.OutputPlainText(self._brief()) if in_worksheet() else None

    @property
    def _ipython_display_(self) -> Callable[[], None] | None:
        """Recent Sage ignores ``_repr_latex_`` on its own objects, but not this."""
        if not in_worksheet():
            return None
        bundle = {"text/latex": self._repr_latex_(), "text/plain": self._brief()}
        return lambda: import_module("IPython.display").display(bundle, raw=True)


def as_text(cell: object) -> str:
    """Return LaTeX that shows text as it is."""
    return r"\text{" + "".join(_ESCAPES.get(c, c) for c in str(cell)) + "}"


def stacked(lines: Sequence[str]) -> str:
    """Return pieces of LaTeX one below the other."""
    return "\\begin{array}{l}\n" + " \\\\\n".join(lines) + "\n\\end{array}"


class Report(Typeset):
    """A header and rows, with remarks below them."""

    _text_columns: Container[int] = (0,)  # those that are aligned on the left

    def _rows(self) -> Sequence[Sequence[object]]:
        raise NotImplementedError

    def _remarks(self) -> list[str]:
        return []

    def _data(self) -> dict[str, Any]:
        raise NotImplementedError

    def __repr__(self) -> str:
        rows = [[str(cell) for cell in row] for row in self._rows()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        pads = [str.ljust if k in self._text_columns else str.rjust for k in range(len(widths))]
        lines = ["  ".join(map(call, pads, row, widths)) for row in rows]
        return "\n".join([line.rstrip() for line in lines] + self._remarks())

    def _latex_(self, most: int | None = None) -> str:
        header, *rows = (" & ".join(map(as_text, row)) + r" \\" for row in self._rows())
        if most is not None and len(rows) > most:
            rows[most:] = [r"\vdots \\"]
        sides = ["l" if k in self._text_columns else "r" for k in range(len(self._rows()[0]))]
        begin = rf"\begin{{array}}{{{sides[0]}|{''.join(sides[1:])}}}"
        table = "\n".join([begin, header + r" \hline", *rows, r"\end{array}"])
        return stacked([table, *map(as_text, self._remarks())])

    def _typeset(self) -> str:
        return self._latex_(SHOWN)


def exported(report: Report, format: str) -> str:
    """Return a report as text in a format."""
    if format == "json":
        import json

        return json.dumps(report._data()) + "\n"
    if format == "tsv":
        rows = ([protected(str(cell)) for cell in row] for row in report._rows())
        return "".join("\t".join(row) + "\n" for row in rows)
    if format not in REPORT_FORMATS:
        raise InputError(f"a table is written as {', '.join(REPORT_FORMATS)}, not as {format}")
    return (repr(report) if format == "text" else report._latex_()) + "\n"
