"""The BCH series on matrices: a Hall table row by row, the compact series, and the scheme."""

import timeit
from functools import partial

import numpy

from sage_bch import bch, bch_scheme


def hall_table(rows, a, b):
    values, total = [a, b], a + b
    for _, i, j, p, q in rows[2:]:
        values.append(values[i - 1] @ values[j - 1] - values[j - 1] @ values[i - 1])
        if p:
            total += p / q * values[-1]
    return total


def hall_rows(prec):
    from sage_bch._algebra.documents import to_document
    from sage_bch._formats.formats import write

    text = "".join(write(to_document(bch(prec, form="hall")), "dat"))
    return [list(map(int, row.split())) for row in text.splitlines()]


def main():
    a, b = numpy.random.default_rng(0).standard_normal((2, 400, 400)) / 5000
    print("| Degree | Hall table | `bch(p)` | `bch_scheme(p)` | Series over scheme |")
    print("|---|---|---|---|---|")
    for prec in 6, 8, 10:
        ways = [partial(hall_table, hall_rows(prec)), bch(prec).evaluate, bch_scheme(prec).evaluate]
        if not all(numpy.allclose(way(a, b), ways[0](a, b), rtol=0, atol=1e-16) for way in ways):
            raise SystemExit("the evaluations differ")
        times = [min(timeit.repeat(partial(way, a, b), number=1, repeat=3)) for way in ways]
        cells = " | ".join(f"{1000 * seconds:.0f} ms" for seconds in times)
        print(f"| {prec} | {cells} | {times[1] / times[2]:.1f} |")


if __name__ == "__main__":
    main()
