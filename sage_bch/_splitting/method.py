"""The data of a splitting method, as a plain record."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from .. import _sage
from .._algebra.element import LieElement
from .._algebra.lie import RightNestedLieAlgebra
from .._kernel.brackets import Terms
from .._logarithm.product import merged
from .._runtime import limits
from .._sage import Ring, Scalar


class Method(NamedTuple):
    """The product exp(E1) exp(E2) ..., in which each generator stands for the step times itself.

    ``exponents`` are coordinates in the basis of ``algebra``, from left to right. ``unit`` is the
    last place of coefficients that are rounded decimals, and 0 for exact ones. ``tolerance`` is
    the one that the user set, if any.
    """

    algebra: RightNestedLieAlgebra
    exponents: tuple[Terms, ...]
    unit: Fraction = Fraction(0)
    tolerance: Fraction | None = None

    @property
    def ring(self) -> Ring:
        """Return the ring of the coefficients."""
        return self.algebra.base_ring()

    def with_exponents(self, exponents: Iterable[Terms], ring: Ring | None = None) -> "Method":
        """Return a method like this one, with other exponents and perhaps over another ring."""
        ring = self.ring if ring is None else ring
        lifted = ({word: ring(c) for word, c in exponent.items()} for exponent in exponents)
        return self._replace(
            algebra=self.algebra.change_ring(ring), exponents=tuple(merged(lifted))
        )

    def elements(self) -> list[LieElement]:
        """Return the exponents as elements of the algebra."""
        return [self.algebra._element(exponent) for exponent in self.exponents]

    def symbols(self) -> dict[str, Scalar]:
        """Return the symbols in the coefficients by name, in the order of their first use."""
        found: dict[str, Scalar] = {}
        for exponent in self.exponents:
            for c in exponent.values():
                found |= symbols_in(c)
        return found

    def adjoint(self) -> "Method":
        """Return S(-h)^(-1)."""
        flipped = [
            {word: c if len(word) % 2 else -c for word, c in exponent.items()}
            for exponent in reversed(self.exponents)
        ]
        return self._replace(exponents=tuple(flipped))

    def is_symmetric(self) -> bool:
        """Return whether the method is its own adjoint, so that its logarithm is odd."""
        return self.exponents == self.adjoint().exponents

    def composed(self, weights: Sequence[Scalar], ring: Ring) -> "Method":
        """Return S(w1 h) S(w2 h) ..., over a ring that holds the weights."""
        count = len(self.exponents) * len(weights)
        limits.whole_number(count, "the number of factors", most=limits.FACTORS)
        own = self.with_exponents(self.exponents, ring).exponents
        return self.with_exponents((scaled(e, w) for w in weights for e in own), ring)


def scaled(terms: Terms, weight: Scalar) -> Terms:
    """Return terms with each generator multiplied by a weight."""
    powers = {n: weight**n for n in set(map(len, terms))}
    return {word: c * powers[len(word)] for word, c in terms.items()}


def symbols_in(c: Scalar) -> dict[str, Scalar]:
    """Return the symbols of a scalar by name."""
    ring = c.parent()
    if _sage.is_symbolic(ring):
        return {str(v): v for v in c.variables()}
    if isinstance(ring, _sage.FractionField_generic):
        return symbols_in(c.numerator()) | symbols_in(c.denominator())
    if not _sage.is_polynomial_ring(ring):
        return {}
    inner = {name: v for x in c.coefficients() for name, v in symbols_in(x).items()}
    return inner | {str(v): v for v in c.variables()}
