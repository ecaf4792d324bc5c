"""The old home of ``substituted``."""

from .towers import substituted

__all__ = ["substituted"]
