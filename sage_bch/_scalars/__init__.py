"""Base rings and their elements."""
