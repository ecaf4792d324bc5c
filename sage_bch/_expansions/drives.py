"""Reads a drive A(t): one formula in the time, or the list of the coefficients of its powers."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from types import FunctionType
from typing import Any, NamedTuple

from .. import _sage
from .._algebra import reading
from .._algebra.lie import RightNestedLieAlgebra
from .._errors import InputError
from .._kernel.brackets import Terms, Word, collect
from .._parser import names as naming
from .._parser.products import typed_polynomial, typed_scalar
from .._parser.syntax import Node
from .._runtime import limits
from .._sage import QQ, Ring, Scalar
from .._scalars import rings, towers
from .._scalars.substitution import substituted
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
    """Pieces whose ends and coefficients lie in one algebra, and the name of their time."""

    algebra: RightNestedLieAlgebra
    pieces: list[Piece]
    time: str

    def coefficients(self, of_formulas: bool) -> list[Scalar]:
        """Return the scalars in the formulas, or in the lists."""
        pieces = (piece for piece in self.pieces if piece.is_formula == of_formulas)
        return [c for piece in pieces for entry in piece.entries for c in entry.values()]

    def time_symbol(self) -> Scalar:
        """Return the time in the symbolic ring."""
        used = {str(v): v for c in self.coefficients(of_formulas=True) for v in c.variables()}
        return used[self.time] if self.time in used else self.algebra.base_ring().symbol(self.time)


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(
        value, str | bytes | Mapping | _sage.Element
    )


def triples(pieces: Any) -> list[tuple[Any, ...]]:
    """Return the pieces that a user gave, of which a single one may stand alone."""
    listed = limits.listed(pieces, "the pieces") if _is_list(pieces) else []
    if len(listed) == 3 and not _is_list(listed[0]):
        listed = [listed]
    found = [tuple(limits.listed(p, "a piece")) if _is_list(p) else () for p in listed]
    if {len(piece) for piece in found} != {3}:
        raise InputError(_PIECES)
    return found


def _entries(drive: Any) -> tuple[list[Any], bool]:
    """Return the entries of a drive, and whether it is a formula. Text may list with commas."""
    if _is_list(drive):
        return limits.listed(drive, "the coefficients"), False
    if isinstance(drive, FunctionType):
        raise InputError("a drive is a formula such as 'X + t Y', not a Python function")
    if not isinstance(drive, str):
        return [drive], True
    cuts, depth = [-1], 0
    for match in re.finditer(r"\\,|[][(){},]", drive):
        depth += (match[0] in "([{") - (match[0] in ")]}")
        if match[0] == "," and not depth:
            cuts.append(match.start())
    return [drive[i + 1 : j] for i, j in pairwise([*cuts, len(drive)])], len(cuts) == 1


def _check_spelling(formula: str, time: str) -> None:
    """Refuse a product such as the wt of sin(wt), which reads as one name and hides the time."""

    def names_in(node: Node) -> set[str]:
        return {part.value for part in node.walk() if part.kind == "name"}

    root = typed_polynomial(formula).parsed.root
    hidden = names_in(root) - names_in(typed_polynomial(formula, [time]).parsed.root)
    for node in root.walk():
        if node.kind in ("call", "power") and time not in names_in(node):
            hidden |= names_in(node if node.kind == "call" else node.parts[1])
    for name in sorted(hidden):
        if name.endswith(time) and name != time:
            factor = name.removesuffix(time).rstrip("_")
            raise InputError(f"{name} reads as one name: write {factor}*{time} for a product")


def _as_multiple(end: Any, generator: Any) -> Any:
    """Return an end of an interval times a generator, so that it is read with the drive."""
    if _INFINITY.search(str(end)):
        raise InputError("the ends of an interval must be finite")
    if isinstance(end, str):
        typed_scalar(end)  # so that a mistake is shown in the user's own text
        if clash := set(re.findall(r"\w+", end)) & set(generator.parent().variable_names()):
            raise InputError(f"{min(clash)} is both a generator and part of an end of an interval")
        return f"({end})*{generator}"
    end = rings.exact(end)
    if not (isinstance(end, _sage.Element) and end.parent() in _sage.Rings()):
        raise InputError("the ends of an interval must be exact numbers or symbols")
    rings.checked_ring(rings.common_ring([end.parent()]))
    return generator * end


def read(pieces: Sequence[tuple[Any, ...]], time: Any, names: Any, modulo: Any) -> Drive:
    """Return the drive that triples (start, end, drive) stand for."""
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
    generators = reading.exponents(entries, names, modulo).algebra.variable_names()
    if formulas and name in generators:
        raise InputError(f"the time {name} stands where a generator must: multiply it by one")
    unit = RightNestedLieAlgebra(QQ, generators[:1]).gen(0)
    ends = [_as_multiple(end, unit) for piece in pieces for end in piece[:2]]
    algebra, values, _ = reading.exponents(ends + entries, generators, modulo)
    ring = algebra.base_ring()
    times = [value.get((0,), ring.zero()) for value in values[: len(ends)]]
    if any(end - start for end, start in zip(times[1::2], times[2::2], strict=False)):
        raise InputError("each interval must start where the last one ends")
    rest = iter(values[len(ends) :])
    found = [
        Piece(start, end, [next(rest) for _ in listed], is_formula)
        for start, end, (listed, is_formula) in zip(times[::2], times[1::2], drives, strict=True)
    ]
    drive = Drive(algebra, found, name)
    if time is not None and not any(_holds_time(c, name) for c in drive.coefficients(True)):
        raise InputError(f"the time {name} occurs in no formula; in a list it is a parameter")
    return drive


def divides_by_time(drive: Drive) -> bool:
    """Return whether a formula over a field of fractions has the time in a denominator."""
    if not isinstance(drive.algebra.base_ring(), _sage.FractionField_generic):
        return False
    return any(_holds_time(c.denominator(), drive.time) for c in drive.coefficients(True))


def _holds_time(c: Scalar, time: str) -> bool:
    return time in re.findall(r"\w+", repr(c))


def _without_symbol(ring: Ring, name: str) -> Ring:
    """Return a ring that is built like this one, less one of its symbols."""
    if name not in towers.symbols(ring) or len(towers.tower(ring)) == 1:
        return ring
    below = _without_symbol(towers.tower(ring)[1], name)
    if isinstance(ring, _sage.FractionField_generic):
        return below.fraction_field()
    others = [other for other in ring.variable_names() if other != name]
    return _sage.PolynomialRing(below, others) if others else below


def ring_of_result(drive: Drive) -> Ring:
    """Return the ring of a drive less the time, unless an end or a list has it as a parameter."""
    parameters = [end for piece in drive.pieces for end in piece[:2]]
    parameters += drive.coefficients(of_formulas=False)
    if any(_holds_time(c, drive.time) for c in parameters) or not any(
        _holds_time(c, drive.time) for c in drive.coefficients(of_formulas=True)
    ):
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
    if not _holds_time(c, time):
        return ring(in_ring(c, ring.base_ring()))
    if isinstance(c.parent(), _sage.FractionField_generic):
        if _holds_time(c.denominator(), time):
            raise time_functions.not_integrable(c, time)
        return _polynomial(c.numerator(), time, t) / in_ring(c.denominator(), ring.base_ring())
    if not _sage.is_polynomial_ring(c.parent()):
        raise InputError(f"the time {time} must be a variable of a polynomial ring, or a symbol")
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
    return Drive(drive.algebra.change_ring(ring), pieces, drive.time)
