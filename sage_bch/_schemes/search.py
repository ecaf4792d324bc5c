"""The search for a scheme with a given number of commutators.

Each step may bracket any two combinations of the values before it, as in the schemes of Blanes and
Casas (2004). With k steps that leaves k^2 + 2 parameters, and there is one equation for each
element of the basis. One start goes through four stages:

1. Least squares from random coefficients finds a solution, if the start is a lucky one.
2. The spare parameters are spent on small coefficients and a small error at the next degree.
3. They are then fixed, one at a time, at simple fractions, until the solution is isolated.
4. Newton's method refines the rest. They are fractions too, or else an interval proof holds them.
"""

from contextlib import suppress
from fractions import Fraction

import numpy
from scipy import linalg

from .._errors import CheckError, InputError
from .._runtime import limits
from .._runtime.progress import Bar
from . import proof
from .equations import Array, Equations, Move, descend, in_use
from .table import Table

MAX_DEGREE = 11
_NEAR = 1e-11  # the norm of a residual from which Newton's method converges
_SIZE_WEIGHT = 0.03  # of the coefficients, beside the error
_DENOMINATORS = (1, 2, 4, 12, 20, 100, 1000, 10**5)
Fixed = dict[tuple[int, int], Fraction]  # coefficients, by row and column


def _recombine(scheme: Array, step: int, change: Array) -> None:
    """Replace the two sides of a step by combinations of them, which only rescales its value."""
    scheme[2 * step : 2 * step + 2] = change @ scheme[2 * step : 2 * step + 2]
    scheme[:, step + 2] /= numpy.linalg.det(change)


