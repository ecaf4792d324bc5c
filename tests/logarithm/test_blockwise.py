"""Logarithms with many parts, symbols, functions, graded generators or few terms."""

import random
import subprocess
import sys
from fractions import Fraction
from math import comb, factorial

import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import spellings

from sage_bch import InputError, RightNestedLieAlgebra, _sage, bch, log_product, symmetric_bch
from sage_bch._kernel.brackets import expand
from sage_bch._kernel.coordinates import solver
from sage_bch._logarithm import arithmetic, blockwise, forms
from sage_bch._logarithm.arithmetic import FRACTIONS
from sage_bch._logarithm.patterns import patterns
from sage_bch._logarithm.product import product, symmetric_product
from sage_bch._logarithm.subwords import Triangular
from sage_bch._sage import QQ
from sage_bch._scalars import arithmetic as ring_arithmetic
from sage_bch._scalars.interpolation import Polarised

L = RightNestedLieAlgebra(QQ, "X,Y")
X, Y = L.gens()


def alternating(symbols):
    return " ".join(f"exp(a{i} {'AB'[i % 2]})" for i in range(symbols))


@pytest.mark.parametrize("counts", [(1, 1), (5, 4), (6, 6), (2, 20), (3, 2, 2), (1, 2, 1, 2)])
def test_lyndon_words_give_the_coordinates(counts):
    block = Triangular(counts)
    assert bytes(a for word in sorted(block.basis) for a in word) == solver(counts).basis
    coordinates = {word: random.Random(repr(word)).randint(1, 99) for word in block.basis}
    words = expand(coordinates)
    assert block.coordinates([words.get(word) for word in block.words]) == coordinates


@settings(max_examples=15)
@given(
    st.lists(spellings("XYZ", 3, 3), min_size=1, max_size=4),
    st.tuples(*[st.integers(1, 3)] * 3),
    st.sampled_from(["compact", "dynkin"]),
)
def test_graded_generators_keep_the_terms_of_low_degree(exponents, degrees, form):
    graded = RightNestedLieAlgebra(QQ, "X,Y,Z", degrees=degrees)
    x = log_product([graded(exponent) for exponent in exponents], 4, form)
    words = oracles.log_of_product(exponents, 4).items()
    expected = {w: c for w, c in words if sum(degrees["XYZ".index(a)] for a in w) <= 4}
    assert oracles.words(x.terms()) == expected
    assert oracles.words(x.normal_form().terms()) == expected


@pytest.mark.parametrize("degrees", [(2, 2), (1, 2)])
def test_graded_generators_keep_the_stored_spellings(degrees):
    graded = RightNestedLieAlgebra(QQ, "X,Y", degrees=degrees)
    terms = bch(12).terms().items()
    expected = {w: c for w, c in terms if sum(degrees["XY".index(a)] for a in w) <= 13}
    assert graded.bch(*graded.gens(), 13).terms() == expected


def test_many_parts_are_few_patterns():
    exponents = [dict(exponent) for exponent in symmetric_product(20).exponents]
    found = [p for p in patterns(exponents, (1,) * 20, 3) if len(p.degrees) == 3]
    assert sum(len(p.alphabets) for p in found) == comb(20, 3)
    assert len(found) == 2  # with the middle letter, and without
    names = [f"X{i}" for i in range(7)]
    halves = [{(name,): Fraction(1, 2)} for name in names]
    expected = oracles.log_of_product(halves + halves[::-1], 3)
    assert oracles.words(symmetric_bch(4, names).terms()) == expected


def test_different_weights_share_their_patterns(monkeypatch):
    halves = [{(f"X{i}",): Fraction(i + 2, 7)} for i in range(6)]
    exponents = [*halves, {("X0", "X5"): 3}, *halves[::-2]]
    algebra = RightNestedLieAlgebra(QQ, [f"X{i}" for i in range(6)])
    x = log_product(map(algebra, exponents), 3)
    assert oracles.words(x.terms()) == oracles.log_of_product(exponents, 3)
    jobs, make = [], blockwise._Job
    monkeypatch.setattr(blockwise, "_Job", lambda *given: jobs.append(given) or make(*given))
    log_product(map(algebra, halves), 2)
    assert len(jobs) == 1


