"""The arithmetic of the values that stand for the generators, and a plan run on them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from itertools import starmap
from typing import Any

from .._errors import InputError
from .._kernel.brackets import Word
from .._kernel.plan import Combination, Plan, plan
from .._runtime import limits
from .._runtime.progress import Bar
from .._scalars import rings
from .kinds import kind_of
from .kinds.base import Bracket, Norm, Operand

__all__ = ["Bracket", "Norm", "Operand", "Operands", "require_function"]


def require_function(function: object, name: str) -> None:
    """Refuse an optional argument that is given and cannot be called."""
    if function is not None and not callable(function):
        raise InputError(f"{name}= must be a function, not {limits.shown(function)}")


class Operands:
    """One operand for each generator. ``values`` holds them in the working form of their ``kind``.

    Here ``None`` stands for a value that is zero, so that what depends on one is skipped.
    """

    def __init__(
        self, operands: Sequence[Any], letters: int, bracket: Bracket | None, noun: str = "operands"
    ) -> None:
        require_function(bracket, "bracket")
        if len(operands) != letters:
            raise InputError(f"expected {letters} {noun}, not {len(operands)}")
        self.kind = kind_of(operands, commutes=bracket is None)
        self.values = self.kind.values
        self.given_bracket = bracket
        self._fractions: dict[Fraction, Any] = {}

    def bracket(self, a: Any, b: Any) -> Any:
        """Return the bracket of two values in the working form."""
        kind = self.kind
        if self.given_bracket is None:
            return kind.bracket(a, b)
        result = self.given_bracket(kind.returned(a), kind.returned(b))
        if type(result) is int and result == 0:
            return 0 * a
        if result is None or not kind.accepts(result):
            raise InputError(f"bracket= must return an operand, not {limits.shown(result)}")
        return kind.taken(result)

    def times(self, c: Fraction, x: Any) -> Any:
        """Return a multiple of a value."""
        if x is None or c == 1:
            return x
        if (scalar := self._fractions.get(c)) is None:
            scalar = self._fractions[c] = self.kind.scalar(rings.rational(c))
        return scalar * x

    def total(self, values: Iterable[Any]) -> Any:
        """Return the sum of some values."""
        result = None
        for x in values:
            if x is not None:
                result = x if result is None else result + x
        return None if result is None else self._unless_zero(self.kind.expanded(result))

    def _unless_zero(self, x: Any) -> Any:
        return None if self.kind.is_zero(x) else x

    def sum_of_brackets(self, pairs: Sequence[tuple[Any, Any]]) -> Any:
        """Return the sum of the brackets of some pairs of values, none of which is ``None``."""
        if self.given_bracket is None:
            return self.total(self.kind.brackets(pairs))
        return self.total(starmap(self.bracket, pairs))

    def returned(self, x: Any) -> Any:
        """Return a value, or zero for ``None``, as the user's type."""
        return self.kind.returned(0 * self.values[0] if x is None else x)

    def evaluate(self, spelling: Mapping[Word, Any]) -> Any:
        """Return a spelling at these operands."""
        return self.run(plan(spelling, len(self.values)))

    def run(self, program: Plan) -> Any:
        """Return the result of a plan whose coefficients are fractions or Sage's scalars."""
        with self.refusing_mismatches():
            return self.returned(self.value_of(program))

    @contextmanager
    def refusing_mismatches(self) -> Iterator[None]:
        """Turn the complaint that two things cannot be added or multiplied into a refusal."""
        try:
            yield
        except TypeError as error:
            if "unsupported operand" not in str(error):
                raise
            raise InputError(f"operands and coefficients have no common parent: {error}") from error

    def value_of(self, program: Plan) -> Any:
        """Return the result of a plan in the working form, or ``None`` if that is plainly zero."""
        kind, values = self.kind, list(map(self._unless_zero, self.values))

        def converted(terms: Combination) -> Combination:
            return [(None if c is None else kind.scalar(rings.exact(c)), j) for c, j in terms]

        def combined(terms: Combination) -> Any:
            result = None
            for c, j in terms:
                if values[j] is not None:
                    term = values[j] if c is None else c * values[j]
                    result = term if result is None else result + term
            return result

        steps = [(converted(left), converted(right)) for left, right in program.steps]
        last = converted(program.result)
        with Bar("Commutators") as bar:
            for (left, right), spent in zip(steps, program.last_uses(), strict=True):
                bar(len(values) - len(self.values), len(steps))
                outer = combined(left)
                inner = None if outer is None else combined(right)
                value = None if inner is None else self._unless_zero(self.bracket(outer, inner))
                values.append(value)
                for j in spent:
                    values[j] = None
        return combined(last)
