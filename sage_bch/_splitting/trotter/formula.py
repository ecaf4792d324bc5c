"""A bound as a formula, and its text, LaTeX and JSON."""

import json
from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction
from itertools import repeat, starmap
from math import inf, nextafter
from typing import TypeAlias

from ..._algebra.presentation import Key, Presentation
from ..._formats import formulas
from ..._formats.document import spelled
from ..._formats.reports import SHOWN, Typeset, as_text
from ..._kernel.brackets import Word, ordered
from ..._parser import names as naming
from ..._runtime import limits
from ..._runtime.progress import Bar
from ..._sage import Rational
from ..._scalars import rings
from ..method import Method
from .prepared import checked_depth, prepared
from .weights import formula_weights, growth_weights

FORMATS = ("text", "latex", "json")
VERSION = 2  # of the JSON. Version 1 has no growth, and is written where that suffices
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

    :meth:`ProductFormula.bound_formula` makes it. A commutator of degree `n` has the factor `h^n`,
    where `h \ge 0` is the length of the step. The bound is for unitary factors, unless the method
    has complex coefficients or a step such as ``-tau``. It then holds for any parts, and the sum
    is multiplied by the growth of the factors.

    EXAMPLES::

        sage: F = ProductFormula.lie_trotter('A,B').bound_formula(); F
        error of one step h <=
            1/2 h^2 ||[A, B]||
        sage: isinstance(F, BoundFormula), F.terms()
        (True, {('A', 'B'): 1/2})
        sage: ProductFormula('exp(-tau A) exp(-tau B)').bound_formula()
        error of one step h <=
            1/2 h^2 ||[A, B]||
        all times exp(1 h^1 ||A|| + 1 h^1 ||B||), for any parts
    """

    __module__ = "sage_bch"
    _growth: Sequence[tuple[Word, Weight]] = ()  # the terms of that exponent, if there is one

    def __init__(
        self,
        weights: Mapping[Word, Rational],
        presentation: Presentation,
        depth: int,
        growth: Mapping[Word, Rational] | None = None,
    ) -> None:
        self._terms = [(word, _weight(weight)) for word, weight in ordered(weights)]
        self._names, self._modulo = presentation.names, presentation.relation_texts()
        self._depth = depth
        if growth:
            self._growth = [(word, _weight(weight)) for word, weight in ordered(growth)]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BoundFormula) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(tuple(self._terms))

    def _key(self, word: Word) -> Key:
        return tuple(self._names[a] for a in word)

    def _assumption(self) -> str:
        return "for parts that satisfy the relations " + "; ".join(self._modulo)

    def _term_text(self, word: Word, weight: Weight) -> str:
        return f"{_text(weight)} h^{len(word)} ||{spelled(word, self._names)}||"

    def __repr__(self) -> str:
        terms = [self._term_text(*term) for term in self._terms]
        lines = ["error of one step h <=", "    " + "\n  + ".join(terms or ["0"])]
        if self._growth:
            exponent = " + ".join(self._term_text(*term) for term in self._growth)
            lines.append(f"all times exp({exponent}), for any parts")
        if self._modulo:
            lines.append(self._assumption())
        return "\n".join(lines)

    def _latex_(self, most: int | None = None) -> str:
        letters, shown = naming.in_latex(self._names), self._terms[:most]

        def term(word: Word, weight: Weight) -> str:
            return rf"{_latex(weight)} \, h^{{{len(word)}}} \, \| {spelled(word, letters)} \|"

        terms = list(starmap(term, shown))
        if hidden := len(self._terms) - len(shown):
            terms.append(formulas.more_terms(hidden))
        first, *rest = formulas.in_lines(terms or ["0"], 2, repeat(1), " + ")
        error = r"\| S(h) - e^{-ihH} \|"
        if self._growth:
            error = rf"e^{{-({' + '.join(starmap(term, self._growth))})}} \| S(h) - U(h) \|"
        lines = [rf"{error} \le {first}", *(r"\quad + " + line for line in rest)]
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
            "version": VERSION if self._growth else 1,
            "names": self._names,
            "modulo": self._modulo,
            "depth": self._depth,
            "terms": [[self._key(word), str(weight)] for word, weight in self._terms],
        }
        if self._growth:
            data["growth"] = [[self._key(word), str(weight)] for word, weight in self._growth]
        return json.dumps(data)


def formula_of(method: Method, depth: object) -> BoundFormula:
    """Return the formula of a method."""
    depth = checked_depth(depth)
    if method.step:
        method.step.warn_unless_plain("the h of this bound")
    with Bar("Trotter bound"):
        known = prepared(method, will_wait=True)
        weights = formula_weights(known, depth)
    return BoundFormula(weights, method.presentation, depth, growth_weights(known))
