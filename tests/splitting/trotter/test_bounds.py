"""The bounds on given operators, against the true error."""

import random
from fractions import Fraction
from functools import cache, reduce

import pytest

from sage_bch import AssumptionWarning, InputError, ProductFormula, _sage
from sage_bch._evaluation.pauli_sum import PauliSum
from sage_bch._splitting.trotter import defect

numpy = pytest.importorskip("numpy")
pytest.importorskip("scipy")
from spin_chains import as_matrix, heisenberg, true_error  # noqa: E402
from trotter_cases import NOISE, hermitian, random_method  # noqa: E402

STRANG, SUZUKI = ProductFormula.strang(), ProductFormula.suzuki(4)
A, B = hermitian(2)


def formula_at(formula, names, parts, step):
    def commutator(key):
        values = [parts[names.index(name)] for name in reversed(key)]
        return reduce(lambda x, a: a @ x - x @ a, values)

    return sum(
        float(weight) * abs(step) ** len(key) * numpy.linalg.norm(commutator(key), 2)
        for key, weight in formula.terms().items()
    )


@cache
def cases():
    rng = random.Random(13)
    methods = [
        ProductFormula.lie_trotter(3),
        ProductFormula.strang(3),
        SUZUKI,
        ProductFormula.yoshida(4).rounded(5),
        ProductFormula("exp(A) exp(B) exp(-[A,B]/2)"),
        ProductFormula("exp(A/6) exp(B/2) exp(2A/3 - [A,[A,B]]/72) exp(B/2) exp(A/6)"),
        ProductFormula("exp(A/2) exp(B) exp(A/2) exp([A,[A,B]]/24)", modulo="[B,[A,B]]"),
        ProductFormula("exp(A) exp(B)", modulo="[A,B]"),
        ProductFormula("exp(A/2) exp(B) exp(A/2)", tolerance="0.05"),
        *(random_method(rng) for _ in range(14)),
    ]
    result = []
    for seed, method in enumerate(methods):
        count = method.exponents()[0].parent().ngens()
        parts = [rng.choice([1, 1, 0.1]) * x for x in hermitian(count, rng.randint(2, 5), seed)]
        for step in 10 ** rng.uniform(-2, -1), -rng.uniform(0.1, 1), rng.uniform(1, 8):
            result.append((method, parts, step, true_error(method, parts, step)))
    return result


def violations(depth):
    for method, parts, step, error in cases():
        if method.trotter_bound(*parts, step=step, depth=depth) < error - NOISE:
            yield method, step


@pytest.mark.parametrize("depth", [pytest.param(None, marks=pytest.mark.slow), 2])
def test_the_bound_is_never_below_the_error(depth):
    assert not list(violations(depth))


@pytest.mark.slow
@pytest.mark.parametrize("depth", [0, 1])
def test_the_formula_is_never_below_the_error(depth):
    formula_of = cache(lambda method: method.bound_formula(depth))
    for method, parts, step, error in cases():
        formula = formula_of(method)
        if "relations" not in repr(formula):
            names = method.exponents()[0].parent().variable_names()
            value = formula_at(formula, names, parts, step)
            assert value >= error - NOISE, (method, step)
            if depth == 0 and method.order() > 0 and "." not in repr(formula):
                assert method.trotter_bound(*parts, step=step, depth=0) <= value * (1 + 1e-9)


@pytest.mark.parametrize("lowest", [0, 3])
def test_a_dropped_remainder_is_caught(lowest, monkeypatch):
    """Also where it is dropped only past the cutoffs of the published bounds of low order."""
    advance = defect._advance

    def forgetful(series, exponent, cutoff, *arguments):
        remainder = advance(series, exponent, cutoff, *arguments)
        return remainder if cutoff < lowest else {}

    monkeypatch.setattr(defect, "_advance", forgetful)
    assert next(violations(2), None)


def test_depth_closes_in_on_the_error():
    error = true_error(SUZUKI, [A, B], 0.1)
    ratios = [SUZUKI.trotter_bound(A, B, step=0.1, depth=d) / error for d in range(5)]
    assert ratios == sorted(ratios, reverse=True)
    assert 1 <= ratios[-1] <= SUZUKI.trotter_bound(A, B, step=0.1) / error < 1.05 < 2 < ratios[0]


