"""Lower bounds on the length of a spelling that hold over QQ.

Let independent columns span the target over QQ. Modulo a prime they still do, unless the prime
divides all their maximal minors. Hadamard's inequality bounds the minors, so primes whose
product exceeds that bound cannot all fail. If none of them admits a support, there is none.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from math import gcd, prod
from time import monotonic

from .._kernel.numbers import primes_below
from .._runtime import tasks
from .columns import ListedSystem, solve_exactly
from .jobs import Case, examine
from .problems import MAX_LISTED_CELLS, Decomposition, Problem


def _primitive(system: ListedSystem) -> ListedSystem:
    def divided(vector: list[int]) -> list[int]:
        divisor = gcd(*vector)
        return [x // divisor for x in vector]

    vectors = [divided(vector) for vector in system.columns.vectors]
    return ListedSystem(system.columns._replace(vectors=vectors), divided(system.target))


def _raise_bound(
    problem: Problem, executor: Executor, deadline: float, report: Callable[[], object]
) -> None:
    """Find a spelling with ``problem.bound`` terms, or prove that there is none."""
    exact, size = problem.listed(deadline), problem.bound
    system = _primitive(exact)
    squares = sorted(sum(x * x for x in vector) for vector in system.columns.vectors)
    minor_squared, covered = prod(squares[-size:]), 1
    shares = 1 if size < 5 else 4 * tasks.width(executor)
    for prime in primes_below(1 << 62):
        cases = [Case(system, prime, size, share, shares) for share in range(shares)]
        futures = [executor.submit(examine, case, deadline - monotonic()) for case in cases]
        with tasks.cancelling(futures):
            supports = (tasks.first_done([f], deadline, report).result() for f in futures)
            support = next((s for s in supports if s != []), [])
        if support is None:
            raise TimeoutError
        if not support:
            covered *= prime
            if covered**2 > minor_squared:
                problem.bound += 1
                return
        elif spelling := solve_exactly(exact.columns, support, exact.target):
            problem.offer(spelling)
            return


def prove(
    decomposition: Decomposition, executor: Executor, deadline: float, report: Callable[[], object]
) -> None:
    """Raise the bounds, the cheapest first, until they meet the counts.

    Raise ``TimeoutError`` at the deadline.
    """
    costs = {
        p: p.cells * 1e-6
        for p in decomposition.problems
        if p.multiplicity and p.cells <= MAX_LISTED_CELLS
    }
    while unsettled := [p for p in costs if p.bound < len(p.best)]:
        problem, begun = min(unsettled, key=costs.__getitem__), monotonic()
        _raise_bound(problem, executor, deadline, report)
        costs[problem] = monotonic() - begun
        report()
