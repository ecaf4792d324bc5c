"""How plain text, Unicode, LaTeX and programs write numbers, operators, letters and subscripts.

A formula that is pasted from a paper may also have a left-hand side and a remainder.
"""

import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from .._errors import InputError
from .._runtime import limits
from . import names

IsDeclared: TypeAlias = Callable[[str], bool]  # whether a word is one of the given names
Note: TypeAlias = Callable[..., None]  # keeps a warning, as ``tokens.Notes.note`` does

_LAYOUT = (  # what means nothing
    r"[\s\u200b\u2061\u2062\ufeff&$~]+|\\[\\,;:! ()\[\]]|\\(?:begin|end)\{[a-z*]+\}|\{\}"
    r"|\\(?:label|tag)\{[^{}]*\}|\\(?:left|right)\."
    r"|\\(?:left|right|[bB]igg?[lr]?|q?quad|(?:display|text)style|nonumber|notag)(?![A-Za-z])"
)
_DOTS = r"\.\.\.+|\. \. \.|[…⋯]|···|\\(?:[cl]?dots[bc]?|cdot\\cdot\\cdot)(?![A-Za-z])"
_SPELLINGS = {
    "-": "− – ‐ ‑",
    "*": r". · ⋅ ∙ • × ∗ ∘ @ \cdot \times \circ",
    "/": "⁄ ∕ ÷",
    "^": "**",
    "=": r"== ≡ \equiv",
    "(": r"\{",
    ")": r"\}",
    "[": r"\lbrack",
    "]": r"\rbrack",
    "root": r"\sqrt √",
    "cbrt": "∛",
    "frac": r"\frac \tfrac \dfrac \nicefrac \sfrac",
}
OPERATORS = {sign: sign for sign in "+-*/^()[]{},="}
OPERATORS |= {spelling: kind for kind, row in _SPELLINGS.items() for spelling in row.split()}
LETTERS = {word: word for word in names.GREEK_WORDS}  # by their commands in LaTeX
LETTERS |= {"e": "e", "imath": "i", "ell": "ell"}
ACCENTS = {"hat": "hat", "widehat": "hat", "tilde": "tilde", "widetilde": "tilde", "bar": "bar"}
RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
SMALL_GREEK = "|".join(sorted(filter(str.islower, names.GREEK_WORDS)))

_FONTS = "math(?:rm|it|bf|sf|cal|scr|frak)|boldsymbol|bm|operatorname|text(?:rm|it|bf)?"
_MODULE = r"(?:(?:np|jnp|numpy|sp|scipy|linalg|sympy|mpmath|c?math|torch)\.)+(?=[a-z]{2})"
_LETTER = r"[^\W\d_⁰¹²³⁴⁵⁶⁷⁸⁹¼-¾⅐-⅞₀-₉]"
TOKEN = re.compile(
    rf"(?P<layout>{_LAYOUT}|{_MODULE})|(?P<number>\.?[0-9])|(?P<dots>{_DOTS})"
    r"|(?P<raised>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)|(?P<vulgar>[¼-¾⅐-⅞])"
    rf"|\\(?P<font>{_FONTS}|{'|'.join(ACCENTS)})(?![A-Za-z])\s*"
    rf"(?:\{{\s*(?P<styled>(?:\w|\\_)+|\\(?:{SMALL_GREEK}))\s*\}}"
    rf"|(?P<bare>[A-Za-z]|\\(?:{SMALL_GREEK})))"
    rf"|(?P<command>\\(?:[A-Za-z]+|[{{}}]))|(?P<word>{_LETTER}(?:{_LETTER}|[0-9₀-₉]|_(?![{{\\]))*)"
    r"|(?P<other>\*\*|==|.)",
    re.DOTALL,
)
_SUBSCRIPT = re.compile(
    r"_\{\s*(?:\\(?:mathrm|text|mathit)\{\w+\}|\\rm \w+|\\?\w+(?:, ?\w+)*)\s*\}"
    rf"|_(?:[0-9]+|[A-Za-z]|\\(?:{SMALL_GREEK})\b)|[₀-₉]+"
)
_MATHEMATICAL = re.compile("[ℎⅇⅈ\U0001d400-\U0001d7ff]")
_NEXT_TIME = re.compile(  # a whole argument such as t_{n+1/2}
    r"(?<=\()\s*t_\{\s*([ijkmn])\s*([-+](?:[^{}]|\{\w+\})+)\}(?=\s*(?:\\right)?\))"
)
_STEP = re.compile(r"(?<![a-hj-z\\_])(?:h|dt|\\?tau|τ|(?:Δ|\\Delta) ?t)(?![a-z0-9_])")
_MARGIN = 300  # characters at either end of a text that are looked at
_EQUALS = re.compile(r"[:=]?=|[≈≃≡≔]|\\(?:approx|simeq|equiv|coloneqq)(?![A-Za-z])")
_INNERMOST = re.compile(r"\([^(){}]*\)|\{[^(){}]*\}")
_STYLED = re.compile(  # a font or an accent, with its letter
    r"\\(?:math[a-z]+|(?:wide)?(?:hat|tilde)|bar|overline|operatorname|text)\s*(?:\{(\\?\w+)\})?"
)
# A name with any subscripts, superscripts, primes and one argument, after ``_flattened``.
_LABEL = re.compile(r"(?!\\[dt]?frac|\\?sqrt)\\?[^\W\d_][^\W_]*(?:[_^](?:\0|\\?[^\W_]+)|['’])*\0?")
_REMAINDER = re.compile(r"[-+]\s*(?:\\math(?:cal|rm)\s*)?(?:\{O\}|[O𝒪])\s*(?:\\left|\\big)?\(")


