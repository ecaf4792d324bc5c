"""Random methods and parts for the tests of the Trotter bounds, and their true errors."""

from fractions import Fraction
from functools import reduce

import numpy
from scipy.linalg import expm

from sage_bch import ProductFormula

NOISE = 2e-13  # of the true error of one step


def general(count, size=4, seed=0):
    real, imaginary = numpy.random.default_rng(seed).standard_normal((2, count, size, size))
    return list((real + 1j * imaginary) / 2)


def hermitian(count, size=4, seed=0):
    return [(x + x.conj().T) / 2 for x in general(count, size, seed)]


def letters(method):
    return method.exponents()[0].parent().ngens()


def random_method(rng):
    """Return a product that may be inconsistent, a palindrome, or hold sums and commutators."""
    names = "ABC"[: rng.choice([2, 2, 3])]
    factors = [[name, Fraction(rng.randint(-6, 12), 8)] for name in rng.choices(names, k=3)]
    is_palindrome = rng.random() < 0.5
    for name in names:
        used = sum(c for other, c in factors if other == name)
        slip = Fraction(rng.choice([0, 0, 0, 0, 1]), 100)
        factors.append([name, Fraction(1, 1 + is_palindrome) - used + slip])
    rng.shuffle(factors)
    texts = [f"({c}) {name}" for name, c in factors]
    texts[1] += rng.choice(["", "", " + [A,B]/3", " - [B,[A,B]]/5", " + B/7 + [A,B]"])
    texts += texts[::-1] if is_palindrome else []
    return ProductFormula(" ".join(f"exp({text})" for text in texts), names=list(names))


def run_error(method, generators, steps=1):
    """Return the error of a run, for any matrices that hold the step."""
    product = reduce(numpy.matmul, [expm(x.evaluate(*generators)) for x in method.exponents()])
    exact = expm(steps * sum(generators))
    return numpy.linalg.norm(numpy.linalg.matrix_power(product, steps) - exact, 2)
