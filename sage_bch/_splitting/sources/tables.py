r"""Reads a method, or the weights of a composition, from a user's table.

**From text to columns.** ``_rows`` cuts the lines into cells, ``_parted`` finds the header and
drops the titles, and ``_columns`` checks the numbers and drops an index. Where the text can be cut
in several ways, each is a *layout*::

    sage: from sage_bch._splitting.sources import tables
    sage: text = 'Verlet\n' 'i; b; a\n' '1; 1; 0,5\n' '2; ; 0,5'
    sage: tables._layouts(text)
    [[Column(name='b', cells=['1', '']), Column(name='a', cells=['0.5', '0.5'])]]

**From columns to a method.** A layout has one *reading*, or two if either column may act first,
and a half can be mirrored in three ways. ``_chosen`` builds them all and goes by two facts: the
coefficients of each part add up to 1, and no table has two factors of one part side by side. What
these leave open brings a warning::

    sage: tables.method_in(text, 'T,V', None, half=False).elements()
    [1/2*T, V, 1/2*T]
"""

import csv
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import partial
from itertools import pairwise, zip_longest
from operator import itemgetter
from string import ascii_uppercase
from typing import Any, NamedTuple, TypeAlias

from ..._errors import InputError, warn_assumed
from ..._formats import lines
from ..._parser import names as naming
from ..._parser.names import Names, is_name
from ..._runtime import limits
from .. import constructions, verdict
from ..constructions import from_formula
from ..decimals import size
from ..method import Method

_BLANK = re.compile(r"(?i)nan|n/?a|none|-*|—")  # what may end a shorter column
_DECIMAL = re.compile(r"[-+]?(\d+[.,]?\d*|\.\d+)([eEdD][-+]?\d{1,2})?")  # 0.5, 0,5 or 5.0D-01
_ZERO = re.compile(r"[-+]?0*\.?0*([eEdD][-+]?\d+)?")  # or an empty cell
_AS_IN_PYTHON = str.maketrans(",dD", ".ee")
_EXPRESSION = re.compile(
    r"""(?=.*\d)                        # one number for the parser: it has a digit, and only
    ( [-+\d./*^(){}ijI]                 # digits, operators and the imaginary unit,
    | (?<=[\d.]) ([eEdDqQ] | _[dqw]p)   # exponents, and Fortran's kinds as in 0.5_dp,
    | \\?sqrt | \\[dt]?frac             # roots and fractions,
    | [ ][-+*/][ ]                      # and spaces only around an operator
    )+ (?<![-+])""",
    re.VERBOSE,
)
_DAMAGED = re.compile(r"(?i)nan|inf(inity)?|n/a|#.+|[^a-z]*\d[^a-z]*")  # as #REF! or 1.2.3
_DECORATION = re.compile(
    r"""\\\\ | \\\w*(line|rule) | \\(begin|end)\{.* | \$   # of a table in LaTeX
    | [\[\]]                                               # of an array
    | (?<=[\w ]) [=:] (?=[ ]*[-+.\d\[])                    # between a name and its values""",
    re.VERBOSE,
)
# The mark before a header such as "# i a b", which NumPy writes as a comment.
_HEADER_MARK = re.compile(r"(?im)^#(?=[ \t,;]*(\w+[ \t,;]+)?[ab](_?i)?[ \t,;]+[ab](_?i)? *$)")
_LETTER = re.compile(r"([ABC])_?[{(]?(\d+|[IJKN])?[})]?")  # A, A_I, A1 or A(K)
_ENTRY = re.compile(r"([ab])_?\{?(\d{1,6})\}?")  # a1 or b_{12}
_DOUBLE_DIGITS = 17
_NEAR = 0.01  # a sum that is further from 1 is not rounded or mistyped, but another sum

Rows: TypeAlias = dict[int, list[str]]  # the cells, by the number of their line


class Column(NamedTuple):
    """The name of a column, and its cells. Both may be empty."""

    name: str
    cells: list[str]

    def is_numeric(self) -> bool:
        """Return whether it should hold numbers."""
        return bool(_letter(self.name)) or any(map(is_number, self.cells))


def _letter(name: str) -> str:
    """Return A for a, A, a_i or a1, likewise B or C, and nothing for another name."""
    match = _LETTER.fullmatch(naming.in_ascii(name).upper())
    return match[1] if match else ""


def is_number(cell: str) -> bool:
    """Return whether a cell looks like one number, which a spreadsheet may mark with ' or =."""
    return bool(_EXPRESSION.fullmatch(cell.lstrip("'=")) or _DECIMAL.fullmatch(cell))


