"""The coefficients of a scheme, and the JSON in which the best known ones are stored."""

import json
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from .._formats import jsonformat
from .._kernel.plan import Plan
from .targets import Target

VERSION = 1
PLACES = 60  # of a decimal
_FOLDER = Path(__file__).parent / "tables"

# A fraction is exact. A decimal is within 10^-PLACES of the exact coefficient.
Entry: TypeAlias = Fraction | Decimal


class Coefficients(NamedTuple):
    """The two sides of each step and then the result, as coefficients of the values before them.

    The values are the generators, and the commutator of each step.
    """

    target: Target
    rows: Sequence[Sequence[Entry]]

    def is_exact(self) -> bool:
        """Return whether all the coefficients are fractions."""
        return all(isinstance(c, Fraction) for row in self.rows for c in row)

    def plan(self) -> Plan:
        """Return the steps, with each decimal as the fraction that it spells."""
        *sides, result = (
            [(None if c == 1 else Fraction(c), j) for j, c in enumerate(row) if c]
            for row in self.rows
        )
        return Plan(list(zip(sides[::2], sides[1::2], strict=True)), result)


def spelled(c: Entry) -> str:
    """Return a coefficient as text, in which a decimal has a point."""
    if isinstance(c, Fraction):
        return str(c)
    units, _, places = f"{c:f}".partition(".")
    return f"{units}.{places.rstrip('0') or 0}"


def _name(target: Target) -> str:
    """Return the name of the format, and of the files, for the schemes of a target."""
    return "magnus_scheme" if target.nodes else "scheme"


def as_json(table: Coefficients, notes: Mapping[str, Any]) -> str:
    """Return a table as JSON, with a row on each line."""
    kind, degree = f"sage_bch.{_name(table.target)}", table.target.degree
    head = {"format": kind, "version": VERSION, "degree": degree, **notes}
    rows = (json.dumps([spelled(c) for c in row]) for row in table.rows)
    return "".join(jsonformat.laid_out(head, "rows", rows))


def stored(target: Target) -> Coefficients | None:
    """Return the stored scheme of a target, if there is one."""
    if not (path := _FOLDER / f"{_name(target)}_{target.degree}.json").exists():
        return None
    data = jsonformat.versioned(path.read_text(), f"sage_bch.{_name(target)}", VERSION)
    rows = [[Decimal(c) if "." in c else Fraction(c) for c in row] for row in data["rows"]]
    return Coefficients(target, rows)
