"""The order conditions and the leading error of an ansatz, as steps of a tape.

Each is a coordinate of the defect (see ``kinds``). A composition of Strang's method is written in
Y1, Y3, ..., and a method with nodes in the Taylor coefficients of A(t). For an effective order, the
coefficients of the processor are further unknowns, which come after the symbols.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from math import prod
from random import Random
from typing import NamedTuple

from ... import _sage
from ..._algebra import blocks
from ..._algebra.lie import RightNestedLieAlgebra
from ..._algebra.presentation import Presentation, presentation_of, value_of
from ..._kernel import grading
from ..._kernel.brackets import Terms, Word
from ..._runtime import memory
from ..._sage import QQ, Scalar
from .. import kinds, logarithms
from ..kinds import CompositionDefect, Defect, Goal, Kind
from ..method import Method
from . import word_series
from .tables import unknowns
from .tape import Tape, Value
from .word_series import Series


class Equations(NamedTuple):
    """A tape, with its steps that must vanish and those whose squares add up to the error's."""

    tape: Tape
    symbols: dict[str, Value]
    conditions: list[int]
    degrees: list[int]  # of the conditions
    errors: list[int]


def _graded(degrees: range) -> Presentation:
    return presentation_of(RightNestedLieAlgebra(QQ, [f"Y{n}" for n in degrees], degrees=degrees))


def _algebra_of(defect: Defect, prec: int) -> Presentation:
    """Return the algebra in which a defect is written, over the rationals."""
    if isinstance(defect, CompositionDefect):
        return _graded(range(1, prec + 1, 2))
    if defect.method.nodes is not None:
        return _graded(range(1, prec + 1))
    return presentation_of(defect.method.algebra.change_ring(QQ))


def _exponents(
    tape: Tape, defect: Defect, value: Callable[[Scalar], Value], words: Sequence[Word]
) -> list[Series]:
    """Return the exponents in words, where ``words`` are all that matter."""
    if isinstance(defect, CompositionDefect):
        letters = [word for word in words if len(word) == 1]
        return [{y: value(w) ** (2 * y[0] + 1) for y in letters} for w in defect.parameters]
    method = defect.method
    exponents = [
        word_series.in_words(tape, {word: value(c) for word, c in exponent.items()})
        for exponent in method.exponents
    ]
    if method.nodes is None:
        return exponents
    offsets = [value(node) + tape.number(-QQ(1) / 2) for node in method.nodes]

    def coefficient(exponent: Series, powers: Word) -> Value:
        return tape.dot(
            (c, prod((offsets[a] ** k for a, k in zip(nodes, powers, strict=True)), start=tape.one))
            for nodes, c in exponent.items()
            if len(nodes) == len(powers)
        )

    return [{word: c for word in words if (c := coefficient(e, word))} for e in exponents]


def _processor(tape: Tape, algebra: Presentation, is_odd: bool, prec: int) -> Series:
    """Return a general exponent below degree ``prec``, but for a multiple of H, which is idle."""
    degrees = range(2, prec, 2) if is_odd else range(1, prec)
    brackets = [word for n in degrees for word in algebra.basis_words(n)]
    return word_series.in_words(tape, {w: tape.unknown() for w in brackets[0 if is_odd else 1 :]})


def _target(defect: Defect, algebra: Presentation, prec: int) -> Terms:
    if isinstance(defect, CompositionDefect):
        return {(0,): QQ.one()}
    return value_of(logarithms.target(defect.method, algebra.algebra, prec))


def _blocks(algebra: Presentation, kind: Kind, degrees: Sequence[int]) -> Iterator[Word]:
    for n in degrees:
        size = grading.graded_dimension(algebra.letter_degrees, n)
        memory.require(20 * n * size * memory.PYTHON_TERM, "the system of order conditions")
        yield from filter(kind.keeps, grading.contents(algebra.letter_degrees, n))


