"""The old name of a part of ``verdict``."""

from .verdict import order_conditions

__all__ = ["order_conditions"]
