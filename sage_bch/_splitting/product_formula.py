"""Splitting methods."""

import warnings
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import wraps
from typing import TYPE_CHECKING, Any, Self, TypeVar, cast

from .. import _sage
from .._algebra import refusals
from .._algebra.element import LieElement
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.presentation import spelling_of, with_typed_order
from .._errors import InputError
from .._evaluation import norms
from .._evaluation.binding import bind
from .._evaluation.operands import Bracket, Norm, Operand, Operands
from .._formats.reports import SHOWN, Typeset
from .._kernel.brackets import Terms
from .._parser.names import Names
from .._runtime import limits
from .._sage import AA, QQ, Integer, Rational, Scalar
from .._scalars import rings
from . import constructions, decimals, flows, kinds, logarithms, printing, step, verdict
from .design.methods import Design
from .method import Method
from .nodes import at_nodes, commutator_free
from .sources import reader
from .sources.methods import Sources
from .trotter.methods import TrotterBounds

F = TypeVar("F", bound=Callable[..., Any])
_GUESSES = {
    "a b": "for a table, use ProductFormula.from_table(a, b)",
    "parts n generators": "give the parts or their number as names=, as in suzuki(4, names=3)",
    "name": "use ProductFormula.named(name)",
    "weights": "use ProductFormula.strang().compose(weights)",
    "nodes": "write the times, as in exp(h A(t + h/2)), or use commutator_free",
}


def restore(
    algebra: RightNestedLieAlgebra, exponents: list[Terms], tolerance: Fraction, nesting: Any = None
) -> "ProductFormula":
    """Return a method that release 0.1 pickled. Those pickles name this function, so it stays.

    ``nesting`` held the weights of a composition by level, which the factors tell as well. Over
    ``AA`` it marked a method of Yoshida or Suzuki, whose every level raises the order by 2.
    """
    method = Method(algebra, tuple(exponents), decimals.of_first_release(tolerance, exponents))
    if nesting and algebra.base_ring() is AA:
        method = flows.proved(method, flows.Flow(QQ(1), 2 + 2 * len(nesting[1]), True))
    return ProductFormula._of(method)


def restore_2(fields: dict[str, Any]) -> "ProductFormula":
    """Return a method from plain fields. Pickles name this function, so it stays.

    Those of the second release have neither ``step`` nor ``named``.
    """
    precision = decimals.Precision(fields["unit"], fields["tolerance"])
    typed = None if fields.get("step") is None else step.Step(fields["step"])
    named = fields.get("named", ())
    method = Method(fields["algebra"], fields["exponents"], precision, typed, named)
    if fields["nodes"] is not None:
        method = at_nodes(method, fields["nodes"])
    if fields["flow"] is not None:
        method = flows.proved(method, flows.Flow(*fields["flow"]))
    return ProductFormula._of(method)


def _guiding(function: F) -> F:
    """Return a constructor that answers a guessed keyword with the call that works."""

    @wraps(function)
    def guided(*arguments: Any, **options: Any) -> Any:
        for keywords, hint in _GUESSES.items():
            if guessed := options.keys() & keywords.split():
                raise InputError(f"there is no argument {min(guessed)}=: {hint}")
        return function(*arguments, **options)

    return cast(F, guided)


