"""The free Lie algebra in the right-nested basis, and its quotients."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

from .. import _sage
from .._errors import InputError
from .._formats import formulas
from .._formats.document import Document
from .._kernel.brackets import Word
from .._kernel.grading import Degrees
from .._kernel.numbers import dimension
from .._parser import names as naming
from .._parser.names import Names
from .._runtime import limits
from .._runtime.progress import Bar
from .._sage import QQ, ZZ, Integer, Ring, Scalar
from .._scalars import rings, towers
from . import conversion, free, identities, refusals, words
from .basis import BasisKeys
from .element import LieElement
from .free import FreeParent, Functor, required_scalar
from .identities import identity_list
from .logarithm import log_element
from .presentation import Key, Presentation, presentation_of, value_of
from .relations import Mechanics, Relations, relation_list, standard


def _random_word(degrees: Degrees, room: int) -> Word:
    """Add letters from the inside out while they fit in ``room``. Sage's own seed repeats them."""
    word: Word = ()
    while letters := [a for a, d in enumerate(degrees) if d <= room]:
        if len(word) == 1:  # so that the innermost bracket is not zero
            letters = [a for a in letters if a != word[0]] or letters
        letter = letters[_sage.randint(0, len(letters) - 1)]
        word, room = (letter, *word), room - degrees[letter]
    return word


def restore(
    ring: Ring, names: tuple[str, ...], relations: Relations, degrees: Degrees | None = None
) -> "RightNestedLieAlgebra":
    """Return a pickled algebra. Pickles name this function, so it stays."""
    return _sage.UniqueRepresentation.__classcall__(
        RightNestedLieAlgebra, rings.checked_ring(ring), names, relations, degrees=degrees
    )


_Refusals: Any = refusals.refusing(refusals.LIE_ALGEBRA, refusals.PARENT_GUESSES)


