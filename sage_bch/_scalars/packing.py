"""Sage's polynomials as those of ``_logarithm.polynomials``, whose terms fit in machine words.

The powers of the symbols lie side by side in one integer. The generator of a number field of
coefficients is one more symbol, whose powers are reduced only on the way back.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from math import lcm, prod

from .. import _sage
from .._kernel.brackets import Terms, Word
from .._logarithm.arithmetic import Numerators, cleared
from .._logarithm.polynomials import Polynomial
from .._sage import QQ, ZZ, Ring, Scalar
from . import sizes, towers

_MONOMIAL_BITS = 127
_MAX_FIELD_DEGREE = 4  # above which the unreduced powers cost more than they save


def _terms(c: Scalar) -> Iterator[tuple[tuple[int, ...], Scalar]]:
    """Yield the rational terms of a polynomial. The last power is that of the field's generator."""
    for powers, coefficient in zip(sizes.powers_of(c), c.coefficients(), strict=True):
        yield from (((*powers, k), x) for k, x in enumerate(coefficient.list()) if x)


def _denominator(c: Scalar) -> int:
    return lcm(*(int(x.denominator()) for _, x in _terms(c)))


def _unpacker(ring: Ring, shifts: dict[int, int], bits: int) -> Callable[[Polynomial], Scalar]:
    field, symbols, mask = ring.base_ring(), ring.ngens(), (1 << bits) - 1
    is_multivariate = isinstance(ring, _sage.MPolynomialRing_base)
    generator_power = cache(lambda k: field.gen() ** k)

    @lru_cache(maxsize=1 << 16)
    def unpacked(monomial: int) -> tuple[object, int]:
        powers = [0] * (symbols + 1)
        for i, shift in shifts.items():
            powers[i] = (monomial >> shift) & mask
        return tuple(powers[:-1]) if is_multivariate else powers[0], powers[-1]

    def polynomial(c: Polynomial) -> Scalar:
        if field is QQ:
            return ring({unpacked(monomial)[0]: x for monomial, x in c.terms()})
        coefficients: dict[object, Scalar] = {}
        for monomial, x in c.terms():
            key, k = unpacked(monomial)
            term = generator_power(k) * ZZ(x)
            coefficients[key] = coefficients[key] + term if key in coefficients else term
        return ring(coefficients)

    return polynomial


def packed(
    polynomials: Sequence[Mapping[Word, Scalar]], ring: Ring, prec: int, unpacked: Numerators
) -> Numerators:
    """Return numerators in machine words if the scalars allow it, or else ``unpacked``."""
    field = ring.base_ring()
    is_small = towers.is_number_field(field) and field.degree() <= _MAX_FIELD_DEGREE
    if not (_sage.is_polynomial_ring(ring) and (field is QQ or is_small)):
        return unpacked
    scaled, scales = cleared(polynomials, _denominator)
    terms = sizes.terms_of(scaled)
    powers = {powers for _, c in terms for powers, _ in _terms(c)}
    used = sorted({i for monomial in powers for i, k in enumerate(monomial) if k})
    growth = int(field.degree()) - 1  # of the power of the generator, for each letter
    bits = max(sizes.highest_power(terms, prec), growth * prec).bit_length()
    if bits * len(used) > _MONOMIAL_BITS:
        return unpacked
    shifts = {i: bits * k for k, i in enumerate(used)}
    unpack = _unpacker(ring, shifts, bits)

    def pack(c: Scalar) -> Polynomial:
        return Polynomial([(sum(p[i] << shifts[i] for i in used), int(x)) for p, x in _terms(c)])

    def restore(content: Word, block: Terms, divisor: int) -> Terms:
        unit = 1 / field(divisor * prod(scales[a] for a in content))
        return {word: c * unit for word, x in block.items() if (c := unpack(x))}

    try:
        machine = [{word: pack(c) for word, c in exponent.items()} for exponent in scaled]
    except OverflowError:
        return unpacked
    monomials = sizes.monomial_count(terms)

    def size(content: Word) -> int:
        return 64 + 32 * monomials(content) * (1 + growth * len(content))

    return Numerators(machine, restore, size, unpacked.size, lambda: unpacked)
