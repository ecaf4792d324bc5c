"""Calls that people guess from Sage's Lie algebras and polynomials, and from Python."""

import pickle
from decimal import Decimal
from fractions import Fraction

import pytest

from sage_bch import (
    InexactError,
    InputError,
    ProductFormula,
    RightNestedLieAlgebra,
    WordAlgebra,
    _sage,
    bch,
    log_product,
    word_coefficient,
)
from sage_bch._sage import QQ, FreeAlgebra, RealField, matrix, vector
from sage_bch._scalars import rings

L = RightNestedLieAlgebra(QQ, "X,Y")
X, Y = L.gens()
z = bch(4)
t = QQ["t"].gen()
A = matrix(QQ, [[0, 1], [0, 0]])
B = A.transpose()


def test_calling_an_element():
    value = z.evaluate(A, B)
    assert z(A, B) == z.evaluate(Y=B, X=A) == z(A, Y=B) == z([A, B]) == z({X: A, Y: B}) == value
    assert (t * z)(A, B, t=2) == z.lift()(A, B) * 2 == 2 * value
    assert z(Y=2 * Y) == z.subs({Y: 2 * Y}) == L.bch(X, 2 * Y, 4)
    assert z(X, 0) == z.subs(Y=0) == X
    assert (1 + X * Y)(A, B) == 1 + A * B


def test_values_for_symbols():
    u = t.parent()["u,v"].gen()
    assert (u * t * X).subs(t=2) == 2 * QQ["u,v"].gen() * X
    assert (u * t * X).subs(u=3) == 3 * t * X
    SR = _sage.symbolics().SR
    s = SR.symbol("s")
    assert (s * X + Y).subs(s == 2) == (s.sin() * X + Y).subs({s.sin(): 2}) == 2 * X + Y
    assert (s * X + Y).subs(X=Y) == (s + 1) * Y


def test_decimals():
    assert repr(z.truncate(4).n(digits=3)) == (
        "1.00*X + 1.00*Y + 0.500*[X, Y] + 0.0833*[X, [X, Y]] - 0.0833*[Y, [X, Y]]"
    )
    assert z.n(100)[Y, X, Y] == z.n(100).terms()["Y", "X", "Y"] == RealField(100)(-1) / 12
    assert (X / 10**80).n(digits=2)._latex_() == r"1.0 \times 10^{-80} X"
    x = log_product("exp(i t X/3) exp(2^(1/3) Y)", 2)
    assert repr(x.n(digits=3)) == "0.333*I*t*X + 1.26*Y + 0.210*I*t*[X, Y]"
    close = log_product("exp((2^(1/2) - 1.41421356237309504880168872420969807) X)", 1)
    assert repr(close.n(digits=3)) == "8.57e-36*X"
    assert repr(log_product("exp(sin(s) X/3 + pi Y)", 1).n(digits=3)) == "0.333*sin(s)*X + 3.14*Y"


def test_vectors_and_lists():
    assert vector(z.homogeneous_component(3)) == vector([1, -1]) / 12
    assert vector(z.homogeneous_component(4)) == vector([0, -1, 0]) / 24
    assert bch(2).list() == [(("X",), 1), (("Y",), 1), (("X", "Y"), QQ(1) / 2)]
    assert (z.degree(X), (z - X).change_ring(t.parent()).base_ring()) == (2, t.parent())


def test_sages_ways_to_name_the_generators():
    for kind in RightNestedLieAlgebra, WordAlgebra:
        assert kind(QQ, 2) is kind(QQ, 2, "X,Y") is kind(QQ, 2, names=("X", "Y")) is kind(QQ, "X,Y")
        assert kind(QQ, "X,Y", names=("X", "Y")) is kind(QQ, iter("XY"))
        assert kind(QQ, 3, "x").variable_names() == ("x0", "x1", "x2")
    assert RightNestedLieAlgebra(QQ, 2, "[X,Y]") is L.quotient(L[X, Y])


def test_random_elements_follow_sages_seed():
    from sage.misc.randstate import seed

    with seed(1):
        drawn = [L.random_element(degree=7) for _ in range(20)]
    with seed(1):
        assert L.random_element(degree=7) == drawn[0]
    assert len(set(drawn)) == 20
    assert max(x.degree() for x in drawn) == 7


def test_a_plain_free_algebra():
    algebra = RightNestedLieAlgebra(QQ, "P,Q")  # of which no test has found a coercion yet
    plain = FreeAlgebra(QQ, 2, "P,Q")
    (P, Q), (p, q) = algebra.gens(), plain.gens()
    assert p * Q == P * q == p * q
    assert p + Q == p + q
    assert plain(algebra[P, Q]) == p * q - q * p
    assert algebra.lift(P) ** 2 == P**2 == p * p


