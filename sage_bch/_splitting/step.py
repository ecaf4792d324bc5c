"""Recognises a step, such as h or -i t, that is written into the exponents of a method."""

from math import prod
from typing import Any

from .. import _sage
from .._kernel.brackets import Terms
from .._scalars import notation, rings
from .tolerance import size


def _symbols_in(c: Any) -> dict[str, Any]:
    ring = c.parent()
    if _sage.is_symbolic(ring):
        return {str(v): v for v in c.variables()}
    if isinstance(ring, _sage.FractionField_generic):
        return _symbols_in(c.numerator()) | _symbols_in(c.denominator())
    if not _sage.is_polynomial_ring(ring):
        return {}
    inner = {name: v for x in c.coefficients() for name, v in _symbols_in(x).items()}
    return inner | {str(v): v for v in c.variables()}


def without_step(exponents: list[Terms], ring: Any) -> list[Terms]:
    """Return the exponents with each generator divided by the step, if there is one.

    A step is a product of symbols, times 1, -1, i or -i. The coefficients of each generator add
    up to about that, and none of its symbols is left once it is divided out.
    """
    first = min((w for e in exponents for w in e if len(w) == 1), default=None)
    total = ring.sum(e[first] for e in exponents if first in e)
    if not total or rings.fraction(total) is not None:
        return exponents
    symbols = _symbols_in(total)
    monomial = prod(symbols.values(), start=ring.one())
    try:
        units = [1, -1, (i := notation.RingScalars(ring).name("I")), -i]
    except ValueError:
        units = [1, -1]
    for step in (unit * monomial for unit in units):
        if step != 1 and (step != -1) and size(ring(total - step)) < 1e-3:
            divided = [{w: c / step ** len(w) for w, c in e.items()} for e in exponents]
            if all(not symbols.keys() & _symbols_in(c) for e in divided for c in e.values()):
                return [{w: ring(c) for w, c in e.items()} for e in divided]
    return exponents
