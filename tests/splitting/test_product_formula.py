import pickle
from fractions import Fraction
from pathlib import Path

import pytest

from sage_bch import ProductFormula, RightNestedLieAlgebra, symmetric_bch
from sage_bch._errors import InputError
from sage_bch._sage import AA, QQ, Infinity
from sage_bch._splitting.product_formula import restore

L = RightNestedLieAlgebra(QQ, "X,Y")
X, Y = L.gens()
STRANG = ProductFormula.strang()


@pytest.mark.parametrize(
    ("text", "order"),
    [
        ("exp(A) exp(B)", 1),
        ("exp(A/2) exp(B) exp(A/2)", 2),
        ("exp(0.5 A) exp(1.0 B) exp(0.5 A)", 2),
        ("exp(2A) exp(2B)", 0),
        ("exp(A/2) exp(B) exp(0.4999 A)", 2),
        ("exp(A/2) exp(B) exp(4999/10000 A)", 0),
        ("exp(A/2) exp(B) exp((1/2 + 10^-40) A)", 0),
        ("exp(7/24 A) exp(2/3 B) exp(3/4 A) exp(-2/3 B) exp(-1/24 A) exp(B)", 3),  # Ruth
        ("exp(B/6) exp(A/2) exp(2/3 B + [B,[A,B]]/72) exp(A/2) exp(B/6)", 4),  # Chin
        ("exp(h A/2) exp(h B) exp(h A/2)", 2),
        ("e^{-itA/2} e^{-itB} e^{-itA/2}", 2),
        ("exp(a A) exp(B) exp((1 - a) A)", 1),
        ("exp(A) exp(B) exp(-[A,B]/2)", 2),
        ("exp(A + B)", Infinity),
    ],
)
def test_orders(text, order):
    assert ProductFormula(text).order() == order


def test_complex_weights():
    assert STRANG.compose(["1/2 + sqrt(3) i/6", "1/2 - sqrt(3) i/6"]).order() == 3
    weight = complex(0.5, 3**0.5 / 6)
    assert STRANG.compose([weight, weight.conjugate()]).order() == 3


@pytest.mark.parametrize("build", [ProductFormula.yoshida, ProductFormula.suzuki])
@pytest.mark.parametrize(("order", "parts"), [(2, 2), (4, 2), (4, 3), (6, 2), (10, 2)])
def test_constructors(build, order, parts):
    formula = build(order, parts)
    assert formula.order() == order
    if order < 10:
        assert formula == formula.adjoint() == ProductFormula(repr(formula))
        assert ProductFormula(formula._latex_()) == formula
        assert pickle.loads(pickle.dumps(formula)).leading_error() == formula.leading_error()


@pytest.mark.parametrize(
    "step",
    ["h", "-i t/hbar", "t/n", "-beta/P", "-2 pi i t", "-i Δt", "i", "2 t", "sqrt(2)", "(t1 - t0)"],
)
def test_any_common_factor_is_the_step(step):
    def formula(*factors):
        return ProductFormula(" ".join(f"exp(({c}) ({step}) {x})" for c, x in factors), names="A,B")

    assert formula(("1/2", "A"), (1, "B"), ("1/2", "A")) == ProductFormula.strang("A,B")
    half = [("0.675604", "A"), ("1.351207", "B"), ("-0.175604", "A"), ("-1.702415", "B")]
    rounded = formula(*half, *half[-2::-1])
    assert (rounded.order(), rounded.exponents()[1].coefficients()) == (4, [QQ(1351207) / 10**6])


@pytest.mark.parametrize(
    "text",
    [
        "exp(-i t A/(2 hbar)) exp(-i t B/hbar) exp(-i t A/(2 hbar))",
        "exp(-i V Δt/2) exp(-i T Δt) exp(-i V Δt/2)",
        r"e^{-i V \Delta t/2} e^{-i T \Delta t} e^{-i V \Delta t/2}",
    ],
)
def test_steps_as_physicists_write_them(text):
    assert ProductFormula(text).order() == 2


def test_a_step_beside_unknowns_and_radicals():
    plain = "exp(a A) exp(b B) exp(c A) exp(d B)"
    for step in "h", "-i t/hbar":
        conditions = ProductFormula(plain.replace("exp(", f"exp({step} ")).order_conditions(2)
        assert list(map(str, conditions[:2])) == ["a + c - 1", "b + d - 1"]
        assert len(conditions) == 3
    yoshida = ProductFormula.yoshida(4)
    assert ProductFormula(" ".join(f"exp(2 pi i t ({x}))" for x in yoshida.exponents())) == yoshida
    wrong = STRANG.compose(["2^(1/3)", "1 - 3*2^(1/3)", "2^(1/3)"])
    assert ProductFormula(repr(wrong)).order() == 0


def test_iterables_and_foreign_numbers():
    numpy, sympy, mpmath = map(pytest.importorskip, ["numpy", "sympy", "mpmath"])
    w = 1 / (2 - 2 ** (1 / 3))
    jump = [w, 1 - 2 * w, w]
    exact = 1 / (2 - sympy.root(2, 3))
    lists = (
        numpy.array(jump),
        numpy.float32(jump),
        map(mpmath.mpf, jump),
        [exact, 1 - 2 * exact, exact],
    )
    assert [STRANG.compose(weights).order() for weights in lists] == [4, 4, 4, 4]
    a, b = sympy.symbols("a b")
    assert len(STRANG.compose((a, b, a)).order_conditions(numpy.int64(4))) == 2
    assert (
        ProductFormula(zip("XYX", [Fraction(1, 2), 1, sympy.Rational(1, 2)], strict=True)) == STRANG
    )
    assert ProductFormula("exp(X)", tolerance=mpmath.mpf("1e-9")).tolerance() == QQ(1) / 10**9