def test_exact_methods_have_no_floor_from_rounding():
    small, smaller = (SUZUKI.trotter_bound(A, B, step=h) for h in (1e-10, 1e-20))
    assert smaller / small == pytest.approx(1e-50, rel=1e-6, abs=0)


@pytest.mark.slow
def test_the_heisenberg_chain():
    parts = [as_matrix(part, 8) for part in heisenberg(8, 2)]
    assert 1 <= SUZUKI.trotter_bound(*parts, step=0.05) / true_error(SUZUKI, parts, 0.05) < 1.1


@pytest.mark.slow
def test_the_steps_that_the_worksheet_saves():
    parts = [as_matrix(part, 6) for part in heisenberg(6, 2)]
    n = SUZUKI.trotter_steps(*parts, time=8, error=1e-4)
    published = formula_at(SUZUKI.bound_formula(), "XY", parts, 1)
    assert true_error(SUZUKI, parts, 8 / n, n) < 1e-4 < published * 8**5 / (2.5 * n) ** 4


@pytest.mark.parametrize("method", [ProductFormula.lie_trotter(), STRANG, SUZUKI])
def test_steps_are_the_fewest_that_the_bound_allows(method):
    n = method.trotter_steps(A, B, time=-3, error=1e-3)
    bounds = [method.trotter_bound(A, B, step=3 / k, steps=k) for k in (n - 1, n)]
    assert bounds[0] > 1e-3 >= bounds[1] >= true_error(method, [A, B], -3 / n, n)
    assert n <= method.trotter_steps(A, B, time=3, error=1e-3, depth=0)


def test_parts_that_commute_need_one_step():
    a, b = numpy.diag([1, 2]), numpy.diag([5, -1])
    assert SUZUKI.trotter_bound(a, b, step=100) == 0
    assert SUZUKI.trotter_steps(a, 0 * b, time=100, error=1e-30) == 1
    assert ProductFormula("exp(A + B)").trotter_bound(A, B, step=1) == 0


def test_an_inconsistent_method_has_a_floor():
    method = ProductFormula("exp(A/2) exp(99/100 B) exp(A/2)")
    n = method.trotter_steps(A, B, time=1, error=0.02)
    assert true_error(method, [A, B], 1 / n, n) <= 0.02
    with pytest.raises(InputError, match="no number of steps"):
        method.trotter_steps(A, B, time=1, error=1e-3)


@pytest.mark.parametrize("unit", [1e-200, 1e200, -1j, 1j])
def test_units_and_anti_hermitian_parts(unit):
    value = SUZUKI.trotter_bound(unit * A, unit * B, step=0.1 / abs(unit))
    assert value == pytest.approx(SUZUKI.trotter_bound(A, B, step=0.1), rel=1e-6)


def test_kinds_of_matrix_and_of_number():
    sympy, sparse = pytest.importorskip("sympy"), pytest.importorskip("scipy.sparse")
    linalg = pytest.importorskip("scipy.sparse.linalg")
    a, b = numpy.array([[0, 100], [100, 1]], "int8"), numpy.array([[90, 0], [0, -2]], "int8")
    expected = pytest.approx(STRANG.trotter_bound(a * 1.0, b * 1.0, step=0.001))
    for kind, step in [
        (numpy.asarray, Fraction(1, 1000)),
        (sparse.csc_matrix, _sage.QQ(1) / 1000),
        (linalg.aslinearoperator, numpy.float64(0.001)),
        (sympy.Matrix, sympy.Rational(1, 1000)),
        (lambda x: _sage.matrix(x.tolist()), _sage.RealField(53)(0.001)),
    ]:
        assert STRANG.trotter_bound(kind(a), kind(b), step=step) == expected
        assert STRANG.trotter_bound(map(kind, (a, b)), step=step) == expected


def as_pauli_sum(part):
    letters = {"X": [0], "Y": [0, 1], "Z": [1]}
    strings = [
        ([2 * q + a for p, q in zip(s, qubits, strict=True) for a in letters[p]], s.count("Y"), c)
        for s, qubits, c in part
    ]
    return PauliSum([(string, c * 1j**k) for string, k, c in strings], False)


