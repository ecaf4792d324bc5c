"""The old place of the Magnus schemes."""

from .scheme import magnus_scheme

__all__ = ["magnus_scheme"]
