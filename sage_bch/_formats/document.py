"""A series as the readers return it and the writers take it, and the form of its brackets."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from .._errors import InputError, warn_assumed
from .._kernel.bases import are_hall, are_lyndon
from .._kernel.brackets import Tree, mirror, nested, nested_word
from .coefficients import Coefficient, names_used, signed, symbol_words

# A letter, or brackets nested to the right: a word and a tree of pairs are both of this kind.
Nesting: TypeAlias = "int | tuple[Nesting, ...]"
RATIONAL = {"type": "rational"}


class Document(NamedTuple):
    """Terms with their generators and their ring, as the manual's page on formats describes.

    ``form`` is ``nested`` for right-nested brackets, given as words. It is ``lyndon`` or ``hall``
    for those bases of Sage's and ``brackets`` for any others, all given as trees of pairs.
    ``ring`` is ``None`` where a file does not state it. ``degrees`` are those of the generators,
    or ``None`` if all are 1. ``typed_order`` is that in which a file names them, if ``names`` had
    to be found by sorting.
    """

    names: tuple[str, ...]
    terms: Sequence[tuple[Any, Coefficient]]
    form: str = "nested"
    ring: Mapping[str, Any] | None = RATIONAL
    modulo: tuple[str, ...] = ()
    notes: Mapping[str, Any] = {}
    degrees: tuple[int, ...] | None = None
    typed_order: tuple[str, ...] | None = None

    def degree_of(self, bracket: Nesting) -> int:
        """Return the sum of the degrees of the letters in a bracket."""
        if isinstance(bracket, tuple):
            return sum(map(self.degree_of, bracket))
        return self.degrees[bracket] if self.degrees else 1

    def is_rational(self) -> bool:
        """Return whether every coefficient is a fraction."""
        return not any(isinstance(c, str) for _, c in self.terms)

    def is_symbolic(self) -> bool:
        """Return whether the ring is Sage's symbolic one, which does not list its symbols."""
        return self.ring is not None and self.ring["type"] == "symbolic"

    def symbols(self) -> list[str]:
        """Return the names of the ring's generators or symbols, other than constants such as pi."""
        if self.is_symbolic():
            return symbol_words(c for _, c in self.terms)
        if self.ring is None:  # only the symbolic ring has Euler's number
            return symbol_words((c for _, c in self.terms), constants=("I", "i", "pi"))
        names: list[str] = []
        for level in levels(self.ring):
            if not is_gaussian(level):
                names += level.get("names", [])
        return [name for name in names if name != "pi"]

    def known_names(self) -> list[str]:
        """Return the generators and the symbols, which the parser must not cut up."""
        return [*self.names, *self.symbols()]

    def names_used(self) -> set[str]:
        """Return the names that the coefficients use, with those of constants."""
        return names_used((c for _, c in self.terms), self.known_names())


def renamed(own: Sequence[str], given: tuple[str, ...] | None) -> tuple[str, ...]:
    """Return the names for generators that a file calls ``own``, which may exchange them."""
    moved = [(a, b) for a, b in zip(own, given or (), strict=False) if a != b and b in own]
    if moved:
        warn_assumed(
            f"the names rename the generators of this file, so its {moved[0][0]} became "
            f"{moved[0][1]}: to reorder them instead, load it without names and convert it"
        )
    return given or tuple(own)


def levels(ring: Mapping[str, Any] | None) -> Iterator[Mapping[str, Any]]:
    """Yield a described ring, and those that it is built on."""
    while ring:
        yield ring
        ring = ring.get("base")


def is_gaussian(ring: Mapping[str, Any]) -> bool:
    """Return whether a described ring is the rationals with the imaginary unit ``I``."""
    return (ring.get("names"), ring.get("polynomial")) == (["I"], ["1", "0", "1"])


def shape(form: str) -> str:
    """Return the ``form`` of a document, given that of a series."""
    return form if form in ("lyndon", "hall") else "nested"


def degree(bracket: Nesting) -> int:
    """Return the number of letters in a bracket."""
    return sum(map(degree, bracket)) if isinstance(bracket, tuple) else 1


def spelled(bracket: Nesting, names: Sequence[str], comma: str = ", ", opener: str = "[") -> str:
    """Return a bracket with all its commas and square brackets."""
    if not isinstance(bracket, tuple):
        return names[bracket]
    parts = [
        spelled(b, names, comma, opener) if isinstance(b, tuple) else names[b] for b in bracket
    ]
    opened = "".join([opener + part + comma for part in parts[:-1]])
    return opened + parts[-1] + "]" * (len(parts) - 1)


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
