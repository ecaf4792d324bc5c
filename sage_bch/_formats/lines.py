"""The lines of a table, without what spreadsheets and editors add to them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from .._errors import InputError
from .document import Document

GAP = r"[\s,;|]+"
# A comment or a code fence, but not a spreadsheet's error such as #N/A.
_COMMENT = re.compile(r"```|#(?!N/A|[A-Z/0]+[!?]|###+[\s,;]+[\w\[])")
_BLANKS = str.maketrans({'"': "", "−": "-", "–": "-", "\xa0": " ", "\u200b": "", "\ufeff": ""})


class Source(NamedTuple):
    """The text of a file, and one of its first lines, which a reader may recognise as its start.

    ``names`` are the generators if they are known, and ``stated`` is what a preamble says.
    """

    text: str
    number: int
    line: str
    names: tuple[str, ...] | None
    stated: Document | None

    def empty(self, names: tuple[str, ...]) -> Document:
        """Return the zero series of the algebra that the rows belong to."""
        return self.stated._replace(notes={}) if self.stated else Document(names, [])


def plain(text: str) -> str:
    """Return text without its quotes, and with the minus signs and spaces of ASCII."""
    return text.translate(_BLANKS)


def json_in(text: str) -> str:
    """Return a JSON object without the title or code fence around it, on the same lines."""
    start = re.search(r"^[ \t]*\{", text, re.MULTILINE)
    at = start.start() if start else 0
    return "\n" * text.count("\n", 0, at) + text[at:].rstrip().removesuffix("```")


def lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield the numbered lines that are neither blank nor comments, without quotes and padding."""
    number, at = 1, 0
    for match in re.finditer(r"[^\s,;|][^\n]*", text):
        number, at = number + text.count("\n", at, match.start()), match.start()
        line = match[0]
        if '"' in line or not line.isascii():
            line = plain(line)
        if (line := line.strip(" \t\f\v,;|")) and not _COMMENT.match(line):
            yield number, line


class Rows:
    """The lines from number ``first`` on. An error in the ``with`` block gets its line number."""

    def __init__(self, text: str, first: int) -> None:
        self._text, self._first, self.number = text, first, first

    def __iter__(self) -> Iterator[str]:
        for number, line in lines(self._text):
            if number >= self._first:
                self.number = number
                yield line

    @contextmanager
    def placed(self) -> Iterator[None]:
        """Put the number of the line that was read last in front of an error."""
        try:
            yield
        except InputError as error:
            raise InputError(f"line {self.number}: {error}") from None
