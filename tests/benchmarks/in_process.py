"""Ratios within Sage: native elements, identities, evaluation, and the search."""

import gc
import multiprocessing
import time
import timeit
from concurrent.futures import ProcessPoolExecutor
from itertools import islice

import numpy

from sage_bch import ProductFormula, RightNestedLieAlgebra, bch, word_coefficient
from sage_bch._sage import QQ, sage_basis


def sages_series():
    from sage.algebras.lie_algebras.bch import bch_iterator

    return list(islice(bch_iterator(*sage_basis(QQ, ("X", "Y"), "lyndon").gens()), 14))


def conditions():
    half = [f"exp({'ab'[k % 2]}{k // 2} {'XY'[k % 2]})" for k in range(8)]
    return ProductFormula(" ".join(half + half[-2::-1])).order_conditions(6)


CALLS = {
    "Sage's `bch_iterator` to degree 14": sages_series,
    "`bch(14)`": lambda: bch(14),
    "`bch(14)`, with the making of the parents": lambda: bch(14),
    "`bch(14, form='basis')`": lambda: bch(14, form="basis"),
    "`bch(14, form='lyndon')`": lambda: bch(14, form="lyndon"),
    "All new identities of degree 16": lambda: RightNestedLieAlgebra(QQ, "X,Y").identities(
        16, True
    ),
    "`bch(20, form='permutation')`": lambda: bch(20, form="permutation"),
    "A word of length 100, five factors": lambda: word_coefficient(
        "XXYZZZYXYY" * 10, "exp(X/2) exp(Y/2) exp(Z) exp(Y/2) exp(X/2)"
    ),
    "Order 6 conditions, 15 exponentials": conditions,
    "Degree 10 from the basis, proved least": lambda: (
        bch(10, form="basis").homogeneous_component(10).prove().element
    ),
}


def cold(title):
    """Time a call in a new process that has made only the parents, which Sage's call needs too."""
    parents = [RightNestedLieAlgebra(QQ, "X,Y")] * ("parents" not in title)
    gc.collect()  # of what importing Sage left, which would otherwise land in some call
    start = time.perf_counter()
    CALLS[title]()
    seconds = time.perf_counter() - start
    parents.clear()
    return seconds


def hall_table(a, b):
    """Return a function that evaluates the Hall table row by row, and its commutators."""
    from sage_bch._algebra.documents import to_document
    from sage_bch._formats.formats import write

    rows = [list(map(int, row.split())) for row in write(to_document(bch(10, form="hall")), "dat")]

    def evaluate():
        values, total = [a, b], a + b
        for _, i, j, p, q in rows[2:]:
            values.append(values[i - 1] @ values[j - 1] - values[j - 1] @ values[i - 1])
            if p:
                total += p / q * values[-1]
        return total

    return evaluate, len(rows) - 2


def main():
    print("| Call | Time | `bch_iterator` over it |\n|---|---|---|")
    context, times = multiprocessing.get_context("spawn"), []
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as executor:
        for title in CALLS:
            times.append(min(executor.map(cold, [title] * 3)))
            print(f"| {title} | {times[-1]:.3f} s | {times[0] / times[-1]:.3g} |", flush=True)
    a, b = numpy.random.default_rng(0).standard_normal((2, 200, 200)) / 100
    x, (table, count) = bch(10), hall_table(a, b)
    if not numpy.allclose(x.evaluate(a, b), table(), rtol=0, atol=1e-14):
        raise SystemExit("the two evaluations differ")
    ours, theirs = (
        min(timeit.repeat(f, number=1, repeat=9)) for f in (lambda: x.evaluate(a, b), table)
    )
    print(
        f"\nDegree 10 on 200 x 200 matrices: {x.commutator_count()} commutators in "
        f"{ours * 1000:.0f} ms; the Hall table takes {count} in {theirs * 1000:.0f} ms."
    )


if __name__ == "__main__":
    main()
