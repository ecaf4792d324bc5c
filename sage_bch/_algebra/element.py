"""A Lie polynomial: a value, with a spelling."""

import operator
from collections.abc import Callable
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any

from .. import _sage
from .._errors import InputError
from .._evaluation.operands import Bracket, Operands
from .._formats import formats, formulas
from .._formats.document import Document
from .._formats.reports import SHOWN, Typeset
from .._formats.terms import left_nested as as_left_nested
from .._kernel.brackets import Terms, Word, bracket, expand, least_word
from .._kernel.coordinates import in_basis
from .._kernel.plan import plan
from .._logarithm.paper import rewritten
from .._runtime import limits
from .._scalars import linear_maps, notation, rings
from .._search.compaction import Options, Proof, search
from .._search.problems import FREE
from . import sage_bases
from .presentation import document_of, presentation_of, rational_spelling_of, spelling_of, value_of


def restore(algebra: Any, value: Terms, spelling: Terms | None) -> Any:
    """Return a pickled element. Pickles name this function, so it stays."""
    return algebra._element(value, spelling)


class LieElement(Typeset, _sage.LieAlgebraElement):
    r"""An element of a :class:`RightNestedLieAlgebra`: a value, with a spelling.

    Equality, hashing, truth and Sage's basis methods see the value. Printing, export and
    :meth:`terms` see the spelling. Arithmetic returns the basis spelling. Components,
    truncations, copies and pickles keep the spelling.

    EXAMPLES::

        sage: z = bch(6).homogeneous_component(6)
        sage: len(z.terms()), len(z.normal_form().terms()), z == z.normal_form()
        (4, 5, True)
    """

    __array_ufunc__ = None  # NumPy scalars then leave products to this class
    _spelling: Terms | None = None  # where it is not the basis spelling

    def _value(self) -> Terms:
        return value_of(self)

    def _spelled(self) -> Terms:
        return spelling_of(self)

    def _fractions(self) -> dict[Word, Fraction]:
        return rational_spelling_of(self)

    def _document(self, most: int | None = None) -> Document:
        return document_of(self, most)

    def _where(self, keep: Callable[[Word], bool]) -> Any:
        value, spelling = (
            t and {w: c for w, c in t.items() if keep(w)} for t in (self._value(), self._spelling)
        )
        return self.parent()._element(value, spelling)

    def __reduce__(self) -> Any:
        return restore, (self.parent(), self._value(), self._spelling)

    def __copy__(self) -> Any:
        return self

    def __deepcopy__(self, memo: Any = None) -> Any:
        return self

    def _repr_(self) -> str:
        return formulas.text(self._document())

    def _latex_(self) -> str:
        return formulas.latex(self._document())

    def _ascii_art_(self) -> Any:
        return _sage.AsciiArt([repr(self)])

    def _unicode_art_(self) -> Any:
        return _sage.UnicodeArt([repr(self)])

    def _typeset(self) -> str:
        return formulas.latex(self._document(SHOWN), SHOWN)

    def _brief(self) -> str:
        document = self._document(SHOWN)
        left = len(document.terms) - SHOWN
        text = formulas.text(document._replace(terms=document.terms[:SHOWN]))
        return text + f" + ... ({left:,} more terms)" * (left > 0)

    def _bracket_(self, other: Any) -> Any:
        return self.parent()._normalised(bracket(self._value(), other._value()))

    def _acted_upon_(self, scalar: Any, self_on_left: bool = False) -> Any:
        scalar, ring = rings.exact(scalar), self.base_ring()
        if not (isinstance(scalar, _sage.Element) and ring.has_coerce_map_from(scalar.parent())):
            return None
        scalar = ring(scalar)
        terms = {key: scalar * c for key, c in self.monomial_coefficients(copy=False).items()}
        return type(self)(self.parent(), rings.tidy(terms, ring))

    def _times(self, other: Any, multiply: Callable[[Any, Any], Any]) -> Any:
        other = rings.exact(other)
        if not isinstance(other, _sage.Element):
            return NotImplemented
        if isinstance(other, _sage.LieAlgebraElement | _sage.FreeAlgebraElement):
            return multiply(
                self.lift(), other.lift() if isinstance(other, _sage.LieAlgebraElement) else other
            )
        if (result := self._acted_upon_(other)) is None:
            result = _sage.coercion_model.bin_op(other, self, operator.mul)
        return result

    def __mul__(self, other: Any) -> Any:
        return self._times(other, operator.mul)

    def __rmul__(self, other: Any) -> Any:
        return self._times(other, lambda a, b: b * a)

    def __truediv__(self, scalar: Any) -> Any:
        scalar = rings.exact(scalar)
        inverse = 1 / scalar
        return self * (scalar.parent()(inverse) if scalar.is_unit() else inverse)

    def _im_gens_(self, codomain: Any, images: Any, base_map: Any = None) -> Any:
        operands = Operands([codomain(x) for x in images], self.parent().ngens(), codomain.bracket)
        for relation in self.parent()._ideal.relations if self.parent()._ideal else ():
            if operands.evaluate(rings.lifted(relation.items(), _sage.QQ)):
                raise InputError("the images of the generators do not satisfy the relations")
        terms = {w: base_map(c) if base_map else c for w, c in self._spelled().items()}
        return codomain(operands.evaluate(terms))

    def terms(self) -> dict[tuple[str, ...], Any]:
        r"""Return the spelling, with a tuple of names for each right-nested bracket.

        EXAMPLES::

            sage: bch(3).homogeneous_component(3).terms()
            {('X', 'X', 'Y'): 1/12, ('Y', 'X', 'Y'): -1/12}
        """
        presentation = presentation_of(self.parent())
        return {presentation.key(w): c for w, c in presentation.ordered(spelling_of(self))}

    def normal_form(self) -> Any:
        r"""Return the same value, spelled in the basis.

        EXAMPLES::

            sage: bch(2, form='dynkin'), bch(2, form='dynkin').normal_form()
            (X + Y + 1/4*[X, Y] - 1/4*[Y, X], X + Y + 1/2*[X, Y])
        """
        return type(self)(self.parent(), self.monomial_coefficients(copy=False))

    def homogeneous_component(self, n: int) -> Any:
        r"""Return the terms of degree ``n``, as they are spelled.

        EXAMPLES::

            sage: bch(5).homogeneous_component(4)
            -1/24*[X, [Y, [X, Y]]]
        """
        n = limits.whole_number(n, "the degree", most=1 << 62)
        degree = presentation_of(self.parent()).degree
        return self._where(lambda word: degree(word) == n)

    def multidegree_component(self, multidegree: tuple[int, ...]) -> Any:
        r"""Return the terms that have each generator as often as ``multidegree`` says.

        EXAMPLES::

            sage: bch(3, 'X,Y,Z').multidegree_component((1, 1, 1))
            1/3*[X, [Y, Z]] - 1/6*[Y, [X, Z]]
        """
        algebra = self.parent()
        least = least_word(limits.multidegree(multidegree, algebra.ngens()))
        if algebra._ideal and len(algebra._ideal.contents(least)) > 1:
            raise InputError("the relations of this algebra mix multidegrees")
        return self._where(lambda word: tuple(sorted(word)) == least)

    def truncate(self, n: int) -> Any:
        r"""Return the terms of degree strictly below ``n``, as in all of Sage's graded modules.

        EXAMPLES::

            sage: bch(5).truncate(3)
            X + Y + 1/2*[X, Y]
        """
        n = limits.whole_number(n, "the degree", most=1 << 62)
        degree = presentation_of(self.parent()).degree
        return self._where(lambda word: degree(word) < n)

    def degree(self) -> Any:
        r"""Return the highest degree of the value.

        EXAMPLES::

            sage: symmetric_bch(6).degree()
            5
        """
        if not self:
            raise InputError("the zero element has no degree")
        return _sage.ZZ(max(map(presentation_of(self.parent()).degree, value_of(self))))

    def subs(self, values: dict[Any, Any] | None = None, **named: Any) -> Any:
        r"""Return the same brackets, with values put for symbols in their coefficients.

        EXAMPLES::

            sage: log_product('exp(t X) exp(t Y)', 2).subs(t=1/2)
            1/2*X + 1/2*Y + 1/8*[X, Y]
        """
        ring = self.base_ring()
        known = notation.symbols(ring)
        given = {str(name): rings.exact(x) for name, x in {**(values or {}), **named}.items()}
        if not _sage.is_symbolic(ring) and (unknown := given.keys() - known.keys()):
            raise InputError(
                f"{min(unknown)} is not a symbol of the base ring; evaluate replaces generators"
            )
        terms = {word: rings.exact(c.subs(**given)) for word, c in self._spelled().items()}
        ring = rings.common_ring({c.parent() for c in terms.values()})
        algebra, terms = self.parent().change_ring(ring), {w: ring(c) for w, c in terms.items()}
        return algebra._normalised(terms, keep=True)

    def map_coefficients(self, f: Callable[[Any], Any], new_base_ring: Any = None) -> Any:
        """Return the value with a function applied to its coordinates in the basis."""
        algebra = self.parent().change_ring(new_base_ring or self.base_ring())
        return algebra({key: f(c) for key, c in self.monomial_coefficients(copy=False).items()})

    def to_vector(self, order: None = None) -> Any:
        """Return the value in the free module on the basis."""
        if order is not None:
            raise InputError("an infinite basis cannot be given an order")
        return self.parent().module()._from_dict(self.monomial_coefficients())

    def lift(self) -> Any:
        r"""Return this element in the :class:`WordAlgebra`.

        EXAMPLES::

            sage: bch(2).lift()
            X + Y + 1/2*X*Y - 1/2*Y*X
        """
        words = self.parent().universal_enveloping_algebra()
        return words._element(linear_maps.mapped_by_block(expand, self._value(), self.base_ring()))

    def _in_sage_basis(self, form: str) -> Any:
        algebra, ring = self.parent(), self.base_ring()
        algebra._require_free(f"the form {form}")
        terms = linear_maps.mapped_by_block(
            lambda block: in_basis(block, form), self._value(), ring
        )
        return sage_bases.element(ring, algebra.variable_names(), form, terms.items())

    def lyndon(self) -> Any:
        r"""Return this element in Sage's ``Lyndon()`` basis.

        EXAMPLES::

            sage: bch(3).homogeneous_component(3).lyndon()
            1/12*[X, [X, Y]] + 1/12*[[X, Y], Y]
        """
        return self._in_sage_basis("lyndon")

    def hall(self) -> Any:
        r"""Return this element in Sage's ``Hall()`` basis.

        EXAMPLES::

            sage: bch(4).homogeneous_component(4).hall()
            -1/24*[Y, [X, [X, Y]]]
        """
        return self._in_sage_basis("hall")

    def rewrite(self, grade: int) -> Any:
        r"""Return the spelling rewritten by all identities of degree at most ``grade``.

        Inner commutators of that degree become independent. Grade 6 rewrites the brackets that
        the paper does, and any other grade rewrites into the basis.

        EXAMPLES::

            sage: z = bch(8, form='permutation').homogeneous_component(8)
            sage: [len(x.terms()) for x in (z, z.rewrite(4), z.rewrite(6))]
            [31, 23, 17]
        """
        grade = limits.whole_number(grade, "the grade", 1)
        spelling = rewritten(self._spelled(), grade, rings.rational)
        return self.parent()._element(self._value(), rings.tidy(spelling, self.base_ring()))

    def _search(self, options: Options) -> Proof:
        algebra = self.parent()
        proof = search(self._fractions(), algebra.ngens(), options, algebra._ideal or FREE)
        proof.element = algebra._element(
            self._value(), rings.lifted(proof._terms.items(), self.base_ring())
        )
        return proof

    def compact(
        self,
        seconds: float | None = None,
        seed: int = 0,
        executor: Executor | None = None,
        *,
        steps: int | None = None,
        checkpoint: Any = None,
    ) -> Any:
        r"""Return the same value, spelled as briefly as a search finds.

        The result is exact and never longer than this spelling. Ctrl-C returns the best found.

        INPUT:

        - ``seconds`` -- the time allowed: 10, or no limit if ``steps`` is given
        - ``seed`` -- with ``steps``, the same seed gives the same result every time
        - ``executor`` -- a ``concurrent.futures.Executor``; by default, this machine's cores
        - ``steps`` -- a budget of exchanges
        - ``checkpoint`` -- a file that keeps the progress, and from which a later call resumes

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

        EXAMPLES::

            sage: bch(6, form='basis').homogeneous_component(6).prove()
            multidegree  terms  lower bound  status
            (4, 2)           1            1   least
            (3, 3)           2            2   least
            (2, 4)           1            1   least
            4 terms, proved least
        """
        return self._search(Options(seconds, seed, executor, None, checkpoint, prove=True))

    def evaluate(self, *operands: Any, bracket: Bracket | None = None) -> Any:
        r"""Return the spelling with an operand put for each generator.

        INPUT:

        - ``operands`` -- Sage matrices, elements of a Sage Lie algebra, NumPy arrays (matrices,
          or batches of them), SciPy sparse matrices or SymPy matrices
        - ``bracket`` -- the commutator, for any other type that has sums and scalar multiples

        EXAMPLES::

            sage: A = matrix(QQ, [[0, 1, 0], [0, 0, 0], [0, 0, 0]])
            sage: B = matrix(QQ, [[0, 0, 0], [0, 0, 1], [0, 0, 0]])
            sage: bch(10).evaluate(A, B)
            [  0   1 1/2]
            [  0   0   1]
            [  0   0   0]
        """
        return Operands(operands, self.parent().ngens(), bracket).evaluate(self._spelled())

    def commutator_count(self) -> int:
        r"""Return the commutators that :meth:`evaluate` computes when none is zero.

        EXAMPLES::

            sage: bch(4).commutator_count()
            3
        """
        return len(plan(self._spelled(), self.parent().ngens()).steps)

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
        document = as_left_nested(self._document()) if left_nested else self._document()
        text = "".join(formats.write(document, format))
        return text.rstrip("\n") if format in ("text", "latex", "mathematica") else text
