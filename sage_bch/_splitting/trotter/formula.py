"""A bound as a formula, and its text, LaTeX and JSON."""

import json
from collections.abc import Mapping
from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction
from math import inf, nextafter
from typing import TypeAlias

from ..._algebra.presentation import Key, Presentation
from ..._formats import formulas
from ..._formats.document import spelled
from ..._formats.reports import SHOWN, Typeset, as_text
from ..._kernel.brackets import Word, ordered
from ..._parser import names as naming
from ..._runtime import limits
from ..._sage import Rational
from ..._scalars import rings

FORMATS = ("text", "latex", "json")
VERSION = 1  # of the JSON
Weight: TypeAlias = Fraction | Decimal
_DENOMINATOR = 10**9  # of the longest fraction that is shown as such
_STORED = Context(15, ROUND_CEILING)
_PRINTED = Context(6, ROUND_CEILING)


def _weight(exact: Rational) -> Weight:
    p, q = int(exact.numerator()), int(exact.denominator())
    return Fraction(p, q) if q <= _DENOMINATOR else _STORED.divide(Decimal(p), Decimal(q))


def _number(weight: Weight) -> Rational | float:
    if isinstance(weight, Fraction):
        return rings.rational(weight)
    nearest = float(weight)
    return nearest if Decimal.from_float(nearest) >= weight else nextafter(nearest, inf)


def _text(weight: Weight) -> str:
    return str(weight) if isinstance(weight, Fraction) else f"{_PRINTED.plus(weight):g}"


def _latex(weight: Weight) -> str:
    text = _text(weight)
    if "/" in text:
        return r"\frac{{{}}}{{{}}}".format(*text.split("/"))
    digits, _, exponent = text.partition("e")
    return rf"{digits} \cdot 10^{{{int(exponent)}}}" if exponent else digits


class BoundFormula(Typeset):
    r"""A bound on the error of one step, as a weighted sum of the norms of commutators.

    A commutator of degree `n` has the factor `h^n`. See :meth:`ProductFormula.bound_formula`.
    """

    def __init__(
        self, weights: Mapping[Word, Rational], presentation: Presentation, depth: int
    ) -> None:
        self._terms = [(word, _weight(weight)) for word, weight in ordered(weights)]
        self._names, self._modulo = presentation.names, presentation.relation_texts()
        self._depth = depth

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BoundFormula) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(tuple(self._terms))

    def _key(self, word: Word) -> Key:
        return tuple(self._names[a] for a in word)

    def _assumption(self) -> str:
        return "for parts that satisfy the relations " + "; ".join(self._modulo)

    def __repr__(self) -> str:
        terms = [
            f"{_text(weight)} h^{len(word)} ||{spelled(word, self._names)}||"
            for word, weight in self._terms
        ]
        lines = ["error of one step h <=", "    " + "\n  + ".join(terms or ["0"])]
        if self._modulo:
            lines.append(self._assumption())
        return "\n".join(lines)

    def _latex_(self, most: int | None = None) -> str:
        letters, shown = naming.in_latex(self._names), self._terms[:most]
        terms = [
            rf"{_latex(weight)} \, h^{{{len(word)}}} \, \| {spelled(word, letters)} \|"
            for word, weight in shown
        ]
        if hidden := len(self._terms) - len(shown):
            terms.append(rf"\cdots \quad \text{{({hidden:,} more terms)}}")
        first, *rest = [" + ".join(terms[i : i + 2]) for i in range(0, len(terms), 2)] or ["0"]
        lines = [r"\| S(h) - e^{-ihH} \| \le " + first, *(r"\quad + " + line for line in rest)]
        if self._modulo:
            lines.append(as_text(self._assumption()))
        return formulas.aligned(lines)

    def _typeset(self) -> str:
        return self._latex_(SHOWN)

    def terms(self) -> dict[Key, Rational | float]:
        r"""Return the weight of each right-nested bracket, which is a tuple of names.

        A weight is an exact fraction, or a float that is rounded up.

        EXAMPLES::

            sage: ProductFormula.strang().bound_formula().terms()
            {('X', 'X', 'Y'): 1/24, ('Y', 'X', 'Y'): 1/12}
        """
        return {self._key(word): _number(weight) for word, weight in self._terms}

    def export(self, format: str = "text") -> str:
        r"""Return the bound as ``'text'``, ``'latex'`` or ``'json'``.

        EXAMPLES::

            sage: print(ProductFormula.lie_trotter().bound_formula().export('latex'))
            \| S(h) - e^{-ihH} \| \le \frac{1}{2} \, h^{2} \, \| [X, Y] \|
        """
        if limits.choice(format, "format", FORMATS) != "json":
            return repr(self) if format == "text" else self._latex_()
        data = {
            "format": "sage_bch.bound",
            "version": VERSION,
            "names": self._names,
            "modulo": self._modulo,
            "depth": self._depth,
            "terms": [[self._key(word), str(weight)] for word, weight in self._terms],
        }
        return json.dumps(data)
