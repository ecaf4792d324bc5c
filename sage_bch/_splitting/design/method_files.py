"""The old place of the writer of methods."""

from ..printing import FORMATS, latex, text, write

__all__ = ["FORMATS", "latex", "text", "write"]
