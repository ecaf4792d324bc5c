"""The order of methods in decimals."""

import json
import re
import warnings
from decimal import Decimal
from fractions import Fraction
from math import pi

import pytest
from published_methods import entry, load, multiplied_out

from sage_bch import InputError, ProductFormula
from sage_bch._sage import QQ, matrix
from sage_bch._splitting.decimals import last_place

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # no hint where none is due
STRANG = ProductFormula.strang()


@pytest.fixture
def methods(reference):
    return load(reference)


def forms(method, places, kind):
    """Yield a method from its factors and, if it has weights, in three more ways."""
    yield method.formula(places, kind)
    if method.weights:
        weights = [entry(w, places, kind) for w in method.weights]
        yield STRANG.compose(weights)
        yield ProductFormula.strang(3).compose(weights)
        yield method._replace(factors=multiplied_out(method.weights, "ABC")).formula(places, kind)


def check(formula, order, places):
    try:
        answer = formula.order()
    except InputError as refusal:
        answer = str(refusal)
    if isinstance(answer, str) and (places < 6 or order > 8):
        assert f"rounding up to degree {order}, and these digits do not decide" in answer, formula
    else:
        assert answer == order, formula


def test_published_methods_as_printed(methods):
    for name, method in methods.items():
        assert method.formula().order() == method.order, name


def test_a_sample_of_roundings(methods):
    for k, method in enumerate(list(methods.values())[::2]):
        places = 4 + k % 5
        formulas = list(forms(method, places, float if k % 2 else str))
        check(formulas[k % len(formulas)], method.order, places)


@pytest.mark.slow
@pytest.mark.parametrize("places", range(4, 16))
def test_every_rounding(places, methods):
    for method in methods.values():
        formulas = [*forms(method, places, str), *forms(method, places, float)]
        distinct = list({(f, f.tolerance()): f for f in formulas}.values())
        for formula in distinct[places % 2 :: 2] or distinct:
            check(formula, method.order, places)


def test_orders_in_a_quotient(methods, reference):
    for name, data in json.loads((reference / "splitting_methods.json").read_text()).items():
        if order := data.get("order_checked_mod_BBBA"):
            assert methods[name].formula(7, modulo="[B,[B,[B,A]]]").order() == order, name


@pytest.mark.parametrize(
    ("build", "order"),
    [
        (lambda: ProductFormula.suzuki(6).rounded(6), 6),
        pytest.param(lambda: ProductFormula.suzuki(8).rounded(7), 8, marks=pytest.mark.slow),
        (lambda: ProductFormula.suzuki(4, 30).rounded(6), 4),
        (lambda: STRANG.compose([0.03125] * 32), 2),
        (lambda: STRANG.compose([0.03333] * 30), 2),
        (lambda: ProductFormula.lie_trotter(3).compose([0.03125] * 32), 1),
        (lambda: (ProductFormula.yoshida(4).rounded(8) ** 10).compose(["1/10"]), 4),
        (lambda: ProductFormula("exp(0.3333 A + B) exp(0.6667 A)", modulo="[A,B]"), float("inf")),
    ],
)
def test_orders_of_built_methods(build, order):
    assert build().order() == order


@pytest.mark.parametrize(
    ("table", "places"),
    [
        ("0.5 0.125 0.03125 0.500000 1.0", None),
        ("0.6756 1.3512 -0.1756", 4),
        ("0.079204 0.209515 0.353173 0.1438 0.434337 0.219377", 6),  # a float drops zeros
        ("1.3512072 0.67560360 0.17560360 0.012345678 0.45678912", 7),  # eight digits each
        ("0.784514 0.235573 -1.177680 1.3151859999999997", 6),  # the last was computed
        ("0.1786178958448091 0.7123418310626054 0.2123418310626054 0.333333", 6),
    ],
)
def test_the_last_place(table, places):
    unit = last_place(map(Decimal, table.split()))
    assert unit == (Fraction(1, 10**places) if places else 0)


def test_a_refusal_claims_no_order():
    formula = ProductFormula("exp(0.500003 A) exp(B) exp(0.500003 A)")
    for call in formula.order, formula.leading_error:
        with pytest.raises(InputError, match=r"^these digits do not decide degree 1"):
            call()


@pytest.mark.parametrize(("name", "place"), [("BM4", 4), ("BM6", 7), ("order8_15stage", 11)])
def test_a_mistyped_digit(name, place, methods):
    method = methods[name]
    factors = list(method.factors)
    factors[3] = factors[3][0], factors[3][1] + Decimal(3).scaleb(-place)
    with pytest.warns(UserWarning, match=f"mistyped, the method is of order {method.order}$"):
        assert method._replace(factors=factors).formula().order() == 0