@pytest.mark.parametrize("count", [2, None])
def test_sparse_forms_bound_the_error_with_their_own_norms(count, monkeypatch):
    from sage_bch._evaluation import pauli_norms, spectral

    monkeypatch.setattr("sage_bch._splitting.trotter.forms.SMALL_ROWS", 2)
    monkeypatch.setattr(spectral, "EXACT_ROWS", 2)
    monkeypatch.setattr(pauli_norms, "EXACT_SITES", 2)
    monkeypatch.setattr(pauli_norms, "_MOST_SITES", 4)
    parts = heisenberg(6 if count else 3, count)
    matrices = [as_matrix(part, 6) for part in parts]
    method = ProductFormula.strang(len(parts))
    error = true_error(method, matrices, 0.02)
    for forms in (
        map(as_pauli_sum, parts),
        map(spectral.library("scipy.sparse").csr_matrix, matrices),
    ):
        assert error <= method.trotter_bound(forms, step=0.02, depth=1) < 4 * error


@pytest.mark.slow
def test_the_bound_on_hundreds_of_terms_grows_with_the_chain():
    def bound(sites):
        parts = list(map(as_pauli_sum, heisenberg(sites)))
        return ProductFormula.strang(len(parts)).trotter_bound(parts, step=0.01)

    assert bound(100) / bound(25) == pytest.approx(4, rel=0.1)


class Wrapped:
    def __init__(self, matrix):
        self.matrix = matrix

    def __add__(self, other):
        return Wrapped(self.matrix + other.matrix)

    def __rmul__(self, c):
        return Wrapped(c * self.matrix)

    def commutator(self, other):
        return Wrapped(self.matrix @ other.matrix - other.matrix @ self.matrix)

    def norm(self):
        return numpy.linalg.norm(self.matrix)


OWN = {"norm": Wrapped.norm, "bracket": Wrapped.commutator}


def test_a_users_type_norm_and_bracket():
    frobenius = SUZUKI.trotter_bound(A, B, step=0.1, norm=numpy.linalg.norm)
    assert 1 <= frobenius / true_error(SUZUKI, [A, B], 0.1, norm="fro") < 1.1
    assert SUZUKI.trotter_bound(Wrapped(A), Wrapped(B), step=0.1, **OWN) == pytest.approx(frobenius)
    expected = STRANG.trotter_bound(A, B, step=0.1)
    assert (
        STRANG.trotter_bound(A, B, step=0.1, bracket=lambda a, b: 1j * (a @ b - b @ a)) == expected
    )
    a, b = _sage.matrix(A), _sage.matrix(B)
    value = STRANG.trotter_bound(a, b, step=0.1, norm=lambda x: x.norm(2))
    assert value == pytest.approx(expected)


@pytest.mark.parametrize(
    ("parts", "options", "message"),
    [
        ([A], {}, "expected 2 parts"),
        ([A, numpy.eye(3)], {}, "do not match"),
        ([A[:2], B[:2]], {}, "square"),
        ([A, numpy.stack([A, B])], {}, "batch"),
        ([A, _sage.matrix(B)], {}, "different kinds"),
        ([A, None], {}, "NoneType"),
        ([A, B * numpy.nan], {}, "not finite"),
        ([_sage.matrix(_sage.GF(5), 2, 2, 1)] * 2, {}, "no spectral norm"),
        ([_sage.matrix(_sage.QQ["t"].gen() * _sage.matrix(2, 2, 1))] * 2, {}, "no symbols"),
        ([A, B], {"step": "0.1"}, "the step must be"),
        ([A, B], {"step": float("inf")}, "the step must be"),
        ([A, B], {"step": None, "t": 1}, r"give step=, as in trotter_bound\(A, B, step=0.1\)"),
        ([A, B, 0.1], {"step": None}, "give step="),
        ([A, B], {"steps": 0}, "number of steps"),
        ([A, B], {"reps": 2}, "did you mean steps="),
        ([A], {"X": B}, "X is given two parts"),
        ([A, B], {"depth": -1}, "depth"),
        ([A, B], {"depth": 99}, "depth"),
        ([A, B], {"norm": 2}, "must be a function"),
        ([A, B], {"norm": lambda x: -1}, "at least 0"),
        ([A, B], {"norm": lambda x: numpy.nan}, "at least 0"),
        ([A, B], {"norm": abs}, "one number"),
        ([A, B], {"norm": lambda x: abs(x).max()}, "unchanged by unitary"),
        ([A, B], {"bracket": lambda a, b: (a @ b - b @ a) / 2}, "not the commutator"),
        ([Wrapped(A), Wrapped(B)], {"bracket": Wrapped.commutator}, "pass norm="),
        ([Wrapped(A), Wrapped(B)], {"step": 1j, **OWN}, "growth is known only"),
        ([object(), object()], {"bracket": max, "norm": len}, "no sums"),
    ],
)
def test_refusals(parts, options, message):
    with pytest.raises(InputError, match=message):
        STRANG.trotter_bound(*parts, **{"step": 0.1, **options})


