"""The index set of the right-nested basis."""

from collections.abc import Iterator
from itertools import count
from typing import Any

from .. import _sage
from .._errors import InputError
from .presentation import Key, presentation_of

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
