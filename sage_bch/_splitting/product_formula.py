"""Splitting methods."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from .. import _sage
from .._algebra import reading
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.logarithm import log_element, log_of_words
from .._errors import InputError
from .._evaluation import norms
from .._evaluation.operands import Bracket
from .._formats import formulas
from .._formats.reports import SHOWN, Typeset
from .._kernel.brackets import Terms
from .._logarithm.forms import standard_product
from .._logarithm.product import merged
from .._parser import names as naming
from .._runtime import limits
from .._sage import AA, QQ
from .._scalars import rings
from . import compositions, conditions
from . import tolerance as tolerances
from .method import Method
from .step import without_step

MAX_ORDER = 14  # that is looked for


def restore(
    algebra: Any, exponents: list[Terms], tolerance: Fraction, nesting: Any = None
) -> "ProductFormula":
    """Return a method from its parts. Pickles name this function, so it stays."""
    formula = ProductFormula.__new__(ProductFormula)
    formula._set(algebra, exponents, tolerance, nesting)
    return formula


class ProductFormula(Typeset):
    r"""A splitting method `S(h)` for `e^{h (X_1 + \cdots + X_n)}`.

    The step is implied: each generator stands for `h` times itself. A step that is written out,
    as in ``exp(-i t A) exp(-i t B)``, is recognised and divided out. ``S * T`` is the product.

    INPUT:

    - ``factors``, ``names``, ``modulo`` -- as for :func:`log_product`. A pair may hold a float,
      which is read as the decimal that it prints as
    - ``tolerance`` -- the largest coefficient that counts as zero. By default it is 0 for exact
      coefficients, and 20 units in the last place for decimals of four digits or more

    EXAMPLES::

        sage: S = ProductFormula('exp(A/2) exp(B) exp(A/2)'); S
        exp(1/2*A) exp(B) exp(1/2*A)
        sage: S.order(), S.leading_error()
        (2, -1/24*[A, [A, B]] - 1/12*[B, [A, B]])
        sage: T = S.compose(['1.35120719196', '-1.70241438392', '1.35120719196'])
        sage: T.order(), T.tolerance()
        (4, 1/5000000000)
    """

    def __init__(
        self, factors: Any, *, names: Any = None, modulo: Any = None, tolerance: Any = None
    ) -> None:
        found = reading.exponents(factors, names, modulo, floats=True)
        algebra, exponents, decimals = reading.out_of_symbolics(found)
        limit = tolerances.suited(decimals) if tolerance is None else tolerances.given(tolerance)
        self._set(algebra, without_step(exponents, algebra.base_ring()), limit, None)

    def _set(self, algebra: Any, exponents: list[Terms], tolerance: Fraction, nesting: Any) -> None:
        """``nesting`` is the exponents of an inner method and the weights of each level over it."""
        self._algebra, self._tolerance, self._nesting = algebra, tolerance, nesting
        self._exponents = [algebra._scalars(e) for e in merged(exponents)]
        self._known: tuple[int, Any] = 0, algebra.zero()

    @property
    def _method(self) -> Method:
        """Return the data of this method, which the modules of this package work from."""
        return Method(self._algebra, tuple(self._exponents), self._tolerance / 20)

    @classmethod
    def _of(cls, method: Method) -> "ProductFormula":
        """Return the formula with these data."""
        default = min(20 * method.unit, Fraction(1, 1000))
        tolerance = default if method.tolerance is None else method.tolerance
        return restore(method.algebra, list(method.exponents), tolerance)

    def __reduce__(self) -> Any:
        return restore, (self._algebra, self._exponents, self._tolerance, self._nesting)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ProductFormula) and self.exponents() == other.exponents()

    def __hash__(self) -> int:
        return hash(tuple(frozenset(e) for e in self._exponents))

    def __len__(self) -> int:
        return len(self._exponents)

    def __repr__(self) -> str:
        return " ".join(f"exp({x!r})" for x in self.exponents()) or "1"

    def _latex_(self, most: int | None = None) -> str:
        factors = [rf"e^{{{formulas.latex(x._document())}}}" for x in self.exponents()[:most]]
        factors += [r"\cdots"] * (len(factors) < len(self))
        count = max(1, 200 * len(factors) // (sum(map(len, factors)) + 1))  # on one line
        return formulas.aligned(
            [" ".join(factors[i : i + count]) for i in range(0, len(factors), count)] or ["1"]
        )

    def _typeset(self) -> str:
        return self._latex_(SHOWN)

    def _brief(self) -> str:
        return " ".join(f"exp({x!r})" for x in self.exponents()[:SHOWN]) + " ..." * (
            len(self) > SHOWN
        )

    def _defect(self, prec: int) -> Any:
        """Return the logarithm less the sum of the generators."""
        return self.log(prec) - self._algebra.sum(self._algebra.gens()).truncate(prec + 1)

    def _vanishes(self, x: Any) -> bool:
        if not self._tolerance:
            return not x
        return all(tolerances.size(c) <= rings.rational(self._tolerance) for c in x.coefficients())

    def exponents(self) -> list[Any]:
        r"""Return the exponents from left to right, with neighbours of one bracket added up.

        EXAMPLES::

            sage: ProductFormula('(exp(A/4) exp(B/2) exp(A/4))^2').exponents()
            [1/4*A, 1/2*B, 1/2*A, 1/2*B, 1/4*A]
        """
        return [self._algebra._element(exponent) for exponent in self._exponents]

    def tolerance(self) -> Any:
        r"""Return the largest coefficient that counts as zero.

        EXAMPLES::

            sage: ProductFormula('exp(0.5 A) exp(B) exp(0.5 A)').tolerance()
            0
        """
        return rings.rational(self._tolerance)

    def log(self, prec: int) -> Any:
        r"""Return `\log S(1)` up to degree ``prec``.

        EXAMPLES::

            sage: ProductFormula.lie_trotter().log(2)
            X + Y + 1/2*[X, Y]
        """
        prec, algebra = limits.whole_number(prec, "the degree"), self._algebra
        if prec > self._known[0]:
            ring = algebra.base_ring()
            if ring is AA and self._nesting:
                raise InputError(
                    "the number field of this method is too large to work in: use rounded()"
                )
            if self._nesting and ring is not QQ:
                words = compositions.words(self._nesting[0], self._nesting[1], prec, ring)
                x = algebra._element(algebra._reduced(log_of_words(words, prec, ring)))
            else:
                x = log_element(algebra, self._exponents, prec, "compact")
            self._known = prec, x
        return self._known[1].truncate(prec + 1)

    def modified_hamiltonian(self, prec: int) -> list[Any]:
        r"""Return `H_0, \ldots, H_{prec-1}`, where `S(h) = \exp(h (H_0 + h H_1 + \cdots))`.

        EXAMPLES::

            sage: ProductFormula.strang().modified_hamiltonian(3)
            [X + Y, 0, -1/24*[X, [X, Y]] - 1/12*[Y, [X, Y]]]
        """
        x = self.log(prec)
        return [x.homogeneous_component(n + 1) for n in range(prec)]

    def order(self) -> Any:
        r"""Return the greatest `p` with `S(h) = e^{h \sum X_i} + O(h^{p+1})`.

        It is 0 for an inconsistent method, and ``Infinity`` for one that is exact. With symbols,
        it is the order for general values of them.

        EXAMPLES::

            sage: ProductFormula('exp(A/2) exp(B)').order()
            0
            sage: ProductFormula('exp(A) exp(B)', modulo='[A,B]').order()
            +Infinity
        """
        algebra = self._algebra
        if algebra.base_ring() is AA and self._nesting:
            return compositions.proved_order(*self._nesting)
        for n in range(1, MAX_ORDER + 2):
            if not self._vanishes(self._defect(n).homogeneous_component(n)):
                return _sage.ZZ(n - 1)
            if (
                len(self) == 1 and n >= max(map(len, self._exponents[0]))
            ) or not algebra.graded_dimension(n + 1):
                return _sage.Infinity
        raise InputError(
            f"the order is above {MAX_ORDER}, or the tolerance is too loose to tell it"
        )

    def leading_error(self) -> Any:
        r"""Return `E`, where `\log S(h) = h \sum X_i + h^{p+1} E + \cdots` at order `p`.

        EXAMPLES::

            sage: ProductFormula('exp(A/2) exp(B)').leading_error()
            -1/2*A
        """
        if (order := self.order()) == _sage.Infinity:
            return self._algebra.zero()
        x = self.log(order + 1) if order else self._defect(1)
        return x.homogeneous_component(order + 1)

    def residuals(self, prec: int) -> list[Any]:
        r"""Return the largest coefficient of the error in the basis, at each degree to ``prec``.

        EXAMPLES::

            sage: ProductFormula.strang().residuals(3)
            [0.000000000000000, 0.000000000000000, 0.0833333333333333]
        """
        x, zero = self._defect(limits.whole_number(prec, "the degree")), tolerances.size(QQ(0))
        parts = (x.homogeneous_component(n + 1).coefficients() for n in range(prec))
        return [max(map(tolerances.size, part), default=zero).n(53) for part in parts]

    def order_conditions(self, order: int) -> list[Any]:
        r"""Return polynomials in the symbols that vanish exactly when the method has ``order``.

        They are the coordinates of the error in a basis, by degree, less any that is a linear
        combination of earlier ones.

        EXAMPLES::

            sage: R.<a,b> = QQ[]
            sage: ProductFormula.strang().compose([a, b, a]).order_conditions(4)
            [2*a + b - 1, -2*a^3 - b^3]
        """
        order = limits.whole_number(order, "the order")
        if order and order % 2 == 0 and self == self.adjoint():
            order -= 1
        values = (
            c
            for c in self._defect(order).terms().values()
            if not self._tolerance or tolerances.size(c) > self.tolerance()
        )
        return conditions.independent(values, self._algebra.base_ring())

    def error_bound(
        self,
        *operators: Any,
        step: Any = 1,
        norm: Callable[[Any], Any] | None = None,
        bracket: Bracket | None = None,
    ) -> Any:
        r"""Return a bound on the norm of the leading error term `h^{p+1} E` on given operators.

        It is the sum of the norms of the term's commutators, times the sizes of their
        coefficients. Higher terms are not included.

        INPUT:

        - ``operators``, ``bracket`` -- as for ``evaluate``
        - ``step`` -- the step `h`
        - ``norm`` -- a function; by default the spectral norm

        EXAMPLES::

            sage: A, B = matrix([[0, 1], [1, 0]]), matrix([[1, 0], [0, -1]])
            sage: round(ProductFormula.lie_trotter().error_bound(A, B, step=1/10), 12)
            0.01
        """
        total = norms.bound(error := self.leading_error(), operators, norm, bracket)
        return total * abs(complex(step)) ** int(error.degree() if error else 0)

    def __mul__(self, other: object) -> "ProductFormula":
        if not isinstance(other, ProductFormula):
            return NotImplemented
        zeros = [self._algebra.zero(), other._algebra.zero()]
        algebra, exponents, _ = reading.exponents(zeros + self.exponents() + other.exponents())
        return restore(algebra, exponents, max(self._tolerance, other._tolerance))

    def compose(self, weights: Sequence[Any]) -> "ProductFormula":
        r"""Return `S(w_1 h) S(w_2 h) \cdots`. A weight is a number, a symbol or text.

        EXAMPLES::

            sage: ProductFormula.lie_trotter().compose([1/2, 1/2])
            exp(1/2*X) exp(1/2*Y) exp(1/2*X) exp(1/2*Y)
            sage: w = ['1/(2 - 2^(1/3))', '1 - 2/(2 - 2^(1/3))', '1/(2 - 2^(1/3))']
            sage: ProductFormula.strang().compose(w) == ProductFormula.yoshida(4)
            True
        """
        ring, values, decimals = reading.numbers(weights, self._algebra.base_ring())
        return self._composed(
            ring, values, max(self._tolerance, tolerances.suited(decimals)), ring is not AA
        )

    def _composed(
        self, ring: Any, weights: list[Any], tolerance: Fraction, nested: bool = True
    ) -> "ProductFormula":
        limits.whole_number(len(self) * len(weights), "the number of factors", most=limits.FACTORS)
        algebra = self._algebra.change_ring(ring)
        exponents = [
            compositions.scaled(algebra._scalars(e), w) for w in weights for e in self._exponents
        ]
        innermost, levels = self._nesting or (self._exponents, [])
        return restore(
            algebra, exponents, tolerance, (innermost, [*levels, weights]) if nested else None
        )

    def adjoint(self) -> "ProductFormula":
        r"""Return `S(-h)^{-1}`.

        EXAMPLES::

            sage: S = ProductFormula.lie_trotter()
            sage: S.compose([1/2]) * S.adjoint().compose([1/2]) == ProductFormula.strang()
            True
        """
        exponents = [{w: c if len(w) % 2 else -c for w, c in e.items()} for e in self._exponents]
        return restore(self._algebra, exponents[::-1], self._tolerance)

    def rounded(self, places: int = 30) -> "ProductFormula":
        r"""Return the method with its real coefficients rounded to decimals.

        EXAMPLES::

            sage: S = ProductFormula.yoshida(4).rounded(6)
            sage: S.exponents()[1], S.order()
            (1351207/1000000*Y, 4)
        """
        unit = _sage.ZZ(10) ** limits.whole_number(places, "the number of places", 5, 80)
        try:
            exponents = [
                {w: (AA(c) * unit).n(400).round() / unit for w, c in e.items()}
                for e in self._exponents
            ]
        except (TypeError, ValueError):
            raise InputError("only real numbers can be rounded") from None
        tolerance = tolerances.for_places(int(places), len(self))
        return restore(self._algebra.change_ring(QQ), exponents, max(self._tolerance, tolerance))

    @staticmethod
    def _basic(names: Any, symmetric: bool) -> "ProductFormula":
        if hasattr(names, "__index__"):
            names = naming.default_names(
                limits.whole_number(names, "the number of parts", 1, limits.GENERATORS)
            )
        algebra = RightNestedLieAlgebra(QQ, names)
        whole = standard_product(algebra.ngens(), symmetric)
        return restore(algebra, [rings.lifted(e, QQ) for e in whole.exponents], Fraction(0))

    @staticmethod
    def _raised(order: int, names: Any, outer: int) -> "ProductFormula":
        """Return Strang's method composed level by level, with ``outer`` equal steps around one."""
        formula = ProductFormula.strang(names)
        for weights in compositions.jumps(order, outer, len(formula)):
            formula = formula._composed(weights[0].parent(), weights, Fraction(0))
        return formula

    @staticmethod
    def lie_trotter(names: Any = "X,Y") -> "ProductFormula":
        r"""Return `e^{X_1} \cdots e^{X_n}`. ``names`` may also be the number of parts.

        EXAMPLES::

            sage: ProductFormula.lie_trotter(3)
            exp(X) exp(Y) exp(Z)
        """
        return ProductFormula._basic(names, False)

    @staticmethod
    def strang(names: Any = "X,Y") -> "ProductFormula":
        r"""Return `e^{X_1/2} \cdots e^{X_n} \cdots e^{X_1/2}`.

        EXAMPLES::

            sage: ProductFormula.strang('T,V')
            exp(1/2*T) exp(V) exp(1/2*T)
        """
        return ProductFormula._basic(names, True)

    @staticmethod
    def yoshida(order: int, names: Any = "X,Y") -> "ProductFormula":
        r"""Return Yoshida's triple jump of any even order, with exact coefficients.

        Above order 8 they lie in ``AA``, and the error terms need :meth:`rounded`.

        EXAMPLES::

            sage: S = ProductFormula.yoshida(4)
            sage: S.order(), S.exponents()[1]
            (4, (2/3 + 1/3*2^(1/3) + 1/6*2^(2/3))*Y)
        """
        return ProductFormula._raised(order, names, 2)

    @staticmethod
    def suzuki(order: int, names: Any = "X,Y") -> "ProductFormula":
        r"""Return Suzuki's fractal, with five steps a level where :meth:`yoshida` has three.

        EXAMPLES::

            sage: S = ProductFormula.suzuki(4, 'A,B,C')
            sage: S.order(), len(S)
            (4, 21)
        """
        return ProductFormula._raised(order, names, 4)
