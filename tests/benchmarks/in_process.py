"""Native elements, identities and the search, within Sage."""

import units
from units import Job

from sage_bch import ProductFormula, RightNestedLieAlgebra, bch, word_coefficient
from sage_bch._sage import QQ

PARENTS = []


def with_parents():
    """Make the parents first, as Sage's iterator needs them too."""
    PARENTS.append(RightNestedLieAlgebra(QQ, "X,Y"))
    return ()


def conditions():
    half = [f"exp({'ab'[k % 2]}{k // 2} {'XY'[k % 2]})" for k in range(8)]
    return ProductFormula(" ".join(half + half[-2::-1])).order_conditions(6)


def long_word():
    return word_coefficient("XXYZZZYXYY" * 10, "exp(X/2) exp(Y/2) exp(Z) exp(Y/2) exp(X/2)")


JOBS = [
    Job("`bch(14)`", lambda: bch(14), prepare=with_parents),
    Job("`bch(14, form='lyndon')`", lambda: bch(14, form="lyndon"), prepare=with_parents),
    Job("`bch(20, form='permutation')`", lambda: bch(20, form="permutation")),
    Job("All new identities of degree 16", lambda: bch(1).parent().identities(16, new=True)),
    Job("A word of length 100, five factors", long_word),
    Job("Order 6 conditions, 15 exponentials", conditions),
    Job(
        "Degree 10 from the basis, proved least",
        lambda: bch(10, form="basis").homogeneous_component(10).prove(),
    ),
]

if __name__ == "__main__":
    units.report()
