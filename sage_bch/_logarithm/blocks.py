"""One block of a rational logarithm, from its words to a basis, with no work on the others.

Both tasks work modulo a power of 2. ``log_block`` leaves it to its caller to check that nothing
wrapped, and ``block_numerators`` proves that by a bound.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from math import ceil, factorial, log2
from typing import Any, NamedTuple

from .._kernel.brackets import Word, content, least_word
from .._kernel.coordinates import Converter, Coordinates, require_block
from .._kernel.lattice import combination, encoded
from .paper import MAX_TABLE_DEGREE, run_table
from .product import Product, integral, plain_product
from .words import log_words

LARGE_BLOCK = 1000  # the dimension from which the kernel is the quickest way to a block


class Interpolation(NamedTuple):
    """Arguments of ``block_numerators``, and the map from its results and a divisor to a scalar."""

    products: Sequence[Product]
    rows: Sequence[Sequence[int]]
    divisor: int
    size: int
    scalar: Callable[[list[int], int], Any]


def has_run_table(product: Product, degree: int) -> bool:
    """Return whether words are looked up by their runs, as opposed to multiplied out."""
    return degree <= MAX_TABLE_DEGREE and product == plain_product(product.letters)


def is_short(product: Product) -> bool:
    """Return whether a product is so few exponentials of letters that it is applied one by one."""
    letters = all(len(e) == 1 and len(e[0][0]) == 1 for e in product.exponents)
    return letters and len(product.exponents) <= 16


def _log_constants(product: Product, degree: int, limbs: int) -> list[int]:
    """Return -(-1)^k / k for each k, times the part of the denominator that words do not have.

    The division is exact in the powers of 2, and modulo the width of the integers in the rest.
    """
    scale = integral(product)[0]
    common = product.denominator(degree) // (factorial(degree) * scale**degree)
    constants = [0]
    for k in range(1, degree + 1):
        twos = k & -k
        inverse = pow(k // twos, -1, 1 << 64 * limbs)
        constants.append((-1) ** (k + 1) * (common // twos) * inverse)
    return constants


def _words(product: Product, converter: Converter, limbs: int) -> bytearray:
    """Return the numerators of the readable words of a block."""
    alphabet, block, n = converter.alphabet, converter.block, converter.block.degree
    if has_run_table(product, n):
        exchanged = alphabet[0] > alphabet[1]  # which changes the sign of an even degree
        sign = -1 if exchanged and n % 2 == 0 else 1
        return run_table(n, sign, limbs).words(block)
    room = dict(zip(alphabet, block.content, strict=True))

    def fits(word: Word) -> bool:
        return word[0] in room and all(word.count(a) <= room.get(a, 0) for a in set(word))

    fitting = ({w: c for w, c in e.items() if fits(w)} for e in integral(product)[1])
    exponents = [encoded(alphabet, terms) for terms in fitting if terms]
    return log_words(block, exponents, _log_constants(product, n, limbs), limbs)


def log_block(
    product: Product, alphabet: Word, counts: tuple[int, ...], basis: str, limbs: int
) -> Coordinates:
    """Return the numerators of one block over ``product.denominator``, modulo 2^(64 limbs)."""
    converter = Converter(alphabet, counts, basis)
    return converter.coordinates(_words(product, converter, limbs), limbs)


def word_bits(product: Product, degree: int) -> int:
    """Return b such that the numerators of one degree's words add up to at most 2^b in size.

    The logarithm is majorised by -log(2 - exp(f)). At |t| = 1/(2 r), where log2(r) is the growth
    of the product, f(t) <= 1/2 and the majorant is below 2.
    """
    return ceil(log2(product.denominator(degree)) + degree * (product.growth() + 1)) + 2


def block_numerators(
    products: Sequence[Product],
    rows: Sequence[Sequence[int]],
    divisor: int,
    size: int,
    multidegree: tuple[int, ...],
    basis: str = "basis",
) -> list[dict[Word, int]]:
    """Return a block of two or more letters, by foliage, for each combination of some logarithms.

    The products share their ``denominator``, over which the numerators are. A row over the
    odd ``divisor`` must give integers, whose words add up to at most ``size``.
    """
    alphabet, counts = content(least_word(multidegree))
    general = not has_run_table(products[0], sum(counts))
    require_block(counts, 1, basis, general)
    converter = Converter(alphabet, counts, basis)

    @cache
    def words(limbs: int) -> list[bytearray]:
        require_block(counts, limbs, basis, general)
        return [_words(product, converter, limbs) for product in products]

    def combined(row: Sequence[int], limbs: int) -> bytearray:
        inverse = pow(divisor, -1, 1 << 64 * limbs)
        return combination([c * inverse for c in row], words(limbs), limbs)

    return [converter.certified(partial(combined, row), size) for row in rows]
