"""The least ring that holds typed scalars."""

from collections.abc import Iterable

from .. import _sage
from .._parser import names
from .._parser.products import Typed
from .._parser.roles import IMAGINARY
from .._parser.syntax import Node
from .._sage import QQ, Ring
from . import radicals, rings
from .towers import symbols


def ring_for(texts: Iterable[Typed], generators: Iterable[str] = (), base: Ring = QQ) -> Ring:
    """Return the least ring that holds ``base`` and the scalars in some texts.

    The texts need a number field, polynomials or fractions over one, or else the symbolic ring.
    """
    known = frozenset([*generators, *symbols(base)])
    found: list[radicals.Radical] = []
    variables: set[str] = set()
    divides = False
    for text in texts:
        leaves = text.leaves(known)
        if (inside := radicals.radicals_in(text.parsed, leaves)) is None:
            return rings.common_ring([base, _sage.symbolics().SR])
        found += inside
        own = {leaf.value for leaf in leaves if leaf.kind == "name"} - {*IMAGINARY}
        variables |= own
        if own and not divides:
            divides = any(_divides_by(node, own) for node in text.polynomials + text.scalars)
    ring = radicals.field_of(found)
    if variables:
        ring = _sage.PolynomialRing(ring, names.checked(names.in_order(variables), "symbols"))
    if divides:
        ring = ring.fraction_field()
    return rings.common_ring([base, ring])


def _divides_by(root: Node, variables: set[str]) -> bool:
    below = (
        node.parts[0]
        for node in root.walk()
        if node.kind == "inverse" or (node.kind == "power" and node.parts[1].kind != "number")
    )
    return any(n.kind == "name" and n.value in variables for node in below for n in node.walk())
