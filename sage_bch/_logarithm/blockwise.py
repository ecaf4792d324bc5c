"""The logarithm of any product of exponentials, block by block, with scalars of any kind.

1. ``patterns`` finds the blocks that the product can reach, and groups those that are alike.
2. The ``Arithmetic`` of the scalars says which blocks suit the kernel, and as which integer
   products. Those go to ``blocks``, in machine words.
3. For the others, which are small or have many symbols, ``Subwords`` multiplies the pattern out in
   the ring and takes its logarithm, at the Lyndon words only.
4. ``Triangular`` turns the coefficients of those words into right-nested coordinates.

The callers certify the result.
"""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from functools import lru_cache
from math import factorial, prod
from operator import itemgetter
from typing import Any

from .._kernel.brackets import Terms, Word, collect
from .._kernel.coordinates import block_bytes
from .._kernel.grading import Degrees, degree_function
from .._kernel.numbers import block_dimension, limbs_for, multinomial
from .._runtime import memory, tasks
from .._runtime.progress import Bar
from .arithmetic import Arithmetic, cleared
from .blocks import block_numerators
from .patterns import (
    Pattern,
    conjugate_size,
    is_short_conjugate,
    log_of_conjugate,
    patterns,
    reached_terms,
)
from .product import is_odd, leading_scalars, merged
from .subwords import Subwords, Triangular

_WORKING_COPIES = 8  # the scalars held at once, for each coordinate that is wanted
_KEPT_DIMENSION = 300  # up to which the triangular matrices of a block are cached


def _counts(content: Word) -> tuple[int, ...]:
    """Return how often each letter occurs in a block that has all the letters up to its last."""
    return tuple(map(content.count, range(content[-1] + 1)))


@lru_cache(maxsize=1 << 12)
def _dimension(content: Word) -> int:
    return block_dimension(_counts(content))


_kept_triangular = lru_cache(maxsize=256)(Triangular)


class _Job:
    """Some blocks of the logarithm of one pattern. A rational one is computed in integers."""

    def __init__(self, pattern: Pattern, contents: list[Word], arithmetic: Arithmetic) -> None:
        exponents, self._scales = pattern.exponents, dict[int, int]()
        if arithmetic.is_rational:
            scaled, self._scales = cleared(exponents, arithmetic.denominator)
            exponents = [{word: int(c) for word, c in terms.items()} for terms in scaled]
        self._exponents, self._arithmetic, self.alphabets = exponents, arithmetic, pattern.alphabets
        self._dimensions = {content: _dimension(content) for content in contents}
        self._large = arithmetic.interpolations(exponents, self._dimensions)
        self.terms = sum(self._dimensions.values())

    def memory(self) -> tuple[int, int]:
        """Return the bytes of the terms that result, and those needed meanwhile."""
        scalar, kept, working = self._arithmetic.size(self._exponents), 0, 0
        for content, dimension in self._dimensions.items():
            kept += dimension * (scalar(content) + len(self.alphabets) * memory.PYTHON_TERM)
            if content not in self._large:
                working += dimension * (_WORKING_COPIES * scalar(content) + 8 * dimension)
        for content, plan in self._large.items():
            limbs, counts = limbs_for(plan.size.bit_length()), _counts(content)
            size = block_bytes(counts, limbs, "basis", True)
            size += len(plan.products) * 8 * limbs * multinomial(counts)
            working = max(working, size * min(tasks.cores(), len(self._large)))
        return kept, working + _WORKING_COPIES * max(map(scalar, self._dimensions))

    def coordinates(self, executor: Executor | None) -> Terms:
        """Return the blocks in the right-nested basis."""
        found = self._by_subwords() if len(self._large) < len(self._dimensions) else {}
        if self._large:
            found |= self._by_kernel(executor)
        return found

    def _scale(self, content: Word) -> int:
        return prod(self._scales.get(a, 1) for a in content)

    def _by_subwords(self) -> Terms:
        blocks = {
            content: (Triangular if n > _KEPT_DIMENSION else _kept_triangular)(_counts(content))
            for content, n in self._dimensions.items()
            if content not in self._large
        }
        subwords = Subwords([word for block in blocks.values() for word in block.words])
        factors = list(map(subwords.exponential, self._exponents))
        # Each step of the logarithm multiplies by every factor, or else by their denser product.
        if sum(map(len, self._exponents)) > subwords.longest:
            factors = [subwords.product(factors)]
        found: Terms = {}
        with Bar("series") as bar:
            series, multiple = subwords.logarithm(factors, bar)
            for content, block in bar.over(blocks.items(), "coordinates"):
                terms = block.coordinates([series[subwords.index[word]] for word in block.words])
                divisor = multiple * factorial(len(content)) * self._scale(content)
                unit = self._arithmetic.rational(1, divisor)
                found |= {word: unit * c for word, c in terms.items()}
        return found

    def _by_kernel(self, executor: Executor | None) -> Terms:
        found: Terms = {}
        jobs = [(p.products, p.rows, p.divisor, p.size, _counts(c)) for c, p in self._large.items()]
        with (
            Bar("series") as bar,
            tasks.pool(executor) as pool,
            tasks.in_order(pool, block_numerators, jobs, 2 * tasks.width(pool)) as results,
        ):
            for (content, plan), rows in zip(bar.over(self._large.items()), results, strict=True):
                divisor = plan.products[0].denominator(len(content)) * self._scale(content)
                for word in dict.fromkeys(word for row in rows for word in row):
                    found[word] = plan.scalar([row.get(word, 0) for row in rows], divisor)
        return found


