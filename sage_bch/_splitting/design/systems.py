"""From the equations of an ansatz to a system in doubles, and from its points to all digits.

Newton's method computes only the residuals in high precision. The linear systems are solved in
doubles, by least squares, so each step gains about ten digits, and moves no further than it must.
"""

from collections.abc import Callable
from math import ceil, log2

from ... import _sage
from ..._errors import InputError
from ..._runtime import limits
from ..._sage import Scalar
from ..._scalars import floats
from .. import verdict
from ..kinds import DOUBLE_ERROR
from ..method import Method
from . import elimination
from .equations import Equations, Request, equations_of
from .numerics import RANK_TOLERANCE, Array, Evaluator, System, np
from .tape import FUNCTIONS

Point = list[Scalar]  # of real numbers of one precision
_SAMPLES = 6  # random points, at which the rows are measured
_DISTURBANCES = 3
_BITS = 1000  # at which a condition is seen to be zero or constant
_LEAST_DIGITS = 30  # which tell a simple fraction from a decimal
_GUARD_DIGITS = 25
_PATIENCE = 5  # steps in a row that may fail to gain a digit
_DIFFERENCE = 1e-6  # for second derivatives from first ones, in doubles


def in_doubles(equations: Equations, is_complex: bool) -> System:
    """Return equations as arrays, with no row scaled."""
    steps = equations.tape.steps
    terms = [term for kind, argument in steps if kind == "sum" for term in argument]
    lengths = [len(argument) if kind == "sum" else 0 for kind, argument in steps]
    starts = np.cumsum([0, *lengths], dtype=np.intc)
    left, right = (np.array([term[i] for term in terms], np.intc) for i in (1, 2))
    factors = np.array([float(k) for k, _, _ in terms], float)
    constants = np.array(
        [complex(floats.approximation(c)) if kind == "constant" else 0j for kind, c in steps]
    )
    rows = np.array(equations.conditions + equations.errors, int)
    return System(
        (starts, left, right, factors),
        constants if is_complex or constants.imag.any() else constants.real.copy(),
        [(i, kind, argument) for i, (kind, argument) in enumerate(steps) if kind in FUNCTIONS],
        np.array([unknown.step for unknown in equations.tape.unknowns], int),
        len(equations.symbols),
        is_complex,
        rows,
        len(equations.conditions),
        np.ones(len(rows)),
    )


def _samples(evaluator: Evaluator, disturbances: int = 0) -> list[Array]:
    """Return some random points at which the rows are finite."""
    random = np.random.default_rng(0)
    points = random.uniform(-0.6, 1, (50 * _SAMPLES, evaluator.size))
    points[:, evaluator.visible : evaluator.visible + disturbances] = 0
    with np.errstate(all="ignore"):
        finite = (point for point in points if np.isfinite(evaluator.jacobian(point)).all())
        found = [point for point, _ in zip(finite, range(_SAMPLES), strict=False)]
    if not found:
        raise InputError("the coefficients have no finite value for symbols between -1 and 1")
    return found


def _sizes(evaluator: Evaluator, points: list[Array], columns: slice) -> tuple[Array, Array]:
    """Return the typical size of each condition, and of its derivatives by some unknowns."""
    shape = evaluator.system.conditions, -1
    values = [evaluator.values(x)[: evaluator.conditions].reshape(shape) for x in points]
    slopes = [evaluator.jacobian(x)[: evaluator.conditions, columns].reshape(shape) for x in points]
    return tuple(np.median(np.linalg.norm(a, axis=2), axis=0) for a in (values, slopes))


def checked_digits(digits: object) -> int:
    """Return the number of places that a result is to have."""
    return limits.whole_number(digits, "the number of digits", 6, 1000)


