"""A method as a synthesis for Qiskit's ``PauliEvolutionGate``. Qiskit is imported when needed."""

from functools import cache, reduce
from typing import Any

from ..._errors import InputError
from ..._evaluation.binding import bind
from ..._evaluation.kinds.paulis import QiskitOperators
from ..._evaluation.pauli_sum import PauliSum
from ..._evaluation.spectral import library
from ..._runtime import limits, memory
from .. import ramp
from ..method import Method
from .parts import terms_of
from .prepared import prepared


def _rotations(method: Method, steps: int, gate: Any) -> list[tuple[str, list[int], Any]]:
    """Return the Pauli rotations of a run as Qiskit lists them, from the first that is applied.

    That is the last of the product. A rotation by the angle 2 c is exp(-i c P).
    """
    info, is_sum = library("qiskit.quantum_info"), not isinstance(gate.operator, list)
    given = [
        x if isinstance(x, info.SparsePauliOp) else info.SparsePauliOp.from_sparse_observable(x)
        for x in ([gate.operator] if is_sum else gate.operator)
    ]
    if len(given) == 1 and method.algebra.ngens() > 1:
        given = terms_of(given[0]) or given
        if len(given) != method.algebra.ngens():
            method = ramp.on_parts(method, len(given))
    names = method.presentation.names
    kind = QiskitOperators(bind(names, given, {}, typed=method.named, noun="parts"), True)
    step, rotations = gate.time / steps, []
    for exponent in reversed(prepared(method).floats):
        by_degree: dict[int, PauliSum] = {}
        for word, c in exponent.items():
            inner, *outer = (kind.values[a] for a in reversed(word))
            x = c * reduce(lambda y, a: -1j * a.commutator(y), outer, inner)
            by_degree[len(word)] = by_degree[len(word)] + x if len(word) in by_degree else x
        if any(x.anticommuting_weight(y) for x in by_degree.values() for y in by_degree.values()):
            held = " and ".join(names[a] for a in sorted({a for word in exponent for a in word}))
            raise InputError(
                f"the Pauli terms in the factor of {held} do not commute, so it has no exact "
                "circuit: give more parts, or one sum to be split into its terms"
            )
        for k, x in by_degree.items():
            for paulis, c in kind.as_paulis(x):
                if c.imag:
                    raise InputError("a circuit needs Hermitian parts")
                rotations.append(("".join(paulis.values()), list(paulis), 2 * c.real * step**k))
    memory.require(memory.PYTHON_TERM * len(rotations) * steps, "this circuit")
    return rotations * steps


@cache
def _synthesis_class() -> Any:
    class Synthesis(library("qiskit.synthesis").ProductFormula):  # type: ignore[misc]
        """Qiskit makes the gates of the rotations that ``expand`` lists."""

        def __init__(self, method: Method, order: int, steps: int) -> None:
            super().__init__(order, steps)
            self._method = method

        def expand(self, evolution: Any) -> list[tuple[str, list[int], Any]]:
            return _rotations(self._method, self.reps, evolution)

        def __reduce__(self) -> tuple[Any, ...]:
            return synthesis, (self._method, self.reps)

    return Synthesis


def synthesis(method: Method, steps: object) -> Any:
    """Return the synthesis whose circuit for the time T is S(T / steps)^steps."""
    count, known = limits.whole_number(steps, "the number of steps", 1, 10**9), prepared(method)
    if not known.is_real() or (method.step and method.step.phase not in (1, 1j, -1j)):
        raise InputError("a circuit is unitary, so it needs real coefficients and real time")
    return _synthesis_class()(method, known.order, count)
