from itertools import product
from math import gcd

import oracles
import pytest

from sage_bch import RightNestedLieAlgebra
from sage_bch._errors import InputError
from sage_bch._sage import QQ, matrix

L = RightNestedLieAlgebra(QQ, "X,Y")


def rank(identities):
    keys = sorted({key for x in identities for key in x.terms()})
    return matrix(QQ, [[x.terms().get(key, 0) for key in keys] for x in identities]).rank()


def up_to_sign(terms):
    sign = 1 if terms[min(terms)] > 0 else -1
    return sorted((word, sign * c) for word, c in terms.items())


def test_counts():
    assert [len(L.identities(m, new=True)) for m in range(11)] == [0] * 4 + [1, 0, 3, 0, 6, 4, 13]
    assert len(L.identities(10)) == 157


def test_degrees_four_and_six_are_the_papers():
    papers = [
        {"YXXY": 1, "XYXY": -1},
        {"XXXYXY": 1, "XYXXXY": -2, "YXXXXY": 1},
        {"XXYYXY": 1, "YXXYXY": 3, "XYXYXY": -3, "YYXXXY": -1},
        {"YYXYXY": 1, "YXYYXY": -2, "XYYYXY": 1},
    ]
    ours = [oracles.spelled(x) for m in (4, 6) for x in L.identities(m, new=True)]
    assert list(map(up_to_sign, ours)) == list(map(up_to_sign, papers))


@pytest.mark.parametrize(
    ("names", "m"), [("XY", 8), ("XY", 9), ("XYZ", 3), ("XYZ", 5), ("ABCD", 4)]
)
def test_they_are_a_basis_of_all_relations(names, m):
    algebra = RightNestedLieAlgebra(QQ, list(names))
    found = algebra.identities(m)
    brackets = [w for w in product(names, repeat=m) if w[-2] < w[-1]]
    assert len(found) == rank(found) == len(brackets) - algebra.graded_dimension(m)
    for x in found:
        assert set(x.terms()) <= set(brackets)
        assert oracles.words(x.terms()) == {}
        assert gcd(*map(int, x.terms().values())) == 1


def test_one_multidegree():
    block = [x.terms() for x in L.identities(9) if next(iter(x.terms())).count("X") == 4]
    assert [x.terms() for x in L.identities(9, multidegree=(4, 5))] == block != []


def test_the_matrices_of_appendix_b():
    augmented, _, _, words = L.identity_matrices(4)
    assert [list(row) for row in augmented] == [
        [1, -3, 0, 3, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 0, 0],
        [0, 0, -1, 0, 2, 0, 0, -2, 0, 1, 0, 0, 0, 1, 0, 0],
        [0, 0, -1, 0, 2, 0, 0, -2, 0, 1, 0, 0, 0, 0, 1, 0],
        [0, 0, 0, 0, 0, 1, 0, 0, -3, 0, 3, -1, 0, 0, 0, 1],
    ]
    assert words[:2] == [tuple("XXXY"), tuple("XXYX")]


@pytest.mark.parametrize("m", range(2, 13))
def test_elimination_picks_the_kernels_basis(m):
    picked = []
    for k in range(1, m):
        augmented, _, brackets, words = L.identity_matrices(m, (k, m - k))
        picked += [brackets[i] for i in augmented[:, : len(words)].pivot_rows()]
    assert sorted(picked) == [next(iter(x.terms())) for x in L.graded_basis(m)]


@pytest.mark.parametrize("grade", range(1, 10))
def test_rewriting_removes_the_identities_up_to_its_grade(grade):
    for m in 4, 6, 8:
        for x in L.identities(m, new=True):
            rewritten = x.rewrite(grade).terms()
            assert oracles.words(rewritten) == {}
            assert bool(rewritten) == (m > grade)


@pytest.mark.parametrize("arguments", [(19, True), (18, False), (200, True)])
def test_past_the_limit(arguments):
    with pytest.raises(InputError, match="limit"):
        L.identities(*arguments)


@pytest.mark.parametrize(
    ("algebra", "arguments", "cause"),
    [
        (L, (30, True), "dimension is above the limit of 1,500. Ask for one multidegree"),
        (L, (30, True, (15, 15)), "limit of 1,500$"),
        (RightNestedLieAlgebra(QQ, 7), (6,), "Ask for the new ones"),
        (RightNestedLieAlgebra(QQ, 1000), (3, True), "50,000. Ask for one multidegree"),
    ],
)
def test_a_refusal_names_its_cause_and_a_request_that_can_help(algebra, arguments, cause):
    with pytest.raises(InputError, match=cause):
        algebra.identities(*arguments)


def test_coefficients_stay_small():
    found = L.identities(12, new=True)
    assert len(found) == rank(found) == 2 * L.graded_dimension(11) - L.graded_dimension(12)
    for x in found:
        assert max(map(abs, x.terms().values())) < 1000
        assert L(x.terms()) == 0