@pytest.mark.parametrize("form", ["basis", "lyndon", "hall"])
@pytest.mark.parametrize("large", [3, 1000])
def test_blocks_agree_with_the_tables_term_by_term(form, large, monkeypatch):
    exponents = [{(0,): Fraction(1, 3), (1, 0, 2): 5}, {(1,): 2, (0, 2): -1}, {(2,): 7}, {(0,): 1}]
    rational, degrees = product(3, exponents), range(1, 7)
    monkeypatch.setattr(arithmetic, "LARGE_BLOCK", large)
    found = forms.terms(rational, degrees, form)
    monkeypatch.setattr(forms, "fills_tables", lambda *_: True)
    assert found == forms.terms(rational, degrees, form)


def test_long_brackets_reach_few_blocks():
    first, second = (0,) * 14 + (1,), (0,) * 12 + (1,)
    value = blockwise.log_of_product([{first: 1}, {second: 1}], (1, 1), range(1, 31), FRACTIONS)
    x, y = (L(["XY"[a] for a in word]) for word in (first, second))
    assert L({tuple("XY"[a] for a in w): c for w, c in value.items()}) == x + y + L[x, y] / 2


def test_a_conjugate_has_any_degree():
    x = log_product("exp(t S) exp(H) exp(-t S)", 60)
    t = x.base_ring().gen()
    expected = {("S",) * k + ("H", "S"): -(t ** (k + 1)) / factorial(k + 1) for k in range(59)}
    assert x.terms() == expected | {("H",): 1}
    twice = [X, Y / 2 + L[X, Y], X + Y, -Y / 2 - L[X, Y], -X]
    assert oracles.words(log_product(twice, 6).terms()) == oracles.log_of_product(
        [exponent.terms() for exponent in twice], 6
    )


