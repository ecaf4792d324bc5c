"""Number fields made of radicals, whose elements print as radicals.

Such a field has the generator ``root``. Its LaTeX name is that generator as a sum of radicals,
so that the field itself, pickled or not, says how to write its elements.
"""

from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import count, product
from math import lcm, prod
from typing import Any, NamedTuple

from .. import _sage
from .._errors import InputError
from .._formats import coefficients, formulas
from .._parser.reader import Reader, Scalars
from .._parser.roles import IMAGINARY, irrational_leaves
from .._parser.syntax import Node, Parsed, parse
from .._sage import AA, QQ, QQbar, Ring, Scalar
from . import floats, rings, towers

NAME = "root"
MAX_DEGREE = 128  # of a field made of one radical
MAX_COMPOSITE_DEGREE = 48


class Radical(NamedTuple):
    """The principal ``order``-th root of the number with this text."""

    radicand: str
    order: int

    def power(self, k: int = 1) -> str:
        """Return the text of a power."""
        exponent = Fraction(k, self.order)
        if exponent == Fraction(1, 2):
            return "I" if self.radicand == "-1" else f"sqrt({self.radicand})"
        base = self.radicand if self.radicand.isdigit() else f"({self.radicand})"
        return f"{base}^({exponent})"


UNIT = Radical("-1", 2)


