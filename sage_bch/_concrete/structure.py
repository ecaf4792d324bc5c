"""The Lie algebra that typed relations such as [X,Y] = s X define, by its structure constants."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

from .. import _sage
from .._algebra import reading
from .._errors import InputError, warn_assumed
from .._evaluation.operands import Operands
from .._kernel.brackets import Terms, Word, collect
from .._parser import names as naming
from .._parser.names import Names
from .._scalars import rings

CENTRAL = "one"  # the basis element that a constant in a relation stands for
_ONE: Word = ()


def _reduced(relation: Terms, table: dict[Word, Terms]) -> Terms | None:
    """Return a relation with the known brackets put in, or ``None`` if an inner one is unknown."""

    def bracket(a: int, word: Word) -> Terms:
        if word in (_ONE, (a,)):
            return {}
        pair, sign = ((a, *word), 1) if a < word[0] else ((*word, a), -1)
        return {key: sign * c for key, c in table.get(pair, {pair: 1}).items()}

    total: list[tuple[Word, Any]] = []
    for word, c in relation.items():
        terms = {word[-1:]: c}
        for a in reversed(word[:-1]):
            if any(len(key) > 1 for key in terms):
                return None
            terms = collect((k, x * y) for w, x in terms.items() for k, y in bracket(a, w).items())
        total += terms.items()
    return collect(total)


def _table(relations: Sequence[Terms], names: Sequence[str]) -> dict[Word, Terms]:
    """Return the bracket of each pair of letters, from the relations that have one unknown left."""
    table: dict[Word, Terms] = {}
    known = -1
    while known < len(table):  # until a round finds no more
        known = len(table)
        for terms in filter(None, (_reduced(relation, table) for relation in relations)):
            if len(unknown := [word for word in terms if len(word) == 2]) == 1:
                c = terms.pop(unknown[0])
                table[unknown[0]] = {word: -x / c for word, x in terms.items()}
    for a, b in combinations(range(len(names)), 2):
        if (a, b) not in table:
            pair = f"[{names[a]},{names[b]}]"
            raise InputError(f"no relation gives the bracket {pair}: add one, such as {pair} = 0")
    for number, relation in enumerate(relations, 1):
        if _reduced(relation, table):
            raise InputError(f"relation {number} contradicts the brackets that the others give")
    return table


def _generators(found: reading.Reading, relations: Sequence[Terms]) -> dict[str, Any]:
    """Return by name the generators of the Lie algebra that has these relations as its brackets."""
    names, ring = found.algebra.variable_names(), found.algebra.base_ring()
    table = _table(relations, names)
    constants = [c for terms in table.values() for c in terms.values()]
    if not _sage.is_symbolic(ring) and not all(c in ring for c in constants):
        ring = rings.common_ring(c.parent() for c in constants)
    labels: dict[Word, str] = {(a,): name for a, name in enumerate(names)}
    if any(_ONE in relation for relation in relations):
        if CENTRAL in names:
            raise InputError(f"{CENTRAL} stands for the constant 1 here: rename that generator")
        labels[_ONE] = CENTRAL
    brackets = {
        (names[a], names[b]): {labels[word]: ring(c) for word, c in terms.items()}
        for (a, b), terms in table.items()
    }
    algebra = _sage.LieAlgebraWithStructureCoefficients(ring, brackets, tuple(labels.values()))
    generators = {name: algebra.basis()[name] for name in names}
    operands = Operands(list(generators.values()), len(names), None)
    for triple in combinations(names, 3):
        x, y, z = map(generators.get, triple)
        cycle = [(a, algebra.bracket(b, c)) for a, b, c in ((x, y, z), (y, z, x), (z, x, y))]
        if (defect := operands.sum_of_brackets(cycle)) is not None:
            raise InputError(f"Jacobi's identity fails for {', '.join(triple)}, by {defect}")
    return generators


def _without_conjugates(product: list[Terms]) -> list[Terms]:
    """Write complex symbols by their two parts: Sage may crash as it prints a conjugate's term."""
    symbolic = [c for x in product for c in x.values() if _sage.is_symbolic(c.parent())]
    if not (complexes := {s for c in symbolic for s in c.variables() if c.has(s.conjugate())}):
        return product
    parts = {s: s.real_part() + _sage.symbolics().I * s.imag_part() for s in complexes}
    return [{word: c.subs(parts) for word, c in x.items()} for x in product]


def product_in(
    factors: Any, names: Names | None, modulo: object, prec: int | None
) -> tuple[Operands, list[Terms]] | None:
    """Return a typed product in such an algebra, or ``None`` if the relations are homogeneous."""
    if not modulo or (read := reading.with_relations(factors, names, modulo, prec)) is None:
        return None
    generators = list(_generators(*read).values())
    return Operands(generators, len(generators), None), _without_conjugates(read[0].terms)


def factors_for(names: Names, modulo: object) -> list[Any] | None:
    """Return the named generators of such an algebra, or ``None`` if the relations are homogeneous.

    X and Y, which are the default, give way to the generators of the relations if those are two.
    """
    names = naming.checked(names)
    is_default = names == naming.default_names(2)
    if (read := reading.with_relations([], None if is_default else names, modulo)) is None:
        return None
    generators = _generators(*read)
    if not generators.keys() >= set(names):
        names = read[0].named
        if len(names) != 2:
            raise InputError(f"say which of {', '.join(generators)} are the exponents, with names=")
        if names != tuple(generators):
            warn_assumed(
                f"the exponents were taken to be {names[0]} and then {names[1]}, as the relation "
                f"names them: for the other order, give names='{names[1]},{names[0]}'"
            )
    return [generators[name] for name in names]
