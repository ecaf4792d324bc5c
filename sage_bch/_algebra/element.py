"""A Lie polynomial: a value, with a spelling."""

from __future__ import annotations

import builtins
import operator
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import TYPE_CHECKING, Any

from .. import _sage
from .._errors import InputError
from .._evaluation.operands import Bracket, Operand, Operands
from .._formats import formats, formulas
from .._formats.document import left_nested as as_left_nested
from .._formats.reports import SHOWN, Typeset
from .._kernel.brackets import Terms, expand, least_word
from .._kernel.coordinates import in_basis
from .._kernel.plan import plan
from .._logarithm.paper import rewritten
from .._runtime import limits
from .._runtime.progress import Bar
from .._sage import Integer, Ring, Scalar
from .._scalars import linear_maps, notation, rings
from .._search.compaction import Options, Proof, search, shortest_spelling
from .._search.problems import FREE
from . import conversion, refusals, substitution
from .approximation import Approximation, rounding
from .basis import coordinates
from .free import FreeElement, inverse_of
from .presentation import (
    Key,
    Presentation,
    document_of,
    presentation_of,
    rational_spelling_of,
    spelling_of,
    value_of,
)
from .words import WordElement, word_element

if TYPE_CHECKING:
    from .lie import RightNestedLieAlgebra

_Refusals: Any = refusals.refusing(refusals.LIE_ELEMENT, refusals.LIE_GUESSES)


def restore(algebra: RightNestedLieAlgebra, value: Terms, spelling: Terms | None) -> LieElement:
    """Return a pickled element. Pickles name this function, so it stays."""
    return presentation_of(algebra).element(value, spelling)


