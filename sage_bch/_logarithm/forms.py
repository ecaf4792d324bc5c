"""The logarithm of a rational product in each form. All that is returned here is certified."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from fractions import Fraction
from functools import partial
from math import factorial
from typing import Any, TypeAlias

from .._errors import InputError
from .._kernel.bases import BASES
from .._kernel.brackets import Tree, Word, by_block, collect, foliage, least_word, nested
from .._kernel.coordinates import as_trees, in_basis, over_fractions
from .._kernel.grading import ordered
from .._kernel.numbers import block_dimension
from .._kernel.table import Part
from .._runtime import memory
from .._runtime.progress import Bar
from . import stored
from .arithmetic import FRACTIONS
from .blocks import LARGE_BLOCK, block_numerators, word_bits
from .certificate import RandomMatrices, certify
from .degrees import Logarithm
from .paper import literal
from .patterns import is_short_conjugate
from .product import Product, plain_product, symmetric_product
from .product import product as product_of

MAX_BLOCK_DEGREE = 200  # for one multidegree of a logarithm
LITERAL = ("permutation", "dynkin", "conjugation")  # the paper's formulas
SAGE_BASES = ("lyndon", "hall")
FORMS = ("compact", *BASES, *LITERAL)
Spelling: TypeAlias = dict[Word, Fraction]


def standard_product(letters: int, symmetric: bool) -> Product:
    """Return the product of the BCH series, or of the symmetric one."""
    return symmetric_product(letters) if symmetric else plain_product(letters)


def fills_tables(product: Product, prec: int) -> bool:
    """Return whether a logarithm is best computed over a table of the whole basis.

    It is where the product reaches every block, few blocks are alike, and the work lies in the
    size of the blocks rather than in that of the exponents. Others are computed ``blockwise``.
    """
    letters, exponents = product.letters, [dict(exponent) for exponent in product.exponents]
    words = {word for exponent in exponents for word in exponent}
    if not (2 <= letters <= prec and all((a,) in words for a in range(letters))):
        return False
    if is_short_conjugate(exponents, (1,) * letters, prec):
        return False
    largest = block_dimension([(prec + a) // letters for a in range(letters)])
    return len(words) == letters or largest >= LARGE_BLOCK


def parts(
    product: Product,
    degrees: Sequence[int],
    form: str,
    executor: Executor | None = None,
    per_term: int = 0,
) -> Iterator[Part]:
    """Return the degrees over a table of a form's basis. What does not fit is refused now."""
    basis = form if form in BASES else "basis"
    return Logarithm(product, degrees, basis, per_term=per_term).parts(executor)


def counts(
    product: Product, degrees: Sequence[int], form: str, executor: Executor | None = None
) -> list[int]:
    """Return the number of terms of each degree over a table, in a basis or the compact form."""
    found = []
    for part in parts(product, degrees, form, executor):
        shortest = stored.of_product(product, part.degree) if form == "compact" else None
        found.append(len(shortest.terms) if shortest else len(part))
    return found


def numerators(
    product: Product,
    degrees: Sequence[int],
    form: str,
    executor: Executor | None = None,
    names: Sequence[str] | None = None,
) -> Iterator[tuple[Iterator[tuple[Any, int]], int]]:
    """Yield the terms of each degree of a table, and their denominator.

    A bracket is one of Sage's trees or a word, in letters or ``names``. They share inner parts.
    """
    as_words, reached = form not in SAGE_BASES, 1
    rows: list[Any] = list(range(product.letters))
    if as_words:
        rows = [(a,) for a in names or rows]
    for part in parts(product, degrees, form, executor, memory.PYTHON_TERM):
        while reached < part.degree:
            reached += 1
            pairs = part.table.rows(reached)
            if as_words:
                rows += [rows[i] + rows[j] for i, j in pairs]
            else:
                rows += [
                    (rows[j], rows[i]) if form == "hall" else (rows[i], rows[j]) for i, j in pairs
                ]
        sign = -1 if form == "hall" and part.degree % 2 == 0 else 1  # of the mirror image
        yield ((rows[i], sign * c) for i, c in part.numerators()), part.denominator


