"""Products as Fortran programs, physicists and Python programs write them."""

import re
from decimal import Decimal
from fractions import Fraction

import pytest

from sage_bch import InputError, ProductFormula, RightNestedLieAlgebra, bch, log_product
from sage_bch._algebra import reading
from sage_bch._parser.syntax import parse
from sage_bch._sage import QQ, RealField, vector

L = RightNestedLieAlgebra(QQ, "X,Y")
X, Y = L.gens()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("exp(0.5D+00 A) exp(B)", "1/2*A + B"),
        ("exp(0.5d-1 A)", "1/20*A"),
        ("exp(5d-1*A) exp(1d0 B)", "1/2*A + B"),
        ("exp(1.D-1 A) exp(2.5d0*B) exp(0.5_dp C)", "1/10*A + 5/2*B + 1/2*C"),
        ("exp(0.5D+00 D) exp(0.25Q+01 Q)", "1/2*D + 5/2*Q"),
        ("exp(2d X)", "2*d*X"),
        ("exp(2D+A)", "A + 2*D"),
        ("exp(2D+3A)", "3*A + 2*D"),
        ("exp(0.5D+0.5A)", "1/2*A + 1/2*D"),
        ("exp(0.5E+0.5A)", "1/2*A + 1/2*E"),
        ("exp(2d1 A)", "2*d1*A"),
        ("exp(0.5d1 A) exp(d1 B)", "1/2*d1*A + d1*B"),
        ("exp((2d+1) A) exp(2d B)", "(2*d + 1)*A + 2*d*B"),
        ("exp(gamma(A + B/2)) exp(zeta(-C))", "gamma*A + 1/2*gamma*B - zeta*C"),
        ("exp(gamma(1-b) A) exp(gamma B)", "(-b*gamma + gamma)*A + gamma*B"),
        ("exp(h(a) A) exp(2h B)", "a*h*A + 2*h*B"),
        ("exp(i(t) A)", "I*t*A"),
        ("exp((2d-1) A) exp(d B)", "(2*d - 1)*A + d*B"),
        ("exp(a(1-b) X)", "(-a*b + a)*X"),
        ("exp(γ(1-b) X) exp(beta(1-b) Y)", "(-b*gamma + gamma)*X + (-b*beta + beta)*Y"),
        ("exp(cot*X) exp((1 - erf) Y)", "cot*X + (1 - erf)*Y"),
        ("exp(min(X + Y)) exp(frac(-Y))", "min*X + (min - frac)*Y"),
        ("exp(sign X) exp(t(Y))", "sign*X + t*Y"),
        (r"exp(Δt^2 X) exp(Y/\Delta t)", "Delta_t^2*X + 1/Delta_t*Y"),
        (r"exp(\Delta t \sigma_x)", "Delta_t*sigma_x"),
        ("exp(Δ t) exp(V t)", "t*Delta + t*V"),
        ("exp(t Delta_x)", "t*Delta_x"),
        ("scipy.linalg.expm(-1j*dt*A) @ np.exp(2j*B)", "-I*dt*A + 2*I*B"),
        ("exp(2j A) exp(B/j)", "2*j*A + B/j"),
        ("exp(np.sqrt(2) A) exp(0.5im B)", "sqrt(2)*A + I/2*B"),
        (r"exp(a[1] X) exp(b_{1,2} Y) exp(Sqrt[4] Z)", "a1*X + b1_2*Y + 2*Z"),
        (
            r"e^{\tilde A} e^{\ell L_{\rm B}} e^{\nicefrac12\hat\sigma_x}",
            "Atilde + ell*L_B + sigmahat_x/2",
        ),
        ("𝑒^{𝑋} 𝑒^{𝜏𝑌}", "X + tau*Y"),
        (r"exp(0.675 603 5 X) exp(0.12345\,678 Y)", "0.6756035*X + 0.12345678*Y"),
        ("exp((1 - t/T) X)", "((T - t)/T)*X"),
    ],
)
def test_what_a_text_means(text, expected):
    x = log_product(text, 1)
    assert x == x.parent()(expected)
    assert set(x.parent().variable_names()) <= set(re.findall(r"\w+", expected))


