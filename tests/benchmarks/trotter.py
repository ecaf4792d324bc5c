"""Times the Trotter bounds on spin chains. It needs Qiskit, whose operators it passes."""

import sys
from pathlib import Path

import units
from units import Job

sys.path.append(str(Path(__file__).parent.parent))
from spin_chains import as_matrix, heisenberg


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


def ring():
    """Return the ring of 100 sites of Childs, Maslov, Nam, Ross and Su, in three parts."""
    import numpy
    from qiskit.quantum_info import SparsePauliOp

    fields = numpy.random.default_rng(0).uniform(-1, 1, 100)
    parts = [[(2 * pauli, [j, (j + 1) % 100], 1) for j in range(100)] for pauli in "XYZ"]
    parts[2] += [("Z", [j], h) for j, h in enumerate(fields)]
    return [SparsePauliOp.from_sparse_list(part, 100) for part in parts]


def steps(name, time):
    def call(*parts):
        from sage_bch import ProductFormula

        method = ProductFormula.named(name, len(parts))
        print(method.trotter_steps(*parts, time=time, error=1e-3), "steps", file=sys.stderr)

    return call


def cheapest(*parts):
    from sage_bch import ProductFormula

    print(ProductFormula.cheapest(*parts, time=100, error=1e-3), file=sys.stderr)


def six_spins():
    return [as_matrix(part, 6) for part in heisenberg(6, 2)]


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
    *(
        Job(f"`trotter_steps`, {name} on 6 spins", steps(name, 10), f"{most:,} steps", six_spins)
        for name, most in [("Lie-Trotter", 50_000), ("Strang", 2_600), ("Suzuki 4", 135)]
    ),
    Job(
        "`trotter_steps`, Suzuki 4 on the ring of 100 sites",
        steps("Suzuki 4", 100),
        "5 units, 6,000 steps",
        ring,
    ),
    Job("`cheapest` on that ring", cheapest, "15 units, 22,000 cycles", ring),
]

if __name__ == "__main__":
    units.report()
