"""The old home of what is now in ``identities``."""

from .identities import Identities

__all__ = ["Identities"]