class _Search:
    def __init__(self, degree: int, steps: int) -> None:
        self._degree, self._steps, self._used = degree, steps, in_use(steps)
        self._equations, self._higher = Equations(degree), Equations(degree + 1)
        self._is_error = self._higher.degrees > degree
        self._truncation = linalg.norm(self._higher.series[self._is_error])

    def error(self, scheme: Array) -> float:
        """Return the error at the next degree, over that of the series cut off."""
        return float(linalg.norm(self._higher.residual(scheme)[self._is_error]) / self._truncation)

    def cost(self, scheme: Array) -> float:
        """Return what the spare parameters are spent on."""
        return float(numpy.hypot(self.error(scheme), _SIZE_WEIGHT * linalg.norm(scheme)))

    def _is_solved(self, scheme: Array) -> bool:
        return bool(numpy.linalg.norm(self._equations.residual(scheme)) < _NEAR)

    def _found(self, random: numpy.random.Generator) -> Array:
        """Return the end of least squares from a random start.

        The variables are coordinates in an orthonormal basis of the values, and the result is the
        projection of the series. The values themselves are too nearly dependent to work with.
        """
        equations = self._equations

        def frame(scheme: Array, count: int | None = None) -> tuple[Array, Array]:
            axes, triangle = numpy.linalg.qr(equations.values(scheme)[:count].T)
            return axes.T, numpy.linalg.inv(triangle).T

        def residual(scheme: Array) -> Array:
            axes, _ = frame(scheme)
            return axes @ equations.series @ axes - equations.series

        def normalised(scheme: Array) -> tuple[Array, Array, Array]:
            scheme, sides = scheme.copy(), scheme @ equations.values(scheme)
            for k in range(self._steps):
                triangle = numpy.linalg.qr(sides[2 * k : 2 * k + 2].T, mode="r")
                _recombine(scheme, k, numpy.linalg.inv(triangle).T)
            axes, in_values = frame(scheme)
            scheme[-1] = axes @ equations.series @ in_values
            return scheme, axes, in_values

        def linearised(scheme: Array) -> tuple[Array, Move]:
            scheme, axes, in_values = normalised(scheme)
            jacobian = equations.jacobian(scheme, axes)
            jacobian -= axes.T @ (axes @ jacobian)
            return jacobian, lambda step: scheme + _spread(step, self._used) @ in_values

        start = numpy.zeros(self._used.shape)
        for k in range(2, self._steps + 2):
            sides = random.normal(size=(2, k)) / k**0.5
            start[2 * k - 4 : 2 * k - 2, :k] = sides @ frame(start, k)[1]
        return normalised(descend(start, residual, linearised, 1500))[0]

    def _in_echelon_form(self, scheme: Array) -> tuple[Array, Fixed]:
        """Return the same scheme with a unit matrix among the coefficients of each step."""
        scheme, fixed = scheme.copy(), Fixed()
        for k in range(self._steps):
            sides = scheme[2 * k : 2 * k + 2]
            pivots = sorted(linalg.qr(sides, mode="r", pivoting=True)[1][:2])
            _recombine(scheme, k, numpy.linalg.inv(sides[:, pivots]))
            fixed |= {(2 * k + i, pivots[j]): Fraction(i == j) for i in (0, 1) for j in (0, 1)}
        return scheme, fixed

    def _free(self, fixed: Fixed) -> Array:
        free = self._used.copy()
        free[tuple(zip(*fixed, strict=True))] = False
        return free

    def _solved(self, scheme: Array, fixed: Fixed, weight: float = 0) -> Array:
        """Return a solution nearby. With a ``weight``, the cost counts that much as well."""
        free, start = self._free(fixed), scheme.copy()
        for place, c in fixed.items():
            start[place] = c
        equations = self._higher if weight else self._equations
        weights = numpy.where(equations.degrees > self._degree, weight / self._truncation, 1)
        ridge = weight * _SIZE_WEIGHT * numpy.eye(free.sum())[: None if weight else 0]

        def residual(scheme: Array) -> Array:
            return numpy.concatenate([weights * equations.residual(scheme), ridge @ scheme[free]])

        def linearised(scheme: Array) -> tuple[Array, Move]:
            jacobian = weights[:, None] * equations.jacobian(scheme)[:, free[self._used]]
            return numpy.vstack([jacobian, ridge]), lambda step: scheme + _spread(step, free)

        return descend(start, residual, linearised, 60 if weight else 25)

    def _improved(self, scheme: Array) -> tuple[Array, Fixed]:
        scheme, fixed = self._in_echelon_form(scheme)
        for weights in (3e-2, 3e-3, 3e-4, 0), (3e-4, 3e-5, 0), (1e-5, 0):
            trial = scheme
            for weight in weights:
                trial = self._solved(trial, fixed, weight)
            if self._is_solved(trial) and self.cost(trial) < self.cost(scheme):
                return trial, fixed
        return scheme, fixed

    def _isolated(self, scheme: Array, fixed: Fixed, slack: float) -> tuple[Array, Fixed] | None:
        """Fix each spare parameter, while the cost grows by at most the factor ``slack``."""
        most = slack * self.cost(scheme)
        for denominator in _DENOMINATORS:
            tried: set[tuple[int, int]] = set()
            while True:
                free = self._free(fixed)
                jacobian = self._equations.jacobian(scheme)[:, free[self._used]]
                spare = linalg.null_space(jacobian, 1e-10)
                if jacobian.shape[0] + spare.shape[1] != jacobian.shape[1]:
                    return None  # the solution is singular
                if not spare.size:
                    return scheme, fixed
                nearest = numpy.round(scheme * denominator).astype(int)
                # How far the whole solution must move to take each coefficient there.
                distances = abs(nearest / denominator - scheme)[free] + 1e-4 / denominator
                distances /= linalg.norm(spare, axis=1) + 1e-15
                places = zip(distances, map(tuple, numpy.argwhere(free).tolist()), strict=True)
                distance, place = min((p for p in places if p[1] not in tried), default=(9, ()))
                if distance > slack - 1:
                    break
                tried.add(place)
                more = fixed | {place: Fraction(int(nearest[place]), denominator)}
                trial = self._solved(scheme, more)
                if self._is_solved(trial) and self.cost(trial) <= most:
                    scheme, fixed = trial, more
        return None

    def attempt(self, random: numpy.random.Generator) -> tuple[float, Table] | None:
        """Return a verified scheme and its cost, if this start leads to one."""
        with numpy.errstate(all="ignore"), suppress(numpy.linalg.LinAlgError, CheckError):
            if not self._is_solved(scheme := self._found(random)):
                return None
            slack = random.uniform(1.2, 2.5) if self._degree < 7 else 1.15
            if isolated := self._isolated(*self._improved(scheme), slack):
                scheme, fixed = isolated
                rows = [
                    [fixed.get((i, j), c) for j, c in enumerate(row[: i // 2 + 2])]
                    for i, row in enumerate(scheme.tolist())
                ]
                return self.cost(scheme), proof.settled(self._degree, rows)
        return None


def _spread(entries: Array, places: Array) -> Array:
    array = numpy.zeros(places.shape)
    array[places] = entries
    return array


def search(degree: int, steps: int, starts: int, seed: int) -> Table:
    """Return the best scheme from some random starts: a rational one, and then the least cost.

    Ctrl-C returns the best so far.
    """
    degree = limits.whole_number(degree, "the degree of a search", 3, MAX_DEGREE)
    steps = limits.whole_number(steps, "the number of commutators", 1, 40)
    starts = limits.whole_number(starts, "the number of starts", 1, 10**9)
    seed = limits.whole_number(seed, "the seed", 0, 2**128)
    found: list[tuple[float, Table]] = []
    try:
        with Bar("scheme") as bar:
            searcher = _Search(degree, steps)
            for start in range(starts):
                bar(start, starts, f"{len(found)} found")
                if result := searcher.attempt(numpy.random.default_rng([seed, start])):
                    found.append(result)
    except KeyboardInterrupt:
        if not found:
            raise
    if not found:
        raise InputError(
            f"{starts:,} starts found no scheme of degree {degree} with {steps} commutators, "
            "which does not prove that there is none"
        )
    return min(found, key=lambda result: (not result[1].is_exact(), result[0]))[1]
