"""The bound on a run of so many steps, and the steps that an error takes."""

import warnings
from collections.abc import Callable
from functools import partial
from itertools import chain
from math import inf, ulp
from typing import TypeVar

from ..._errors import InputError
from .growth import growth_of, value
from .parts import Parts
from .polynomials import Bound, Polynomials
from .prepared import Prepared

MAX_STEPS = 10**30
_MARGIN = 1.01  # a bound this close to its exact terms is not deepened
_PAYS = 0.9  # a depth must leave less than this share of the remainder, for the next to be tried
_Result = TypeVar("_Result")


def _first(suffices: Callable[[int], bool]) -> int | None:
    """Return a number that suffices while the one before does not, by doubling and bisection."""
    enough = 1
    while not suffices(enough):
        enough *= 2
        if enough > MAX_STEPS:
            return None
    too_few = enough // 2
    while enough - too_few > 1:
        n = (too_few + enough) // 2
        too_few, enough = (too_few, n) if suffices(n) else (n, enough)
    return enough


class RunBound:
    """The least of the ``Polynomials``, for a run whose whole ``time`` may be complex.

    A generator stands for ``phase`` times the step times its part. With no ``depth``, the depth
    reached depends on the number of steps, but the bound on a unitary run never rises with that.
    """

    def __init__(
        self, method: Prepared, parts: Parts, phase: complex, time: complex, depth: int | None
    ) -> None:
        self._length = max(abs(time) * parts.scale, MAX_STEPS * ulp(0.0)) if time else 0.0
        self._growth, self._is_default = growth_of(method, parts, phase, time), depth is None
        self._has_high_order = method.order > 2
        may_process = self._growth.is_unitary and parts.symmetry != "unknown"
        self.polynomials = Polynomials(method, parts, depth, self._length if may_process else None)

    def _error(self, bound: Bound, steps: int) -> tuple[float, float]:
        """Return the value of a bound, and a floor under it and under those at greater depths."""
        h = self._length / steps
        exact, remainder, once = (value(polynomial, h) for polynomial in bound)
        floor = self._growth.error(h, steps, _MARGIN * exact if self._is_default else exact, 0)
        return max(self._growth.error(h, steps, exact, remainder), floor) + once, floor + once

    def _least(self, steps: int, target: float | None = None) -> float:
        """Return the bound on a run, or just a number on the same side of a ``target``."""
        best, leading = inf, 0.0
        for is_processed in [True, False] if steps > 1 else [False]:
            previous = inf
            for depth, bound in enumerate(self.polynomials.by_depth(is_processed), is_processed):
                error, floor = self._error(bound, steps)
                best, remainder = min(best, error), value(bound.remainder, self._length / steps)
                if best <= (target or 0):
                    return best
                if depth == 1 and not is_processed and self._has_high_order:
                    leading = floor / _MARGIN
                has_stalled = self._is_default and remainder >= _PAYS * previous
                if has_stalled or floor >= min(best, target or inf):
                    break
                previous = remainder
        # Past Strang's order the published bound is dear, and it is above the leading term.
        if leading > min(best, target or inf):
            return best
        return min([best, *(self._error(x, steps)[0] for x in self.polynomials.published())])

    def _result(self, compute: Callable[[], _Result]) -> _Result:
        """Return what is computed. On Ctrl-C it is computed from the bounds found so far."""
        polynomials = self.polynomials
        try:
            result = compute()
        except KeyboardInterrupt:
            polynomials.is_interrupted = True
            if not (polynomials.has_commutators() or polynomials.published()):
                raise
            return compute()
        if not polynomials.has_commutators():
            warnings.warn(
                "the commutators of these parts would take too long, so this bound rests on "
                "their sizes alone: give depth=0 to wait for the published one",
                stacklevel=4,
            )
        return result

    def error(self, steps: int) -> float:
        """Return the bound on a run of so many steps."""
        return self._result(partial(self._least, steps))

    def steps(self, error: float) -> int:
        """Return the least number of steps whose bound is at most ``error``."""
        steps = self._result(partial(_first, lambda n: self._least(n, error) <= error))
        if steps is not None:
            return steps
        if (floor := value(self.polynomials.linear, self._length)) > error:
            raise InputError(
                f"no number of steps guarantees an error below {floor:.3g}, as the coefficients "
                "of a generator do not add up to 1"
            )
        raise InputError(f"our bound needs more than {MAX_STEPS:.0e} steps for this error")

    def leading_steps(self, error: float) -> int | None:
        """Return the steps that the leading term alone takes, if it fits the work allowed."""
        by_depth = self.polynomials.by_depth
        bound = next(chain(by_depth(True), by_depth(False, least=1)), None)
        return None if bound is None else _first(lambda n: self._error(bound, n)[1] <= error)
