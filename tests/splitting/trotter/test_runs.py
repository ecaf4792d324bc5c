"""The bounds on whole runs, on large systems, and within a limit on the work."""

import random
from functools import cache

import pytest

from sage_bch import ProductFormula
from sage_bch._splitting.trotter import bounds, defect
from sage_bch._splitting.trotter.parts import parts_of

numpy = pytest.importorskip("numpy")
sparse = pytest.importorskip("scipy.sparse")
from spin_chains import PAULIS, as_matrix, heisenberg  # noqa: E402
from trotter_cases import NOISE, hermitian, letters, random_method, run_error  # noqa: E402

LIE, STRANG, SUZUKI = (
    ProductFormula.lie_trotter(),
    ProductFormula.strang(),
    ProductFormula.suzuki(4),
)
A, B = hermitian(2)
MOST_ALLOWED = "sage_bch._splitting.trotter.parts._MOST_ALLOWED"


@cache
def runs():
    """The first two methods are conjugates of far better ones, so that P is all of their error."""
    rng = random.Random(23)
    methods = [
        LIE,
        ProductFormula("exp([A,B]) exp(A/2) exp(B) exp(A/2) exp(-[A,B])"),
        ProductFormula("exp(A/2) exp(B + [B,[A,B]]/24) exp(A/2)"),
        ProductFormula.lie_trotter(3),
        ProductFormula.strang(3),
        SUZUKI,
        ProductFormula.yoshida(4).rounded(5),
        ProductFormula.named("ruth"),
        *(random_method(rng) for _ in range(8)),
    ]
    result = []
    for seed, method in enumerate(methods):
        parts = hermitian(letters(method), rng.randint(2, 4), seed)
        for step in 10 ** rng.uniform(-2.5, -1.5), -rng.uniform(0.1, 0.8):
            steps = round(rng.uniform(1, 12) / abs(step)) + 1
            error = run_error(method, [-1j * step * x for x in parts], steps)
            result.append((method, parts, step, steps, error))
    return result


def violations(depth):
    for method, parts, step, steps, error in runs():
        bound = method.trotter_bound(*parts, step=step, steps=steps, depth=depth)
        if bound < error - steps * NOISE:
            yield method, step, steps


@pytest.mark.parametrize("depth", [pytest.param(None, marks=pytest.mark.slow), 2])
def test_the_bound_on_a_run_is_never_below_the_error(depth):
    assert not list(violations(depth))


def test_a_dropped_norm_of_the_processor_is_caught(monkeypatch):
    choose = bounds.processor

    def forgetful(*arguments):
        found = choose(*arguments)
        return found and found._replace(once={})

    monkeypatch.setattr(bounds, "processor", forgetful)
    assert next(violations(2), None)


@pytest.mark.parametrize(("third", "depth"), [("0", 1), ("300", 2)], ids=["linear", "square"])
def test_a_dropped_remainder_of_the_processor_is_caught(third, depth, monkeypatch):
    """P = 30 A removes the leading error, and what builds up is of second order in that P.

    It lies in the remainder of the terms that are linear in P, or else in the square alone.
    """
    method = ProductFormula(f"exp(A/2) exp(B + 30 [A,B] + {third} [A,[A,B]]) exp(A/2)")
    parts, step, steps = [PAULIS["X"], PAULIS["Z"]], 1e-4, 5 * 10**8
    error = run_error(method, [-1j * step * x for x in parts], steps)
    monkeypatch.setattr(defect, "partial_terms", lambda *given: [given[-1].combination({(0,): 1})])
    assert error <= method.trotter_bound(*parts, step=step, steps=steps, depth=depth) < 2 * error
    choose, conjugate = bounds.processor, defect.conjugation
    if depth == 1:
        monkeypatch.setattr(defect, "conjugation", lambda *x: conjugate(*x)._replace(remainder={}))
    else:
        monkeypatch.setattr(bounds, "processor", lambda *x: choose(*x)._replace(square={}))
    assert method.trotter_bound(*parts, step=step, steps=steps, depth=depth) < error


