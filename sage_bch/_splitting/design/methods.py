"""The methods of a product formula that design it."""

from collections.abc import Callable
from typing import Self

from ..method import Method


class Design:
    """The part of :class:`ProductFormula` that turns an ansatz into a method, and exports it."""

    _method: Method
    _of: Callable[[Method], Self]
