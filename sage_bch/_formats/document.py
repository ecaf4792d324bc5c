"""A series as the readers return it and the writers take it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from .coefficients import Coefficient, symbol_words

# A letter, or brackets nested to the right: a word and a tree of pairs are both of this kind.
Bracket: TypeAlias = "int | tuple[Bracket, ...]"
RATIONAL = {"type": "rational"}


class Document(NamedTuple):
    """Terms with their generators and their ring, as the manual's page on formats describes.

    ``form`` is ``nested`` for right-nested brackets, given as words. It is ``lyndon`` or ``hall``
    for those bases of Sage's and ``brackets`` for any others, all given as trees of pairs.
    ``ring`` is ``None`` where a file does not state it. ``degrees`` are those of the generators,
    or ``None`` if all are 1.
    """

    names: tuple[str, ...]
    terms: Sequence[tuple[Any, Coefficient]]
    form: str = "nested"
    ring: Mapping[str, Any] | None = RATIONAL
    modulo: tuple[str, ...] = ()
    notes: Mapping[str, Any] = {}
    degrees: tuple[int, ...] | None = None

    def degree_of(self, bracket: Bracket) -> int:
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


def degree(bracket: Bracket) -> int:
    """Return the number of letters in a bracket."""
    return sum(map(degree, bracket)) if isinstance(bracket, tuple) else 1


def spelled(bracket: Bracket, names: Sequence[str], comma: str = ", ", opener: str = "[") -> str:
    """Return a bracket with all its commas and square brackets."""
    if not isinstance(bracket, tuple):
        return names[bracket]
    parts = [
        spelled(b, names, comma, opener) if isinstance(b, tuple) else names[b] for b in bracket
    ]
    opened = "".join([opener + part + comma for part in parts[:-1]])
    return opened + parts[-1] + "]" * (len(parts) - 1)
