"""Scalars as text that has the same value, their rings as JSON, and the scalars that users give."""

import re
import sys
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .. import _sage
from .._errors import InexactError, InputError
from .._formats import formulas
from .._formats.coefficients import Coefficient, coefficient, plain, symbol_words
from .._parser import functions, names
from .._parser.products import Typed, typed_scalar
from .._runtime import limits
from .._sage import QQ, QQbar, Ring, Scalar
from . import radicals, rings, towers
from .ring_scalars import RingScalars, ring_for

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


def _sum(terms: Iterable[tuple[str, Coefficient]]) -> str:
    return formulas.opening("".join(formulas.signed_terms(terms)))


def _may_be_rational(c: Scalar) -> bool:
    """Spare an algebraic number the exact test, which may never end, if no fraction is near it."""
    box = _sage.QQbar(c).interval_fast(_sage.ComplexIntervalField(1000))
    if not box.imag().contains_zero():
        return False
    return bool(box.real().is_exact() or box.real().simplest_rational().height().nbits() < 400)


def as_coefficient(c: Scalar) -> Coefficient:
    """Return a scalar as a fraction, or as text that reads back."""
    ring = c.parent()
    if ring in (_sage.AA, _sage.QQbar) and not _may_be_rational(c):
        return repr(c)
    if (value := rings.fraction(c)) is not None:
        return value
    if not radicals.radicals_of(towers.tower(ring)[-1]):
        return repr(c)
    if towers.is_fraction_field(ring):
        above, below = (plain(as_coefficient(x)) for x in (c.numerator(), c.denominator()))
        return f"({above})/({below})"
    if not _sage.is_polynomial_ring(ring):
        return _sum(radicals.in_radicals(c))
    terms = [(ring({exponents: 1}), x) for exponents, x in c.dict().items()]
    terms.sort(key=lambda term: term[0], reverse=True)
    return _sum(("" if m == 1 else repr(m), as_coefficient(x)) for m, x in terms)


class _Unlimited(RingScalars):
    """Reads what we have just printed, which need not be measured against the limits."""

    def size(self, value: Scalar) -> tuple[int, int]:
        return 1, 1


def _read(text: Typed, ring: Ring) -> Scalar:
    if text.parsed.notes.has_written:  # as f(t) or O(t^3), which would be read as a product
        raise InputError("this is no product")
    return _Unlimited(ring).read(text.parsed)


def reads_back(c: Scalar, ring_is_known: bool = True) -> bool:
    """Return whether the text of a scalar has the same value, in its ring or in the least one."""
    ring, text = c.parent(), as_coefficient(c)
    if not isinstance(text, str):
        return True
    symbolic = _sage.is_symbolic(ring)
    try:
        if ring_is_known:
            known = symbol_words([text]) if symbolic else towers.symbols(ring)
            again = _read(typed_scalar(text, known), ring)
        else:
            typed = typed_scalar(text)
            again = _read(typed, ring_for([typed]))
    except InputError:
        return False
    if symbolic:
        difference = again - c
        return bool(difference.is_trivial_zero() or difference.expand().is_trivial_zero())
    return bool(again == c)


def require_readable(coefficients: Iterable[Scalar], ring: Ring, in_file: bool = False) -> None:
    """Refuse to write coefficients whose text would be read as something else, or not at all.

    A file knows its ring only if JSON can describe that.
    """
    if ring is QQ:
        return
    is_described = described(ring) is not None
    if is_described and not _sage.is_symbolic(ring):
        # Sums and products of the generators print faithfully if the generators do.
        coefficients = [ring(x) for level in towers.tower(ring) for x in level.gens()]
    for c in coefficients:
        if not reads_back(c, ring_is_known=is_described or not in_file):
            raise InputError(
                f"the coefficient {limits.shown(c)} has no text that reads back to the same value: "
                "keep this series as a pickle, or change its ring or symbols"
            )


def _digits(number: Any) -> str:
    """Return a float as text: with the digits that were typed, if Sage's preparser kept them."""
    text = str(getattr(number, "literal", number))
    if re.search(r"(?i)\b(nan|inf|infinity|oo|zoo)j?\b", text):
        raise InputError(f"{limits.shown(number)} is not a finite number")
    symbols = number.variables() if _is_symbolic(number) else getattr(number, "free_symbols", ())
    for name in map(str, symbols):
        if name in ("e", "E", "i", "I", "pi") or typed_scalar(name).parsed.root.kind != "name":
            raise InputError(
                f"beside a float, the symbol {name} would be read as a constant or a product: "
                "write a fraction, or rename it"
            )
    sympy = sys.modules.get("sympy")
    if sympy and isinstance(number, sympy.Expr) and number.has(sympy.E):
        text = re.sub(r"\bE\b", "exp(1)", text)
    if _is_symbolic(number):
        text = re.sub(r"(?<![\w.])e(?![\w^])", "exp(1)", text)
    for function in re.findall(r"(\w+)\(", text):
        if not functions.called(function):
            raise InputError(f"the function {function} is not supported")
    return re.sub(r"(?<=[0-9.])j\b", "*I", text)


def _is_symbolic(value: object) -> bool:
    return isinstance(value, _sage.Element) and _sage.is_symbolic(value.parent())


def plain_text(c: Scalar) -> str | None:
    """Return a symbolic expression as text, if that means the same in any ring that holds it.

    Such text, as 2^(1/3) or a + b, finds a far quicker ring than the symbolic one.
    """
    text = repr(c)
    words_are_plain = all(re.fullmatch("[a-z]{3,}|[a-z][0-9_]*", w) for w in symbol_words([text]))
    if words_are_plain and not re.search(r"\be\b", text) and reads_back(c):
        return text
    return None


def scalar_or_text(number: object, floats: bool) -> Scalar | str:
    """Return a coefficient as a Sage element, or as text whose ring is still to be found.

    A float becomes its digits if ``floats`` are allowed. Sage's own symbols stay in their ring.
    """
    if isinstance(number, str):
        return str(number)
    if isinstance(number, Decimal):
        return _digits(number)
    try:
        value = rings.scalar(number)
    except InexactError:
        if floats and not getattr(number, "ndim", 0):
            return _digits(number)
        raise
    if value is None:
        raise InputError(f"{limits.shown(number)} is not a coefficient")
    if _is_symbolic(value) and not (_is_symbolic(number) and value.variables()):
        return plain_text(value) or value
    return value
