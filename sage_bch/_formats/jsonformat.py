"""The versioned JSON format of a series."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from .._errors import InputError
from .._kernel.brackets import Tree
from .._parser import names
from .._runtime import limits
from .coefficients import coefficient, plain
from .document import Document, Nesting, classified

VERSION = 2  # which adds "degrees". A series without them is written as version 1
_FORMS = ("nested", "lyndon", "hall", "brackets")
_RINGS = ("rational", "radicals", "number_field", "polynomial", "fraction", "symbolic")
_FIELDS = ("format", "version", "names", "degrees", "ring", "modulo", "form", "terms")


def _listed(bracket: Nesting, quoted: list[str]) -> str:
    if not isinstance(bracket, tuple):
        return quoted[bracket]
    parts = [_listed(b, quoted) if isinstance(b, tuple) else quoted[b] for b in bracket]
    return parts[0] if len(parts) == 1 else "[" + ",".join(parts) + "]"


def header(document: Document, ring_required: bool = True) -> dict[str, Any]:
    """Return the fields of an algebra, which :func:`stated_algebra` reads."""
    if document.ring is None and ring_required:
        raise InputError("JSON holds rational, number field, polynomial and symbolic coefficients")
    graded = {"degrees": document.degrees} if document.degrees else {}
    return {"names": document.names, **graded, "ring": document.ring, "modulo": document.modulo}


def laid_out(fields: Mapping[str, Any], name: str, rows: Iterable[str]) -> Iterator[str]:
    """Yield an object with a field on each line, and last a list whose ``rows`` are JSON text."""
    yield "{\n"
    for field, value in fields.items():
        yield f'"{field}": {json.dumps(value)},\n'
    yield f'"{name}": ['
    separator = "\n"
    for row in rows:
        yield separator + row
        separator = ",\n"
    yield "\n]\n}\n"


def write(document: Document) -> Iterator[str]:
    """Yield the lines of a series, with one term on each."""
    fields = {"format": "sage_bch.series", "version": VERSION if document.degrees else 1}
    fields |= {**header(document), "form": document.form, **document.notes}
    quoted = [json.dumps(name) for name in document.names]
    terms = (f"[{_listed(b, quoted)}, {json.dumps(plain(c))}]" for b, c in document.terms)
    yield from laid_out(fields, "terms", terms)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise InputError("a JSON object repeats a key")
    return fields


def versioned(text: str, kind: str, version: int) -> dict[str, Any]:
    """Return a JSON object of ours, after a look at its format and version."""
    try:
        data = json.loads(text, object_pairs_hook=_unique)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}: the JSON is cut off or damaged ({error.msg})"
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or holds too long a number") from None
    if not isinstance(data, dict) or data.get("format") != kind:
        raise InputError(f'expected a JSON object with "format": "{kind}"')
    found = limits.whole_number(data.get("version"), "the format version", 1, 1 << 62)
    if found > version:
        raise InputError(
            f"the file has format version {found}, from a later sage_bch; "
            f"this one reads up to version {version}"
        )
    return data


def require_lists(
    data: Mapping[str, Any], fields: tuple[str, ...], of_strings: tuple[str, ...]
) -> None:
    """Refuse an object unless ``fields`` are lists, and those in ``of_strings`` hold strings."""
    for field in fields:
        if not isinstance(data.get(field), list):
            raise InputError(f'the JSON has no list "{field}"')
    if not all(isinstance(item, str) for field in of_strings for item in data[field]):
        raise InputError(" and ".join(map(json.dumps, of_strings)) + " must hold strings")


def _ring(ring: Any, depth: int = 0) -> Mapping[str, Any]:
    kind = ring.get("type") if isinstance(ring, dict) and depth < 8 else None
    limits.choice(kind, "ring", _RINGS)
    listed = ring.get("names", None if kind in ("number_field", "polynomial") else [])
    if not (isinstance(listed, list) and all(map(names.is_name, listed))):
        raise InputError("the names in the ring must be a list of names")
    if "base" in ring or kind in ("polynomial", "fraction"):
        _ring(ring.get("base"), depth + 1)
    return ring


def _tree(entry: Any, letters: Mapping[str, int], room: list[int]) -> Tree:
    """Return a bracket in JSON as a tree. The one entry of ``room`` counts down its letters."""
    if isinstance(entry, str) and entry in letters:
        return letters[entry]
    if not isinstance(entry, list) or len(entry) < 2:
        raise InputError(f"{limits.shown(entry)} is neither a generator nor a bracket")
    room[0] -= len(entry) - 1
    if room[0] < 1:
        raise InputError(f"a bracket may have degree at most {limits.DEGREE}")
    tree = _tree(entry[-1], letters, room)
    for item in entry[-2::-1]:
        tree = (_tree(item, letters, room), tree)
    return tree


def _line_of_term(text: str, index: int) -> int:
    at, decoder = re.search(r'"terms"\s*:\s*\[\s*|$', text).end(), json.JSONDecoder()  # type: ignore[union-attr]
    for _ in range(index if at < len(text) else 0):
        at = re.compile(r"[\s,]*").match(text, decoder.raw_decode(text, at)[1]).end()  # type: ignore[union-attr]
    return text.count("\n", 0, at) + 1


def stated_algebra(data: Mapping[str, Any], ring_required: bool = True) -> Document:
    """Return the zero series of the algebra that a JSON object states."""
    require_lists(data, ("names", "modulo"), of_strings=("names", "modulo"))
    generators = names.checked(data["names"])
    ring = data.get("ring")
    if ring is not None or ring_required:
        _ring(ring)
    degrees = None
    if "degrees" in data:
        require_lists(data, ("degrees",), of_strings=())
        if len(data["degrees"]) != len(generators):
            raise InputError(f'"degrees" must have an entry for each of {len(generators)} names')
        degrees = tuple(limits.whole_number(n, "a generator's degree", 1) for n in data["degrees"])
        if set(degrees) == {1}:
            degrees = None
    return Document(generators, [], "nested", ring, tuple(data["modulo"]), degrees=degrees)


def read(text: str) -> Document:
    """Return the series in JSON text. In version 1, every generator has degree 1."""
    data = versioned(text, "sage_bch.series", VERSION)
    require_lists(data, ("terms",), of_strings=())
    if data["version"] == 1 and "degrees" in data:
        raise InputError('a series with "degrees" has format version 2, not 1')
    notes = {field: value for field, value in data.items() if field not in _FIELDS}
    form = limits.choice(data.get("form"), "form", _FORMS)
    empty = stated_algebra(data)._replace(notes=notes)
    letters = {name: i for i, name in enumerate(empty.names)}
    known, terms = empty.symbols(), {}
    for i, term in enumerate(data["terms"]):
        try:
            if not (isinstance(term, list) and len(term) == 2 and type(term[1]) in (str, int)):
                raise InputError("a term must be a bracket and an exact coefficient in quotes")
            tree = _tree(term[0], letters, [limits.DEGREE])
            c = coefficient(str(term[1]), known, empty.is_symbolic())
            if tree in terms:
                raise InputError("this bracket is repeated")
            if data["ring"]["type"] == "rational" and not isinstance(c, Fraction):
                raise InputError(f"{limits.shown(c)} is not rational, as the ring says")
            terms[tree] = c
        except InputError as error:
            raise InputError(f"line {_line_of_term(text, i)}: {error}") from None
    document = classified(empty, terms, form)
    if form not in ("brackets", document.form):
        raise InputError(f"the brackets are not of the form {form}, as the file says")
    return document
