"""From the equations of an ansatz to a system in doubles, and from its points to all digits.

Newton's method computes only the residuals in high precision. The linear systems are solved in
doubles, by least squares, so each step gains about ten digits, and moves no further than it must.
"""

from collections.abc import Callable
from fractions import Fraction
from math import ceil, log2
from typing import NamedTuple

from ... import _sage
from ..._errors import InputError
from ..._sage import Scalar
from ..._scalars import floats
from ..kinds import DOUBLE_ERROR, Goal
from ..method import Method
from . import elimination
from .efficiency import Basis
from .equations import Equations, equations_of
from .numerics import RANK_TOLERANCE, Array, Evaluator, System, np
from .tape import FUNCTIONS

_SAMPLES = 6  # random points, at which the rows are measured
_DISTURBANCES = 3
_BITS = 1000  # at which a condition is seen to be zero or constant
Point = list[Scalar]  # of real numbers of one precision
_LEAST_DIGITS = 30  # which tell a simple fraction from a decimal
_GUARD_DIGITS = 25
_PATIENCE = 5  # steps in a row that may fail to gain a digit
_DIFFERENCE = 1e-6  # for second derivatives from first ones, in doubles


class Formulation(NamedTuple):
    """An ansatz, the equations that say something, their system, and how many symbols are free.

    ``is_rounded`` says that some conditions hold only as well as the decimals of the ansatz.
    """

    ansatz: Method
    goal: Goal
    equations: Equations
    system: System
    freedom: int
    is_rounded: bool


def precise_values(equations: Equations, system: System, point: list[Scalar]) -> list[Scalar]:
    """Return the value of every step at a point, to the precision of its entries."""
    bits = point[0].prec()
    numbers = (_sage.ComplexField if np.iscomplexobj(system.constants) else _sage.RealField)(bits)
    unknowns = map(numbers, point[::2], point[1::2]) if system.is_complex else map(numbers, point)
    return equations.tape.run(
        list(unknowns),
        lambda c: numbers(floats.approximation(c, bits)),
        lambda function, x: 1 / x if function == "inverse" else getattr(x, function)(),
    )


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


def _explained_by_rounding(method: Method, goal: Goal, with_errors: bool) -> Array:
    """Return which conditions hold for all values of the symbols, as far as the decimals tell."""
    evaluator = Evaluator(
        in_doubles(equations_of(method, goal, with_errors, None, _DISTURBANCES), False)
    )
    moves = slice(evaluator.visible, evaluator.visible + _DISTURBANCES)
    sizes, rates = _sizes(evaluator, _samples(evaluator, _DISTURBANCES), moves)
    return sizes <= 10 * float(max(method.unit, DOUBLE_ERROR)) * rates


def _failing(equations: Equations, index: int, is_exact: bool) -> InputError:
    """Return the refusal for a condition that has the same value at two random points."""
    alone = equations._replace(conditions=[equations.conditions[index]], degrees=[1])
    fails = f"a condition of degree {equations.degrees[index]} fails"
    if is_exact and elimination.all_solutions(alone, 53) == []:
        return InputError(f"the ansatz has no solution: {fails}, whatever its symbols are")
    return InputError(f"no solution was found: {fails}, and seems not to depend on the symbols")


def formulation(
    method: Method,
    goal: Goal,
    is_complex: bool,
    with_errors: bool = False,
    basis: Basis | None = None,
) -> Formulation:
    """Return the problem of an ansatz, or refuse one that fails a condition with no symbols."""
    equations = equations_of(method, goal, with_errors, basis)
    system = in_doubles(equations, is_complex)
    evaluator = Evaluator(system)
    points = _samples(evaluator)
    _, slopes = _sizes(evaluator, points, slice(None))
    numbers = _sage.RealField(_BITS)
    zero = numbers(2) ** (100 - _BITS)
    first, second = (
        precise_values(equations, system, list(map(numbers, x))) for x in (points[0], points[-1])
    )
    idle = np.array([abs(first[step]) < zero for step in equations.conditions])
    is_rounded = False
    if method.unit:
        explained = _explained_by_rounding(method, goal, with_errors)
        is_rounded, idle = bool((explained & ~idle).any()), idle | explained
    kept = [i for i, is_idle in enumerate(idle) if not is_idle]
    for i in kept:
        if abs(first[equations.conditions[i]] - second[equations.conditions[i]]) < zero:
            raise _failing(equations, i, method.precision.is_exact())
    equations = equations._replace(
        conditions=[equations.conditions[i] for i in kept],
        degrees=[equations.degrees[i] for i in kept],
    )
    system = system._replace(
        rows=np.array(equations.conditions + equations.errors, int),
        conditions=len(kept),
        scales=np.concatenate([1 / slopes[kept], np.ones(len(equations.errors))]),
        tolerance=max(system.tolerance, float(min(10**4 * method.unit, Fraction(1, 1000)))),
    )
    evaluator = Evaluator(system)
    return Formulation(
        method, goal, equations, system, min(map(evaluator.freedom, points)), is_rounded
    )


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