@pytest.mark.parametrize("text", ["exp(A) exp(B)", "exp(A/2) exp(B) exp(A/2)"])
def test_the_processor_changes_the_defect_as_its_two_factors_do(text):
    """The sweep of the whole conjugate, on exact brackets, is the reference."""
    from sage_bch._splitting.trotter.formula import Spellings

    arithmetic, method = Spellings(2), ProductFormula(text)
    order, exponents = int(method.order()), list(method._method.exponents)
    processor = {(0, 1)[:order]: method._method.ring(3)}
    commutator = arithmetic.bracket(processor, defect.whole(arithmetic))
    conjugate = [processor, *exponents, arithmetic.times(-1, 1, processor)]
    expected = defect.centred(conjugate, 2 * order, arithmetic).taylor[order]
    plain = defect.centred(exponents, 2 * order, arithmetic).taylor[order]
    gained = defect.conjugation(exponents, 2 * order, arithmetic, order, processor, commutator)
    assert arithmetic.add(plain, gained.taylor[order]) == expected != plain


@pytest.mark.parametrize("method", [LIE, STRANG, SUZUKI])
def test_a_run_is_below_the_sum_of_its_steps(method):
    one, run = (method.trotter_bound(A, B, step=0.01, steps=n) for n in (1, 1000))
    assert run < 0.95 * 1000 * one
    one, run = (method.trotter_bound(A, B, step=0.01, steps=n, depth=0) for n in (1, 1000))
    assert run == pytest.approx(1000 * one)


@pytest.mark.parametrize(
    ("method", "most"),
    [(LIE, 50_000), (STRANG, 2_600), pytest.param(SUZUKI, 135, marks=pytest.mark.slow)],
)
def test_the_steps_on_a_heisenberg_chain(method, most):
    parts = [as_matrix(part, 6) for part in heisenberg(6, 2)]
    steps = method.trotter_steps(*parts, time=10, error=1e-3)
    assert steps <= most
    assert run_error(method, [-10j / steps * x for x in parts], steps) <= 1e-3


@pytest.mark.parametrize("time", [0, 1e-300, 1e-20])
def test_a_run_of_no_length(time):
    assert STRANG.trotter_steps(A, B, time=time, error=1e-9) == 1
    assert (STRANG.trotter_bound(A, B, step=time, steps=5) > 0) == (time > 0)


def random_terms(rng, sites):
    """Return strings on up to three neighbouring sites, and one that reaches across the chain."""
    terms = [("XZ", [0, sites - 1], 0.5)]
    for first in range(sites - 2):
        for width in rng.sample([1, 2, 2, 3], 2):
            paulis = "".join(rng.choices("XYZ", k=width))
            terms.append((paulis, list(range(first, first + width)), rng.uniform(-1, 1)))
    return terms


def as_sparse(terms, sites):
    total = 0
    for paulis, qubits, c in terms:
        factors, string = dict(zip(qubits, map(PAULIS.get, paulis), strict=True)), c
        for site in range(sites):
            string = sparse.kron(string, factors.get(site, numpy.eye(2)), "csr")
        total = total + string
    return total


def error_from_below(method, generators, steps, seed):
    """Return the error of a run on a state that a few power iterations made bad."""
    from scipy.sparse.linalg import expm_multiply

    factors = [x.evaluate(*generators) for x in method.exponents()] * steps
    whole = steps * sum(generators)

    def difference(factors, whole, state):
        exact = expm_multiply(whole, state)
        for factor in factors:
            state = expm_multiply(factor, state)
        return state - exact

    state = numpy.random.default_rng(seed).standard_normal(whole.shape[0])
    for _ in range(3):
        image = difference(factors[::-1], whole, state / numpy.linalg.norm(state))
        state = difference([x.conj().T for x in factors], whole.conj().T, image)
    return numpy.linalg.norm(state) / numpy.linalg.norm(image)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "sites", "method", "step", "steps"),
    [
        (0, 11, LIE, 0.1, 8),
        (1, 12, STRANG, 0.1, 4),
        (2, 11, SUZUKI, 0.1, 3),
        (3, 13, LIE, 0.05, 1),
        (4, 11, STRANG, -0.02j, 4),
    ],
)
def test_operators_past_the_exact_norms(seed, sites, method, step, steps):
    terms, count = random_terms(random.Random(seed), sites), letters(method)
    parts = [terms[k::count] for k in range(count)]
    matrices = [as_sparse(part, sites) for part in parts]
    error = error_from_below(method, [-1j * step * x for x in matrices], steps, seed)
    assert error <= method.trotter_bound(*parts, step=step, steps=steps, depth=1) < 10 * error
    if sites == 13:
        assert error <= method.trotter_bound(*matrices, step=step, depth=0)


