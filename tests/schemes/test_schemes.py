import json
import pickle
from decimal import Context, Decimal
from fractions import Fraction
from math import log2

import numpy
import pytest
from formats.test_code import A, B, python_function, run_c

from sage_bch import CheckError, InputError, bch, bch_scheme
from sage_bch._sage import GF, RealField, matrix
from sage_bch._schemes import proof, scheme
from sage_bch._schemes.scheme import Target

COUNTS = {3: 2, 4: 3, 5: 4, 6: 5, 7: 7, 8: 9, 9: 12, 10: 16}
STORED = [pytest.param(p, marks=[pytest.mark.slow] if p > 7 else []) for p in COUNTS]


@pytest.mark.parametrize("prec", STORED)
def test_each_stored_scheme_expands_to_the_series_and_is_proved(prec):
    found = scheme.stored(Target(prec))
    error = bch_scheme(prec).expand(prec) - bch(prec)
    assert bch_scheme(prec).commutator_count() == COUNTS[prec]
    assert not error if found.is_exact() else max(map(abs, error.coefficients())) * 10**55 < 1
    assert proof.holds(found)


@pytest.mark.parametrize("prec", COUNTS)
def test_the_order_of_convergence(prec):
    field = RealField(400)

    def exp(x):
        term = total = x**0
        for k in range(1, 40):
            term = term * x / k
            total += term
        return total

    def error(h):
        a, b = A.change_ring(field) * h, B.change_ring(field) * h
        difference = exp(bch_scheme(prec).evaluate(a, b)) - exp(a) * exp(b)
        return float(max(map(abs, difference.list())))

    assert log2(error(field(2) ** -10) / error(field(2) ** -11)) == pytest.approx(prec + 1, abs=0.1)


def altered(found, change):
    rows = [list(row) for row in found.rows]
    kind = Fraction if found.is_exact() else Decimal
    i, j = max((i, j) for i, r in enumerate(rows) for j, c in enumerate(r) if isinstance(c, kind))
    rows[i][j] = (
        rows[i][j] + Fraction(change) if found.is_exact() else Context(99).add(rows[i][j], change)
    )
    return found._replace(rows=rows)


@pytest.mark.parametrize("prec", [4, 6])
def test_an_altered_coefficient_is_caught(prec):
    assert not proof.holds(altered(scheme.stored(Target(prec)), Decimal("3e-60")))
    with pytest.raises(CheckError):
        scheme.checked(altered(scheme.stored(Target(prec)), Decimal("1e-30")))


@pytest.mark.parametrize("prec", [0, 1, 2, 11])
def test_other_degrees_are_the_series(prec):
    assert bch_scheme(prec).commutator_count() == bch(prec).commutator_count()
    assert bch_scheme(prec).evaluate(A, B) == bch(prec).evaluate(A, B)


@pytest.mark.parametrize("prec", [4, 8])
def test_batches_code_text_and_pickles(prec, tmp_path):
    found = bch_scheme(prec)
    exact = numpy.array(found.evaluate(A, B).rows(), float)
    a, b = (numpy.array(m.rows(), float) for m in (A, B))
    assert found.evaluate(numpy.stack([a, 0 * a]), b) == pytest.approx(numpy.stack([exact, b]))
    assert python_function(found)(a, b, lambda x, y: x @ y - y @ x) == pytest.approx(exact)
    assert run_c(found, "a, b", tmp_path) == (pytest.approx(list(exact.flat)), COUNTS[prec])
    assert pickle.loads(pickle.dumps(found)) == found
    assert f"C_{{{COUNTS[prec]}}} = [" in found.export("latex")


def test_the_text_has_every_digit():
    last = scheme.stored(Target(6)).rows[-1]
    assert all(
        scheme.spelled(abs(Fraction(c)) if isinstance(c, Fraction) else c.copy_abs())
        in bch_scheme(6).export()
        for c in last[2:]
    )


def test_the_command_searches_again(cli):
    code, out, _ = cli("scheme", 4, "--search", 3, "--starts", 4, "--seed", 1, "--format", "json")
    data = json.loads(out)
    found = scheme.Coefficients(Target(4), [list(map(Fraction, row)) for row in data["rows"]])
    assert (code, data["command"]) == (0, "sage-bch scheme 4 --search 3 --starts 4 --seed 1")
    assert scheme.checked(found).expand(4) == bch(4)
    assert "found no scheme" in cli("scheme", 5, "--search", 2)[2]


def test_bad_input():
    for call in (
        lambda: bch_scheme(2.5),
        lambda: bch_scheme(4).export("tsv"),
        lambda: bch_scheme(4).evaluate(A),
        lambda: bch_scheme(6).evaluate(*[matrix(GF(101), 2, 2, 1)] * 2),
    ):
        with pytest.raises(InputError):
            call()


def test_a_scheme_is_called_as_an_element_is():
    X, Y = bch(1).parent().gens()
    scheme = bch_scheme(3)
    assert scheme(Y, X) == scheme.evaluate(X=Y, Y=X) == scheme([Y, X]) == bch(3)(Y, X)
