r"""The order conditions and the leading error of an ansatz, as steps of a tape.

**What is wanted.** A method has an order if its *defect*, its logarithm less the target, vanishes
up to some degree (see ``kinds``). The *conditions* are the coordinates of the defect there, and the
*errors* are those of the next degree. They are polynomials in the symbols, but far too long to
multiply out. So the calculation that gives their values is recorded on a ``tape``, which is then
run in doubles for the search, in high precision for Newton's method, and exactly for algebra.

**How it is recorded.** ``_add_orders`` takes these steps, with a function for each.

1. ``_product`` writes the method in the smallest algebra that gives its order. That has the parts
   for generators, or the Taylor coefficients of A(t) for a method with nodes. A composition of
   Strang's method is the product of exp(w Y1 + w^3 Y3 + ...) over its weights w.
2. ``_blocks`` lists the multidegrees that must vanish. A generalised order keeps only some of them,
   and a symmetric method only the odd degrees.
3. For an effective order, ``_processed`` puts exp(P) and exp(-P) around the product. The
   coordinates of P are further unknowns, which come after the symbols.
4. ``tape.log_product`` records the logarithm, in only the words that determine those blocks.
5. ``_components`` turns the errors into values whose 2-norm is that of the efficiency.

EXAMPLES:

The triple jump has the conditions 2a + b = 1 and 2a^3 + b^3 = 0, for Y1 and Y3::

    sage: from sage_bch._splitting import kinds
    sage: from sage_bch._splitting.design.equations import equations_of
    sage: ansatz = ProductFormula.strang().compose(['a', 'b', 'a'])._method
    sage: equations = equations_of(ansatz, kinds.goal(ansatz, 4))
    sage: list(equations.symbols), equations.degrees
    (['a', 'b'], [1, 3])
    sage: values = equations.tape.run(QQ['a,b'].gens(), constant=QQ, call=None)
    sage: [values[step] for step in equations.conditions]
    [2*a + b - 1, 2*a^3 + b^3]
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from random import Random
from string import ascii_uppercase
from typing import NamedTuple

from ... import _sage
from ..._algebra import blocks, lie
from ..._algebra.presentation import Presentation, presentation_of, value_of
from ..._errors import InputError
from ..._kernel import grading
from ..._kernel.brackets import Terms, Word
from ..._kernel.numbers import dimension
from ..._runtime import limits, memory
from ..._runtime.starts import Budget
from ..._sage import QQ, Scalar
from .. import kinds
from ..kinds import CompositionDefect, Defect, Goal, OrderKind
from ..method import Method
from .tape import Series, Tape, Value, combination, coordinates, in_words, log_product


class Equations(NamedTuple):
    """A tape, with its steps that must vanish and those whose squares add up to the error's."""

    tape: Tape
    symbols: dict[str, Value]  # the first unknowns of the tape, by name
    conditions: list[int]
    degrees: list[int]  # of the conditions
    errors: list[int]


def parts_in_turn(method: Method) -> list[int]:
    """Return the letters of a method in the order in which its factors first hold them."""
    return list(dict.fromkeys(a for exponent in method.exponents for w in exponent for a in w))


def _bracket(given: object, algebra: lie.RightNestedLieAlgebra) -> Terms:
    """Return the coordinates of a bracket, which may be a word of names such as AAB."""
    if isinstance(given, str) and given.isalpha() and given not in algebra.variable_names():
        given = list(given)
    if isinstance(given, list | tuple):
        given = given[0] if len(given) == 1 else f"[{','.join(map(str, given))}]"
    return value_of(algebra(given))


