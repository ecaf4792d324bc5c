"""log(exp X exp Y), multiplied out in Sage's plain ``FreeAlgebra``. No code of the kernel runs."""

from functools import cache
from typing import TypeAlias

from .. import _sage
from .._sage import QQ, ZZ, Scalar

# A right-nested bracket as a tuple of names, or a key of one of Sage's bases.
Key: TypeAlias = "tuple[str, ...] | _sage.LieGenerator | _sage.LieBracket"


class Referee:
    """Holds each degree of the logarithm in ``parts``, and expands brackets to compare."""

    def __init__(self, prec: int) -> None:
        self._algebra = algebra = _sage.FreeAlgebra(QQ, 2, "X,Y")
        x, y = algebra.gens()
        self._letters = {"X": x, "Y": y}
        self._expanded = cache(self._bracket)
        product = [
            algebra.sum(
                x**i * y ** (n - i) / (ZZ(i).factorial() * ZZ(n - i).factorial())
                for i in range(n + 1)
            )
            for n in range(prec + 1)
        ]
        parts = [algebra.zero()]
        for k in range(prec, 0, -1):  # Horner's rule for the logarithm, degree by degree
            parts[0] = algebra((-1) ** (k + 1) / QQ(k))
            parts = [
                algebra.sum(product[j] * parts[n - j] for j in range(1, n + 1))
                for n in range(len(parts) + 1)
            ]
        self.parts = parts

    def _bracket(self, key: Key) -> _sage.FreeAlgebraElement:
        if isinstance(key, tuple):
            if len(key) == 1:
                return self._letters[key[0]]
            a, b = self._letters[key[0]], self._expanded(key[1:])
        elif isinstance(key, _sage.LieGenerator):
            return self._letters[key.to_word()[0]]
        else:
            a, b = self._expanded(key[0]), self._expanded(key[1])
        return a * b - b * a

    def confirms(self, terms: dict[Key, Scalar], degree: int) -> bool:
        """Return whether brackets, as tuples of names or as Sage's keys, add up to that degree."""
        total = self._algebra.linear_combination(
            (self._expanded(key), c) for key, c in terms.items()
        )
        return bool(total == self.parts[degree])
