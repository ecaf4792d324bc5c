"""The formulas of Arnal, Casas and Chiralt (2020) as spellings, before and after their identities.

The part of log(exp(X1) ... exp(Xn)) that is linear in each letter is the sum of all permutations,
each with a weight that depends on its descents alone. Putting letters equal gives any other
part, and keeping the words that end in one letter gives it in right-nested brackets.
``literal`` spells the logarithm of any product by one of these formulas.

The permutations that spell one word are counted, by their descents, by a product of Eulerian
polynomials, one for each run of equal letters: this is Goldberg's formula. It gives the coefficient
of a word in time polynomial in its length. For any other product P, that coefficient is summed over
the ways to cut the word into factors of P - 1.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import groupby, pairwise, permutations, product
from math import comb, factorial, prod
from typing import Any

from .._errors import InputError
from .._kernel.brackets import Terms, Word, bracket, collect, increasing
from .._kernel.coordinates import normal_form
from .._runtime import memory
from .._runtime.progress import Bar
from .product import Product, integral, merged, plain_product
from .runs import RunTable

MAX_TABLE_DEGREE = 40  # a table has an entry for each partition of its degree
# The brackets that the paper's identities (i), (ii) and (iii) rewrite, with what replaces each.
_HEADS = {
    (0, 0, 0, 1, 0, 1): (1, 0, 0, 0, 0, 1),
    (0, 0, 1, 1, 0, 1): (1, 1, 0, 0, 0, 1),
    (1, 0, 1, 1, 0, 1): (1, 1, 0, 1, 0, 1),
}


def _descents(word: Word) -> int:
    return sum(a > b for a, b in pairwise(word))


@cache
def _eulerian(n: int) -> tuple[int, ...]:
    """Return how many permutations of n things have 0, 1, ... descents."""
    row = [1]
    for m in range(2, n + 1):
        padded = pairwise([0, *row, 0])
        row = [(m - d) * fewer + (d + 1) * same for d, (fewer, same) in enumerate(padded)]
    return tuple(row)


@cache
def _packed(run: int, degree: int) -> int:
    """Return an Eulerian polynomial at a power of 2 that keeps all its products apart."""
    width = factorial(degree).bit_length()
    return sum(number << width * d for d, number in enumerate(_eulerian(run)))


@cache
def _weights(degree: int) -> tuple[int, ...]:
    """Return n! times (-1)^d / (n binomial(n - 1, d)), the weight of d = 0, 1, ... descents."""
    return tuple((-1) ** d * factorial(d) * factorial(degree - 1 - d) for d in range(degree))


@lru_cache(maxsize=1 << 16)
def by_runs(runs: tuple[int, ...], descents: int) -> Fraction:
    """Return the coefficient in log(exp(X1) ... exp(Xn)) of a word with these run lengths.

    ``descents`` counts the places where a run is followed by one of a smaller letter. The sum
    over the permutations that spell the word is a product of Eulerian polynomials (Goldberg).
    """
    degree = sum(runs)
    packed = prod(_packed(run, degree) for run in runs)
    width = factorial(degree).bit_length()
    total, mask = 0, (1 << width) - 1
    for weight in _weights(degree)[descents : descents + packed.bit_length() // width + 1]:
        total += weight * (packed & mask)
        packed >>= width
    return Fraction(total, factorial(degree) * prod(map(factorial, runs)))


@lru_cache(maxsize=32)
def run_table(degree: int, sign: int, limbs: int) -> RunTable:
    """Return ``sign`` times the numerators of the words of log(exp(X1) ... exp(Xn))."""
    common = sign * plain_product(2).denominator(degree) // factorial(degree)
    lengths = range(degree + 1)
    weights = [common * weight for weight in _weights(degree)]
    return RunTable(list(map(_eulerian, lengths)), list(map(factorial, lengths)), weights, limbs)


def _prefix_row(word: Word, start: int, exponents: Sequence[Mapping[Word, int]]) -> list[int]:
    """Return j! times the coefficient of ``word[start:start + j]`` in the product."""
    size = len(word) - start
    row = [factorial(size)] + [0] * size  # over one denominator, which makes each step exact
    for exponent in exponents:
        lengths = set(map(len, exponent))
        term = {j: c for j, c in enumerate(row) if c}
        k = 0
        while term:
            k += 1
            following: dict[int, int] = {}
            for j, c in term.items():
                for n in lengths:
                    if j + n <= size and (d := exponent.get(word[start + j : start + j + n])):
                        following[j + n] = following.get(j + n, 0) + c * d
            term = {j: c // k for j, c in following.items()}
            for j, c in term.items():
                row[j] += c
    return [c * factorial(j) // row[0] for j, c in enumerate(row)]


def word_coefficient(word: Word, product: Product) -> Fraction:
    """Return the coefficient of a word in the logarithm of a product."""
    n = len(word)
    if n and product == plain_product(product.letters):
        runs = tuple(sorted(len(list(run)) for _, run in groupby(word)))
        return by_runs(runs, _descents(word))
    scale, exponents = integral(product)
    steps = [
        [(i + j, comb(i + j, j) * c) for j, c in enumerate(row) if j and c]
        for i, row in enumerate(_prefix_row(word, i, exponents) for i in range(n))
    ]
    power, total = [1] + [0] * n, Fraction(0)
    for k in range(1, n + 1):
        previous, power = power, [0] * (n + 1)
        for c, row in zip(previous, steps, strict=False):
            for j, d in row if c else ():
                power[j] += c * d
        total -= Fraction((-1) ** k * power[n], k)
    return Fraction(total, factorial(n) * scale**n)


def require_words(count: int, what: str) -> None:
    """Refuse a formula with more words than memory holds."""
    memory.require(count * memory.PYTHON_TERM, what)


def eulerian_idempotent(n: int, last: int | None = None) -> dict[Word, Fraction]:
    """Return the words of the multilinear part, or those that end in the letter ``last``."""
    tail = () if last is None else (last,)
    require_words(factorial(n - len(tail)), f"the multilinear part of degree {n}")
    heads = permutations(a for a in range(n) if a != last)
    weights = [Fraction(weight, factorial(n)) for weight in _weights(n)]
    return {word: weights[_descents(word)] for word in (head + tail for head in heads)}


def _words(letters: int, degree: int, end: Word) -> Iterator[tuple[Word, Fraction]]:
    """Yield the words with a given end and their coefficients in log(exp(X1) ... exp(Xn))."""
    for head in product(range(letters), repeat=degree - len(end)):
        word, descents, previous = head + end, 0, -1
        runs: list[int] = []
        for a in word:
            if a == previous:
                runs[-1] += 1
            else:
                runs.append(1)
                descents += a < previous
                previous = a
        runs.sort()
        if c := by_runs(tuple(runs), descents):
            yield word, c


def permutation_formula(letters: int, degree: int) -> dict[Word, Fraction]:
    """Return Proposition 1 in the Dragt-Forest basis, with equal brackets collected.

    A bracket ends in the last copy of its greatest letter z, which another letter precedes. Of
    the permutations that spell its word, that leaves one in k, where k counts the copies of z.
    """
    if degree == 1:
        return {(a,): Fraction(1) for a in range(letters)}
    ends = [(a, z) for z in range(letters) for a in range(z)]
    return {w: c / w.count(end[1]) for end in ends for w, c in _words(end[1] + 1, degree, end)}


def dynkin_formula(letters: int, degree: int) -> dict[Word, Fraction]:
    """Return Dynkin's formula, with equal brackets collected and those with [z, z] dropped."""
    ends = permutations(range(letters), min(degree, 2))
    return {w: c / degree for end in ends for w, c in _words(letters, degree, end)}


