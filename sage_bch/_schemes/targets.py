"""The series that schemes compute, and the coefficients of the best schemes known for them."""

import json
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from .._algebra.element import LieElement
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.presentation import presentation_of, value_of
from .._errors import InputError
from .._expansions.magnus import taylor_series
from .._expansions.series import bch
from .._formats import jsonformat
from .._kernel.brackets import Word, bracket
from .._kernel.coordinates import normal_form
from .._kernel.plan import Combination, Plan
from .._runtime import limits
from .._sage import QQ, Rational

VERSION = 1
PLACES = 60  # of a decimal
_FOLDER = Path(__file__).parent / "tables"

# A fraction is exact. A decimal is within 10^-PLACES of the exact coefficient.
Entry: TypeAlias = Fraction | Decimal


class Target(NamedTuple):
    """The BCH series up to a degree or, if there are ``nodes``, the Magnus series of one step.

    The drive is then the polynomial through its values at so many nodes. The generators A0, A1, ...
    are its Taylor coefficients at the midpoint, of the degrees 1, 2, ... By the symmetry in time,
    that series has only odd degrees.
    """

    degree: int
    nodes: int = 0

    @property
    def name(self) -> str:
        """Return the name of the format, and of the files, of its schemes."""
        return "magnus_scheme" if self.nodes else "scheme"

    def algebra(self) -> RightNestedLieAlgebra:
        """Return the algebra of the series."""
        if not self.nodes:
            return RightNestedLieAlgebra(QQ, "X,Y")
        names = [f"A{k}" for k in range(self.nodes)]
        return RightNestedLieAlgebra(QQ, names, degrees=range(1, self.nodes + 1))

    def series(self) -> LieElement:
        """Return the series."""
        return taylor_series(self.algebra(), self.degree) if self.nodes else bch(self.degree)


def magnus_target(order: object) -> Target:
    """Return the target of a Magnus integrator of the order that a user asked for."""
    degree = limits.whole_number(order, "the order", 2)
    if degree % 2:
        raise InputError(f"a Magnus scheme has an even order, such as {degree + 1}, not {degree}")
    return Target(degree, degree // 2)


class Truncated(NamedTuple):
    """The right-nested ``basis``, its ``degrees``, and the coordinates of the ``series`` in it.

    ``constants[i, j]`` has the coordinates of the bracket of two basis elements, unless its
    degree is too high. The first ``lower`` elements are those below the top degree, and
    ``generators`` has the place of each generator.
    """

    basis: list[Word]
    degrees: list[int]
    lower: int
    generators: list[int]
    constants: dict[tuple[int, int], dict[int, int]]
    series: list[Rational]


@lru_cache(maxsize=4)
def truncated(target: Target) -> Truncated:
    """Return the algebra of a target, in which all brackets above its degree vanish."""
    algebra, top = presentation_of(target.algebra()), target.degree
    basis = [word for n in range(1, top + 1) for word in sorted(algebra.basis_words(n))]
    degrees = list(map(algebra.degree, basis))
    place = {word: i for i, word in enumerate(basis)}
    constants = {}
    for i, u in enumerate(basis):
        for j, v in enumerate(basis[:i]):
            if degrees[i] + degrees[j] <= top:
                terms = normal_form(bracket({u: 1}, {v: 1}))
                constants[i, j] = {place[word]: c for word, c in terms.items()}
                constants[j, i] = {place[word]: -c for word, c in terms.items()}
    lower = sum(degree < top for degree in degrees)
    generators = [i for i, word in enumerate(basis) if len(word) == 1]
    series = value_of(target.series())
    coordinates = [series.get(word, QQ.zero()) for word in basis]
    return Truncated(basis, degrees, lower, generators, constants, coordinates)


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
        terms = ([(j, Fraction(c)) for j, c in enumerate(row) if c] for row in self.rows)
        return plan_of([[(None if c == 1 else c, j) for j, c in row] for row in terms])


def plan_of(rows: Sequence[Combination]) -> Plan:
    """Return the plan with these sides of its steps, and last this result."""
    return Plan(list(zip(rows[:-1:2], rows[1::2], strict=True)), rows[-1])


def spelled(c: Entry) -> str:
    """Return a coefficient as text, in which a decimal has a point."""
    if isinstance(c, Fraction):
        return str(c)
    units, _, places = f"{c:f}".partition(".")
    return f"{units}.{places.rstrip('0') or 0}"


def as_json(table: Coefficients, notes: Mapping[str, Any]) -> str:
    """Return a table as JSON, with a row on each line."""
    kind, degree = f"sage_bch.{table.target.name}", table.target.degree
    head = {"format": kind, "version": VERSION, "degree": degree, **notes}
    rows = (json.dumps([spelled(c) for c in row]) for row in table.rows)
    return "".join(jsonformat.laid_out(head, "rows", rows))


def stored(target: Target) -> Coefficients | None:
    """Return the stored scheme of a target, if there is one."""
    if not (path := _FOLDER / f"{target.name}_{target.degree}.json").exists():
        return None
    data = jsonformat.versioned(path.read_text(), f"sage_bch.{target.name}", VERSION)
    rows = [[Decimal(c) if "." in c else Fraction(c) for c in row] for row in data["rows"]]
    return Coefficients(target, rows)
