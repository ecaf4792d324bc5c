r"""Reads a method, or the weights of a composition, from a user's table.

The text is first cut into named columns, without its titles and its index::

    sage: from sage_bch._splitting.sources import tables
    sage: text = 'Verlet\n' 'i; b; a\n' '1; 1; 0,5\n' '2; ; 0,5'
    sage: tables._layouts(text)
    [[Column(name='b', cells=['1', '']), Column(name='a', cells=['0.5', '0.5'])]]

They may have several readings: which column acts first, where a short row belongs, and how a half
is mirrored. Two facts choose between them. The coefficients of each part add up to 1, and no table
has two factors of one part side by side. What these leave open brings a warning::

    sage: tables.method_in(text, 'T,V', None, half=False).elements()
    [1/2*T, V, 1/2*T]
"""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import partial
from itertools import pairwise, zip_longest
from operator import itemgetter
from string import ascii_uppercase
from typing import Any, NamedTuple

from ..._errors import InputError, warn_assumed
from ..._formats import lines
from ..._formats.cells import coefficient_text
from ..._parser import names as naming
from ..._parser.names import Names, is_name
from ..._runtime import limits
from .. import constructions, decimals, verdict
from ..method import Method

_BLANK = re.compile(r"(?i)nan|n/?a|none|-*|—")  # what may end a shorter column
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
_NEAR = 0.01  # a sum that is further from 1 is not rounded or mistyped, but another sum
_ZERO = re.compile(r"[-+]?0*\.?0*([eEdD][-+]?\d+)?")  # or an empty cell


class Column(NamedTuple):
    """The name of a column, and its cells. Both may be empty."""

    name: str
    cells: list[str]

    def is_numeric(self) -> bool:
        """Return whether it should hold numbers."""
        return bool(_letter(self.name)) or any(map(is_number, self.cells))


def _letter(name: str) -> str:
    """Return A for a, A, a_i or a1, likewise B or C, and nothing for another name."""
    match = re.fullmatch(r"([ABC])_?[{(]?(?:\d+|[IJKN])?[})]?", naming.in_ascii(name).upper())
    return match[1] if match else ""


def is_number(cell: str) -> bool:
    """Return whether a cell looks like one number."""
    return bool(_NUMBER.fullmatch(cell.lstrip("'=")) or _DECIMAL.fullmatch(cell))


def is_row(cells: Iterable[Any]) -> bool:
    """Return whether some cells are numbers or blank, which the pair of a factor never is."""
    return all(is_number(str(x)) or _BLANK.fullmatch(str(x)) for x in cells)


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
    named = [n for n, row in texts.items() if {"A", "B"} <= set(map(_letter, row))][:1]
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
        if not cell or is_number(cell := coefficient_text(cell)):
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
    if len(numeric) < 2 or _letter(column.name) or not _counts(column.cells):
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
    table = list(
        zip_longest(*upper, ["" if _BLANK.fullmatch(x) else x for x in last], fillvalue="")
    )
    if len(header) == len(table) - 1 and _counts(table[0]) and any(table[-1]):
        header = ["", *header]
    named = (Column(name or "", list(x or ())) for name, x in zip_longest(header, table))
    columns = [column for column in named if any(column.cells) or _letter(column.name)]
    numeric = [column for column in columns if column.is_numeric()]
    for _, column in numeric:
        column[:] = map(_number, column, rows)
    return [column for column in columns if not _is_index(column, numeric)]


def _layouts(text: str) -> list[list[Column]]:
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
        if {_letter(row[0]) for row in rows.values()} == {"A", "B"} and width > 2:
            return [[Column(row[0], [_number(x, n) for x in row[1:]]) for n, row in rows.items()]]
        if width > 1 and all(is_number(x) for row in rows.values() for x in row):
            found.append([Column("", [_number(x, n) for x in row]) for n, row in rows.items()])
    return found