def test_a_conjugate_needs_no_sage():
    program = (
        "import sys; from sage_bch._cli.main import main;"
        "main(['series', '60', '--of', 'exp(S) exp(H) exp(-S)', '--count']);"
        "print('sage' in sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert run.stdout.split() == ["60", "False"]


@pytest.mark.parametrize(
    ("text", "prec"),
    [
        ("exp(a X) exp(b Y) exp(c X) exp(d Y)", 9),
        ("exp(a X/3 + b c [X,Y]) exp((b - a^2) Y) exp(c X + d Y)", 6),
        ("exp(-i a X) exp(-i b Y) exp((1 + i) c X/3) exp(d Y)", 6),
        ("exp(2^(1/3) a X) exp(b Y) exp((c - 4^(1/3)) X) exp(d Y)", 5),
        ("exp((a + b) X) exp(c d Y) exp(2 (a + b) X + (a + b) c d [X,Y])", 6),
        ("exp(X/a) exp(Y/(b + c)) exp(X/d) exp(Y)", 5),
        ("exp(123456789012345.6789 a X) exp(b Y) exp(c X) exp(d Y)", 6),  # past 128 bits
        ("exp(a^900 b^900 c^900 d^900 X) exp(Y) exp(X)", 4),
    ],
)
def test_symbols_agree_with_numbers(text, prec):
    point = {"a": 2, "b": -3, "c": 5, "d": 7}
    numbers = text
    for name, value in point.items():
        numbers = numbers.replace(name, f"({value})")
    x, expected = log_product(text, prec).subs(**point), log_product(numbers, prec)
    assert x.parent()(repr(expected)) == x


@pytest.mark.parametrize("symbols", [15, 70])
def test_many_symbols_agree_with_numbers(symbols):
    prec = 5 if symbols == 15 else 2
    x = log_product(alternating(symbols), prec)
    point = {f"a{i}": i * i - 20 for i in range(symbols)}
    numbers = [("AB"[i % 2], c) for i, c in enumerate(point.values())]
    assert x.subs(**point) == log_product(numbers, prec)


def test_functions_are_symbols_until_the_end():
    SR = pytest.importorskip("sage.symbolic.ring").SR
    t = SR.var("t")
    x = log_product("exp(sin(t) A) exp(cos(t) B) exp((t + i/t) A)", 5)
    generic = log_product("exp(a A) exp(b B) exp(c A)", 5).terms()
    values = t.sin(), t.cos(), t + SR(-1).sqrt() / t
    assert x.terms().keys() == generic.keys()
    assert all((x.terms()[k] - c(*values)).expand().is_trivial_zero() for k, c in generic.items())


@pytest.mark.slow
def test_relations_between_functions_hold_in_the_result():
    pytest.importorskip("sage.symbolic.ring")
    x = log_product("exp(sqrt(t) A) exp(B) exp(t A/sqrt(t))", 4)
    assert set(map(len, x.terms())) == {1, 3}
    x = log_product("exp(sin(t)^2 A) exp(B) exp((1 - cos(t)^2) A)", 2)
    assert set(x.terms()) == {("A",), ("B",)}


@pytest.mark.parametrize(
    ("text", "prec", "message"),
    [
        (alternating(64), 10, "memory"),
        (alternating(4), 40, "memory"),
        ("exp(A + B) exp(H) exp(-A - B)", 60, "memory"),
        (" ".join(f"exp(X{i})" for i in range(500)), 5, "memory"),
        ("exp((a + b + c + d + e + f)^9 A) exp((g + h + j + k)^9 B)", 16, "memory"),
        ("exp(a^1000 A) exp(b B)", 40, "to the power 40,000"),
    ],
    ids=["symbols", "degree", "conjugate", "generators", "rescaled", "power"],
)
def test_what_cannot_fit_is_refused(text, prec, message):
    with pytest.raises(InputError, match=message):
        log_product(text, prec)


def test_a_ring_with_no_known_map_to_a_prime_field():
    ring = QQ["e"].quotient(QQ["e"].gen() ** 2)
    e = ring.gen()
    x = log_product([e * X, Y, (1 + e) * X], 5)
    generic = log_product("exp(a X) exp(Y) exp((1 + a) X)", 5).terms()
    assert x.terms() == oracles.clean({key: c(e) for key, c in generic.items()})


def test_algebraic_reals():
    root = _sage.AA(2).sqrt()
    x = log_product([root * X, Y, (_sage.AA(8).sqrt() - root) * X], 4)
    assert x == symmetric_bch(4).evaluate(2 * root * X, Y)


@pytest.mark.slow
def test_high_powers_are_right_or_refused():
    t = QQ["t"].gen()
    assert log_product([t**40000 * X, Y, X], 2).coefficient(("X", "Y")) == (t**40000 - 1) / 2
    a, b = QQ["a,b"].gens()
    for c in a**20000, 1 / (a**20000 + b), a**20000 * a.parent()["s"].gen():
        with pytest.raises(InputError, match="to the power"):
            log_product([c * X, b * Y, X], 5)


@pytest.mark.slow
@pytest.mark.parametrize(("symbols", "prec", "outcome"), [(32, 8, "refused"), (16, 6, "computed")])
def test_symbols_under_a_memory_limit(symbols, prec, outcome):
    program = f"""
import resource
resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
from sage_bch import InputError, log_product
try:
    log_product({alternating(symbols)!r}, {prec})
    print("computed")
except InputError:
    print("refused")
"""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (run.returncode, run.stdout.strip()) == (0, outcome), run.stderr


@pytest.mark.parametrize(
    "text",
    [
        "exp(sqrt(2) X) exp(Y) exp(X)",
        "exp(a X) exp(Y/3) exp(b X/2) exp((1 - a) X + Y)",
        "exp(2^(1/3) X) exp(i Y) exp(X) exp(Y)",
        "exp(t X) exp(Y + c [Y,X,Y]/72 + [X,Y]) exp(i t X)",
        "exp(X/m) exp(Y/(m + n)) exp(X/n)",
        "exp(2^70 a X) exp(Y/3^50) exp(X) exp(-a Y)",
        "exp(a [X,Y]) exp(X) exp(b Z + Y) exp(-X/2) exp(Z)",
    ],
)
def test_interpolation_agrees_with_the_arithmetic_of_the_ring(text, monkeypatch):
    prec = 6 if "Z" in text else 8
    expected, plans, plan = log_product(text, prec), [], Polarised.interpolation

    def always(self, content, most):
        plans.append(plan(self, content, 30))
        return plans[-1]

    monkeypatch.setattr(ring_arithmetic, "_LARGE_BLOCK", 3)
    monkeypatch.setattr(Polarised, "interpolation", always)
    assert log_product(text, prec) == expected
    assert any(found and len(found.products) > 2 for found in plans)
