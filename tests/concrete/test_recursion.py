"""Series on operands, against the free series, SciPy's logarithm and nilpotent matrices."""

from itertools import islice
from random import Random

import pytest

from sage_bch import (
    AssumptionWarning,
    InputError,
    RightNestedLieAlgebra,
    _sage,
    bch,
    log_product,
    magnus_taylor,
    symmetric_bch,
    zassenhaus,
)
from sage_bch._concrete.series import product_terms
from sage_bch._sage import GF, QQ, matrix

numpy = pytest.importorskip("numpy")
linalg = pytest.importorskip("scipy.linalg")

A, B, C = (matrix(QQ, 3, [k, 1, k * k, -3, 2, k, 0, 1, 5 - k]) for k in (1, 2, 5))
a, b, c = numpy.random.default_rng(0).standard_normal((3, 4, 4)) / 5
SIGMA_X, SIGMA_Z = numpy.array([[0, 1], [1, 0]]), numpy.array([[1, 0], [0, -1]])


def logarithm(*exponents):
    return linalg.logm(numpy.linalg.multi_dot(list(map(linalg.expm, exponents))))


def strictly_upper(size, seed):
    random = Random(seed)
    return matrix(QQ, size, size, lambda i, j: random.randint(1, 9) * (j > i))


def counted(function, *arguments):
    calls = []
    function(*arguments, bracket=lambda x, y: calls.append(1) or x * y - y * x)
    return len(calls)


@pytest.mark.parametrize(
    "factors", ["X Y", "X Y Z", "X Y X", "X Y Y X", "X Y Z -X", "X Y -X -Y", "X -X", "Z"]
)
def test_each_degree_is_that_of_the_free_series(factors):
    values = {"X": A, "Y": B, "Z": C, "-X": -A, "-Y": -B}
    series = log_product(factors.split(), 7, names="X,Y,Z")
    terms = islice(product_terms([values[name] for name in factors.split()]), 7)
    assert list(terms) == [series.homogeneous_component(n).evaluate(A, B, C) for n in range(1, 8)]


@pytest.mark.parametrize("function", [bch, symmetric_bch])
def test_formula_and_recursion_agree_where_one_takes_over(function):
    for prec in 0, 1, 12, 13:
        assert function(A, B, prec) == function(prec).evaluate(A, B)
        assert counted(function, A, B, prec) <= function(prec).commutator_count()


def test_high_degrees_and_long_products():
    assert numpy.allclose(bch(a, b, 60), logarithm(a, b), rtol=0, atol=1e-14)
    assert numpy.allclose(symmetric_bch(a, b, c, 40), logarithm(a / 2, b / 2, c, b / 2, a / 2))
    many = numpy.random.default_rng(1).standard_normal((60, 4, 4)) / 2000
    assert numpy.allclose(log_product(many, 6), logarithm(*many), rtol=0, atol=1e-13)
    single = bch(*(numpy.complex64(1.4j * x) for x in (SIGMA_X, SIGMA_Z)), 120)
    assert single.dtype == numpy.complex64
    assert numpy.allclose(single, logarithm(1.4j * SIGMA_X, 1.4j * SIGMA_Z), rtol=0, atol=1e-5)


def test_the_cost_is_linear_in_the_factors():
    counts = [counted(log_product, [A + k * B + k * k * C for k in range(n)], 5) for n in (6, 7, 8)]
    assert counts[2] - counts[1] == counts[1] - counts[0] <= 10


def test_the_work_ends_with_the_brackets():
    x, y = strictly_upper(4, 0), strictly_upper(4, 1)
    assert counted(bch, x, y, 256) == counted(bch, x, y, 20) < 20
    heisenberg = ["[X,[X,Y]]", "[Y,[X,Y]]"]
    assert repr(bch(40, modulo=heisenberg)) == repr(bch(modulo=heisenberg)) == "X + Y + 1/2*[X, Y]"
    assert repr(zassenhaus(40, modulo=heisenberg)) == "-1/2*[X, Y]"
    p, q = RightNestedLieAlgebra(QQ, "X,Y", modulo=heisenberg).gens()
    assert bch(p + q, q, 40) == bch(p + q, q) == p + 2 * q + p.bracket(q) / 2


def test_every_degree_below_the_characteristic():
    x, y = strictly_upper(14, 0), strictly_upper(14, 1)
    expected = bch(13).evaluate(x, y).change_ring(GF(17))
    x, y = x.change_ring(GF(17)), y.change_ring(GF(17))
    assert bch(x, y, 13) == bch(x, y, 40) == bch(x, y) == expected
    reduced = [m.change_ring(GF(7)) for m in (A, B)]
    assert bch(*reduced, 6) == bch(A, B, 6).change_ring(GF(7))
    assert zassenhaus(*reduced, 6) == [m.change_ring(GF(7)) for m in zassenhaus(A, B, 6)]
    with pytest.raises(InputError, match=r"degree 7 .*characteristic 7"):
        bch(*reduced, 7)


