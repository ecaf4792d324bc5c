"""Runs sage-bch and Hofstätter's bch side by side: python tests/benchmarks/peer.py PATH_OF_BCH"""

import argparse
import os
import tempfile
from fractions import Fraction
from pathlib import Path

from processes import OURS, measure, verify

HALF, SIXTH = Fraction(1, 2), Fraction(1, 6)
BCH = [{"0": 1}, {"1": 1}]
CHIN = "exp(B/6) exp(A/2) exp(2/3 B + [B,[A,B]]/72) exp(A/2) exp(B/6)"
MIDDLE = {"1": Fraction(2, 3), "101": Fraction(1, 72)}
# The title, the degree, our flags, those of bch, and the exponents.
JOBS = [
    ("Right-nested", 20, ["--form", "basis"], ["basis=1"], BCH),
    (
        "Symmetric, right-nested",
        19,
        ["--form", "basis", "--symmetric"],
        ["basis=1", "expression=1"],
        [{"0": HALF}, {"1": 1}, {"0": HALF}],
    ),
    ("Lyndon", 24, ["--form", "lyndon"], [], BCH),
    ("Lyndon", 20, ["--form", "lyndon"], [], BCH),
    ("Hall", 20, ["--form", "hall"], ["basis=2"], BCH),
    (
        "Three generators, right-nested",
        12,
        ["--form", "basis", "--names", "X,Y,Z"],
        ["basis=1", "expression=3"],
        [*BCH, {"2": 1}],
    ),
    (
        "Lyndon, a commutator in an exponent",
        18,
        ["--form", "lyndon", "--of", CHIN],
        ["expression=5"],
        [{"1": SIXTH}, {"0": HALF}, MIDDLE, {"0": HALF}, {"1": SIXTH}],
    ),
    ("Right-nested", 24, ["--form", "basis"], None, BCH),
]


def best(command, output):
    """Return the quickest of up to five runs, stopping after ten seconds."""
    runs = [measure(command, output)]
    while len(runs) < 5 and sum(seconds for seconds, _ in runs) < 10:
        runs.append(measure(command, output))
    return min(runs)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bch", help="the built program")
    parser.add_argument("--lyndon-30", action="store_true", help="also count degree 30")
    args = parser.parse_args()
    # Its Makefile leaves libbch.so beside the program, where the loader does not look.
    folders = [str(Path(args.bch).resolve().parent), os.environ.get("LD_LIBRARY_PATH")]
    os.environ["LD_LIBRARY_PATH"] = os.pathsep.join(filter(None, folders))
    print("| Job | `bch` | `sage-bch` | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "table"
        for title, degree, ours, theirs, exponents in JOBS:
            seconds, memory = best([*OURS, "series", degree, *ours, "--format", "dat"], table)
            verify(table, exponents, degree)
            cells = ["not run", f"{seconds:.2f} s, {memory:.0f} MB", ""]
            if theirs is not None:
                peer = best([args.bch, f"N={degree}", *theirs, "table_output=1"], table)
                cells[::2] = f"{peer[0]:.2f} s, {peer[1]:.0f} MB", f"{peer[0] / seconds:.1f}"
            print(f"| {title}, degree {degree} | {' | '.join(cells)} |", flush=True)
        if args.lyndon_30:
            seconds, memory = measure([*OURS, "series", 30, "--form", "lyndon", "--count"], table)
            if int(table.read_text()) != 50_657_857:
                raise SystemExit("the count of degree 30 is not the published one")
            print(f"| Lyndon, degree 30, counted | not run | {seconds:.0f} s, {memory:.0f} MB | |")


if __name__ == "__main__":
    main()
