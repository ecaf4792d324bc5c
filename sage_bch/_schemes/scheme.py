"""The BCH series, or a step of U' = A(t) U, as a short sequence of commutators.

A ``Target`` names the series. The best ``Coefficients`` known for it are stored in ``tables``, as
``search`` found and ``proof`` verified them. A ``Scheme`` prints, runs and exports their plan.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from itertools import chain, repeat
from pathlib import Path
from random import Random
from typing import Any, NamedTuple, TypeAlias

from .. import _sage
from .._algebra.element import LieElement
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.presentation import presentation_of, rational_spelling_of
from .._algebra.substitution import operand_list
from .._errors import CheckError, InputError
from .._evaluation.binding import bind
from .._evaluation.operands import Bracket, Operand, Operands
from .._expansions.magnus import taylor_series
from .._expansions.series import bch
from .._formats import code, formulas, jsonformat
from .._formats.coefficients import Coefficient
from .._formats.reports import SHOWN, Typeset
from .._kernel.brackets import collect
from .._kernel.plan import Combination, Plan, plan
from .._runtime import limits
from .._runtime.progress import Bar
from .._sage import AA, QQ, Scalar
from .._scalars.rings import exact as exact_scalar

VERSION = 1
FORMATS = ("text", "latex", "python", "c")
PLACES = 60  # of a decimal
SIMPLE = 10**15  # the greatest denominator that is recognised in so many places
_SHOWN_DIGITS = 10
_TERMS_ON_A_LINE = 4
Named: TypeAlias = Mapping[str, Operand]
Entry: TypeAlias = Fraction | Decimal  # exact, or within 10^-PLACES of the exact coefficient


class Target(NamedTuple):
    """The BCH series up to a degree or, if there are ``nodes``, the Magnus series of one step.

    The drive is then the polynomial through its values at so many nodes. The generators A0, A1, ...
    are its Taylor coefficients at the midpoint, of the degrees 1, 2, ... By the symmetry in time,
    that series has only odd degrees.
    """

    degree: int
    nodes: int = 0

    @property
    def name(self) -> str:
        """Return the name of the format, and of the files, of its schemes."""
        return "magnus_scheme" if self.nodes else "scheme"

    def algebra(self) -> RightNestedLieAlgebra:
        """Return the algebra of the series."""
        if not self.nodes:
            return RightNestedLieAlgebra(QQ, "X,Y")
        names = [f"A{k}" for k in range(self.nodes)]
        return RightNestedLieAlgebra(QQ, names, degrees=range(1, self.nodes + 1))

    def series(self) -> LieElement:
        """Return the series."""
        return taylor_series(self.algebra(), self.degree) if self.nodes else bch(self.degree)


def magnus_target(order: object) -> Target:
    """Return the target of a Magnus integrator of the order that a user asked for."""
    degree = limits.whole_number(order, "the order", 2)
    if degree % 2:
        raise InputError(f"a Magnus scheme has an even order, such as {degree + 1}, not {degree}")
    return Target(degree, degree // 2)


class Coefficients(NamedTuple):
    """The two sides of each step and then the result, as coefficients of the values before them.

    The values are the generators, and the commutator of each step.
    """

    target: Target
    rows: Sequence[Sequence[Entry]]

    def is_exact(self) -> bool:
        """Return whether all the coefficients are fractions."""
        return all(isinstance(c, Fraction) for row in self.rows for c in row)

    def plan(self) -> Plan:
        """Return the steps, with each decimal as the fraction that it spells."""
        terms = ([(j, c) for j, c in enumerate(row) if c] for row in self.rows)
        return _plan_of([[(None if c == 1 else Fraction(c), j) for j, c in row] for row in terms])


def _plan_of(rows: Sequence[Combination]) -> Plan:
    """Return the plan with these sides of its steps, and last this result."""
    return Plan(list(zip(rows[:-1:2], rows[1::2], strict=True)), rows[-1])


def spelled(c: Entry) -> str:
    """Return a coefficient as text, in which a decimal has a point."""
    if isinstance(c, Fraction):
        return str(c)
    units, _, places = f"{c:f}".partition(".")
    return f"{units}.{places.rstrip('0') or 0}"


def as_json(table: Coefficients, notes: Mapping[str, Any]) -> str:
    """Return a table as JSON, with a row on each line."""
    kind, degree = f"sage_bch.{table.target.name}", table.target.degree
    head = {"format": kind, "version": VERSION, "degree": degree, **notes}
    rows = (json.dumps([spelled(c) for c in row]) for row in table.rows)
    return "".join(jsonformat.laid_out(head, "rows", rows))


def stored(target: Target) -> Coefficients | None:
    """Return the stored scheme of a target, if there is one."""
    path = Path(__file__).parent / "tables" / f"{target.name}_{target.degree}.json"
    if not path.exists():
        return None
    data = jsonformat.versioned(path.read_text(), f"sage_bch.{target.name}", VERSION)
    rows = [[Decimal(c) if "." in c else Fraction(c) for c in row] for row in data["rows"]]
    return Coefficients(target, rows)


def restore(prec: int, steps: Any, result: Combination, exact: bool, nodes: int = 0) -> "Scheme":
    """Return a pickled scheme. Pickles name this function, so it stays."""
    return (MagnusScheme if nodes else Scheme)(Target(prec, nodes), Plan(steps, result), exact)


def _written(c: Fraction | None, digits: int, exact: bool) -> Coefficient:
    """Return a coefficient as a fraction if it is ``exact`` or simple, and else as a decimal."""
    if c is None or exact or c.denominator < 10**6:
        return c or Fraction(1)
    return f"{Context(digits).divide(c.numerator, c.denominator):f}"


def _sum_of(terms: Combination, names: Sequence[str], digits: int, latex: bool, exact: bool) -> str:
    """Return a combination of some named values. In LaTeX, it may have several lines."""
    pairs = [(names[j], _written(c, digits, exact)) for c, j in terms]
    if not latex:
        return formulas.opening("".join(formulas.signed_terms(pairs)))
    number = formulas.latex_syntax().number
    pieces = formulas.signed_terms(pairs, lambda c: c if isinstance(c, str) else number(c), " ")
    of_decimals = _TERMS_ON_A_LINE if digits == _SHOWN_DIGITS else 1
    lines = formulas.in_lines(pieces, 2 * _TERMS_ON_A_LINE if exact else of_decimals, repeat(1))
    return formulas.opening("\n\\quad".join(lines))


def _require_characteristic_zero(operands: Sequence[Operand], what: str, instead: str) -> None:
    if any(x.base_ring().characteristic() for x in operands if isinstance(x, _sage.Element)):
        raise InputError(f"{what} has no value in finite characteristic: use {instead}")


class Scheme(Typeset):
    r"""A way to evaluate a series, as :func:`bch_scheme` and :func:`magnus_scheme` return it.

    Each step is the commutator of two combinations of the generators and the earlier steps.

    EXAMPLES::

        sage: scheme = bch_scheme(3); scheme
        C1 = [X, Y]
        C2 = [X - Y, C1]
        Z = X + Y + 1/2*C1 + 1/12*C2
        sage: isinstance(scheme, Scheme), isinstance(magnus_scheme(6), Scheme)
        (True, True)
    """

    def __init__(self, target: Target, steps: Plan, exact: bool) -> None:
        self._target, self._plan, self._exact = target, steps, exact

    def __reduce__(self) -> tuple[object, ...]:
        return restore, (self._target.degree, *self._plan, self._exact, self._target.nodes)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scheme) and (self.nodes, self._plan) == (other.nodes, other._plan)

    def __hash__(self) -> int:
        return hash(len(self._plan.steps))

    @property
    def nodes(self) -> tuple[Scalar, ...]:
        r"""The Gauss-Legendre points of `[0, 1]` at which a Magnus scheme samples, in ``AA``.

        EXAMPLES::

            sage: magnus_scheme(4).nodes, bch_scheme(4).nodes
            ((0.21132486540518...?, 0.78867513459481...?), ())
        """
        return ()

    def _names(self, latex: bool) -> list[str]:
        """Return the names of the generators, and then those of the steps."""
        steps = (f"C{k + 1}" for k in range(len(self._plan.steps)))
        names = [*self._target.algebra().variable_names(), *steps]
        return [f"{name[0]}_{{{name[1:]}}}" if latex and name[1:] else name for name in names]

    def _lines(self, digits: int, latex: bool) -> Iterator[str]:
        names, steps = self._names(latex), self._plan.steps

        def total(terms: Combination) -> str:
            return _sum_of(terms, names, digits, latex, self._exact)

        for name, (left, right) in zip(names[len(names) - len(steps) :], steps, strict=True):
            comma = ",\n\\quad " if latex and not self._exact and len(left + right) > 4 else ", "
            yield from f"{name} = [{total(left)}{comma}{total(right)}]".split("\n")
        yield from f"Z = {total(self._plan.result)}".split("\n")

    def __repr__(self) -> str:
        lines = list(self._lines(_SHOWN_DIGITS, latex=False))
        if not self._exact:
            lines.append(f"The decimals are shown to {_SHOWN_DIGITS} digits of {PLACES} places.")
        return "\n".join(lines)

    def _latex_(self, digits: int = _SHOWN_DIGITS, most: int | None = None) -> str:
        lines = list(self._lines(digits, latex=True))
        return formulas.aligned([*lines[:most], r"\vdots"] if most and lines[most:] else lines)

    def _typeset(self) -> str:
        return self._latex_(most=SHOWN)

    def commutator_count(self) -> int:
        r"""Return the number of commutators.

        EXAMPLES::

            sage: bch_scheme(6).commutator_count(), bch(6).commutator_count()
            (5, 11)
        """
        return len(self._plan.steps)

    def evaluate(
        self, *operands: Operand, bracket: Bracket | None = None, **named: Operand
    ) -> Operand:
        r"""Return the scheme at operands of any type that an element's ``evaluate`` takes.

        They come in order or by name: ``X`` and ``Y``, or for a Magnus scheme the values ``F1``,
        ``F2``, ... of `h A` at its nodes. A scheme in decimals is off by about `10^{-60}` even on
        exact operands, and so is a Magnus scheme on operands that are not Sage's. For an exact
        result there, evaluate the series.

        EXAMPLES::

            sage: A = matrix(QQ, [[0, 1, 0], [0, 0, 0], [0, 0, 0]])
            sage: B = matrix(QQ, [[0, 0, 0], [0, 0, 1], [0, 0, 0]])
            sage: bch_scheme(4).evaluate(X=A, Y=B)
            [  0   1 1/2]
            [  0   0   1]
            [  0   0   0]
        """
        values, steps = self._bound(operands, named)
        return Operands(values, len(values), bracket).run(steps)

    __call__ = evaluate

    def _bound(self, given: Sequence[Operand], named: Named) -> tuple[list[Operand], Plan]:
        """Return the operands in order, and the plan to run on them."""
        pair = operand_list(self._target.algebra(), given, named)
        if not self._exact:
            _require_characteristic_zero(pair, "a scheme in decimals", "bch")
        return pair, self._plan

    def expand(self, prec: int) -> LieElement:
        r"""Return the Lie polynomial that the scheme computes, up to degree ``prec``.

        A decimal counts as the fraction that it spells. A Magnus scheme is expanded in the Taylor
        coefficients ``A0``, ``A1``, ..., which have the degrees 1, 2, ...

        EXAMPLES::

            sage: bch_scheme(4).expand(4) == bch(4)
            True
            sage: error = bch_scheme(7).expand(7) - bch(7)
            sage: max(abs(c) for c in error.coefficients()) < 10^-50
            True
            sage: magnus_scheme(4).expand(4)
            A0 - 1/12*[A0, A1]
        """
        prec = limits.whole_number(prec, "the degree")
        algebra = self._target.algebra()

        def bracket(a: LieElement, b: LieElement) -> LieElement:
            degrees = range(1, min(prec, a.degree() + 1) if a else 0)
            pairs = ((a.homogeneous_component(n), b.truncate(prec - n + 1)) for n in degrees)
            return algebra.sum(algebra.bracket(*pair) for pair in pairs)

        with Bar("scheme"):
            value = Operands(algebra.gens(), algebra.ngens(), bracket).run(self._plan)
            return algebra(value).truncate(prec + 1)

    def export(self, format: str = "text") -> str:
        r"""Return all the digits, as ``'text'``, ``'latex'``, ``'python'`` or ``'c'``.

        The code has the same function ``series`` as that of an element.

        EXAMPLES::

            sage: print(bch_scheme(3).export('python'))
            def series(x1, x2, commutator, ratio=lambda p, q: p / q):
            ...
                return t
        """
        match limits.choice(format, "format of a scheme", FORMATS):
            case "text":
                return "\n".join(self._lines(2 * PLACES, latex=False))
            case "latex":
                return self._latex_(2 * PLACES)
        function = self._function()
        return "".join(function.python() if format == "python" else function.c())

    def _function(self) -> code.Function:
        return code.Function(self._plan, self._target.algebra().variable_names())


@cache
def _gauss(count: int) -> tuple[tuple[Scalar, ...], list[Combination]]:
    """Return the nodes, and each Taylor coefficient as a combination of the values there.

    If the roots of P are the nodes less 1/2, Lagrange's polynomial for the root r is
    P(x) / (x - r) / P'(r). Its coefficient of x^k is Q(r) / P'(r), where Q = P // x^(k + 1).
    """
    x = _sage.PolynomialRing(QQ, "x").gen()
    legendre = ((4 * x**2 - 1) ** count).derivative(count)
    roots = sorted(legendre.roots(AA, multiplicities=False))
    inverse = legendre.derivative().inverse_mod(legendre)
    weights = [legendre.shift(-k - 1) * inverse % legendre for k in range(count)]
    rows = [[(c, j) for j, r in enumerate(roots) if (c := w(r))] for w in weights]
    return tuple(r + QQ(1) / 2 for r in roots), rows


def _rounded(c: Scalar) -> Fraction:
    """Return an algebraic number as a simple fraction, or else as a decimal."""
    decimal = Fraction(int((c * 10**PLACES).round()), 10**PLACES)
    simple = decimal.limit_denominator(SIMPLE)
    return simple if abs(simple - decimal) * 10**PLACES < 1 else decimal


class MagnusScheme(Scheme):
    """A scheme on the Taylor coefficients of a drive, whose operands are its values at nodes."""

    @property
    def nodes(self) -> tuple[Scalar, ...]:
        return _gauss(self._target.nodes)[0]

    def _operand_names(self, latex: bool = False) -> list[str]:
        return [f"F_{{{k}}}" if latex else f"F{k}" for k in range(1, len(self.nodes) + 1)]

    def _shown_nodes(self, digits: int) -> list[str]:
        return [str(_written(_rounded(c), digits, exact=False)) for c in self.nodes]

    def _lines(self, digits: int, latex: bool) -> Iterator[str]:
        names = self._operand_names(latex)
        for name, c in zip(names, self._shown_nodes(digits), strict=True):
            yield rf"{name} = h A({c}\, h)" if latex else f"{name} = h*A({c}*h)"
        for name, row in zip(self._names(latex), _gauss(len(self.nodes))[1], strict=False):
            total = _sum_of([(_rounded(c), j) for c, j in row], names, digits, latex, exact=False)
            yield from f"{name} = {total}".split("\n")
        yield from super()._lines(digits, latex)

    @cached_property
    def _on_values(self) -> dict[str, Plan]:
        """The plan with each Taylor coefficient written out in the values, exact and rounded."""
        _, taylor = _gauss(len(self.nodes))
        values = taylor + [[(AA.one(), len(taylor) + k)] for k in range(len(self._plan.steps))]
        exact = [
            collect((i, weight * exact_scalar(c or 1)) for c, j in row for weight, i in values[j])
            for row in [*chain(*self._plan.steps), self._plan.result]
        ]
        return {
            "exact": _plan_of([[(c, i) for i, c in row.items()] for row in exact]),
            "rounded": _plan_of([[(_rounded(c), i) for i, c in row.items()] for row in exact]),
        }

    def _bound(self, given: Sequence[Operand], named: Named) -> tuple[list[Operand], Plan]:
        values = bind(self._operand_names(), given, named, noun="values")
        _require_characteristic_zero(values, "a Magnus scheme", "magnus_taylor")
        are_sages = any(isinstance(x, _sage.Element) for x in values)
        return values, self._on_values["exact" if are_sages else "rounded"]

    def _function(self) -> code.Function:
        note = f"Fk is h A(ck h), for the nodes c = {', '.join(self._shown_nodes(20))}"
        return code.Function(self._on_values["rounded"], self._operand_names(), note=note)


def checked(found: Coefficients) -> Scheme:
    """Return the scheme of a table, once it agrees with the series at some matrices.

    A generator of degree d has random entries on the d-th diagonal, so each degree of the series
    has a diagonal to itself.
    """
    target, size, random = found.target, found.target.degree + 1, Random(0)
    degrees = presentation_of(target.algebra()).letter_degrees
    entries = [{(i - d, i): random.randint(1, 9) for i in range(d, size)} for d in degrees]
    matrices = [_sage.matrix(QQ, size, size, diagonal) for diagonal in entries]
    value = Operands(matrices, len(matrices), None).run(found.plan())
    error = target.series().evaluate(*matrices) - value
    if max(map(abs, error.list())) * 10 ** (PLACES - 20) > (0 if found.is_exact() else 1):
        raise CheckError(f"the scheme of degree {target.degree} does not give the series")
    return restore(target.degree, *found.plan(), found.is_exact(), target.nodes)


@lru_cache(maxsize=16)
def best(target: Target) -> Scheme:
    """Return the stored scheme, or else the series itself."""
    if (found := stored(target)) is not None:
        return checked(found)
    steps = plan(rational_spelling_of(target.series()), target.algebra().ngens())
    return restore(target.degree, *steps, True, target.nodes)


def bch_scheme(prec: int) -> Scheme:
    r"""Return a way to evaluate `\log(e^X e^Y)` with few commutators, right up to degree ``prec``.

    A step may bracket two linear combinations, and the result may have terms above ``prec`` that
    the series has not. Degrees 3 to 10 have the best schemes found. Any other is the series itself,
    in the order in which its ``evaluate`` works.

    OUTPUT: a :class:`Scheme`

    EXAMPLES::

        sage: [bch_scheme(p).commutator_count() for p in range(3, 9)]
        [2, 3, 4, 5, 7, 9]
        sage: [bch(p).commutator_count() for p in range(3, 9)]
        [3, 3, 9, 11, 21, 26]
    """
    return best(Target(limits.whole_number(prec, "the degree")))


def magnus_scheme(order: int) -> Scheme:
    r"""Return a Magnus integrator of an even order for `U' = A(t) U`, with few commutators.

    Orders 4 to 10 have the best schemes found. Any other is the Magnus series itself.

    OUTPUT: a :class:`Scheme`, whose ``nodes`` are the ``order/2`` Gauss-Legendre points `c_k` of
    `[0, 1]`. At the operands `F_k = h A(t + c_k h)` its value is the logarithm of the step from
    `t` to `t + h`, up to `O(h^{order + 1})`.

    ALGORITHM:

    The scheme works in the Taylor coefficients at the midpoint, ``A0``, ``A1``, ..., of the
    polynomial through the `F_k`. See Blanes, Casas and Ros (2002).

    EXAMPLES::

        sage: magnus_scheme(4)
        F1 = h*A(0.2113248654*h)
        F2 = h*A(0.7886751346*h)
        A0 = 1/2*F1 + 1/2*F2
        A1 = -1.732050808*F1 + 1.732050808*F2
        C1 = [A0, A1]
        Z = A0 - 1/12*C1
        sage: [magnus_scheme(p).commutator_count() for p in (4, 6, 8, 10)]
        [1, 3, 6, 11]
    """
    return best(magnus_target(order))
