"""The methods of the catalogue that fit an ansatz, as starts for its optimization.

A method with fewer factors fits with zeros for the others. They go to the middle or to both ends,
which keeps a symmetry. If several of its steps fit, each shorter, they have a smaller error.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product

from ..._errors import InputError
from ..._sage import QQ, Scalar
from ..kinds import Goal
from ..method import Method
from ..sources import catalogue
from . import systems
from .equations import no_equations
from .numerics import Array, Evaluator, np


def _methods(ansatz: Method, goal: Goal) -> Iterator[Method]:
    """Yield the methods that may have the order, on as many parts and with no more cycles."""
    order, cycles = min(order for _, order in goal.orders), ansatz.cycles().ceil()
    for entry in catalogue.entries():
        may_serve = entry.order >= order or "processor" in entry.needs
        if may_serve and entry.cycles <= cycles and "commutators" not in entry.needs:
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
    factors = deque(((letters[a],), c) for e in method.exponents for (a,), c in e.items())
    exponents = [dict.fromkeys(exponent, QQ(0)) for exponent in ansatz.exponents]
    unused = deque(exponents[margin : len(exponents) - margin])
    while len(factors) > 1:
        for from_one_end in deque.popleft, deque.pop:
            (word, c), exponent = from_one_end(factors), {}
            while word not in exponent:
                if not unused:
                    return None
                exponent = from_one_end(unused)
            exponent[word] = c
    for word, c in factors:  # the one in the middle, which all places that are left share
        places = [exponent for exponent in unused if word in exponent]
        for exponent in places:
            exponent[word] = c / len(places)
    return [c for exponent in exponents for c in exponent.values()]


def starts(ansatz: Method, goal: Goal, is_complex: bool) -> Iterator[Array]:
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
