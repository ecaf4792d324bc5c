"""Finds the algebra that typed formulas and given elements live in, and reads them there."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from .. import _sage
from .._errors import InexactError, InputError
from .._kernel.brackets import Terms
from .._parser import names as naming
from .._parser import roles
from .._parser.products import Typed, generators_of, typed
from .._parser.reader import Reader
from .._parser.syntax import parse
from .._runtime import limits
from .._scalars import least_ring, notation, rings
from . import sage_bases
from .element import LieElement
from .lie import RightNestedLieAlgebra, relation_list


class Exponents(NamedTuple):
    """The exponents of a product, and the decimals among the numbers that were given."""

    algebra: Any
    terms: list[Terms]
    decimals: list[Decimal]


def _ring(texts: Sequence[Typed], generators: Sequence[str], ring: Any = _sage.QQ) -> Any:
    """Return ``ring`` with whatever else the texts need."""
    known = [*generators, *notation.symbols(ring)]
    needed = least_ring.ring_for((t.parsed, t.exponents + t.powers, t.leaves(known)) for t in texts)
    return rings.common_ring([ring, needed])


def lie_text(text: str, known: Sequence[str] = ()) -> Typed:
    """Parse a Lie polynomial, as the one exponent of a product."""
    parsed = parse(text, known)
    return Typed(parsed, [parsed.root], [])


def lie_polynomial(text: str, names: tuple[str, ...] | None) -> Any:
    """Return a typed Lie polynomial, in the least algebra that holds it."""
    one = lie_text(text, names or ())
    names = (
        names or roles.find_generators([(one.parsed, one.parsed.root)]) or naming.default_names(2)
    )
    return RightNestedLieAlgebra(_ring([one], names), names)._read(one.parsed)


def _as_text(factor: Any, floats: bool) -> Any:
    """Turn a pair of a name and a number into text, and leave any other factor as it is."""
    if not (isinstance(factor, list | tuple) and len(factor) == 2):
        return factor
    name, number = factor if naming.is_name(factor[0]) else factor[::-1]
    if not naming.is_name(name):
        raise InputError("a pair must hold the name of a generator and its coefficient")
    if isinstance(number := _number(number, floats), str):
        return f"({number})*{name}"
    return RightNestedLieAlgebra(_sage.QQ, [name]).gen(0) * number


def _number(number: Any, floats: bool) -> Any:
    """Return a scalar as a Sage element, or as text. A float becomes text if that is allowed."""
    try:
        number = rings.exact(number)
    except InexactError:
        if not floats:
            raise
        return str(getattr(number, "literal", number)).replace("j", "*I")
    if isinstance(number, str | Decimal):
        return str(number)
    if not (isinstance(number, _sage.Element) and number.parent() in _sage.Rings()):
        raise InputError(f"{limits.shown(number)} is not a coefficient")
    return repr(number) if _is_symbolic_constant(number) else number


def _is_symbolic_constant(c: Any) -> bool:
    """Return whether this is like 2^(1/3) in SR. As text, it goes to a far quicker ring."""
    return _sage.is_symbolic(c.parent()) and not c.variables()


def out_of_symbolics(found: Exponents) -> Exponents:
    """Return exponents in a number field if they are symbolic constants that fit in one."""
    algebra, terms, decimals = found
    if not (terms and all(_is_symbolic_constant(c) for e in terms for c in e.values())):
        return found
    texts = [repr(algebra._element(e)) for e in terms]
    again = exponents(texts, algebra.variable_names(), algebra._relation_texts())
    return again._replace(decimals=decimals)


def numbers(given: Any, base: Any) -> tuple[Any, list[Any], list[Decimal]]:
    """Return a ring that holds ``base`` and some scalars, their values, and their decimals."""
    if not isinstance(given, list | tuple):
        raise InputError(f"expected a list of numbers, not {limits.shown(given)}")
    items = [_number(number, floats=True) for number in given]
    elements = [x for x in items if not isinstance(x, str)]
    ring = rings.common_ring([base, *(x.parent() for x in elements)])
    texts = {x: lie_text(x, list(notation.symbols(ring))) for x in items if isinstance(x, str)}
    ring = _ring(list(texts.values()), (), ring)
    reader = notation.RingScalars(ring)
    read = {x: Reader(t.parsed, (), reader).scalar(t.parsed.root) for x, t in texts.items()}
    values = [reader.lift(read[x] if isinstance(x, str) else x) for x in items]
    return ring, values, [d for t in texts.values() for d in t.parsed.decimals]


def _elements(factors: Sequence[Any]) -> list[Any]:
    elements = [
        x
        for x in factors
        if not isinstance(x, str) and not (type(x) in (int, type(_sage.ZZ(0))) and not x)
    ]
    for x in elements:
        if not (
            isinstance(x, LieElement | _sage.FreeAlgebraElement)
            or sage_bases.form_of(_sage.parent(x))
        ):
            raise InputError(f"an exponent must be a Lie polynomial, not {limits.shown(x)}")
    return elements


def exponents(
    factors: Any, names: Any = None, modulo: Any = None, floats: bool = False
) -> Exponents:
    """Read a product: text, or a list of elements, texts and pairs ``(name, coefficient)``."""
    given = () if names is None else naming.checked(names)
    relations = relation_list(modulo)
    if not isinstance(factors, str | list | tuple):
        raise InputError(f"a product is text or a list of exponents, not {limits.shown(factors)}")
    listed = [] if isinstance(factors, str) else list(factors)
    limits.whole_number(len(listed), "the number of factors", most=limits.FACTORS)
    paired = {
        name
        for f in listed
        if isinstance(f, list | tuple)
        for name in [*filter(naming.is_name, f)][:1]
    }
    listed = [_as_text(factor, floats) for factor in listed]
    elements = _elements(listed)
    parents = list(dict.fromkeys(x.parent() for x in elements + _elements(relations)))
    own = {name for parent in parents for name in parent.variable_names()} | paired
    known = [*(given or own), *(name for x in elements for name in notation.symbols(x.base_ring()))]
    texts = (
        [typed(factors, known)]
        if isinstance(factors, str)
        else [lie_text(f, known) for f in listed if isinstance(f, str)]
    )
    if not given:
        others = [parse(r, known, equation=True) for r in relations if isinstance(r, str)]
        own |= set(generators_of(texts, others, own))
        orders = [parent.variable_names() for parent in parents]
        given = next((order for order in orders if set(order) == own), naming.in_order(own))
    relations += [
        text for parent in parents for text in getattr(parent, "_relation_texts", tuple)()
    ]
    ring = _ring(texts, given, rings.common_ring({x.base_ring(): None for x in elements}))
    algebra = RightNestedLieAlgebra(ring, given, relations)
    if isinstance(factors, str):
        values = [algebra._from_trees(e) for e in algebra._reader(texts[0].parsed).exponents()]
    else:
        read = iter(texts)
        values = [
            algebra._read(next(read).parsed) if isinstance(f, str) else algebra(f) for f in listed
        ]
    return Exponents(
        algebra, [x._value() for x in values], [d for t in texts for d in t.parsed.decimals]
    )
