"""Reading long products, and long series from text."""

from fractions import Fraction

import units

PAIRS = [(f"H{i % 300}", Fraction(1, 10 + i % 7)) for i in range(6000)]


def _read(factors):
    from sage_bch._algebra import reading

    read = reading.read_product if hasattr(reading, "read_product") else reading.exponents
    return read(factors)  # a release has the other name


def _typed():
    return (" ".join(f"exp(-i t {name}/{c.denominator})" for name, c in PAIRS),)


def _printed():
    from sage_bch import bch

    x = bch(16)
    return x.parent(), repr(x)


JOBS = [
    units.Job("6,000 pairs on 300 generators, read", _read, prepare=lambda: (PAIRS,)),
    units.Job("The same product as text, with the step `-i t`", _read, prepare=_typed),
    units.Job("`bch(16)` read from text", lambda algebra, text: algebra(text), prepare=_printed),
]

if __name__ == "__main__":
    units.report()
