"""Reads one coefficient of a file."""

import re
from collections.abc import Iterable
from fractions import Fraction

from .._errors import InputError
from .._parser.literals import integer
from .._parser.reader import Reader
from .._parser.roles import irrational_leaves
from .._parser.syntax import parse_scalar
from .coefficients import Coefficient, symbol_words

_FRACTION = re.compile(r"([-+]?[0-9]+)(?:/([0-9]+))?")


def ratio(p: str, q: str) -> Fraction:
    """Return the quotient of two integer literals."""
    if not (denominator := integer(q)):
        raise InputError("the denominator is zero")
    return Fraction(integer(p), denominator)


def coefficient(text: str, known: Iterable[str] = (), symbolic: bool = False) -> Coefficient:
    """Return a fraction, or else the text itself, which the parser has accepted.

    In the ``symbolic`` ring, every word is known.
    """
    if match := _FRACTION.fullmatch(text):
        return ratio(match[1], match[2] or "1")
    parsed = parse_scalar(text, symbol_words([text]) if symbolic else known)
    if any(irrational_leaves(parsed.root, ())):
        return text.strip()
    return Fraction(Reader(parsed, ()).scalar(parsed.root))
