"""Symbolic expressions as rational functions, whose arithmetic is quick and decides zero.

An *atom* is a part of an expression that is no sum, product or integer power: a symbol, sqrt(2),
cos(a). Each becomes a variable. So do pi and the imaginary unit, whose square is left as it is
until :meth:`Atoms.real_and_imaginary`.
"""

from collections.abc import Iterable, Iterator
from math import prod

from .. import _sage
from .._sage import QQ, ZZ, Scalar


def operation(expression: Scalar) -> str:
    """Return ``add``, ``mul``, ``pow``, the name of a function, or nothing for a leaf."""
    operator = expression.operator()
    if operator is None:
        return ""
    name = operator.name() if hasattr(operator, "name") else getattr(operator, "__name__", "?")
    return str(name).removesuffix("_vararg")


def is_integer(expression: Scalar) -> bool:
    """Return whether a symbolic expression is plainly an integer."""
    return bool(expression.is_numeric() and expression.pyobject() in ZZ)


def _is_gaussian(expression: Scalar) -> bool:
    return bool(expression.is_numeric() and all(x in QQ for x in _parts(expression)))


def _parts(number: Scalar) -> tuple[Scalar, Scalar]:
    return number.real_part().pyobject(), number.imag_part().pyobject()


def _is_atom(expression: Scalar) -> bool:
    if operation(expression) == "pow":
        return not is_integer(expression.operands()[1])
    return operation(expression) not in ("add", "mul") and not _is_gaussian(expression)


def _atoms_in(expression: Scalar) -> Iterator[Scalar]:
    if _is_atom(expression):
        yield expression
    else:
        for operand in expression.operands():
            yield from _atoms_in(operand)


class Atoms:
    """The field of rational functions in the atoms of some expressions."""

    def __init__(self, expressions: Iterable[Scalar]) -> None:
        symbolics = _sage.symbolics()
        found = {repr(atom): atom for x in expressions for atom in _atoms_in(x)}
        known = {"I": symbolics.SR(symbolics.I), "pi": symbolics.pi} | dict(sorted(found.items()))
        self._atoms = list(known.values())
        names = [f"atom_{k}" for k in range(len(known))]
        self.field = _sage.PolynomialRing(QQ, names).fraction_field()
        self._variables = dict(zip(known, self.field.gens(), strict=True))
        self.unit, self.pi = self.field.gens()[:2]

    def rational(self, expression: Scalar) -> Scalar:
        """Return one of the expressions in the field."""
        if _is_atom(expression):
            return self._variables[repr(expression)]
        operands = [self.rational(x) for x in expression.operands()]
        match operation(expression):
            case "add":
                return sum(operands)
            case "mul":
                return prod(operands)
            case "pow":
                return operands[0] ** ZZ(operands[1])
        real, imaginary = map(QQ, _parts(expression))
        return real + imaginary * self.unit

    def real_and_imaginary(self, c: Scalar) -> tuple[Scalar, ...]:
        """Return x and y that are free of the imaginary unit, with c = x + iy."""
        c, i = self.field(c), self.unit.numerator()
        numerator, denominator = (p.reduce([i**2 + 1]) for p in (c.numerator(), c.denominator()))
        conjugate = denominator.subs({i: -i})
        numerator, norm = ((p * conjugate).reduce([i**2 + 1]) for p in (numerator, denominator))
        return tuple(self.field(numerator.coefficient({i: k})) / norm for k in (0, 1))

    def hides_zero(self, c: Scalar) -> bool:
        """Return whether relations among the atoms make a non-zero element of the field 0."""
        if all(atom.is_symbol() for atom in self._atoms[2:]):
            return not any(self.real_and_imaginary(c))
        return bool(self.expression(c).is_zero())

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
