r"""Cuts a table of numbers into named columns, however it was saved.

EXAMPLES::

    sage: from sage_bch._splitting.sources.grid import layouts
    sage: layouts('Verlet\n' 'i; a; b\n' '1; 0,5; 1\n' '2; 0,5;')
    [[Column(name='a', cells=['0.5', '0.5']), Column(name='b', cells=['1', ''])]]
"""

import csv
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import zip_longest
from typing import Any, NamedTuple

from ..._errors import InputError, warn_assumed
from ..._formats import cells, lines
from ..._parser.names import in_ascii, is_name
from ..._runtime import limits

BLANK = re.compile(r"(?i)nan|n/?a|none|-*|—")  # what may end a shorter column
_DECIMAL = re.compile(r"[-+]?(\d+[.,]?\d*|\.\d+)([eEdD][-+]?\d{1,2})?")
_AS_IN_PYTHON = str.maketrans(",dD", ".ee")
_NUMBER = re.compile(  # for the parser to read: anything without a symbol or a second number in it
    r"(?=.*\d)(?:[-+\d./*^(){}ijI]|(?<=[\d.])(?:[eEdDqQ]|_[dqw]p)|\\?sqrt|\\[dt]?frac| [-+*/] )+"
    r"(?<![-+])"
)
_DAMAGED = re.compile(r"(?i)nan|inf(inity)?|n/a|#.+|[^a-z]*\d[^a-z]*")  # a number, and no title
_DECORATION = re.compile(
    r"\\\\|\\\w*(line|rule)|\\(begin|end)\{.*|[$\[\]]|(?<=[\w ])[=:](?= *[-+.\d\[])"
)
_COMMENTED_HEADER = re.compile(r"(?im)^#(?=[ \t,;]*(\w+[ \t,;]+)?[ab](_?i)?[ \t,;]+[ab](_?i)? *$)")
_ENTRY = re.compile(r"[ab]_?\{?\d{1,6}\}?")
_DOUBLE_DIGITS = 17


class Column(NamedTuple):
    """The name of a column, and its cells. Both may be empty."""

    name: str
    cells: list[str]

    def is_numeric(self) -> bool:
        """Return whether it should hold numbers."""
        return bool(letter(self.name)) or any(map(is_number, self.cells))


def letter(name: str) -> str:
    """Return A for a, A, a_i or a1, likewise B or C, and nothing for another name."""
    match = re.fullmatch(r"([ABC])_?[{(]?(?:\d+|[IJKN])?[})]?", in_ascii(name).upper())
    return match[1] if match else ""


def is_number(cell: str) -> bool:
    """Return whether a cell looks like one number."""
    return bool(_NUMBER.fullmatch(cell.lstrip("'=")) or _DECIMAL.fullmatch(cell))


def named_columns(table: Any) -> list[list[Any]]:
    """Return each column under its name, for a dictionary, a data frame or an array of records."""
    is_keyed = isinstance(table, Mapping) or hasattr(table, "to_csv")
    names = table if is_keyed else getattr(getattr(table, "dtype", None), "names", None) or ()
    return [[name, *limits.listed(table[name], "a column")] for name in names]


def as_text(table: Iterable[Any]) -> str:
    """Return rows as lines. A float keeps the digits that were typed, if Sage has them."""
    rows = (row if limits.is_list(row) else [row] for row in table)
    return "\n".join("\t".join(str(getattr(x, "literal", x)) for x in row) for row in rows)


def _split(line: str, separator: str) -> list[str]:
    if separator == " " or len(line) > csv.field_size_limit():
        return re.split(r",?\s+", lines.plain(line).strip(" \t,"))
    row = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [lines.plain(cell).strip() for cell in row]


def _rows(text: str) -> dict[int, list[str]]:
    """Return the cells by line, at the separator that leaves most lines as numbers and names."""

    def is_tidy(row: list[str]) -> bool:
        return any(map(is_number, row)) and all(not x or is_name(x) or is_number(x) for x in row)

    text = _COMMENTED_HEADER.sub("", text)  # as NumPy writes it
    raw = _DECORATION.sub(" ", text).split("\n")
    kept = [number for number, _ in limits.listed(lines.lines(text), "a table")]
    has_decimal_commas = len(kept) > 1 and re.search(r"\d,(\d\d|[2-9])", text)
    separators = [s for s in "\t;|&" if s in text] + list(" ," if has_decimal_commas else ", ")
    splits = ({n: row for n in kept if any(row := _split(raw[n - 1], s))} for s in separators)
    return max(splits, key=lambda rows: sum(map(is_tidy, rows.values())))


