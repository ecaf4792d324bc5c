"""A base ring as the JSON of a series describes it."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from .. import _sage
from .._errors import InputError
from .._formats.coefficients import coefficient
from .._parser import names
from .._sage import QQ, QQbar, Ring
from . import radicals, rings, towers

_NUMBERS = _sage.ComplexField(300)


def described(ring: Ring) -> dict[str, Any] | None:
    """Return a ring as JSON, or ``None`` if the format has no such ring."""
    if ring is QQ or _sage.is_symbolic(ring):
        return {"type": "rational" if ring is QQ else "symbolic"}
    if found := radicals.radicals_of(ring):
        return {"type": "radicals", "radicals": [radical.power() for radical in found]}
    if towers.is_number_field(ring):
        point = ring.gen_embedding()
        point = None if point is None else _NUMBERS(point)
        return {
            "type": "number_field",
            "names": [ring.variable_name()],
            "polynomial": [str(c) for c in ring.defining_polynomial()],
            "embedding": None if point is None else [str(x.n(130)) for x in point],
        }
    if len(below := towers.tower(ring)) == 1 or (base := described(below[1])) is None:
        return None
    if towers.is_fraction_field(ring):
        return {"type": "fraction", "base": base}
    return {"type": "polynomial", "base": base, "names": list(ring.variable_names())}


def _number_field(data: Mapping[str, Any]) -> Ring:
    if not 2 <= len(data["polynomial"]) <= radicals.MAX_DEGREE + 1:
        raise InputError(f"a number field may have degree 1 to {radicals.MAX_DEGREE}")
    values = [rings.rational(Fraction(coefficient(c))) for c in data["polynomial"]]
    polynomial, (name,) = _sage.PolynomialRing(QQ, "x")(values), data["names"]
    if data["embedding"] is None:
        return _sage.NumberField(polynomial, name)
    point = _NUMBERS(*(rings.rational(Fraction(coefficient(x))) for x in data["embedding"]))
    if (name, values, point) == ("I", [1, 0, 1], _NUMBERS.gen()):
        return radicals.field_of([radicals.UNIT])
    root = min(polynomial.roots(QQbar, False), key=lambda z: abs(_NUMBERS(z) - point))
    return _sage.NumberField(polynomial, name, embedding=root if point.imag() else _sage.AA(root))


def from_description(data: Mapping[str, Any]) -> Ring:
    """Return the ring that :func:`described` gave as JSON."""
    try:
        match data["type"]:
            case "polynomial":
                return _sage.PolynomialRing(
                    from_description(data["base"]), names.checked(data["names"], "symbols")
                )
            case "fraction":
                return from_description(data["base"]).fraction_field()
            case "radicals":
                return radicals.field_from_text(" + ".join(data["radicals"]))
            case "number_field":
                return _number_field(data)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, ArithmeticError):
        raise InputError("the ring in the file is not valid") from None
    return QQ if data["type"] == "rational" else _sage.symbolics().SR
