"""Writes a series or identities in any format, and recognises and reads what a file holds."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from importlib import import_module
from itertools import chain, islice
from typing import NamedTuple

from .._errors import InputError
from .._kernel.brackets import Tree
from .._parser.products import generators_of, typed_polynomial
from .._parser.reader import Reader
from .._runtime import limits
from . import formulas, identity_files, jsonformat, lines, preamble
from .document import Document, renamed
from .format_names import FORMATS, IDENTITY_FORMATS, TABLE
from .identity_files import IdentityFile

_COMMENT = re.compile(r"(?m)^[ \t]*(?:#|%|```|\(\*.*\*\)[ \t]*$).*")  # or a code fence
_ENDS_IN_ZERO = re.compile(r"=\s*0\s*(?:\\end\{aligned\}\s*)?$")
_TITLE_LINES = 12  # that may stand above a table


class Formula(NamedTuple):
    """The text of a Lie polynomial, and the algebra that its preamble states, if it has one."""

    text: str
    stated: Document | None = None


def _identities(lines: Sequence[str], given: tuple[str, ...] | None) -> IdentityFile:
    texts = [typed_polynomial(line, given or ()) for line in lines]
    names = given or generators_of(texts)
    sums: list[dict[Tree, Fraction]] = [
        Reader(one.parsed, names).element(one.parsed.root) for one in texts
    ]
    return identity_files.of_brackets(names, sums)


def _formula(
    text: str, names: tuple[str, ...] | None, stated: Document | None
) -> Formula | IdentityFile:
    """Return the formula in a file, without its comments, or else the identities."""
    text = _COMMENT.sub("", text)
    if 'sym["' in text or (stated and stated.notes["for"] == "mathematica"):
        text = formulas.in_plain_names(text)
    lines = [line for line in text.split("\n") if line.strip()]
    if lines and all(_ENDS_IN_ZERO.search(line[-40:]) for line in lines):
        try:
            return _identities(lines, names)
        except InputError:
            if len(lines) > 1:  # one such line may be any polynomial, written as a relation
                raise
    return Formula(text, stated)


def write(document: Document, format: str, in_file: bool = False) -> Iterable[str]:
    """Return a series in pieces of text that read back to it.

    A table starts with a preamble if it needs one, and so does a formula that is ``in_file``.
    """
    row = TABLE[limits.choice(format, "format", FORMATS)]
    if row.kind == "code" and document.form != "nested":
        raise InputError("code is generated from right-nested brackets: choose such a form")
    if row.kind == "formula":
        preamble.require_distinct_names(document, bare=format == "text" and not in_file)
    module, function = row.writer.split(".")
    written = getattr(import_module(f".{module}", __package__), function)(document)
    pieces = [written, "\n"] if isinstance(written, str) else written
    if row.comment and preamble.is_needed(document, format, in_file):
        return chain([row.comment.format(preamble.line(document, format)) + "\n"], pieces)
    return pieces


def write_identities(found: IdentityFile, format: str) -> Iterable[str]:
    """Return identities in pieces of text."""
    limits.choice(format, "format for identities", IDENTITY_FORMATS)
    return identity_files.write(found, format)


def _holds(kind: str, text: str) -> bool:
    return bool(re.search(rf'"format"\s*:\s*"{re.escape(kind)}"', text))


def _json(text: str, given: tuple[str, ...] | None) -> Document | IdentityFile:
    """Read JSON, which may stand under a title or in a code fence."""
    body = lines.json_in(text)
    if _holds("sage_bch.method", body):
        raise InputError("this file holds a splitting method: use ProductFormula(Path(...))")
    if _holds("sage_bch.checkpoint", body):
        raise InputError("this file is the checkpoint of a search: give it to compact, to resume")
    reader = identity_files.read if _holds(identity_files.KIND, body) else jsonformat.read
    document = reader(body)
    if given and len(given) != len(document.names):
        raise InputError(f"the file has {len(document.names)} generators, not {len(given)}")
    if isinstance(document, Document) and document.modulo and given not in (None, document.names):
        raise InputError("the generators of a series with relations cannot be renamed")
    return document._replace(names=renamed(document.names, given))


def read(text: str, given: tuple[str, ...] | None = None) -> Document | IdentityFile | Formula:
    """Return the series, the identities or the formula in a file's text.

    ``given`` names the generators of a table, orders those of TSV, and renames those of JSON.
    """
    from .table_readers import Source, bch, dat, tsv  # which a command that writes starts without

    stated = preamble.read(text, given)
    names = stated.names if stated else given
    head = list(islice(lines.lines(text), _TITLE_LINES))
    for number, line in head:
        if re.match(r"\{\s*$|\{\s*\w+\s*:", line):  # the line has lost its quotes
            return _json(text, names)
        for reader in tsv, dat, bch:
            if (found := reader(Source(text, number, line, names, stated))) is not None:
                return found
    if not head:
        raise InputError("line 1: the file is empty")
    for number, line in head:  # rows of numbers are a damaged table, and no formula
        if cell := re.fullmatch(r"(?:[0-9]+\s+)*([0-9]+[.E][0-9E+]+)(?:\s+[-0-9./E+]+){2,}", line):
            raise InputError(f"line {number}: a table needs integers, not {limits.shown(cell[1])}")
        if re.match(r"[0-9]+\s+[0-9]|[0-9]+\t|[0-9]+$(?<!^0)|degree\s", line):
            raise InputError(f"line {number}: not a whole row or header of a known table")
    return _formula(text, names, stated)
