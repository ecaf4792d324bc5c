from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import combinations
from math import inf

import oracles
import pytest
from hypothesis import given, settings
from strategies import spellings

from sage_bch._errors import CheckError
from sage_bch._kernel.brackets import arrangements, by_block
from sage_bch._logarithm import forms
from sage_bch._logarithm.product import plain_product, product, symmetric_product
from sage_bch._sage import QQ, matrix
from sage_bch._search import proof
from sage_bch._search.columns import Columns, ListedSystem, solve_exactly
from sage_bch._search.compaction import Options, search
from sage_bch._search.problems import Decomposition

UNTUNED = product(2, [{(0,): Fraction(1, 3)}, {(1,): 2}, {(0,): Fraction(2, 3)}, {(1,): -1}])


def degree(whole, n):
    return dict(forms.terms(whole, [n], "basis"))


def brute_force(block):
    """The fewest brackets that span a block, by the rank of every set of them in words."""
    target = oracles.words(block)
    least = tuple(sorted(next(iter(block))))
    rows = arrangements(least)
    columns = {
        tuple(oracles.words_of_bracket(w).get(row, 0) for row in rows)
        for w in rows
        if w[-2] < w[-1]
    }
    wanted = [QQ(str(target.get(row, 0))) for row in rows]
    whole = matrix(QQ, [*sorted(columns), wanted])
    whole = whole.matrix_from_columns(whole.pivots())
    for size in range(1, len(block) + 1):
        for chosen in combinations(range(len(columns)), size):
            if whole.matrix_from_rows([*chosen, len(columns)]).rank() == size and (
                whole.matrix_from_rows(chosen).rank() == size
            ):
                return size
    raise AssertionError


@pytest.mark.parametrize(
    ("whole", "n"),
    [
        *((plain_product(2), n) for n in range(2, 9)),
        (symmetric_product(2), 7),
        (UNTUNED, 7),
        (plain_product(3), 4),
    ],
)
def test_bounds_equal_brute_force(whole, n):
    spelling = degree(whole, n)
    # With no steps, the proof must find the short spellings as well as rule out shorter ones.
    found = search(spelling, whole.letters, Options(inf, steps=0, prove=True))
    assert found.least
    assert sorted(b.lower_bound for b in found.blocks) == sorted(
        map(brute_force, by_block(spelling).values())
    )
    assert oracles.words(found._terms) == oracles.words(spelling)


@settings(max_examples=25)
@given(spellings(range(2), 7, 5))
def test_search_keeps_the_value_and_never_lengthens(spelling):
    found = search(spelling, 2, Options(inf, steps=300, prove=True))
    assert oracles.words(found._terms) == oracles.words(spelling)
    assert found.least
    assert len(found._terms) <= len(spelling)


def test_a_prime_at_which_the_rank_drops_proves_nothing(monkeypatch):
    # Columns 0 and 1 span the target over QQ, but they coincide modulo 7.
    vectors = [[1, 0, 0], [1, 7, 7], [0, 1, 0], [0, 0, 1], [1, 2, 3]]
    words = [(a,) for a in range(5)]
    system = ListedSystem(Columns(words, vectors, {}), [3, 1, 1])

    class Problem:
        bound, found = 2, None

        def listed(self, deadline):
            return system

        def offer(self, spelling):
            self.found = spelling

    problem = Problem()
    monkeypatch.setattr(proof, "primes_below", lambda _: iter([7, 1000003]))
    with ThreadPoolExecutor(1) as executor:
        proof._raise_bound(problem, executor, inf, lambda: None)
    assert (problem.bound, problem.found) == (2, {(0,): Fraction(20, 7), (1,): Fraction(1, 7)})


def test_exact_solution_with_large_fractions():
    big = 10**60 + 7
    columns = Columns([(0,), (1,)], [[big, 1, 0], [3, big, 0]], {})
    solution = solve_exactly(columns, [0, 1], [1, 0, 0])
    assert solution == {(0,): Fraction(big, big**2 - 3), (1,): Fraction(-1, big**2 - 3)}
    assert solve_exactly(columns, [0, 1], [1, 0, 1]) is None


def test_a_wrong_spelling_is_never_taken():
    whole = Decomposition(degree(plain_product(2), 7))
    problem = max(whole.problems, key=lambda p: len(p.best))
    with pytest.raises(CheckError):
        problem.offer(dict(list(problem.best.items())[1:]))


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


def test_degree_ten_from_scratch():
    assert len(search(degree(plain_product(2), 10), 2, Options(steps=100_000))._terms) == 31


def test_a_block_past_the_limit_keeps_its_spelling():
    large = {(1, 0) * 15: Fraction(2)}
    found = search(large | degree(plain_product(2), 6), 2, Options(inf, prove=True))
    assert [block.status for block in found.blocks] == ["least"] * 3 + ["not searched"]
    assert (found.least, found._terms[(1, 0) * 14 + (0, 1)]) == (False, -2)
