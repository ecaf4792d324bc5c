"""The Magnus expansion, against BCH, its integrand, and numerical solutions of U' = A(t) U."""

from fractions import Fraction

import numpy as np
import pytest
from numpy import cos, exp, pi, sin
from scipy.integrate import solve_ivp

from sage_bch import (
    AssumptionWarning,
    CheckError,
    InputError,
    RightNestedLieAlgebra,
    bch,
    magnus,
    magnus_taylor,
)
from sage_bch._expansions import magnus as expansion
from sage_bch._expansions import quasipolynomials
from sage_bch._expansions.magnus import taylor_series
from sage_bch._sage import QQ, Infinity, symbolics

L = RightNestedLieAlgebra(QQ, "X,Y")
X, Y = L.gens()
SR = symbolics().SR
VALUES = {"w": 1.7, "v": 0.6, "g": 0.4, "a": 0.8, "phi": 0.3, "T": 1.3}
w, v, g, a, phi, T = VALUES.values()


@pytest.mark.parametrize("m", range(1, 9))
def test_the_step_function_gives_back_bch(m):
    assert magnus(m, [(0, 1, [Y]), (1, 2, [X])]) == bch(m).homogeneous_component(m)


@pytest.mark.parametrize("m", range(1, 5))
def test_the_integrand_integrates_to_the_term(m):
    ring = QQ[",".join(f"t{k}" for k in range(m + 1))]
    t = ring.gens()
    integrand = magnus(m).evaluate(*(X + t[k] * Y + t[k] ** 2 * L[X, Y] for k in range(1, m + 1)))

    def integral(c):
        for k in range(m, 0, -1):
            c = ring(c).integral(t[k])
            c = c.subs({t[k]: t[k - 1]}) - c.subs({t[k]: 1})
        return QQ(c.subs({t[0]: 3}))

    expected = L({key: integral(c) for key, c in integrand.terms().items()})
    assert magnus(m, [(1, 3, [X, Y, L[X, Y]])]) == expected
    assert magnus(m, [(1, 2, [X, Y, L[X, Y]]), (2, 3, [X, Y, L[X, Y]])]) == expected


def test_the_expansion_in_the_step():
    x = magnus_taylor(4, [X, Y])
    assert x == x.parent()("h X + h^2 Y/2 - h^3 [X,Y]/12")
    x, h = magnus_taylor(6, [X, Y]), QQ["h"].gen()
    terms = sum(magnus(m, [(0, h, [X, Y])]) for m in range(1, 7))
    assert x == terms.map_coefficients(lambda c: c.truncate(7))
    centred = magnus_taylor(6, midpoint=True)
    assert centred == centred.parent()(
        "h A0 + h^3 (A2/12 - [A0,A1]/12) + h^5 (A4/80 + [A1,A2]/240 - [A0,A3]/80"
        " + [A0,A0,A2]/360 - [A1,A0,A1]/240 + [A0,A0,A0,A1]/720)"
    )


def on_matrices(x, matrices, **values):
    total = 0
    for key, c in x.terms().items():
        bracket = matrices[key[-1]]
        for name in key[-2::-1]:
            bracket = matrices[name] @ bracket - bracket @ matrices[name]
        c = SR(c)
        total = total + complex(c.subs({s: values[str(s)] for s in c.variables()})) * bracket
    return total


def numerical_logarithm(pieces, matrices):
    """Return log U for nilpotent matrices. A piece has its ends and the functions of X and Y."""
    size = len(matrices["X"])
    U = np.eye(size, dtype=complex)
    for start, end, functions in pieces:

        def slope(t, u, functions=functions):
            x, y = functions(t)
            return ((x * matrices["X"] + y * matrices["Y"]) @ u.reshape(size, size)).ravel()

        solution = solve_ivp(slope, (start, end), U.ravel(), "DOP853", rtol=1e-12, atol=1e-14)
        U = solution.y[:, -1].reshape(size, size)
    return -sum(np.linalg.matrix_power(np.eye(size) - U, k) / k for k in range(1, size))


def nilpotent(size):
    random = np.random.default_rng(size)
    return {name: np.triu(random.normal(size=(size, size)), 1) for name in "XY"}


