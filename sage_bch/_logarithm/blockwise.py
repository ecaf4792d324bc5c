"""The logarithm of any product of exponentials, block by block, with scalars of any kind.

1. ``patterns`` finds the blocks that the product can reach, and groups those that are alike.
2. The ``Arithmetic`` of the scalars clears the denominators of each pattern.
3. ``Subwords`` multiplies the pattern out and takes its logarithm, at the Lyndon words only.
4. ``Triangular`` turns the coefficients of those words into right-nested coordinates.

Large blocks of integers skip steps 3 and 4 for the kernel, which works in machine words. The
callers certify the result.
"""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from functools import lru_cache
from math import factorial
from operator import itemgetter
from typing import Any

from .._kernel import footprint
from .._kernel.brackets import Terms, Word, collect
from .._kernel.grading import Degrees, degree_function
from .._kernel.numbers import block_dimension
from .._runtime import memory, tasks
from .._runtime.progress import Bar
from . import conjugation
from .arithmetic import Arithmetic, Numerators
from .multidegree import LARGE_BLOCK, block_numerators
from .patterns import least_size, patterns, reached
from .product import is_odd, merged, product
from .subwords import Subwords
from .triangular import Triangular

_WORKING_COPIES = 8  # the scalars held at once, for each coordinate that is wanted


def _counts(content: Word) -> tuple[int, ...]:
    return tuple(map(content.count, sorted(set(content))))


_dimension = lru_cache(maxsize=1 << 12)(lambda content: block_dimension(_counts(content)))
_triangular = lru_cache(maxsize=256)(Triangular)


class _Job:
    """Some blocks of the logarithm of a product of exponentials, or else of one series in words."""

    def __init__(self, numerators: Numerators, contents: list[Word], in_words: bool) -> None:
        self._numerators, self._in_words = numerators, in_words
        self._contents = contents
        scalars = (c for terms in numerators.polynomials for c in terms.values())
        self._large = []
        if not in_words and all(type(c) is int for c in scalars):
            self._large = [c for c in contents if _dimension(c) >= LARGE_BLOCK]
        self._small = [c for c in contents if c not in self._large]
        self.terms = sum(map(_dimension, contents))

    def memory(self) -> tuple[int, int]:
        """Return the bytes of the coefficients that result, and those needed meanwhile."""
        numerators, working = self._numerators, 0
        for content in self._small:
            row = _WORKING_COPIES * numerators.size(content) + 8 * _dimension(content)
            working += _dimension(content) * row
        for content in self._large:
            limbs = numerators.size(content) // 8 - 2
            size = footprint.for_block(_counts(content), limbs, "basis", True)
            working = max(working, size * min(tasks.cores(), len(self._large)))
        return sum(_dimension(c) * numerators.restored_size(c) for c in self._contents), working

    def coordinates(self, executor: Executor | None) -> Terms:
        """Return the blocks in the right-nested basis."""
        try:
            found = self._by_subwords() if self._small else {}
        except OverflowError:
            if self._numerators.wider is None:
                raise
            self._numerators = self._numerators.wider()
            _require([(self, 1)], "this logarithm")
            found = self._by_subwords()
        if self._large:
            found |= self._by_kernel(executor)
        return found

    def _by_kernel(self, executor: Executor | None) -> Terms:
        restricted = product(self._large[0][-1] + 1, self._numerators.polynomials)
        jobs = [(restricted, _counts(content), "basis") for content in self._large]
        found: Terms = {}
        with (
            Bar("series") as bar,
            tasks.pool(executor) as pool,
            tasks.InOrder(pool, block_numerators, jobs) as results,
        ):
            for done, (content, terms) in enumerate(zip(self._large, results, strict=True), 1):
                divisor = restricted.denominator(len(content))
                found |= self._numerators.restore(content, terms, divisor)
                bar(done, len(jobs))
        return found

    def _series(self, subwords: Subwords) -> list[list[Any]]:
        """Return the series whose product is the one to take the logarithm of."""
        polynomials = self._numerators.polynomials
        if self._in_words:
            return [subwords.series({w: c * factorial(len(w)) for w, c in polynomials[0].items()})]
        factors = list(map(subwords.exponential, polynomials))
        # Each step of the logarithm multiplies by every factor, or by their denser product.
        if sum(map(len, polynomials)) > subwords.longest:
            return [subwords.product(factors)]
        return factors

    def _by_subwords(self) -> Terms:
        blocks = {content: _Block(content) for content in self._small}
        subwords = Subwords([word for block in blocks.values() for word in block.words])
        with Bar("series") as bar:
            series, multiple = subwords.logarithm(self._series(subwords), bar)
        found: Terms = {}
        for content, block in blocks.items():
            terms = block.coordinates([series[subwords.index[word]] for word in block.words])
            found |= self._numerators.restore(content, terms, multiple * factorial(len(content)))
        return found


