"""The BCH series on operands: by the recursion, and by a Hall table, the series and the scheme."""

import timeit
from functools import partial

import numpy
from units import Job, report

import sage_bch


def arrays(count, scale):
    return (list(numpy.random.default_rng(0).standard_normal((count, 4, 4)) / scale),)


def in_sl2():
    from sage_bch._sage import QQ, LieAlgebra

    brackets = {("e", "f"): {"h": 1}, ("h", "e"): {"e": 2}, ("h", "f"): {"f": -2}}
    e, f, h = LieAlgebra(QQ, brackets, names="e,f,h").gens()
    return e + h / 3 - f, e / 7 + 2 * f + h / 5


two = partial(arrays, 2, 5)
JOBS = [
    Job("Degree 100 on two 4 x 4 arrays", lambda x: sage_bch.bch(*x, 100), "0.1 units", two),
    Job("Degree 20 on them", lambda x: sage_bch.bch(*x, 20), "1/100 of the next", two),
    Job("Degree 20 on them, by the free series", lambda x: sage_bch.bch(20).evaluate(*x), "", two),
    *(
        Job(
            f"Degree 6 of a product of {count:,} such arrays",
            lambda x: sage_bch.log_product(x, 6),
            target,
            partial(arrays, count, count),
        )
        for count, target in ((1000, "0.1 units"), (4000, "4 times that"))
    ),
    Job("Degree 60 in sl2 over QQ", lambda x, y: sage_bch.bch(x, y, 60), "0.5 units", in_sl2),
    Job("Degree 16 in sl2, by Sage", lambda x, y: x.parent().bch(x, y, 16), "", in_sl2),
]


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

    text = "".join(write(to_document(sage_bch.bch(prec, form="hall")), "dat"))
    return [list(map(int, row.split())) for row in text.splitlines()]


def main():
    a, b = numpy.random.default_rng(0).standard_normal((2, 400, 400)) / 5000
    print("| Degree | Hall table | `bch(p)` | `bch_scheme(p)` | Series over scheme |")
    print("|---|---|---|---|---|")
    for prec in 6, 8, 10:
        ways = [partial(hall_table, hall_rows(prec)), sage_bch.bch(prec), sage_bch.bch_scheme(prec)]
        if not all(numpy.allclose(way(a, b), ways[0](a, b), rtol=0, atol=1e-16) for way in ways):
            raise SystemExit("the evaluations differ")
        times = [min(timeit.repeat(partial(way, a, b), number=1, repeat=3)) for way in ways]
        cells = " | ".join(f"{1000 * seconds:.0f} ms" for seconds in times)
        print(f"| {prec} | {cells} | {times[1] / times[2]:.1f} |")


if __name__ == "__main__":
    report()
    print()
    main()
