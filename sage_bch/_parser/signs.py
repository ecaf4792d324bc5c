"""How plain text, Unicode, LaTeX and programs write operators, letters and subscripts.

A formula that is pasted from a paper may also have a left-hand side and a remainder.
"""

import re
import unicodedata
from collections.abc import Callable

from . import names

LAYOUT = (
    r"[\s\u200b\u2061\u2062\ufeff&$~]+|\\[\\,;:! ()\[\]]|\\(?:begin|end)\{[a-z*]+\}|\{\}"
    r"|\\(?:label|tag)\{[^{}]*\}|\\(?:left|right)\."
    r"|\\(?:left|right|[bB]igg?[lr]?|q?quad|(?:display|text)style|nonumber|notag)(?![A-Za-z])"
)
DOTS = r"\.\.\.+|\. \. \.|[…⋯]|···|\\(?:[cl]?dots[bc]?|cdot\\cdot\\cdot)(?![A-Za-z])"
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
_FONTS += "|" + "|".join(ACCENTS)
_MODULE = r"(?:(?:np|jnp|numpy|sp|scipy|linalg|sympy|mpmath|c?math|torch)\.)+(?=[a-z]{2})"
_LETTER = r"[^\W\d_⁰¹²³⁴⁵⁶⁷⁸⁹¼-¾⅐-⅞₀-₉]"
TOKEN = re.compile(
    rf"(?P<layout>{LAYOUT}|{_MODULE})|(?P<number>\.?[0-9])|(?P<dots>{DOTS})"
    r"|(?P<raised>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)|(?P<vulgar>[¼-¾⅐-⅞])"
    rf"|\\(?P<font>{_FONTS})(?![A-Za-z])\s*"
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
_MARGIN = 300  # characters at either end of a text that are looked at
_EQUALS = re.compile(r"[:=]?=|[≈≃≡≔]|\\(?:approx|simeq|equiv|coloneqq)(?![A-Za-z])")
_INNERMOST = re.compile(r"\([^(){}]*\)|\{[^(){}]*\}")
_ACCENTS = r"\\(?:math[a-z]+|(?:wide)?(?:hat|tilde)|bar|overline|operatorname|text)"
_STYLED = re.compile(_ACCENTS + r"\s*(?:\{(\\?\w+)\})?")
_LABEL = re.compile(r"(?!\\[dt]?frac|\\?sqrt)\\?[^\W\d_][^\W_]*(?:[_^](?:\0|\\?[^\W_]+)|['’])*\0?")
_REMAINDER = re.compile(r"[-+]\s*(?:\\math(?:cal|rm)\s*)?(?:\{O\}|[O𝒪])\s*(?:\\left|\\big)?\(")


def subscript_at(text: str, at: int) -> tuple[str, int]:
    """Return the subscript that starts here as it ends a name, and where it stops."""
    if not (match := _SUBSCRIPT.match(text, at)):
        return "", at
    subscript = re.sub(r"\\rm |\\[a-z]+\{|[\\{}_\s]", "", match[0]).replace(",", "_")
    subscript = names.in_ascii(subscript)
    return subscript if re.fullmatch("[0-9][0-9_]*", subscript) else "_" + subscript, match.end()


def in_plain_letters(text: str, known: tuple[str, ...]) -> str:
    """Return text with the italic and bold letters of a PDF file as plain ones."""
    if text.isascii() or _MATHEMATICAL.search("".join(known)):
        return text
    return _MATHEMATICAL.sub(lambda letter: unicodedata.normalize("NFKC", letter[0]), text)


def formula_start(text: str, is_declared: Callable[[str], bool]) -> int:
    """Return where the formula starts, after a label such as ``Z =`` or ``log(e^X e^Y) =``."""
    equals = _EQUALS.search(text, 0, _MARGIN)
    if not equals or re.sub(LAYOUT, "", text[equals.end() :][:_MARGIN]) == "0":
        return 0
    left = _STYLED.sub(lambda styled: styled[1] or "", text[: equals.start()])
    left = re.sub(LAYOUT, "", left)
    while _INNERMOST.search(left):
        left = _INNERMOST.sub("\0", left)
    if not _LABEL.fullmatch(left) or is_declared(left):
        return 0
    return equals.end()


def formula_end(text: str, is_declared: Callable[[str], bool]) -> int:
    """Return where the formula ends, before a remainder such as ``+ O(h^3)`` and a full stop."""
    offset = max(len(text) - _MARGIN, 0)
    tail = re.sub(LAYOUT, lambda layout: " " * len(layout[0]), text[offset:]).rstrip()
    if re.search(r"[,;]\Z|(?<![.0-9])(?<!\. )\.\Z", tail):
        tail = tail[:-1].rstrip()
    elif not tail.endswith(")"):
        return len(text)
    is_a_name = is_declared("O") or re.search(r"(?<![\w{])O(?!\w|\s*[(\\])", text)
    for remainder in () if is_a_name else _REMAINDER.finditer(tail):
        inside = tail[remainder.end() : -1]
        while _INNERMOST.search(inside):
            inside = _INNERMOST.sub("", inside)
        if tail.endswith(")") and not re.search(r"[()]", inside):
            return offset + remainder.start()
    return offset + len(tail)
