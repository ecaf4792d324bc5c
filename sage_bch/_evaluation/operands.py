"""Runs a plan on the values that stand for the generators."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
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

    The operands may also come as one list.
    """

    def __init__(
        self, operands: Sequence[Any], letters: int, bracket: Bracket | None, noun: str = "operands"
    ) -> None:
        require_function(bracket, "bracket")
        if len(operands) == 1 and limits.is_list(operands[0], of_operands=True):
            operands = limits.listed(operands[0], f"the {noun}")
        if len(operands) != letters:
            raise InputError(
                f"expected {letters} {noun}, one for each generator, not {len(operands)}"
            )
        self.kind = kind_of(operands, commutes=bracket is None)
        self.values = self.kind.values
        self._bracket = bracket

    def bracket(self, a: Any, b: Any) -> Any:
        """Return the bracket of two values in the working form."""
        kind = self.kind
        if self._bracket is None:
            return kind.bracket(a, b)
        result = self._bracket(kind.returned(a), kind.returned(b))
        if type(result) is int and result == 0:
            return 0 * a
        if result is None or not kind.accepts(result):
            raise InputError(f"bracket= must return an operand, not {limits.shown(result)}")
        return kind.taken(result)

    def evaluate(self, spelling: Mapping[Word, Any]) -> Any:
        """Return a spelling at these operands."""
        return self.run(plan(spelling, len(self.values)))

    def run(self, program: Plan) -> Any:
        """Return the result of a plan whose coefficients are fractions or Sage's scalars."""

        def converted(terms: Combination) -> Combination:
            return [(None if c is None else self.kind.scalar(rings.exact(c)), j) for c, j in terms]

        steps = [(converted(left), converted(right)) for left, right in program.steps]
        with self.refusing_mismatches():
            return self.kind.returned(self._run(Plan(steps, converted(program.result))))

    @contextmanager
    def refusing_mismatches(self) -> Iterator[None]:
        """Turn the complaint that two things cannot be added or multiplied into a refusal."""
        try:
            yield
        except TypeError as error:
            if "unsupported operand" not in str(error):
                raise
            raise InputError(
                f"the operands and the coefficients have no common parent: {error}"
            ) from error

    def _run(self, program: Plan) -> Any:
        """``None`` stands for a value that is zero, and what depends on it is skipped."""
        is_zero = self.kind.is_zero
        values = [None if is_zero(x) else x for x in self.values]

        def total(terms: Combination) -> Any:
            result = None
            for c, j in terms:
                if values[j] is not None:
                    term = values[j] if c is None else c * values[j]
                    result = term if result is None else result + term
            return result

        with Bar("Commutators") as bar:
            for (left, right), spent in zip(program.steps, program.last_uses(), strict=True):
                bar(len(values) - len(self.values), len(program.steps))
                outer = total(left)
                inner = None if outer is None else total(right)
                value = None if inner is None else self.bracket(outer, inner)
                values.append(None if value is None or is_zero(value) else value)
                for j in spent:
                    values[j] = None
        result = total(program.result)
        return 0 * self.values[0] if result is None else result
