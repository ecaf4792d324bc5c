"""One block of a logarithm, from its words to a basis. These are the tasks of an executor."""

from collections import Counter
from math import factorial

from .._kernel.brackets import Word
from .._kernel.coordinates import Coordinates, convert, layout
from .._kernel.lattice import Block, encoded
from .goldberg import MAX_TABLE_DEGREE, two_letter_table
from .product import Product, integral, plain_product
from .words import log_words

BCH = plain_product(2)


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
    return alphabet, *convert(block, _words(product, alphabet, block, limbs), limbs, basis)
