"""Heisenberg chains, and the true error of a method on matrices."""

from functools import reduce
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
    product = reduce(numpy.matmul, [exp(x.evaluate(*generators)) for x in method.exponents()])
    difference = numpy.linalg.matrix_power(product, steps) - exp(steps * sum(generators))
    return numpy.linalg.norm(difference, norm)
