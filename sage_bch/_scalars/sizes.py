"""Estimates of how large the coefficients of a logarithm grow, from those of the exponents."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from math import comb, prod
from typing import TypeAlias

from .. import _sage
from .._errors import InputError
from .._kernel.brackets import Word
from .._logarithm.arithmetic import integer_size
from .._runtime import memory
from .._sage import QQ, Ring, Scalar
from . import towers

TermList: TypeAlias = Sequence[tuple[Word, Scalar]]
OfBlock: TypeAlias = Callable[[Word], int]  # is given the sorted word of a block

MAX_POWER = 2**15 - 1  # of a symbol, which Singular can hold in any number of variables


def terms_of(polynomials: Sequence[Mapping[Word, Scalar]]) -> TermList:
    """Return the terms of all the polynomials."""
    return [term for terms in polynomials for term in terms.items()]


def powers_of(c: Scalar) -> list[tuple[int, ...]]:
    """Return the powers of the symbols in each term of a polynomial, in Sage's order."""
    if isinstance(c.parent(), _sage.MPolynomialRing_base):
        return list(map(tuple, c.exponents(as_ETuples=False)))
    return [(int(power),) for power in c.exponents()]


def require_powers(terms: TermList, ring: Ring, prec: int) -> None:
    """Refuse terms whose products of up to ``prec`` letters have powers too high for Singular."""
    if towers.is_fraction_field(ring):
        halves = [(word, half) for word, c in terms for half in (c.numerator(), c.denominator())]
        require_powers(halves, ring.base(), prec)
    elif _sage.is_polynomial_ring(ring):
        rates = ((max(powers), len(word)) for word, c in terms for powers in powers_of(c))
        power = max((max(k, k * prec // length) for k, length in rates), default=0)
        if power > MAX_POWER and isinstance(ring, _sage.MPolynomialRing_base):
            raise InputError(
                f"degree {prec} of this product may hold a symbol to the power {power:,}, "
                f"and the limit is {MAX_POWER:,}"
            )
        inner = [(word, x) for word, c in terms for x in c.coefficients()]
        require_powers(inner, ring.base_ring(), prec)


def monomial_count(terms: TermList) -> OfBlock:
    """Return a bound on the monomials in one coefficient of a block.

    Each copy of a letter brings one monomial of a term that starts with it, or 1. The count is
    the lesser of the number of such choices and that of all monomials of such a degree.
    """
    choices: dict[int, set[tuple[int, ...]]] = {}
    for word, c in terms:
        choices.setdefault(word[0], set()).update(powers_of(c))
        for a in word[1:]:
            choices.setdefault(a, set()).update(powers_of(c.parent().one()))
    highest = {a: max(map(sum, powers)) for a, powers in choices.items()}
    symbols = {i for powers in choices.values() for p in powers for i, k in enumerate(p) if k}

    def count(content: Word) -> int:
        copies = [(a, k) for a, k in Counter(content).items() if a in choices]
        degree = sum(k * highest[a] for a, k in copies)
        chosen = prod(comb(len(choices[a]) + k - 1, k) for a, k in copies)
        return min(chosen, comb(len(symbols) + degree, degree))

    return count


def of_products(terms: TermList, ring: Ring) -> OfBlock:
    """Return about how many bytes one coefficient of a block takes, in products of these terms."""
    if ring is QQ:
        return integer_size((word, int(c.numerator() * c.denominator())) for word, c in terms)
    if towers.is_number_field(ring):
        size = of_products([(word, x) for word, c in terms for x in c.list()], QQ)
        return lambda content: ring.degree() * size(content)
    if towers.is_fraction_field(ring):
        return of_products([(w, c.numerator() * c.denominator()) for w, c in terms], ring.base())
    if _sage.is_polynomial_ring(ring):
        size = of_products([(w, x) for w, c in terms for x in c.coefficients()], ring.base_ring())
        count = monomial_count(terms)
        return lambda content: count(content) * (64 + 2 * ring.ngens() + size(content))
    return lambda content: memory.PYTHON_TERM
