"""The logarithm of a rational product in each form."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from fractions import Fraction
from math import factorial, prod
from typing import Any

from .._errors import InputError
from .._kernel.bases import BASES
from .._kernel.brackets import Terms, Word, collect, increasing, nested_word, ordered
from .._kernel.coordinates import rational_normal_form
from .._kernel.table import Part
from .._runtime import memory
from .._runtime.progress import Bar
from . import paper, stored
from .degrees import Logarithm, Rows
from .multidegree import log_multidegree
from .product import Product, merged, plain_product, product, symmetric_product

LITERAL = ("permutation", "dynkin", "conjugation")  # the paper's formulas
FORMS = ("compact", *BASES, *LITERAL)
Spelling = dict[Word, Fraction]


def _known(whole: Product) -> tuple[str, list[tuple[int, Fraction]]] | None:
    """Return which stored series this is, and the letter and the factor that replace X and Y."""
    singles = [(e[0][0][0], e[0][1]) for e in whole.exponents if len(e) == len(e[0][0]) == 1]
    if len(singles) == len(whole.exponents) == 2:
        return "bch", singles
    if len(singles) == len(whole.exponents) == 3 and singles[0] == singles[2]:
        return "symmetric", [(singles[0][0], 2 * singles[0][1]), singles[1]]
    return None


def record(whole: Product, degree: int) -> stored.Record | None:
    """Return the stored spelling of one degree, where the product is a stored one rescaled."""
    known = _known(whole)
    if not (known and (found := stored.record(known[0], degree))):
        return None
    if (images := known[1]) == [(0, Fraction(1)), (1, Fraction(1))]:
        return found
    terms = {
        tuple(images[a][0] for a in w): c * prod(images[a][1] for a in w)
        for w, c in found.terms.items()
    }
    bounds = {tuple(sorted(images[a][0] for a in w)): b for w, b in found.bounds.items()}
    return stored.Record(increasing(terms), bounds)


def stored_spelling(value: Spelling) -> Spelling | None:
    """Return the stored spelling of a homogeneous value in the basis, if there is one."""
    records = (stored.record(name, len(next(iter(value), ()))) for name in ("bch", "symmetric"))
    return next((r.terms for r in records if r and rational_normal_form(r.terms) == value), None)


def parts(
    whole: Product,
    degrees: Sequence[int],
    form: str,
    executor: Executor | None = None,
    per_term: int = 0,
) -> Iterator[Part]:
    """Return the degrees in the basis of a form. What does not fit in memory is refused now."""
    plan = Logarithm(whole, degrees, form if form in BASES else "basis", per_term=per_term)

    def run() -> Iterator[Part]:
        with Bar("series") as bar, closing(plan.parts(executor, bar)) as results:
            yield from results

    return run()


def counts(
    whole: Product, degrees: Sequence[int], form: str, executor: Executor | None = None
) -> list[int]:
    """Return the number of terms of each degree, in a basis or the compact form."""
    return [
        len(found.terms if form == "compact" and (found := record(whole, part.degree)) else part)
        for part in parts(whole, degrees, form, executor)
    ]


def numerators(
    whole: Product, degrees: Sequence[int], form: str, executor: Executor | None = None
) -> Iterator[tuple[list[tuple[Any, int]], int]]:
    """Yield the terms of each degree, as words or as Sage's brackets, and their denominator."""
    rows = None
    for part in parts(whole, degrees, form, executor, memory.PYTHON_TERM):
        rows = rows or Rows(part.table, words=form not in ("lyndon", "hall"))
        yield rows.terms(part), part.denominator


def _conjugated(
    whole: Product, images: list[tuple[int, Fraction]], degrees: Sequence[int]
) -> Spelling:
    """Return exp(-ad X / 2) of the compact BCH series, which is the symmetric series."""
    (x, p), (y, q) = images
    plain = product(whole.letters, [{(x,): p}, {(y,): q}])
    return collect(
        ((x,) * (n - len(w)) + w, c * (-p / 2) ** (n - len(w)) / factorial(n - len(w)))
        for w, c in terms(plain, range(1, max(degrees, default=0) + 1), "compact")
        for n in degrees
        if n == len(w) or (n > len(w) and w != (x,))
    )


