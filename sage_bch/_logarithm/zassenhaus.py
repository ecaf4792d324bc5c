"""The Zassenhaus exponents, for which exp(X1 + ... + Xm) = exp(X1) ... exp(Xm) exp(C2) exp(C3) ...

Multiply each letter by t, and let F = t R' R^-1 for the rest R of the left side once some factors
are divided out. At first F = X1 + ... + Xm. Dividing out exp(E), where E has degree n, turns F into
exp(-ad E)(F - n E). When the factors before exp(Cn) are gone, F starts with n Cn. No logarithm is
taken, and all stays in right-nested brackets.

A part of degree n is stored times n!, which makes it integral. On the user's operands, where that
would overflow floats and no change of basis is to be saved, ``_concrete/series.py`` does the same.
"""

from fractions import Fraction
from math import comb, factorial
from typing import TypeAlias

from .._kernel.brackets import Word, collect
from .._kernel.coordinates import commutator, sum_of_commutators
from .._runtime import memory
from .._runtime.progress import Bar
from .certificate import certify
from .product import product

Integers: TypeAlias = dict[Word, int]
Spelling: TypeAlias = dict[Word, Fraction]


class _Series:
    """The series F in the right-nested basis.

    Commutators wait until their degree is read, so that all of them share one change of basis.
    """

    def __init__(self, letters: int, prec: int) -> None:
        self._prec = prec
        self._parts: list[Integers] = [{} for _ in range(prec + 1)]
        self._parts[1] = {(a,): 1 for a in range(letters)}
        self._waiting: list[list[tuple[Integers, Integers]]] = [[] for _ in self._parts]

    def _add(self, degree: int, terms: Integers) -> None:
        self._parts[degree] = collect([*self._parts[degree].items(), *terms.items()])

    def part(self, degree: int) -> Integers:
        """Return one degree."""
        if pairs := self._waiting[degree]:
            self._waiting[degree] = []
            self._add(degree, sum_of_commutators(pairs))
        return self._parts[degree]

    def divide_out(self, exponent: Integers, n: int) -> None:
        """Replace F by exp(-ad E)(F - n E), for an exponent of degree n."""
        if n == 1:
            self._add(1, {word: -c for word, c in exponent.items()})
        else:
            self._parts[n] = {}
        # Horner's rule: step k has F - [E, F - [E, ...]/(k + 2)]/(k + 1), times steps!/k!.
        steps = (self._prec - 1) // n
        inner: dict[int, Integers] = {}
        for k in range(steps, 0, -1):
            outer, scale = {}, factorial(steps) // factorial(k)
            for degree in range(1, self._prec - k * n + 1):
                terms = [(word, scale * c) for word, c in self.part(degree).items()]
                if below := inner.get(degree - n):
                    weight = -comb(degree, n)
                    terms += [(word, weight * c) for word, c in commutator(exponent, below).items()]
                outer[degree] = collect(terms)
            inner = outer
        for degree, terms_below in inner.items():
            weight, scale = -comb(degree + n, n), factorial(steps)
            right = {word: weight * c // scale for word, c in terms_below.items()}
            self._waiting[degree + n].append((exponent, right))


def _certify(letters: int, factors: list[Spelling]) -> None:
    """Check the exponents from C2 on, by dividing the left side by the first half of the factors.

    The logarithm of what is left is the sum of the others, whose commutators lie above the last.
    """
    prec = len(factors) + 1
    generators: Spelling = {(a,): Fraction(1) for a in range(letters)}
    first, others = factors[: prec // 2 - 1], factors[prec // 2 - 1 :]
    divisors = [*({word: c} for word, c in generators.items()), *first]
    inverses = [{word: -c for word, c in exponent.items()} for exponent in reversed(divisors)]
    terms = (term for exponent in others for term in exponent.items())
    certify(product(letters, [*inverses, generators]), range(1, prec + 1), terms)


def zassenhaus_terms(letters: int, prec: int) -> Spelling:
    """Return C2 + ... + Cprec in the right-nested basis, certified."""
    if letters < 2 or prec < 2:
        return {}
    size = 4 * memory.PYTHON_TERM * letters**prec // prec
    memory.require(size, f"degree {prec} on {letters} generators")
    series, factors = _Series(letters, prec), []
    with Bar("Zassenhaus") as bar:
        for a in range(letters):
            series.divide_out({(a,): 1}, 1)
        for n in range(2, prec + 1):
            exponent, denominator = {w: c // n for w, c in series.part(n).items()}, factorial(n)
            series.divide_out(exponent, n)
            factors.append({word: Fraction(c, denominator) for word, c in exponent.items()})
            bar(letters**n, letters**prec)
        del series  # which is larger than the result
        _certify(letters, factors)
    return {word: c for factor in factors for word, c in factor.items()}
