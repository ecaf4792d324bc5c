"""What the step means as it was typed, and the bounds on factors that are not unitary."""

import random
import warnings
from cmath import rect
from functools import cache

import pytest

from sage_bch import AssumptionWarning, InputError, ProductFormula
from sage_bch._splitting.trotter import growth

numpy = pytest.importorskip("numpy")
pytest.importorskip("scipy")
from trotter_cases import NOISE, general, hermitian, letters, random_method, run_error  # noqa: E402

STRANG = ProductFormula.strang("A,B")
COMPLEX = STRANG.compose(["1/2 + i sqrt(3)/6", "1/2 - i sqrt(3)/6"])
A, B = hermitian(2)


def written(step):
    return ProductFormula(f"exp({step} A/2) exp({step} B) exp({step} A/2)")


def lindbladian(seed):
    """Return the Hamiltonian part and the dissipator of a qutrit."""
    (h,), (jump,), one = hermitian(1, 3, seed), general(1, 3, seed + 1), numpy.eye(3)
    decay = jump.conj().T @ jump / 2
    dissipator = numpy.kron(jump, jump.conj()) - numpy.kron(decay, one) - numpy.kron(one, decay.T)
    return [-1j * (numpy.kron(h, one) - numpy.kron(one, h.T)), dissipator]


@cache
def cases():
    rng = random.Random(29)
    methods = [
        ProductFormula.lie_trotter(),
        ProductFormula.strang(3),
        ProductFormula.yoshida(4),
        COMPLEX,
        ProductFormula("exp(A) exp(B + i [A,B])"),
        *(random_method(rng) for _ in range(7)),
    ]
    result = []
    for seed, method in enumerate(methods):
        for make, phase in (general, 1), (hermitian, -1j):
            shift = rng.choice([0, 2, -2]) * numpy.eye(3)
            parts = [x + shift for x in make(letters(method), 3, seed)]
            step = rect(10 ** rng.uniform(-2, 0), rng.uniform(0, 6.3))
            steps = rng.choice([1, 1, round(2 / abs(step))])
            generators = [phase * step * x for x in parts]
            noise = NOISE * steps * numpy.exp(abs(step) * steps * 8)
            result.append((method, parts, step, steps, run_error(method, generators, steps), noise))
    return result


def violations(depth):
    for method, parts, step, steps, error, noise in cases():
        bound = method.trotter_bound(*parts, step=step, steps=steps, depth=depth)
        if bound < error - min(noise, 1e-6 * error):
            yield method, step, steps


@pytest.mark.parametrize("depth", [pytest.param(None, marks=pytest.mark.slow), 0, 2])
def test_the_bound_is_never_below_the_error(depth):
    assert not list(violations(depth))


def test_a_dropped_growth_factor_is_caught(monkeypatch):
    monkeypatch.setattr(growth.Growth, "error", lambda _, h, steps, *terms: steps * sum(terms))
    assert next(violations(2), None)


def test_the_growth_of_the_factors_counts_where_the_exact_flow_has_none(monkeypatch):
    parts = [4 * A, 1j * B - 4 * A]
    error = run_error(STRANG, parts)
    assert STRANG.trotter_bound(*parts, step=1) >= error
    monkeypatch.setattr(growth.Growth, "_logarithmic_norm", lambda *_: 0.0)
    assert STRANG.trotter_bound(*parts, step=1) < error


@pytest.mark.parametrize("name", ["lie-trotter", "strang", "yoshida4", "yoshida6", COMPLEX])
def test_a_small_step_is_within_three_times_the_error(name):
    method = ProductFormula.named(name) if isinstance(name, str) else name
    for parts, phase, meant in (lindbladian(0), 1, 1), (general(2), 1j, 1j), ([A, B], -1j, -1):
        step = 0.1 / max(numpy.linalg.norm(x, 2) for x in parts)
        error = run_error(method, [meant * step * x for x in parts])
        assert error <= method.trotter_bound(*parts, step=phase * step) < 3 * error


def test_an_unstable_run_of_a_unitary_flow():
    method = ProductFormula("exp(A/2) exp(B) exp(A/2) exp(i/10 B)")
    error = run_error(method, [-0.1j * A, -0.1j * B], 20_000)
    assert 20_000 * method.trotter_bound(A, B, step=0.1) < error
    assert error < method.trotter_bound(A, B, step=0.1, steps=20_000) < float("inf")


def test_the_steps_of_a_lindbladian():
    parts = lindbladian(3)
    steps = STRANG.trotter_steps(*parts, time=1, error=1e-4)
    assert 1e-6 < run_error(STRANG, [x / steps for x in parts], steps) <= 1e-4


@pytest.mark.parametrize(
    ("step", "unit", "meant"),
    [
        ("-tau", 1, -1),
        ("-tau", 1j, -1),
        ("-i t", 1, -1j),
        ("i t", 1, 1j),
        ("-i t", 1j, -1j),
        ("h", 1j, 1),
        ("h", 1 + 1j, 1),
    ],
)
def test_a_written_step_is_used_as_written(step, unit, meant):
    parts = [unit * (x - numpy.eye(4)) for x in (A, B)]
    for h in 0.05, -0.05, 0.5:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            bound = written(step).trotter_bound(*parts, step=h)
        error = run_error(STRANG, [meant * h * x for x in parts])
        assert error <= bound
        assert h == 0.5 or bound < 1.5 * error


@pytest.mark.parametrize(
    ("step", "message"),
    [("h", "taken for real time"), ("-2 i t", r"value of 2\*t"), ("-i t/hbar", "value of .*hbar")],
)
def test_a_step_with_two_readings_warns(step, message):
    with pytest.warns(AssumptionWarning, match=message):
        bound = written(step).trotter_bound(A, B, step=0.1)
    assert bound == STRANG.trotter_bound(A, B, step=0.1)


def test_the_other_calls_warn_of_a_multiple():
    with pytest.warns(AssumptionWarning, match=r"time= was taken for the value of 2\*t"):
        written("-2 i t").trotter_steps(A, B, time=1, error=0.1)
    with pytest.warns(AssumptionWarning, match=r"bound was taken for the value of 2\*t"):
        written("-2 i t").bound_formula()


def test_parts_that_are_nearly_hermitian_need_a_written_step():
    parts = A, B + 1e-9j * A
    with pytest.raises(InputError, match="nearly Hermitian"):
        STRANG.trotter_bound(*parts, step=0.1)
    expected = pytest.approx(STRANG.trotter_bound(A, B, step=0.1), rel=1e-6)
    assert written("-i t").trotter_bound(*parts, step=0.1) == expected


def test_growth_past_the_range_of_floats():
    decay = [x + 1000 * numpy.eye(4) for x in (A, B)]
    assert 0 < written("-tau").trotter_bound(*decay, step=1) < 1e-300
    assert written("-tau").trotter_bound(*decay, step=-1) == float("inf")
    with pytest.raises(InputError, match="needs more than"):
        written("-tau").trotter_steps(*decay, time=-1, error=1)


def test_the_users_norm_with_growth():
    from scipy.linalg import expm

    half, bound = expm(-A / 20), written("-tau").trotter_bound
    difference = numpy.linalg.matrix_power(half @ expm(-B / 10) @ half, 9) - expm(-0.9 * (A + B))
    found = bound(A, B, step=0.1, steps=9, norm=lambda x: numpy.linalg.norm(x) / 1000)
    assert found >= numpy.linalg.norm(difference) / 1000
