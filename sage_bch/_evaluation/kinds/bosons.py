"""OpenFermion's boson operators, in normal order and with no small term dropped."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import islice, product
from math import comb, perm, prod
from typing import Any, TypeAlias

from ..._kernel.brackets import collect
from ..._sage import Scalar
from ..numerical import SympyScalars, as_number
from .base import Kind, is_instance
from .paulis import coefficient_of

# For each mode, in increasing order: the mode, its creation operators, its annihilation operators.
Monomial: TypeAlias = tuple[tuple[int, int, int], ...]


class NormalOrdered:
    """A sum of monomials, whose coefficients are numbers or SymPy's expressions."""

    def __init__(self, terms: Iterable[tuple[Monomial, Any]]) -> None:
        expanded = ((key, c.expand() if hasattr(c, "expand") else c) for key, c in terms)
        self.terms = collect(expanded)

    def __add__(self, other: "NormalOrdered") -> "NormalOrdered":
        return NormalOrdered([*self.terms.items(), *other.terms.items()])

    def __rmul__(self, scalar: Any) -> "NormalOrdered":
        return NormalOrdered((key, scalar * c) for key, c in self.terms.items())


def _ordered(left: Monomial, right: Monomial) -> Iterator[tuple[Monomial, int]]:
    """Yield the terms of a product, by Wick's theorem. The first is that with no contraction.

    EXAMPLES::

        sage: from sage_bch._evaluation.kinds.bosons import _ordered
        sage: list(_ordered([(0, 0, 2)], [(0, 1, 0)]))  # a a a* = a* a a + 2 a
        [(((0, 1, 2),), 1), (((0, 0, 1),), 2)]
    """
    first, second = ({mode: powers for mode, *powers in x} for x in (left, right))
    choices = []
    for mode in sorted(first | second):
        (p, q), (r, s) = first.get(mode, (0, 0)), second.get(mode, (0, 0))
        contractions = range(min(q, r) + 1)
        choices.append(
            [((mode, p + r - k, q + s - k), comb(q, k) * perm(r, k)) for k in contractions]
        )
    for choice in product(*choices):
        yield tuple(own for own, _ in choice if any(own[1:])), prod(ways for _, ways in choice)


def _times(x: NormalOrdered, y: NormalOrdered, skipped: int = 0) -> NormalOrdered:
    return NormalOrdered(
        (key, ways * a * b)
        for (left, a), (right, b) in product(x.terms.items(), y.terms.items())
        for key, ways in islice(_ordered(left, right), skipped, None)
    )


class BosonOperators(Kind):
    """OpenFermion's ``BosonOperator``. Coefficients are doubles, unless some are SymPy's."""

    def __init__(self, operands: Sequence[Any], commutes: bool) -> None:
        found = [c for x in operands for c in x.terms.values() if is_instance(c, "sympy", "Expr")]
        self._scalars = SympyScalars(s for c in found for s in c.free_symbols) if found else None
        super().__init__(operands, commutes)

    @staticmethod
    def accepts(x: object) -> bool:
        return is_instance(x, "openfermion", "BosonOperator")

    def _coefficient(self, c: Any) -> Any:
        """Among exact coefficients, OpenFermion's default of 1.0 and its like are exact too."""
        if self._scalars is None:
            return coefficient_of(c)
        sympy = sys.modules["sympy"]
        c = sympy.sympify(c, strict=True)
        return c.xreplace({f: sympy.Integer(f) for f in c.atoms(sympy.Float) if float(f) % 1 == 0})

    def taken(self, x: Any) -> NormalOrdered:
        terms: list[tuple[Monomial, Any]] = []
        for ladders, c in x.terms.items():
            factors = (NormalOrdered([(((mode, up, 1 - up),), 1)]) for mode, up in ladders)
            term = reduce(_times, factors, NormalOrdered([((), self._coefficient(c))]))
            terms += term.terms.items()
        return NormalOrdered(terms)

    def returned(self, x: NormalOrdered) -> Any:
        result = sys.modules["openfermion"].BosonOperator()
        for key, c in x.terms.items():
            ladders = [(mode, up) for mode, p, q in key for up in [1] * p + [0] * q]
            result.terms[tuple(ladders)] = c
        return result

    def bracket(self, a: NormalOrdered, b: NormalOrdered) -> NormalOrdered:
        """The terms with no contraction would cancel, and are never formed."""
        return _times(a, b, skipped=1) + -1 * _times(b, a, skipped=1)

    def scalar(self, c: Scalar) -> Any:
        return as_number(c) if self._scalars is None else self._scalars.convert(c)

    def is_zero(self, x: NormalOrdered) -> bool:
        return not x.terms
