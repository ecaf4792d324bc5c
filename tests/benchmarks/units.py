"""Times calls in new processes, in units of Sage's ``bch_iterator`` to degree 14."""

import gc
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import islice
from typing import NamedTuple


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


def _cold(index):
    """Time a job of the running script. Sage and the package are imported first."""
    import sage_bch

    for name in sage_bch.__all__:
        getattr(sage_bch, name)
    job = [UNIT, *sys.modules["__main__"].JOBS][index]
    arguments = job.prepare()
    gc.collect()  # of what importing Sage left, which would otherwise land in some call
    start = time.perf_counter()
    job.call(*arguments)
    return time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def report():
    """Print a row for each of the script's ``JOBS``, or for those that the arguments name."""
    print("| Job | Time | Units | Peak memory | Target |\n|---|---|---|---|---|")
    context, unit = multiprocessing.get_context("spawn"), None
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as executor:
        for index, job in enumerate([UNIT, *sys.modules["__main__"].JOBS]):
            if index and not all(word in job.title for word in sys.argv[1:]):
                continue
            seconds, megabytes = executor.submit(_cold, index).result()
            if seconds < 1:
                seconds = min(seconds, executor.submit(_cold, index).result()[0])
            unit = unit or seconds
            cells = job.title, f"{seconds:.3g} s", f"{seconds / unit:.2g}", f"{megabytes:.0f} MB"
            print("|", " | ".join([*cells, job.target]), "|", flush=True)
