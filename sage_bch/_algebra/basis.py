"""Sage's interface to a basis: its index set, and the methods of an element that has one."""

from __future__ import annotations

import builtins
from collections.abc import Callable, Iterator
from itertools import count
from typing import Any, NoReturn

from .. import _sage
from .._errors import InexactError, InputError
from .._sage import Scalar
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


class BasisMethods:
    """Shared by Lie polynomials and words. All lists follow the order in which terms print."""

    _monomial_coefficients: dict[Any, Scalar]  # where Sage keeps the coordinates
    _is_in_order = False
    _typed_order: Key | None = None  # of the generators, in the text that the element came from
    __array_ufunc__ = None  # NumPy scalars then leave products to this class

    def _mpmath_(self, *_: object) -> NoReturn:
        """Answer mpmath, which asks for this before it multiplies by one of its floats."""
        raise InexactError("mpmath's numbers are not exact: write a fraction such as QQ(1)/2")

    def _in_order(self) -> dict[Any, Scalar]:
        """Return the coordinates in the order in which they print."""
        raise NotImplementedError

    def monomial_coefficients(self, copy: bool = True) -> dict[Any, Scalar]:
        """Return the coordinates in the basis, as a dictionary."""
        if not self._is_in_order:
            self._monomial_coefficients = self._in_order()
            self._is_in_order = True
        return dict(self._monomial_coefficients) if copy else self._monomial_coefficients

    def __iter__(self) -> Iterator[tuple[Any, Scalar]]:
        return iter(self.items())

    def items(self) -> Any:
        """Return the pairs of a key of the basis and its coefficient."""
        return self.monomial_coefficients(copy=False).items()

    def list(self) -> builtins.list[tuple[Any, Scalar]]:
        """Return the list of :meth:`items`."""
        return builtins.list(self.items())

    def coefficients(self, sort: bool = True) -> builtins.list[Scalar]:
        """Return the coefficients in the basis, in the order of ``monomials`` and ``support``."""
        return [c for _, c in self.items()]

    def coefficient(self, m: Any, *others: Any) -> Scalar:
        """Return the coefficient of a basis element, as ``self[m]`` or ``self[X, Y]`` does."""
        return self[(m, *others) if others else m]  # type: ignore[index]

    def leading_support(self, key: Callable[[Any], Any] | None = None) -> Any:
        """Return the last key in the order of printing, or the greatest by ``key``."""
        return self._keys(key)[-1]

    def trailing_support(self, key: Callable[[Any], Any] | None = None) -> Any:
        """Return the first key in the order of printing, or the least by ``key``."""
        return self._keys(key)[0]

    def _keys(self, key: Callable[[Any], Any] | None) -> builtins.list[Any]:
        keys = builtins.list(self.monomial_coefficients(copy=False))
        if not keys:
            raise InputError("the zero element has no terms")
        if not (key is None or callable(key)):
            raise InputError("key must be a function of a key of the basis")
        return keys if key is None else sorted(keys, key=key)
