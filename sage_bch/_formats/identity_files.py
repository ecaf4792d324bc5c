"""A list of identities, written in each of its formats and read from its versioned JSON."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from .._errors import InputError
from .._kernel.brackets import Word, ordered
from .._kernel.coordinates import normal_form
from .._parser import names
from .._parser.literals import integer
from .._runtime import limits
from . import formulas, jsonformat, table_writers
from .document import Document
from .format_names import IDENTITY_FORMATS

KIND, VERSION = "sage_bch.identities", 1


class IdentityFile(NamedTuple):
    """Spellings of zero, all of one degree, with integer coefficients."""

    names: tuple[str, ...]
    degree: int
    spellings: Sequence[Mapping[Word, int]]


def write(found: IdentityFile, format: str) -> Iterator[str]:
    """Yield the identities: one to a line, except in JSON and TSV."""
    letters, spellings = found.names, map(ordered, found.spellings)
    if limits.choice(format, "format for identities", IDENTITY_FORMATS) == "json":
        listed = [[[[letters[a] for a in w], str(c)] for w, c in s] for s in spellings]
        head = {"format": KIND, "version": VERSION, "names": letters}
        yield json.dumps(head | {"degree": found.degree, "identities": listed}) + "\n"
        return
    if format == "tsv":
        yield "identity\t" + table_writers.TSV_HEADER
    for i, spelling in enumerate(spellings, 1):
        document = Document(letters, spelling)
        if format == "tsv":
            yield from (f"{i}\t{row}" for row in table_writers.tsv_rows(document))
        elif format == "latex":
            yield formulas.latex(document, suffix=" = 0").replace("\n", " ") + "\n"
        else:
            sign = "=" if format == "text" else "=="
            yield f"{getattr(formulas, format)(document)} {sign} 0\n"


def _coefficient(text: str) -> int:
    if not re.fullmatch("-?[0-9]+", text):
        raise ValueError(text)
    return integer(text)


def _spelling(terms: Any, letters: Mapping[str, int], degree: int) -> dict[Word, int]:
    try:
        pairs = [(tuple(letters[a] for a in word), _coefficient(c)) for word, c in terms]
    except (KeyError, TypeError, ValueError):
        raise InputError("a term must be a list of generators and an integer in quotes") from None
    spelling = dict(pairs)
    if len(spelling) < len(pairs) or any(len(w) != degree or not (w and c) for w, c in pairs):
        raise InputError(f"the terms must be distinct, non-zero and of degree {degree}")
    if normal_form(spelling):
        raise InputError("the terms do not add up to zero")
    return spelling


def read(text: str) -> IdentityFile:
    """Return the identities in JSON text, each verified to be zero."""
    data = jsonformat.versioned(text, KIND, VERSION)
    jsonformat.require_lists(data, ("names", "identities"), of_strings=("names",))
    generators = names.checked(data["names"])
    letters = {name: i for i, name in enumerate(generators)}
    degree, spellings = limits.whole_number(data.get("degree"), "the degree"), []
    for i, terms in enumerate(data["identities"], 1):
        try:
            spellings.append(_spelling(terms, letters, degree))
        except InputError as error:
            raise InputError(f"identity {i}: {error}") from None
    return IdentityFile(generators, degree, spellings)
