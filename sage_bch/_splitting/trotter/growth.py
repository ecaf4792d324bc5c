"""What the step means on the user's parts, and what it costs if the factors are not unitary.

The logarithmic norm m(W), the top eigenvalue of (W + W*) / 2, gives |exp(W)| <= exp(m(W)). Each
term of the defect is a commutator that stands somewhere among the factors of S, with no inverse.
So the bound for unitary factors still holds, times the growth of the factors and of exp(h G).
"""

from collections.abc import Sequence
from math import exp, inf, log, log1p, ulp
from typing import NamedTuple

from ..._errors import InputError, warn_assumed
from ..._kernel.brackets import Terms, Word, collect, parted
from ..step import Step
from . import defect
from .parts import Metered, Parts
from .prepared import Prepared


def value(polynomial: defect.Weights, h: float) -> float:
    """Return the sum of some terms of a bound. What floats cannot hold is rounded up, not to 0."""
    total = 0.0
    for power, c in polynomial.items():
        if c and h:
            is_in_range = max(abs(log(c)), abs(power * log(h))) < 300
            total += c * h**power if is_in_range else _exp(log(c) + power * log(h))
    return total


def _exp(x: float) -> float:
    """Return exp(x), or more. Here nan comes from an overflow."""
    return max(exp(x), ulp(0.0)) if x < 709 else inf


def phase_of(step: Step | None, parts: Parts) -> complex:
    """Return the number z for which a generator stands for z h times its part.

    A step that is written with a sign or with i has its own. Otherwise Hermitian parts get -i.
    """
    if step and step.phase != 1:
        return step.phase
    if parts.symmetry == "nearly hermitian":
        raise InputError(
            "the parts are nearly Hermitian, but not within the rounding of doubles: give "
            "(A + A^*)/2 for each, or write the step in the method, as -i t or as -tau"
        )
    if parts.symmetry != "hermitian":
        return 1
    if step:
        warn_assumed(
            f"the parts are Hermitian, so the step {step} was taken for real time, as in "
            "exp(-i h A): write -i h for that, or write -tau and give step=-h for exp(h A)"
        )
    return -1j


class _Product(NamedTuple):
    """Some factors, whose norm is at most exp(``rate`` h) times a factor that rises with h.

    ``rate`` is the logarithmic norm of their sum, and with ``surplus`` that of each in turn.
    ``distance`` bounds, for unitary factors, how far they are from the exponential of their sum.
    """

    rate: float
    surplus: defect.Weights
    distance: defect.Weights | None

    def excess(self, h: float) -> float:
        """Return the logarithm of that factor."""
        surplus = value(self.surplus, h)
        if self.distance is None:
            return surplus
        return min(surplus, log1p(_exp(surplus) * value(self.distance, h)))


class Growth:
    """Any factors, in which a generator stands for ``phase`` times h times its part."""

    def __init__(self, method: Prepared, parts: Parts, phase: complex) -> None:
        self._parts, self._phase = parts, phase
        self._rates: dict[frozenset[tuple[Word, complex]], float] = {}
        self._rate = self._logarithmic_norm({(a,): 1 for a in range(parts.letters)})
        self._halves = [self._product(half) for half in defect.halves(method.floats)]

    def _logarithmic_norm(self, terms: Terms) -> float:
        """Return that of terms of one degree. Positive multiples of them come again and again."""
        if not terms:
            return 0.0
        size: float = max(map(abs, terms.values()))
        scaled = {word: c / size * self._phase ** len(word) for word, c in terms.items()}
        if (key := frozenset(scaled.items())) not in self._rates:
            self._rates[key] = self._parts.growth(self._parts.combination(scaled))
        return size * self._rates[key]

    def _product(self, exponents: Sequence[Terms]) -> _Product:
        pieces = (piece for exponent in exponents for piece in parted(exponent, len).items())
        each = collect((degree, self._logarithmic_norm(terms)) for degree, terms in pieces)
        linear = collect(term for e in exponents for term in e.items() if len(term[0]) == 1)
        rate = min(self._logarithmic_norm(linear), each.get(1, 0.0))
        surplus = {n: max(x - rate if n == 1 else x, 0.0) for n, x in each.items()}
        if self._parts.has_own_norm:  # in which a distance says nothing of the spectral norm
            return _Product(rate, surplus, None)
        arithmetic = Metered(self._parts, estimate=self._parts.bracket_norm)
        remainders = defect.sweep({}, exponents[::-1], 1, arithmetic)
        return _Product(rate, surplus, defect.total(remainders))

    def error(self, h: float, steps: int, exact: float, remainder: float) -> float:
        """Return a bound on a run, from the two parts of the bound on one unitary step."""
        # All is measured against exp(rate h), which bounds the exact step.
        gap = h * max(sum(half.rate for half in self._halves) - self._rate, 0.0)
        of_halves = gap + sum(half.excess(h) for half in self._halves)
        of_factors = gap + sum(value(half.surplus, h) for half in self._halves)
        terms = (exact, of_halves), (remainder, of_factors)
        one_step = sum(x * _exp(excess) for x, excess in terms if x)
        if not one_step:
            return 0.0
        excess = of_halves if self._parts.has_own_norm else min(of_halves, log1p(one_step))
        return _exp(log(steps * one_step) + steps * h * self._rate + (steps - 1) * excess)


def growth_of(method: Prepared, parts: Parts, phase: complex, length: complex) -> Growth | None:
    """Return the growth of the factors for any complex step, or none if they are unitary."""
    direction = phase * length / abs(length) if length else 0j
    is_hermitian = parts.symmetry == "hermitian"
    if parts.symmetry == "unknown":  # the user vouches for a step that is written h or i h
        is_unitary = phase in (1, 1j, -1j) and not length.imag
    else:
        is_unitary = parts.symmetry in ("hermitian", "anti-hermitian")
        is_unitary &= not (direction.real if is_hermitian else direction.imag)
    if not length or (is_unitary and method.is_real()):
        return None
    if parts.symmetry == "unknown":
        raise InputError("these factors grow, and growth is known only for the listed types")
    return Growth(method, parts, direction)