def subscript_at(text: str, at: int) -> tuple[str, int]:
    """Return the subscript that starts here as it ends a name, and where it stops."""
    if not (match := _SUBSCRIPT.match(text, at)):
        return "", at
    subscript = re.sub(r"\\rm |\\[a-z]+\{|[\\{}_\s]", "", match[0]).replace(",", "_")
    subscript = names.in_ascii(subscript)
    return subscript if re.fullmatch("[0-9][0-9_]*", subscript) else "_" + subscript, match.end()


def normalized(text: str, known: tuple[str, ...]) -> str:
    """Return text with the letters of a PDF file as plain ones, and t_{n+1} as t_n + h."""
    if "t_{" in text and len(steps := set(_STEP.findall(text))) == 1:
        step = steps.pop()
        text = _NEXT_TIME.sub(lambda time: f"t_{time[1]} + ({time[2]})*{step}", text)
    if text.isascii() or _MATHEMATICAL.search("".join(known)):
        return text
    return _MATHEMATICAL.sub(lambda letter: unicodedata.normalize("NFKC", letter[0]), text)


def _flattened(text: str) -> str:
    """Return text with a null character for each group in parentheses or braces."""
    while _INNERMOST.search(text):
        text = _INNERMOST.sub("\0", text)
    return text


def formula_start(text: str, is_declared: IsDeclared) -> int:
    """Return where the formula starts, after a label such as ``Z =`` or ``log(e^X e^Y) =``."""
    equals = _EQUALS.search(text, 0, _MARGIN)
    if not equals or re.sub(_LAYOUT, "", text[equals.end() :][:_MARGIN]) == "0":
        return 0
    left = _STYLED.sub(lambda styled: styled[1] or "", text[: equals.start()])
    left = _flattened(re.sub(_LAYOUT, "", left))
    return equals.end() if _LABEL.fullmatch(left) and not is_declared(left) else 0


def formula_end(text: str, is_declared: IsDeclared) -> int:
    """Return where the formula ends, before a remainder such as ``+ O(h^3)`` and a full stop."""
    offset = max(len(text) - _MARGIN, 0)
    tail = re.sub(_LAYOUT, lambda layout: " " * len(layout[0]), text[offset:]).rstrip()
    if re.search(r"[,;]\Z|(?<![.0-9])(?<!\. )\.\Z", tail):
        tail = tail[:-1].rstrip()
    elif not tail.endswith(")"):
        return len(text)
    is_a_name = is_declared("O") or re.search(r"(?<![\w{])O(?!\w|\s*[(\\])", text)
    for remainder in () if is_a_name else _REMAINDER.finditer(tail):
        if _flattened(tail[remainder.end() - 1 :]) == "\0":  # its parenthesis closes last
            return offset + remainder.start()
    return offset + len(tail)


