"""The search for a scheme with a given number of commutators.

Each step may bracket any two combinations of the values before it, as in the schemes of Blanes and
Casas (2004). For BCH, k steps leave k^2 + 2 parameters, and there is one equation for each element
of the basis. The Magnus series has only odd degrees. So there each side of a step has only odd or
only even degrees, as the start draws them, and only the odd degrees give equations.

One start goes through four stages:

1. Least squares from random coefficients finds a solution, if the start is a lucky one.
2. The spare parameters are spent on small coefficients and a small error at the next degree.
3. They are then fixed, one at a time, at simple fractions, until the solution is isolated.
4. Newton's method refines the rest. They are fractions too, or else an interval proof holds them.
   At most solutions for Magnus some equations depend on the others, and only fractions will do.
"""

from contextlib import suppress
from fractions import Fraction

import numpy
from scipy import linalg

from .._errors import CheckError, InputError
from .._runtime import limits
from .._runtime.progress import Bar
from .._runtime.starts import Budget, Starts
from . import proof
from .residuals import Array, Move, Residuals, descend, in_use
from .table import Coefficients
from .targets import Target

MAX_DEGREE = 11
_NEAR = 1e-11  # the norm of a residual from which Newton's method converges
_SINGULAR = 1e-10  # a singular value, relative to the largest
_FEW_EQUATIONS = 30  # below which a solution in fractions is likely
_DRAWS = 200  # of parities, among which a start looks for some that can work
_SIZE_WEIGHT = 0.03  # of the coefficients, beside the error
_DENOMINATORS = (1, 2, 4, 12, 20, 100, 1000, 10**5)
Fixed = dict[tuple[int, int], Fraction]  # coefficients, by row and column


