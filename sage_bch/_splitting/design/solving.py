"""Solves an ansatz for its symbols, and refines a table as an ansatz with a known start."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import NamedTuple, TypeAlias

from ... import _sage
from ..._errors import CheckError, InputError
from ..._runtime import limits
from ..._runtime.progress import Bar
from ..._runtime.starts import Budget, Starts
from ..._sage import QQ, ZZ, Rational, Ring, Scalar
from ..._scalars import radicals
from .. import decimals, kinds, structure, verdict
from ..kinds import Goal
from ..method import Method
from . import elimination, numerics, systems
from .efficiency import Basis
from .numerics import Array, Evaluator, Found, np
from .solutions import Solutions, Values
from .systems import Formulation, Point

Solved: TypeAlias = tuple[Method, Values]
_EXTRA_PLACES = 0, 3, 10  # for coefficients on which the conditions depend steeply
_SIMPLE_DENOMINATOR = 10**6
_LEAST_STARTS = 1000


class Request(NamedTuple):
    """What a user asks of an ansatz. The ``basis`` is that of the error, if it is not ours."""

    goal: Goal
    digits: int
    is_complex: bool
    budget: Budget
    basis: Basis | None = None

    def answer(self, found: list[Solved], complete: bool, summary: str) -> Solutions[Method]:
        """Return the list of some solutions, from that with the smallest coefficients on."""
        unit = max(Fraction(1, 10**self.digits), *(method.unit for method, _ in found))
        if (places := decimals.places_of(unit)) < self.digits:
            summary += f". The decimals of the ansatz allow only {places} places"
        ranked = sorted(found, key=lambda x: sum(map(decimals.size, x[0].parameters())))
        return Solutions(ranked, complete, summary, unit)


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
            return method, dict(zip(symbols, found, strict=True))
    if inherited:
        return None
    raise CheckError("a solution of the order conditions does not have the order")


def formulated(ansatz: Method, request: Request, with_errors: bool = False) -> Formulation:
    """Return the problem that a request poses for an ansatz."""
    if not ansatz.symbols():
        raise InputError("the method has no symbols to solve for: for more digits, use refined()")
    limits.whole_number(request.goal.prec, "the order", 1, verdict.MAX_LINEAR_ORDER)
    return systems.formulation(ansatz, request.goal, request.is_complex, with_errors, request.basis)


def by_algebra(problem: Formulation, digits: int) -> list[Point] | None:
    """Return all solutions of a small system, or refuse one that has none."""
    if problem.is_rounded or problem.freedom:
        return None
    points = elimination.all_solutions(problem.equations, systems.bits_for(digits))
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


def none_found(starts: Starts) -> InputError:
    """Return the refusal after a search in vain."""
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

    starts.run(partial(numerics.root, system), take, request.budget, _LEAST_STARTS)
    found = []
    try:
        with Bar("Newton's method") as bar:
            for done, start in enumerate(sorted(roots, key=lambda x: abs(x).sum())):
                bar(done, len(roots), "Newton's method")
                point, is_precise = systems.root(problem, start, request.digits)
                if solved := solved_at(problem, point, is_precise, request.digits):
                    found.append(solved)
    except KeyboardInterrupt:
        if not found:
            raise
        starts.ending = "Ctrl-C"
    if singular and not found:
        raise InputError("the solutions found are multiple or not isolated: try optimize")
    if not found:
        raise none_found(starts)
    left_out = ", and some that are multiple or not isolated are left out" if singular else ""
    return found, f"from {starts}: there may be others{left_out}"


def solve(ansatz: Method, request: Request) -> Solutions[Method]:
    """Return the isolated solutions of an ansatz: all of them, or those that a search finds."""
    with Bar("solve"):
        problem = formulated(ansatz, request)
        if free := problem.freedom:
            count = problem.system.symbols
            raise InputError(
                f"free parameters are left, as the conditions fix only {count - free} of the "
                f"{count} symbols: use optimize, or give {free} of them a value"
            )
        if (points := by_algebra(problem, request.digits)) is None:
            found, how = _by_search(problem, request)
        else:
            found = list(
                filter(None, (solved_at(problem, x, True, request.digits) for x in points))
            )
            how = "by algebra: there is no other"
            how += ", with the decimals taken exactly" if ansatz.unit else ""
    noun = ("" if request.is_complex else "real ") + ("solutions" if found[1:] else "solution")
    return request.answer(found, points is not None, f"{len(found):,} {noun}, {how}")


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
    table, method_of = table_of(method, 2 * max(method.unit, kinds.DOUBLE_ERROR))
    names: dict[Scalar, str] = {}
    for c in table:
        if (parts := decimals.gaussian_parts(c)) is None:
            raise InputError("only a method whose coefficients are all numbers can be refined")
        if not (all(decimals.is_simple(x, method.unit) for x in parts) or -c in names):
            names.setdefault(c, f"entry_{len(names)}")
    constants = QQ if method.ring is QQ else radicals.field_of([radicals.UNIT])
    ring = _sage.PolynomialRing(constants, [*names.values(), "entry_"])
    symbols = {sign * c: sign * ring(name) for c, name in names.items() for sign in (1, -1)}
    ansatz = method_of([symbols.get(c) or ring(c) for c in table], ring)
    return ansatz.exact(), {n: c for c, n in names.items()}


def refined(method: Method, digits: int) -> Method:
    """Return the method next to a table of decimals that has its orders to more digits."""
    if method.symbols():
        raise InputError("the method has symbols: use solve or optimize")
    if not method.unit:
        raise InputError("the coefficients are exact, so there is nothing to refine: use rounded()")
    with Bar("refine"):
        goal, (ansatz, printed) = _orders_of(method), _as_ansatz(method)
        if not printed:
            return method.exact()
        is_complex = method.ring is not QQ
        problem = systems.formulation(ansatz, goal, is_complex)
        parts = (decimals.gaussian_parts(printed[name]) or () for name in problem.equations.symbols)
        start = [x for pair in parts for x in pair[: 2 if is_complex else 1]]
        processor = Evaluator(problem.system).with_processor(np.array(start, float))[len(start) :]
        point, is_precise = systems.root(problem, [*start, *processor], digits)
        moved = max(abs(x - y) for x, y in zip(point, start, strict=False))
        solved = solved_at(problem, point, is_precise, digits)
    if solved is None or moved > 1000 * float(max(method.unit, kinds.DOUBLE_ERROR)):
        raise InputError(f"no method of order {goal.orders[0][1]} was found next to this")
    return solved[0]
