"""Solves an ansatz for its symbols, or spends its freedom on the least error."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from math import inf, log
from time import monotonic
from typing import NamedTuple, TypeVar

from ... import _sage
from ..._errors import CheckError, InputError
from ..._runtime import limits
from ..._runtime.progress import Bar
from ..._runtime.starts import Budget, Starts
from ..._sage import QQ, ZZ, Rational, Ring, Scalar
from ..._scalars import radicals
from .. import decimals, structure, verdict
from ..kinds import Goal
from ..method import Method
from . import elimination, newton, numerics, published, systems
from .efficiency import Basis
from .newton import Point
from .numerics import Array, Evaluator, Found, np
from .solutions import Solutions, Values
from .systems import Formulation

T = TypeVar("T")
_EXTRA_PLACES = 0, 3, 10  # for coefficients on which the conditions depend steeply
_SIMPLE_DENOMINATOR = 10**6
_LEAST_FOR_ROOTS, _LEAST_FOR_A_MINIMUM, _LEAST_NEAR_PUBLISHED = 1000, 300, 50  # starts


class Solved(NamedTuple):
    """A method, and the values of the symbols that give it."""

    method: Method
    values: Values


class Outcome(NamedTuple):
    """Some solutions, whether there is provably no other, and how they were found."""

    found: list[Solved]
    complete: bool
    summary: str

    def solutions(self, digits: int, formula: Callable[[Method], T]) -> Solutions[T]:
        """Return the list that a user gets, with each method made a ``formula``."""
        ranked = sorted(self.found, key=lambda x: sum(map(decimals.size, x.method.parameters())))
        unit, summary = max(Fraction(1, 10**digits), *(x.method.unit for x in ranked)), self.summary
        if (places := decimals.places_of(unit)) < digits:
            summary += f". The decimals of the ansatz allow only {places} places"
        return Solutions([(formula(m), x) for m, x in ranked], self.complete, summary, unit)


class Request(NamedTuple):
    """What a user asks of an ansatz. The ``basis`` is that of the error, if it is not ours."""

    goal: Goal
    digits: int
    is_complex: bool
    budget: Budget
    basis: Basis | None = None


def checked_digits(digits: object) -> int:
    """Return the number of decimal places that a user asked for."""
    return limits.whole_number(digits, "the number of digits", 6, 1000)


def table_of(
    method: Method, slack: Fraction = Fraction(0)
) -> tuple[list[Scalar], Callable[[Sequence[Scalar], Ring], Method]]:
    """Return the numbers that a paper would print, and what makes a method of other such numbers.

    They are the weights of a composition, from which the method may differ by ``slack``, or else
    all its parameters.
    """
    if (composition := structure.strang_composition(method, slack)) is None:
        return method.parameters(), method.with_parameters
    return composition.weights, composition.inner.composed


def _rounded(values: Sequence[Scalar], places: int) -> tuple[list[Scalar], Ring, bool]:
    """Return real or complex floats as exact numbers, their ring, and whether all are simple.

    A number that is a simple fraction to 30 places or more becomes that, and any other is rounded.
    """

    def exact(x: Scalar) -> tuple[Rational, bool]:
        simple = x.nearby_rational(max_denominator=_SIMPLE_DENOMINATOR)
        if abs(x - simple) < QQ(10) ** -(max(places, 25) + 5):
            return simple, True
        return (x * ZZ(10) ** places).round() / ZZ(10) ** places, False

    pairs = [list(map(exact, _sage.ComplexField(z.prec())(z))) for z in values]
    is_simple = all(simple for pair in pairs for _, simple in pair)
    if not any(y for _, (y, _) in pairs):
        return [x for (x, _), _ in pairs], QQ, is_simple
    ring = radicals.field_of([radicals.UNIT])
    return [ring([x, y]) for (x, _), (y, _) in pairs], ring, is_simple


def solved_at(problem: Formulation, point: Point, is_precise: bool, digits: int) -> Solved | None:
    """Return the method at a point, if it has the order. Without ``is_precise`` it may not."""
    ansatz, (tape, symbols, *_) = problem.ansatz, problem.equations
    if not (is_precise or ansatz.unit):
        return None
    table, method_of = table_of(ansatz)
    steps = [tape.place(tape.scalar(c, symbols)) for c in table]
    values = systems.precise_values(problem.equations, problem.system, point)
    inherited = ansatz.unit if problem.is_rounded or not is_precise else Fraction(0)
    if inherited:  # the solution is no better than the decimals of the ansatz
        digits = min(digits, decimals.places_of(inherited))
    for places in (digits + extra for extra in _EXTRA_PLACES):
        entries, ring, is_exact = _rounded([values[step] for step in steps], places)
        unit = max(inherited, Fraction(0) if is_exact else Fraction(1, 10**digits))
        method = method_of(entries, ring).in_decimals(unit)
        if verdict.meets(method, problem.goal):
            found, _, _ = _rounded([values[x.step] for x in symbols.values()], places)
            return Solved(method, dict(zip(symbols, found, strict=True)))
    if inherited:
        return None
    raise CheckError("a solution of the order conditions does not have the order")


def formulated(ansatz: Method, request: Request, with_errors: bool = False) -> Formulation:
    """Return the problem that a request poses for an ansatz."""
    if not ansatz.symbols():
        raise InputError(
            "the method has no symbols to solve for: write its unknown coefficients as symbols, "
            "as in exp(a A) exp(b B), or use refined() for more digits"
        )
    limits.whole_number(request.goal.prec, "the order", 1, verdict.MAX_LINEAR_ORDER)
    return systems.formulation(ansatz, request.goal, request.is_complex, with_errors, request.basis)


def _by_algebra(problem: Formulation, digits: int) -> list[Point] | None:
    """Return all solutions of a small system, or refuse one that has none."""
    if problem.is_rounded or problem.freedom:
        return None
    points = elimination.all_solutions(problem.equations, newton.bits_for(digits))
    if points is None:
        return None
    if problem.system.is_complex:
        found = [[x for z in point for x in z] for point in points]
    else:  # a processor may be complex all the same
        real = (x for x in points if not any(z.imag() for z in x[: problem.system.symbols]))
        found = [[z.real() for z in point] for point in real]
    if found or not problem.ansatz.precision.is_exact():  # which may allow more solutions
        return found or None
    if points:
        raise InputError(
            f"the ansatz has no real solution, but {len(points)} complex: "
            "use complex=True or --complex"
        )
    raise InputError(
        "the ansatz has no solution, real or complex: it needs more factors or symbols"
    )


def _none_found(starts: Starts) -> InputError:
    return InputError(
        f"no solution was found from {starts.count:,} starts, which does not prove that there is "
        "none: allow more seconds, more factors, or complex coefficients"
    )


def _by_search(problem: Formulation, request: Request) -> tuple[list[Solved], str]:
    """Return the simple solutions that random starts lead to, and how they were found."""
    system, starts, roots, singular = problem.system, Starts(), list[Array](), list[Array]()
    visible, apart = Evaluator(system).visible, max(1e-6, system.tolerance)

    def take(root: Found | None) -> str | None:
        if root is None or (root.is_singular and singular):
            return None
        known = np.reshape(roots, (-1, len(root.point)))
        if not (abs(known - root.point)[:, :visible].max(axis=1) > apart).all():
            return None
        (singular if root.is_singular else roots).append(root.point)
        return f"{len(roots)} found"

    starts.run(partial(numerics.root, system), take, request.budget, _LEAST_FOR_ROOTS)
    found = []
    try:
        with Bar("Newton's method") as bar:
            for done, start in enumerate(sorted(roots, key=lambda x: abs(x).sum())):
                bar(done, len(roots), "Newton's method")
                point, is_precise = newton.root(problem, start, request.digits)
                if solved := solved_at(problem, point, is_precise, request.digits):
                    found.append(solved)
    except KeyboardInterrupt:
        if not found:
            raise
        starts.ending = "Ctrl-C"
    if singular and not found:
        raise InputError(
            "the solutions that were found are multiple or not isolated: "
            "if free parameters are left, use optimize, or give some symbols a value"
        )
    if not found:
        raise _none_found(starts)
    left_out = ", and some that are multiple or not isolated are left out" if singular else ""
    return found, f"from {starts}: there may be others{left_out}"


def solve(ansatz: Method, request: Request) -> Outcome:
    """Return the isolated solutions of an ansatz: all of them, or those that a search finds."""
    with Bar("solve"):
        problem = formulated(ansatz, request)
        if free := problem.freedom:
            count = problem.system.symbols
            raise InputError(
                f"free parameters are left, as the conditions fix only {count - free} of the "
                f"{count} symbols: use optimize, or give {free} of them a value"
            )
        if (points := _by_algebra(problem, request.digits)) is None:
            found, how = _by_search(problem, request)
        else:
            found = [
                x for point in points if (x := solved_at(problem, point, True, request.digits))
            ]
            how = "by algebra: there is no other"
            how += ", with the decimals taken exactly" if ansatz.unit else ""
    noun = ("" if request.is_complex else "real ") + ("solutions" if found[1:] else "solution")
    return Outcome(found, points is not None, f"{len(found):,} {noun}, {how}")


def _lowering(problem: Formulation, budget: Budget, starts: Starts) -> tuple[list[Array], int]:
    """Return each point that lowered the error, and how many published methods were starts.

    Those count as they stand, and the first half of the time goes to random starts near them.
    """
    system, points, least, begun = problem.system, list[Array](), inf, monotonic()

    def take(found: Found | None) -> str | None:
        nonlocal least
        if found is None or not found.error < least * (1 - 1e-6) - 1e-15:
            return None
        least = found.error
        points.append(found.point)
        return f"least error {least:.6g}"

    evaluator = Evaluator(system)
    with np.errstate(all="ignore"):
        fitting = published.starts(problem.ansatz, problem.goal, system.is_complex)
        settled = (evaluator.settled(evaluator.with_processor(x)) for x in fitting)
        # Of those with equal errors, or none, the last is kept: it has the highest order.
        distinct = {round(log(max(x.error, 1e-14)), 6): x for x in settled if x}
    known = [distinct[size] for size in sorted(distinct)]
    if known:
        starts.has_found = bool(take(known[0]))
        near = partial(numerics.least_error, system, known=known)
        starts.run(near, take, budget._replace(seconds=budget.seconds / 2), _LEAST_NEAR_PUBLISHED)
    if not starts.ending:
        rest = budget._replace(seconds=max(0, begun + budget.seconds - monotonic()))
        starts.run(partial(numerics.least_error, system), take, rest, _LEAST_FOR_A_MINIMUM)
    return points, len(known)


def optimize(ansatz: Method, request: Request) -> Outcome:
    """Return the solution with the least leading error that a search finds."""
    with Bar("optimize"):
        problem, starts = formulated(ansatz, request, with_errors=True), Starts()
        if not problem.equations.errors:
            raise InputError(
                "the algebra has no terms of the next degree, so no error to make small"
            )
        _by_algebra(problem, request.digits)  # which refuses at once what has no solution
        points, known = _lowering(problem, request.budget, starts)
        for start in reversed(points):
            try:
                point, is_precise = newton.minimum(problem, start, request.digits)
            except KeyboardInterrupt:  # the conditions alone take far less time
                point, is_precise = newton.root(problem, start, request.digits)
            if solved := solved_at(problem, point, is_precise, request.digits):
                origin = f"{known} of the catalogue's methods and {starts}" if known else starts
                return Outcome([solved], False, f"the best found from {origin}")
    raise _none_found(starts)
