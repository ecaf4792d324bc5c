"""The form that the brackets of a series have: recognising it, and mirroring it."""

from collections.abc import Iterable, Mapping

from .._errors import InputError
from .._kernel.bases import are_hall, are_lyndon
from .._kernel.brackets import Tree, mirror, nested, nested_word
from .coefficients import Coefficient, signed
from .document import Document, degree


def _negated(c: Coefficient) -> Coefficient:
    if not isinstance(c, str):
        return -c
    negative, size = signed(c)
    return size if negative else f"-({c})"


def mirrored(terms: Iterable[tuple[Tree, Coefficient]]) -> list[tuple[Tree, Coefficient]]:
    """Return the same terms with every bracket reversed, and the signs that this costs."""
    return [(mirror(tree), c if degree(tree) % 2 else _negated(c)) for tree, c in terms]


def left_nested(document: Document) -> Document:
    """Return a right-nested series in left-nested brackets."""
    if document.form != "nested":
        raise InputError("only a right-nested form can be written left-nested")
    terms = mirrored((nested(word), c) for word, c in document.terms)
    return document._replace(terms=terms, form="brackets")


def classified(
    empty: Document, terms: Mapping[Tree, Coefficient], likely: str = "nested"
) -> Document:
    """Return a document of these terms, in the form that their brackets have.

    The classical Hall basis becomes its mirror image, which is Sage's.
    """
    kept = [(tree, c) for tree, c in terms.items() if c]
    for form in dict.fromkeys([likely, "nested", "lyndon", "hall"]):
        if form == "nested" and all(nested_word(tree) for tree, _ in kept):
            return empty._replace(terms=[(nested_word(tree), c) for tree, c in kept], form=form)
        if form in ("lyndon", "hall") and (are_lyndon if form == "lyndon" else are_hall)(terms):
            return empty._replace(terms=kept, form=form)
    if are_hall(map(mirror, terms)):
        return empty._replace(terms=mirrored(kept), form="hall")
    return empty._replace(terms=kept, form="brackets")
