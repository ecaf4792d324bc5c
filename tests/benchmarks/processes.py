"""Times whole processes, and checks the tables that they write."""

import os
import random
import subprocess
import sys
from fractions import Fraction
from math import factorial
from typing import NamedTuple

OURS = [sys.executable, "-m", "sage_bch"]
PRIME = 2**61 - 1
# A child starts with the peak memory of its parent, so a small process stands between.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
pid = os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ)
_, status, usage = os.wait4(pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss / 1024, file=sys.stderr)
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Run(NamedTuple):
    seconds: float
    megabytes: float  # at the peak

    def __str__(self):
        return f"{self.seconds:.{3 if self.seconds < 1 else 2}f} s, {self.megabytes:.0f} MB"


def measure(command, output, folder=None):
    """Run a command that writes to ``output``, in a ``folder`` whose package it then imports.

    Python may cache its bytecode and buffer its output, as it does for an installed package.
    """
    unset = "PYTHONDONTWRITEBYTECODE", "PYTHONUNBUFFERED"
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    launcher = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)]
    with open(output, "wb") as file:
        result = subprocess.run(
            launcher, stdout=file, stderr=subprocess.PIPE, text=True, cwd=folder, env=environment
        )
    if result.returncode:
        raise SystemExit(f"{command[0]} failed: {result.stderr}")
    return Run(*map(float, result.stderr.split()[-2:]))


def _times(a, b):
    columns = list(zip(*b, strict=True))
    return [[sum(map(int.__mul__, row, column)) % PRIME for column in columns] for row in a]


def _combine(pairs):
    scales = [Fraction(c).numerator * pow(Fraction(c).denominator, -1, PRIME) for c, _ in pairs]
    rows = zip(*(matrix for _, matrix in pairs), strict=True)
    return [[sum(map(int.__mul__, scales, x)) % PRIME for x in zip(*r, strict=True)] for r in rows]


def _series(m, coefficient):
    powers = [[[int(i == j) for j in range(len(m))] for i in range(len(m))]]
    for _ in m:
        powers.append(_times(powers[-1], m))
    return _combine([(coefficient(k), power) for k, power in enumerate(powers)])


def verify(path, exponents, degree):
    """Check a ``dat`` table at random matrices modulo a prime, with no code of the package.

    An exponent maps words, such as ``'101'`` for [Y, [X, Y]], to coefficients.
    """
    letters = {a for exponent in exponents for word in exponent for a in word}
    diagonals = [[random.randrange(PRIME) for _ in range(degree)] for _ in letters]
    size = range(degree + 1)

    def bracket(word):
        a = [[diagonals[int(word[0])][i] if j == i + 1 else 0 for j in size] for i in size]
        if len(word) == 1:
            return a
        b = bracket(word[1:])
        return _combine([(1, _times(a, b)), (-1, _times(b, a))])

    product = identity = [[int(i == j) for j in size] for i in size]
    for exponent in exponents:
        m = _combine([(c, bracket(word)) for word, c in exponent.items()])
        product = _times(product, _series(m, lambda k: Fraction(1, factorial(k))))
    rest = _combine([(1, product), (-1, identity)])
    expected = _series(rest, lambda k: k and Fraction((-1) ** (k + 1), k))[0]
    rows, totals = list(diagonals), [0] * (degree + 1)
    with open(path) as file:
        for line in file:
            i, left, right, p, q = map(int, line.split())
            if right:
                a, b = rows[left - 1], rows[right - 1]
                m, n = degree + 1 - len(a), degree + 1 - len(b)
                rows.append(
                    [(a[j] * b[j + m] - b[j] * a[j + n]) % PRIME for j in range(len(a) - n)]
                )
            totals[degree + 1 - len(rows[i - 1])] += p * pow(q, -1, PRIME) * rows[i - 1][0]
    if [total % PRIME for total in totals] != expected:
        raise SystemExit(f"the table of degree {degree} is wrong")
