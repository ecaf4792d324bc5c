"""The bound as a formula: the published weights, the merging, and the formats."""

import csv
import json
import pickle
from fractions import Fraction
from functools import reduce
from itertools import combinations
from pathlib import Path

import pytest

from sage_bch import InputError, ProductFormula, RightNestedLieAlgebra
from sage_bch._sage import QQ, matrix
from sage_bch._splitting.trotter import defect, formula
from sage_bch._splitting.trotter.prepared import prepared

SAMPLE = Path(__file__).parents[2] / "samples" / "bound-1.json"


def terms(method, depth=0):
    return {"".join(key): weight for key, weight in method.bound_formula(depth).terms().items()}


@pytest.mark.parametrize("parts", [2, 3])
@pytest.mark.parametrize(("name", "order"), [("strang", 2), ("suzuki4", 4)])
def test_depth_zero_is_the_published_bound(name, order, parts, reference):
    with open(reference / "trotter_weights.tsv") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    expected = {
        row["word"][:-2] + "".join(sorted(row["word"][-2:])): float(row["weight"])
        for row in rows
        if (row["method"], row["parts"]) == (name, str(parts))
    }
    method = ProductFormula.suzuki(order, parts)
    exponents, middle = method._method.exponents, len(method) // 2
    remainder = defect.one_sided(exponents, middle, order, formula.Majorants(parts)).remainder
    ours = {"".join("ABC"[a] for a in word): float(c) for word, c in remainder.items()}
    assert ours == pytest.approx(expected, rel=1e-12)
    _, best = formula.published(prepared(method._method))
    is_improved = (name, parts) == ("suzuki4", 3)  # by the cut next to the middle
    assert sum(best.values()) < sum(remainder.values()) if is_improved else best == remainder


def test_the_sharper_forms():
    half, twelfth = QQ(1) / 2, QQ(1) / 12
    assert terms(ProductFormula.lie_trotter("A,B,C")) == {"AB": half, "AC": half, "BC": half}
    assert terms(ProductFormula.strang("A,B,C")) == {
        **dict.fromkeys(["AAB", "AAC", "BBC"], twelfth / 2),
        **dict.fromkeys(["BAB", "BAC", "CAB", "CAC", "CBC"], twelfth),
    }


def test_equal_commutators_are_merged():
    found = terms(ProductFormula.suzuki(4, "A,B"))
    assert len(found) == 6
    assert found["AABAB"] == pytest.approx(0.005703818762629349 + 0.00463891008158979)
    assert sum(found.values()) == pytest.approx(0.0875, abs=1e-4)


def test_weights_are_rounded_up():
    weight = terms(ProductFormula("exp(A) exp(sqrt(2) [A,B]) exp(B)"))["AB"]
    assert 2 < (Fraction(weight) - Fraction(1, 2)) ** 2 < 2 + 1e-13


def test_exact_terms_have_the_least_sum():
    pytest.importorskip("scipy")
    method = ProductFormula.strang("A,B,C")
    error, algebra = method.leading_error(), RightNestedLieAlgebra(QQ, "A,B,C")
    least = 0
    for key in "AAB", "ABB", "AAC", "ACC", "BBC", "BCC", "ABC":
        block = error.multidegree_component([key.count(name) for name in "ABC"])
        if key != "ABC":
            least += sum(map(abs, block.coefficients()))
            continue
        brackets = [algebra(text) for text in ("[A,[B,C]]", "[B,[A,C]]", "[C,[A,B]]")]
        rows = [[x["A", "B", "C"], x["B", "A", "C"]] for x in [block, *brackets]]
        solved = (matrix(pair).solve_left(matrix(rows[:1])) for pair in combinations(rows[1:], 2))
        least += min(sum(map(abs, x.list())) for x in solved)
    assert sum(c for key, c in terms(method, 1).items() if len(key) == 3) == least
    leading = [c for key, c in terms(ProductFormula.suzuki(4), 1).items() if len(key) == 5]
    assert sum(leading) == pytest.approx(0.0030, abs=1e-4)


