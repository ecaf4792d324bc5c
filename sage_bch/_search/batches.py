"""A long proof in batches, which run on an executor and are recorded for the checkpoint.

A record answers a question that is complete in itself, and is filed under a digest of it. A proof
that starts again asks the same questions, so it skips what is recorded. If it asked others, it
would only find no record.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from hashlib import sha256
from time import monotonic
from typing import NamedTuple

from .._kernel.brackets import Word
from .._runtime import interrupt, tasks
from .cover import Cover, Coverer, IntegerColumns, Level, Piece, Space, Support

BATCH_WORK = 200_000  # about a second
_LONGEST_TASK = 30  # times that work. A longer completion is itself cut into batches
_WORK_PER_SUPPORT = 300  # a result with more supports is cheaper to find again than to keep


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
        interrupt.check()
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
                future = tasks.first_done(running, self._deadline, self.tick)
                cover = future.result()
                if cover is None:
                    raise TimeoutError
                key = running.pop(future)
                covers[key] = self._record(key, cover)
        return covers
