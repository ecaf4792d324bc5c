from fractions import Fraction

import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import spellings

from sage_bch import (
    InputError,
    RightNestedLieAlgebra,
    _sage,
    bch,
    cross_check,
    log_product,
    symmetric_bch,
    zassenhaus,
)
from sage_bch._expansions import series
from sage_bch._sage import QQ

L = RightNestedLieAlgebra(QQ, "X,Y")
X, Y = L.gens()


def fractions(**terms):
    return {word: Fraction(c) for word, c in terms.items()}


def sage_is_right():
    lyndon = _sage.sage_basis(QQ, ("X", "Y"), "lyndon")
    return len(lyndon.bch(*lyndon.gens(), 6)) == 2 + 1 + 2 + 1 + 6 + 5


@pytest.mark.parametrize("form", ["compact", "basis", "permutation", "dynkin"])
@pytest.mark.parametrize(("names", "prec"), [("X", 3), ("XY", 8), ("XYZ", 5), ("DCBA", 4)])
def test_every_spelling_expands_to_the_logarithm(names, prec, form):
    whole = [{(name,): 1} for name in names]
    halves = [{(name,): Fraction(1, 2)} for name in names]
    assert oracles.words(bch(prec, list(names), form).terms()) == oracles.log_of_product(
        whole, prec
    )
    assert oracles.words(symmetric_bch(prec, list(names), form).terms()) == oracles.log_of_product(
        halves + halves[::-1], prec
    )


@settings(max_examples=30)
@given(
    st.lists(spellings("XY", 3, 2), min_size=1, max_size=3),
    st.sampled_from(["compact", "permutation", "dynkin"]),
)
def test_random_products(exponents, form):
    x = log_product([L(e) for e in exponents], 5, form)
    assert oracles.words(x.terms()) == oracles.log_of_product(exponents, 5)
    assert L(x.terms()) == x


def test_degree_zero_and_commuting_factors():
    assert bch(0) == 0
    assert log_product("exp(X) exp(-X)", 30) == 0
    assert log_product([X, 2 * X], 100) == 3 * X


def test_cases_that_other_libraries_get_wrong():
    once = bch(3, "X,Y,Z").multidegree_component((1, 1, 1))
    assert oracles.spelled(once) == fractions(XYZ="1/3", YXZ="-1/6")
    assert repr(once.lyndon()) == "1/3*[X, [Y, Z]] + 1/6*[[X, Z], Y]"
    conjugate = log_product("exp(X) exp(Y) exp(-X)", 4)
    assert oracles.spelled(conjugate) == fractions(Y=1, XY=1, XXY="1/2", XXXY="1/6")
    for form in "compact", "permutation", "dynkin", "conjugation":
        assert symmetric_bch(6, form=form).homogeneous_component(6).terms() == {}
    small = log_product("exp(0.001 X) exp(0.001 Y)", 3).homogeneous_component(3)
    assert small == (L[X, X, Y] - L[Y, X, Y]) / 12 / 10**9
    assert {len(key) for key in bch(11).terms()} == set(range(1, 12))
    assert oracles.spelled(zassenhaus(3)) == fractions(XY="-1/2", XXY="1/6", YXY="1/3")
    assert zassenhaus(4).homogeneous_component(4) == L("-[X,X,X,Y]/24 - [Y,X,X,Y]/8 - [Y,Y,X,Y]/8")


@pytest.mark.parametrize(("names", "prec"), [("XY", 11), ("XYZ", 5)])
def test_zassenhaus_multiplies_back(names, prec):
    z = zassenhaus(prec, list(names))
    factors = [*z.parent().gens(), *(z.homogeneous_component(n) for n in range(2, prec + 1))]
    assert log_product(factors, prec) == sum(z.parent().gens())
    low = [x.terms() for x in factors]
    assert oracles.exponentials(low, 5) == oracles.exponentials([{(a,): 1 for a in names}], 5)


def test_stored_tables_serve_rescaled_products():
    x = log_product("exp(-i t B) exp(2 A)", 10)
    assert len(x.homogeneous_component(10).terms()) == 31
    assert x.parent()(x.terms()) == x
    assert len(L.bch(Y, X, 10).terms()) == len(bch(10).terms())


@pytest.mark.parametrize("form", ["compact", "permutation", "lyndon", "hall"])
def test_symbols_agree_with_numbers(form):
    text = "exp(a X) exp(b Y + c [Y,[X,Y]]) exp((1 - a) X) exp(Y/b)"
    x = log_product(text, 5, form)
    x = RightNestedLieAlgebra(x.base_ring(), "X,Y")(x)
    numbers = text.replace("a", "(2/3)").replace("b", "(5)").replace("c", "(-7)")
    assert x.subs(a=QQ(2) / 3, b=5, c=-7) == log_product(numbers, 5)


