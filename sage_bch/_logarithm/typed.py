"""A typed product whose coefficients are plainly rational, which needs no Sage."""

from .._kernel.coordinates import from_trees, over_fractions
from .._parser import doubts
from .._parser import names as naming
from .._parser.products import generators_of, typed
from .._parser.reader import Reader
from .product import Product, product


def rational_product(text: str, names: str | None) -> tuple[tuple[str, ...], Product] | None:
    """Return the generators and the product in a text, if its coefficients are plainly rational."""
    given = () if names is None else naming.checked(names)
    found = typed(text, given)
    generators = given or generators_of([found])
    if found.leaves(generators):
        return None
    exponents = Reader(found.parsed, generators).exponents()
    if not given:
        doubts.warn_of_roles(found.parsed, generators, set())
    spellings = [over_fractions(from_trees, exponent) for exponent in exponents]
    return generators, product(len(generators), spellings)
