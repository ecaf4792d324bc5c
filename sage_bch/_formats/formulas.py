"""A series as one formula: plain text, LaTeX or Mathematica."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction

from .._errors import InputError
from .._kernel.numbers import digits
from .._parser import names
from .._parser.roles import IMAGINARY
from .coefficients import Coefficient, Syntax, factor, fraction, is_sum, signed
from .document import Document, degree, spelled
from .reports import as_text

_LINE = 64  # about the characters that a line of typeset mathematics holds


def _plain_factor(c: Coefficient) -> str:
    return fraction(c) if not isinstance(c, str) else f"({c})" if is_sum(c) else c


def signed_terms(
    terms: Iterable[tuple[str, Coefficient]],
    scalar: Callable[[Coefficient], str] = _plain_factor,
    times: str = "*",
) -> Iterator[str]:
    """Yield each term as `` + c*text``. An empty text stands for 1."""
    for text, c in terms:
        negative, size = signed(c)
        term = text if size == 1 and text else scalar(size) + times * bool(text) + text
        yield (" - " if negative else " + ") + term


def opening(text: str) -> str:
    """Return the start of a sum, given its first term with a sign between spaces."""
    return text[3:] if text.startswith(" + ") else "-" + text[3:] if text else "0"


def text_terms(document: Document) -> Iterator[str]:
    """Yield the terms as `` + c*[X, Y]``."""
    terms = ((spelled(bracket, document.names), c) for bracket, c in document.terms)
    return signed_terms(terms)


def text(document: Document) -> str:
    """Return a series as Sage prints it."""
    return opening("".join(text_terms(document)))


def _latex_number(c: Fraction) -> str:
    p, q = digits(c.numerator), digits(c.denominator)
    return p if q == "1" else rf"\frac{{{p}}}{{{q}}}"


def latex_syntax(known: Iterable[str] = ()) -> Syntax:
    """Return the syntax of LaTeX, in which the ``known`` names stay distinct."""
    known = list(known)
    symbols = dict(zip(known, names.in_latex(known), strict=True))
    return Syntax(
        _latex_number,
        lambda name: (
            symbols.get(name)
            or ("i" if name == "I" and "i" not in known else names.in_latex([name])[0])
        ),
        lambda f, x: rf"\operatorname{{{f}}}\left({x}\right)",
        power="{}^{{{}}}",
        times=r" \cdot ",
        quotient=r"\frac{{{}}}{{{}}}",
        group=r"\left({}\right)",
        roots=lambda x, n: rf"\sqrt{f'[{n}]' * (n != 2)}{{{x}}}",
    )


def latex(document: Document, most: int | None = None, suffix: str = "") -> str:
    """Return a series in LaTeX, in lines if it is long, and cut after ``most`` terms."""
    known = [*document.names, *document.symbols()]
    syntax, shown = latex_syntax(known), document.terms[:most]
    letters = [syntax.name(name) for name in document.names]

    def scalar(c: Coefficient) -> str:
        try:
            return re.sub(r" \\cdot (?![0-9]|\\frac)", " ", factor(c, syntax, known))
        except InputError:  # such as an element of QQbar, which is shown as Sage prints it
            return as_text(_plain_factor(c))

    terms = ((spelled(bracket, letters), c) for bracket, c in shown)
    lines, room = [""], _LINE
    for (bracket, c), term in zip(shown, signed_terms(terms, scalar, " "), strict=True):
        width = 3 * degree(bracket) + (len(c) if isinstance(c, str) else len(fraction(c)) // 2 + 3)
        if width > room and lines[-1]:
            lines.append("")
            room = _LINE
        lines[-1] += term
        room -= width
    if left := len(document.terms) - len(shown):
        lines.append(rf" + \cdots \quad \text{{({left:,} more terms)}}")
    lines[0] = opening(lines[0])
    lines[-1] += suffix
    return aligned(lines)


def aligned(lines: Sequence[str]) -> str:
    """Return lines of LaTeX as one formula."""
    if len(lines) == 1:
        return lines[0]
    return "\\begin{aligned}\n& " + " \\\\\n& ".join(map(str.strip, lines)) + "\n\\end{aligned}"


def mathematica(document: Document) -> str:
    """Return a series with the head ``Cmt`` of the paper's Appendix A.

    A name that Mathematica reserves, or cannot read, is written as ``sym["name"]``.
    """
    known = [*document.names, *document.symbols()]

    def symbol(name: str) -> str:
        if name in (*IMAGINARY, "pi") and name not in known:
            return "Pi" if name == "pi" else "I"
        if re.fullmatch("[a-z][A-Za-z0-9]*|[A-Z][0-9]+|[ABFGHJLMP-Z]", name) and name != "sym":
            return name
        return 'sym["' + "".join(c if c.isascii() else rf"\|{ord(c):06x}" for c in name) + '"]'

    syntax = Syntax(fraction, symbol, lambda f, x: f"{f.title().replace('Arct', 'ArcT')}[{x}]")
    letters = [symbol(name) for name in document.names]
    terms = ((spelled(bracket, letters, opener="Cmt["), c) for bracket, c in document.terms)
    return opening("".join(signed_terms(terms, lambda c: factor(c, syntax, known), "*")))
