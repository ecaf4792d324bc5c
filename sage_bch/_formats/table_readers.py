"""Reads tables of numbered rows: those of Casas and Murua, and those of Hofstätter's bch."""

import re
from collections import Counter
from string import ascii_uppercase

from .._errors import InputError
from .._kernel.brackets import Tree, foliage, nested
from .._kernel.numbers import dimension
from .._parser import names
from .._parser.literals import integer
from .._runtime import limits
from .bracket_forms import classified
from .coefficient_reader import ratio
from .coefficients import Coefficient
from .document import Document
from .lines import GAP, Rows

DAT_ROW = re.compile(GAP.join([r"([0-9]{1,12})"] * 3 + [r"([-+]?[0-9]+)", r"([0-9]+)"]))
BCH_ROW = re.compile(
    r"([0-9]{1,12})_([0-9]{1,3})_(?:\([0-9, ]+\)_)?([0-9]{1,12})_([0-9]{1,12})_(?:([A-Za-z]+)_)?"
    r"(?:([A-Za-z]|\[[A-Za-z\[\], ]*\])_)?([-+]?[0-9]+)/([0-9]+)".replace("_", GAP)
)
_SPARSE = re.compile(r"^\W*sparse table of ([0-9]{1,12}) rows", re.MULTILINE)


class _Table:
    """Rows that are letters, or brackets of earlier rows."""

    def __init__(self) -> None:
        self.trees: list[Tree] = []
        self.degrees: list[int] = []
        self.terms: dict[Tree, Coefficient] = {}
        self.letters = 0

    def add(self, index: int, halves: tuple[int, int] | None, c: Coefficient) -> None:
        """Add a row. Rows are counted from 0."""
        if index != len(self.trees):
            raise InputError("a row is missing, repeated or out of order")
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

    def document(self, given: tuple[str, ...]) -> Document:
        """Return the series, in the basis that all the rows are in."""
        if len(given) != self.letters:
            raise InputError(
                f"the table has {self.letters} generators, but {len(given)} names are given"
            )
        return classified(Document(given, []), self.terms, "rows")


def dat(text: str, first: int, given: tuple[str, ...] | None) -> Document:
    """Return the series in rows ``i i' i'' p q``."""
    rows, table = Rows(text, first), _Table()
    with rows.placed():
        for line in rows:
            if not (row := DAT_ROW.fullmatch(line)):
                raise InputError("expected the five integers i i' i'' p q; is the file cut off?")
            i, left, right = (int(row[k]) - 1 for k in (1, 2, 3))
            table.add(i, None if (left, right) == (i, -1) else (left, right), ratio(row[4], row[5]))
        if not (sparse := _SPARSE.search(text)):
            table.require_whole()
        elif int(sparse[1]) != len(table.trees):
            raise InputError(f"the table has {len(table.trees)} of its {sparse[1]} rows")
    return table.document(given or names.default_names(table.letters))


def bch(text: str, first: int, given: tuple[str, ...] | None) -> Document:
    """Return the series in a table of ``bch``, with or without its optional columns."""
    rows, table, found = Rows(text, first), _Table(), list[str]()
    with rows.placed():
        for line in rows:
            if not (row := BCH_ROW.fullmatch(line)):
                raise InputError(
                    "expected the columns i |i| i' i\" p/q of bch; is the file cut off?"
                )
            i, degree, left, right = (integer(row[k]) for k in (1, 2, 3, 4))
            table.add(i, (left, right) if degree > 1 else None, ratio(row[7], row[8]))
            if table.degrees[-1] != degree:
                raise InputError(f"the bracket has degree {table.degrees[-1]}, not {degree}")
            shown = row[5] or re.sub(r"\W", "", row[6] or "")
            if degree == 1:
                found.append(shown or (ascii_uppercase[i] if i < 26 else f"A{i}"))
            elif shown and shown != "".join(found[a] for a in foliage(table.trees[-1])):
                raise InputError("the letters shown are not those of the bracket")
        table.require_whole()
    return table.document(given or names.checked(found))
