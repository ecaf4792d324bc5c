"""One multidegree of a logarithm, with no work on the others."""

from fractions import Fraction
from math import ceil, log2

from .._errors import InputError
from .._kernel.brackets import Tree, collect
from .._kernel.coordinates import Coordinates, as_trees, certified, require_block
from .blocks import has_run_table, log_block
from .product import Product

MAX_BLOCK_DEGREE = 200  # for one multidegree of a logarithm


def word_bits(whole: Product, degree: int) -> int:
    """Return b such that the numerators of one degree's words add up to at most 2^b in size.

    The logarithm is majorised by -log(2 - exp(f)). At |t| = 1/(2 r), where log2(r) is the growth
    of the product, f(t) <= 1/2 and the majorant is below 2.
    """
    return ceil(log2(whole.denominator(degree)) + degree * (whole.growth() + 1)) + 2


def log_multidegree(
    whole: Product, multidegree: tuple[int, ...], basis: str
) -> dict[Tree, Fraction]:
    """Return one multidegree of a logarithm."""
    alphabet = tuple(a for a, k in enumerate(multidegree) if k)
    counts = tuple(k for k in multidegree if k)
    n = sum(counts)
    if len(alphabet) < 2:
        linear = collect(t for e in whole.exponents for t in e if t[0] == alphabet and n == 1)
        return {word[0]: c for word, c in linear.items()}
    if n > MAX_BLOCK_DEGREE:
        raise InputError(f"one multidegree may have degree at most {MAX_BLOCK_DEGREE}, not {n}")

    def run(limbs: int) -> Coordinates:
        require_block(counts, limbs, basis, not has_run_table(whole, n))
        return log_block(whole, alphabet, counts, basis, limbs)

    numerators = certified(run, counts, basis, 1 << max(word_bits(whole, n), 0))
    common = whole.denominator(n)
    return {tree: Fraction(c, common) for tree, c in as_trees(numerators, basis).items()}
