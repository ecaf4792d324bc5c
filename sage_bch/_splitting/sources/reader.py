"""The one reader of methods. It finds out what was given, and hands it to the code for that."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import zip_longest
from numbers import Number
from typing import Any, NamedTuple

from ..._algebra.relations import mechanics_names, relation_list
from ..._errors import InputError, warn_assumed
from ..._formats import lines
from ..._parser.names import Names
from ..._runtime import files, limits
from .. import constructions, method_json, printing
from ..method import Method
from . import catalogue, tables

_EXPONENTIAL = re.compile(r"(?i)exp\b|(?<![a-z])e[}\s]*(\^|\*\*)")  # exp, e^, \mathrm{e}^ or e**
_JSON = re.compile(r'(?m)^[ \t]*\{\s*"')
_CODE = re.compile(r"(?m)^((def|void) \w+\(|#include|typedef )")
_COMMENT = re.compile(r"(?m)^[ \t]*(#|%|```).*")
_TITLE = re.compile(r"[^=]*$|\[\d+\] |    ")  # or a value in the solutions that design prints
# The end of a method with nodes as we write it: in text, or on a line of its own in LaTeX.
_NODES = re.compile(r"(?:\\\\[\s&{}]*)?(?:\\text\{)?at the nodes(?: \})?(.*)")
_FILE_NAME = re.compile(r"(?i)[.~]*/.*|.*\.(txt|csv|tsv|dat|json|tex|md|gz)")
_NAME = re.compile(r"(?=.*[^\W\d_])[\w .,&'’‐-―-]{1,99}")  # a letter, and no operator but a dash


class Request(NamedTuple):
    """What the user says of a method, beside its source."""

    names: Names | None = None
    modulo: Any = None
    nodes: Any = None
    half: bool = False

    def refuse(self, what: str, *fields: str) -> None:
        """Refuse those of the ``fields`` that were given, as they do not apply to ``what``."""
        for field in fields:
            if getattr(self, field) is not self._field_defaults[field]:
                raise InputError(f"{what} takes no {field}= or --{field}")


def _formula(factors: Any, request: Request) -> Method:
    """Return a product, as text or as a list."""
    request.refuse("a formula, unlike a table or weights,", "half")
    nodes = request.nodes
    if isinstance(factors, str) and (stated := _NODES.search(factors)):
        request.refuse("a method with its own nodes", "nodes")
        factors, nodes = _NODES.sub("", factors), stated[1].split(",")
    return constructions.from_formula(factors, request.names, request.modulo, nodes)


def _named(name: str, request: Request) -> Method:
    """Return a method of the catalogue. In mechanics, its second part is the potential."""
    request.refuse("a method of the catalogue", "nodes", "half")
    relations = relation_list(request.modulo)
    names = request.names or next(filter(None, map(mechanics_names, relations)), "X,Y")
    method = catalogue.named(name, names)
    if not relations:
        return method
    relations += method.presentation.relation_texts()
    return _formula(printing.text(method), Request(method.presentation.names, relations))


def _content(text: str, request: Request) -> Method:
    """Return the method in the text of a file: JSON, a formula below its titles, or a table."""
    if _JSON.search(text):
        request.refuse("a stored method has its own names and nodes: it", *request._fields)
        return method_json.from_json(lines.json_in(text))
    if _CODE.search(text):
        raise InputError("Python and C code is written, but never read: export the method as JSON")
    rows = _COMMENT.sub("", text).split("\n")
    if catalogue.lookup(name := " ".join(rows)):
        return _named(name, request)
    if (start := next((k for k, x in enumerate(rows) if _EXPONENTIAL.search(x)), None)) is None:
        request.refuse("a table", "nodes")
        return tables.method_in(text, request.names, request.modulo, request.half)
    rows[:start] = ("" if _TITLE.match(row) else row for row in rows[:start])
    return _formula("\n".join(rows), request)


def _stream(stream: Any, request: Request) -> Method:
    """Return the method in an open file. One of text is also a list: of exponents, line by line."""
    text = files.read_stream(stream)
    try:
        return _content(text, request)
    except InputError:
        if hasattr(stream, "encoding"):
            with suppress(InputError):
                return _formula(text.splitlines(), request)
        raise


def _is_file(text: str) -> bool:
    return os.path.exists(text) and not os.path.isdir(text)


def _text(text: str, request: Request) -> Method:
    """Return the method that text spells out, names, or gives the file of."""
    is_file, is_path = _is_file(text), _FILE_NAME.fullmatch(text)
    is_name = not is_path and _NAME.fullmatch(text)
    if is_name and catalogue.lookup(text):
        if is_file:
            raise InputError(f"write ./{text} for the file, or {text.swapcase()} for the method")
        return _named(text, request)
    try:
        method = _formula(text, request)
    except InputError:
        if is_path and not is_file:
            raise InputError(f"there is no file {text[:200]}") from None
        if is_name and not (is_file or _EXPONENTIAL.search(text)):
            raise catalogue.unknown(text) from None
        if not (is_file or "\n" in text.strip() or _JSON.match(text)):
            raise
    else:
        if is_file:
            warn_assumed(f"{text} is taken for a formula: write ./{text} for the file of that name")
        return method
    return _content(files.read_text(text) if is_file else text, request)


def _rows(source: Any) -> list[Any] | None:
    """Return the rows of an array, a list, a data frame or a dictionary, if it is a table."""
    is_keyed = isinstance(source, Mapping) or hasattr(source, "to_csv")
    fields = getattr(getattr(source, "dtype", None), "names", ())  # of a structured array
    if keys := list(source) if is_keyed else fields:
        columns = ([key, *limits.listed(source[key], "a column")] for key in keys)
        return list(zip_longest(*columns, fillvalue=""))
    rows = limits.listed(source, "a product") if limits.is_list(source) else []
    if rows and isinstance(rows[-1], Number) and rows[-1]:
        return [[x] for x in rows]
    return rows if rows and all(map(limits.is_list, rows)) and tables.is_row(rows[-1]) else None


def read(source: Any, request: Request, tolerance: object = None) -> Method:
    """Return the method of a formula, a name, a file, a stream, an array or a list of factors.

    EXAMPLES::

        sage: from sage_bch._splitting.sources.reader import Request, read
        sage: sources = 'exp(A/2) exp(B) exp(A/2)', 'Leapfrog', [[1/2, 1], [1/2, 0]]
        sage: [read(source, Request(names='A,B')).elements() for source in sources]
        [[1/2*A, B, 1/2*A], [1/2*A, B, 1/2*A], [1/2*A, B, 1/2*A]]
    """
    if isinstance(source, Iterator) and not hasattr(source, "read"):
        source = limits.listed(source, "a product")
    if isinstance(source, str):
        method = _text(source, request)
    elif isinstance(source, os.PathLike):
        method = _content(files.read_text(source), request)
    elif hasattr(source, "read"):
        method = _stream(source, request)
    elif rows := _rows(source):  # Sage's floats keep the digits that were typed in their literal
        text = "\n".join("\t".join(str(getattr(x, "literal", x)) for x in row) for row in rows)
        method = _content(text, request)
    else:
        method = _formula(source, request)
    return constructions.with_tolerance(method, tolerance)


def composed(method: Method, weights: Any, half: bool) -> Method:
    """Return a method composed with the weights in a file or a stream, or in text such as a,b,a."""
    if isinstance(weights, str) and not _FILE_NAME.fullmatch(weights):
        is_listed = "," in weights or weights.isidentifier() or tables.is_number(weights)
        if is_listed and _is_file(weights):
            warn_assumed(f"{weights} is taken for the weights: write ./{weights} for the file")
        if is_listed or not _is_file(weights):
            return tables.composed(method, weights.split(","), half, suspect_half=False)
    text = files.read_text(weights) if isinstance(weights, str) else files.read_stream(weights)
    return tables.composed(method, tables.weights_in(text), half, suspect_half=True)
