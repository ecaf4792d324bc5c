"""The Zassenhaus exponents, for which exp(X1 + ... + Xm) = exp(X1) ... exp(Xm) exp(C2) exp(C3) ...

Multiply each letter by t, and let F = t R' R^-1 for the rest R of the left side once some factors
are divided out. At first F = X1 + ... + Xm. Dividing out exp(E), where E has degree n, turns F into
exp(-ad E)(F - n E). When the factors before exp(Cn) are gone, F starts with n Cn. No logarithm is
taken, and all stays in right-nested brackets.

A part of degree n is stored times n!, which makes it integral.
"""

from fractions import Fraction
from math import comb, factorial

from .._kernel.brackets import Word, expand
from .._kernel.coordinates import normal_form
from .._runtime import memory
from .._runtime.progress import Bar
from .certificate import certify
from .product import Product

Integers = dict[Word, int]


def _divide_out(parts: list[Integers], exponent: Integers, n: int) -> None:
    """Apply exp(-ad E) to the ``parts`` of a series, in place, for an exponent of degree n."""
    prec = len(parts) - 1
    if n >= prec - n and n > 1:
        return
    prefixes = list(expand(exponent).items())
    for start in range(prec - n, 0, -1):
        term = parts[start] = normal_form(parts[start])
        for k, degree in enumerate(range(start + n, prec + 1, n), 1):
            weight, total = -comb(degree, n), parts[degree]
            term = {u + v: weight * c * d // k for u, c in prefixes for v, d in term.items()}
            if degree + n <= prec:
                term = normal_form(term)
            for word, c in term.items():
                total[word] = total.get(word, 0) + c


def _exponents(letters: int, prec: int) -> list[Integers]:
    """Return n! Cn for each n from 2, in the right-nested basis."""
    parts: list[Integers] = [{} for _ in range(prec + 1)]
    parts[1] = {(a,): 1 for a in range(letters)}
    for a in range(letters):
        del parts[1][a,]
        _divide_out(parts, {(a,): 1}, 1)
    found = []
    with Bar("Zassenhaus") as bar:
        for n in range(2, prec + 1):
            found.append({word: c // n for word, c in normal_form(parts[n]).items()})
            parts[n] = {}
            _divide_out(parts, found[-1], n)
            bar(letters**n, letters**prec)
    return found


def zassenhaus_terms(letters: int, prec: int) -> dict[Word, Fraction]:
    """Return C2 + ... + Cprec in the right-nested basis, certified."""
    if letters < 2 or prec < 2:
        return {}
    size = memory.PYTHON_TERM * letters**prec
    memory.require(size, f"degree {prec} on {letters} generators")
    generators = [((a,), Fraction(1)) for a in range(letters)]
    factors = [
        tuple((word, Fraction(c, factorial(n))) for word, c in exponent.items())
        for n, exponent in enumerate(_exponents(letters, prec), 2)
    ]
    product = Product(letters, (*((term,) for term in generators), *factors))
    certify(product, range(1, prec + 1), generators)
    return {word: c for factor in factors for word, c in factor}
