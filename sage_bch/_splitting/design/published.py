"""The methods of the catalogue that fit an ansatz, as starts for its optimization.

A method with fewer factors fits an ansatz with zeros for the others. They go to the middle or to
both ends, which keeps a symmetry. If several shorter steps of it fit, they have a smaller error.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product
from math import log

from ..._algebra.presentation import value_of
from ..._errors import InputError
from ..._kernel.brackets import Terms
from ..._sage import QQ, Scalar
from ..kinds import Goal
from ..method import Method
from ..sources import catalogue
from .equations import equations_of, parts_in_turn
from .numerics import Evaluator, Found, np
from .systems import Formulation, in_doubles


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

    The ``margin`` outermost places at each end are zero. Then the factors are dealt from both ends
    in turn, each to the next place that has its brackets.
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


def _point(problem: Formulation, parameters: list[Scalar]) -> Found | None:
    """Return the solution next to some parameters, if values of the symbols give them."""
    equations = equations_of(problem.ansatz, Goal(()))
    tape, symbols = equations.tape, equations.symbols
    for c, number in zip(problem.ansatz.parameters(), parameters, strict=True):
        equations.conditions.append(tape.place(tape.scalar(c, symbols) + tape.number(-number)))
    fit, evaluator = Evaluator(in_doubles(equations, problem.system.is_complex)), problem.evaluator
    with np.errstate(all="ignore"):
        point = fit.descend(np.linspace(0.3, 0.7, fit.size), 0)
        return evaluator.settled(evaluator.with_processor(point)) if fit.holds(point) else None


def fitting(problem: Formulation) -> list[Found]:
    """Return the methods that fit, with either end part outermost, from the least error up."""
    ansatz, letters, by_error = problem.ansatz, parts_in_turn(problem.ansatz), {}
    if ansatz.nodes or not 2 <= len(letters) == ansatz.algebra.ngens():
        return []
    for method in _methods(ansatz, problem.goal):
        spare = max(0, len(ansatz.exponents) - len(method.exponents))
        for turn, margin in product([letters, letters[::-1]], {0, spare // 2}):
            parameters = _padded(method, ansatz, turn, margin)
            if parameters and (found := _point(problem, parameters)):
                # Of those with equal errors, or none, the last is kept: it has the highest order.
                by_error[round(log(max(found.error, 1e-14)), 6)] = found
    return [by_error[size] for size in sorted(by_error)]
