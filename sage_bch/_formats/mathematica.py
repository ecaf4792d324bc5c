"""A series in the language of Mathematica, with the head ``Cmt`` of the paper's Appendix A."""

import re

from .._parser.functions import FUNCTIONS
from .coefficients import Syntax, factor, fraction, symbols_in
from .document import Document, spelled
from .formulas import opening, signed_terms

_CONSTANTS = {"I": "I", "i": "I", "pi": "Pi", "e": "E"}
_FREE_NAME = re.compile("(?!sym$)[a-z][A-Za-z0-9]*|[A-Z][0-9]+|[ABFGHJLMP-Z]")
_SPECIAL = re.compile(r'sym\["([^"]*)"\]|\b(?:Pi|E)\b')


def _known(document: Document) -> list[str]:
    return [*document.names, *document.symbols()]


def write(document: Document) -> str:
    """Return a series. A name that Mathematica reserves or cannot read becomes ``sym["name"]``."""
    known = _known(document)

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


def is_plain(document: Document) -> bool:
    """Return whether a series is written without ``sym``, ``Pi`` and ``E``."""
    known = _known(document)
    used = symbols_in((c for _, c in document.terms), known)
    return all(map(_FREE_NAME.fullmatch, known)) and not used & {"pi", "e"}


def in_plain_names(text: str) -> str:
    """Return what :func:`write` wrote, with the names that the parser knows."""

    def plain(special: re.Match[str]) -> str:
        if special[1] is None:
            return special[0].lower()
        return re.sub(r"\\\|0([01][0-9a-f]{4})", lambda code: chr(int(code[1], 16)), special[1])

    return _SPECIAL.sub(plain, text)