def test_sages_free_algebra_over_the_symbolic_ring():
    ring = pytest.importorskip("sage.symbolic.ring").SR
    x, y = _sage.sage_basis(ring, ("X", "Y"), "lyndon").gens()
    assert sum(islice(product_terms([x, y]), 4)) == bch(4).evaluate(x, y)


def test_zassenhaus_on_operands():
    series = zassenhaus(7, "X,Y,Z")
    expected = [series.homogeneous_component(n).evaluate(A, B, C) for n in range(2, 8)]
    assert zassenhaus(A, B, C, 7) == expected
    assert numpy.allclose(logarithm(a, b, *zassenhaus(a, b, 40)), a + b, rtol=0, atol=1e-13)
    assert len(zassenhaus(strictly_upper(5, 0), strictly_upper(5, 1))) == 3


@pytest.mark.parametrize("midpoint", [False, True])
def test_magnus_on_operands(midpoint):
    h = QQ(1) / 3
    expected = magnus_taylor(7, ["X", "Y", "Z"], midpoint=midpoint).subs(h=h).evaluate(A, B, C)
    assert magnus_taylor(7, [A, B, C], step=h, midpoint=midpoint) == expected


def test_operands_by_name():
    assert bch(Y=B, X=A, prec=4) == bch(4, Y=B, X=A) == bch({"Y": B, "X": A}, 4) == bch(A, B, 4)
    assert zassenhaus(3, "P,Q")(P=A, Q=B) == sum(zassenhaus(Q=B, P=A, names="P,Q", prec=3))
    series = log_product("exp(V) exp(T)", 3)
    assert series.evaluate(V=A, T=B) == bch(A, B, 3)
    with pytest.warns(AssumptionWarning, match="taken for T, V"):
        assert series.evaluate(B, A) == bch(A, B, 3)


@pytest.mark.parametrize(
    "exponents",
    [
        (a, b),
        (3 * a, 3 * b),
        (a, b, c),
        (a, b, -a, -b),
        (3j * SIGMA_X, SIGMA_Z, -3j * SIGMA_X),
        (1.3j * SIGMA_X, 1.3j * SIGMA_Z),
        (a, -a),
    ],
)
def test_floats_are_summed_to_their_precision(exponents):
    assert numpy.allclose(log_product(exponents), logarithm(*exponents), rtol=0, atol=2e-14)


def test_a_sum_goes_on_past_degrees_that_vanish():
    """Each commutator of flows starts at the sum of the degrees of its two sides, here at 8."""

    def commutator(x, y):
        return [*x, *y, *(-m for m in x[::-1]), *(-m for m in y[::-1])]

    ab, ac = commutator([a / 2], [b / 2]), commutator([a / 2], [c / 2])
    product = commutator(commutator(ab, ac), commutator(ac, commutator([b / 2], [c / 2])))
    assert abs(logarithm(*product)).max() > 1e-9
    assert numpy.allclose(log_product(product), logarithm(*product), rtol=0, atol=1e-14)


@pytest.mark.slow
def test_long_floats_and_large_nilpotent_ones():
    x, y = (m.change_ring(_sage.RealField(120)) / 500 for m in (A, B))
    exact = bch(A / 500, B / 500, 30)
    assert max(map(abs, (bch(x, y) - exact).list())) < 1e-36
    x, y = strictly_upper(36, 0), strictly_upper(36, 1)
    x, y, z = (numpy.array(m.rows(), float) for m in (x, y, bch(x, y)))
    assert numpy.allclose(bch(x, y), z, rtol=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bch(20 * a, 20 * b), r"does not converge.* 3\.\d\d times.*bch\(X, Y, 8\)"),
        (lambda: bch(5.3 * a, 5.3 * b), "too slowly"),
        (lambda: log_product([12j * SIGMA_X, SIGMA_Z, -12j * SIGMA_X]), "digits would be lost"),
        (lambda: bch(a * numpy.nan, b), "not finite"),
        (lambda: zassenhaus(A, B), "give a degree"),
        (lambda: bch(order=4), "did you mean prec="),
        (bch, "give a degree"),
        (lambda: bch(A=A, B=B, prec=2), r"A is not a generator \(X, Y\)"),
        (lambda: log_product([A, B], 3, names="X,Y"), "no names="),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.slow
def test_bosons_keep_small_terms():
    boson = pytest.importorskip("openfermion").BosonOperator
    x, y = boson("0^", 1e-5) - boson("0", 1e-5), boson("0^", 1e-5j) + boson("0", 1e-5j)
    assert bch(x, y).terms[()] == bch(x, y, 30).terms[()] == pytest.approx(-1e-10j, abs=1e-25)
    turned = bch(boson("0^ 0", 1j), boson("0^")).terms[(0, 1),]
    assert turned == pytest.approx(1j / (1 - numpy.exp(-1j)), abs=1e-15)
    sympy = pytest.importorskip("sympy")
    s = sympy.Symbol("s")
    turned = bch(boson("0^ 0", s), boson("0^")).terms[(0, 1),]
    assert sympy.simplify(turned - s / (1 - sympy.exp(-s))) == 0
