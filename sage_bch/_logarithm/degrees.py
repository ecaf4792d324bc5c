"""The logarithm of a product in a whole basis, degree by degree, each one certified.

This is the route for a dense rational product. Nothing is a Python object until it is asked for.

- A ``Table`` lists the basis, each row as the bracket of two earlier ones. A ``Part`` is one
  degree of the series over it: an integer for each row, over ``product.denominator``.
- A degree falls into *blocks*, one for each multidegree. ``log_block`` finds the words of one and
  converts them to the basis. These tasks are independent, so those of all degrees are started
  together, and gathered in order.
- Their integers have a fixed number of *limbs*, and wrap. A proved width would be far too large, so
  it is guessed. The ``Certificate`` then compares the degree with the product at random matrices.
  If they differ, the degree is computed again with wider integers, or reported as a fault.
- log(exp((1 - c) X) exp(Y) exp(c X)) is a power series in ad X, applied to the odd degrees of the
  BCH series. ad X maps the Lyndon and right-nested bases into themselves. So for these products,
  exp(X) exp(Y) among them, only the odd degrees are converted, and the rest are sums of rows.

EXAMPLES::

    sage: from sage_bch._logarithm.degrees import Logarithm
    sage: from sage_bch._logarithm.product import plain_product
    sage: *_, part = Logarithm(plain_product(2), range(1, 4), 'basis').parts()
    sage: list(part.numerators()), part.denominator
    ([(3, 1), (4, -1)], 12)
    sage: list(part.table.rows(2)), list(part.table.rows(3))
    ([(0, 1)], [(0, 2), (1, 2)])

Rows 0 and 1 are X and Y, and row 2 is [X, Y]. So degree 3 is ([X, [X, Y]] - [Y, [X, Y]]) / 12.
"""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from fractions import Fraction
from itertools import accumulate, combinations_with_replacement, islice
from math import ceil, factorial, inf, lcm, log2

from .._errors import CheckError
from .._kernel.brackets import Word, collect, content
from .._kernel.coordinates import Coordinates, block_bytes
from .._kernel.numbers import dimension, limbs_for, multinomial
from .._kernel.table import Part, Table
from .._runtime import memory, tasks
from .._runtime.progress import Bar
from .blocks import has_run_table, is_short, log_block, word_bits
from .certificate import Certificate
from .product import Product, plain_product
from .product import product as product_of

_INLINE_WORDS = 40_000  # fewer are not worth starting threads for


def _contents(product: Product, degree: int) -> list[tuple[Word, tuple[int, ...]]]:
    """Return the letters and counts of the blocks that can be non-zero, largest first."""
    if degree % 2 == 0 and product.is_odd():
        return []
    present = sorted({a for e in product.exponents for word, _ in e for a in word})
    words = combinations_with_replacement(present, degree)
    blocks = [content(word) for word in words if word[0] != word[-1]]
    return sorted(blocks, key=lambda block: -multinomial(block[1]))


def _guess_limbs(product: Product, degree: int, basis: str) -> int:
    """Return a width that usually suffices. The certificate tells when it did not."""
    # Fitted to the BCH series, whose right-nested coordinates outgrow any fixed rate.
    nested = max(-0.7 * degree, 0.095 * degree**2 - degree - 26)
    excess = nested if basis == "basis" else -1.4 * degree
    return limbs_for(
        ceil(log2(product.denominator(degree)) + degree * product.growth() + excess) + 2
    )


def _conjugating_series(c: Fraction, length: int) -> list[Fraction]:
    """Return the Taylor coefficients of f(x) = exp((1/2 - c) x) / cosh(x/2).

    log(exp((1 - c) X) exp(Y) exp(c X)) is f(ad X) applied to the odd part of the BCH series.
    """
    f: list[Fraction] = []
    for n in range(length):
        known = sum(f[n - j] / (2**j * factorial(j)) for j in range(2, n + 1, 2))
        f.append((Fraction(1, 2) - c) ** n / factorial(n) - known)
    return f


