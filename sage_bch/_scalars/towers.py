"""Rings that are built on one another: their levels, and the symbols of their elements.

A *tower* is a field of constants with any number of polynomial rings and fields of fractions above
it. Typed text puts pi among the symbols of a polynomial ring. It is a constant all the same, and
every other symbol is an *unknown*.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from .. import _sage
from .._errors import InputError
from .._sage import QQ, QQbar, Ring, Scalar

PI = "pi"


def is_fraction_field(ring: Ring) -> bool:
    """Return whether the elements of a ring are fractions of polynomials."""
    return isinstance(ring, _sage.FractionField_generic)


def is_number_field(ring: Ring) -> bool:
    """Return whether a ring is a number field other than QQ, with one generator."""
    return isinstance(ring, _sage.NumberField_absolute)


def tower(ring: Ring) -> list[Ring]:
    """Return a ring and those that it is built on, down to its field of constants."""
    if is_fraction_field(ring):
        return [ring, *tower(ring.base())]
    return [ring, *tower(ring.base_ring())] if _sage.is_polynomial_ring(ring) else [ring]


def halves(c: Scalar) -> tuple[Scalar, Scalar]:
    """Return the numerator and denominator of a fraction of polynomials, or else ``c`` and 1."""
    ring = c.parent()
    return (c.numerator(), c.denominator()) if is_fraction_field(ring) else (c, ring.one())


def symbols(ring: Ring) -> dict[str, Scalar]:
    """Return the named generators of a ring."""
    if _sage.is_symbolic(ring) or ring in (QQ, QQbar, _sage.AA):
        return {}
    return dict(ring.gens_dict_recursive())


def require_distinct(generators: Iterable[str], ring: Ring) -> None:
    """Refuse generators that text could not tell from the symbols of a ring."""
    if shared := symbols(ring).keys() & set(generators):
        raise InputError(f"{min(shared)} is both a generator and a symbol of the base ring")


def symbols_in(c: Scalar) -> dict[str, Scalar]:
    """Return by name the variables that a scalar holds, with the pi of a polynomial ring."""
    ring = c.parent()
    if _sage.is_symbolic(ring):
        return {str(v): v for v in c.variables()}
    if is_fraction_field(ring):
        return symbols_in(c.numerator()) | symbols_in(c.denominator())
    if not _sage.is_polynomial_ring(ring):
        return {}
    inner = {name: v for x in c.coefficients() for name, v in symbols_in(x).items()}
    return inner | {str(v): v for v in c.variables()}


def unknowns_in(c: Scalar) -> dict[str, Scalar]:
    """Return by name the variables of a scalar that have no value.

    EXAMPLES::

        sage: from sage_bch._scalars.towers import unknowns_in
        sage: a, b, pi = QQ['a,b,pi'].gens()
        sage: unknowns_in(pi / (1 - a))
        {'a': a}
    """
    return {name: v for name, v in symbols_in(c).items() if name != PI}


def holds_pi(c: Scalar) -> bool:
    """Return whether pi occurs in a scalar of any ring."""
    if _sage.is_symbolic(c.parent()):
        return bool(c.has(_sage.symbolics().pi))
    return PI in symbols_in(c)


def substituted(c: Scalar, values: Mapping[str, Any], constant: Callable[[Scalar], Any]) -> Any:
    """Return a scalar at the ``values`` of its symbols, however its ring is built.

    ``constant`` takes a number of the field of constants into the arithmetic of the values.
    """
    ring = c.parent()
    if is_fraction_field(ring):
        numerator = substituted(c.numerator(), values, constant)
        return numerator / substituted(c.denominator(), values, constant)
    if not _sage.is_polynomial_ring(ring):
        return constant(c)
    total = constant(QQ(0))
    for key, coefficient in c.dict().items():
        term = substituted(coefficient, values, constant)
        powers = [key] if hasattr(key, "__index__") else key
        for name, power in zip(ring.variable_names(), powers, strict=True):
            if power:
                term = term * values[name] ** int(power)
        total = total + term
    return total
