"""How far the decimals of a method would have to be off to explain its defect.

No one tolerance tells rounding noise from error: large weights magnify the noise, and the true
error of an optimised method is small. So each coordinate of the defect is divided by the rate at
which it moves with the coefficients. The quotient is its *backward error*.

The rate is the largest change in a few trials, in which each coefficient moves by about a unit
in the last place. Equal coefficients move together, since they were rounded alike. More trials
only lower a backward error, so they stop as soon as it is plainly small or plainly large.

Each coordinate may thus be explained by a different change of the coefficients. Where that leaves
a doubt, the *joint* backward error asks for one change that explains them all. It sees far smaller
errors, and costs one logarithm for each coefficient.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from math import inf, sqrt
from random import Random

from .. import _sage
from .._kernel.brackets import Terms, Word
from .._sage import Scalar
from .._scalars import floats, rings
from .decimals import size
from .kinds import DOUBLE_ERROR, Defect

_TRIALS = 12
_GRID = 1000  # the moves are multiples of a unit divided by this
_NOISE_UNITS, _ERROR_UNITS = 1.5, 10
_GAP = 20  # between an error that counts and the noise of the degree before it
_CURVATURE = 30  # bounds the second-order change of a coordinate, over the first and the move
_BITS = 120  # of the least squares


class BackwardErrors:
    """The backward errors of a defect, for coefficients that were rounded to ``unit``.

    Up to ``noise``, a backward error is rounding. That is never below ``floor``, because tables
    often print more digits than are right.
    """

    def __init__(self, defect: Defect, unit: Fraction, floor: Fraction = DOUBLE_ERROR) -> None:
        self._defect, self._unit, self._move = defect, float(unit), max(unit, floor)
        self.noise = max(_NOISE_UNITS * self._unit, float(floor))
        self._trial = cache(lambda number: defect.by_degree(self._moved(number)))

    def counts(self, error: float, before: float) -> bool:
        """Return whether a backward error is beyond doubt, given that of the degree before."""
        return error >= max(_ERROR_UNITS * self._unit, _GAP * before)

    def _moved(self, trial: int) -> list[Scalar]:
        random, step = Random(trial), rings.rational(self._move / _GRID)
        moves: dict[Scalar, Scalar] = {}
        for c in self._defect.parameters:
            if c not in moves:
                moves[c] = step * random.randint(_GRID // 2, _GRID) * random.choice((-1, 1))
                moves[-c] = -moves[c]
        return [c + moves[c] for c in self._defect.parameters]

    def _is_plain(self, error: float, trials: int) -> bool:
        """Return whether an error is noise, or so large that chance explains it once in 10^8."""
        if error == inf:  # nothing moved
            return trials > 2
        return error <= self.noise or error >= self.noise * max(2 * _GAP, 10 ** (8 / trials))

    def of(self, residual: Terms, degree: int, each: bool = False) -> dict[Word, float]:
        """Return the backward error of each coordinate in one degree of the defect.

        Unless ``each`` of them matters, only the largest is sure to be well estimated.
        """
        sizes = {word: size(c) for word, c in residual.items()}
        errors = dict.fromkeys(residual, inf)
        for trial in range(_TRIALS if residual else 0):
            moved = self._trial(trial)(degree)
            for word, c in residual.items():
                if change := size(moved.get(word, 0) - c):
                    errors[word] = min(errors[word], float(sizes[word] / change) * self._move)
            watched = errors.values() if each else [max(errors.values())]
            if all(self._is_plain(error, trial + 1) for error in watched):
                break
        return errors

    def joint(self, last: int) -> Iterator[tuple[int, float]]:
        """Yield each degree, with the least mean change that explains all degrees up to it.

        The change d, in units, minimises |d|^2 + |r - J d|^2 for the residuals r and their
        Jacobian J. Each row is first divided by the most that terms of second order add to it.
        """
        defect, move = self._defect, rings.rational(self._move)
        values, count = defect.parameters, len(defect.parameters)
        moved = [[*values[:k], values[k] + move, *values[k + 1 :]] for k in range(count)]
        defects = [defect.by_degree(parameters) for parameters in [values, *moved]]
        numbers, rows = _sage.ComplexField(_BITS), []
        for degree in range(1, last + 1, 2 if defect.is_odd else 1):
            residual, *others = (at(degree) for at in defects)
            for word, c in residual.items():
                changes = [other.get(word, 0) - c for other in others]
                row = _sage.vector([floats.approximation(x, _BITS) for x in [*changes, c]])
                if slack := _CURVATURE * max(move, 1e-9) * row[:count].norm():
                    rows.append(row / slack)
            system = _sage.matrix(numbers, len(rows), count + 1, rows)
            gram = system.conjugate_transpose() * system + 1
            least = abs(1 / gram.inverse()[count, count] - 1)  # the Schur complement of J
            yield degree, float(self._move) * sqrt(least / count)
