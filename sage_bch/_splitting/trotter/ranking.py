"""Ranks the catalogue by the cost that is guaranteed on the user's parts.

The leading term of the error is far cheaper than the whole bound, and gives a floor under the cost.
So only methods whose floor is near the best cost so far are bounded. Orders are taken from the
lowest, until one is far behind. Within an order, methods are tried by their leading terms on small
random matrices, so that the promising ones come first where the work does not reach to all.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from math import inf
from typing import Any, NamedTuple

from ..._errors import InputError
from ..._evaluation.spectral import library
from ..._formats.reports import Report
from ..._parser.names import Names
from ..._runtime.progress import Bar
from ..method import Method
from ..sources import catalogue
from ..sources.catalogue import Entry
from . import defect
from .bounds import RunBound
from .growth import phase_of
from .parts import ALLOWED, Metered, Parts, parts_of
from .prepared import prepared

_WORK, _WORK_OF_ORDER = 9, 4  # times that of one bound, after which no other method is begun
_LITTLE_WORK = ALLOWED / 8  # up to which methods are bounded that are within _NEAR times the best
_NEAR = 2
_HARMLESS = {"processor", "small part"}  # needs without which a method still has its order


class Row(NamedTuple):
    """A method, the steps that it needs, and the cycles of that whole run."""

    name: str
    method: Any
    steps: int
    cycles: int


class Ranking(Report, tuple[Row, ...]):
    """Rows, the cheapest first. After Ctrl-C they are those that were found until then."""

    is_interrupted = False

    def _rows(self) -> list[tuple[object, ...]]:
        return [("name", "steps", "cycles"), *((x.name, x.steps, x.cycles) for x in self)]

    def _remarks(self) -> list[str]:
        return ["Interrupted: other methods may be cheaper."] if self.is_interrupted else []

    def _data(self) -> dict[str, Any]:
        header, *rows = self._rows()
        methods = [dict(zip(header, row, strict=True)) for row in rows]
        return {"methods": methods, "interrupted": self.is_interrupted}


def _prospect(entry: Entry, letters: int) -> float:
    """Return the cost of a method by its leading term on small random parts, up to a factor."""
    matrices = library("numpy").random.RandomState(0).standard_normal((letters, 6, 6))
    parts = parts_of([x + x.T for x in matrices], letters, None, None)
    floats = prepared(catalogue.named(entry.name, letters), entry.order).floats
    taylor = defect.centred(floats, entry.order + 1, Metered(parts, estimate=lambda *_: 0)).taylor
    size = parts.norm(taylor[entry.order]) if entry.order in taylor else 0
    return float(entry.cycles * size ** (1 / entry.order))


def bounded(
    parts: Parts, names: Names | int, time: complex, error: float, depth: int | None
) -> Iterator[Row]:
    """Yield a row for each method that is not pruned."""
    entries = [entry for entry in catalogue.entries() if _HARMLESS.issuperset(entry.needs)]
    orders, phase = sorted({entry.order for entry in entries}), phase_of(None, parts)
    best, whole = inf, _WORK * parts.allowed
    with Bar("Cheapest method") as bar:
        for done, order in enumerate(orders):
            limit, least = min(whole, parts.work + _WORK_OF_ORDER * parts.allowed), inf
            own = [entry for entry in entries if entry.order == order and entry.cycles <= best]
            for entry in sorted(own, key=partial(_prospect, letters=min(parts.letters, 3))):
                if parts.work > limit:
                    break
                bar(max(parts.work / whole, done / len(orders)), 1, entry.name)
                method = catalogue.named(entry.name, names)
                bound = RunBound(prepared(method, order), parts, phase, time, depth)
                cost = entry.cycles * (1 if depth == 0 else bound.leading_steps(error) or inf)
                if cost == inf > best:  # its leading term is out of reach, and so are its peers'
                    break
                if cost <= best * (_NEAR if parts.work < _LITTLE_WORK else 1):
                    with suppress(InputError):  # which says that no number of steps will do
                        steps = bound.steps(error)
                        best, cost = min(best, steps * entry.cycles), steps * entry.cycles
                        yield Row(entry.name, method, steps, steps * entry.cycles)
                least = min(least, cost)
                if bound.polynomials.is_interrupted:
                    raise KeyboardInterrupt
            if parts.work > whole or (order % 2 == 0 and least > _NEAR * best):
                return


def ranking(rows: Iterator[Row], public: Callable[[Method], Any]) -> Ranking:
    """Return the rows that come before Ctrl-C. ``public`` makes the user's object of a method."""
    found, is_interrupted = [], False
    try:
        for row in rows:
            found.append(row._replace(method=public(row.method)))
    except KeyboardInterrupt:
        if not found:
            raise
        is_interrupted = True
    if not found:
        raise InputError("no method of the catalogue has a bound that reaches this error")
    result = Ranking(sorted(found, key=lambda row: row.cycles))
    result.is_interrupted = is_interrupted
    return result
