"""Saving and loading: elements to and from the documents that files hold."""

from collections.abc import Mapping
from typing import Any

from .. import _sage
from .._errors import InputError
from .._formats import format_names, formats, jsonformat
from .._formats.document import Document
from .._formats.formats import Formula
from .._formats.identity_files import IdentityFile
from .._kernel.bases import BASES
from .._kernel.brackets import Terms, collect, foliage
from .._logarithm import stored
from .._parser import names as naming
from .._parser.names import Names
from .._parser.products import typed_scalar
from .._parser.syntax import parse
from .._runtime import files, limits
from .._runtime.progress import Bar
from .._sage import QQ, Ring, Scalar
from .._scalars import notation, rings
from .._scalars.ring_scalars import ring_for
from . import conversion, reading
from .element import LieElement
from .identities import Identities, identity_list
from .lie import RightNestedLieAlgebra
from .presentation import (
    document_of,
    presentation_of,
    rational_spelling_of,
    spelling_of,
    value_of,
    with_typed_order,
)
from .reading import Polynomial


def to_document(x: Polynomial, in_file: bool = False) -> Document:
    """Return an element of ours, or of Sage's Lyndon or Hall basis, as a document to write."""
    if isinstance(x, LieElement):
        notation.require_readable(spelling_of(x).values(), x.base_ring(), in_file)
        return document_of(x)
    if not (form := conversion.form_of(_sage.parent(x))):
        raise InputError(f"expected an element of a free Lie algebra, not {limits.shown(x)}")
    names, ring = x.parent().variable_names(), rings.checked_ring(x.base_ring())
    trees = conversion.from_sage_basis(x, {name: i for i, name in enumerate(names)})
    notation.require_readable(trees.values(), ring, in_file)
    order = sorted(trees, key=lambda tree: (len(word := foliage(tree)), word))
    terms = [(tree, notation.as_coefficient(trees[tree])) for tree in order]
    return Document(names, terms, form, notation.described(ring))


def to_identity_file(identities: Identities) -> IdentityFile:
    """Return a list of identities as a file holds it."""
    if not identities:
        raise InputError("the list of identities is empty")
    presentation = presentation_of(identities[0].parent())
    if presentation.degrees:
        raise InputError("a file of identities has generators of degree 1: save each as a series")
    spellings = [{w: int(c) for w, c in rational_spelling_of(x).items()} for x in identities]
    return IdentityFile(presentation.names, len(min(spellings[0])), spellings)


def _ring_and_terms(document: Document) -> tuple[Ring, dict[Any, Scalar]]:
    known = document.symbols() if document.ring else []
    texts = {c: typed_scalar(c, known) for _, c in document.terms if isinstance(c, str)}
    if document.ring is None:
        ring = ring_for(texts.values())
    else:
        ring = notation.from_description(document.ring)
    values = reading.scalar_values(texts, ring)
    return ring, collect(
        (bracket, values[c] if isinstance(c, str) else ring(rings.rational(c)))
        for bracket, c in document.terms
    )


def _algebra(stated: Document, ring: Ring) -> RightNestedLieAlgebra:
    return RightNestedLieAlgebra(ring, stated.names, stated.modulo, degrees=stated.degrees)


def json_header(algebra: RightNestedLieAlgebra) -> dict[str, Any]:
    """Return the fields with which a JSON object states an algebra."""
    return jsonformat.header(to_document(algebra.zero(), in_file=True))


def stated_algebra(data: Mapping[str, Any]) -> RightNestedLieAlgebra:
    """Return the algebra that those fields state."""
    return _algebra(jsonformat.stated_algebra(data), notation.from_description(data["ring"]))


def _from_formula(formula: Formula, names: tuple[str, ...] | None) -> LieElement:
    text, stated = formula
    if stated is None:
        return reading.lie_polynomial(text, names)
    if stated.ring is None:
        x = reading.lie_polynomial(text, stated.names)
        return presentation_of(_algebra(stated, x.base_ring())).from_spelling(value_of(x))
    presentation = presentation_of(_algebra(stated, notation.from_description(stated.ring)))
    known = [*presentation.known_names(), *stated.notes["symbols"]]
    return presentation.read(parse(text, known))