class ProductFormula(TrotterBounds, Design, Sources, Typeset):
    r"""A splitting method `S(h)` for `e^{h (X_1 + \cdots + X_n)}`.

    The step is implied: each generator stands for `h` times itself. A step that is written out,
    as in ``exp(-i t A/hbar) exp(-i t B/hbar)``, is recognised and divided out, and the method
    remembers it. In ``exp(h A(t + h/2))``, the drive `A` of `U' = A(t) U` is taken at a node.
    ``S * T`` is the product, and ``S**n`` the product of `n` copies, which advances by `n h`.

    INPUT:

    - ``factors``, ``names``, ``modulo`` -- as for :func:`log_product`. A pair may hold a float,
      which is read as the decimal that it prints as. ``factors`` may also be a name of the
      :meth:`catalogue`, a table, or a file or stream that holds a table or an :meth:`export`
    - ``half`` -- whether a table is half of a symmetric one, from the outside to the centre
    - ``tolerance`` -- the largest coefficient of the error that counts as zero. Without it, exact
      coefficients are judged exactly, and decimals as :meth:`order` describes

    EXAMPLES::

        sage: S = ProductFormula('exp(A/2) exp(B) exp(A/2)'); S
        exp(1/2*A) exp(B) exp(1/2*A)
        sage: S.order(), S.leading_error()
        (2, -1/24*[A, [A, B]] - 1/12*[B, [A, B]])
        sage: S.compose(['1.35120719196', '-1.70241438392', '1.35120719196']).order()
        4
        sage: (S**2).compose([1/2])
        exp(1/4*A) exp(1/2*B) exp(1/2*A) exp(1/2*B) exp(1/4*A)
    """

    _verdict: verdict.Verdict | None = None
    _longest_log: tuple[int, LieElement] | None = None  # with its degree

    if not TYPE_CHECKING:  # or any misspelt attribute would pass
        __getattr__ = refusals.answering(refusals.METHOD_GUESSES)

    @_guiding
    def __init__(
        self,
        factors: Any,
        *,
        names: Names | None = None,
        modulo: Any = None,
        tolerance: Any = None,
        half: bool = False,
    ) -> None:
        self._method = reader.read(factors, reader.Request(names, modulo, half=half), tolerance)

    @classmethod
    def _of(cls, method: Method) -> Self:
        """Return the formula with these data."""
        formula = cls.__new__(cls)
        formula._method = method
        return formula

    def __reduce__(self) -> tuple[Any, ...]:
        method = self._method
        fields: dict[str, Any] = {"algebra": method.algebra, "exponents": method.exponents}
        fields |= {"step": method.step and method.step.value, **method.precision._asdict()}
        flow = tuple(method.flow) if isinstance(method, flows.ProvedMethod) else None
        return restore_2, (fields | {"named": method.named, "nodes": method.nodes, "flow": flow},)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ProductFormula):
            return False
        return self._method.nodes == other._method.nodes and self.exponents() == other.exponents()

    def __hash__(self) -> int:
        return hash(tuple(frozenset(exponent) for exponent in self._method.exponents))

    def __len__(self) -> int:
        return len(self._method.exponents)

    def __repr__(self) -> str:
        return printing.text(self._method)

    def _brief(self) -> str:
        return printing.text(self._method, SHOWN)

    def _latex_(self) -> str:
        return printing.latex(self._method)

    def _typeset(self) -> str:
        return printing.latex(self._method, SHOWN)

    def _log(self, prec: int) -> LieElement:
        """Return the logarithm to degree ``prec`` at least."""
        step.warn_if_arbitrary(self._method)
        if self._longest_log is None or prec > self._longest_log[0]:
            self._longest_log = prec, logarithms.log(self._method, prec)
        return self._longest_log[1]

    def _error(self, degree: int) -> LieElement:
        """Return one degree of the logarithm less that of the exact solution."""
        x = self._log(degree).homogeneous_component(degree)
        target = self._method.target(x.parent(), degree).homogeneous_component(degree)
        return x - target if target else x

    def _as_named(self, x: LieElement) -> LieElement:
        """Return an element that knows in which order the formula named the generators."""
        return with_typed_order(x, self._method.named or None)

    def exponents(self) -> list[LieElement]:
        r"""Return the exponents from left to right, with neighbours of one bracket added up.

        EXAMPLES::

            sage: ProductFormula('(exp(A/4) exp(B/2) exp(A/4))^2').exponents()
            [1/4*A, 1/2*B, 1/2*A, 1/2*B, 1/4*A]
        """
        return list(map(self._as_named, self._method.elements()))

    def tolerance(self) -> Rational:
        r"""Return the tolerance that was given, or else the size of rounding to expect.

        That is 0 for exact coefficients. For decimals it is 20 units in their last place, and at
        most 1/1000; :meth:`order` does not use it.

        EXAMPLES::

            sage: ProductFormula('exp(0.5 A) exp(B) exp(0.5 A)').tolerance()
            0
            sage: ProductFormula.yoshida(4).rounded(11).tolerance()
            1/5000000000
        """
        return rings.rational(self._method.precision.expected())

    def log(self, prec: int) -> LieElement:
        r"""Return `\log S(1)` up to degree ``prec``.

        EXAMPLES::

            sage: ProductFormula.lie_trotter().log(2)
            X + Y + 1/2*[X, Y]
        """
        prec = limits.whole_number(prec, "the degree")
        return self._as_named(self._log(prec).truncate(prec + 1))

    def modified_hamiltonian(self, prec: int) -> list[LieElement]:
        r"""Return `H_0, \ldots, H_{prec-1}`, where `S(h) = \exp(h (H_0 + h H_1 + \cdots))`.

        EXAMPLES::

            sage: ProductFormula.strang().modified_hamiltonian(3)
            [X + Y, 0, -1/24*[X, [X, Y]] - 1/12*[Y, [X, Y]]]
        """
        x = self.log(prec)
        return [x.homogeneous_component(n + 1) for n in range(prec)]

    def order(self) -> Integer:
        r"""Return the greatest `p` with `S(h) = e^{h \sum X_i} + O(h^{p+1})`.

        It is 0 for an inconsistent method, and ``Infinity`` for one that is exact. With symbols,
        it is the order for general values of them.

        ALGORITHM:

        For decimals, each degree is judged by its backward error: how far the coefficients would
        have to be off to explain it. The degree vanishes within 1.5 units in the last place, or
        `10^{-13}`, and counts from 10 units. In between, the call is refused. A degree that
        fails by far less than the next ones brings a warning of a mistyped digit.

        EXAMPLES::

            sage: ProductFormula('exp(A/2) exp(B)').order()
            0
            sage: ProductFormula('exp(A) exp(B)', modulo='[A,B]').order()
            +Infinity
            sage: ProductFormula.suzuki(6).rounded(6).order()
            6
        """
        if self._verdict is None:
            self._verdict = verdict.judge(self._method)
            if self._verdict.hint:
                warnings.warn(self._verdict.hint, stacklevel=2)
        return self._verdict.order

    def effective_order(self) -> Integer:
        r"""Return the greatest order that `e^P S e^{-P}` has for any Lie series `P`.

        Many steps cost only those of `S`, since the inner factors `e^{-P} e^P` cancel.

        ALGORITHM:

        Degree by degree, `P` removes the part of the error that lies in the image of
        `\operatorname{ad} \sum X_i`. The rest is judged as :meth:`order` judges the whole.

        EXAMPLES::

            sage: S = ProductFormula('exp(A/2) exp(B + [B,[A,B]]/24) exp(A/2)')
            sage: S.order(), S.effective_order()
            (2, 4)
        """
        self._method.require_autonomous("the effective order")
        return verdict.order(self._method, kinds.EFFECTIVE)

    def processor(self, prec: int | None = None) -> LieElement:
        r"""Return the exponent `P` for which `e^P S e^{-P}` has the effective order.

        INPUT:

        - ``prec`` -- the highest degree of `P`. By default it is the effective order less 1, which
          is all that this order needs

        EXAMPLES::

            sage: S = ProductFormula('exp(A/2) exp(B + [B,[A,B]]/24) exp(A/2)')
            sage: P = ProductFormula([S.processor()]); P
            exp(-1/24*[A, B])
            sage: (P * S * P.inverse()).order()
            4
        """
        self._method.require_autonomous("a processor")
        if prec is None:
            prec = min(max(self.effective_order() - 1, 0), verdict.MAX_ORDER)
        prec = limits.whole_number(prec, "the degree")
        return self._as_named(kinds.processor(self._method, prec))

    def generalized_order(self, small: Names | LieElement | None = None) -> tuple[Integer, ...]:
        r"""Return `(r_1, r_2, \ldots)`, the orders of a method for `A + \epsilon B`.

        The error of one step is `O(\epsilon h^{r_1+1} + \epsilon^2 h^{r_2+1} + \cdots)`. The tuple
        never rises, has two entries at least, and ends with the classical order.

        INPUT:

        - ``small`` -- the name of the small part, or several. It may be left out if the exponents
          have the small parameter written in, as ``exp(eps B)`` does

        EXAMPLES::

            sage: S = ProductFormula('exp(B/6) exp(A/2) exp(2/3 B) exp(A/2) exp(B/6)')
            sage: S.generalized_order('B')
            (4, 2)
            sage: ProductFormula('exp(A/2) exp(eps B) exp(A/2)').generalized_order()
            (2, 2)
        """
        return verdict.generalized_order(*verdict.with_small_parts(self._method, small))

    def leading_error(self) -> LieElement:
        r"""Return `E`, where `\log S(h) = h \sum X_i + h^{p+1} E + \cdots` at order `p`.

        Its coefficients are exact, also for a method in decimals. ``E.n()`` shows them rounded.

        EXAMPLES::

            sage: ProductFormula('exp(A/2) exp(B)').leading_error()
            -1/2*A
        """
        order = self.order()
        if order == _sage.Infinity:
            return self._method.algebra.zero()
        return self._as_named(self._error(order + 1))

    def residuals(self, prec: int) -> list[Scalar]:
        r"""Return the largest coefficient of the error in the basis, at each degree to ``prec``.

        EXAMPLES::

            sage: ProductFormula.strang().residuals(3)
            [0.000000000000000, 0.000000000000000, 0.0833333333333333]
        """
        prec = limits.whole_number(prec, "the degree")
        self._log(prec)  # once for all degrees
        parts = (self._error(n + 1).coefficients() or [QQ(0)] for n in range(prec))
        return [max(map(decimals.size, part)).n(53) for part in parts]

    def order_conditions(
        self,
        order: int | Iterable[int],
        *,
        effective: bool = False,
        small: Names | LieElement | None = None,
    ) -> list[Scalar]:
        r"""Return polynomials in the symbols that vanish exactly when the method has ``order``.

        They are the coordinates of the error in a basis, by degree, less any that is a linear
        combination of earlier ones, and any that the rounding of decimals explains.

        INPUT:

        - ``order`` -- an integer, or a generalised order such as ``(8, 6, 4)``
        - ``effective`` -- whether the effective order is meant
        - ``small`` -- the small part, for a generalised order

        EXAMPLES::

            sage: R.<a,b> = QQ[]
            sage: ProductFormula.strang().compose([a, b, a]).order_conditions(4)
            [2*a + b - 1, -2*a^3 - b^3]
            sage: S = ProductFormula('exp(a A) exp(B/2) exp((1 - 2a) A) exp(B/2) exp(a A)')
            sage: S.order_conditions((4, 2), small='B')
            [6*a^2 - 6*a + 1]
            sage: ProductFormula('exp(A/2) exp(B + c [B,[A,B]]) exp(A/2)').order_conditions(
            ....:     4, effective=True)
            [24*c - 1]
        """
        goal = kinds.goal(self._method, order, effective, small)
        return verdict.order_conditions(self._method, goal)

    def error_bound(
        self,
        *operators: Operand,
        step: Any = 1,
        norm: Norm | None = None,
        bracket: Bracket | None = None,
        **named: Operand,
    ) -> Any:
        r"""Return a bound on the norm of the leading error term `h^{p+1} E` on given operators.

        It is the sum of the norms of the term's commutators, times the sizes of their
        coefficients. Higher terms are not included: for a guarantee, use :meth:`trotter_bound`.

        INPUT:

        - ``operators``, ``named``, ``bracket`` -- as for ``evaluate``: by position, or by name
        - ``step`` -- the step `h`
        - ``norm`` -- a function; by default the spectral norm

        EXAMPLES::

            sage: A, B = matrix([[0, 1], [1, 0]]), matrix([[1, 0], [0, -1]])
            sage: round(ProductFormula.lie_trotter().error_bound(X=A, Y=B, step=1/10), 12)
            0.01
        """
        error = self.leading_error()
        names, keywords = error.parent().variable_names(), ("step", "norm", "bracket")
        listed = bind(names, operators, named, typed=self._method.named, keywords=keywords)
        length = abs(limits.finite_number(step, "the step"))
        if self._method.step:
            self._method.step.warn_unless_plain("step=")
        total = norms.sum_of_norms(spelling_of(error), Operands(listed, len(names), bracket), norm)
        try:
            return total * length ** int(error.degree() if error else 0)
        except OverflowError:
            raise InputError("the step is too large for floating point") from None

    def __mul__(self, other: object) -> Self:
        if not isinstance(other, ProductFormula):
            return NotImplemented
        return self._of(constructions.product(self._method, other._method))

    def __pow__(self, n: int) -> Self:
        return self._of(constructions.power(self._method, n))

    def inverse(self) -> Self:
        r"""Return `S(h)^{-1}`, which is also ``S**-1``.

        EXAMPLES::

            sage: ProductFormula.lie_trotter().inverse()
            exp(-Y) exp(-X)
        """
        return self**-1

    def compose(self, weights: Iterable[Any]) -> Self:
        r"""Return `S(w_1 h) S(w_2 h) \cdots`. A weight is a number, a symbol or text.

        EXAMPLES::

            sage: ProductFormula.lie_trotter().compose([1/2, 1/2])
            exp(1/2*X) exp(1/2*Y) exp(1/2*X) exp(1/2*Y)
            sage: w = ['1/(2 - 2^(1/3))', '1 - 2/(2 - 2^(1/3))', '1/(2 - 2^(1/3))']
            sage: ProductFormula.strang().compose(w) == ProductFormula.yoshida(4)
            True
        """
        return self._of(constructions.composed(self._method, weights))

    def adjoint(self) -> Self:
        r"""Return `S(-h)^{-1}`.

        EXAMPLES::

            sage: S = ProductFormula.lie_trotter()
            sage: S.compose([1/2]) * S.adjoint().compose([1/2]) == ProductFormula.strang()
            True
        """
        return self._of(self._method.adjoint())

    def rounded(self, places: int = 30) -> Self:
        r"""Return the method with its real coefficients rounded to decimals.

        EXAMPLES::

            sage: S = ProductFormula.yoshida(4).rounded(6)
            sage: S, S.order()
            (exp(0.675604*X) exp(1.351207*Y) exp(-0.175604*X) ..., 4)
        """
        places = limits.whole_number(places, "the number of places", 4, 80)
        return self._of(constructions.rounded(self._method, places))

    @staticmethod
    def commutator_free(nodes: Iterable[Any], rows: Iterable[Iterable[Any]]) -> "ProductFormula":
        r"""Return a method for `U' = A(t) U` that takes exponentials of sums of values of `A`.

        The generator ``Fk`` stands for `h A(c_k h)`. The logarithm and the errors are written in
        the Taylor coefficients ``A0``, ``A1``, ... of `A` at the midpoint, which have the degrees
        1, 2, ..., and the order is judged against the Magnus series.

        INPUT:

        - ``nodes`` -- the times `c_k`, as fractions of the step
        - ``rows`` -- one for each factor `\exp(h \sum_k \mathrm{row}_k A(c_k h))`, from left to
          right. So the last row acts first. Entries and nodes are numbers, symbols or text

        EXAMPLES::

            sage: gauss = ['1/2 - sqrt(3)/6', '1/2 + sqrt(3)/6']
            sage: a, b = '1/4 - sqrt(3)/6', '1/4 + sqrt(3)/6'
            sage: ProductFormula.commutator_free(gauss, [[a, b], [b, a]]).order()
            4
            sage: ProductFormula.commutator_free([1/2], [[1]]).leading_error()
            -1/12*A2 + 1/12*[A0, A1]
        """
        return ProductFormula._of(commutator_free(nodes, rows))

    @staticmethod
    @_guiding
    def lie_trotter(names: Names | int = "X,Y") -> "ProductFormula":
        r"""Return `e^{X_1} \cdots e^{X_n}`. ``names`` may also be the number of parts.

        EXAMPLES::

            sage: ProductFormula.lie_trotter(3)
            exp(X) exp(Y) exp(Z)
        """
        return ProductFormula._of(constructions.basic(names, symmetric=False))

    @staticmethod
    @_guiding
    def strang(names: Names | int = "X,Y") -> "ProductFormula":
        r"""Return `e^{X_1/2} \cdots e^{X_n} \cdots e^{X_1/2}`.

        EXAMPLES::

            sage: ProductFormula.strang('T,V')
            exp(1/2*T) exp(V) exp(1/2*T)
        """
        return ProductFormula._of(constructions.basic(names, symmetric=True))

    @staticmethod
    @_guiding
    def yoshida(order: int, names: Names | int = "X,Y") -> "ProductFormula":
        r"""Return Yoshida's triple jump of any even order, with exact coefficients.

        Above order 8 they lie in ``AA``, and the error terms need :meth:`rounded`.

        EXAMPLES::

            sage: S = ProductFormula.yoshida(4)
            sage: S.order(), S.exponents()[1]
            (4, (2/3 + 1/3*2^(1/3) + 1/6*2^(2/3))*Y)
        """
        return ProductFormula._of(constructions.fractal(order, names, stages=3))

    @staticmethod
    @_guiding
    def suzuki(order: int, names: Names | int = "X,Y") -> "ProductFormula":
        r"""Return Suzuki's fractal, with five steps a level where :meth:`yoshida` has three.

        EXAMPLES::

            sage: S = ProductFormula.suzuki(4, 'A,B,C')
            sage: S.order(), len(S)
            (4, 21)
        """
        return ProductFormula._of(constructions.fractal(order, names, stages=5))
