"""Quasipolynomials: sums of terms c t^k e^(f t + p), with a frequency f and a phase p.

They are closed under products and integrals, and they hold the sines and cosines. An integral
divides by the frequency unless that is identically 0, which is how a resonance gives a power of t.

Their scalars are rational functions of atoms (see ``_scalars/expressions.py``), whose arithmetic is
quick. The imaginary unit is one, and its square is left as it is until the end. Atoms may have
relations that this field does not know, such as log 6 = log 2 + log 3. So a frequency is divided by
only if a numerical value proves that it is not 0. Otherwise its relation removes an atom.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import reduce
from math import prod
from typing import Any, NamedTuple, TypeAlias

from .. import _sage
from .._errors import InputError
from .._kernel.brackets import collect
from .._runtime import limits
from .._sage import QQ, QQbar, Scalar
from .._scalars import floats
from .._scalars.expressions import atoms_in, in_atoms, is_integer, operation

Shape: TypeAlias = tuple[int, Scalar, Scalar]  # the key k, f, p, with f and p ``scaled``
_TRIED = 1, 3, 29  # the scales of the points at which a frequency is tried: symbols are positive


class Term(NamedTuple):
    """The function amplitude t^power e^(frequency t + phase)."""

    amplitude: Scalar
    power: int
    frequency: Scalar
    phase: Scalar


def _not_integrable(function: Scalar, time: Scalar) -> InputError:
    return InputError(
        f"cannot integrate {limits.shown(function)} exactly: a drive may hold polynomials in "
        f"{time}, times sines, cosines and exponentials of a*{time} + b. "
        "magnus_taylor takes other smooth functions"
    )


def terms_of(function: Scalar, time: Scalar) -> list[Term]:
    """Return a function as a sum of terms, or refuse the part of it that is no such sum."""
    name, operands, zero = operation(function), function.operands(), function.parent().zero()
    if not function.has(time) and name not in ("mul", "exp"):
        return [Term(function, 0, zero, zero)]
    if function.is_symbol():
        return [Term(zero + 1, 1, zero, zero)]
    if name == "add":
        return _collected(term for x in operands for term in terms_of(x, time))
    if name == "mul":
        return reduce(_product, (terms_of(x, time) for x in operands))
    if name == "pow" and is_integer(operands[1]):
        base, power = terms_of(operands[0], time), int(operands[1])
        if power > 0:
            limits.whole_number(power, "a power in a drive", most=limits.POWER)
            return reduce(_product, [base] * power)
        if len(base) == 1 and not base[0].power:
            amplitude, _, frequency, phase = base[0]
            return [Term(amplitude**power, 0, power * frequency, power * phase)]
    elif name == "pow" and not operands[0].has(time):
        return [_exponential(operands[1] * operands[0].log(), time, function)]
    elif name == "exp":
        return [_exponential(operands[0], time, function)]
    elif name in ("cos", "sin", "cosh", "sinh"):
        unit = function.parent()(1 if name.endswith("h") else _sage.symbolics().I)
        rising, falling = (_exponential(s * unit * operands[0], time, function) for s in (1, -1))
        half = rising.amplitude / 2
        first, second = (half, half) if name.startswith("cos") else (half / unit, -half / unit)
        return [rising._replace(amplitude=first), falling._replace(amplitude=second)]
    raise _not_integrable(function, time)


def _exponential(exponent: Scalar, time: Scalar, within: Scalar) -> Term:
    exponent = exponent.expand()
    if not (exponent.is_polynomial(time) and exponent.degree(time) <= 1):
        raise _not_integrable(within, time)
    one = exponent.parent().one()
    return Term(one, 0, exponent.coefficient(time, 1), exponent.coefficient(time, 0))


def _collected(terms: Iterable[Term]) -> list[Term]:
    found: dict[tuple[object, ...], Term] = {}
    for term in terms:
        key = term[1:]
        earlier = found[key].amplitude if key in found else 0
        found[key] = term._replace(amplitude=(earlier + term.amplitude).expand())
    return [term for term in found.values() if not term.amplitude.is_trivial_zero()]


def _product(left: list[Term], right: list[Term]) -> list[Term]:
    limits.whole_number(len(left) * len(right), "the number of terms in a drive", most=limits.TERMS)
    return _collected(
        Term(a * b, j + k, f + g, p + q) for a, j, f, p in left for b, k, g, q in right
    )


def _is_proved_zero(expression: Scalar) -> bool:
    """Return whether Sage simplifies an expression to 0. Its ``is_zero`` often cannot tell."""
    with suppress(ArithmeticError, NotImplementedError, TypeError, ValueError):
        return bool(QQbar(expression).is_zero())
    ways = ["expand", "simplify_full"]
    if not expression.variables():  # for which a number has shown the branch to be the right one
        ways.append("canonicalize_radical")
    with suppress(ImportError, RuntimeError, TypeError):  # if Maxima is absent, or gives up
        return any(getattr(expression, way)().is_trivial_zero() for way in ways)
    return False


class Atoms:
    """The field of rational functions in the atoms of some expressions."""

    def __init__(self, expressions: Iterable[Scalar]) -> None:
        symbolics = _sage.symbolics()
        found = sorted(atoms_in(expressions), key=str)  # so that results print alike each time
        self._atoms = list(dict.fromkeys([symbolics.SR(symbolics.I), symbolics.pi, *found]))
        names = [f"atom_{k}" for k in range(len(self._atoms))]
        self.field = _sage.PolynomialRing(QQ, names).fraction_field()
        self._values = dict(zip(self._atoms, self.field.gens(), strict=True))
        self.unit, self.pi = self.field.gens()[:2]

    def rational(self, expression: Scalar) -> Scalar:
        """Return one of the expressions in the field."""
        return self.field(in_atoms(expression, self._values.__getitem__))

    def real_and_imaginary(self, c: Scalar) -> tuple[Scalar, ...]:
        """Return x and y that are free of the imaginary unit, with c = x + iy."""
        c, i = self.field(c), self.unit.numerator()
        numerator, denominator = (p.reduce([i**2 + 1]) for p in (c.numerator(), c.denominator()))
        conjugate = denominator.subs({i: -i})
        numerator, norm = ((p * conjugate).reduce([i**2 + 1]) for p in (numerator, denominator))
        return tuple(self.field(numerator.coefficient({i: k})) / norm for k in (0, 1))

    def hidden_zero(self, polynomial: Scalar) -> Scalar | None:
        """Return a factor of a polynomial that may be 0, or ``None`` if none can be."""
        i = self.unit.numerator()
        if not (reduced := polynomial.reduce([i**2 + 1])):
            return polynomial
        if all(atom.is_symbol() for atom in self._atoms[2:]):
            return None
        for factor, _ in reduced.factor():
            if not floats.is_certainly_nonzero(self._polynomial(factor), _TRIED):
                return factor
        return None

    def identify(self, zero: Scalar) -> None:
        """Solve a hidden zero for one atom, and let :meth:`rational` give that for the atom."""
        pairs = list(zip(self._atoms, self.field.ring().gens(), strict=True))
        for atom, x in reversed(pairs[2:]):  # but not i or pi
            slope = zero.derivative(x)
            if zero.degree(x) != 1 or atom.is_symbol() or self.hidden_zero(slope) is not None:
                continue
            if _is_proved_zero(self._polynomial(zero)):
                solution = {str(x): x - zero / slope}
                self._values = {a: self.field(c.subs(**solution)) for a, c in self._values.items()}
                return
        raise InputError(
            "some frequencies seem to be equal or resonant, but are not written so: simplify "
            f"them, since {limits.shown(self._polynomial(zero))} cannot be told from 0"
        )

    def expression(self, c: Scalar, factor: Scalar | int = 1) -> Scalar:
        """Return ``c`` times an expression, multiplied out over a denominator in factors."""
        c = self.field(c)
        factors = c.denominator().factor()
        top = (self._polynomial(c.numerator() / factors.unit()) * factor).expand()
        bottom = prod(self._polynomial(polynomial) ** power for polynomial, power in factors)
        return (top / bottom).expand() if all(p.is_monomial() for p, _ in factors) else top / bottom

    def _polynomial(self, polynomial: Scalar) -> Scalar:
        terms = self.field.ring()(polynomial).dict().items()
        monomials = (c * prod(map(pow, self._atoms, powers)) for powers, c in terms)
        return sum(monomials, self._atoms[0].parent().zero())


class HiddenResonanceError(ArithmeticError):
    """A frequency may be 0 by a relation among atoms. The argument is that relation."""


class Quasipolynomials:
    """The ring of the quasipolynomials that some terms and times give rise to."""

    def __init__(self, atoms: Atoms, terms: Sequence[Term], times: Sequence[Scalar]) -> None:
        self.atoms = atoms
        groups = [term.frequency for term in terms], [term.phase for term in terms], times
        self.zero, one = atoms.field.ring().zero(), atoms.field.ring().one()
        below = [[atoms.rational(c).denominator() for c in group] for group in groups]
        # With this factor every f, p and f t is a polynomial, which is quick to add and to hash.
        self._denominator = prod(reduce(lambda a, b: a.lcm(b), group, one) for group in below)
        self._half_turn = self.scaled(atoms.unit * atoms.pi)
        self._inverses: dict[Scalar, Scalar] = {}

    def __call__(self, terms: Iterable[Term]) -> "Quasipolynomial":
        rational, scaled = self.atoms.rational, self.scaled
        return self.sum(
            ((k, scaled(rational(f)), scaled(rational(p))), rational(c)) for c, k, f, p in terms
        )

    def scaled(self, c: Scalar) -> Scalar:
        """Return a frequency or a phase as it stands in a key."""
        return self.zero.parent()(c * self._denominator)

    def _half_turns(self, phase: Scalar) -> Scalar:
        """Return the coefficient of i pi in a phase. It is linear, so equal phases stay equal."""
        return phase.monomial_coefficient(self._half_turn.lm()) / self._half_turn.lc()

    def sum(self, terms: Iterable[tuple[Shape, Scalar]]) -> "Quasipolynomial":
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

    def __init__(self, ring: Quasipolynomials, terms: dict[Shape, Scalar]) -> None:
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

    def __sub__(self, other: Any) -> "Quasipolynomial":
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

    __rmul__ = __mul__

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
