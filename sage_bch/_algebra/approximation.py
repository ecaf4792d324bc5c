"""Coefficients as decimals, to be looked at. Nothing is computed from them."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from .. import _sage
from .._errors import InputError
from .._formats import formulas
from .._formats.document import Document, spelled
from .._formats.reports import SHOWN, Typeset
from .._parser import names as naming
from .._runtime import limits
from .._sage import Scalar
from . import refusals
from .presentation import Key, presentation_of, spelling_of

_GUARD_BITS = 1000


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
    if isinstance(ring, _sage.FractionField_generic):
        if c.denominator() == 1:
            return rounded(c.numerator())
        return rounded(c.numerator()) / rounded(c.denominator())
    if _sage.is_polynomial_ring(ring):
        terms = {exponents: rounded(x) for exponents, x in c.dict().items()}
        numbers = _sage.Sequence([rounded(_sage.QQ.one()), *terms.values()]).universe()
        return ring.change_ring(numbers)(terms)
    if _sage.is_symbolic(ring) and c.variables():
        return _rounded_expression(c, rounded)
    return _decimal(c, bits)


def _decimal(c: Scalar, bits: int) -> Scalar:
    """Round a number. It is first enclosed far more closely, as its terms may cancel."""
    reals = _sage.RealField(bits)
    if c.parent() is _sage.QQ:
        return reals(c)
    intervals = _sage.ComplexIntervalField(bits + _GUARD_BITS)
    try:
        if _sage.is_symbolic(c.parent()):
            box = intervals(c.n(bits + _GUARD_BITS))
        else:
            box = _sage.QQbar(c).interval(intervals)
    except (TypeError, ValueError):
        raise InputError(f"{limits.shown(c)} has no numerical value") from None
    real, imaginary = (
        reals(0 if 0 in part else part.center()) for part in (box.real(), box.imag())
    )
    return _sage.ComplexField(bits)(real, imaginary) if imaginary else real


def _rounded_expression(c: Scalar, rounded: Callable[[Scalar], Scalar]) -> Scalar:
    """Round the constant factors of each term, and leave powers and functions as they are."""
    operation = c.operator()
    if getattr(operation, "__name__", "") in ("add_vararg", "mul_vararg"):
        return operation(*map(rounded, c.operands()))
    return c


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
        return isinstance(other, Approximation) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(repr(self))

    def terms(self) -> dict[Key, Scalar]:
        """Return the spelling."""
        return {self._presentation.key(word): c for word, c in self._terms}

    def coefficients(self) -> list[Scalar]:
        """Return the coefficients in the basis."""
        return [self._rounded(c) for c in self._exact.coefficients()]

    def __getitem__(self, bracket: Any) -> Scalar:
        return self._rounded(self._exact[bracket])

    def _document(self, most: int | None = None) -> Document:
        return self._presentation.document([(w, repr(c)) for w, c in self._terms[:most]])

    def __repr__(self) -> str:
        return formulas.text(self._document())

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
        first, *others = ["".join(terms[i : i + 2]) for i in range(0, len(terms), 2)] or [""]
        return formulas.aligned([formulas.opening(first), *others])

    def _typeset(self) -> str:
        return self._latex_(SHOWN)

    def _brief(self) -> str:
        text = formulas.text(self._document(SHOWN))
        return f"{text} + ..." if len(self._terms) > SHOWN else text
