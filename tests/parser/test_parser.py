import re
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import spellings

from sage_bch import RightNestedLieAlgebra, bch, log_product, symmetric_bch
from sage_bch._errors import InputError, MissingDependencyError
from sage_bch._runtime import limits
from sage_bch._sage import QQ

L = RightNestedLieAlgebra(QQ, "X,Y")
X, Y = L.gens()


@pytest.mark.parametrize(
    "text",
    [
        "exp(X/2) exp(Y) exp(X/2)",
        "log(exp(1/2*X)*exp(Y)*exp(1/2*X))",
        "e^{X/2} e^Y e^{X/2}",
        "e^{X/2}e^Ye^{.5X}",
        "e**(X/2) * e**Y * E^(X/2)",
        "Exp[X/2].Exp[Y].Exp[X/2]",
        "Log[MatrixExp[1/2 X] . MatrixExp[Y] . MatrixExp[5*^-1 X]]",
        r"\exp\left(\frac{1}{2} X\right) \, \exp(Y) \; \exp\left[\tfrac12 X\right]",
        r"$\log\big(\mathrm{e}^{\frac{X}{2}} \cdot \e^{Y} \mathrm{e}^{\frac X2}\big)$".replace(
            "X2", "{X}2"
        ),
        "exp(0.5X)exp(1e0Y)exp(50E-2 X)",
        "exp(½X)\u00a0·\u2009exp(−(−Y)) ⋅ exp(2⁻¹×X)",
        "exp(X/2)\n  exp(Y)\r\n\texp(X - X/2)",
        "(exp(-X/2) exp(-Y) exp(-X/2))^-1",
        "exp(X/4)² exp(Y + [X,X]) exp(X)^(1/2)",
    ],
)
def test_ways_to_write_one_product(text):
    assert log_product(text, 5).terms() == symmetric_bch(5).terms()


@pytest.mark.parametrize(
    "text",
    [
        "[X,X,Y]/12",
        "1/12 [X, [X, Y]]",
        r"\frac{1}{12}\left[X,\left[X,Y\right]\right]",
        "[X/2, [X, Y]/6] = 0",
        "-[[X,Y],X]*(1/12)",
        "Cmt[X, Cmt[X, Y]]/12",
        "[X, X + Y, Y]/(3*2^2)",
        "+1/12*[X,[X,Y]]+0/1*[X,Y]",
    ],
)
def test_ways_to_write_one_bracket(text):
    assert L(text) == L[X, X, Y] / 12


@pytest.mark.parametrize(
    ("text", "generators", "expected"),
    [
        ("exp(tX) exp(a1Y)", "X,Y", "t*X + a1*Y"),
        ("exp(-itH)", "H", "-I*t*H"),
        ("exp(dt Sx) exp(dt H_kin)", "H_kin,Sx", "dt*H_kin + dt*Sx"),
        (r"exp(α X₁₀) exp(\alpha X_{2}) exp(X_2)", "X2,X10", "(alpha + 1)*X2 + alpha*X10"),
        (r"exp(τΩ) exp(\tau_1 \Omega)", "Omega", "(tau + tau1)*Omega"),
        ("exp(x/2) exp(y) exp(t x)", "x,y", "(t + 1/2)*x + y"),
        ("exp(h/2X)", "X", "1/2*h*X"),
        ("exp(H) exp(I)", "H,I", "H + I"),
    ],
)
def test_generators_are_told_from_scalars(text, generators, expected):
    x = log_product(text, 1)
    assert (",".join(x.parent().variable_names()), repr(x)) == (generators, expected)


def test_names_settle_what_is_ambiguous():
    assert repr(log_product("exp(T*X) exp(AB)", 1, names="X,AB")) == "T*X + AB"
    assert repr(log_product("exp(-iHt)", 1, names="H")) == "-I*t*H"


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("exp(X*Y)", 7, "ambiguous"),
        ("exp(XY)", 6, "ambiguous"),
        ("exp(-iHt)", 6, "ambiguous"),
        ("exp(X/2t)", 8, "ambiguous"),
        ("exp(X/2", 8, "expected ')'"),
        ("exp([X,Y)", 9, "expected ',' or ']'"),
        ("exp(X +)", 8, "expected a number, a name or a bracket"),
        ("exp(1 000 X)", 7, "between two numbers"),
        ("exp(0,5 X)", 6, "expected ')'"),
        ("exp(X/0)", 7, "division by zero"),
        ("exp(X^2)", 5, "not a Lie polynomial"),
        ("exp(X + 1)", 9, "no generator"),
        ("exp(X) + exp(Y)", 1, "expected an exponential"),
        ("2 exp(X)", 1, "expected an exponential"),
        ("exp(X)!", 7, "unexpected character"),
        (r"exp(\foo X)", 5, "unknown command"),
        ("__import__('os')", 1, "unexpected character"),
        ("", 1, "found the end"),
    ],
)
def test_errors_point_at_the_column(text, column, message):
    with pytest.raises(InputError, match=rf"^column {column}: .*{re.escape(message)}"):
        log_product(text, 2)


