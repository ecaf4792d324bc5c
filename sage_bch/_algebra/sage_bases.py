"""The old home of a function."""

from .conversion import form_of as form_of