class Candidate(NamedTuple):
    """Weights, or pairs of a part and a coefficient, and the function that makes their method.

    The ``warning`` is due if this reading is chosen. The ``doubt`` is due if another fits as well,
    and does not give a lower order.
    """

    entries: list[Any]
    build: Callable[[list[Any]], Method]
    warning: str = ""
    doubt: str = ""


def _deviation(method: Method) -> float:
    """Return how far a method is from consistent, up to a limit. An ansatz may yet be."""
    errors = () if method.symbols() else (decimals.size(total - 1) for total in method.totals())
    return min(_NEAR, float(max(errors, default=0)))


def _ranked(layouts: list[list[Candidate]], half: bool) -> list[tuple[Any, Method, Candidate]]:
    """Return each method after its rank, the best first."""
    found = []
    for place, readings in enumerate(layouts):
        for reading in readings:
            x = reading.entries  # the centre of a half is its last entry, follows it, or is first
            wholes = [x + x[-2::-1], x + x[::-1], x[:0:-1] + x] if half else [x]
            doubled = sum(a[0] == b[0] for a, b in pairwise(x)) if len(readings) > 1 else 0
            for mirror, method in enumerate(map(reading.build, wholes)):
                found.append(((_deviation(method), place, mirror, doubled), method, reading))
    return sorted(found, key=itemgetter(0))


def _chosen(layouts: list[list[Candidate]], half: bool, is_literal: bool = False) -> Method:
    """Return the method that fits best. Unless it ``is_literal``, a half needs the user's word."""
    (rank, method, reading), *others = _ranked(layouts, half)
    if _deviation(method) == _NEAR and half:
        raise InputError("the whole does not add up to 1: list a half inwards, with the centre")
    may_be_half = _deviation(method) == _NEAR and not is_literal
    if may_be_half and any(_deviation(x) < _NEAR for _, x, _ in _ranked(layouts, half=True)):
        raise InputError("this adds up to 1 only if mirrored: say so with half=True or --half")
    is_open = reading.doubt and others[0][0] == rank
    with suppress(InputError):  # the digits may not decide
        is_open = is_open and verdict.order(method) <= verdict.order(others[0][1])
    if is_open or reading.warning:
        warn_assumed(reading.warning or reading.doubt)
    return method


def _factors(parts: Sequence[str], columns: Sequence[Sequence[Any]]) -> list[tuple[str, Any]]:
    """Return the factors of a table row by row, without blanks or zeros that pad its columns."""
    rows = list(zip_longest(*columns, fillvalue=""))
    for end in 0, -1:
        rows[end] = tuple("" if _ZERO.fullmatch(str(c)) else c for c in rows[end])
    return [(part, c) for row in rows for part, c in zip(parts, row, strict=True) if str(c)]


def _builder(names: Names | None, modulo: Any) -> Callable[[list[Any]], Method]:
    return lambda factors: constructions.from_formula(factors, names, modulo)


def from_columns(a: object, b: object, names: Names, half: bool) -> Method:
    """Return exp(a1 A) exp(b1 B) exp(a2 A) ..."""
    columns = limits.listed(a, "a"), limits.listed(b, "b")
    if columns[1] and _BLANK.fullmatch(str(columns[1][-1])):
        columns[1].pop()
    if len(columns[0]) - len(columns[1]) not in (0, 1) or not columns[0]:
        raise InputError("a must be as long as b or one longer: to start with B, put a 0 in front")
    if len(parts := naming.checked(names)) != 2:
        raise InputError("a table has two names: on_parts then gives the method on more")
    return _chosen([[Candidate(_factors(parts, columns), _builder(parts, None))]], half, True)


