"""Our sums of strings against matrices that are built from Kronecker products."""

import threading
from concurrent.futures import ThreadPoolExecutor
from functools import reduce

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sage_bch._evaluation.pauli_norms import as_matrix
from sage_bch._evaluation.pauli_sum import PauliSum
from sage_bch._runtime import tasks

numpy = pytest.importorskip("numpy")
SITES = 4
ONE, X, Z = numpy.eye(2), numpy.array([[0, 1], [1, 0]]), numpy.diag([1, -1])
strings = st.sets(st.integers(0, 2 * SITES - 1)).map(sorted)
sums = st.lists(st.tuples(strings, st.sampled_from([1, -1, 2j, 0.5 - 1j, 0])), max_size=12)


def matrix_of(terms, fermionic):
    def letter(a):
        own = X if a % 2 == 0 else 1j * X @ Z if fermionic else Z
        before = [Z if fermionic else ONE] * (a // 2)
        return reduce(numpy.kron, [*[ONE] * (SITES - 1 - a // 2), own, *before])

    one = numpy.eye(2**SITES)
    return sum((c * reduce(numpy.matmul, map(letter, s), one) for s, c in terms), 0j * one)


@given(sums, sums, sums, st.booleans())
def test_arithmetic_agrees_with_matrices(first, second, third, fermionic):
    x, y, z = (PauliSum(terms, fermionic) for terms in (first, second, third))
    a, b, c = (matrix_of(terms, fermionic) for terms in (first, second, third))
    results = [
        (x.commutator(y), a @ b - b @ a),
        (x.adjoint(), a.conj().T),
        (2j * x + y, 2j * a + b),
    ]
    y += z  # after which its index must be extended
    results.append((y.commutator(x), (b + c) @ a - a @ (b + c)))
    for ours, expected in results:
        assert numpy.allclose(matrix_of(ours.items(), fermionic), expected)
        assert bool(ours) == expected.any()
        assert ours.one_norm() >= numpy.linalg.norm(expected, 2) - 1e-12
        filled = as_matrix(ours, list(range(SITES)))
        assert numpy.allclose(filled, expected)
    assert x.inner(z) == pytest.approx(numpy.vdot(a, c) / 2**SITES)
    copy = 1 * x
    assert copy.inner(copy) == pytest.approx(numpy.vdot(a, a) / 2**SITES)
    assert 2 * x.anticommuting_weight(z) >= x.commutator(z).one_norm() - 1e-12


@given(sums, sums, st.booleans(), st.sets(st.integers(0, 60), min_size=SITES, max_size=SITES))
def test_sites_may_lie_anywhere(first, second, fermionic, sites):
    places = [2 * site + a for site in sorted(sites) for a in (0, 1)]

    def moved(terms):
        return [(tuple(places[a] for a in string), c) for string, c in terms]

    x, y = (PauliSum(terms, fermionic) for terms in (first, second))
    u, v = (PauliSum(moved(terms), fermionic) for terms in (first, second))
    for near, far in (x.commutator(y), u.commutator(v)), (x.adjoint(), u.adjoint()):
        assert dict(far.items()) == dict(moved(near.items()))
        assert far.sites() == [sorted(sites)[j] for j in near.sites()]
        assert sum(far.supports().values()) == pytest.approx(near.one_norm())
    assert u.anticommuting_weight(v) == pytest.approx(x.anticommuting_weight(y))


def test_a_long_commutator_obeys_a_stop_in_another_thread():
    rng = numpy.random.default_rng(0)
    x = PauliSum([(row.nonzero()[0].tolist(), 1) for row in rng.random((3000, 12)) < 0.5], False)
    stop = threading.Event()
    stop.set()
    with ThreadPoolExecutor(1, initializer=tasks.obey, initargs=(stop,)) as pool:
        assert isinstance(pool.submit(x.commutator, x).exception(), tasks.Stopped)


def test_a_local_term_finds_its_partners_in_a_growing_sum():
    total, x = PauliSum([], False), PauliSum([((600,), 1e-200)], False)
    for site in range(500):
        total += PauliSum([((2 * site + 1, 2 * site + 3), 1)], False)
        assert len(x.commutator(total)) == (site >= 299) + (site >= 300)
    assert dict(total.commutator(x).items()) == {(599, 600, 601): -2e-200, (600, 601, 603): -2e-200}
    assert total.sites() == list(range(501))
