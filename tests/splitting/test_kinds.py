"""Each kind of order, and its confirmation by the slope of the error on matrices."""

import json
from itertools import pairwise
from math import log2
from random import Random

import pytest
from published_methods import load

from sage_bch import InputError, ProductFormula, RightNestedLieAlgebra
from sage_bch._sage import QQ, ComplexBallField, Infinity, matrix
from sage_bch._scalars.floats import approximation

BALLS = ComplexBallField(280)
STRANG = ProductFormula.strang("A,B")
TAKAHASHI_IMADA = "exp(A/2) exp(B + [B,[A,B]]/24) exp(A/2)"
GAUSS = ["1/2 - sqrt(3)/6", "1/2 + sqrt(3)/6"]
LOW, HIGH = "1/4 - sqrt(3)/6", "1/4 + sqrt(3)/6"


def matrices(count, size=4):
    random = Random(1)
    return [matrix(QQ, size, lambda *_: random.randint(-9, 9)) / 9 for _ in range(count)]


def ball(c):
    return BALLS(approximation(c, 300))


def value(x, operands):
    """Return a Lie polynomial on matrices, with none of the package's own evaluation."""
    named, total = dict(zip(x.parent().variable_names(), operands, strict=True)), 0 * operands[0]
    for key, c in x.terms().items():
        bracket = named[key[-1]]
        for name in key[-2::-1]:
            bracket = named[name] * bracket - bracket * named[name]
        total += ball(c) * bracket
    return total


def product(exponents, operands):
    operands = [m.change_ring(BALLS) for m in operands]
    result = operands[0] ** 0
    for x in exponents:
        result *= value(x, operands).exp()
    return result


def error(exponents, operands):
    return product(exponents, operands) - sum(operands).change_ring(BALLS).exp()


def slope(error_at, h):
    """Return the order that the errors of one step of h and of h/2 show."""
    first, second = (max(float(abs(c)) for c in error_at(t).list()) for t in (h, h / 2))
    return pytest.approx(log2(first / second) - 1, abs=0.15)


def order_on(exponents, operands, steps=50):
    return slope(lambda t: error(exponents, [t * m for m in operands]), QQ(1) / steps)


@pytest.mark.parametrize(
    ("text", "order", "effective"),
    [
        (TAKAHASHI_IMADA, 2, 4),
        ("exp(A/2) exp(B + 0.0416667 [B,[A,B]]) exp(A/2)", 2, 4),
        ("exp(A) exp(B)", 1, 2),
        ("exp(A) exp(B) exp(C)", 1, 1),
        ("exp(A/2) exp(B) exp(A/2)", 2, 2),
    ],
)
def test_effective_orders(text, order, effective):
    formula = ProductFormula(text)
    assert (formula.order(), formula.effective_order()) == (order, effective)
    p = formula.processor()
    assert (ProductFormula([p]) * formula * ProductFormula([p]).inverse()).order() == effective
    operands = matrices(p.parent().ngens())
    assert order_on([p, *formula.exponents(), -p], operands, 30) == effective


def test_the_kernel_of_morales(reference):
    kernel = load(reference)["morales_kernel"]
    formula = kernel.formula()
    assert (formula.order(), formula.effective_order()) == (4, 8)
    p = formula.processor()
    assert (ProductFormula([p]) * formula * ProductFormula([-p])).order() == 8
    assert order_on(formula.exponents(), matrices(2)) == 4
    assert order_on([p, *formula.exponents(), -p], matrices(2)) == 8
    assert kernel.formula(7, float).effective_order() == 8
    assert ProductFormula.strang(40).compose(map(str, kernel.weights)).effective_order() == 8


