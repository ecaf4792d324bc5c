"""Reads tables of numbered rows: those of Casas and Murua, and those of Hofstätter's bch."""

import re
from collections import Counter
from string import ascii_uppercase
from typing import NamedTuple

from .._errors import InputError
from .._kernel.brackets import Tree, foliage, nested
from .._kernel.numbers import dimension
from .._parser import names
from .._parser.literals import integer
from .._runtime import limits
from .coefficients import Coefficient, ratio
from .document import Document, classified, renamed
from .lines import GAP, Rows, Source

_DAT_ROW = re.compile(GAP.join([r"([0-9]{1,12})"] * 3 + [r"([-+]?[0-9]+)", r"([0-9]+)"]))
_BCH_ROW = re.compile(
    r"([0-9]{1,12})_([0-9]{1,3})_(?:\([0-9, ]+\)_)?([0-9]{1,12})_([0-9]{1,12})_(?:([A-Za-z]+)_)?"
    r"(?:([A-Za-z]|\[[A-Za-z\[\], ]*\])_)?([-+]?[0-9]+)/([0-9]+)".replace("_", GAP)
)
_SPARSE = re.compile(r"^\W*sparse table of ([0-9]{1,12}) rows", re.MULTILINE)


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

    def last_letters(self, generators: list[str]) -> str:
        """Return the letters of the last row, from left to right."""
        return "".join(generators[a] for a in foliage(self.trees[-1]))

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
    cells = re.split(GAP, re.sub(r"\([0-9, ]*\)?|\[.*", "0", line))
    if wrong := [c for c in cells if not re.fullmatch(r"[-+]?[0-9]*(/[0-9]*)?|[A-Z]+", c)]:
        return InputError(f"expected {expected}, but found {limits.shown(wrong[0])}")
    return InputError(f"expected {expected}: a cell is empty or extra, or the file is cut off")


def dat(source: Source) -> Document | None:
    """Return the series in rows ``i i' i'' p q``."""
    if not _DAT_ROW.fullmatch(source.line):
        return None
    rows, table = Rows(source.text, source.number), _NumberedRows()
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


def _bch_rows(rows: Rows) -> list[_BchRow]:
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
    rows, table, generators = Rows(source.text, source.number), _NumberedRows(), list[str]()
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
            elif row.letters and row.letters != table.last_letters(generators):
                raise InputError("the letters shown are not those of the bracket")
        rows.number = found[-1].line
        table.require_whole()
    is_named = all(row.letters for row in found)
    chosen = renamed(generators, source.names) if is_named else source.names or generators
    return table.document(source.empty(names.checked(chosen)))
