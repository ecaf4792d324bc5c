"""Newton's method, from a point in doubles to any number of digits.

Only the residuals are computed in high precision. The linear systems are solved in doubles, by
least squares, so each step gains about ten digits, and moves no further than it must.
"""

from collections.abc import Callable
from math import ceil, log2

from ... import _sage
from ..._sage import Scalar
from .numerics import RANK_TOLERANCE, Array, Evaluator, np
from .systems import Formulation, precise_values

Point = list[Scalar]  # of real numbers of one precision
_LEAST_DIGITS = 30  # which tell a simple fraction from a decimal
_GUARD_DIGITS = 25
_PATIENCE = 5  # steps in a row that may fail to gain a digit
_DIFFERENCE = 1e-6  # for second derivatives from first ones, in doubles


def bits_for(digits: int) -> int:
    """Return the working precision for a result of so many digits."""
    return ceil((max(digits, _LEAST_DIGITS) + _GUARD_DIGITS) * log2(10))


def _rows(problem: Formulation, point: Point) -> Point:
    """Return what ``Evaluator.values`` does, in high precision."""
    system, numbers = problem.system, point[0].parent()
    values = precise_values(problem.equations, system, point)
    rows = [values[i] * numbers(s) for i, s in zip(system.rows, system.scales, strict=True)]
    return [x for row in rows for x in row] if np.iscomplexobj(system.constants) else rows


def _doubles(point: Point) -> Array:
    return np.array([float(x) for x in point], float)


def _iterate(
    point: Point,
    residual: Callable[[Point], Point],
    correction: Callable[[Array, Array], Array],
) -> tuple[Point, bool]:
    """Return the best point that is reached, and whether its residual is near the precision."""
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
        step = correction(_doubles(point), _doubles([x / size for x in values]))
        point = [x - size * numbers(d) for x, d in zip(point, step, strict=True)]
    return best, False


def root(problem: Formulation, start: Array | Point, digits: int) -> tuple[Point, bool]:
    """Return the solution of the conditions next to a point, and whether it has all the digits.

    Factors that vanish can make a root multiple, so a second try holds them at zero.
    """
    evaluator, numbers = Evaluator(problem.system), _sage.RealField(bits_for(digits))
    count, moving = evaluator.conditions, np.ones(len(start), bool)

    def correction(x: Array, values: Array) -> Array:
        return np.linalg.lstsq(evaluator.jacobian(x)[:count] * moving, values, 1e-12)[0] * moving

    def attempt() -> tuple[Point, bool]:
        point = [numbers(x if moves else 0) for x, moves in zip(start, moving, strict=True)]
        return _iterate(point, lambda x: _rows(problem, x)[:count], correction)

    point, is_precise = attempt()
    moving = abs(_doubles(point)) > 1e-10
    return (point, is_precise) if is_precise or moving.all() else attempt()


def minimum(problem: Formulation, start: Array, digits: int) -> tuple[Point, bool]:
    """Return the same for the least error next to a point, by Lagrange's multipliers.

    The unknowns are the point and the multipliers. A degenerate minimum is only made a solution.
    """
    evaluator, bits = Evaluator(problem.system), bits_for(digits)
    count, size, error = evaluator.conditions, evaluator.size, evaluator.error(start)
    if error < 1e-14:
        return root(problem, start, digits)
    numbers, finer = _sage.RealField(bits), _sage.RealField(2 * bits)

    def residual(unknowns: Point) -> Point:
        """Return the gradient of the Lagrangian, by differences in twice the precision."""
        point, h = list(map(finer, unknowns[:size])), finer(2) ** -bits
        rows = _rows(problem, point)
        weights = [*map(finer, unknowns[size:]), *(x / finer(error) for x in rows[count:])]
        gradient = []
        for i in range(size):
            moved = _rows(problem, [*point[:i], point[i] + h, *point[i + 1 :]])
            gradient.append(
                sum(w * (b - a) for w, a, b in zip(weights, rows, moved, strict=True)) / h
            )
        return list(map(numbers, gradient + rows[:count]))

    def gradient(x: Array, multipliers: Array) -> Array:
        weights = np.concatenate([multipliers, evaluator.values(x)[count:] / error])
        return weights @ evaluator.jacobian(x)

    def correction(unknowns: Array, values: Array) -> Array:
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
    found, is_done = _iterate(
        [*map(numbers, start), *map(numbers, multipliers)], residual, correction
    )
    if is_done and evaluator.error(_doubles(found[:size])) <= error * (1 + 1e-6):
        return found[:size], True
    return root(problem, start, digits)
