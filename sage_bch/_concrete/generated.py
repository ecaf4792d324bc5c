"""The Lie algebra that exact operands generate, if its dimension is small."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

from .. import _sage
from .._evaluation.kinds.base import Entries
from .._evaluation.operands import Operands
from .._sage import Scalar
from .field import Field, UncoveredError, symbolic
from .recursion import Term

MAX_DIMENSION = 12


def entries_of(operands: Operands, x: Term) -> dict[Any, Scalar]:
    """Return the entries of a value that are not plainly zero, as symbolic expressions."""
    entries = {} if x is None else operands.kind.entries(x)
    pairs = ((key, symbolic(c)) for key, c in entries.items())
    return {key: c for key, c in pairs if not c.is_trivial_zero()}


def value_with(operands: Operands, entries: Entries) -> Term:
    """Return the value, in the working form, that has some entries."""
    return operands.total([operands.kind.taken(operands.kind.from_entries(entries))])


def tabulated(rows: Sequence[Entries], spare: int = 0) -> tuple[Field, list[Any], Any]:
    """Return the field of some entries, their keys, and their matrix."""
    field = Field((c for row in rows for c in row.values()), spare)
    keys = list(dict.fromkeys(key for row in rows for key in row))
    return field, keys, field.matrix(rows, keys)


def _spanning_entries(operands: Operands, exponents: Sequence[Term]) -> list[Entries]:
    """Return a basis of the algebra, among the exponents and their right-nested brackets."""
    basis: list[Entries] = []
    layer, generators = list(exponents), None
    while layer:
        rows = basis + [entries_of(operands, x) for x in layer]
        field, _, matrix = tabulated(rows)
        independent = field.independent_rows(matrix)
        if len(independent) > MAX_DIMENSION:
            raise UncoveredError(f"they generate an algebra of dimension above {MAX_DIMENSION}")
        new = [layer[i - len(basis)] for i in independent[len(basis) :]]
        basis, generators = [rows[i] for i in independent], generators or new
        layer = [operands.sum_of_brackets([(x, y)]) for x in generators for y in new if x is not y]
    return basis


class Algebra:
    """The algebra that some exponents generate, in the basis whose entries are in echelon form.

    ``basis`` has a column for each basis element and a row for each of the ``keys``. ``ad`` holds
    the adjoint matrix of each basis element, and ``exponents`` the coordinates of each exponent.
    """

    def __init__(self, operands: Operands, exponents: Sequence[Term]) -> None:
        field, self.keys, matrix = tabulated(_spanning_entries(operands, exponents))
        echelon = matrix.echelon_form()
        pivots = [self.keys[j] for j in echelon.pivots()]
        basis = [
            {key: field.expression(c) for key, c in zip(self.keys, row, strict=True) if c}
            for row in echelon
        ]
        values = [value_with(operands, entries) for entries in basis]
        size = self.dimension = len(basis)
        brackets = {
            (i, j): entries_of(operands, operands.sum_of_brackets([(values[i], values[j])]))
            for i, j in combinations(range(size), 2)
        }
        given = [entries_of(operands, x) for x in exponents]
        rows = [*basis, *brackets.values(), *given]
        self.field = Field((c for row in rows for c in row.values()), (size + 3) * (len(given) + 1))
        self.basis = self.field.matrix(basis, self.keys).transpose()
        self.exponents = self.field.matrix(given, pivots).rows()
        self.ad = [
            self.field.matrix((brackets.get((i, j), {}) for j in range(size)), pivots).transpose()
            - self.field.matrix((brackets.get((j, i), {}) for j in range(size)), pivots).transpose()
            for i in range(size)
        ]

    def adjoint(self, x: Any) -> Any:
        """Return the adjoint matrix of the element with some coordinates."""
        return sum(c * ad for c, ad in zip(x, self.ad, strict=True))

    def killing_form(self) -> Any:
        """Return the matrix of the Killing form."""
        return _sage.matrix([[(a * b).trace() for a in self.ad] for b in self.ad])

    def derived(self, rows: Any) -> Any:
        """Return a basis of the brackets of the span of some rows with itself."""
        brackets = [self.adjoint(x) * y for x, y in combinations(rows, 2)]
        matrix = _sage.matrix(self.field.fractions, len(brackets), self.dimension, brackets)
        return matrix[self.field.independent_rows(matrix)].echelon_form()