class Logarithm:
    """A plan for some ``degrees`` of log(``product``) in a basis. Making it checks the memory.

    ``limbs`` overrides the first guess at the width of the integers, and ``per_term`` is the
    memory that the caller will spend on each term.
    """

    def __init__(
        self,
        product: Product,
        degrees: Sequence[int],
        basis: str,
        *,
        limbs: int | None = None,
        per_term: int = 0,
    ) -> None:
        self.basis, self.degrees, self._limbs = basis, degrees, limbs
        self._top = top = degrees[-1] if degrees else 0
        what = f"degree {top} on {product.letters} generators"
        if product.letters <= 1:
            self._top, self.degrees = min(top, 1), [n for n in degrees[:1] if n == 1]
        elif product.letters ** min(top, 99) > 2**70:  # too large even to estimate quickly
            memory.require(inf, what)
        kept = ({w: c for w, c in e if len(w) <= top} for e in product.exponents)
        self._product = product_of(product.letters, kept)
        self._source = self._product  # the product whose blocks are converted,
        self._direct: Sequence[int] = self.degrees  # in these degrees,
        self._series: list[Fraction] = []  # and the series in ad X that is then applied, if any
        c = self._product.conjugation()
        if c is not None and basis != "hall":
            self._source, self._series = plain_product(2), _conjugating_series(c, top)
            self._direct = sorted({m for n in degrees for m in self._sources(n)})
        self.workers = tasks.cores()
        while self.workers > 1 and self.memory(per_term) > memory.available():
            self.workers -= 1
        memory.require(self.memory(per_term), what)

    def _sources(self, degree: int) -> list[int]:
        """Return the odd degrees of the BCH series that enter a degree of its conjugate."""
        return [m for m in range(1, degree + 1, 2) if self._series[degree - m]]

    def _width(self, degree: int) -> int:
        return self._limbs or _guess_limbs(self._source, degree, self.basis)

    def memory(self, per_term: int = 0) -> int:
        """Return the peak memory in bytes, as ``tests/benchmarks/growth.py`` measures it."""
        letters, odd = self._product.letters, self._source.is_odd()
        n = max((n for n in self._direct if n % 2 or not odd), default=1)
        # Denominators do not grow steadily, so a lower degree may be the widest.
        limbs = max(map(self._width, range(max(1, n - 8), n + 1)))
        distinct = min(letters, n)
        largest = [(n + i) // distinct for i in range(distinct)]
        general = not has_run_table(self._source, n)
        block = block_bytes(largest, limbs, self.basis, general, is_short(self._source))
        rows = {m: dimension(letters, m) for m in range(1, self._top + 1)}
        # A row has its halves and code, its residues, and a numerator.
        table = sum(k * (16 + 8 * (self._top - m + 1) + 8 * limbs) for m, k in rows.items())
        table += rows.get(self._top, 0) * (self._top + 8 * limbs) // 2
        terms = per_term * sum(dimension(letters, m) for m in self.degrees)
        return memory.INTERPRETER + table + block * min(self.workers, n) + terms

    def parts(self, executor: Executor | None = None) -> Iterator[Part]:
        """Yield the degrees in turn, with the blocks shared out over ``executor``."""
        if not self.degrees:
            return
        blocks = {n: _contents(self._source, n) for n in self._direct}
        jobs = [(self._source, *b, self.basis, self._width(n)) for n in blocks for b in blocks[n]]
        words = [0, *accumulate(multinomial(counts) for n in blocks for _, counts in blocks[n])]
        if executor is None and words[-1] < _INLINE_WORDS:
            executor = tasks.INLINE
        with (
            Bar("series") as bar,
            tasks.pool(executor, self.workers) as pool,
            tasks.in_order(pool, log_block, jobs) as results,
        ):
            letters = self._product.letters
            table = Table(self.basis, [dimension(letters, n + 1) for n in range(self._top)])
            self._certificate = Certificate(table)
            counted = _counted(results, words, bar)
            known: dict[int, Part] = {}
            for n in range(1, self._top + 1):
                if n in blocks:
                    gathered = islice(counted, len(blocks[n]))
                    known[n] = self._direct_part(table, n, self._width(n), gathered, pool)
                if n in self.degrees:
                    yield self._conjugated(table, n, known) if self._series else known.pop(n)

    def _direct_part(
        self, table: Table, n: int, limbs: int, blocks: Iterator[Coordinates], pool: Executor
    ) -> Part:
        """Gather the blocks of a degree, and compute them again, wider, until they are right."""
        product = self._source
        part = Part(table, n, limbs, product.denominator(n))
        part.fill(blocks)
        if n == 1:
            linear = (term for e in product.exponents for term in e if len(term[0]) == 1)
            for (a,), c in collect(linear).items():
                part.set(a, int(c * part.denominator))
        if self._certificate.holds(part, product):
            return part
        # The bound of elimination, with ample room for the right-nested solve.
        if 64 * limbs > word_bits(product, n) + 4 * factorial(n).bit_length():
            raise CheckError(f"degree {n} failed its modular check")
        del part
        limbs += (limbs + 1) // 2
        jobs = [(product, *block, self.basis, limbs) for block in _contents(product, n)]
        with tasks.in_order(pool, log_block, jobs) as wider:
            return self._direct_part(table, n, limbs, wider, pool)

    def _conjugated(self, table: Table, n: int, odd: dict[int, Part]) -> Part:
        """Return a degree of a conjugate of exp(X) exp(Y), from the ``odd`` BCH series."""
        scales = {m: self._series[n - m] / odd[m].denominator for m in self._sources(n)}
        if list(scales) == [n]:
            return odd[n]
        common = lcm(*(scale.denominator for scale in scales.values()))
        factors = {m: int(scale * common) for m, scale in scales.items()}
        bound = sum(abs(factor) << odd[m].bits() for m, factor in factors.items())
        part = Part(table, n, limbs_for(bound.bit_length()), common)
        for m, factor in factors.items():
            part.add_prefixed(odd[m], factor)
        if not self._certificate.holds(part, self._product):
            raise CheckError(f"degree {n} failed its modular check")
        return part


def _counted(results: Iterator[Coordinates], words: list[int], bar: Bar) -> Iterator[Coordinates]:
    """Pass blocks on, and show the ``words`` that are done after each."""
    for done, coordinates in enumerate(results, 1):
        bar(words[done], words[-1])
        yield coordinates
