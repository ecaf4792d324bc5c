"""The old place of two functions, until their callers have moved."""

from .bracket_forms import left_nested as left_nested
from .coefficient_reader import coefficient as coefficient
