"""Reads a drive A(t): one formula in the time, or the list of the coefficients of its powers."""

import re
from collections.abc import Sequence
from itertools import accumulate
from types import FunctionType
from typing import Any, NamedTuple

from .. import _sage
from .._algebra import reading
from .._algebra.element import LieElement
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.presentation import presentation_of
from .._errors import InputError, warn_assumed
from .._kernel.brackets import Terms, Word, collect
from .._parser import doubts
from .._parser import names as naming
from .._parser.products import typed_polynomial
from .._parser.roles import CONSTANTS, holds_generator, names_in
from .._parser.syntax import split_at
from .._runtime import limits
from .._sage import Ring, Scalar
from .._scalars import rings, towers
from .._scalars.towers import substituted, symbols_in
from . import time_functions
from .time_functions import Term

_PIECES = "pieces must be a list of triples (start, end, drive), such as [(0, 1, 'X + t Y')]"
_INFINITY = re.compile(r"\b(oo|inf|infty|infinity)\b|∞", re.IGNORECASE)


class Piece(NamedTuple):
    """A drive on an interval. It is the one entry of a formula, or else entry k goes with t^k."""

    start: Scalar
    end: Scalar
    entries: list[Terms]
    is_formula: bool


class Drive(NamedTuple):
    """Pieces whose ends and coefficients lie in one algebra, and the name of their time.

    ``named`` has the generators in the order in which the text first names them. If it
    ``has_frame``, it held a conjugation, and is right only up to a power of the time.
    """

    algebra: RightNestedLieAlgebra
    pieces: list[Piece]
    time: str
    named: tuple[str, ...]
    has_frame: bool

    def coefficients(self, of_formulas: bool) -> list[Scalar]:
        """Return the scalars in the formulas, or in the lists."""
        pieces = (piece for piece in self.pieces if piece.is_formula == of_formulas)
        return [c for piece in pieces for entry in piece.entries for c in entry.values()]

    def symbols(self, of_formulas: bool) -> dict[str, Scalar]:
        """Return by name the symbols in the formulas, or else in the lists and the ends."""
        ends = [] if of_formulas else [end for piece in self.pieces for end in piece[:2]]
        scalars = ends + self.coefficients(of_formulas)
        return {name: v for c in scalars for name, v in symbols_in(c).items()}

    def time_symbol(self) -> Scalar:
        """Return the time in the symbolic ring."""
        used = self.symbols(of_formulas=True)
        return used[self.time] if self.time in used else self.algebra.base_ring().symbol(self.time)


def triples(pieces: Any) -> list[tuple[Any, ...]]:
    """Return the pieces that a user gave, of which a single one may stand alone."""
    listed = limits.listed(pieces, "the pieces") if limits.is_list(pieces) else []
    if len(listed) == 3 and not limits.is_list(listed[0]):
        listed = [listed]
    found = [tuple(limits.listed(p, "a piece")) if limits.is_list(p) else () for p in listed]
    if {len(piece) for piece in found} != {3}:
        raise InputError(_PIECES)
    return found


def _entries(drive: Any) -> tuple[list[Any], bool]:
    """Return the entries of a drive, and whether it is a formula. Text may list with commas."""
    if limits.is_list(drive) or isinstance(drive, set | frozenset):
        return limits.listed(drive, "the coefficients"), False
    if isinstance(drive, FunctionType):
        raise InputError("a drive is a formula such as 'X + t Y', not a Python function")
    if not isinstance(drive, str):
        return [drive], True
    entries = split_at(drive, ",")
    return entries, len(entries) == 1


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
        if application.touches and name not in (*CONSTANTS, time):
            if argument.value == time:
                raise parsed.error(
                    application.name,
                    f"the function {name} is not supported: give its formula, "
                    f"or write {name}*{time} for a product",
                )
            inside = names_in(argument)
            if time in inside and not application.has_time and all(map(str.islower, inside)):
                parsed.assume("application", application.warning(is_generator=False))


