"""One multidegree of a logarithm, with no work on the others."""

from collections.abc import Iterable
from fractions import Fraction
from math import ceil, log2

from .._errors import InputError
from .._kernel.brackets import Tree, Word, collect, least_word
from .._kernel.coordinates import Coordinates, as_trees, certified, require_block
from .._runtime.progress import Bar
from .blocks import has_run_table, log_block
from .certificate import RandomMatrices
from .product import Product

MAX_BLOCK_DEGREE = 200  # for one multidegree of a logarithm
LARGE_BLOCK = 1000  # the dimension from which the kernel is the quickest way to a block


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
