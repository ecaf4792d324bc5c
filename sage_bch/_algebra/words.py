"""The free associative algebra, as the enveloping algebra of the free Lie algebra."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from itertools import groupby
from math import factorial, prod
from typing import TYPE_CHECKING, Any

from .. import _sage
from .._errors import InputError
from .._kernel import grading
from .._kernel.brackets import MAX_TERMS, Terms, Word, collect, expand, power_series
from .._kernel.coordinates import from_words
from .._parser import names as naming
from .._parser.names import Names
from .._parser.reader import Reader
from .._parser.syntax import parse
from .._runtime import limits
from .._runtime.progress import Bar
from .._sage import QQ, ZZ, Integer, Ring, Scalar
from .._scalars import floats, linear_maps, rings, towers
from .._scalars.ring_scalars import RingScalars
from . import free, refusals, substitution
from .approximation import rounding
from .free import FreeElement, FreeParent, Functor, inverse_of, required_scalar
from .presentation import is_lie_algebra, presentation_of, scalar_in

if TYPE_CHECKING:
    from .element import LieElement

_AlgebraRefusals: Any = refusals.refusing(refusals.WORD_ALGEBRA, {})
_ElementRefusals: Any = refusals.refusing(refusals.WORD_ELEMENT, refusals.WORD_GUESSES)


def words_of(p: Any, letters: Mapping[str, int]) -> Terms:
    """Return an element of any ``FreeAlgebra`` as words in ``letters``."""
    names = p.parent().variable_names()
    try:
        return {
            tuple([letters[names[i]] for i, k in m._element_list for _ in range(k)]): c
            for m, c in p._monomial_coefficients.items()
        }
    except KeyError as error:
        raise InputError(f"{error.args[0]} is not a generator") from None


def lie_coordinates(words: Terms, ring: Any) -> Terms | None:
    """Return the right-nested coordinates of a Lie polynomial, and ``None`` for any other."""
    if () in words:
        return None
    with Bar("normal form"):
        terms = linear_maps.mapped_by_block(from_words, words, ring)
        expanded = linear_maps.mapped_by_block(expand, terms, ring)
    if expanded == (words := rings.tidy(words, ring)):
        return terms
    rest = rings.tidy(collect([*words.items(), *((w, -c) for w, c in expanded.items())]), ring)
    if rest and not any(map(floats.is_certainly_nonzero, rest.values())):
        raise InputError(
            f"this is a Lie polynomial if {limits.shown(next(iter(rest.values())))} is zero, "
            "which Sage cannot decide: simplify the coefficients"
        )
    return None if rest else terms


def word_element(algebra: WordAlgebra, words: Mapping[Word, Scalar]) -> WordElement:
    """Return the polynomial that has these words, whose coefficients must not be zero."""
    monoid = algebra.monoid()
    runs = (([(a, len(list(run))) for a, run in groupby(word)], c) for word, c in words.items())
    return algebra.element_class(algebra, {monoid(word, False): c for word, c in runs})


def _pairs(terms: Iterable[tuple[Any, Scalar]]) -> list[tuple[Any, Scalar]]:
    pairs = limits.listed(terms, "the terms", MAX_TERMS, ordered=False)
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise InputError("each term must be a pair, with the coefficient second")
    return pairs


def restore(
    ring: Ring,
    names: tuple[str, ...],
    terms: Terms | None = None,
    degrees: grading.Degrees | None = None,
) -> Any:
    """Return a pickled algebra, or an element of it. Pickles name this function, so it stays."""
    algebra = WordAlgebra(ring, names, degrees=degrees)
    return algebra if terms is None else word_element(algebra, terms)


class WordElement(FreeElement, _ElementRefusals, _sage.FreeAlgebraElement):
    r"""An element of a :class:`WordAlgebra`: a polynomial in generators that do not commute.

    Elements come from the parent, or from :meth:`LieElement.lift`. The class is public so that
    results can be annotated and tested for.

    EXAMPLES::

        sage: W.<X,Y> = WordAlgebra(QQ)
        sage: p = (X.exp(2) * Y.exp(2)).log(2); p
        X + Y + 1/2*X*Y - 1/2*Y*X
        sage: isinstance(p, WordElement), p['YX'], p.is_lie()
        (True, -1/2, True)
    """

    def _words(self) -> Terms:
        return words_of(self, self.parent()._letters)

    def _with(self, words: Terms, ring: Ring | None = None) -> WordElement:
        ring = self.base_ring() if ring is None else ring
        algebra = self.parent().change_ring(ring)
        return self._passed_on(word_element(algebra, rings.tidy(words, ring)))

    def _in_degrees(self, keep: Callable[[int], bool]) -> WordElement:
        degree = self.parent()._degree
        return self._with({w: c for w, c in self._words().items() if keep(degree(w))})

    def _in_order(self) -> dict[Any, Scalar]:
        pairs = zip(self._words(), self._monomial_coefficients.items(), strict=True)
        return dict(item for _, item in grading.ordered(dict(pairs)))

    def __reduce__(self) -> Any:
        algebra = self.parent()
        return restore, (self.base_ring(), algebra.variable_names(), self._words(), algebra._graded)

    def _acted_upon_(self, scalar: Any, self_on_left: bool = False) -> Any:
        p = super()._acted_upon_(rings.exact(scalar), self_on_left)
        return None if p is None else self._passed_on(p)

    def _mul_(self, other: WordElement) -> WordElement:
        return self._passed_on(super()._mul_(other), other)

    def __mul__(self, other: Any) -> Any:
        scalar = rings.scalar(other)
        return super().__mul__(other if scalar is None else scalar)

    def __rmul__(self, other: Any) -> Any:
        if (scalar := rings.scalar(other)) is None:
            return NotImplemented
        return _sage.coercion_model.bin_op(scalar, self, operator.mul)

    def __truediv__(self, scalar: Any) -> WordElement:
        return self * (~scalar if isinstance(scalar, WordElement) else inverse_of(scalar))

    def __invert__(self) -> WordElement:
        if not self.is_unit():
            raise InputError("this has no inverse: for one up to degree n, use (-p.log(n)).exp(n)")
        return self._with({(): self.base_ring()(1 / self[()])})

    inverse = inverse_of_unit = __invert__

    def is_unit(self) -> bool:
        """Return whether this is a constant that has an inverse."""
        if len(self) > 1 and not self.base_ring().is_integral_domain():
            raise InputError("over a ring with zero divisors, this cannot be decided")
        return len(self) == 1 and bool(self[()].is_unit())

    def _im_gens_(self, codomain: Any, images: Any, base_map: Any = None) -> Any:
        scalar, one = base_map or codomain, codomain.one()
        terms = self._words().items()
        return codomain.sum(scalar(c) * prod((images[a] for a in w), start=one) for w, c in terms)

    def __getitem__(self, word: Any) -> Scalar:
        """Return the coefficient of a word, given as an element, text or a tuple of names."""
        return self._monomial_coefficients.get(self.parent()._key(word), self.base_ring().zero())

    def __call__(self, *operands: Any, **named: Any) -> Any:
        """Return the value at Sage's matrices or ring elements, or at values for the symbols."""
        symbols, named = substitution.split(None, named, self.parent().variable_names())
        p = self
        if symbols:
            ring, words = substitution.with_values(self._words(), self.base_ring(), symbols)
            p = self._with(words, ring)
            if not (operands or named):
                return p
        given = substitution.operand_list(p.parent(), operands, named, self._typed_order)
        values = [ZZ(x) if isinstance(x, int) else x for x in given]
        are_sages = all(isinstance(x, _sage.Element) for x in values)
        if not are_sages or len(values) != p.parent().ngens():
            raise InputError("give one element of Sage for each generator, such as a matrix")
        try:
            one = values[0] ** 0
            terms = (c * prod((values[a] for a in w), start=one) for w, c in p._words().items())
            return sum(terms, 0 * one)
        except (TypeError, ArithmeticError) as error:
            raise InputError(f"the operands must lie in one ring: {error}") from None

    def subs(self, in_dict: Mapping[Any, Any] | None = None, **named: Any) -> Any:
        """Return this polynomial with values put for symbols or for generators."""
        symbols, operands = substitution.split(in_dict, named, self.parent().variable_names())
        named = {str(name): value for name, value in (symbols | operands).items()}
        return self(**named) if named else self

    substitute = subs

    def map_coefficients(
        self, f: Callable[[Scalar], Scalar], new_base_ring: Ring | None = None
    ) -> WordElement:
        """Return this polynomial with a function applied to its coefficients."""
        ring, words = substitution.mapped(self._words(), f, self.base_ring(), new_base_ring)
        return self._with(words, ring)

    def numerical_approx(
        self, prec: int | None = None, digits: int | None = None, algorithm: None = None
    ) -> _sage.FreeAlgebraElement:
        """Return this polynomial in Sage's own ``FreeAlgebra``, with decimals for its numbers."""
        rounded = rounding(prec, digits)
        terms = {key: rounded(c) for key, c in self.items()}
        ring = _sage.Sequence([rounded(QQ.one()), *terms.values()]).universe()
        names = self.parent().variable_names()
        return _sage.FreeAlgebra(ring, len(names), names)._from_dict(terms, coerce=True)

    n = numerical_approx

    def degree(self) -> Integer:
        """Return the highest degree of a word."""
        if not self:
            raise InputError("the zero element has no degree")
        return ZZ(max(map(self.parent()._degree, self._words())))

    def exp(self, prec: int | None = None) -> WordElement:
        r"""Return the exponential up to degree ``prec``. The constant term must be 0.

        EXAMPLES::

            sage: W.<X,Y> = WordAlgebra(QQ)
            sage: (X*Y).exp(4)
            1 + X*Y + 1/2*X*Y*X*Y
        """
        return self._series(lambda k: QQ((1, factorial(k))), 0, prec)

    def log(self, prec: int | None = None) -> WordElement:
        r"""Return the logarithm up to degree ``prec``. The constant term must be 1.

        EXAMPLES::

            sage: W.<X,Y> = WordAlgebra(QQ)
            sage: (1 + X).log(3)
            X - 1/2*X^2 + 1/3*X^3
            sage: X.log(3)
            Traceback (most recent call last):
            ...
            sage_bch.InputError: the constant term must be 1, not 0
        """
        return self._series(lambda k: QQ((-((-1) ** k), k)) if k else 0, 1, prec)

    def _series(self, coefficient: Callable[[int], Any], constant: int, prec: Any) -> WordElement:
        """Return a power series in this polynomial less its constant term."""
        if prec is None:
            raise InputError(
                "a power series is cut at a degree: give the highest, as in X.exp(5), or take the "
                "logarithm of exp(X)*exp(Y) by log_product([X, Y], 5)"
            )
        words, prec = self._words(), limits.whole_number(prec, "the degree")
        if (found := words.pop((), 0)) != constant:
            raise InputError(f"the constant term must be {constant}, not {found}")
        ring, degree = self.base_ring(), self.parent()._degree
        with Bar("power series"):
            return self._with(power_series(words, lambda k: ring(coefficient(k)), prec, degree))

    def dynkin(self) -> LieElement:
        r"""Return the Lie element that has a right-nested bracket for each word.

        It is n times a Lie polynomial whose words have n letters (Dynkin, Specht and Wever).

        EXAMPLES::

            sage: W.<X,Y> = WordAlgebra(QQ)
            sage: (X*Y - Y*X).dynkin()
            2*[X, Y]
        """
        from .lie import restore as lie_algebra  # which imports this module, to envelop itself

        algebra = self.parent()
        lie = lie_algebra(self.base_ring(), algebra.variable_names(), (), algebra._graded)
        words = {w: c for w, c in self._words().items() if w}
        return self._passed_on(presentation_of(lie).from_spelling(words))

    def is_lie(self) -> bool:
        r"""Return whether this is a Lie polynomial.

        EXAMPLES::

            sage: W.<X,Y> = WordAlgebra(QQ)
            sage: (X*Y - Y*X).is_lie(), (X*Y).is_lie()
            (True, False)
        """
        return lie_coordinates(self._words(), self.base_ring()) is not None


