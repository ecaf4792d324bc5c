"""Brackets and changes of basis, beside the same bracket in Sage's Lyndon basis."""

import units
from units import Job

import sage_bch


def operands(form):
    return sage_bch.bch(8, form=form), sage_bch.symmetric_bch(9, form=form)


JOBS = [
    Job(
        "The bracket of `bch(8)` and `symmetric_bch(9)`, in Sage's Lyndon basis",
        lambda a, b: a.bracket(b),
        prepare=lambda: operands("lyndon"),
    ),
    Job(
        "The same bracket, right-nested",
        lambda a, b: a.bracket(b),
        "no slower",
        lambda: operands("compact"),
    ),
    Job(
        "`bch(16)` from Sage's Lyndon basis to the right-nested one",
        lambda algebra, series: algebra(series),
        prepare=lambda: (sage_bch.bch(2).parent(), sage_bch.bch(16, form="lyndon")),
    ),
]

if __name__ == "__main__":
    units.report()
