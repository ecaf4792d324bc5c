"""An independent check of a whole table, at random matrices modulo a random prime.

Each letter becomes a matrix with random entries just above the diagonal. Entry (0, m) of a
polynomial of degree m then has one monomial for each word, so a wrong result passes only if the
prime divides all its errors or the point is a root: a chance near 2^-50 or less. The product is
multiplied out here from its brackets, with no use of word coefficients or elimination.
"""

from .._kernel.brackets import Word
from .._kernel.numbers import primes_below, random_bits
from .._kernel.table import Part, Table
from .product import Product
from .residues import Residues


class Certificate:
    """Tells whether a part is that degree of the logarithm of a product."""

    def __init__(self, table: Table, whole: Product) -> None:
        denominators = {c.denominator for e in whole.exponents for _, c in e}
        primes = primes_below(random_bits(61) | 1 << 61)
        self._prime = next(p for p in primes if all(d % p for d in denominators))
        self._size = table.degree + 1
        self._letters = [
            [random_bits(64) % self._prime for _ in range(table.degree)]
            for _ in range(table.letters)
        ]
        self._residues = Residues(table, self._letters, self._prime)
        self._logs: dict[Product, list[int]] = {}

    def holds(self, part: Part, whole: Product) -> bool:
        """Return whether ``part`` agrees with the logarithm of ``whole``."""
        if whole not in self._logs:
            self._logs[whole] = self._log(whole)
        expected = self._logs[whole][part.degree] * part.denominator % self._prime
        return self._residues.value(part) == expected

    def _diagonal(self, word: Word) -> list[int]:
        inner = self._letters[word[-1]]
        for degree, letter in enumerate(reversed(word[:-1]), 1):
            a = self._letters[letter]
            inner = [
                (a[i] * inner[i + 1] - inner[i] * a[i + degree]) % self._prime
                for i in range(len(inner) - 1)
            ]
        return inner

    def _log(self, whole: Product) -> list[int]:
        """Return the first row of the logarithm of the product."""
        p, size = self._prime, self._size
        inverse = [0] + [pow(k, -1, p) for k in range(1, size)]
        # A matrix is a list of diagonals, by degree, with the zero ones left out.
        product = {0: [1] * size}
        for exponent in whole.exponents:
            matrix: dict[int, list[int]] = {}
            for word, c in exponent:
                scale = c.numerator * pow(c.denominator, -1, p)
                self._add(matrix, len(word), [scale * x for x in self._diagonal(word)])
            term = dict(product)
            for k in range(1, size):
                term = self._multiply(term, matrix, inverse[k])
                for degree, entries in term.items():
                    self._add(product, degree, entries)
        del product[0]
        power, total = {0: [1]}, [0] * size
        for k in range(1, size):
            power = self._multiply(power, product, -1)
            for degree, (entry,) in power.items():
                total[degree] -= entry * inverse[k]
        return total

    def _add(self, matrix: dict[int, list[int]], degree: int, entries: list[int]) -> None:
        old = matrix.get(degree) or [0] * len(entries)
        matrix[degree] = [(x + y) % self._prime for x, y in zip(old, entries, strict=True)]

    def _multiply(
        self, left: dict[int, list[int]], right: dict[int, list[int]], scale: int
    ) -> dict[int, list[int]]:
        result: dict[int, list[int]] = {}
        for m, a in left.items():
            for n, b in right.items():
                if m + n < self._size:
                    self._add(
                        result, m + n, [scale * x * y for x, y in zip(a, b[m:], strict=False)]
                    )
        return result
