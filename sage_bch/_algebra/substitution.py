"""Values for the symbols in coefficients, and operands for the generators."""

from collections.abc import Mapping, Sequence
from typing import Any

from .. import _sage
from .._errors import InputError
from .._evaluation import binding
from .._kernel.brackets import Terms
from .._runtime import limits
from .._sage import Ring, Scalar
from .._scalars import rings, towers
from .presentation import is_lie_element, scalar_in


def split(
    values: Any, named: Mapping[str, Any], generators: Sequence[str]
) -> tuple[dict[Any, Any], dict[str, Any]]:
    """Return the values for symbols and those for generators, from the arguments of ``subs``."""
    if isinstance(values, _sage.Element) and _sage.is_symbolic(values.parent()):
        values = {values.lhs(): values.rhs()} if values.is_relational() else values
    if not isinstance(values, Mapping | None):
        raise InputError(f"give values as a dictionary or by name, not as {limits.shown(values)}")
    if twice := named.keys() & set(map(str, values or {})):
        raise InputError(f"{min(twice)} is given two values")
    given = {**(values or {}), **named}
    symbols = {name: x for name, x in given.items() if str(name) not in generators}
    return symbols, {str(name): x for name, x in given.items() if name not in symbols}


def _at(c: Scalar, values: Mapping[str, Scalar]) -> Scalar:
    """Return a coefficient at some values. Sage's ``subs`` sees one level of polynomials only."""
    if len(towers.tower(c.parent())) <= 2:
        return c.subs(**values)
    return towers.substituted(c, {**towers.symbols(c.parent()), **values}, lambda number: number)


def with_values(terms: Terms, ring: Ring, symbols: Mapping[Any, Any]) -> tuple[Ring, Terms]:
    """Return the least ring for terms with values put for symbols, and those terms."""
    values, own, constants = {}, towers.symbols(ring), towers.tower(ring)[-1]
    fixed = towers.symbols(constants) if towers.is_number_field(constants) else {}
    for name, value in symbols.items():
        if not (_sage.is_symbolic(ring) or str(name) in own.keys() - fixed.keys()):
            raise InputError(f"{name} is neither a generator nor a symbol of the base ring")
        if (scalar := rings.scalar(value)) is None:
            raise InputError(f"the value of {name} must be a scalar, not {limits.shown(value)}")
        values[name] = scalar
    try:
        if _sage.is_symbolic(ring):
            places = {
                ring.symbol(name) if isinstance(name, str) else ring(rings.exact(name)): x
                for name, x in values.items()
            }
            changed = {word: c.subs(places) for word, c in terms.items()}
        else:
            named = {str(name): x for name, x in values.items()}
            changed = {word: rings.exact(_at(c, named)) for word, c in terms.items()}
    except (ArithmeticError, TypeError, ValueError) as error:
        raise InputError(f"a coefficient is not defined at these values: {error}") from None
    ring = rings.common_ring({c.parent() for c in changed.values()})
    return ring, rings.tidy({word: ring(c) for word, c in changed.items()}, ring)


def mapped(terms: Terms, f: Any, ring: Ring, new_ring: Ring | None) -> tuple[Ring, Terms]:
    """Return the ring and the terms that ``map_coefficients`` gives."""
    if not callable(f):
        raise InputError(f"expected a function of a coefficient, not {limits.shown(f)}")
    if new_ring is None:
        new_ring = f.codomain() if hasattr(f, "codomain") else ring
    ring = rings.checked_ring(new_ring)
    return ring, rings.tidy({word: scalar_in(ring, f(c)) for word, c in terms.items()}, ring)


def operand_list(
    algebra: Any,
    operands: Sequence[Any],
    named: Mapping[Any, Any],
    typed: Sequence[str] | None = None,
) -> list[Any]:
    """Return an operand for each generator of an algebra, as ``binding.bind`` does.

    Where the operands are polynomials in the generators, one that is not named stays itself, and 0
    is the zero polynomial.
    """
    names = algebra.variable_names()
    given = binding.by_name(names, operands, named, typed)
    nonzero = {k: x for k, x in given.items() if not isinstance(x, int | _sage.Integer) or x != 0}
    are_polynomials = all(
        (is_lie_element(x) or isinstance(x, _sage.FreeAlgebraElement))
        and x.parent().variable_names() == names
        for x in nonzero.values()
    )
    if not (are_polynomials and (nonzero or named or binding.are_by_name(operands[0]))):
        return binding.bind(names, [], given)
    home = next((x.parent() for x in nonzero.values()), algebra)
    others = {name: home.zero() if name in given else home.gen(i) for i, name in enumerate(names)}
    return list((others | nonzero).values())
