"""Independent order conditions."""

from collections.abc import Iterable
from typing import Any

from .. import _sage


def independent(values: Iterable[Any], ring: Any) -> list[Any]:
    """Return polynomials that vanish with ``values``, less each that the earlier ones span."""
    if isinstance(ring, _sage.FractionField_generic):
        return independent((c.numerator() for c in values), ring.base())
    values = list(dict.fromkeys(filter(None, values)))
    if not (values and _sage.is_polynomial_ring(ring)):
        return values
    rows = [c.dict() for c in values]
    monomials = list(dict.fromkeys(m for row in rows for m in row))
    field = ring.base_ring().fraction_field()
    spans = _sage.matrix(field, [[row.get(m, 0) for m in monomials] for row in rows])
    kept = [values[i] for i in spans.pivot_rows()]
    return [c * c.denominator() for c in kept] if field is _sage.QQ else kept
