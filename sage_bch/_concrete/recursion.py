r"""The logarithm of a product, degree by degree, computed on the operands themselves.

Let P(t) be the product with each exponent times t, and call F = P' P^-1 its *drive*. A factor
exp(t E) on the left turns the drive into E + exp(t ad E) F. The logarithm Z(t) of P(t) solves

    Z' = sum of B_j / j! (ad Z)^j F,

which gives it power by power. Degree p takes about p^3/6 brackets, and p^2/2 more for each factor.
It divides by no prime above p.

If P(t) = Q(t) Q(-t)^-1, as for a palindrome, then Z is odd and three quarters of the brackets
vanish: the even part of Q's drive takes the terms with even j, and its odd part takes j = 1.

A series is an iterator of its terms. ``None`` is a term that is zero, and no bracket is taken with
one, so the work ends where the brackets do.

EXAMPLES::

    sage: from itertools import islice
    sage: from sage_bch._concrete.recursion import Recursion
    sage: from sage_bch._evaluation.operands import Operands
    sage: p, q, z = LieAlgebra(QQ, 2, step=2).basis()
    sage: list(islice(Recursion(Operands([p, q], 2, None)).product([p, q]), 4))
    [X_1 + X_2, 1/2*X_12, None, None]
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import chain, repeat
from math import factorial
from typing import Any, TypeAlias

from .. import _sage
from .._evaluation.operands import Operands

Term: TypeAlias = Any  # an operand in its working form, or None
_HALF = Fraction(1, 2)


@cache
def _weight(j: int, scale: Fraction) -> Fraction:
    number = _sage.bernoulli(j)
    return Fraction(int(number.numerator()), int(number.denominator()) * factorial(j)) / scale**j


def conjugating_factors(operands: Operands, exponents: Sequence[Term]) -> int:
    """Return how many factors at the start of a product are undone by those at its end."""
    count = 0
    while count < len(exponents) // 2:
        if operands.total([exponents[count], exponents[-1 - count]]) is not None:
            break
        count += 1
    return count


class Conjugation:
    """exp(t ad E) of a series, which is fed to it term by term.

    ``summands`` holds (ad E)^k / k! of the term that was fed k calls ago, under the key k.
    """

    def __init__(self, operands: Operands, exponent: Term) -> None:
        self._operands, self.exponent = operands, exponent
        self.summands: dict[int, Term] = {}

    def __call__(self, term: Term) -> Term:
        operands, summands = self._operands, {0: term}
        for k, x in self.summands.items():
            bracket = operands.sum_of_brackets([(self.exponent, x)])
            summands[k + 1] = operands.times(Fraction(1, k + 1), bracket)
        self.summands = {k: x for k, x in summands.items() if x is not None}
        return operands.total(self.summands.values())


class Recursion:
    """The series on one set of operands. ``conjugations`` are all that it has under way."""

    def __init__(self, operands: Operands) -> None:
        self._operands = operands
        self.conjugations: list[Conjugation] = []

    def _conjugations(self, exponents: Sequence[Term]) -> list[Conjugation]:
        """Return one for each exponent, from the right."""
        new = [Conjugation(self._operands, x) for x in reversed(exponents) if x is not None]
        self.conjugations += new
        return new

    def conjugated(self, exponents: Sequence[Term], series: Iterable[Term]) -> Iterator[Term]:
        """Yield the terms of exp(t ad E1) exp(t ad E2) ... of a series."""
        conjugations = self._conjugations(exponents)
        for term in series:
            for conjugation in conjugations:
                term = conjugation(term)
            yield term

    def drive(self, exponents: Sequence[Term]) -> Iterator[Term]:
        """Yield the terms of the drive of a product."""
        conjugations, term = self._conjugations(exponents), None
        for conjugation in conjugations:
            term = self._operands.total([conjugation(term), conjugation.exponent])
        while True:
            yield term
            term = None
            for conjugation in conjugations:
                term = conjugation(term)

    def logarithm(self, drive: Iterable[Term], symmetric: bool = False) -> Iterator[Term]:
        """Yield the terms of log Q(t) from the drive of Q, or those of log Q(t) Q(-t)^-1."""
        operands = self._operands
        scale = Fraction(1, 4 if operands.kind.precision() else 1)  # keeps floats in their range
        logarithm: dict[int, Term] = {}  # times the scale, by power of t and without the zeros
        columns: list[dict[int, Term]] = []  # columns[n][j] is the power t^n of (ad Z)^j F
        odd: dict[int, Term] = {}
        for n, term in enumerate(drive):
            is_odd = symmetric and n % 2 == 1
            if is_odd and term is not None:
                odd[n] = term
            pairs = defaultdict(list)
            for m, z in logarithm.items() if n > 1 else ():  # Z and F start alike, and commute
                for j, x in columns[n - m].items():
                    pairs[j + 1].append((z, x))
            column = {j: operands.sum_of_brackets(own) for j, own in pairs.items()}
            column[0] = None if is_odd else term
            columns.append({j: x for j, x in column.items() if x is not None})
            if symmetric:
                own = [(z, odd[n - m]) for m, z in logarithm.items() if n - m in odd]
                column[1] = operands.sum_of_brackets(own)
            summands = [
                operands.times(_weight(j, scale), x)
                for j, x in column.items()
                if j < 2 or j % 2 == 0
            ]
            z = operands.times(Fraction(2 if symmetric else 1, n + 1), operands.total(summands))
            if z is not None:
                logarithm[n + 1] = operands.times(scale, z)
            yield z

    def product(self, exponents: Sequence[Term]) -> Iterator[Term]:
        """Yield the terms of the logarithm of a product, from degree 1 on and without end."""
        operands, middle = self._operands, len(exponents) // 2
        if len(exponents) == 1:
            return chain(exponents, repeat(None))
        if outer := conjugating_factors(operands, exponents):
            inner = self.product(exponents[outer:-outer] or [None])
            return self.conjugated(exponents[:outer], inner)
        if len(exponents) == 2:  # a conjugate of exp(X/2) exp(Y) exp(X/2)
            half = operands.times(_HALF, exponents[0])
            return self.conjugated([half], self.product([half, exponents[1], half]))
        if all(a is b for a, b in zip(exponents, reversed(exponents), strict=True)):
            centre = [operands.times(_HALF, x) for x in exponents[middle : len(exponents) - middle]]
            return self.logarithm(self.drive([*exponents[:middle], *centre]), symmetric=True)
        return self.logarithm(self.drive(exponents))

    def zassenhaus(self, exponents: Sequence[Term], prec: int) -> Iterator[Term]:
        """Yield the Zassenhaus exponents C2, ..., Cprec, as ``_logarithm/zassenhaus.py`` does."""
        operands = self._operands
        rest = [operands.total(exponents), *repeat(None, prec - 1)]  # the drive of what is left

        def divide_out(exponent: Term, n: int) -> None:
            if (minus := operands.times(Fraction(-1), exponent)) is None:
                return
            rest[n - 1] = operands.total([rest[0], minus]) if n == 1 else None
            for start in range(n):  # the powers of t that exp(-t^n ad E) mixes
                rest[start::n] = map(Conjugation(operands, minus), rest[start::n])

        for exponent in exponents:
            divide_out(exponent, 1)
        for n in range(2, prec + 1):
            yield (exponent := operands.times(Fraction(1, n), rest[n - 1]))
            divide_out(exponent, n)
