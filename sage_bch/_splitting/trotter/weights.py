"""The bound for any operators: a weight for the norm of each right-nested commutator."""

from collections.abc import Iterable, Mapping
from functools import cache

from ... import _sage
from ..._algebra.presentation import presentation_of
from ..._errors import InputError
from ..._evaluation.numerical import upper_bound
from ..._kernel.brackets import Terms, Word, bracket, collect, increasing
from ..._runtime import memory
from ..._sage import QQ, Rational, Scalar
from . import defect
from .spellings import lightest, merged
from .unitary import Unitary


class Spellings:
    """An ``Arithmetic`` on exact sums of right-nested brackets. It knows only antisymmetry."""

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


def published(method: Unitary) -> tuple[defect.Series, defect.Weights]:
    """Return the Taylor coefficients and the remainder of the published bound, at its best cut."""
    exponents, letters = method.method.exponents, method.method.algebra.ngens()
    are_letters = all(sum(map(len, exponent)) == 1 for exponent in exponents)
    arithmetic = Majorants(letters) if are_letters else Spellings(letters)
    cut, remainder = defect.best_cut(exponents, method.order, arithmetic)
    if method.vanishing >= method.order:
        return {}, remainder
    return defect.one_sided(exponents, cut, method.order, Spellings(letters)).taylor, remainder


def _require_memory(method: Unitary, depth: int) -> None:
    letters, factors = method.method.algebra.ngens(), len(method.floats)
    longest = max((len(word) for exponent in method.floats for word in exponent), default=1)
    degree = method.order + depth + 1
    brackets = letters ** (degree - 1) * (letters - 1) // 2 * 2 ** (longest - 1)
    held = brackets * (2 + factors // letters)
    memory.require(memory.PYTHON_TERM * held, f"the bound with commutators of degree {degree}")


def formula_weights(method: Unitary, depth: int) -> dict[Word, Rational]:
    """Return the weights of the bound, each exact or a little too large."""
    exact = method.method
    if exact.ring is _sage.AA and method.order > 8:
        raise InputError("the number field of this method is too large to work in: use rounded()")
    _require_memory(method, depth)
    arithmetic = Spellings(exact.algebra.ngens())
    may_be_strang = method.order == 2 and len(exact.exponents) < 2 * arithmetic.letters
    if depth:
        taylor, remainder = defect.centred(exact.exponents, method.order + depth, arithmetic)
    elif may_be_strang and (sharp := defect.strang_bound(exact.exponents, arithmetic)):
        taylor, remainder = {0: method.inconsistency()}, sharp
    else:
        taylor, remainder = published(method)
    presentation = presentation_of(exact.algebra.change_ring(QQ))
    weights = merged(remainder, presentation)
    for power, x in taylor.items():
        if power >= method.vanishing:
            weights.update(arithmetic.weights(lightest(x, presentation), power + 1, power + 1))
    return weights
