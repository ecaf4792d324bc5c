"""The logarithm of a product of exponentials over any ring, in any form.

The scalars move to a ring that is quick to compute in (``stand_in``). A product that is rational
up to a scalar for each generator, and dense, fills the kernel's tables. Any other is computed
``blockwise``. The result is certified in that ring, moved back, and reduced by any relations.
"""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from itertools import cycle, islice
from typing import TYPE_CHECKING, Any

from .._kernel.brackets import Terms
from .._kernel.grading import Degrees, degree_function
from .._logarithm import blockwise, forms, stored
from .._logarithm.arithmetic import cleared
from .._logarithm.certificate import RandomMatrices
from .._logarithm.paper import literal
from .._logarithm.product import Product, merged, product
from .._runtime import limits, memory
from .._runtime.progress import Bar
from .._sage import QQ, ZZ, Ring, Scalar
from .._scalars import rings, towers
from .._scalars.arithmetic import RingArithmetic, require_powers, scalar_size, stand_in, terms_of
from .._scalars.interpolation import Rescaled, rescaled
from .conversion import to_sage_basis
from .presentation import presentation_of

if TYPE_CHECKING:
    from .lie import RightNestedLieAlgebra


class _RingLogarithm:
    """The logarithm of one product up to degree ``prec``, in the free Lie algebra over a ring."""

    def __init__(self, exponents: list[Terms], ring: Ring, degrees: Degrees, prec: int) -> None:
        self._exponents, self._ring, self._degrees, self._prec = exponents, ring, degrees, prec
        require_powers(terms_of(exponents), ring, prec)
        self.letters = sorted({a for exponent in exponents for word in exponent for a in word})
        self._lengths = range(1, prec // min((degrees[a] for a in self.letters), default=1) + 1)
        self._rescaled = rescaled(exponents)
        self._rational: Product | None = None  # in the letters that are used, renamed 0, 1, ...
        if self._rescaled:
            local = {a: i for i, a in enumerate(self.letters)}
            renamed = [
                {tuple([local[a] for a in word]): c for word, c in exponent.items()}
                for exponent in self._rescaled.polynomials
            ]
            self._rational = product(len(local), renamed)

    def _from_rational(self, terms: Terms) -> Terms:
        """Return terms over ``QQ`` of the rational product as terms of the given one."""
        assert self._rescaled
        if self.letters != list(range(len(self.letters))):
            terms = {tuple([self.letters[a] for a in word]): c for word, c in terms.items()}
        if (degree := degree_function(self._degrees)) is not len:
            terms = {word: c for word, c in terms.items() if degree(word) <= self._prec}
        return self._rescaled.multiplied(terms, self._ring)

    @memory.uncollected()
    def from_tables(
        self, form: str, executor: Executor | None, names: Sequence[str] | None = None
    ) -> dict[Any, Scalar] | None:
        """Return the rational product's logarithm over ``QQ``, if it fills the kernel's tables."""
        if self._rational is None or len({self._degrees[a] for a in self.letters}) != 1:
            return None
        if not forms.fills_tables(self._rational, len(self._lengths)):
            return None
        terms: dict[Any, Scalar] = {}
        for pairs, common in forms.numerators(self._rational, self._lengths, form, executor, names):
            unit = 1 / ZZ(common)
            terms.update((bracket, unit * ZZ(c)) for bracket, c in pairs)
        return terms

    def _certified(self, terms: Terms) -> Terms:
        matrices = RandomMatrices(self._degrees, self._prec, RingArithmetic(self._ring))
        expected = matrices.log_of_product(exponent.items() for exponent in self._exponents)
        with Bar("series") as bar:
            found = matrices.of_spelling(bar.over(terms.items(), "checking"))
        matrices.require(found, expected, range(1, self._prec + 1))
        return terms

    def _blockwise(self, exponents: list[Terms], ring: Ring, executor: Executor | None) -> Terms:
        if towers.is_fraction_field(ring):  # multiply the letters until no denominator is left
            numerators = rings.common_ring([ring.base()])
            scaled, scales = cleared(exponents, lambda c: c.denominator())
            scaled = [{word: numerators(c) for word, c in terms.items()} for terms in scaled]
            divisors = [((a,), numerators(c)) for a, c in scales.items()]
            require_powers([*terms_of(scaled), *divisors], numerators, self._prec)
            undone = Rescaled([], {a: ~ring(c) for a, c in scales.items()})
            return undone.multiplied(self._blockwise(scaled, numerators, executor), ring)
        wanted, arithmetic = range(1, self._prec + 1), RingArithmetic(ring)
        return blockwise.log_of_product(exponents, self._degrees, wanted, arithmetic, executor)

    def value(self, executor: Executor | None) -> Terms:
        """Return the coordinates in the right-nested basis."""
        if self._rescaled and (units := self._rescaled.units):
            longest = tuple(islice(cycle(units), len(self._lengths)))
            size = scalar_size([((a,), c) for a, c in units.items()], self._ring)(longest)
            terms = blockwise.estimated_terms(self._exponents, self._degrees, self._prec)
            memory.require(size * terms, f"degree {self._prec} of this product")
        if (value := self.from_tables("basis", executor)) is not None:
            value = self._from_rational(value)
            return value if self._ring is QQ else self._certified(value)
        if self._rescaled and self._ring is not QQ:
            exponents = [rings.lifted(terms.items(), QQ) for terms in self._rescaled.polynomials]
            value = self._rescaled.multiplied(self._blockwise(exponents, QQ, executor), self._ring)
        else:
            value = self._blockwise(self._exponents, self._ring, executor)
        return self._certified(value)

    def literal(self, form: str) -> Terms:
        """Return the spelling that one of the paper's formulas gives."""
        if self._rational:
            terms = forms.terms(self._rational, self._lengths, form)
            return self._certified(self._from_rational(rings.lifted(terms, QQ)))
        degree = degree_function(self._degrees)
        spelling = literal(self._exponents, self._lengths, form, rings.rational)
        return self._certified({w: c for w, c in spelling.items() if degree(w) <= self._prec})

    def records(self) -> Terms:
        """Return the stored spellings of those numbers of letters that have one."""
        if self._rational is None:
            return {}
        records = filter(None, (stored.of_product(self._rational, n) for n in self._lengths))
        terms = (term for record in records for term in record.terms.items())
        return self._from_rational(rings.lifted(terms, QQ))


def log_element(
    algebra: RightNestedLieAlgebra,
    exponents: Sequence[Terms],
    prec: int,
    form: str,
    executor: Executor | None = None,
) -> Any:
    """Return log(exp(E1) exp(E2) ...) up to degree ``prec``, in ``algebra`` or in Sage's basis.

    EXAMPLES::

        sage: from sage_bch._algebra.logarithm import log_element
        sage: L = RightNestedLieAlgebra(QQ, 'X,Y')
        sage: log_element(L, [{(0,): QQ(2)}, {(1,): QQ(1), (0, 1): QQ(5)}], 2, 'basis')
        2*X + Y + 6*[X, Y]
    """
    prec, executor = limits.whole_number(prec, "the degree"), limits.executor(executor)
    presentation = presentation_of(algebra)
    ideal, degree, degrees = presentation.ideal, presentation.degree, presentation.letter_degrees
    if limits.choice(form, "form", forms.FORMS) in forms.SAGE_BASES:
        presentation.require_free(f"the form {form}")
    if ideal and form not in forms.LITERAL:  # a nilpotent quotient ends by itself
        prec = ideal.top_degree(prec) or prec
    kept = [{w: c for w, c in exponent.items() if degree(w) <= prec} for exponent in exponents]
    ring, moved, restore = stand_in(kept, presentation.ring)
    logarithm = _RingLogarithm(merged(moved), ring, degrees, prec)
    has_all = len(logarithm.letters) == len(degrees) > 1
    if ideal and has_all:
        ideal.require_degree(prec)
    with Bar("series"):
        # The tables can give the keys that Sage keeps, which spares a long series two copies.
        is_direct = presentation.ring is QQ and has_all and not (ideal or form in forms.LITERAL)
        if is_direct and (keyed := logarithm.from_tables(form, executor, presentation.names)):
            if form in forms.SAGE_BASES:
                return to_sage_basis(QQ, presentation.names, form, keyed.items())
            return presentation.from_keys(keyed, logarithm.records() if form == "compact" else None)
        spelling = restore(logarithm.literal(form)) if form in forms.LITERAL else None
        value = presentation.reduced(restore(logarithm.value(executor)))
        if form == "compact" and (records := restore(logarithm.records())):
            spelling = ideal.shorter(value, records) if ideal else records
        x = presentation.element(value, spelling)
        return getattr(x, form)() if form in forms.SAGE_BASES else x
