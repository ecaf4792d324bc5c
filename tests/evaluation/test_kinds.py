"""Coefficients keep the precision and the symbols of the operands, and other kinds of operand."""

from fractions import Fraction

import pytest
from sage.rings.real_arb import RealBallField

from sage_bch import InputError, ProductFormula, RightNestedLieAlgebra, _sage, bch, log_product
from sage_bch._sage import QQ, matrix

numpy = pytest.importorskip("numpy")
A, B = [[1, 2], [3, 4]], [[0, 1], [5, -2]]


def test_sympy_symbols_are_the_users():
    sympy = pytest.importorskip("sympy")
    epsilon = sympy.Symbol("epsilon", real=True)
    a, b = sympy.Matrix([[0, 1], [0, 0]]), sympy.Matrix([[0, 0], [epsilon, 0]])
    z = log_product("exp(epsilon X) exp(Y)", 2)
    expected = sympy.Matrix([[epsilon**2 / 2, epsilon], [epsilon, -(epsilon**2) / 2]])
    assert z.evaluate(a, b) == expected
    assert sympy.Matrix(z.evaluate(numpy.array(a), numpy.array(b))) == expected
    with pytest.raises(InputError, match="2 different symbols named epsilon"):
        z.evaluate(sympy.Symbol("epsilon") * a, b)


def test_sympy_gets_eulers_number_and_functions():
    sympy, t = pytest.importorskip("sympy"), _sage.symbolics().SR.symbol("t")
    x = RightNestedLieAlgebra(t.parent(), "X").gen(0)
    own = sympy.Symbol("t", positive=True)
    value = ((t.exp() + t.arcsin()) * x).evaluate(sympy.Matrix([[own]]))
    assert value[0] == own * (sympy.exp(own) + sympy.asin(own))


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("text", ["exp(X/3) exp(Y/7)", "exp(sqrt(2) X) exp(i Y/7)", "exp(pi X)"])
def test_long_doubles_keep_their_accuracy(text, sparse):
    sympy = pytest.importorskip("sympy")
    z = log_product(text, 4, names="X,Y")
    operands = [numpy.array(m, numpy.longdouble) for m in (A, B)]
    if sparse:
        value = z.evaluate(*map(pytest.importorskip("scipy.sparse").csr_matrix, operands)).toarray()
    else:
        value = z.evaluate(*operands)
    exact = z.evaluate(sympy.Matrix(A), sympy.Matrix(B))[1, 0].evalf(40)
    real, imaginary = (numpy.longdouble(str(part)) for part in exact.as_real_imag())
    error = abs(value[1, 0] - (real + 1j * imaginary))
    assert error <= 8 * numpy.finfo(numpy.longdouble).eps * abs(value[1, 0])


def test_mpmath_keeps_its_precision():
    mpmath = pytest.importorskip("mpmath")
    z = log_product("exp(sqrt(2) X) exp(Y/3)", 2)
    with mpmath.workdps(200):
        a, b = mpmath.matrix(A), mpmath.matrix(B)
        expected = mpmath.sqrt(2) * (a + (a * b - b * a) / 6) + b / 3
        assert mpmath.norm(z.evaluate(a, b) - expected) < 1e-195
        value = z.evaluate(numpy.array(a.tolist()), numpy.array(b.tolist()))
        assert mpmath.norm(mpmath.matrix(value.tolist()) - expected) < 1e-195


@pytest.mark.parametrize("text", ["pi", "sqrt(2) + pi"])
def test_sages_long_reals_and_intervals(text):
    x, long = log_product(f"exp(({text}) X)", 1), _sage.RealField(1000)
    expected = long.pi() + (long(2).sqrt() if "sqrt" in text else 0)
    assert abs(x.evaluate(matrix(long, [[1]]))[0, 0] - expected) < long(2) ** -990
    for field in _sage.RealIntervalField(400), RealBallField(400):
        value = _sage.RealIntervalField(1000)(x.evaluate(matrix(field, [[1]]))[0, 0])
        assert value.lower() < expected < value.upper() < value.lower() + long(2) ** -390


def test_arrays_of_fractions_are_exact():
    a, b = (numpy.array(m, object) for m in (A, B))
    expected = bch(4).evaluate(matrix(QQ, A), matrix(QQ, B))[0, 1]
    assert bch(4).evaluate(a, b)[0, 1] == Fraction(str(expected))


@pytest.mark.parametrize("bracket", [None, lambda a, b: a @ b - b @ a])
def test_linear_operators(bracket):
    linalg = pytest.importorskip("scipy.sparse.linalg")
    a, b = numpy.array(A), numpy.array(B)
    free = linalg.LinearOperator((2, 2), matvec=lambda v: a @ v)
    for other in b, linalg.aslinearoperator(b):
        z = bch(5).evaluate(free, other, bracket=bracket)
        assert isinstance(z, linalg.LinearOperator)
        assert numpy.allclose(z @ numpy.eye(2), bch(5).evaluate(a, b))
    strang = ProductFormula.strang()
    assert strang.error_bound(free, b, bracket=bracket) == pytest.approx(strang.error_bound(a, b))


@pytest.mark.slow
@pytest.mark.parametrize("bracket", [None, lambda a, b: a.bracket(b)])
def test_vector_fields_compose_their_flows(bracket):
    _sage.symbolics()
    manifolds = pytest.importorskip("sage.manifolds.manifold")
    plane = manifolds.Manifold(2, "M")
    x, _ = plane.chart("x y")[:]
    u, v = plane.vector_field(1, 0), plane.vector_field(0, x**2)
    assert bch(5).evaluate(u, v, bracket=bracket) == plane.vector_field(1, x**2 + x + QQ(1) / 6)
    z = log_product("exp(t X) exp(sqrt(2) Y)", 2).evaluate(u, v, bracket=bracket)
    t, root = x.parent().symbol("t"), x.parent()(2).sqrt()
    assert z == plane.vector_field(t, root * (x**2 + t * x))
    with pytest.raises(InputError, match="only vector fields"):
        bch(2).evaluate(u, plane.scalar_field(x))
