"""Upper bounds on the norm of a sum of Pauli strings, within a given amount of work.

A sum on few sites is cut into the blocks of its matrix, whose norms are computed. A larger one is
cut into pieces that each lie in a *window* of few sites, and their norms are added. The quadratic
part of a fermion operator has its exact norm at any size. doc/operators.md has the proofs.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, reduce
from itertools import combinations, compress, islice
from math import inf
from typing import Any, TypeAlias

from .pauli_sum import PauliSum
from .spectral import NORM_WORK, ROUNDING, Measure, dense_work, library, spectral_norm

Support: TypeAlias = tuple[int, ...]  # the sites that a string acts on
EXACT_SITES = 10  # up to which a norm is exact, whatever the work
_WIDTHS = 8, 9, 10, 11  # of windows
_WINDOW_WORK = 1e6  # of one of the narrowest, at the least
_TERM_WORK = 300  # of sorting one term into its place
_MOST_SITES = 20  # for which the blocks are counted at all
_LOCAL = 3  # modes of a piece that is turned onto its orbitals, which are three times as many
_LOCAL_WORK = 1e6  # of that
_LEAST_BLOCK = 5  # sites; smaller blocks would cost more in calls than in arithmetic


def _span(vectors: list[int]) -> Any:
    """Return all the sums over GF(2) of some masks. Entry i takes those of the bits of i."""
    numpy = library("numpy")
    return reduce(lambda sums, v: numpy.append(sums, sums ^ v), vectors, numpy.zeros(1, int))


@cache
def _hadamard(bits: int) -> Any:
    numpy = library("numpy")
    return reduce(numpy.kron, [[[1.0, 1.0], [1.0, -1.0]]] * bits, numpy.ones((1, 1)))


class Blocks:
    """The matrix of a sum on some sites, as the diagonal blocks that its flips leave apart.

    A string takes a state to the state with some bits flipped. If all the flips span r dimensions
    over GF(2), each coset of that span is a block of 2^r rows. The span is enlarged to ``least``.
    """

    def __init__(self, x: PauliSum, sites: list[int], least: int = _LEAST_BLOCK) -> None:
        numpy = library("numpy")
        flips, signs = numpy.zeros((2, len(x)), "uint32")
        self.values = numpy.zeros(len(x), complex)
        x.on_qubits(sites, flips, signs, self.values)
        self._signs = signs.astype(int)
        self._flips, self._rows = numpy.unique(flips.astype(int), return_inverse=True)
        self._sites, rest = len(sites), self._flips
        self._basis: list[int] = []
        self._free: list[int] = []  # bits that tell the cosets apart
        for bit in (1 << j for j in range(len(sites))):
            if len(sites) <= least:
                self._basis.append(bit)
            elif len(having := rest[rest & bit > 0]):
                self._basis.append(int(having[0]))
                rest = numpy.where(rest & bit, rest ^ having[0], rest)
            else:
                self._free.append(bit)
        while self._free and len(self._basis) < least:
            self._basis.append(self._free.pop(0))

    def work(self) -> float:
        """Return the work of making and measuring all the blocks."""
        is_complex = self.values.real.any() and self.values.imag.any()
        each = dense_work(2 ** len(self._basis), is_complex) + 10 * len(self.values)
        return float(each * 2 ** len(self._free) + _TERM_WORK * len(self.values) + 2e5)

    def __iter__(self) -> Iterator[Any]:
        """The entries that belong to one flip are the Hadamard transform of its coefficients."""
        numpy, rank = library("numpy"), len(self._basis)
        states = _span(self._basis)
        places = numpy.zeros(2**self._sites, int)
        places[states] = columns = numpy.arange(2**rank)
        seen = [
            sum((v >> j & 1) << k for k, v in enumerate(self._basis)) for j in range(self._sites)
        ]
        cells = (self._rows << rank) + _span(seen)[self._signs]
        rows = places[self._flips][:, None] ^ columns
        sign_of = 1.0 - 2 * _span([1] * self._sites)
        left, right = _hadamard(rank // 2), _hadamard(rank - rank // 2)
        for first in _span(self._free):
            signs, block = sign_of[self._signs & first], numpy.zeros((2**rank, 2**rank))
            for unit, values in (1.0, self.values.real), (1j, self.values.imag):
                if values.any():
                    table = numpy.bincount(cells, signs * values, rows.size).reshape(-1, len(right))
                    table = left @ (table @ right).reshape(-1, len(left), len(right))
                    block = block.astype(type(unit), copy=False)
                    block[rows, columns] += unit * table.reshape(rows.shape)
            yield block


def as_matrix(x: PauliSum, sites: list[int]) -> Any:
    """Return the matrix on some sites, of which the first is the lowest bit."""
    return next(iter(Blocks(x, sites, least=len(sites))))


def _windows(weights: dict[Support, float], width: int) -> Iterator[list[Support]]:
    """Yield the supports that lie in each of some sets of at most ``width`` sites.

    A window starts from the heaviest support that none holds yet, and grows towards the others.

    EXAMPLES::

        sage: # needs numpy
        sage: from sage_bch._evaluation.pauli_norms import _windows
        sage: list(_windows({(0, 1): 2, (1, 2): 1, (2, 3): 1, (1,): 1}, 3))
        [[(0, 1), (1, 2), (1,)], [(2, 3)]]
    """
    numpy, at_site = library("numpy"), defaultdict(list)
    supports = sorted((s for s in weights if 0 < len(s) <= width), key=lambda s: -weights[s])
    for number, support in enumerate(supports):
        for site in support:
            at_site[site].append(number)
    touching = {site: numpy.array(numbers) for site, numbers in at_site.items()}
    table = numpy.array([support + (-1,) * (width - len(support)) for support in supports])
    waiting = numpy.array([weights[support] for support in supports], float)  # 0 once it is held
    missing = numpy.array(list(map(len, supports)))  # sites outside the window
    for added in compress(supports, waiting):  # which reads each weight only when it is due
        window: list[int] = []
        while added:
            window += added
            for site in added:
                missing[touching[site]] -= 1
            touched = numpy.concatenate([touching[site] for site in window])
            near = touched[missing[touched] <= width - len(window)]
            held, near = near[missing[near] == 0], near[missing[near] > 0]
            pulls = numpy.repeat(waiting[near] / missing[near] ** 2, width)
            pull = numpy.bincount(table[near].ravel() + 1, pulls, max(window) + 2)[1:]
            pull[window] = 0
            added = (int(pull.argmax()),) if pull.any() else ()
        for site in window:
            missing[touching[site]] += 1
        waiting[held] = 0
        yield [supports[number] for number in numpy.unique(held)]


def _window_work(x: PauliSum, work: float) -> float:
    """Wider windows gain little, so they get a part of the work unless the sum is large."""
    return min(work, max(work / 4, 10 * _TERM_WORK * x.stored))


def _by_windows(x: PauliSum, work: float, measure: Measure) -> float:
    """Share each term equally among the windows that hold it. The work limits their number."""
    weights, most = x.supports(), 2 * len(x.sites()) + int(work / _WINDOW_WORK)
    for width in _WIDTHS:
        windows, holders = list(islice(_windows(weights, width), most)), defaultdict(list)
        for number, supports in enumerate(windows):
            for support in supports:
                holders[support].append(number)
        pieces = [Blocks(piece, piece.sites()) for piece in x.split(holders, len(windows))]
        if 3 * (sum(piece.work() for piece in pieces) + 1e4 * len(weights)) > work:
            break
    rest = sum(weight for support, weight in weights.items() if support not in holders)
    return float(rest + sum(max(map(measure, piece)) for piece in pieces))


def _by_degree(x: PauliSum) -> tuple[PauliSum, PauliSum]:
    """Return the terms of two Majorana operators, and the others."""
    (short,) = x.split({support: [0] for support in x.supports() if len(support) <= 2}, 1)
    quadratic = PauliSum([term for term in short.items() if len(term[0]) == 2], fermionic=True)
    return quadratic, x + -1 * quadratic


def _one_particle(quadratic: PauliSum) -> Any:
    """Return the sparse antisymmetric matrix of the coefficients of a quadratic operator."""
    pairs, values = zip(*quadratic.items(), strict=True)
    size = max(second for _, second in pairs) + 1
    upper = library("scipy.sparse").csr_matrix(
        (values, tuple(zip(*pairs, strict=True))), (size, size)
    )
    return upper - upper.T


def _quadratic_norm(quadratic: PauliSum) -> float:
    """Return the sum of the exact norms of the Hermitian and the anti-Hermitian part."""
    matrix = _one_particle(quadratic)
    used = matrix.getnnz(0).nonzero()[0]
    matrix, svd = matrix[used][:, used].toarray(), library("numpy").linalg.svd
    return float(sum(svd(m, compute_uv=False).sum() for m in (matrix.real, matrix.imag))) / 2


def _exact(x: PauliSum, work: float) -> Blocks | None:
    """Return the blocks of the whole sum, if the work allows them."""
    sites = x.sites()
    blocks = Blocks(x, sites) if len(sites) <= _MOST_SITES else None
    return blocks if blocks and (len(sites) <= EXACT_SITES or blocks.work() <= work) else None


def norm_work(x: PauliSum, work: float) -> float:
    """Return about the work that :func:`norm_bound` takes, of that which it is allowed."""
    if x.stored < 2:
        return 0.0
    blocks = _exact(x, work)
    return blocks.work() if blocks else max(_window_work(x, work), _TERM_WORK * x.stored)


def norm_bound(x: PauliSum, work: float = NORM_WORK, measure: Measure = spectral_norm) -> float:
    """Return an upper bound on the spectral norm, or on the logarithmic norm of a Hermitian sum.

    EXAMPLES:

    A chain of 100 sites with the terms XX and Z has a norm of about 127::

        sage: # needs scipy
        sage: from sage_bch._evaluation.pauli_norms import PauliSum, norm_bound
        sage: bonds = [((2*j, 2*j + 2), 1) for j in range(99)]
        sage: x = PauliSum(bonds + [((2*j + 1,), 1) for j in range(100)], False)
        sage: x.one_norm(), int(round(norm_bound(x, 1e8)))
        (199.0, 129)
    """
    if len(x) < 2 and measure is spectral_norm:
        return x.one_norm()
    if blocks := _exact(x, work):
        return float(max(map(measure, blocks)))
    work, bounds = _window_work(x, work), []
    if x.fermionic and dense_work(2 * len(x.sites()), is_complex=False) <= 10 * NORM_WORK:
        quadratic, rest = _by_degree(x)
        if quadratic:
            work /= 2
            bounds.append(_quadratic_norm(quadratic) + norm_bound(rest, 4 * work, measure))
            if not rest.one_norm(with_constant=False):
                return bounds[0]
    return min(_by_windows(x, work, measure), *bounds, x.one_norm())


def _by_frequency(a: PauliSum, b: PauliSum, work: float) -> float:
    """Bound [a, [a, b]] by Bernstein's inequality, if the terms of a commute with each other."""
    if a.fermionic and not (parted := _by_degree(a))[0].commutator(b):
        a = parted[1]
    speeds = {s: 2 * PauliSum([(s, 1)], b.fermionic).anticommuting_weight(a) for s, _ in b.items()}
    moving = PauliSum([(s, c) for s, c in b.items() if speeds[s]], b.fermionic)
    return max(speeds.values()) ** 2 * norm_bound(moving, work)


