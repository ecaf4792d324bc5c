"""The free Lie algebra in the right-nested basis, and its quotients."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import islice
from typing import Any

from .. import _sage
from .._errors import InputError
from .._formats import formulas
from .._formats.document import Document
from .._kernel.brackets import Word
from .._kernel.grading import Degrees, graded_dimension
from .._parser import names as naming
from .._parser.syntax import parse
from .._runtime import limits
from .._sage import QQ, ZZ, Ring
from .._scalars import notation, rings
from . import identities, morphisms, sage_bases, words
from .basis_keys import BasisKeys
from .element import LieElement
from .extension import Functor, scalar_action
from .identity_list import Identities, identity_list
from .logarithm import log_element
from .presentation import Presentation, presentation_of, value_of
from .relations import Mechanics, Relations, mechanics_names, relation_list, standard


def restore(
    ring: Ring, names: tuple[str, ...], relations: Relations, degrees: Degrees | None = None
) -> "RightNestedLieAlgebra":
    """Return a pickled algebra. Pickles name this function, so it stays."""
    algebra: RightNestedLieAlgebra = _sage.UniqueRepresentation.__classcall__(
        RightNestedLieAlgebra, rings.checked_ring(ring), names, relations, degrees=degrees
    )
    return algebra


def _checked_degrees(degrees: Any, names: tuple[str, ...]) -> Degrees | None:
    """Return the degree of each generator, or ``None`` if all are 1."""
    if degrees is None:
        return None
    if isinstance(degrees, Mapping):
        named = {str(name): degree for name, degree in degrees.items()}
        if unknown := named.keys() - set(names):
            raise InputError(f"{min(unknown)} is not a generator")
        degrees = [named.get(name, 1) for name in names]
    listed = list(islice(degrees, len(names) + 1)) if isinstance(degrees, Iterable) else []
    if len(listed) != len(names):
        raise InputError(f"degrees needs one integer for each of the {len(names)} generators")
    result = tuple(limits.whole_number(d, "the degree of a generator", 1) for d in listed)
    return result if max(result) > 1 else None


class RightNestedLieAlgebra(_sage.FinitelyGeneratedLieAlgebra, _sage.IndexedGenerators):
    r"""The free Lie algebra, with a basis of right-nested commutators.

    The basis is the first independent brackets in lexicographic order. Its keys are tuples of
    names, so that ``('X', 'X', 'Y')`` stands for ``[X, [X, Y]]``.

    INPUT:

    - ``R`` -- an exact commutative ring that contains ``QQ``, or ``SR``
    - ``names`` -- the generators, as a list or as text such as ``'X,Y'``
    - ``modulo`` -- a homogeneous Lie polynomial with rational coefficients, or a list of them, as
      elements or as text. The result is the quotient by the ideal that they generate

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
    """

    Element = LieElement
    _ordered_indices = None  # the inherited one would list the infinite basis

    @staticmethod
    def __classcall_private__(
        cls: Any, R: Any, names: Any, modulo: Any = None, *, degrees: Any = None
    ) -> Any:
        names, relations = naming.checked(names), []
        degrees = _checked_degrees(degrees, names)
        for relation in relation_list(modulo):
            free = restore(QQ, names, (), degrees)
            if pair := mechanics_names(relation):
                relations.append(Mechanics(*presentation_of(free).word(pair)))
                continue
            if isinstance(relation, str):
                relation = free._read(parse(relation, names, equation=True))
            elif isinstance(relation, LieElement) and rings.fractions(relation._value()) is None:
                raise InputError("a relation must have rational coefficients")
            relations.append(free(relation)._fractions())
        return _sage.UniqueRepresentation.__classcall__(
            cls, rings.checked_ring(R), names, standard(relations, degrees), degrees=degrees
        )

    def __init__(self, R: Any, names: Any, modulo: Any = None, *, degrees: Any = None) -> None:
        relations: Relations = modulo  # in the standard form that the class call gave it
        notation.require_distinct(names, R)
        self._presentation = Presentation(self, R, names, relations, degrees)
        self._letters, self._relations = self._presentation.letters, relations
        self._ideal = self._presentation.ideal
        _sage.IndexedGenerators.__init__(
            self, names, prefix="", bracket=False, sorting_key=self._basis_key
        )
        category = _sage.LieAlgebras(R).WithBasis().Graded()
        _sage.FinitelyGeneratedLieAlgebra.__init__(self, R, names, names, category)
        self._indices = BasisKeys(self)
        for form in () if relations else ("lyndon", "hall"):
            target = _sage.sage_basis(R, names, form)
            arrow = _sage.SetMorphism(
                _sage.Hom(self, target), partial(LieElement._in_sage_basis, form=form)
            )
            target.register_conversion(arrow)

    def __reduce__(self) -> Any:
        return restore, (self.base_ring(), *self._arguments())

    def _arguments(self) -> tuple[Any, ...]:
        return self.variable_names(), self._relations, self._presentation.degrees

    def _relation_texts(self) -> tuple[str, ...]:
        return self._presentation.relation_texts()

    def _repr_(self) -> str:
        generators = ", ".join(self.variable_names())
        if degrees := self._presentation.degrees:
            generators += f" of degrees {', '.join(map(str, degrees))}"
        free = f"Free Lie algebra on {generators} over {self.base_ring()}"
        return (
            f"{free} modulo {', '.join(self._relation_texts())}"
            if self._ideal
            else f"{free} in the right-nested basis"
        )

    def _latex_(self) -> str:
        names = self.variable_names()
        relations = ", ".join(formulas.latex(Document(names, r)) for r in self._relations)
        free = (
            rf"\mathcal{{L}}_{{{self.base_ring()._latex_()}}}({', '.join(naming.in_latex(names))})"
        )
        return free + rf" / \left({relations}\right)" * bool(relations)

    def _basis_key(self, key: tuple[str, ...]) -> tuple[int, int, Word]:
        word = self._presentation.word(key)
        return self._presentation.degree(word), len(word), word

    @property
    def _document(self) -> Any:
        return self._presentation.document

    @property
    def _key(self) -> Any:
        return self._presentation.key

    @property
    def _word(self) -> Any:
        return self._presentation.word

    @property
    def _element(self) -> Any:
        return self._presentation.element

    @property
    def _reduced(self) -> Any:
        return self._presentation.reduced

    @property
    def _normalised(self) -> Any:
        return self._presentation.from_spelling

    @property
    def _from_trees(self) -> Any:
        return self._presentation.from_trees

    @property
    def _reader(self) -> Any:
        return self._presentation.reader

    @property
    def _read(self) -> Any:
        return self._presentation.read

    @property
    def _known_names(self) -> Any:
        return self._presentation.known_names

    @property
    def _scalars(self) -> Any:
        return self._presentation.scalars

    @property
    def _require_free(self) -> Any:
        return self._presentation.require_free

    @property
    def _basis_words(self) -> Any:
        return self._presentation.basis_words

    def _element_constructor_(self, x: Any) -> Any:
        if isinstance(x, str):
            return self._read(parse(x, self._known_names()))
        if isinstance(x, LieElement):
            source = x.parent()
            if not self._contains_ideal_of(source):
                raise InputError("an element of a quotient has no image where its relations fail")
            if (source.variable_names(), source._relations) == (
                self.variable_names(),
                self._relations,
            ):
                value, spelling = (
                    t and rings.tidy(self._scalars(t), self.base_ring())
                    for t in (x._value(), x._spelling)
                )
                return self._element(value or {}, spelling)
            x = x.terms()
        if isinstance(x, dict):
            if not all(key and isinstance(key, tuple) for key in x):
                raise InputError(
                    "the keys of a spelling are tuples of names, such as ('X', 'X', 'Y')"
                )
            return self._normalised({self._word(key): c for key, c in self._scalars(x).items()})
        if isinstance(x, list | tuple) and x:
            result = self(x[-1])
            for entry in x[-2::-1]:
                result = self(entry)._bracket_(result)
            return result
        if isinstance(x, _sage.FreeAlgebraElement):
            terms = words.lie_coordinates(
                self._scalars(words.words_of(x, self._letters)), self.base_ring()
            )
            if terms is None:
                raise InputError("not a Lie polynomial")
            return self._element(self._reduced(terms))
        if sage_bases.form_of(_sage.parent(x)):
            self._word(x.parent().variable_names())
            return self._from_trees(self._scalars(sage_bases.trees(x, self._letters)))
        if isinstance(x := rings.exact(x), _sage.Element) and x.parent() in _sage.Rings() and not x:
            return self.zero()
        if _sage.parent(x) is self.module():
            return self(x.monomial_coefficients())
        raise InputError(f"{limits.shown(x)} is not a Lie polynomial")

    def _contains_ideal_of(self, other: Any) -> bool:
        if not other._ideal or not set(other._letters) <= set(self._letters):
            return not other._ideal
        renamed = ({self._word(other._key(w)): c for w, c in r} for r in other._relations)
        return self._ideal is not None and not any(map(self._ideal.normal, renamed))

    def _coerce_map_from_(self, other: Any) -> bool:
        ours = isinstance(other, RightNestedLieAlgebra)
        return bool(
            (ours or sage_bases.form_of(other))
            and other.variable_names() == self.variable_names()
            and self.base_ring().has_coerce_map_from(other.base_ring())
            and not (ours and not set(other._relations) <= set(self._relations))
            and (not ours or presentation_of(other).degrees == self._presentation.degrees)
        )

    def _get_action_(self, other: Any, op: Any, self_on_left: bool) -> Any:
        return scalar_action(self, other, op, self_on_left)

    def _construct_UEA(self) -> Any:
        self._require_free("the word algebra")
        return words.WordAlgebra(self.base_ring(), self.variable_names())

    def _common(self, elements: Sequence[Any]) -> Any:
        """Return this algebra over a ring that holds the coefficients of the elements."""
        found = [
            x.base_ring()
            for x in elements
            if isinstance(x, _sage.LieAlgebraElement | _sage.FreeAlgebraElement)
        ]
        return self.change_ring(rings.common_ring([self.base_ring(), *found]))

    def __getitem__(self, entries: Any) -> Any:
        """Return ``L[a, b]``, or ``L[a, b, c]`` for [a, [b, c]]."""
        return self._common(list(_leaves(entries)))(entries)

    def bracket(self, lhs: Any, rhs: Any) -> Any:
        """Return the commutator of two elements, over a ring that holds both."""
        return self[lhs, rhs]

    def construction(self) -> tuple[Any, Any]:
        """Return the functor that makes this algebra from its base ring, and that ring."""
        arguments = self._arguments()
        return Functor(restore, arguments, _sage.CommutativeAdditiveGroups()), self.base_ring()

    def change_ring(self, R: Any) -> Any:
        """Return the same algebra over another ring."""
        return self if R is self.base_ring() else restore(R, *self._arguments())

    def ngens(self) -> int:
        """Return the number of generators."""
        return len(self._letters)

    @_sage.cached_method
    def lie_algebra_generators(self) -> Any:
        """Return the generators, as a family indexed by their names."""
        return _sage.Family(self.variable_names(), lambda name: self.monomial((name,)))

    def monomial(self, key: Any) -> Any:
        """Return the right-nested bracket of a tuple of names, or the generator with a name."""
        return self({(key,) if isinstance(key, str) else tuple(key): 1})

    def term(self, key: Any, c: Any = 1) -> Any:
        """Return a multiple of :meth:`monomial`."""
        return self.monomial(key) * c

    @_sage.cached_method
    def basis(self, d: int | None = None) -> Any:
        """Return the basis as a family, or its part of degree ``d``."""
        return _sage.Family(
            self._indices if d is None else list(map(self._key, self._basis_words(d))),
            self.monomial,
        )

    def homogeneous_component_basis(self, d: int) -> Any:
        """Return the basis of degree ``d`` as a family."""
        return self.basis(d)

    def degree_on_basis(self, key: tuple[str, ...]) -> Any:
        """Return the degree of a basis key."""
        return ZZ(self._presentation.degree(self._presentation.word(key)))

    def bracket_on_basis(self, x: tuple[str, ...], y: tuple[str, ...]) -> Any:
        """Return the commutator of the basis elements with these keys."""
        return self.monomial(x)._bracket_(self.monomial(y))

    def some_elements(self) -> list[Any]:
        """Return a few elements, for Sage's test suite."""
        x, y = self.gen(0), self.gen(-1)
        return [self.zero(), x, y, x + 2 * y, self[x, y] - self[y, x, x, y] / 3]

    def graded_basis(self, k: int) -> tuple[Any, ...]:
        r"""Return the basis of degree ``k``.

        EXAMPLES::

            sage: RightNestedLieAlgebra(QQ, 'X,Y').graded_basis(4)
            ([X, [X, [X, Y]]], [X, [Y, [X, Y]]], [Y, [Y, [X, Y]]])
        """
        return tuple(self._element({word: self.base_ring().one()}) for word in self._basis_words(k))

    def graded_dimension(self, k: int) -> Any:
        r"""Return the dimension of degree ``k``.

        EXAMPLES::

            sage: RightNestedLieAlgebra(QQ, 'X,Y').graded_dimension(10)
            99
        """
        if self._ideal:
            return ZZ(len(self._basis_words(k)))
        degree = limits.whole_number(k, "the degree", most=10_000)
        return ZZ(graded_dimension(self._presentation.letter_degrees, degree))

    def quotient(self, relations: Any) -> Any:
        r"""Return this algebra modulo one or more homogeneous Lie polynomials.

        EXAMPLES::

            sage: L.<X,Y> = RightNestedLieAlgebra(QQ)
            sage: Q = L.quotient([L[X, X, Y], L[Y, X, Y]])
            sage: Q(bch(8))
            X + Y + 1/2*[X, Y]
        """
        both = [*self._relation_texts(), *relation_list(relations)]
        degrees = self._presentation.degrees
        return RightNestedLieAlgebra(self.base_ring(), self.variable_names(), both, degrees=degrees)

    def morphism(self, on_generators: Any, codomain: Any = None) -> Any:
        r"""Return the morphism into a Lie algebra that has these images of the generators.

        The images are a dictionary or a list, and may lie over a larger ring. For matrices and
        other operators, use ``evaluate``.

        EXAMPLES::

            sage: L.<X,Y> = RightNestedLieAlgebra(QQ)
            sage: t = polygen(QQ, 't')
            sage: L.morphism({X: t*Y, Y: X})(bch(2))
            X + t*Y - 1/2*t*[X, Y]
        """
        return morphisms.by_images(self, on_generators, codomain)

    def bch(
        self,
        X: Any,
        Y: Any,
        prec: int | None = None,
        form: str = "compact",
        *,
        executor: Executor | None = None,
    ) -> Any:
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
            raise InputError("the series is infinite, so you must specify the precision")
        algebra = self._common([X, Y])
        return log_element(
            algebra, [value_of(algebra(X)), value_of(algebra(Y))], prec, form, executor
        )

    baker_campbell_hausdorff = bch

    def _block(self, m: Any, multidegree: Any) -> tuple[Degrees, int, tuple[int, ...] | None]:
        self._require_free("the list of identities")
        m = limits.whole_number(m, "the degree")
        degrees = self._presentation.letter_degrees
        if multidegree is None:
            return degrees, m, None
        counts = limits.multidegree(multidegree, self.ngens())
        if (total := sum(k * d for k, d in zip(counts, degrees, strict=True))) != m:
            raise InputError(f"the multidegree adds up to {total}, not to the degree {m}")
        return degrees, m, counts

    def _identities(self, spellings: Sequence[Any]) -> Identities:
        return identity_list(self._presentation, spellings)

    def identities(
        self, m: int, new: bool = False, multidegree: tuple[int, ...] | None = None
    ) -> list[Any]:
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
        return self._identities(identities.spellings(*self._block(m, multidegree), new))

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
        augmented, reduced, *labels = identities.matrices(*self._block(m, multidegree))
        return augmented, reduced, *([self._key(word) for word in one] for one in labels)


def _leaves(entries: Any) -> Any:
    if isinstance(entries, list | tuple):
        for entry in entries:
            yield from _leaves(entry)
    else:
        yield entries
