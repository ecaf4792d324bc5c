"""The bound for any operators: a weight for the norm of each commutator, as text, LaTeX or JSON.

The sweeps of ``defect.py`` run on exact sums of brackets. The identities among those then shorten
and lower the sum of their norms.
"""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction
from functools import cache, partial
from itertools import repeat, starmap
from math import inf, nextafter
from typing import TypeAlias

from ... import _sage
from ..._algebra import blocks
from ..._algebra.presentation import Key, Presentation, presentation_of
from ..._errors import CheckError
from ..._evaluation.numerical import upper_bound
from ..._evaluation.spectral import library
from ..._formats import formulas
from ..._formats.document import spelled
from ..._formats.reports import SHOWN, Typeset, as_text
from ..._kernel.brackets import Terms, Word, bracket, collect, increasing, increasing_words, parted
from ..._kernel.coordinates import normal_form
from ..._kernel.grading import ordered
from ..._parser import names as naming
from ..._runtime import limits, memory
from ..._runtime.progress import Bar
from ..._sage import QQ, Rational, Scalar
from ..._scalars import floats, rings
from ..method import Method
from . import defect
from .prepared import Prepared, checked_depth, prepared


class Spellings:
    """An ``Arithmetic`` on exact sums of right-nested brackets. It knows only antisymmetry."""

    bracket_norm: Callable[[Terms, Terms], float] | None = None

    def __init__(self, letters: int) -> None:
        self.letters = letters
        self._upper_bound = cache(upper_bound)

    def size(self, c: Scalar) -> Rational:
        """Return |c| or a little more. The few irrational numbers come again and again."""
        return abs(c) if isinstance(c, Rational) else self._upper_bound(c)

    def combination(self, terms: Mapping[Word, Scalar]) -> Terms:
        return increasing(terms)

    def times(self, numerator: int, denominator: int, x: Terms) -> Terms:
        factor = QQ(numerator) / denominator
        return {word: factor * c for word, c in x.items()}

    def add(self, total: Terms, x: Terms) -> Terms:
        return collect([*total.items(), *x.items()])

    def bracket(self, a: Terms, b: Terms) -> Terms | None:
        return increasing(bracket(a, b)) or None

    def weights(self, x: Terms, degree: int, divisor: int) -> Iterable[tuple[Word, Rational]]:
        return [(word, self.size(c) / divisor) for word, c in x.items()]

    def reached(self, share: float) -> None:
        """The formula has no limit on its work: ``_require_memory`` refuses what is too large."""


class Majorants(Spellings):
    """The same with every sign dropped, as in the published bound. Exponents must be letters."""

    def bracket(self, a: Terms, b: Terms) -> Terms | None:
        ((outer, c),) = a.items()
        size = self.size(c)
        return {
            outer + word if word[1:] else tuple(sorted(outer + word)): size * self.size(x)
            for word, x in b.items()
            if word != outer
        } or None


def _coordinates(presentation: Presentation, word: Word) -> Terms:
    return presentation.reduced({w: QQ(c) for w, c in normal_form({word: 1}).items()})


def _merged(weights: Mapping[Word, Rational], presentation: Presentation) -> dict[Word, Rational]:
    """Return weights with each bracket that is a multiple of an earlier one counted as that one.

    The presentation is over QQ. Brackets that its relations make zero are left out.
    """
    first: dict[frozenset[tuple[Word, Rational]], tuple[Word, Rational]] = {}
    terms = []
    for word, weight in sorted(weights.items()):
        if len(word) < 4 and presentation.ideal is None:  # where no two are proportional
            terms.append((word, weight))
        elif value := _coordinates(presentation, word):
            factor = value[min(value)]
            direction = frozenset((w, c / factor) for w, c in value.items())
            earlier, its_factor = first.setdefault(direction, (word, factor))
            terms.append((earlier, weight * abs(factor / its_factor)))
    return collect(terms)


