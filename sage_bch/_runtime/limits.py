"""The limits on input, which the manual's page on formats lists, and the checks of arguments."""

from collections.abc import Iterable, Iterator, Mapping, ValuesView
from itertools import islice
from math import inf, isfinite
from operator import index
from typing import Any

from .._errors import InputError

GENERATORS = 10_000
NAME_LENGTH = 100
DEGREE = 256  # of one bracket that is read, and of any request
NESTING = 64  # of parentheses, and of brackets that hold more than names
DIGITS = 100_000  # of one number
POWER = 1000  # of a scalar that is not a number
TERMS = 50_000  # from multiplying out
FACTORS = 100_000  # exponentials in a product
TOKENS = 2_000_000  # in one formula. A bracket of plain names is one token
FILE_BYTES = 1 << 28


def shown(value: object) -> str:
    """Return a value as a message quotes it: short, and with no control characters."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    text = repr(value)
    return text if len(text) <= 40 else text[:37] + "..."


def whole_number(value: Any, what: str, least: int = 0, most: int = DEGREE) -> int:
    """Return ``value`` as an ``int``, or refuse it under the name ``what``."""
    try:
        number = None if isinstance(value, bool) else index(value)
    except (TypeError, ValueError):
        number = None
    if number is None or number < least:
        raise InputError(f"{what} must be an integer of at least {least}, not {shown(value)}")
    if number > most:
        raise InputError(f"{what} may be at most {most:,}, not {shown(number)}")
    return number


def finite_number(value: Any, what: str) -> complex:
    """Return a real or complex number of any library, if floating point can hold it."""
    try:
        number = None if isinstance(value, str | bool) else complex(value)
    except (TypeError, ValueError, ArithmeticError):
        number = None
    if number is None or not (isfinite(number.real) and isfinite(number.imag)):
        raise InputError(f"{what} must be a finite number, not {shown(value)}")
    if not number and value:
        raise InputError(f"{what} is too small for floating point: {shown(value)}")
    return number


def real_number(value: Any, what: str, least: float = -inf, positive: bool = False) -> float:
    """Return a finite real number of any library as a float, or refuse it under a name."""
    number = finite_number(value, what)
    if number.imag:
        raise InputError(f"{what} must be real, not {shown(value)}")
    if positive and number.real <= 0:
        raise InputError(f"{what} must be a positive number, not {shown(value)}")
    if number.real < least:
        raise InputError(f"{what} must be a number of at least {least:g}, not {shown(value)}")
    return number.real


def seconds(value: Any) -> float:
    """Return a time limit, which may be infinite."""
    try:
        time = float(value)
    except (TypeError, ValueError, ArithmeticError):
        time = -1
    if not time >= 0:
        raise InputError(f"seconds must be a number of at least 0, not {shown(value)}")
    return time


def choice(value: Any, what: str, options: tuple[str, ...]) -> str:
    """Return ``value`` if it is one of ``options``."""
    if not isinstance(value, str) or value not in options:
        raise InputError(f"unknown {what} {shown(value)}: choose from {', '.join(options)}")
    return value


def is_list(value: object, of_operands: bool = False) -> bool:
    """Return whether this holds items in order, and is not one thing that has parts.

    Among operands only a plain list, tuple or iterator counts: an array or a subclass of ``list``
    may be an operand itself, and OpenFermion's operators are iterators.
    """
    if of_operands:
        is_iterator = isinstance(value, Iterator | ValuesView) and not hasattr(value, "__add__")
        return is_iterator or type(value) in (list, tuple)
    if isinstance(value, str | bytes | Mapping | set | frozenset):
        return False
    if hasattr(value, "base_ring"):  # of Sage's parents and elements, only a vector is a list
        return hasattr(value, "dot_product")
    is_iterable = isinstance(value, Iterable) or hasattr(value, "__len__")
    return is_iterable and getattr(value, "ndim", None) != 0


def listed(values: Any, what: str, most: int = FACTORS, ordered: bool = True) -> list[Any]:
    """Return any iterable as a list. Text, a mapping, a ring and one with no end are refused.

    So is a set, if the entries must be ``ordered``.
    """
    if ordered and isinstance(values, set | frozenset) and len(values) > 1:
        raise InputError(f"{what} must be a list, as a set has no order")
    try:
        is_ring = hasattr(type(values), "characteristic")
        items = None if is_ring or isinstance(values, str | bytes | Mapping) else iter(values)
    except (TypeError, NotImplementedError):
        items = None
    if items is None:
        raise InputError(f"{what} must be a list, not {shown(values)}")
    if len(result := list(islice(items, most + 1))) > most:
        raise InputError(f"{what} may have at most {most:,} entries")
    return result


def executor(value: Any) -> Any:
    """Return ``None`` or an executor. A Dask client gives its own."""
    if isinstance(value, type) or not (value is None or hasattr(value, "submit")):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {shown(value)}")
    return value.get_executor(pure=False) if hasattr(value, "get_executor") else value


def multidegree(value: Any, letters: int, degree: int | None = None) -> tuple[int, ...]:
    """Return how often each generator occurs, which must add up to ``degree`` if that is given."""
    if len(entries := listed(value, "a multidegree")) != letters:
        raise InputError(f"a multidegree needs one entry for each of the {letters} generators")
    counts = tuple(whole_number(k, "an entry of a multidegree") for k in entries)
    if degree not in (None, sum(counts)):
        raise InputError(f"the multidegree adds up to {sum(counts)}, not to the degree {degree}")
    return counts
