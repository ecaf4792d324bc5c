"""Logarithms of products with many parts, symbols, functions or dense exponents, and Zassenhaus."""

import random
from importlib.util import find_spec

import units
from units import Job

import sage_bch
from sage_bch._sage import QQ

DENSE = [(2, 6), (2, 10), (3, 6)]  # letters and degree


def log_product(text, prec):
    return lambda: sage_bch.log_product(text, prec)


def alternating(symbols):
    return " ".join(f"exp(a{i} {'AB'[i % 2]})" for i in range(symbols))


def names(count):
    return [f"X{i}" for i in range(count)]


def bch_of(x, y, prec):
    return x.parent().bch(x, y, prec)


def ten_times(call):
    return lambda *arguments: [call(*arguments) for _ in range(10)]


def two_series():
    return sage_bch.bch(14), sage_bch.symmetric_bch(14), 14


def integers(count, seed):
    return random.Random(seed).choices(range(1, 10), k=count)


def dense_elements(letters, prec):
    algebra = sage_bch.RightNestedLieAlgebra(QQ, names(letters))
    basis = [x for n in range(1, prec + 1) for x in algebra.graded_basis(n)]
    x, y = (
        sum(c * x for c, x in zip(integers(len(basis), seed), basis, strict=True))
        for seed in (0, 1)
    )
    return x, y, prec


def roughpy_elements(letters, prec):
    import roughpy

    context = roughpy.get_context(letters, prec, roughpy.Rational)
    size = context.lie_size(prec)
    return context, [roughpy.Lie(integers(size, seed), ctx=context) for seed in (0, 1)]


JOBS = [
    Job(
        "`exp(a A) exp(b B) exp(c A) exp(d B)` to degree 16",
        log_product("exp(a A) exp(b B) exp(c A) exp(d B)", 16),
        "2 units, 500 MB",
    ),
    Job("16 exponentials with 16 symbols to degree 7", log_product(alternating(16), 7)),
    Job(
        "`exp(sin(t) A) exp(cos(t) B) exp(t A)` to degree 8",
        log_product("exp(sin(t) A) exp(cos(t) B) exp(t A)", 8),
        "1 unit",
    ),
    Job(
        "`exp(A/m) exp(B/n) exp(A/n) exp(B)` to degree 10",
        log_product("exp(A/m) exp(B/n) exp(A/n) exp(B)", 10),
    ),
    Job(
        "`exp(2^(1/3) A) exp(B) exp(A) exp(i B)` to degree 12",
        log_product("exp(2^(1/3) A) exp(B) exp(A) exp(i B)", 12),
    ),
    Job("`L.bch(bch(14), symmetric_bch(14), 14)`", bch_of, "0.2 units", two_series),
    Job(
        "`exp(S) exp(H) exp(-S)` to degree 60",
        log_product("exp(S) exp(H) exp(-S)", 60),
        "0.1 units",
    ),
    Job("`zassenhaus(20)`", lambda: sage_bch.zassenhaus(20), "1 unit"),
    Job("Degree 2 on 300 generators", lambda: sage_bch.bch(2, names(300)), "0.2 units"),
    Job("Degree 2 on 600 generators", lambda: sage_bch.bch(2, names(600)), "4 times the last"),
]
for size in DENSE:
    title = "Ten times BCH of two dense elements on {} letters to degree {}".format(*size)
    JOBS.append(
        Job(title, ten_times(bch_of), "half of RoughPy's", lambda size=size: dense_elements(*size))
    )
    if find_spec("roughpy"):
        JOBS.append(
            Job(
                f"{title}, by RoughPy's `cbh`",
                ten_times(lambda context, elements: context.cbh(elements)),
                prepare=lambda size=size: roughpy_elements(*size),
            )
        )

if __name__ == "__main__":
    units.report()
    if not find_spec("roughpy"):
        print("\nRoughPy is not installed, so its rows are skipped.")
