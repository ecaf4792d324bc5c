"""From the equations of an ansatz to a system in doubles that is fit to be searched."""

from fractions import Fraction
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
from .numerics import Array, Evaluator, System, np
from .tape import FUNCTIONS

_SAMPLES = 6  # random points, at which the rows are measured
_DISTURBANCES = 3
_BITS = 1000  # at which a condition is seen to be zero or constant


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