class Basis:
    """The brackets that a user gave for the errors of a method, of one degree or of several."""

    def __init__(self, brackets: object, method: Method) -> None:
        lists = brackets.values() if isinstance(brackets, Mapping) else [brackets]
        self._brackets = [x for given in lists for x in limits.listed(given, "the basis")]
        self._parts_come_in_order = parts_in_turn(method) == sorted(parts_in_turn(method))

    def _values(self, own: Presentation) -> list[Terms]:
        """Return the brackets in an algebra.

        They may call the parts A, B, ..., if the order of their names is that of the factors.
        """
        usual = tuple(ascii_uppercase[: len(own.names)])
        if self._parts_come_in_order and not own.degrees and set(usual).isdisjoint(own.names):
            with suppress(InputError):
                renamed = lie.restore(QQ, usual, own.relations, own.degrees)
                return [_bracket(x, renamed) for x in self._brackets]
        return [_bracket(x, own.algebra.change_ring(QQ)) for x in self._brackets]

    def from_coordinates(self, algebra: Presentation, words: Sequence[Word]) -> _sage.Matrix:
        """Return the matrix that takes a row of coordinates on ``words`` to this basis."""
        wanted = set(words)
        values = [value for value in self._values(algebra) if not wanted.isdisjoint(value)]
        degrees = " and ".join(map(str, sorted(set(map(algebra.degree, words)))))
        if not all(map(wanted.issuperset, values)):
            raise InputError(f"a bracket of the basis has more than terms of degree {degrees}")
        rows = blocks.as_matrix(values, words)
        rank = _sage.echelon_form(rows).rank()
        if not len(words) == len(values) == rank:
            raise InputError(
                f"the error needs a basis of {len(words)} brackets of degree {degrees}, "
                f"but {len(values)} are given, of which {rank} are independent"
            )
        return rows.inverse()


class Request(NamedTuple):
    """What a user asks of an ansatz. The ``basis`` is that of the error, if it is not ours."""

    goal: Goal
    digits: object  # not yet checked
    is_complex: bool
    budget: Budget = Budget(0, None, 0, None)
    basis: Basis | None = None


