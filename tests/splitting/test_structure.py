"""Compositions, which are recognised from their factors and worked out on graded generators."""

import pickle
from random import Random

import pytest

from sage_bch import InputError, ProductFormula, log_product
from sage_bch._sage import AA, QQ
from sage_bch._scalars.floats import approximation
from sage_bch._splitting import logarithms

STRANG = ProductFormula.strang()


def fractions(random, count):
    return [QQ(random.choice([-7, -3, 2, 4, 5, 8])) / random.randint(1, 7) for _ in range(count)]


@pytest.mark.parametrize("seed", range(6))
def test_the_logarithm_of_a_composition_is_that_of_its_factors(seed):
    random, parts = Random(seed), 2 + seed % 3
    formula = ProductFormula.strang(parts).compose(fractions(random, 3))
    if seed % 2:
        formula = formula.compose(fractions(random, 2))
    typed = ProductFormula(repr(formula))
    assert logarithms.strang_composition(typed._method) is not None
    assert typed.log(9 - parts) == log_product(formula.exponents(), 9 - parts)


def test_the_logarithm_over_other_rings_and_in_a_quotient():
    in_quotient = ProductFormula("exp(T/2) exp(V) exp(T/2)", modulo="mechanics(T,V)")
    for formula in (
        ProductFormula.yoshida(6),
        STRANG.compose(["a", "b", "a"]),
        in_quotient.compose([2, -1]),
    ):
        assert formula.log(7) == log_product(formula.exponents(), 7)


def test_levels_are_found_in_the_weights():
    inner, outer = [QQ(1) / 3, QQ(2) / 3], [QQ(2), QQ(-4), QQ(3)]
    weights = [w * v for w in outer for v in inner]
    assert logarithms.levels(tuple(weights), QQ) == [inner, outer]
    assert logarithms.levels((*weights[:-1], QQ(5)), QQ) == [[*weights[:-1], QQ(5)]]


def test_a_method_that_is_nearly_a_composition_is_judged_as_it_is():
    text = "exp(A/2) exp({} B) exp(C) exp({} B) exp(A/2)"
    assert [ProductFormula(text.format(b, 1 - b)).order() for b in (QQ(1) / 2, QQ(1) / 3)] == [2, 1]


def test_lie_trotter_steps_and_their_adjoints_on_many_parts():
    """The weights are those of Ruth's method, of order 3."""
    weights = [QQ(n) / 24 for n in (7, 9, 9, -25, 24)]
    for parts in 3, 60:
        step = ProductFormula.lie_trotter(parts)
        formula = step**0
        for k, w in enumerate(weights):
            formula *= (step.adjoint() if k % 2 else step).compose([w])
        assert formula.order() == 3
        assert (
            parts > 3
            or log_product(formula.exponents(), 4).homogeneous_component(4)
            == formula.leading_error()
        )


def test_orders_on_many_parts():
    formula = ProductFormula.suzuki(6, 50)
    assert (
        formula.order() == formula.adjoint().order() == (formula**2).compose(["1/2"]).order() == 6
    )


def test_orders_where_the_number_field_is_too_large():
    formula = ProductFormula.yoshida(10)
    half = formula.compose(["1/2"])
    assert formula.adjoint().order() == (half * half.adjoint()).order() == (half**2).order() == 10
    assert (
        formula.inverse().compose([-1]).order() == pickle.loads(pickle.dumps(half**2)).order() == 10
    )
    assert (formula * formula).order() == 0
    assert (half * ProductFormula.yoshida(4).compose(["1/2"])).order() == 4
    w = 1 / (2 - AA(2).nth_root(11))
    assert formula.compose([w, 1 - 2 * w, w]).order() == 12
    assert formula.rounded().order() == 10
    for call in formula.leading_error, formula.effective_order, lambda: formula * formula**-1:
        with pytest.raises(InputError, match="rounded"):
            call()


@pytest.mark.slow
def test_the_exact_error_of_suzukis_eighth_order():
    formula = ProductFormula.suzuki(8)
    exact = formula.leading_error().terms()
    rounded = log_product(formula.rounded(25).exponents(), 9).homogeneous_component(9).terms()
    assert exact.keys() == rounded.keys()
    assert max(abs(approximation(exact[key], 200) - c) for key, c in rounded.items()) < 1e-22


def test_the_eight_conditions_for_order_eight():
    half = [f"w{k}" for k in range(8)]
    for parts in 2, 20:
        conditions = ProductFormula.strang(parts).compose(half + half[-2::-1]).order_conditions(8)
        assert [c.degree() for c in conditions] == [1, 3, 5, 5, 7, 7, 7, 7]
