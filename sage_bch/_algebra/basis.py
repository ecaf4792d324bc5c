"""The index set of our basis, and coordinates in a basis of the user's."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

from .. import _sage
from .._errors import InputError
from .._kernel.brackets import Terms, Word, content
from .._kernel.numbers import block_dimension
from .._runtime import limits, memory
from .._runtime.progress import Bar
from .._sage import QQ, Matrix, Ring, Scalar
from .._scalars import floats, rings
from .conversion import bracket_of, over_common_ring
from .presentation import Key, presentation_of, value_of

_BY_DEGREE = "the dimension of a quotient is known degree by degree only: use graded_dimension"


class UnknownDimension(InputError, NotImplementedError):
    """A refusal that Sage's categories also understand."""


class BasisKeys(_sage.UniqueRepresentation, _sage.Parent):
    """The tuples of names that stand for the basis elements of a Lie algebra."""

    def __init__(self, algebra: Any) -> None:
        self._algebra = algebra
        self._presentation = presentation_of(algebra)
        category = _sage.EnumeratedSets()
        if not self._presentation.ideal:
            category = category.Infinite() if algebra.ngens() > 1 else category.Finite()
        super().__init__(facade=True, category=category)

    def _repr_(self) -> str:
        return f"Basis words of {self._algebra}"

    def __iter__(self) -> Iterator[Key]:
        """Stop after a gap that no generator can bridge."""
        presentation = self._presentation
        reach, last = max(presentation.letter_degrees), 0
        for degree in count(1):
            if degree > last + reach:
                return
            if words := presentation.basis_words(degree):
                last = degree
                yield from map(presentation.key, words)

    def __contains__(self, key: Any) -> bool:
        return self._presentation.is_basis_key(key)

    def __call__(self, key: Any) -> Any:
        if key not in self:
            raise InputError(f"{key!r} is not in the basis")
        return key

    def __len__(self) -> int:
        if self._presentation.ideal:
            raise TypeError(_BY_DEGREE)  # which list() takes to mean that there is no length
        return int(super().__len__())

    def __bool__(self) -> bool:
        return True

    def cardinality(self) -> Any:
        """Return the dimension of a free Lie algebra."""
        if self._presentation.ideal:
            raise UnknownDimension(_BY_DEGREE)
        return _sage.Infinity if self._algebra.ngens() > 1 else _sage.ZZ(1)


def coordinates(x: Any, brackets: Any) -> Any:
    """Return the vector of the coefficients with which ``brackets`` add up to ``x``.

    They must be a basis of the parts in which they lie: of blocks or, if relations mix those, of
    degrees. Each part is solved alone, unless a bracket ties two together.
    """
    if brackets is x.parent().basis():
        raise InputError("the whole basis may have no end: use graded_basis(n)")
    written = limits.listed(brackets, "the brackets", limits.TOKENS)
    algebra = over_common_ring(presentation_of(x.parent()), [x, written])
    presentation = presentation_of(algebra)
    ring, ideal = presentation.ring, presentation.ideal

    def part(word: Word) -> Word:
        return ideal.contents(word)[0] if ideal else tuple(sorted(word))

    def no_basis(i: int, cause: str) -> InputError:
        bracket = limits.shown(written[i])
        return InputError(f"the brackets are no basis: number {i + 1}, {bracket}, {cause}")

    with Bar("coordinates") as bar:
        rows = [value_of(bracket_of(presentation, one)) for one in written]
        if not all(rows):
            raise no_basis(rows.index({}), "is zero")
        parts = [frozenset(map(part, row)) for row in rows]
        reached, target = frozenset().union(*parts), value_of(algebra(x))
        if stray := next((word for word in target if part(word) not in reached), None):
            raise InputError(
                f"the element has a term in {algebra.monomial(presentation.key(stray))}, and "
                "no bracket has those generators: add some, or take a homogeneous_component"
            )
        are_apart = all(len(own) == 1 for own in parts)
        groups: dict[frozenset[Word], list[int]] = {}
        for i, own in enumerate(parts):
            groups.setdefault(own if are_apart else reached, []).append(i)
        found: dict[int, Scalar] = {}
        for group, chosen in groups.items():
            bar(len(found), len(rows))
            words = sorted({word for i in chosen for word in rows[i]})
            matrix = _as_columns([rows[i] for i in chosen], words, ring)
            reduced = _sage.echelon_form(matrix) if matrix.base_ring() is QQ else matrix
            if dependent := set(range(len(chosen))) - set(reduced.pivots()):
                raise no_basis(chosen[min(dependent)], "is a combination of those before it")
            n = sum(len(ideal.basis(w)) if ideal else block_dimension(content(w)[1]) for w in group)
            if len(chosen) < n:
                cause = f"lies in a space of dimension {n}, for which there are {len(chosen)}"
                raise no_basis(chosen[0], cause)
            given = [target.get(word, ring.zero()) for word in words]
            found.update(zip(chosen, _solved(matrix, given, ring), strict=True))
    values = [found[i] for i in range(len(rows))]
    ring = rings.common_ring([ring, *{c.parent() for c in values}])
    return _sage.vector(ring, len(values), values)


def _as_columns(brackets: Sequence[Terms], words: Sequence[Word], ring: Ring) -> Matrix:
    """Return brackets as the columns of a matrix over a field, which is QQ if that is possible."""
    memory.require(100 * len(brackets) * len(words), "this change of basis")
    is_rational = all(rings.fractions(terms) is not None for terms in brackets)
    if not (is_rational or ring.is_integral_domain()):
        raise InputError("over this ring, the brackets must have rational coefficients")
    entries = [[terms.get(word, 0) for terms in brackets] for word in words]
    return _sage.matrix(QQ if is_rational else ring.fraction_field(), entries)


def _solved(matrix: Matrix, given: list[Scalar], ring: Ring) -> list[Scalar]:
    """Return the solution of a square system whose right side lies in a ring."""
    if ring is QQ:
        return list(matrix.solve_right(_sage.vector(QQ, given)))
    if _sage.is_symbolic(matrix.base_ring()) and not floats.is_certainly_nonzero(matrix.det()):
        raise InputError("Sage cannot decide whether the brackets are a basis: simplify them")
    return [
        sum((k * c for k, c in zip(row, given, strict=True) if k), ring.zero())
        for row in matrix.inverse()
    ]
