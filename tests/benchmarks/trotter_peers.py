"""Prints one table: our Trotter bound and those of other packages, with their CPU times.

It needs OpenFermion, PennyLane, and on the path the package fh_comm of
github.com/qc-tum/fermi_hubbard_commutators. That gives weights only for our parts, so their
commutators are taken by OpenFermion, with the spectral norm up to 8 sites.
"""

import signal
import sys
import time
from functools import cache
from pathlib import Path

import fh_comm
import numpy
import openfermion
import pennylane

from sage_bch import ProductFormula

sys.path.append(str(Path(__file__).parent.parent))
from spin_chains import as_matrix, heisenberg, true_error

STEP = 0.05
SECONDS = float(sys.argv[1]) if sys.argv[1:] else 20  # after which a call is given up
PROBLEMS = [(8, None, 2), (8, 2, 4), (6, 2, 6), (100, None, 2), (100, 2, 4)]  # sites, parts, order


def qubit_operators(parts):
    def term(paulis, qubits, c):
        return openfermion.QubitOperator(list(zip(qubits, paulis, strict=True)), c)

    return [sum((term(*t) for t in part), openfermion.QubitOperator()) for part in parts]


def ours(parts, sites, order):
    method = ProductFormula.suzuki(order, len(parts))
    return method.trotter_bound(*qubit_operators(parts), step=STEP)


def openfermions(parts, sites, order, tight=False):
    """It bounds the leading term, for Strang's method with the last term outermost."""
    if order != 2:
        return None
    return openfermion.error_bound(qubit_operators(parts)[::-1], tight) * STEP**3


def pennylanes(parts, sites, order):
    def term(paulis, qubits, c):
        factors = [getattr(pennylane, p)(q) for p, q in zip(paulis, qubits, strict=True)]
        return c * pennylane.prod(*factors)

    hamiltonian = pennylane.ops.Sum(*(pennylane.sum(*(term(*t) for t in p)) for p in parts))
    return pennylane.TrotterProduct(hamiltonian, STEP, order=order).error(fast=sites > 8).error


def qc_tums(parts, sites, order):
    if order == 2:
        terms = fh_comm.commutator_bound_strang(len(parts))
    else:
        method = fh_comm.SplittingMethod.suzuki(len(parts), order // 2)
        terms = fh_comm.commutator_bound(method, (method.num_layers + 1) // 2)
    operators = qubit_operators(parts)

    @cache
    def commutator(indices):
        outer = operators[indices[-1]]
        return openfermion.commutator(outer, commutator(indices[:-1])) if indices[1:] else outer

    def norm(x):
        if sites > 8 or len(x.terms) < 2:
            return x.induced_norm()
        return numpy.linalg.norm(openfermion.get_sparse_operator(x).toarray(), 2)

    return sum(t.weight * norm(commutator(t.commidx)) for t in terms) * STEP ** (order + 1)


COLUMNS = {
    "`trotter_bound`": ours,
    "qc-tum": qc_tums,
    "PennyLane": pennylanes,
    "OpenFermion": openfermions,
    "OpenFermion, `tight`": lambda *problem: openfermions(*problem, tight=True),
}


class OutOfTime(BaseException):
    pass


def give_up(*_):
    raise OutOfTime


def cell(function, *problem):
    start = time.process_time()
    signal.setitimer(signal.ITIMER_PROF, SECONDS)
    try:
        value = function(*problem)
    except OutOfTime:
        return f"over {SECONDS:g} s"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return "" if value is None else f"{value:.2e} ({time.process_time() - start:.2g} s)"


if __name__ == "__main__":
    signal.signal(signal.SIGPROF, give_up)
    print("| Sites | Parts | Order | True error |", " | ".join(COLUMNS), "|")
    print("|---" * (4 + len(COLUMNS)) + "|")
    for sites, count, order in PROBLEMS:
        parts, error = heisenberg(sites, count), ""
        if sites <= 8:
            matrices = [as_matrix(part, sites) for part in parts]
            error = f"{true_error(ProductFormula.suzuki(order, len(parts)), matrices, STEP):.2e}"
        cells = [cell(function, parts, sites, order) for function in COLUMNS.values()]
        print(f"| {sites} | {len(parts)} | {order} | {error} |", " | ".join(cells), "|", flush=True)
