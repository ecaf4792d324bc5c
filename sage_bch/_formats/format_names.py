"""The table of formats. A new one is a row here with its writer, and a reader in ``formats.read``.

Every command starts with this module, so a row holds the name of its writer and not the function.
"""

import os
from typing import NamedTuple


class Format(NamedTuple):
    """How one format is named and written. A writer returns a document's text, or its pieces."""

    writer: str  # as ``module.function``
    kind: str  # ``formula``, which the parser reads, ``table`` or ``code``
    comment: str | None = None  # the template of a comment line, which can hold a preamble
    suffixes: tuple[str, ...] = ()  # of a file, beside the name of the format


TABLE = {
    "text": Format("formulas.text", "formula", "# {}", ("txt",)),
    "latex": Format("formulas.latex", "formula", "% {}", ("tex",)),
    "json": Format("jsonformat.write", "table"),
    "tsv": Format("table_writers.tsv", "table", "# {}"),
    "dat": Format("table_writers.dat", "table", "# {}"),
    "mathematica": Format("formulas.in_mathematica", "formula", "(* {} *)", ("m", "wl")),
    "python": Format("code.python", "code", None, ("py",)),
    "c": Format("code.c", "code"),
}
FORMATS = tuple(TABLE)
CODE = tuple(name for name, row in TABLE.items() if row.kind == "code")
IDENTITY_FORMATS = ("text", "latex", "json", "tsv", "mathematica")
REPORT_FORMATS = ("text", "latex", "tsv", "json")


def format_of(path: "str | os.PathLike[str]", default: str) -> str:
    """Return the format that the suffix of a file's name suggests, before any ``.gz``."""
    suffix = os.path.splitext(os.fsdecode(path).lower().removesuffix(".gz"))[1][1:]
    fitting = (name for name in FORMATS if suffix in (name, *TABLE[name].suffixes))
    return next(fitting, default)