def _by_rows(columns: list[Column]) -> list[tuple[str, Any]]:
    """Return the factors of a table that has one column of numbers, and one that names parts."""
    numbers = [x.cells for x in columns if x.is_numeric()]
    labels = [x.cells for x in columns if x.cells and all(map(is_name, x.cells))]
    if not (labels and numbers):
        raise InputError(
            "a single list of numbers is no method yet: as weights, give it to S.compose or to "
            "--compose, as in order strang --compose FILE; as a and b in turn, to from_table"
        )
    if len(numbers) > 1 or not (numbers[0] and all(numbers[0])):
        raise InputError("a row that names a part needs one coefficient")
    parts = [x.upper() if x in ("a", "b", "c") else x for x in labels[0]]
    return list(zip(parts, numbers[0], strict=True))


def _readings(columns: list[Column], names: Names | None, modulo: Any) -> Iterator[Candidate]:
    """Yield the factors that some columns may stand for, the usual ones first."""
    numeric = [x for x in columns if x.is_numeric()]
    lettered = [x for x in numeric if _letter(x.name)]
    if len(numeric) < 2 or (not lettered and any(is_name(x.cells[0]) for x in columns)):
        yield Candidate(_by_rows(columns), _builder(names, modulo))
        return
    doubt = warning = ""
    parts = tuple(x.name for x in numeric if x.name[:2].isupper() and len(lettered) < 2)
    if len(lettered) > 1:
        for name in (x.name for x in numeric if x not in lettered):
            warn_assumed(f"the column {name!r} is left out: call it c if it is a third part")
        numeric = sorted(lettered, key=lambda column: _letter(column.name))
        if len({_letter(x.name) for x in numeric}) < len(numeric):
            raise InputError("two columns have the same name")
        if numeric != lettered:
            doubt = "a is taken to stand left of b: for the reverse, put a 0 in front of a"
    elif len(parts) < len(numeric):
        advice = "column is taken for a: add a header, such as a,b"
        doubt, warning = f"the first {advice}", f"the last {advice}"
    if len(parts) < len(numeric):
        parts = tuple(ascii_uppercase[: len(numeric)]) if names is None else naming.checked(names)
    if len(parts) != len(numeric):
        raise InputError(f"the table needs a name for each of its {len(numeric)} columns")
    cells, build = [x.cells for x in numeric], _builder(names or parts, modulo)
    for k, (name, column) in enumerate(numeric, start=1):
        if not any(column) or (len(cells) == 2 and "" in column[1:-1]):
            raise InputError(f"column {name or k} has an empty cell: write 0 if that is meant")
    yield Candidate(_factors(parts, cells), build, doubt=doubt)
    # Without a header, the column that acts first is a. With one, it keeps its name.
    yield Candidate(_factors(parts if warning else parts[::-1], cells[::-1]), build, warning)


def method_in(text: str, names: Names | None, modulo: Any, half: bool) -> Method:
    """Return the method in a table."""
    names, layouts, refusals = None if names is None else naming.checked(names), [], []
    for columns in _layouts(text):
        try:
            layouts.append(list(_readings(columns, names, modulo)))
        except InputError as refusal:
            refusals.append(refusal)
    if not layouts:
        raise refusals[0]
    return _chosen(layouts, half)


def weights_in(text: str) -> list[str]:
    """Return the weights in a column or a row. Those of an ansatz have no header or decimals."""
    try:
        columns = [x.cells for x in _layouts(text)[0] if x.is_numeric()]
    except InputError:
        listed = ", ".join(line for _, line in lines.lines(text))
        columns = [listed.split(",")]
        if "," not in listed or re.search(r"(?i)\.|,\d\d|nan|inf|n/a|#", listed):
            raise
    weights = [cell for column in columns for cell in column]
    if len(columns) not in (1, len(weights)) or not (weights and all(weights)):
        raise InputError("the weights must be one column, or one row, of numbers")
    return weights


def composed(method: Method, weights: list[str], half: bool, is_literal: bool) -> Method:
    """Return a method composed with some weights, or with the whole of which they are half."""
    return _chosen(
        [[Candidate(weights, partial(constructions.composed, method))]], half, is_literal
    )
