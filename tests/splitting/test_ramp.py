"""A method on other parts."""

import numpy as np
import pytest
from scipy.linalg import expm

from sage_bch import AssumptionWarning, InputError, ProductFormula

pytestmark = pytest.mark.filterwarnings("error::sage_bch.AssumptionWarning")

GENERAL = [row for row in ProductFormula.catalogue() if not row.needs and row.digits != "exact"]


def error_on_matrices(method, parts, h):
    product = np.eye(4)
    for x in method.exponents():
        ((key, c),) = x.monomial_coefficients().items()
        product = product @ expm(h * complex(c) * parts[x.parent().variable_names().index(key[0])])
    return np.linalg.norm(product - expm(h * sum(parts)))


@pytest.mark.parametrize("name", ["ruth", "BM4", "4MN5FV", "ostmeyer-complex-4", "BM6"])
def test_the_order_holds_on_matrices(name):
    method, parts = ProductFormula.named(name), np.random.default_rng(0).normal(size=(5, 4, 4))
    errors = [error_on_matrices(method.on_parts(5), parts, h) for h in (0.06, 0.03)]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(method.order() + 1, abs=0.25)


@pytest.mark.parametrize("row", [x for x in GENERAL if x.order <= 8][::2], ids=lambda row: row.name)
def test_a_rounded_table_keeps_its_order_and_symmetry(row):
    many = ProductFormula.named(row.name).rounded(8 + row.cycles % 5).on_parts("P,Q,R,S")
    assert many.order() == row.order
    assert many.adjoint() == many


def test_the_way_back_and_on():
    method = ProductFormula.named("BM4", "A,B")
    assert method.on_parts(6).on_parts("A,B") == method
    assert method.on_parts(6).on_parts(3) == method.on_parts(3)
    assert ProductFormula.suzuki(4).on_parts(7) == ProductFormula.suzuki(4, 7)
    assert ProductFormula.lie_trotter().on_parts(3) == ProductFormula.lie_trotter(3)
    assert ProductFormula.strang().on_parts(1) == ProductFormula.strang(1)


def test_symbols_relations_and_the_step_are_kept():
    ansatz = ProductFormula("exp(a A) exp(B/2) exp((1 - 2a) A) exp(B/2) exp(a A)")
    assert ansatz.on_parts(3).order() == 2
    assert ProductFormula.named("rkn6b").on_parts("T,V").order() == 6
    assert ProductFormula.named("chin-4a").on_parts("T,V").order() == 4
    assert ProductFormula.named("morales-kernel", 3).effective_order() == 8
    assert str(ProductFormula("exp(-tau A) exp(-tau B)").on_parts(3)._method.step) == "-tau"
    in_mechanics = ProductFormula("exp(T/2) exp(V) exp(T/2)", modulo="mechanics(T,V)")
    assert in_mechanics.on_parts(3) == ProductFormula.strang(3)


def test_a_text_that_names_its_parts_in_another_order():
    text = "exp(V/2) exp(T) exp(V/2)"
    with pytest.warns(AssumptionWarning, match="names='V,T'"):
        assert repr(ProductFormula(text).on_parts("A,B")) == "exp(1/2*B) exp(A) exp(1/2*B)"
    assert ProductFormula(text, names="V,T").on_parts(3) == ProductFormula.strang(3)


def kernel():
    shift = ProductFormula("exp(X/3)", names="X,Y")
    return shift * ProductFormula.yoshida(4) * shift.inverse()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ProductFormula.named("rkn6a"), r"rests on mechanics\(X,Y\)"),
        (lambda: ProductFormula("exp(A) exp(B)", modulo="[A,B]"), "rests on"),
        (lambda: ProductFormula.named("chin-4c"), "commutators"),
        (lambda: ProductFormula("exp(A/2) exp(A/2 + B)"), "sums"),
        (lambda: ProductFormula("exp(0.501000 A) exp(B) exp(0.501234 A)"), "same sum"),
        (lambda: ProductFormula("exp(a A) exp(b B) exp(a A)"), "same sum"),
        (lambda: ProductFormula("exp(A/2) exp(B) exp(C) exp(A/2)"), "product of ramps"),
        (lambda: ProductFormula("exp(A)"), "two parts"),
        (lambda: ProductFormula.commutator_free([0, 1], [["1/2", "1/2"]]), "nodes"),
        (kernel, "effective order"),
    ],
)
def test_a_method_that_would_lose_its_order_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make().on_parts(4)