def _product(
    tape: Tape, defect: Defect, value: Callable[[Scalar], Value], prec: int
) -> tuple[Presentation, list[Series], Terms]:
    """Return the algebra of a defect over the rationals, the exponents in words, and the target."""
    exponents: list[Series]
    if isinstance(defect, CompositionDefect):
        degrees = range(1, prec + 1, 2)
        algebra = lie.RightNestedLieAlgebra(QQ, [f"Y{n}" for n in degrees], degrees=degrees)
        exponents = [{(n // 2,): value(w) ** n for n in degrees} for w in defect.parameters]
        return presentation_of(algebra), exponents, {(0,): QQ.one()}
    method = defect.method.expanded(prec)
    algebra = method.algebra.change_ring(QQ)
    exponents = [
        in_words(tape, {word: value(c) for word, c in exponent.items()})
        for exponent in method.exponents
    ]
    return presentation_of(algebra), exponents, value_of(defect.method.target(algebra, prec))


def _blocks(algebra: Presentation, kind: OrderKind, degrees: Sequence[int]) -> Iterator[Word]:
    for n in degrees:
        size = dimension(algebra.letter_degrees, n)
        memory.require(20 * n * size * memory.PYTHON_TERM, "the system of order conditions")
        yield from filter(kind.keeps, grading.contents(algebra.letter_degrees, n))


def _processed(
    tape: Tape, exponents: list[Series], algebra: Presentation, is_odd: bool, prec: int
) -> list[Series]:
    """Return P, the exponents and -P, for a general P below degree ``prec``.

    A symmetric method needs only its even degrees. Otherwise the first generator is left out,
    since adding a multiple of H to P changes nothing.
    """
    degrees = range(2, prec, 2) if is_odd else range(1, prec)
    brackets = [word for n in degrees for word in algebra.basis_words(n)]
    processor = in_words(tape, {w: tape.unknown() for w in (brackets if is_odd else brackets[1:])})
    return [processor, *exponents, {word: c * tape.number(-1) for word, c in processor.items()}]


def _components(
    tape: Tape, defect: Defect, algebra: Presentation, error: Series, basis: Basis | None
) -> list[Value]:
    """Return values whose norm is that of an error in a basis, by default the right-nested one.

    The few brackets of a composition have many coordinates on the parts. Gram-Schmidt on those
    gives the same norm with one value for each bracket.
    """

    def component(weights: _sage.Element) -> Value:
        return combination(tape, dict(zip(error, weights, strict=True)), error)

    if not isinstance(defect, CompositionDefect):
        if basis is None:
            return list(error.values())
        return list(map(component, basis.from_coordinates(algebra, list(error)).columns()))
    parts = defect.strang.presentation
    words = parts.basis_words(algebra.degree(next(iter(error))))
    images = [value_of(defect.in_parts(algebra.element({word: QQ.one()}))) for word in error]
    rows = blocks.as_matrix(images, words)
    if basis is not None:
        rows *= basis.from_coordinates(parts, words)
    axes, along = rows.gram_schmidt()
    lengths = (tape.number(_sage.AA(axis * axis).sqrt()) for axis in axes.rows())
    return [x * component(weights) for x, weights in zip(lengths, along.columns(), strict=True)]


def _add_orders(
    equations: Equations,
    method: Method,
    orders: Sequence[tuple[OrderKind, int]],
    value: Callable[[Scalar], Value],
    with_errors: bool,
    basis: Basis | None,
) -> None:
    """Add orders that are all effective or all not, so that one logarithm serves them."""
    tape, finest = equations.tape, max((kind for kind, _ in orders), key=lambda kind: kind.most)
    defect = kinds.defect_of(method, finest, all_parts=with_errors)
    stride = 2 if defect.is_odd else 1
    ranges = [(kind, range(1, order + 1, stride)) for kind, order in orders]
    following = [(kind, [degrees[-1] + stride]) for kind, degrees in ranges if with_errors]
    prec = max(degrees[-1] for _, degrees in [*ranges, *following])
    algebra, exponents, target = _product(tape, defect, value, prec)

    vanishing = {block for kind, degrees in ranges for block in _blocks(algebra, kind, degrees)}
    leading = {block for kind, degrees in following for block in _blocks(algebra, kind, degrees)}
    conditions = coordinates(algebra, sorted(vanishing))
    errors = coordinates(algebra, sorted(leading - vanishing))

    if finest.effective:
        exponents = _processed(tape, exponents, algebra, defect.is_odd, prec)
    wanted = sorted({word for terms in (conditions | errors).values() for word in terms})
    log = log_product(tape, exponents, wanted)
    defects = {
        bracket: combination(tape, terms, log) + tape.number(-target.get(bracket, 0))
        for bracket, terms in (conditions | errors).items()
    }

    equations.conditions.extend(tape.place(defects[bracket]) for bracket in conditions)
    equations.degrees.extend(map(algebra.degree, conditions))
    if error := {bracket: defects[bracket] for bracket in errors}:
        equations.errors.extend(map(tape.place, _components(tape, defect, algebra, error, basis)))


def equations_of(
    method: Method,
    goal: Goal,
    with_errors: bool = False,
    basis: Basis | None = None,
    disturbances: int = 0,
) -> Equations:
    """Return the equations for the symbols of an ansatz.

    Each of the ``disturbances`` is one more unknown after the symbols, which moves all the
    coefficients at random rates. It shows what the rounding of a decimal can explain.
    """
    tape, random = Tape(), Random(0)
    equations = Equations(tape, {name: tape.unknown() for name in method.symbols()}, [], [], [])
    moves = [tape.unknown() for _ in range(disturbances)]

    @cache
    def disturbed(value: Value) -> Value:
        rates = (tape.number(QQ(random.randint(-1000, 1000)) / 1000) for _ in moves)
        return tape.dot([(value, tape.one), *zip(rates, moves, strict=True)])

    def value(c: Scalar) -> Value:
        return disturbed(tape.scalar(c, equations.symbols))

    for effective in False, True:
        if orders := [(k, order) for k, order in goal.orders if k.effective == effective and order]:
            _add_orders(equations, method, orders, value, with_errors, basis)
    return equations
