"""Scalars between text and Sage: reading them in a ring, finding a ring, and printing them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from .. import _sage
from .._errors import InputError
from .._formats import formulas
from .._formats.coefficients import Coefficient, plain
from .._formats.terms import coefficient
from .._parser import names
from .._parser.reader import Scalars
from .._parser.roles import IMAGINARY
from .._parser.syntax import Node, Parsed
from .._sage import QQ, QQbar
from . import radicals, rings


def tower(ring: Any) -> list[Any]:
    """Return a ring and those that it is built on, down to its field of constants."""
    if isinstance(ring, _sage.FractionField_generic):
        return [ring, *tower(ring.base())]
    return [ring, *tower(ring.base_ring())] if _sage.is_polynomial_ring(ring) else [ring]


def symbols(ring: Any) -> dict[str, Any]:
    """Return the named generators of a ring."""
    if _sage.is_symbolic(ring) or ring in (QQ, QQbar, _sage.AA):
        return {}
    return dict(ring.gens_dict_recursive())


def require_distinct(generators: Iterable[str], ring: Any) -> None:
    """Refuse generators that text could not tell from the symbols of a ring."""
    if shared := symbols(ring).keys() & set(generators):
        raise InputError(f"{min(shared)} is both a generator and a symbol of the base ring")


class RingScalars(Scalars):
    """The scalars of a Sage ring."""

    def __init__(self, ring: Any) -> None:
        self._ring, self._symbols = ring, symbols(ring)
        self._symbolic = _sage.symbolics() if _sage.is_symbolic(ring) else None
        self._constants = radicals.Algebraic(tower(ring)[-1])

    def lift(self, value: Any) -> Any:
        return self._ring(rings.rational(value) if isinstance(value, Fraction) else value)

    def name(self, name: str) -> Any:
        if name in self._symbols:
            return self._ring(self._symbols[name])
        if self._symbolic:
            constant = {"I": "I", "i": "I", "pi": "pi", "e": "e"}.get(name)
            return (
                self._ring(getattr(self._symbolic, constant))
                if constant
                else self._ring.symbol(name)
            )
        try:
            return self._ring(self._constants.name(name))
        except InputError:
            return super().name(name)

    def power(self, base: Any, exponent: Any) -> Any:
        if self._symbolic:
            return _defined(lambda: self.lift(base) ** self.lift(exponent))
        try:
            constant = base if isinstance(base, Fraction) else self._constants.field(base)
        except (TypeError, ValueError):
            return super().power(base, exponent)
        return self._ring(self._constants.power(constant, exponent))

    def call(self, function: str, argument: Any) -> Any:
        if not self._symbolic:
            return super().call(function, argument)
        return _defined(getattr(self.lift(argument), function))

    def invert(self, value: Any) -> Any:
        try:
            return self._ring(1 / value)
        except (TypeError, ValueError, ArithmeticError):
            raise InputError("this has no inverse in the base ring") from None

    def size(self, value: Any) -> tuple[int, int]:
        ring = value.parent()
        if isinstance(ring, _sage.FractionField_generic):
            return max(self.size(value.numerator()), self.size(value.denominator()))
        if _sage.is_polynomial_ring(ring):
            sizes = [self.size(c) for c in value.coefficients()] or [(1, 1)]
            return sum(n for n, _ in sizes), max(bits for _, bits in sizes) + max(value.degree(), 0)
        if self._symbolic:
            text = repr(value.expand())
            terms = text.count(" + ") + text.count(" - ") + 1
            return terms, 4 * len(text) // terms + 10 ** max(
                map(_power_digits, text.split("^")[1:]), default=0
            )
        numbers = ring in (QQ, QQbar, _sage.AA) or isinstance(ring, _sage.NumberField_absolute)
        return self._constants.size(value) if numbers else (1, 1)


def _defined(compute: Callable[[], Any]) -> Any:
    """Return a symbolic value, and refuse one such as log(0)."""
    try:
        if not (value := compute()).is_infinity():
            return value
    except (ArithmeticError, RuntimeError, ValueError):
        pass
    raise InputError("this has no finite value")


def _power_digits(text: str) -> int:
    return len(text) - len(text.lstrip("0123456789"))


def ring_for(texts: Iterable[tuple[Parsed, Sequence[Node], Sequence[Node]]]) -> Any:
    """Return the least ring for some formulas, each with its scalar parts and irrational leaves.

    That is a number field, polynomials or fractions over one, or else the symbolic ring.
    """
    found, variables, divides = [], set(), False
    for parsed, nodes, leaves in texts:
        if (inside := radicals.radicals_in(parsed, leaves)) is None:
            return _sage.symbolics().SR
        found += inside
        own = {leaf.value for leaf in leaves if leaf.kind == "name"} - {*IMAGINARY}
        variables |= own
        divides = divides or (bool(own) and any(_divides_by(node, own) for node in nodes))
    ring = radicals.field_of(found)
    if variables:
        ring = _sage.PolynomialRing(ring, names.checked(names.in_order(variables)))
    return ring.fraction_field() if divides else ring


def _divides_by(root: Node, variables: set[str]) -> bool:
    below = (
        node.parts[0]
        for node in root.walk()
        if node.kind == "inverse" or (node.kind == "power" and node.parts[1].kind != "number")
    )
    return any(n.kind == "name" and n.value in variables for node in below for n in node.walk())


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


def described(ring: Any) -> dict[str, Any] | None:
    """Return a ring as JSON, or ``None`` if the format has no such ring."""
    if ring is QQ or _sage.is_symbolic(ring):
        return {"type": "rational" if ring is QQ else "symbolic"}
    if found := radicals.radicals_of(ring):
        return {"type": "radicals", "radicals": [radical.power() for radical in found]}
    if isinstance(ring, _sage.NumberField_absolute):
        point = ring.gen_embedding()
        point = None if point is None else radicals.NUMBERS(point)
        return {
            "type": "number_field",
            "names": [ring.variable_name()],
            "polynomial": [str(c) for c in ring.defining_polynomial()],
            "embedding": None if point is None else [str(x.n(130)) for x in point],
        }
    if len(below := tower(ring)) == 1 or (base := described(below[1])) is None:
        return None
    if isinstance(ring, _sage.FractionField_generic):
        return {"type": "fraction", "base": base}
    return {"type": "polynomial", "base": base, "names": list(ring.variable_names())}


def _number_field(data: Mapping[str, Any]) -> Any:
    if not 2 <= len(data["polynomial"]) <= radicals.MAX_DEGREE + 1:
        raise InputError(f"a number field may have degree 1 to {radicals.MAX_DEGREE}")
    values = [rings.rational(Fraction(coefficient(c))) for c in data["polynomial"]]
    polynomial, (name,) = _sage.PolynomialRing(QQ, "x")(values), data["names"]
    if data["embedding"] is None:
        return _sage.NumberField(polynomial, name)
    point = radicals.NUMBERS(*(rings.rational(Fraction(coefficient(x))) for x in data["embedding"]))
    if (name, values, point) == ("I", [1, 0, 1], radicals.NUMBERS.gen()):
        return radicals.field_of([radicals.UNIT])
    root = min(polynomial.roots(QQbar, False), key=lambda z: abs(radicals.NUMBERS(z) - point))
    return _sage.NumberField(polynomial, name, embedding=root if point.imag() else _sage.AA(root))


def from_description(data: Mapping[str, Any]) -> Any:
    """Return the ring that :func:`described` gave as JSON."""
    try:
        match data["type"]:
            case "polynomial":
                return _sage.PolynomialRing(
                    from_description(data["base"]), names.checked(data["names"])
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
