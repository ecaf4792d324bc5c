"""One block of a rational logarithm, from its words to a basis, with no work on the others.

``log_block`` is the task that an executor runs: it works modulo a power of 2, and its caller checks
that nothing wrapped. ``log_multidegree`` does both, for a block that is wanted alone.
"""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from math import ceil, factorial, log2

from .._errors import InputError
from .._kernel.brackets import Tree, Word, collect, least_word
from .._kernel.coordinates import Coordinates, as_trees, certified, convert, layout, require_block
from .._kernel.lattice import Block, encoded
from .._runtime.progress import Bar
from .certificate import RandomMatrices
from .goldberg import MAX_TABLE_DEGREE, two_letter_table
from .product import Product, integral, plain_product
from .words import log_words

BCH = plain_product(2)
MAX_BLOCK_DEGREE = 200  # for one multidegree of a logarithm
LARGE_BLOCK = 1000  # the dimension from which the kernel is the quickest way to a block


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


def word_bits(product: Product, degree: int) -> int:
    """Return b such that the numerators of one degree's words add up to at most 2^b in size.

    The logarithm is majorised by -log(2 - exp(f)). At |t| = 1/(2 r), where log2(r) is the growth
    of the product, f(t) <= 1/2 and the majorant is below 2.
    """
    return ceil(log2(product.denominator(degree)) + degree * (product.growth() + 1)) + 2


def block_numerators(product: Product, multidegree: tuple[int, ...], basis: str) -> dict[Word, int]:
    """Return a block of two or more letters, by foliage, over ``product.denominator``."""
    alphabet = tuple(a for a, k in enumerate(multidegree) if k)
    counts = tuple(k for k in multidegree if k)
    n = sum(counts)

    def run(limbs: int) -> Coordinates:
        require_block(counts, limbs, basis, not has_run_table(product, n))
        return log_block(product, alphabet, counts, basis, limbs)

    return certified(run, counts, basis, 1 << max(word_bits(product, n), 0))


def certify_block(
    product: Product, multidegree: tuple[int, ...], terms: Iterable[tuple[Tree, Fraction]]
) -> None:
    """Raise ``CheckError`` unless brackets of any shape add up to one block of a logarithm."""
    matrices = RandomMatrices([1] * product.letters, sum(multidegree), multidegree=multidegree)
    expected = matrices.log_of_product(product.exponents)
    matrices.require(matrices.of_trees(terms), expected, [matrices.grade(least_word(multidegree))])


def log_multidegree(
    product: Product, multidegree: tuple[int, ...], basis: str
) -> dict[Tree, Fraction]:
    """Return one multidegree of a logarithm, certified."""
    content = least_word(multidegree)
    n = len(content)
    if len(set(content)) < 2:
        linear = collect(t for e in product.exponents for t in e if t[0] == content and n == 1)
        terms: dict[Tree, Fraction] = {word[0]: c for word, c in linear.items()}
    elif n > MAX_BLOCK_DEGREE:
        raise InputError(f"one multidegree may have degree at most {MAX_BLOCK_DEGREE}, not {n}")
    else:
        with Bar("series"):
            numerators = as_trees(block_numerators(product, multidegree, basis), basis)
        common = product.denominator(n)
        terms = {tree: Fraction(c, common) for tree, c in numerators.items()}
    certify_block(product, multidegree, terms.items())
    return terms