def _by_orbitals(a: PauliSum, b: PauliSum, work: float) -> float:
    """Bound [a, [a, b]] for a quadratic a, by turning each local piece of b onto few orbitals."""
    numpy, matrix = library("numpy"), _one_particle(a)
    unit = 1j if abs(matrix.imag).max() > abs(matrix.real).max() else 1
    quadratic, rest = _by_degree(b)
    total = norm_bound(a.commutator(a.commutator(quadratic)), work)
    supports = rest.supports()
    size = max(matrix.shape[0], 2 * max(b.sites()) + 2)
    matrix = (matrix / unit).real
    matrix.resize(size, size)
    for piece in rest.split({s: [j] for j, s in enumerate(supports)}, len(supports)):
        letters = sorted({letter for string, _ in piece.items() for letter in string})
        own = numpy.zeros((size, len(letters)))
        own[letters, range(len(letters))] = 1
        basis = numpy.linalg.qr(numpy.hstack([own, matrix @ own, matrix @ (matrix @ own)]))[0]
        basis[:, : len(letters)] = own  # from which it differed by signs
        turned = basis.T @ (matrix @ basis)
        outer = PauliSum([(ij, turned[ij]) for ij in combinations(range(len(turned)), 2)], True)
        inner = PauliSum([(list(map(letters.index, s)), c) for s, c in piece.items()], True)
        total += norm_bound(outer.commutator(outer.commutator(inner)), work / len(supports))
    return total


def double_commutator_bound(a: PauliSum, b: PauliSum, work: float = NORM_WORK) -> float:
    """Return a bound on the norm of [a, [a, b]] from the structure of a, or else infinity."""
    bounds, skew = [inf], min((a + s * a.adjoint()).one_norm(with_constant=False) for s in (1, -1))
    if skew > ROUNDING * a.one_norm(with_constant=False):  # so it generates no unitary group
        return inf
    if not a.anticommuting_weight(a):
        bounds.append(_by_frequency(a, b, work))
    if a.fermionic and max(map(len, b.supports())) <= _LOCAL and _LOCAL_WORK * len(b) <= 5 * work:
        quadratic, rest = _by_degree(a)
        if not rest.one_norm(with_constant=False):
            bounds.append(_by_orbitals(quadratic, b, work))
    return min(bounds)
