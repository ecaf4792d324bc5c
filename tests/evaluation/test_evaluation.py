from fractions import Fraction
from math import log2

import oracles
import pytest
from hypothesis import given
from strategies import spellings

from sage_bch import RightNestedLieAlgebra, bch, log_product
from sage_bch._errors import InputError
from sage_bch._evaluation.operands import Operands
from sage_bch._kernel.plan import Plan
from sage_bch._sage import QQ, ZZ, matrix, vector

numpy = pytest.importorskip("numpy")
L = RightNestedLieAlgebra(QQ, "X,Y")


def random(*shape):
    return numpy.random.default_rng(3).standard_normal((2, *shape)) / 20


def nilpotent(size, seed):
    return matrix(QQ, size, lambda i, j: (seed * i + j * j + seed) % 5 + 1 if j > i else 0)


def exp(m):
    return sum(m**k / ZZ(k).factorial() for k in range(m.nrows()))


def test_nilpotent_sage_matrices_are_exact():
    a, b = nilpotent(9, 1), nilpotent(9, 2)
    assert exp(bch(8).evaluate(a, b)) == exp(a) * exp(b) != exp(bch(7).evaluate(a, b))


def test_a_nilpotent_lie_algebra_of_step_six():
    from sage.algebras.lie_algebras.lie_algebra import LieAlgebra

    a, b = LieAlgebra(QQ, 2, step=6).gens()[:2]
    z = bch(6)
    assert z.evaluate(z.evaluate(a, b), a + b) == z.evaluate(a, z.evaluate(b, a + b))


@pytest.mark.parametrize("prec", [2, 4, 5, 7])
def test_convergence_to_logm(prec):
    linalg = pytest.importorskip("scipy.linalg")
    a, b = 4 * random(4, 4)

    def error(h):
        exact = linalg.logm(linalg.expm(h * a) @ linalg.expm(h * b))
        return numpy.linalg.norm(bch(prec).evaluate(h * a, h * b) - exact)

    assert log2(error(0.4) / error(0.2)) == pytest.approx(prec + 1, abs=0.3)


@pytest.mark.parametrize("dtype", ["float32", "float64", "complex64", "complex128"])
def test_dtypes_are_kept(dtype):
    assert bch(5).evaluate(*random(3, 3).astype(dtype)).dtype == dtype


def test_integers_do_not_wrap_and_complex_coefficients_are_kept():
    a, b = numpy.array([[0, 100], [0, 0]], "int8"), numpy.array([[0, 0], [100, 0]], "int8")
    assert bch(2).evaluate(a, b).tolist() == [[5000, 100], [100, -5000]]
    assert log_product("exp(i X) exp(Y)", 1).evaluate(a, b).tolist() == [[0, 100j], [100, 0]]


def test_batches_and_operands_left_alone():
    a, b = random(5, 3, 3)
    before = a.copy()
    expected = [bch(6).evaluate(one, b[0]) for one in a]
    assert numpy.allclose(bch(6).evaluate(a, b[0]), expected, rtol=1e-13)
    L.gen(0).evaluate(a, b)[...] = 0
    assert (a == before).all()


def test_sparse_and_sympy_and_inexact_sage_matrices():
    sparse, sympy = pytest.importorskip("scipy.sparse"), pytest.importorskip("sympy")
    a, b = nilpotent(5, 1), nilpotent(5, 2)
    z = log_product("exp(X/3) exp(sqrt(2) Y)", 4)
    expected = numpy.array(z.evaluate(a, b).n().rows(), float)
    arrays = [numpy.array(m.rows(), float) for m in (a, b)]
    result = z.evaluate(*map(sparse.csr_matrix, arrays))
    assert sparse.issparse(result)
    assert numpy.allclose(result.toarray(), expected)
    exact = z.evaluate(*(sympy.Matrix(m.astype(int)) for m in arrays))
    assert not exact.atoms(sympy.Float)
    assert numpy.allclose(numpy.array(exact, float), expected)
    assert numpy.allclose(numpy.array(z.evaluate(a.n(), b.n()).rows(), float), expected)


def test_any_type_with_a_bracket():
    assert bch(2).evaluate(*numpy.eye(3)[:2], bracket=numpy.cross).tolist() == [1, 1, 0.5]


