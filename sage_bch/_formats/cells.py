"""The old home of a function."""

from .lines import coefficient_text as coefficient_text
