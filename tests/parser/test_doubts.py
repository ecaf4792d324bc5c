"""Text with two readings gets a warning or a refusal, and ordinary text gets neither."""

import re
import warnings

import pytest

from sage_bch import (
    AssumptionWarning,
    InputError,
    ProductFormula,
    RightNestedLieAlgebra,
    log_product,
)
from sage_bch._algebra import reading
from sage_bch._parser.syntax import equations
from sage_bch._sage import QQ


def warned(call):
    """Return the value of a call, and the messages of our warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        value = call()
    return value, [str(w.message) for w in caught if w.category is AssumptionWarning]


@pytest.mark.parametrize(
    ("text", "plain", "message"),
    [
        ("exp((2d-1) X)", "exp((2*d-1) X)", "with d as a name"),
        ("exp((0.5d-1) X) exp(d Y)", "exp((0.5*d-1) X) exp(d Y)", "with d as a name"),
        ("exp((2e-1) X) exp(e Y)", "exp(X/5) exp(e Y)", "one number"),
        ("exp(2E+3A)", "exp(2000 A)", "one number"),
        ("exp(0.125 2^2 X)", "exp(0.1252^2 X)", "one number"),
        ("exp(gamma(1-b) X)", "exp(gamma*(1-b) X)", "gamma(1-b) is read as a product"),
        ("exp(zeta(3) X)", "exp(3 zeta X)", "write * to say"),
        (r"exp(\Gamma\left(1-b\right))", "exp((1-b) Gamma)", "as a product"),
        ("exp(X + O(1-b)) exp(O)", "exp(X + (1-b) O) exp(O)", "as a product"),
        ("exp(ci(1-b) X)", "exp(ci*(1-b) X)", "as a product"),
        ("exp(sign (1-b) X)", "exp((1-b) sign X)", "as a product"),
        ("exp(det (1-b) X)", "exp((1-b) det X)", "as a product"),
        ("exp(a(t) X)", "exp(a t X)", "a(t) is read as a product"),
        ("exp(theta(2) X) exp(theta(3) Y)", "exp(2 theta X) exp(3 theta Y)", "theta(2)"),
        ("exp((f + f(t)) X)", "exp((f + f t) X)", "f(t)"),
        ("exp(h f(t + h/2) X)", "exp(h f*(t + h/2) X)", "f(t + h/2)"),
        ("exp(h A(t + h/2))", "exp(h (t + h/2) A)", "Only a ProductFormula"),
        ("exp(h A (t + h/2))", "exp(h (t + h/2) A)", "Only a ProductFormula"),
        ("exp(h*-A[t + h])", "exp(-h (t + h) A)", "Only a ProductFormula"),
        ("exp(-i H(t - t0))", "exp(-i (t - t0) H)", "H(t - t0)"),
        ("exp(h (A + B)(t + h))", "exp(h (t + h) (A + B))", "Only a ProductFormula"),
        ("exp(k A{(x + k/2)})", "exp(k (x + k/2) A)", "Only a ProductFormula"),
        ("exp(h A(1/2))", "exp(h A/2)", "A(1/2)"),
        ("exp(1/2a X)", "exp(a X/2)", "1/2a is read from left to right"),
        ("exp(1/2(1-b) X)", "exp((1-b) X/2)", "left to right"),
        (r"exp(t/\hbar\omega X)", "exp(t omega X/hbar)", "left to right"),
        ("exp(h A) exp(ah B)", "exp(h A) exp(ah B)", "write a*h"),
        ("exp(ab X) exp(a Y) exp(b X)", None, "write a*b"),
        ("exp(-itau H)", None, "write i*tau"),
        ("exp(Ah) exp(h B)", None, "write A*h"),
        ("exp(dtH)", "exp(d t H)", "is read as d*t*H"),
        ("exp(XI) exp(IZ)", "exp(i X) exp(i Z)", "is read as X*I"),
        ("exp(i phi) exp(X)", None, "phi is taken for a generator"),
        ("exp(a I) exp(X)", None, "a is taken for a generator"),
        ("exp(X + Y + ...)", "exp(X + Y)", "taken to be 0"),
        ([("a", "X"), ("b", 1)], None, "X is taken for a scalar"),
        ([("X + Y", "h")], None, "X is taken for a scalar"),
        (["X + t Y + O(t^2)"], "exp(X + t Y)", "taken to be 0"),
    ],
)
def test_a_second_reading_is_warned_of_once(text, plain, message):
    x, messages = warned(lambda: log_product(text, 2))
    assert len(messages) == 1
    assert message in messages[0]
    if plain:
        assert x == warned(lambda: log_product(plain, 2))[0]


@pytest.mark.parametrize(
    ("text", "plain", "message"),
    [
        ("exp(log 2/2 X)", "exp(log(2) X/2)", "log 2 is read as one factor"),
        (r"exp(\cos\theta\, t X)", "exp(cos(theta) t X)", "one factor"),
        ("exp(cos(H) V)", None, "H is taken for a scalar"),
        ("exp(exp(i t H) V exp(i t H))", None, "is taken for a scalar"),
        ("exp(exp(i t n) V exp(-i t n))", "exp(V)", "and cancels"),
        ("exp(exp(t ad_H) V)", None, "ad_H is taken for a scalar"),
        ("exp(e cos(t) V)", None, "Euler's number"),
    ],
)
def test_a_second_reading_with_functions(text, plain, message):
    pytest.importorskip("sage.symbolic.ring")
    x, messages = warned(lambda: log_product(text, 2))
    assert len(messages) == 1
    assert message in messages[0]
    assert not plain or repr(x) == repr(log_product(plain, 2))


@pytest.mark.parametrize(
    "text",
    [
        "exp(A(1-b)) exp(h B(1-b)) exp(a(1-b) A)",
        "exp(a A(1 - a)) exp((A + B)(t/2)) exp(sign(A + B)) exp([A,B](1 - b))",
        "exp(A(h/2)) exp(h B) exp(A(1/2))",
        "exp(t(A + B)) exp(gamma(A - B)) exp(2(t + 1) A)",
        "exp(-i H (t - t0)) exp(i(t) H) exp(t(t + 1) H)",
        "exp(1/2 a X) exp(h/2X) exp(1/24[X,Y]) exp(1/2(X + Y)) exp(1/(2a) X) exp(1/2*a*X)",
        r"exp(\frac12a X) exp(t/2\,a X) exp(\gamma(1-b) X)",
        "exp(dt Sx) exp(t Sy) exp(eta Sx) exp(abX) exp(-itH) exp(eps X)",
        "exp(1e-3 X) exp(2.5E+3 Y) exp(0.5D+00 X) e^{2e-1 X}",
        "exp(x) exp(Y) exp(sigma_x)",
        "exp(ad_X) exp(ad_Y) exp(ad_1 X) 1 exp(Y)",
        "U(h) = exp(h A) exp(h B) + O(h^2)",
    ],
)
def test_ordinary_text_has_no_warning(text):
    assert not warned(lambda: log_product(text, 1))[1]


def test_elements_and_the_command_warn_too(cli):
    L = RightNestedLieAlgebra(QQ["t,h"], "A,O")
    t, h = L.base_ring().gens()
    A, operator = L.gens()
    with pytest.warns(AssumptionWarning, match="product"):
        assert L("A(t + h)") == (t + h) * A
    with pytest.warns(AssumptionWarning, match="product"):
        assert L("A + O(h)") == A + h * operator
    code, out, err = cli("series", 1, "--of", "exp(a(2) X)")
    assert (code, out, err.count("read as a product")) == (0, "2*a*X\n", 1)


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("exp(h A(t + h/2))", ["t + h/2"]),
        ("exp(h (A(t) + A(t+h))/2)", ["t", "t + h"]),
        ("exp(h/2 A(h)) exp(h/2 A(0))", ["h", "0"]),
        ("exp(h A(h/2))", ["h/2"]),
        (r"exp(\Delta t A(t) + \Delta t A(t + \Delta t))", ["t", "t + Delta_t"]),
        ("exp(A(t + h)/2) exp(A(t)/2)", ["t + h", "t"]),
        (r"e^{-i \Delta t A\left(t_n + \Delta t/2\right)}", ["t_n + Delta_t/2"]),
        ("exp(h A(t + h/2) + h^2 [A(t), A(t + 0.5 h)])", ["t + h/2", "t"]),
        ("exp(h (A(t_n) + A(t_{n+1}))/2)", ["t_n", "t_n + h"]),
        (r"e^{-i\Delta t A\left(t_{k + \frac{1}{2}}\right)}", ["t_k + Delta_t/2"]),
        ("exp(tau A(t_{n+c_1}))", ["t_n + c_1 tau"]),
        (["dt A(t + c dt)", "dt A (t + dt)"], ["t + c dt", "t + dt"]),
    ],
)
def test_a_method_has_a_generator_for_each_value_of_a_drive(text, times):
    found, messages = warned(lambda: reading.read_product(text, is_method=True))
    assert not messages
    assert found.algebra.variable_names() == tuple(found.samples)
    expected = reading.numbers(times, found.algebra.base_ring())[1]
    assert list(found.samples.values()) == [("A", time) for time in expected]


@pytest.mark.parametrize("text", ["exp(h A(1-b))", "exp(A(t/2))", "exp(-i g A(t - t0))"])
def test_a_product_is_no_drive(text):
    assert not warned(lambda: reading.read_product(text, is_method=True))[0].samples


@pytest.mark.parametrize(
    ("factors", "names", "named"),
    [
        ("exp(V/2) exp([C,T]) exp(V/2)", None, "VCT"),
        ("exp(V/2) exp(T)", "T,V", "TV"),
        ([("V", 1), "C + B"], None, "VCB"),
    ],
)
def test_the_order_in_which_generators_are_named(factors, names, named):
    assert reading.read_product(factors, names).named == tuple(named)


@pytest.mark.parametrize(
    "exponent",
    [
        "A + exp(S) H exp(-S)",
        "A + e^{S} H e^{-S}",
        "A + exp(S) H / exp(S)",
        "A + (exp(S) H) exp(S)^-1",
        "A + 2 exp(S) (H/4) exp(-S) 2",
        "exp(S) (H + exp(-S) A exp(S)) exp(-S)",
    ],
)
def test_a_conjugation_inside_an_exponent(exponent):
    L = RightNestedLieAlgebra(QQ, "A,H,S")
    S, H = L("S").lift(), L("H").lift()
    conjugate = L((L("S").exp(5) * H * (-L("S")).exp(5)).truncate(6))
    assert conjugate.homogeneous_component(2).lift() == S * H - H * S
    expected = log_product([L("A") + conjugate, "H"], 5)
    assert log_product(f"exp({exponent}) exp(H)", 5) == expected
    assert log_product([exponent, "H"], 5) == expected


def test_a_conjugation_as_a_whole_exponent_is_three_factors(cli):
    three = "exp(B) exp(-A/2) exp(-B) exp(C)"
    assert ProductFormula("exp(-exp(B) A exp(-B)/2) exp(C)") == ProductFormula(three)
    assert log_product("exp(exp(s) h exp(-s))", 3) == log_product("exp(s) h exp(-s)", 3)
    assert cli("series", 2, "--of", "exp(A + e^S H e^-S)")[1] == "A + H - [H, S]\n"


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: ProductFormula("exp(A + exp(S) H exp(-S))"), "infinite series"),
        (lambda: RightNestedLieAlgebra(QQ, "H,S")("exp(S) H exp(-S)"), "infinite series"),
        (lambda: log_product("exp(A + exp(S) H exp(-2 S))", 2), "inverse to each other"),
        (lambda: log_product("exp(S) H exp(-S)", 2, names="H"), "expected an exponential"),
        (lambda: log_product("exp(exp(i t z) x exp(-i t z))", 2), "cancels"),
        (lambda: log_product("exp(2^S H 2^-S)", 2), "cancels"),
        (lambda: log_product("exp(exp(S) exp(-S) H)", 2), "cancels"),
        (lambda: ProductFormula("exp(k A(t_{n+1}))"), "write t_n + h"),
    ],
)
def test_an_operator_never_cancels_as_a_scalar(attempt, message):
    pytest.importorskip("sage.symbolic.ring")
    with pytest.raises(InputError, match=re.escape(message)):
        attempt()


@pytest.mark.parametrize(
    ("modulo", "names", "scalars"),
    [
        ("[X,Y] = u X + v Y + c", "XY", {(0, 1): "1", (0,): "-u", (1,): "-v", (): "-c"}),
        ("[X,P] = i hbar", "PX", {(0, 1): "-1", (): "-I*hbar"}),
        ("[a,b] = 1", "ab", {(0, 1): "1", (): "-1"}),
        ("[e,h] = -2 e", "eh", {(0, 1): "1", (0,): "2"}),
        ("[X,Y] = s (Z + c)", "XYZ", {(0, 1): "1", (2,): "-s", (): "-c*s"}),
        ("[H,a] = -Omega a", "Ha", {(0, 1): "1", (1,): "Omega"}),
    ],
)
def test_relations_that_are_not_homogeneous(modulo, names, scalars):
    found, (relation,) = reading.with_relations([], None, modulo)
    assert found.algebra.variable_names() == tuple(names)
    assert {word: str(c) for word, c in relation.items()} == scalars


def test_relations_beside_a_product():
    assert reading.with_relations("exp(X) exp(Y)", None, ["[X,X,Y] = 2 [Y,X,Y]"]) is None
    found, _ = reading.with_relations("exp(t y) exp(x)", None, "[x,y] = s x")
    assert (found.named, found.algebra.base_ring()) == (("y", "x"), QQ["s,t"])
    for modulo in "[x,y] = z", "[X,P] = i hbar I":
        with pytest.warns(AssumptionWarning):
            reading.with_relations([], None, modulo)
    assert equations("[X,Y] = Z; [X,Z] = [Y,Z] = 0") == ["[X,Y] = Z", "[X,Z] = 0", "[Y,Z] = 0"]