def _parted(rows: dict[int, list[str]]) -> tuple[list[str], dict[int, list[str]]]:
    """Return the header, which may be empty, and the rows of numbers below the titles."""
    texts = {n: row for n, row in rows.items() if not any(map(is_number, row))}
    named = [n for n, row in texts.items() if {"A", "B"} <= set(map(letter, row))][:1]
    labels = [row[0] for row in rows.values()]

    def is_data(n: int, first: str, *others: str) -> bool:
        if n in texts:
            return not others and bool(_DAMAGED.fullmatch(first))
        if named:
            return n > named[0]
        is_label = len(first) < 3 or labels.count(first) > 1  # and not a title, as in Table 2
        return is_label or any(is_number(x) for x in rows[n] if x == first or not x.isdigit())

    if (start := next((n for n, row in rows.items() if is_data(n, *row)), None)) is None:
        raise InputError("there is no product of exponentials, and no row of numbers")
    data = {n: row for n, row in rows.items() if n >= start}
    width = max(map(len, data.values()))
    above = (n for n, row in texts.items() if n < start and width - len(row) in (0, 1))
    headers = named or [n for n in above if sum(map(is_name, rows[n])) > 1]
    return rows[headers[-1]] if headers else [], data


def _number(cell: str, line: int) -> str:
    """Return a cell as the parser reads it, or refuse it with its line."""
    if _DECIMAL.fullmatch(cell):
        # NumPy saves 0.1 as 1.000000000000000056e-01, whose last place is still the first.
        number = Decimal(cell := cell.translate(_AS_IN_PYTHON))
        digits = len(number.as_tuple().digits)
        is_double = digits >= _DOUBLE_DIGITS and Decimal(f"{float(cell):.{digits - 1}e}") == number
        return repr(float(cell)) if is_double else cell
    try:
        if not cell or is_number(cell := cells.coefficient_text(cell)):
            return cell
    except InputError as error:
        raise InputError(f"line {line}: {error}") from None
    raise InputError(f"line {line}: {limits.shown(cell)} is not a number")


def _counts(column: Sequence[str]) -> bool:
    """Return whether cells count their rows, from 0 or from 1."""
    values = [float(x.translate(_AS_IN_PYTHON)) if _DECIMAL.fullmatch(x) else None for x in column]
    return any(values == list(range(first, first + len(values))) for first in (0, 1))


def _is_index(column: Column, numeric: list[Column]) -> bool:
    """Return whether a column is an index. One that adds up to 1 may be a part's."""
    if len(numeric) < 2 or letter(column.name) or not _counts(column.cells):
        return False
    if sum(map(float, column.cells)) != 1:
        return True
    if any(other.name for other in numeric):
        return bool(re.fullmatch(r"(?i)[ijkn]?|index|stage|step", column.name))
    if is_doubtful := column is numeric[0] and len(column.cells) > 1 and len(numeric) > 2:
        warn_assumed("the first column is taken for an index: if it is a part's, add a header")
    return is_doubtful


def _columns(header: list[str], rows: dict[int, list[str]]) -> list[Column]:
    """Return the columns without an index. Each holds numbers, or else only text."""
    *upper, last = rows.values()
    table = list(zip_longest(*upper, ["" if BLANK.fullmatch(x) else x for x in last], fillvalue=""))
    if len(header) == len(table) - 1 and _counts(table[0]) and any(table[-1]):
        header = ["", *header]
    named = (Column(name or "", list(x or ())) for name, x in zip_longest(header, table))
    columns = [column for column in named if any(column.cells) or letter(column.name)]
    numeric = [column for column in columns if column.is_numeric()]
    for _, column in numeric:
        column[:] = map(_number, column, rows)
    return [column for column in columns if not _is_index(column, numeric)]


def layouts(text: str) -> list[list[Column]]:
    """Return the ways to see a table as columns, the plainest first.

    Spaces do not show which cell a short row lacks, and two rows may be the columns of an array.
    """
    header, rows = _parted(_rows(text))
    width = max(map(len, rows.values()))
    entries = [(x, n) for n, row in rows.items() for x in row if x]  # perhaps a1, 0.5, b1, 1
    pairs = [(x, y) for (x, _), y in zip(entries[::2], entries[1::2], strict=False)]
    if len(entries) == 2 * len(pairs) and all(_ENTRY.fullmatch(x) for x, _ in pairs):
        pairs.sort(key=lambda pair: int(re.sub(r"\D", "", pair[0])))
        return [[Column(name, [_number(*y) for x, y in pairs if x[0] == name]) for name in "ab"]]
    found = [_columns(header, rows)]
    for n in {min(rows), max(rows)}:
        if len(rows[n]) == width - 1:
            found.append(_columns(header, rows | {n: [*rows[n][:-1], "", rows[n][-1]]}))
    if len(rows) == 2 and not header:
        if {letter(row[0]) for row in rows.values()} == {"A", "B"} and width > 2:
            return [[Column(row[0], [_number(x, n) for x in row[1:]]) for n, row in rows.items()]]
        if width > 1 and all(is_number(x) for row in rows.values() for x in row):
            found.append([Column("", [_number(x, n) for x in row]) for n, row in rows.items()])
    return found
