"""The kinds of operand. To add one, subclass ``Kind`` and put it in ``KINDS``."""

from collections.abc import Sequence
from typing import Any, cast

from ..._errors import InputError
from . import arrays, bosons, paulis, symbolic
from .base import Floating, Kind, UnsuitedError, is_instance

# The first kind that accepts all the operands is theirs.
KINDS: tuple[type[Kind], ...] = (
    symbolic.ManifoldFields,
    symbolic.SageElements,
    arrays.SparseMatrices,
    arrays.Arrays,
    arrays.LinearOperators,
    symbolic.SympyObjects,
    symbolic.MpmathMatrices,
    arrays.QutipOperators,
    paulis.QiskitOperators,
    paulis.PennyLaneOperators,
    paulis.QubitOperators,
    paulis.FermionOperators,
    bosons.BosonOperators,
    paulis.CirqOperators,
    paulis.TypedSums,
    paulis.PauliSums,
)


def require_constant(x: Any) -> None:
    """Refuse QuTiP's ``QobjEvo`` and ``[H, f]``, PennyLane's pulses, and functions."""
    items = x if type(x) in (list, tuple) and len(x) == 2 else []
    if (
        [is_instance(y, "qutip", "Qobj") for y in items] == [True, False]
        or is_instance(x, "qutip", "QobjEvo")
        or is_instance(x, "pennylane.pulse", "ParametrizedHamiltonian")
        or any(callable(y) and not hasattr(y, "__add__") for y in [x, *items])
    ):
        raise InputError("an operator depends on time: give its value at one time, or see magnus")


def kind_of(operands: Sequence[Any], commutes: bool) -> Kind:
    """Return the kind of some operands. If ``commutes``, it must know their commutator."""
    for kind in KINDS:
        if all(map(kind.accepts, operands)):
            try:
                return kind(operands, commutes)
            except UnsuitedError as error:
                if commutes:
                    raise InputError(str(error)) from None
                break
    if not commutes:
        return Kind(operands, commutes)
    for x in operands:
        if not any(kind.accepts(x) for kind in KINDS):
            require_constant(x)
            if type(x) in (str, list, tuple):
                raise InputError(
                    "text and lists are no operands: give matrices, or arrays with bracket="
                )
            raise InputError(f"pass bracket= to evaluate on operands of type {type(x).__name__}")
    names = " and ".join(dict.fromkeys(type(x).__name__ for x in operands))
    raise InputError(f"the operands are of different kinds: {names}")


def floating_kind(kind: Kind, values: Sequence[Any]) -> Floating:
    """Return the kind that holds some operators of another kind in double precision."""
    return cast(Floating, kind_of([kind.floating(x) for x in values], commutes=True))
