"""The equations of a scheme in floating point, and a solver for them.

The coefficients of a scheme with k steps on g generators are an array of shape (2k + 1, g + k).
Rows 2i and 2i + 1 are the two sides of step i, and the last row is the result. Column j is value j:
the generators, and then the commutator of each step. The equations say that the result is the
target.

Coordinates are orthonormal for the inner product of words, with each degree scaled so that all
degrees of the series weigh about the same.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy
from scipy import linalg, sparse

from .._kernel.brackets import expand
from .targets import Target, truncated

Array: TypeAlias = numpy.ndarray
Move: TypeAlias = Callable[[Array], Array]  # the coefficients that a change of variables leads to

SOLVED = 1e-13  # the norm of a residual that counts as zero
_GROWTH = 1.5  # the weight of each degree, over that of the one below
_PATIENCE = 60  # iterations in which the residual must fall by a twentieth
_PROBE = 0.1  # the share of a step at which its curvature is measured


def in_use(steps: int, generators: int) -> Array:
    """Return which coefficients exist: a step combines only the values before it."""
    rows, columns = numpy.indices((2 * steps + 1, generators + steps))
    return columns < generators + rows // 2


class Residuals:
    """The values, residual and Jacobian of schemes for a target."""

    def __init__(self, target: Target) -> None:
        algebra = truncated(target)
        size, self._lower = len(algebra.basis), algebra.lower
        self.degrees = numpy.array(algebra.degrees)
        expansions = [expand({word: 1}) for word in algebra.basis]
        words = sorted({word for terms in expansions for word in terms})
        in_words = numpy.array([[terms.get(w, 0) for w in words] for terms in expansions], float)
        frame = linalg.cholesky(in_words @ in_words.T) * _GROWTH ** (self.degrees - 1)
        back = linalg.inv(frame)[: self._lower, : self._lower]
        constants = numpy.zeros((size, self._lower, self._lower))
        for (i, j), terms in algebra.constants.items():
            constants[list(terms), j, i] = list(terms.values())
        constants = numpy.tensordot(frame, back.T @ constants @ back, 1)
        self._constants = sparse.csr_matrix(constants.reshape(-1, self._lower))
        self.series = frame @ numpy.array(algebra.series, float)
        self._generators = frame.T[algebra.generators]

    def _ad(self, x: Array) -> Array:
        """Return the matrix of ad x, on the degrees that it does not cut off."""
        return (self._constants @ x[: self._lower]).reshape(-1, self._lower)

    def values(self, scheme: Array) -> Array:
        """Return the values of a scheme, as rows."""
        values, first = numpy.zeros((scheme.shape[1], len(self.series))), len(self._generators)
        values[:first] = self._generators
        for k in range(len(scheme) // 2):
            left, right = scheme[2 * k : 2 * k + 2] @ values
            values[first + k] = self._ad(left) @ right[: self._lower]
        return values

    def residual(self, scheme: Array) -> Array:
        """Return the result of a scheme less the series."""
        return scheme[-1] @ self.values(scheme) - self.series

    def jacobian(self, scheme: Array, directions: Array | None = None) -> Array:
        """Return the derivative of the residual by the coefficients in use, row by row.

        With ``directions``, the variable in column j moves its combination along
        ``directions[j]``, and not along value j.
        """
        values, lower, first = self.values(scheme), self._lower, len(self._generators)
        directions = values if directions is None else directions
        slopes = numpy.zeros((len(values), in_use(len(scheme) // 2, first).sum(), len(self.series)))
        done = 0
        for step, k in enumerate(range(first, len(values))):
            sides = scheme[2 * step : 2 * step + 2, :k]
            left, right = sides @ values[:k]
            moved = numpy.zeros((2, done + 2 * k, lower))
            moved[:, :done] = numpy.tensordot(sides, slopes[:k, :done, :lower], 1)
            moved[0, done : done + k] = moved[1, done + k :] = directions[:k, :lower]
            done += 2 * k
            slopes[k, :done] = moved[1] @ self._ad(left).T - moved[0] @ self._ad(right).T
        total = numpy.tensordot(scheme[-1], slopes, 1)
        total[done:] = directions
        return total.T


def descend(
    start: Array,
    residual: Callable[[Array], Array],
    linearised: Callable[[Array], tuple[Array, Move]],
    iterations: int,
    damping: float = 1e-2,
) -> Array:
    """Return coefficients with a small residual, by the Levenberg-Marquardt method.

    Each step is bent to second order along the valley that it follows (geodesic acceleration).
    SciPy's solvers lack that, and the valleys here are long and narrow.
    """
    scheme, error = start, residual(start)
    sizes = [linalg.norm(error)]
    while len(sizes) <= iterations and sizes[-1] > SOLVED:
        if len(sizes) > _PATIENCE and sizes[-1] > 0.95 * sizes[-_PATIENCE]:
            break
        jacobian, move = linearised(scheme)
        normal = jacobian.T @ jacobian
        for _ in range(15):
            shift = damping * sizes[-1] ** 2 + 1e-15 * normal.trace()
            factor = linalg.cho_factor(normal + shift * numpy.eye(len(normal)), check_finite=False)
            step = -linalg.cho_solve(factor, error @ jacobian, check_finite=False)
            bend = residual(move(_PROBE * step)) + residual(move(-_PROBE * step)) - 2 * error
            turn = -linalg.cho_solve(factor, bend @ jacobian, check_finite=False)
            trial = move(step + turn / (2 * _PROBE**2))
            trial_error = residual(trial)
            if numpy.linalg.norm(trial_error) < sizes[-1]:
                break
            damping *= 4
        else:
            break
        scheme, error, damping = trial, trial_error, damping / 3
        sizes.append(linalg.norm(error))
    return scheme