def from_document(
    found: Document | IdentityFile | Formula, names: tuple[str, ...] | None, form: str | None
) -> "Polynomial | Identities":
    """Return what a file holds, as it is spelled there or else in ``form``."""
    if form is not None:
        limits.choice(form, "form of a stored series", ("compact", *BASES))
    if isinstance(found, IdentityFile):
        if form:
            raise InputError("identities keep their spelling: give no form")
        algebra = RightNestedLieAlgebra(QQ, found.names)
        return identity_list(presentation_of(algebra), found.spellings)
    if isinstance(found, Formula):
        x = _from_formula(found, names)
    else:
        ring, terms = _ring_and_terms(found)
        is_sages = found.form in ("lyndon", "hall") and not (found.modulo or found.degrees)
        if is_sages and form in (None, found.form):
            return conversion.to_sage_basis(ring, found.names, found.form, terms.items())
        presentation = presentation_of(_algebra(found, ring))
        if found.form == "nested":
            x = presentation.from_spelling(terms, keep=True)
        else:
            x = presentation.from_trees(terms)
        x = with_typed_order(x, found.typed_order)
    if form is None:
        return x
    if form == "compact":
        return _shortest_known(x)
    return x.normal_form() if form == "basis" else getattr(x, form)()


def _shortest_known(x: LieElement) -> LieElement:
    """Return, degree by degree, the shortest of the spelling, the basis and a stored table."""
    presentation = presentation_of(x.parent())
    spelling: Terms = {}
    for n in set(map(presentation.degree, spelling_of(x))):
        part = x.homogeneous_component(n)
        options = [spelling_of(part), value_of(part)]
        rational = rings.fractions(value_of(part)) or {}
        if presentation.letter_degrees == (1, 1) and (known := stored.of_value(rational)):
            options.insert(0, rings.lifted(known.items(), presentation.ring))
        shortest = min(options, key=len)
        spelling |= shortest
    return x._respelled(spelling)


def converted(
    found: Document | Formula, names: tuple[str, ...] | None, form: str | None
) -> Document:
    """Return a document that has been checked in its ring, and put in ``form``."""
    return to_document(from_document(found, names, form))


def save_series(x: "Polynomial | Identities", path: files.Path, format: str | None = None) -> None:
    r"""Write a series to a file, which is replaced atomically.

    INPUT:

    - ``x`` -- an element of a :class:`RightNestedLieAlgebra`, or of Sage's Lyndon or Hall basis;
      or a list that ``identities`` returned
    - ``format`` -- as for ``export``. By default it follows the suffix of ``path``, or is JSON.
      A further ``.gz`` compresses the file

    What is written reads back to the same value, or is refused.

    EXAMPLES::

        sage: import os, tempfile
        sage: with tempfile.TemporaryDirectory() as folder:
        ....:     path = os.path.join(folder, 'bch.json')
        ....:     save_series(bch(8), path)
        ....:     load_series(path).terms() == bch(8).terms()
        True
    """
    format = format or format_names.format_of(files.checked_path(path), "json")
    with Bar("saving"):
        if isinstance(x, Identities):
            pieces = formats.write_identities(to_identity_file(x), format)
        else:
            pieces = formats.write(to_document(x, in_file=True), format, in_file=True)
        with files.replacing(path) as file:
            file.writelines(piece.encode() for piece in pieces)


def load_series(
    path: files.Path, form: str | None = None, names: Names | None = None
) -> LieElement | Identities:
    r"""Read a series: our JSON or TSV, a Casas-Murua table, what ``bch`` prints, or a formula.

    A file of ``sage-bch identities`` gives the list of those identities.

    INPUT:

    - ``form`` -- ``'compact'``, ``'basis'``, ``'lyndon'`` or ``'hall'``. By default the series is
      as the file spells it, so a table in the Lyndon basis gives an element of Sage's ``Lyndon()``
    - ``names`` -- the generators, in order

    EXAMPLES::

        sage: import tempfile
        sage: with tempfile.NamedTemporaryFile('w') as file:
        ....:     print('1 1 0 1 1\n2 2 0 1 1\n3 2 1 -1 2', file=file, flush=True)
        ....:     load_series(file.name, form='basis', names='A,B')
        A + B + 1/2*[A, B]
    """
    given = None if names is None else naming.checked(names)
    with Bar("loading"):
        return from_document(formats.read(files.read_text(path), given), given, form)
