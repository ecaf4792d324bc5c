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

At low degree a formula of the free Lie algebra takes fewer brackets, and serves where that pays.

EXAMPLES::

    sage: from itertools import islice
    sage: from sage_bch._concrete.series import Recursion
    sage: from sage_bch._evaluation.operands import Operands
    sage: p, q, z = LieAlgebra(QQ, 2, step=2).basis()
    sage: list(islice(Recursion(Operands([p, q], 2, None)).product([p, q]), 4))
    [X_1 + X_2, 1/2*X_12, None, None]
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import chain, islice, repeat
from math import factorial, inf
from numbers import Real
from random import Random
from typing import Any, TypeAlias

from .. import _sage
from .._algebra.element import LieElement
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.logarithm import log_element
from .._algebra.presentation import presentation_of, spelling_of
from .._errors import InexactError, InputError
from .._evaluation.operands import Bracket, Operands
from .._kernel.brackets import Terms, Word
from .._kernel.plan import Plan, plan
from .._runtime import limits, memory
from .._runtime.progress import Bar
from .._sage import QQ, Scalar
from .._scalars import rings

Term: TypeAlias = Any  # an operand in its working form, or None
_HALF = Fraction(1, 2)
_FORMULA_WORDS = 2**12  # of the highest degree, past which a formula saves no brackets
_CHAINS = 100  # tried in finite characteristic, where one may vanish by chance


@cache
def _weight(j: int, scale: Fraction) -> Fraction:
    return rings.as_fraction(_sage.bernoulli(j)) / (factorial(j) * scale**j)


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
        """Yield the terms of log Q(t) from the drive F of Q, or those of log Q(t) Q(-t)^-1."""
        operands = self._operands
        scale = Fraction(1, 4 if operands.kind.precision() else 1)  # keeps floats in their range
        logarithm: dict[int, Term] = {}  # times the scale, by power of t and without the zeros
        columns: list[dict[int, Term]] = []  # columns[n][j] is the power t^n of (ad Z)^j F
        odd: dict[int, Term] = {}  # the odd part of F, which a symmetric product keeps apart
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


def distinct(given: Sequence[Any], bracket: Bracket | None) -> tuple[Operands, list[Terms]]:
    """Return the operands in a list, each once, and the exponents as polynomials in them."""
    letters: dict[int, int] = {}
    product: list[Terms] = [{(letters.setdefault(id(x), len(letters)),): QQ.one()} for x in given]
    return Operands(list({id(x): x for x in given}.values()), len(letters), bracket), product


def exponents_at(operands: Operands, product: Sequence[Terms]) -> list[Term]:
    """Return the values of the exponents of a product. Equal exponents share one."""

    @cache
    def value(terms: tuple[tuple[Word, Scalar], ...]) -> Term:
        match terms:
            case [((letter,), c)] if (ratio := rings.fraction(c)) is not None:  # with no plan
                return operands.total([operands.times(ratio, operands.values[letter])])
        return operands.total([operands.value_of(plan(dict(terms), len(operands.values)))])

    return [value(tuple(exponent.items())) for exponent in product] or [None]


def nested_brackets(operands: Operands, values: Sequence[Term], seed: int = 0) -> Iterator[Term]:
    """Yield a random combination of the brackets of each degree, until they all vanish.

    It is a polynomial in the random numbers, so if it is zero then so is every one of those
    brackets, but for a chance below 2^-32 in characteristic zero.
    """
    random = Random(seed)

    def combination() -> Term:
        return operands.total(operands.times(Fraction(random.getrandbits(40)), x) for x in values)

    term = combination()
    while term is not None:
        yield term
        outer = combination()
        term = None if outer is None else operands.sum_of_brackets([(outer, term)])


def nilpotent_step(operands: Operands, values: Sequence[Term], most: int) -> int | None:
    """Return the highest degree of a bracket that is not zero, or ``None`` if above ``most``."""
    step = 0
    for seed in range(_CHAINS if operands.kind.characteristic else 1):
        step = max(step, sum(1 for _ in islice(nested_brackets(operands, values, seed), most + 1)))
        if step > most:
            return None
    return step


def least_prime(operands: Operands) -> float:
    """Return the first degree that divides by zero in the characteristic of the operands."""
    modulus = int(operands.kind.characteristic)
    return next((p for p in range(2, limits.DEGREE) if modulus and modulus % p == 0), inf)


def _defined_degree(operands: Operands, prec: int) -> int:
    """Return ``prec`` or, if a denominator is zero by then, the degree at which the series ends."""
    if (prec := limits.whole_number(prec, "the degree")) < (prime := least_prime(operands)):
        return prec
    if (step := nilpotent_step(operands, operands.values, int(prime) - 1)) is None:
        raise InputError(f"degree {prime} of the series has no value in characteristic {prime}")
    return step


