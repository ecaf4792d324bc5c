"""From an ansatz to a method, against published methods and the errors on matrices."""

import json
import os
import pickle
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from unittest.mock import Mock

import mpmath
import numpy as np
import pytest
from ansatzes import composition, palindrome

from sage_bch import CheckError, InputError, ProductFormula
from sage_bch._sage import QQ
from sage_bch._splitting import kinds
from sage_bch._splitting.design import elimination, equations, numerics, systems
from sage_bch._splitting.design.elimination import confined

STRANG = ProductFormula.strang("A,B")
YOSHIDA_6 = [  # w1, w2, w3 of his solutions A, C and B (1990)
    (-1.17767998417887, 0.235573213359357, 0.784513610477560),
    (-2.13228522200144, 0.00426068187079180, 1.43984816797678),
    (0.00152886228424922, -2.14403531630539, 1.44778256239930),
]


def outer_weights(found):
    return [[float(values[f"w{k}"]) for k in (1, 2, 3)] for values in found.values]


def number(c):
    real, imaginary = (QQ(c), QQ(0)) if c in QQ else c.list()
    return mpmath.mpc(
        *(mpmath.mpf(int(x.numerator())) / int(x.denominator()) for x in (real, imaginary))
    )


def slope_on_matrices(method):
    """Return the order that the errors of two small steps show."""
    random = np.random.default_rng(1)
    with mpmath.workdps(60):
        parts = {name: mpmath.matrix(random.normal(size=(3, 3))) for name in "AB"}

        def error(h):
            product = mpmath.eye(3)
            for x in method.exponents():
                ((name,), c), *_ = x.terms().items()
                product *= mpmath.expm(parts[name] * h * number(c))
            return mpmath.mnorm(product - mpmath.expm(h * (parts["A"] + parts["B"])))

        return (
            round(float(mpmath.log(error(mpmath.mpf(2) ** -9) / error(mpmath.mpf(2) ** -10), 2)))
            - 1
        )


def test_algebra_finds_yoshidas_three_methods():
    found = composition(7).solve(6)
    assert found.complete and "3 real solutions, by algebra" in repr(found)
    assert np.allclose(outer_weights(found), YOSHIDA_6, rtol=0, atol=1e-13)
    assert [method.order() for method in found] == [6, 6, 6]
    assert slope_on_matrices(found[0]) == 6
    assert pickle.loads(pickle.dumps(found)).values == found.values


def test_the_search_finds_them_too_when_algebra_gives_up(monkeypatch):
    exact = composition(7).solve(6, 40)
    monkeypatch.setattr(elimination, "_solutions", lambda *_: os.abort())
    found = composition(7, 5).solve(6, 40, starts=48)
    assert not found.complete and "from 48 random starts" in found.summary
    assert found.values == exact.values


@pytest.mark.slow
def test_a_confined_task_may_hang_fail_or_fill_the_memory(monkeypatch):
    assert confined(lambda: list(range(10**5)), 1) == list(range(10**5))
    assert confined(lambda: 1 / 0, 1) is None
    assert confined(lambda: bytearray(1 << 32), 1) is None
    assert confined(lambda: sum(range(10**12)), 1) is None
    monkeypatch.setattr(elimination, "_SLOWDOWN", 1)
    assert confined(lambda: time.sleep(30) or "woke", 1) is None


@pytest.mark.slow
def test_fifteen_stages_give_order_eight():
    found = composition(15).solve(8, starts=60)
    assert {method.order() for method in found} == {8}
    assert slope_on_matrices(found[0]) == 8


def test_complex_solutions():
    ansatz = STRANG.compose(["a", "1 - 2a", "a"])
    assert len(ansatz.solve(4)) == 1
    found = ansatz.solve(4, complex=True)
    roots = [1 / (2 - 2 ** (1 / 3) * np.exp(2j * np.pi * k / 3)) for k in range(3)]
    values = [complex(values["a"]) for values in found.values]
    assert np.allclose(np.sort_complex(np.round(values, 13)), np.sort_complex(np.round(roots, 13)))
    assert slope_on_matrices(found[0]) == found[0].order() == 4


