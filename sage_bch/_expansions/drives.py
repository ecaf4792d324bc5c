"""A drive A(t), read from a formula or from a list of coefficients, and its Taylor series."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import accumulate
from math import factorial, inf
from types import FunctionType
from typing import Any, NamedTuple

from .. import _sage
from .._algebra import reading
from .._algebra.element import LieElement
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.presentation import presentation_of
from .._errors import InputError, warn_assumed
from .._kernel.brackets import Terms, collect
from .._parser import doubts
from .._parser import names as naming
from .._parser.functions import FUNCTIONS
from .._parser.products import typed_polynomial
from .._parser.roles import CONSTANTS, holds_generator, names_in
from .._parser.syntax import split_at
from .._runtime import limits
from .._sage import QQ, Ring, Scalar
from .._scalars import rings, towers
from .._scalars.expressions import operation
from .._scalars.towers import symbols_in

_PIECES = "pieces must be a list of triples (start, end, drive), such as [(0, 1, 'X + t Y')]"
_INFINITY = re.compile(r"\b(oo|inf|infty|infinity)\b|∞", re.IGNORECASE)  # as it is typed
_ANALYTIC = {"", "add", "mul", "pow", *FUNCTIONS} - {"abs", "conjugate", "real_part", "imag_part"}


class Drive(NamedTuple):
    """A drive on some intervals, each with the function of time that goes with each bracket.

    - ``algebra`` holds the ends and the parameters.
    - ``time`` is a symbol, or else the variable of the polynomials over that algebra's ring.
    - ``named`` has the generators in the order in which the text first names them.
    - ``has_frame`` tells that it held a conjugation, and is right only up to a power of the time.
    """

    algebra: RightNestedLieAlgebra
    time: Scalar
    pieces: list[tuple[Scalar, Scalar, Terms]]
    named: tuple[str, ...]
    has_frame: bool


def triples(pieces: Any) -> list[tuple[Any, ...]]:
    """Return the pieces that a user gave, of which a single one may stand alone."""
    listed = limits.listed(pieces, "the pieces") if limits.is_list(pieces) else []
    if len(listed) == 3 and not limits.is_list(listed[0]):
        listed = [listed]
    found = [tuple(limits.listed(p, "a piece")) if limits.is_list(p) else () for p in listed]
    if {len(piece) for piece in found} != {3}:
        raise InputError(_PIECES)
    return found


def is_formula(drive: Any) -> bool:
    """Return whether a drive is one formula, and no list. Text may list with commas."""
    if isinstance(drive, FunctionType):
        raise InputError("a drive is a formula such as 'X + t Y', not a Python function")
    if isinstance(drive, str):
        return len(split_at(drive, ",")) == 1
    return not (limits.is_list(drive) or isinstance(drive, set | frozenset))


def _entries(drive: Any) -> list[Any]:
    if isinstance(drive, str):
        return split_at(drive, ",")
    if entries := [drive] if is_formula(drive) else limits.listed(drive, "the coefficients"):
        return entries
    raise InputError("a drive needs at least one coefficient")


def _check_spelling(formula: str, time: str) -> None:
    """Refuse the wt of sin(wt), which reads as one name, and an unknown function such as f(t)."""
    parsed = typed_polynomial(formula).parsed
    root = parsed.root
    hidden = names_in(root) - names_in(typed_polynomial(formula, [time]).parsed.root)
    for node in root.walk():
        if node.kind in ("call", "power") and time not in names_in(node):
            hidden |= names_in(node if node.kind == "call" else node.parts[1])
    for name in sorted(hidden):
        if name.endswith(time) and name != time:
            factor = name.removesuffix(time).rstrip("_")
            raise InputError(f"{name} reads as one name: write {factor}*{time} for a product")
    for application in doubts.applications(root, ()):
        name, argument = application.name.value, application.argument
        if application.name.kind != "name" or not application.touches or name in (*CONSTANTS, time):
            continue
        if argument.value == time:
            hint = f"give its formula, or write {name}*{time} for a product"
            raise parsed.error(application.name, f"the function {name} is not supported: {hint}")
        inside = application.inside
        if time in inside and not application.time_inside and all(map(str.islower, inside)):
            parsed.assume("function", argument.written)


def _is_infinite(end: Any) -> bool:
    if isinstance(end, str):
        return bool(_INFINITY.search(end))
    if _sage.is_symbolic(_sage.parent(end)):
        return bool(end.is_infinity())
    with suppress(ArithmeticError, TypeError, ValueError):
        return bool(abs(end) == inf and end == 2 * end)  # a huge number may round to infinity
    return False


def _checked_end(end: Any) -> Scalar | str:
    """Return an end of an interval as text, or as an exact scalar."""
    if _is_infinite(end):
        raise InputError("the ends of an interval must be finite")
    if isinstance(end, str):
        return end
    if (value := rings.scalar(end)) is None:
        raise InputError("the ends of an interval must be exact numbers or symbols")
    rings.checked_ring(rings.common_ring([value.parent()]))
    return value


def _check_constant(symbols: set[str], texts: Sequence[str], time: Any) -> None:
    """Refuse a given time that no formula holds, and warn if one of the symbols may be the time."""
    if time is not None:
        raise InputError(f"the time {time} occurs in no formula; in a list it is a parameter")
    labels = " ".join(text.rpartition("=")[0] for text in texts)
    if names := symbols & {"s", "tau", "time", *re.findall(r"\w+", labels)}:
        warn_assumed(
            f"the drive is taken to be constant, as it has no t: give time='{min(names)}' if that "
            "is the time, or else write the drive as a list of one coefficient"
        )


def read(
    pieces: Sequence[tuple[Any, ...]], time: Any, names: Any, modulo: Any, frame: int | None = None
) -> Drive:
    """Return the drive that triples (start, end, drive) stand for.

    Of a conjugation exp(S) H exp(-S), whose S must vanish at the time 0, so many terms are kept as
    ``frame`` says. By default it is refused.

    EXAMPLES::

        sage: from sage_bch._expansions.drives import read
        sage: read([(0, 'T', 'X + a t Y'), ('T', 1, ['Y', 'X'])], None, None, None).pieces
        [(0, T, {(0,): 1, (1,): a*time_}), (T, 1, {(1,): 1, (0,): time_})]
    """
    name = "t" if time is None else str(time)
    if not naming.is_name(name):
        raise InputError(f"the time must be a name, not {limits.shown(time)}")
    drives = [(_entries(drive), is_formula(drive)) for _, _, drive in pieces]
    formulas = [entries[0] for entries, has_time in drives if has_time]
    texts = [text for text in formulas if isinstance(text, str)]
    for text in texts:
        _check_spelling(text, name)
    frames: list[LieElement] = []

    def conjugate(S: LieElement, H: LieElement) -> LieElement:
        frames.append(S)
        return _in_frame(S, H, name if formulas else None, frame)

    ends = [_checked_end(end) for piece in pieces for end in piece[:2]]
    entries = [x for listed, _ in drives for x in listed]
    found = reading.ProductReader(entries, names, modulo, numbers=ends).read(conjugate)
    algebra, starts, stops = found.algebra, found.numbers[::2], found.numbers[1::2]
    if formulas and name in algebra.variable_names():
        raise InputError(f"the time {name} stands where a generator must: multiply it by one")
    if formulas and name in towers.symbols(towers.tower(algebra.base_ring())[-1]):
        raise InputError(f"the time {name} must be a variable of a polynomial ring, or a symbol")
    if any(stop - start for stop, start in zip(stops, starts[1:], strict=False)):
        raise InputError("each interval must start where the last one ends")
    rest = iter(found.terms)
    values = [([next(rest) for _ in listed], has_time) for listed, has_time in drives]
    varying = [c for listed, has_time in values if has_time for c in listed[0].values()]
    fixed = [c for listed, has_time in values if not has_time for x in listed for c in x.values()]
    only_in_formulas = _symbols(varying) - _symbols([*found.numbers, *fixed])
    if frames:
        _refuse_poles(texts[0], algebra, name)
    elif name not in _symbols(varying):
        _check_constant(only_in_formulas, texts, time)
    # The time becomes a variable of its own, since its name may be a parameter in a list or an end.
    ring = algebra.base_ring()
    if _sage.is_symbolic(ring) or name in _symbols(towers.halves(c)[1] for c in varying):
        ring = _sage.symbolics().SR
        t = ring.symbol("time_" if name in _symbols(fixed) else name)
    else:
        ring = _without_symbol(ring, name) if name in only_in_formulas else ring
        t = _sage.PolynomialRing(ring, "time_").gen()
    moved = []
    for start, stop, (listed, has_time) in zip(starts, stops, values, strict=True):
        terms = ((word, c, t**k) for k, entry in enumerate(listed) for word, c in entry.items())
        put = {name: t} if has_time else {}
        functions = collect((word, _at(c, t.parent(), put) * power) for word, c, power in terms)
        moved.append((_at(start, ring, {}), _at(stop, ring, {}), functions))
    return Drive(algebra.change_ring(ring), t, moved, found.named, bool(frames))


def _symbols(scalars: Iterable[Scalar]) -> set[str]:
    return {name for c in scalars for name in symbols_in(c)}


def _at(c: Scalar, ring: Ring, values: dict[str, Scalar]) -> Scalar:
    """Return a scalar in a ring that has its other symbols, with some values put in."""
    values = {name: value for name, value in values.items() if name in symbols_in(c)}
    if _sage.is_symbolic(ring) or (not values and ring.has_coerce_map_from(c.parent())):
        return ring(c).subs(**values) if values else ring(c)
    return ring(towers.substituted(c, towers.symbols(ring) | values, ring))


def _without_symbol(ring: Ring, name: str) -> Ring:
    """Return a ring that is built like this one, less one of its symbols."""
    if name not in towers.symbols(ring):
        return ring
    below = _without_symbol(towers.tower(ring)[1], name)
    if towers.is_fraction_field(ring):
        return below.fraction_field()
    others = [other for other in ring.variable_names() if other != name]
    return _sage.PolynomialRing(below, others) if others else below


def _in_frame(S: LieElement, H: LieElement, time: str | None, count: int | None) -> LieElement:
    """Return the first terms of exp(S) H exp(-S), of which the k-th has the order k in the time."""
    if count is None:
        raise InputError(
            "a conjugation exp(S) H exp(-S) is an infinite series, and so is each Magnus term of "
            "it: magnus_taylor gives the series in the step. If S is a scalar, give names="
        )
    if time is None or any(_value_at(c, time, 0) != 0 for c in S.coefficients()):
        raise InputError(
            "in a drive, the S of exp(S) H exp(-S) must vanish at the time 0, as i t H0 does: "
            "otherwise each power of the step has an infinite series"
        )
    terms = accumulate(range(1, count), lambda term, k: S.bracket(term) / k, initial=H)
    return sum(terms, H.parent().zero())


def _refuse_poles(formula: str, algebra: RightNestedLieAlgebra, time: str) -> None:
    """Refuse a factor such as 1/t, which would bring up terms of a conjugation that were cut."""
    presentation = presentation_of(algebra)
    parsed = typed_polynomial(formula, presentation.known_names()).parsed
    for node in parsed.root.walk():
        is_scalar = node.parts and not holds_generator(node, presentation.names)
        if is_scalar and _value_at(presentation.reader(parsed).scalar(node), time, 0) is None:
            raise parsed.error(node, f"a factor of a conjugation must be finite at {time} = 0")


def _parts_with(function: Scalar, time: Scalar) -> Iterator[Scalar]:
    """Yield the parts of a function that hold the time, from the inside out."""
    if function.has(time):
        for operand in function.operands():
            yield from _parts_with(operand, time)
        yield function


def _value_at(function: Scalar, time: Scalar | str, point: Scalar | int) -> Scalar | None:
    """Return a function at a point, or ``None`` where it is not finite."""
    if isinstance(function, Fraction) or str(time) not in symbols_in(function):
        return function
    try:
        value = function.parent()(function.subs(**{str(time): point}))
    except (ArithmeticError, RuntimeError, ValueError):
        return None
    return None if _sage.is_symbolic(value.parent()) and value.is_infinity() else value


def taylor_coefficients(function: Scalar, time: Scalar, point: Scalar, count: int) -> list[Scalar]:
    """Return the first Taylor coefficients at a point, or refuse a function that has none."""
    if not _sage.is_symbolic(function.parent()):
        shifted = function(point + _sage.PolynomialRing(point.parent(), "time_").gen())
        return [shifted[k] for k in range(count)]
    for part in _parts_with(function, time):
        if operation(part) not in _ANALYTIC or any(
            _value_at(f, time, point) is None for f in (part, part.derivative(time))
        ):
            raise InputError(f"{limits.shown(part)} has no Taylor series at {time} = {point}")
    coefficients = []
    for k in range(count):
        if (value := _value_at(function, time, point)) is None:
            raise InputError(f"{limits.shown(function)} has no Taylor series at {time} = {point}")
        coefficients.append(value * (QQ(1) / factorial(k)))
        function = function.derivative(time)
    return coefficients
