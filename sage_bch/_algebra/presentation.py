"""The inner interface of a Lie algebra and its elements, for the rest of the package.

Users see tuples of names. Inside, a generator is a letter (an integer), a word stands for its
right-nested bracket, and a Lie polynomial is a dictionary from words to scalars. The *value* of
an element is its coordinates in the basis, and its *spelling* is the brackets that it prints.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from math import lcm
from operator import itemgetter
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from .. import _sage
from .._errors import InputError
from .._formats import formulas
from .._formats.document import Document
from .._kernel import grading
from .._kernel.bases import basis_words, is_basis_word
from .._kernel.brackets import Terms, Tree, Word, bracket, collect
from .._kernel.coordinates import commutator, from_trees, normal_form
from .._kernel.numbers import dimension
from .._parser.reader import Reader
from .._parser.syntax import Parsed, parse
from .._runtime import limits, memory
from .._runtime.progress import Bar
from .._sage import QQ, ZZ, Ring, Scalar
from .._scalars import linear_maps, notation, rings, towers
from .._scalars.ring_scalars import RingScalars
from . import blocks
from .ideal import ideal
from .relations import Mechanics, Relations

if TYPE_CHECKING:
    from .element import LieElement
    from .lie import RightNestedLieAlgebra

Key: TypeAlias = tuple[str, ...]  # a right-nested bracket, as users see it
K = TypeVar("K")


def _translated(terms: Mapping[Any, Scalar], table: Any) -> dict[Any, Scalar]:
    """Return terms with each entry of each key looked up: names for letters, or the reverse."""
    return {
        itemgetter(*key)(table) if len(key) > 1 else (table[key[0]],): c for key, c in terms.items()
    }


class Presentation:
    """The ring, generators and relations of one algebra, and the making of its elements.

    ``degrees`` is ``None`` if every generator has degree 1, and ``ideal`` if the algebra is free.
    """

    def __init__(
        self,
        algebra: RightNestedLieAlgebra,
        ring: Ring,
        names: tuple[str, ...],
        relations: Relations,
        degrees: grading.Degrees | None,
    ) -> None:
        self.algebra = algebra
        self.ring = ring
        self.names = names
        self.letters = {name: a for a, name in enumerate(names)}
        self.degrees = degrees
        self.letter_degrees = degrees or (1,) * len(names)
        self.degree = grading.degree_function(degrees)  # of a word
        self.relations = relations
        self.ideal = ideal(self.letter_degrees, relations) if relations else None

    def key(self, word: Word) -> Key:
        """Return the names of the letters of a word."""
        names = self.names
        return tuple([names[a] for a in word])

    def word(self, key: Iterable[str]) -> Word:
        """Return the letters that have these names."""
        letters = self.letters
        try:
            return tuple([letters[name] for name in key])
        except KeyError as error:
            raise InputError(f"{error.args[0]} is not a generator") from None
        except TypeError:
            raise InputError(f"expected a tuple of names, not {limits.shown(key)}") from None

    @property
    def key_degree(self) -> Callable[[Key], int]:
        """The function that gives the degree of a tuple of names."""
        return len if self.degrees is None else lambda key: self.degree(self.word(key))

    def is_basis_key(self, key: object) -> bool:
        """Return whether this is a tuple of names whose bracket is in the basis."""
        if not (isinstance(key, tuple) and key):
            return False
        if not all(isinstance(name, str) and name in self.letters for name in key):
            return False
        word = self.word(key)
        return is_basis_word(word) and (not self.ideal or word in self.ideal.basis(word))

    def ordered(self, terms: Mapping[Word, Any]) -> list[tuple[Word, Any]]:
        """Return terms in the order in which they print."""
        return grading.ordered(terms, self.degrees)

    def keyed(self, terms: Terms) -> dict[Key, Scalar]:
        """Return terms as users see them: in that order, and with tuples of names."""
        return _translated(dict(self.ordered(terms)), self.names)

    def scalars(self, terms: Mapping[K, object]) -> dict[K, Scalar]:
        """Return terms with their coefficients in the base ring. Floats are refused."""
        return {key: scalar_in(self.ring, c) for key, c in terms.items()}

    def element(self, value: Terms, spelling: Terms | None = None) -> LieElement:
        """Return the element with these coordinates, which must be reduced and not zero."""
        return self.from_keys(_translated(value, self.names), spelling)

    def from_keys(self, keyed: dict[Key, Scalar], spelling: Terms | None = None) -> LieElement:
        """Return the same for coordinates that have tuples of names, as Sage keeps them."""
        x: LieElement = self.algebra.element_class(self.algebra, keyed)
        x._spelling = spelling
        return x

    def reduced(self, value: Terms) -> Terms:
        """Return coordinates in the basis of the free algebra as coordinates in this one."""
        if self.ideal is None:
            return value
        return rings.tidy(self.ideal.reduce(value), self.ring)

    def from_spelling(self, spelling: Terms, keep: bool = False) -> LieElement:
        """Return the element that right-nested brackets spell, and ``keep`` them or not."""
        spelling = rings.tidy(spelling, self.ring)
        with Bar("normal form"):
            value = linear_maps.mapped_by_block(normal_form, spelling, self.ring)
        return self.element(self.reduced(value), spelling if keep else None)

    def from_trees(self, trees: Mapping[Tree, Scalar]) -> LieElement:
        """Return a sum of brackets of any shape."""
        with Bar("normal form"):
            return self.element(self.reduced(linear_maps.mapped(from_trees, trees, self.ring)))

    def bracket(self, left: Terms, right: Terms) -> LieElement:
        """Return the commutator of two spellings."""
        with Bar("bracket"):
            if self.ring is not QQ:
                return self.from_spelling(bracket(left, right))
            (first, m), (second, n) = _over_one_denominator(left), _over_one_denominator(right)
            denominator = ZZ(m * n)
            value = {word: ZZ(c) / denominator for word, c in commutator(first, second).items()}
            return self.element(self.reduced(value))

    def known_names(self) -> list[str]:
        """Return the names of the generators, and of the symbols of the ring."""
        return [*self.names, *towers.symbols(self.ring)]

    def reader(self, parsed: Parsed) -> Reader:
        """Return what reads a parsed text in this algebra."""
        return Reader(parsed, self.names, RingScalars(self.ring))

    def read(self, parsed: Parsed) -> LieElement:
        """Return the element that a parsed text stands for."""
        return self.from_trees(self.reader(parsed).element(parsed.root))

    def relation_texts(self) -> tuple[str, ...]:
        """Return the relations as texts that ``modulo`` accepts."""
        return tuple(
            f"mechanics({','.join(self.key(r))})"
            if isinstance(r, Mechanics)
            else formulas.text(Document(self.names, r))
            for r in self.relations
        )

    def document(self, terms: Sequence[tuple[Word, Any]]) -> Document:
        """Return terms, whose coefficients are ready to be written, as a document."""
        ring, relations = notation.described(self.ring), self.relation_texts()
        return Document(self.names, terms, "nested", ring, relations, degrees=self.degrees)

    def require_free(self, what: str) -> None:
        """Refuse ``what`` in a quotient."""
        if self.ideal:
            raise InputError(f"{what} is for the free Lie algebra, not for a quotient")

    def basis_words(self, degree: int) -> list[Word]:
        """Return the basis of one degree, in the order in which terms print."""
        degree = limits.whole_number(degree, "the degree")
        size = dimension(self.letter_degrees, degree)
        memory.require(2 * memory.PYTHON_TERM * size, f"the basis of degree {degree}")
        if self.ideal:
            self.ideal.require_degree(degree)
        with Bar("basis"):
            if self.degrees is None:
                words = basis_words(len(self.names), degree)
            else:
                contents = grading.contents(self.degrees, degree)
                words = sorted(word for content in contents for word in blocks.basis(content))
                words.sort(key=len)
            if self.ideal:
                return [word for word in words if word in self.ideal.basis(word)]
            return words


def _over_one_denominator(terms: Terms) -> tuple[dict[Word, int], int]:
    common = lcm(*{int(c.denominator()) for c in terms.values()})
    return {word: int(c * common) for word, c in terms.items()}, common


def scalar_in(ring: Ring, c: object) -> Scalar:
    """Return an exact scalar of any library, or text, as an element of a ring."""
    if type(c) is _sage.Rational or type(c) is _sage.Integer:
        return ring(c)
    if isinstance(c, str):
        return RingScalars(ring).read(parse(c, list(towers.symbols(ring))))
    if (scalar := rings.scalar(c)) is not None:
        with suppress(TypeError, ValueError, NotImplementedError):
            return ring(scalar)
    raise InputError(f"{limits.shown(c)} is not a scalar of {ring}")


def is_lie_algebra(parent: object) -> bool:
    """Return whether this is a ``RightNestedLieAlgebra``, for the modules that it imports."""
    return isinstance(getattr(parent, "_presentation", None), Presentation)


def is_lie_element(x: object) -> bool:
    """Return whether this is an element of one."""
    return is_lie_algebra(_sage.parent(x))


def presentation_of(algebra: RightNestedLieAlgebra) -> Presentation:
    """Return the inner interface of an algebra."""
    return algebra._presentation


def value_of(x: LieElement) -> Terms:
    """Return the coordinates of an element in the basis."""
    return _translated(x._monomial_coefficients, presentation_of(x.parent()).letters)


def substituted_brackets(terms: Mapping[Word, Any], image: Callable[[int], LieElement]) -> Terms:
    """Return the coordinates of brackets with an element put for each letter, not yet tidy."""

    @cache
    def nested(word: Word) -> LieElement:
        return nested(word[:1]).bracket(nested(word[1:])) if len(word) > 1 else image(word[0])

    def multiple(word: Word) -> Iterator[tuple[Word, Any]]:
        times = cache(lambda k: terms[word] * k)  # on many parts, the same few numbers recur
        return ((w, times(k)) for w, k in value_of(nested(word)).items())

    return collect(term for word in terms for term in multiple(word))


def with_typed_order(x: LieElement, order: Key | None) -> LieElement:
    """Return a copy that knows in which order the user's text named the generators.

    It warns if it is given operands by position, and the algebra has another order.
    """
    copy = presentation_of(x.parent()).from_keys(x._monomial_coefficients, x._spelling)
    copy._typed_order = order
    return copy


def spelling_of(x: LieElement) -> Terms:
    """Return the brackets that an element prints. The caller must not change them.

    An element of a free algebra need keep no spelling for the lengths that it spells in the basis.
    """
    own, presentation = x._spelling, presentation_of(x.parent())
    if own is None or presentation.ideal:
        return value_of(x) if own is None else own
    lengths = set(map(len, own))
    rest = {key: c for key, c in x._monomial_coefficients.items() if len(key) not in lengths}
    return own | _translated(rest, presentation.letters) if rest else own


def rational_spelling_of(x: LieElement) -> dict[Word, Fraction]:
    """Return the spelling in fractions, as the search needs it."""
    terms = rings.fractions(spelling_of(x))
    if terms is None:
        raise InputError("the search needs rational coefficients")
    return terms


def document_of(x: LieElement, most: int | None = None) -> Document:
    """Return the spelling as a document, of which the first ``most`` terms can be written."""
    presentation = presentation_of(x.parent())
    terms = presentation.ordered(spelling_of(x))
    shown = [(word, notation.as_coefficient(c)) for word, c in terms[:most]]
    return presentation.document(shown + terms[len(shown) :])
