"""Slow and plain ways to the same answers, which use nothing of the package."""

from collections import Counter
from fractions import Fraction
from math import factorial


def clean(terms):
    return {key: c for key, c in terms.items() if c}


def exact(c):
    return Fraction(str(c))


def times(a, b, prec=10**9):
    total = Counter()
    for u, c in a.items():
        for v, d in b.items():
            if len(u) + len(v) <= prec:
                total[u + v] += c * d
    return clean(total)


def combine(pairs):
    total = Counter()
    for scale, terms in pairs:
        for word, c in terms.items():
            total[word] += scale * c
    return clean(total)


def words_of_bracket(bracket):
    """Expand a letter, or a tuple of brackets that nests to the right."""
    if not isinstance(bracket, tuple):
        return {(bracket,): 1}
    if len(bracket) == 1:
        return words_of_bracket(bracket[0])
    a, b = words_of_bracket(bracket[0]), words_of_bracket(bracket[1:])
    return combine([(1, times(a, b)), (-1, times(b, a))])


def words(terms):
    return combine((exact(c), words_of_bracket(bracket)) for bracket, c in dict(terms).items())


def series(p, coefficient, prec):
    power, pairs = {(): 1}, []
    for k in range(prec + 1):
        pairs.append((coefficient(k), power))
        power = times(power, p, prec)
    return combine(pairs)


def exponentials(exponents, prec):
    total = {(): 1}
    for e in exponents:
        total = times(total, series(words(e), lambda k: Fraction(1, factorial(k)), prec), prec)
    return total


def log_of_product(exponents, prec):
    rest = {w: c for w, c in exponentials(exponents, prec).items() if w}
    return series(rest, lambda k: k and Fraction((-1) ** (k + 1), k), prec)


def spelled(x):
    """The spelling of an element, with strings such as 'XXY' for its brackets."""
    return {"".join(key): exact(c) for key, c in x.terms().items()}
