"""A polynomial or a fraction, with values from any arithmetic put for its symbols."""

from collections.abc import Callable, Mapping
from typing import Any

from .. import _sage
from .._sage import Scalar


def substituted(c: Scalar, values: Mapping[str, Any], constant: Callable[[Scalar], Any]) -> Any:
    """Return a scalar at the ``values`` of its symbols, however its ring is built.

    ``constant`` takes a number of the field of constants into the arithmetic of the values.
    """
    ring = c.parent()
    if isinstance(ring, _sage.FractionField_generic):
        numerator = substituted(c.numerator(), values, constant)
        return numerator / substituted(c.denominator(), values, constant)
    if not _sage.is_polynomial_ring(ring):
        return constant(c)
    total = constant(_sage.QQ(0))
    for key, coefficient in c.dict().items():
        term = substituted(coefficient, values, constant)
        powers = [key] if hasattr(key, "__index__") else key
        for name, power in zip(ring.variable_names(), powers, strict=True):
            if power:
                term = term * values[name] ** int(power)
        total = total + term
    return total
