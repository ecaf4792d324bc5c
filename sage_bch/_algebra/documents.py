"""Elements to and from the documents that files hold."""

from typing import Any

from .. import _sage
from .._errors import InputError
from .._formats.document import Document
from .._formats.identity_files import IdentityFile
from .._kernel.bases import BASES
from .._kernel.brackets import Word, collect, foliage
from .._logarithm.forms import stored_spelling
from .._parser.products import typed_scalar
from .._parser.reader import Reader
from .._runtime import limits
from .._scalars import least_ring, notation, ring_json, rings
from . import reading, sage_bases
from .element import LieElement
from .lie import RightNestedLieAlgebra


def to_document(x: Any) -> Document:
    """Return an element of ours, or of Sage's Lyndon or Hall basis, as a document."""
    if isinstance(x, LieElement):
        return x._document()
    if not (form := sage_bases.form_of(_sage.parent(x))):
        raise InputError(f"expected an element of a free Lie algebra, not {limits.shown(x)}")
    names, ring = x.parent().variable_names(), rings.checked_ring(x.base_ring())
    trees = sage_bases.trees(x, {name: i for i, name in enumerate(names)})
    order = sorted(trees, key=lambda tree: (len(word := foliage(tree)), word))
    terms = [(tree, notation.as_coefficient(trees[tree])) for tree in order]
    return Document(names, terms, form, ring_json.described(ring))


def _ring_and_terms(document: Document) -> tuple[Any, dict[Any, Any]]:
    known = [*document.names, *document.symbols()]
    texts = {c: typed_scalar(c, known) for _, c in document.terms if isinstance(c, str)}
    if document.ring is None:
        ring = least_ring.ring_for(texts.values())
    else:
        ring = ring_json.from_description(document.ring)
    reader = notation.RingScalars(ring)
    values = {c: Reader(t.parsed, (), reader).scalar(t.parsed.root) for c, t in texts.items()}
    return ring, collect(
        (b, reader.lift(values[c] if isinstance(c, str) else c)) for b, c in document.terms
    )


def from_document(
    found: Document | IdentityFile | str, names: tuple[str, ...] | None, form: str | None
) -> Any:
    """Return what a file holds, as it is spelled there or else in ``form``."""
    if form is not None:
        limits.choice(form, "form of a stored series", ("compact", *BASES))
    if isinstance(found, IdentityFile):
        if form:
            raise InputError("identities keep their spelling: give no form")
        return RightNestedLieAlgebra(_sage.QQ, found.names)._identities(found.spellings)
    if isinstance(found, str):
        x = reading.lie_polynomial(found, names)
    else:
        ring, terms = _ring_and_terms(found)
        if found.form in ("lyndon", "hall") and form in (None, found.form) and not found.modulo:
            return sage_bases.element(ring, found.names, found.form, terms.items())
        algebra = RightNestedLieAlgebra(ring, found.names, found.modulo)
        x = (
            algebra._normalised(terms, keep=True)
            if found.form == "nested"
            else algebra._from_trees(terms)
        )
    if form == "compact":
        return _shortest_known(x)
    return x if form is None else x.normal_form() if form == "basis" else getattr(x, form)()


def _shortest_known(x: Any) -> Any:
    """Return, degree by degree, the shortest of the spelling, the basis and a stored table."""
    algebra, spelling = x.parent(), dict[Word, Any]()
    for n in set(map(len, x._spelled())):
        part = x.homogeneous_component(n)
        options = [part._spelled(), part._value()]
        if algebra.ngens() == 2 and (
            known := stored_spelling(rings.fractions(part._value()) or {})
        ):
            options.insert(0, rings.lifted(known.items(), x.base_ring()))
        shortest = min(options, key=len)
        spelling |= shortest
    return algebra._element(x._value(), spelling)


def converted(found: Document | str, names: tuple[str, ...] | None, form: str | None) -> Document:
    """Return a document that has been checked in its ring, and put in ``form``."""
    return to_document(from_document(found, names, form))
