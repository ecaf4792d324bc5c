from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from multiprocessing import get_context

import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import spellings

from sage_bch._errors import CheckError, InputError
from sage_bch._kernel.bases import BASES
from sage_bch._kernel.brackets import foliage, least_word, mirror, nested
from sage_bch._logarithm import degrees as module
from sage_bch._logarithm.degrees import Logarithm
from sage_bch._logarithm.forms import block_terms
from sage_bch._logarithm.product import plain_product, product, symmetric_product
from sage_bch._runtime import memory

CHIN = product(
    2,
    [
        {(1,): Fraction(1, 6)},
        {(0,): Fraction(1, 2)},
        {(1,): Fraction(2, 3), (1, 0, 1): Fraction(1, 72)},
        {(0,): Fraction(1, 2)},
        {(1,): Fraction(1, 6)},
    ],
)
COMMUTATOR = product(2, [{(0,): 1}, {(1,): 1}, {(0,): -1}, {(1,): -1}])
LONG = product(2, [{(k % 2,): k - 9} for k in range(10, 26)])  # multiplied out, up to degree 7
HUGE = product(2, [{(0,): Fraction(10**40 + 1, 7**30)}, {(1,): -(3**70), (0, 1): 2**90}])


def terms(factors, prec, basis, executor=None, **options):
    rows, found = list(range(factors.letters)), {}
    for part in Logarithm(factors, range(1, prec + 1), basis, **options).parts(executor):
        if part.degree > 1:
            rows += [(rows[i], rows[j]) for i, j in part.table.rows(part.degree)]
        for i, c in part.numerators():
            flipped = basis == "hall" and part.degree % 2 == 0
            tree = mirror(rows[i]) if basis == "hall" else rows[i]
            found[tree] = Fraction(-c if flipped else c, part.denominator)
    return found


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize(
    ("factors", "prec"),
    [
        (plain_product(2), 8),
        (symmetric_product(2), 8),
        (plain_product(3), 5),
        (CHIN, 7),
        (HUGE, 6),
        (COMMUTATOR, 8),
        (LONG, 8),
    ],
)
def test_series_expands_to_the_logarithm(factors, prec, basis):
    assert oracles.words(terms(factors, prec, basis)) == oracles.log_of_product(
        factors.exponents, prec
    )


@given(st.lists(spellings(range(3), 3, 3), max_size=3), st.sampled_from(BASES))
def test_random_products(exponents, basis):
    found = terms(product(3, exponents), 4, basis)
    assert oracles.words(found) == oracles.log_of_product(exponents, 4)


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize("limbs", range(1, 6))
def test_each_width_is_right_without_widening(basis, limbs, monkeypatch):
    widths, log_block = set(), module.log_block
    monkeypatch.setattr(module, "log_block", lambda *job: widths.add(job[-1]) or log_block(*job))
    factors = product(2, [{(0,): -(3 ** ((64 * limbs - 35) // 10))}, {(1,): 5}])
    found = terms(factors, 8, basis, limbs=limbs)
    assert widths == {limbs}
    assert max(abs(c.numerator) for c in found.values()).bit_length() > 64 * (limbs - 1)
    assert oracles.words(found) == oracles.log_of_product(factors.exponents, 8)


@pytest.mark.parametrize("basis", BASES)
def test_a_width_that_overflows_is_widened(basis, monkeypatch):
    widths, log_block = set(), module.log_block
    monkeypatch.setattr(module, "log_block", lambda *job: widths.add(job[-1]) or log_block(*job))
    found = terms(HUGE, 6, basis, limbs=1)
    assert min(widths) == 1 < max(widths)
    assert oracles.words(found) == oracles.log_of_product(HUGE.exponents, 6)


def test_a_wrong_block_is_refused(monkeypatch):
    log_block = module.log_block

    def corrupted(*job):
        alphabet, foliages, cells = log_block(*job)
        cells[0] ^= job[2] == (4, 3)
        return alphabet, foliages, cells

    monkeypatch.setattr(module, "log_block", corrupted)
    with pytest.raises(CheckError, match="degree 7"):
        terms(plain_product(2), 8, "lyndon")


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize("factors", [plain_product(2), CHIN, HUGE])
def test_one_multidegree_is_that_part_of_the_series(factors, basis):
    least = least_word((5, 4))
    part = {t: c for t, c in terms(factors, 9, basis).items() if tuple(sorted(foliage(t))) == least}
    block = block_terms(factors, (5, 4), basis)
    assert part == {nested(t) if basis == "basis" else t: c for t, c in block} != {}


def test_a_thin_block_of_high_degree_has_a_bernoulli_number():
    b40 = Fraction(-261082718496449122051, 13530)
    ((_, c),) = block_terms(plain_product(2), (40, 1), "basis")
    assert c * oracles.factorial(40) == b40


@pytest.mark.slow
def test_blocks_run_in_other_processes():
    with ProcessPoolExecutor(2, get_context("spawn")) as executor:
        assert terms(CHIN, 9, "basis", executor) == terms(CHIN, 9, "basis")


@pytest.mark.parametrize(("letters", "degree"), [(2, 40), (3, 25), (26, 9), (2, 256)])
def test_what_cannot_fit_is_refused(letters, degree):
    with pytest.raises(InputError, match="memory"):
        Logarithm(plain_product(letters), range(1, degree + 1), "basis")


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize(
    "factors", [plain_product(2), symmetric_product(2), plain_product(3), COMMUTATOR, CHIN, HUGE]
)
def test_the_memory_asked_for_grows_with_the_degree(factors, basis, monkeypatch):
    asked = []

    def refuse(size, what):
        asked.append(size)
        raise InputError(what)

    monkeypatch.setattr(memory, "require", refuse)
    monkeypatch.setattr(memory, "available", lambda: 1 << 20)
    for degree in [*range(1, 46), 60, 70, 71, 100, 10**9]:
        with pytest.raises(InputError):
            Logarithm(factors, range(1, degree + 1), basis)
    assert asked == sorted(asked)
    assert all(asked[n + 2] > 3 * asked[n] for n in range(26, 40))