DRIVES = [
    (4, [(0, 1, "X + t Y")], [(0, 1, lambda t: (1, t))]),
    (4, [(0, "2 pi/w", "X + sin(w t) Y")], [(0, 2 * pi / w, lambda t: (1, sin(w * t)))]),
    (3, [(0, "T", "X + a cos(w t + phi) Y")], [(0, T, lambda t: (1, a * cos(w * t + phi)))]),
    (
        3,
        [("T/4", "T", "cos(2 pi t/T)^2 X + t sin(4 pi t/T) Y")],
        [(T / 4, T, lambda t: (cos(2 * pi * t / T) ** 2, t * sin(4 * pi * t / T)))],
    ),
    (3, [(0, 1, "cos(w t) X + sin(v t) Y")], [(0, 1, lambda t: (cos(w * t), sin(v * t)))]),
    (2, [(0, "T", "X + exp(-g t) cos(w t) Y")], [(0, T, lambda t: (1, exp(-g * t) * cos(w * t)))]),
    (
        3,
        [(0, 1, "-i (exp(i w t) X + exp(-i w t + i phi) Y)")],
        [(0, 1, lambda t: (-1j * exp(1j * w * t), -1j * exp(1j * (phi - w * t))))],
    ),
    (
        3,
        [(-1, "1/3", "cosh(t) X + sin(pi t + pi/4) Y"), ("1/3", 1, ["X", "Y"]), (1, 2, "Y/2^t")],
        [
            (-1, 1 / 3, lambda t: (np.cosh(t), sin(pi * t + pi / 4))),
            (1 / 3, 1, lambda t: (1, t)),
            (1, 2, lambda t: (0, 2**-t)),
        ],
    ),
    (
        2,
        [(0, "2 pi/(w + v)", "cos(1.234567 t) X + sin((w + v) t) cos(sqrt(2) t) Y")],
        [(0, 2 * pi / (w + v), lambda t: (cos(1.234567 * t), sin((w + v) * t) * cos(2**0.5 * t)))],
    ),
]


@pytest.mark.parametrize(
    ("degree", "pieces", "numerical"),
    [pytest.param(*d, id=d[1][0][2], marks=pytest.mark.slow if d[1][1:] else ()) for d in DRIVES],
)
def test_the_terms_add_up_to_the_numerical_solution(degree, pieces, numerical):
    matrices = nilpotent(degree + 1)
    terms = [magnus(m, pieces, names="X,Y") for m in range(1, degree + 1)]
    total = sum(on_matrices(x, matrices, **VALUES) for x in terms)
    assert np.allclose(total, numerical_logarithm(numerical, matrices), rtol=0, atol=1e-9)


@pytest.mark.parametrize("midpoint", [False, True])
@pytest.mark.parametrize(
    ("formula", "functions"),
    [
        ("cos(w t) X + tanh(1 + t) Y", lambda t: (cos(w * t), np.tanh(1 + t))),
        ("X/(1 + t) + (a + t^2) Y", lambda t: (1 / (1 + t), a + t**2)),
        ("(1 + t^5) X + t/a Y", lambda t: (1 + t**5, t / a)),
    ],
)
def test_the_series_in_the_step_has_its_order(formula, functions, midpoint):
    x, matrices = magnus_taylor(4, formula, midpoint=midpoint), nilpotent(6)
    errors = [
        abs(
            on_matrices(x, matrices, h=h, **VALUES)
            - numerical_logarithm([(0, h, functions)], matrices)
        ).max()
        for h in (0.04, 0.02)
    ]
    assert 4.8 < np.log2(errors[0] / errors[1]) < 5.5