def _checked_end(end: Any) -> Scalar | str:
    """Return an end of an interval as text, or as an exact scalar."""
    if _INFINITY.search(str(end)):  # each library has its own infinity, and all print it so
        raise InputError("the ends of an interval must be finite")
    if isinstance(end, str):
        return end
    end = rings.exact(end)
    if not (isinstance(end, _sage.Element) and end.parent() in _sage.Rings()):
        raise InputError("the ends of an interval must be exact numbers or symbols")
    rings.checked_ring(rings.common_ring([end.parent()]))
    return end


def _check_time(drive: Drive, formulas: Sequence[Any], is_given: bool) -> None:
    """Refuse a given time that no formula holds, and warn if another name may be the time."""
    used = drive.symbols(of_formulas=True)
    if drive.time in used:
        return
    if formulas and drive.time in towers.symbols(towers.tower(drive.algebra.base_ring())[-1]):
        raise InputError(
            f"the time {drive.time} must be a variable of a polynomial ring, or a symbol"
        )
    if is_given:
        raise InputError(f"the time {drive.time} occurs in no formula; in a list it is a parameter")
    labels = (text.partition("=")[0] for text in formulas if isinstance(text, str) and "=" in text)
    customary = {"s", "tau", "time", *re.findall(r"\w+", " ".join(labels))}
    if names := used.keys() & customary - drive.symbols(of_formulas=False).keys():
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
    """
    name = "t" if time is None else str(time)
    if not naming.is_name(name):
        raise InputError(f"the time must be a name, not {limits.shown(time)}")
    drives = [_entries(drive) for _, _, drive in pieces]
    entries = [x for listed, _ in drives for x in listed]
    if not all(listed for listed, _ in drives):
        raise InputError("a drive needs at least one coefficient")
    formulas = [listed[0] for listed, is_formula in drives if is_formula]
    for text in formulas:
        if isinstance(text, str):
            _check_spelling(text, name)
    ends = [_checked_end(end) for piece in pieces for end in piece[:2]]
    frames: list[LieElement] = []

    def conjugate(S: LieElement, H: LieElement) -> LieElement:
        frames.append(S)
        return _in_frame(S, H, name if formulas else None, frame)

    found = reading.ProductReader(entries, names, modulo, numbers=ends).read(conjugate)
    if formulas and name in found.algebra.variable_names():
        raise InputError(f"the time {name} stands where a generator must: multiply it by one")
    if frames:
        _refuse_poles(formulas[0], found.algebra, name)
    starts, stops, rest = found.numbers[::2], found.numbers[1::2], iter(found.terms)
    if any(stop - start for stop, start in zip(stops, starts[1:], strict=False)):
        raise InputError("each interval must start where the last one ends")
    read = [
        Piece(start, end, [next(rest) for _ in listed], is_formula)
        for start, end, (listed, is_formula) in zip(starts, stops, drives, strict=True)
    ]
    drive = Drive(found.algebra, read, name, found.named, bool(frames))
    if not frames:
        _check_time(drive, formulas, is_given=time is not None)
    return drive


def _in_frame(S: LieElement, H: LieElement, time: str | None, count: int | None) -> LieElement:
    """Return the first terms of exp(S) H exp(-S), of which the k-th has the order k in the time."""
    if count is None:
        raise InputError(
            "a conjugation exp(S) H exp(-S) is an infinite series, and so is each Magnus term of "
            "it: magnus_taylor gives the series in the step. If S is a scalar, give names="
        )
    if time is None or any(_at_0(c, time) != 0 for c in S.coefficients()):
        raise InputError(
            "in a drive, the S of exp(S) H exp(-S) must vanish at the time 0, as i t H0 does: "
            "otherwise each power of the step has an infinite series"
        )
    terms = accumulate(range(1, count), lambda term, k: S.bracket(term) / k, initial=H)
    return sum(terms, H.parent().zero())


def _at_0(c: Scalar, time: str) -> Scalar | None:
    """Return a scalar at the time 0, or ``None`` where it is not finite."""
    variable = symbols_in(c).get(time)
    return c if variable is None else time_functions.value_at(c, variable, 0)


def _refuse_poles(formula: str, algebra: RightNestedLieAlgebra, time: str) -> None:
    """Refuse a factor such as 1/t, which would bring up terms of a conjugation that were cut."""
    presentation = presentation_of(algebra)
    parsed = typed_polynomial(formula, presentation.known_names()).parsed
    for node in parsed.root.walk():
        if node.kind not in ("inverse", "power", "call") or holds_generator(
            node, presentation.names
        ):
            continue
        if _at_0(presentation.reader(parsed).scalar(node), time) is None:
            raise parsed.error(node, f"a factor of a conjugation must be finite at {time} = 0")


def divides_by_time(drive: Drive) -> bool:
    """Return whether a formula over a field of fractions has the time in a denominator."""
    return any(drive.time in symbols_in(towers.halves(c)[1]) for c in drive.coefficients(True))


def _without_symbol(ring: Ring, name: str) -> Ring:
    """Return a ring that is built like this one, less one of its symbols."""
    if name not in towers.symbols(ring) or len(towers.tower(ring)) == 1:
        return ring
    below = _without_symbol(towers.tower(ring)[1], name)
    if towers.is_fraction_field(ring):
        return below.fraction_field()
    others = [other for other in ring.variable_names() if other != name]
    return _sage.PolynomialRing(below, others) if others else below


def ring_of_result(drive: Drive) -> Ring:
    """Return the ring of a drive less the time, unless an end or a list has it as a parameter."""
    if drive.time in drive.symbols(of_formulas=False) or drive.time not in drive.symbols(True):
        return drive.algebra.base_ring()
    return _without_symbol(drive.algebra.base_ring(), drive.time)


def in_ring(c: Scalar, ring: Ring) -> Scalar:
    """Return a scalar in a ring that has those of its symbols that it uses."""
    if ring.has_coerce_map_from(c.parent()):
        return ring(c)
    return ring(substituted(c, towers.symbols(ring), ring))


def _polynomial(c: Scalar, time: str, t: Scalar) -> Scalar:
    """Return ``c`` with the polynomial ``t`` put for the time."""
    ring = t.parent()
    if time not in symbols_in(c):
        return ring(in_ring(c, ring.base_ring()))
    if towers.is_fraction_field(c.parent()):
        if time in symbols_in(c.denominator()):
            raise time_functions.not_integrable(c, time)
        return _polynomial(c.numerator(), time, t) / in_ring(c.denominator(), ring.base_ring())
    return substituted(c, towers.symbols(ring.base_ring()) | {time: t}, ring)


def polynomials(piece: Piece, time: str, t: Scalar) -> Terms:
    """Return the coefficient of each bracket in a piece, at the time ``t``, a polynomial."""
    if piece.is_formula:
        return {word: _polynomial(c, time, t) for word, c in piece.entries[0].items()}
    ring = t.parent().base_ring()
    return collect(
        (word, in_ring(c, ring) * t**k)
        for k, entry in enumerate(piece.entries)
        for word, c in entry.items()
    )


def terms(piece: Piece, time: Scalar) -> dict[Word, list[Term]]:
    """Return the coefficient of each bracket in a piece over the symbolic ring."""
    if piece.is_formula:
        return {word: time_functions.terms_of(c, time) for word, c in piece.entries[0].items()}
    found: dict[Word, list[Term]] = {}
    for k, entry in enumerate(piece.entries):
        for word, c in entry.items():
            found.setdefault(word, []).append(time_functions.constant(c)._replace(power=k))
    return found


def over_symbolics(drive: Drive) -> Drive:
    """Return the same drive over the symbolic ring."""
    ring = _sage.symbolics().SR
    pieces = [
        Piece(
            ring(start), ring(end), [{w: ring(c) for w, c in x.items()} for x in entries], formula
        )
        for start, end, entries, formula in drive.pieces
    ]
    return drive._replace(algebra=drive.algebra.change_ring(ring), pieces=pieces)
