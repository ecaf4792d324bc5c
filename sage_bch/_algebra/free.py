"""What the Lie algebra and the word algebra share: their arguments, scalars and basis methods."""

from __future__ import annotations

import builtins
import operator
from collections.abc import Callable, Collection, Iterator, Mapping
from numbers import Integral
from typing import Any, NoReturn, Self

from .. import _sage
from .._errors import InexactError, InputError, warn_assumed
from .._kernel.grading import Degrees
from .._parser import names as naming
from .._runtime import limits
from .._sage import Ring, Scalar
from .._scalars import rings

_ANY_DEGREE = 1 << 62


def _are_names(value: Any) -> bool:
    if isinstance(value, str):
        value = value.replace(",", " ").split()
    return isinstance(value, list | tuple) and bool(value) and all(map(naming.is_name, value))


def generator_names(positional: tuple[Any, ...], names: Any) -> tuple[tuple[str, ...], list[Any]]:
    """Return the names of the generators, and the arguments that follow them.

    As in Sage, their number may stand before the names or in their place, and one name is then
    a stem: ``3, 'x'`` gives x0, x1 and x2.
    """
    rest, count = list(positional), None
    if names is not None and isinstance(names, Integral):
        rest, names = [names, *rest], None
    if rest and isinstance(rest[0], Integral):
        count = limits.whole_number(rest.pop(0), "the number of generators", 1, limits.GENERATORS)
    if names is None and rest and (count is None or _are_names(rest[0])):
        names = rest.pop(0)
    elif rest and _are_names(rest[0]) and naming.checked(rest[0]) == naming.checked(names):
        rest.pop(0)  # L.<X,Y> = RightNestedLieAlgebra(QQ, 'X,Y') gives them twice
    if names is None and count is None:
        raise InputError("give the base ring and then the generators, as in (QQ, 'X,Y')")
    checked = naming.default_names(count) if names is None and count else naming.checked(names)
    if count is None or count == len(checked):
        return checked, rest
    if len(checked) > 1:
        raise InputError(f"there are {len(checked)} names for {count} generators")
    return tuple(f"{checked[0]}{i}" for i in range(count)), rest


def generator_degrees(degrees: Any, names: tuple[str, ...]) -> Degrees | None:
    """Return the degree of each generator, or ``None`` if all are 1."""
    if degrees is None:
        return None
    if isinstance(degrees, Mapping):
        named = {str(name): degree for name, degree in degrees.items()}
        if unknown := named.keys() - set(names):
            raise InputError(f"{min(unknown)} is not a generator")
        degrees = [named.get(name, 1) for name in names]
    listed = limits.listed(degrees, "degrees", limits.GENERATORS)
    if len(listed) != len(names):
        raise InputError(f"degrees needs one integer for each of the {len(names)} generators")
    checked = tuple(limits.whole_number(d, "the degree of a generator", 1) for d in listed)
    return checked if max(checked) > 1 else None


def generator_index(i: object, names: tuple[str, ...]) -> int:
    """Return the place of a generator that is given by its index or its name."""
    if not isinstance(i, str):
        count = len(names)
        return limits.whole_number(i, "the index of a generator", -count, count - 1) % count
    if i not in names:
        raise InputError(f"{i} is not a generator")
    return names.index(i)


def letters_of(text: str, names: Collection[str]) -> list[str] | None:
    """Return the generators in text such as ``'XXY'``, if each character is one."""
    if not set(text) <= set(names):
        return None
    if longer := [name for name in names if len(name) > 1 and name in text]:
        warn_assumed(
            f"{text} was cut into single letters, though {longer[0]} is a generator too: "
            "give a tuple of names"
        )
    return list(text)


def described(names: tuple[str, ...], degrees: Degrees | None) -> str:
    """Return the generators as a parent prints them."""
    if degrees is None:
        return ", ".join(names)
    return f"{', '.join(names)} of degrees {', '.join(map(str, degrees))}"


def required_scalar(value: object) -> Scalar:
    """Return an exact scalar of any library as one of Sage's, and refuse all else."""
    if (scalar := rings.scalar(value)) is None:
        raise InputError(f"a coefficient must be a scalar, not {limits.shown(value)}")
    return scalar


def inverse_of(divisor: object) -> Scalar:
    """Return the inverse of a scalar, in its own ring if it is a unit there."""
    if (scalar := rings.scalar(divisor)) is None:
        raise InputError(f"only a scalar divides, and {limits.shown(divisor)} is none")
    inverse = 1 / scalar
    return scalar.parent()(inverse) if scalar.is_unit() else inverse


