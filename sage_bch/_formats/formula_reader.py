"""Reads a file that holds one formula, or one identity on each line."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from .._errors import InputError
from .._kernel.brackets import Tree
from .._parser.products import generators_of, typed_polynomial
from .._parser.reader import Reader
from . import identity_files, mathematica
from .document import Document
from .identity_files import IdentityFile

_COMMENT = re.compile(r"(?m)^[ \t]*(?:#|%|```|\(\*.*\*\)[ \t]*$).*")
_ENDS_IN_ZERO = re.compile(r"=\s*0\s*(?:\\end\{aligned\}\s*)?$")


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


def read(
    text: str, names: tuple[str, ...] | None, stated: Document | None
) -> Formula | IdentityFile:
    """Return the formula in a file, without its comments, or else the identities."""
    text = _COMMENT.sub("", text)
    if 'sym["' in text or (stated and stated.notes["for"] == "mathematica"):
        text = mathematica.in_plain_names(text)
    lines = [line for line in text.split("\n") if line.strip()]
    if lines and all(_ENDS_IN_ZERO.search(line[-40:]) for line in lines):
        try:
            return _identities(lines, names)
        except InputError:
            if len(lines) > 1:  # one such line may be any polynomial, written as a relation
                raise
    return Formula(text, stated)