@pytest.mark.filterwarnings("ignore:the commutators of these parts")
def test_the_default_depth_fits_the_work(monkeypatch):
    """With less work it is the bound of some smaller depth, and a given depth has no limit."""
    by_depth = [SUZUKI.trotter_bound(A, B, step=0.3, depth=d) for d in range(5)]
    found = []
    for allowed in 1, 8e6:
        monkeypatch.setattr(MOST_ALLOWED, allowed)
        monkeypatch.setattr(bounds, "_PUBLISHED_WORK", 4 * allowed)
        found.append(SUZUKI.trotter_bound(A, B, step=0.3))
        assert SUZUKI.trotter_bound(A, B, step=0.3) == found[-1]
        assert SUZUKI.trotter_bound(A, B, step=0.3, depth=4) == by_depth[4]
    assert found[0] >= by_depth[0] > found[1]
    assert found[1] in by_depth[1:4]


@pytest.mark.slow
def test_the_remainder_of_pauli_sums_is_formed_where_that_gives_less(monkeypatch):
    """The second release, which estimated no commutator, gave 2.30004 at depth 1."""
    parts = heisenberg(14, 2)
    formed = SUZUKI.trotter_bound(*parts, step=0.3, depth=1)
    monkeypatch.setattr(bounds, "MAX_DEPTH", 1)
    assert SUZUKI.trotter_bound(*parts, step=0.3) == pytest.approx(formed)
    assert formed <= 2.30004


def test_the_work_grows_with_the_parts_up_to_a_limit():
    small, large, larger = (parts_of(hermitian(2, n), 2, None, None).allowed for n in (4, 99, 200))
    assert 16 * small == large == larger


def test_what_would_take_too_long_gets_a_crude_bound_and_a_warning(monkeypatch):
    published = SUZUKI.trotter_bound(A, B, step=0.01, depth=0)
    monkeypatch.setattr(MOST_ALLOWED, 1)
    monkeypatch.setattr(bounds, "_PUBLISHED_WORK", 1)
    with pytest.warns(UserWarning, match="sizes alone: give depth=0"):
        assert published < SUZUKI.trotter_bound(A, B, step=0.01) < 1e-3
    assert SUZUKI.trotter_bound(A, B, step=0.01, depth=0) == published


def test_the_order_on_many_parts_is_sought_only_within_reach(monkeypatch):
    """No product of ramps has sums in its exponents. Degree 3 would have 10^7 words."""
    names = [f"A{k}" for k in range(200)]
    half = [f"exp({a}/2 + {b}/2)" for a, b in zip(names[::2], names[1::2], strict=True)]
    method = ProductFormula(" ".join(half + half[::-1]), names=names)
    monkeypatch.setattr("sage_bch._splitting.verdict.order", None)
    parts = hermitian(200, 2)
    error = run_error(
        STRANG.on_parts(100), [-1e-5j * x for x in numpy.add(parts[::2], parts[1::2])]
    )
    assert error <= method.trotter_bound(*parts, step=1e-5) < 1.1 * error


def interrupt_at(cutoff, monkeypatch):
    advance = defect._advance

    def interrupted(series, exponent, own, *arguments):
        if own >= cutoff:
            raise KeyboardInterrupt
        return advance(series, exponent, own, *arguments)

    monkeypatch.setattr(defect, "_advance", interrupted)


def test_ctrl_c_returns_the_best_bound_so_far(monkeypatch):
    options = {"time": 10, "error": 1e-3}
    found, shallow = [SUZUKI.trotter_steps(A, B, **options)], []
    for depth in 1, 0:
        shallow.append(SUZUKI.trotter_steps(A, B, depth=depth, **options))
    for cutoff in 6, 5, 4:
        interrupt_at(cutoff, monkeypatch)
        found.append(SUZUKI.trotter_steps(A, B, **options))
    assert found[0] < found[1] < found[2] < found[3]
    assert found[1:3] == shallow
    interrupt_at(0, monkeypatch)
    with pytest.raises(KeyboardInterrupt):  # as the sizes alone give no bound here
        ProductFormula("exp(A) exp(B) exp(-[A,B]/2)").trotter_steps(A, B, **options)


def test_the_fraction_done_is_shown(monkeypatch):
    from sage_bch._runtime.progress import Bar

    shares = {}
    monkeypatch.setattr(
        Bar,
        "__call__",
        lambda bar, done, total, remark="": shares.setdefault(bar.title, []).append(done / total),
    )
    STRANG.trotter_bound(A, B, step=0.1)
    assert 0 < max(shares["Factors"]) < 1
    assert shares["Depth"] == sorted(shares["Depth"])
    assert 0 < shares["Depth"][-1] < 1
