"""Symbolic expressions as rational functions, whose arithmetic is quick and decides zero.

Each atom (see ``_scalars/expressions.py``) becomes a variable. So does the imaginary unit, whose
square is left as it is until :meth:`Atoms.real_and_imaginary`. Atoms may have relations that this
field does not know, such as log 6 = log 2 + log 3. :meth:`Atoms.hidden_zero` finds them.
"""

from collections.abc import Iterable
from contextlib import suppress
from math import prod

from .. import _sage
from .._errors import InputError
from .._runtime import limits
from .._sage import QQ, QQbar, Scalar
from .._scalars import floats
from .._scalars.expressions import atoms_in, in_atoms, is_integer, operation

__all__ = ["Atoms", "is_integer", "operation"]

_TINY = 2.0**-900  # far above the error of an approximation, and below any value that is typed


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


def _is_proved_nonzero(expression: Scalar) -> bool:
    """Return whether an expression is not 0 at one of a few positive values of its symbols."""
    for shift in 3, 11, 101:
        symbols = enumerate(expression.variables(), 2)
        with suppress(ArithmeticError, RuntimeError, ValueError):
            value = expression.subs({v: QQ(shift * k**3 + 1) / (97 * k) for k, v in symbols})
            if abs(floats.approximation(value)) > _TINY:
                return True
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
        factors = (factor for factor, _ in reduced.factor())
        return next((p for p in factors if not _is_proved_nonzero(self._polynomial(p))), None)

    def identify(self, zero: Scalar) -> None:
        """Solve a hidden zero for one atom, and let :meth:`rational` give that for the atom."""
        for atom, x in list(zip(self._atoms, self.field.ring().gens(), strict=True))[:1:-1]:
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