class _Block:
    """The Lyndon words and the basis of a block, in its own letters."""

    def __init__(self, content: Word) -> None:
        self._alphabet, self._triangular = sorted(set(content)), _triangular(_counts(content))
        self.words = list(map(self._renamed, self._triangular.words))

    def _renamed(self, word: Word) -> Word:
        return tuple([self._alphabet[a] for a in word])

    def coordinates(self, coefficients: list[Any]) -> Terms:
        terms = self._triangular.coordinates(coefficients)
        return {self._renamed(word): c for word, c in terms.items()}


def _require(jobs: list[tuple[_Job, int]], what: str) -> None:
    """Refuse jobs that do not fit in memory, given how many copies of each result are made."""
    kept = working = 0
    for job, copies in jobs:
        coefficients, meanwhile = job.memory()
        kept += coefficients + copies * job.terms * memory.PYTHON_TERM
        working = max(working, meanwhile)
    memory.require(kept + working, what)


def log_of_product(
    exponents: Sequence[Mapping[Word, Any]],
    degrees: Degrees,
    wanted: Sequence[int],
    arithmetic: Arithmetic,
    executor: Executor | None = None,
) -> Terms:
    """Return the ``wanted`` degrees of log(exp(E1) exp(E2) ...) in the right-nested basis.

    The exponents are right-nested spellings, and ``degrees`` are those of the letters.
    """
    if is_odd(exponents) and all(d % 2 for d in degrees):
        wanted = [n for n in wanted if n % 2]
    if not (exponents and wanted):
        return {}
    prec, degree = max(wanted), degree_function(degrees)
    exponents = merged({w: c for w, c in e.items() if degree(w) <= prec} for e in exponents)
    what = f"degree {prec} of this product"
    if conjugation.is_short_conjugate(exponents, degrees, prec):
        memory.require(memory.PYTHON_TERM * conjugation.size(exponents, degrees, prec), what)
        terms = conjugation.log_of_conjugate(exponents, degrees, prec, arithmetic)
        return {word: c for word, c in terms.items() if degree(word) in wanted}
    words = {word for exponent in exponents for word in exponent}
    memory.require(memory.PYTHON_TERM * least_size(words, degrees, prec), what)
    linear = collect((w, c) for e in exponents for w, c in e.items() if len(w) == 1)
    found = {word: c for word, c in linear.items() if degree(word) in wanted}
    jobs = [
        (_Job(arithmetic.numerators(pattern.exponents), contents, False), pattern.alphabets)
        for pattern in patterns(exponents, degrees, prec)
        if len(pattern.degrees) > 1 and (contents := pattern.contents(wanted))
    ]
    _require([(job, len(alphabets)) for job, alphabets in jobs], what)
    with Bar("series") as bar:
        done, total = 0, sum(job.terms for job, _ in jobs)
        for job, alphabets in jobs:
            for word, c in job.coordinates(executor).items():
                found.update(dict.fromkeys(map(itemgetter(*word), alphabets), c))
            done += job.terms
            bar(done, total)
    return found


def log_of_words(
    words: Mapping[Word, Any], degrees: Degrees, wanted: Sequence[int], arithmetic: Arithmetic
) -> Terms:
    """Return the ``wanted`` degrees of log(1 + words), which must be a Lie series, in the basis."""
    prec, degree = max(wanted, default=0), degree_function(degrees)
    what = f"degree {prec} of this series"
    memory.require(memory.PYTHON_TERM * least_size(words, degrees, prec), what)
    found = {word: c for word, c in words.items() if len(word) == 1 and degree(word) in wanted}
    if contents := [content for content in reached(words, degrees, wanted) if len(content) > 1]:
        job = _Job(arithmetic.numerators([words]), contents, True)
        _require([(job, 1)], what)
        found |= job.coordinates(None)
    return found
