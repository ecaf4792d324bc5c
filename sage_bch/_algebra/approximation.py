"""Coefficients as decimals, to be looked at. Nothing is computed from them."""

from collections.abc import Callable
from functools import partial
from itertools import repeat
from typing import TYPE_CHECKING, Any

from .. import _sage
from .._formats import formulas
from .._formats.document import spelled
from .._formats.reports import SHOWN, Typeset
from .._parser import names as naming
from .._runtime import limits
from .._sage import Scalar
from .._scalars import expressions, floats, towers
from . import refusals
from .presentation import Key, presentation_of, spelling_of


def rounding(prec: Any, digits: Any) -> Callable[[Scalar], Scalar]:
    """Return the function that rounds coefficients to a precision in bits, or in digits."""
    if digits is not None:
        digits = limits.whole_number(digits, "digits", 1, limits.DIGITS)
        prec = _sage.QQ.one().n(digits=digits).prec()
    bits = limits.whole_number(53 if prec is None else prec, "the precision", 2, 4 * limits.DIGITS)
    return partial(round_coefficient, bits)


def round_coefficient(bits: int, c: Scalar) -> Scalar:
    """Round every number in a coefficient, and keep its symbols. Pickles name this function."""
    rounded, ring = partial(round_coefficient, bits), c.parent()
    if towers.is_fraction_field(ring):
        if c.denominator() == 1:
            return rounded(c.numerator())
        return rounded(c.numerator()) / rounded(c.denominator())
    if _sage.is_polynomial_ring(ring):
        terms = {exponents: rounded(x) for exponents, x in c.dict().items()}
        numbers = _sage.Sequence([rounded(_sage.QQ.one()), *terms.values()]).universe()
        return ring.change_ring(numbers)(terms)
    if _sage.is_symbolic(ring) and c.variables():
        is_open = expressions.operation(c) in ("add", "mul")  # powers and functions stay exact
        return c.operator()(*map(rounded, c.operands())) if is_open else c
    z = floats.approximation(c, bits)
    return z if z.imag() else z.real()


class Approximation(Typeset):
    """A Lie polynomial whose coefficients show as decimals."""

    if not TYPE_CHECKING:  # or any misspelt attribute would pass
        __getattr__ = refusals.answering(refusals.DECIMAL_GUESSES)

    def __init__(self, exact: Any, rounded: Callable[[Scalar], Scalar]) -> None:
        self._exact, self._rounded = exact, rounded
        self._presentation = presentation_of(exact.parent())
        spelling = self._presentation.ordered(spelling_of(exact))
        self._terms = [(word, rounded(c)) for word, c in spelling]

    def __reduce__(self) -> tuple[Any, ...]:
        return Approximation, (self._exact, self._rounded)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Approximation):
            return False
        same_precision = self._rounded(_sage.QQ(0)).prec() == other._rounded(_sage.QQ(0)).prec()
        return same_precision and self.terms() == other.terms()

    def __hash__(self) -> int:
        return hash(frozenset(self.terms()))

    def terms(self) -> dict[Key, Scalar]:
        """Return the spelling."""
        return {self._presentation.key(word): c for word, c in self._terms}

    def coefficients(self) -> list[Scalar]:
        """Return the coefficients in the basis."""
        return [self._rounded(c) for c in self._exact.coefficients()]

    def __getitem__(self, bracket: Any) -> Scalar:
        return self._rounded(self._exact[bracket])

    def _text(self, most: int | None = None) -> str:
        terms = [(word, repr(c)) for word, c in self._terms]
        return formulas.text(self._presentation.document(terms), most)

    def __repr__(self) -> str:
        return self._text()

    def _latex_(self, most: int | None = None) -> str:
        letters = naming.in_latex(self._presentation.names)
        terms = []
        for word, c in self._terms[:most]:
            number = c._latex_()
            if " + " in number or " - " in number:
                number = rf"\left({number}\right)"
            sign = " - " if number.startswith("-") else " + "
            terms.append(f"{sign}{number.removeprefix('-')} {spelled(word, letters)}")
        if len(terms) < len(self._terms):
            terms.append(r" + \cdots")
        first, *others = formulas.in_lines(terms, 2, repeat(1))
        return formulas.aligned([formulas.opening(first), *others])

    def _typeset(self) -> str:
        return self._latex_(SHOWN)

    def _brief(self) -> str:
        return self._text(SHOWN)