def test_powers_and_inverses():
    formula = ProductFormula("exp(X + [X,Y]) exp(Y/3)")
    assert formula**3 == formula * formula * formula
    assert formula.inverse().log(5) == -formula.log(5)
    assert formula**-2 == formula.inverse() ** 2
    assert len(formula**0) == len(STRANG * STRANG.inverse()) == 0


def test_pickles_keep_how_a_method_is_judged():
    stored = pickle.loads((Path(__file__).parents[1] / "samples" / "methods-2.pickle").read_bytes())
    assert [formula.order() for formula in stored] == [4, 0, 2]
    for formula in stored:
        again = pickle.loads(pickle.dumps(formula))
        assert (again, again.tolerance()) == (formula, formula.tolerance())


def test_a_released_pickle_is_judged_by_its_digits():
    method = ProductFormula.suzuki(6).rounded(6)._method
    formula = restore(method.algebra, list(method.exponents), Fraction(51, 10**6))
    assert formula.order() == 6


def test_the_modified_hamiltonian():
    assert sum(STRANG.modified_hamiltonian(7)) == symmetric_bch(7)


def test_the_triple_jump_from_its_conditions():
    a, b = QQ["a,b"].gens()
    first, third = STRANG.compose([a, b, a]).order_conditions(4)
    assert first == 2 * a + b - 1
    roots = third.subs(b=1 - 2 * a).univariate_polynomial().roots(AA, False)
    assert roots == [1 / (2 - AA(2).nth_root(3))]


def test_conditions_of_a_symmetric_ansatz_of_fifteen_exponentials():
    half = [f"exp({'ab'[k % 2]}{k // 2} {'XY'[k % 2]})" for k in range(8)]
    text = " ".join(half + half[-2::-1])
    conditions = ProductFormula(text).order_conditions(6)
    assert [c.degree() for c in conditions] == [1, 1, 3, 3, 5, 5, 5, 5, 5, 5]
    assert len(ProductFormula(text, modulo="[Y,Y,X,Y]").order_conditions(6)) == 8
    weights = ["0.784513610477560", "0.235573213359357", "-1.17767998417887", "1.315186320683906"]
    yoshida = STRANG.compose(weights + weights[-2::-1]).exponents()
    values = {f"{'ab'[k % 2]}{k // 2}": yoshida[k].leading_coefficient() for k in range(8)}
    assert max(abs(QQ(c(**values))) for c in conditions) < 1e-11


def test_the_error_bound_holds_and_is_near_the_error():
    numpy, linalg = pytest.importorskip("numpy"), pytest.importorskip("scipy.linalg")
    a, b = (1j * (m + m.T) for m in numpy.random.default_rng(0).standard_normal((2, 6, 6)))
    h = 1e-2
    half = linalg.expm(h * a / 2)
    error = numpy.linalg.norm(half @ linalg.expm(h * b) @ half - linalg.expm(h * (a + b)), 2)
    assert error <= STRANG.error_bound(a, b, step=h) <= 3 * error


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: ProductFormula("exp(X*Y)"), "ambiguous"),
        (lambda: ProductFormula([X * Y]), "not a Lie polynomial"),
        (lambda: ProductFormula("exp(X)", tolerance=-1), "tolerance"),
        (lambda: ProductFormula("exp(X)", tolerance="nan"), "tolerance"),
        (lambda: ProductFormula.yoshida(3), "even"),
        (lambda: ProductFormula.suzuki(100), "number of factors"),
        (lambda: STRANG.compose([X]), "not a coefficient"),
        (lambda: STRANG.compose(3), "list"),
        (lambda: STRANG.error_bound(X), "2 operands"),
        (lambda: STRANG.error_bound(X, Y, step=None), "step"),
        (lambda: STRANG.error_bound(X, Y, step=float("nan")), "finite"),
        (lambda: STRANG.error_bound(X, Y, dt=1), "did you mean step="),
        (lambda: ProductFormula(a=[1], b=[1]), "from_table"),
        (lambda: ProductFormula.suzuki(4, parts=3), "names=3"),
    ],
)
def test_bad_input(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def test_radicals_from_the_symbolic_ring_are_judged_in_a_number_field():
    w = 1 / (2 - pytest.importorskip("sage.symbolic.ring").SR(2) ** (QQ(1) / 3))
    halves = [w / 2 * X, w * Y, (1 - w) / 2 * X, (1 - 2 * w) * Y]
    for formula in STRANG.compose([w, 1 - 2 * w, w]), ProductFormula(halves + halves[-2::-1]):
        assert (
            formula.leading_error().parent() is ProductFormula.yoshida(4).leading_error().parent()
        )
        assert formula == ProductFormula.yoshida(4)


def test_a_method_in_a_huge_field_takes_symbols_but_needs_rounding_to_be_judged():
    high = ProductFormula.yoshida(10)
    for method in high.compose(["a", "b"]), high * ProductFormula("exp(a X) exp(Y)"):
        assert len(method) > len(high)
        with pytest.raises(InputError, match="rounded"):
            method.order()
