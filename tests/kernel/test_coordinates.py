import random
import threading
from itertools import product

import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import spellings

from sage_bch._kernel import coordinates
from sage_bch._kernel.bases import (
    are_hall,
    are_lyndon,
    basis_words,
    is_basis_word,
    last_necklace,
)
from sage_bch._kernel.brackets import arrangements, least_word
from sage_bch._kernel.coordinates import Converter, from_trees, in_basis, normal_form
from sage_bch._kernel.lattice import DenseBlock, integers
from sage_bch._kernel.numbers import dimension, multinomial
from sage_bch._kernel.solve import Solver
from sage_bch._kernel.table import Table
from sage_bch._logarithm.subwords import Subwords, Triangular
from sage_bch._runtime import tasks
from sage_bch._search.subspaces import Vectors

CONTENTS = [
    *product(range(1, 9), repeat=2),
    *product(range(1, 5), repeat=3),
    *product(range(1, 3), repeat=4),
    *[(1,) * 7, (2, 1, 3, 1, 2), (70, 2), (2, 70), (3, 25), (9, 10)],
]


@pytest.mark.parametrize("counts", [(4, 4), (6, 3), (2, 2, 2), (1, 1, 1, 2)])
def test_membership_agrees_with_the_listed_basis(counts):
    first = least_word(counts)
    listed = [w for w in basis_words(len(counts), len(first)) if tuple(sorted(w)) == first]
    assert listed == list(filter(is_basis_word, arrangements(first)))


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


@pytest.mark.parametrize("limbs", range(1, 5))
def test_solving_undoes_expanding_in_blocks_of_every_shape(limbs):
    generator, bound = random.Random(limbs), 1 << 64 * limbs - 1
    for counts in CONTENTS[limbs - 1 :: 4]:
        solver, n = Solver(DenseBlock(counts)), sum(counts)
        words = [solver.basis[i * n : (i + 1) * n] for i in range(solver.dimension)]
        values = [generator.randrange(-bound, bound) for _ in words]
        expanded = solver.words(zip(words, values, strict=True), limbs)
        assert integers(solver.solve(expanded, limbs), limbs) == values, counts


@pytest.mark.parametrize("counts", [(1, 1), (4, 4), (3, 6), (7, 3), (2, 2, 2), (3, 1, 2, 1)])
def test_the_last_necklace_is_the_greatest(counts):
    words = arrangements(least_word(counts))
    necklaces = [w for w in words if all(w <= w[i:] + w[:i] for i in range(len(w)))]
    assert last_necklace(counts) == max(necklaces)


@pytest.mark.parametrize(("letters", "degree"), [(2, 12), (3, 7), (5, 4)])
def test_the_table_lists_the_right_nested_basis(letters, degree):
    table = Table("basis", [dimension(letters, n + 1) for n in range(degree)])
    rows = [(a,) for a in range(letters)]
    for n in range(2, degree + 1):
        rows += [rows[i] + rows[j] for i, j in table.rows(n)]
    assert rows == [word for n in range(1, degree + 1) for word in basis_words(letters, n)]


def words_of_commutator(left, right):
    a, b = oracles.words(left), oracles.words(right)
    return oracles.combine([(1, oracles.times(a, b)), (-1, oracles.times(b, a))])


@given(*[spellings(range(3), 4, 6, st.integers(-(10**25), 10**25))] * 2)
def test_sparse_commutators(left, right):
    found = coordinates.commutator(left, right)
    assert oracles.words(found) == words_of_commutator(left, right)
    assert all(map(is_basis_word, found))


@pytest.mark.parametrize(("letters", "degree", "size"), [(2, 5, 9), (2, 4, 10**40), (3, 3, 9)])
def test_sums_of_dense_commutators(letters, degree, size, monkeypatch):
    solved, dense = [], coordinates._dense_commutators
    monkeypatch.setattr(coordinates, "_dense_commutators", lambda *a: solved.append(a) or dense(*a))
    generator = random.Random(1)
    words = [w for n in range(degree) for w in product(range(letters), repeat=n + 1)]
    a, b, c = ({w: generator.randrange(-size, size) for w in words} for _ in range(3))
    pairs = [(a, b), (c, a), ({(0, 1): 3}, {(1, 0, 1): 5})]
    found = coordinates.sum_of_commutators(pairs)
    expected = [(1, words_of_commutator(*pair)) for pair in pairs]
    assert solved
    assert oracles.words(found) == oracles.combine(expected)


@pytest.mark.parametrize("counts", [(3, 4), (9, 1), (2, 1, 3)])
def test_sub_words_are_counted(counts):
    parts = product(*(range(k + 1) for k in counts))
    assert coordinates.sub_words(counts) == sum(map(multinomial, parts))


def test_compiled_loops_obey_a_stop(monkeypatch):
    block = DenseBlock((10, 10))
    solver, words = Solver(block), bytearray(random.Random(1).randbytes(16 * block.size))
    monkeypatch.setattr(tasks, "_local", threading.local())
    tasks.obey(stop := threading.Event())
    solver.solve(words, 2)
    stop.set()
    with pytest.raises(tasks.Stopped):
        solver.solve(words, 2)
    with pytest.raises(tasks.Stopped):
        Converter((0, 1), (11, 11), "hall").coordinates(words * 4, 2)


def all_trees(letters, degree):
    if degree == 1:
        return list(range(letters))
    halves = (
        product(all_trees(letters, d), all_trees(letters, degree - d)) for d in range(1, degree)
    )
    return [tree for pairs in halves for tree in pairs]


@pytest.mark.parametrize("recognised", [are_lyndon, are_hall])
@pytest.mark.parametrize(("letters", "degree"), [(2, 6), (3, 5)])
def test_no_other_bracket_is_taken_for_a_basis_element(recognised, letters, degree):
    admitted = [tree for tree in all_trees(letters, degree) if recognised([tree])]
    assert len(admitted) == dimension(letters, degree)


def test_the_loops_of_rings_and_proofs_obey_a_stop(monkeypatch):
    generator = random.Random(1)
    words = [tuple(generator.choices(range(2), k=150)) for _ in range(2)]
    vectors = Vectors([generator.choices(range(99), k=200) for _ in range(400)], 200, 2**61 - 1)
    subwords = Subwords(words)
    monkeypatch.setattr(tasks, "_local", threading.local())
    tasks.obey(stop := threading.Event())
    stop.set()
    for function, *arguments in [
        (Subwords, words),
        (subwords.exponential, {(2,): 1}),  # which finds no term to multiply
        (Triangular, (8, 8)),
        (vectors.coordinates,),
    ]:
        with pytest.raises(tasks.Stopped):
            function(*arguments)
