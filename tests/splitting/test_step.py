"""A method keeps the step that was written, and works from what was typed."""

import json
import pickle
from functools import reduce
from operator import mul
from pathlib import Path
from random import Random

import pytest

from sage_bch import AssumptionWarning, InputError, ProductFormula, log_product
from sage_bch._sage import QQ, matrix
from sage_bch._splitting import step

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
STRANG = ProductFormula.strang("A,B")
SAMPLES = Path(__file__).parents[1] / "samples"
X, Z = (matrix(QQ, 2, entries) for entries in ([0, 1, 1, 0], [1, 0, 0, -1]))


def strang(written):
    return ProductFormula(f"exp(({written}) A/2) exp(({written}) B) exp(({written}) A/2)")


def step_of(formula):
    return formula._method.step


@pytest.mark.parametrize(
    ("written", "factor", "is_plain"),
    [
        ("h", 1, True),
        ("-i t", -1j, True),
        ("i dt", 1j, True),
        ("-tau", -1, True),
        ("-i", -1j, True),
        ("-2 i t", -2j, False),
        ("-i t/hbar", -1j, False),
        ("-beta/n", -1, False),
        ("-pi i t", -3.141592653589793j, False),
        ("log(2) h", 0.6931471805599453, False),
        ("t1 - t0", 1, False),
        ("-i (t1 - t0)", -1j, False),
    ],
)
def test_what_is_known_of_a_step(written, factor, is_plain):
    found = step_of(strang(written))
    assert (found.factor, found.is_plain) == (pytest.approx(factor), is_plain)
    assert (repr(strang(written)), strang(written)) == (repr(STRANG), STRANG)


@pytest.mark.parametrize("written", ["h", "-tau", "-2 i t/hbar", "a"])
def test_the_step_survives(written):
    typed = strang(written)
    derived = [typed**2, typed * typed, typed.inverse(), typed.adjoint(), typed.rounded(6)]
    derived += [typed.compose(["1/3", "2/3"]), pickle.loads(pickle.dumps(typed))]
    derived.append(ProductFormula(typed.export("json")))
    assert [step_of(formula) for formula in derived] == [step_of(typed)] * len(derived)
    assert typed * typed == typed**2 == STRANG**2


@pytest.mark.parametrize("format", ["text", "latex"])
@pytest.mark.parametrize("s", ["-tau", "i t/hbar", "(1 + i) t", "a"])
def test_a_formula_is_exported_with_a_step_that_changes_its_meaning(s, format):
    typed = ProductFormula(f"exp({s} 0.6756 A) exp({s} B + ({s})^2 [A,B]) exp({s} 0.3244 A)")
    again = ProductFormula(typed.export(format))
    assert (again, step_of(again), again.tolerance()) == (typed, step_of(typed), typed.tolerance())
    assert strang("h").export(format) == strang("-i t").export(format) == STRANG.export(format)


def test_json_has_version_two_only_where_it_must():
    formulas = STRANG, ProductFormula("exp(A) exp(B)"), ProductFormula("exp(B) exp(A)"), strang("h")
    assert [json.loads(formula.export("json"))["version"] for formula in formulas] == [1, 1, 2, 2]
    stored = ProductFormula(SAMPLES / "method-2.json")
    assert (stored.order(), str(step_of(stored)), stored._method.named) == (2, "-tau", ("V", "T"))
    data = json.loads(stored.export("json"))
    for damage in {"step": "0"}, {"step": 1}, {"named": ["V"]}, {"named": "VT"}:
        with pytest.raises(InputError, match=next(iter(damage))):
            ProductFormula(json.dumps(data | damage))


@pytest.mark.parametrize("seed", range(25))
def test_a_product_of_factors_is_the_product_as_typed(seed):
    random = Random(seed)
    written = random.choice(["1", "1", "h", "(-i t)", "(-tau)", "(t/hbar)"])
    weights = ["a", "(1 - a)", "(1/2)", "1", "sqrt(2)", "(pi/4)", "(a b)"]
    factors = [f"exp({random.choice(weights)} * {written} * {part})" for part in "ABAB"]
    product = reduce(mul, map(ProductFormula, factors))
    typed = ProductFormula._of(step.as_typed(product._method))
    assert not log_product(f"({' '.join(factors)})^-1 {typed}", 3)


@pytest.mark.parametrize("weight", ["pi/4", "1/pi", "1/n", "0.1234 pi", "a pi"])
@pytest.mark.parametrize("written", ["-pi i tau", "pi", "pi t/n", "sqrt(2) pi h"])
def test_a_constant_may_stand_in_the_step_and_in_the_weights(weight, written):
    def product(s):
        pairs = zip([weight, weight, f"1 - {weight}", f"1 - {weight}"], "WVWV", strict=True)
        return ProductFormula(" ".join(f"exp(({s})*({w})*{part})" for w, part in pairs))

    assert product(written).order() == product("1").order() == 1
    assert str(step_of(product(written))) == str(step_of(strang(written)))


def test_a_constant_in_sums_that_differ_is_no_part_of_the_step():
    assert str(step_of(ProductFormula("exp(pi h A) exp((1 - pi) h B)"))) == "h"


