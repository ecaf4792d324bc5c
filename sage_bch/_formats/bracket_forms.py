"""The old home of what is now in ``document``."""

from .document import classified, left_nested, mirrored

__all__ = ["classified", "left_nested", "mirrored"]
