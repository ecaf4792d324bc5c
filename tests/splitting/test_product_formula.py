import pickle

import pytest

from sage_bch import ProductFormula, RightNestedLieAlgebra, symmetric_bch
from sage_bch._errors import InputError
from sage_bch._sage import AA, QQ, Infinity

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


def test_high_orders_by_another_route():
    assert ProductFormula.yoshida(8).order() == 8
    assert ProductFormula.yoshida(10).rounded().order() == 10
    with pytest.raises(InputError, match="rounded"):
        ProductFormula.yoshida(10).leading_error()


def test_the_tolerance_can_be_set():
    text = "exp(0.5000001 A) exp(B) exp(0.5 A)"
    assert [ProductFormula(text, tolerance=t).order() for t in (None, 0, 1e-9, "1e-6")] == [
        2,
        0,
        0,
        2,
    ]
    assert float(ProductFormula(text).residuals(1)[0]) == pytest.approx(1e-7)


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
        (lambda: STRANG.error_bound(X), "2 operands"),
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
