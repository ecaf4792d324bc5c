"""Runs sage-bch beside Hofstätter's bch, and beside an earlier release, as whole processes.

python tests/benchmarks/peer.py PATH_OF_BCH [--release FOLDER] [--targets | --long JOB]
"""

import argparse
import os
import tempfile
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from processes import OURS, measure, verify

HALF, SIXTH = Fraction(1, 2), Fraction(1, 6)
BCH = [{"0": 1}, {"1": 1}]
THREE = [*BCH, {"2": 1}]
CHIN = "exp(B/6) exp(A/2) exp(2/3 B + [B,[A,B]]/72) exp(A/2) exp(B/6)"
MIDDLE = {"1": Fraction(2, 3), "101": Fraction(1, 72)}
COMMUTATOR = "exp(A) exp(B) exp(-A) exp(-B)"


class Job(NamedTuple):
    """A table. ``theirs`` is the flags of ``bch``, or ``None`` to compare with the release."""

    title: str
    degree: int
    ours: list
    theirs: list | None
    exponents: list
    target: str = ""


NESTED, LYNDON = ["--form", "basis"], ["--form", "lyndon"]
TARGETS = [
    Job("Right-nested", 20, NESTED, ["basis=1"], BCH, "70"),
    Job("Right-nested", 23, NESTED, None, BCH, "1.5"),
    Job("Three generators, right-nested", 14, [*NESTED, "--names", "X,Y,Z"], None, THREE, "2"),
    Job(
        "Four generators, Lyndon",
        11,
        [*LYNDON, "--names", "A,B,C,D"],
        ["expression=log(exp(A)*exp(B)*exp(C)*exp(D))"],
        [*THREE, {"3": 1}],
        "12",
    ),
    Job(
        f"Lyndon, `{COMMUTATOR}`",
        20,
        [*LYNDON, "--of", COMMUTATOR],
        ["expression=4"],
        [*BCH, {"0": -1}, {"1": -1}],
        "3, in 50 MB",
    ),
    Job("Lyndon", 20, LYNDON, [], BCH, "4"),
]
OTHERS = [
    Job(
        "Symmetric, right-nested",
        19,
        [*NESTED, "--symmetric"],
        ["basis=1", "expression=1"],
        [{"0": HALF}, {"1": 1}, {"0": HALF}],
    ),
    Job("Lyndon", 24, LYNDON, [], BCH),
    Job("Hall", 20, ["--form", "hall"], ["basis=2"], BCH),
    Job(
        "Three generators, right-nested",
        12,
        [*NESTED, "--names", "X,Y,Z"],
        ["basis=1", "expression=3"],
        THREE,
    ),
    Job(
        "Lyndon, a commutator in an exponent",
        18,
        [*LYNDON, "--of", CHIN],
        ["expression=5"],
        [{"1": SIXTH}, {"0": HALF}, MIDDLE, {"0": HALF}, {"1": SIXTH}],
    ),
]
LONG = {f"nested-{n}": Job("Right-nested", n, NESTED, None, BCH) for n in (21, 24, 26, 28)}
LYNDON_30_TERMS = 50_657_857  # from the manual of bch


def best(command, output, folder=None):
    """Return the quickest of up to nine runs, stopping after ten seconds."""
    runs = [measure(command, output, folder)]
    while len(runs) < 9 and sum(run.seconds for run in runs) < 10:
        runs.append(measure(command, output, folder))
    return min(runs)


def compare(job, table, bch=None, release=None):
    """Print the row of a job, after checking our table."""
    command = [*OURS, "series", job.degree, *job.ours, "--format", "dat"]
    ours = best(command, table)
    verify(table, job.exponents, job.degree)
    title, other, ratio = f"{job.title}, degree {job.degree}", None, ""
    if job.theirs is not None:
        other = best([bch, f"N={job.degree}", *job.theirs, "table_output=1"], table)
    elif release is not None:
        title, other = f"{title}, against the release", best(command, table, release)
    if other is not None:
        ratio = f"{other.seconds / ours.seconds:.1f}"
    print(f"| {title} | {other or 'not run'} | {ours} | {ratio} | {job.target} |", flush=True)


def count_lyndon_30(output):
    run = measure([*OURS, "series", 30, *LYNDON, "--count"], output)
    if int(output.read_text()) != LYNDON_30_TERMS:
        raise SystemExit("the count of degree 30 is not the published one")
    print(f"| Lyndon, degree 30, counted | not run | {run} | | |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bch", type=Path, help="the built program")
    parser.add_argument("--release", metavar="FOLDER", help="a checkout that is built in place")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--targets", action="store_true", help="only the jobs that have a target")
    choice.add_argument("--long", nargs="+", choices=[*LONG, "lyndon-30"], help="only these, alone")
    args = parser.parse_args()
    bch = args.bch.resolve()
    # Its Makefile leaves libbch.so beside the program, where the loader does not look.
    folders = [str(bch.parent), os.environ.get("LD_LIBRARY_PATH")]
    os.environ["LD_LIBRARY_PATH"] = os.pathsep.join(filter(None, folders))
    print("| Job | `bch` | `sage-bch` | Ratio | Target |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "table"
        for name in args.long or ():
            if name in LONG:
                compare(LONG[name], table)
            else:
                count_lyndon_30(table)
        if not args.long:
            for job in TARGETS if args.targets else TARGETS + OTHERS:
                compare(job, table, bch, args.release)


if __name__ == "__main__":
    main()
