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

from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor
from fractions import Fraction
from itertools import combinations_with_replacement, islice
from math import ceil, factorial, inf, lcm, log2

from .._errors import CheckError
from .._kernel.brackets import Word, collect, content
from .._kernel.coordinates import Coordinates, block_bytes, table_bytes
from .._kernel.numbers import dimension, limbs_for, multinomial
from .._kernel.table import Part, Table
from .._runtime import memory, tasks
from .blocks import BCH, has_run_table, is_short, log_block, word_bits
from .certificate import Certificate
from .product import Product, truncated

Progress = Callable[[int, int], object]  # is told the words done, and their total
Content = tuple[Word, tuple[int, ...]]  # the letters of a block, and how often each occurs
BlockTask = tuple[Product, Word, tuple[int, ...], str, int]  # the arguments of log_block

_INLINE_WORDS = 40_000  # fewer are not worth starting threads for


def _contents(product: Product, degree: int) -> list[Content]:
    """Return the blocks of a degree that can be non-zero, largest first."""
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
        self._product = self._source = truncated(product, top)
        self._direct: Sequence[int] = self.degrees
        self._series: list[Fraction] = []
        c = self._product.conjugation()
        if c is not None and basis != "hall":
            self._source, self._series = BCH, _conjugating_series(c, top)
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
        """Return an estimate of the peak memory in bytes."""
        letters, odd = self._product.letters, self._source.is_odd()
        n = max((n for n in self._direct if n % 2 or not odd), default=1)
        # Denominators do not grow steadily, so a lower degree may be the widest.
        limbs = max(map(self._width, range(max(1, n - 8), n + 1)))
        distinct = min(letters, n)
        largest = [(n + i) // distinct for i in range(distinct)]
        general = not has_run_table(self._source, n)
        block = block_bytes(largest, limbs, self.basis, general, is_short(self._source))
        return (
            memory.INTERPRETER
            + table_bytes(letters, self._top, limbs)
            + block * min(self.workers, n)
            + per_term * sum(dimension(letters, m) for m in self.degrees)
        )

    def parts(
        self, executor: Executor | None = None, progress: Progress | None = None
    ) -> Generator[Part, None, None]:
        """Yield the degrees in turn, with the blocks shared out over ``executor``."""
        if not self.degrees:
            return
        blocks = {n: _contents(self._source, n) for n in self._direct}
        total = sum(multinomial(counts) for degree in blocks.values() for _, counts in degree)
        if executor is None and total < _INLINE_WORDS:
            executor = tasks.INLINE
        with tasks.pool(executor, self.workers) as pool:
            jobs = [job for n in blocks for job in self._jobs(blocks[n], self._width(n))]
            with tasks.InOrder(pool, log_block, jobs) as results:
                letters = self._product.letters
                table = Table(self.basis, [dimension(letters, n + 1) for n in range(self._top)])
                self._certificate = Certificate(table, self._product)
                counted = _counted(results, jobs, total, progress)
                known: dict[int, Part] = {}
                for n in range(1, self._top + 1):
                    if n in blocks:
                        known[n] = self._direct_part(table, n, blocks[n], counted, pool)
                    if n in self.degrees and self._series:
                        yield self._conjugated(table, n, known)
                    elif n in self.degrees:
                        yield known.pop(n)

    def _jobs(self, blocks: list[Content], limbs: int) -> list[BlockTask]:
        return [(self._source, alphabet, counts, self.basis, limbs) for alphabet, counts in blocks]

    def _direct_part(
        self,
        table: Table,
        n: int,
        blocks: list[Content],
        results: Iterator[Coordinates],
        pool: Executor,
    ) -> Part:
        """Gather the blocks of a degree, and compute them again, wider, until they are right."""
        product, limbs = self._source, self._width(n)
        while True:
            part = Part(table, n, limbs, product.denominator(n))
            part.fill(islice(results, len(blocks)))
            if n == 1:
                linear = (term for e in product.exponents for term in e if len(term[0]) == 1)
                for (a,), c in collect(linear).items():
                    part.set(a, int(c * part.denominator))
            if self._certificate.holds(part, product):
                return part
            # The bound of elimination, with ample room for the right-nested solve.
            if 64 * limbs > word_bits(product, n) + 4 * factorial(n).bit_length():
                raise CheckError(f"degree {n} failed its modular check")
            limbs += (limbs + 1) // 2
            results = tasks.InOrder(pool, log_block, self._jobs(blocks, limbs))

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


def _counted(
    results: Iterator[Coordinates], jobs: list[BlockTask], total: int, progress: Progress | None
) -> Iterator[Coordinates]:
    done = 0
    for job, coordinates in zip(jobs, results, strict=True):
        done += multinomial(job[2])
        if progress:
            progress(done, total)
        yield coordinates
