"""Solves an ansatz for its symbols, spends its freedom on the least error, or refines a table.

Each makes a ``Formulation``, finds points of it, and turns them into methods by ``_solved_at``.
To be refined, a table becomes an ansatz with a known start.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from math import inf
from time import monotonic
from typing import TypeAlias

from ... import _sage
from ..._errors import CheckError, InputError
from ..._runtime.progress import Bar
from ..._runtime.starts import Budget, Starts
from ..._sage import QQ, ZZ, Ring, Scalar
from ..._scalars import radicals
from .. import decimals, kinds, logarithms, verdict
from ..kinds import Goal
from ..method import Method
from . import elimination, numerics, published, systems
from .equations import Request
from .numerics import Array, Found, np
from .solutions import Solutions, Values
from .systems import Formulation, Point

Solved: TypeAlias = tuple[Method, Values]
_EXTRA_PLACES = 0, 3, 10  # for coefficients on which the conditions depend steeply
_SIMPLE_DENOMINATOR = 10**6
_LEAST_FOR_ROOTS, _LEAST_AT_RANDOM, _LEAST_NEAR_PUBLISHED = 1000, 300, 50  # starts of a search


def _table_of(
    method: Method, slack: Fraction = Fraction(0)
) -> tuple[list[Scalar], Callable[[Sequence[Scalar], Ring], Method]]:
    """Return the numbers that a paper would print, and what makes a method of other such numbers.

    They are the weights of a composition, from which the method may differ by ``slack``, or else
    all its parameters.
    """
    if (composition := logarithms.strang_composition(method, slack)) is None:
        return method.parameters(), method.with_parameters
    return composition.weights, composition.inner.composed


def _rounded(values: Sequence[Scalar], places: int) -> tuple[list[Scalar], Ring, bool]:
    """Return real or complex floats as exact numbers, their ring, and whether all are simple.

    A number that is a simple fraction to 30 places or more becomes that, and any other is rounded.
    """
    parts, are_simple, scale = [], True, ZZ(10) ** places
    for x in (x for z in values for x in _sage.ComplexField(z.prec())(z)):
        simple = x.nearby_rational(max_denominator=_SIMPLE_DENOMINATOR)
        is_simple = abs(x - simple) < QQ(10) ** -(max(places, 25) + 5)
        parts.append(simple if is_simple else (x * scale).round() / scale)
        are_simple &= is_simple
    if not any(parts[1::2]):  # the imaginary ones
        return parts[::2], QQ, are_simple
    ring = radicals.field_of([radicals.UNIT])
    return [ring(parts[k : k + 2]) for k in range(0, len(parts), 2)], ring, are_simple


def _solved_at(problem: Formulation, point: Point, is_precise: bool) -> Solved | None:
    """Return the method at a point, if it has the order. Without ``is_precise`` it may not."""
    ansatz, tape, symbols = problem.ansatz, problem.equations.tape, problem.equations.symbols
    if not (is_precise or ansatz.unit):
        return None
    table, method_of = _table_of(ansatz)
    steps = [tape.place(tape.scalar(c, symbols)) for c in table]
    values = problem.values(point)
    # The solution is no better than the decimals of the ansatz, unless they are taken exactly.
    inherited = ansatz.unit if problem.is_rounded or not is_precise else Fraction(0)
    digits = min(problem.digits, decimals.places_of(inherited)) if inherited else problem.digits
    for places in (digits + extra for extra in _EXTRA_PLACES):
        entries, ring, is_exact = _rounded([values[step] for step in steps], places)
        unit = max(inherited, Fraction(0) if is_exact else Fraction(1, 10**digits))
        method = method_of(entries, ring).in_decimals(unit)
        if verdict.meets(method, problem.goal):
            found, _, _ = _rounded([values[x.step] for x in symbols.values()], places)
            return method, dict(zip(symbols, found, strict=True))
    if inherited:
        return None
    raise CheckError("a solution of the order conditions does not have the order")


def _answer(found: list[Solved], digits: int, complete: bool, summary: str) -> Solutions[Method]:
    """Return the list of some solutions, from that with the smallest coefficients on."""
    unit = max(Fraction(1, 10**digits), *(method.unit for method, _ in found))
    if (places := decimals.places_of(unit)) < digits:
        summary += f". The decimals of the ansatz allow only {places} places"
    ranked = sorted(found, key=lambda x: sum(map(decimals.size, x[0].parameters())))
    return Solutions(ranked, complete, summary, unit)


def _by_algebra(problem: Formulation) -> list[Point] | None:
    """Return all solutions of a small system, or refuse one that has none."""
    if problem.is_rounded or problem.freedom:
        return None
    points = elimination.all_solutions(problem.equations, problem.bits)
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
        hint = "use complex=True or --complex"
        raise InputError(f"the ansatz has no real solution, but {len(points)} complex: {hint}")
    raise InputError("the ansatz has no solution, real or complex: add factors or symbols")


def _none_found(starts: Starts) -> InputError:
    """Return the refusal after a search in vain."""
    return InputError(
        f"no solution was found from {starts.count:,} starts, which does not prove that there is "
        "none: allow more seconds, more factors, or complex coefficients"
    )


def _by_search(problem: Formulation, budget: Budget) -> tuple[list[Solved], str]:
    """Return the simple solutions that random starts lead to, and how they were found."""
    system, starts, roots, singular = problem.system, Starts(), list[Array](), list[Array]()
    visible, apart = problem.evaluator.visible, max(1e-6, system.tolerance)

    def take(root: Found | None) -> str | None:
        if root is None or (root.is_singular and singular):
            return None
        known = np.reshape(roots, (-1, len(root.point)))
        if not (abs(known - root.point)[:, :visible].max(axis=1) > apart).all():
            return None
        (singular if root.is_singular else roots).append(root.point)
        return f"{len(roots)} found"

    starts.run(partial(numerics.root, system), take, budget, _LEAST_FOR_ROOTS)
    found = []
    try:
        with Bar("Newton's method") as bar:
            for start in bar.over(sorted(roots, key=lambda x: abs(x).sum()), "Newton's method"):
                if solved := _solved_at(problem, *systems.root(problem, start)):
                    found.append(solved)
    except KeyboardInterrupt:
        if not found:
            raise
        starts.ending = "Ctrl-C"
    if singular and not found:
        raise InputError("the solutions found are multiple or not isolated: try optimize")
    if not found:
        raise _none_found(starts)
    left_out = ", and some that are multiple or not isolated are left out" if singular else ""
    return found, f"from {starts}: there may be others{left_out}"


def solve(ansatz: Method, request: Request) -> Solutions[Method]:
    """Return the isolated solutions of an ansatz: all of them, or those that a search finds."""
    with Bar("solve"):
        problem = Formulation(ansatz, request)
        if free := problem.freedom:
            count = problem.system.symbols
            raise InputError(
                f"free parameters are left, as the conditions fix only {count - free} of the "
                f"{count} symbols: use optimize, or give {free} of them a value"
            )
        if (points := _by_algebra(problem)) is None:
            found, how = _by_search(problem, request.budget)
        else:
            found = [solved for x in points if (solved := _solved_at(problem, x, True))]
            how = "by algebra: there is no other"
            how += ", with the decimals taken exactly" if ansatz.unit else ""
    noun = ("" if request.is_complex else "real ") + ("solutions" if found[1:] else "solution")
    return _answer(found, problem.digits, points is not None, f"{len(found):,} {noun}, {how}")


def optimize(ansatz: Method, request: Request) -> Solutions[Method]:
    """Return the solution with the least leading error that a search finds.

    Published methods count as they stand, and the first half of the time goes to starts near them.
    """
    records: list[Found] = []  # each with a smaller error than those before it

    def take(found: Found | None) -> str | None:
        least = records[-1].error if records else inf
        if found is None or not found.error < least * (1 - 1e-6) - 1e-15:
            return None
        records.append(found)
        return f"least error {found.error:.6g}"

    with Bar("optimize"):
        problem, budget = Formulation(ansatz, request, with_errors=True), request.budget
        if not problem.equations.errors:
            raise InputError("the algebra has no terms of the next degree, so there is no error")
        _by_algebra(problem)  # which refuses at once what has no solution
        attempt, starts = partial(numerics.least_error, problem.system), Starts()
        deadline = monotonic() + budget.seconds
        if known := published.fitting(problem):
            starts.has_found = True
            for found in reversed(known):
                take(found)
            half = budget._replace(seconds=budget.seconds / 2)
            starts.run(partial(attempt, known=known), take, half, _LEAST_NEAR_PUBLISHED)
        if not starts.ending:
            rest = budget._replace(seconds=max(0, deadline - monotonic()))
            starts.run(attempt, take, rest, _LEAST_AT_RANDOM)
        for found in reversed(records):
            try:
                point, is_precise = systems.minimum(problem, found.point)
            except KeyboardInterrupt:  # the conditions alone take far less time
                point, is_precise = systems.root(problem, found.point)
            if solved := _solved_at(problem, point, is_precise):
                origin = f"{len(known)} of the catalogue's methods and " if known else ""
                summary = f"the best found from {origin}{starts}"
                return _answer([solved], problem.digits, False, summary)
    raise _none_found(starts)


def _orders_of(method: Method) -> Goal:
    """Return the order of a method, with each other kind of order that is higher."""
    classical = verdict.judge(method)
    if not 0 < classical.order < _sage.Infinity:
        raise InputError(f"a method of order {classical.order} cannot be refined")
    if classical.hint:
        raise InputError(f"the table is not refined, since {classical.hint}")
    presentation, orders = method.presentation, [(kinds.CLASSICAL, int(classical.order))]
    with suppress(InputError):  # a kind that does not apply, or that the digits do not decide
        method.require_autonomous("the effective order")
        if (effective := verdict.order(method, kinds.EFFECTIVE)) > classical.order:
            orders.append((kinds.EFFECTIVE, int(min(effective, verdict.MAX_ORDER))))
    for name in presentation.names if len(presentation.names) == 2 else ():
        with suppress(InputError):
            entries = verdict.generalized_order(method, kinds.small_letters(method, [name]))
            finite = [min(entry, verdict.MAX_ORDER) for entry in entries]
            if finite[0] > classical.order:
                orders += kinds.goal(method, finite, small=[name]).orders[1:]
    return Goal(tuple(orders))


def _as_ansatz(method: Method) -> tuple[Method, dict[str, Scalar]]:
    """Return a method with a symbol for each of its decimals, and those decimals.

    Decimals that are equal but for their sign share a symbol, which keeps a symmetry exact.
    """
    table, method_of = _table_of(method, 2 * max(method.unit, kinds.DOUBLE_ERROR))
    names: dict[Scalar, str] = {}
    for c in table:
        if (parts := decimals.gaussian_parts(c)) is None:
            raise InputError("only a method whose coefficients are all numbers can be refined")
        if not (all(decimals.is_simple(x, method.unit) for x in parts) or -c in names):
            names.setdefault(c, f"entry_{len(names)}")
    constants = QQ if method.ring is QQ else radicals.field_of([radicals.UNIT])
    ring = _sage.PolynomialRing(constants, [*names.values(), "spare"])  # so that there is a name
    symbols = {sign * c: sign * ring(name) for c, name in names.items() for sign in (1, -1)}
    ansatz = method_of([symbols.get(c) or ring(c) for c in table], ring)
    return ansatz.exact(), {n: c for c, n in names.items()}


def refined(method: Method, digits: object) -> Method:
    """Return the method next to a table of decimals that has its orders to more digits."""
    digits = systems.checked_digits(digits)
    if method.symbols():
        raise InputError("the method has symbols: use solve or optimize")
    if not method.unit:
        raise InputError("the coefficients are exact, so there is nothing to refine: use rounded()")
    with Bar("refine"):
        goal, (ansatz, printed) = _orders_of(method), _as_ansatz(method)
        if not printed:
            return method.exact()
        is_complex = method.ring is not QQ
        problem = Formulation(ansatz, Request(goal, digits, is_complex))
        parts = (decimals.gaussian_parts(printed[name]) or () for name in problem.equations.symbols)
        start = [x for pair in parts for x in pair[: 2 if is_complex else 1]]
        processor = problem.evaluator.with_processor(np.array(start, float))[len(start) :]
        point, is_precise = systems.root(problem, [*start, *processor])
        moved = max(abs(x - y) for x, y in zip(point, start, strict=False))
        solved = _solved_at(problem, point, is_precise)
    if solved is None or moved > 1000 * float(max(method.unit, kinds.DOUBLE_ERROR)):
        raise InputError(f"no method of order {goal.orders[0][1]} was found next to this")
    return solved[0]
