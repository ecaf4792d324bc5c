"""Typed mathematics, with no Sage.

Nothing that a user types is evaluated. It becomes a tree of numbers, names and operations.
"""
