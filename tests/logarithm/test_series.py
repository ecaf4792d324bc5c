import random
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from multiprocessing import get_context

import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import spellings

from sage_bch._errors import CheckError, InputError
from sage_bch._kernel.bases import BASES, are_hall, are_lyndon, basis_words, is_basis_word
from sage_bch._kernel.brackets import arrangements, foliage, least_word
from sage_bch._kernel.coordinates import from_trees, in_basis, normal_form
from sage_bch._logarithm import degrees as module
from sage_bch._logarithm.degrees import Logarithm, Rows
from sage_bch._logarithm.multidegree import log_multidegree
from sage_bch._logarithm.product import plain_product, product, symmetric_product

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
HUGE = product(2, [{(0,): Fraction(10**40 + 1, 7**30)}, {(1,): -(3**70), (0, 1): 2**90}])


def terms(whole, prec, basis, executor=None, **options):
    rows, found = None, {}
    for part in Logarithm(whole, range(1, prec + 1), basis, **options).parts(executor):
        rows = rows or Rows(part.table)
        found |= {tree: Fraction(c, part.denominator) for tree, c in rows.terms(part)}
    return found


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize(
    ("whole", "prec"),
    [(plain_product(2), 8), (symmetric_product(2), 8), (plain_product(3), 5), (CHIN, 7), (HUGE, 6)],
)
def test_series_expands_to_the_logarithm(whole, prec, basis):
    assert oracles.words(terms(whole, prec, basis)) == oracles.log_of_product(whole.exponents, prec)


@given(st.lists(spellings(range(3), 3, 3), max_size=3), st.sampled_from(BASES))
def test_random_products(exponents, basis):
    found = terms(product(3, exponents), 4, basis)
    assert oracles.words(found) == oracles.log_of_product(exponents, 4)


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize("limbs", range(1, 6))
def test_each_width_is_right_without_widening(basis, limbs, monkeypatch):
    widths, log_block = set(), module.log_block
    monkeypatch.setattr(module, "log_block", lambda *job: widths.add(job[-1]) or log_block(*job))
    whole = product(2, [{(0,): -(3 ** ((64 * limbs - 35) // 10))}, {(1,): 5}])
    found = terms(whole, 8, basis, limbs=limbs)
    assert widths == {limbs}
    assert max(abs(c.numerator) for c in found.values()).bit_length() > 64 * (limbs - 1)
    assert oracles.words(found) == oracles.log_of_product(whole.exponents, 8)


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
@pytest.mark.parametrize("whole", [plain_product(2), CHIN, HUGE])
def test_one_multidegree_is_that_part_of_the_series(whole, basis):
    least = least_word((5, 4))
    part = {t: c for t, c in terms(whole, 9, basis).items() if tuple(sorted(foliage(t))) == least}
    assert part == log_multidegree(whole, (5, 4), basis) != {}


def test_a_thin_block_of_high_degree_has_a_bernoulli_number():
    b40 = Fraction(-261082718496449122051, 13530)
    (c,) = log_multidegree(plain_product(2), (40, 1), "basis").values()
    assert c * oracles.factorial(40) == b40


def test_blocks_run_in_other_processes():
    with ProcessPoolExecutor(2, get_context("spawn")) as executor:
        assert terms(CHIN, 9, "basis", executor) == terms(CHIN, 9, "basis")


@pytest.mark.parametrize(("letters", "degree"), [(2, 40), (3, 25), (26, 9), (2, 256)])
def test_what_cannot_fit_is_refused(letters, degree):
    with pytest.raises(InputError, match="memory"):
        Logarithm(plain_product(letters), range(1, degree + 1), "basis")


@pytest.mark.parametrize("counts", [(4, 4), (6, 3), (2, 2, 2), (1, 1, 1, 2)])
def test_membership_agrees_with_the_listed_basis(counts):
    least = least_word(counts)
    listed = [w for w in basis_words(len(counts), len(least)) if tuple(sorted(w)) == least]
    assert listed == list(filter(is_basis_word, arrangements(least)))


@given(spellings(range(3), 7, 5, st.integers(-(10**25), 10**25)))
def test_changes_of_basis_keep_the_words(spelling):
    expected, normal = oracles.words(spelling), normal_form(spelling)
    assert oracles.words(normal) == expected
    assert all(map(is_basis_word, normal))
    for basis, recognised in ("lyndon", are_lyndon), ("hall", are_hall):
        trees = in_basis(spelling, basis)
        assert oracles.words(trees) == expected
        assert recognised(trees)
        assert from_trees(trees) == normal


def test_dense_tables_convert_back():
    generator = random.Random(1)
    normal = {word: generator.randrange(1, 10**30) for word in basis_words(2, 11)}
    for basis in "lyndon", "hall":
        assert from_trees(in_basis(normal, basis)) == normal