def test_fortran_decimals_keep_their_digits():
    assert parse("0.1250D+00 A + 1.5d-3 B").notes.decimals == [Decimal("0.1250"), Decimal("0.0015")]
    assert parse("0.1250D+00 A").notes.decimals[0].as_tuple().exponent == -4
    weights = ["0.135120719196D+01", "-0.170241438392D+01", "0.135120719196D+01"]
    assert ProductFormula.strang().compose(weights).order() == 4


@pytest.mark.parametrize(
    ("scalar", "cause"),
    [
        *[(f"{f}(2t)", f"function {f} is not") for f in ("floor", "sinc", "log10", "Si")],
        *[(f"{f}(2t)", f"function {f} is not") for f in ("dsqrt", "heaviside", "sgn", "sign")],
        ("BesselJ[0,t]", "function BesselJ is not"),
        (r"\operatorname{foo}(2t)", "function foo is not"),
        (r"\Gamma(2t)", "product of two generators"),
        ("floor (2t)", "function floor is not"),
        (r"\log_2(t)", "function log2 is not"),
        ("1 + O(h^3)", "function O is not"),
        (r"1 + \mathcal{O}\left(h^{3}\right)", "function O is not"),
        (r"\mathrm{floor}(2t)", "function floor is not"),
        ("mysin(2t)", "ambiguous"),
        (r"\cos\omega t", "argument of cos is ambiguous"),
        ("sin 2t", "argument of sin is ambiguous"),
        ("sin^-1(t)", "expected a number"),
        ("0.333...", "dots cannot be filled in"),
    ],
)
def test_what_is_refused_by_name(scalar, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        log_product(f"exp({scalar} X)", 1)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        (r"\sin^2 t\, X", "sin(t)^2*X"),
        ("tcos(2t) X", "t*cos(2*t)*X"),
        ("Xsin(t)", "sin(t)*X"),
        ("cos(2 pi t/T) X", "cos(2*pi*t/T)*X"),
        ("asin(t) X", "arcsin(t)*X"),
    ],
)
def test_ways_to_write_a_function(text, plain):
    pytest.importorskip("sage.symbolic.ring")
    assert repr(log_product(f"exp({text})", 1)) == repr(log_product(f"exp({plain})", 1, names="X"))


@pytest.mark.parametrize(
    "text",
    [
        r"Z = X + Y + [X,Y]/2 + \cdots",
        "Z = X + Y + [X,Y]/2 + ...",
        "Z(X,Y) := X + Y + ½[X,Y] − … .",
        r"$$\log(e^X e^Y) = X + Y + \frac12 [X,Y] + \dots,$$",
        r"\begin{equation}\tilde{H}_{\rm eff} &\approx X+Y+\frac{1}{2}[X,Y]"
        r"+\mathcal{O}\left(h^{3}\right)\,.\label{eq:1}\end{equation}",
        "X + Y + [X,Y]/2 + O(3)",
    ],
)
def test_pasted_formulas(text):
    assert L(text) == bch(2)


@pytest.mark.parametrize(
    "text", ["X + ... + Y", "X = Y", "[X,Y] = Y", "(1 + O(t)) X", "X + O(t) Y", "2Z = X", "X ..."]
)
def test_nothing_but_a_label_and_a_remainder_is_dropped(text):
    with pytest.raises(InputError):
        L(text)


def test_adjoint():
    assert L(r"ad_X Y + \mathrm{ad}_{Y}^2(X + Y)") == L[X, Y] + L[Y, Y, X]


def test_pasted_products():
    strang = ProductFormula.strang("V,T").exponents()
    for text in (
        "exp(-i V Δt/2) exp(-i T Δt) exp(-i V Δt/2)",
        r"U(\Delta t) \approx e^{-iV\Delta t/2} e^{-iT\Delta t} e^{-iV\Delta t/2} + O(\Delta t^3).",
    ):
        method = ProductFormula(text, names="V,T")
        assert (method.exponents(), ProductFormula(text).order()) == (strang, 2)
    with pytest.raises(InputError, match="not an equation"):
        log_product("exp(X) exp(Y) = exp(Z)", 2)


