"""Exact whole sums, against published formulas and SciPy's exponential."""

from random import Random

import pytest

from sage_bch import AssumptionWarning, CheckError, InputError, _sage, bch, log_product, zassenhaus
from sage_bch._concrete import closed_forms
from sage_bch._sage import QQ, matrix

pytest.importorskip("sage.symbolic.ring")
numpy = pytest.importorskip("numpy")
linalg = pytest.importorskip("scipy.linalg")

SR, i, exp, cos, sin = (getattr(_sage.symbolics(), x) for x in ("SR", "I", "exp", "cos", "sin"))
a, b, c, s, u, v = SR.var("a b c s u v")
E, F, H = (matrix(QQ, 2, entries) for entries in ([0, 1, 0, 0], [0, 0, 1, 0], [1, 0, 0, -1]))
JX = matrix(QQ, [[0, 0, 0], [0, 0, -1], [0, 1, 0]])
JY = matrix(QQ, [[0, 0, 1], [0, 0, 0], [-1, 0, 0]])
JZ, DENSE = JX * JY - JY * JX, matrix(QQ, [[1, 2, 0], [0, 1, 1], [1, 0, 3]])
SHIFT = matrix(QQ, 3, 3, {(1, 2): 1})
SO3 = "[X,Y] = Z, [Y,Z] = X, [Z,X] = Y"


def upper(size, seed):
    random = Random(seed)
    return matrix(QQ, size, size, lambda i, j: random.randint(-2, 2) * (j >= i))


def oscillator(turn, lower, higher):
    return matrix(SR, [[0, lower, 0], [0, turn, higher], [0, 0, 0]])


def is_zero(expression):
    return abs(expression.subs({a: 2, b: 3, c: 5, s: 7, u: 11, v: 13}).n(500)) < 1e-100


def assert_is_a_logarithm(exponents):
    z, random = log_product(exponents), Random(0)
    for _ in range(2):
        point = {x: _sage.RealField(200)(random.uniform(-2.5, 2.5)) for x in (a, b, c, s, u, v)}

        def exponential(m, point=point):
            rows = [[complex(SR(x).subs(point).n(200)) for x in row] for row in m]
            return linalg.expm(numpy.array(rows))

        product = numpy.linalg.multi_dot(list(map(exponential, exponents)))
        assert abs(exponential(z) - product).max() < 1e-11 * abs(product).max()


def test_the_formulas_of_textbooks():
    coefficient = bch(modulo="[X,Y] = s X")["X"]
    assert repr(coefficient) == "s/(-e^(-s) + 1)"  # as Sage orders the terms of 1 - e^(-s)
    assert is_zero(coefficient - s / (1 - exp(-s)))
    z = bch(modulo="[X,Y] = u X + v Y + c")  # Van-Brunt and Visser (2015)
    f = ((u - v) * exp(u + v) - u * exp(u) + v * exp(v)) / (u * v * (exp(u) - exp(v)))
    assert z.parent().variable_names() == ("X", "Y", "one")
    assert all(map(is_zero, [z["X"] - 1 - u * f, z["Y"] - 1 - v * f, z["one"] - c * f]))
    assert repr(log_product("exp(a X) exp(Y) exp(-a X)", modulo=SO3)) == "cos(a)*Y + sin(a)*Z"
    turn = log_product("exp(a X) exp(b Y)", modulo=SO3)["Z"]
    cosine = cos(a / 2) * cos(b / 2)
    expected = 2 * cosine.arccos() * sin(a / 2) * sin(b / 2) / (1 - cosine**2).sqrt()
    assert repr(turn) == repr(expected)


def test_a_symbol_is_not_its_conjugate():
    z = log_product("exp(a B - conjugate(a) A) exp(b B - conjugate(b) A)", modulo="[A,B] = 1")
    phase = 2 * z["one"] - a * b.conjugate() + a.conjugate() * b
    assert (
        phase.subs({x: x.real_part() + i * x.imag_part() for x in (a, b)})
        .expand()
        .is_trivial_zero()
    )
    assert "conjugate" not in repr(z)  # on which Sage's printing can crash
    z = bch((a - a.conjugate()) * E, F)  # whose angle is 0 for every real a
    assert is_zero(z[1, 0].subs({a: 1 + i}) - bch(2 * i * E, F)[1, 0])


