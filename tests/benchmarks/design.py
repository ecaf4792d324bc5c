"""Designs methods from bare ansatzes, and integrates drives. Each job checks what it finds."""

import sys
from pathlib import Path

import units

sys.path.append(str(Path(__file__).parents[1]))
from ansatzes import composition, palindrome

import sage_bch

YOSHIDA_8A = (  # w1 to w7 (Yoshida, 1990)
    "-1.61582374150097 -2.44699182370524 -0.00716989419708120 2.44002732616735 "
    "0.157739928123617 1.82020630970714 1.04242620869991"
)
SEVENTH = (  # the basis of Maležič and Ostmeyer
    "AAAAAAB AABAAAB ABAAAAB BAAAAAB AABABBA ABABAAB ABBAAAB BABAAAB BAABAAB "
    "ABBABBA ABABBBA BAABBBA BABABBA BBABAAB ABBBBBA BABBBBA BBABBBA BBBBBBA"
)


def solve(stages, order, least, **options):
    found = composition(stages).solve(order, **options)
    assert len(found) >= least and {method.order() for method in found} == {order}


def optimize(order, cycles, published, basis=None, **options):
    in_basis = {"basis": basis} if basis else {}  # which an earlier release does not take
    best = palindrome(cycles).optimize(order, **in_basis, **options)
    assert best.efficiency(**in_basis) >= published * (1 - 1e-13)


def refine():
    w = YOSHIDA_8A.split()
    table = sage_bch.ProductFormula.strang().compose([*w[::-1], f"1 - 2 ({' + '.join(w)})", *w])
    assert max(table.refined(50).residuals(7)) < 1e-47


JOBS = [
    units.Job("Yoshida's three methods of order 6, from 7 stages", lambda: solve(7, 6, 3), "20 s"),
    units.Job(
        "Ten methods of order 8, from 15 stages and 600 starts",
        lambda: solve(15, 8, 10, starts=600),
        "minutes",
    ),
    units.Job(
        "Efficiency 29.236, at order 2 with 2 cycles", lambda: optimize(2, 2, 29.2357121663504)
    ),
    units.Job(
        "Efficiency 4.2367, at order 4 with 4 cycles",
        lambda: optimize(4, 4, 4.2366636212061),
        "20 s",
    ),
    units.Job(
        "Efficiency 10.525, at order 4 with 5 cycles", lambda: optimize(4, 5, 10.5246737883973)
    ),
    units.Job(
        "Efficiency 29.864, at order 4 with 4 complex cycles",
        lambda: optimize(4, 4, 29.8635390929454, complex=True),
    ),
    units.Job(
        "Efficiency 0.7624 in its paper's basis, at order 6 with 14 cycles and 10 starts",
        lambda: optimize(6, 14, 0.7624207341467711, SEVENTH.split(), starts=10),
    ),
    units.Job("Yoshida's method A of order 8, refined from 15 to 50 digits", refine),
    units.Job("`magnus_taylor(14)`", lambda: sage_bch.magnus_taylor(14)),
    units.Job(
        "Floquet-Magnus term 7 of `H + cos(w t) V`",
        lambda: sage_bch.magnus(7, [(0, "2 pi/w", "H + cos(w t) V")]),
    ),
]

if __name__ == "__main__":
    units.report()
