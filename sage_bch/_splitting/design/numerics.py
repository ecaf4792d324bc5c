"""Equations in double precision, and what one random start makes of them. This needs no Sage.

A root is found by the Levenberg-Marquardt method of MINPACK, through SciPy, for most of the starts
after a walk by Newton's steps. The least error is found by the same method on the conditions and
the error together, with a weight on the conditions that grows until they hold. That needs no
independent conditions, and their number may be any.

A *point* is a real vector. A complex unknown takes two of its entries, and so does a complex value.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

from ..._errors import MissingDependencyError
from .slopes import Sums

try:
    import numpy
    from scipy.linalg.lapack import dposv
    from scipy.optimize import leastsq
except ImportError:
    raise MissingDependencyError("the design of methods needs NumPy and SciPy") from None

np = numpy  # the other modules take it from here, with the message above
Array: TypeAlias = numpy.ndarray
Random: TypeAlias = numpy.random.Generator

RANK_TOLERANCE = 1e-9  # for a singular value, relative to the largest
_SINGULAR = 1e-7  # the same at a root, which is not known as well
_STRIDES = 0.8, 2.5  # of a walk. Shorter ones go in circles, and longer ones to infinity
_PROCESSOR_DEGREES = 14  # each of which one of Newton's steps settles
_REACH = 4  # the typical size of a coefficient at which a walk is given up
_FUNCTIONS: dict[str, Callable[[Any], tuple[Any, Any]]] = {  # with their derivatives
    "inverse": lambda x: (1 / x, -1 / x**2),
    "exp": lambda x: (np.exp(x), np.exp(x)),
    "log": lambda x: (np.log(x), 1 / x),
    "sin": lambda x: (np.sin(x), np.cos(x)),
    "cos": lambda x: (np.cos(x), -np.sin(x)),
}


class System(NamedTuple):
    """A tape as arrays, which an executor can send anywhere.

    ``rows`` are the steps of the ``conditions`` first conditions, and then those of the errors.
    Each is multiplied by its entry of ``scales``. The first ``symbols`` unknowns are the user's.
    """

    sums: tuple[Array, Array, Array, Array]  # the arguments of Sums
    constants: Array  # for each step; it is complex if any value may be
    calls: Sequence[tuple[int, str, int]]  # a step, its function, and the step of the argument
    unknowns: Array  # their steps
    symbols: int
    is_complex: bool  # of the unknowns
    rows: Array
    conditions: int
    scales: Array
    tolerance: float = 1e-11  # of a scaled condition that holds


class Found(NamedTuple):
    """A point at which the conditions hold. A singular one is a multiple root, or in a family."""

    point: Array
    error: float
    is_singular: bool


class Evaluator:
    """The values and the Jacobian of the rows of a system, at real points.

    A point has ``size`` entries, of which the first ``visible`` are the user's symbols and the rest
    a processor. The first ``conditions`` of the real values must vanish, and the rest are errors.
    """

    def __init__(self, system: System) -> None:
        self.system, self._values = system, system.constants.copy()
        self._slopes = np.zeros((len(self._values), len(system.unknowns)), self._values.dtype)
        self._slopes[system.unknowns] = np.eye(len(system.unknowns))
        self._sums = Sums(*system.sums, self._values, self._slopes)
        self.per_unknown = 2 if system.is_complex else 1
        self.per_row = 2 if np.iscomplexobj(self._values) else 1
        self.size = self.per_unknown * len(system.unknowns)
        self.visible = self.per_unknown * system.symbols
        self.conditions = self.per_row * system.conditions
        self.scales = np.repeat(system.scales, self.per_row)

    def _run(self, point: Array, with_slopes: bool) -> None:
        system, values, first = self.system, self._values, 0
        values[system.unknowns] = point[::2] + 1j * point[1::2] if system.is_complex else point
        for step, function, argument in system.calls:
            self._sums.run(first, step, with_slopes)
            values[step], slope = _FUNCTIONS[function](values[argument])
            self._slopes[step] = slope * self._slopes[argument]
            first = step
        self._sums.run(first, len(values), with_slopes)

    def values(self, point: Array) -> Array:
        """Return the scaled rows."""
        self._run(point, False)
        return self._values.take(self.system.rows).view(float) * self.scales

    def jacobian(self, point: Array) -> Array:
        """Return their derivatives, with a row for each."""
        self._run(point, True)
        slopes = self._slopes.take(self.system.rows, axis=0)
        if self.system.is_complex:
            slopes = np.stack([slopes, 1j * slopes], axis=2).reshape(len(slopes), self.size)
        if self.per_row == 2:
            slopes = np.stack([slopes.real, slopes.imag], axis=1).reshape(-1, self.size)
        return slopes * self.scales[:, None]

    def freedom(self, point: Array, tolerance: float = RANK_TOLERANCE) -> int:
        """Return in how many directions the symbols can move, as the conditions stay the same."""
        slopes = self.jacobian(point)[: self.conditions]
        slopes = slopes / np.linalg.norm(slopes, axis=1, keepdims=True).clip(1e-3)
        ranks = [
            (np.linalg.svd(part, compute_uv=False) > tolerance).sum() if part.size else 0
            for part in (slopes, slopes[:, self.visible :])
        ]
        return int(self.visible - ranks[0] + ranks[1]) // self.per_unknown

    def descend(self, point: Array, error_weight: float) -> Array:
        """Return a point near a least sum of the squares of the conditions and weighted errors."""
        count = len(self.scales)
        weights = np.where(np.arange(count) < self.conditions, 1.0, error_weight)
        values = np.zeros(max(count, self.size))  # MINPACK wants no fewer rows than unknowns
        slopes = np.zeros((len(values), self.size))

        def weighted_values(x: Array) -> Array:
            np.multiply(self.values(x), weights, out=values[:count])
            return values.copy()

        def weighted_slopes(x: Array) -> Array:
            np.multiply(self.jacobian(x), weights[:, None], out=slopes[:count])
            return slopes.copy()

        return leastsq(
            weighted_values,
            point,
            Dfun=weighted_slopes,
            full_output=True,  # which stops its warnings
            ftol=1e-9 if error_weight else 1e-4,
            xtol=1e-14,
            maxfev=20 * (self.size + 2),
            factor=1,
            diag=np.ones(self.size),
        )[0]

    def walk(self, point: Array, stride: float) -> Array:
        """Take Newton's steps of a limited length, even uphill, which leads out of local minima."""
        ridge, count = 1e-12 * np.eye(self.size), self.conditions
        for _ in range(30 * self.size):
            values, slopes = self.values(point)[:count], self.jacobian(point)[:count]
            *_, step, failure = dposv(slopes.T @ slopes + ridge, values @ slopes)
            length = (step @ step) ** 0.5
            if failure or not length > 1e-6 or point @ point > _REACH**2 * self.size:
                break
            point = point - step * min(1, stride / length)
        return point

    def _projected(self, point: Array, first: int, steps: int) -> Array:
        """Take Newton's steps of the least length, in the entries from the ``first`` on."""
        point = point.copy()
        for _ in range(steps):
            slopes = self.jacobian(point)[: self.conditions, first:]
            if not (slopes.size and np.isfinite(slopes).all()):
                break
            values = self.values(point)[: self.conditions]
            point[first:] -= np.linalg.lstsq(slopes, values, rcond=RANK_TOLERANCE)[0]
        return point

    def with_processor(self, symbols: Array) -> Array:
        """Return values of the symbols, and after them the processor that suits them, if any."""
        point = np.concatenate([symbols, np.zeros(self.size - self.visible)])
        return self._projected(point, self.visible, _PROCESSOR_DEGREES)

    def settled(self, point: Array) -> Found | None:
        """Return the nearest point at which the conditions hold, if one is close."""
        point = self._projected(point, 0, 4)
        return Found(point, self.error(point), False) if self.holds(point) else None

    def holds(self, point: Array) -> bool:
        """Return whether the conditions hold at a point."""
        return bool((abs(self.values(point)[: self.conditions]) <= self.system.tolerance).all())

    def error(self, point: Array) -> float:
        """Return the norm of the error."""
        return float(np.linalg.norm(self.values(point)[self.conditions :]))


