"""The old home of what is now in ``notation``."""

from .notation import plain_text, scalar_or_text

__all__ = ["plain_text", "scalar_or_text"]
