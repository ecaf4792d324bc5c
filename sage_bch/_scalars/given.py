"""The numbers and symbols that users give as coefficients or weights, from any library."""

import re
import sys
from decimal import Decimal

from .. import _sage
from .._errors import InexactError, InputError
from .._formats.coefficients import symbol_words
from .._parser import functions
from .._runtime import limits
from .._sage import Scalar
from . import notation, rings


def _digits(number: object) -> str:
    """Return a float as text: with the digits that were typed, if Sage's preparser kept them."""
    text = str(getattr(number, "literal", number))
    if re.search(r"(?i)\b(nan|inf|infinity|oo|zoo)j?\b", text):
        raise InputError(f"{limits.shown(number)} is not a finite number")
    sympy = sys.modules.get("sympy")
    if sympy and isinstance(number, sympy.Expr) and number.has(sympy.E):
        text = re.sub(r"\bE\b", "exp(1)", text)
    if _is_symbolic(number):
        text = re.sub(r"(?<![\w.])e(?![\w^])", "exp(1)", text)
    for function in re.findall(r"(\w+)\(", text):
        if not functions.called(function):
            raise InputError(f"the function {function} is not supported")
    return re.sub(r"(?<=[0-9.])j\b", "*I", text)


def _is_symbolic(value: object) -> bool:
    return isinstance(value, _sage.Element) and _sage.is_symbolic(value.parent())


def plain_text(c: Scalar) -> str | None:
    """Return a symbolic expression as text, if that means the same in any ring that holds it.

    Such text, as 2^(1/3) or a + b, finds a far quicker ring than the symbolic one.
    """
    text = repr(c)
    words_are_plain = all(re.fullmatch("[a-z]{3,}|[a-z][0-9_]*", w) for w in symbol_words([text]))
    if words_are_plain and not re.search(r"\be\b", text) and notation.reads_back(c):
        return text
    return None


def scalar_or_text(number: object, floats: bool) -> Scalar | str:
    """Return a coefficient as a Sage element, or as text whose ring is still to be found.

    A float becomes its digits if ``floats`` are allowed. Sage's own symbols stay in their ring.
    """
    if isinstance(number, str):
        return str(number)
    if isinstance(number, Decimal):
        return _digits(number)
    try:
        value = rings.scalar(number)
    except InexactError:
        if floats and not getattr(number, "ndim", 0):
            return _digits(number)
        raise
    if value is None:
        raise InputError(f"{limits.shown(number)} is not a coefficient")
    if _is_symbolic(value) and not (_is_symbolic(number) and value.variables()):
        return plain_text(value) or value
    return value
