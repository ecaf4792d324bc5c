"""Reads our TSV."""

import csv
import re
from collections import deque
from collections.abc import Sequence
from typing import Any

from .._errors import InputError
from .._kernel.brackets import Tree
from .._parser import names
from .._parser.tokens import plain_bracket
from .._runtime import limits
from .bracket_forms import classified
from .coefficient_reader import coefficient
from .coefficients import Coefficient
from .document import RATIONAL, Document, degree
from .lines import GAP, Rows

HEADER = re.compile(f"degree{GAP}bracket{GAP}coefficient", re.IGNORECASE)
_ROW = re.compile(rf"([0-9]{{1,3}}){GAP}(?=[^\W\d]|\[)")
_COLUMNS = ("degree", "bracket", "coefficient")


class _Numbering(dict[str, int]):
    """Gives each name that it meets the next number."""

    def __missing__(self, name: str) -> int:
        names.checked([name])
        if len(self) == limits.GENERATORS:
            raise InputError(f"there may be at most {limits.GENERATORS} generators")
        return self.setdefault(name, len(self))


def _row(line: str, letters: _Numbering) -> tuple[Tree, str]:
    start = _ROW.match(line)
    found: tuple[Any, int] | None = None
    if start and (name := re.compile(r"\w+").match(line, start.end())):
        found = letters[name[0]], name.end()
    elif start:
        found = plain_bracket(line, start.end(), letters)
    rest = re.compile(f"{GAP}(.+)").fullmatch(line, found[1]) if found else None
    if not (start and found and rest):
        raise InputError("expected a degree, a bracket and a coefficient; is the file cut off?")
    if int(start[1]) != (count := line.count(",", start.end(), found[1]) + 1):
        raise InputError(f"the bracket has degree {count}, not {start[1]}")
    return found[0], rest[1]


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter))
    except csv.Error:
        return line.split(delimiter)


def in_column_order(text: str, number: int) -> str | None:
    """Return TSV in its own three columns, if line ``number`` names them among others."""
    lines = text.split("\n")[number - 1 :]
    for delimiter in "\t;,":
        header = [cell.strip().lower() for cell in _cells(lines[0], delimiter)]
        if all(header.count(name) == 1 for name in _COLUMNS):
            places = list(map(header.index, _COLUMNS))
            rows = (_cells(line, delimiter) for line in lines)
            kept = ([row[i] for i in places] if len(row) > max(places) else row for row in rows)
            return "\n" * (number - 1) + "\n".join(map("\t".join, kept))
    return None


def _looks_whole(entries: Sequence[str]) -> bool:
    """Return whether the last coefficient of a degree ends as another does, and starts none."""
    *others, last = (re.sub(r"^[-+]?([0-9]+(?=/))?", "", entry) for entry in entries)
    return {other for other in others if other.startswith(last)} == {last}


def read(text: str, first: int, given: tuple[str, ...] | None) -> Document:
    """Return the series in TSV rows. Its generators are sorted by name unless ``given``."""
    rows, letters = Rows(text, first), _Numbering({name: i for i, name in enumerate(given or ())})
    terms: dict[Tree, Coefficient] = {}
    last: deque[tuple[Tree, str]] = deque(maxlen=1000)
    with rows.placed():
        for line in rows:
            tree, entry = _row(line, letters)
            last.append((tree, entry))
            if tree in terms:
                raise InputError("this bracket is repeated")
            if given and len(letters) > len(given):
                raise InputError(f"{list(letters)[-1]} is not among the names given")
            terms[tree] = coefficient(entry, letters)
        unended = terms and text.count("\n") < rows.number and text[-1] not in '" \t'
        if unended and not _looks_whole([c for b, c in last if degree(b) == degree(tree)]):
            raise InputError(
                "the last line has no line end, so its coefficient may be cut off; "
                "add one if the file is whole"
            )
    order = given or names.in_order(letters) or names.default_names(2)
    if letters and order != tuple(letters):
        return read(text, first, order)
    empty = Document(order, [])
    document = classified(empty, terms)
    return document._replace(ring=RATIONAL if document.is_rational() else None)
