"""Moved to ``_scalars/expressions.py``."""

from .._scalars.expressions import is_integer, operation

__all__ = ["is_integer", "operation"]