def _by_patterns(
    exponents: list[Terms],
    degrees: Degrees,
    wanted: Sequence[int],
    arithmetic: Arithmetic,
    executor: Executor | None,
) -> Terms:
    jobs = [
        _Job(pattern, contents, arithmetic)
        for pattern in patterns(exponents, degrees, max(wanted))
        if len(pattern.degrees) > 1 and (contents := pattern.contents(wanted))
    ]
    kept, working = zip((0, 0), *(job.memory() for job in jobs), strict=True)
    memory.require(sum(kept) + max(working), f"degree {max(wanted)} of this product")
    linear = (term for exponent in exponents for term in exponent.items() if len(term[0]) == 1)
    found = collect((word, c) for word, c in linear if degrees[word[0]] in wanted)
    with Bar("series") as bar:
        done, total = 0, sum(job.terms for job in jobs if len(jobs) > 1)
        for job in jobs:
            for word, c in job.coordinates(executor).items():
                found.update(dict.fromkeys(map(itemgetter(*word), job.alphabets), c))
            done += job.terms
            bar(done, total)
    return found


def _odd_only(exponents: Sequence[Mapping[Word, Any]], degrees: Degrees) -> bool:
    return is_odd(exponents) and all(d % 2 for d in degrees)


def estimated_terms(exponents: Sequence[Mapping[Word, Any]], degrees: Degrees, prec: int) -> int:
    """Return roughly how many terms a logarithm has up to degree ``prec``, without any listing."""
    if is_short_conjugate(exponents, degrees, prec):
        return conjugate_size(exponents, degrees, prec)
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

    EXAMPLES::

        sage: from sage_bch._logarithm.blockwise import log_of_product
        sage: from sage_bch._scalars.arithmetic import RingArithmetic
        sage: a, b = QQ['a,b'].gens()
        sage: exponents = [{(0,): a}, {(1,): b}, {(0,): b}]
        sage: log_of_product(exponents, (1, 1), [2], RingArithmetic(a.parent()))
        {(0, 1): 1/2*a*b - 1/2*b^2}
    """
    if _odd_only(exponents, degrees):
        wanted = [n for n in wanted if n % 2]
    prec, degree = max(wanted, default=0), degree_function(degrees)
    kept = merged({w: c for w, c in e.items() if degree(w) <= prec} for e in exponents)
    if not kept:
        return {}
    size = memory.PYTHON_TERM * estimated_terms(kept, degrees, prec)
    memory.require(size, f"degree {prec} of this product")
    if is_short_conjugate(kept, degrees, prec):
        terms = log_of_conjugate(kept, degrees, prec, arithmetic)
        return {word: c for word, c in terms.items() if degree(word) in wanted}
    weights = leading_scalars(kept)
    if not arithmetic.is_rational or len(set(weights.values())) <= prec:
        return _by_patterns(kept, degrees, wanted, arithmetic, executor)
    # Many letters with different weights have few patterns once those are divided out.
    of_letter = [weights.get(a, 1) for a in range(len(degrees))].__getitem__
    unweighted = [{w: c / prod(map(of_letter, w)) for w, c in e.items()} for e in kept]
    terms = _by_patterns(unweighted, degrees, wanted, arithmetic, executor)
    return {word: prod(map(of_letter, word), start=c) for word, c in terms.items()}