_NUMBER = re.compile(
    # Printed tables set long decimals in groups of three or five digits.
    r"(?P<mantissa>[0-9]+\.(?:[0-9]{3}(?: |\\,|[\u2009\u202f]))+[0-9]{1,3}(?![0-9.])"
    r"|[0-9]+\.(?:[0-9]{5}(?: |\\,|[\u2009\u202f]))+[0-9]{1,5}(?![0-9.])"
    r"|[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
    r"(?:(?P<letter>[eEdD]|[qQ](?=[-+−]?0)|\*\^)(?P<sign>[-+−]?)(?P<exponent>[0-9]+))?"
    r"(?:_(?:[dqw]p|real64|real128|8|16)\b)?"  # a kind of Fortran's
)
UNIT = re.compile(r"(?:j|im)\b")  # the imaginary unit of Python and of Julia


def integer(digits: str) -> int:
    """Return the value of an integer literal within the limit on digits."""
    if len(digits) > limits.DIGITS:
        raise InputError(f"a number may have at most {limits.DIGITS:,} digits")
    return int(digits) if len(digits) < 600 else int(Decimal(digits))


def _has_exponent(match: re.Match[str], is_declared: IsDeclared, note: Note) -> bool:
    """Return whether the letter after a mantissa starts an exponent, and is no name.

    So it does in 0.5D+00, 0.5d-1 and 1d-3, but not in 2d1 or 2D+3A. Where both readings make
    sense, an e starts an exponent and any other letter is a name, with a ``note``.
    """
    mantissa, letter, sign, exponent = match.group("mantissa", "letter", "sign", "exponent")
    rest = match.string[match.end() : match.end() + 20]
    decimal_follows, name_follows = bool(re.match(r"\.[0-9]", rest)), rest[:1].isalpha()
    if letter == "*^" or (sign and exponent[0] == "0" and not decimal_follows):
        return True
    name = letter if sign else letter + exponent
    in_use = is_declared(name) or name in _names_like_exponents(match.string)
    if letter in "eE":
        if is_declared(name) or decimal_follows:
            return False
        if in_use or (letter + sign == "E+" and name_follows):
            note("number", limits.shown(match[0]))
        return True
    like_fortran = "." in mantissa or mantissa == "1" or exponent == "0"
    if not sign:
        return like_fortran and not in_use
    hints_of_a_name = [in_use, name_follows, not like_fortran].count(True)
    if decimal_follows or hints_of_a_name > 1:
        return False
    is_coefficient = letter == "d" and (like_fortran or re.match(r"[\s*]*[A-Z\[]", rest))
    if not hints_of_a_name or (is_coefficient and not in_use):  # as in 5d-1*A
        return True
    note("letter", limits.shown(match[0]), letter)
    return False


@lru_cache(maxsize=4)
def _names_like_exponents(text: str) -> frozenset[str]:
    """Return the names such as D and d1 that stand in a text where no exponent can."""
    with_no_mantissa = r"(?<![\w.])[dDeEqQ][0-9]*(?![a-z_0-9]|\s*(?:\^|\*\*))"
    with_no_digits = r"(?<=[0-9])[dDeEqQ](?![-+−]?[0-9]|[a-z_^])"
    return frozenset(re.findall(f"{with_no_mantissa}|{with_no_digits}", text))


@lru_cache(maxsize=4)
def is_a_program(text: str) -> bool:
    """Return whether a text has a number such as 1j or 0.5im, and never j by itself."""
    has_literal = re.search(r"(?:(?<![\w.])1|\.[0-9]*(?:e[-+]?[0-9]+)?)(?:j|im)\b", text)
    return bool(has_literal) and not re.search(r"(?<![\w.])(?:j|im)\b", text)


def read_number(
    text: str, at: int, is_declared: IsDeclared, note: Note
) -> tuple[Fraction | Decimal, int]:
    """Return the number that starts at ``at``, and its end. A decimal keeps its typed digits."""
    match = _NUMBER.match(text, at)
    assert match
    mantissa, scale, end = match["mantissa"], "0", match.end()
    if match["letter"] and _has_exponent(match, is_declared, note):
        scale = match["sign"].replace("−", "-") + match["exponent"]
    else:
        end = match.end("mantissa") if match["letter"] else end
        if mantissa.isdigit():
            return Fraction(integer(mantissa)), end
    mantissa = re.sub(r"[^0-9.]", "", mantissa)
    if mantissa != match["mantissa"] and text.startswith("^", match.end()):  # as in 0.125 2^2
        note("number", limits.shown(match[0]))
    if len(scale) > 8 or len(mantissa) + abs(int(scale)) > limits.DIGITS:
        raise InputError(f"a number may have at most {limits.DIGITS:,} digits")
    return Decimal(f"{mantissa}e{scale}"), end