def _start(evaluator: Evaluator, random: Random, share_of_walks: float) -> Array:
    """Return a start. Good methods have small coefficients, and their processors smaller ones."""
    point = random.normal(size=evaluator.size) * 2 ** random.uniform(-2.5, 0.5)
    point[evaluator.visible :] *= 0.01
    is_walk = random.random() < share_of_walks
    return evaluator.walk(point, random.uniform(*_STRIDES)) if is_walk else point


def root(system: System, random: Random) -> Found | None:
    """Return the root that a random start leads to, if any."""
    evaluator = Evaluator(system)
    point = evaluator.descend(_start(evaluator, random, 0.8), 0)
    if not evaluator.holds(point):
        return None
    return Found(point, 0.0, evaluator.freedom(point, _SINGULAR) > 0)


def least_error(system: System, random: Random, known: Sequence[Found] = ()) -> Found | None:
    """Return the minimum that a start leads to. It is near one of the first ``known``, if any."""
    evaluator = Evaluator(system)
    if known:
        point = known[(random.geometric(0.3) - 1) % len(known)].point.copy()
        noise = random.normal(size=evaluator.visible) * 10 ** random.uniform(-3, -0.7)
        point[: evaluator.visible] += noise
    else:
        point = _start(evaluator, random, 0.2)
    weight = 10 ** random.uniform(-1.5, 1)
    while weight > 1e-4:
        point = evaluator.descend(point, weight)
        weight /= 10
    return evaluator.settled(point)
