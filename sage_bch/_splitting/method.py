"""The data of a splitting method, as a plain record."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from .. import _sage
from .._algebra.element import LieElement
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.presentation import Presentation, presentation_of, value_of
from .._errors import InputError
from .._kernel.brackets import Terms
from .._logarithm.product import merged
from .._runtime import limits
from .._runtime.progress import Bar
from .._sage import Ring, Scalar


class Flow(NamedTuple):
    """What a construction proves: log S is ``time`` times H, plus degrees above ``order``.

    If it proves nothing, ``time`` is ``None``.
    """

    time: Scalar | None
    order: int
    is_symmetric: bool


class Method(NamedTuple):
    """The product exp(E1) exp(E2) ..., in which each generator stands for the step times itself.

    - ``exponents`` are coordinates in the basis of ``algebra``, from left to right.
    - ``unit`` is the last place of coefficients that are rounded decimals, and 0 for exact ones.
    - ``tolerance`` is the one that the user set, if any.
    - ``nodes`` are those of a method for U' = A(t) U, whose k-th generator is h A(nodes[k] h).
    - ``flow`` is kept if the coefficients lie in a number field that is too large to work in.
    - ``prints_decimals`` makes the text of the formula show decimals, and not exact fractions.
    """

    algebra: RightNestedLieAlgebra
    exponents: tuple[Terms, ...]
    unit: Fraction = Fraction(0)
    tolerance: Fraction | None = None
    nodes: tuple[Scalar, ...] | None = None
    flow: Flow | None = None
    prints_decimals: bool = False

    @property
    def ring(self) -> Ring:
        """Return the ring of the coefficients."""
        return self.algebra.base_ring()

    @property
    def presentation(self) -> Presentation:
        """Return the inner interface of the algebra."""
        return presentation_of(self.algebra)

    def with_exponents(self, exponents: Iterable[Terms], ring: Ring | None = None) -> "Method":
        """Return a method like this one, with other exponents and perhaps over another ring."""
        ring = self.ring if ring is None else ring
        lifted = ({word: ring(c) for word, c in exponent.items()} for exponent in exponents)
        return self._replace(
            algebra=self.algebra.change_ring(ring), exponents=tuple(merged(lifted)), flow=None
        )

    def parameters(self) -> list[Scalar]:
        """Return every coefficient from left to right, and then the nodes."""
        coefficients = [c for exponent in self.exponents for c in exponent.values()]
        return coefficients + list(self.nodes or ())

    def with_parameters(self, values: Iterable[Scalar], ring: Ring | None = None) -> "Method":
        """Return the method that has these :meth:`parameters`."""
        rest = iter(values)
        exponents = [{word: next(rest) for word in exponent} for exponent in self.exponents]
        method = self.with_exponents(exponents, ring)
        if self.nodes is None:
            return method
        return method._replace(nodes=tuple(map(method.ring, rest)))

    def elements(self) -> list[LieElement]:
        """Return the exponents as elements of the algebra."""
        return [self.presentation.element(exponent) for exponent in self.exponents]

    def symbols(self) -> dict[str, Scalar]:
        """Return the symbols in the coefficients by name, in the order of their first use."""
        return {name: v for c in self.parameters() for name, v in symbols_in(c).items()}

    def totals(self) -> list[Scalar]:
        """Return the sum of each generator's coefficients, which is 1 in a consistent method."""
        totals = [self.ring.zero()] * self.algebra.ngens()
        for exponent in self.exponents:
            for word, c in exponent.items():
                if len(word) == 1:
                    totals[word[0]] += c
        return totals

    def scaled(self, terms: Terms, weight: Scalar) -> Terms:
        """Return terms of the algebra with the step multiplied by a weight."""
        degree = self.presentation.degree
        powers = {n: weight**n for n in set(map(degree, terms))}
        return {word: c * powers[degree(word)] for word, c in terms.items()}

    def adjoint(self) -> "Method":
        """Return S(-h)^(-1). Nodes are reflected in the midpoint, and listed in reverse."""
        degree = self.presentation.degree
        flipped = tuple(
            {word: c if degree(word) % 2 else -c for word, c in exponent.items()}
            for exponent in reversed(self.exponents)
        )
        if self.nodes is None:
            return self._replace(exponents=flipped)
        last = len(self.nodes) - 1
        renamed = ({tuple(last - a for a in w): c for w, c in e.items()} for e in flipped)
        return self._replace(
            exponents=tuple(value_of(self.presentation.from_spelling(e)) for e in renamed),
            nodes=tuple(1 - node for node in reversed(self.nodes)),
        )

    def is_symmetric(self) -> bool:
        """Return whether the method is its own adjoint, so that its logarithm is odd."""
        return self.flow.is_symmetric if self.flow else self == self.adjoint()

    def composed(self, weights: Sequence[Scalar], ring: Ring) -> "Method":
        """Return S(w1 h) S(w2 h) ..., over a ring that holds the weights."""
        count = len(self.exponents) * len(weights)
        limits.whole_number(count, "the number of factors", most=limits.FACTORS)
        own = [{word: ring(c) for word, c in e.items()} for e in self.exponents]
        with Bar("composition"):
            return self.with_exponents((self.scaled(e, w) for w in weights for e in own), ring)

    def require_workable(self) -> None:
        """Refuse a method whose number field is too large to work in."""
        if self.flow:
            raise InputError(
                "the number field of this method is too large to work in: use rounded()"
            )

    def require_autonomous(self, what: str) -> None:
        """Refuse ``what`` for a method whose generators are values of A(t)."""
        if self.nodes is not None:
            raise InputError(f"{what} is for splitting methods, not for a method with nodes")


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
