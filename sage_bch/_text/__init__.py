"""Text in and out, with no Sage: one parser, the readers of files, and the writers.

Nothing that a user types is evaluated. It becomes a tree of numbers, names and operations.
"""