@pytest.mark.parametrize(
    ("ansatz", "order", "expected"),
    [
        ("exp(b B) exp(A/2) exp(c B + d [B,A,B]) exp(A/2) exp(b B)", 4, ["1/6", "2/3", "1/72"]),
        ("exp(A/x) exp(B/y) exp((1 - 1/x) A)", 2, [2, 1]),
        ("exp((a - 1)^2 B) exp(A) exp(B)", 1, [1]),  # a double root
        ("exp(a A) exp(b B) exp(c C) exp(d B) exp(f A)", 2, ["1/2", "1/2", 1, "1/2", "1/2"]),
    ],
)
def test_simple_fractions_come_out_exactly(ansatz, order, expected):
    found = ProductFormula(ansatz).solve(order)
    assert [list(values.values()) for values in found.values] == [list(map(QQ, expected))]
    assert found.complete and found[0].tolerance() == 0 and found[0].order() == order


@pytest.mark.parametrize(
    ("ansatz", "order", "value"),
    [
        (ProductFormula("exp(a A) exp(B/sqrt(2)) exp(b A) exp(c B)"), 2, 1 - 0.5**0.5),
        (ProductFormula("exp(exp(a) A) exp(B) exp((1 - exp(a)) A)"), 2, np.log(0.5)),
        (ProductFormula("exp(a pi A) exp(b B)"), 1, 1 / np.pi),
        (STRANG.compose(["a + I b", "a - I b"]), 3, 0.5),
        (ProductFormula.yoshida(4).compose(["a", "1 - 2a", "a"]), 6, 1 / (2 - 2**0.2)),
    ],
)
def test_coefficients_of_other_rings(ansatz, order, value):
    found = ansatz.solve(order, starts=20)
    assert float(found.values[0]["a"]) == pytest.approx(value) and found[0].order() == order


def test_decimals_in_an_ansatz_limit_the_digits():
    found = ProductFormula.yoshida(4).rounded(10).compose(["a", "b", "a"]).solve(6, starts=20)
    assert "only 10 places" in found.summary and found[0].order() == 6
    assert float(found.values[0]["a"]) == pytest.approx(1 / (2 - 2**0.2), abs=1e-8)
    chosen = ProductFormula("exp(0.1932 A) exp(b B) exp(c A) exp(b B) exp(0.1932 A)").solve(2)
    assert chosen.values == [{"b": QQ(1) / 2, "c": QQ(6136) / 10000}]


def test_other_kinds_of_order():
    gauss = palindrome(3).solve((6, 2), small="B")
    assert float(gauss.values[0]["a1"]) == pytest.approx(0.5 - 0.15**0.5)
    assert gauss[0].generalized_order("B") == (6, 2)
    kernel = ProductFormula("exp(A/2) exp(B + c [B,A,B]) exp(A/2)").solve(4, effective=True)
    assert kernel.values == [{"c": QQ(1) / 24}]
    assert {method.effective_order() for method in composition(5).solve(6, effective=True)} == {6}
    free = ProductFormula.commutator_free(["c", "1 - c"], [["a", "b"], ["b", "a"]]).solve(4)
    assert float(free.values[0]["c"]) == pytest.approx(0.5 - 3**0.5 / 6)
    assert float(free.values[0]["a"]) == pytest.approx(0.25 - 3**0.5 / 6)


@pytest.mark.slow
def test_seven_cycles_reach_order_six_in_classical_mechanics():
    (method, *_) = palindrome(7, modulo="mechanics(A,B)").solve(6, 12, starts=40)
    assert method.order() == method.refined(20).order() == 6


@pytest.mark.parametrize(
    ("order", "cycles", "is_complex", "published"),
    [
        (2, 2, False, 29.2357121663504),
        (4, 4, False, 4.2366636212061),
        (4, 5, False, 10.5246737883973),
        pytest.param(4, 4, True, 29.8635390929454, marks=pytest.mark.slow),
    ],
)
def test_the_published_efficiencies(order, cycles, is_complex, published):
    best = palindrome(cycles).optimize(order, complex=is_complex, starts=20)
    assert best.order() == order
    assert published * (1 - 1e-13) <= best.efficiency() <= published * (1 + 1e-9)


