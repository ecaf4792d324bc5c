"""Times the proofs that the stored tables are least."""

from math import inf

import units
from units import Job

import sage_bch
from sage_bch._logarithm import stored
from sage_bch._search.compaction import Options, search


def proof(series, degree):
    """What ``sage-bch compact N --prove --steps 0 --seconds inf`` does."""

    def call():
        terms = stored.record(series, degree).terms
        if not search(terms, 2, Options(inf, steps=0, prove=True)).least:
            raise sage_bch.CheckError("the proof did not finish")

    return call


JOBS = [
    Job("Prove Φ10 least", proof("bch", 10)),
    Job("Prove Φ11 least", proof("bch", 11), "under an hour"),
    Job("Prove Ψ11 least", proof("symmetric", 11), "under an hour"),
    Job("Prove Φ12 least", proof("bch", 12)),
]

if __name__ == "__main__":
    units.report()
