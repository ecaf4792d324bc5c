"""Generators of other degrees than 1."""

import pickle
from itertools import islice, product
from pathlib import Path

import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sage_bch import InputError, RightNestedLieAlgebra, WordAlgebra, bch, load_series, save_series
from sage_bch._kernel import grading
from sage_bch._sage import QQ, matrix

G = RightNestedLieAlgebra(QQ, "A,B,C", degrees=(1, 3, 2))
A, B, C = G.gens()
DEGREES = {"A": 1, "B": 3, "C": 2}


def degree(key):
    return sum(DEGREES[name] for name in key)


@settings(max_examples=30)
@given(st.lists(st.integers(1, 4), min_size=1, max_size=3).map(tuple), st.integers(0, 6))
def test_a_degree_holds_the_basis_words_of_that_weight(degrees, n):
    plain = RightNestedLieAlgebra(QQ, len(degrees))
    graded = RightNestedLieAlgebra(QQ, len(degrees), degrees=degrees)
    weight = dict(zip(plain.variable_names(), degrees, strict=True))
    keys = [key for k in range(n + 1) for key in plain.basis(k).keys()]  # noqa: SIM118
    expected = [key for key in keys if sum(map(weight.get, key)) == n]
    assert list(graded.basis(n).keys()) == expected
    assert graded.graded_dimension(n) == len(expected)


def test_the_counts_of_order_conditions():
    compositions = RightNestedLieAlgebra(QQ, 7, degrees=range(1, 14, 2))
    assert [len(compositions.graded_basis(n)) for n in range(1, 14, 2)] == [1, 1, 2, 4, 8, 18, 40]
    magnus = RightNestedLieAlgebra(QQ, 10, degrees=range(1, 11))
    assert [len(magnus.graded_basis(n)) for n in range(1, 11)] == [1, 1, 2, 3, 6, 9, 18, 30, 56, 99]


def test_blocks_are_listed_with_no_dead_ends():
    assert list(grading.contents((2,) * 60, 101)) == []
    assert list(grading.contents((1, 100), 201)) == [(0,) * 101 + (1,), (0, 1, 1)]


def test_the_whole_basis_passes_empty_degrees():
    sparse = RightNestedLieAlgebra(QQ, "X,Y", degrees=(5, 3))
    assert [x.degree() for x in islice(sparse.basis(), 5)] == [3, 5, 8, 11, 13]
    assert len(list(sparse.quotient("[X,Y]").basis().keys())) == 2


def test_components_and_printing():
    x = G("B + [A,C] + [A,A,C] + C + A + [A,B]")
    assert repr(x) == "A + C + B + [A, C] + [A, B] + [A, [A, C]]"
    assert (x.degree(), x.truncate(3), x.homogeneous_component(3)) == (4, A + C, B + G[A, C])
    assert x.homogeneous_component(4).is_homogeneous()
    assert x.multidegree_component((2, 0, 1)) == G[A, A, C]
    assert "A, B, C of degrees 1, 3, 2" in repr(G)


@pytest.mark.parametrize("form", ["compact", "basis", "dynkin", "permutation", "lyndon"])
def test_series_are_cut_by_degree(form):
    exponents = [{("A",): 1, ("B",): 2}, {("C",): 1, ("A", "C"): -1}]
    words = oracles.log_of_product(exponents, 5)
    z = G(G.bch(*map(G, exponents), 5, form))
    assert oracles.words(z.terms()) == {w: c for w, c in words.items() if degree(w) <= 5}


def test_the_word_algebra():
    W = G.universal_enveloping_algebra()
    assert W is WordAlgebra(QQ, "A,B,C", degrees=DEGREES) is not WordAlgebra(QQ, "A,B,C")
    assert B.exp(7) == 1 + B.lift() + B * B / 2
    z = ((A + B).exp(7) * C.exp(7)).log(7)
    assert G(z) == bch(7).evaluate(A + B, C).truncate(8)
    assert (z.degree(), z.truncate(3), z.dynkin().parent()) == (7, W(A + C), G)
    assert pickle.loads(pickle.dumps(z)).parent() is W


@pytest.mark.parametrize("n", [6, 8])
def test_identities(n):
    found = G.identities(n)
    words = (w for k in range(2, n + 1) for w in product("ABC", repeat=k))
    brackets = [w for w in words if degree(w) == n and w[-2] < w[-1]]
    assert matrix(QQ, [[x.terms().get(w, 0) for w in brackets] for x in found]).rank() == len(found)
    assert len(found) == len(brackets) - G.graded_dimension(n) > 0
    assert not any(oracles.words(x.terms()) for x in found)
    assert sorted(G.identity_matrices(n)[2]) == sorted(brackets)
    assert len(G.identities(6, multidegree=(2, 0, 2))) == 1


def test_a_relation_may_have_brackets_of_different_lengths():
    quotient = G.quotient("B = [A,C]")
    smaller = RightNestedLieAlgebra(QQ, "A,C", degrees=(1, 2))
    for n in range(11):
        assert quotient.graded_dimension(n) == smaller.graded_dimension(n)
    assert quotient.bch("B", "C", 9) == quotient.bch("[A,C]", "C", 9)
    with pytest.raises(InputError, match="homogeneous"):
        G.quotient("[A,B] = [A,C]")


def test_coercion_keeps_the_degrees():
    t = QQ["t"].gen()
    assert (t * B).degree() == (t * B).subs(t=2).degree() == 3
    plain = RightNestedLieAlgebra(QQ, "A,B,C")
    assert not G.has_coerce_map_from(plain)
    assert G(plain.gen(1)) == B == B.lyndon()
    assert RightNestedLieAlgebra(QQ, "A,B,C", degrees=[1, 1, 1]) is plain


@pytest.mark.parametrize("algebra", [G, G.quotient("[C,C,A]")], ids=["free", "quotient"])
def test_search_and_storage(algebra, tmp_path):
    z = algebra.bch("A", "C", 9, "basis")
    short = z.compact(steps=500)
    assert algebra(short.terms()) == z
    assert len(short.terms()) <= len(z.terms())
    save_series(short, tmp_path / "z.json")
    for back in load_series(tmp_path / "z.json"), pickle.loads(pickle.dumps(short)):
        assert back.parent() is algebra
        assert back.terms() == short.terms()


def test_a_stored_pickle_with_degrees_and_mechanics():
    sample = Path(__file__).parent.parent / "samples" / "algebras-1.pickle"
    x, p = pickle.loads(sample.read_bytes())
    assert x == G.quotient(["mechanics(A,C)", "[B,C]"])("A + [A,C]/2")
    assert p == B.exp(6)


@pytest.mark.parametrize("degrees", [(1, 2), (1, 0, 1), (1, 2.5, 1), "123", 3, {"D": 2}])
def test_bad_degrees(degrees):
    with pytest.raises(InputError, match=r"degree|not a generator"):
        RightNestedLieAlgebra(QQ, "A,B,C", degrees=degrees)
