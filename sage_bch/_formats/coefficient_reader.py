"""The old home of ``coefficient``."""

from .coefficients import coefficient, ratio

__all__ = ["coefficient", "ratio"]