def test_a_formula_is_a_function_of_the_time():
    t, s = QQ["t"].gen(), SR.symbol("s")
    for drive in "X + t Y", X + t * Y, X + SR.symbol("t") * Y, "X, Y", iter([X, Y]):
        assert magnus(2, [(0, 1, drive)]) == -L[X, Y] / 12
    assert magnus(2, (0, Fraction(1), "X + t Y")).parent() is L
    assert magnus(2, zip([0], [np.int64(1)], [X + s * Y], strict=True), time=s) == -L[X, Y] / 12
    assert repr(magnus(2, [(0, 1, "H + sin(2 pi t) V")])) == "1/2/pi*[H, V]"
    assert magnus(1, [(0, QQ(10) ** 400, [X])]) == 10**400 * X
    assert magnus(2, [(0, "t", "X + t Y")]) == -(t**3) * L[X, Y] / 12
    assert magnus_taylor(4, "X + t Y") == magnus_taylor(4, [X, Y]) == magnus_taylor(4, "X,Y")
    assert magnus_taylor(4, "X + s Y", time="s") == magnus_taylor(4, X + t * Y)


def test_in_a_list_t_is_a_parameter():
    t = QQ["t"].gen()
    assert magnus(2, [(0, 1, ["t X", "Y"])]) == -t * L[X, Y] / 12
    assert magnus(1, [(0, 1, ["t X"]), (1, 2, "t Y")]) == t * X + 3 * Y / 2
    assert repr(magnus(1, [(0, 1, ["sin(t) X", "Y"])])) == "sin(t)*X + 1/2*Y"


def test_floquet_terms_are_tidy():
    rotating = [(0, "2 pi/w", "H + cos(w t) X + sin(w t) Y")]
    assert repr(magnus(2, rotating)) == "2*pi/w^2*[H, Y] - pi/w^2*[X, Y]"
    assert not magnus(4, [(0, "2 pi/w", "H + cos(w t) V")])


def test_quotients_graded_generators_and_large_coefficients():
    drive = [(0, 1, "X + t Y + cos(pi t) [X,Y]")]
    quotient = magnus(3, drive, modulo="[Y,[X,Y]]")
    assert quotient == quotient.parent()(magnus(3, drive))
    graded = RightNestedLieAlgebra(QQ, "A,B", degrees=(1, 2))
    A, B = graded.gens()
    assert magnus(2, [(0, 1, [A, B])]) == -graded[A, B] / 12
    assert magnus(2, [(0, 1, [A, B])]).degree() == 3
    assert taylor_series(graded, 5) == graded("A - [A,B]/12 - [B,A,B]/240 + [A,A,A,B]/720")
    assert magnus(3, [(0, 1, [bch(4), Y])]) == magnus(3, [(0, 1, [X, Y])]).evaluate(bch(4), Y)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("log(6)", "(log(2) + log(3))"),
        ("sqrt(6)", "sqrt(2) sqrt(3)"),
        ("w log(4)", "2 w log(2)"),
        ("sqrt(3 + 2 sqrt(2))", "(1 + sqrt(2))"),
        ("sin(2 a)", "2 sin(a) cos(a)"),
    ],
)
def test_a_resonance_that_is_not_written_so(first, second):
    hidden, plain = (
        magnus(2, [(0, 1, f"cos({first} t) X + sin({frequency} t) Y")])["X", "Y"]
        for frequency in (second, first)
    )
    values = {"w": 1.7, "a": 0.8}
    assert complex(hidden.subs(**values)) == pytest.approx(complex(plain.subs(**values)))


@pytest.mark.parametrize("midpoint", [False, True])
@pytest.mark.parametrize("envelope", ["1", "cos(t)", "1/(1 + t)"])
def test_an_interaction_frame(envelope, midpoint):
    x = magnus_taylor(4, f"exp(-t X) ({envelope}) Y exp(t X)", midpoint=midpoint)
    # The solution is exp(-h X) times that for the drive X + f(t) Y.
    whole = magnus_taylor(4, f"X + ({envelope}) Y").change_ring(SR)
    expected = bch(-SR("h") * X.change_ring(SR), whole, 4)
    expected = expected.map_coefficients(lambda c: c.series(SR("h"), 5).truncate())
    assert x.change_ring(SR) == expected


