"""The names of the formats. This module is small, because every command starts with it."""

import os

CODE = ("python", "c")
FORMATS = ("text", "latex", "json", "tsv", "dat", "mathematica", *CODE)
IDENTITY_FORMATS = ("text", "latex", "json", "tsv", "mathematica")
REPORT_FORMATS = ("text", "latex", "tsv", "json")
_SUFFIXES = {"txt": "text", "tex": "latex", "m": "mathematica", "wl": "mathematica", "py": "python"}


def format_of(path: "str | os.PathLike[str]", default: str) -> str:
    """Return the format that the suffix of a file's name suggests."""
    suffix = os.path.splitext(path)[1][1:].lower()
    return _SUFFIXES.get(suffix, suffix if suffix in FORMATS else default)
