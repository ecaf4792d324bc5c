"""The old home of what is now in ``basis``."""

from .basis import BasisKeys

__all__ = ["BasisKeys"]
