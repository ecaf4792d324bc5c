from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from math import inf

import oracles
import pytest
from hypothesis import given, settings
from strategies import spellings

from sage_bch._errors import CheckError
from sage_bch._kernel.brackets import by_block
from sage_bch._logarithm import forms
from sage_bch._logarithm.product import plain_product, product
from sage_bch._search.compaction import Options, search
from sage_bch._search.problems import Columns, Decomposition, solve_exactly

UNTUNED = product(2, [{(0,): Fraction(1, 3)}, {(1,): 2}, {(0,): Fraction(2, 3)}, {(1,): -1}])


def degree(series, n):
    return dict(forms.terms(series, [n], "basis"))


@settings(max_examples=25)
@given(spellings(range(2), 7, 5))
def test_search_keeps_the_value_and_never_lengthens(spelling):
    found = search(spelling, 2, Options(inf, steps=300, prove=True))
    assert oracles.words(found._terms) == oracles.words(spelling)
    assert found.least
    assert len(found._terms) <= len(spelling)


def test_exact_solution_with_large_fractions():
    big = 10**60 + 7
    columns = Columns([(0,), (1,)], [[big, 1, 0], [3, big, 0]], {})
    solution = solve_exactly(columns, [0, 1], [1, 0, 0])
    assert solution == {(0,): Fraction(big, big**2 - 3), (1,): Fraction(-1, big**2 - 3)}
    assert solve_exactly(columns, [0, 1], [1, 0, 1]) is None


def test_a_wrong_spelling_is_never_taken():
    decomposition = Decomposition(degree(plain_product(2), 7))
    problem = max(decomposition.problems, key=lambda p: len(p.best))
    with pytest.raises(CheckError):
        problem.offer(dict(list(problem.best.items())[1:]))


def test_a_shorter_spelling_refutes_a_trusted_bound():
    spelling = by_block(degree(plain_product(2), 9))[(0,) * 5 + (1,) * 4]
    (block,) = Decomposition(spelling).blocks.values()
    block.problem.bound = len(block.problem.best)
    block.offer(search(spelling, 2, Options(steps=5000))._terms)
    assert block.problem.bound == 1 < len(block.problem.best)


def test_mirror_blocks_and_even_degrees_share_their_work():
    assert len(Decomposition(degree(plain_product(2), 9)).problems) == 4
    even = Decomposition(degree(plain_product(2), 10))
    assert all(
        occurrence.problem.inner
        for occurrence in even.blocks.values()
        if len(occurrence.problem.best) > 1
    )


def test_steps_make_the_search_repeatable_on_any_number_of_workers():
    spelling, found = degree(UNTUNED, 11), []
    for workers, seed in (1, 5), (3, 5), (3, 6):
        with ThreadPoolExecutor(workers) as executor:
            found.append(search(spelling, 2, Options(None, seed, executor, 8000))._terms)
    assert found[0] == found[1] != found[2]
    assert len(found[0]) < len(spelling)


@pytest.mark.slow
def test_the_stored_tables_give_other_products_a_start(cli):
    argv = "compact", 13, "--of", "exp(X/3) exp(Y) exp(2X/3)", "--steps", 20000
    with_tables, without = cli(*argv)[1], cli(*argv, "--from-scratch")[1]
    assert with_tables.count("*") < without.count("*")


def test_degree_ten_from_scratch():
    assert len(search(degree(plain_product(2), 10), 2, Options(steps=100_000))._terms) == 31


def test_a_block_past_the_limit_keeps_its_spelling():
    large = {(1, 0) * 15: Fraction(2)}
    found = search(large | degree(plain_product(2), 6), 2, Options(inf, prove=True))
    assert [block.status for block in found.blocks] == ["least"] * 3 + ["not searched"]
    assert (found.least, found._terms[(1, 0) * 14 + (0, 1)]) == (False, -2)