def _primitive(r: Fraction) -> tuple[Fraction, int]:
    """Return b > 1 that is no power, and k, such that b^k is a positive rational r."""
    p, q = (_sage.ZZ(n) for n in sorted([r.numerator, r.denominator], reverse=True))
    if p.nbits() > 1000:
        raise InputError("a number under a root may have at most 300 digits")
    if p == 1:
        return Fraction(2), 0
    (p, i), (q, j) = p.perfect_power(), q.perfect_power()
    k = i if q == 1 else i.gcd(j)
    return Fraction(int(p ** (i // k)), int(q ** (j // k))), int(k) * (1 if r > 1 else -1)


def radicals_in(
    parsed: Parsed, leaves: Iterable[Node], imaginary: Iterable[str] = IMAGINARY
) -> list[Radical] | None:
    """Return the radicals among the leaves of a formula, or ``None`` if one is transcendental."""
    found, units = [], set(imaginary)
    for leaf in leaves:
        if leaf.kind == "name":
            if leaf.value in units:
                found.append(UNIT)
            continue
        if leaf.kind == "call" or any(irrational_leaves(leaf.parts[1], ())):
            return None
        reader, base = Reader(parsed, ()), leaf.parts[0]
        exponent, inside = reader.scalar(leaf.parts[1]), list(irrational_leaves(base, ()))
        if exponent.denominator == 1:
            continue
        if any(node.kind == "name" and node.value not in units for node in inside):
            return None
        if inside:
            found.append(Radical(coefficients.rendered(base), exponent.denominator))
        elif r := reader.scalar(base):
            b, k = _primitive(abs(r))
            if r < 0:
                found.append(Radical("-1", exponent.denominator))
            found.append(Radical(str(b), (k * exponent).denominator))
    return [radical for radical in found if radical.order > 1]


class Algebraic(Scalars):
    """Radicals as elements of QQ, a number field, AA or QQbar."""

    def __init__(self, field: Ring) -> None:
        self.field = field

    def lift(self, value: Any) -> Any:
        return self.field(rings.exact(value))

    def name(self, name: str) -> Any:
        return self.power(Fraction(-1), Fraction(1, 2)) if name in IMAGINARY else super().name(name)

    def size(self, value: Any) -> tuple[int, int]:
        if (parts := rings.components(value)) is None:
            return 1, int(abs(abs(floats.approximation(value)).log2())) + 1 if value else 1
        return 1, max((x.height().nbits() for _, x in parts), default=1)

    def power(self, base: Any, exponent: Any) -> Any:
        field = self.field
        if not isinstance(exponent, Fraction):
            return super().power(base, exponent)
        if isinstance(base, Fraction) and base > 0:
            base, k = _primitive(base)
            exponent *= k
        base, p, q = self.lift(base), exponent.numerator, exponent.denominator
        roots = [base] if q == 1 or not base else []
        if field in (AA, QQbar):
            roots = [root for root in [QQbar(base) ** (QQ(1) / q)] if root in field]
        elif not roots and field is not QQ and towers.is_number_field(field):
            n = field.degree()
            if n % q == 0 and field.gen() ** n == base:
                roots = [field.gen() ** (n // q)]
            if not (roots := _principal(roots, base, q)):
                y = _sage.PolynomialRing(field, "y").gen()
                roots = _principal((y**q - base).roots(multiplicities=False), base, q)
        return field(roots[0]) ** p if roots else super().power(base, exponent)


def _principal(roots: list[Any], base: Any, q: int) -> list[Any]:
    """Return the principal one of some q-th roots. Without an embedding, only a generator is."""
    if base.parent().gen_embedding() is None:
        return [root for root in roots if root == base.parent().gen()]
    wanted = floats.approximation(base, 300) ** (QQ(1) / q)
    return [root for root in roots if abs(floats.approximation(root, 300) / wanted - 1) < 1e-30]


def _value(text: str, field: Ring) -> Scalar:
    return Algebraic(field).read(parse(text))


def _independent(radicals: Iterable[Radical]) -> tuple[Radical, ...]:
    orders: dict[str, int] = {}
    for radicand, order in radicals:
        orders[radicand] = lcm(orders.get(radicand, 1), order)
    return tuple(sorted(map(Radical._make, orders.items()), reverse=True))


def field_of(radicals: Iterable[Radical]) -> Ring:
    """Return the field that the radicals generate, embedded in the complex numbers."""
    return _field(_independent(radicals))


@lru_cache(maxsize=32)
def _field(radicals: tuple[Radical, ...]) -> Ring:
    if not radicals:
        return QQ
    if radicals == (UNIT,):
        return _sage.QuadraticField(-1, "I", latex_name="i")
    simple = len(radicals) == 1 and radicals[0].radicand.replace("/", "").isdigit()
    most = MAX_DEGREE if simple else MAX_COMPOSITE_DEGREE
    if prod(radical.order for radical in radicals) > most:
        raise InputError(f"these radicals need a number field of degree above {most}: use decimals")
    x = _sage.PolynomialRing(QQ, "x").gen()
    for k in count(1):  # all but finitely many of these sums generate the field
        summands = [(r.power(), Fraction(k**i)) for i, r in enumerate(radicals)]
        text = formulas.opening("".join(formulas.signed_terms(summands)))
        value = _value(text, QQbar)
        polynomial = (
            x ** radicals[0].order - QQ(radicals[0].radicand) if simple else value.minpoly()(x)
        )
        latex = coefficients.rendered(parse(text).root, formulas.latex_syntax())
        field = _sage.NumberField(
            polynomial,
            NAME,
            embedding=AA(value) if simple or value.imag() == 0 else value,
            latex_name=rf"\left({latex}\right)",
            check=False,
        )
        with suppress(InputError):  # if the field lacks one of them
            for radical in radicals:
                _value(radical.power(), field)
            return field
    raise AssertionError


def field_from_text(text: str) -> Ring:
    """Return the field of the radicals in a text."""
    parsed = parse(text)
    return field_of(radicals_in(parsed, irrational_leaves(parsed.root, ())) or ())


@lru_cache(maxsize=32)
def radicals_of(field: Ring) -> tuple[Radical, ...]:
    """Return the radicals of a field that :func:`field_of` made, and none for any other ring."""
    if not towers.is_number_field(field) or field.variable_name() != NAME:
        return ()
    try:
        parsed = parse(field.gen()._latex_())
        found = _independent(radicals_in(parsed, irrational_leaves(parsed.root, ())) or ())
        return found if _field(found) == field else ()
    except InputError:
        return ()


@lru_cache(maxsize=32)
def _radical_basis(field: Ring) -> tuple[list[str], Any]:
    """Return products of radicals that form a basis, and the matrix that gives coordinates."""
    radicals = radicals_of(field)
    values = [_value(radical.power(), field) for radical in radicals]
    powers = sorted(product(*(range(radical.order) for radical in radicals)), key=sum)
    rows = _sage.matrix(QQ, [prod(map(pow, values, ks), start=field.one()).list() for ks in powers])
    chosen = rows.pivot_rows()
    texts = [
        "*".join(r.power(k) for r, k in zip(radicals, powers[i], strict=True) if k) for i in chosen
    ]
    return texts, rows.matrix_from_rows(chosen).inverse()


def in_radicals(c: Scalar) -> list[tuple[str, Fraction]]:
    """Return an element of such a field as products of radicals, with their coefficients."""
    texts, inverse = _radical_basis(c.parent())
    pairs = zip(texts, c.vector() * inverse, strict=True)
    return [(text, rings.as_fraction(x)) for text, x in pairs if x]
