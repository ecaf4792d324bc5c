"""The bound on given operators as a function of the step, and the steps that an error takes."""

from collections.abc import Callable
from math import inf, isfinite
from typing import Any, NamedTuple

from ..._errors import InputError
from ..._evaluation.numerical import as_number
from ..._runtime import limits
from . import defect
from .parts import Parts
from .unitary import MAX_DEPTH, Unitary

_MARGIN = 1.01  # a bound this close to its exact terms is not deepened
_PAYS = 0.9  # a depth must leave less than this share of the remainder, for the next to be tried
_MAX_STEPS = 10**30


class Polynomials(NamedTuple):
    """The two parts of a bound, each as its coefficients by the power of the step."""

    exact: defect.Weights
    remainder: defect.Weights


def real_number(value: Any, what: str) -> float:
    """Return a finite real number of any type as a float."""
    try:
        number = None if isinstance(value, str | bool) else complex(value)
    except (TypeError, ValueError, OverflowError):
        number = None
    if number is None or not (isfinite(number.real) and isfinite(number.imag)):
        raise InputError(f"{what} must be a finite real number, not {limits.shown(value)}")
    if number.imag:
        raise InputError(
            f"{what} must be real, not {limits.shown(value)}, or the factors are not unitary; "
            "Hermitian parts get their factor -i by themselves"
        )
    return number.real


def _value(polynomial: defect.Weights, h: float) -> float:
    try:
        return sum((c * h**power for power, c in polynomial.items() if c), 0.0)
    except OverflowError:
        return inf


class StepBound:
    """The least of several bounds on the error of one step. Each is computed once, when needed.

    They are the published ones, and the centred expansion at each depth up to ``depth``. With no
    ``depth``, the depth reached depends on the step, but the bound over the step never falls as
    the step grows.
    """

    def __init__(self, method: Unitary, parts: Parts, depth: int | None) -> None:
        self._method, self._parts, self._depth = method, parts, depth
        self._linear: defect.Weights = {}
        if inconsistency := method.inconsistency():
            x = parts.combination({word: as_number(c) for word, c in inconsistency.items()})
            self._linear = {1: parts.norm(x)}
        self._published = self._published_bounds()
        self._centred: list[tuple[Polynomials, bool]] = []  # each with whether a next is allowed

    def _exact_terms(self, taylor: defect.Series) -> defect.Weights:
        lowest = max(self._method.vanishing, 1)
        return self._linear | {
            power + 1: self._parts.norm(x) / (power + 1)
            for power, x in taylor.items()
            if power >= lowest
        }

    def _published_bounds(self) -> list[defect.Weights]:
        method, parts = self._method, self._parts
        found = []
        if method.order <= 2 and (sharp := defect.strang_bound(method.floats, parts)) is not None:
            found.append(self._linear | sharp)
        adjoint = defect.adjoint(method.floats)
        for exponents in [adjoint] if adjoint == method.floats else [method.floats, adjoint]:
            cut, remainder = defect.best_cut(exponents, method.order, parts)
            taylor: defect.Series = {}
            if method.vanishing < method.order:
                taylor = defect.one_sided(exponents, cut, method.order, parts).taylor
            found.append(self._exact_terms(taylor) | remainder)
        return found

    def _at_depth(self, depth: int) -> tuple[Polynomials, bool]:
        if depth == len(self._centred):
            method, parts = self._method, self._parts
            parts.is_deepening = True
            taylor, remainder = defect.centred(method.floats, method.order + depth, parts)
            parts.is_deepening = False
            polynomials = Polynomials(self._exact_terms(taylor), remainder)
            self._centred.append((polynomials, parts.can_deepen()))
        return self._centred[depth]

    def published(self, step: float) -> float:
        """Return the least of the published bounds."""
        return min(_value(bound, abs(step) * self._parts.scale) for bound in self._published)

    def __call__(self, step: float) -> float:
        h, best, previous = abs(step) * self._parts.scale, self.published(step), inf
        for depth in range((MAX_DEPTH if self._depth is None else self._depth) + 1):
            polynomials, can_deepen = self._at_depth(depth)
            exact, remainder = (_value(polynomial, h) for polynomial in polynomials)
            if self._depth is not None:
                best = min(best, exact + remainder)
                continue
            # Every depth counts for at least this floor, which only rises. So none is missed.
            floor = _MARGIN * exact
            best = min(best, max(exact + remainder, floor))
            if best <= floor or not (can_deepen and remainder < _PAYS * previous):
                break
            previous = remainder
        return best

    def steps(self, time: float, error: float) -> int:
        """Return the least n for which n times the bound at ``time / n`` is at most ``error``."""

        def suffices(bound: Callable[[float], float], n: int) -> bool:
            return n * bound(time / n) <= error

        floor = _value(self._linear, abs(time) * self._parts.scale)
        if floor > error:
            raise InputError(
                f"no number of steps guarantees an error below {floor:.3g}, as the coefficients "
                "of a generator do not add up to 1"
            )
        enough = 1
        while not suffices(self.published, enough):
            enough *= 2
            if enough > _MAX_STEPS:
                raise InputError(f"this error needs more than {_MAX_STEPS:.0e} steps")
        too_few = 0
        while enough - too_few > 1:
            n = (too_few + enough) // 2
            too_few, enough = (too_few, n) if suffices(self, n) else (n, enough)
        return enough