def _in_parts(tape: Tape, defect: Defect, algebra: Presentation, error: Series) -> list[Value]:
    """Return values with the norm that an error has in the basis on the parts of the method.

    For a composition they come from Gram-Schmidt on the images of the few graded brackets.
    """
    if not isinstance(defect, CompositionDefect):
        return list(error.values())
    images = [value_of(defect.in_parts(algebra.element({word: QQ.one()}))) for word in error]
    rows = blocks.as_matrix(images, {word: None for image in images for word in image})
    gram, values = rows * rows.transpose(), []
    for i in range(gram.nrows()):
        if norm := gram[i, i]:
            along = gram[i] / norm
            component = word_series.combination(tape, dict(zip(error, along, strict=True)), error)
            values.append(tape.number(_sage.AA(norm).sqrt()) * component)
            gram -= norm * along.outer_product(along)
    return values


def _add_orders(
    equations: Equations,
    method: Method,
    orders: Sequence[tuple[Kind, int]],
    value: Callable[[Scalar], Value],
    with_errors: bool,
) -> None:
    """Add orders that are all effective or all not, so that one logarithm serves them."""
    tape, finest = equations.tape, max((kind for kind, _ in orders), key=lambda kind: kind.most)
    defect = kinds.defect_of(method, finest, all_parts=with_errors)
    stride = 2 if defect.is_odd else 1
    ranges = [(kind, range(1, order + 1, stride)) for kind, order in orders]
    prec = max(degrees[-1] for _, degrees in ranges) + (stride if with_errors else 0)
    algebra = _algebra_of(defect, prec)
    vanishing = {block for kind, degrees in ranges for block in _blocks(algebra, kind, degrees)}
    leading = set()
    if with_errors:
        leading = {b for kind, ns in ranges for b in _blocks(algebra, kind, [ns[-1] + stride])}
    conditions = word_series.coordinates(algebra, sorted(vanishing))
    errors = word_series.coordinates(algebra, sorted(leading - vanishing))
    wanted = sorted({word for terms in (conditions | errors).values() for word in terms})
    exponents = _exponents(tape, defect, value, word_series.subwords(wanted))
    if finest.effective:
        processor = _processor(tape, algebra, defect.is_odd, prec)
        inverse = {word: c * tape.number(-1) for word, c in processor.items()}
        exponents = [processor, *exponents, inverse]
    log, target = word_series.log_product(tape, exponents, wanted), _target(defect, algebra, prec)
    defects = {
        bracket: word_series.combination(tape, terms, log) + tape.number(-target.get(bracket, 0))
        for bracket, terms in (conditions | errors).items()
    }
    for bracket in conditions:
        equations.conditions.append(tape.place(defects[bracket]))
        equations.degrees.append(algebra.degree(bracket))
    if errors:
        error = _in_parts(tape, defect, algebra, {bracket: defects[bracket] for bracket in errors})
        equations.errors.extend(map(tape.place, error))


def equations_of(
    method: Method, goal: Goal, with_errors: bool = False, disturbances: int = 0
) -> Equations:
    """Return the equations for the symbols of an ansatz.

    Each of the ``disturbances`` is one more unknown after the symbols, which moves all the
    coefficients at random rates. It shows what the rounding of a decimal can explain.
    """
    tape, random = Tape(), Random(0)
    equations = Equations(tape, {name: tape.unknown() for name in unknowns(method)}, [], [], [])
    moves = [tape.unknown() for _ in range(disturbances)]

    @cache
    def disturbed(value: Value) -> Value:
        rates = (tape.number(QQ(random.randint(-1000, 1000)) / 1000) for _ in moves)
        return tape.dot([(value, tape.one), *zip(rates, moves, strict=True)])

    def value(c: Scalar) -> Value:
        return disturbed(tape.scalar(c, equations.symbols))

    for effective in False, True:
        if orders := [(k, order) for k, order in goal.orders if k.effective == effective and order]:
            _add_orders(equations, method, orders, value, with_errors)
    return equations
