"""The formats of a series: choosing the writer, and recognising what a file holds."""

import re
from collections.abc import Iterable
from itertools import islice

from .._errors import InputError
from .._runtime import limits
from . import (
    code,
    formulas,
    identity_files,
    jsonformat,
    lines,
    table_readers,
    table_writers,
    tsv_reader,
)
from .document import Document
from .format_names import FORMATS
from .identity_files import IdentityFile

_TITLE_LINES = 12  # that may stand above a table
_IDENTITIES = re.compile(rf'"format"\s*:\s*"{re.escape(identity_files.KIND)}"')


def write(document: Document, format: str) -> Iterable[str]:
    """Return a series in pieces of text. Code needs the form ``nested``."""
    match limits.choice(format, "format", FORMATS):
        case "json":
            return jsonformat.write(document)
        case "tsv":
            return [table_writers.TSV_HEADER, *table_writers.tsv_rows(document)]
        case "dat":
            return table_writers.dat(document)
        case "python" | "c":
            if document.form != "nested":
                raise InputError("code is generated from right-nested brackets: choose such a form")
            return getattr(code, format)(document)
    return [getattr(formulas, format)(document), "\n"]


def _json(text: str, given: tuple[str, ...] | None) -> Document | IdentityFile:
    """Read JSON, which may stand under a title or in a code fence."""
    at = start.start() if (start := re.search(r"^[ \t]*\{", text, re.MULTILINE)) else 0
    body = text[at:].rstrip().removesuffix("```")
    reader = identity_files.read if _IDENTITIES.search(body) else jsonformat.read
    document = reader("\n" * text.count("\n", 0, at) + body)
    if given and len(given) != len(document.names):
        raise InputError(f"the file has {len(document.names)} generators, not {len(given)}")
    if isinstance(document, Document) and document.modulo and given not in (None, document.names):
        raise InputError("the generators of a series with relations cannot be renamed")
    return document._replace(names=given or document.names)


def read(text: str, given: tuple[str, ...] | None = None) -> Document | IdentityFile | str:
    """Return the series or identities in a file's text, or the text itself if it is a formula.

    ``given`` names the generators of a table, orders those of TSV, and renames those of JSON.
    """
    head = list(islice(lines.lines(text), _TITLE_LINES))
    for number, line in head:
        if re.match(r"\{\s*$|\{\s*\w+\s*:", line):
            return _json(text, given)
        if tsv_reader.HEADER.fullmatch(line):
            return tsv_reader.read(text, number + 1, given)
        if "bracket" in line.lower() and (arranged := tsv_reader.in_column_order(text, number)):
            return tsv_reader.read(arranged, number + 1, given)
        if table_readers.DAT_ROW.fullmatch(line):
            return table_readers.dat(text, number, given)
        if table_readers.BCH_ROW.fullmatch(line):
            return table_readers.bch(text, number, given)
    if not head:
        raise InputError("line 1: the file is empty")
    for number, line in head:
        if re.match(r"[0-9]+\s+[0-9]|[0-9]+\t|[0-9]+$(?<!^0)|degree\s", line):
            raise InputError(f"line {number}: not a whole row or header of a known table")
    return re.sub(r"(?m)^[ \t]*(#|```).*", "", text)
