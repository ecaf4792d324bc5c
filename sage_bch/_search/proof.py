"""Lower bounds on the length of a spelling that hold over QQ.

Independent columns that span the target over QQ still do so modulo every prime that does not
divide a certain minor. Primes whose product exceeds a bound on that minor cannot all divide it.
So if the target has no spelling of k terms modulo any of them, it has none over QQ.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from math import gcd
from time import monotonic

from .._kernel.numbers import primes_below
from .batches import RecordingCoverer
from .columns import solve_exactly
from .cover import Cover, Node, Space, TooManySupports
from .minors import Minors
from .problems import MAX_LISTED_CELLS, Problem

_REPORT_EVERY = 0.1  # seconds


def _primitive(vector: list[int]) -> list[int]:
    divisor = gcd(*vector)
    return [x // divisor for x in vector]


class _System:
    """A problem's columns in the order of their words, and its target, with no common factors."""

    def __init__(self, problem: Problem, deadline: float) -> None:
        self.exact = columns, target = problem.listed(deadline)
        self.order = sorted(range(len(columns.words)), key=columns.words.__getitem__)
        self.words = [columns.words[j] for j in self.order]
        self.vectors = [_primitive(columns.vectors[j]) for j in self.order]
        self.target = _primitive(target)
        self.minors = Minors(self.vectors)
        self.roots: dict[int, tuple[Node, Space | None]] = {}  # by prime


class Prover:
    """Raises the bounds of problems until ``deadline``, and then raises ``TimeoutError``.

    Without an executor it works in this thread. It calls ``report`` often.
    """

    def __init__(
        self, executor: Executor | None, deadline: float, report: Callable[[], object]
    ) -> None:
        self._executor, self._deadline, self._report = executor, deadline, report
        self._reported = monotonic()
        self._systems: dict[Problem, _System] = {}
        self._coverers: dict[int, RecordingCoverer] = {}

    def run(self, problems: list[Problem]) -> None:
        """Raise the bounds, the cheapest first, until they meet the counts."""
        costs = {
            problem: max([problem.cells, *(cover.work for cover in problem.covers.values())])
            for problem in problems
            if problem.multiplicity and problem.cells <= MAX_LISTED_CELLS
        }
        while unsettled := [problem for problem in costs if problem.bound < len(problem.best)]:
            problem = min(unsettled, key=costs.__getitem__)
            try:
                costs[problem] = self.raise_bound(problem)
            except TooManySupports:
                del costs[problem]
            self._report()

    def raise_bound(self, problem: Problem) -> int:
        """Find a spelling with ``problem.bound`` terms, or prove that there is none.

        Return the work that it took.
        """
        if problem not in self._systems:
            self._systems[problem] = _System(problem, self._deadline)
        system, size = self._systems[problem], problem.bound
        needed = system.minors.squared_bound(size)
        primes = primes_below(1 << 62)
        product, total = 1, 0  # of the primes that admit no spelling, and of the work
        while product**2 <= needed:
            prime = next(primes)
            supports, work = self._cover(problem, system, prime, size)
            total += work
            if not supports:
                product *= prime
                continue
            chosen = [j for i, j in enumerate(system.order) if supports[0] >> i & 1]
            if spelling := solve_exactly(system.exact.columns, chosen, system.exact.target):
                problem.offer(spelling)
                return total
        problem.bound = size + 1
        return total

    def _cover(self, problem: Problem, system: _System, prime: int, size: int) -> Cover:
        """Return one shortest spelling modulo a prime, if it has at most ``size`` terms."""
        if prime not in self._coverers:
            self._coverers[prime] = RecordingCoverer(
                prime, self._tick, self._executor, self._deadline
            )
        coverer = self._coverers[prime]
        if prime not in system.roots:
            node, _ = coverer.node(system.words, system.vectors)
            system.roots[prime] = node, coverer.point(system.vectors, system.target)
        node, point = system.roots[prime]
        if point is None:
            return Cover((), 0)
        coverer.records = problem.covers
        return coverer.cover(node, point, size)

    def _tick(self) -> None:
        now = monotonic()
        if now > self._deadline:
            raise TimeoutError
        if now > self._reported + _REPORT_EVERY:
            self._reported = now
            self._report()