class Formulation:
    """A request as the equations that say something about an ansatz, and as their system.

    Each condition is scaled to a slope of about 1. ``freedom`` counts the symbols that they leave
    free, and ``is_rounded`` says that some were dropped as true to the decimals of the ansatz.
    """

    def __init__(self, ansatz: Method, request: Request, with_errors: bool = False) -> None:
        if not ansatz.symbols():
            raise InputError("the method has no symbols to solve for: refined() gives more digits")
        limits.whole_number(request.goal.prec, "the order", 1, verdict.MAX_LINEAR_ORDER)
        self.ansatz, self.goal = ansatz, request.goal
        self.digits = checked_digits(request.digits)
        self.bits = ceil((max(self.digits, _LEAST_DIGITS) + _GUARD_DIGITS) * log2(10))
        self.equations = equations = equations_of(ansatz, self.goal, with_errors, request.basis)
        self.system = in_doubles(equations, request.is_complex)
        points = _samples(unscaled := Evaluator(self.system))
        _, slopes = _sizes(unscaled, points, slice(None))
        is_zero, is_constant = self._compared_at(points[0], points[-1])
        idle = is_zero | self._within_rounding(with_errors) if ansatz.unit else is_zero
        self.is_rounded = bool((idle != is_zero).any())
        if (failing := np.flatnonzero(is_constant & ~idle)).size:
            raise self._refusal(failing[0])
        for index in reversed(np.flatnonzero(idle)):
            del equations.conditions[index], equations.degrees[index]
        self.system = self.system._replace(
            rows=np.array(equations.conditions + equations.errors, int),
            conditions=len(equations.conditions),
            scales=np.concatenate([1 / slopes[~idle], np.ones(len(equations.errors))]),
            tolerance=max(self.system.tolerance, min(float(10**4 * ansatz.unit), 1e-3)),
        )
        self.evaluator = Evaluator(self.system)
        self.freedom = min(map(self.evaluator.freedom, points))

    def _compared_at(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Return which conditions vanish at a random point, and which are the same at another."""
        numbers, steps = _sage.RealField(_BITS), self.equations.conditions
        zero = numbers(2) ** (100 - _BITS)
        at_x, at_y = (self.values(list(map(numbers, point))) for point in (x, y))
        is_zero = np.array([abs(at_x[step]) < zero for step in steps], bool)
        return is_zero, np.array([abs(at_x[step] - at_y[step]) < zero for step in steps], bool)

    def _refusal(self, index: int) -> InputError:
        """Return the refusal for a condition that seems to be a constant other than zero."""
        alone = self.equations._replace(conditions=[self.equations.conditions[index]], degrees=[1])
        fails = f"a condition of degree {self.equations.degrees[index]} fails"
        if self.ansatz.precision.is_exact() and elimination.all_solutions(alone, 53) == []:
            return InputError(f"the ansatz has no solution: {fails}, whatever its symbols are")
        return InputError(f"no solution was found: {fails}, and seems not to depend on the symbols")

    def _within_rounding(self, with_errors: bool) -> Array:
        """Return which conditions are no larger than the rounding of the decimals can make them."""
        disturbed = equations_of(self.ansatz, self.goal, with_errors, None, _DISTURBANCES)
        evaluator = Evaluator(in_doubles(disturbed, False))
        moves = slice(evaluator.visible, evaluator.visible + _DISTURBANCES)
        sizes, rates = _sizes(evaluator, _samples(evaluator, _DISTURBANCES), moves)
        return sizes <= 10 * float(max(self.ansatz.unit, DOUBLE_ERROR)) * rates

    def values(self, point: Point) -> list[Scalar]:
        """Return the value of every step at a point, to the precision of its entries."""
        bits, is_complex = point[0].prec(), np.iscomplexobj(self.system.constants)
        numbers = _sage.ComplexField(bits) if is_complex else _sage.RealField(bits)
        parts = [point[::2], point[1::2]] if self.system.is_complex else [point]
        return self.equations.tape.run(
            list(map(numbers, *parts)),
            lambda c: numbers(floats.approximation(c, bits)),
            lambda function, x: 1 / x if function == "inverse" else getattr(x, function)(),
        )

    def rows(self, point: Point) -> Point:
        """Return what ``Evaluator.values`` does, in high precision."""
        system, numbers, values = self.system, point[0].parent(), self.values(point)
        rows = [values[i] * numbers(s) for i, s in zip(system.rows, system.scales, strict=True)]
        return [x for row in rows for x in row] if np.iscomplexobj(system.constants) else rows


def _iterate(
    point: Point, residual: Callable[[Point], Point], correction: Callable[[Array, Array], Array]
) -> tuple[Point, bool]:
    """Return the best point that is reached, and whether its residual is near the precision.

    ``correction`` takes the point and the residual in doubles, and returns Newton's step.
    """
    numbers = point[0].parent()
    best, least, failures = point, numbers(_sage.Infinity), 0
    while failures < _PATIENCE:
        values = residual(point)
        if not all(x.parent() is numbers and np.isfinite(float(x)) for x in values):
            break
        size = max(map(abs, values), default=0)
        if size < numbers(2) ** (30 - numbers.prec()):
            return point, True
        failures = 0 if 10 * size < least else failures + 1
        if size < least:
            best, least = point, size
        step = correction(np.array(point, float), np.array([x / size for x in values], float))
        point = [x - size * numbers(d) for x, d in zip(point, step, strict=True)]
    return best, False


def root(problem: Formulation, start: Array | Point) -> tuple[Point, bool]:
    """Return the solution of the conditions next to a point, and whether it has all the digits.

    Factors that vanish can make a root multiple, so a second try holds them at zero.
    """
    evaluator, numbers = problem.evaluator, _sage.RealField(problem.bits)
    count, moving = evaluator.conditions, np.ones(len(start), bool)

    def correction(x: Array, values: Array) -> Array:
        return np.linalg.lstsq(evaluator.jacobian(x)[:count] * moving, values, 1e-12)[0] * moving

    def attempt() -> tuple[Point, bool]:
        point = [numbers(x if moves else 0) for x, moves in zip(start, moving, strict=True)]
        return _iterate(point, lambda x: problem.rows(x)[:count], correction)

    point, is_precise = attempt()
    moving = abs(np.array(point, float)) > 1e-10
    return (point, is_precise) if is_precise or moving.all() else attempt()


def minimum(problem: Formulation, start: Array) -> tuple[Point, bool]:
    """Return the same for the least error next to a point, by Lagrange's multipliers.

    The unknowns are the point and the multipliers. A degenerate minimum is only made a solution.
    """
    evaluator, bits = problem.evaluator, problem.bits
    count, size, error = evaluator.conditions, evaluator.size, evaluator.error(start)
    if error < 1e-14:
        return root(problem, start)
    numbers, finer = _sage.RealField(bits), _sage.RealField(2 * bits)

    def residual(unknowns: Point) -> Point:
        """Return the gradient of the Lagrangian, by differences in twice the precision."""
        point, h = list(map(finer, unknowns[:size])), finer(2) ** -bits
        rows = problem.rows(point)
        weights = [*map(finer, unknowns[size:]), *(x / finer(error) for x in rows[count:])]
        gradient = []
        for i in range(size):
            moved = problem.rows([*point[:i], point[i] + h, *point[i + 1 :]])
            change = sum(w * (b - a) for w, a, b in zip(weights, rows, moved, strict=True))
            gradient.append(change / h)
        return list(map(numbers, gradient + rows[:count]))

    def gradient(x: Array, multipliers: Array) -> Array:
        weights = np.concatenate([multipliers, evaluator.values(x)[count:] / error])
        return weights @ evaluator.jacobian(x)

    def correction(unknowns: Array, values: Array) -> Array:
        """Step back to the conditions, then along them, and last fit the multipliers."""
        x, multipliers = unknowns[:size], unknowns[size:]
        moves = _DIFFERENCE * np.eye(size)
        changes = [gradient(x + d, multipliers) - gradient(x - d, multipliers) for d in moves]
        hessian, slopes = np.array(changes) / (2 * _DIFFERENCE), evaluator.jacobian(x)[:count]
        inverse = np.linalg.pinv(slopes, RANK_TOLERANCE)
        directions, lengths, _ = np.linalg.svd(np.eye(size) - inverse @ slopes)
        tangent = directions[:, lengths > 0.5]
        step = inverse @ values[size:]
        curvature = np.linalg.pinv(tangent.T @ hessian @ tangent, RANK_TOLERANCE)
        step += tangent @ curvature @ tangent.T @ (values[:size] - hessian @ step)
        return np.concatenate([step, inverse.T @ (values[:size] - hessian @ step)])

    inverse = np.linalg.pinv(evaluator.jacobian(start)[:count], RANK_TOLERANCE)
    multipliers = -inverse.T @ gradient(start, np.zeros(count))
    found, is_done = _iterate(list(map(numbers, [*start, *multipliers])), residual, correction)
    if is_done and evaluator.error(np.array(found[:size], float)) <= error * (1 + 1e-6):
        return found[:size], True
    return root(problem, start)