class WordAlgebra(FreeParent, _AlgebraRefusals, _sage.FreeAlgebra_generic):
    r"""The free associative algebra that envelops a :class:`RightNestedLieAlgebra`.

    INPUT:

    - ``R`` -- an exact commutative ring that contains ``QQ``, or ``SR``
    - ``names``, ``degrees`` -- the generators, as for :class:`RightNestedLieAlgebra`

    EXAMPLES::

        sage: L.<X,Y> = RightNestedLieAlgebra(QQ)
        sage: W = WordAlgebra(QQ, 'X,Y')
        sage: L[X, Y].lift() == W('X Y - Y X')
        True
        sage: L((W(X).exp(3) * W(Y).exp(3)).log(3)) == bch(3)
        True
    """

    Element = WordElement

    @staticmethod
    def __classcall_private__(
        cls: Any, R: Any = None, *positional: Any, names: Any = None, degrees: Any = None
    ) -> Any:
        ring = rings.checked_ring(R)
        names, rest = free.generator_names(positional, names)
        if rest:
            raise InputError("the arguments are the ring, the names and degrees=")
        degrees = free.generator_degrees(degrees, names)
        return _sage.UniqueRepresentation.__classcall__(cls, ring, names, degrees=degrees)

    def __init__(self, R: Ring, names: Names, *, degrees: Any = None) -> None:
        self._letters = {str(name): i for i, name in enumerate(names)}
        self._graded: grading.Degrees | None = degrees
        self._degree = grading.degree_function(degrees)
        towers.require_distinct(self._letters, R)
        super().__init__(R, len(self._letters), names)

    def _repr_(self) -> str:
        names = tuple(self._letters)  # Sage 9.5 may print this before it has assigned the names
        generators = free.described(names, self._graded)
        return f"Word algebra on {generators} over {self.base_ring()}"

    def construction(self) -> tuple[Functor, Ring]:
        """Return the functor that makes this algebra from its base ring, and that ring."""
        given = self.variable_names(), None, self._graded
        return Functor(restore, given, _sage.Rings()), self.base_ring()

    def gen(self, i: int | str = 0) -> WordElement:
        """Return the generator with an index or a name."""
        return super().gen(free.generator_index(i, self.variable_names()))

    def _is_valid_homomorphism_(self, codomain: Any, images: Any, base_map: Any = None) -> bool:
        return len(images) == self.ngens()

    def _key(self, word: Any) -> Any:
        """Return a word, however it is written, as the element of the monoid that indexes it."""
        if _sage.parent(word) is self.monoid():
            return word
        if isinstance(word, str) and word not in self._letters:
            word = free.letters_of(word, self._letters) or word
        p = self.prod(map(self, word)) if isinstance(word, list | tuple) else self(word)
        if p.coefficients() != [1]:
            raise InputError(f"{limits.shown(word)} is not a word")
        return p.leading_support()

    def _monomial(self, index: Any) -> WordElement:
        return self.term(index)

    def term(self, index: Any, coeff: Scalar | None = None) -> WordElement:
        """Return a multiple of a word."""
        return self.sum_of_terms([(index, 1 if coeff is None else coeff)])

    def sum_of_terms(
        self, terms: Iterable[tuple[Any, Scalar]], distinct: bool = False
    ) -> WordElement:
        """Return the sum of pairs of a word and its coefficient."""
        pairs = ((self._key(w), scalar_in(self.base_ring(), c)) for w, c in _pairs(terms))
        return self._from_dict(collect(pairs))

    def _sum_of_monomials(self, indices: Iterable[Any]) -> WordElement:
        return self.sum_of_terms((index, 1) for index in indices)

    def sum(self, iter_of_elements: Iterable[Any]) -> WordElement:
        """Return the sum of elements."""
        terms = limits.listed(iter_of_elements, "the terms", MAX_TERMS, ordered=False)
        return super().sum(map(self, terms))

    def linear_combination(
        self, iter_of_elements_coeff: Iterable[tuple[Any, Scalar]], factor_on_left: bool = True
    ) -> WordElement:
        """Return the sum of pairs of an element and its coefficient."""
        return self.sum(self(p) * required_scalar(c) for p, c in _pairs(iter_of_elements_coeff))

    def degree_on_basis(self, m: Any) -> Integer:
        """Return the degree of a word."""
        return self.term(m).degree()

    def is_integral_domain(self, proof: bool = True) -> bool:
        """Return whether this is a commutative ring without zero divisors."""
        return bool(self.ngens() == 1 and self.base_ring().is_integral_domain(proof))

    def is_noetherian(self) -> bool:
        """Return whether this is a polynomial ring in one variable over a Noetherian ring."""
        return bool(self.ngens() == 1 and self.base_ring().is_noetherian())

    def quotient(self, mons: Any, mats: Any = None, names: Any = None) -> Any:
        """Return Sage's quotient of finite dimension, given by monomials and matrices."""
        if not (isinstance(mats, list | tuple) and all(isinstance(m, _sage.Matrix) for m in mats)):
            return self.quotient_ring()  # which refuses an ideal
        is_letters = isinstance(names, str) and names.isalpha()  # Sage reads 'ijk' as three names
        names = naming.checked(list(names) if is_letters else names)
        if not len(mats) == len(names) == self.ngens():
            raise InputError("a quotient needs one matrix and one name for each generator")
        monomials = [self._key(word) for word in limits.listed(mons, "the monomials")]
        try:
            return super().quotient(monomials, mats, names)
        except (TypeError, ValueError) as error:
            raise InputError(f"these define no quotient: {error}") from None

    quo = quotient

    def _element_constructor_(self, x: Any) -> Any:
        ring = self.base_ring()
        if isinstance(x, str):
            parsed = parse(x, [*self._letters, *towers.symbols(ring)])
            reader = Reader(parsed, self.variable_names(), RingScalars(ring), associative=True)
            return word_element(self, reader.element(parsed.root))
        if isinstance(x, _sage.LieAlgebraElement):
            x = x.lift()
        if isinstance(x, _sage.FreeAlgebraElement):
            words = {w: scalar_in(ring, c) for w, c in words_of(x, self._letters).items()}
            p = word_element(self, rings.tidy(words, ring))
            return x._passed_on(p) if isinstance(x, WordElement) else p
        if isinstance(x, Mapping):
            return self.sum_of_terms(x.items())
        if isinstance(x := rings.exact(x), _sage.Element):
            with suppress(TypeError):
                return super()._element_constructor_(x)
        return self.sum_of_terms([(self.one_basis(), x)])

    def _coerce_map_from_(self, other: Any) -> Any:
        if is_lie_algebra(other):
            lie = presentation_of(other)
            given = lie.names, lie.degrees, lie.relations
            is_enveloped = given == (self.variable_names(), self._graded, ())
            return is_enveloped and self.base_ring().has_coerce_map_from(lie.ring)
        if isinstance(other, WordAlgebra) and other._graded != self._graded:
            return False
        return super()._coerce_map_from_(other)
