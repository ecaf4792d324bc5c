"""A limit on the work of a bound. It is counted and not timed, so that results repeat."""

from collections.abc import Callable
from math import inf

from .defect import Operator
from .parts import Parts

ALLOWED = 4e9  # for the depths of one bound, in the units of ``Parts.work``: about nanoseconds
_DENSE = 8  # times as much for dense matrices, whose work does not multiply with each depth
_SAMPLE = 0.01  # the share of its limit from which a pass is taken to show its pace


def allowed(parts: Parts) -> float:
    """Return the work for the depths of one bound on these parts."""
    return ALLOWED * (_DENSE if parts.is_dense else 1)


class OutOfWorkError(Exception):
    """Ends a computation that would pass its limit."""


class Metered:
    """The ``Arithmetic`` of some parts, for one computation that stops if it foresees a limit.

    ``estimate`` bounds the norm of a commutator without forming it, or is ``None``.
    """

    def __init__(
        self,
        parts: Parts,
        limit: float = inf,
        estimate: Callable[[Operator, Operator], float] | None = None,
        show: Callable[[float], None] | None = None,
    ) -> None:
        self.letters, self.bracket_norm = parts.letters, estimate
        self.combination, self.weights = parts.combination, parts.weights
        self.times, self.add = parts.times, parts.add
        self._parts, self._limit, self._show = parts, limit, show
        self._start, self._before_pass = parts.work, 0.0

    @property
    def spent(self) -> float:
        """Return the work so far."""
        return self._parts.work - self._start

    def _require(self, work: float) -> None:
        if self._show:
            self._show(self.spent)
        if self.spent + work > self._limit:
            raise OutOfWorkError

    def reached(self, share: float) -> None:
        """Later factors meet larger operators, so the rest of a pass takes at least its share."""
        if not share:
            self._before_pass = self.spent
        in_pass = self.spent - self._before_pass
        self._require(in_pass * (1 - share) / share if in_pass > _SAMPLE * self._limit else 0)

    def bracket(self, a: Operator, b: Operator) -> Operator | None:
        self._require(self._parts.bracket_work(a, b))
        return self._parts.bracket(a, b)

    def double_commutator_norm(self, a: Operator, b: Operator, inner: Operator) -> float:
        """Return a bound on |[a, [a, b]]|, where ``inner`` is [a, b] up to its sign."""
        self._require(self._parts.bracket_work(a, inner))
        return self._parts.double_commutator_norm(a, b, inner)
