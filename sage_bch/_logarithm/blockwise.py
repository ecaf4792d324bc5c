"""The logarithm of any product of exponentials, block by block, with scalars of any kind.

1. ``patterns`` finds the blocks that the product can reach, and groups those that are alike.
2. The ``Arithmetic`` of the scalars says which blocks suit the kernel, and as which integer
   products. Those go to ``blocks``, in machine words.
3. For the others, which are small or have many symbols, it clears the denominators. ``Subwords``
   multiplies the pattern out and takes its logarithm, at the Lyndon words only.
4. ``Triangular`` turns the coefficients of those words into right-nested coordinates.

The callers certify the result.
"""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from functools import lru_cache
from math import factorial, prod
from operator import itemgetter
from typing import Any

from .._kernel import footprint
from .._kernel.brackets import Terms, Word, collect
from .._kernel.grading import Degrees, degree_function
from .._kernel.numbers import block_dimension, limbs_for, multinomial
from .._runtime import memory, tasks
from .._runtime.progress import Bar
from . import conjugation
from .arithmetic import Arithmetic
from .blocks import block_numerators
from .patterns import patterns, reached_terms
from .product import is_odd, leading_scalars, merged
from .subwords import Subwords
from .triangular import Triangular

_WORKING_COPIES = 8  # the scalars held at once, for each coordinate that is wanted
_KEPT_DIMENSION = 300  # up to which the triangular matrices of a block are cached


def _counts(content: Word) -> tuple[int, ...]:
    """Return how often each letter occurs in a block that has all the letters up to its last."""
    return tuple(map(content.count, range(content[-1] + 1)))


@lru_cache(maxsize=1 << 12)
def _dimension(content: Word) -> int:
    return block_dimension(_counts(content))


_kept_triangular = lru_cache(maxsize=256)(Triangular)


def _triangular(content: Word) -> Triangular:
    make = _kept_triangular if _dimension(content) <= _KEPT_DIMENSION else Triangular
    return make(_counts(content))


class _Job:
    """Some blocks of the logarithm of one pattern."""

    def __init__(
        self, exponents: list[Terms], contents: list[Word], arithmetic: Arithmetic
    ) -> None:
        self._numerators, self._contents = arithmetic.numerators(exponents), contents
        self._large = arithmetic.interpolations(exponents, {c: _dimension(c) for c in contents})
        self._small = [c for c in contents if c not in self._large]
        self.terms = sum(map(_dimension, contents))

    def memory(self) -> tuple[int, int]:
        """Return the bytes of the coefficients that result, and those needed meanwhile."""
        numerators, working = self._numerators, 0
        for content in self._small:
            row = _WORKING_COPIES * numerators.size(content) + 8 * _dimension(content)
            working += _dimension(content) * row
        for content, plan in self._large.items():
            limbs = limbs_for(plan.size.bit_length())
            size = footprint.for_block(_counts(content), limbs, "basis", True)
            size += len(plan.products) * 8 * limbs * multinomial(_counts(content))
            working = max(working, size * min(tasks.cores(), len(self._large)))
        sizes = {content: numerators.size(content) for content in self._contents}
        working += _WORKING_COPIES * max(sizes.values())  # to restore and certify one scalar
        return sum(_dimension(content) * size for content, size in sizes.items()), working

    def coordinates(self, executor: Executor | None) -> Terms:
        """Return the blocks in the right-nested basis."""
        found = self._by_subwords() if self._small else {}
        return found | self._by_kernel(executor) if self._large else found

    def _by_kernel(self, executor: Executor | None) -> Terms:
        jobs = [(*plan[:4], _counts(content)) for content, plan in self._large.items()]
        found: Terms = {}
        with (
            Bar("series") as bar,
            tasks.pool(executor) as pool,
            tasks.InOrder(pool, block_numerators, jobs, 2 * tasks.width(pool)) as results,
        ):
            for plan, blocks in zip(self._large.values(), results, strict=True):
                for word in dict.fromkeys(word for block in blocks for word in block):
                    found[word] = plan.scalar([block.get(word, 0) for block in blocks])
                bar(len(found), self.terms)
        return found

    def _by_subwords(self) -> Terms:
        blocks = {content: _triangular(content) for content in self._small}
        subwords = Subwords([word for block in blocks.values() for word in block.words])
        exponents = self._numerators.polynomials
        factors = list(map(subwords.exponential, exponents))
        # Each step of the logarithm multiplies by every factor, or else by their denser product.
        if sum(map(len, exponents)) > subwords.longest:
            factors = [subwords.product(factors)]
        found: Terms = {}
        with Bar("series") as bar:
            series, multiple = subwords.logarithm(factors, bar)
            for content, block in blocks.items():
                bar(len(found), self.terms, "coordinates")
                terms = block.coordinates([series[subwords.index[word]] for word in block.words])
                divisor = multiple * factorial(len(content))
                found |= self._numerators.restore(content, terms, divisor)
        return found