def test_a_mistyped_weight_that_keeps_the_sum(methods):
    half = methods["yoshida_8A"].weights[:7]
    half[2] += Decimal("2e-7")
    formula = STRANG.compose(map(str, [*half, 1 - 2 * sum(half), *half[::-1]]))
    with pytest.warns(UserWarning, match="degree 3 fails .* of order 8$"):
        assert formula.order() == 2
    assert formula.leading_error().degree() == 3


def test_errors_and_conditions_follow_the_verdict(methods):
    formula = methods["BM4"].formula(5)
    assert formula.leading_error().degree() == 5
    assert formula.order_conditions(4) == []
    assert formula.order_conditions(5) != []
    x, z = (matrix(QQ, 2, m) for m in ([0, 1, 1, 0], [1, 0, 0, -1]))
    assert formula.error_bound(x, z, step=2) == pytest.approx(32 * formula.error_bound(x, z))


def test_rounding_is_no_condition_on_the_symbols():
    b = "exp(0.333333 B)"
    formula = ProductFormula(f"exp(a A) {b} exp(c A) {b} exp(c A) {b} exp(a A)")
    assert list(map(str, formula.order_conditions(2))) == ["2*a + 2*c - 1"]


def test_a_given_tolerance_applies_to_each_coefficient(methods):
    text = "exp(0.5000001 A) exp(B) exp(0.5 A)"
    orders = [ProductFormula(text, tolerance=t).order() for t in (None, 0, 1e-9, "1e-6")]
    assert orders == [2, 0, 0, 2]
    assert ProductFormula(text).tolerance() == QQ(2) / 10**6
    assert float(ProductFormula(text).residuals(1)[0]) == pytest.approx(1e-7)
    assert methods["Yoshida4"].formula(6, tolerance=1e-9).order() == 2


def test_the_command_shows_its_evidence(cli):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        code, out, _ = cli("order", "exp(0.50012345 A) exp(B) exp(0.5 A)")
    assert code == 0
    assert re.match(
        r"order 0: .*\nhint: degree 1 fails .* of order 2\ndecimals rounded to 1e-08", out
    )
    data = json.loads(cli("order", "exp(0.5001 A) exp(B) exp(0.5 A)", "--format", "json")[1])
    assert data["order"] == 2
    assert max(data["backward_errors"][:2]) < 1.5e-4 < 1e-2 < data["backward_errors"][2]


@pytest.mark.parametrize("places", [5, pytest.param(4, marks=pytest.mark.slow)])
def test_an_error_that_hides_in_the_rounding_of_each_coordinate(places, methods):
    assert methods["RKN6a"].formula(places, modulo="mechanics(A,B)").order() == 6


def test_pi_is_a_number():
    formula = ProductFormula("exp(pi/4 A) exp(B) exp((1 - pi/4) A)")
    assert formula.residuals(2) == [0, pytest.approx(pi / 4 - 1 / 2)]
    assert repr(formula.rounded(6)) == "exp(0.785398*A) exp(B) exp(0.214602*A)"
    with_symbol = ProductFormula("exp(pi a A) exp(B) exp((1 - pi a) A)")
    assert with_symbol.residuals(2)[1] == pytest.approx(pi)


def test_decimals_print_in_one_way():
    formula = ProductFormula.yoshida(4).rounded(6)
    again = ProductFormula(formula.export("json"))
    assert repr(formula) == repr(again) == formula.export()
    assert formula._latex_() == again._latex_() == formula.export("latex")
    assert ProductFormula(repr(formula)).order() == 4


@pytest.mark.slow
def test_a_zero_in_disguise_is_not_called_an_error():
    formula = ProductFormula("exp((log(6) - log(2) - log(3) + 1/2) A) exp(B) exp(A/2)")
    with pytest.raises(InputError, match="degree 1 may be zero in disguise"):
        formula.order()
    assert formula.rounded(20).order() == 2
    assert ProductFormula("exp((log(6) - log(2) - 1/2) A) exp(B) exp(A/2)").order() == 0


def test_an_order_that_is_infinite_only_within_the_rounding():
    with pytest.warns(UserWarning, match="only within the rounding"):
        assert ProductFormula("exp(1.0001 A + B)").order() == float("inf")


def test_only_a_symbol_of_the_small_parts_is_a_small_parameter():
    formula = ProductFormula("exp(A/2) exp(eps B) exp(A/2)")
    assert [formula.generalized_order(small) for small in ("B", "eps")] == [(2, 2)] * 2
    assert formula.generalized_order("A") == (0, 0)
