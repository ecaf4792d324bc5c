"""The comment that states the generators and ring of a series, where its text does not show them.

Without it, the generator of a number field would be read as a variable, and T*x with a scalar T
as a multiple of the generator T. Most series need none.
"""

import json
import re
from collections.abc import Iterable

from .._errors import InputError
from .._parser import names
from .._parser.roles import IMAGINARY, irrational_leaves
from .._parser.syntax import parse_scalar
from . import formulas, jsonformat
from .document import Document, is_gaussian, levels
from .format_names import TABLE

KIND, VERSION = "sage_bch.preamble", 1
# A comment of any format that holds our JSON, whose quotes a spreadsheet may have doubled.
_LINE = re.compile(r'(?m)^([ \t"]*)(?:#|%|\(\*) *(\{"+format"+: "+sage_bch\.preamble.*\})')


def _are_plain(words: Iterable[str]) -> bool:
    """Return whether the parser takes each word for that one name, without being told."""
    words = list(words)
    if len(set(map(names.key, words))) < len(words):
        return False
    try:
        return all(parse_scalar(word).root.value == word for word in words)
    except InputError:
        return False


def _texts(document: Document) -> set[str]:
    return {c for _, c in document.terms if isinstance(c, str)}


def _hides_constants(document: Document) -> bool:
    """Return whether pi or e of the symbolic ring would be read as the variable of a polynomial."""
    texts = _texts(document)
    if not any(re.search(r"\b(pi|e)\b", text) for text in texts):
        return False
    symbols = document.symbols()
    for text in texts:
        for leaf in irrational_leaves(parse_scalar(text, symbols).root, ()):
            inside = {node.value for node in leaf.walk() if node.kind == "name"}
            if leaf.kind == "call" or (leaf.kind == "power" and inside - {*IMAGINARY}):
                return False
    return True


def _ring_shows(document: Document) -> bool:
    """Return whether the least ring that holds the written coefficients gives them their values."""
    if document.is_rational():
        return True
    for level in levels(document.ring):
        if level["type"] == "number_field" and not is_gaussian(level):
            return False
        # Each radical must be written, as Sage cannot always compare across subfields.
        if not all(any(x in text for text in _texts(document)) for x in level.get("radicals", ())):
            return False
        if level["type"] == "symbolic" and _hides_constants(document):
            return False
    symbols = document.symbols()
    if {*symbols} & {*IMAGINARY} or {*IMAGINARY, *symbols} & {*document.names}:
        return False
    return _are_plain(symbols)


def _roles_show(document: Document) -> bool:
    """Return whether a formula tells its generators from its scalars."""
    if not _are_plain(document.names):
        return False
    if document.is_rational():
        return True
    generators_are_capital = all(name[0].isupper() for name in document.names)
    return generators_are_capital and not any(name[0].isupper() for name in document.symbols())


def is_needed(document: Document, format: str, in_file: bool) -> bool:
    """Return whether a series would read back as another one without a preamble."""
    is_formula = TABLE[format].kind == "formula"
    if is_formula and not in_file:
        return False
    if document.degrees or (document.modulo and in_file) or not _ring_shows(document):
        return True
    if format == "mathematica" and not formulas.is_plain_mathematica(document):
        return True
    spelled = document.known_names()
    if format == "latex" and spelled != list(map(names.key, spelled)):  # X_1 looks like X1
        return True
    return is_formula and not _roles_show(document)


def require_distinct_names(document: Document, bare: bool) -> None:
    """Refuse a formula in which a scalar would be read as a generator.

    ``bare`` text must also read back in an algebra over the symbolic ring, which declares no names.
    """
    words = {word for text in _texts(document) for word in re.findall(r"\w+", text)}
    if (shared := words & {*document.names}) and (shared := shared & document.names_used()):
        raise InputError(f"{min(shared)} is both a generator and a scalar: write JSON or TSV")
    if bare and document.is_symbolic() and not _are_plain(document.symbols()):
        raise InputError("these symbols would be cut up or renamed when read: save them in a file")


def line(document: Document, format: str) -> str:
    """Return the preamble, without the signs of a comment."""
    fields = {"format": KIND, "version": VERSION, "for": format}
    fields |= jsonformat.header(document, ring_required=False)
    if document.is_symbolic():
        fields["symbols"] = document.symbols()
    return json.dumps(fields)


def read(text: str, given: tuple[str, ...] | None) -> Document | None:
    """Return the zero series of the algebra that a preamble states, if there is one.

    Its notes hold the format that it was written ``for``, and the ``symbols`` of a symbolic ring.
    """
    if not (match := _LINE.search(text, 0, 1 << 20)):
        return None
    quoted = '"' in match[1]  # by a spreadsheet
    lines_above = "\n" * text.count("\n", 0, match.start())
    body = match[2].replace('""', '"') if quoted else match[2]
    data = jsonformat.versioned(lines_above + body, KIND, VERSION)
    stated = jsonformat.stated_algebra(data, ring_required=False)
    if given not in (None, stated.names):
        raise InputError(f"the file states its generators, {', '.join(stated.names)[:80]}")
    symbols = {"symbols": data.get("symbols", [])}
    jsonformat.require_lists(symbols, ("symbols",), of_strings=("symbols",))
    return stated._replace(notes={"for": data.get("for"), **symbols})
