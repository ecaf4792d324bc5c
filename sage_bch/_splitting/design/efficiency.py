"""The size of a leading error for its cost, in our basis or in that of a paper."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from string import ascii_uppercase

from ... import _sage
from ..._algebra import blocks, lie
from ..._algebra.element import LieElement
from ..._algebra.presentation import Presentation, presentation_of, value_of
from ..._errors import InputError
from ..._kernel.brackets import Terms, Word
from ..._runtime import limits
from ..._sage import QQ, Scalar
from ..._scalars import floats
from ..method import Method

_BITS = 100  # of the coordinates, of which a change of basis may take some


def _value(bracket: object, algebra: lie.RightNestedLieAlgebra) -> Terms:
    """Return the coordinates of a bracket, which may be a word of names such as AAB."""
    is_word = isinstance(bracket, str) and bracket.isalpha()
    if isinstance(bracket, str | list | tuple) and (is_word or not isinstance(bracket, str)):
        is_long = len(bracket) > 1 and bracket not in algebra.variable_names()
        bracket = f"[{','.join(map(str, bracket))}]" if is_long else "".join(map(str, bracket))
    return value_of(algebra(bracket))


class Basis:
    """The brackets that a user gave for the errors of a method, of one degree or of several."""

    def __init__(self, brackets: object, method: Method) -> None:
        lists = brackets.values() if isinstance(brackets, Mapping) else [brackets]
        self._brackets = [x for given in lists for x in limits.listed(given, "the basis")]
        letters = list(dict.fromkeys(a for e in method.exponents for word in e for a in word))
        self._parts_come_in_order = letters == sorted(letters)

    def _values(self, own: Presentation) -> list[Terms]:
        """Return the brackets in an algebra.

        They may call the parts A, B, ..., if the order of their names is that of the factors.
        """
        usual = tuple(ascii_uppercase[: len(own.names)])
        if self._parts_come_in_order and not own.degrees and set(usual).isdisjoint(own.names):
            with suppress(InputError):
                renamed = lie.restore(QQ, usual, own.relations, own.degrees)
                return [_value(x, renamed) for x in self._brackets]
        return [_value(x, own.algebra.change_ring(QQ)) for x in self._brackets]

    def from_coordinates(self, algebra: Presentation, words: Sequence[Word]) -> _sage.Matrix:
        """Return the matrix that takes a row of coordinates on ``words`` to this basis."""
        wanted = set(words)
        values = [value for value in self._values(algebra) if not wanted.isdisjoint(value)]
        degrees = " and ".join(map(str, sorted(set(map(algebra.degree, words)))))
        if not all(map(wanted.issuperset, values)):
            raise InputError(f"a bracket of the basis has more than terms of degree {degrees}")
        rows = blocks.as_matrix(values, words)
        rank = _sage.echelon_form(rows).rank()
        if not len(words) == len(values) == rank:
            raise InputError(
                f"the error needs a basis of {len(words)} brackets of degree {degrees}, "
                f"but {len(values)} are given, of which {rank} are independent"
            )
        return rows.inverse()


def efficiency(error: LieElement, cycles: float, basis: Basis | None) -> Scalar:
    """Return 1 / (q^p |E|) for the leading error E of a method of order p with q cycles."""
    algebra, value = presentation_of(error.parent()), value_of(error)
    words = list(value) if basis is None else algebra.basis_words(error.degree())
    row = _sage.vector([floats.approximation(value.get(word, QQ(0)), _BITS) for word in words])
    if basis is not None:
        row *= basis.from_coordinates(algebra, words)
    numbers = _sage.RealField(53)
    return numbers(1 / (numbers(cycles) ** (error.degree() - 1) * row.norm()))
