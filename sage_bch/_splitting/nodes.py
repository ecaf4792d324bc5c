"""Methods for U' = A(t) U, whose generators are the values of the drive A at some nodes.

Such a method is judged in the Taylor coefficients A0, A1, ... of A at the midpoint of the step,
which have the degrees 1, 2, ... Its target is the Magnus series in them.

In a formula such as exp(h A(t + h/2)), the parser makes each value of A a generator. The step is
then recognised as in any method, and the nodes are read off the times.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

from .._algebra import reading
from .._algebra.element import LieElement
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.presentation import presentation_of, value_of
from .._errors import InputError, warn_assumed
from .._expansions.magnus import taylor_series
from .._formats.coefficients import plain
from .._kernel.brackets import Terms
from .._parser.names import is_step
from .._runtime import limits
from .._sage import QQ, Rational, Ring, Scalar
from .._scalars import floats, notation, rings
from .._scalars.towers import unknowns_in
from . import decimals, logarithms, step
from .method import Method


@dataclass(frozen=True)
class NodeMethod(Method):
    """A method whose k-th generator stands for h A(t + nodes[k] h)."""

    nodes: tuple[Scalar, ...] = ()

    can_be_exact: ClassVar[bool] = False
    inconsistency: ClassVar[str] = "the coefficients of the values of A do not add up to 1"

    def parameters(self) -> list[Scalar]:
        """Return every coefficient from left to right, and then the nodes."""
        return [*super().parameters(), *self.nodes]

    def with_parameters(self, values: Iterable[Scalar], ring: Ring | None = None) -> Method:
        values, ring = list(values), self.ring if ring is None else ring
        moved = replace(self, nodes=tuple(map(ring, values[-len(self.nodes) :])))
        return Method.with_parameters(moved, values, ring)

    def totals(self) -> list[Scalar]:
        """Return the one sum that must be 1, that of all the weights."""
        return [self.ring.sum(super().totals())]

    def cycles(self) -> Rational:
        """Return the number of exponentials."""
        return QQ(len(self.exponents))

    def single_parts(self) -> None:
        return None

    def permuted(self, letters: Sequence[int]) -> "NodeMethod":
        """Return the same method with its nodes listed in the order of ``letters``."""
        place = {letter: k for k, letter in enumerate(letters)}
        renamed = ({tuple(place[a] for a in w): c for w, c in e.items()} for e in self.exponents)
        exponents = tuple(value_of(self.presentation.from_spelling(e)) for e in renamed)
        return replace(self, exponents=exponents, nodes=tuple(self.nodes[a] for a in letters))

    def adjoint(self) -> Method:
        """Return S(-h)^(-1). The nodes are reflected in the midpoint, and listed in reverse."""
        reflected = tuple(1 - node for node in self.nodes)
        method = replace(self, exponents=super().adjoint().exponents, nodes=reflected)
        return method.permuted(range(len(reflected))[::-1])

    def expanded(self, prec: int) -> Method:
        """Return the product with A0 + (c - 1/2) A1 + (c - 1/2)^2 A2 + ... for each node c."""
        count = max(prec, 2 * len(self.nodes) + 1)  # s nodes allow no order above 2s
        names = [f"A{k}" for k in range(count)]
        algebra = RightNestedLieAlgebra(self.ring, names, degrees=range(1, count + 1))

        def value_at(letter: int) -> LieElement:
            offset = self.nodes[letter] - QQ(1) / 2
            powers: Terms = {(k,): offset**k if k else self.ring.one() for k in range(prec)}
            return presentation_of(algebra).element(rings.tidy(powers, self.ring))

        exponents = (logarithms.substituted(e, value_at, algebra) for e in self.exponents)
        return Method(algebra, tuple(value_of(x.truncate(prec + 1)) for x in exponents))

    def target(self, algebra: RightNestedLieAlgebra, prec: int) -> LieElement:
        return algebra(taylor_series(algebra.change_ring(QQ), prec, midpoint=True))

    def require_autonomous(self, what: str) -> None:
        raise InputError(f"{what} is for splitting methods, not for a method with nodes")


def at_nodes(method: Method, nodes: Sequence[Scalar]) -> NodeMethod:
    """Return a method with its generators taken for the values at ``nodes``, in their order."""
    if method.presentation.ideal:
        raise InputError("a method with nodes cannot have relations")
    if len(nodes) != method.algebra.ngens():
        raise InputError(f"each of the {method.algebra.ngens()} generators needs one node")
    return NodeMethod(
        method.algebra, method.exponents, method.precision, method.step, (), (*nodes,)
    )


def _algebra_of_values(ring: Ring, count: int) -> RightNestedLieAlgebra:
    limits.whole_number(count, "the number of nodes", 1, limits.DEGREE // 2 - 1)
    return RightNestedLieAlgebra(ring, [f"F{k + 1}" for k in range(count)])


def commutator_free(nodes: object, rows: object) -> Method:
    """Return the product of exp(h sum(row[k] A(nodes[k] h))) over the rows."""
    table = [limits.listed(nodes, "the nodes")]
    table += [limits.listed(row, "a row") for row in limits.listed(rows, "the rows")]
    count = len(table[0])
    if any(len(row) != count for row in table):
        raise InputError(f"each row needs one entry for each of the {count} nodes")
    ring, values, typed = reading.numbers([entry for row in table for entry in row], QQ)
    empty = Method(_algebra_of_values(ring, count)).in_decimals(decimals.last_place(typed))
    starts = range(count, len(values), count)
    exponents: Iterable[Terms] = ({(k,): values[i + k] for k in range(count)} for i in starts)
    return at_nodes(empty.with_exponents(exponents), values[:count])


def _length(typed: step.Step | None, symbols: Mapping[str, Scalar]) -> Scalar:
    """Return the time that a step takes, given the symbols of the times at which it samples.

    The rest of the step, such as -i/hbar, belongs to the drive. If no step is written before the
    drive, it is the one in the times.
    """
    if typed is None:
        return next((symbol for name, symbol in symbols.items() if is_step(name)), QQ.one())
    others = typed.symbols - symbols.keys()  # such as hbar
    if others == typed.symbols:
        return typed.value
    length = step.at(typed.unsigned, dict.fromkeys(others, 1)) or typed.unsigned
    number = step.at(length, dict.fromkeys(symbols, 1)) or QQ.one()
    if others or rings.fraction(number) is None:
        return step.quotient(length, number)
    if number != 1:
        warn_assumed(
            f"the weights add up to {step.Step(length)}, so the step was taken to be that long: to "
            "judge them against another length, use commutator_free"
        )
    return length


def _nodes(times: Sequence[Scalar], method: Method) -> list[Scalar]:
    """Return the c of each time t + c h, for the t that suits them all.

    A start t suits if neither it nor the step h is left in the nodes or in the weights.
    """
    symbols = {name: v for time in times for name, v in unknowns_in(time).items()}
    length = _length(method.step, symbols)
    starts = {name: symbols[name] for name in sorted(symbols)}
    ends = [starts.pop(name) for name in unknowns_in(length) if name in starts]  # for t1 - t0
    for start in [*starts.values(), QQ.zero(), *sorted(ends, key=str)]:
        nodes = [step.quotient(time - start, length) for time in times]
        left = {name for c in [*nodes, *method.parameters()] for name in unknowns_in(c)}
        used = {*unknowns_in(start), *unknowns_in(length), *filter(step.is_time, symbols)}
        if (unknowns_in(length) or not any(nodes)) and not left & used:
            return nodes
    raise InputError(
        "each value of a drive must be written as h A(t + c h), with one time t and one step h, "
        "which stand nowhere else. For a product, write A*(...)"
    )


def sampled(method: Method, samples: Mapping[str, reading.Sample]) -> Method:
    r"""Return a method as typed, whose generators are ``samples``, as one with rising nodes.

    EXAMPLES::

        sage: ProductFormula('exp(-i dt/2 H(t + dt)) exp(-i dt/2 H(t))')
        exp(1/2*F2) exp(1/2*F1) at the nodes 0, 1
    """
    names = method.presentation.names
    parts = sorted({samples[name].drive if name in samples else name for name in names})
    if len(parts) > 1 or len(samples) < len(names):
        raise InputError(
            f"a method with nodes is for one drive, taken at a time wherever it stands, and this "
            f"has {' and '.join(parts) if len(parts) > 1 else f'{parts[0]} with no time too'}. "
            "Write one drive for the sum, or leave the times out to judge the splitting alone"
        )
    method = step.without_step(at_nodes(method, [method.ring.zero()] * len(names)))
    nodes = _nodes([samples[name].time for name in names], method)
    numbers = [*Method.parameters(method), *nodes]
    ring, values, _ = reading.numbers([plain(notation.as_coefficient(c)) for c in numbers], QQ)
    method = replace(method, algebra=_algebra_of_values(ring, len(names)))
    result = at_nodes(method.with_parameters(values), values[-len(names) :])
    if any(map(unknowns_in, nodes)):
        return result
    places = [floats.approximation(node).real() for node in nodes]
    if min(places) < 0:
        warn_assumed(
            "a node lies before the step, which was taken to run from t to t + h: "
            "if t is its midpoint or its end, write the times from its start"
        )
    return result.permuted(sorted(range(len(names)), key=places.__getitem__))
