"""One block of a rational logarithm, from its words to a basis, with no work on the others.

Both tasks work modulo a power of 2. ``log_block`` leaves it to its caller to check that nothing
wrapped, and ``block_numerators`` proves that by a bound.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, partial
from math import ceil, factorial, log2
from typing import Any, NamedTuple

from .._kernel.brackets import Word, content, least_word
from .._kernel.coordinates import Coordinates, certified, converter, layout, require_block
from .._kernel.lattice import Block, combination, encoded
from .paper import MAX_TABLE_DEGREE, two_letter_table
from .product import Product, integral, plain_product
from .words import log_words

BCH = plain_product(2)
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
    return product == BCH and degree <= MAX_TABLE_DEGREE


def is_short(product: Product) -> bool:
    """Return whether a product is so few exponentials of letters that it is applied one by one."""
    letters = all(len(e) == 1 and len(e[0][0]) == 1 for e in product.exponents)
    return letters and len(product.exponents) <= 16


def _fits(word: Word, room: Counter[int]) -> bool:
    return all(word.count(a) <= room[a] for a in set(word))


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


def _words(product: Product, alphabet: Word, block: Block, limbs: int) -> bytearray:
    """Return the numerators of the readable words of a block."""
    n = block.degree
    if has_run_table(product, n):
        exchanged = alphabet[0] == 1  # which changes the sign of an even degree
        sign = -1 if exchanged and n % 2 == 0 else 1
        return two_letter_table(n, sign, limbs).words(block)
    room = Counter(dict(zip(alphabet, block.content, strict=True)))
    exponents = []
    for exponent in integral(product)[1]:
        if fitting := {w: c for w, c in exponent.items() if w[0] in room and _fits(w, room)}:
            exponents.append(encoded(alphabet, fitting))
    return log_words(block, exponents, _log_constants(product, n, limbs), limbs)


def log_block(
    product: Product, alphabet: Word, counts: tuple[int, ...], basis: str, limbs: int
) -> Coordinates:
    """Return the numerators of one block over ``product.denominator``, modulo 2^(64 limbs)."""
    alphabet, block = layout(alphabet, counts, basis)
    return alphabet, *converter(block, basis)(_words(product, alphabet, block, limbs), limbs)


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
    alphabet, block = layout(alphabet, counts, basis)
    convert = converter(block, basis)

    @cache
    def words(limbs: int) -> list[bytearray]:
        require_block(counts, limbs, basis, general)
        return [_words(product, alphabet, block, limbs) for product in products]

    def run(row: Sequence[int], limbs: int) -> Coordinates:
        inverse = pow(divisor, -1, 1 << 64 * limbs)
        weights = [c * inverse for c in row]
        return alphabet, *convert(combination(weights, words(limbs), limbs), limbs)

    return [certified(partial(run, row), counts, basis, size) for row in rows]