def test_conjugation(cli):
    x = log_product("exp(-s G) H exp(s G)", 3)
    assert x == x.parent()("H - s [G,H] + s^2/2 [G,G,H]")
    assert log_product("e^Ae^B 2(C + A) e^{-B}e^{-A}", 4) == log_product(
        ["A", "B", "2C + 2A", "-B", "-A"], 4
    )
    assert cli("series", 2, "--of", "e^X Y e^-X")[1] == "Y + [X, Y]\n"
    for text in "exp(G) H exp(G)", "log(exp(G) H exp(-G))", "exp(G) H", "exp(G) 2 exp(-G)":
        with pytest.raises(InputError, match=r"expected an exponential|no generator"):
            log_product(text, 2)
    with pytest.raises(InputError, match="expected an exponential"):
        ProductFormula("exp(G) H exp(-G)")


@pytest.mark.parametrize("modulo", ["[X,Y] = Y", "[X,Y] = i", "[X,Y] = i hbar", "[X,Y] = 1"])
def test_a_relation_that_is_not_homogeneous_is_no_quotient(modulo):
    assert reading.with_relations("exp(X) exp(Y)", None, modulo)
    with pytest.raises(InputError, match="homogeneous"):
        RightNestedLieAlgebra(QQ, "X,Y", modulo)


def test_mechanics_and_degrees_pass_through_a_product(cli):
    expected = bch(7, "T,V", modulo="mechanics(T,V)")
    assert log_product("exp(T) exp(V)", 7, modulo="mechanics(T,V)") == expected
    assert cli("series", 7, "--names", "T,V", "--modulo", "mechanics(T,V)")[1] == f"{expected}\n"
    graded = RightNestedLieAlgebra(QQ, "A,C", degrees=(1, 3))
    assert reading.read_product([graded.gen(0), "C/2"]).algebra is graded
    with pytest.raises(InputError, match="C has degree"):
        reading.read_product([graded.gen(0), RightNestedLieAlgebra(QQ, "C").gen(0)])


def test_any_iterable_and_any_number():
    numpy, sympy, mpmath = map(pytest.importorskip, ("numpy", "sympy", "mpmath"))
    strang = ProductFormula.strang("A,B").exponents()
    for half in (
        *[Fraction(1, 2), sympy.Rational(1, 2), Decimal("0.5"), "1/2", 0.5, RealField(80)(0.5)],
        *[numpy.float32(0.5), numpy.longdouble(0.5), mpmath.mpf(0.5), sympy.Float(0.5)],
    ):
        assert (
            ProductFormula(zip("ABA", [half, numpy.int64(1), half], strict=True)).exponents()
            == strang
        )
    assert (
        log_product(((g, 1) for g in (X, Y)), 3)
        == log_product(numpy.array(["X", "Y"]), 3)
        == bch(3)
    )
    assert log_product({"X": 1, "[X,Y]": sympy.sqrt(4)}.items(), 2) == X + 2 * L[X, Y]
    for weights in numpy.array([0.25, 0.75]), vector(QQ, [1, 3]) / 4, iter(["1/4", 0.75]):
        assert reading.numbers(weights, QQ)[1] == [QQ(1) / 4, QQ(3) / 4]


def test_symbols_of_sympy_give_a_polynomial_ring():
    sympy = pytest.importorskip("sympy")
    pytest.importorskip("sage.symbolic.ring")
    a = sympy.Symbol("a")
    ring, values, _ = reading.numbers([a, 1 - 2 * a], QQ)
    assert (ring, values) == (QQ["a"], [ring.gen(), 1 - 2 * ring.gen()])
    assert float(reading.numbers([sympy.E], QQ)[1][0]) == pytest.approx(2.718281828)


def test_a_real_of_the_preparser_keeps_its_typed_digits():
    from sage.rings.real_mpfr import create_RealNumber

    assert reading.numbers([-create_RealNumber("0.12500")], QQ)[2][0].as_tuple().exponent == -5


@pytest.mark.parametrize(
    "factors", [{"X": 1}, {"X", "Y"}, X, 3, [("X", float("nan"))], [("X", None)], [None]]
)
def test_what_is_no_product(factors):
    with pytest.raises(InputError):
        ProductFormula(factors)


def test_many_generators_and_factors():
    pairs = [(f"H{i % 300}", Fraction(1, 10)) for i in range(3000)]
    text = " ".join(f"exp({name}/10)" for name, _ in pairs)
    assert reading.read_product(text)[:2] == reading.read_product(pairs)[:2]
