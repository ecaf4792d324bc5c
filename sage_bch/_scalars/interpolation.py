"""Products over a ring as rational products, which the kernel computes in machine words.

The first coefficient of a letter is its *unit*. Dividing each letter by its unit divides each block
of the logarithm by a scalar, and may leave a rational product, as for exp(-i t X) exp(-i t Y).

Otherwise the coefficients of a bracket span a larger space over QQ, and each further vector of its
basis is taken for an *unknown*. So exp(sqrt(2) X) exp(Y) exp(X) is exp(X) exp(Y) exp(u X), with the
unit sqrt(2). A block with i times X is a polynomial of degree i in u, which its values at 0, ..., i
determine. In general its monomials are closed under division, and so their exponents are points
at which it can be interpolated. The monomials are then multiplied out in the ring. Only for each
rational component of the result, here those of 1 and sqrt(2), is there a change of basis.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from math import prod
from typing import Any, NamedTuple

from .. import _sage
from .._kernel.brackets import Terms, Word, collect
from .._logarithm.arithmetic import cleared
from .._logarithm.blocks import Interpolation, word_bits
from .._logarithm.product import Product, leading_scalars, product
from .._sage import QQ, ZZ, Matrix, Ring, Scalar
from . import rings

MAX_POINTS = 400  # of one interpolation


class Rescaled(NamedTuple):
    """Polynomials that are rational once some letters are divided by their ``units``."""

    polynomials: list[dict[Word, Fraction]]
    units: dict[int, Scalar]

    def multiplied(self, terms: Terms, ring: Ring) -> Terms:
        """Return terms over ``QQ`` in those letters as terms over ``ring`` in the given letters."""
        if ring is QQ:
            return terms
        unit = cache(lambda content: ring(prod(self.units.get(a, 1) for a in content)))
        return rings.tidy({w: unit(tuple(sorted(w))) * c for w, c in terms.items()}, ring)


def rescaled(polynomials: Sequence[Mapping[Word, Scalar]]) -> Rescaled | None:
    """Return polynomials as rational ones in multiples of their letters, if they are such."""
    units = {a: c for a, c in leading_scalars(polynomials).items() if rings.fraction(c) is None}
    rational = []
    for terms in polynomials:
        ratios = {}
        for word, c in terms.items():
            divisors = [units[a] for a in word if a in units]
            if (ratio := _ratio(c, prod(divisors)) if divisors else rings.fraction(c)) is None:
                return None
            ratios[word] = ratio
        rational.append(ratios)
    return Rescaled(rational, units)


def _ratio(c: Scalar, unit: Scalar) -> Fraction | None:
    """Return c / unit if it is rational. A division is the last resort, since it may be slow."""
    parts, unit_parts = rings.components(c), rings.components(unit)
    if parts and unit_parts:
        ratio = parts[0][1] / dict(unit_parts).get(parts[0][0], 1)
        return rings.fraction(ratio) if c == ratio * unit else None
    try:
        return rings.fraction(c / unit)
    except (TypeError, ValueError, ArithmeticError, NotImplementedError):
        return None


def _as_columns(scalars: Sequence[Scalar]) -> tuple[list[tuple[Any, ...]], Matrix]:
    """Return the keys of the components of some scalars, and their values as columns."""
    place: dict[tuple[Any, ...], int] = {}
    entries = {
        (place.setdefault(key, len(place)), j): x
        for j, c in enumerate(scalars)
        for key, x in rings.components(c) or ()
    }
    return list(place), _sage.matrix(QQ, len(place), len(scalars), entries, sparse=False)


@lru_cache(maxsize=32)
def _from_values(points: tuple[tuple[int, ...], ...]) -> Matrix:
    """Return the matrix that takes the values at some points to the monomials with those powers."""
    values = [[prod(map(pow, point, powers)) for powers in points] for point in points]
    return _sage.matrix(QQ, values).inverse()


def is_polarisable(polynomials: Sequence[Mapping[Word, Scalar]], ring: Ring) -> bool:
    """Return whether the scalars have rational coordinates, and few are independent."""
    if rings.components(ring.one()) is None:
        return False
    parts = ((w, rings.components(c) or ()) for terms in polynomials for w, c in terms.items())
    return len({(w, monomial) for w, pairs in parts for monomial, _ in pairs}) <= 10 * MAX_POINTS


class Polarised:
    """A product over a number field, or polynomials over one, as an integer product in unknowns.

    EXAMPLES::

        sage: from sage_bch._scalars.interpolation import Polarised
        sage: K.<r> = QuadraticField(2)
        sage: unknowns = Polarised([{(0,): r}, {(1,): K(1)}, {(0,): K(1)}], K)
        sage: plan = unknowns.interpolation((0, 0, 0, 1), 10)
        sage: len(plan.products), len(plan.rows)
        (4, 2)
    """

    def __init__(self, polynomials: Sequence[Mapping[Word, Scalar]], ring: Ring) -> None:
        self._ring, self._factors = ring, len(polynomials)
        self._units = leading_scalars(polynomials)
        self._unknowns: list[tuple[Word, Scalar]] = []
        self._places: list[tuple[int, int | None]] = []  # the factor and the unknown of each term
        terms = []
        for word in dict.fromkeys(word for exponent in polynomials for word in exponent):
            factors = [k for k, exponent in enumerate(polynomials) if word in exponent]
            scalars = [self._unit(word), *(polynomials[k][word] for k in factors)]
            # The pivots are a basis: the unit, then new unknowns. Row i has the multiples of one.
            columns = _sage.echelon_form(_as_columns(scalars)[1])
            for (i, j), c in columns[:, 1:].dict().items():
                self._places.append((factors[j], len(self._unknowns) + i - 1 if i else None))
                terms.append({word: c})
            self._unknowns += [(word, scalars[j]) for j in columns.pivots()[1:]]
        scaled, self._scales = cleared(terms, lambda c: c.denominator())
        self._terms = [(word, int(c)) for term in scaled for word, c in term.items()]
        # With its terms apart and positive, the product bounds the words of all the monomials.
        self._majorant = product(len(self._scales), ({w: abs(c)} for w, c in self._terms))

    def _unit(self, word: Word) -> Scalar:
        return prod((self._units.get(a, 1) for a in word), start=self._ring.one())

    def _at(self, point: tuple[int, ...]) -> Product:
        """Return the integer product that has these values for the unknowns."""
        exponents: list[list[tuple[Word, int]]] = [[] for _ in range(self._factors)]
        for (factor, unknown), (word, c) in zip(self._places, self._terms, strict=True):
            exponents[factor].append((word, c if unknown is None else c * point[unknown]))
        return product(len(self._scales), map(collect, exponents))

    def _monomials(self, content: Word, most: int) -> dict[tuple[int, ...], Scalar] | None:
        """Return the monomials of a block, each with its value, unless there are too many."""
        # Each has its powers of the unknowns so far, its value, and the letters that are left.
        found = [(tuple[int, ...](), self._ring.one(), Counter(content))]
        for word, c in self._unknowns:
            longer, used = [], Counter(word)
            for powers, value, left in found:
                for k in range(min(left[a] // n for a, n in used.items()) + 1):
                    longer.append(((*powers, k), value * c**k, left - Counter(word * k)))
            if len(found := longer) > most:
                return None
        return {powers: c * self._unit(tuple(left.elements())) for powers, c, left in found}

    def interpolation(self, content: Word, most: int) -> Interpolation | None:
        """Return how to find a block from at most so many integer products, if that is possible."""
        if (monomials := self._monomials(content, min(most, MAX_POINTS))) is None:
            return None
        keys, columns = _as_columns(list(monomials.values()))
        rows = columns * _from_values(tuple(monomials))  # from the points to the components
        # The kernel divides by odd numbers only, and its results must be integers.
        common = columns.denominator()
        common <<= (rows * common).denominator().valuation(2)
        size = int((columns * common).height()) << word_bits(self._majorant, len(content))
        odd = (rows * common).denominator()
        weights = [list(map(int, row)) for row in (rows * (common * odd)).change_ring(ZZ)]
        common *= prod(self._scales[a] for a in content)

        def scalar(integers: list[int], divisor: int) -> Scalar:
            below = common * divisor
            pairs = ((key, ZZ(k) / below) for key, k in zip(keys, integers, strict=True) if k)
            return rings.from_components(pairs, self._ring)

        return Interpolation(list(map(self._at, monomials)), weights, int(odd), size, scalar)
