"""The old home of what is now in ``documents``."""

from .documents import load_series, save_series

__all__ = ["load_series", "save_series"]
