"""What a logarithm needs of its scalars, for Sage's rings: their size, residues and arithmetic.

The symbolic ring and ``QQbar``, whose own arithmetic is slow, first get a ring to ``stand_in`` for
them. A block with few monomials then goes to the kernel, by ``interpolation``.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache, partial
from math import comb, prod
from operator import mul
from typing import TypeAlias

from .. import _sage
from .._errors import InputError
from .._kernel.brackets import Terms, Word
from .._kernel.coordinates import normal_form
from .._kernel.numbers import random_bits
from .._logarithm.arithmetic import Arithmetic, integer_size, process_prime, random_prime
from .._logarithm.blocks import Interpolation
from .._runtime import memory
from .._sage import QQ, ZZ, Ring, Scalar
from . import linear_maps, rings, towers
from .expressions import atoms_in, in_atoms
from .interpolation import Polarised, is_polarisable

_LARGE_BLOCK = 40  # the dimension from which a block may be interpolated
Homomorphism: TypeAlias = tuple[int, Callable[[Scalar], int]]  # onto the field of a prime
TermList: TypeAlias = Sequence[tuple[Word, Scalar]]
OfBlock: TypeAlias = Callable[[Word], int]  # is given the sorted word of a block
StandIn: TypeAlias = tuple[Ring, list[Terms], Callable[[Terms], Terms]]  # see ``stand_in``
MAX_POWER = 2**15 - 1  # of a symbol, which Singular can hold in any number of variables
MAX_SYMBOLS = 2**15 - 1  # of one of Singular's rings


def terms_of(polynomials: Sequence[Mapping[Word, Scalar]]) -> TermList:
    """Return the terms of all the polynomials."""
    return [term for terms in polynomials for term in terms.items()]


def _powers_of(c: Scalar) -> list[tuple[int, ...]]:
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
        rates = ((max(powers), len(word)) for word, c in terms for powers in _powers_of(c))
        power = max((max(k, k * prec // length) for k, length in rates), default=0)
        if power > MAX_POWER and isinstance(ring, _sage.MPolynomialRing_base):
            raise InputError(
                f"degree {prec} of this product may hold a symbol to the power {power:,}, "
                f"and the limit is {MAX_POWER:,}"
            )
        inner = [(word, x) for word, c in terms for x in c.coefficients()]
        require_powers(inner, ring.base_ring(), prec)


def _monomial_count(terms: TermList) -> OfBlock:
    """Return a bound on the monomials in one coefficient of a block.

    Each copy of a letter brings one monomial of a term that starts with it, or 1. The count is
    the lesser of the number of such choices and that of all monomials of such a degree.
    """
    choices: dict[int, set[tuple[int, ...]]] = {}
    for word, c in terms:
        choices.setdefault(word[0], set()).update(_powers_of(c))
        for a in word[1:]:
            choices.setdefault(a, set()).update(_powers_of(c.parent().one()))
    highest = {a: max(map(sum, powers)) for a, powers in choices.items()}
    symbols = {i for powers in choices.values() for p in powers for i, k in enumerate(p) if k}

    def count(content: Word) -> int:
        copies = [(a, k) for a, k in Counter(content).items() if a in choices]
        degree = sum(k * highest[a] for a, k in copies)
        chosen = prod(comb(len(choices[a]) + k - 1, k) for a, k in copies)
        return min(chosen, comb(len(symbols) + degree, degree))

    return count


def scalar_size(terms: TermList, ring: Ring) -> OfBlock:
    """Return about how many bytes one coefficient of a block takes, in products of these terms."""
    if ring is QQ:
        return integer_size((word, int(c.numerator() * c.denominator())) for word, c in terms)
    if towers.is_number_field(ring):
        size = scalar_size([(word, x) for word, c in terms for x in c.list()], QQ)
        return lambda content: ring.degree() * size(content)
    if towers.is_fraction_field(ring):
        return scalar_size([(w, c.numerator() * c.denominator()) for w, c in terms], ring.base())
    if _sage.is_polynomial_ring(ring):
        size = scalar_size([(w, x) for w, c in terms for x in c.coefficients()], ring.base_ring())
        count = _monomial_count(terms)
        return lambda content: count(content) * (64 + 2 * ring.ngens() + size(content))
    return lambda content: memory.PYTHON_TERM


def _homomorphism(ring: Ring) -> Homomorphism | None:
    """Return a random homomorphism from a ring onto a prime field, if one is known."""
    if ring is QQ:
        modulus = ZZ(process_prime())
        return int(modulus), lambda c: int(QQ(c) % modulus)
    if towers.is_number_field(ring):
        return _to_root(ring)
    has_fractions = towers.is_fraction_field(ring)
    if not (has_fractions or _sage.is_polynomial_ring(ring)):
        return None
    base = ring.base() if has_fractions else ring.base_ring()
    if (inner := _homomorphism(base)) is None:
        return None
    prime, residue = inner
    if has_fractions:
        return prime, lambda c: residue(c.numerator()) * pow(residue(c.denominator()), -1, prime)
    point, moduli = [random_bits(61) for _ in ring.gens()], [prime] * ring.ngens()

    @lru_cache(maxsize=1 << 18)
    def monomial(powers: tuple[int, ...]) -> Scalar:
        return ZZ(prod(map(pow, point, powers, moduli)) % prime)

    def value(c: Scalar) -> int:
        terms = map(mul, c.coefficients(), map(monomial, _powers_of(c)))
        return residue(sum(terms, base.zero()))

    return prime, value


@lru_cache(maxsize=32)
def _to_root(field: Ring) -> Homomorphism:
    """Send the generator of a number field to a root of its polynomial, modulo a prime."""
    roots: list[Scalar] = []
    while not roots:
        prime = random_prime()
        residues = _sage.GF(prime, proof=False)
        roots = field.polynomial().change_ring(residues).roots(multiplicities=False)
    modulus, powers = ZZ(prime), [ZZ(roots[0] ** k) for k in range(field.degree())]
    return prime, lambda c: int(sum(map(mul, c.list(), powers)) % modulus)


class RingArithmetic(Arithmetic):
    """The arithmetic of a Sage ring other than the symbolic one."""

    def __init__(self, ring: Ring) -> None:
        self._ring, self.is_rational = ring, ring is QQ

    def rational(self, numerator: int, denominator: int) -> Scalar:
        """Return a rational number in the ring."""
        return self._ring(ZZ(numerator) / denominator)

    def denominator(self, c: Scalar) -> int:
        """Return the denominator of a rational scalar."""
        return int(c.denominator())

    def normal_form(self, spelling: Terms) -> Terms:
        """Return the coordinates of right-nested brackets in the basis."""
        return linear_maps.mapped_by_block(normal_form, spelling, self._ring)

    def residues(self) -> Homomorphism | None:
        """Return a random prime and a random homomorphism onto its field, if one is known."""
        return _homomorphism(self._ring)

    def size(self, polynomials: Sequence[Mapping[Word, Scalar]]) -> OfBlock:
        """Return the bytes of a scalar in each block of a logarithm."""
        if self._ring is QQ:
            return super().size(polynomials)
        return scalar_size(terms_of(polynomials), self._ring)

    def interpolations(
        self, polynomials: Sequence[Mapping[Word, Scalar]], dimensions: Mapping[Word, int]
    ) -> dict[Word, Interpolation]:
        """Return how the kernel finds the blocks that have more dimensions than monomials."""
        if self._ring is QQ:
            return super().interpolations(polynomials, dimensions)
        large = {c: dimension for c, dimension in dimensions.items() if dimension >= _LARGE_BLOCK}
        if not large or not is_polarisable(polynomials, self._ring):
            return {}
        polarised = Polarised(polynomials, self._ring)
        return {c: plan for c, most in large.items() if (plan := polarised.interpolation(c, most))}


def stand_in(polynomials: Sequence[Terms], ring: Ring) -> StandIn:
    """Return the ring that is best to compute in, the polynomials there, and the way back."""
    if _sage.is_symbolic(ring):
        return _in_symbols(polynomials, ring)
    if ring is not _sage.QQbar and ring is not _sage.AA:
        return ring, list(polynomials), lambda terms: terms
    numbers = [c for terms in polynomials for c in terms.values()]
    field, elements, embedding = _sage.number_field_elements_from_algebraics([ring.one(), *numbers])
    moved = iter(elements[1:])
    in_field = [{word: field(next(moved)) for word in terms} for terms in polynomials]
    return field, in_field, lambda terms: {word: ring(embedding(c)) for word, c in terms.items()}


def _in_symbols(polynomials: Sequence[Terms], symbolic: Ring) -> StandIn:
    """Replace each of sin(t), 1/n, sqrt(2) and the like by a symbol of a polynomial ring.

    The relations between them are applied when they are put back.
    """
    parts = atoms_in((c for terms in polynomials for c in terms.values()), divides=False)
    if len(parts) > MAX_SYMBOLS:
        raise InputError(f"a product may hold at most {MAX_SYMBOLS:,} symbols and functions")
    ring = _sage.PolynomialRing(QQ, "x", max(len(parts), 1))
    symbols = dict(zip(parts, ring.gens(), strict=False))

    @cache
    def monomial(powers: Sequence[int]) -> Scalar:
        factors = (part**k for part, k in zip(parts, powers, strict=False) if k)
        return prod(factors, start=symbolic.one())

    def expression(c: Scalar) -> Scalar:
        return symbolic.zero().add(*(monomial(powers) * x for powers, x in c.dict().items()))

    def restore(terms: Terms) -> Terms:
        return rings.tidy({word: expression(c) for word, c in terms.items()}, symbolic)

    moved = partial(in_atoms, atom=symbols.__getitem__, divides=False)
    return ring, [{w: ring(moved(c)) for w, c in terms.items()} for terms in polynomials], restore
