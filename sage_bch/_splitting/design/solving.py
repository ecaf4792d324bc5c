"""Solves an ansatz for its symbols, or spends its freedom on the least error."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ..._errors import CheckError, InputError
from ..._runtime import limits
from ..._runtime.progress import Bar
from ..._sage import Scalar
from .. import decimals, verdict
from ..kinds import Goal
from ..method import Method
from . import elimination, newton, systems, tables
from .newton import Point
from .search import Budget, Search
from .solutions import Solutions
from .systems import Problem

_EXTRA_PLACES = 0, 3, 10  # for coefficients on which the conditions depend steeply


class Solved(NamedTuple):
    """A method, and the values of the symbols that give it."""

    method: Method
    values: dict[str, Scalar]


def checked_digits(digits: object) -> int:
    """Return the number of decimal places that a user asked for."""
    return limits.whole_number(digits, "the number of digits", 6, 1000)


def _problem(ansatz: Method, goal: Goal, is_complex: bool, with_errors: bool) -> Problem:
    if not tables.unknowns(ansatz):
        raise InputError(
            "the method has no symbols to solve for: write its unknown coefficients as symbols, "
            "as in exp(a A) exp(b B), or use refined() for more digits"
        )
    limits.whole_number(goal.prec, "the order", 1, verdict.MAX_LINEAR_ORDER)
    return systems.problem(ansatz, goal, is_complex, with_errors)


def solved_at(
    ansatz: Method, goal: Goal, problem: Problem, point: Point, digits: int, is_precise: bool
) -> Solved | None:
    """Return the method at a point, if it has the order. Without ``is_precise`` it may not."""
    if not (is_precise or ansatz.unit):
        return None
    table, (tape, symbols, *_) = tables.table_of(ansatz), problem.equations
    steps = [tape.place(tape.scalar(c, symbols)) for c in table.entries]
    values = systems.precise_values(problem.equations, problem.system, point)
    inherited = ansatz.unit if problem.is_rounded or not is_precise else Fraction(0)
    if inherited:  # the solution is no better than the decimals of the ansatz
        digits = min(digits, tables.places_of(inherited))
    for places in (digits + extra for extra in _EXTRA_PLACES):
        entries, ring, is_exact = tables.rounded([values[step] for step in steps], places)
        unit = max(inherited, Fraction(0) if is_exact else Fraction(1, 10**digits))
        method = table.method(entries, ring)._replace(
            unit=unit, tolerance=None, prints_decimals=True
        )
        if verdict.meets(method, goal):
            found, _, _ = tables.rounded([values[x.step] for x in symbols.values()], places)
            return Solved(method, dict(zip(symbols, found, strict=True)))
    if inherited:
        return None
    raise CheckError("a solution of the order conditions does not have the order")


def _report(
    found: Sequence[Solved], complete: bool, summary: str, digits: int
) -> Solutions[Method]:
    ranked = sorted(found, key=lambda x: float(sum(map(decimals.size, x.method.parameters()))))
    methods, values = [x.method for x in ranked], [x.values for x in ranked]
    unit = max(Fraction(1, 10**digits), *(method.unit for method in methods))
    if (places := tables.places_of(unit)) < digits:
        summary += f". The decimals of the ansatz allow only {places} places"
    return Solutions(methods, values, complete, summary, unit)


def _counted(count: int, is_complex: bool) -> str:
    kind = "" if is_complex else "real "
    return f"1 {kind}solution" if count == 1 else f"{count:,} {kind}solutions"


def _by_algebra(ansatz: Method, problem: Problem, digits: int) -> list[Point] | None:
    """Return all solutions of a small system, or refuse one that has none."""
    if problem.is_rounded or problem.freedom or not elimination.is_small(problem.equations):
        return None
    points = elimination.all_solutions(problem.equations, newton.bits_for(digits))
    if points is None:
        return None
    if problem.system.is_complex:
        found = [[x for z in point for x in z] for point in points]
    else:
        found = [[z.real() for z in point] for point in points if not any(z.imag() for z in point)]
    if found or ansatz.unit:  # decimals may allow a solution that exact numbers do not
        return found or None
    if points:
        raise InputError(
            f"the ansatz has no real solution, but {len(points)} complex: "
            "use complex=True or --complex"
        )
    raise InputError(
        "the ansatz has no solution, real or complex: it needs more factors or symbols"
    )


def _none_found(search: Search) -> InputError:
    if search.singular:
        return InputError(
            "the solutions that were found are not isolated: free parameters are left, "
            "so use optimize, or give some symbols a value"
        )
    return InputError(
        f"no solution was found from {search.starts:,} starts, which does not prove that there is "
        "none: allow more seconds, more factors, or complex coefficients"
    )


def _starts(search: Search) -> str:
    return f"{search.starts:,} random starts" + (", until Ctrl-C" if search.is_interrupted else "")


def solve(
    ansatz: Method, goal: Goal, digits: int, is_complex: bool, budget: Budget
) -> Solutions[Method]:
    """Return the isolated solutions of an ansatz: all of them, or those that a search finds."""
    with Bar("solve") as bar:
        problem = _problem(ansatz, goal, is_complex, False)
        if free := problem.freedom:
            count = problem.system.symbols
            raise InputError(
                f"free parameters are left, as the conditions fix only {count - free} of the "
                f"{count} symbols: use optimize, or give {free} of them a value"
            )
        if (points := _by_algebra(ansatz, problem, digits)) is not None:
            every = [solved_at(ansatz, goal, problem, point, digits, True) for point in points]
            summary = f"{_counted(len(points), is_complex)}, by algebra: there is no other"
            return _report([x for x in every if x], True, summary, digits)
        search, found = Search(problem.system), []
        search.run(budget)
        try:
            for done, start in enumerate(sorted(search.points, key=lambda x: abs(x).sum())):
                bar(done, len(search.points), "Newton's method")
                point, is_precise = newton.root(problem, start, digits)
                if solved := solved_at(ansatz, goal, problem, point, digits, is_precise):
                    found.append(solved)
        except KeyboardInterrupt:
            if not found:
                raise
            search.is_interrupted = True
    if not found:
        raise _none_found(search)
    summary = f"{_counted(len(found), is_complex)}, from {_starts(search)}: there may be others"
    if search.singular:
        summary += ", and some that are multiple or not isolated are left out"
    return _report(found, False, summary, digits)


def optimize(
    ansatz: Method, goal: Goal, digits: int, is_complex: bool, budget: Budget
) -> Solutions[Method]:
    """Return the solution with the least leading error that a search finds."""
    with Bar("optimize"):
        problem = _problem(ansatz, goal, is_complex, True)
        if not problem.equations.errors:
            raise InputError(
                "the algebra has no terms of the next degree, so no error to make small"
            )
        _by_algebra(ansatz, problem, digits)  # which refuses at once what has no solution
        search = Search(problem.system)
        search.run(budget)
        for start in reversed(search.points):
            try:
                point, is_precise = newton.minimum(problem, start, digits)
            except KeyboardInterrupt:  # the conditions alone take far less time
                point, is_precise = newton.root(problem, start, digits)
            if solved := solved_at(ansatz, goal, problem, point, digits, is_precise):
                return _report([solved], False, f"the best found from {_starts(search)}", digits)
    raise _none_found(search)


def has_freedom(ansatz: Method, goal: Goal, is_complex: bool) -> bool:
    """Return whether the conditions leave free parameters."""
    return _problem(ansatz, goal, is_complex, False).freedom > 0
