"""The free associative algebra, as the enveloping algebra of the free Lie algebra."""

import operator
from collections.abc import Mapping
from itertools import groupby
from typing import Any

from .. import _sage
from .._errors import InputError
from .._kernel.brackets import Terms, Word, expand
from .._kernel.coordinates import from_words
from .._parser import names as naming
from .._parser.reader import Reader
from .._parser.syntax import parse
from .._runtime import limits
from .._scalars import linear_maps, notation, rings
from . import logarithm
from .extension import Functor, scalar_action


def words_of(p: Any, letters: Mapping[str, int]) -> Terms:
    """Return an element of any ``FreeAlgebra`` as words in ``letters``."""
    names = p.parent().variable_names()
    try:
        return {
            tuple([letters[names[i]] for i, k in m._element_list for _ in range(k)]): c
            for m, c in p.monomial_coefficients(copy=False).items()
        }
    except KeyError as error:
        raise InputError(f"{error.args[0]} is not a generator") from None


def lie_coordinates(words: Terms, ring: Any) -> Terms | None:
    """Return the right-nested coordinates of a Lie polynomial, and ``None`` for any other."""
    if () in words:
        return None
    terms = linear_maps.mapped_by_block(from_words, words, ring)
    return (
        terms
        if linear_maps.mapped_by_block(expand, terms, ring) == rings.tidy(words, ring)
        else None
    )


def word_element(algebra: "WordAlgebra", words: Mapping[Word, Any]) -> "WordElement":
    """Return the polynomial that has these words, whose coefficients must not be zero."""
    monoid = algebra.monoid()
    runs = (([(a, len(list(run))) for a, run in groupby(word)], c) for word, c in words.items())
    return algebra.element_class(algebra, {monoid(word, False): c for word, c in runs})


def restore(ring: Any, names: tuple[str, ...], terms: Terms | None = None) -> Any:
    """Return a pickled algebra, or an element of it. Pickles name this function, so it stays."""
    algebra = WordAlgebra(ring, names)
    return algebra if terms is None else algebra._element(terms)


class WordElement(_sage.FreeAlgebraElement):
    r"""A polynomial in words.

    EXAMPLES::

        sage: W.<X,Y> = WordAlgebra(QQ)
        sage: (X.exp(2) * Y.exp(2)).log(2)
        X + Y + 1/2*X*Y - 1/2*Y*X
    """

    __array_ufunc__ = None  # NumPy scalars then leave products to this class

    def _words(self) -> Terms:
        return words_of(self, self.parent()._letters)

    def __reduce__(self) -> Any:
        return restore, (self.base_ring(), self.parent().variable_names(), self._words())

    def _acted_upon_(self, scalar: Any, self_on_left: bool = False) -> Any:
        return super()._acted_upon_(rings.exact(scalar), self_on_left)

    def __mul__(self, other: Any) -> Any:
        return super().__mul__(rings.exact(other))

    def __rmul__(self, other: Any) -> Any:
        other = rings.exact(other)
        if not isinstance(other, _sage.Element):
            return NotImplemented
        return _sage.coercion_model.bin_op(other, self, operator.mul)

    def __truediv__(self, scalar: Any) -> Any:
        return self * (1 / rings.exact(scalar))

    def exp(self, prec: int) -> Any:
        r"""Return the exponential up to degree ``prec``. The constant term must be 0.

        EXAMPLES::

            sage: W.<X,Y> = WordAlgebra(QQ)
            sage: (X*Y).exp(4)
            1 + X*Y + 1/2*X*Y*X*Y
        """
        return self._series(logarithm.exponential, 0, prec)

    def log(self, prec: int) -> Any:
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
        return self._series(logarithm.logarithm, 1, prec)

    def _series(self, function: Any, constant: int, prec: int) -> Any:
        words, prec = self._words(), limits.whole_number(prec, "the degree")
        if words.get((), 0) != constant:
            raise InputError(f"the constant term must be {constant}, not {words.get((), 0)}")
        return self.parent()._element(function(words, prec, self.base_ring()))

    def dynkin(self) -> Any:
        r"""Return the Lie element that has a right-nested bracket for each word.

        It is n times a Lie polynomial of degree n (Dynkin, Specht and Wever).

        EXAMPLES::

            sage: W.<X,Y> = WordAlgebra(QQ)
            sage: (X*Y - Y*X).dynkin()
            2*[X, Y]
        """
        from .lie import RightNestedLieAlgebra

        algebra = RightNestedLieAlgebra(self.base_ring(), self.parent().variable_names())
        return algebra._normalised({word: c for word, c in self._words().items() if word})

    def is_lie(self) -> bool:
        r"""Return whether this is a Lie polynomial.

        EXAMPLES::

            sage: W.<X,Y> = WordAlgebra(QQ)
            sage: (X*Y - Y*X).is_lie(), (X*Y).is_lie()
            (True, False)
        """
        return lie_coordinates(self._words(), self.base_ring()) is not None


class WordAlgebra(_sage.FreeAlgebra_generic):
    r"""The free associative algebra that envelops a :class:`RightNestedLieAlgebra`.

    INPUT:

    - ``R`` -- an exact commutative ring that contains ``QQ``, or ``SR``
    - ``names`` -- the generators, as a list or as text such as ``'X,Y'``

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
    def __classcall_private__(cls: Any, R: Any, names: Any) -> Any:
        return _sage.UniqueRepresentation.__classcall__(
            cls, rings.checked_ring(R), naming.checked(names)
        )

    def __init__(self, R: Any, names: tuple[str, ...]) -> None:
        notation.require_distinct(names, R)
        self._letters = {name: i for i, name in enumerate(names)}
        super().__init__(R, len(names), names)

    def __reduce__(self) -> Any:
        return restore, (self.base_ring(), self.variable_names())

    def _repr_(self) -> str:
        return f"Word algebra on {', '.join(self.variable_names())} over {self.base_ring()}"

    def construction(self) -> tuple[Any, Any]:
        """Return the functor that makes this algebra from its base ring, and that ring."""
        return Functor(WordAlgebra, (self.variable_names(),), _sage.Rings()), self.base_ring()

    def _get_action_(self, other: Any, op: Any, self_on_left: bool) -> Any:
        return scalar_action(self, other, op, self_on_left)

    def _element(self, words: Mapping[Word, Any]) -> Any:
        return word_element(self, words)

    def _element_constructor_(self, x: Any) -> Any:
        ring = self.base_ring()
        if isinstance(x, str):
            parsed = parse(x, [*self._letters, *notation.symbols(ring)])
            reader = Reader(
                parsed, self.variable_names(), notation.RingScalars(ring), associative=True
            )
            return self._element(reader.element(parsed.root))
        if isinstance(x, _sage.LieAlgebraElement):
            x = x.lift()
        if isinstance(x, _sage.FreeAlgebraElement):
            return self._element(
                {w: ring(rings.exact(c)) for w, c in words_of(x, self._letters).items()}
            )
        return super()._element_constructor_(rings.exact(x))

    def _coerce_map_from_(self, other: Any) -> Any:
        if isinstance(other, _sage.FinitelyGeneratedLieAlgebra) and hasattr(other, "_ideal"):
            same = not other._ideal and other.variable_names() == self.variable_names()
            return same and self.base_ring().has_coerce_map_from(other.base_ring())
        return super()._coerce_map_from_(other)
