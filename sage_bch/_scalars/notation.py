"""Scalars of a Sage ring as text."""

from collections.abc import Iterable
from typing import Any

from .. import _sage
from .._formats import formulas
from .._formats.coefficients import Coefficient, plain
from . import radicals, rings
from .ring_json import described as described
from .ring_scalars import RingScalars as RingScalars
from .towers import require_distinct as require_distinct
from .towers import symbols as symbols
from .towers import tower as tower


def _sum(terms: Iterable[tuple[str, Coefficient]]) -> str:
    return formulas.opening("".join(formulas.signed_terms(terms)))


def as_coefficient(c: Any) -> Coefficient:
    """Return a scalar as a fraction, or as text that reads back."""
    if (value := rings.fraction(c)) is not None:
        return value
    ring = c.parent()
    if not radicals.radicals_of(tower(ring)[-1]):
        return repr(c)
    if isinstance(ring, _sage.FractionField_generic):
        return (
            f"({plain(as_coefficient(c.numerator()))})/({plain(as_coefficient(c.denominator()))})"
        )
    if not _sage.is_polynomial_ring(ring):
        return _sum(radicals.in_radicals(c))
    terms = [(ring({e: 1}), x) for e, x in c.dict().items()]
    return _sum(
        ("" if m == 1 else repr(m), as_coefficient(x))
        for m, x in sorted(terms, key=lambda t: t[0])[::-1]
    )
