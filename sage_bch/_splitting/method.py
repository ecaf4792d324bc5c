"""A splitting method as data, which all the rest of this package works on.

:class:`Method` is a product of exponentials of constant parts. Two subclasses behave otherwise:
``nodes.NodeMethod`` samples a drive A(t), and ``flows.ProvedMethod`` has coefficients in a number
field that is too large to work in. Other code asks a method, and does not test its class.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, ClassVar

from .._algebra import reading
from .._algebra.element import LieElement
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.presentation import Presentation, presentation_of
from .._errors import InputError
from .._formats.coefficients import plain
from .._kernel.brackets import Terms, Word
from .._logarithm.product import merged
from .._runtime import limits
from .._runtime.progress import Bar
from .._sage import QQ, Integer, Rational, Ring, Scalar
from .._scalars import radicals, rings, towers
from .._scalars.notation import as_coefficient
from .._scalars.towers import unknowns_in
from .decimals import EXACT, Precision

if TYPE_CHECKING:
    from .step import Step


@dataclass(frozen=True)
class Method:
    r"""The product exp(E1) exp(E2) ..., in which each generator stands for the step times itself.

    - ``exponents`` are coordinates in the basis of ``algebra``, from left to right.
    - ``precision`` tells how their numbers are judged: exactly, as decimals, or by a tolerance.
    - ``step`` is the step as the user wrote it, if at all. It is divided out of ``exponents``.
    - ``named`` has the generators in the order of the user's text. If it is empty, the method was
      built and not *typed*.

    EXAMPLES::

        sage: method = ProductFormula('exp(-tau V/2) exp(-tau T) exp(-tau V/2)')._method
        sage: method.exponents, str(method.step), method.named
        (({(1,): 1/2}, {(0,): 1}, {(1,): 1/2}), '-tau', ('V', 'T'))
    """

    algebra: RightNestedLieAlgebra
    exponents: tuple[Terms, ...] = ()
    precision: Precision = EXACT
    step: Step | None = None
    named: tuple[str, ...] = ()

    can_be_exact: ClassVar[bool] = True  # whether the error can vanish in all degrees
    inconsistency: ClassVar[str] = "the coefficients of a generator do not add up to 1"

    @property
    def ring(self) -> Ring:
        """Return the ring of the coefficients."""
        return self.algebra.base_ring()

    @property
    def presentation(self) -> Presentation:
        """Return the inner interface of the algebra."""
        return presentation_of(self.algebra)

    @property
    def unit(self) -> Fraction:
        """Return the last place of coefficients that are rounded decimals, and 0 for exact ones."""
        return self.precision.unit

    @property
    def tolerance(self) -> Fraction | None:
        """Return the tolerance that the user set, if any."""
        return self.precision.tolerance

    @property
    def nodes(self) -> tuple[Scalar, ...] | None:
        """Return the times at which the generators sample a drive, if they do."""
        return None

    def exact(self) -> Method:
        """Return the method with its coefficients taken as they stand."""
        return replace(self, precision=EXACT)

    def in_decimals(self, unit: Fraction) -> Method:
        """Return the method with its coefficients taken as rounded to ``unit``."""
        return replace(self, precision=Precision(unit))

    def in_algebra(self, algebra: RightNestedLieAlgebra, exponents: Iterable[Terms]) -> Method:
        """Return a method like this one, with other exponents in another algebra."""
        ring = algebra.base_ring()
        lifted = ({word: ring(c) for word, c in exponent.items()} for exponent in exponents)
        named = self.named if algebra.variable_names() == self.presentation.names else ()
        return replace(self, algebra=algebra, exponents=tuple(merged(lifted)), named=named)

    def with_exponents(self, exponents: Iterable[Terms], ring: Ring | None = None) -> Method:
        """Return a method like this one, with other exponents and perhaps over another ring."""
        algebra = self.algebra if ring is None else self.algebra.change_ring(ring)
        return self.in_algebra(algebra, exponents)

    def parameters(self) -> list[Scalar]:
        """Return the numbers of the method: every coefficient from left to right."""
        return [c for exponent in self.exponents for c in exponent.values()]

    def with_parameters(self, values: Iterable[Scalar], ring: Ring | None = None) -> Method:
        """Return the method that has these :meth:`parameters`."""
        rest = iter(values)
        exponents = [{word: next(rest) for word in exponent} for exponent in self.exponents]
        return self.with_exponents(exponents, ring)

    def elements(self) -> list[LieElement]:
        """Return the exponents as elements of the algebra."""
        return [self.presentation.element(exponent) for exponent in self.exponents]

    def symbols(self) -> dict[str, Scalar]:
        """Return the unknowns in the parameters by name, in the order of their first use."""
        return {name: v for c in self.parameters() for name, v in unknowns_in(c).items()}

    def totals(self) -> list[Scalar]:
        """Return the sums that are 1 in a consistent method: each generator's coefficients."""
        totals = [self.ring.zero()] * self.algebra.ngens()
        for exponent in self.exponents:
            for word, c in exponent.items():
                if len(word) == 1:
                    totals[word[0]] += c
        return totals

    def cycles(self) -> Rational:
        """Return the exponentials of a step in a long run, in units of those of Strang's method."""
        exponents, parts = self.exponents, self.algebra.ngens()
        if parts == 1:
            return QQ(len(exponents))
        joins_next_step = len(exponents) > 1 and exponents[0].keys() == exponents[-1].keys()
        return QQ(len(exponents) - 1 if joins_next_step else len(exponents)) / (2 * parts - 2)

    def single_parts(self) -> list[Word] | None:
        """Return the part of each factor, if each has just one, for structure to be sought in."""
        words = [word for exponent in self.exponents for word in exponent]
        is_simple = len(words) == len(self.exponents) and all(len(word) == 1 for word in words)
        return words if is_simple and not self.presentation.degrees else None

    def scaled(self, terms: Terms, weight: Scalar) -> Terms:
        """Return terms of the algebra with the step multiplied by a weight."""
        degree = self.presentation.degree
        powers = {n: weight**n for n in set(map(degree, terms))}
        return {word: c * powers[degree(word)] for word, c in terms.items()}

    def adjoint(self) -> Method:
        """Return S(-h)^(-1)."""
        return replace(self, exponents=tuple(adjoint_of(self.exponents, self.presentation.degree)))

    def is_symmetric(self) -> bool:
        """Return whether the method is its own adjoint, so that its logarithm is odd."""
        return self == self.adjoint()

    def composed(self, weights: Sequence[Scalar], ring: Ring) -> Method:
        """Return S(w1 h) S(w2 h) ..., over a ring that holds the weights."""
        count = len(self.exponents) * len(weights)
        limits.whole_number(count, "the number of factors", most=limits.FACTORS)
        own = [{word: ring(c) for word, c in e.items()} for e in self.exponents]
        with Bar("composition"):
            return self.with_exponents((self.scaled(e, w) for w in weights for e in own), ring)

    def expanded(self, prec: int) -> Method:
        """Return the product in constant generators whose logarithm is ours to degree ``prec``."""
        return self

    def target(self, algebra: RightNestedLieAlgebra, prec: int) -> LieElement:
        """Return the logarithm of the exact solution, in the algebra of the method's logarithm."""
        return algebra.sum(algebra.gens()).truncate(prec + 1)

    def proved_order(self) -> Integer | None:
        """Return the order, if it follows from the construction and cannot be computed."""
        return None

    def require_workable(self) -> None:
        """Refuse a method whose number field is too large to work in."""

    def require_autonomous(self, what: str) -> None:
        """Refuse ``what`` for a method whose generators are values of A(t)."""


def adjoint_of(exponents: Sequence[Terms], degree: Callable[[Word], int] = len) -> list[Terms]:
    """Return the exponents of S(-h)^(-1)."""
    return [{w: c if degree(w) % 2 else -c for w, c in e.items()} for e in reversed(exponents)]


def in_one_ring(scalars: Sequence[Scalar]) -> tuple[Ring, list[Scalar]]:
    """Return a ring that holds some scalars, and their values there.

    Sage does not join two fields of radicals, so the elements of such are read from their text.
    """
    fields = {towers.tower(c.parent())[-1] for c in scalars} - {QQ}
    others = fields - {radicals.field_of([radicals.UNIT])}
    if len(fields) > 1 and all(map(radicals.radicals_of, others)):
        with suppress(InputError):  # for too many radicals
            ring, values, _ = reading.numbers([plain(as_coefficient(c)) for c in scalars], QQ)
            if [set(unknowns_in(c)) for c in values] == [set(unknowns_in(c)) for c in scalars]:
                return ring, values
    ring = rings.common_ring(dict.fromkeys(c.parent() for c in scalars))
    return ring, list(map(ring, scalars))