def _row_order(tree: Tree, form: str) -> tuple[Any, ...]:
    """Return a key that sorts brackets as the rows of a table are, starting with the degree."""
    if not isinstance(tree, tuple):
        return 1, tree
    left, right = (_row_order(half, form) for half in (tree if form == "lyndon" else tree[::-1]))
    return left[0] + right[0], right, left


def _in_basis(
    product: Product, degrees: Sequence[int], form: str, executor: Executor | None
) -> list[tuple[Any, Fraction]]:
    if fills_tables(product, max(degrees, default=0)):
        found = numerators(product, degrees, form, executor)
        return [(bracket, Fraction(c, common)) for part, common in found for bracket, c in part]
    from .blockwise import log_of_product  # only here, since the tables must start quickly

    exponents = [dict(exponent) for exponent in product.exponents]
    value = log_of_product(exponents, (1,) * product.letters, degrees, FRACTIONS, executor)
    if form not in SAGE_BASES:
        certify(product, degrees, value.items())
        return ordered(value)
    blocks = (over_fractions(partial(in_basis, basis=form), b) for b in by_block(value).values())
    trees = [term for block in blocks for term in block.items()]
    certify(product, degrees, trees, as_words=False)
    return sorted(trees, key=lambda term: _row_order(term[0], form))


def _conjugated(letters: int, images: stored.Images, degrees: Sequence[int]) -> Spelling:
    """Return exp(-ad X / 2) of the compact BCH series, which is the symmetric series."""
    (x, p), (y, q) = images
    plain = product_of(letters, [{(x,): p}, {(y,): q}])
    return collect(
        ((x,) * (n - len(word)) + word, c * (-p / 2) ** (n - len(word)) / factorial(n - len(word)))
        for word, c in terms(plain, range(1, max(degrees, default=0) + 1), "compact")
        for n in degrees
        if n == len(word) or (n > len(word) and word != (x,))
    )


def _literal(product: Product, degrees: Sequence[int], form: str) -> Spelling:
    kept = [n for n in degrees if n % 2 or not product.is_odd()]  # not terms that add up to zero
    series, images = stored.series_of(product)
    if form == "conjugation" and series == "symmetric":
        spelling = _conjugated(product.letters, images, kept)
    else:
        spelling = literal([dict(exponent) for exponent in product.exponents], kept, form)
    certify(product, degrees, spelling.items())
    return spelling


def terms(
    product: Product, degrees: Sequence[int], form: str, executor: Executor | None = None
) -> list[tuple[Any, Fraction]]:
    """Return the terms of some degrees in a form, in the order in which they are printed."""
    if form in LITERAL:
        return ordered(_literal(product, degrees, form))
    records = {
        n: found for n in degrees if form == "compact" and (found := stored.of_product(product, n))
    }
    computed = _in_basis(product, [n for n in degrees if n not in records], form, executor)
    if not records:
        return computed
    return ordered(dict(computed) | {w: c for r in records.values() for w, c in r.terms.items()})


def block_terms(
    product: Product, multidegree: tuple[int, ...], form: str
) -> list[tuple[Any, Fraction]]:
    """Return the terms of one multidegree, with no work on the others where the form allows."""
    content, n = least_word(multidegree), sum(multidegree)
    basis, is_tree = form if form in BASES else "basis", form in SAGE_BASES
    block: list[tuple[Any, Fraction]] = []
    if n == 1 or form in LITERAL or (form == "compact" and stored.of_product(product, n)):
        block = [t for t in terms(product, [n], form) if tuple(sorted(foliage(t[0]))) == content]
    elif len(set(content)) > 1:
        if n > MAX_BLOCK_DEGREE:
            raise InputError(f"one multidegree may have degree at most {MAX_BLOCK_DEGREE}, not {n}")
        size, common = 1 << max(word_bits(product, n), 0), product.denominator(n)
        with Bar("series"):
            (found,) = block_numerators([product], [[1]], 1, size, multidegree, basis)
        pairs = as_trees(found, basis).items() if is_tree else sorted(found.items())
        block = [(bracket, Fraction(c, common)) for bracket, c in pairs]
    matrices = RandomMatrices([1] * product.letters, n, multidegree=multidegree)
    value = matrices.of_trees((bracket if is_tree else nested(bracket), c) for bracket, c in block)
    matrices.require(value, matrices.log_of_product(product.exponents), [matrices.grade(content)])
    return block
