"""Heisenberg chains, the Hubbard model, and the true error of a method on matrices."""

from functools import reduce
from itertools import permutations, product
from math import cos

import numpy

PAULIS = {
    "X": numpy.array([[0, 1], [1, 0]]),
    "Y": numpy.array([[0, -1j], [1j, 0]]),
    "Z": numpy.diag([1, -1]),
}


def heisenberg(sites, parts=None):
    """Return the parts of an open chain, each as a list of (Paulis, qubits, coefficient).

    Bond j is XX + YY + ZZ + cos(3j) Z, and lies in part j mod ``parts``. By default each term is
    a part, and the last site has its field too.
    """
    fields = [("Z", [j], cos(3 * j)) for j in range(sites)]
    bonds = [[*((2 * p, [j, j + 1], 1.0) for p in "XYZ"), fields[j]] for j in range(sites - 1)]
    if parts is None:
        return [[term] for bond in [*bonds, fields[-1:]] for term in bond]
    return [[term for bond in bonds[k::parts] for term in bond] for k in range(parts)]


def as_matrix(part, sites):
    def string(paulis, qubits):
        factors = dict(zip(qubits, map(PAULIS.get, paulis), strict=True))
        return reduce(numpy.kron, [factors.get(j, numpy.eye(2)) for j in range(sites)])

    return sum(c * string(paulis, qubits) for paulis, qubits, c in part)


def exp(generator):
    """Return the exponential of an anti-Hermitian matrix."""
    values, vectors = numpy.linalg.eigh(1j * generator)
    return (vectors * numpy.exp(-1j * values)) @ vectors.conj().T


def true_error(method, matrices, step, steps=1, norm=2):
    generators = [-1j * step * x for x in matrices]
    whole = reduce(numpy.matmul, [exp(x.evaluate(*generators)) for x in method.exponents()])
    difference = numpy.linalg.matrix_power(whole, steps) - exp(steps * sum(generators))
    return numpy.linalg.norm(difference, norm)


def ring(sites):
    """Return the parts XX, YY and ZZ + h Z of a ring in a random field."""
    fields = numpy.random.default_rng(0).uniform(-1, 1, sites)
    x, y, z = ([(2 * p, [j, (j + 1) % sites], 1.0) for j in range(sites)] for p in "XYZ")
    return [x, y, z + [("Z", [j], h) for j, h in enumerate(fields)]]


def as_sparse(part, sites):
    from scipy import sparse

    def string(paulis, qubits):
        factors = dict(zip(qubits, map(PAULIS.get, paulis), strict=True))
        matrices = [sparse.csr_matrix(factors.get(j, numpy.eye(2))) for j in range(sites)]
        return reduce(lambda a, b: sparse.kron(a, b, "csr"), matrices)

    return sum(c * string(paulis, qubits) for paulis, qubits, c in part)


def hubbard(side, interaction, shift):
    """Return the interaction and two sets of plaquettes of a periodic square lattice.

    They are OpenFermion's operators. A site has ``interaction`` (n_up - shift) (n_down - shift).
    """
    from openfermion import FermionOperator

    def mode(x, y, spin):
        return 2 * (x % side * side + y % side) + spin

    parts = [FermionOperator() for _ in range(3)]
    for x, y in product(range(side), repeat=2):
        up, down = (FermionOperator(f"{mode(x, y, s)}^ {mode(x, y, s)}") - shift for s in (0, 1))
        parts[0] += interaction * up * down
        for s, (u, v, parity) in product((0, 1), [(x + 1, y, x % 2), (x, y + 1, y % 2)]):
            for i, j in permutations([mode(x, y, s), mode(u, v, s)]):
                parts[1 + parity] -= FermionOperator(f"{i}^ {j}")
    return parts


def as_pauli_sum(part):
    from sage_bch._evaluation.pauli_sum import PauliSum

    def string(paulis, qubits):
        letters = {"X": [0], "Y": [0, 1], "Z": [1]}
        return sorted(2 * q + a for p, q in zip(paulis, qubits, strict=True) for a in letters[p])

    return PauliSum([(string(s, qubits), c * 1j ** s.count("Y")) for s, qubits, c in part], False)