def _first(terms: Iterable[Term], prec: int) -> Iterator[Term]:
    with Bar("Commutators") as bar:
        for n, term in enumerate(islice(terms, prec), 1):
            bar(n**3, prec**3)
            yield term


def require_memory(operands: Operands, factors: int, prec: int) -> None:
    """Refuse a degree for which the values that the recursion keeps do not fit in memory."""
    kept = prec * (factors + prec // (8 if factors == 2 else 2))
    size = getattr(operands.values[0], "nbytes", 0)
    memory.require(kept * size, f"degree {prec} on these operands")


def _cheaper_formula(operands: Operands, product: Sequence[Terms], prec: int) -> Plan | None:
    """Return the series of the free Lie algebra if it must serve, or saves costly brackets."""
    kind, letters, factors = operands.kind, len(operands.values), len(product)
    has_brackets = any(len(word) > 1 for exponent in product for word in exponent)
    x = kind.sample  # in a free algebra of ours, each bracket would take a change of basis
    is_free = isinstance(x, LieElement) and not presentation_of(x.parent()).ideal
    is_short = letters <= 4 and factors <= 16 and letters**prec <= _FORMULA_WORDS
    # In finite characteristic the recursion may need 1/2, and a short spelling any large prime.
    must_serve = has_brackets or is_free or (kind.characteristic and prec <= 2 and letters <= 4)
    if not must_serve and (kind.characteristic or kind.is_cheap or not is_short):
        return None
    ring = rings.common_ring({c.parent() for exponent in product for c in exponent.values()})
    algebra = RightNestedLieAlgebra(ring, [f"operand_{a}" for a in range(letters)])
    formula = plan(spelling_of(log_element(algebra, product, prec, "compact")), letters)
    recursion = prec**2 * (factors - 1) / 2 + prec**3 / (24 if product == product[::-1] else 6)
    return formula if must_serve or len(formula.steps) <= recursion else None


def series_at(operands: Operands, product: Sequence[Terms], prec: int) -> Any:
    """Return the logarithm of a product up to a degree in the operands."""
    if formula := _cheaper_formula(operands, product, prec := _defined_degree(operands, prec)):
        return operands.run(formula)
    require_memory(operands, len(product), prec)
    terms = Recursion(operands).product(exponents_at(operands, product))
    return operands.returned(operands.total(_first(terms, prec)))


def product_terms(exponents: Sequence[Any]) -> Iterator[Any]:
    """Return the terms of the logarithm of a product, one for each degree and without end."""
    operands, product = distinct(exponents, None)
    return map(operands.returned, Recursion(operands).product(exponents_at(operands, product)))


def zassenhaus_at(operands: Operands, prec: int) -> list[Any]:
    """Return the Zassenhaus exponents C2, ..., Cprec of the sum of the operands."""
    with operands.refusing_mismatches():
        degree = _defined_degree(operands, prec)
        terms = chain(Recursion(operands).zassenhaus(operands.values, degree), repeat(None))
        return list(map(operands.returned, _first(terms, max(prec - 1, 0))))


def _step_as_scalar(operands: Operands, step: Any) -> Any:
    """Return a step as something that multiplies the operands. A float stays one."""
    try:
        if (exact := rings.scalar(step)) is not None:
            return operands.kind.scalar(exact)
    except InexactError:
        number = limits.finite_number(step, "the step")
        if operands.kind.precision() != 53:
            return step
        return number.real if isinstance(step, Real) else number
    raise InputError(f"the step must be a number or a symbol, not {limits.shown(step)}")


def magnus_series(
    coefficients: Sequence[Any], prec: int, step: Any, midpoint: bool, bracket: Bracket | None
) -> Any:
    """Return the Magnus series of A0 + t A1 + ... over one step, up to a power of the step.

    With ``midpoint``, t is counted from the middle of the step.
    """
    if not coefficients:
        raise InputError("give at least one coefficient of the drive")
    operands = Operands(coefficients, len(coefficients), bracket)
    if prec >= (prime := least_prime(operands)):
        raise InputError(f"degree {prime} of the series has no value in characteristic {prime}")
    h, scale = _step_as_scalar(operands, step), Fraction(1, 2 if midpoint else 1)
    require_memory(operands, 1, prec)
    with operands.refusing_mismatches():
        drive = [
            operands.total([operands.times(scale**k, h**k * x)])
            for k, x in enumerate(operands.values[:prec], 1)
        ]
        terms = Recursion(operands).logarithm(chain(drive, repeat(None)), symmetric=midpoint)
        return operands.returned(operands.total(_first(terms, prec)))
