"""The index set of the right-nested basis."""

from collections.abc import Iterator
from itertools import chain, count, takewhile
from typing import Any

from .. import _sage
from .._kernel.bases import is_basis_word


class BasisKeys(_sage.UniqueRepresentation, _sage.Parent):
    """The tuples of names that stand for the basis elements of a Lie algebra."""

    def __init__(self, algebra: Any) -> None:
        self._algebra, category = algebra, _sage.EnumeratedSets()
        if not algebra._ideal:
            category = category.Infinite() if algebra.ngens() > 1 else category.Finite()
        super().__init__(facade=True, category=category)

    def _repr_(self) -> str:
        return f"Basis words of {self._algebra}"

    def __iter__(self) -> Iterator[tuple[str, ...]]:
        degrees = takewhile(bool, map(self._algebra._basis_words, count(1)))
        return map(self._algebra._key, chain.from_iterable(degrees))

    def __contains__(self, key: Any) -> bool:
        letters, ideal = self._algebra._letters, self._algebra._ideal
        if not (
            key and isinstance(key, tuple) and all(isinstance(a, str) and a in letters for a in key)
        ):
            return False
        word = tuple(letters[name] for name in key)
        return is_basis_word(word) and not (ideal and word in ideal.rules(word))

    def __call__(self, key: Any) -> Any:
        if key not in self:
            raise ValueError(f"{key!r} is not in the basis")
        return key

    def __len__(self) -> int:
        if self._algebra._ideal:
            raise TypeError("the dimension of a quotient is known degree by degree only")
        return int(super().__len__())

    def __bool__(self) -> bool:
        return True

    def cardinality(self) -> Any:
        """Return the dimension of a free Lie algebra."""
        if self._algebra._ideal:
            raise NotImplementedError("the dimension of a quotient is known degree by degree only")
        return _sage.Infinity if self._algebra.ngens() > 1 else _sage.ZZ(1)
