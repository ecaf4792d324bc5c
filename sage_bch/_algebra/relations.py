"""What ``modulo`` may hold, in the standard form that identifies a quotient."""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from .. import _sage
from .._errors import InputError
from .._kernel.brackets import Word
from .._kernel.coordinates import rational_normal_form
from .._kernel.grading import Degrees, degree_function
from .._parser.syntax import equations
from .._runtime import limits

EVALUATE_INSTEAD = "To evaluate a series with one such as [X,Y] = Y, call bch(4, modulo=...)"


class Mechanics(NamedTuple):
    """The relations of classical mechanics between two letters. Pickles name this class.

    Let T be quadratic in the momenta, and V a function of the positions. A Poisson bracket of
    i letters T and j letters V has degree i - j + 1 in the momenta, so it vanishes if j > i + 1.
    The quotient by all those brackets is the Lie algebra of classical mechanics (McLachlan and
    Murua, 2019).
    """

    kinetic: int
    potential: int

    def vanishes(self, word: Word) -> bool:
        """Return whether a bracket is one of the relations."""
        i, j = word.count(self.kinetic), word.count(self.potential)
        return i + j == len(word) and j > i + 1


Relation: TypeAlias = tuple[tuple[Word, Fraction], ...]
Relations: TypeAlias = tuple[Relation | Mechanics, ...]


def relation_list(modulo: Any) -> list[Any]:
    """Return one relation, several or none as a list. One text may hold several."""
    if modulo is None:
        return []
    is_one = isinstance(modulo, str | Mapping | _sage.Element) or not isinstance(modulo, Iterable)
    given = [modulo] if is_one else limits.listed(modulo, "modulo", limits.TOKENS, ordered=False)
    return [one for x in given for one in (equations(x) if isinstance(x, str) else [x])]


def mechanics_names(relation: object) -> tuple[str, str] | None:
    """Return the two names in the text ``'mechanics(T,V)'``, and ``None`` for other relations."""
    if not (isinstance(relation, str) and re.match(r"\s*mechanics\s*(\(|$)", relation)):
        return None
    match = re.fullmatch(r"\s*mechanics\s*\(\s*(\w+)\s*,\s*(\w+)\s*\)\s*", relation)
    if match is None or match[1] == match[2]:
        raise InputError("write mechanics(T,V), with the kinetic and the potential generator")
    return match[1], match[2]


def standard(
    relations: Iterable[Mapping[Word, Fraction] | Mechanics], degrees: Degrees | None
) -> Relations:
    """Return relations in the basis, scaled to start with 1, sorted, and without repeats."""
    degree = degree_function(degrees)
    polynomials, mechanics = set(), set()
    for relation in relations:
        if isinstance(relation, Mechanics):
            mechanics.add(relation)
        elif terms := rational_normal_form(relation):
            if len(set(map(degree, terms))) > 1:
                raise InputError(f"a relation must be homogeneous here. {EVALUATE_INSTEAD}")
            first = terms[min(terms)]
            polynomials.add(tuple((word, terms[word] / first) for word in sorted(terms)))
    return (*sorted(mechanics), *sorted(polynomials))
