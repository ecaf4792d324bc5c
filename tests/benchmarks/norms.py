"""Times the Trotter bounds that rest on the norms of large operators, and prints what they give.

It needs OpenFermion. The variable WATER may name a text file with the Pauli sum of water, such as
Hamiltonians/H2O_STO3g_14qubits/jw.txt of github.com/charleshadfield/variances.
"""

import os
import sys
from pathlib import Path

import units
from units import Job

sys.path.append(str(Path(__file__).parent.parent))
from spin_chains import hubbard

STEP = 0.01


def plaquettes_outermost():
    interaction, *plaquettes = hubbard(8, 1, 0)
    return [*plaquettes, interaction]


def lithium_hydride():
    import openfermion

    data = Path(openfermion.__file__).parent / "testing/data/H1-Li1_sto-3g_singlet_1.45"
    molecule = openfermion.MolecularData(filename=str(data))
    return [openfermion.jordan_wigner(molecule.get_molecular_hamiltonian())]


def constant(*parts):
    from sage_bch import ProductFormula

    value = ProductFormula.strang(3).trotter_bound(*parts, step=STEP) / STEP**3
    print(f"W = {value:.1f}, or {value / 64:.3f} for each site", file=sys.stderr)


def steps(hamiltonian):
    from sage_bch import ProductFormula

    count = ProductFormula.strang().trotter_steps(hamiltonian, time=1, error=1e-3)
    print(f"{count} steps", file=sys.stderr)


JOBS = [
    Job("W of the 8 x 8 Hubbard model", constant, "450 in 10 units", lambda: hubbard(8, 4, 0.5)),
    Job("The same lattice, plaquettes outermost", constant, "2.35 a site", plaquettes_outermost),
    Job("Steps for LiH, Strang on 631 terms", steps, "15 in 1 unit", lithium_hydride),
]
if water := os.environ.get("WATER"):
    title = "Steps for water, Strang on 1,086 terms"
    JOBS.append(Job(title, steps, "5 units", lambda: [Path(water).read_text()]))

if __name__ == "__main__":
    units.report()
