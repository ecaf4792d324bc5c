"""Reads tables: the numbered rows of Casas and Murua and of Hofstätter's bch, and our TSV."""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from string import ascii_uppercase
from typing import Any, NamedTuple

from .._errors import InputError, warn_assumed
from .._kernel.brackets import Tree, foliage, nested
from .._kernel.numbers import dimension
from .._parser import names
from .._parser.literals import integer
from .._parser.tokens import plain_bracket
from .._runtime import limits
from . import identity_files
from .coefficients import Coefficient, coefficient, ratio
from .document import RATIONAL, Document, classified, degree, renamed
from .identity_files import IdentityFile
from .lines import coefficient_text, lines

_GAP = r"[\s,;|]+"
_DAT_ROW = re.compile(_GAP.join([r"([0-9]{1,12})"] * 3 + [r"([-+]?[0-9]+)", r"([0-9]+)"]))
# The index, degree, [multidegree], both halves, [letters], [bracket] and p/q, with _ for a gap.
_BCH_ROW = re.compile(
    r"([0-9]{1,12})_([0-9]{1,3})_(?:\([0-9, ]+\)_)?([0-9]{1,12})_([0-9]{1,12})_(?:([A-Za-z]+)_)?"
    r"(?:([A-Za-z]|\[[A-Za-z\[\], ]*\])_)?([-+]?[0-9]+)/([0-9]+)".replace("_", _GAP)
)
_SPARSE = re.compile(r"^\W*sparse table of ([0-9]{1,12}) rows", re.MULTILINE)
_COLUMNS = ("degree", "bracket", "coefficient")
_HEADER = re.compile(f"(identity{_GAP})?" + _GAP.join(_COLUMNS), re.IGNORECASE)
_INTEGER_CELL = re.compile(rf"([0-9]{{1,9}}){_GAP}")
_NAME = re.compile(r"[^\W\d]\w*")
# A decimal that has three significant digits or more.
_LONG_DECIMAL = re.compile(r"[-+]?(?=[0.]*[1-9](?:\.?[0-9]){2})[0-9]*\.[0-9]+(?:[eE][-+]?[0-9]+)?")
_LAST_CELL = re.compile(f"{_GAP}(.+)")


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


class _Rows:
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


def _require_next(index: int, count: int) -> None:
    if index and not count:
        raise InputError("the first row is missing, or stands above this line and is damaged")
    if index != count:
        raise InputError("a row is missing, repeated or out of order")


class _NumberedRows:
    """Rows that are letters, or brackets of earlier rows."""

    def __init__(self) -> None:
        self.trees: list[Tree] = []
        self.degrees: list[int] = []
        self.terms: dict[Tree, Coefficient] = {}
        self.letters = 0

    def add(self, index: int, halves: tuple[int, int] | None, c: Coefficient) -> None:
        """Add a row. Rows are counted from 0."""
        _require_next(index, len(self.trees))
        tree: Tree = index
        degree = 1
        if halves is None:
            if index != self.letters or index == limits.GENERATORS:
                raise InputError(
                    f"the generators must come first, and be at most {limits.GENERATORS}"
                )
            self.letters += 1
        elif not 0 <= min(halves) <= max(halves) < index:
            raise InputError("a bracket must be made of earlier rows")
        else:
            tree = (self.trees[halves[0]], self.trees[halves[1]])
            degree = sum(self.degrees[half] for half in halves)
        if degree > limits.DEGREE:
            raise InputError(f"a bracket may have degree at most {limits.DEGREE}")
        if tree in self.terms:
            raise InputError("this bracket is repeated")
        self.trees.append(tree)
        self.degrees.append(degree)
        self.terms[tree] = c

    def require_whole(self) -> None:
        """Refuse a table that stops within a degree."""
        counts, top = Counter(self.degrees), max(self.degrees)
        for n in range(1, top + 1):
            if counts[n] < (needed := dimension(self.letters, n)):
                raise InputError(
                    f"the table is cut off: degree {n} has {counts[n]} of its {needed} rows"
                )
        # Brackets outside the basis are listed among it, and the basis ends with this one.
        last = nested((*[self.letters - 1] * (top - 2), self.letters - 2, self.letters - 1))
        extra = len(self.trees) > sum(dimension(self.letters, n) for n in counts)
        if extra and last not in self.terms:
            raise InputError(f"the table is cut off within degree {top}")

    def document(self, empty: Document) -> Document:
        """Return the series, in the basis that all the rows are in."""
        if len(empty.names) != self.letters:
            raise InputError(
                f"the table has {self.letters} generators, but {len(empty.names)} names are given"
            )
        return classified(empty, self.terms, "rows")


def _malformed(line: str, expected: str) -> InputError:
    """Return the error for a row, which is cut off only if each cell that it has is right."""
    cells = re.split(_GAP, re.sub(r"\([0-9, ]*\)?|\[.*", "0", line))
    if wrong := [c for c in cells if not re.fullmatch(r"[-+]?[0-9]*(/[0-9]*)?|[A-Z]+", c)]:
        return InputError(f"expected {expected}, but found {limits.shown(wrong[0])}")
    return InputError(f"expected {expected}: a cell is empty or extra, or the file is cut off")