class Words(dict):
    def __add__(self, other):
        return Words(oracles.combine([(1, self), (1, other)]))

    def __rmul__(self, c):
        return Words(oracles.combine([(c, self)]))

    def commutator(self, other):
        return Words(oracles.times(self, other)) + -1 * Words(oracles.times(other, self))


@given(spellings("XY", 7, 12))
def test_the_plan_computes_the_spelling_with_its_count(spelling):
    x, calls = L(spelling), []
    letters = [Words({(name,): Fraction(1)}) for name in "XY"]
    value = x.evaluate(*letters, bracket=lambda a, b: calls.append(1) or a.commutator(b))
    assert value == oracles.words(spelling)
    suffixes = {key[j:] for key in x.terms() for j in range(len(key) - 1)}
    assert len(calls) == x.commutator_count() <= len(suffixes)


def test_sharing_and_skipping():
    assert bch(10).commutator_count() <= 224 // 2  # the brackets of the Hall table
    a, calls = numpy.diag([1.0, 2.0]), []
    bch(10).evaluate(a, a, bracket=lambda p, q: calls.append(1) or p @ q - q @ p)
    assert len(calls) == 1


@pytest.mark.parametrize(
    ("operands", "message"),
    [
        ([numpy.eye(2)], "expected 2 operands"),
        ([numpy.eye(2), numpy.eye(3)], "do not match"),
        ([numpy.ones((2, 3, 3)), numpy.ones((4, 3, 3))], "do not match"),
        ([numpy.ones((2, 3))] * 2, "square"),
        ([numpy.ones(3)] * 2, "square"),
        ([matrix(QQ, 2), matrix(QQ, 3)], "do not match"),
        ([matrix(QQ, 2), numpy.eye(2)], "different kinds"),
        ([[[1]], [[2]]], "bracket="),
    ],
)
def test_bad_operands(operands, message):
    with pytest.raises(InputError, match=message):
        bch(3).evaluate(*operands)


@pytest.mark.parametrize(("text", "message"), [("t X", "subs"), ("1e-400 X", "range")])
def test_coefficients_that_are_not_floats(text, message):
    with pytest.raises(InputError, match=message):
        log_product([text], 1).evaluate(numpy.eye(2))


def test_pi_and_finite_characteristic():
    assert log_product("exp(pi X)", 1).evaluate(numpy.eye(1)).tolist() == [[numpy.pi]]
    a, b = nilpotent(4, 1), nilpotent(4, 2)
    seven, three = ZZ.quotient(ZZ(7)), ZZ.quotient(ZZ(3))
    expected = bch(3).evaluate(a, b).change_ring(seven)
    assert bch(3).evaluate(a.change_ring(seven), b.change_ring(seven)) == expected
    with pytest.raises(InputError, match="characteristic 3"):
        bch(3).evaluate(a.change_ring(three), b.change_ring(three))


def test_a_plan_may_bracket_two_combinations_on_a_batch():
    a, b = random(4, 3, 3)
    step = [(Fraction(1, 2), 0), (None, 1)], [(3, 0), (QQ(-1), 1)]
    result = Operands([a, b], 2, None).run(Plan([step], [(Fraction(2), 2), (Fraction(0), 0)]))
    assert numpy.allclose(result, -7 * (a @ b - b @ a))


@pytest.mark.parametrize(
    ("operands", "bracket", "message"),
    [
        ([numpy.eye(2)] * 2, 3, "must be a function"),
        ([numpy.eye(2)] * 2, lambda a, b: None, "must return an operand"),
        ([matrix(QQ, 2, 2, 1)] * 2, lambda a, b: "ab", "must return an operand"),
        (["a", "b"], max, "no sums and scalar multiples"),
        ([[1], [2]], max, "no sums and scalar multiples"),
        ([numpy.full((2, 2), "a")] * 2, None, "must be numbers"),
        ([vector(QQ, [1, 2])] * 2, None, "vectors have no commutator"),
        ([matrix(QQ, 2, 2, 1), matrix(QQ["t"], 2, 2, 1).row(0)], None, "square"),
    ],
)
def test_bad_brackets_and_operands_without_arithmetic(operands, bracket, message):
    with pytest.raises(InputError, match=message):
        bch(3).evaluate(*operands, bracket=bracket)


def test_operands_in_one_list():
    a, b = random(3, 3)
    assert (bch(3).evaluate([a, b]) == bch(3).evaluate(a, b)).all()