@pytest.mark.parametrize("midpoint", [False, True])
def test_the_series_on_operands(midpoint):
    a0, a1 = np.random.default_rng(1).normal(size=(2, 3, 3))
    series = magnus_taylor(7, [X, Y], step="1/4", midpoint=midpoint)
    found = magnus_taylor(7, [a0, a1], step=0.25, midpoint=midpoint)
    assert found == pytest.approx(series.evaluate(a0, a1))
    crossed = magnus_taylor(7, [a0[0], a1[0]], step=0.25, midpoint=midpoint, bracket=np.cross)
    assert crossed == pytest.approx(series.evaluate(a0[0], a1[0], bracket=np.cross))
    gap = magnus_taylor(4, [X, 0, Y], step=1, midpoint=midpoint).evaluate(a0, a1)
    assert magnus_taylor(4, [a0, 0, a1], step=1, midpoint=midpoint) == pytest.approx(gap)
    with pytest.raises(InputError, match="step="):
        magnus_taylor(7, [a0, a1])


def test_the_step_may_be_given():
    assert magnus_taylor(3, "X + t Y", step="1/2") == X / 2 + Y / 8 - L[X, Y] / 96
    assert repr(magnus_taylor(2, "h X + t Y", step="dt")) == "dt*h*X + 1/2*dt^2*Y"
    assert repr(magnus_taylor(2, "X + t Y", step="t", midpoint=True)) == "t*X + 1/2*t^2*Y"
    assert repr(magnus_taylor(1, step=2)) == "2*A0"


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: magnus_taylor(2, "h X + t Y"), "taken for the step"),
        (lambda: magnus(2, [(0, 1, "X + s Y")]), "time='s'"),
        (lambda: magnus(2, [(0, 1, "A(u) = X + u Y")]), "time='u'"),
        (lambda: magnus(2, [(0, 1, "X + Y(t - 1)")]), "read as a product"),
        (lambda: magnus(2, [(0, 1, "X + Y(s/2)")], time="s"), "read as a product"),
        (lambda: magnus_taylor(3, "X + t Y + ..."), "taken to be 0"),
        (lambda: magnus(2, [(0, 1, "Y + t X")]).evaluate(X, Y), "name"),
    ],
)
def test_what_is_assumed_is_said(attempt, message):
    with pytest.warns(AssumptionWarning, match=message):
        attempt()


def test_the_certificate_catches_a_wrong_coefficient(monkeypatch):
    logarithm = expansion._logarithm

    def doubled(*arguments):
        return {w: c * 2 for w, c in logarithm(*arguments).items()}

    monkeypatch.setattr(expansion, "_logarithm", doubled)
    for drive in "X + t Y", "X + sin(t) Y":
        with pytest.raises(CheckError, match="degree 3"):
            magnus(3, [(0, 1, drive)])
    with pytest.raises(CheckError):
        magnus_taylor(3)


