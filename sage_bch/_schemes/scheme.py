"""A series as a short sequence of commutators."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Context
from fractions import Fraction
from functools import lru_cache
from itertools import repeat
from random import Random

from .. import _sage
from .._algebra.element import LieElement
from .._algebra.presentation import presentation_of, rational_spelling_of
from .._algebra.substitution import operand_list
from .._errors import CheckError, InputError
from .._evaluation.operands import Bracket, Operand, Operands
from .._formats import code, formulas
from .._formats.coefficients import Coefficient
from .._formats.reports import SHOWN, Typeset
from .._kernel.plan import Combination, Plan, plan
from .._runtime import limits
from .._runtime.progress import Bar
from .._sage import Scalar
from . import table
from .table import PLACES, Coefficients
from .targets import Target

FORMATS = ("text", "latex", "python", "c")
_SHOWN_DIGITS = 10
_TERMS_ON_A_LINE = 4


def restore(
    prec: int, steps: list[tuple[Combination, Combination]], result: Combination, exact: bool
) -> "Scheme":
    """Return a pickled scheme. Pickles name this function, so it stays."""
    return Scheme(Target(prec), Plan(steps, result), exact)


def written(c: Fraction | None, digits: int, exact: bool) -> Coefficient:
    """Return a coefficient as a fraction if it is ``exact`` or simple, and else as a decimal."""
    if c is None or exact or c.denominator < 10**6:
        return c or Fraction(1)
    return f"{Context(digits).divide(c.numerator, c.denominator):f}"


def sum_of(terms: Combination, names: Sequence[str], digits: int, latex: bool, exact: bool) -> str:
    """Return a combination of some named values. In LaTeX, it may have several lines."""
    pairs = [(names[j], written(c, digits, exact)) for c, j in terms]
    if not latex:
        return formulas.opening("".join(formulas.signed_terms(pairs)))
    number = formulas.latex_syntax().number
    pieces = formulas.signed_terms(pairs, lambda c: c if isinstance(c, str) else number(c), " ")
    of_decimals = _TERMS_ON_A_LINE if digits == _SHOWN_DIGITS else 1
    lines = formulas.in_lines(pieces, 2 * _TERMS_ON_A_LINE if exact else of_decimals, repeat(1))
    return formulas.opening("\n\\quad".join(lines))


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
        return restore, (self._target.degree, *self._plan, self._exact)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scheme) and (self.nodes, self._plan) == (other.nodes, other._plan)

    def __hash__(self) -> int:
        return hash(len(self._plan.steps))

    @property
    def nodes(self) -> tuple[Scalar, ...]:
        r"""The times of the operands of a Magnus scheme, as exact fractions of the step.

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
            return sum_of(terms, names, digits, latex, self._exact)

        for name, (left, right) in zip(names[len(names) - len(steps) :], steps, strict=True):
            comma = ",\n\\quad " if latex and not self._exact and len(left + right) > 4 else ", "
            yield from f"{name} = [{total(left)}{comma}{total(right)}]".split("\n")
        yield from f"Z = {total(self._plan.result)}".split("\n")

    def __repr__(self) -> str:
        lines = list(self._lines(_SHOWN_DIGITS, latex=False))
        if not self._exact:
            lines.append(f"The decimals are shown to {_SHOWN_DIGITS} digits of {PLACES} places.")
        return "\n".join(lines)

    def _latex_(self) -> str:
        return formulas.aligned(list(self._lines(_SHOWN_DIGITS, latex=True)))

    def _typeset(self) -> str:
        lines = list(self._lines(_SHOWN_DIGITS, latex=True))
        return formulas.aligned(lines if len(lines) <= SHOWN else [*lines[:SHOWN], r"\vdots"])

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
        return self._value(operands, named, bracket)

    __call__ = evaluate

    def _value(
        self, given: Sequence[Operand], named: Mapping[str, Operand], bracket: Bracket | None
    ) -> Operand:
        pair = operand_list(self._target.algebra(), given, named)
        rings = (x.base_ring() for x in pair if isinstance(x, _sage.Element))
        if not self._exact and any(ring.characteristic() for ring in rings):
            raise InputError(
                "a scheme in decimals has no value in finite characteristic: "
                f"use bch({self._target.degree})"
            )
        return Operands(pair, 2, bracket).run(self._plan)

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
                return formulas.aligned(list(self._lines(2 * PLACES, latex=True)))
        function = self._function()
        return "".join(function.python() if format == "python" else function.c())

    def _function(self) -> code.Function:
        return code.Function(self._plan, self._target.algebra().variable_names())


def checked(found: Coefficients) -> tuple[Plan, bool]:
    """Return a table's plan and whether it is exact, once it gives the series at some matrices.

    A generator of degree d has random entries on the d-th diagonal, so each degree of the series
    has a diagonal to itself.
    """
    target, size, random = found.target, found.target.degree + 1, Random(0)
    matrices = [
        _sage.matrix(
            _sage.QQ, size, size, {(i - d, i): random.randint(1, 9) for i in range(d, size)}
        )
        for d in presentation_of(target.algebra()).letter_degrees
    ]
    value = Operands(matrices, len(matrices), None).run(found.plan())
    error = target.series().evaluate(*matrices) - value
    if max(map(abs, error.list())) * 10 ** (PLACES - 20) > (0 if found.is_exact() else 1):
        raise CheckError(f"the scheme of degree {target.degree} does not give the series")
    return found.plan(), found.is_exact()


@lru_cache(maxsize=16)
def best_plan(target: Target) -> tuple[Plan, bool]:
    """Return the stored plan, or else that of the series itself, and whether it is exact."""
    if (found := table.stored(target)) is not None:
        return checked(found)
    return plan(rational_spelling_of(target.series()), target.algebra().ngens()), True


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
    target = Target(limits.whole_number(prec, "the degree"))
    return Scheme(target, *best_plan(target))
