"""How time and memory grow with the degree, beside the estimate and a plain pass of additions."""

import os
import timeit

import numpy
from processes import OURS, measure

from sage_bch._logarithm.degrees import Logarithm
from sage_bch._logarithm.typed import rational_product

PLAIN, GENERAL = "exp(X) exp(Y)", "exp(X/3) exp(Y/2) exp(2X/3) exp(Y/2)"
JOBS = [
    *(("basis", PLAIN, degree) for degree in (17, 19, 21, 23, 26)),
    *(("lyndon", PLAIN, degree) for degree in (21, 23, 25, 27)),
    *(("hall", PLAIN, degree) for degree in (21, 23)),
    ("lyndon", GENERAL, 22),
    ("basis", "exp(X) exp(Y) exp(Z)", 15),
]


def one_pass(words):
    """Return the seconds for one 64-bit addition a word, on one core."""
    a, b = numpy.ones((2, words), "int64")
    return min(timeit.repeat(lambda: numpy.add(a, b, out=a), number=1, repeat=3))


def main():
    print("| Form | Product | Degree | Time | One pass | Peak memory | Estimate |")
    print("|---|---|---|---|---|---|---|")
    for form, text, degree in JOBS:
        command = [*OURS, "series", degree, "--of", text, "--form", form, "--format", "dat"]
        seconds, memory = measure(command, os.devnull)
        product = rational_product(text, None)[1]
        estimate = Logarithm(product, range(1, degree + 1), form).memory() / 2**20
        floor = one_pass(product.letters**degree)
        print(
            f"| {form} | `{text}` | {degree} | {seconds:.2f} s | {floor * 1000:.1f} ms "
            f"| {memory:.0f} MB | {estimate:.0f} MB |",
            flush=True,
        )


if __name__ == "__main__":
    main()
