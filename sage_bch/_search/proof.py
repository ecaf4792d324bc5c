"""Lower bounds on the length of a spelling that hold over QQ.

Independent columns that span the target over QQ still do so modulo every prime that does not
divide a certain minor. Primes whose product exceeds a bound on that minor cannot all divide it.
So if the target has no spelling of k terms modulo any of them, it has none over QQ.
``Minors`` says how many primes that takes, and ``cover`` answers the question for each.

A long proof runs in *batches* on an executor, and records their results for the checkpoint. A
record answers a question that is complete in itself, and is filed under a digest of it. A proof
that starts again asks the same questions, so it skips what is recorded. If it asked others, it
would only find no record.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from functools import cached_property
from hashlib import sha256
from math import gcd, inf, prod, sqrt
from operator import mul
from time import monotonic
from typing import NamedTuple

from .._kernel.brackets import Word
from .._kernel.numbers import primes_below
from .._runtime import cgroups, memory, tasks
from .cover import Cover, Coverer, IntegerColumns, Level, Piece, Space, Support, TooManySupports
from .problems import MAX_LISTED_CELLS, Problem, solve_exactly
from .subspaces import Vectors

BATCH_WORK = 200_000  # about a second
_LONGEST_TASK = 30  # times that work. A longer completion is itself cut into batches
_WORK_PER_SUPPORT = 300  # a result with more supports is cheaper to find again than to keep
_PRIME = 2**61 - 1
_REPORT_EVERY = 0.1  # seconds


class Batch(NamedTuple):
    """Supports to complete, with all that a worker needs."""

    prime: int
    words: list[Word]
    vectors: IntegerColumns
    side: int
    pairs: Space
    size: int
    supports: Sequence[Support]


def complete_batch(batch: Batch, seconds: float) -> Cover | None:
    """Return the completed supports, or ``None`` if time runs out."""
    deadline = monotonic() + seconds

    def tick() -> None:
        tasks.check()
        if monotonic() > deadline:
            raise TimeoutError

    coverer = Coverer(batch.prime, tick)
    try:
        piece, _ = coverer.piece(batch.words, batch.vectors)
        return coverer.complete(
            Level(piece, batch.side, batch.pairs, batch.size), batch.supports, 0
        )
    except TimeoutError:
        return None


def _digest(piece: Piece, space: Space, *numbers: int) -> str:
    return sha256(piece.name + repr(numbers).encode() + space).hexdigest()


class RecordingCoverer(Coverer):
    """Keeps in ``records`` the short results that took a batch's work or more."""

    def __init__(
        self, prime: int, tick: Callable[[], object], executor: Executor | None, deadline: float
    ) -> None:
        super().__init__(prime, tick)
        self._executor, self._deadline = executor, deadline
        self.records: dict[str, Cover] = {}

    def _record(self, key: str, cover: Cover) -> Cover:
        if len(cover.supports) * _WORK_PER_SUPPORT <= cover.work:
            self.records[key] = cover
        return cover

    def split(self, piece: Piece, space: Space, size: int) -> Cover:
        key = _digest(piece, space, size)
        if key in self.records:
            return self.records[key]
        cover = super().split(piece, space, size)
        if cover.work >= BATCH_WORK:
            self._record(key, cover)
        return cover

    def complete(self, level: Level, supports: Sequence[Support], each: int) -> Cover:
        piece = level.piece
        work = BATCH_WORK + piece.columns.count * piece.columns.length  # a worker must split anew
        if each * len(supports) < work:
            return super().complete(level, supports, each)
        step = max(1, work // each)
        question = level.size, level.side, piece.halves[1].start
        batches = [supports[i : i + step] for i in range(0, len(supports), step)]
        keyed = {_digest(piece, level.pairs, *question, *batch): batch for batch in batches}
        covers = {key: self.records[key] for key in keyed if key in self.records}
        missing = {key: batch for key, batch in keyed.items() if key not in covers}
        if self._executor is not None and each < _LONGEST_TASK * BATCH_WORK:
            covers |= self._distribute(self._executor, level, missing)
        else:
            for key, batch in missing.items():
                covers[key] = self._record(key, super().complete(level, batch, each))
        found = [support for key in keyed for support in covers[key].supports]
        return Cover(found, sum(cover.work for cover in covers.values()))

    def _distribute(
        self, executor: Executor, level: Level, batches: dict[str, Sequence[Support]]
    ) -> dict[str, Cover]:
        """Complete the batches on the executor, and record each as it arrives."""
        piece, side, pairs, size = level
        common = self.prime, piece.words, piece.columns.lists(), side, pairs, size
        waiting, window = list(batches), 2 * tasks.width(executor)
        running: dict[Future[Cover | None], str] = {}
        covers = {}
        with tasks.cancelling(running):
            while waiting or running:
                while waiting and len(running) < window:
                    key = waiting.pop()
                    batch, seconds = Batch(*common, batches[key]), self._deadline - monotonic()
                    running[executor.submit(complete_batch, batch, seconds)] = key
                future = tasks.first_done(executor, running, self._deadline, self.tick)
                cover = future.result()
                if cover is None:
                    raise TimeoutError
                key = running.pop(future)
                covers[key] = self._record(key, cover)
        return covers


def _hadamard_squared(vectors: IntegerColumns, size: int) -> int:
    squares = sorted(sum(x * x for x in vector) for vector in vectors)
    return prod(squares[-size:])


def _orthonormalising(vectors: IntegerColumns) -> IntegerColumns:
    """Return the rows of M, up to the diagonal: the inverse of a Cholesky factor, rounded."""
    rows = [list(map(float, row)) for row in zip(*vectors, strict=True)]
    inverse: list[list[float]] = []
    for i, row in enumerate(rows):
        products = [sum(map(mul, row, earlier)) for earlier in rows[: i + 1]]
        factor = [sum(map(mul, line, products)) for line in inverse]
        height = sqrt(products[i] - sum(map(mul, factor, factor)))
        line = [-sum(factor[k] * inverse[k][j] for k in range(j, i)) for j in range(i)]
        inverse.append([x / height for x in (*line, 1)])
    return [[round(x * 2**60) for x in line] for line in inverse]


class Minors:
    """A bound on the minors of non-zero integer columns, which could vanish modulo a prime.

    Hadamard's inequality bounds a minor by the product of the columns' lengths. That is wasteful
    for long columns that are nearly parallel, as brackets are. So also extend them to a basis B,
    and apply the inequality to M B, where det(M B) = det M det B. A triangular M that makes the
    rows nearly orthonormal saves up to two thirds of the digits. Floats only choose M: the bound
    is computed in integers, and holds for every M.
    """

    def __init__(self, vectors: IntegerColumns) -> None:
        self._vectors, self._rows = vectors, len(vectors[0])

    def squared_bound(self, size: int) -> float:
        """Return N such that up to ``size`` independent columns stay so modulo each prime that
        does not divide a certain integer, which is not zero and whose square is at most N."""
        plain = _hadamard_squared(self._vectors, size)
        if plain.bit_length() < max(122, 3 * self._rows):  # nothing to gain
            return plain
        return min(plain, self._of_bases)

    @cached_property
    def _of_bases(self) -> float:
        """A bound on the square of det B for every basis B of columns, or ``inf``."""
        basis, _ = Vectors(self._vectors, self._rows, _PRIME).coordinates()
        if len(basis) < self._rows:
            return inf
        try:
            change = _orthonormalising(self._vectors)
            images = [[sum(map(mul, line, vector)) for line in change] for vector in self._vectors]
            determinant = prod(line[-1] for line in change)
            return _hadamard_squared(images, self._rows) // determinant**2
        except (ArithmeticError, ValueError):  # the floats did not suffice
            return inf


def _primitive(vector: list[int]) -> list[int]:
    divisor = gcd(*vector)
    return [x // divisor for x in vector]


class _PrimitiveColumns:
    """A problem's columns in the order of their words, and its target, with no common factors."""

    def __init__(self, problem: Problem, deadline: float) -> None:
        self.exact = columns, target = problem.listed(deadline)
        self.order = sorted(range(len(columns.words)), key=columns.words.__getitem__)
        self.words = [columns.words[j] for j in self.order]
        self.vectors = [_primitive(columns.vectors[j]) for j in self.order]
        self.target = _primitive(target)
        self.minors = Minors(self.vectors)
        self.roots: dict[int, tuple[Piece, Space | None]] = {}  # by prime


class Prover:
    """Raises the bounds of problems until ``deadline``, and then raises ``TimeoutError``.

    Without an executor it works in this thread. It calls ``report`` often.
    """

    def __init__(
        self, executor: Executor | None, deadline: float, report: Callable[[], object]
    ) -> None:
        self._executor, self._deadline, self._report = executor, deadline, report
        self._reported = monotonic()
        self._room = cgroups.mapped_bytes() + memory.available() // 2  # which a cover may fill
        self._systems: dict[Problem, _PrimitiveColumns] = {}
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
                self._coverers.clear()
                # What was freed may stay mapped, and the other blocks can fill it again.
                self._room = max(self._room, cgroups.mapped_bytes() + memory.available() // 8)
            self._report()

    def raise_bound(self, problem: Problem) -> int:
        """Find a spelling with ``problem.bound`` terms, or prove that there is none.

        Return the work that it took.
        """
        if problem not in self._systems:
            self._systems[problem] = _PrimitiveColumns(problem, self._deadline)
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

    def _cover(self, problem: Problem, system: _PrimitiveColumns, prime: int, size: int) -> Cover:
        """Return one shortest spelling modulo a prime, if it has at most ``size`` terms."""
        if prime not in self._coverers:
            self._coverers[prime] = RecordingCoverer(
                prime, self._tick, self._executor, self._deadline
            )
        coverer = self._coverers[prime]
        if prime not in system.roots:
            piece, _ = coverer.piece(system.words, system.vectors)
            system.roots[prime] = piece, coverer.point(system.vectors, system.target)
        piece, point = system.roots[prime]
        if point is None:
            return Cover((), 0)
        coverer.records = problem.covers
        return coverer.cover(piece, point, size)

    def _tick(self) -> None:
        now = monotonic()
        if now > self._deadline:
            raise TimeoutError
        if now > self._reported + _REPORT_EVERY:
            self._reported = now
            self._report()
            if cgroups.mapped_bytes() > self._room:
                raise TooManySupports