@pytest.mark.parametrize(
    "text",
    [
        "(" * 10_000 + "X" + ")" * 10_000,
        "[X," * 10_000 + "Y" + "]" * 10_000,
        "[2X," * 10_000 + "Y" + "]" * 10_000,
        "2^" * 10_000 + "2 X",
        "9^9^9 X",
        "1e999999999 X",
        "9" * 200_000 + " X",
        "(a+b+c+d+f+g)^900 X",
        "((t^999)^999)^999 X",
        "[" + ",".join(["X+Y"] * 60) + "]",
        "[" + ",".join("YXYYXXYX" * 7 + "YYYYYYYXX") + ",Y]",
        "X" * 1000,
        "X+" * 3_000_000 + "Y",
        "X)exp(Y)exp(" * 200_000 + "X",
        "+".join(f"X{i}" for i in range(limits.GENERATORS + 1)),
        "X) exp(Y))^1000000000 (exp(X",
    ],
    ids=lambda text: text[:20],
)
def test_limits(text):
    with pytest.raises(InputError, match=r"at most|more than|memory|too long") as error:
        log_product(f"(exp({text}))", 2)
    assert len(str(error.value)) < 400


@pytest.mark.parametrize("scalar", ["log(0)", "tan(pi/2)", "0^i", "1/sin(0)"])
def test_scalars_with_no_value(scalar):
    pytest.importorskip("sage.symbolic.ring")
    with pytest.raises(InputError, match=r"no finite value|division by zero"):
        log_product(f"exp({scalar} X)", 1)


def test_long_numbers_and_deep_brackets_read_back():
    x = L({("X",) * 255 + ("Y",): Fraction(7**20_000, 3**15_000)})
    assert L(repr(x)) == L(x._latex_()) == L(x.export(left_nested=True)) == x


NAMES = ["X", "X1", "X_1", "e", "E", "I", "i", "exp", "log", "alpha", "α", "Ab", "H_kin", "A_", "é"]


@settings(max_examples=80)
@given(st.lists(st.sampled_from(NAMES), min_size=2, max_size=4, unique=True), st.data())
def test_text_and_latex_read_back_with_any_names(names, data):
    algebra = RightNestedLieAlgebra(QQ["t,c_0"].fraction_field(), names)
    t, c = algebra.base_ring().gens()
    scalars = st.sampled_from(
        [QQ(2), -QQ(1) / 3, t, -t, 1 - t * c**2, (t - 1) / (2 * c), -1 / t**2]
    )
    x = algebra(data.draw(spellings(names, 3, 4, scalars)))
    assert algebra(repr(x)) == algebra(x._latex_()) == algebra(x.export(left_nested=True)) == x


def test_a_long_series_reads_back():
    x = bch(12)
    assert L(repr(x)) == L(x._latex_()) == L(repr(x.lyndon())) == L(x.hall()._latex_()) == x


PIECES = [
    *"XYZteiI()[]{},+-*/^._ 0127=$&\\½²αℏ√\n",
    *["exp", "exp(", "e^", "log(", "sqrt", r"\frac", r"\left", "[X,Y]", "1e3", "0.5", "**", "Cmt"],
]
soup = st.lists(st.sampled_from(PIECES), max_size=10).map("".join) | st.text(max_size=8)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::sage_bch.AssumptionWarning")
@settings(max_examples=1500)
@given(soup)
def test_fuzz_gives_a_value_that_reads_back_or_our_error(text):
    for attempt in (
        lambda: L(text),
        lambda: log_product(f"exp({text}X)", 2),
        lambda: log_product(text, 2),
    ):
        try:
            x = attempt()
        except (InputError, MissingDependencyError) as error:
            assert len(str(error)) < 400
        else:
            assert x.parent()(repr(x)) == x


def expressions(children):
    pairs = st.tuples(children, children)
    return st.one_of(
        pairs.map(lambda p: (f"({p[0][0]} − {p[1][0]})", p[0][1] - p[1][1])),
        pairs.map(lambda p: (rf"\left[{p[0][0]},{p[1][0]}\right]", L[p[0][1], p[1][1]])),
        st.tuples(st.integers(1, 9), children).map(
            lambda p: (f"{p[0]}/4 ({p[1][0]})", p[0] * p[1][1] / 4)
        ),
        children.map(lambda c: (rf"\frac{{{c[0]}}}{{-0.3}}", c[1] * -10 / 3)),
    )


@given(st.recursive(st.sampled_from([("X", X), ("Y", Y)]), expressions, max_leaves=8))
def test_generated_formulas_have_their_value(pair):
    assert L(pair[0]) == pair[1]
