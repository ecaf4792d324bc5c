"""The scalars of a closed form, as rational functions in which equality can be decided.

The algebraic numbers in the operands make up a number field. Every other atom, such as a symbol or
cos(a), is a variable over it. So are the roots and the exponentials that a closed form needs, which
take spare variables as they come. All is multiplied by a symbol t, by which the form is certified.

``Field.expression`` leads back to the symbolic ring, and chooses how the result reads.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from math import factorial, prod
from random import Random
from typing import Any

from .. import _sage
from .._evaluation.kinds.base import Entries, UnsuitedError
from .._runtime import limits
from .._sage import QQ, QQbar, Scalar
from .._scalars import notation, radicals, rings, towers
from .._scalars.expressions import atoms_in, in_atoms, operation

_POWERS = range(-12, 13)  # the integers whose exponentials share one variable
_FACTORED = 100  # terms of the largest polynomial that is printed in factors


def symbolic(c: Any) -> Scalar:
    """Return an exact scalar of any ring or library as a symbolic expression."""
    sage = _sage.symbolics()

    def constant(x: Scalar) -> Scalar:
        if radicals.radicals_of(x.parent()):
            return sage.SR(notation.as_coefficient(x) if x not in QQ else QQ(x))
        return sage.SR(x)

    try:
        c = rings.exact(c)
        names = {name: sage.SR.symbol(name) for name in towers.symbols(c.parent())}
        return sage.SR(towers.substituted(c, names | {towers.PI: sage.pi}, constant))
    except (TypeError, ValueError):
        raise UnsuitedError(f"{limits.shown(c)} is not an exact complex number") from None


def sample(symbol: Scalar) -> Scalar:
    """Return the positive number that stands for a symbol wherever one is tried."""
    return QQ(Random(str(symbol)).randint(5 * 10**5, 15 * 10**5)) / 1000003


def value_of(expression: Scalar, bits: int = 200) -> Scalar:
    """Return an expression as a complex float, with samples for its symbols."""
    numbers = _sage.ComplexField(bits)

    @cache
    def value(atom: Scalar) -> Scalar:
        if not (name := operation(atom)):
            return numbers(sample(atom) if atom.is_symbol() else atom)
        if name in ("conjugate", "imag_part") and atom.operands()[0].is_symbol():
            return numbers(sample(atom))  # since the sample of the symbol is real
        arguments = [numbers(in_atoms(x, value)) for x in atom.operands()]
        with suppress(TypeError):
            return numbers(atom.operator()(*arguments))
        # A function that is only a name gets values of its own, as a symbol does.
        return numbers(Random(f"{name}{[x.n(40) for x in arguments]}").uniform(0.5, 1.5))

    return numbers(in_atoms(expression, value))


def readable(c: Scalar) -> Scalar:
    """Return -x/(exp(-s) - 1) as x/(1 - exp(-s)). Sage turns that round again unless it is held."""
    for factor in c.operands() if operation(c) == "mul" else ():
        if operation(power := 1 / factor + 1) == "exp" and _is_negative(power.operands()[0]):
            return (-c / factor).mul((1 - power).power(-1, hold=True), hold=True)
    return c


def _is_negative(expression: Scalar) -> bool:
    return _phase(expression)[0] in (-1, -_sage.symbolics().I)


def _phase(expression: Scalar) -> tuple[Scalar, Scalar]:
    """Return an expression as 1, -1, i or -i times one that is positive, if it can be."""
    z, i = value_of(expression), _sage.symbolics().I
    unit = i if abs(z.real()) < abs(z) >> 100 else 1
    unit *= -1 if (z.real() if unit == 1 else z.imag()) < 0 else 1
    return unit, (expression / unit).expand()


class Field:
    r"""The rational functions in the atoms of some entries, and in ``spare`` more variables.

    The variable ``t`` stands for the symbol ``time``.

    EXAMPLES::

        sage: from sage_bch._concrete.field import Field
        sage: from sage_bch._sage import symbolics
        sage: s = symbolics().SR.var('s')
        sage: field = Field([{'X': s}], spare=1)
        sage: e = field.exponential(field(s))
        sage: field.expression(field(s) * e / (e^2 - 1)).subs({field.time: 1})
        1/2*s/sinh(s)
    """

    def __init__(self, rows: Iterable[Entries], spare: int = 0) -> None:
        self._sage = _sage.symbolics()
        self.time = self._sage.SR.symbol()
        numbers, others = {self._sage.SR.one(): QQbar(1)}, []
        for atom in atoms_in(c for row in rows for c in row.values()):
            try:
                numbers[atom] = QQbar(atom)
            except (TypeError, ValueError, NotImplementedError):
                others.append(atom)
        constants, images, _ = _sage.number_field_elements_from_algebraics([*numbers.values()])
        images = list(map(constants, images))
        self._values = [*[None] * spare, self.time, *others]  # of the variables
        # In the order lex, the square of a root leads the relation that it satisfies.
        self._ring = _sage.PolynomialRing(constants, "x", len(self._values), order="lex")
        self.fractions = self._ring.fraction_field()
        self.t, *variables = self.fractions.gens()[spare:]
        self._atoms = dict(zip([*numbers, *others], images + variables, strict=True))
        self._radicals = self._radical_basis(zip(numbers, images, strict=True))
        self._relations = [
            (x**2 + self._atoms[cosine] ** 2 - 1).numerator()
            for atom, x in self._atoms.items()
            if operation(atom) == "sin" and (cosine := atom.operands()[0].cos()) in self._atoms
        ]
        self.square_roots: dict[Scalar, Scalar] = {}  # by their squares
        self.has_higher_roots = False
        self._exponentials: dict[Scalar, Scalar] = {}  # the variable for exp(t x), under x

    def _radical_basis(self, numbers: Iterable[tuple[Scalar, Scalar]]) -> Any:
        """Return products of the atoms that are a basis of the number field, with their matrix."""
        basis: list[tuple[Scalar, Scalar]] = [(1, 1)]
        for atom, image in numbers:
            powers = range(image.minpoly().degree())
            basis = [(x * atom**k, y * image**k) for k in powers for x, y in basis]
            rows = _sage.matrix(QQ, [y.list() for _, y in basis])
            basis, rows = [basis[i] for i in rows.pivot_rows()], rows[list(rows.pivot_rows())]
        return rows, [x for x, _ in basis]

    def __call__(self, expression: Scalar) -> Scalar:
        """Return one of the expressions as a rational function."""
        return self.fractions(in_atoms(expression, self._atoms.__getitem__))

    def matrix(self, rows: Iterable[Entries], keys: Sequence[Any]) -> Any:
        """Return the matrix of some dictionaries of expressions."""
        entries = [[self(row[key]) if key in row else 0 for key in keys] for row in rows]
        return _sage.matrix(self.fractions, len(entries), len(keys), entries)

    def independent_rows(self, matrix: Any) -> list[int]:
        """Return the first independent rows of a matrix, found at a random point."""
        random, constants = Random(0), self._ring.base_ring()
        point = [constants(random.getrandbits(60)) for _ in self._values]
        entries = [x.numerator()(point) / x.denominator()(point) for x in matrix.list()]
        return list(_sage.matrix(constants, *matrix.dimensions(), entries).pivot_rows())

    def variable(self, value: Scalar) -> Scalar:
        """Return a spare variable, which from now on stands for an expression."""
        index = next(i for i, own in enumerate(self._values) if own is None)
        self._values[index] = value
        return self.fractions.gen(index)

    def square_root(self, x: Scalar) -> Scalar:
        """Return either square root, with as much as possible outside the radical."""
        x = self.normal(x)
        factors = (x.numerator() * x.denominator()).factor()
        unit = self._ring.base_ring()(factors.unit())
        inside = self._ring.prod(f for f, k in factors if k % 2)
        if not unit.is_square():
            can_be_factored = unit in QQ and QQ(unit).height() < 10**40
            kept = QQ(unit).squarefree_part() if can_be_factored else unit
            inside, unit = inside * kept, unit / kept
        outside = self.fractions(unit.sqrt() * prod(f ** (k // 2) for f, k in factors))
        outside /= x.denominator()
        if inside != 1 and inside not in self.square_roots:
            sign, square = _phase(self._plain(inside))
            root = self._sage.I * square.sqrt() if sign == -1 else (sign * square).sqrt()
            self.square_roots[inside] = self.variable(root).numerator()
            self._relations.append(self.square_roots[inside] ** 2 - inside)
        return self.fractions(outside * self.square_roots.get(inside, 1))

    def roots(self, polynomial: Any) -> dict[Scalar, int]:
        """Return the roots of a polynomial over this field, with their multiplicities."""
        roots: dict[Scalar, int] = {}
        x = self.t.numerator()  # which the coefficients do not hold
        for factor, multiplicity in polynomial(self.t).numerator().factor():
            c = [self.fractions(factor.coefficient({x: k})) for k in range(factor.degree(x) + 1)]
            c = [coefficient / c[-1] for coefficient in c]
            if len(c) <= 2:
                own = [-constant for constant in c[:-1]]
            elif len(c) == 3:
                root = self.square_root(c[1] ** 2 / 4 - c[0])
                own = [-c[1] / 2 + root, -c[1] / 2 - root]
            else:
                own = self._higher_roots(c)
            roots |= dict.fromkeys(map(self.normal, own), multiplicity)
        return roots

    def _higher_roots(self, coefficients: Sequence[Scalar]) -> list[Scalar]:
        """Return the roots of a monic polynomial, if they are algebraic numbers times one scale."""
        self.has_higher_roots, degree = True, len(coefficients) - 1
        scale = self.fractions.prod(f ** (k // degree) for f, k in coefficients[0].factor())
        scaled = [self.expression(c / scale ** (degree - k)) for k, c in enumerate(coefficients)]
        try:
            polynomial = _sage.PolynomialRing(QQbar, "x")(list(map(QQbar, scaled)))
        except (TypeError, ValueError, NotImplementedError):
            raise UnsuitedError(f"eigenvalues with symbols need roots of degree {degree}") from None
        return [scale * self.variable(self._sage.SR(x)) for x, _ in polynomial.roots()]

    def normal(self, x: Scalar) -> Scalar:
        """Return the one form of a fraction: no square of a square root, and none of them below."""
        above, below = self.fractions(x).numerator(), self.fractions(x).denominator()
        for root in self.square_roots.values():
            if (below := below.reduce(self._relations)).degree(root):
                conjugate = below.subs({root: -root})
                above, below = above * conjugate, below * conjugate
        x = self.fractions(above.reduce(self._relations)) / below.reduce(self._relations)
        leading = x.denominator().lc()
        return self.fractions(x.numerator() / leading, x.denominator() / leading)

    def exponential(self, x: Scalar) -> Scalar:
        """Return exp(t x) as a power of a variable."""
        x = self.normal(x)
        if (power := next((k for k in _POWERS if x == k), 1)) != 1:
            return self.exponential(1) ** power
        if (opposite := self.normal(-x)) in self._exponentials:
            return ~self.fractions(self._exponentials[opposite])
        if x not in self._exponentials:
            sign = -1 if _is_negative(self.expression(x)) else 1
            value = (self.time * self.expression(sign * x)).exp()
            self._exponentials[x if sign == 1 else opposite] = self.variable(value).numerator()
            return self.exponential(x)
        return self.fractions(self._exponentials[x])

    def taylor_of_exponential(self, x: Scalar, k: int) -> Scalar:
        """Return the coefficient of order k of exp(t z) at z = x."""
        return self.exponential(x) * self.t**k / factorial(k)

    def _plain(self, polynomial: Scalar) -> Scalar:
        """Return a polynomial as an expression, term by term."""
        rows, basis = self._radicals
        terms = []
        for powers, c in polynomial.dict().items():
            coordinates = rows.solve_left(_sage.vector(QQ, c.list())) if len(basis) > 1 else [QQ(c)]
            factors = [self._values[i] ** k for i, k in powers.sparse_iter()]
            terms += [prod(factors, start=k * x) for k, x in zip(coordinates, basis, strict=True)]
        return self._sage.SR.zero().add(*terms)

    def _by_exponent(self, polynomial: Scalar, shift: Scalar = 0) -> dict[Scalar, Scalar]:
        """Return a polynomial over exp(t shift) as a sum of c exp(t x), with each c under its x."""
        terms: dict[Scalar, Scalar] = {}
        for c, monomial in polynomial:
            powers = [(x, e, k) for x, e in self._exponentials.items() if (k := monomial.degree(e))]
            exponent = self.normal(sum(k * x for x, _, k in powers) - shift)
            rest = monomial // self._ring.prod(e**k for _, e, k in powers)
            terms[exponent] = terms.get(exponent, 0) + c * rest
        return terms

    def _radical_part(self, x: Scalar) -> Scalar:
        """Return the terms that hold a square root. In an exponent they become an angle."""
        zeros = dict.fromkeys(self.square_roots.values(), 0)
        return x - self.fractions(x.numerator().subs(zeros)) / x.denominator()

    def waves(self, x: Scalar) -> tuple[Scalar, Scalar]:
        """Return cosh(t x) and sinh(t x)/x as expressions: with cos and sin if x is imaginary."""
        unit, size = _phase(self.expression(x))
        angle = self.time * size
        if unit in (1, -1):
            return angle.cosh(), angle.sinh() / size
        return angle.cos(), angle.sin() / size

    def _exponential_sum(self, polynomial: Scalar, shift: Scalar) -> tuple[Scalar, Scalar]:
        """Return a polynomial over exp(t shift) as a constant times a sum of exp, cos and sin."""
        terms = self._by_exponent(polynomial, shift)
        total, has_waves = self._sage.SR.zero(), False
        for x, c in terms.items():
            wave = self._radical_part(x) or (x if terms.get(self.normal(-x)) in (c, -c) else 0)
            term = self._plain(c) * (self.time * self.expression(x - wave)).exp()
            if wave:
                (cosh, sinh), has_waves = self.waves(wave), True
                unit, size = _phase(self.expression(wave))
                term *= cosh + unit * (size * sinh)
            total += term
        return _phase(total) if has_waves else (1, total)

    def expression(self, x: Scalar) -> Scalar:
        """Return a rational function as a textbook would have it.

        What holds no exponential stands in front, in factors. The rest is one fraction, whose two
        sides are divided by an exponential if that makes one side 1, or gives cosines and sines.
        """
        if not (x := self.normal(x)):
            return self._sage.SR.zero()
        result = self._sage.SR.one()
        above: list[tuple[Scalar, int]] = []  # the factors that hold exponentials
        below: list[tuple[Scalar, int]] = []
        for polynomial, sign, own in (x.numerator(), 1, above), (x.denominator(), -1, below):
            factors = [(polynomial, 1)]
            if polynomial.degree() and polynomial.number_of_terms() <= _FACTORED:
                found = polynomial.factor()
                factors = [(self._ring(found.unit()), 1), *found]
            for factor, k in factors:
                if set(self._exponentials.values()).isdisjoint(factor.variables()):
                    result *= self._plain(factor) ** (sign * k)
                else:
                    own.append((factor, k))
        top, bottom = (self._ring.prod(f**k for f, k in own) for own in (above, below))
        upper, lower = self._by_exponent(top), self._by_exponent(bottom)
        if any(map(self._radical_part, [*upper, *lower])):
            shift = sum(map(self._radical_part, lower)) / len(lower)
        elif len(lower) == 1 or (len(upper), len(lower)) == (1, 2):
            (shift,) = lower if len(lower) == 1 else upper
        else:
            signed = above + ([(bottom, -1)] if len(lower) == 2 else [(f, -k) for f, k in below])
            return prod((self._plain(factor) ** k for factor, k in signed), start=result)
        (a, top), (b, bottom) = (self._exponential_sum(x, shift) for x in (top, bottom))
        return result * a / b * top / bottom
