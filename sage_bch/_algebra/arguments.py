"""The old home of a function."""

from .free import generator_names as generator_names
