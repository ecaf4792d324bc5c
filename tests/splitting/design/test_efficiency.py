"""Efficiencies in a paper's basis, and the optimization from published methods."""

import json
from math import pi

import pytest
from ansatzes import composition, palindrome

from sage_bch import InputError, ProductFormula
from sage_bch._splitting.design import numerics

STRANG = ProductFormula.strang("A,B")
FIFTH = ["AAAAB", "ABAAB", "BAAAB", "ABBBA", "BABBA", "BBBBA"]


@pytest.fixture
def paper(reference):
    return json.loads((reference / "ramp_methods.json").read_text())


@pytest.fixture
def no_luck(monkeypatch):
    """No random start leads anywhere."""
    monkeypatch.setattr(numerics, "least_error", lambda *_, **__: None)


def of_ramp(record):
    pairs = zip(record["c"], record["c"][::-1], strict=True)
    return ProductFormula([x for c, d in pairs for x in (("A", c), ("B", c), ("B", d), ("A", d))])


def test_every_record_is_reproduced(paper):
    for record in paper["records"]:
        found = of_ramp(record).efficiency(basis=paper["bases"][str(record["order"])])
        assert found == pytest.approx(record["efficiency"], rel=1e-11)


def test_the_ways_to_give_a_basis():
    A, B = STRANG.exponents()[0].parent().gens()
    expected = (24**-2 + 24**-2) ** -0.5  # the error is -[A,[A,B]]/24 + [B,[B,A]]/12
    for basis in (
        ["AAB", "2 [B,[B,A]]"],
        [("A", "A", "B"), 2 * B.bracket(B.bracket(A))],
        {2: ["[[B,A],A]", "[2B, [B, A]]"], 4: FIFTH},
    ):
        assert STRANG.efficiency(basis=basis) == pytest.approx(expected)
    assert ProductFormula.strang().efficiency(basis=["AAB", "2 [B,B,A]"]) == pytest.approx(expected)
    assert ProductFormula.strang("V,T").efficiency(basis=["VVT", "2 [T,T,V]"]) == pytest.approx(
        expected
    )
    midpoint = ProductFormula.commutator_free(["1/2"], [[1]])
    assert midpoint.efficiency(basis=["A2", "[A1, A0]"]) == pytest.approx(12 / 2**0.5)


@pytest.mark.parametrize(
    ("method", "basis", "message"),
    [
        (STRANG, ["AAB"], "basis of 2 brackets of degree 3, but 1 are given"),
        (STRANG, FIFTH, "degree 3, but 0 are given"),
        (STRANG, ["AAB", "ABA"], "of which 1 are independent"),
        (STRANG, ["AAB", "BBA", "ABA"], "3 are given"),
        (STRANG, ["AAB", "[B,B,A] + A"], "more than terms of degree 3"),
        (STRANG, "AAB", "must be a list"),
        (STRANG, ["AAB", "CCA"], "C"),
        (STRANG, ["AAB", None], "None"),
        (ProductFormula("exp(V/2) exp(T) exp(V/2)"), ["AAB", "BBA"], "A"),
    ],
)
def test_what_is_no_basis_is_refused(method, basis, message):
    with pytest.raises(InputError, match=message):
        method.efficiency(basis=basis)


def test_pi_is_a_number():
    method = ProductFormula("exp(pi/4 A) exp(B) exp((1 - pi/4) A)")
    assert method.efficiency() == pytest.approx(1 / (pi / 4 - 1 / 2))


@pytest.mark.parametrize("ansatz", [palindrome(4), composition(5)])
def test_each_optimum_is_the_best_in_its_own_basis(ansatz):
    skew = [f"{k} [{','.join(word)}]" for k, word in zip([1, 9, 1, 9, 1, 90], FIFTH, strict=True)]
    ours, theirs = (ansatz.optimize(4, 12, starts=3, basis=basis) for basis in (None, skew))
    assert theirs.efficiency(basis=skew) > 1.0001 * ours.efficiency(basis=skew)
    assert ours.efficiency() > 1.0001 * theirs.efficiency()


@pytest.mark.parametrize(
    "cycles", [10, *(pytest.param(q, marks=pytest.mark.slow) for q in (7, 9, 11, 12, 13, 14))]
)
def test_a_record_is_reached_with_no_luck(paper, no_luck, cycles):
    (record,) = (r for r in paper["records"] if (r["order"], r["cycles"]) == (6, cycles))
    basis = paper["bases"]["6"]
    best = palindrome(cycles).optimize(6, 20, starts=1, basis=basis)
    assert best.efficiency(basis=basis) >= record["efficiency"] * (1 - 1e-10)


@pytest.mark.parametrize(
    ("ansatz", "name"),
    [
        (palindrome(8), "yoshida-6"),
        (
            ProductFormula([("VT"[k % 2], f"c{k}") for k in range(10)], names="T,V"),
            "malezic-ostmeyer-4-4",
        ),
        (composition(9, "A,B,C"), "yoshida-6"),
    ],
)
def test_a_method_of_fewer_cycles_is_a_start(no_luck, ansatz, name):
    known = ProductFormula.named(name, ansatz.exponents()[0].parent().ngens())
    best = ansatz.optimize(known.order(), 12, starts=1)
    assert best.efficiency(1) >= known.efficiency(1) * (1 - 1e-9)


def test_a_method_with_commutators_is_a_start(no_luck):
    gradient = "exp(b B) exp(a A) exp(c B + d [B,[A,B]]) exp(a A) exp(b B)"
    assert "1/72*[B, [A, B]]" in repr(ProductFormula(gradient).optimize(4, starts=1))


def test_the_command_takes_a_basis(cli):
    ansatz = "exp(a A) exp(B/2) exp((1 - 2a) A) exp(B/2) exp(a A)"
    _, out, _ = cli("design", ansatz, "--order", 2, "--starts", 2, "--basis", "AAB", "1000 [B,B,A]")
    assert "of the catalogue's methods" in out and "a = 0.21132" in out  # a root of 6a^2 - 6a + 1
