"""Sage's methods for an element of a module with a basis, in one order and with checked keys."""

from __future__ import annotations

import builtins
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

from .._errors import InexactError, InputError
from .._sage import Scalar


class BasisMethods:
    """Shared by Lie polynomials and words. All lists follow the order in which terms print."""

    _monomial_coefficients: dict[Any, Scalar]  # where Sage keeps the coordinates
    _is_in_order = False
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