def test_a_centre_that_the_basis_divides_by_a_symbol():
    relations = "[H,K] = 2 K, [H,L] = -2 L, [K,L] = s H + c"
    z = log_product("exp(K) exp(L)", modulo=relations)
    assert is_zero(z["one"] - z["H"] * c / s)


def test_degenerate_values_get_their_limits():
    assert is_zero(bch(modulo="[X,Y] = u X + u Y + c")["one"] - c * (exp(u) - 1 - u) / u**2)
    assert is_zero(bch(modulo="[X,Y] = u X - u Y")["X"] - 2 / (1 + exp(-u)))
    z = log_product([E, F, E, -2 * F / 3])  # whose product has the trace 2
    assert z == (1 + E) * (1 + F) * (1 + E) * (1 - 2 * F / 3) - 1
    assert z.base_ring() is QQ


PRODUCTS = {
    "sl2": [a * E, b * F],
    "elliptic": [E, -F],
    "negative trace": [E, -5 * F],
    "any 2 x 2": [matrix([[a, b], [c, 1]]), matrix([[u, v], [s, 0]])],
    "triangular 2 x 2": [matrix([[a, b], [0, c]]), matrix([[u, v], [0, s]])],
    "many equal steps": [a * JX, a * JY] * 5,
    "so(3)": [a * JX, b * JY, c * JZ],
    "axis and angle": [a * (cos(c) * JX + sin(c) * JY), b * JZ],
    "su(2)": [i * a * (E + F), i * b * H],
    "oscillator": [oscillator(u, a, b), oscillator(v, c, 1)],
    "resonance": [oscillator(u, a, b), oscillator(-u, c, 1)],
    "plane": [a * JZ, b * SHIFT],
    "spiral": [matrix([[1, -2, 1], [2, 1, 0], [0, 0, 0]]), 3 * SHIFT],
    "jordan": [matrix([[a, 1, 0], [0, a, 1], [0, 0, 0]]), SHIFT],
    "triangular": [upper(4, 1), upper(4, 2)],
    "lower, with symbols": [upper(3, 1).T + matrix.diagonal([a, b, c]), upper(3, 4).T],
    "in another basis": [DENSE * upper(3, seed) * ~DENSE for seed in (5, 6)],
    "rodrigues": [a * JX + b * JY, JX, -a * JX - b * JY],
    "two conjugations": [a * JX, b * JZ, JY, JX, -b * JZ, -a * JX],
}


@pytest.mark.parametrize("name", PRODUCTS)
def test_closed_forms_are_logarithms_far_from_zero(name):
    assert_is_a_logarithm(PRODUCTS[name])


@pytest.mark.slow
def test_algebraic_eigenvalues():
    assert_is_a_logarithm([DENSE, JX, -DENSE])
    assert_is_a_logarithm([a * DENSE / b, JX, -a * DENSE / b])
    spin = i * a * (JX * JX + JZ) / SR(2).sqrt()
    assert_is_a_logarithm([spin, JY, -spin])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_random_algebras_of_dimension_three(seed):
    """Affine maps of the plane with one linear part give every solvable one, and 2 x 2 the rest."""
    random = Random(seed)

    def entries(rows, columns):
        return matrix(QQ, rows, columns, lambda *_: random.randint(-2, 2))

    linear = entries(2, 2)
    affine = [(random.randint(-2, 2) * linear / 2).augment(entries(2, 1)) for _ in range(3)]
    assert_is_a_logarithm([m.stack(matrix(QQ, 1, 3)) for m in affine])
    assert_is_a_logarithm([entries(2, 2) / 3, entries(2, 2) / 3])


def test_results_have_the_type_of_the_operands():
    x, y = (m - matrix.diagonal(m.diagonal()) for m in (upper(6, 1), upper(6, 2)))
    assert bch(x, y) == bch(5).evaluate(x, y)
    assert bch(x, y).base_ring() is QQ
    expected = 1 / (1 - exp(-1))
    algebra = _sage.LieAlgebra(QQ, {("p", "q"): {"q": 1}}, names="p,q")
    assert is_zero(bch(*algebra.gens())["q"] - expected)
    wrapped = _sage.LieAlgebra(associative=E.parent())
    assert is_zero(bch(wrapped(H / 2), wrapped(E)).value[0, 1] - expected)
    z = bch(a * b, a, bracket=lambda f, g: f.diff(b) * g.diff(a) - f.diff(a) * g.diff(b))
    assert is_zero(z - a * b - expected * a)
    sympy = pytest.importorskip("sympy")
    t = sympy.Symbol("t", real=True)
    z = bch(sympy.diag(t, 0), sympy.Matrix([[0, 1], [0, 0]]))
    assert sympy.simplify(z[0, 1] - t / (1 - sympy.exp(-t))) == 0


