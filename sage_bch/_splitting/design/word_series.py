"""The logarithm of a product of exponentials on a tape, in the few words that determine it.

A block of a Lie polynomial of dimension d is determined by the coefficients of d of its words, the
Lyndon words. The coefficient of a word in a product, an exponential or a logarithm needs only those
of its subwords. So all series are kept on the subwords of the Lyndon words that are wanted.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from math import factorial
from typing import TypeAlias

from ... import _sage
from ..._algebra import blocks
from ..._algebra.presentation import Presentation
from ..._kernel.brackets import Terms, Word, collect, expand
from ..._runtime import memory
from ..._sage import QQ, Rational
from .tape import Tape, Value

Series: TypeAlias = dict[Word, Value]


@lru_cache(maxsize=256)
def _free_coordinates(block: Word) -> dict[Word, Terms]:
    """Return each coordinate of a block as a combination of the coefficients of Lyndon words."""
    basis = blocks.basis(block)
    expansions = [expand({bracket: 1}) for bracket in basis]
    words = sorted({word for expansion in expansions for word in expansion})
    in_words = blocks.as_matrix(expansions, words)
    pivots = _sage.echelon_form(in_words).pivots()
    columns = in_words.matrix_from_columns(pivots).inverse().columns()
    return {
        bracket: {words[pivots[i]]: c for i, c in column.dict().items()}
        for bracket, column in zip(basis, columns, strict=True)
    }


def coordinates(presentation: Presentation, contents: Iterable[Word]) -> dict[Word, Terms]:
    """Return the coordinates of some blocks in an algebra, as combinations of words."""
    pairs: dict[Word, list[tuple[Word, Rational]]] = {}
    for block in contents:
        for bracket in blocks.basis(block):
            for image, k in presentation.reduced({bracket: QQ.one()}).items():
                combination = _free_coordinates(block)[bracket].items()
                pairs.setdefault(image, []).extend((word, k * c) for word, c in combination)
    return {bracket: collect(terms) for bracket, terms in pairs.items()}


def combination(tape: Tape, terms: Mapping[Word, Rational], series: Series) -> Value:
    """Return a rational combination of the coefficients of a series."""
    return tape.dot((tape.number(c), series[w]) for w, c in terms.items() if w in series)


def in_words(tape: Tape, brackets: Series) -> Series:
    """Return right-nested brackets multiplied out."""
    pairs: dict[Word, list[tuple[Value, Value]]] = {}
    for bracket, value in brackets.items():
        for word, k in expand({bracket: 1}).items():
            pairs.setdefault(word, []).append((tape.number(k), value))
    return {word: tape.dot(terms) for word, terms in pairs.items()}


def _subwords(words: Iterable[Word]) -> list[Word]:
    """Return the runs of letters in some words, from the shortest up."""
    found = {w[i:j] for w in words for j in range(len(w) + 1) for i in range(j + 1)}
    return sorted(sorted(found), key=len)


def _product(tape: Tape, left: Series, right: Series, words: Iterable[Word]) -> Series:
    product = {}
    for word in words:
        cuts = [(word[:i], word[i:]) for i in range(len(word) + 1) if word[i:] in right]
        if value := tape.dot((left[u], right[v]) for u, v in cuts if u in left):
            product[word] = value
    return product


def _power_series(
    tape: Tape, x: Series, coefficients: Sequence[Rational], words: Collection[Word]
) -> Series:
    """Return the sum of coefficients[k] x^k on some words, for x with no constant term."""
    letters = {a for word in x for a in word}
    words = [word for word in words if letters.issuperset(word)]
    prefixes = sorted({word[:n] for word in words for n in range(len(word) + 1)})
    powers: list[Series] = [{(): tape.one}]
    while len(powers) < len(coefficients):
        powers.append(_product(tape, powers[-1], x, (w for w in prefixes if len(w) >= len(powers))))
    terms = list(zip(map(tape.number, coefficients), powers, strict=True))
    sums = ((w, tape.dot((c, power[w]) for c, power in terms if w in power)) for w in words)
    return {word: value for word, value in sums if value}


def log_product(tape: Tape, exponents: Sequence[Series], wanted: Collection[Word]) -> Series:
    """Return the ``wanted`` words of log(exp(E1) exp(E2) ...), for exponents in words."""
    words = _subwords(wanted)
    longest = len(words[-1]) if words else 0
    steps = len(words) * (len(exponents) + longest)
    memory.require(2 * memory.PYTHON_TERM * steps, "the system of order conditions")
    exp = [QQ.one() / factorial(k) for k in range(longest + 1)]
    log = [QQ.zero(), *(QQ((-1) ** (k + 1)) / k for k in range(1, longest + 1))]
    product: Series = {(): tape.one}
    for exponent in exponents:
        product = _product(tape, product, _power_series(tape, exponent, exp, words), words)
    product.pop((), None)
    return _power_series(tape, product, log, wanted)
