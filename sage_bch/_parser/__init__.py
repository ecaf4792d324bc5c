"""Typed mathematics, with no Sage.

Nothing that a user types is evaluated. It becomes a tree of numbers, names and operations:
``tokens`` cuts the text, ``syntax`` builds the tree, ``roles`` finds the generators in it, and
``reader`` gives it a value once the ring is known.

Text that has two readings gets one of them with a warning, or is refused. What was assumed is noted
in the parsed text, and the reader issues each warning once, when the text has a value.
"""
