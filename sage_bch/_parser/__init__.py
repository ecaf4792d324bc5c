"""Typed mathematics, with no Sage.

Nothing that a user types is evaluated. It becomes a tree of numbers, names and operations:
``tokens`` cuts the text by the spellings in ``literals``, ``syntax`` builds the tree, ``roles``
finds the generators in it, and ``reader`` gives it a value once the ring is known.

Text that has two readings gets one of them with a warning, or is refused. ``doubts`` finds those
that depend on the generators. The reader issues each warning once, when the text has a value.

EXAMPLES::

    sage: from sage_bch._parser import products, reader
    sage: found = products.typed('e^{X/2} exp([X,Y])^-1')
    sage: generators = products.generators_of([found])
    sage: generators, reader.Reader(found.parsed, generators).exponents()
    (('X', 'Y'), [{0: Fraction(1, 2)}, {(0, 1): Fraction(-1, 1)}])
"""