def is_row(cells: Iterable[Any]) -> bool:
    """Return whether some cells are numbers or blank, which the pair of a factor never is."""
    return all(is_number(str(x)) or _BLANK.fullmatch(str(x)) for x in cells)


def _split(line: str, separator: str) -> list[str]:
    if separator == " " or len(line) > csv.field_size_limit():
        return re.split(r",?\s+", lines.plain(line).strip(" \t,"))
    row = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [lines.plain(cell).strip() for cell in row]


def _rows(text: str) -> Rows:
    """Return the cells by line, at the separator that leaves most lines as numbers and names."""

    def is_tidy(row: list[str]) -> bool:
        return any(map(is_number, row)) and all(not x or is_name(x) or is_number(x) for x in row)

    text = _HEADER_MARK.sub("", text)
    raw = _DECORATION.sub(" ", text).split("\n")
    kept = [number for number, _ in limits.listed(lines.lines(text), "a table")]
    # The earlier separator wins a tie. 0,5 and 1,35 look like decimals, and 0,1 like two cells.
    has_decimal_commas = len(kept) > 1 and re.search(r"\d,(\d\d|[2-9])", text)
    separators = [s for s in "\t;|&" if s in text] + list(" ," if has_decimal_commas else ", ")
    splits = ({n: row for n in kept if any(row := _split(raw[n - 1], s))} for s in separators)
    return max(splits, key=lambda rows: sum(map(is_tidy, rows.values())))


def _parted(rows: Rows) -> tuple[list[str], Rows]:
    """Return the header, which may be empty, and the rows of numbers below the titles."""
    texts = {n: row for n, row in rows.items() if not any(map(is_number, row))}
    header = next((n for n, row in texts.items() if {"A", "B"} <= set(map(_letter, row))), 0)
    labels = [row[0] for row in rows.values()]

    def starts_data(n: int) -> bool:
        first, *others = rows[n]
        if n in texts:
            return not others and bool(_DAMAGED.fullmatch(first))
        if header:
            return n > header
        # A title may hold whole numbers, as "Table 2" does. A part's name is short, or recurs.
        has_value = is_number(first) or any(is_number(x) and not x.isdigit() for x in others)
        return has_value or len(first) < 3 or labels.count(first) > 1

    if not (start := next(filter(starts_data, rows), 0)):
        raise InputError("there is no product of exponentials, and no row of numbers")
    data = {n: row for n, row in rows.items() if n >= start}
    width = max(map(len, data.values()))
    # Any other header is the last line of names that fits, perhaps with none for the index.
    fitting = (n for n, row in texts.items() if n < start and len(row) in (width, width - 1))
    header = header or max((n for n in fitting if sum(map(is_name, rows[n])) > 1), default=0)
    return rows.get(header, []), data


def _number(cell: str, line: int) -> str:
    """Return a cell as the parser reads it, or refuse it with its line."""
    if _DECIMAL.fullmatch(cell):
        # NumPy saves 0.1 as 1.000000000000000056e-01, whose last place is still the first.
        number = Decimal(cell := cell.translate(_AS_IN_PYTHON))
        digits = len(number.as_tuple().digits)
        is_double = digits >= _DOUBLE_DIGITS and Decimal(f"{float(cell):.{digits - 1}e}") == number
        return repr(float(cell)) if is_double else cell
    try:
        if not cell or is_number(cell := lines.coefficient_text(cell)):
            return cell
    except InputError as error:
        raise InputError(f"line {line}: {error}") from None
    raise InputError(f"line {line}: {limits.shown(cell)} is not a number")


def _counts(column: Sequence[str]) -> bool:
    """Return whether cells count their rows, from 0 or from 1."""
    values = [float(x.translate(_AS_IN_PYTHON)) if _DECIMAL.fullmatch(x) else None for x in column]
    return any(values == list(range(first, first + len(values))) for first in (0, 1))


def _is_index(column: Column, numeric: list[Column]) -> bool:
    """Return whether a column is an index. One that adds up to 1, as 0, 1 does, may be a part's."""
    if len(numeric) < 2 or _letter(column.name) or not _counts(column.cells):
        return False
    if sum(map(float, column.cells)) != 1:
        return True
    if any(other.name for other in numeric):
        return column.name.lower() in ("", "i", "j", "k", "n", "index", "stage", "step")
    if is_doubtful := column is numeric[0] and len(column.cells) > 1 and len(numeric) > 2:
        warn_assumed("the first column is taken for an index: if it is a part's, add a header")
    return is_doubtful