def test_fractions_of_a_step_add_up_to_it():
    half, back = (ProductFormula(f"exp(h {x}/2) exp(h {y}/2)") for x, y in ("AB", "BA"))
    assert half * back == STRANG
    assert (strang("-i t/3") ** 3).order() == 2
    assert (strang("a h") * strang("(1 - a) h")) == STRANG.compose(["a", "1 - a"])


def test_pieces_of_a_method_on_a_common_step():
    def product(written):
        return reduce(mul, (ProductFormula(f"exp({written} {part})") for part in "ABBA"))

    assert product("pi t/3") == STRANG
    with pytest.warns(AssumptionWarning, match=r"keeps the step h .* add up to 2\*h"):
        assert product("h") == STRANG.compose([2])


def test_a_step_that_only_one_factor_has():
    assert strang("h") * STRANG == STRANG**2
    with pytest.warns(AssumptionWarning, match="step h .* implied in the other"):
        assert strang("h") * ProductFormula("exp(A) exp(B)") == STRANG * STRANG.lie_trotter("A,B")
    assert strang("a") * ProductFormula("exp(A/2)") == ProductFormula(
        "exp(a A/2) exp(a B) exp((1 + a) A/2)"
    )


@pytest.mark.parametrize("weight", ["sqrt(2)", "a", "s + 1/2", "1/2 + i", "pi/4"])
@pytest.mark.parametrize("written", ["1", "h"])
def test_a_processor_is_never_rescaled(weight, written):
    kernel = ProductFormula(
        f"exp(({weight}) {written} A) exp({written} B) exp((1 - ({weight})) {written} A)"
    )
    processor = ProductFormula([kernel.processor()])
    assert processor.exponents() == [kernel.processor()]
    assert (processor * kernel * processor.inverse()).order() == 2


@pytest.mark.parametrize("written", ["1", "h", "(-i t/hbar)"])
def test_an_unknown_is_not_lost_as_the_step(written):
    ansatz = ProductFormula(f"exp(a {written} A) exp(a b {written} B) exp(a c {written} A)")
    assert repr(ansatz) == "exp(A) exp(b*B) exp(c*A)"
    assert str(ansatz.order_conditions(1)[1]) == "a*b - 1"
    found = ansatz.solve(2)
    assert (found[0], found.values[0]) == (STRANG, {"a": QQ(1) / 2, "b": 2, "c": 1})
    assert step_of(found[0]) == step_of(strang(written))


def test_unknowns_that_can_or_cannot_stand_in_for_a_common_factor():
    assert ProductFormula("exp(x a A) exp(x b B) exp(x c A)").solve(2)[0] == STRANG
    assert ProductFormula("exp(a A) exp(2 a B) exp(a A)").solve(2).values == [{"a": QQ(1) / 2}]
    conditions = ProductFormula("exp(a b A) exp(a b^2 B)").order_conditions(1)
    assert list(map(str, conditions)) == ["a*b - 1", "a*b^2 - 1"]


def test_the_other_reading_of_a_common_factor_is_tried_with_a_warning():
    with pytest.warns(AssumptionWarning, match="t was taken for an unknown"):
        assert ProductFormula("exp(t A) exp(t b B) exp(t c A)").solve(2)[0] == STRANG
    with pytest.warns(AssumptionWarning, match="x was taken for the step"):
        found = ProductFormula("exp(x A/3) exp(x b B) exp(x c A) exp(x d B)").solve(2)
    assert found[0].order() == 2
    with pytest.raises(InputError, match="no solution"):
        ProductFormula("exp(h A) exp(h b B)").solve(2)


def test_the_error_bound_takes_operands_by_name():
    typed = ProductFormula("exp(V/2) exp(T) exp(V/2)")
    expected = ProductFormula.strang("V,T").error_bound(Z, 10 * X, step=0.01)
    assert typed.error_bound(V=Z, T=10 * X, step=0.01) == pytest.approx(expected)
    assert typed.error_bound({"V": Z, "T": 10 * X}, step=0.01) == pytest.approx(expected)
    for formula in typed, typed * typed.adjoint(), pickle.loads(pickle.dumps(typed)):
        with pytest.warns(AssumptionWarning, match="formula names V, T"):
            formula.error_bound(10 * X, Z)
    with pytest.warns(AssumptionWarning, match="formula names V, T"):
        typed.leading_error().evaluate(10 * X, Z)
    ProductFormula("exp(V) exp(T)", names="T,V").error_bound(X, Z)
    with pytest.warns(AssumptionWarning, match=r"step= was taken for the value of 2\*t"):
        assert strang("-2 i t").error_bound(X, Z) == STRANG.error_bound(X, Z)


def test_a_step_that_is_one_of_several_sums_is_not_chosen_in_silence():
    with pytest.warns(AssumptionWarning, match=r"different sums, and 2\*h was taken"):
        ProductFormula("exp(2 h A) exp(3 h B)").log(2)
    assert ProductFormula("exp(h A/2) exp(h B)").log(1) == log_product("exp(A/2) exp(B)", 1)
    assert (strang("2 h") ** 2).log(1) == 2 * STRANG.log(1)