def substituted(
    spelling: Mapping[Word, Any], images: Sequence[Mapping[Word, Any]], prec: int
) -> Terms:
    """Return a spelling with a spelling put for each letter, up to degree ``prec``."""

    def ad(letter: int, inner: Terms) -> Terms:
        pairs: list[tuple[Word, Any]] = []
        for (u, c), (v, d) in product(images[letter].items(), inner.items()):
            if len(u) + len(v) > prec:
                continue
            if len(u) == 1:
                pairs.append((u + v, c * d))
            else:
                pairs += bracket({u: c}, {v: d}).items()
        return collect(pairs)

    def image(word: Word, c: Any) -> Terms:
        inner = {w: c * d for w, d in images[word[-1]].items() if len(w) <= prec}
        for letter in reversed(word[:-1]):
            inner = ad(letter, inner)
        return inner

    terms = collect(term for word, c in spelling.items() for term in image(word, c).items())
    return {word: c for word, c in terms.items() if len(word) == 1 or word[-2] != word[-1]}


@cache
def _rule(suffix: Word, as_in_paper: bool) -> dict[Word, Fraction]:
    """Return a bracket in the basis or, ``as_in_paper``, in the paper's choice of brackets."""
    terms = {w: Fraction(c) for w, c in normal_form({suffix: 1}).items()}
    pair = sorted(set(suffix))
    if not as_in_paper or len(pair) != 2:
        return terms
    for words in _HEADS.items():
        head, other = (tuple(pair[a] for a in word) for word in words)
        if head in terms:
            identity = {other: -1, **normal_form({other: 1})}
            scale = terms[head] / identity[head]
            terms = collect([*terms.items(), *((w, -scale * c) for w, c in identity.items())])
    return terms


def rewritten(
    spelling: Mapping[Word, Any], grade: int, lift: Callable[[Fraction], Any] = Fraction
) -> Terms:
    """Return a spelling whose inner commutators, up to degree ``grade``, are independent.

    They are in the right-nested basis, except that grade 6 makes the paper's choice. ``lift``
    turns a fraction into a factor of the coefficients.
    """
    return collect(
        (word[:-grade] + suffix, lift(k) * c)
        for word, c in increasing(spelling).items()
        for suffix, k in _rule(word[-grade:], grade == 6).items()
    )


def literal(
    exponents: Sequence[Mapping[Word, Any]],
    lengths: Sequence[int],
    form: str,
    lift: Callable[[Fraction], Any] = Fraction,
) -> Terms:
    """Return the brackets of these ``lengths``, with the exponents put for the formula's variables.

    ``lift`` turns a fraction into a factor of the coefficients.
    """
    if form == "conjugation":
        raise InputError("the form conjugation is for the symmetric series on two generators")
    exponents, top = merged(exponents), max(lengths, default=0)
    words = sum(map(len, exponents)) ** top
    if form == "permutation":
        formula, words = permutation_formula, words // 2
    else:
        formula = dynkin_formula
    require_words(words, f"the form {form} at degree {top}")
    linear = all(len(word) == 1 for exponent in exponents for word in exponent)
    spelling: Terms = {}
    with Bar("series"):
        for n in lengths if linear else range(1, top + 1):
            spelling.update((word, lift(c)) for word, c in formula(len(exponents), n).items())
        if any(exponent != {(a,): 1} for a, exponent in enumerate(exponents)):
            spelling = substituted(spelling, exponents, top)
            if form == "permutation":
                spelling = increasing(spelling)
    return {word: c for word, c in spelling.items() if len(word) in lengths}
