"""Rings that are built on one another: their levels, and the names of their symbols."""

from collections.abc import Iterable

from .. import _sage
from .._errors import InputError
from .._sage import QQ, QQbar, Ring, Scalar


def tower(ring: Ring) -> list[Ring]:
    """Return a ring and those that it is built on, down to its field of constants."""
    if isinstance(ring, _sage.FractionField_generic):
        return [ring, *tower(ring.base())]
    return [ring, *tower(ring.base_ring())] if _sage.is_polynomial_ring(ring) else [ring]


def symbols(ring: Ring) -> dict[str, Scalar]:
    """Return the named generators of a ring."""
    if _sage.is_symbolic(ring) or ring in (QQ, QQbar, _sage.AA):
        return {}
    return dict(ring.gens_dict_recursive())


def require_distinct(generators: Iterable[str], ring: Ring) -> None:
    """Refuse generators that text could not tell from the symbols of a ring."""
    if shared := symbols(ring).keys() & set(generators):
        raise InputError(f"{min(shared)} is both a generator and a symbol of the base ring")
