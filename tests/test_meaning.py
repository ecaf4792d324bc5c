"""What is typed is what is used: we agree with the matrices of ``textbook.py``, warn, or refuse.

``pytest tests/test_meaning.py --cases 1000`` is the long run.
"""

import cmath
import json
import warnings
from collections import Counter
from itertools import pairwise
from random import Random

import numpy
import pytest
import textbook
from scipy.linalg import expm
from textbook import UNIT, VALUES, coefficients, in_degree_one, order_of, random_matrices

from sage_bch import AssumptionWarning, InputError, ProductFormula, log_product, magnus_taylor

CONSTANTS = {"I": 1j, "pi": cmath.pi, "sqrt": cmath.sqrt}


def on_matrices(x, matrices):
    """Return an element at matrices, from its exported terms."""
    total = 0 * next(iter(matrices.values()))
    for names, c in json.loads(x.export("json"))["terms"]:
        value = eval(c.replace("^", "**"), CONSTANTS | VALUES)
        total = total + value * textbook.bracket(
            [names] if isinstance(names, str) else names, matrices
        )
    return total


def assert_same_series(x, y, prec):
    assert numpy.allclose(coefficients(x)[: prec + 1], coefficients(y)[: prec + 1], atol=1e-8)


def true_order(case, random):
    generators = in_degree_one(random_matrices(random, case.names))
    return order_of(case.meaning(generators), expm(sum(generators.values())))


def order(random, note):
    case = textbook.random_splitting(random, symbols=True)
    assert ProductFormula(note(case.text())).order() == true_order(case, random)


def logarithm(random, note):
    case = textbook.random_splitting(random, symbols=True)
    matrices = in_degree_one(random_matrices(random, case.names))
    generators = {name: (case.step or UNIT).value * m for name, m in matrices.items()}
    expected = textbook.log(case.meaning(generators))
    assert_same_series(on_matrices(log_product(note(case.text()), 3), matrices), expected, 3)
    if case.is_consistent:  # or else the text does not tell the step
        assert_same_series(on_matrices(ProductFormula(case.text()).log(3), generators), expected, 3)


def bound(random, note):
    case, length = textbook.random_splitting(random), random.choice([0.02, 0.1])
    matrices = random_matrices(random, case.names).items()
    parts = {name: (m + m.conj().T) * random.choice([0.3, 3]) for name, m in matrices}
    step = -1j * length
    if case.step:  # ``step=`` is the value of its symbol
        step = case.step.value * length / next(VALUES[f] for f in case.step.factors if f in VALUES)
    generators = {name: step * m for name, m in parts.items()}
    error = numpy.linalg.norm(case.meaning(generators) - expm(sum(generators.values())), 2)
    method = ProductFormula(note(case.text()))
    if random.random() < 0.3:
        found = method.trotter_bound(*parts.values(), step=length)
    else:
        found = method.trotter_bound(**parts, step=length)
    assert error <= found + 1e-14


def product(random, note):
    case = textbook.random_splitting(random, symbols=True).with_a_factor_split(random)
    cuts = sorted({0, len(case.exponents), *random.choices(range(1, len(case.exponents)), k=2)})
    pieces = [case._replace(exponents=case.exponents[a:b]) for a, b in pairwise(cuts)]
    first, *others = (ProductFormula(note(piece.text())) for piece in pieces)
    for other in others:
        first = first * other
    assert first.order() == true_order(case, random)
    assert first == ProductFormula(case.text()) or not case.is_consistent


def unknowns(random, note):
    seed = random.random()
    case = textbook.random_ansatz(Random(seed), VALUES)
    try:
        found = ProductFormula(note(case.text())).solve(2)
    except InputError as error:
        assert "no solution" not in str(error)
        raise
    assert found.values
    for values in found.values:
        numbers = {name: complex(value) for name, value in values.items()}
        assert true_order(textbook.random_ansatz(Random(seed), VALUES | numbers), random) >= 2