def test_rounding_and_relations_show():
    pytest.importorskip("scipy")
    assert terms(ProductFormula("exp(0.333333 A) exp(B) exp(0.666666 A)"))["A"] == QQ(1) / 10**6
    method = ProductFormula("exp(A/2) exp(B) exp(A/2)", modulo="[B,[A,B]]")
    assert terms(method) == {"AAB": QQ(1) / 24}
    assert terms(method, 1).keys() == {"AAB", "AAAB"}
    assert "[B, [A, B]]" in repr(method.bound_formula()).splitlines()[-1]
    assert terms(ProductFormula("exp(A) exp(B)", modulo="[A,B]")) == {}


def test_the_command_and_its_formats(cli):
    text = "exp(A/2) exp(B) exp(A/2)"
    formula = ProductFormula(text).bound_formula()
    assert cli("bound", text) == (0, repr(formula) + "\n", "")
    assert cli("bound", text, "--format", "json")[1] == SAMPLE.read_text()
    assert json.loads(SAMPLE.read_text())["terms"][1] == [["B", "A", "B"], "1/12"]
    assert (
        r"\frac{1}{12} \, h^{3} \, \| [B, [A, B]] \|" in cli("bound", text, "--format", "latex")[1]
    )
    assert formula.export("latex") in formula._repr_latex_()
    assert pickle.loads(pickle.dumps(formula)) == formula
    assert cli("bound", text, "--depth", "-1")[0] == 2
    with pytest.raises(InputError, match="unknown format"):
        formula.export("c")


@pytest.mark.parametrize(
    ("text", "depth"),
    [
        ("exp(-tau A/2) exp(-tau B) exp(-tau A/2)", 0),
        ("exp(2 tau A) exp(-tau B + tau^2 [A,B]) exp(-3 tau A)", 1),
        ("exp((1/2 + i) A) exp(B) exp((1/2 - i) A)", 2),
    ],
)
def test_the_formula_counts_the_growth_of_factors(text, depth):
    numpy = pytest.importorskip("numpy")
    pytest.importorskip("scipy")
    from trotter_cases import general, run_error

    method, parts = ProductFormula(text), [x + 3 * numpy.eye(3) for x in general(2, 3)]
    data = json.loads(method.bound_formula(depth).export("json"))

    def value(terms, h):
        total = 0
        for key, weight in terms:
            x = reduce(lambda x, a: a @ x - x @ a, [parts["AB".index(a)] for a in key[::-1]])
            total += float(Fraction(weight)) * h ** len(key) * numpy.linalg.norm(x, 2)
        return total

    for h in 0.01, 0.5:
        error = run_error(method, [h * x for x in parts])
        assert error <= value(data["terms"], h) * numpy.exp(value(data["growth"], h))
    assert value(data["terms"], h) < error


def test_the_formats_of_a_formula_with_growth(cli):
    text = "exp(-tau A/2) exp(-tau B) exp(-tau A/2)"
    assert cli("bound", text, "--format", "json")[1] == SAMPLE.with_stem("bound-2").read_text()
    assert "all times exp(" in cli("bound", text)[1]
    formula = ProductFormula(text).bound_formula()
    assert r"S(h) - U(h)" in formula.export("latex")
    assert pickle.loads(pickle.dumps(formula)) == formula
    assert formula != ProductFormula.strang("A,B").bound_formula()


def test_the_command_reads_names_and_files(cli, tmp_path):
    method, path = ProductFormula.strang(), tmp_path / "m.json"
    path.write_text(method.export("json"))
    assert cli("bound", path) == cli("bound", "strang") == (0, f"{method.bound_formula()}\n", "")


def test_what_cannot_fit_is_refused():
    with pytest.raises(InputError, match="memory"):
        ProductFormula.strang(40).bound_formula(8)


@pytest.mark.slow
def test_a_field_too_large_for_exact_weights():
    with pytest.raises(InputError, match="rounded"):
        ProductFormula.yoshida(10).bound_formula()
