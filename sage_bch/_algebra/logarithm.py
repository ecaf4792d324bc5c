"""The logarithm of a product of exponentials over any ring, in any form."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from fractions import Fraction
from functools import cache
from math import factorial, prod
from typing import Any

from .._kernel.brackets import Terms, Word, expand, multiply, power_series
from .._kernel.coordinates import from_words
from .._logarithm import forms
from .._logarithm.product import Product, merged, product
from .._runtime import limits, memory
from .._sage import ZZ
from .._scalars import linear_maps, rings
from . import sage_bases


def exponential(words: Mapping[Word, Any], prec: int, ring: Any) -> Terms:
    """Return the exponential of a polynomial in words that has no constant term."""
    return power_series(words, lambda k: ring(1 / ZZ(factorial(k))), prec)


def logarithm(words: Mapping[Word, Any], prec: int, ring: Any) -> Terms:
    """Return the logarithm of 1 plus the words of positive degree."""
    rest = {word: c for word, c in words.items() if word}
    return power_series(rest, lambda k: k and ring(-((-1) ** k) / ZZ(k)), prec)


def reach(exponents: Sequence[Mapping[Word, Any]], prec: int) -> int:
    """Return a bound on the words, up to degree ``prec``, in any product of the exponents."""
    brackets = {word for exponent in exponents for word in exponent if len(word) <= prec}
    letters = len({a for word in brackets for a in word})
    sizes = [
        (
            len(word),
            min(2 ** (len(word) - 1), len(expand({word: 1})) if len(brackets) < 20 else 1 << 62),
        )
        for word in brackets
    ]
    counts = [1]
    for n in range(1, prec + 1):
        counts.append(min(letters**n, sum(size * counts[n - m] for m, size in sizes if m <= n)))
    return sum(counts)


def product_words(exponents: Sequence[Mapping[Word, Any]], prec: int, ring: Any) -> Terms:
    """Return a product of exponentials, multiplied out."""
    memory.require(
        4 * memory.PYTHON_TERM * reach(exponents, prec), f"degree {prec} of this product"
    )
    total: Terms = {(): ring.one()}
    for exponent in exponents:
        kept = {word: c for word, c in exponent.items() if len(word) <= prec}
        total = rings.tidy(multiply(total, exponential(expand(kept), prec, ring), prec), ring)
    return total


def log_of_words(words: Mapping[Word, Any], prec: int, ring: Any) -> Terms:
    """Return, in the right-nested basis, the logarithm of a product that is multiplied out."""
    return linear_maps.mapped_by_block(
        from_words, rings.tidy(logarithm(words, prec, ring), ring), ring
    )


class _Scaled:
    """Exponents that are rational once each generator in use is divided by a scalar."""

    def __init__(self, exponents: Sequence[Terms], ring: Any) -> None:
        self.ring, self.letters = ring, sorted({a for e in exponents for word in e for a in word})
        linear = {word[0]: c for e in exponents[::-1] for word, c in e.items() if len(word) == 1}
        self._scales = {a: c for a, c in linear.items() if rings.fraction(c) is None}
        self._scale = cache(
            lambda least: prod((self._scales.get(a, 1) for a in least), start=ring.one())
        )
        local = {a: i for i, a in enumerate(self.letters)}
        divided = [
            {tuple(local[a] for a in w): self._ratio(w, c) for w, c in e.items()} for e in exponents
        ]
        rational = all(c is not None for e in divided for c in e.values())
        self.whole: Product | None = product(len(local), divided) if rational else None  # type: ignore[arg-type]

    def _ratio(self, word: Word, c: Any) -> Fraction | None:
        try:
            return rings.fraction(c / self._scale(tuple(sorted(word))) if self._scales else c)
        except (TypeError, ArithmeticError, NotImplementedError):
            return None

    def restored(self, lifted: Terms) -> Terms:
        """Return terms of the rational product in the letters and scales of the exponents."""
        if self.letters != list(range(len(self.letters))):
            lifted = {tuple([self.letters[a] for a in word]): c for word, c in lifted.items()}
        if not self._scales:
            return lifted
        return rings.tidy(
            {w: c * self._scale(tuple(sorted(w))) for w, c in lifted.items()}, self.ring
        )

    def is_unchanged(self, letters: int) -> bool:
        """Return whether the rational product is the given one."""
        return not self._scales and len(self.letters) == letters


def _coordinates(
    whole: Product, degrees: range, basis: str, executor: Executor | None, ring: Any
) -> dict[Any, Any]:
    terms = {}
    for numerators, denominator in forms.numerators(whole, degrees, basis, executor):
        unit = ring(1 / ZZ(denominator))
        terms.update({bracket: unit * ZZ(c) for bracket, c in numerators})
    return terms


def _multiplied_out(exponents: Sequence[Terms], prec: int, ring: Any) -> Terms:
    work = rings.polynomial_stand_in([c for e in exponents for c in e.values()], ring)
    moved = [{word: work(c) for word, c in e.items()} for e in exponents]
    value = log_of_words(product_words(moved, prec, work), prec, work)
    return rings.tidy({word: ring(c) for word, c in value.items()}, ring)


def log_element(
    algebra: Any, exponents: Sequence[Terms], prec: Any, form: Any, executor: Executor | None = None
) -> Any:
    """Return log(exp(E1) exp(E2) ...) to degree ``prec`` in ``algebra``, or in Sage's basis.

    The kernel takes every product that is rational up to a scalar for each generator, unless it
    is so sparse that multiplying it out is cheaper. Any other is multiplied out over its ring.
    """
    prec = limits.whole_number(prec, "the degree")
    sages = limits.choice(form, "form", forms.FORMS) in ("lyndon", "hall")
    if sages:
        algebra._require_free(f"the form {form}")
    ring, degrees = algebra.base_ring(), range(1, prec + 1)
    exponents = merged({w: c for w, c in e.items() if len(w) <= prec} for e in exponents)
    scaled = _Scaled(exponents, ring)
    letters = len(scaled.letters)
    if algebra._ideal and letters > 1:
        algebra._ideal.require(tuple(scaled.letters[i % letters] for i in range(prec)))
    sparse = not letters or (prec > 9 and 300 * reach(exponents, prec) < letters**prec)
    whole = None if sparse else scaled.whole
    if whole and sages and scaled.is_unchanged(algebra.ngens()):
        terms = _coordinates(whole, degrees, form, executor, ring)
        return sage_bases.element(ring, algebra.variable_names(), form, terms.items())
    spelling = None
    if form in forms.LITERAL and whole:
        spelling = scaled.restored(rings.lifted(forms.terms(whole, degrees, form), ring))
    elif form in forms.LITERAL:
        spelling = forms.literal(exponents, degrees, form, rings.rational)
    if whole:
        value = scaled.restored(_coordinates(whole, degrees, "basis", executor, ring))
    else:
        value = _multiplied_out(exponents, prec, ring)
    value = algebra._reduced(value)
    if whole and form == "compact":
        records = [record for n in degrees if (record := forms.record(whole, n))]
        known = scaled.restored(rings.lifted((t for r in records for t in r.terms.items()), ring))
        spelling = _shorter(algebra, value, known) if known else None
    x = algebra._element(value, spelling)
    return getattr(x, form)() if sages else x


def _shorter(algebra: Any, value: Terms, known: Terms) -> Terms:
    """Return ``value`` with the degrees that ``known`` spells more briefly spelled so."""
    if not (ideal := algebra._ideal):
        degrees = set(map(len, known))
        return known | {word: c for word, c in value.items() if len(word) not in degrees}
    options: dict[Any, tuple[Terms, Terms]] = {}
    for i, terms in enumerate([value, known]):
        for word, c in terms.items():
            if i == 0 or ideal.normal({word: Fraction(1)}):
                options.setdefault(ideal.contents(word), ({}, {}))[i][word] = c
    return {
        w: c for own, other in options.values() for w, c in min(own, other or own, key=len).items()
    }