class RightNestedLieAlgebra(
    FreeParent, _Refusals, _sage.FinitelyGeneratedLieAlgebra, _sage.IndexedGenerators
):
    r"""The free Lie algebra, with a basis of right-nested commutators.

    The basis is the first independent brackets in lexicographic order. Its keys are tuples of
    names, so that ``('X', 'X', 'Y')`` stands for ``[X, [X, Y]]``.

    INPUT:

    - ``R`` -- an exact commutative ring that contains ``QQ``, or ``SR``
    - ``names`` -- the generators, as a list, as text such as ``'X,Y'``, or their number
    - ``modulo`` -- a homogeneous Lie polynomial with rational coefficients, or a list of them, as
      elements or as text. The result is the quotient by the ideal that they generate. The text
      ``'mechanics(T,V)'`` stands for the relations between a kinetic and a potential energy
    - ``degrees`` -- a positive integer for each generator; by default, 1. The degree of a bracket
      is the sum of those of its generators

    EXAMPLES::

        sage: L.<X,Y> = RightNestedLieAlgebra(QQ); L
        Free Lie algebra on X, Y over Rational Field in the right-nested basis
        sage: L[[X, Y], X] + L("[X,[X,Y]]/12")
        -11/12*[X, [X, Y]]
        sage: t = polygen(QQ, 't')
        sage: L.bch(t*X, t*Y, 2)
        t*X + t*Y + 1/2*t^2*[X, Y]
        sage: L(X.lift() * Y.lift())
        Traceback (most recent call last):
        ...
        sage_bch.InputError: not a Lie polynomial

    A quotient::

        sage: Q = RightNestedLieAlgebra(QQ, 'X,Y', modulo='[Y,[Y,[X,Y]]]')
        sage: [Q.graded_dimension(n) for n in range(1, 9)]
        [2, 1, 2, 2, 4, 5, 10, 15]
        sage: RightNestedLieAlgebra(QQ, 'T,V', modulo='mechanics(T,V)').graded_dimension(8)
        14

    Generators of other degrees::

        sage: G = RightNestedLieAlgebra(QQ, 'Y1,Y3,Y5', degrees=(1, 3, 5))
        sage: G.graded_basis(5)
        (Y5, [Y1, [Y1, Y3]])
    """

    Element = LieElement
    _ordered_indices = None  # the inherited one would list the infinite basis

    @staticmethod
    def __classcall_private__(
        cls: Any,
        R: Any = None,
        *positional: Any,
        names: Any = None,
        modulo: Any = None,
        degrees: Any = None,
    ) -> Any:
        ring = rings.checked_ring(R)
        names, rest = free.generator_names(positional, names)
        if len(rest) > (1 if modulo is None else 0):
            raise InputError("the arguments are the ring, the names, modulo and degrees=")
        degrees = free.generator_degrees(degrees, names)
        relations = [
            conversion.relation_of(presentation_of(restore(QQ, names, (), degrees)), relation)
            for relation in relation_list(rest[0] if rest else modulo)
        ]
        return _sage.UniqueRepresentation.__classcall__(
            cls, ring, names, standard(relations, degrees), degrees=degrees
        )

    def __init__(
        self, R: Ring, names: Names | int, modulo: Any = None, *, degrees: Any = None
    ) -> None:
        # The class call has put the arguments in their standard form.
        self._presentation = Presentation(self, R, names, modulo, degrees)  # type: ignore[arg-type]
        names = self._presentation.names
        towers.require_distinct(names, R)
        _sage.IndexedGenerators.__init__(
            self, names, prefix="", bracket=False, sorting_key=self._basis_key
        )
        category = _sage.LieAlgebras(R).WithBasis().Graded()
        _sage.FinitelyGeneratedLieAlgebra.__init__(self, R, names, names, category)
        self._indices = BasisKeys(self)
        if not modulo:
            conversion.register_with_sage(self._presentation)

    def _arguments(self) -> tuple[tuple[str, ...], Relations, Degrees | None]:
        return self._presentation.names, self._presentation.relations, self._presentation.degrees

    def _repr_(self) -> str:
        names, relations, degrees = self._arguments()
        text = f"Free Lie algebra on {free.described(names, degrees)} over {self.base_ring()}"
        if relations:
            return f"{text} modulo {', '.join(self._presentation.relation_texts())}"
        return f"{text} in the right-nested basis"

    def _latex_(self) -> str:
        names, relations, degrees = self._arguments()
        generators = symbols = naming.in_latex(names)
        if degrees:
            generators = [rf"{x} \colon {d}" for x, d in zip(symbols, degrees, strict=True)]
        algebra = rf"\mathcal{{L}}_{{{self.base_ring()._latex_()}}}({', '.join(generators)})"
        texts = [
            rf"\operatorname{{mechanics}}({symbols[r.kinetic]}, {symbols[r.potential]})"
            if isinstance(r, Mechanics)
            else formulas.latex(Document(names, r))
            for r in relations
        ]
        return rf"{algebra} / \left({', '.join(texts)}\right)" if texts else algebra

    def _basis_key(self, key: Key) -> tuple[int, int, Word]:
        word = self._presentation.word(key)
        return self._presentation.degree(word), len(word), word

    def _element_constructor_(self, x: Any) -> Any:
        return conversion.converted(self._presentation, x)

    def _coerce_map_from_(self, other: Any) -> bool:
        return conversion.coerces(self._presentation, other)

    def _pushout_(self, other: Any) -> Any:
        """Meet any free associative algebra on the same generators in the word algebra."""
        names, relations, _ = self._arguments()
        if isinstance(other, _sage.FreeAlgebra_generic) and other.variable_names() == names:
            ring = rings.common_ring([self.base_ring(), other.base_ring()])
            return None if relations else self.change_ring(ring).universal_enveloping_algebra()
        return None

    def _Hom_(self, codomain: Any, category: Any) -> Any:
        super()._Hom_(codomain, category)  # raises TypeError unless these are Lie algebras
        return conversion.Homset(self, codomain, category)

    def universal_enveloping_algebra(self) -> words.WordAlgebra:
        """Return the :class:`WordAlgebra` on the same generators."""
        self._presentation.require_free("the word algebra")
        names, _, degrees = self._arguments()
        return words.WordAlgebra(self.base_ring(), names, degrees=degrees)

    _construct_UEA = universal_enveloping_algebra

    @property
    def lift(self) -> _sage.Morphism:
        """The map into words. Sage's own would fail to register once a coercion has been found."""
        return self.universal_enveloping_algebra().coerce_map_from(self)

    def __getitem__(self, entries: Any) -> LieElement:
        """Return ``L[a, b]``, or ``L[a, b, c]`` for [a, [b, c]]."""
        return conversion.over_common_ring(self._presentation, entries)(entries)

    def bracket(self, lhs: Any, rhs: Any) -> LieElement:
        """Return the commutator of two elements, over a ring that holds both."""
        return self[lhs, rhs]

    def construction(self) -> tuple[Functor, Ring]:
        """Return the functor that makes this algebra from its base ring, and that ring."""
        functor = Functor(restore, self._arguments(), _sage.CommutativeAdditiveGroups())
        return functor, self.base_ring()

    def ngens(self) -> int:
        """Return the number of generators."""
        return len(self._presentation.names)

    def gens(self) -> tuple[LieElement, ...]:
        """Return the generators."""
        return tuple(super().gens())

    def gen(self, i: int | str = 0) -> LieElement:
        """Return the generator with an index or a name."""
        names = self._presentation.names
        return self.monomial(names[free.generator_index(i, names)])

    @_sage.cached_method
    def lie_algebra_generators(self) -> Any:
        """Return the generators, as a family indexed by their names."""
        return _sage.Family(self.variable_names(), self.monomial)

    def monomial(self, key: Key | str) -> LieElement:
        """Return the right-nested bracket of a tuple of names, or the generator with a name."""
        presentation = self._presentation
        if not isinstance(key, tuple):
            key = (key,) if isinstance(key, str) else tuple(limits.listed(key, "a key"))
        word = presentation.word(key)
        if not word:
            raise InputError("a bracket needs at least one generator")
        if presentation.is_basis_key(presentation.key(word)):
            return presentation.element({word: self.base_ring().one()})
        return presentation.from_spelling({word: self.base_ring().one()})

    def term(self, key: Key | str, c: Scalar = 1) -> LieElement:
        """Return a multiple of :meth:`monomial`."""
        return self.monomial(key) * required_scalar(c)

    def basis(self, d: int | None = None) -> Any:
        """Return the basis as a family, or its part of degree ``d``."""
        return self._basis_family(None if d is None else limits.whole_number(d, "the degree"))

    @_sage.cached_method
    def _basis_family(self, d: int | None) -> Any:
        if d is None:
            return _sage.Family(self._indices, self.monomial)
        keys = list(map(self._presentation.key, self._presentation.basis_words(d)))
        return _sage.Family(keys, self.monomial)

    def homogeneous_component_basis(self, d: int) -> Any:
        """Return the basis of degree ``d`` as a family."""
        return self.basis(limits.whole_number(d, "the degree"))

    def degree_on_basis(self, key: Key) -> Integer:
        """Return the degree of a basis key."""
        return ZZ(self._presentation.degree(self._presentation.word(key)))

    def bracket_on_basis(self, x: Key, y: Key) -> LieElement:
        """Return the commutator of the basis elements with these keys."""
        return self.monomial(x)._bracket_(self.monomial(y))

    def from_vector(self, v: Any, order: Any = None, coerce: bool = False) -> LieElement:
        """Return the element of a ``to_vector``, or of coordinates in the brackets ``order``."""
        if order is None:
            if _sage.parent(v) is not self.module():
                raise InputError("give the brackets of these coordinates, as order=graded_basis(n)")
            return self(v)
        brackets, values = limits.listed(order, "order"), limits.listed(v, "the vector")
        if len(brackets) != len(values):
            raise InputError(f"there are {len(values)} coordinates for {len(brackets)} brackets")
        basis = (conversion.bracket_of(self._presentation, one) for one in brackets)
        return self.linear_combination(zip(basis, map(required_scalar, values), strict=True))

    def is_finite(self) -> bool:
        """Return whether the relations leave nothing but zero."""
        return not any(self.gens())

    def is_nilpotent(self) -> bool:
        """Return whether this algebra is nilpotent, where that can be decided."""
        if self._presentation.ideal and not self.is_abelian():
            raise InputError("a quotient is known degree by degree only: use graded_dimension")
        return bool(self.is_abelian())

    is_solvable = is_nilpotent

    def is_ideal(self, A: Any) -> bool:
        """Return that an algebra is an ideal of itself, and refuse any other."""
        return self.intersection(A) is self

    def some_elements(self) -> list[LieElement]:
        """Return a few elements, for Sage's test suite."""
        x, y = self.gen(0), self.gen(-1)
        return [self.zero(), x, y, y * 2 + x, self[x, y] - self[y, x, x, y] / 3]

    def random_element(self, n: int = 4, degree: int | None = None) -> LieElement:
        r"""Return a sum of ``n`` random brackets, which ``set_random_seed`` repeats.

        Their degrees are at most ``degree``: by default, 4 more than that of any generator.

        EXAMPLES::

            sage: L = RightNestedLieAlgebra(QQ, 3)
            sage: x, y = L.random_element(), L.random_element()
            sage: L[x, y] == -L[y, x]
            True
        """
        ring, degrees = self.base_ring(), self._presentation.letter_degrees
        highest = max(degrees) + 4 if degree is None else limits.whole_number(degree, "the degree")
        source = QQ if _sage.is_symbolic(ring) else ring
        spelling = {}
        for _ in range(limits.whole_number(n, "the number of terms", most=limits.TERMS)):
            if word := _random_word(degrees, _sage.randint(min(*degrees, highest), highest)):
                spelling[word] = ring(source.random_element() or 1)
        return self._presentation.from_spelling(spelling)

    def graded_basis(self, k: int) -> tuple[LieElement, ...]:
        r"""Return the basis of degree ``k``.

        EXAMPLES::

            sage: RightNestedLieAlgebra(QQ, 'X,Y').graded_basis(4)
            ([X, [X, [X, Y]]], [X, [Y, [X, Y]]], [Y, [Y, [X, Y]]])
        """
        presentation, one = self._presentation, self.base_ring().one()
        with Bar("basis"):
            return tuple(presentation.element({w: one}) for w in presentation.basis_words(k))

    def graded_dimension(self, k: int) -> Integer:
        r"""Return the dimension of degree ``k``.

        EXAMPLES::

            sage: RightNestedLieAlgebra(QQ, 'X,Y').graded_dimension(10)
            99
        """
        if self._presentation.ideal:
            return ZZ(len(self._presentation.basis_words(k)))
        degree = limits.whole_number(k, "the degree", most=10_000)
        return ZZ(dimension(self._presentation.letter_degrees, degree))

    def quotient(self, relations: Any) -> "RightNestedLieAlgebra":
        r"""Return this algebra modulo one or more homogeneous Lie polynomials.

        EXAMPLES::

            sage: L.<X,Y> = RightNestedLieAlgebra(QQ)
            sage: Q = L.quotient([L[X, X, Y], L[Y, X, Y]])
            sage: Q(bch(8))
            X + Y + 1/2*[X, Y]
        """
        both = [*self._presentation.relation_texts(), *relation_list(relations)]
        degrees = self._presentation.degrees
        return RightNestedLieAlgebra(self.base_ring(), self.variable_names(), both, degrees=degrees)

    def morphism(
        self,
        on_generators: Mapping[Any, Any] | Iterable[Any],
        codomain: Any = None,
        base_map: conversion.BaseMap | None = None,
        check: bool = True,
    ) -> _sage.Morphism:
        r"""Return the morphism into a Lie algebra that has these images of the generators.

        For matrices and other operators, use ``evaluate``.

        INPUT:

        - ``on_generators`` -- the images, as a dictionary or a list. They may lie over a larger
          ring
        - ``codomain`` -- by default, the parent of the images
        - ``base_map`` -- a map that is applied to the coefficients
        - ``check`` -- whether to verify that the images satisfy the relations of a quotient

        EXAMPLES::

            sage: L.<X,Y> = RightNestedLieAlgebra(QQ)
            sage: t = polygen(QQ, 't')
            sage: L.morphism({X: t*Y, Y: X})(bch(2))
            X + t*Y - 1/2*t*[X, Y]
        """
        return conversion.morphism(self, on_generators, codomain, base_map, check, None)

    def hom(
        self,
        im_gens: Any,
        codomain: Any = None,
        check: bool | None = None,
        base_map: conversion.BaseMap | None = None,
        category: Any = None,
    ) -> _sage.Morphism:
        """Return what :meth:`morphism` does, or the natural map into another parent."""
        if isinstance(im_gens, _sage.Parent) and im_gens in _sage.LieAlgebras:
            return super().hom(im_gens)
        return conversion.morphism(self, im_gens, codomain, base_map, check is not False, category)

    def bch(
        self,
        X: Any,
        Y: Any,
        prec: int | None = None,
        form: str = "compact",
        *,
        executor: Executor | None = None,
    ) -> LieElement:
        r"""Return `\log(e^X e^Y)` up to degree ``prec`` in the generators.

        Sage's own method counts the degree in ``X`` and ``Y`` instead, which is the same when
        they have degree 1. That series is ``bch(prec).evaluate(X, Y)``.

        INPUT:

        - ``X``, ``Y`` -- any elements
        - ``prec``, ``form``, ``executor`` -- as for :func:`bch`

        EXAMPLES::

            sage: L.<X,Y> = RightNestedLieAlgebra(QQ)
            sage: L.bch(X, L[X, Y], 4)
            X + [X, Y] + 1/2*[X, [X, Y]] + 1/12*[X, [X, [X, Y]]]
        """
        if prec is None:
            raise InputError("the series may be infinite, so you must specify the precision")
        algebra = conversion.over_common_ring(self._presentation, [X, Y])
        exponents = [value_of(algebra(X)), value_of(algebra(Y))]
        return log_element(algebra, exponents, prec, form, executor)

    baker_campbell_hausdorff = bch

    def _grade(self, m: Any, multidegree: Any) -> tuple[Degrees, int, tuple[int, ...] | None]:
        """Return the degrees of the generators, with a degree and a multidegree that agree."""
        self._presentation.require_free("the list of identities")
        m = limits.whole_number(m, "the degree")
        degrees = self._presentation.letter_degrees
        if multidegree is None:
            return degrees, m, None
        counts = limits.multidegree(multidegree, self.ngens())
        if (total := sum(k * d for k, d in zip(counts, degrees, strict=True))) != m:
            raise InputError(f"the multidegree adds up to {total}, not to the degree {m}")
        return degrees, m, counts

    def identities(
        self, m: int, new: bool = False, multidegree: tuple[int, ...] | None = None
    ) -> list[LieElement]:
        r"""Return a basis of the identities of degree ``m``, each a spelling of zero.

        They relate the right-nested brackets whose last two letters are in increasing order.

        INPUT:

        - ``new`` -- whether to leave out those that follow from lower degrees
        - ``multidegree`` -- to keep one multidegree alone

        EXAMPLES::

            sage: L = RightNestedLieAlgebra(QQ, 'X,Y')
            sage: L.identities(4)
            [[X, [Y, [X, Y]]] - [Y, [X, [X, Y]]]]
            sage: len(L.identities(10)), len(L.identities(10, new=True))
            (157, 13)
        """
        if new not in (None, False, True):
            raise InputError(f"new must be True or False, not {limits.shown(new)}")
        degrees, m, counts = self._grade(m, multidegree)
        spellings = identities.spellings(self.ngens(), m, new, counts, degrees)
        return identity_list(self._presentation, spellings)

    def identity_matrices(
        self, m: int, multidegree: tuple[int, ...] | None = None
    ) -> tuple[Any, ...]:
        r"""Return the matrices `(A|I)` and `(M|P)` of the paper's Appendix B, with their labels.

        OUTPUT: the two matrices, the brackets of the rows of `A`, and the words of its columns

        EXAMPLES::

            sage: AI, MP, brackets, words = RightNestedLieAlgebra(QQ, 'X,Y').identity_matrices(4)
            sage: MP
            [ 1 -3  0  3  0  0 -1  0  0  0  0  0| 1  0  0  0]
            [ 0  0  1  0 -2  0  0  2  0 -1  0  0| 0  0 -1  0]
            [ 0  0  0  0  0  1  0  0 -3  0  3 -1| 0  0  0  1]
            [ 0  0  0  0  0  0  0  0  0  0  0  0| 0  1 -1  0]
            sage: brackets[1:3]
            [('X', 'Y', 'X', 'Y'), ('Y', 'X', 'X', 'Y')]
        """
        augmented, reduced, rows, columns = identities.matrices(*self._grade(m, multidegree))
        key = self._presentation.key
        return augmented, reduced, list(map(key, rows)), list(map(key, columns))
