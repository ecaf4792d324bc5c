"""Reads a method, or the weights of a composition, from a user's table.

A table may have several readings: which column acts first, where a short row belongs, and how a
half is mirrored. Two facts choose between them. The coefficients of each part add up to 1, and no
table has two factors of one part side by side. What these leave open brings a warning.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise, zip_longest
from operator import itemgetter
from string import ascii_uppercase
from typing import Any, NamedTuple

from ..._errors import InputError, warn_assumed
from ..._parser import names as naming
from ..._parser.names import Names
from ..._runtime import limits
from .. import constructions, decimals, verdict
from ..method import Method
from . import grid

_NEAR = 0.01  # a sum that is further from 1 is not rounded or mistyped, but another sum
_ZERO = re.compile(r"[-+]?0*\.?0*([eEdD][-+]?\d+)?")  # or an empty cell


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
        raise InputError(
            "mirrored, these coefficients do not add up to 1: "
            "list them from the outside to the centre, and include the centre"
        )
    may_be_half = _deviation(method) == _NEAR and not is_literal
    if may_be_half and any(_deviation(x) < _NEAR for _, x, _ in _ranked(layouts, half=True)):
        raise InputError(
            "these coefficients add up to 1 only if they are half of a symmetric table: "
            "say so with half=True or --half"
        )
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
    return lambda factors: constructions.from_factors(factors, names, modulo, None)


def from_columns(a: object, b: object, names: Names, half: bool) -> Method:
    """Return exp(a1 A) exp(b1 B) exp(a2 A) ..."""
    columns = limits.listed(a, "a"), limits.listed(b, "b")
    if columns[1] and grid.BLANK.fullmatch(str(columns[1][-1])):
        columns[1].pop()
    if len(columns[0]) - len(columns[1]) not in (0, 1) or not columns[0]:
        raise InputError(
            f"a has {len(columns[0])} entries and b has {len(columns[1])}, but a must have as many "
            "or one more: for a method that starts with B, put a 0 in front of a"
        )
    if len(parts := naming.checked(names)) != 2:
        raise InputError("a table has two names: on_parts then gives the method on more")
    return _chosen([[Candidate(_factors(parts, columns), _builder(parts, None))]], half, True)


def _by_rows(columns: list[grid.Column]) -> list[tuple[str, Any]]:
    """Return the factors of a table that has one column of numbers, and one that names parts."""
    numbers = [x.cells for x in columns if x.is_numeric()]
    labels = [x.cells for x in columns if x.cells and all(map(naming.is_name, x.cells))]
    if not (labels and numbers):
        raise InputError(
            "a single list of numbers is no method yet: as weights, give it to S.compose or to "
            "--compose, as in order strang --compose FILE; as a and b in turn, to from_table"
        )
    if len(numbers) > 1 or not (numbers[0] and all(numbers[0])):
        raise InputError("a row that names a part needs one coefficient")
    parts = [x.upper() if x in ("a", "b", "c") else x for x in labels[0]]
    return list(zip(parts, numbers[0], strict=True))


def _readings(columns: list[grid.Column], names: Names | None, modulo: Any) -> Iterator[Candidate]:
    """Yield the factors that some columns may stand for, the usual ones first."""
    numeric = [x for x in columns if x.is_numeric()]
    lettered = [x for x in numeric if grid.letter(x.name)]
    if len(numeric) < 2 or (not lettered and any(naming.is_name(x.cells[0]) for x in columns)):
        yield Candidate(_by_rows(columns), _builder(names, modulo))
        return
    doubt = warning = ""
    parts = tuple(x.name for x in numeric if x.name[:2].isupper() and len(lettered) < 2)
    if len(lettered) > 1:
        for name in (x.name for x in numeric if x not in lettered):
            warn_assumed(f"the column {name!r} is left out: call it c if it is a third part")
        numeric = sorted(lettered, key=lambda column: grid.letter(column.name))
        if len({grid.letter(x.name) for x in numeric}) < len(numeric):
            raise InputError("two columns have the same name")
        if numeric != lettered:
            doubt = (
                "each row is taken for exp(a A) exp(b B): for the reverse, put a 0 in front of a"
            )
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
    r"""Return the method in a table.

    EXAMPLES::

        sage: from sage_bch._splitting.sources.tables import method_in
        sage: method_in('b,a\n' '1/2,1/6\n' ',2/3', 'T,V', None, half=True).elements()
        [1/6*T, 1/2*V, 2/3*T, 1/2*V, 1/6*T]
    """
    names, layouts, refusals = None if names is None else naming.checked(names), [], []
    for columns in grid.layouts(text):
        try:
            layouts.append(list(_readings(columns, names, modulo)))
        except InputError as refusal:
            refusals.append(refusal)
    if not layouts:
        raise refusals[0]
    return _chosen(layouts, half)


def composed(method: Method, weights: str | list[str], half: bool) -> Method:
    """Return a method composed with weights, which are listed, or are the text of a file."""
    if is_literal := isinstance(weights, list):
        listed = list(weights)
    else:
        columns = [x.cells for x in grid.layouts(str(weights))[0] if x.is_numeric()]
        listed = [cell for column in columns for cell in column]
        if len(columns) not in (1, len(listed)) or not (listed and all(listed)):
            raise InputError("the weights must be one column, or one row, of numbers")
    return _chosen([[Candidate(listed, partial(constructions.composed, method))]], half, is_literal)
