"""Coordinates in a basis of the user's."""

from collections.abc import Sequence
from typing import Any

from .. import _sage
from .._errors import InputError
from .._kernel.brackets import Terms, Word, content
from .._kernel.numbers import block_dimension
from .._runtime import limits, memory
from .._runtime.progress import Bar
from .._sage import QQ, Scalar
from .._scalars import floats, rings
from .conversion import bracket_of, over_common_ring
from .presentation import Presentation, presentation_of, value_of


def coordinates(x: Any, brackets: Any) -> Any:
    """Return the vector of the coefficients with which ``brackets`` add up to ``x``.

    They must be a basis of the blocks in which they lie. Each block is solved alone, unless a
    bracket ties two together.
    """
    if brackets is x.parent().basis():
        raise InputError("the whole basis may have no end: use graded_basis(n)")
    written = limits.listed(brackets, "the brackets", limits.TOKENS)
    algebra = over_common_ring(presentation_of(x.parent()), [x, written])
    presentation = presentation_of(algebra)
    with Bar("coordinates") as bar:
        rows = [value_of(bracket_of(presentation, one)) for one in written]
        target = value_of(algebra(x))
        parts = [{_part(presentation, word) for word in row} for row in rows]
        if set() in parts:
            raise _no_basis(written, parts.index(set()), "is zero")
        reached = set().union(*parts)
        for word in target:
            if _part(presentation, word) not in reached:
                raise InputError(
                    f"the element has a term in {algebra.monomial(presentation.key(word))}, and "
                    "no bracket has those generators: add some, or take a homogeneous_component"
                )
        groups: dict[frozenset[Word], list[int]] = {}
        if all(len(own) == 1 for own in parts):
            for i, own in enumerate(parts):
                groups.setdefault(frozenset(own), []).append(i)
        else:
            groups[frozenset(reached)] = list(range(len(rows)))
        found: dict[int, Scalar] = {}
        for group, chosen in groups.items():
            bar(len(found), len(rows))
            system = _BracketMatrix(presentation, [rows[i] for i in chosen])
            if (dependent := system.first_dependent()) is not None:
                raise _no_basis(written, chosen[dependent], "is a combination of those before it")
            dimension = sum(_dimension(presentation, part) for part in group)
            if len(chosen) < dimension:
                cause = (
                    f"lies in a space of dimension {dimension}, for which there are {len(chosen)}"
                )
                raise _no_basis(written, chosen[0], cause)
            found.update(zip(chosen, system.solve(target), strict=True))
    values = [found[i] for i in range(len(rows))]
    ring = rings.common_ring([presentation.ring, *{c.parent() for c in values}])
    return _sage.vector(ring, len(values), values)


def _no_basis(written: Sequence[Any], i: int, cause: str) -> InputError:
    return InputError(
        f"the brackets are no basis: number {i + 1}, {limits.shown(written[i])}, {cause}"
    )


def _part(presentation: Presentation, word: Word) -> Word:
    """Return what names the block of a word, or the blocks that relations tie to it."""
    return presentation.ideal.contents(word)[0] if presentation.ideal else tuple(sorted(word))


def _dimension(presentation: Presentation, part: Word) -> int:
    ideal = presentation.ideal
    return len(ideal.basis(part)) if ideal else block_dimension(content(part)[1])


class _BracketMatrix:
    """Brackets as the rows of a matrix, which is over the rationals if that is possible."""

    def __init__(self, presentation: Presentation, rows: Sequence[Terms]) -> None:
        self._ring = presentation.ring
        self._words = sorted({word for row in rows for word in row})
        memory.require(100 * len(rows) * len(self._words), "this change of basis")
        if all(rings.fractions(row) is not None for row in rows):
            field = QQ
        elif self._ring.is_integral_domain():
            field = self._ring.fraction_field()
        else:
            raise InputError("over this ring, the brackets must have rational coefficients")
        entries = [[row.get(word, 0) for word in self._words] for row in rows]
        self._matrix = _sage.matrix(field, entries)

    def first_dependent(self) -> int | None:
        """Return the first row that is a combination of those before it."""
        columns = self._matrix.transpose()
        reduced = _sage.echelon_form(columns) if columns.base_ring() is QQ else columns
        return min(set(range(columns.ncols())) - set(reduced.pivots()), default=None)

    def solve(self, target: Terms) -> list[Scalar]:
        """Return the coefficients of the rows, which are a basis, in a part of ``target``."""
        zero = self._ring.zero()
        given = [target.get(word, zero) for word in self._words]
        if self._ring is QQ:
            return list(self._matrix.solve_left(_sage.vector(QQ, given)))
        is_symbolic = _sage.is_symbolic(self._matrix.base_ring())
        if is_symbolic and not floats.is_certainly_nonzero(self._matrix.determinant()):
            raise InputError("Sage cannot decide whether the brackets are a basis: simplify them")
        return [
            sum((k * c for k, c in zip(column, given, strict=True) if k), zero)
            for column in self._matrix.inverse().columns()
        ]