@pytest.mark.slow
def test_vector_fields():
    line = pytest.importorskip("sage.manifolds.manifold").Manifold(1, "R")
    (x,) = line.chart("x")[:]
    with pytest.raises(InputError, match="no coordinates"):
        bch(line.vector_field([x]), line.vector_field([1]))
    assert bch(line.vector_field([s]), line.vector_field([1])) == line.vector_field([s + 1])


def test_the_certificate_catches_an_error_of_high_degree(monkeypatch):
    right = closed_forms._angle_over_sine
    monkeypatch.setattr(closed_forms, "_angle_over_sine", lambda x: right(x) + (x - 1) ** 4)
    with pytest.raises(CheckError):
        bch(E, F)


def test_typed_relations_to_a_degree():
    z = bch(5, modulo=SO3)
    assert z["X"] * JX + z["Y"] * JY + z["Z"] * JZ == bch(5).evaluate(JX, JY)
    z = log_product("exp(X) exp(Y + [X,Y]) exp(Z)", 4, modulo=SO3)
    free = log_product("exp(X) exp(Y + [X,Y]) exp(Z)", 4)
    assert z["X"] * JX + z["Y"] * JY + z["Z"] * JZ == free.evaluate(JX, JY, JZ)
    assert repr(zassenhaus(3, modulo="[X,Y] = s Y")) == "[-1/2*s*Y, 1/6*s^2*Y]"
    assert repr(bch(modulo="[X,Y] = Z, [X,[X,Y]] = [Y,Z] = 0")) == "X + Y + 1/2*Z"
    assert repr(bch(2, modulo="2 [A,B] = B")) == "A + 5/4*B"
    with pytest.warns(AssumptionWarning, match="X and then P"):
        assert bch(modulo="[X,P] = 1")["one"] == QQ(1) / 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bch(DENSE, JX), r"dimension 9.*call bch\(X, Y, 8\)"),
        (lambda: log_product([DENSE + a * JX, JY, -DENSE - a * JX]), "roots of degree 3"),
        (lambda: bch(E, -4 * F), "divides by zero"),
        (lambda: bch(modulo="[X,Y] = 2 pi i X"), "divides by zero"),
        (lambda: bch(E.change_ring(_sage.GF(7)), F.change_ring(_sage.GF(7))), "characteristic"),
        (lambda: bch(modulo="[X,Y] = Z"), r"no relation gives the bracket \[X,Z\]"),
        (lambda: bch(3, modulo="[X,Y] = Z, [Y,Z] = [Z,X] = Y"), "Jacobi's identity fails for X, Y"),
        (lambda: bch(3, modulo=["[X,Y] = Y", "[Y,X] = Y"]), "relation 2 contradicts"),
        (lambda: bch(3, modulo="[A,B] = C, [A,C] = [B,C] = 0"), "names="),
        (lambda: bch(E, F, 3, modulo="[X,Y] = Y"), "their own brackets"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_command_line(cli):
    relation = "--modulo", "[X,Y] = s X"
    assert cli("series", *relation)[1].replace(" ", "") == "(s/(-e^(-s)+1))*X+Y\n"
    assert cli("series", 2, *relation)[1].replace(" ", "") == "(1/2*s+1)*X+Y\n"
    assert r"\frac" in cli("series", *relation, "--format", "latex")[1]
    assert cli("zassenhaus", 3, *relation)[1] == "C2 = -1/2*s*X\nC3 = -1/3*s^2*X\n"
    assert cli("series", "--modulo", "[X,[X,Y]], [Y,[X,Y]]")[1] == "X + Y + 1/2*[X, Y]\n"
    for wrong in [], [*relation, "--count"], [*relation, "--format", "json"]:
        assert cli("series", *wrong)[0] == 2