def test_an_optimum_has_all_its_digits():
    ansatz = ProductFormula("exp(a A) exp(B/2) exp((1 - 2a) A) exp(B/2) exp(a A)")
    (a,) = ansatz.optimize(2, 45, starts=5).exponents()[0].coefficients()
    with mpmath.workdps(60):
        root = mpmath.cbrt(2 * mpmath.sqrt(326) + 36)  # Omelyan's closed form
        assert abs(number(a) - (0.5 - root / 12 + 1 / (6 * root))) < 1e-45


def test_a_composition_is_optimized_in_the_basis_on_its_parts():
    best = composition(5, 3).optimize(4, starts=20)
    w2 = best.exponents()[2].coefficients()[0]
    for shift in QQ(1) / 100, -QQ(1) / 100:
        w = (w2 * 10**4).round() / 10**4 + shift
        near = ProductFormula.strang(3).compose([w, "a", "b", "a", w]).solve(4)
        assert 0.9 * best.efficiency() < max(x.efficiency() for x in near) < best.efficiency()


def test_efficiency():
    assert ProductFormula.yoshida(4).efficiency() == pytest.approx(0.314617155337587, rel=1e-14)
    assert STRANG.efficiency() == pytest.approx(24 / 5**0.5)
    assert STRANG.compose(["1/2", "1/2"]).efficiency() == pytest.approx(STRANG.efficiency())
    assert STRANG.efficiency(cycles=2) == pytest.approx(STRANG.efficiency() / 4)


def test_the_jacobian_is_that_of_the_values():
    method = ProductFormula("exp(sin(a) A) exp(B/b) exp(i c A + a [A,B]) exp(2^c B)")._method
    for is_complex in False, True:
        goal = kinds.goal(method, 3, effective=True)
        request = equations.Request(goal, 30, is_complex)
        evaluator = systems.Formulation(method, request, with_errors=True).evaluator
        x, moves = np.linspace(0.3, 0.9, evaluator.size), 1e-6 * np.eye(evaluator.size)
        differences = [(evaluator.values(x + d) - evaluator.values(x - d)) / 2e-6 for d in moves]
        assert np.allclose(evaluator.jacobian(x), np.transpose(differences), atol=1e-7)


def test_a_wrong_solution_is_caught(monkeypatch):
    root = systems.root
    monkeypatch.setattr(elimination, "is_small", lambda _: False)
    monkeypatch.setattr(
        systems, "root", lambda *a: ([x + QQ(1) / 10**9 for x in root(*a)[0]], True)
    )
    with pytest.raises(CheckError):
        composition(3).solve(4, starts=20)


@pytest.mark.parametrize(
    "pool",
    [
        lambda: ThreadPoolExecutor(2),
        pytest.param(lambda: ProcessPoolExecutor(1, get_context("spawn")), marks=pytest.mark.slow),
    ],
)
def test_an_executor_gives_the_same_result(pool, monkeypatch):
    monkeypatch.setattr(elimination, "is_small", lambda _: False)
    with pool() as executor:
        shared = composition(7).solve(6, starts=20, seed=5, executor=executor)
    assert shared.values == composition(7).solve(6, starts=20, seed=5).values


def interrupted_at(count, attempt):
    calls = iter(range(count))
    return lambda *args, **named: (
        attempt(*args, **named) if next(calls, None) is not None else stop()
    )


def stop():
    raise KeyboardInterrupt


def test_ctrl_c_returns_what_was_found(monkeypatch):
    monkeypatch.setattr(numerics, "least_error", interrupted_at(0, None))
    monkeypatch.setattr(systems, "minimum", Mock(side_effect=KeyboardInterrupt))
    assert palindrome(4).optimize(4).order() == 4
    monkeypatch.setattr(elimination, "is_small", lambda _: False)
    monkeypatch.setattr(numerics, "root", interrupted_at(16, numerics.root))
    assert "16 random starts, until Ctrl-C" in composition(3).solve(4).summary
    with pytest.raises(KeyboardInterrupt):
        palindrome(2).solve(4)


def printed(reference, name):
    table = json.loads((reference / "long_decimals.json").read_text())[name]
    if weights := table.get("strang_weights"):
        return STRANG.compose([*weights[::-1], f"1 - 2 ({' + '.join(weights)})", *weights])
    half = list(zip("AB" * 4, table["palindrome"], strict=True))
    return ProductFormula(half + half[-2::-1])


