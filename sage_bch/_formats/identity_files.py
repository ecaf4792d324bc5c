"""A list of identities, written in each of its formats and verified when it is read."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

from .._errors import InputError
from .._kernel.brackets import Tree, Word, foliage, nested_word
from .._kernel.coordinates import normal_form
from .._kernel.grading import ordered
from .._parser import names
from .._parser.literals import integer
from .._runtime import limits
from . import formulas, jsonformat, table_writers
from .coefficients import Coefficient
from .document import Document

KIND, VERSION = "sage_bch.identities", 1
T = TypeVar("T")


class IdentityFile(NamedTuple):
    """Spellings of zero, all of one degree, with integer coefficients."""

    names: tuple[str, ...]
    degree: int
    spellings: Sequence[Mapping[Word, int]]


def write(found: IdentityFile, format: str) -> Iterator[str]:
    """Yield identities in pieces of text: one to a line, except in JSON and TSV."""
    documents = (Document(found.names, ordered(spelling)) for spelling in found.spellings)
    if format == "json":
        listed = [[[[one.names[a] for a in w], str(c)] for w, c in one.terms] for one in documents]
        head = {"format": KIND, "version": VERSION, "names": found.names, "degree": found.degree}
        yield json.dumps(head | {"identities": listed}) + "\n"
    elif format == "tsv":
        yield "identity\t" + table_writers.TSV_HEADER
        for i, one in enumerate(documents, 1):
            yield from (f"{i}\t{row}" for row in table_writers.tsv_rows(one))
    elif format == "latex":
        yield from (formulas.latex(x, suffix=" = 0").replace("\n", " ") + "\n" for x in documents)
    elif format == "mathematica":
        yield from (f"{formulas.in_mathematica(one)} == 0\n" for one in documents)
    else:
        yield from (f"{formulas.text(one)} = 0\n" for one in documents)


def _verified(
    generators: tuple[str, ...],
    degree: int,
    identities: Iterable[T],
    terms_of: Callable[[T], list[tuple[Word, int]]],
) -> IdentityFile:
    spellings = []
    for i, identity in enumerate(identities, 1):
        try:
            terms = terms_of(identity)
            spelling = dict(terms)
            in_degree = all(word and c and len(word) == degree for word, c in terms)
            if len(spelling) < len(terms) or not in_degree:
                raise InputError(f"the terms must be distinct, non-zero and of degree {degree}")
            if normal_form(spelling):
                raise InputError("the terms do not add up to zero")
        except InputError as error:
            raise InputError(f"identity {i}: {error}") from None
        spellings.append(spelling)
    return IdentityFile(generators, degree, spellings)


def _right_nested(terms: Mapping[Tree, Coefficient]) -> list[tuple[Word, int]]:
    pairs = []
    for tree, c in terms.items():
        word = nested_word(tree)
        if word is None or isinstance(c, str) or c.denominator != 1:
            raise InputError("a term must be an integer times a right-nested bracket")
        pairs.append((word, c.numerator))
    return pairs


def of_brackets(
    generators: tuple[str, ...], sums: Sequence[Mapping[Tree, Coefficient]]
) -> IdentityFile:
    """Return sums of brackets as identities, each verified to be zero."""
    degree = next((len(foliage(tree)) for terms in sums for tree in terms), 0)
    return _verified(generators, degree, sums, _right_nested)


def read(text: str) -> IdentityFile:
    """Return the identities in JSON text, each verified to be zero."""
    data = jsonformat.versioned(text, KIND, VERSION)
    jsonformat.require_lists(data, ("names", "identities"), of_strings=("names",))
    generators = names.checked(data["names"])
    letters = {name: i for i, name in enumerate(generators)}

    def terms_of(terms: Any) -> list[tuple[Word, int]]:
        with suppress(KeyError, TypeError, ValueError):
            if all(re.fullmatch("-?[0-9]+", c) for _, c in terms):
                return [(tuple(letters[a] for a in word), integer(c)) for word, c in terms]
        raise InputError("a term must be a list of generators and an integer in quotes")

    degree = limits.whole_number(data.get("degree"), "the degree")
    return _verified(generators, degree, data["identities"], terms_of)
