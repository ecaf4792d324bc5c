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

The coefficients of a scheme with k steps on g generators are an array of shape (2k + 1, g + k).
Rows 2i and 2i + 1 are the two sides of step i, and the last row is the result. Column j is value j:
the generators, and then the commutator of each step. The equations say that the result is the
target.

Coordinates are orthonormal for the inner product of words, with each degree scaled so that all
degrees of the series weigh about the same.
"""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from math import inf
from typing import TypeAlias

import numpy
from scipy import linalg, sparse

from .._errors import CheckError, InputError
from .._kernel.brackets import expand
from .._runtime import limits
from .._runtime.progress import Bar
from .._runtime.starts import Budget, Starts
from . import proof
from .scheme import Coefficients, Target

Array: TypeAlias = numpy.ndarray
Move: TypeAlias = Callable[[Array], Array]  # the coefficients that a change of variables leads to
Fixed = dict[tuple[int, int], Fraction]  # coefficients, by row and column

SOLVED = 1e-13  # the norm of a residual that counts as zero
_GROWTH = 1.5  # the weight of each degree, over that of the one below
_PATIENCE = 60  # iterations in which the residual must fall by a twentieth
_PROBE = 0.1  # the share of a step at which its curvature is measured
MAX_DEGREE = 11
_NEAR = 1e-11  # the norm of a residual from which Newton's method converges
_SINGULAR = 1e-10  # a singular value, relative to the largest
_FEW_EQUATIONS = 30  # below which a solution in fractions is likely
_DRAWS = 200  # of parities, among which a start looks for some that can work
_SIZE_WEIGHT = 0.03  # of the coefficients, beside the error
_DENOMINATORS = (1, 2, 4, 12, 20, 100, 1000, 10**5)


def in_use(steps: int, generators: int) -> Array:
    """Return which coefficients exist: a step combines only the values before it."""
    rows, columns = numpy.indices((2 * steps + 1, generators + steps))
    return columns < generators + rows // 2


class Residuals:
    """The values, residual and Jacobian of schemes for a target."""

    def __init__(self, target: Target) -> None:
        algebra = proof.truncated(target)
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


def _recombine(scheme: Array, step: int, change: Array) -> None:
    """Replace the two sides of a step by combinations of them, which only rescales its value."""
    scheme[2 * step : 2 * step + 2] = change @ scheme[2 * step : 2 * step + 2]
    scheme[:, step - len(scheme) // 2] /= numpy.linalg.det(change)


class _Search:
    """The stages of a start. ``_higher`` goes on to the degree at which the error is measured."""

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

    def cost(self, scheme: Array) -> float:
        """Return the error at the next degree, over that of the cut series, and the size."""
        error = linalg.norm(self._higher.residual(scheme)[self._is_error]) / self._truncation
        return float(numpy.hypot(error, _SIZE_WEIGHT * linalg.norm(scheme)))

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
        equations, weights, ridge = self._equations, numpy.ones(1), numpy.zeros((0, free.sum()))
        if weight:
            equations, ridge = self._higher, weight * _SIZE_WEIGHT * numpy.eye(free.sum())
            weights = numpy.where(self._is_error, weight / self._truncation, 1)

        def residual(scheme: Array) -> Array:
            return numpy.concatenate([weights * equations.residual(scheme), ridge @ scheme[free]])

        def linearised(scheme: Array) -> tuple[Array, Move]:
            jacobian = weights[:, None] * equations.jacobian(scheme)[:, free[self._used]]
            return numpy.vstack([jacobian, ridge]), lambda step: scheme + _spread(step, free)

        return descend(start, residual, linearised, 60 if weight else 25)

    def _improved(self, scheme: Array, fixed: Fixed) -> Array:
        """Return a solution of less cost, by the boldest of some falling weights that gives one."""
        for weights in (3e-2, 3e-3, 3e-4, 0), (3e-4, 3e-5, 0), (1e-5, 0):
            trial = scheme
            for weight in weights:
                trial = self._solved(trial, fixed, weight)
            if self._is_fit(trial, fixed) and self.cost(trial) < self.cost(scheme):
                return trial
        return scheme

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
                distance, place = min((p for p in places if p[1] not in tried), default=(inf, ()))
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
            scheme, fixed = self._in_echelon_form(scheme)
            if not self._is_fit(scheme, fixed):
                return None
            slack = random.uniform(1.2, 2.5) if self._is_small else 1.15
            if isolated := self._isolated(self._improved(scheme, fixed), fixed, slack):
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
    limits.whole_number(target.degree, "the degree of a search", 3, MAX_DEGREE)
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
        raise InputError(f"{starts} found no scheme with {steps} commutators, but one may exist")
    return min(found, key=lambda result: (not result[1].is_exact(), result[0]))[1]
