"""The kinds of operand. To add one, subclass ``Kind`` and put it in ``KINDS``."""

from collections.abc import Sequence
from typing import Any, cast

from ..._errors import InputError
from .arrays import Arrays, LinearOperators, QutipOperators, SparseMatrices
from .base import Floating, Kind, UnsuitedError
from .bosons import BosonOperators
from .paulis import (
    CirqOperators,
    FermionOperators,
    PauliSums,
    PennyLaneOperators,
    QiskitOperators,
    QubitOperators,
    TypedSums,
)
from .symbolic import ManifoldFields, MpmathMatrices, SageElements, SympyObjects

# The first kind that accepts all the operands is theirs.
KINDS: tuple[type[Kind], ...] = (
    ManifoldFields,
    SageElements,
    SparseMatrices,
    Arrays,
    LinearOperators,
    SympyObjects,
    MpmathMatrices,
    QutipOperators,
    QiskitOperators,
    PennyLaneOperators,
    QubitOperators,
    FermionOperators,
    BosonOperators,
    CirqOperators,
    TypedSums,
    PauliSums,
)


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
            raise InputError(f"pass bracket= to evaluate on operands of type {type(x).__name__}")
    names = " and ".join(dict.fromkeys(type(x).__name__ for x in operands))
    raise InputError(f"the operands are of different kinds: {names}")


def floating_kind(kind: Kind, values: Sequence[Any]) -> Floating:
    """Return the kind that holds some operators of another kind in double precision."""
    return cast(Floating, kind_of([kind.floating(x) for x in values], commutes=True))
