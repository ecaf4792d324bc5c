"""Moved to ``tasks``."""

from .tasks import Stopped, obey

__all__ = ["Stopped", "obey"]
