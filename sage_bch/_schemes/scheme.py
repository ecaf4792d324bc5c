"""The BCH series as a short sequence of commutators."""

from collections.abc import Iterator
from decimal import Context
from fractions import Fraction
from functools import cache
from random import Random

from .. import _sage
from .._algebra.element import LieElement
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.presentation import rational_spelling_of
from .._algebra.substitution import operand_list
from .._errors import CheckError, InputError
from .._evaluation.operands import Bracket, Operand, Operands
from .._expansions.series import bch
from .._formats import code, formulas
from .._formats.coefficients import Coefficient
from .._formats.reports import SHOWN, Typeset
from .._kernel.plan import Combination, Plan, plan
from .._runtime import limits
from .._runtime.progress import Bar
from . import table
from .table import PLACES, Table

FORMATS = ("text", "latex", "python", "c")
_NAMES = ("X", "Y")
_SHOWN_DIGITS = 10
_TERMS_ON_A_LINE = 4


def restore(
    prec: int, steps: list[tuple[Combination, Combination]], result: Combination, exact: bool
) -> "Scheme":
    """Return a pickled scheme. Pickles name this function, so it stays."""
    return Scheme(prec, Plan(steps, result), exact)


class Scheme(Typeset):
    r"""A way to evaluate `\log(e^X e^Y)` up to a degree, as :func:`bch_scheme` returns it.

    Each step is the commutator of two combinations of `X`, `Y` and the earlier steps.

    EXAMPLES::

        sage: bch_scheme(3)
        C1 = [X, Y]
        C2 = [X - Y, C1]
        Z = X + Y + 1/2*C1 + 1/12*C2
    """

    def __init__(self, prec: int, steps: Plan, exact: bool) -> None:
        self._prec, self._plan, self._exact = prec, steps, exact

    def __reduce__(self) -> tuple[object, ...]:
        return restore, (self._prec, *self._plan, self._exact)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scheme) and self._plan == other._plan

    def __hash__(self) -> int:
        return hash(len(self._plan.steps))

    def _coefficient(self, c: Fraction | None, digits: int) -> Coefficient:
        if c is None or self._exact or c.denominator < 10**6:
            return c or Fraction(1)
        return f"{Context(digits).divide(c.numerator, c.denominator):f}"

    def _lines(self, digits: int, latex: bool) -> Iterator[str]:
        label = "C_{{{}}}" if latex else "C{}"
        names = [*_NAMES, *(label.format(k + 1) for k in range(len(self._plan.steps)))]
        on_a_line = _TERMS_ON_A_LINE if digits == _SHOWN_DIGITS else 1

        def total(terms: Combination) -> str:
            pairs = [(names[j], self._coefficient(c, digits)) for c, j in terms]
            if not latex:
                return formulas.opening("".join(formulas.signed_terms(pairs)))
            number = formulas.latex_syntax().number
            pieces = formulas.signed_terms(
                pairs, lambda c: c if isinstance(c, str) else number(c), " "
            )
            width = 2 * _TERMS_ON_A_LINE if self._exact else on_a_line
            broken = (
                "\n\\quad" + piece if i and i % width == 0 else piece
                for i, piece in enumerate(pieces)
            )
            return formulas.opening("".join(broken))

        for name, (left, right) in zip(names[2:], self._plan.steps, strict=True):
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
        r"""Return the scheme at two operands, which are those that an element's ``evaluate`` takes.

        A scheme in decimals is off by about `10^{-60}` even on exact operands. For an exact
        result there, evaluate the series.

        EXAMPLES::

            sage: A = matrix(QQ, [[0, 1, 0], [0, 0, 0], [0, 0, 0]])
            sage: B = matrix(QQ, [[0, 0, 0], [0, 0, 1], [0, 0, 0]])
            sage: bch_scheme(4).evaluate(A, B)
            [  0   1 1/2]
            [  0   0   1]
            [  0   0   0]
        """
        pair = operand_list(RightNestedLieAlgebra(_sage.QQ, _NAMES), operands, named)
        rings = (x.base_ring() for x in pair if isinstance(x, _sage.Element))
        if not self._exact and any(ring.characteristic() for ring in rings):
            raise InputError(
                f"a scheme in decimals has no value in finite characteristic: use bch({self._prec})"
            )
        return Operands(pair, 2, bracket).run(self._plan)

    __call__ = evaluate

    def expand(self, prec: int) -> LieElement:
        r"""Return the Lie polynomial that the scheme computes, up to degree ``prec``.

        A decimal counts as the fraction that it spells.

        EXAMPLES::

            sage: bch_scheme(4).expand(4) == bch(4)
            True
            sage: error = bch_scheme(7).expand(7) - bch(7)
            sage: max(abs(c) for c in error.coefficients()) < 10^-50
            True
        """
        prec = limits.whole_number(prec, "the degree")
        algebra = RightNestedLieAlgebra(_sage.QQ, _NAMES)

        def bracket(a: LieElement, b: LieElement) -> LieElement:
            degrees = range(1, min(prec, a.degree() + 1) if a else 0)
            pairs = ((a.homogeneous_component(n), b.truncate(prec - n + 1)) for n in degrees)
            return algebra.sum(algebra.bracket(*pair) for pair in pairs)

        with Bar("scheme"):
            return algebra(self.evaluate(*algebra.gens(), bracket=bracket)).truncate(prec + 1)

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
        function = code.Function(self._plan, _NAMES)
        return "".join(function.python() if format == "python" else function.c())


def checked(found: Table) -> Scheme:
    """Return the scheme of a table, once it agrees with the series at a pair of matrices.

    They have random entries just above the diagonal, so each degree has a diagonal to itself.
    """
    scheme, size = Scheme(found.degree, found.plan(), found.is_exact()), found.degree + 1
    random = Random(0)
    pair = [
        _sage.matrix(
            _sage.QQ, size, size, {(i - 1, i): random.randint(1, 9) for i in range(1, size)}
        )
        for _ in range(2)
    ]
    error = bch(found.degree).evaluate(*pair) - scheme.evaluate(*pair)
    if max(map(abs, error.list())) * 10 ** (PLACES - 20) > (0 if found.is_exact() else 1):
        raise CheckError(f"the scheme of degree {found.degree} does not give the series")
    return scheme


@cache
def _stored(prec: int) -> Scheme | None:
    found = table.stored(prec)
    return None if found is None else checked(found)


def bch_scheme(prec: int) -> Scheme:
    r"""Return a way to evaluate `\log(e^X e^Y)` with few commutators, right up to degree ``prec``.

    A step may bracket two linear combinations, and the result may have terms above ``prec`` that
    the series has not. Degrees 3 to 10 have the best schemes found. Any other is the series itself,
    in the order in which its ``evaluate`` works.

    OUTPUT: a scheme, with the methods ``evaluate``, ``export``, ``commutator_count`` and ``expand``

    EXAMPLES::

        sage: [bch_scheme(p).commutator_count() for p in range(3, 9)]
        [2, 3, 4, 5, 7, 9]
        sage: [bch(p).commutator_count() for p in range(3, 9)]
        [3, 3, 9, 11, 21, 26]
    """
    prec = limits.whole_number(prec, "the degree")
    return _stored(prec) or Scheme(prec, plan(rational_spelling_of(bch(prec)), 2), exact=True)
