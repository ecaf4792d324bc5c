"""The methods that solve an ansatz, with a word on how they were found."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, TypeVar

from ..._formats.coefficients import plain
from ..._sage import Scalar
from ..decimals import Precision

T = TypeVar("T")
U = TypeVar("U")
Values = dict[str, Scalar]
_SHOWN = 10


class Solutions(list[T]):
    r"""The list of methods that :meth:`ProductFormula.solve` returns, with their ``values``.

    It starts with the smallest coefficients. Sort or change it as any list: ``values``,
    ``complete`` and ``summary`` tell of the methods that it then holds.

    EXAMPLES::

        sage: found = ProductFormula.strang().compose(list('abcdcba')).solve(6, digits=12)
        sage: found.sort(key=lambda method: method.efficiency())
        sage: [round(values['a'].n(), 4) for values in found.values], found.complete
        ([1.4478, 1.4398, 0.7845], True)
        sage: del found[:2]
        sage: found.summary, found.complete
        ('1 in a list made from 3 real solutions, by algebra: there is no other', False)
    """

    def __init__(
        self, found: Iterable[tuple[T, Values]], complete: bool, summary: str, unit: Fraction
    ) -> None:
        self._found, self._complete, self._summary = list(found), complete, summary
        self._unit = unit
        super().__init__(method for method, _ in self._found)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "values" in state:  # as the first pickles have it, in the order of the list
            found = zip(self, state["values"], strict=False)
            Solutions.__init__(self, found, state["complete"], state["summary"], state["_unit"])
        else:
            vars(self).update(state)

    @property
    def values(self) -> list[Values]:
        """For each method, the value of each symbol by name. One that was added has none."""
        known = {id(method): values for method, values in self._found}  # two may be equal
        return [known.get(id(method), {}) for method in self]

    @property
    def complete(self) -> bool:
        """Whether algebra proved that the ansatz has no solution that is not in the list."""
        return self._complete and set(map(id, self)) >= {id(method) for method, _ in self._found}

    @property
    def summary(self) -> str:
        """How the methods were found."""
        is_changed = sorted(map(id, self)) != sorted(id(method) for method, _ in self._found)
        return f"{len(self)} in a list made from {self._summary}" if is_changed else self._summary

    def __repr__(self) -> str:
        lines, precision = [self.summary], Precision(self._unit)
        for index, values in enumerate(self.values[:_SHOWN]):
            label = f"[{index}] "
            equations = (f"{name} = {plain(precision.written(c))}" for name, c in values.items())
            lines.append(label + f"\n{' ' * len(label)}".join(equations))
        if len(self) > _SHOWN:
            lines.append(f"... and {len(self) - _SHOWN:,} more")
        return "\n".join(lines)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))  # IPython would print a plain list


def mapped(function: Callable[[T], U], found: Solutions[T]) -> Solutions[U]:
    """Return the same report, with a function applied to each method."""
    pairs = zip(map(function, found), found.values, strict=True)
    return Solutions(pairs, found.complete, found.summary, found._unit)
