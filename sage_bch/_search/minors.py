"""How many primes a proof needs: a bound on the minors that could vanish modulo them.

Independent integer columns stay independent modulo a prime that does not divide some non-zero
minor of theirs. Hadamard's inequality bounds a minor by the product of the columns' lengths.

That is wasteful for long columns that are nearly parallel, as brackets are. So also extend them
to a basis B, and apply the inequality to M B, where det(M B) = det M det B. A triangular M that
makes the rows nearly orthonormal saves up to two thirds of the digits. Floats only choose M: the
bound is computed in integers, and holds for every M.
"""

from functools import cached_property
from math import inf, prod, sqrt
from operator import mul

from .cover import Matrix
from .subspaces import Vectors

_PRIME = 2**61 - 1


def _hadamard_squared(vectors: Matrix, size: int) -> int:
    squares = sorted(sum(x * x for x in vector) for vector in vectors)
    return prod(squares[-size:])


def _orthonormalising(vectors: Matrix) -> Matrix:
    """Return the rows of M, up to the diagonal: the inverse of a Cholesky factor, rounded."""
    rows = [list(map(float, row)) for row in zip(*vectors, strict=True)]
    inverse: list[list[float]] = []
    for i, row in enumerate(rows):
        products = [sum(map(mul, row, earlier)) for earlier in rows[: i + 1]]
        factor = [sum(map(mul, line, products)) for line in inverse]
        height = sqrt(products[i] - sum(map(mul, factor, factor)))
        line = [-sum(factor[k] * inverse[k][j] for k in range(j, i)) for j in range(i)]
        inverse.append([x / height for x in (*line, 1)])
    return [[round(x * 2**60) for x in line] for line in inverse]


class Minors:
    """The minors of non-zero integer columns."""

    def __init__(self, vectors: Matrix) -> None:
        self._vectors, self._rows = vectors, len(vectors[0])

    def squared_bound(self, size: int) -> float:
        """Return N such that up to ``size`` independent columns stay so modulo each prime that
        does not divide a certain integer, which is not zero and whose square is at most N."""
        plain = _hadamard_squared(self._vectors, size)
        if plain.bit_length() < max(122, 3 * self._rows):  # nothing to gain
            return plain
        return min(plain, self._of_bases)

    @cached_property
    def _of_bases(self) -> float:
        """A bound on the square of det B for every basis B of columns, or ``inf``."""
        basis, _ = Vectors(self._vectors, self._rows, _PRIME).coordinates()
        if len(basis) < self._rows:
            return inf
        try:
            change = _orthonormalising(self._vectors)
            images = [[sum(map(mul, line, vector)) for line in change] for vector in self._vectors]
            determinant = prod(line[-1] for line in change)
            return _hadamard_squared(images, self._rows) // determinant**2
        except (ArithmeticError, ValueError):  # the floats did not suffice
            return inf