def _lightest_part(value: Terms, words: list[Word], presentation: Presentation) -> Terms:
    """Spell coordinates in some brackets, by linear programming.

    The solver works in floating point, and only chooses a basis among the brackets. The
    coefficients are then solved for exactly.
    """
    numpy, optimize = library("numpy"), library("scipy.optimize")
    rows = [_coordinates(presentation, word) for word in words]
    basis = sorted({w for row in rows for w in row})
    memory.require(200 * len(basis) * len(words), "the spelling of the exact terms")
    columns = blocks.as_matrix(rows, basis).transpose()
    numbers = [floats.approximation(value[w]) if w in value else QQ(0) for w in basis]
    target = [max(z.real(), z.imag(), key=abs) for z in numbers]
    largest = max(map(abs, target))
    entries = numpy.array(list(map(float, columns.list()))).reshape(columns.dimensions())
    found = optimize.linprog(
        numpy.ones(2 * len(words)),
        A_eq=numpy.hstack([entries, -entries]),
        b_eq=[float(c / largest) for c in target],
        method="highs-ds",
    )
    if not found.success:
        raise CheckError(f"the linear program for the exact terms failed: {found.message}")
    sizes = found.x.reshape(2, -1).sum(0)
    order = sorted(range(len(words)), key=lambda j: -sizes[j])
    identity = _sage.matrix(QQ, len(basis), len(basis), 1)
    reduced = _sage.echelon_form(columns.matrix_from_columns(order).augment(identity))
    return collect(
        (words[order[j]], reduced[i, len(words) + k] * value[w])
        for i, j in enumerate(reduced.pivots())
        for k, w in enumerate(basis)
        if w in value
    )


def _lightest(spelling: Terms, presentation: Presentation) -> Terms:
    """Return an equal spelling, whose absolute coefficients have the least sum."""
    ideal, coordinates = presentation.ideal, partial(_coordinates, presentation)
    value = collect(
        (w, k * c) for word, c in spelling.items() for w, k in coordinates(word).items()
    )
    by_part = parted(value, ideal.contents if ideal else lambda word: (tuple(sorted(word)),))
    result: Terms = {}
    for part, own in by_part.items():
        words = sorted(word for block in part for word in increasing_words(block))
        is_forced = ideal is None and len(words) == len(blocks.basis(part[0])) == 1
        result |= own if is_forced else _lightest_part(own, words, presentation)
    return result


def published(method: Prepared) -> tuple[defect.Series, defect.Weights]:
    """Return the Taylor coefficients and the remainder of the published bound, at its best cut."""
    exponents, letters = method.method.exponents, method.method.algebra.ngens()
    are_letters = all(sum(map(len, exponent)) == 1 for exponent in exponents)
    arithmetic = Majorants(letters) if are_letters else Spellings(letters)
    cut, remainder = defect.best_cut(exponents, method.order, arithmetic)
    if method.vanishing >= method.order:
        return {}, remainder
    return defect.one_sided(exponents, cut, method.order, Spellings(letters)).taylor, remainder


def _require_memory(method: Prepared, depth: int) -> None:
    letters, factors = method.method.algebra.ngens(), len(method.floats)
    longest = max((len(word) for exponent in method.floats for word in exponent), default=1)
    degree = method.order + depth + 1
    brackets = letters ** (degree - 1) * (letters - 1) // 2 * 2 ** (longest - 1)
    held = brackets * (2 + factors // letters)
    memory.require(memory.PYTHON_TERM * held, f"the bound with commutators of degree {degree}")


def formula_weights(method: Prepared, depth: int) -> dict[Word, Rational]:
    """Return the weights of the bound, each exact or a little too large."""
    exact = method.method
    exact.require_workable()
    _require_memory(method, depth)
    arithmetic = Spellings(exact.algebra.ngens())
    may_be_strang = method.order == 2 and len(exact.exponents) < 2 * arithmetic.letters
    if depth:
        taylor, remainder = defect.centred(exact.exponents, method.order + depth, arithmetic)
    elif may_be_strang and defect.is_strang(exact.exponents):
        taylor = {0: method.inconsistency()}
        remainder = collect(
            term
            for a, _, inner, divisor in defect.strang_terms(exact.exponents, arithmetic)
            for term in arithmetic.weights(arithmetic.bracket(a, inner) or {}, 3, divisor)
        )
    else:
        taylor, remainder = published(method)
    presentation = presentation_of(exact.algebra.change_ring(QQ))
    weights = _merged(remainder, presentation)
    for power, x in taylor.items():
        if power >= method.vanishing:
            weights.update(arithmetic.weights(_lightest(x, presentation), power + 1, power + 1))
    return weights


def growth_weights(method: Prepared) -> dict[Word, Rational]:
    """Return the weights in the exponent of the factors' growth: none if they are unitary."""
    exact = method.method
    if method.is_real() and (exact.step is None or exact.step.phase in (1, 1j, -1j)):
        return {}
    sizes = collect((word, upper_bound(c)) for e in exact.exponents for word, c in e.items())
    return sizes | {(a,): max(sizes.get((a,), 0), QQ(1)) for a in range(exact.algebra.ngens())}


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
