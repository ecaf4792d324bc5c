"""Times the Trotter bounds on Heisenberg chains. It needs Qiskit, whose operators it passes."""

import sys
from pathlib import Path

import units
from units import Job

sys.path.append(str(Path(__file__).parent.parent))
from spin_chains import heisenberg


def chain(sites, parts=None):
    def prepare():
        from qiskit.quantum_info import SparsePauliOp

        return [SparsePauliOp.from_sparse_list(part, sites) for part in heisenberg(sites, parts)]

    return prepare


def bound(order):
    def call(*parts):
        from sage_bch import ProductFormula

        return ProductFormula.suzuki(order, len(parts)).trotter_bound(*parts, step=0.05)

    return call


def formula():
    from sage_bch import ProductFormula

    return ProductFormula.suzuki(6).bound_formula()


JOBS = [
    Job("`bound_formula` of Suzuki's sixth order", formula, "1 s"),
    Job("`trotter_bound`, Strang on the 397 terms of 100 sites", bound(2), "2 units", chain(100)),
    Job(
        "`trotter_bound`, Strang on the 3,997 terms of 1,000 sites", bound(2), "linear", chain(1000)
    ),
    Job("`trotter_bound`, Suzuki 4 on the bonds of 100 sites", bound(4), "2 units", chain(100, 2)),
    Job(
        "`trotter_bound`, Suzuki 4 on the bonds of 1,000 sites", bound(4), "linear", chain(1000, 2)
    ),
]

if __name__ == "__main__":
    units.report()