def literal(
    exponents: Sequence[Mapping[Word, Any]], degrees: Sequence[int], form: str, lift: Any = Fraction
) -> Terms:
    """Return the permutation formula or Dynkin's, with the exponents put for its variables."""
    if form == "conjugation":
        raise InputError("the form conjugation is for the symmetric series on two generators")
    exponents, top = merged(exponents), max(degrees, default=0)
    letters, plain = len(exponents), all(e == {(a,): 1} for a, e in enumerate(exponents))
    paper.require_words(
        sum(map(len, exponents)) ** top // (1 + (form == "permutation")),
        f"the form {form} at degree {top}",
    )
    formula = paper.permutation_formula if form == "permutation" else paper.dynkin_formula
    linear = all(len(w) == 1 for e in exponents for w in e)
    spelling = {
        w: lift(c)
        for n in (degrees if linear else range(1, top + 1))
        for w, c in formula(letters, n).items()
    }
    if not plain:
        spelling = paper.substituted(spelling, exponents, top)
        spelling = increasing(spelling) if form == "permutation" else spelling
    return {w: c for w, c in spelling.items() if len(w) in degrees}


def terms(
    whole: Product, degrees: Sequence[int], form: str, executor: Executor | None = None
) -> list[tuple[Any, Fraction]]:
    """Return the terms of some degrees in a form, in the order in which they are printed."""
    if form in LITERAL:
        kept = [n for n in degrees if n % 2 or not whole.is_odd()]  # not terms that add up to zero
        if form == "conjugation" and (known := _known(whole)) and known[0] == "symmetric":
            return ordered(_conjugated(whole, known[1], kept))
        return ordered(literal([dict(e) for e in whole.exponents], kept, form))
    records = {n: record(whole, n) for n in degrees if form == "compact"}
    found = [term for entry in records.values() if entry for term in entry.terms.items()]
    for part, common in numerators(
        whole, [n for n in degrees if not records.get(n)], form, executor
    ):
        found += [(bracket, Fraction(c, common)) for bracket, c in part]
    return ordered(dict(found)) if any(records.values()) else found


def block_terms(
    whole: Product, multidegree: tuple[int, ...], form: str
) -> list[tuple[Any, Fraction]]:
    """Return the terms of one multidegree, with no work on the others where the form allows."""
    n = sum(multidegree)
    if form in LITERAL or (form == "compact" and record(whole, n)):
        pairs = list(enumerate(multidegree))
        return [
            (w, c) for w, c in terms(whole, [n], form) if all(w.count(a) == k for a, k in pairs)
        ]
    trees = log_multidegree(whole, multidegree, form if form in BASES else "basis")
    return [
        (tree if form in ("lyndon", "hall") else nested_word(tree), c) for tree, c in trees.items()
    ]


def standard_product(letters: int, symmetric: bool) -> Product:
    """Return the product of the BCH series, or of the symmetric one."""
    return (symmetric_product if symmetric else plain_product)(letters)


def zassenhaus(letters: int, prec: int) -> Spelling:
    """Return C2 + ... + Cprec, where exp(X1 + ... + Xn) = exp(X1) ... exp(Xn) exp(C2) exp(C3) ...

    What is left of the product once the factors below Ck are divided out has the logarithm
    Ck + ... + C(2k) + ..., since the first commutator of two of these has degree 2k + 1.
    """
    exponents: list[Mapping[Word, Fraction]] = [{(a,): Fraction(1) for a in range(letters)}]
    exponents[:0] = [{(a,): Fraction(-1)} for a in reversed(range(letters))]
    Logarithm(product(letters, exponents), range(1, prec + 1), "basis", per_term=memory.PYTHON_TERM)
    found: Spelling = {}
    k = 2
    while k <= prec:
        degrees = range(k, min(2 * k, prec) + 1)
        found |= terms(product(letters, exponents), degrees, "basis")
        exponents[:0] = [{w: -c for w, c in found.items() if len(w) == n} for n in degrees[::-1]]
        k = degrees.stop
    return found
