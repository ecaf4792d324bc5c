"""Times calls in new processes, in units of Sage's ``bch_iterator`` to degree 14."""

import argparse
import gc
import multiprocessing
import os
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import islice
from typing import NamedTuple
from unittest.mock import patch


class Job(NamedTuple):
    """A call to time. It is given what ``prepare`` returns, which is not timed."""

    title: str
    call: Callable
    target: str = ""
    prepare: Callable = tuple


def _sages_series():
    from sage.algebras.lie_algebras.bch import bch_iterator

    from sage_bch._sage import QQ, sage_basis

    return list(islice(bch_iterator(*sage_basis(QQ, ("X", "Y"), "lyndon").gens()), 14))


UNIT = Job("One unit: Sage's `bch_iterator` to degree 14", _sages_series)


def _cold(index, folder):
    """Time a job of the running script. Sage and the package are imported first."""
    import sage_bch

    assert sage_bch.__file__.startswith(folder or ""), "the release was not imported"
    for name in sage_bch.__all__:
        getattr(sage_bch, name)
    job = [UNIT, *sys.modules["__main__"].JOBS][index]
    arguments = job.prepare()
    gc.collect()  # of what importing Sage left, which would otherwise land in some call
    start = time.perf_counter()
    job.call(*arguments)
    return time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def _measured(index, folder=None):
    """Return the seconds and megabytes of a job, with the package in ``folder`` if one is given."""

    def once():
        with (
            patch.object(sys, "path", [folder, *sys.path] if folder else sys.path),
            ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor,
        ):
            return executor.submit(_cold, index, folder).result()

    first = once()
    return min(first, once()) if first[0] < 1 else first


def report():
    """Print a row for each of the script's ``JOBS``, or for those that the arguments name."""
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    parser.add_argument("words", nargs="*", help="only the jobs whose titles hold all these")
    parser.add_argument(
        "--release", type=os.path.realpath, metavar="FOLDER", help="a checkout, built in place"
    )
    args, unit = parser.parse_args(), None
    header = ["Job", "Time", "Units", "Peak memory", "Target", *["Release"] * bool(args.release)]
    print("|", " | ".join(header), "|\n" + "|---" * len(header) + "|")
    for index, job in enumerate([UNIT, *sys.modules["__main__"].JOBS]):
        if index and not all(word in job.title for word in args.words):
            continue
        seconds, megabytes = _measured(index)
        unit = unit or seconds
        cells = [job.title, f"{seconds:.3g} s", f"{seconds / unit:.2g}", f"{megabytes:.0f} MB"]
        cells.append(job.target)
        if args.release:
            cells.append(
                "{:.3g} s, {:.0f} MB".format(*_measured(index, args.release)) if index else ""
            )
        print("|", " | ".join(cells), "|", flush=True)
