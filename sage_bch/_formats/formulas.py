"""A series as one formula: plain text, LaTeX, or Mathematica with the head ``Cmt`` of the paper."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial

from .._errors import InputError
from .._kernel.numbers import digits
from .._parser import names
from .._parser.functions import FUNCTIONS
from .coefficients import Coefficient, Syntax, factor, fraction, is_sum, signed
from .document import Document, degree, spelled
from .reports import as_text

_LINE = 64  # about the characters that a line of typeset mathematics holds
# The dot stays before a number, and where it keeps Δ t from being one name or Γ(x) a function.
_NEEDLESS_DOT = re.compile(r"(?<!\\Delta)(?<!\\Gamma) \\cdot (?![0-9]|\\frac)")
_CONSTANTS = {"I": "I", "i": "I", "pi": "Pi", "e": "E"}
_FREE_NAME = re.compile("(?!sym$)[a-z][A-Za-z0-9]*|[A-Z][0-9]+|[ABFGHJLMP-Z]")  # in Mathematica
_SPECIAL = re.compile(r'sym\["([^"]*)"\]|\b(?:Pi|E)\b')  # the names that we write otherwise


def _plain_factor(c: Coefficient) -> str:
    if not isinstance(c, str):
        return fraction(c)
    return f"({c})" if is_sum(c) else c


def signed_terms(
    terms: Iterable[tuple[str, Coefficient]],
    scalar: Callable[[Coefficient], str] = _plain_factor,
    times: str = "*",
) -> Iterator[str]:
    """Yield each term as `` + c*text``. An empty text stands for 1."""
    for text, c in terms:
        negative, size = signed(c)
        if not text:
            term = scalar(size)
        elif size == 1:
            term = text
        else:
            term = scalar(size) + times + text
        yield (" - " if negative else " + ") + term


def opening(text: str) -> str:
    """Return the start of a sum, given its first term with a sign between spaces."""
    if not text:
        return "0"
    return text[3:] if text.startswith(" + ") else "-" + text[3:]


def text_terms(document: Document) -> Iterator[str]:
    """Yield the terms as `` + c*[X, Y]``."""
    terms = ((spelled(bracket, document.names), c) for bracket, c in document.terms)
    return signed_terms(terms)


def text(document: Document, most: int | None = None) -> str:
    """Return a series as Sage prints it, cut after ``most`` terms."""
    shown = document._replace(terms=document.terms[:most])
    hidden = len(document.terms) - len(shown.terms)
    start = opening("".join(text_terms(shown)))
    return f"{start} + ... ({hidden:,} more terms)" if hidden else start


def _latex_number(c: Fraction) -> str:
    p, q = digits(c.numerator), digits(c.denominator)
    return p if q == "1" else rf"\frac{{{p}}}{{{q}}}"


def _latex_call(function: str, argument: str) -> str:
    name = function.replace("_", r"\_")
    return rf"\operatorname{{{name}}}\left({argument}\right)"


def _latex_root(radicand: str, index: Fraction) -> str:
    return rf"\sqrt{{{radicand}}}" if index == 2 else rf"\sqrt[{index}]{{{radicand}}}"


def latex_syntax(known: Iterable[str] = ()) -> Syntax:
    """Return the syntax of LaTeX, in which the ``known`` names stay distinct."""
    known = list(known)
    symbols = dict(zip(known, names.in_latex(known), strict=True))

    def symbol(name: str) -> str:
        if name in symbols:
            return symbols[name]
        return "i" if name == "I" and "i" not in known else names.in_latex([name])[0]

    return Syntax(
        _latex_number,
        symbol,
        _latex_call,
        power="{}^{{{}}}",
        times=r" \cdot ",
        quotient=r"\frac{{{}}}{{{}}}",
        group=r"\left({}\right)",
        roots=_latex_root,
    )


def latex_factor(c: Coefficient, syntax: Syntax, known: Iterable[str]) -> str:
    """Return a coefficient in LaTeX, fit to stand before a bracket."""
    try:
        return _NEEDLESS_DOT.sub(" ", factor(c, syntax, known))
    except InputError:  # such as an element of QQbar, which is shown as Sage prints it
        return as_text(_plain_factor(c))


def latex(document: Document, most: int | None = None, suffix: str = "") -> str:
    """Return a series in LaTeX, in lines if it is long, and cut after ``most`` terms."""
    shown = document.terms[:most]
    known = document._replace(terms=shown).known_names()
    syntax = latex_syntax(known)
    letters = [syntax.name(name) for name in document.names]
    scalar = partial(latex_factor, syntax=syntax, known=known)
    terms = ((spelled(bracket, letters), c) for bracket, c in shown)
    widths = (
        3 * degree(bracket) + (len(c) if isinstance(c, str) else len(fraction(c)) // 2 + 3)
        for bracket, c in shown
    )
    lines = in_lines(signed_terms(terms, scalar, " "), _LINE, widths)
    if left := len(document.terms) - len(shown):
        lines.append(" + " + more_terms(left))
    lines[0] = opening(lines[0])
    lines[-1] += suffix
    return aligned(lines)


def more_terms(count: int) -> str:
    """Return the LaTeX that stands for terms that are not shown."""
    return rf"\cdots \quad \text{{({count:,} more terms)}}"


def in_lines(
    pieces: Iterable[str], room: int, widths: Iterable[int] | None = None, between: str = ""
) -> list[str]:
    """Return pieces of LaTeX joined into lines, of which there is at least one.

    A line takes pieces while their ``widths`` fit its ``room``. By default those are their lengths.
    """
    pieces = list(pieces)
    lines: list[list[str]] = [[]]
    left = room
    for piece, width in zip(pieces, widths or map(len, pieces), strict=False):
        if width > left and lines[-1]:
            lines.append([])
            left = room
        lines[-1].append(piece)
        left -= width
    return [between.join(line) for line in lines]


def aligned(lines: Sequence[str]) -> str:
    """Return lines of LaTeX as one formula."""
    if len(lines) == 1:
        return lines[0]
    return "\\begin{aligned}\n& " + " \\\\\n& ".join(map(str.strip, lines)) + "\n\\end{aligned}"


def in_mathematica(document: Document) -> str:
    """Return a series. A name that Mathematica reserves or cannot read becomes ``sym["name"]``."""
    known = document.known_names()

    def symbol(name: str) -> str:
        if name in _CONSTANTS and name not in known:
            return _CONSTANTS[name]
        if _FREE_NAME.fullmatch(name):
            return name
        return 'sym["' + "".join(c if c.isascii() else rf"\|{ord(c):06x}" for c in name) + '"]'

    syntax = Syntax(fraction, symbol, lambda f, x: f"{FUNCTIONS[f].mathematica}[{x}]")
    letters = [symbol(name) for name in document.names]
    terms = ((spelled(bracket, letters, opener="Cmt["), c) for bracket, c in document.terms)
    return opening("".join(signed_terms(terms, lambda c: factor(c, syntax, known), "*")))


def is_plain_mathematica(document: Document) -> bool:
    """Return whether a series is written without ``sym``, ``Pi`` and ``E``."""
    are_free = all(map(_FREE_NAME.fullmatch, document.known_names()))
    return are_free and not document.names_used() & {"pi", "e"}


def in_plain_names(text: str) -> str:
    """Return what :func:`in_mathematica` wrote, with the names that the parser knows."""

    def plain(special: re.Match[str]) -> str:
        if special[1] is None:
            return special[0].lower()
        return re.sub(r"\\\|0([01][0-9a-f]{4})", lambda code: chr(int(code[1], 16)), special[1])

    return _SPECIAL.sub(plain, text)
