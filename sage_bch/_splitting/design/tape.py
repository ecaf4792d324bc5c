r"""A calculation, recorded once as a list of steps and then run in any arithmetic.

A step is an unknown, a constant, a function of an earlier step, or a sum of products k u v of a
rational number and two earlier steps. No polynomial is multiplied out, so the length of a tape
is the cost of the calculation with numbers.

EXAMPLES::

    sage: from sage_bch._splitting.design.tape import Tape
    sage: tape = Tape()
    sage: step = tape.place((tape.unknown() + tape.number(2)) ** 8)
    sage: len(tape.steps), tape.run([1], constant=QQ, call=None)[step]
    (6, 6561)
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from math import prod
from typing import Any, NamedTuple, TypeAlias

from ... import _sage
from ..._errors import InputError
from ..._runtime import limits
from ..._sage import QQ, Rational, Scalar
from ..._scalars import towers
from ..._scalars.expressions import is_integer, operation

FUNCTIONS = ("inverse", "exp", "log", "sin", "cos")


class Instruction(NamedTuple):
    """A step. Its ``kind`` is ``unknown``, ``constant``, ``sum`` or in ``FUNCTIONS``."""

    kind: str
    argument: Any  # a position, a scalar, a tuple of (k, u, v), or an earlier step


class Value(NamedTuple):
    """A rational multiple of a step. Step 0 is the number 1."""

    tape: "Tape"
    step: int
    factor: Rational

    def __bool__(self) -> bool:
        return bool(self.factor)

    def __add__(self, other: "Value") -> "Value":  # type: ignore[override]
        return self.tape.dot([(self, self.tape.one), (other, self.tape.one)])

    def __mul__(self, other: "Value") -> "Value":  # type: ignore[override]
        return self.tape.dot([(self, other)])

    def __truediv__(self, other: "Value") -> "Value":
        return self * other**-1

    def __pow__(self, n: int) -> "Value":
        if n < 0:
            base = self.tape.call("inverse", self) if self.step else self.tape.number(~self.factor)
            return base**-n
        return self ** (n // 2) * self ** (n - n // 2) if n > 1 else [self.tape.one, self][n]


Pairs: TypeAlias = Iterable[tuple[Value, Value]]


class Tape:
    """Records steps, and never the same one twice."""

    def __init__(self) -> None:
        self.steps: list[Instruction] = []
        self._places: dict[object, int] = {}
        self.unknowns: list[Value] = []
        self.one = self._record("constant", QQ(1))

    def _record(self, kind: str, argument: Any) -> Value:
        step = Instruction(kind, argument)
        key = (argument.parent(), argument) if kind == "constant" else step
        if key not in self._places:
            self._places[key] = len(self.steps)
            self.steps.append(step)
        return Value(self, self._places[key], QQ.one())

    def unknown(self) -> Value:
        """Return a new unknown."""
        self.unknowns.append(self._record("unknown", len(self.unknowns)))
        return self.unknowns[-1]

    def number(self, c: Scalar | int) -> Value:
        """Return an exact constant."""
        return Value(self, 0, QQ(c)) if c in QQ else self._record("constant", c)

    def place(self, value: Value) -> int:
        """Return a step that holds a value, factor and all."""
        if value.factor == 1:
            return value.step
        return self._record("sum", ((value.factor, 0, value.step),)).step

    def call(self, function: str, argument: Value) -> Value:
        """Return one of ``FUNCTIONS`` of a value."""
        return self._record(function, self.place(argument))

    def dot(self, pairs: Pairs) -> Value:
        """Return a sum of products."""
        factors: dict[tuple[int, int], Rational] = {}
        for (_, u, k), (_, v, m) in pairs:
            key = (u, v) if u < v else (v, u)
            factors[key] = factors[key] + k * m if key in factors else k * m
        terms = tuple((k, u, v) for (u, v), k in factors.items() if k)
        if len(terms) > 1:
            return self._record("sum", terms)
        k, u, v = terms[0] if terms else (QQ.zero(), 0, 0)
        return Value(self, self._record("sum", ((QQ.one(), u, v),)).step if u else v, k)

    def scalar(self, c: Scalar, symbols: Mapping[str, Value]) -> Value:
        """Return a scalar of any ring, with these values for its symbols."""
        if not _sage.is_symbolic(c.parent()):
            if (pi := towers.symbols_in(c).get(towers.PI)) is not None:
                symbols = {**symbols, towers.PI: self._record("constant", pi)}
            return towers.substituted(c, symbols, self.number)
        if not c.variables():
            return self.number(c.pyobject()) if c.is_numeric() else self._record("constant", c)
        if c.is_symbol():
            return symbols[str(c)]
        name, operands = operation(c), [self.scalar(x, symbols) for x in c.operands()]
        if name == "add":
            return self.dot((x, self.one) for x in operands)
        if name == "mul":
            return prod(operands, start=self.one)
        if name == "pow" and is_integer(c.operands()[1]):
            return operands[0] ** int(operands[1].factor)
        if name == "pow":
            return self.call("exp", operands[1] * self.call("log", operands[0]))
        if name not in FUNCTIONS:
            raise InputError(
                f"cannot solve for the symbols in {limits.shown(c)}: an ansatz may have "
                "fractions, powers, exp, log, sin and cos"
            )
        return self.call(name, operands[0])

    def run(
        self,
        unknowns: Sequence[Any],
        constant: Callable[[Scalar], Any],
        call: Callable[[str, Any], Any],
    ) -> list[Any]:
        """Return the value of every step, in the arithmetic of the arguments."""
        values: list[Any] = []
        for kind, argument in self.steps:
            if kind == "sum":
                values.append(sum(values[u] * values[v] * k for k, u, v in argument))
            elif kind == "unknown":
                values.append(unknowns[argument])
            elif kind == "constant":
                values.append(constant(argument))
            else:
                values.append(call(kind, values[argument]))
        return values