def _columns(header: list[str], rows: Rows) -> list[Column]:
    """Return the columns without an index. Each holds numbers, or else only text."""
    *upper, last = rows.values()
    last = ["" if _BLANK.fullmatch(cell) else cell for cell in last]
    table = list(zip_longest(*upper, last, fillvalue=""))
    if len(header) == len(table) - 1 and _counts(table[0]) and any(table[-1]):
        header = ["", *header]  # R gives its index no name
    named = (Column(name, list(x)) for name, x in zip_longest(header, table, fillvalue=""))
    columns = [column for column in named if any(column.cells) or _letter(column.name)]
    numeric = [column for column in columns if column.is_numeric()]
    for column in numeric:
        column.cells[:] = map(_number, column.cells, rows)
    return [column for column in columns if not _is_index(column, numeric)]


def _of_entries(rows: Rows) -> list[Column] | None:
    """Return the columns a and b, lined up by index, if the cells are as in a1 = 0.5, b1 = 1."""
    cells = [(cell, line) for line, row in rows.items() for cell in row if cell]
    names = [match for cell, _ in cells[::2] if (match := _ENTRY.fullmatch(cell))]
    if 2 * len(names) != len(cells):
        return None
    values = {(x[1], int(x[2])): _number(*y) for x, y in zip(names, cells[1::2], strict=True)}
    if len(values) < len(names):
        raise InputError("an entry is given twice")
    indices = sorted({index for _, index in values})
    return [Column(letter, [values.get((letter, k), "") for k in indices]) for letter in "ab"]


def _layouts(text: str) -> list[list[Column]]:
    """Return the ways to see a table as columns, the plainest first."""
    header, rows = _parted(_rows(text))
    if columns := _of_entries(rows):
        return [columns]
    found, width = [_columns(header, rows)], max(map(len, rows.values()))
    for n in {min(rows), max(rows)}:  # spaces do not show which cell a short row lacks
        if len(rows[n]) == width - 1:
            found.append(_columns(header, rows | {n: [*rows[n][:-1], "", rows[n][-1]]}))
    if len(rows) == 2 and not header:  # they may be the columns, with their names or without
        if {_letter(row[0]) for row in rows.values()} == {"A", "B"} and width > 2:
            return [[Column(row[0], [_number(x, n) for x in row[1:]]) for n, row in rows.items()]]
        if width > 1 and all(is_number(x) for row in rows.values() for x in row):
            found.append([Column("", [_number(x, n) for x in row]) for n, row in rows.items()])
    return found


class Reading(NamedTuple):
    """Weights, or pairs of a part and a coefficient, and the function that makes their method.

    The ``warning`` is due if this reading is chosen. The ``doubt`` is due if another fits as well,
    and does not give a lower order.
    """

    entries: list[Any]
    build: Callable[[list[Any]], Method]
    warning: str = ""
    doubt: str = ""


class Misfit(NamedTuple):
    """What speaks against a method, the weightiest first."""

    deviation: float  # of its sums from 1, up to _NEAR. An ansatz has none
    layout: int  # the place among the layouts
    mirror: int  # the centre of a half is its last entry, or follows it, or is its first
    doubled: int  # the factors that follow one of the same part


def _ranked(layouts: list[list[Reading]], half: bool) -> list[tuple[Misfit, Method, Reading]]:
    """Return the method of each reading, the best first."""
    found = []
    for layout, readings in enumerate(layouts):
        for reading in readings:
            x = reading.entries
            wholes = [x + x[-2::-1], x + x[::-1], x[:0:-1] + x] if half else [x]
            doubled = sum(a[0] == b[0] for a, b in pairwise(x)) if len(readings) > 1 else 0
            for mirror, method in enumerate(map(reading.build, wholes)):
                errors = [] if method.symbols() else [size(s - 1) for s in method.totals()]
                deviation = min(_NEAR, float(max(errors, default=0)))
                found.append((Misfit(deviation, layout, mirror, doubled), method, reading))
    return sorted(found, key=itemgetter(0))


def _chosen(layouts: list[list[Reading]], half: bool, suspect_half: bool) -> Method:
    """Return the method that fits best. With ``suspect_half``, refuse what looks like a half."""
    (misfit, method, reading), *others = _ranked(layouts, half)
    if misfit.deviation >= _NEAR:
        if half:
            raise InputError("the whole does not add up to 1: list a half inwards, with the centre")
        if suspect_half and any(x.deviation < _NEAR for x, _, _ in _ranked(layouts, half=True)):
            raise InputError("this adds up to 1 only if mirrored: say so with half=True or --half")
    is_open = reading.doubt and others[0][0] == misfit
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


