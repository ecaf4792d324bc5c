"""The arguments that make a parent, in the one form that identifies it."""

from collections.abc import Collection, Mapping
from numbers import Integral
from typing import Any, TypeVar

from .._errors import InputError, warn_assumed
from .._kernel.grading import Degrees
from .._parser import names as naming
from .._runtime import limits

A = TypeVar("A")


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


def itself(algebra: A, other: object) -> A:
    """Return an algebra if ``other`` is the same, since it lies in no larger one."""
    if other is not algebra:
        raise InputError("this algebra lies in no other: intersect two of its submodules instead")
    return algebra


def described(names: tuple[str, ...], degrees: Degrees | None) -> str:
    """Return the generators as a parent prints them."""
    if degrees is None:
        return ", ".join(names)
    return f"{', '.join(names)} of degrees {', '.join(map(str, degrees))}"
