"""The least ring that holds typed scalars."""

from collections.abc import Iterable, Sequence
from typing import Any

from .. import _sage
from .._parser import names
from .._parser.roles import IMAGINARY
from .._parser.syntax import Node, Parsed
from . import radicals


def ring_for(texts: Iterable[tuple[Parsed, Sequence[Node], Sequence[Node]]]) -> Any:
    """Return the least ring for some formulas, each with its scalar parts and irrational leaves.

    That is a number field, polynomials or fractions over one, or else the symbolic ring.
    """
    found, variables, divides = [], set(), False
    for parsed, nodes, leaves in texts:
        if (inside := radicals.radicals_in(parsed, leaves)) is None:
            return _sage.symbolics().SR
        found += inside
        own = {leaf.value for leaf in leaves if leaf.kind == "name"} - {*IMAGINARY}
        variables |= own
        divides = divides or (bool(own) and any(_divides_by(node, own) for node in nodes))
    ring = radicals.field_of(found)
    if variables:
        ring = _sage.PolynomialRing(ring, names.checked(names.in_order(variables)))
    return ring.fraction_field() if divides else ring


def _divides_by(root: Node, variables: set[str]) -> bool:
    below = (
        node.parts[0]
        for node in root.walk()
        if node.kind == "inverse" or (node.kind == "power" and node.parts[1].kind != "number")
    )
    return any(n.kind == "name" and n.value in variables for node in below for n in node.walk())
