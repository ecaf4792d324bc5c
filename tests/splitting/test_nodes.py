"""Methods whose formula takes a drive at some times, against the flow of a real equation."""

from math import log2, sqrt
from random import Random

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from sage_bch import AssumptionWarning, InputError, ProductFormula

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
EARLY, LATE = "A(t + (1/2 - sqrt(3)/6) h)", "A(t + (1/2 + sqrt(3)/6) h)"
SIMPSON = "h/6 (A(t) + 4 A(t + h/2) + A(t + h))"
MATRICES = np.random.default_rng(0).normal(size=(3, 3, 3))


@pytest.mark.parametrize(
    ("text", "order"),
    [
        ("exp(-i h H(t+h))", 1),
        ("exp(h A(t))", 1),
        ("exp(h A(t+h/2))", 2),
        ("exp(A(t+h/2))", 2),
        ("exp(h A(h/2))", 2),
        ("exp(dt A(t_n + dt/2))", 2),
        ("exp(-2 pi i tau H(t0 + tau/2)/hbar)", 2),
        ("exp((t1 - t0) A((t0 + t1)/2))", 2),
        (r"e^{-\frac{i}{\hbar} \Delta t H\left(t_n + \frac{\Delta t}{2}\right)}", 2),
        ("exp(h (A(t) + A(t+h))/2)", 2),
        (f"exp({SIMPSON})", 2),
        (f"exp({SIMPSON} - h^2/12 [A(t), A(t + h)])", 4),
        (f"exp({SIMPSON} + h^2/12 [A(t), A(t + h)])", 2),
        (f"exp(-i h/2 ({EARLY} + {LATE}) + sqrt(3) h^2/12 [{EARLY}, {LATE}])", 4),
        (
            "exp(h (0.538675 A(t + 0.788675 h) - 0.038675 A(t + 0.211325 h))) "
            "exp(h (0.538675 A(t + 0.211325 h) - 0.038675 A(t + 0.788675 h)))",
            4,
        ),
    ],
)
def test_rules_as_textbooks_write_them(text, order):
    formula = ProductFormula(text)
    assert formula.order() == ProductFormula(formula.export("json")).order() == order


def drive(t):
    return MATRICES[0] + np.sin(t) * MATRICES[1] + np.exp(t) * MATRICES[2]


def observed_order(rows):
    """Return the order that a product shows on matrices. A row has pairs of a weight and a node."""

    def error(h, t=0.3):
        exponents = (h * sum(w * drive(t + c * h) for w, c in row) for row in rows)
        product = np.linalg.multi_dot([np.eye(3), *map(expm, exponents)])
        flow = solve_ivp(
            lambda s, u: (drive(s) @ u.reshape(3, 3)).ravel(),
            (t, t + h),
            np.eye(3).ravel(),
            method="DOP853",
            rtol=1e-13,
            atol=1e-15,
        )
        return np.linalg.norm(product - flow.y[:, -1].reshape(3, 3))

    return round(log2(error(0.01) / error(0.005))) - 1


@pytest.mark.parametrize("seed", range(12))
def test_the_order_is_that_on_matrices(seed):
    random = Random(seed)
    weights = random.choice([(8,), (4, 4), (2, 4, 2), (2, 6)])
    nodes = [random.randint(0, 4) for _ in weights]
    if seed % 2:
        nodes = [(c + 4 - d) / 2 for c, d in zip(nodes, nodes[::-1], strict=True)]
    pairs = list(zip(weights, nodes, strict=True))
    text = " ".join(f"exp({w}/8 h A(t + {c} h/4))" for w, c in pairs)
    assert ProductFormula(text).order() == observed_order([[(w / 8, c / 4)] for w, c in pairs])


@pytest.mark.parametrize(("sign", "order"), [(1, 4), (-1, 2)])
def test_the_last_factor_acts_first(sign, order):
    low, high = f"(1/4 - ({sign}) sqrt(3)/6)", f"(1/4 + ({sign}) sqrt(3)/6)"
    typed = ProductFormula(
        f"exp(h ({high} {LATE} + {low} {EARLY})) exp(h ({high} {EARLY} + {low} {LATE}))"
    )
    gauss = ["1/2 - sqrt(3)/6", "1/2 + sqrt(3)/6"]
    assert typed == ProductFormula.commutator_free(gauss, [[low, high], [high, low]])
    r = sqrt(3) / 6
    rows = [[(0.25 - s * r, 0.5 - r), (0.25 + s * r, 0.5 + r)] for s in (sign, -sign)]
    assert typed.order() == observed_order(rows) == order


def test_nodes_and_weights_may_be_unknowns():
    found = ProductFormula("exp(a h (A(t + c h) + A(t + h)))").solve(2)
    assert found[0] == ProductFormula("exp(h (A(t) + A(t + h))/2)")


def test_a_factor_after_a_generator_is_no_time():
    assert ProductFormula("exp(h A(1-b)) exp(h B) exp(h A b)").order_conditions(1) == []


@pytest.mark.parametrize(
    ("text", "order", "message"),
    [
        ("exp(2h A(t + h))", 2, r"add up to 2\*h"),
        ("exp(h/2 (A(t - h/2) + A(t + h/2)))", 1, "before the step"),
        ("exp(h A + h cos(t + h/2) B)", 0, "t was taken for a constant"),
    ],
)
def test_doubts(text, order, message):
    with pytest.warns(AssumptionWarning, match=message):
        assert ProductFormula(text).order() == order


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("exp(h A(t + h/2)) exp(h B(t + h/2))", "has A and B"),
        ("exp(h T/2) exp(h V(t + h/2)) exp(h T/2)", "has T and V"),
        ("exp(h A(t + h)/2) exp(h A/2)", "A with no time"),
        ("exp(h (A(t0) + A(t1))/2)", "one time t"),
        ("exp(h A(t + 1/2))", "one time t"),
        ("exp(h A(t + h^2))", "one time t"),
        ("exp(h A(t + dt/2))", "one time t"),
        ("exp(h t A(t + h/2))", "one time t"),
        ("exp(h A(t + h) - h^2 A(t))", "one time t"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        ProductFormula(text)
