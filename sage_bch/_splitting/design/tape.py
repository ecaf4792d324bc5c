r"""A calculation, recorded once as a list of steps and then run in any arithmetic.

A step is an unknown, a constant, a function of an earlier step, or a sum of products k u v of a
rational number and two earlier steps. No polynomial is multiplied out, so the length of a tape
is the cost of the calculation with numbers.

The longest one is the logarithm of a product of exponentials, in the few words that determine it.
A block of a Lie polynomial of dimension d is determined by the coefficients of d of its words, the
Lyndon words. The coefficient of a word in a product, an exponential or a logarithm needs only those
of its subwords. So all series are kept on the subwords of the Lyndon words that are wanted.

EXAMPLES::

    sage: from sage_bch._splitting.design.tape import Tape
    sage: tape = Tape()
    sage: step = tape.place((tape.unknown() + tape.number(2)) ** 8)
    sage: len(tape.steps), tape.run([1], constant=QQ, call=None)[step]
    (6, 6561)
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from math import factorial, prod
from typing import Any, NamedTuple, TypeAlias

from ... import _sage
from ..._algebra import blocks
from ..._algebra.presentation import Presentation
from ..._errors import InputError
from ..._kernel.brackets import Terms, Word, collect, expand
from ..._runtime import limits, memory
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
        if n < 2:
            return self if n else self.tape.one
        return self ** (n // 2) * self ** (n - n // 2)


Series: TypeAlias = dict[Word, Value]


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

    def dot(self, pairs: Iterable[tuple[Value, Value]]) -> Value:
        """Return a sum of products."""
        factors: dict[tuple[int, int], Rational] = {}
        for (_, u, k), (_, v, m) in pairs:
            key = (u, v) if u < v else (v, u)
            factors[key] = factors[key] + k * m if key in factors else k * m
        terms = tuple((k, u, v) for (u, v), k in factors.items() if k)
        if len(terms) != 1:
            return self._record("sum", terms) if terms else self.number(0)
        ((k, u, v),) = terms  # a multiple of step v needs no new step, as u = 0 is the number 1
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


@lru_cache(maxsize=256)
def _free_coordinates(block: Word) -> dict[Word, Terms]:
    """Return each coordinate of a block as a combination of the coefficients of Lyndon words."""
    basis = blocks.basis(block)
    expansions = [expand({bracket: 1}) for bracket in basis]
    words = sorted({word for expansion in expansions for word in expansion})
    in_words = blocks.as_matrix(expansions, words)
    pivots = _sage.echelon_form(in_words).pivots()
    columns = in_words.matrix_from_columns(pivots).inverse().columns()
    return {
        bracket: {words[pivots[i]]: c for i, c in column.dict().items()}
        for bracket, column in zip(basis, columns, strict=True)
    }


def coordinates(presentation: Presentation, contents: Iterable[Word]) -> dict[Word, Terms]:
    """Return the coordinates of some blocks in an algebra, as combinations of words."""
    pairs: dict[Word, list[tuple[Word, Rational]]] = {}
    for block in contents:
        for bracket in blocks.basis(block):
            for image, k in presentation.reduced({bracket: QQ.one()}).items():
                combination = _free_coordinates(block)[bracket].items()
                pairs.setdefault(image, []).extend((word, k * c) for word, c in combination)
    return {bracket: collect(terms) for bracket, terms in pairs.items()}


def combination(tape: Tape, terms: Mapping[Word, Rational], series: Series) -> Value:
    """Return a rational combination of the coefficients of a series."""
    return tape.dot((tape.number(c), series[w]) for w, c in terms.items() if w in series)


def in_words(tape: Tape, brackets: Series) -> Series:
    """Return right-nested brackets multiplied out."""
    pairs: dict[Word, list[tuple[Value, Value]]] = {}
    for bracket, value in brackets.items():
        for word, k in expand({bracket: 1}).items():
            pairs.setdefault(word, []).append((tape.number(k), value))
    return {word: tape.dot(terms) for word, terms in pairs.items()}


def _product(tape: Tape, left: Series, right: Series, words: Iterable[Word]) -> Series:
    """Return the coefficients of some words in a product, without those that are zero."""
    product = {}
    for word in words:
        cuts = [(word[:i], word[i:]) for i in range(len(word) + 1) if word[i:] in right]
        if value := tape.dot((left[u], right[v]) for u, v in cuts if u in left):
            product[word] = value
    return product


def _power_series(
    tape: Tape, x: Series, coefficients: Sequence[Rational], words: Collection[Word]
) -> Series:
    """Return the sum of coefficients[k] x^k on some words, for x with no constant term."""
    letters = {a for word in x for a in word}
    words = [word for word in words if letters.issuperset(word)]
    prefixes = sorted({word[:n] for word in words for n in range(len(word) + 1)})
    powers: list[Series] = [{(): tape.one}]
    while len(powers) < len(coefficients):
        powers.append(_product(tape, powers[-1], x, (w for w in prefixes if len(w) >= len(powers))))
    terms = list(zip(map(tape.number, coefficients), powers, strict=True))
    sums = ((w, tape.dot((c, power[w]) for c, power in terms if w in power)) for w in words)
    return {word: value for word, value in sums if value}


def log_product(tape: Tape, exponents: Sequence[Series], wanted: Collection[Word]) -> Series:
    """Return the ``wanted`` words of log(exp(E1) exp(E2) ...), for exponents in words."""
    subwords = {w[i:j] for w in wanted for j in range(len(w) + 1) for i in range(j + 1)}
    words = sorted(sorted(subwords), key=len)
    longest = max(map(len, wanted), default=0)
    steps = len(words) * (len(exponents) + longest)
    memory.require(2 * memory.PYTHON_TERM * steps, "the system of order conditions")
    exp = [QQ.one() / factorial(k) for k in range(longest + 1)]
    log = [QQ.zero(), *(QQ((-1) ** (k + 1)) / k for k in range(1, longest + 1))]
    product: Series = {(): tape.one}
    for exponent in exponents:
        product = _product(tape, product, _power_series(tape, exponent, exp, words), words)
    product.pop((), None)
    return _power_series(tape, product, log, wanted)