def test_a_conjugate_has_the_effective_order_of_the_method():
    conjugation = ProductFormula("exp(A/3 + [A,B]) exp(-B/5)")
    formula = conjugation * ProductFormula.yoshida(4, "A,B") * conjugation**-1
    assert (formula.order(), formula.effective_order()) == (1, 4)
    assert ProductFormula("exp(a A) exp(B) exp((1 - a) A)").effective_order() == 2
    assert ProductFormula("exp(A/2) exp(B)").effective_order() == 0
    assert (
        ProductFormula("exp(A) exp(B)", modulo=["[A,A,B]", "[B,A,B]"]).effective_order() == Infinity
    )


def test_conditions_for_an_effective_order(reference):
    """Each odd degree has the dimension 1, 1, 2, 4, and ad H fills 0, 0, 1, 2 of it."""
    half = [f"w{k}" for k in range(5)]
    ansatz = STRANG.compose(half + half[-2::-1])
    assert [len(ansatz.order_conditions(p, effective=True)) for p in (4, 6, 8)] == [2, 3, 5]
    weights = load(reference)["morales_kernel"].weights
    outer = list(map(str, weights[:6]))
    ansatz = STRANG.compose([*outer, "a", "b", "c", "b", "a", *outer[::-1]])
    point = [QQ(w.as_integer_ratio()) for w in weights[6:9]]
    conditions = ansatz.order_conditions(8, effective=True)
    assert len(conditions) == 5
    assert max(abs(c(*point)) / max(map(abs, c.coefficients())) for c in conditions) < 1e-14


@pytest.mark.parametrize(
    ("text", "orders"),
    [
        ("exp(A/2) exp(B) exp(A/2)", (2, 2)),
        ("exp(A) exp(B)", (1, 1)),
        ("exp(A) exp(2 B)", (0, 0)),
        ("exp(B/6) exp(A/2) exp(2/3 B) exp(A/2) exp(B/6)", (4, 2)),
        ("exp(a B) exp(A/2) exp((1 - 2a) B) exp(A/2) exp(a B)", (2, 2)),
        ("exp(h eps B/6) exp(h A/2) exp(2/3 h eps B) exp(h A/2) exp(h eps B/6)", (4, 2)),
        ("exp(0.211325 A) exp(B/2) exp(0.577350 A) exp(B/2) exp(0.211325 A)", (4, 2)),
        ("exp(B/6) exp(A/2 + C/2) exp(2/3 B) exp(A/2 + C/2) exp(B/6)", (4, 2)),
        ("exp(A + B)", (Infinity, Infinity)),
    ],
)
def test_generalised_orders(text, orders):
    assert ProductFormula(text).generalized_order("B") == orders


@pytest.mark.parametrize("stages", [3, 5, pytest.param(10, marks=pytest.mark.slow)])
def test_gauss_nodes_give_the_order_of_their_quadrature(stages):
    mpmath = pytest.importorskip("mpmath")
    with mpmath.workdps(40):
        guesses = (mpmath.cos(mpmath.pi * (k + 0.75) / (stages + 0.5)) for k in range(stages))
        roots = [
            mpmath.findroot(lambda x: mpmath.legendre(stages, x), (x, x + 1e-4)) for x in guesses
        ]
        factors = []
        for before, x in zip([1, *roots], roots, strict=False):
            weight = (1 - x**2) / (stages * mpmath.legendre(stages - 1, x)) ** 2
            factors += [("A", mpmath.nstr((before - x) / 2, 30)), ("B", mpmath.nstr(weight, 30))]
    assert ProductFormula([*factors, factors[0]]).generalized_order("B") == (2 * stages, 2)


def test_the_method_864(reference):
    published = load(reference)["aba_864"]
    formula = published.formula()
    assert (
        formula.generalized_order("B") == published.formula(9).generalized_order("B") == (8, 6, 4)
    )
    assert formula.order_conditions((8, 6, 4), small="B") == []
    assert formula.order_conditions((8, 8, 4), small="B") != []
    a, b = matrices(2)

    def in_epsilon(k, h):
        """Return the k-th difference in epsilon of the error, which is its term in epsilon^k."""
        errors = [error(formula.exponents(), [h * a, j * h * b / 10**9]) for j in range(k + 1)]
        for _ in range(k):
            errors = [y - x for x, y in pairwise(errors)]
        return errors[0]

    assert [slope(lambda h, k=k: in_epsilon(k, h), QQ(1) / 8) for k in (1, 2, 3)] == [8, 6, 4]


