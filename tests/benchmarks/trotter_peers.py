"""Prints one table: our Trotter bound and those of other packages, with their CPU times.

It needs OpenFermion, PennyLane, and on the path the package fh_comm of
github.com/qc-tum/fermi_hubbard_commutators. For these parts it gives only the weights, so its
commutators and their norms are ours. OpenFermion's figures are for the leading term alone.
"""

import signal
import sys
import time
from pathlib import Path

import fh_comm
import openfermion
import pennylane

from sage_bch import ProductFormula
from sage_bch._evaluation.norms import sum_of_norms
from sage_bch._evaluation.operands import Operands
from sage_bch._kernel.brackets import collect
from sage_bch._sage import QQ

sys.path.append(str(Path(__file__).parent.parent))
from spin_chains import as_matrix, heisenberg, true_error

STEP = 0.05
SECONDS = float(sys.argv[1]) if sys.argv[1:] else 20  # after which a call is given up
# Sites, parts (or each term as a part) and order.
PROBLEMS = [(6, 2, 2), (8, None, 2), (8, 2, 4), (6, 2, 6), (100, None, 2), (100, 2, 4)]


def qubit_operators(parts):
    def term(paulis, qubits, c):
        return openfermion.QubitOperator(list(zip(qubits, paulis, strict=True)), c)

    return [sum((term(*t) for t in part), openfermion.QubitOperator()) for part in parts]


def ours(parts, sites, order):
    method = ProductFormula.suzuki(order, len(parts))
    return method.trotter_bound(*qubit_operators(parts), step=STEP)


def openfermions(parts, sites, order, tight=False):
    """It bounds the leading term, for Strang's method on single strings, the last outermost."""
    if order != 2 or any(len(part) > 1 for part in parts):
        return None
    return openfermion.error_bound(qubit_operators(parts)[::-1], tight) * STEP**3


def pennylanes(parts, sites, order):
    def term(paulis, qubits, c):
        factors = [getattr(pennylane, p)(q) for p, q in zip(paulis, qubits, strict=True)]
        return c * pennylane.prod(*factors)

    hamiltonian = pennylane.ops.Sum(*(pennylane.sum(*(term(*t) for t in p)) for p in parts))
    return pennylane.TrotterProduct(hamiltonian, STEP, order=order).error().error


def qc_tums(parts, sites, order):
    if order == 2:
        terms = fh_comm.commutator_bound_strang(len(parts))
    else:
        method = fh_comm.SplittingMethod.suzuki(len(parts), order // 2)
        terms = fh_comm.commutator_bound(method, (method.num_layers + 1) // 2)
    spelling = collect((t.commidx[::-1], QQ(float(t.weight))) for t in terms)
    operands = Operands(qubit_operators(parts), len(parts), None)
    return sum_of_norms(spelling, operands, None) * STEP ** (order + 1)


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
    except RecursionError:
        return "fails"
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
