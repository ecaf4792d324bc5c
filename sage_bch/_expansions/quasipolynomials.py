"""Quasipolynomials: sums of terms c t^k e^(f t + p), with a frequency f and a phase p.

They are closed under products and integrals, and they hold the sines and cosines. An integral
divides by the frequency unless that is identically 0, which is how a resonance gives a power of t.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any, TypeAlias

from .. import _sage
from .._kernel.brackets import collect
from .._sage import QQ, Scalar
from .atoms import Atoms
from .time_functions import Term

Key: TypeAlias = tuple[int, Scalar, Scalar]  # k, f and p, the last two times a common denominator


class HiddenResonanceError(ArithmeticError):
    """A frequency may be 0 by a relation among atoms. The argument is that relation."""


class Quasipolynomials:
    """The ring of the quasipolynomials that some terms and times give rise to."""

    def __init__(self, atoms: Atoms, terms: Sequence[Term], times: Sequence[Scalar]) -> None:
        self.atoms = atoms
        groups = [term.frequency for term in terms], [term.phase for term in terms], times
        self._denominator = atoms.field.ring().one()
        for group in groups:
            denominators = (atoms.rational(c).denominator() for c in group)
            self._denominator *= reduce(lambda a, b: a.lcm(b), denominators, self._denominator**0)
        self.zero = self._denominator * 0
        self._half_turn = self.scaled(atoms.unit * atoms.pi)
        self._inverses: dict[Scalar, Scalar] = {}

    def __call__(self, terms: Iterable[Term]) -> "Quasipolynomial":
        rational, scaled = self.atoms.rational, self.scaled
        return self.sum(
            ((k, scaled(rational(f)), scaled(rational(p))), rational(c)) for c, k, f, p in terms
        )

    def scaled(self, c: Scalar) -> Scalar:
        """Return a frequency or a phase as it stands in a key."""
        return self._denominator.parent()(c * self._denominator)

    def _half_turns(self, phase: Scalar) -> Scalar:
        """Return the coefficient of i pi in a phase. It is linear, so equal phases stay equal."""
        return phase.monomial_coefficient(self._half_turn.lm()) / self._half_turn.lc()

    def sum(self, terms: Iterable[tuple[Key, Scalar]]) -> "Quasipolynomial":
        """Return a sum of terms, with each factor e^(i pi) taken out of the phase."""
        reduced = []
        for (k, frequency, phase), c in terms:
            turns = -(QQ(1) / 2 - self._half_turns(phase)).floor() if phase else 0
            if turns:
                phase -= turns * self._half_turn
            reduced.append(((k, frequency, phase), -c if turns % 2 else c))
        return Quasipolynomial(self, collect(reduced))

    def inverse(self, frequency: Scalar) -> Scalar:
        """Return 1/f for the frequency of a key."""
        if frequency not in self._inverses:
            if (zero := self.atoms.hidden_zero(frequency)) is not None:
                raise HiddenResonanceError(zero)
            self._inverses[frequency] = self._denominator / frequency
        return self._inverses[frequency]

    def expression(self, constant: "Quasipolynomial") -> Scalar:
        """Return a constant in the symbolic ring, with cosines and sines for imaginary phases."""
        atoms, symbolics = self.atoms, _sage.symbolics()
        pieces = []
        for (_, _, phase), c in constant.terms.items():
            if self._half_turns(phase) == QQ(1) / 2:
                phase, c = phase - self._half_turn / 2, c * atoms.unit
            growth, angle = atoms.real_and_imaginary(phase / self._denominator)
            sign = -1 if angle.numerator().lc() * angle.denominator().lc() < 0 else 1
            pieces.append(((growth, sign * angle, symbolics.cos), c))
            pieces.append(((growth, sign * angle, symbolics.sin), sign * atoms.unit * c))
        total = symbolics.SR(0)
        for (growth, angle, function), c in collect(pieces).items():
            wave = function(atoms.expression(angle)) * atoms.expression(growth).exp()
            for part, unit in zip(atoms.real_and_imaginary(c), (1, symbolics.I), strict=True):
                if part and not wave.is_trivial_zero():
                    total += atoms.expression(part, unit * wave)
        return total


class Quasipolynomial:
    """A function of time. Its values are quasipolynomials that do not depend on the time."""

    def __init__(self, ring: Quasipolynomials, terms: dict[Key, Scalar]) -> None:
        self.ring, self.terms = ring, terms

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: Any) -> "Quasipolynomial":
        if not other:
            return self
        return Quasipolynomial(self.ring, collect([*self.terms.items(), *other.terms.items()]))

    __radd__ = __add__  # for sums that start from 0

    def __neg__(self) -> "Quasipolynomial":
        return Quasipolynomial(self.ring, {key: -c for key, c in self.terms.items()})

    def __sub__(self, other: "Quasipolynomial") -> "Quasipolynomial":
        return self + -other

    def __rsub__(self, other: Any) -> "Quasipolynomial":
        return -self + other

    def __mul__(self, other: Any) -> "Quasipolynomial":
        if not isinstance(other, Quasipolynomial):
            multiples = ((key, c * other) for key, c in self.terms.items())
            return Quasipolynomial(self.ring, collect(multiples))
        return self.ring.sum(
            ((j + k, f + g, p + q), c * d)
            for (j, f, p), c in self.terms.items()
            for (k, g, q), d in other.terms.items()
        )

    def __call__(self, time: Scalar) -> "Quasipolynomial":
        zero = self.ring.zero
        shifts = {f: zero.parent()(f * time) for f in {f for _, f, _ in self.terms}}
        return self.ring.sum(
            ((0, zero, p + shifts[f]), c * time**k if k else c)
            for (k, f, p), c in self.terms.items()
        )

    def integral(self) -> "Quasipolynomial":
        """Return a primitive, by parts."""
        terms = []
        for (k, frequency, phase), c in self.terms.items():
            if not frequency:
                terms.append(((k + 1, frequency, phase), c / (k + 1)))
                continue
            for j in range(k, -1, -1):
                c *= self.ring.inverse(frequency)
                terms.append(((j, frequency, phase), c))
                c *= -j
        return Quasipolynomial(self.ring, collect(terms))
