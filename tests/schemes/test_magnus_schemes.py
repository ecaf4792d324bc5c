"""Magnus integrators, against the series, known solutions and a solver that we did not write."""

import json
import pickle
from decimal import Decimal
from fractions import Fraction
from math import factorial, log2

import mpmath
import numpy
import pytest
from formats.test_code import A, B, python_function, run_c
from schemes.test_schemes import altered
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from sage_bch import CheckError, InputError, Scheme, bch_scheme, magnus_scheme, magnus_taylor
from sage_bch._sage import GF, QQ, matrix
from sage_bch._schemes import proof, scheme
from sage_bch._schemes.scheme import magnus_target

COUNTS = {2: 0, 4: 1, 6: 3, 8: 6, 10: 11}


@pytest.mark.parametrize("order", [4, 6, 8, pytest.param(10, marks=pytest.mark.slow)])
def test_each_stored_scheme_expands_to_the_series_and_is_proved(order):
    found, expansion = scheme.stored(magnus_target(order)), magnus_scheme(order).expand(order)
    series = magnus_taylor(order, list(expansion.parent().gens()), midpoint=True).subs(h=1)
    error = expansion - series
    assert found.is_exact() == (order < 10) and proof.holds(found)
    assert not error if found.is_exact() else max(map(abs, error.coefficients())) * 10**55 < 1


@pytest.mark.parametrize("order", [8, pytest.param(10, marks=pytest.mark.slow)])
def test_an_altered_coefficient_is_caught(order):
    found = scheme.stored(magnus_target(order))
    assert not proof.holds(altered(found, Decimal("3e-60")))
    with pytest.raises(CheckError):
        scheme.checked(altered(found, Decimal("1e-30")))


@pytest.mark.slow
def test_the_proof_sees_a_term_of_the_wrong_parity():
    found = scheme.stored(magnus_target(10))
    rows = [list(row) for row in found.rows]
    rows[-1][1] = Fraction(1, 10**70)
    assert not proof.holds(found._replace(rows=rows))


@pytest.mark.parametrize("order", [*COUNTS, pytest.param(12, marks=pytest.mark.slow)])
def test_the_order_on_an_equation_with_a_known_solution(order):
    found = magnus_scheme(order)
    assert found.commutator_count() == COUNTS.get(order, found.commutator_count())
    gauss = (numpy.polynomial.legendre.leggauss(order // 2)[0] + 1) / 2
    assert isinstance(found, Scheme) and list(map(float, found.nodes)) == pytest.approx(gauss)
    with mpmath.workdps(60):
        h0, v = map(mpmath.matrix, numpy.random.default_rng(0).normal(size=(2, 3, 3)))
        nodes = [mpmath.mpf(str(c.n(200))) for c in found.nodes]

        def error(h):
            values = [h * mpmath.expm(c * h * h0) * v * mpmath.expm(-c * h * h0) for c in nodes]
            exact = mpmath.expm(h * h0) * mpmath.expm(h * (v - h0))
            return mpmath.mnorm(mpmath.expm(found.evaluate(*values)) - exact)

        slope = log2(error(mpmath.mpf(2) ** -8) / error(mpmath.mpf(2) ** -9))
    assert slope == pytest.approx(order + 1, abs=0.1)


@pytest.mark.parametrize("order", [4, 6, 8, 10])
def test_airys_equation_in_doubles_and_as_code(order):
    def drive(t):
        return numpy.array([[0, 1], [-t, 0]])

    found, h, solution = magnus_scheme(order), 1 / 8, numpy.array([1.0, 0.0])
    function = python_function(found)
    for k in range(32):
        values = [h * drive((k + c) * h) for c in found.nodes]
        step = found.evaluate(*values)
        assert function(*values, lambda a, b: a @ b - b @ a) == pytest.approx(step, abs=1e-13)
        solution = expm(step) @ solution
    exact = solve_ivp(lambda t, y: drive(t) @ y, (0, 4), [1, 0], "DOP853", rtol=1e-13, atol=1e-14)
    assert solution == pytest.approx(exact.y[:, -1], abs=h**order / 10 + 1e-12)


def test_the_value_on_sages_matrices_is_exact():
    size, found = 7, magnus_scheme(6)
    taylor = [
        matrix(QQ, size, size, {(i - d, i): i * i + d for i in range(d, size)}) / factorial(d)
        for d in range(1, size)
    ]
    values = [sum(x * c**k for k, x in enumerate(taylor)) for c in found.nodes]
    assert found.evaluate(values) == magnus_taylor(6).subs(h=1).evaluate(*taylor)


def test_names_code_text_and_pickles(tmp_path):
    found = magnus_scheme(8)
    value = found.evaluate(A, B, B, B)
    assert found(F4=B, F1=A, F2=B, F3=B) == value
    assert run_c(found, "a, b, b, b", tmp_path) == (
        pytest.approx(list(map(float, value.list()))),
        6,
    )
    assert "c = 0.069431844202973712388, 0.33" in found.export("c")
    assert pickle.loads(pickle.dumps(found)).nodes == found.nodes
    assert pickle.loads(pickle.dumps(found)) == found != bch_scheme(8)
    assert "A_{3} = " in found.export("latex") and "C_{6} = [" in found.export("latex")


def test_the_command_searches_again(cli):
    flags = "--magnus", "--search", 3, "--starts", 3, "--seed", 2
    code, out, _ = cli("scheme", 6, *flags, "--format", "json")
    data = json.loads(out)
    assert (code, data["command"]) == (0, f"sage-bch scheme 6 {' '.join(map(str, flags))}")
    rows = [list(map(Fraction, row)) for row in data["rows"]]
    assert proof.holds(scheme.Coefficients(magnus_target(6), rows))
    assert "found no scheme" in cli("scheme", 6, "--magnus", "--search", 2)[2]
    assert cli("scheme", 4, "--magnus", "--format", "c")[1] == magnus_scheme(4).export("c")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: magnus_scheme(5), "even order"),
        (lambda: magnus_scheme(0), "the order"),
        (lambda: magnus_scheme(200), "memory"),
        (lambda: magnus_scheme(6).evaluate(A, B), "expected 3 values"),
        (lambda: magnus_scheme(4).evaluate(*[matrix(GF(101), 2, 2, 1)] * 2), "characteristic"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
