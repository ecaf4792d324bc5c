"""Spends the freedom of an ansatz on the least error, from the catalogue's methods and at random.

A method with fewer factors fits an ansatz with zeros for the others. They go to the middle or to
both ends, which keeps a symmetry. If several shorter steps of it fit, they have a smaller error.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import product
from math import inf, log
from time import monotonic

from ..._algebra.presentation import value_of
from ..._errors import InputError
from ..._kernel.brackets import Terms
from ..._runtime.progress import Bar
from ..._runtime.starts import Budget, Starts
from ..._sage import QQ, Scalar
from ..kinds import Goal
from ..method import Method
from ..sources import catalogue
from . import numerics, systems
from .equations import no_equations
from .numerics import Array, Evaluator, Found, np
from .solutions import Solutions
from .solving import Request, by_algebra, formulated, none_found, solved_at
from .systems import Formulation

_LEAST_AT_RANDOM, _LEAST_NEAR_PUBLISHED = 300, 50  # starts


def _methods(ansatz: Method, goal: Goal) -> Iterator[Method]:
    """Yield the methods that may have the order, on as many parts and with no more cycles."""
    order, cycles = min(order for _, order in goal.orders), ansatz.cycles().ceil()
    for entry in catalogue.entries():
        if entry.cycles <= cycles and (entry.order >= order or "processor" in entry.needs):
            with suppress(InputError):  # it does not suit so many parts
                method = catalogue.named(entry.name, ansatz.presentation.names)
                for steps in {1, cycles // entry.cycles}:
                    yield method.composed([QQ(1) / steps] * steps, method.ring)


def _padded(
    method: Method, ansatz: Method, letters: Sequence[int], margin: int
) -> list[Scalar] | None:
    """Return the parameters of an ansatz at which it is a method, whose parts are ``letters``.

    The ``margin`` outermost factors at each end are zero.
    """
    renamed = ({tuple(letters[a] for a in w): c for w, c in e.items()} for e in method.exponents)
    factors = deque(value_of(method.presentation.from_spelling(terms)) for terms in renamed)
    exponents = [dict.fromkeys(exponent, QQ(0)) for exponent in ansatz.exponents]
    unused = deque(exponents[margin : len(exponents) - margin])
    while len(factors) > 1:
        for from_one_end in deque.popleft, deque.pop:
            factor, exponent = from_one_end(factors), Terms()
            while not factor.keys() <= exponent.keys():
                if not unused:
                    return None
                exponent = from_one_end(unused)
            exponent.update(factor)
    for factor in factors:  # the one in the middle, which all places that are left share
        places = [exponent for exponent in unused if factor.keys() <= exponent.keys()]
        for exponent in places:
            exponent.update({word: c / len(places) for word, c in factor.items()})
    return [c for exponent in exponents for c in exponent.values()]


def _published(ansatz: Method, goal: Goal, is_complex: bool) -> Iterator[Array]:
    """Yield the values of the symbols that give each method, with either end part outermost."""
    letters = list(dict.fromkeys(a for e in ansatz.exponents for word in e for a in word))
    if ansatz.nodes or not 2 <= len(letters) == ansatz.algebra.ngens():
        return
    for method in _methods(ansatz, goal):
        spare = max(0, len(ansatz.exponents) - len(method.exponents))
        ways = product([letters, letters[::-1]], {0, spare // 2})
        for wanted in filter(None, (_padded(method, ansatz, *way) for way in ways)):
            tape, symbols, conditions, *_ = equations = no_equations(ansatz)
            for c, number in zip(ansatz.parameters(), wanted, strict=True):
                conditions.append(tape.place(tape.scalar(c, symbols) + tape.number(-number)))
            evaluator = Evaluator(systems.in_doubles(equations, is_complex))
            point = evaluator.descend(np.linspace(0.3, 0.7, evaluator.size), 0)
            if evaluator.holds(point):
                yield point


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
        fitting = _published(problem.ansatz, problem.goal, system.is_complex)
        settled = (evaluator.settled(evaluator.with_processor(x)) for x in fitting)
        # Of those with equal errors, or none, the last is kept: it has the highest order.
        distinct = {round(log(max(x.error, 1e-14)), 6): x for x in settled if x}
    known = [distinct[size] for size in sorted(distinct)]
    if known:
        starts.has_found = True
        for found in reversed(known):
            take(found)
        near = partial(numerics.least_error, system, known=known)
        starts.run(near, take, budget._replace(seconds=budget.seconds / 2), _LEAST_NEAR_PUBLISHED)
    if not starts.ending:
        rest = budget._replace(seconds=max(0, begun + budget.seconds - monotonic()))
        starts.run(partial(numerics.least_error, system), take, rest, _LEAST_AT_RANDOM)
    return points, len(known)


def optimize(ansatz: Method, request: Request) -> Solutions[Method]:
    """Return the solution with the least leading error that a search finds."""
    with Bar("optimize"):
        problem, starts = formulated(ansatz, request, with_errors=True), Starts()
        if not problem.equations.errors:
            raise InputError("the algebra has no terms of the next degree, so there is no error")
        by_algebra(problem, request.digits)  # which refuses at once what has no solution
        points, known = _lowering(problem, request.budget, starts)
        for start in reversed(points):
            try:
                point, is_precise = systems.minimum(problem, start, request.digits)
            except KeyboardInterrupt:  # the conditions alone take far less time
                point, is_precise = systems.root(problem, start, request.digits)
            if solved := solved_at(problem, point, is_precise, request.digits):
                origin = f"{known} of the catalogue's methods and {starts}" if known else starts
                return request.answer([solved], False, f"the best found from {origin}")
    raise none_found(starts)