def test_a_published_table_is_refined_to_fifty_digits(reference):
    table = printed(reference, "yoshida_8A")
    refined = table.refined(50)
    assert refined.order() == 8 and max(refined.residuals(8)) < 1e-47 < max(table.residuals(8))
    assert (
        max(
            abs(c)
            for x, y in zip(table.exponents(), refined.exponents(), strict=True)
            for c in (x - y).coefficients()
        )
        < 1e-11
    )


@pytest.mark.slow
def test_refining_keeps_the_other_kinds_of_order(reference):
    kernel = printed(reference, "morales_kernel").rounded(8).refined(40)
    assert (kernel.order(), kernel.effective_order()) == (4, 8)
    assert printed(reference, "aba_864").rounded(8).refined(40).generalized_order("B") == (8, 6, 4)


def test_refining_keeps_symmetry_and_simple_fractions():
    best = palindrome(2).optimize(2, 6, starts=5).refined(25)
    assert best == best.adjoint() and repr(best.exponents()[1]) == "1/2*B"
    for method in (
        palindrome(4).optimize(4, 8, starts=10),
        composition(3).solve(4, 8, complex=True)[0],
    ):
        assert max(method.refined(35).residuals(4)) < 1e-33 < max(method.residuals(4))


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: STRANG.solve(2), "no symbols"),
        (lambda: STRANG.optimize(2), "no symbols"),
        (lambda: palindrome(2).solve(4), "no solution, real or complex"),
        (lambda: palindrome(2).optimize(4), "no solution, real or complex"),
        (lambda: STRANG.compose(["a", "b"]).solve(3), "no real solution, but 2 complex"),
        (lambda: ProductFormula("exp(a A) exp(B/2)").solve(1), "degree 1 fails"),
        (lambda: palindrome(8).solve(6, starts=5), "no solution was found from 5 starts"),
        (lambda: palindrome(4).solve(4), "free parameters are left.* 4 of the 5 symbols"),
        (lambda: ProductFormula("exp(tan(a) A) exp(B)").solve(1), r"in tan\(a\)"),
        (lambda: composition(3).solve(0), "the order"),
        (lambda: composition(3).solve("4"), "the order"),
        (lambda: composition(3).solve(4, 2), "digits"),
        (lambda: composition(3).solve(4, seconds="long"), "seconds"),
        (lambda: composition(3).solve(4, seed=-1), "seed"),
        (lambda: composition(3).solve(4, executor=4), "Executor"),
        (lambda: palindrome(40).solve(36), "memory"),
        (lambda: composition(3).refined(), "has symbols"),
        (lambda: STRANG.refined(), "exact"),
        (lambda: STRANG.compose(["1.3512072", "-1.7024244", "1.3512072"]).refined(), "order 0"),
        (lambda: composition(3).efficiency(), "symbols"),
        (lambda: STRANG.efficiency(cycles="x"), "cycles"),
        (lambda: ProductFormula("exp(A/2) exp(B)").efficiency(), "inconsistent"),
    ],
)
def test_refusals(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def test_the_command(cli):
    strang = "design", "exp(A/2) exp(B) exp(A/2)"
    code, out, _ = cli(*strang, "--compose", "a,b,a", "--order", 4, "--digits", 8)
    assert code == 0 and "by algebra" in out and "a = 1.35120719\n" in out
    _, out, err = cli(
        *strang,
        "--compose",
        "a,b,a",
        "--order",
        4,
        "--complex",
        "--solution",
        2,
        "--format",
        "json",
    )
    assert ProductFormula(out) == composition(3).solve(4)[0] and "3 solutions" in err
    assert "best found" in cli(*strang, "--compose", "a,b,c,b,a", "--order", 4, "--starts", 5)[1]
    out = cli(*strang, "--compose", "1.351207,-1.702414,1.351207", "--refine", "--digits", 12)[1]
    assert "exp(1.351207191960*B)" in out
    assert cli(*strang, "--format", "c")[1] == STRANG.export("c")
    assert cli(*strang, "--order", 2)[0] == cli(*strang, "--compose", "a")[0] == 2