def nodes(random, note):
    text, expected = textbook.random_integrator(random)
    method = ProductFormula(note(text))
    assert method.order() == expected
    assert ProductFormula(method.export(random.choice(["text", "latex", "json"]))) == method


def frame_in_a_drive(random, note):
    matrices = random_matrices(random, textbook.random_names(random, 3))
    constants = {name: textbook.series([m]) for name, m in matrices.items()}
    clock = numpy.kron(textbook.SHIFT, numpy.eye(textbook.SIZE))
    text, drive = textbook.random_frame(random, "t", constants, clock)
    terms = coefficients(textbook.log(textbook.flow(drive)))[:5]
    expected = sum(VALUES["h"] ** k * term for k, term in enumerate(terms))
    assert numpy.allclose(on_matrices(magnus_taylor(4, note(text)), matrices), expected)


def frame_in_an_exponent(random, note):
    generators = in_degree_one(random_matrices(random, textbook.random_names(random, 3)))
    text, exponent = textbook.random_frame(random, "s", generators, VALUES["s"] * textbook.ONE)
    last = random.choice(list(generators))
    x = log_product(note(f"exp({text}) exp({last})"), 4)
    expected = textbook.log(expm(exponent) @ expm(generators[last]))
    assert_same_series(on_matrices(x, generators), expected, 4)


def rewriting(random, note):
    """Renaming, splitting a factor, and exporting and reading back change no answer."""
    case = textbook.random_splitting(random)
    method = ProductFormula(note(case.text()))
    parts = {name: m + m.conj().T for name, m in random_matrices(random, case.names).items()}
    new = dict(zip(case.names, textbook.random_names(random, len(parts)), strict=True))
    same = dict(zip(new, new, strict=True))

    def answers(method, names):
        operands = {names[name]: m for name, m in parts.items()}
        found = method.order(), method.effective_order(), method.log(3).evaluate(**operands)
        with warnings.catch_warnings():  # on what the step means, which is the same for all
            warnings.simplefilter("ignore", AssumptionWarning)
            return *found, method.trotter_bound(**operands, step=0.05, depth=0)

    expected = answers(method, same)
    for text, names in [
        (case.renamed(new).text(), new),
        (case.with_a_factor_split(random).text(), same),
        *((method.export(format), same) for format in ("json", "text", "latex")),
    ]:
        other = ProductFormula(note(text))
        found = answers(other, names)
        assert found[:2] == expected[:2]
        assert numpy.allclose(found[2], expected[2])
        if len(other) == len(method):  # a sum that is split stays two factors, and each is bounded
            assert found[3] == pytest.approx(expected[3], rel=1e-6)


def outcome(check, seed):
    """Return how one case ended, with its texts and the message."""
    texts = []
    with warnings.catch_warnings():
        warnings.simplefilter("error", AssumptionWarning)
        try:
            check(Random(seed), lambda text: texts.append(text) or text)
        except AssumptionWarning as warning:
            return "warned", texts, str(warning)
        except InputError as error:
            return "refused", texts, str(error)
        except Exception as error:
            return "wrong", texts, f"seed {seed}: {error!r}"
    return "agreed", texts, ""


# With each check, the share of its cases that must be answered with no warning.
CHECKS = {
    order: 0.8,
    logarithm: 0.8,
    bound: 0.3,
    product: 0.8,
    unknowns: 0.8,
    nodes: 0.75,
    frame_in_a_drive: 0.8,
    frame_in_an_exponent: 0.8,
    rewriting: 0.8,
}


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.__name__)
def test_we_agree_with_the_matrices_or_say_why_not(check, request):
    outcomes = [outcome(check, seed) for seed in range(request.config.getoption("--cases"))]
    assert not [found for found in outcomes if found[0] == "wrong"]
    counts = Counter(found[0] for found in outcomes)
    assert counts["agreed"] >= CHECKS[check] * len(outcomes), counts
