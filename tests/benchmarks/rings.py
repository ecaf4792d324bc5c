"""Long series as elements of Sage: over other rings than QQ, in quotients, and on many parts."""

import units
from units import Job

import sage_bch


def product(text, prec, target=""):
    return Job(f"`{text}` to degree {prec}", lambda: sage_bch.log_product(text, prec), target)


JOBS = [
    product("exp(sqrt(2) X) exp(Y) exp(X)", 18, "0.5 units, 350 MB"),
    product("exp(a X) exp(Y) exp(b X)", 18, "1 unit"),
    Job("`bch(23)`", lambda: sage_bch.bch(23), "1.2 units, 600 MB"),
    Job("`bch(16)` modulo `[Y,Y,X,Y]`", lambda: sage_bch.bch(16, modulo="[Y,Y,X,Y]"), "0.3 units"),
    Job(
        "`bch(16)` in mechanics",
        lambda: sage_bch.bch(16, "T,V", modulo="mechanics(T,V)"),
        "0.3 units",
    ),
    Job(
        "`strang(100).leading_error()`",
        lambda: sage_bch.ProductFormula.strang(100).leading_error(),
        "0.4 units",
    ),
]

if __name__ == "__main__":
    units.report()
