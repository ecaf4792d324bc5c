"""The bound for any operators: a weight for the norm of each right-nested commutator.

The sweeps of ``defect.py`` run on exact sums of brackets. The identities among those then shorten
and lower the sum of their norms.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial

from ... import _sage
from ..._algebra import blocks
from ..._algebra.presentation import Presentation, presentation_of
from ..._errors import CheckError
from ..._evaluation.numerical import upper_bound
from ..._evaluation.spectral import library
from ..._kernel.brackets import Terms, Word, bracket, collect, increasing, increasing_words
from ..._kernel.coordinates import normal_form
from ..._runtime import memory
from ..._sage import QQ, Rational, Scalar
from ..._scalars import floats
from . import defect
from .prepared import Prepared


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
    by_part: dict[tuple[Word, ...], Terms] = {}
    for word, c in value.items():
        part = (tuple(sorted(word)),) if ideal is None else ideal.contents(word)
        by_part.setdefault(part, {})[word] = c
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
