"""The entries of a product that is given as a list: exponents, and pairs with a coefficient."""

from numbers import Integral
from typing import NamedTuple, TypeAlias

from .. import _sage
from .._errors import InputError
from .._parser import names as naming
from .._runtime import limits
from .._sage import Scalar
from .._scalars.notation import scalar_or_text
from .conversion import form_of
from .element import LieElement

Polynomial: TypeAlias = "LieElement | _sage.Element"  # ours, or of Sage's Lie or word algebras


class Factor(NamedTuple):
    """An exponent, times a ``coefficient`` if there is one. One of the other fields is set."""

    generator: str | None = None
    text: str | None = None
    element: "Polynomial | None" = None
    coefficient: "Scalar | str | None" = None


def is_polynomial(x: object) -> bool:
    """Return whether this is an element of ours, or of one of Sage's free algebras."""
    if isinstance(x, LieElement | _sage.FreeAlgebraElement):
        return True
    return bool(form_of(_sage.parent(x)))


def listed(given: object, expected: str) -> list[object]:
    """Return the items of any ordered iterable, or say what was ``expected``."""
    if not limits.is_list(given):
        raise InputError(f"{expected}, not {limits.shown(given)}")
    return limits.listed(given, "a product")


def _exponent(x: object) -> Factor:
    if isinstance(x, str):
        return Factor(text=str(x))
    if is_polynomial(x):
        return Factor(element=x)
    if isinstance(x, Integral) and not isinstance(x, bool) and not x:
        return Factor(text="0")
    raise InputError(f"an exponent must be a Lie polynomial, not {limits.shown(x)}")


def _pair(first: object, second: object, floats: bool) -> Factor:
    """Return a generator or a Lie polynomial with its coefficient, given in either order."""
    for fits in (is_polynomial, naming.is_name, lambda x: isinstance(x, str) and "[" in x):
        for x, number in (first, second), (second, first):
            if fits(x):
                factor = Factor(generator=str(x)) if naming.is_name(x) else _exponent(x)
                return factor._replace(coefficient=scalar_or_text(number, floats))
    raise InputError("a pair must hold the name of a generator and its coefficient")


def factors_of(given: object, floats: bool) -> list[Factor]:
    """Return the factors in a list. Their coefficients may be ``floats`` or not."""
    factors = []
    for entry in listed(given, "a product is text or a list of exponents"):
        if limits.is_list(entry) and len(pair := limits.listed(entry, "a pair")) == 2:
            factors.append(_pair(pair[0], pair[1], floats))
        else:
            factors.append(_exponent(entry))
    return factors