def _by_patterns(
    exponents: list[Terms],
    degrees: Degrees,
    wanted: Sequence[int],
    arithmetic: Arithmetic,
    executor: Executor | None,
) -> Terms:
    jobs = [
        (_Job(pattern.exponents, contents, arithmetic), pattern.alphabets)
        for pattern in patterns(exponents, degrees, max(wanted))
        if len(pattern.degrees) > 1 and (contents := pattern.contents(wanted))
    ]
    kept = working = 0
    for job, alphabets in jobs:
        coefficients, meanwhile = job.memory()
        kept += coefficients + len(alphabets) * job.terms * memory.PYTHON_TERM
        working = max(working, meanwhile)
    memory.require(kept + working, f"degree {max(wanted)} of this product")
    linear = (term for exponent in exponents for term in exponent.items() if len(term[0]) == 1)
    found = collect((word, c) for word, c in linear if degrees[word[0]] in wanted)
    with Bar("series") as bar:
        done, total = 0, sum(job.terms for job, _ in jobs if len(jobs) > 1)
        for job, alphabets in jobs:
            for word, c in job.coordinates(executor).items():
                found.update(dict.fromkeys(map(itemgetter(*word), alphabets), c))
            done += job.terms
            bar(done, total)
    return found


def _odd_only(exponents: Sequence[Mapping[Word, Any]], degrees: Degrees) -> bool:
    return is_odd(exponents) and all(d % 2 for d in degrees)


def estimated_terms(exponents: Sequence[Mapping[Word, Any]], degrees: Degrees, prec: int) -> int:
    """Return roughly how many terms a logarithm has up to degree ``prec``, without any listing."""
    if conjugation.is_short_conjugate(exponents, degrees, prec):
        return conjugation.size(exponents, degrees, prec)
    if prec % 2 == 0 and _odd_only(exponents, degrees):
        prec -= 1
    return reached_terms((word for exponent in exponents for word in exponent), degrees, prec)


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
    if _odd_only(exponents, degrees):
        wanted = [n for n in wanted if n % 2]
    prec, degree = max(wanted, default=0), degree_function(degrees)
    kept = merged({w: c for w, c in e.items() if degree(w) <= prec} for e in exponents)
    if not kept:
        return {}
    size = memory.PYTHON_TERM * estimated_terms(kept, degrees, prec)
    memory.require(size, f"degree {prec} of this product")
    if conjugation.is_short_conjugate(kept, degrees, prec):
        terms = conjugation.log_of_conjugate(kept, degrees, prec, arithmetic)
        return {word: c for word, c in terms.items() if degree(word) in wanted}
    weights = leading_scalars(kept)
    if not arithmetic.is_rational or len(set(weights.values())) <= prec:
        return _by_patterns(kept, degrees, wanted, arithmetic, executor)
    # Many letters with different weights have few patterns once those are divided out.
    of_letter = [weights.get(a, 1) for a in range(len(degrees))].__getitem__
    unweighted = [{w: c / prod(map(of_letter, w)) for w, c in e.items()} for e in kept]
    terms = _by_patterns(unweighted, degrees, wanted, arithmetic, executor)
    return {word: prod(map(of_letter, word), start=c) for word, c in terms.items()}
