"""The methods that solve an ansatz, with a word on how they were found."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, TypeVar

from ..._formats.coefficients import plain
from ..._sage import Scalar
from .tables import as_written

T = TypeVar("T")
U = TypeVar("U")
_SHOWN = 10


class Solutions(list[T]):
    """A list of methods, from that with the smallest coefficients on.

    - ``values`` has, for each method, the value of each symbol by name.
    - ``complete`` is true if algebra proved that there are no others.
    - ``summary`` says how they were found.
    """

    def __init__(
        self,
        methods: Iterable[T],
        values: list[dict[str, Scalar]],
        complete: bool,
        summary: str,
        unit: Fraction,
    ) -> None:
        super().__init__(methods)
        self.values, self.complete, self.summary = values, complete, summary
        self._unit = unit

    def _lines(self, index: int) -> list[str]:
        """Return the values of one solution, as equations."""
        values = self.values[index].items()
        return [f"{name} = {plain(as_written(c, self._unit))}" for name, c in values]

    def __repr__(self) -> str:
        lines = [self.summary]
        for index in range(min(len(self.values), _SHOWN)):
            label = f"[{index}] "
            lines.append(label + f"\n{' ' * len(label)}".join(self._lines(index)))
        if len(self.values) > _SHOWN:
            lines.append(f"... and {len(self.values) - _SHOWN:,} more")
        return "\n".join(lines)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))  # IPython would print a plain list


def mapped(function: Callable[[T], U], found: Solutions[T]) -> Solutions[U]:
    """Return the same report, with a function applied to each method."""
    return Solutions(map(function, found), found.values, found.complete, found.summary, found._unit)
