"""Base rings: which are allowed, and their exact elements."""

import numbers
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

from .. import _sage
from .._errors import InexactError, InputError
from .._runtime import limits
from .._sage import QQ, ZZ, Ring, Scalar
from . import towers
from .expressions import is_plain

K = TypeVar("K")


def checked_ring(ring: object) -> Ring:
    """Return a commutative ring that contains QQ and is exact, or is the symbolic ring."""
    if not isinstance(ring, _sage.Parent) or ring not in _sage.Rings():
        raise InputError(f"the base ring must be a Sage ring, not {limits.shown(ring)}")
    if not (ring.has_coerce_map_from(QQ) and ring.is_commutative()):
        raise InputError(f"the base ring must be commutative and contain QQ, and {ring} is not so")
    if not _is_exact(ring):
        raise InexactError(f"{ring} is not exact: use a ring such as QQ")
    return ring


def _is_exact(ring: Ring) -> bool:
    """Return whether a ring rounds nothing. A power series states its own precision."""
    base = ring.base_ring()
    built_on = base is not ring and (base not in (ZZ, QQ) or hasattr(ring, "default_prec"))
    return ring.is_exact() or _sage.is_symbolic(ring) or (built_on and _is_exact(base))


def _inexact(value: object) -> InexactError:
    return InexactError(
        f"{limits.shown(value)} is not exact: write a fraction such as QQ(1)/2 or X/2, "
        "or a decimal in text, such as L('0.5*X')"
    )


def _from_sympy(expression: Any) -> Scalar:
    """Return a rational number as such, and any other SymPy expression in the symbolic ring."""
    if expression.is_Rational:
        return ZZ(expression.p) if expression.is_Integer else QQ((expression.p, expression.q))
    sympy = sys.modules["sympy"]
    if expression.has(sympy.Float):
        raise _inexact(expression)
    symbolic_ring = _sage.symbolics().SR
    if expression.is_commutative and not expression.has(sympy.oo, -sympy.oo, sympy.zoo, sympy.nan):
        with suppress(AttributeError, TypeError, ValueError, NotImplementedError):
            return symbolic_ring(expression._sage_())
    raise InputError(f"{limits.shown(expression)} is not a scalar that Sage can take from SymPy")


def exact(value: Any) -> Any:
    """Return an exact number or a symbol, from any library, as a Sage element.

    A float of any library is refused. Anything else, a ``Decimal`` too, is unchanged.
    """
    if isinstance(value, _sage.Element):
        ring = value.parent()
        if ring is QQ or ring is ZZ or ring not in _sage.Rings():
            return value
        if not _is_exact(ring) or (_sage.is_symbolic(ring) and _sage.has_floats(value)):
            raise _inexact(value)
        return value
    sympy = sys.modules.get("sympy")
    if sympy and isinstance(value, sympy.Expr) and not value.is_Matrix:
        return _from_sympy(value)
    if isinstance(value, numbers.Integral):
        return ZZ(int(value))
    if hasattr(value, "_mpq_"):  # mpmath's fraction
        return QQ(tuple(map(int, value._mpq_)))
    if isinstance(value, numbers.Rational):
        return QQ((int(value.numerator), int(value.denominator)))
    is_array_of_floats = getattr(getattr(value, "dtype", None), "kind", None) in ("f", "c")
    if isinstance(value, numbers.Complex) or hasattr(value, "_mpf_") or is_array_of_floats:
        raise _inexact(value)
    return value


def scalar(value: object) -> Scalar | None:
    """Return an exact scalar of any library as an element of a Sage ring, or else ``None``."""
    if isinstance(value, Decimal) and value.is_finite():
        limits.whole_number(abs(value.adjusted()), "the exponent of a decimal", most=limits.DIGITS)
        value = Fraction(value)
    value = exact(value)
    if not isinstance(value, _sage.Element) or isinstance(value, _sage.FreeAlgebraElement):
        return None
    ring = value.parent()
    return value if ring is QQ or (ring in _sage.Rings() and ring.is_commutative()) else None


