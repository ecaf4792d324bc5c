"""How plain text, Unicode, LaTeX and programs write operators, letters and subscripts."""

import re
import unicodedata

from . import names, pasted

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
    rf"(?P<layout>{pasted.LAYOUT}|{_MODULE})|(?P<number>\.?[0-9])|(?P<dots>{pasted.DOTS})"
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
