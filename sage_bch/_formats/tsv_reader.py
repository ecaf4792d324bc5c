"""Reads our TSV, of a series or of identities."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from .._errors import InputError, warn_assumed
from .._kernel.brackets import Tree
from .._parser import names
from .._parser.tokens import plain_bracket
from .._runtime import limits
from . import cells, identity_files
from .coefficients import Coefficient, coefficient
from .document import RATIONAL, Document, classified, degree
from .identity_files import IdentityFile
from .lines import GAP, Rows, Source

_COLUMNS = ("degree", "bracket", "coefficient")
_HEADER = re.compile(f"(identity{GAP})?" + GAP.join(_COLUMNS), re.IGNORECASE)
_INTEGER_CELL = re.compile(rf"([0-9]{{1,9}}){GAP}")
_NAME = re.compile(r"[^\W\d]\w*")
_LONG_DECIMAL = re.compile(r"[-+]?(?=[0.]*[1-9](?:\.?[0-9]){2})[0-9]*\.[0-9]+(?:[eE][-+]?[0-9]+)?")
_LAST_CELL = re.compile(f"{GAP}(.+)")


class _Numbering(dict[str, int]):
    """Gives each name that it meets the next number."""

    def __missing__(self, name: str) -> int:
        names.checked([name])
        if len(self) == limits.GENERATORS:
            raise InputError(f"there may be at most {limits.GENERATORS} generators")
        return self.setdefault(name, len(self))


def _integer_cell(line: str, column: str) -> tuple[int, str]:
    """Return the integer that a row starts with, and the rest of the row."""
    if match := _INTEGER_CELL.match(line):
        return int(match[1]), line[match.end() :]
    cell = re.split(GAP, line)[0]
    if line.isdigit():
        raise InputError("the row ends after its first cell; is the file cut off?")
    if cell.startswith("[") or (_NAME.fullmatch(cell) and len(line.split()) <= 2):
        raise InputError(f"the {column} cell is empty")
    raise InputError(f"the {column} cell must be an integer, not {limits.shown(cell)}")


def _bracket_and_coefficient(rest: str, letters: _Numbering) -> tuple[Tree, str]:
    found: tuple[Any, int] | None
    if name := _NAME.match(rest):
        found = letters[name[0]], name.end()
    else:
        found = plain_bracket(rest, 0, letters)
    if not found and rest.count("[") > rest.count("]"):
        raise InputError("the bracket is not closed; is the file cut off?")
    if not found:
        raise InputError(f"expected a generator or a bracket, not {limits.shown(rest)}")
    if not (last := _LAST_CELL.fullmatch(rest, found[1])):
        raise InputError("the coefficient cell is empty, or the file is cut off")
    return found[0], cells.coefficient_text(last[1])


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter))
    except csv.Error:
        return line.split(delimiter)


def _in_column_order(text: str, number: int) -> str | None:
    """Return TSV in its own columns, if line ``number`` names them among others."""
    lines = text.split("\n")[number - 1 :]
    for delimiter in "\t;,":
        header = [cell.strip().lower() for cell in _cells(lines[0], delimiter)]
        if all(header.count(name) == 1 for name in _COLUMNS):
            places = [header.index(name) for name in ("identity", *_COLUMNS) if name in header]
            rows = (_cells(line, delimiter) for line in lines)
            kept = ([row[i] for i in places] if len(row) > max(places) else row for row in rows)
            return "\n" * (number - 1) + "\n".join(map("\t".join, kept))
    return None


def _looks_whole(entries: Sequence[str]) -> bool:
    """Return whether the last coefficient of a degree ends as another does, and starts none."""
    *others, last = (re.sub(r"^[-+]?([0-9]+(?=/))?", "", entry) for entry in entries)
    return {other for other in others if other.startswith(last)} == {last}


def _sums(
    source: Source, letters: _Numbering, numbered: bool
) -> tuple[dict[int, dict[Tree, Coefficient]], list[str]]:
    """Return the terms of each identity if the rows are ``numbered``, or else one sum.

    Return the coefficients that have a decimal point too.
    """
    text, stated = source.text, source.stated
    rows = Rows(text, source.number + 1)
    degree_of = stated.degree_of if stated else degree
    symbols = stated.symbols() if stated else []
    is_symbolic = stated is not None and stated.is_symbolic()
    sums: dict[int, dict[Tree, Coefficient]] = {}
    last: deque[tuple[int, str]] = deque(maxlen=1000)
    decimals = []
    with rows.placed():
        for line in rows:
            identity, rest = _integer_cell(line, "identity") if numbered else (0, line)
            claimed, rest = _integer_cell(rest, "degree")
            tree, entry = _bracket_and_coefficient(rest, letters)
            if source.names and len(letters) > len(source.names):
                raise InputError(f"{list(letters)[-1]} is not among the names given")
            if claimed != degree_of(tree):
                raise InputError(f"the bracket has degree {degree_of(tree)}, not {claimed}")
            terms = sums.setdefault(identity, {})
            if tree in terms:
                raise InputError("this bracket is repeated")
            terms[tree] = coefficient(entry, symbols, is_symbolic)
            last.append((claimed, entry))
            if "." in entry:
                decimals.append(entry)
        unended = last and text.count("\n") < rows.number and text[-1] not in '" \t'
        if unended and not numbered and not _looks_whole([c for n, c in last if n == claimed]):
            raise InputError(
                "the last line has no line end, so its coefficient may be cut off; "
                "add one if the file is whole"
            )
    return sums, decimals


def _warn_if_rounded(entries: Iterable[str]) -> None:
    """We write no decimals, so a long one may be what a spreadsheet left of a fraction."""
    for entry in filter(_LONG_DECIMAL.fullmatch, entries):
        if Fraction(coefficient(entry)).denominator.bit_count() > 1:
            warn_assumed(
                f"the decimal {limits.shown(entry)} was taken as exact, though it may be a rounded "
                "fraction: write p/q, and import that column into a spreadsheet as text"
            )
            return


def read(source: Source) -> Document | IdentityFile | None:
    """Return what TSV holds. Its generators are sorted by name, unless they are given."""
    if not _HEADER.fullmatch(source.line):
        if "bracket" not in source.line.lower():
            return None
        if not (arranged := _in_column_order(source.text, source.number)):
            return None
        source = source._replace(text=arranged, line=arranged.lstrip("\n").partition("\n")[0])
    numbered = source.line.strip().lower().startswith("identity")
    letters = _Numbering({name: i for i, name in enumerate(source.names or ())})
    sums, decimals = _sums(source, letters, numbered)
    order = source.names or names.in_order(letters) or names.default_names(2)
    if letters and order != tuple(letters):
        found = read(source._replace(names=order))
        return found._replace(typed_order=tuple(letters)) if isinstance(found, Document) else found
    _warn_if_rounded(decimals)
    if numbered:
        return identity_files.of_brackets(order, list(sums.values()))
    document = classified(source.empty(order), sums.get(0, {}))
    if source.stated:
        return document
    return document._replace(ring=RATIONAL if document.is_rational() else None)
