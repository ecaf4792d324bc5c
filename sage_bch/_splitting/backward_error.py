"""How far the decimals of a method would have to be off to explain its defect.

No one tolerance tells rounding noise from error: large weights magnify the noise, and the true
error of an optimised method is small. So each coordinate of the defect is divided by the rate at
which it moves with the coefficients. The quotient is its *backward error*.

The rate is the largest change in a few trials, in which each coefficient moves by about a unit
in the last place. Equal coefficients move together, since they were rounded alike. More trials
only lower a backward error, so they stop as soon as it is plainly small or plainly large.
"""

from fractions import Fraction
from functools import cache
from math import inf
from random import Random

from .._kernel.brackets import Terms, Word
from .._sage import Scalar
from .._scalars import rings
from .decimals import size
from .kinds import DOUBLE_ERROR, Defect

_TRIALS = 12
_GRID = 1000  # the moves are multiples of a unit divided by this
_NOISE_UNITS, _ERROR_UNITS = 1.5, 10
_GAP = 20  # between an error that counts and the noise of the degree before it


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