class Functor(_sage.ConstructionFunctor):
    """Makes ``restore(R, *arguments)`` from a ring R."""

    rank = 12  # after polynomial rings and fraction fields

    def __init__(self, restore: Any, arguments: tuple[Any, ...], category: Any) -> None:
        self._key = restore, arguments
        super().__init__(_sage.Rings(), category)

    def _apply_functor(self, ring: Any) -> Any:
        return self._key[0](ring, *self._key[1])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Functor) and self._key == other._key

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._key)


class _Scaling(_sage.Action):
    """Multiplies in the algebra that is ``extended`` to a ring that holds the scalar."""

    def __init__(self, ring: Any, algebra: Any, extended: Any, on_left: bool) -> None:
        self._extended = extended
        super().__init__(ring, algebra, on_left, operator.mul)

    def codomain(self) -> Any:
        return self._extended

    def _act_(self, scalar: Any, x: Any) -> Any:
        algebra = self.codomain()
        return algebra(x)._acted_upon_(algebra.base_ring()(rings.exact(scalar)), False)


class FreeParent(_sage.Parent):
    """An algebra that its ``construction`` makes over any ring, so that any scalar can act."""

    def __reduce__(self) -> Any:
        functor, ring = self.construction()
        restore, arguments = functor._key
        return restore, (ring, *arguments)

    def change_ring(self, R: Ring) -> Self:
        """Return the same algebra over another ring."""
        return self if R is self.base_ring() else self.construction()[0]._apply_functor(R)

    base_extend = change_ring

    def _get_action_(self, ring: Any, op: Any, self_on_left: bool) -> _Scaling | None:
        """Return the action of a commutative ring that the base ring does not contain."""
        if (
            op is not operator.mul
            or not isinstance(ring, _sage.Parent)
            or ring not in _sage.Rings()
        ):
            return None
        is_commutative = ring.is_commutative() and not isinstance(ring, _sage.FreeAlgebra_generic)
        if not is_commutative or self.base_ring().has_coerce_map_from(ring):
            return None
        try:
            extended = self.change_ring(rings.common_ring([self.base_ring(), ring]))
        except InexactError:
            extended = self  # where the action refuses each float with the cause
        except InputError:
            return None
        return _Scaling(ring, self, extended, not self_on_left)

    def intersection(self, other: Any) -> Self:
        """Return the intersection of this algebra with itself, and refuse any other."""
        if other is not self:
            raise InputError(
                "this algebra lies in no other: intersect two of its submodules instead"
            )
        return self


class FreeElement(_sage.Element):
    """A Lie polynomial or a polynomial in words. All lists follow the order in which terms print.

    Generators that are found in text are sorted, so operands that are given by position may go
    astray. To warn of that, an element knows the order in which its generators were typed. Each
    method that makes one element of another must return it through ``_passed_on``.
    """

    _monomial_coefficients: dict[Any, Scalar]  # where Sage keeps the coordinates
    _is_in_order = False
    _typed_order: tuple[str, ...] | None = None
    __array_ufunc__ = None  # NumPy scalars then leave products to this class

    def _mpmath_(self, *_: object) -> NoReturn:
        """Answer mpmath, which asks for this before it multiplies by one of its floats."""
        raise InexactError("mpmath's numbers are not exact: write a fraction such as QQ(1)/2")

    def _in_order(self) -> dict[Any, Scalar]:
        """Return the coordinates in the order in which they print."""
        raise NotImplementedError

    def _in_degrees(self, keep: Callable[[int], bool]) -> Self:
        """Return the terms whose degrees pass a test."""
        raise NotImplementedError

    def _passed_on(self, new: Any, other: Self | None = None) -> Any:
        """Give a new element the typed order of this one, or else that of the other operand."""
        if order := self._typed_order or (None if other is None else other._typed_order):
            new._typed_order = order
        return new

    def _add_(self, other: Self) -> Self:
        return self._passed_on(super()._add_(other), other)

    def _sub_(self, other: Self) -> Self:
        return self._passed_on(super()._sub_(other), other)

    def _neg_(self) -> Self:
        return self._passed_on(super()._neg_())

    def homogeneous_component(self, n: int) -> Self:
        r"""Return the terms of degree ``n``, as they are spelled.

        EXAMPLES::

            sage: bch(5).homogeneous_component(4)
            -1/24*[X, [Y, [X, Y]]]
        """
        n = limits.whole_number(n, "the degree", most=_ANY_DEGREE)
        return self._in_degrees(lambda degree: degree == n)

    def truncate(self, n: int) -> Self:
        r"""Return the terms of degree strictly below ``n``, as in all of Sage's graded modules.

        EXAMPLES::

            sage: bch(5).truncate(3)
            X + Y + 1/2*[X, Y]
        """
        n = limits.whole_number(n, "the degree", most=_ANY_DEGREE)
        return self._in_degrees(lambda degree: degree < n)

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
        return self[(m, *others) if others else m]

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