class LieElement(FreeElement, _Refusals, Typeset, _sage.LieAlgebraElement):
    r"""An element of a :class:`RightNestedLieAlgebra`: a value, with a spelling.

    Equality, hashing, truth and Sage's basis methods see the value. Printing, export and
    :meth:`terms` see the spelling. Arithmetic returns the basis spelling. Components,
    truncations, copies and pickles keep the spelling.

    Elements come from :func:`bch`, :func:`log_product` and their relatives, or from the parent.
    The class is public so that results can be annotated and tested for.

    EXAMPLES::

        sage: z = bch(6).homogeneous_component(6)
        sage: isinstance(z, LieElement), z.parent()
        (True, Free Lie algebra on X, Y over Rational Field in the right-nested basis)

    The stored spelling is shorter than the one in the basis, and has the same value::

        sage: len(z.terms()), len(z.normal_form().terms()), z == z.normal_form()
        (4, 5, True)
    """

    _spelling: Terms | None = None  # where it is not the basis spelling

    def _inner(self) -> Presentation:
        return presentation_of(self.parent())

    def _where(self, keep: Callable[[Key], bool]) -> LieElement:
        """Return the terms of the value, and of the spelling, whose keys pass a test."""
        kept = {key: c for key, c in self._monomial_coefficients.items() if keep(key)}
        presentation, spelling = self._inner(), self._spelling
        if spelling is not None:
            spelling = {w: c for w, c in spelling.items() if keep(presentation.key(w))}
        return self._passed_on(presentation.from_keys(kept, spelling))

    def _in_degrees(self, keep: Callable[[int], bool]) -> LieElement:
        degree = self._inner().key_degree
        return self._where(lambda key: keep(degree(key)))

    def _in_order(self) -> dict[Key, Scalar]:
        return self._inner().keyed(value_of(self))

    def __reduce__(self) -> Any:
        return restore, (self.parent(), value_of(self), self._spelling)

    def __copy__(self, memo: Any = None) -> LieElement:
        return self

    __deepcopy__ = __copy__

    def _repr_(self) -> str:
        return formulas.text(document_of(self))

    def _latex_(self) -> str:
        return formulas.latex(document_of(self))

    def _ascii_art_(self) -> Any:
        return _sage.AsciiArt([repr(self)])

    def _unicode_art_(self) -> Any:
        return _sage.UnicodeArt([repr(self)])

    def _typeset(self) -> str:
        return formulas.latex(document_of(self, SHOWN), SHOWN)

    def _brief(self) -> str:
        return formulas.text(document_of(self, SHOWN), SHOWN)

    def _bracket_(self, other: LieElement) -> LieElement:
        return self._passed_on(self._inner().bracket(value_of(self), value_of(other)), other)

    def _acted_upon_(self, scalar: Any, self_on_left: bool = False) -> LieElement | None:
        scalar, ring = rings.scalar(scalar), self.base_ring()
        if scalar is None or not ring.has_coerce_map_from(scalar.parent()):
            return None
        scalar = ring(scalar)
        terms = {key: scalar * c for key, c in self._monomial_coefficients.items()}
        if not (ring is _sage.QQ and scalar):
            terms = rings.tidy(terms, ring)
        return self._passed_on(type(self)(self.parent(), terms))

    def _times(self, other: Any, multiply: Callable[[Any, Any], Any]) -> Any:
        if isinstance(other, _sage.LieAlgebraElement):
            return multiply(self.lift(), other.lift())
        if isinstance(other, _sage.FreeAlgebraElement):
            return multiply(self.lift(), other)
        if (scalar := rings.scalar(other)) is None:
            return NotImplemented
        if (result := self._acted_upon_(scalar)) is None:
            result = _sage.coercion_model.bin_op(scalar, self, operator.mul)
        return result

    def __mul__(self, other: Any) -> Any:
        return self._times(other, operator.mul)

    def __rmul__(self, other: Any) -> Any:
        return self._times(other, lambda a, b: b * a)

    def __truediv__(self, scalar: Any) -> LieElement:
        return self * inverse_of(scalar)

    def __pow__(self, n: int, modulus: None = None) -> WordElement:
        return self.lift() ** limits.whole_number(n, "the power", most=limits.POWER)

    def _im_gens_(self, codomain: Any, images: Any, base_map: Any = None) -> Any:
        return conversion.at_images(spelling_of(self), codomain, images, base_map)

    def __getitem__(self, written: Any) -> Scalar:
        r"""Return the coefficient in the basis of a bracket, however it is written.

        The bracket must be a multiple of a basis element. For others, use :meth:`coordinates`.

        EXAMPLES::

            sage: L.<X,Y> = RightNestedLieAlgebra(QQ)
            sage: z = bch(4)
            sage: z[X], z[X, Y], z['Y', 'X'], z['[[X,Y],Y]'], z['XXY']
            (1, 1/2, -1/2, 1/12, 1/12)
        """
        presentation, zero = self._inner(), self.base_ring().zero()
        if presentation.is_basis_key(written):
            return self._monomial_coefficients.get(written, zero)
        if isinstance(written, slice) or rings.scalar(written) is not None:
            raise InputError(
                f"an index must be a bracket, not {limits.shown(written)}: for the terms of a "
                "degree, use homogeneous_component or truncate"
            )
        terms = conversion.bracket_of(presentation, written)._monomial_coefficients
        multiples = rings.fractions(terms) or {}
        if len(multiples) != 1:
            raise InputError(
                f"{limits.shown(written)} is not a multiple of one basis element, so it has no "
                "coefficient of its own: use coordinates for another basis, or terms for the "
                "spelling"
            )
        ((key, multiple),) = multiples.items()
        return self._monomial_coefficients.get(key, zero) * rings.rational(1 / multiple)

    def bracket(self, rhs: Any) -> LieElement:
        """Return the commutator with another element, in an algebra that holds both."""
        try:
            left, right = _sage.coercion_model.canonical_coercion(self, rhs)
        except TypeError:
            return self.parent()[self, rhs]
        return left._bracket_(right) if isinstance(left, LieElement) else self.parent()[self, rhs]

    def coordinates(self, brackets: Iterable[Any]) -> Any:
        r"""Return the vector of the coordinates in a basis of your own.

        INPUT:

        - ``brackets`` -- a list of texts, elements or nested tuples of names. They must be a
          basis of each multidegree that they or this element have terms in

        EXAMPLES::

            sage: error = symmetric_bch(3).homogeneous_component(3)
            sage: error.coordinates(['[[Y,X],X]', '[[X,Y],Y]'])
            (-1/24, 1/12)
            sage: error.coordinates(['[X,[X,Y]]', '[[Y,X],X]', '[Y,[X,Y]]'])
            Traceback (most recent call last):
            ...
            sage_bch.InputError: the brackets are no basis: number 2, '[[Y,X],X]', is a ...
        """
        return coordinates(self, brackets)

    def _vector_(self, ring: Ring | None = None, order: Any = None, sparse: bool = False) -> Any:
        """Return the coordinates in ``graded_basis``, which is what ``vector(x)`` gives."""
        if order is None:
            if not self or not self.is_homogeneous():
                raise InputError(
                    "only an element of one degree is a vector: take a homogeneous_component, or "
                    "use x.coordinates(L.graded_basis(n))"
                )
            order = self.parent().basis(self.degree()).keys()
        return _sage.vector(ring or self.base_ring(), [self[key] for key in order], sparse=sparse)

    def terms(self) -> dict[Key, Scalar]:
        r"""Return the spelling, with a tuple of names for each right-nested bracket.

        EXAMPLES::

            sage: bch(3).homogeneous_component(3).terms()
            {('X', 'X', 'Y'): 1/12, ('Y', 'X', 'Y'): -1/12}
        """
        return self._inner().keyed(spelling_of(self))

    def normal_form(self) -> LieElement:
        r"""Return the same value, spelled in the basis.

        EXAMPLES::

            sage: bch(2, form='dynkin'), bch(2, form='dynkin').normal_form()
            (X + Y + 1/4*[X, Y] - 1/4*[Y, X], X + Y + 1/2*[X, Y])
        """
        return self._passed_on(type(self)(self.parent(), self._monomial_coefficients))

    def multidegree_component(self, multidegree: tuple[int, ...]) -> LieElement:
        r"""Return the terms that have each generator as often as ``multidegree`` says.

        EXAMPLES::

            sage: bch(3, 'X,Y,Z').multidegree_component((1, 1, 1))
            1/3*[X, [Y, Z]] - 1/6*[Y, [X, Z]]
        """
        presentation = self._inner()
        counts = limits.multidegree(multidegree, len(presentation.names))
        if presentation.ideal and len(presentation.ideal.contents(least_word(counts))) > 1:
            raise InputError("the relations of this algebra mix multidegrees")
        names = sorted(presentation.key(least_word(counts)))
        return self._where(lambda key: len(key) == len(names) and sorted(key) == names)

    def degree(self, generator: LieElement | str | None = None) -> Integer:
        r"""Return the highest degree of the value, or the most times that it has a generator.

        EXAMPLES::

            sage: symmetric_bch(6).degree(), symmetric_bch(6).degree('X')
            (5, 4)
        """
        if not self:
            raise InputError("the zero element has no degree")
        if generator is None:
            return _sage.ZZ(max(map(self._inner().key_degree, self._monomial_coefficients)))
        name = str(generator)
        self._inner().word([name])  # refuses any other name
        return _sage.ZZ(max(key.count(name) for key in self._monomial_coefficients))

    maximal_degree = degree

    def monomials(self) -> builtins.list[LieElement]:
        """Return the basis elements in the value, in the order of ``coefficients``."""
        presentation, one = self._inner(), self.base_ring().one()
        return [presentation.from_keys({key: one}) for key, _ in self.items()]

    def is_homogeneous(self) -> bool:
        """Return whether all the terms of the value have one degree."""
        return len(set(map(self._inner().key_degree, self._monomial_coefficients))) < 2

    def subs(self, values: Mapping[Any, Any] | None = None, **named: Any) -> LieElement:
        r"""Return the same brackets with values put for symbols, or operands for generators.

        EXAMPLES::

            sage: log_product('exp(t X) exp(t Y)', 2).subs(t=1/2)
            1/2*X + 1/2*Y + 1/8*[X, Y]
            sage: L.<X,Y> = RightNestedLieAlgebra(QQ)
            sage: bch(2).subs(Y=X + 2*Y)
            2*X + 2*Y + [X, Y]
        """
        symbols, operands = substitution.split(values, named, self._inner().names)
        x = self
        if symbols or not operands:
            ring, terms = substitution.with_values(spelling_of(self), self.base_ring(), symbols)
            presentation = presentation_of(self.parent().change_ring(ring))
            x = self._passed_on(presentation.from_spelling(terms, keep=True))
        return x.evaluate(operands) if operands else x

    substitute = subs

    def __call__(self, *operands: Any, bracket: Bracket | None = None, **named: Any) -> Any:
        """Return what :meth:`evaluate` does, after :meth:`subs` for any symbols that are named."""
        symbols, named = substitution.split(None, named, self._inner().names)
        x = self.subs(symbols) if symbols else self
        if symbols and not (operands or named):
            return x
        return x.evaluate(*operands, bracket=bracket, **named)

    def change_ring(self, R: Ring) -> LieElement:
        """Return the same brackets over another exact ring. For decimals, use :meth:`n`."""
        return self.parent().change_ring(R)(self)

    base_extend = change_ring

    def map_coefficients(
        self, f: Callable[[Scalar], Scalar], new_base_ring: Ring | None = None
    ) -> LieElement:
        """Return the value with a function applied to its coordinates in the basis."""
        ring, value = substitution.mapped(value_of(self), f, self.base_ring(), new_base_ring)
        return self._passed_on(presentation_of(self.parent().change_ring(ring)).element(value))

    def numerical_approx(
        self, prec: int | None = None, digits: int | None = None, algorithm: None = None
    ) -> Approximation:
        r"""Return the spelling with decimals for its numbers, to be read.

        The result prints, typesets, and has ``terms``, ``coefficients`` and indices.

        INPUT:

        - ``prec``, ``digits`` -- the precision in bits, or in digits

        EXAMPLES::

            sage: symmetric_bch(3).homogeneous_component(3).n(digits=4)
            -0.04167*[X, [X, Y]] - 0.08333*[Y, [X, Y]]
        """
        return Approximation(self, rounding(prec, digits))

    n = numerical_approx

    def to_vector(self, order: Iterable[Any] | None = None) -> Any:
        """Return the value in the free module on the basis, or its :meth:`coordinates`."""
        if order is not None:
            return self.coordinates(order)
        return self.parent().module()._from_dict(self.monomial_coefficients())

    def lift(self) -> WordElement:
        r"""Return this element in the :class:`WordAlgebra`.

        EXAMPLES::

            sage: bch(2).lift()
            X + Y + 1/2*X*Y - 1/2*Y*X
        """
        algebra = self.parent().universal_enveloping_algebra()
        with Bar("words"):
            words = linear_maps.mapped_by_block(expand, value_of(self), self.base_ring())
            return self._passed_on(word_element(algebra, words))

    def exp(self, prec: int | None = None) -> WordElement:
        r"""Return the exponential up to degree ``prec``, in the :class:`WordAlgebra`.

        EXAMPLES::

            sage: L.<X,Y> = RightNestedLieAlgebra(QQ)
            sage: L((X.exp(2) * Y.exp(2)).log(2))
            X + Y + 1/2*[X, Y]
        """
        return self.lift().exp(prec)

    def _in_sage_basis(self, form: str) -> _sage.LieAlgebraElement:
        presentation, ring = self._inner(), self.base_ring()
        presentation.require_free(f"the form {form}")
        with Bar(f"{form} basis"):
            terms = linear_maps.mapped_by_block(partial(in_basis, basis=form), value_of(self), ring)
            return conversion.to_sage_basis(ring, presentation.names, form, terms.items())

    def lyndon(self) -> _sage.LieAlgebraElement:
        r"""Return this element in Sage's ``Lyndon()`` basis.

        EXAMPLES::

            sage: bch(3).homogeneous_component(3).lyndon()
            1/12*[X, [X, Y]] + 1/12*[[X, Y], Y]
        """
        return self._in_sage_basis("lyndon")

    def hall(self) -> _sage.LieAlgebraElement:
        r"""Return this element in Sage's ``Hall()`` basis.

        EXAMPLES::

            sage: bch(4).homogeneous_component(4).hall()
            -1/24*[Y, [X, [X, Y]]]
        """
        return self._in_sage_basis("hall")

    def rewrite(self, grade: int) -> LieElement:
        r"""Return the spelling rewritten by all identities of degree at most ``grade``.

        Inner commutators of that degree become independent. Grade 6 rewrites the brackets that
        the paper does, and any other grade rewrites into the basis. Every generator counts 1.

        EXAMPLES::

            sage: z = bch(8, form='permutation').homogeneous_component(8)
            sage: [len(x.terms()) for x in (z, z.rewrite(4), z.rewrite(6))]
            [31, 23, 17]
        """
        grade = limits.whole_number(grade, "the grade", 1)
        spelling = rewritten(spelling_of(self), grade, rings.rational)
        return self._respelled(rings.tidy(spelling, self.base_ring()))

    def _respelled(self, spelling: Terms) -> LieElement:
        return self._passed_on(self._inner().from_keys(self._monomial_coefficients, spelling))

    def _search(self, options: Options) -> Proof:
        letters, ideal = self.parent().ngens(), self._inner().ideal
        proof = search(rational_spelling_of(self), letters, options, ideal or FREE)
        spelling = rings.lifted(shortest_spelling(proof).items(), self.base_ring())
        proof.element = self._respelled(spelling)
        return proof

    def compact(
        self,
        seconds: float | None = None,
        seed: int = 0,
        executor: Executor | None = None,
        *,
        steps: int | None = None,
        checkpoint: Any = None,
    ) -> LieElement:
        r"""Return the same value, spelled as briefly as a search finds.

        The result is exact and never longer than this spelling. Ctrl-C returns the best found.

        INPUT:

        - ``seconds`` -- the time allowed: 10, or no limit if ``steps`` is given
        - ``seed`` -- with ``steps``, the same seed gives the same result every time
        - ``executor`` -- a ``concurrent.futures.Executor``; by default, this machine's cores
        - ``steps`` -- a budget of exchanges
        - ``checkpoint`` -- a file that keeps the progress, and from which a later call resumes.
          If it cannot be written, a ``RuntimeWarning`` names it and the search goes on

        EXAMPLES::

            sage: z = bch(9, form='basis').homogeneous_component(9)
            sage: len(z.terms()), len(z.compact(steps=20000).terms())
            (55, 38)
        """
        return self._search(Options(seconds, seed, executor, steps, checkpoint)).element

    def prove(
        self,
        seconds: float | None = None,
        seed: int = 0,
        executor: Executor | None = None,
        *,
        checkpoint: Any = None,
    ) -> Proof:
        r"""Search as :meth:`compact` does, and prove a lower bound for each block.

        OUTPUT: a report with the attributes ``element``, ``least``, ``lower_bound`` and
        ``blocks``. A block is a named tuple ``(multidegree, terms, lower_bound, status)``.

        ALGORITHM: The brackets are split by their first letter, recursively, modulo enough primes
        for the bound to hold over ``QQ``; see the manual's page on proofs. By default it runs in a
        process on each core. An ``executor`` must have processes to be of any use to it.

        EXAMPLES::

            sage: bch(6, form='basis').homogeneous_component(6).prove()
            multidegree  terms  lower bound  status
            (4, 2)           1            1   least
            (3, 3)           2            2   least
            (2, 4)           1            1   least
            4 terms, proved least
        """
        return self._search(Options(seconds, seed, executor, None, checkpoint, prove=True))

    def evaluate(
        self, *operands: Operand | Any, bracket: Bracket | None = None, **named: Operand
    ) -> Any:
        r"""Return the spelling with an operand put for each generator.

        INPUT:

        - ``operands`` -- Sage matrices, elements of a Sage Lie algebra, NumPy arrays (matrices,
          or batches of them), SciPy sparse matrices or SymPy matrices. They come in the order of
          the generators, or by name as in ``X=A``
        - ``bracket`` -- the commutator, for any other type that has sums and scalar multiples

        EXAMPLES::

            sage: A = matrix(QQ, [[0, 1, 0], [0, 0, 0], [0, 0, 0]])
            sage: B = matrix(QQ, [[0, 0, 0], [0, 0, 1], [0, 0, 0]])
            sage: bch(10).evaluate(A, B)
            [  0   1 1/2]
            [  0   0   1]
            [  0   0   0]
        """
        listed = substitution.operand_list(self.parent(), operands, named, self._typed_order)
        return Operands(listed, self.parent().ngens(), bracket).evaluate(spelling_of(self))

    def commutator_count(self) -> int:
        r"""Return the commutators that :meth:`evaluate` computes when none is zero.

        EXAMPLES::

            sage: bch(4).commutator_count()
            3
        """
        return len(plan(spelling_of(self), self.parent().ngens()).steps)

    def export(self, format: str = "text", *, left_nested: bool = False) -> str:
        r"""Return the spelling as text in a format.

        INPUT:

        - ``format`` -- ``'text'``, ``'latex'``, ``'json'``, ``'tsv'``, ``'dat'``,
          ``'mathematica'``, ``'python'`` or ``'c'``
        - ``left_nested`` -- whether to reverse every bracket

        EXAMPLES::

            sage: print(bch(3).export(left_nested=True))
            X + Y - 1/2*[Y, X] + 1/12*[[Y, X], X] - 1/12*[[Y, X], Y]
            sage: print(bch(2).export('mathematica'))
            X + Y + 1/2*Cmt[X, Y]
        """
        coefficients = spelling_of(self).values()
        notation.require_readable(coefficients, self.base_ring(), in_file=format == "tsv")
        document = as_left_nested(document_of(self)) if left_nested else document_of(self)
        text = "".join(formats.write(document, format))
        return text.rstrip("\n") if format in ("text", "latex", "mathematica") else text
