"""Reads a method, or the weights of a composition, from a user's table.

A table may have several readings: which column acts first, where a short row belongs, and how a
half is mirrored. Two facts choose between them. The coefficients of each part add up to 1, and no
table has two factors of one part side by side. What these leave open brings a warning.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import zip_longest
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


class Reading(NamedTuple):
    """Weights, or pairs of a part and a coefficient, and the function that makes their method.

    The ``warning`` is due if this reading is chosen. The ``doubt`` is due if another fits as well,
    and does not give a lower order.
    """

    entries: list[Any]
    build: Callable[[list[Any]], Method]
    warning: str = ""
    doubt: str = ""


def _ranked(layouts: list[list[Reading]], half: bool) -> list[tuple[Any, Method, Reading]]:
    """Return each method with its rank, which starts with how far it is from consistent."""
    found = []
    for place, readings in enumerate(layouts):
        for reading in readings:
            x = reading.entries  # the centre of a half is its last entry, follows it, or is first
            wholes = [x + x[-2::-1], x + x[::-1], x[:0:-1] + x] if half else [x]
            for mirror, method in enumerate(map(reading.build, wholes)):
                errors = (
                    [0] if method.symbols() else [decimals.size(t - 1) for t in method.totals()]
                )
                rank = min(_NEAR, float(max(errors))), place, mirror, -len(method.exponents)
                found.append((rank, method, reading))
    return sorted(found, key=lambda candidate: candidate[0])


def _chosen(layouts: list[list[Reading]], half: bool, is_literal: bool = False) -> Method:
    """Return the method that fits best. Unless it ``is_literal``, a half needs the user's word."""
    (rank, method, reading), *others = _ranked(layouts, half)
    if rank[0] == _NEAR and half:
        raise InputError(
            "mirrored, these coefficients do not add up to 1: "
            "list them from the outside to the centre, and include the centre"
        )
    if rank[0] == _NEAR and not is_literal and _ranked(layouts, True)[0][0][0] < _NEAR:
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
    """Return the factors of a table row by row, without those that are empty or zero."""
    rows = zip_longest(*columns, fillvalue="")
    factors = (factor for row in rows for factor in zip(parts, row, strict=True))
    return [(part, c) for part, c in factors if not _ZERO.fullmatch(str(c))]


def _built(parts: list[str], names: Names | None, modulo: Any, factors: list[Any]) -> Method:
    """Return a product on the ``parts`` of a table. ``names`` order them, or replace them."""
    given = parts if names is None else naming.checked(names)
    if not set(parts) <= set(given):
        if len(parts) != len(given) or set(parts) & set(given):
            raise InputError(f"the parts of the table are {', '.join(parts)[:80]}")
        factors = [(given[parts.index(part)], c) for part, c in factors]
    return constructions.from_factors(factors, given or None, modulo, None)


def from_columns(a: object, b: object, names: Names, half: bool) -> Method:
    """Return exp(a1 A) exp(b1 B) exp(a2 A) ..."""
    columns = limits.listed(a, "a"), limits.listed(b, "b")
    if columns[1] and grid.GAP.fullmatch(str(columns[1][-1])):
        columns[1].pop()
    if len(columns[0]) - len(columns[1]) not in (0, 1) or not columns[0]:
        raise InputError(
            f"a has {len(columns[0])} entries and b has {len(columns[1])}, but a must have as many "
            "or one more: for a method that starts with B, put a 0 in front of a"
        )
    if len(parts := naming.checked(names)) != 2:
        raise InputError("a table has two names: on_parts then gives the method on more")
    build = partial(_built, list(parts), None, None)
    return _chosen([[Reading(_factors(parts, columns), build)]], half, is_literal=True)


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


def _readings(columns: list[grid.Column], names: Names | None, modulo: Any) -> Iterator[Reading]:
    """Yield the factors that some columns may stand for, the usual ones first."""
    numeric = [x for x in columns if x.is_numeric()]
    lettered = [x for x in numeric if grid.letter(x.name)]
    if len(numeric) < 2 or (not lettered and any(naming.is_name(x.cells[0]) for x in columns)):
        factors = _by_rows(columns)
        parts = [] if names is None else sorted({part for part, _ in factors})  # as in a formula
        yield Reading(factors, partial(_built, parts, names, modulo))
        return
    if len(lettered) > 1:
        for name in (x.name for x in numeric if x not in lettered):
            warn_assumed(f"the column {name!r} is left out: call it c if it is a third part")
        numeric, is_sorted = sorted(lettered), lettered == sorted(lettered)
        parts = [grid.letter(x.name) for x in numeric]
    else:
        parts, is_sorted = [x.name for x in numeric if x.name[:2].isupper()], True
    cells = [x.cells for x in numeric]
    for k, (name, column) in enumerate(numeric, start=1):
        if not any(column) or (len(cells) == 2 and "" in column[1:-1]):
            raise InputError(f"column {name or k} has an empty cell: write 0 if that is meant")
    if len(parts) == len(cells):
        build = partial(_built, list(naming.checked(parts)), names, modulo)
        doubt = "each row is taken for exp(a A) exp(b B): for the reverse, put a 0 in front of a"
        yield Reading(_factors(parts, cells), build, doubt="" if is_sorted else doubt)
        yield Reading(_factors(parts[::-1], cells[::-1]), build)
    else:
        parts = list(ascii_uppercase[: limits.whole_number(len(cells), "the columns", most=26)])
        build = partial(_built, parts, names, modulo)
        advice = "column is taken for a: add a header, such as a,b"
        yield Reading(_factors(parts, cells), build, doubt=f"the first {advice}")
        yield Reading(_factors(parts, cells[::-1]), build, warning=f"the last {advice}")


def method_in(text: str, names: Names | None, modulo: Any, half: bool) -> Method:
    r"""Return the method in a table.

    EXAMPLES::

        sage: from sage_bch._splitting.sources.tables import method_in
        sage: method_in('b,a\n' '1/2,1/6\n' ',2/3', 'T,V', None, half=True).elements()
        [1/6*T, 1/2*V, 2/3*T, 1/2*V, 1/6*T]
    """
    layouts, refusals = [], []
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
    return _chosen([[Reading(listed, partial(constructions.composed, method))]], half, is_literal)
