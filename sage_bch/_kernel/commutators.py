"""Moved to ``coordinates``."""

from .coordinates import commutator, sum_of_commutators

__all__ = ["commutator", "sum_of_commutators"]