def test_conditions_for_a_generalised_order():
    half = [f"exp({'ab'[k % 2]}{k // 2} {'AB'[k % 2]})" for k in range(8)]
    ansatz = ProductFormula(" ".join(half + half[-2::-1]))
    counts = [len(ansatz.order_conditions(r, small="B")) for r in [(8, 2), (8, 4), (8, 6, 4)]]
    assert counts == [5, 6, 8]


def test_a_small_parameter_in_the_exponents(cli):
    text = "exp(A/2) exp(eps B) exp(A/2)"
    with pytest.warns(UserWarning, match=r"generalized_order\('B'\)"):
        assert ProductFormula(text).order() == 0
    assert ProductFormula(text).generalized_order("eps") == (2, 2)
    assert "--small B" in cli("order", text)[1]
    assert cli("order", text, "--small", "B")[1].startswith("order 2\ngeneralised order (2, 2)\n")


def test_orders_in_classical_mechanics(reference):
    formula = load(reference)["RKN6b"].formula(modulo="mechanics(A,B)")
    assert formula.order() == 6
    mass, stiffness = (m * m.T for m in matrices(2, 3))
    kinetic = matrix(QQ, [[0, 1], [0, 0]]).tensor_product(mass, subdivide=False)
    potential = matrix(QQ, [[0, 0], [-1, 0]]).tensor_product(stiffness, subdivide=False)
    assert order_on(formula.exponents(), [kinetic, potential], 10) == 6
    half = [f"exp({'ab'[k % 2]}{k // 2} {'TV'[k % 2]})" for k in range(8)]
    ansatz = ProductFormula(" ".join(half + half[-2::-1]), modulo="mechanics(T,V)")
    assert len(ansatz.order_conditions(6)) == 8
    exact = ProductFormula(TAKAHASHI_IMADA, modulo="mechanics(A,B)")
    assert (exact.effective_order(), exact.generalized_order("B")) == (4, (2, 2))


def time_dependent_order(formula, nodes):
    """Return the slope against the Taylor series of the solution, for a quintic A(t)."""
    drive = matrices(6)
    series = [drive[0] ** 0]
    for n in range(1, 20):
        series.append(sum(a * u for a, u in zip(drive, series[::-1], strict=False)) / n)

    def error_at(h):
        values = [h * sum(a * (c * h) ** k for k, a in enumerate(drive)) for c in nodes]
        exact = sum(u * h**n for n, u in enumerate(series))
        return product(formula.exponents(), values) - exact.change_ring(BALLS)

    return slope(error_at, QQ(1) / 200)


@pytest.mark.parametrize(
    ("rows", "order"), [([[LOW, HIGH], [HIGH, LOW]], 4), ([[HIGH, LOW], [LOW, HIGH]], 2)]
)
def test_the_commutator_free_gauss_method(rows, order):
    formula = ProductFormula.commutator_free(GAUSS, rows)
    assert formula.order() == formula.rounded(6).order() == order
    assert formula == formula.adjoint()
    assert formula.leading_error().degree() == order + 1
    offset = BALLS(3).sqrt() / 6
    assert time_dependent_order(formula, [1 / BALLS(2) - offset, 1 / BALLS(2) + offset]) == order


def test_other_commutator_free_methods():
    euler = ProductFormula.commutator_free([0], [[1]])
    assert euler.order() == time_dependent_order(euler, [0]) == 1
    assert euler.adjoint() == ProductFormula.commutator_free([1], [[1]]) != euler
    floats = [[-0.0386751, 0.5386751], [0.5386751, -0.0386751]]
    assert ProductFormula.commutator_free([0.2113249, 0.7886751], floats).order() == 4
    ansatz = ProductFormula.commutator_free(["1/2 - c", "1/2 + c"], [["a", "b"], ["b", "a"]])
    conditions = ansatz.order_conditions(4)
    root = BALLS(3).sqrt() / 6
    assert len(conditions) == 3
    assert all(
        c(1 / BALLS(4) - root, 1 / BALLS(4) + root, root).contains_zero() for c in conditions
    )


