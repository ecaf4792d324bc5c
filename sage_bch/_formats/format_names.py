"""The table of formats. A new format is a row here, and the functions that the row names.

Every command starts with this module, so a row holds names and not the functions themselves.
"""

import os
from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple


class Format(NamedTuple):
    """How one format is named, written and read. A function is named ``module.function``."""

    suffixes: str
    writer: str | None  # from a document to its text, whole or in pieces
    identity_writer: str | None = None  # the same from an ``IdentityFile``
    reader: str | None = None  # from a ``Source`` to its content, or ``None`` if it is not its own
    comment: str | None = None  # the template of a comment line, which can hold a preamble
    kind: str = "table"  # or ``formula``, which the parser reads, or ``code``


TABLE = {
    "text": Format("txt", "formulas.text", "identity_files.text", None, "# {}", "formula"),
    "latex": Format("tex", "formulas.latex", "identity_files.latex", None, "% {}", "formula"),
    "json": Format("", "jsonformat.write", "identity_files.as_json", "formats.read_json"),
    "tsv": Format("", "table_writers.tsv", "identity_files.tsv", "table_readers.tsv", "# {}"),
    "dat": Format("", "table_writers.dat", None, "table_readers.dat", "# {}"),
    "mathematica": Format(
        "m wl",
        "formulas.in_mathematica",
        "identity_files.in_mathematica",
        None,
        "(* {} *)",
        "formula",
    ),
    "python": Format("py", "code.python", kind="code"),
    "c": Format("", "code.c", kind="code"),
    "bch": Format("", None, reader="table_readers.bch"),
}
FORMATS = tuple(name for name, row in TABLE.items() if row.writer)
CODE = tuple(name for name, row in TABLE.items() if row.kind == "code")
IDENTITY_FORMATS = tuple(name for name, row in TABLE.items() if row.identity_writer)
REPORT_FORMATS = ("text", "latex", "tsv", "json")


def function(name: str | None) -> Callable[..., Any]:
    """Return a function that the table names."""
    module, _, attribute = str(name).partition(".")
    return getattr(import_module(f"{__package__}.{module}"), attribute)


def format_of(path: "str | os.PathLike[str]", default: str) -> str:
    """Return the format that the suffix of a file's name suggests, before any ``.gz``."""
    suffix = os.path.splitext(os.fsdecode(path).lower().removesuffix(".gz"))[1][1:]
    fitting = (name for name in FORMATS if suffix in (name, *TABLE[name].suffixes.split()))
    return next(fitting, default)