def from_columns(a: object, b: object, names: Names, half: bool) -> Method:
    """Return exp(a1 A) exp(b1 B) exp(a2 A) ..."""
    columns = limits.listed(a, "a"), limits.listed(b, "b")
    if columns[1] and _BLANK.fullmatch(str(columns[1][-1])):
        columns[1].pop()
    if len(columns[0]) - len(columns[1]) not in (0, 1) or not columns[0]:
        raise InputError("a must be as long as b or one longer: to start with B, put a 0 in front")
    if len(parts := naming.checked(names)) != 2:
        raise InputError("a table has two names: on_parts then gives the method on more")
    reading = Reading(_factors(parts, columns), partial(from_formula, names=parts))
    return _chosen([[reading]], half, suspect_half=False)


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


def _readings(columns: list[Column], names: Sequence[str] | None, modulo: Any) -> list[Reading]:
    """Return the factors that some columns may stand for, the usual ones first."""
    numeric = [x for x in columns if x.is_numeric()]
    lettered = [x for x in numeric if _letter(x.name)]
    if len(numeric) < 2 or (not lettered and any(is_name(x.cells[0]) for x in columns)):
        return [Reading(_by_rows(columns), partial(from_formula, names=names, modulo=modulo))]
    doubt = warning = ""
    parts = names
    if len(lettered) > 1:  # a header a, b
        for name in (x.name for x in numeric if x not in lettered):
            warn_assumed(f"the column {name!r} is left out: call it c if it is a third part")
        numeric = sorted(lettered, key=lambda column: _letter(column.name))
        if len({_letter(x.name) for x in numeric}) < len(numeric):
            raise InputError("two columns have the same name")
        if numeric != lettered:
            doubt = "a is taken to stand left of b: for the reverse, put a 0 in front of a"
    elif all(x.name[:2].isupper() for x in numeric):  # a header of parts, as T, V
        parts = [x.name for x in numeric]
    else:
        advice = "column is taken for a: add a header, such as a,b"
        doubt, warning = f"the first {advice}", f"the last {advice}"
    parts = tuple(parts or ascii_uppercase[: len(numeric)])
    if len(parts) != len(numeric):
        raise InputError(f"the table needs a name for each of its {len(numeric)} columns")
    for k, (name, column) in enumerate(numeric, start=1):
        if not any(column) or (len(numeric) == 2 and "" in column[1:-1]):
            raise InputError(f"column {name or k} has an empty cell: write 0 if that is meant")
    cells = [x.cells for x in numeric]
    build = partial(from_formula, names=names or parts, modulo=modulo)
    # Without a header, the column that acts first is a. With one, it keeps its name.
    backwards = _factors(parts if warning else parts[::-1], cells[::-1])
    return [Reading(_factors(parts, cells), build, doubt=doubt), Reading(backwards, build, warning)]


def method_in(text: str, names: Names | None, modulo: Any, half: bool) -> Method:
    """Return the method in a table."""
    parts = None if names is None else naming.checked(names)
    layouts, refusals = [], []
    for columns in _layouts(text):
        try:
            layouts.append(_readings(columns, parts, modulo))
        except InputError as refusal:
            refusals.append(refusal)
    if not layouts:
        raise refusals[0]
    return _chosen(layouts, half, suspect_half=True)


def weights_in(text: str) -> list[str]:
    """Return the weights in a column or a row. Those of an ansatz have no header or decimals."""
    try:
        columns = [x.cells for x in _layouts(text)[0] if x.is_numeric()]
    except InputError:
        listed = ", ".join(line for _, line in lines.lines(text))
        if "," not in listed or re.search(r"(?i)\.|,\d\d|nan|inf|n/a|#", listed):
            raise  # a decimal or the mark of a gap shows damaged numbers, and no symbols
        columns = [listed.split(",")]
    weights = [cell for column in columns for cell in column]
    if len(columns) not in (1, len(weights)) or not (weights and all(weights)):
        raise InputError("the weights must be one column, or one row, of numbers")
    return weights


def composed(method: Method, weights: list[str], half: bool, suspect_half: bool) -> Method:
    """Return a method composed with some weights, or with the whole of which they are half."""
    reading = Reading(weights, partial(constructions.composed, method))
    return _chosen([[reading]], half, suspect_half)