@pytest.mark.parametrize(
    ("attempt", "advice"),
    [
        (lambda: _sage.symbolics().exp(X) * _sage.symbolics().exp(Y), "log_product"),
        (X.exp, r"X.exp\(5\)"),
        (lambda: matrix(z), "evaluate"),
        (lambda: vector(z), "homogeneous_component"),
        (lambda: z(X=A), "Y is given no operand"),
        (lambda: z.evaluate(A, X=A), "two operands"),
        (lambda: (t * z).evaluate(A, B, t=1), "subs"),
        (lambda: z.subs(t=1), "neither a generator nor a symbol"),
        (lambda: (X / t).subs(t=0), "not defined"),
        (lambda: log_product("exp(i X)", 1).subs(I=2), "neither"),
        (lambda: X / Y, "only a scalar"),
        (lambda: X.bracket(2), "not a Lie polynomial"),
        (lambda: (1 + X.lift()) ** -1, "log"),
        (lambda: L({("X",): "open('made', 'w')"}), "column"),
        (lambda: L.gen(2), "at most 1"),
        (lambda: RightNestedLieAlgebra(QQ), "generators"),
        (lambda: RightNestedLieAlgebra(QQ, 3, "X,Y"), "2 names for 3"),
    ],
)
def test_a_wrong_guess_names_the_right_call(attempt, advice):
    with pytest.raises(InputError, match=advice):
        attempt()


def test_a_missing_method_names_the_right_call():
    for owner, name, advice in (z, "simplify", "map_coefficients"), (L, "Lyndon", "x.lyndon"):
        with pytest.raises(AttributeError, match=advice):
            getattr(owner, name)


@pytest.mark.parametrize("x", [X, X.lift()], ids=["Lie", "word"])
def test_the_scalars_of_other_libraries(x):
    sympy, mpmath = pytest.importorskip("sympy"), pytest.importorskip("mpmath")
    for half in Fraction(1, 2), Decimal("0.5"), sympy.Rational(1, 2), mpmath.mp.mpq(1, 2):
        assert half * x == x * half == x / 2
        assert (x / half).parent() is x.parent()
    a, b = sympy.symbols("a b", real=True)
    assert (a * x + x * b / sympy.sqrt(2)).subs(a=1, b=sympy.sqrt(8)) == 3 * x
    for rounded in sympy.Float(2), a / 2.0, mpmath.mpf(2), mpmath.mpc(1, 2):
        with pytest.raises(InexactError):
            rounded * x
        with pytest.raises(InexactError):
            x * rounded
    for other in sympy.oo, sympy.Symbol("A", commutative=False):
        with pytest.raises(InputError, match="not a scalar"):
            x * other


def test_rings_with_different_symbols_meet():
    assert rings.common_ring([QQ["T"], QQ["a,t"]]) is QQ["T,a,t"]
    assert rings.common_ring([QQ["T"].fraction_field(), QQ["a"]]) is QQ["T,a"].fraction_field()


def test_a_coefficient_takes_what_an_index_does():
    assert z.coefficient(Y, X) == z[Y, X] == QQ(-1) / 2


def test_operands_from_an_iterator():
    assert z.evaluate(iter([Y, X])) == z(Y, X) != z


def test_decimals_pickle_by_value():
    x = log_product("exp(t X/3) exp(sqrt(2) Y)", 2)
    assert pickle.loads(pickle.dumps(x.n(digits=5))) == x.n(digits=5) != x.n(digits=2)


@pytest.mark.parametrize(
    ("relation", "advice"),
    [("[X,Y] = Y", "evaluate"), ("[X,Y] = i", "evaluate"), ("mechanics(T,V)", "names='T,V'")],
)
def test_a_refused_relation_shows_the_way(relation, advice):
    with pytest.raises(InputError, match=advice):
        RightNestedLieAlgebra(QQ, "X,Y", modulo=relation)


def test_a_word_as_a_product_of_generators():
    assert word_coefficient(X * Y * X) == word_coefficient("XYX") == z.lift()["XYX"] != 0
    with pytest.raises(InputError, match="is not a word"):
        word_coefficient(2 * X * Y)


def test_methods_and_decimals_name_the_right_call():
    ansatz = ProductFormula("exp(a X) exp(Y) exp(a X)")
    with pytest.raises(AttributeError, match=r"x\.subs\(a=1/2\) for x in"):
        ansatz.subs(a=1)
    assert ProductFormula([x.subs(a=QQ(1) / 2) for x in ansatz.exponents()]).order() == 2
    with pytest.raises(AttributeError, match="the exact element"):
        z.n().export()
