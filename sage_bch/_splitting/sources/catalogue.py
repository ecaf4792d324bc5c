"""The published methods in ``catalogue.json``, and their names. The list of them needs no Sage.

A record there has the fields of :class:`Entry`, and a ``table`` in one of these forms:

- ``exponents``, from left to right, in the parts X and Y. In mechanics, Y is the potential;
- ``half exponents``, those of a symmetric method from the outside to the centre;
- ``half weights``, likewise, of a composition of Strang's method;
- ``fractal``, for which the table is the number of stages in each level.

A table in decimals is made from the ``printed`` one by ``tests/refine_catalogue.py``.
"""

import json
import re
import unicodedata
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ..._errors import InputError
from ..._formats.reports import Report
from ..._parser.names import Names
from ..._runtime import limits

if TYPE_CHECKING:
    from ..method import Method

DATA = Path(__file__).with_name("catalogue.json")
_COLUMNS = "name", "order", "cycles", "digits", "needs", "source", "note"


class Entry(NamedTuple):
    """A row of the catalogue. If it ``needs`` nothing, the method suits any number of any parts.

    Its ``digits`` are ``exact``, ``determined`` by its conditions, or the ``nearest`` of many.
    """

    name: str
    order: int
    cycles: int
    source: str
    needs: tuple[str, ...]
    digits: str
    aliases: tuple[str, ...]
    note: str


class Catalogue(Report, tuple[Entry, ...]):
    """The rows, by order and then by cycles."""

    _text_columns = 0, 3, 4, 5, 6

    def _rows(self) -> list[tuple[object, ...]]:
        rows = (entry._asdict() | {"needs": ", ".join(entry.needs)} for entry in self)
        return [_COLUMNS, *(tuple(row[column] for column in _COLUMNS) for row in rows)]

    def _data(self) -> dict[str, Any]:
        return {"methods": [entry._asdict() for entry in self]}


@cache
def _records() -> dict[Entry, dict[str, Any]]:
    found = {}
    for record in json.loads(DATA.read_bytes())["methods"]:
        values = (record.get(field, "") for field in Entry._fields)
        found[Entry._make(tuple(x) if isinstance(x, list) else x for x in values)] = record
    return found


def entries() -> Catalogue:
    """Return every row."""
    return Catalogue(_records())


def _key(name: str) -> str:
    """Return a name without its case, accents, punctuation and filling words."""
    plain = re.sub(r"\b(and|et al|order|method)\b", "", name.casefold())
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", plain)))


@cache
def _by_key() -> dict[str, Entry]:
    return {_key(name): entry for entry in _records() for name in (entry.name, *entry.aliases)}


def lookup(name: str) -> Entry | None:
    """Return the row that has this name or alias, if there is one."""
    return _by_key().get(_key(name))


def unknown(name: str) -> InputError:
    """Return the error for a name that has no row, with the names that it may stand for."""
    key, known = _key(name), _by_key()
    family = [other for other in known if len(key) > 2 and key in other]
    near = dict.fromkeys(known[k].name for k in family or get_close_matches(key, known, 3))
    if family and len(near) > 1:
        return InputError(f"{limits.shown(name)} may be several methods: choose {', '.join(near)}")
    hint = f"did you mean {' or '.join(near)}? " if near else ""
    return InputError(f"no method is named {limits.shown(name)}: {hint}sage-bch methods lists all")


def method_of(record: dict[str, Any]) -> "Method":
    """Return the method of a record, on the parts X and Y."""
    from .. import constructions

    form, table = record["form"], record["table"]
    if form == "fractal":
        return constructions.fractal(record["order"], "X,Y", table)
    if form.startswith("half"):
        table = table + table[-2::-1]
    if form.endswith("weights"):
        return constructions.composed(constructions.basic("X,Y", symmetric=True), table)
    modulo = "mechanics(X,Y)" if "mechanics" in record["needs"] else None
    return constructions.from_formula(table, "X,Y", modulo)


def named(name: object, names: Names | int = "X,Y") -> "Method":
    """Return a method of the catalogue on any parts that it suits."""
    from .. import ramp

    if not isinstance(name, str):
        raise InputError(f"the name of a method must be text, not {limits.shown(name)}")
    if (entry := lookup(name)) is None:
        raise unknown(name)
    return ramp.on_parts(method_of(_records()[entry]), names)
