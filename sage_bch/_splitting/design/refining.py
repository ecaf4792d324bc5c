"""Refines a table of decimals: each becomes an unknown, and the table is the start."""

from contextlib import suppress

from ... import _sage
from ..._errors import InputError
from ..._runtime.progress import Bar
from ..._sage import QQ, Scalar
from ..._scalars import radicals
from .. import decimals, kinds, verdict
from ..kinds import Goal
from ..method import Method
from . import newton, solving, systems
from .numerics import Evaluator, np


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
    table, method_of = solving.table_of(method, 2 * max(method.unit, kinds.DOUBLE_ERROR))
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
        point, is_precise = newton.root(problem, [*start, *processor], digits)
        moved = max(abs(x - y) for x, y in zip(point, start, strict=False))
        solved = solving.solved_at(problem, point, is_precise, digits)
    if solved is None or moved > 1000 * float(max(method.unit, kinds.DOUBLE_ERROR)):
        raise InputError(
            f"Newton's method found no method of order {goal.orders[0][1]} next to this"
        )
    return solved.method
