"""Products that are rational up to one scalar for each letter, such as exp(-i t X) exp(-i t Y).

Each block of their logarithm is a rational one times a product of those scalars, so the kernel's
tables and the stored spellings serve them too.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import cycle, islice
from math import prod
from typing import NamedTuple

from .._kernel.brackets import Terms, Word
from .._logarithm.product import leading_scalars
from .._sage import QQ, Ring, Scalar
from . import rings, sizes


class Rescaled(NamedTuple):
    """Polynomials that are rational once some letters are divided by their ``units``."""

    polynomials: list[dict[Word, Fraction]]
    units: dict[int, Scalar]

    def size(self, ring: Ring, length: int) -> int:
        """Return about how many bytes a product of ``length`` of the units takes."""
        size = sizes.of_products([((a,), unit) for a, unit in self.units.items()], ring)
        return size(tuple(islice(cycle(self.units), length)))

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