def test_the_command_shows_each_kind(cli):
    out = cli("order", TAKAHASHI_IMADA, "--effective", "--small", "B", "--format", "json")[1]
    data = json.loads(out)
    assert (data["order"], data["effective_order"], data["generalized_order"]) == (2, 4, [2, 2])
    assert data["processor"] == repr(ProductFormula(TAKAHASHI_IMADA).processor())
    assert (
        "effective order } 4"
        in cli("order", TAKAHASHI_IMADA, "--effective", "--format", "latex")[1]
    )
    magnus = "exp(h (A1 + A2)/2 - sqrt(3)/12 h^2 [A1, A2])"
    assert cli("order", magnus, "--nodes", ",".join(GAUSS))[1].startswith("order 4\n")
    ansatz = "exp(a B) exp(A/2) exp((1 - 2a) B) exp(A/2) exp(a B)"
    assert cli("order", ansatz, "--conditions", "4,2", "--small", "B")[1] == "6*a - 1 = 0\n"


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: STRANG.generalized_order(), "name the small part"),
        (lambda: STRANG.generalized_order("C"), "not a generator"),
        (lambda: STRANG.generalized_order("A,B"), "must not be small"),
        (lambda: STRANG.generalized_order(3), "names"),
        (lambda: STRANG.order_conditions((4, 2)), "small part"),
        (lambda: STRANG.order_conditions((2, 4), small="B"), "never rises"),
        (lambda: STRANG.order_conditions((4, 2), small="B", effective=True), "not both"),
        (lambda: STRANG.processor("2"), "integer"),
        (lambda: STRANG**0.5, "integer"),
        (lambda: ProductFormula.commutator_free([0, 1], [[1]]), "each of the 2 nodes"),
        (lambda: ProductFormula.commutator_free([0], [1]), "a row must be a list"),
        (lambda: ProductFormula.commutator_free([], []), "nodes"),
        (lambda: ProductFormula.commutator_free([0], [[1]]).compose([1]), "with nodes"),
        (lambda: ProductFormula.commutator_free([0], [[1]]).effective_order(), "with nodes"),
    ],
)
def test_bad_input(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


@pytest.mark.parametrize(
    ("text", "order"),
    [("exp(A + B + [A,B])", 2), ("exp(A + B + [A,A,B] + [B,A,B])", 4), ("exp(A + B)", Infinity)],
)
def test_the_effective_order_of_one_exponential(text, order):
    formula = ProductFormula(text)
    processor = ProductFormula([formula.processor(5)])
    assert formula.effective_order() == order
    assert order == Infinity or (processor * formula * processor.inverse()).order() == order


def test_a_processor_acts_on_generators_of_higher_degree_too():
    a, b, q = RightNestedLieAlgebra(QQ, "A,B,Q", degrees=(1, 1, 2)).gens()
    half = ProductFormula([a / 2, b / 2, q / 2])
    formula = ProductFormula([a, b + q])
    for method in formula, half * half.adjoint():
        processor = ProductFormula([method.processor(3)])
        assert (processor * method * processor.inverse()).order() == method.effective_order()
    conjugate = ProductFormula([a, a + b + q + a.bracket(a.bracket(a.bracket(b))), -a])
    assert conjugate.effective_order() == 3


def test_an_error_that_is_made_of_small_parts_alone():
    assert ProductFormula("exp(A/2) exp(B) exp(C) exp(A/2)").generalized_order("B,C") == (2, 1)
    formula = ProductFormula("exp(A + B + C + [B,B,C])")
    assert formula.generalized_order("B,C") == (Infinity, Infinity, 2)