@pytest.mark.parametrize("error", [0, -1e-3, 1j, float("nan")])
def test_the_error_must_be_positive(error):
    with pytest.raises(InputError, match="the error must be"):
        STRANG.trotter_steps(A, B, time=1, error=error)


@pytest.mark.parametrize("options", [{"t": 1, "error": 1}, {"time": 1, "epsilon": 1}, {"step": 1}])
def test_other_keywords_name_the_call_that_works(options):
    with pytest.raises(InputError, match=r"trotter_steps\(A, B, time=10, error=1e-3\)"):
        STRANG.trotter_steps(A, B, **options)


def test_parts_by_name():
    method, v, t = ProductFormula("exp(V/2) exp(T) exp(V/2)"), A, 10 * B
    expected = pytest.approx(STRANG.trotter_bound(v, t, step=0.01))
    assert method.trotter_bound(V=v, T=t, step=0.01) == expected
    assert method.trotter_bound({"V": v, "T": t}, step=0.01) == expected
    assert STRANG.trotter_bound({"Y": t, "X": v}, step=0.01) == expected
    with pytest.warns(AssumptionWarning, match="taken for T, V"):
        assert method.trotter_bound(t, v, step=0.01) == expected


def test_one_sum_is_split_into_its_terms_in_order():
    terms = ["X0 X1", "0.3 Z0", "2 Y1", "Z0 Z1"]
    for count in 2, 4:
        expected = ProductFormula.strang(count).trotter_bound(*terms[:count], step=0.1)
        assert STRANG.trotter_bound(" + ".join(terms[:count]), step=0.1) == expected
    assert STRANG.trotter_bound(" + ".join(terms[::-1]), step=0.1) != pytest.approx(expected)
    assert STRANG.trotter_steps("X0 X1", time=1, error=1e-9) == 1


def test_nothing_is_lost_to_cancellation_or_underflow():
    x, z, one = numpy.array([[0, 1], [1, 0]]), numpy.diag([1, -1]), numpy.eye(2)
    error = true_error(STRANG, [x, z], 0.1)
    for parts in (
        [1e16 * one, x, z],
        [1e16 * numpy.kron(z, one), numpy.kron(one, x), numpy.kron(one, z)],
        ["X", "1e16 Z", "Z", "-1e16 Z"],
    ):
        for depth in 0, None:
            method = ProductFormula.strang(len(parts))
            assert method.trotter_bound(*parts, step=0.1, depth=depth) >= error
    nearly = numpy.array([[1, 1], [1, 1 + 2.0**-52]])
    assert STRANG.trotter_bound(nearly, one + x, step=1) > 0
    assert SUZUKI.trotter_bound(1e-200 * x, 1e-200 * z, step=1e-200) > 0
    assert SUZUKI.trotter_bound(x, z, step=0) == 0


def test_a_norm_that_unitary_factors_change_warns():
    path = numpy.eye(8, k=1) + numpy.eye(8, k=-1)
    with pytest.warns(AssumptionWarning, match="only the spectral error"):
        bound = STRANG.trotter_bound(
            numpy.diag([0.1] + [0] * 7), path, step=0.4, norm=lambda x: numpy.linalg.norm(x, 1)
        )
    assert bound >= true_error(STRANG, [numpy.diag([0.1] + [0] * 7), path], 0.4)


def test_a_symbol_is_refused():
    method = ProductFormula("exp(a A) exp(B) exp((1 - a) A)")
    with pytest.raises(InputError, match="symbol a"):
        method.trotter_bound(A, B, step=0.1)
    with pytest.raises(InputError, match="symbol a"):
        method.bound_formula()


def test_a_method_for_a_drive_is_refused():
    midpoint = ProductFormula.commutator_free(["1/2"], [[1]])
    with pytest.raises(InputError, match="commutator-free"):
        midpoint.bound_formula()