@pytest.mark.parametrize(
    "scalar",
    ["2^(1/3)", "1/2 + sqrt(3) i/6", "sqrt(2 + sqrt(3))", "sqrt(-8/3)", "4^(1/5) + 3^(1/2)", "pi"],
)
def test_algebraic_coefficients_agree_with_a_symbol(scalar):
    x = log_product(f"exp(({scalar}) X) exp(Y) exp((1 - ({scalar})) X) exp(Y)", 4)
    value = x.parent()(f"({scalar}) X").leading_coefficient()
    generic = log_product("exp(w X) exp(Y) exp((1 - w) X) exp(Y)", 4)
    assert x.terms() == oracles.clean({key: c(value) for key, c in generic.terms().items()})
    assert x.parent()(repr(x)) == x.parent()(x._latex_()) == x


def test_transcendental_coefficients_go_to_the_symbolic_ring():
    pytest.importorskip("sage.symbolic.ring")
    x = log_product("exp(sin(t) X) exp(exp(i pi/5) Y + sqrt(t) X)", 3)
    assert _sage.is_symbolic(x.base_ring())
    assert x.parent()(repr(x)) == x.parent()(x._latex_()) == x


def test_inverses_and_powers():
    group = "exp(X) exp(Y) (exp(Y) exp(X))^-1"
    assert log_product(group, 5) == log_product([X, Y, -X, -Y], 5)
    assert log_product("(exp(X/50) exp(Y/50))^50", 4) == 50 * L.bch(X / 50, Y / 50, 4)
    assert log_product("exp(X)^(1/2) / exp(Y)", 3) == log_product([X / 2, -Y], 3)


@pytest.mark.parametrize(
    ("factors", "message"),
    [
        ([X * Y], "not a Lie polynomial"),
        ([X, 1], "must be a Lie polynomial"),
        ([("X", 0.5)], "not exact"),
        (X, "text or a list"),
        ([], "no generators"),
        ("X + Y", "expected an exponential"),
        ("exp(X + 1)", "not a Lie polynomial"),
        ("exp(2^(1/997) X)", "degree above"),
    ],
)
def test_bad_products(factors, message):
    with pytest.raises(InputError, match=message):
        log_product(factors, 3)


def test_cross_check_judges_sage_by_its_behaviour():
    right = sage_is_right()
    report = cross_check(12 if right else 8)
    assert report.ok
    assert report.sage_wrong_from == (None if right else 6)
    assert ("DIFFERS" in repr(report), "-61/8640" in repr(report)) == (not right, not right)


@pytest.mark.parametrize("corrupted", ["compact", "basis", "lyndon", "hall"])
def test_a_corrupted_coefficient_of_ours_is_caught(corrupted, monkeypatch, cli):
    def wrong(prec, form):
        x = bch(prec, form=form)
        return x + x.parent().graded_basis(4)[1] / 10**30 if form == corrupted else x

    monkeypatch.setattr(series, "bch", wrong)
    code, out, _ = cli("check", 5)
    assert code == 1
    assert "disagrees with sage_bch at degree 4" in out
    assert "wrong from" not in out


@pytest.mark.parametrize("function", [bch, symmetric_bch])
def test_the_series_at_operands(function):
    A, B, C = (_sage.matrix(QQ, 2, [k, 1, k * k, -3]) for k in (1, 2, 5))
    assert function(A, B, 5) == function(A, B, prec=5) == function(5).evaluate(A, B)
    assert function(A, B, C, _sage.ZZ(3)) == function(3, "X,Y,Z").evaluate(A, B, C)
    assert function(X, Y, 8).terms() == function("X", "Y", 8).terms() == function(8).terms()
    assert function(Y, L[X, Y], 3) == function(3).evaluate(Y, L[X, Y])
    assert function(X, Y, 6, modulo="[Y,[X,Y]]") == L(function(6, modulo="[Y,[X,Y]]").terms())
    u, v = _sage.vector([1, 2, 3]), _sage.vector([0, 1, 5])
    cross = type(u).cross_product
    assert function(u, v, 4, bracket=cross) == function(4).evaluate(u, v, bracket=cross)
    assert function(3, "A,B", "basis") == function(prec=3, names="A,B", form="basis")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bch(X, Y), r"bch\(X, Y, 3\)"),
        (lambda: bch(3, X, Y), r"bch\(X, Y, 3\)"),
        (lambda: bch([X, Y], 3), r"bch\(X, Y, 3\)"),
        (lambda: bch(X, prec=3), "two or more operands"),
        (lambda: bch(X, Y, 2.5), "the degree must be an integer"),
        (lambda: symmetric_bch(X, Y, 3, form="lyndon"), r"\.lyndon\(\)"),
        (lambda: bch(3, bracket=max), r"bch\(X, Y, 3\)"),
    ],
)
def test_wrong_calls_with_operands(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_symbolic_degree_is_no_operand():
    assert bch(pytest.importorskip("sage.symbolic.ring").SR(3), "A,B") == bch(3, "A,B")


def test_zassenhaus_modulo_relations(cli):
    z = zassenhaus(6, modulo="[Y,[X,Y]]")
    assert z == z.parent()(zassenhaus(6))
    assert len(z.terms()) < len(zassenhaus(6).terms())
    heisenberg = "--modulo", "[X,[X,Y]]", "--modulo", "[Y,[X,Y]]"
    assert cli("zassenhaus", 5, *heisenberg)[1] == "-1/2*[X, Y]\n"
    assert zassenhaus(9, "X").terms() == zassenhaus(1).terms() == {}