def _recombine(scheme: Array, step: int, change: Array) -> None:
    """Replace the two sides of a step by combinations of them, which only rescales its value."""
    scheme[2 * step : 2 * step + 2] = change @ scheme[2 * step : 2 * step + 2]
    scheme[:, step - len(scheme) // 2] /= numpy.linalg.det(change)


class _Search:
    def __init__(self, target: Target, steps: int) -> None:
        self._target, self._steps, self._generators = target, steps, target.algebra().ngens()
        self._used = in_use(steps, self._generators)
        stride = 2 if target.nodes else 1  # between the degrees that the series has
        last = range(1, target.degree + 1, stride)[-1]
        self._equations = Residuals(target._replace(degree=last))
        self._higher = Residuals(target._replace(degree=last + stride))
        self._equation_count = ((self._equations.degrees - 1) % stride == 0).sum()
        self._is_small = self._equation_count < _FEW_EQUATIONS
        self._is_error = self._higher.degrees > target.degree
        self._truncation = linalg.norm(self._higher.series[self._is_error])

    def error(self, scheme: Array) -> float:
        """Return the error at the next degree, over that of the series cut off."""
        return float(linalg.norm(self._higher.residual(scheme)[self._is_error]) / self._truncation)

    def cost(self, scheme: Array) -> float:
        """Return what the spare parameters are spent on."""
        return float(numpy.hypot(self.error(scheme), _SIZE_WEIGHT * linalg.norm(scheme)))

    def _is_solved(self, scheme: Array) -> bool:
        return bool(numpy.linalg.norm(self._equations.residual(scheme)) < _NEAR)

    def _is_fit(self, scheme: Array, fixed: Fixed) -> bool:
        """Return whether this is a solution, and either small or regular enough for the proof."""
        if self._is_small or not self._is_solved(scheme):
            return self._is_solved(scheme)
        sizes = linalg.svdvals(self._equations.jacobian(scheme)[:, self._free(fixed)[self._used]])
        return bool((sizes > _SINGULAR * sizes[0]).sum() == self._equation_count)

    def _allowed(self, random: numpy.random.Generator) -> Array | None:
        """Return which coefficients a start may use: for Magnus, those of the right parities.

        Parities are drawn until the Jacobian at a random point has full rank.
        """
        if not self._target.nodes:
            return self._used
        for _ in range(_DRAWS):
            sides = random.random((self._steps, 2)) < (0.9, 0.4)  # whether each is odd
            values = [*(k % 2 == 0 for k in range(self._generators)), *(sides[:, 0] ^ sides[:, 1])]
            allowed = self._used & numpy.equal.outer([*sides.flat, True], values)
            jacobian = self._equations.jacobian(allowed * random.normal(size=allowed.shape))
            if numpy.linalg.matrix_rank(jacobian[:, allowed[self._used]]) == self._equation_count:
                return allowed
        return None

    def _found(self, allowed: Array, random: numpy.random.Generator) -> Array:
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
            return scheme * allowed, axes, in_values

        def linearised(scheme: Array) -> tuple[Array, Move]:
            scheme, axes, in_values = normalised(scheme)
            jacobian = equations.jacobian(scheme, axes)[:, allowed[self._used]]
            jacobian -= axes.T @ (axes @ jacobian)
            return jacobian, lambda step: scheme + _spread(step, allowed) @ in_values

        start = numpy.zeros(self._used.shape)
        for step, k in enumerate(range(self._generators, start.shape[1])):
            place = numpy.s_[2 * step : 2 * step + 2, :k]
            start[place] = allowed[place] * random.normal(size=(2, k)) / k**0.5 @ frame(start, k)[1]
        return normalised(descend(start, residual, linearised, 1500))[0]

    def _in_echelon_form(self, scheme: Array) -> tuple[Array, Fixed]:
        """Return the same scheme with a unit matrix in each step, which is fixed like its zeros."""
        scheme, fixed = scheme.copy(), Fixed()
        for k in range(self._steps):
            sides = scheme[2 * k : 2 * k + 2]
            pivots = sorted(linalg.qr(sides, mode="r", pivoting=True)[1][:2])
            _recombine(scheme, k, numpy.linalg.inv(sides[:, pivots]))
            fixed |= {(2 * k + i, pivots[j]): Fraction(i == j) for i in (0, 1) for j in (0, 1)}
        zeros = numpy.argwhere(self._used & (scheme == 0)).tolist()
        return scheme, {(i, j): Fraction(0) for i, j in zeros} | fixed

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
        weights = (
            numpy.where(self._is_error, weight / self._truncation, 1) if weight else numpy.ones(1)
        )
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
            if self._is_fit(trial, fixed) and self.cost(trial) < self.cost(scheme):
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
                spare = linalg.null_space(jacobian, _SINGULAR)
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
                if self._is_fit(trial, more) and self.cost(trial) <= most:
                    scheme, fixed = trial, more
        return None

    def attempt(self, random: numpy.random.Generator) -> tuple[float, Coefficients] | None:
        """Return a verified scheme and its cost, if this start leads to one."""
        with suppress(numpy.linalg.LinAlgError, CheckError):
            allowed = self._allowed(random)
            if allowed is None or not self._is_solved(scheme := self._found(allowed, random)):
                return None
            if not self._is_fit(*self._in_echelon_form(scheme)):
                return None
            slack = random.uniform(1.2, 2.5) if self._is_small else 1.15
            if isolated := self._isolated(*self._improved(scheme), slack):
                scheme, fixed = isolated
                rows = [
                    [fixed.get((i, j), c) for j, c in enumerate(row[: self._generators + i // 2])]
                    for i, row in enumerate(scheme.tolist())
                ]
                return self.cost(scheme), proof.settled(self._target, rows)
        return None


def _spread(entries: Array, places: Array) -> Array:
    array = numpy.zeros(places.shape)
    array[places] = entries
    return array


def search(target: Target, steps: int, budget: Budget) -> Coefficients:
    """Return the best scheme from some random starts: a rational one, and then the least cost."""
    degree = limits.whole_number(target.degree, "the degree of a search", 3, MAX_DEGREE)
    steps = limits.whole_number(steps, "the number of commutators", 1, 40)
    found: list[tuple[float, Coefficients]] = []

    def take(result: tuple[float, Coefficients] | None) -> str | None:
        if result is None:
            return None
        found.append(result)
        return f"{len(found)} found"

    with Bar("scheme"):
        (starts := Starts()).run(_Search(target, steps).attempt, take, budget)
    if not found:
        raise InputError(
            f"{starts} found no scheme of degree {degree} with {steps} commutators, "
            "which does not prove that there is none"
        )
    return min(found, key=lambda result: (not result[1].is_exact(), result[0]))[1]
