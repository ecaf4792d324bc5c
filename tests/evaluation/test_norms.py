"""The bounds on norms past ten sites, against sparse linear algebra."""

import random
from functools import reduce
from itertools import combinations

import pytest

from sage_bch._evaluation import pauli_norms, spectral
from sage_bch._evaluation.pauli_norms import double_commutator_bound, norm_bound
from sage_bch._evaluation.pauli_sum import PauliSum
from sage_bch._evaluation.spectral import logarithmic_norm, spectral_norm

numpy, sparse = pytest.importorskip("numpy"), pytest.importorskip("scipy.sparse")
from scipy.sparse.linalg import eigsh  # noqa: E402
from spin_chains import as_pauli_sum, heisenberg, ring  # noqa: E402

BELOW = 1 - 1e-9


def matrix_of(x, sites):
    """Return the sparse matrix, as products of those of the letters."""
    states, letters = numpy.arange(2**sites), []
    string = numpy.ones(2**sites)
    for site in range(sites):
        flip = sparse.csr_matrix((string, (states ^ 1 << site, states)))
        sign = sparse.diags(1.0 - 2 * (states >> site & 1), format="csr")
        letters += [flip, 1j * flip @ sign if x.fermionic else sign]
        string = string * sign.diagonal() if x.fermionic else string
    one = sparse.identity(2**sites, format="csr")
    return sum(c * reduce(lambda m, a: m @ letters[a], s, one) for s, c in x.items())


def top(hermitian):
    start = numpy.random.default_rng(0).standard_normal(hermitian.shape[0])
    return eigsh(hermitian, 1, which="LA", v0=start, tol=1e-10)[0][0]


def true_norm(matrix):
    wrapped = sparse.linalg.aslinearoperator(matrix)
    return top(wrapped.H @ wrapped) ** 0.5


def random_sum(rng, sites, fermionic):
    """Return local terms along a ring, a few far ones and a constant, Hermitian or not."""
    terms = [((), rng.gauss(0, 1))]
    for j in range(3 * sites):
        near = [(2 * j + a) % (2 * sites) for a in range(6 if j > 2 else 2 * sites)]
        terms.append((sorted(rng.sample(near, rng.choice([1, 2, 2, 4]))), rng.gauss(0, 1)))
    x = PauliSum([(s, c * rng.choice([1, 1j])) for s, c in terms], fermionic)
    return x + rng.choice([0, 1, -1]) * x.adjoint()


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(k, marks=pytest.mark.slow) for k in range(2, 12))]
)
def test_random_sums(seed):
    rng = random.Random(seed)
    sites = 11 + seed % 3
    x = random_sum(rng, sites, fermionic=seed % 2)
    matrix, work = matrix_of(x, sites), rng.choice([1e6, 1e8])
    norm, growth = (
        true_norm(matrix),
        top((matrix + matrix.conj().T) / 2 + 0.5 * sparse.identity(2**sites)) - 0.5,
    )
    assert BELOW * norm <= norm_bound(x, work) <= min(1.6 * norm, x.one_norm())
    assert growth - 1e-9 <= norm_bound(0.5 * (x + x.adjoint()), work, logarithmic_norm)
    if sites > 11:
        assert BELOW * norm <= spectral_norm(matrix, work) <= spectral.schur_bound(matrix) / BELOW
        assert growth - 1e-9 <= logarithmic_norm(matrix, work)


@pytest.mark.parametrize("sites", [11, pytest.param(12, marks=pytest.mark.slow)])
def test_commutators_on_a_ring(sites):
    x, y, z = map(as_pauli_sum, ring(sites))
    nested = (x + z).commutator(y.commutator(z + -0.5 * x))
    norm = true_norm(matrix_of(nested, sites))
    assert norm_bound(nested) == pytest.approx(norm)
    assert norm < norm_bound(nested, 1e8) < 1.25 * norm


def test_a_sparse_matrix_has_the_norm_of_its_blocks():
    a, b = map(as_pauli_sum, heisenberg(12, 2))
    matrix = matrix_of(a.commutator((0.1 * a).commutator(b)), 12)
    assert spectral_norm(matrix) == pytest.approx(true_norm(matrix))
    assert logarithmic_norm(-matrix) == pytest.approx(top(-matrix))
    assert spectral_norm(0 * matrix) == 0
    assert true_norm(matrix[:, :100]) <= spectral_norm(matrix[:, :100])


def test_few_flips_make_small_blocks():
    rng = random.Random(0)
    flips = [rng.getrandbits(13) for _ in range(4)]
    masks = [(rng.choice(flips) ^ rng.choice(flips), rng.getrandbits(13)) for _ in range(40)]
    strings = [[a for a in range(26) if pair[a % 2] >> a // 2 & 1] for pair in masks]
    x = PauliSum([(string, complex(rng.random(), rng.random())) for string in strings], False)
    assert norm_bound(x, 2e8) == pytest.approx(true_norm(matrix_of(x, 13)))


def quadratic(rng, sites):
    pairs = [pair for pair in combinations(range(2 * sites), 2) if rng.random() < 0.3]
    return PauliSum([(pair, 1j * rng.gauss(0, 1)) for pair in pairs], True)


def test_a_quadratic_operator_has_its_norm_at_any_size():
    x = quadratic(random.Random(0), 11) + PauliSum([((), -2)], True)
    assert norm_bound(x, 1e6) == pytest.approx(true_norm(matrix_of(x, 11)))
    chain = PauliSum([((j, j + 1), 1j) for j in range(399)], True)
    assert norm_bound(chain) == pytest.approx(1 / numpy.sin(numpy.pi / 802) - 1)


@pytest.mark.parametrize("seed", range(3))
def test_double_commutators(seed):
    rng = random.Random(seed)
    hopping, sites = rng.choice([1, 1j]) * quadratic(rng, 8), rng.sample(range(8), 6)
    modes = [(2 * j, 2 * j + 1) for j in sites]
    pairs = [(sorted(modes[j] + modes[j + 1]), rng.gauss(0, 1)) for j in (0, 2, 4)]
    single, density = PauliSum(pairs[:1], True), PauliSum([*pairs, (modes[0], 1j)], True)
    for a, b, loss in (hopping, single, 1), (hopping, density, 2), (density, hopping, 6):
        norm = true_norm(matrix_of(a.commutator(a.commutator(b)), 8))
        assert BELOW * norm <= double_commutator_bound(a, b) <= loss * norm / BELOW
    for a in hopping + density, (1 + 1j) * hopping, (1 + 1j) * density:
        assert double_commutator_bound(a, hopping + density) == numpy.inf


def test_a_term_that_no_window_holds_is_counted():
    x = PauliSum([(range(0, 60, 2), 3), *(((2 * j,), 1) for j in range(30))], False)
    assert norm_bound(x) == pytest.approx(33)
    assert pauli_norms.norm_work(x, 1e9) <= 1e9
