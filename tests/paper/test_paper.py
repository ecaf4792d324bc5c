from collections import Counter
from fractions import Fraction
from itertools import combinations_with_replacement, pairwise, permutations
from math import comb, factorial, prod

import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sage_bch import (
    RightNestedLieAlgebra,
    bch,
    log_product,
    multilinear_part,
    symmetric_bch,
    table_one,
    word_coefficient,
)
from sage_bch._errors import InputError
from sage_bch._sage import QQ

L = RightNestedLieAlgebra(QQ, "X,Y")
X, Y = L.gens()


def literal_sum(names, m):
    """Proposition 1 with the Dragt-Forest formula, summed over every permutation."""
    total = Counter()
    for letters in combinations_with_replacement(names, m):
        repeats = prod(map(factorial, Counter(letters).values()))
        for head in permutations(range(m - 1)):
            d = sum(a > b for a, b in pairwise(head))
            word = "".join(letters[i] for i in head) + letters[-1]
            if word[-1] != word[-2]:
                total[word] += Fraction((-1) ** d, m * comb(m - 1, d) * repeats)
    return oracles.clean(total)


@pytest.mark.parametrize(
    ("names", "m"), [*(("XY", m) for m in range(2, 9)), ("XYZ", 6), ("ABCD", 4)]
)
def test_the_permutation_form_is_the_literal_sum(names, m):
    x = bch(m, list(names), "permutation").homogeneous_component(m)
    assert oracles.spelled(x) == literal_sum(names, m)


@pytest.mark.parametrize("n", range(1, 6))
def test_the_multilinear_part_in_each_form(n):
    names = [f"X{i + 1}" for i in range(n)]
    logarithm = oracles.log_of_product([{(name,): 1} for name in names], n)
    expected = {word: c for word, c in logarithm.items() if len(set(word)) == n}
    forms = [multilinear_part(n, last=name) for name in names]
    for name, x in zip(names, forms, strict=True):
        assert [key[-1] for key in x.terms()] == [name] * factorial(n - 1)
    for x in *forms, multilinear_part(n, "dynkin"):
        assert oracles.words(x.terms()) == expected
        assert x.lift() == multilinear_part(n, "words")


def test_equations_of_the_paper():
    words = bch(4).homogeneous_component(4).lift()
    assert words == words.parent()("X^2 Y^2/24 - X Y X Y/12 + Y X Y X/12 - Y^2 X^2/24")
    three = bch(3, "x1,x2,x3", "permutation").homogeneous_component(3)
    assert (
        three.terms()
        == three.parent()(
            "[x1,x1,x2]/12 + [x1,x1,x3]/12 + [x1,x2,x3]/3 - [x2,x1,x2]/12 - [x2,x1,x3]/6"
            " + [x2,x2,x3]/12 - [x3,x1,x3]/12 - [x3,x2,x3]/12"
        ).terms()
    )


@pytest.mark.parametrize("m", range(1, 12))
def test_the_two_symmetries(m):
    phi = bch(m).homogeneous_component(m)
    assert phi.evaluate(-X, -Y) == (-1) ** m * phi
    assert phi.evaluate(Y, X) == (-1) ** (m + 1) * phi
    assert L(phi.export(left_nested=True)) == phi


def test_both_routes_to_the_symmetric_series():
    routes = [symmetric_bch(9, form=form) for form in ("permutation", "conjugation")]
    assert len(routes[0].homogeneous_component(9).terms()) == 121
    assert [L(x.terms()) for x in routes] == [symmetric_bch(9)] * 2


@given(st.text("XYZ", min_size=1, max_size=5))
def test_word_coefficients(word):
    for exponents in [{"X": 1}, {"Y": 1}, {"Z": 1}], [{"Z": 2, "XY": 3}, {"X": -1}, {"Y": 1}]:
        exponents = [{tuple(key): c for key, c in e.items()} for e in exponents]
        factors = [RightNestedLieAlgebra(QQ, "X,Y,Z")(e) for e in exponents]
        expected = oracles.log_of_product(exponents, len(word)).get(tuple(word), 0)
        assert oracles.exact(word_coefficient(word, factors)) == expected


def test_a_word_of_length_one_hundred_by_two_methods():
    word = "XXYZZZYXYY" * 9 + "Z^3 X Y^6"
    assert word_coefficient(word, "exp(2X) exp(2Y) exp(2Z)") == 2**100 * word_coefficient(word) != 0


def test_table_one_is_the_papers():
    table = table_one(12)
    assert {key: row[:9] for key, row in table.items()} == {
        "dimension": [1, 2, 3, 6, 9, 18, 30, 56, 99],
        "hall": [1, 2, 1, 6, 6, 18, 24, 56, 86],
        "lyndon": [1, 2, 1, 6, 5, 18, 17, 55, 55],
        "no_identities": [1, 2, 1, 8, 7, 32, 31, 96, 97],
        "grade_4": [1, 2, 1, 6, 5, 24, 23, 78, 78],
        "grade_6": [1, 2, 1, 6, 4, 18, 17, 67, 65],
        "compact": [1, 2, 1, 6, 4, 18, 13, 38, 31],
        "symmetric_compact": [0, 2, 0, 6, 0, 18, 0, 42, 0],
    }
    assert repr(table).count("paper") == 1


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: multilinear_part(3, last="X9"), "unknown variable"),
        (lambda: word_coefficient("XQ", names="X,Y"), "Q is not a generator"),
        (lambda: word_coefficient("X+Y"), "column 2"),
        (lambda: table_one(40), "memory"),
        (lambda: log_product("exp(X) exp(Y)", 3, "words"), "unknown form"),
    ],
)
def test_bad_input(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()