def dat(source: Source) -> Document | None:
    """Return the series in rows ``i i' i'' p q``."""
    if not _DAT_ROW.fullmatch(source.line):
        return None
    rows, table = _Rows(source.text, source.number), _NumberedRows()
    with rows.placed():
        for line in rows:
            if not (row := _DAT_ROW.fullmatch(line)):
                raise _malformed(line, "the five integers i i' i'' p q")
            i, left, right = (int(row[k]) - 1 for k in (1, 2, 3))
            table.add(i, None if (left, right) == (i, -1) else (left, right), ratio(row[4], row[5]))
        if not (sparse := _SPARSE.search(source.text)):
            table.require_whole()
        elif int(sparse[1]) != len(table.trees):
            raise InputError(f"the table has {len(table.trees)} of its {sparse[1]} rows")
    return table.document(source.empty(source.names or names.default_names(table.letters)))


class _BchRow(NamedTuple):
    """A row of ``bch``. For a generator, ``left`` says which one it is."""

    degree: int
    left: int
    right: int
    letters: str  # as an optional column shows them
    coefficient: Coefficient
    line: int


def _bch_rows(rows: _Rows) -> list[_BchRow]:
    found: list[_BchRow] = []
    for line in rows:
        if not (row := _BCH_ROW.fullmatch(line)):
            raise _malformed(line, "the columns i |i| i' i\" p/q of bch")
        i, degree, left, right = (integer(row[k]) for k in (1, 2, 3, 4))
        _require_next(i, len(found))
        shown = row[5] or re.sub(r"\W", "", row[6] or "")
        found.append(_BchRow(degree, left, right, shown, ratio(row[7], row[8]), rows.number))
    return found


def bch(source: Source) -> Document | None:
    """Return the series in a table of ``bch``, with or without its optional columns.

    Its bases 4 and 5 list the generators in another order, and 5 does not sort the rows by degree.
    """
    if not _BCH_ROW.fullmatch(source.line):
        return None
    rows, table, generators = _Rows(source.text, source.number), _NumberedRows(), list[str]()
    with rows.placed():
        found = _bch_rows(rows)
        if any(row.degree > 1 and max(row.left, row.right) >= len(found) for row in found):
            raise InputError("the table is cut off: it refers to rows that it does not have")
        ranks = [(row.degree, row.left if row.degree == 1 else 0) for row in found]
        order = sorted(range(len(found)), key=ranks.__getitem__)
        place = {i: k for k, i in enumerate(order)}
        for k, row in enumerate(found[i] for i in order):
            rows.number = row.line
            if row.degree == 1 and row.left != k:
                raise InputError("a generator is missing or repeated, or the table is cut off")
            halves = (place[row.left], place[row.right]) if row.degree > 1 else None
            table.add(k, halves, row.coefficient)
            if table.degrees[-1] != row.degree:
                raise InputError(f"the bracket has degree {table.degrees[-1]}, not {row.degree}")
            if row.degree == 1:
                generators.append(row.letters or (ascii_uppercase[k] if k < 26 else f"A{k}"))
            tree = table.trees[k]
            if row.letters and row.letters != "".join(generators[a] for a in foliage(tree)):
                raise InputError("the letters shown are not those of the bracket")
        rows.number = found[-1].line
        table.require_whole()
    is_named = all(row.letters for row in found)
    chosen = renamed(generators, source.names) if is_named else source.names or generators
    return table.document(source.empty(names.checked(chosen)))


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
    cell = re.split(_GAP, line)[0]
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
    return found[0], coefficient_text(last[1])


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter))
    except csv.Error:
        return line.split(delimiter)


def _in_column_order(text: str, number: int) -> str | None:
    """Return TSV in its own columns, if line ``number`` names them among others."""
    below = text.split("\n")[number - 1 :]
    for delimiter in "\t;,":
        header = [cell.strip().lower() for cell in _cells(below[0], delimiter)]
        if all(header.count(name) == 1 for name in _COLUMNS):
            places = [header.index(name) for name in ("identity", *_COLUMNS) if name in header]
            rows = (_cells(line, delimiter) for line in below)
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
    rows = _Rows(text, source.number + 1)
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


def tsv(source: Source) -> Document | IdentityFile | None:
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
    if letters and order != tuple(letters):  # read again, now that the letters can be numbered
        found = tsv(source._replace(names=order))
        return found._replace(typed_order=tuple(letters)) if isinstance(found, Document) else found
    _warn_if_rounded(decimals)
    if numbered:
        return identity_files.of_brackets(order, list(sums.values()))
    document = classified(source.empty(order), sums.get(0, {}))
    if source.stated:
        return document
    return document._replace(ring=RATIONAL if document.is_rational() else None)
