"""OpenFermion's boson operators, in normal order and with no small term dropped."""

import sys
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import product
from typing import Any, TypeAlias

from ..._kernel.brackets import collect
from ..._sage import Scalar
from ..numerical import SympyScalars, as_number
from .base import Entries, Kind, is_instance
from .paulis import coefficient_of

Ladders: TypeAlias = tuple[tuple[int, int], ...]  # modes, each with 1 to create or 0 to annihilate


class NormalOrdered:
    """A sum of products in normal order, whose coefficients are numbers or SymPy's expressions."""

    def __init__(self, terms: Iterable[tuple[Ladders, Any]]) -> None:
        self.terms = collect(terms)

    def __add__(self, other: "NormalOrdered") -> "NormalOrdered":
        return NormalOrdered([*self.terms.items(), *other.terms.items()])

    def __rmul__(self, scalar: Any) -> "NormalOrdered":
        return NormalOrdered((key, scalar * c) for key, c in self.terms.items())


def _times(ordered: Ladders, ladders: Ladders) -> NormalOrdered:
    """Return a product in normal order times any other, by a^k a* = a* a^k + k a^(k-1)."""
    result = NormalOrdered([(ordered, 1)])
    for mode, creates in ladders:
        terms = []
        for key, c in result.terms.items():
            terms.append((tuple(sorted([*key, (mode, creates)], key=lambda x: (x[0], -x[1]))), c))
            if creates and (mode, 0) in key:
                place = key.index((mode, 0))
                terms.append((key[:place] + key[place + 1 :], c * key.count((mode, 0))))
        result = NormalOrdered(terms)
    return result


@lru_cache(1 << 16)
def _commutator(left: Ladders, right: Ladders) -> NormalOrdered:
    return _times(left, right) + -1 * _times(right, left)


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
        terms = [(_times((), ladders), self._coefficient(c)) for ladders, c in x.terms.items()]
        return NormalOrdered((key, k * c) for own, c in terms for key, k in own.terms.items())

    def returned(self, x: NormalOrdered) -> Any:
        result = sys.modules["openfermion"].BosonOperator()
        result.terms = dict(x.terms)
        return result

    def bracket(self, a: NormalOrdered, b: NormalOrdered) -> NormalOrdered:
        terms = (
            (key, k * c * d)
            for (left, c), (right, d) in product(a.terms.items(), b.terms.items())
            for key, k in _commutator(left, right).terms.items()
        )
        return self.expanded(NormalOrdered(terms))

    def scalar(self, c: Scalar) -> Any:
        return as_number(c) if self._scalars is None else self._scalars.convert(c)

    def is_zero(self, x: NormalOrdered) -> bool:
        return not x.terms

    def expanded(self, x: NormalOrdered) -> NormalOrdered:
        terms = x.terms.items()
        return x if self._scalars is None else NormalOrdered((k, c.expand()) for k, c in terms)

    def precision(self) -> int | None:
        return 53 if self._scalars is None else None

    def entries(self, x: NormalOrdered) -> Entries:
        return x.terms

    def from_entries(self, entries: Entries) -> Any:
        return self.returned(NormalOrdered((key, self.scalar(c)) for key, c in entries.items()))