def test_the_certificate_catches_a_wrong_integral(monkeypatch):
    inverse = quasipolynomials.Quasipolynomials.inverse
    monkeypatch.setattr(quasipolynomials.Quasipolynomials, "inverse", lambda *a: inverse(*a) + 1)
    with pytest.raises(CheckError):
        magnus(2, [(0, 1, "X + sin(t) Y")])


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: magnus(2, [(0, 1, [X]), (2, 3, [Y])]), "start where"),
        (lambda: magnus(2, [(0, 0.5, [X])]), "not exact"),
        (lambda: magnus(2, [(0, None, [X])]), "ends of an interval"),
        (lambda: magnus(2, [(0, "T", "T + t V")]), "both a generator"),
        (lambda: magnus(2, [(0, "oo", "X + exp(-t) Y")]), "finite"),
        (lambda: magnus(2, [(0, Infinity, "X + exp(-t) Y")]), "finite"),
        (lambda: magnus(2, [(SR(-Infinity), 0, "X + exp(t) Y")]), "finite"),
        (lambda: magnus(2, [(0, np.inf, "X + exp(-t) Y")]), "finite"),
        (lambda: magnus(2, [(0, 1, lambda t: X + t * Y)]), "Python function"),
        (lambda: magnus(2, [X]), "triples"),
        (lambda: magnus(2, "X + t Y"), "triples"),
        (lambda: magnus(2, [(0, 1, [])]), "at least one"),
        (lambda: magnus(2, [(0, 1, 2.5)]), "Lie polynomial"),
        (lambda: magnus(20), "memory"),
        (lambda: magnus(60, [(0, 1, "X + sin(t) Y")]), "memory"),
        (lambda: magnus_taylor(60), "memory"),
        (lambda: magnus(2, [(0, 1, "X + tan(t) Y")]), r"integrate tan\(t\)"),
        (lambda: magnus(2, [(0, 1, "X + Y/(1 + t)")]), r"integrate 1/\(t \+ 1\)"),
        (lambda: magnus(2, [(0, 1, "X + Y/cos(t)")]), r"integrate 1/cos"),
        (lambda: magnus(2, [(0, 1, "X + sin(t^2) Y")]), r"integrate sin\(t\^2\)"),
        (lambda: magnus(2, [(0, 1, "X + sqrt(t) Y")]), "integrate sqrt"),
        (lambda: magnus(2, [(0, 1, "X + sin(wt) Y")]), r"write w\*t"),
        (lambda: magnus(2, [(0, 1, "X + t")]), "where a generator must"),
        (lambda: magnus(2, [(0, 1, "X + t Y")], time="s"), "occurs in no formula"),
        (lambda: magnus(2, [(0, 1, "X + t Y")], time=3), "must be a name"),
        (lambda: magnus(2, time="s"), "none is given"),
        (lambda: magnus(2, [(0, 1, "cos(t) X + sin((cos(a)^2 + sin(a)^2) t) Y")]), "resonant"),
        (lambda: magnus(2, [(0, 1, "cos(2 atan(1/2) t) X + sin(atan(4/3) t) Y")]), "resonant"),
        (lambda: magnus(2, [(0, 1, "cos(sqrt(a^2) t) X + sin(a t) Y")]), "resonant"),
        (lambda: magnus(1, [(0, "T", "exp(i t H) V exp(-i t H)")]), "magnus_taylor"),
        (lambda: magnus(1, [(0, 1, "X + (exp(i t H) V)(2 exp(-i t H))")]), "magnus_taylor"),
        (lambda: magnus(2, [(0, 1, "X + f(t) Y")]), "function f is not"),
        (lambda: magnus(2, [(0, 1, "X + Y(s)")], time="s"), "function Y is not"),
        (lambda: magnus("A + t B", 2), r"magnus\(2, \["),
        (lambda: magnus_taylor("A + t B", 2), "degree first"),
        (lambda: magnus_taylor(40), "memory"),
        (lambda: magnus_taylor(3, "exp(i (t - 1) H) V exp(i (1 - t) H)"), "must vanish"),
        (lambda: magnus_taylor(3, ["exp(t H) V exp(-t H)"]), "must vanish"),
        (lambda: magnus_taylor(3, "(exp(t H) V exp(-t H) - V)/t"), "must be finite"),
        (lambda: magnus_taylor(3, "X + sqrt(t) Y"), "sqrt.* no Taylor series"),
        (lambda: magnus_taylor(3, "X + abs(t) Y"), "abs.* no Taylor series"),
        (lambda: magnus_taylor(3, "X + Y/t"), "no Taylor series"),
        (lambda: magnus_taylor(3, "X + h Y", time="h"), "is the step"),
    ],
)
@pytest.mark.filterwarnings("ignore:t is taken for a generator")
def test_bad_input(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def test_the_command(cli):
    assert cli("magnus", 2, "--of", "X + t Y", "--to", 1)[1] == "-1/12*[X, Y]\n"
    assert cli("magnus", 1, "--of", "s Y", "--from", 1, "--to", 3, "--time", "s")[1] == "4*Y\n"
    assert cli("magnus", 2, "--piece", 0, 1, "Y", "--piece", 1, 2, "X")[1] == "1/2*[X, Y]\n"
    assert cli("magnus", 4, "--of", "X + t Y", "--taylor")[1] == f"{magnus_taylor(4, [X, Y])}\n"
    assert cli("magnus", 2, "--of", "h X + t Y", "--step", 2)[1:] == ("2*h*X + 2*Y\n", "")
    for flags in ["--of", "X"], ["--to", 1], ["--of", "X", "--to", 1, "--taylor"]:
        assert cli("magnus", 2, *flags)[0] == 2