def common_ring(rings: Iterable[Ring]) -> Ring:
    """Return the least ring that holds QQ and each of ``rings``."""
    result = QQ
    for ring in rings:
        if not result.has_coerce_map_from(ring):
            try:
                result = _sage.pushout(result, ring)
            except TypeError:
                result = _with_all_symbols(result, ring)
    return result


def _with_all_symbols(first: Ring, second: Ring) -> Ring:
    """Return the polynomials, or their fractions, in the symbols of two rings."""
    levels = [towers.tower(first), towers.tower(second)]
    above = [ring for tower in levels for ring in tower[:-1]]
    names = dict.fromkeys(name for ring in above for name in ring.variable_names())
    with suppress(TypeError, ValueError):
        constants = _sage.pushout(_sage.pushout(QQ, levels[0][-1]), levels[1][-1])
        result = _sage.PolynomialRing(constants, list(names), len(names))
        if not all(map(_sage.is_polynomial_ring, above)):
            result = result.fraction_field()
        if result.has_coerce_map_from(first) and result.has_coerce_map_from(second):
            return result
    raise InputError(f"no ring holds both {first} and {second}")


def rational(c: Fraction) -> Scalar:
    """Return a fraction as an element of QQ."""
    return ZZ(c.numerator) / c.denominator


def as_fraction(c: _sage.Rational) -> Fraction:
    """Return an element of QQ as a fraction."""
    return Fraction(int(c.numerator()), int(c.denominator()))


def fraction(c: Scalar) -> Fraction | None:
    """Return a scalar as a fraction, if it is rational."""
    if c.parent() is not QQ:
        if _sage.is_symbolic(c.parent()) and (not c.is_numeric() or _sage.has_floats(c)):
            return None
        try:
            c = QQ(c)
        except (TypeError, ValueError, ArithmeticError, NotImplementedError):
            return None
    return as_fraction(c)


def fractions(terms: Mapping[K, Scalar]) -> dict[K, Fraction] | None:
    """Return terms with fractions for coefficients, if all are rational."""
    result = {}
    for key, c in terms.items():
        if (value := fraction(c)) is None:
            return None
        result[key] = value
    return result


def lifted(terms: Iterable[tuple[K, Fraction]], ring: Ring) -> dict[K, Scalar]:
    """Return terms with their fractions as elements of a ring."""
    return {key: ring(rational(c)) for key, c in terms}


def tidy(terms: Mapping[K, Scalar], ring: Ring) -> dict[K, Scalar]:
    """Return terms without zeros. Symbolic coefficients are expanded, so equal ones look equal."""
    if _sage.is_symbolic(ring):
        # Sage tries to prove each one zero, which is slow, and needless for a plain polynomial.
        expanded = ((key, c.expand()) for key, c in terms.items())
        return {k: c for k, c in expanded if not c.is_trivial_zero() and (is_plain(c) or c)}
    return {key: c for key, c in terms.items() if c}


def components(c: Scalar) -> list[tuple[tuple[Any, ...], Scalar]] | None:
    """Return the rational coordinates of a scalar, each with the key of its monomial."""
    ring = c.parent()
    if ring is QQ:
        return [((), c)]
    if towers.is_number_field(ring):
        return [((i,), x) for i, x in enumerate(c.list()) if x]
    if not _sage.is_polynomial_ring(ring):
        return None
    result = []
    for exponents, x in c.dict().items():
        if (inner := components(x)) is None:
            return None
        result += [((exponents, *key), y) for key, y in inner]
    return result


def from_components(pairs: Iterable[tuple[tuple[Any, ...], Scalar]], ring: Ring) -> Scalar:
    """Return the scalar that has these :func:`components`."""
    base = ring.base_ring()
    if towers.is_number_field(ring):
        return sum((x * ring.gen() ** key[0] for key, x in pairs), ring.zero())
    if base is QQ:
        return ring({key[0]: x for key, x in pairs})
    inner: dict[Any, list[tuple[tuple[Any, ...], Scalar]]] = {}
    for key, x in pairs:
        inner.setdefault(key[0], []).append((key[1:], x))
    return ring({powers: from_components(parts, base) for powers, parts in inner.items()})
