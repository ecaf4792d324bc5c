"""Base rings: which are allowed, and their exact elements."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from fractions import Fraction
from numbers import Integral
from typing import Any

from .. import _sage
from .._errors import InexactError, InputError
from .._runtime import limits
from .._sage import QQ, ZZ


def checked_ring(ring: Any) -> Any:
    """Return a commutative ring that contains QQ and is exact, or is the symbolic ring."""
    if not isinstance(ring, _sage.Parent) or ring not in _sage.Rings():
        raise InputError(f"the base ring must be a Sage ring, not {limits.shown(ring)}")
    if not (ring.has_coerce_map_from(QQ) and ring.is_commutative()):
        raise InputError(f"the base ring must be commutative and contain QQ, and {ring} is not so")
    if not _is_exact(ring):
        raise InexactError(f"{ring} is not exact: use a ring such as QQ")
    return ring


def _is_exact(ring: Any) -> bool:
    """Return whether a ring rounds nothing. A power series states its own precision."""
    base = ring.base_ring()
    built_on = base is not ring and (base not in (ZZ, QQ) or hasattr(ring, "default_prec"))
    return ring.is_exact() or _sage.is_symbolic(ring) or (built_on and _is_exact(base))


def exact(value: Any) -> Any:
    """Return a number as a Sage element, and refuse a float. Anything else is unchanged."""
    if isinstance(value, Fraction):
        return rational(value)
    if isinstance(value, _sage.Element):
        ring = value.parent()
        rounded = _sage.is_symbolic(ring) and _sage.has_floats(value)
        if ring not in _sage.Rings() or (_is_exact(ring) and not rounded):
            return value
    elif isinstance(value, Integral):
        return ZZ(int(value))
    elif not isinstance(value, float | complex) and getattr(
        getattr(value, "dtype", 0), "kind", ""
    ) not in ("f", "c"):
        return value
    raise InexactError(
        f"{limits.shown(value)} is not exact: write a fraction such as QQ(1)/2 or X/2, "
        "or a decimal in text, such as L('0.5*X')"
    )


def common_ring(rings: Iterable[Any]) -> Any:
    """Return the least ring that holds QQ and each of ``rings``."""
    result = QQ
    for ring in rings:
        if not result.has_coerce_map_from(ring):
            try:
                result = _sage.pushout(result, ring)
            except TypeError:
                raise InputError(f"no ring holds both {result} and {ring}") from None
    return result


def rational(c: Fraction) -> Any:
    """Return a fraction as an element of QQ."""
    return ZZ(c.numerator) / c.denominator


def fraction(c: Any) -> Fraction | None:
    """Return a scalar as a fraction, if it is rational."""
    if c.parent() is not QQ:
        if _sage.is_symbolic(c.parent()) and (not c.is_numeric() or _sage.has_floats(c)):
            return None
        try:
            c = QQ(c)
        except (TypeError, ValueError, ArithmeticError, NotImplementedError):
            return None
    return Fraction(int(c.numerator()), int(c.denominator()))


def fractions(terms: Mapping[Any, Any]) -> dict[Any, Fraction] | None:
    """Return terms with fractions for coefficients, if all are rational."""
    result = {}
    for key, c in terms.items():
        if (value := fraction(c)) is None:
            return None
        result[key] = value
    return result


def lifted(terms: Iterable[tuple[Any, Fraction]], ring: Any) -> dict[Any, Any]:
    """Return terms with their fractions as elements of a ring."""
    if ring is QQ:
        return {key: rational(c) for key, c in terms}
    return {key: ring(rational(c)) for key, c in terms}


def tidy(terms: Mapping[Any, Any], ring: Any) -> dict[Any, Any]:
    """Return terms without zeros. Symbolic coefficients are expanded, so equal ones look equal."""
    if _sage.is_symbolic(ring):
        # Sage tries to prove each one zero, which is slow, and needless for a plain polynomial.
        expanded = ((key, c.expand()) for key, c in terms.items())
        return {k: c for k, c in expanded if not c.is_trivial_zero() and ("(" not in repr(c) or c)}
    return {key: c for key, c in terms.items() if c}


def polynomial_stand_in(values: Collection[Any], ring: Any) -> Any:
    """Return a polynomial ring that holds these symbolic values, where it is far quicker to work.

    Return ``ring`` if there is none.
    """
    if _sage.is_symbolic(ring) and (names := {str(v) for c in values for v in c.variables()}):
        with suppress(TypeError, ValueError):
            polynomials = _sage.PolynomialRing(QQ, sorted(names), len(names))
            if not any("(" in repr(c.expand()) or polynomials(c) is None for c in values):
                return polynomials
    return ring


def components(c: Any) -> list[tuple[Any, Any]] | None:
    """Return the rational coordinates of a scalar, each with the key of its monomial."""
    ring = c.parent()
    if ring is QQ:
        return [((), c)]
    if isinstance(ring, _sage.NumberField_absolute):
        return [((i,), x) for i, x in enumerate(c.list()) if x]
    if not _sage.is_polynomial_ring(ring):
        return None
    result = []
    for exponents, x in c.dict().items():
        if (inner := components(x)) is None:
            return None
        result += [((exponents, *key), y) for key, y in inner]
    return result
