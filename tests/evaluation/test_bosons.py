"""Boson operators, against OpenFermion's own normal order and the textbook's formulas."""

import random

import pytest

from sage_bch import bch

pytestmark = pytest.mark.slow


@pytest.fixture
def of():
    return pytest.importorskip("openfermion")


@pytest.mark.parametrize("seed", range(5))
def test_commutators_are_openfermions(of, seed):
    rng = random.Random(seed)

    def term():
        ladders = [(rng.choice([0, 3]), rng.randint(0, 1)) for _ in range(rng.randint(0, 4))]
        return of.BosonOperator(tuple(ladders), complex(rng.randint(-3, 3), 1))

    a, b = (term() + term() + term() for _ in range(2))
    value = bch(2).evaluate(a, b)
    assert value.is_normal_ordered()
    assert value == of.normal_ordered(a + b + of.commutator(a, b) / 2)


def test_a_small_constant_is_kept(of):
    value = bch(5).evaluate(of.BosonOperator("0", 1e-5), of.BosonOperator("0^", 2e-5))
    assert value.terms == pytest.approx({((0, 0),): 1e-5, ((0, 1),): 2e-5, (): 1e-10}, rel=1e-9)


def test_symbols_stay_exact(of):
    sympy = pytest.importorskip("sympy")
    g = sympy.Symbol("g")
    value = bch(3).evaluate(of.BosonOperator("0^ 0", g), of.BosonOperator("0^"))
    assert value.terms == {((0, 1), (0, 0)): g, ((0, 1),): 1 + g / 2 + g**2 / 12}
