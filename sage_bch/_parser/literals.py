"""Numbers as they are typed, with the exponents of C, Fortran and Mathematica."""

import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from .._errors import InputError
from .._runtime import limits

_NUMBER = re.compile(
    # Printed tables set long decimals in groups of three or five digits.
    r"(?P<mantissa>[0-9]+\.(?:[0-9]{3}(?: |\\,|[\u2009\u202f]))+[0-9]{1,3}(?![0-9.])"
    r"|[0-9]+\.(?:[0-9]{5}(?: |\\,|[\u2009\u202f]))+[0-9]{1,5}(?![0-9.])"
    r"|[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
    r"(?:(?P<letter>[eEdD]|[qQ](?=[-+−]?0)|\*\^)(?P<sign>[-+−]?)(?P<exponent>[0-9]+))?"
    r"(?:_(?:[dqw]p|real64|real128|8|16)\b)?"  # a kind of Fortran's
)
_UNIT = re.compile(r"(?:j|im)\b")
_CAPITAL_FOLLOWS = re.compile(r"[\s*]*[A-Z\[]")


def integer(digits: str) -> int:
    """Return the value of an integer literal within the limit on digits."""
    if len(digits) > limits.DIGITS:
        raise InputError(f"a number may have at most {limits.DIGITS:,} digits")
    return int(digits) if len(digits) < 600 else int(Decimal(digits))


def _has_exponent(match: re.Match[str], is_declared: Callable[[str], bool]) -> tuple[bool, bool]:
    """Return whether the letter after a mantissa starts an exponent, and whether that is in doubt.

    So it does in 0.5D+00, 0.5d-1 and 1d-3, but not in 2d1 or 2D+3A. Where both readings make
    sense, an e starts an exponent and any other letter is a name.
    """
    mantissa, letter, sign, exponent = match.group("mantissa", "letter", "sign", "exponent")
    rest = match.string[match.end() : match.end() + 20]
    decimal_follows = bool(re.match(r"\.[0-9]", rest))
    if letter == "*^" or (sign and exponent[0] == "0" and not decimal_follows):
        return True, False
    name, starts_a_term = letter if sign else letter + exponent, rest[:1].isalpha()
    in_use = is_declared(name) or name in _names_like_exponents(match.string)
    if letter in "eE":
        if is_declared(name) or decimal_follows:
            return False, False
        return True, in_use or (letter == "E" and sign == "+" and starts_a_term)
    like_fortran = "." in mantissa or mantissa == "1" or exponent == "0"
    if not sign:
        return like_fortran and not in_use, False
    if decimal_follows or in_use + starts_a_term + (not like_fortran) >= 2:  # signs of a name
        return False, False
    if not in_use and letter == "d" and (like_fortran or _CAPITAL_FOLLOWS.match(rest)):
        return True, False
    is_exponent = not in_use and like_fortran and not starts_a_term
    return is_exponent, not is_exponent


@lru_cache(maxsize=4)
def _names_like_exponents(text: str) -> frozenset[str]:
    """Return the names such as D and d1 that stand in a text where no exponent can."""
    with_no_mantissa = r"(?<![\w.])[dDeEqQ][0-9]*(?![a-z_0-9]|\s*(?:\^|\*\*))"
    with_no_digits = r"(?<=[0-9])[dDeEqQ](?![-+−]?[0-9]|[a-z_^])"
    return frozenset(re.findall(f"{with_no_mantissa}|{with_no_digits}", text))


@lru_cache(maxsize=4)
def _is_a_program(text: str) -> bool:
    """Return whether a text has a number such as 1j or 0.5im, and never j by itself."""
    has_literal = re.search(r"(?:(?<![\w.])1|\.[0-9]*(?:e[-+]?[0-9]+)?)(?:j|im)\b", text)
    return bool(has_literal) and not re.search(r"(?<![\w.])(?:j|im)\b", text)


def imaginary_unit(text: str, end: int, is_declared: Callable[[str], bool]) -> str | None:
    """Return the j of Python or the im of Julia, if it makes the number before it imaginary."""
    unit = _UNIT.match(text, end)
    if unit and not is_declared(unit[0]) and _is_a_program(text):
        return unit[0]
    return None


def read_number(
    text: str, at: int, is_declared: Callable[[str], bool], note: Callable[..., None]
) -> tuple[Fraction | Decimal, int]:
    """Return the number that starts at ``at``, and its end. A decimal keeps its typed digits.

    A reading that is in doubt gets a ``note``.
    """
    match = _NUMBER.match(text, at)
    assert match
    mantissa, scale, end = match["mantissa"], "0", match.end()
    if "." in mantissa:
        mantissa = re.sub(r"[^0-9.]", "", mantissa)
    has_exponent, in_doubt = _has_exponent(match, is_declared) if match["letter"] else (0, 0)
    if in_doubt and not has_exponent:
        note("letter", limits.shown(match[0]), match["letter"])
    elif in_doubt or (mantissa != match["mantissa"] and text.startswith("^", end)):
        note("number", limits.shown(match[0]))
    if has_exponent:
        scale = match["sign"].replace("−", "-") + match["exponent"]
    else:
        if match["letter"]:
            end = match.end("mantissa")
        if mantissa.isdigit():
            return Fraction(integer(mantissa)), end
    if len(scale) > 8 or len(mantissa) + abs(int(scale)) > limits.DIGITS:
        raise InputError(f"a number may have at most {limits.DIGITS:,} digits")
    return Decimal(f"{mantissa}e{scale}"), end
