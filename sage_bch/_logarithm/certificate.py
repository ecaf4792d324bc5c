"""An independent check of a logarithm, at random matrices modulo a random prime.

A letter of degree d becomes a matrix with random entries on the d-th diagonal above the main one.
Entry (0, m) of a polynomial of degree m then has one monomial in those entries for each word. So
a wrong result passes only if the prime divides all its errors or the point is a root: a chance
near 2^-50 or less. The product is multiplied out here from its brackets, with no use of the
coefficients of words or of a change of basis.

A matrix is a dictionary of diagonals, by *grade*. The grade of a word is its degree, unless one
multidegree is checked: then it also counts each letter, so that the others stay apart.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from operator import mul
from typing import Any, TypeAlias

from .._errors import CheckError
from .._kernel.brackets import Tree, Word, foliage, nested
from .._kernel.numbers import random_bits
from .._kernel.table import Part, Table
from .arithmetic import FRACTIONS, Arithmetic
from .product import Product
from .residues import Residues, spelling_values

Diagonal: TypeAlias = list[Any]
Diagonals: TypeAlias = dict[int, Diagonal]
Row: TypeAlias = dict[int, Any]  # the first entry of each diagonal

_DIGIT = 1024  # a grade has one such digit for the degree, and may have one for each letter


class RandomMatrices:
    """A matrix for each letter, which tells apart the polynomials up to degree ``prec``.

    Where ``arithmetic`` knows no homomorphism onto a prime field, the entries are integers and
    the check is made in the ring itself.
    """

    def __init__(
        self,
        degrees: Sequence[int],
        prec: int,
        arithmetic: Arithmetic = FRACTIONS,
        multidegree: Sequence[int] | None = None,
    ) -> None:
        self._residue: Callable[[Any], Any]
        self.prime, self._residue = arithmetic.residues() or (0, lambda c: c)
        self.letters = [[random_bits(61) for _ in range(prec + 1 - d)] for d in degrees]
        self._prec, self._one = prec, arithmetic.rational(1, 1)
        self._inverses = {k: self._residue(arithmetic.rational(1, k)) for k in range(1, prec + 1)}
        self._letter_grades = degrees
        self._grades = set(range(prec + 1))
        if multidegree is not None:
            marks = [_DIGIT ** (a + 1) for a in range(len(degrees))]
            self._letter_grades = [d + mark for d, mark in zip(degrees, marks, strict=True)]
            self._grades = {0}
            for grade, count in zip(self._letter_grades, multidegree, strict=True):
                self._grades = {g + k * grade for g in self._grades for k in range(count + 1)}
        self._trees: dict[Tree, Diagonal] = dict(enumerate(self.letters))

    def grade(self, word: Word) -> int:
        """Return the grade of a word."""
        return sum(map(self._letter_grades.__getitem__, word))

    def _reduced(self, entries: Diagonal) -> Diagonal:
        prime = self.prime
        return [x % prime for x in entries] if prime else entries

    def _commutator(self, a: Diagonal, b: Diagonal) -> Diagonal:
        m, n = self._prec + 1 - len(a), self._prec + 1 - len(b)
        return self._reduced([a[i] * b[i + m] - b[i] * a[i + n] for i in range(len(a) - n)])

    def _of_tree(self, tree: Tree) -> Diagonal:
        if isinstance(tree, tuple) and tree not in self._trees:
            self._trees[tree] = self._commutator(self._of_tree(tree[0]), self._of_tree(tree[1]))
        return self._trees[tree]

    def _add(self, matrix: Diagonals, grade: int, entries: Diagonal) -> None:
        if grade in matrix:
            entries = [x + y for x, y in zip(matrix[grade], entries, strict=True)]
        matrix[grade] = self._reduced(entries)

    def _sum(self, terms: Iterable[tuple[Word, Any]]) -> Diagonals:
        by_grade: dict[int, tuple[list[Any], list[Diagonal]]] = {}
        for word, c in terms:
            if (grade := self.grade(word)) in self._grades:
                scalars, diagonals = by_grade.setdefault(grade, ([], []))
                scalars.append(self._residue(c))
                diagonals.append(self._of_tree(nested(word)))
        return {
            grade: self._reduced(
                [sum(map(mul, scalars, xs)) for xs in zip(*diagonals, strict=True)]
            )
            for grade, (scalars, diagonals) in by_grade.items()
        }

    def _multiply(self, left: Diagonals, right: Diagonals, scalar: Any) -> Diagonals:
        product: Diagonals = {}
        for m, a in left.items():
            for n, b in right.items():
                if m + n in self._grades:
                    pairs = zip(a, b[m % _DIGIT :], strict=False)
                    self._add(product, m + n, [scalar * x * y for x, y in pairs])
        return product

    def logarithm(self, rest: Diagonals) -> Row:
        """Return the first row of log(1 + rest)."""
        total: Row = {}
        power: Row = {0: -1}  # of -rest, negated
        for inverse in self._inverses.values():
            following: Row = {}
            for m, x in power.items():
                for n, diagonal in rest.items():
                    if m + n in self._grades:
                        following[m + n] = following.get(m + n, 0) - x * diagonal[m % _DIGIT]
            power = dict(zip(following, self._reduced(list(following.values())), strict=True))
            for m, x in power.items():
                total[m] = total.get(m, 0) + x * inverse
        return total

    def log_of_product(self, exponents: Iterable[Iterable[tuple[Word, Any]]]) -> Row:
        """Return the logarithm of a product, given the right-nested terms of each exponent."""
        product: Diagonals = {0: [self._residue(self._one)] * (self._prec + 1)}
        for terms in exponents:
            exponent, term = self._sum(terms), dict(product)
            for inverse in self._inverses.values():
                if not (term := self._multiply(term, exponent, inverse)):
                    break
                for grade, entries in term.items():
                    self._add(product, grade, entries)
        del product[0]
        return self.logarithm(product)

    def of_spelling(self, terms: Iterable[tuple[Word, Any]]) -> Row:
        """Return the value of a sum of right-nested brackets, where no multidegree is checked."""
        if self.prime:
            return spelling_values(terms, self._residue, self.letters, self._prec, self.prime)
        return self.of_trees((nested(word), c) for word, c in terms)

    def of_trees(self, terms: Iterable[tuple[Tree, Any]]) -> Row:
        """Return the value of a sum of brackets of any shape."""
        row: Row = {}
        for tree, c in terms:
            grade = self.grade(foliage(tree))
            row[grade] = row.get(grade, 0) + self._residue(c) * self._of_tree(tree)[0]
        return row

    def require(self, found: Row, expected: Row, grades: Iterable[int]) -> None:
        """Raise ``CheckError`` unless ``found`` is the part of ``expected`` in these grades."""
        wanted = {grade: expected.get(grade, 0) for grade in grades}
        for grade in sorted({*wanted, *found}):
            if self._reduced([found.get(grade, 0) - wanted.get(grade, 0)])[0]:
                raise CheckError(f"degree {grade % _DIGIT} failed its modular check")


def certify(
    product: Product,
    degrees: Sequence[int],
    terms: Iterable[tuple[Any, Any]],
    as_words: bool = True,
) -> None:
    """Raise ``CheckError`` unless terms add up to these degrees of the logarithm of a product.

    Their brackets are right-nested words, or else trees.

    EXAMPLES::

        sage: from sage_bch._logarithm.certificate import certify
        sage: from sage_bch._logarithm.product import plain_product
        sage: certify(plain_product(2), [2], [((0, 1), int(1))])
        Traceback (most recent call last):
        ...
        sage_bch.CheckError: degree 2 failed its modular check
    """
    matrices = RandomMatrices([1] * product.letters, max(degrees, default=0))
    found = matrices.of_spelling(terms) if as_words else matrices.of_trees(terms)
    matrices.require(found, matrices.log_of_product(product.exponents), degrees)


class Certificate:
    """Tells whether a part of a table is that degree of the logarithm of a product."""

    def __init__(self, table: Table) -> None:
        self._matrices = matrices = RandomMatrices([1] * table.letters, table.degree)
        self._residues = Residues(table, matrices.letters, matrices.prime)
        self._log = cache(matrices.log_of_product)

    def holds(self, part: Part, product: Product) -> bool:
        """Return whether ``part`` agrees with the logarithm of ``product``."""
        expected = self._log(product.exponents).get(part.degree, 0) * part.denominator
        return bool(self._residues.value(part) == expected % self._matrices.prime)
