"""The old name of a part of ``logarithms``."""

from .logarithms import strang_composition

__all__ = ["strang_composition"]
