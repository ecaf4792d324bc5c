"""The old home of what is now in ``ring_scalars``."""

from .ring_scalars import ring_for

__all__ = ["ring_for"]
