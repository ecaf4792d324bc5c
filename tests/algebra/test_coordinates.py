"""One coefficient, and coordinates in a basis of the user's."""

import pytest
from hypothesis import given, settings
from strategies import spellings

from sage_bch import InputError, RightNestedLieAlgebra, WordAlgebra, bch, log_product, symmetric_bch
from sage_bch._sage import QQ, QuadraticField, vector

L = RightNestedLieAlgebra(QQ, "X,Y")
X, Y = L.gens()
z = bch(4)
t = QQ["t"].gen()


@pytest.mark.parametrize(
    ("written", "coefficient"),
    [
        (X, 1),
        ("X", 1),
        (("X",), 1),
        ((X, Y), "1/2"),
        ([X, Y], "1/2"),
        (L[X, Y], "1/2"),
        (L[X, Y].lyndon(), "1/2"),
        (next(iter(L[X, Y].lyndon().support())), "1/2"),
        ("[X,Y]", "1/2"),
        (("Y", "X"), "-1/2"),
        (((X, "Y"), Y), "1/12"),
        ("YXY", "-1/12"),
        ("[Y X Y]", "-1/12"),
        ("[Y,X,X,Y]", "-1/24"),
        ("XXXXY", 0),
    ],
    ids=str,
)
def test_a_bracket_however_it_is_written(written, coefficient):
    assert z[written] == z.coefficient(written) == QQ(coefficient)
    assert (t * z)[written] == t * QQ(coefficient)


@pytest.mark.parametrize(
    "key",
    [2, 0, 0.5, None, (), slice(1, 3), (1, 2), "Z", ("X", "Z"), (X, X), X + Y, t * X, "YXXXYY"],
    ids=str,
)
def test_a_key_that_is_not_understood_is_never_zero(key):
    for method in z.__getitem__, z.coefficient:
        with pytest.raises(InputError):
            method(key)


def test_keys_in_a_quotient():
    x = L.quotient("[X,X,Y] = 2 [Y,X,Y]")(z)
    assert x["YXY"] == 2 * x["XXY"] == QQ(1) / 12
    with pytest.raises(InputError, match="one basis element"):
        L.quotient("[X,X,Y]")(z)["XXY"]


def test_the_coefficient_of_a_word():
    p = 3 + bch(3).lift()
    x, y = WordAlgebra(QQ, "X,Y").gens()
    assert p["YXY"] == p["Y X Y"] == p["Y", "X", "Y"] == p.coefficient(y * x * y) == QQ(-1) / 6
    assert (p[1], p[()], p[X], p["XXXX"]) == (3, 3, 1, 0)
    for key in 2, 0, None, "Z", x + y:
        with pytest.raises(InputError):
            p[key]


def test_the_error_of_the_symmetric_product_in_the_usual_brackets():
    brackets = ["[Y,Y,Y,Y,X]", "XXXXY", "[X,[Y,[Y,[Y,X]]]]", (Y, X, X, X, Y), "XXYYX", "YYXXY"]
    expected = "-1/720", "7/5760", "1/360", "1/360", "-1/480", "1/120"
    found = symmetric_bch(5).homogeneous_component(5).coordinates(iter(brackets))
    assert found == vector(QQ, expected)


@settings(max_examples=6)
@given(spellings("XY", 5))
def test_they_agree_with_sages_bases(spelling):
    x = L(spelling)
    for theirs in x.lyndon(), x.hall():
        basis = [b for n in range(1, 6) for b in theirs.parent().graded_basis(n)]
        assert list(x.coordinates(basis)) == [theirs[b.leading_support()] for b in basis]
        assert L.from_vector(x.to_vector(basis), basis) == x


@pytest.mark.parametrize("scalar", ["a", "2^(1/3)", "1/a", "sin(a)"])
@pytest.mark.parametrize("modulo", [None, "[Y,Y,X]", "[X,X,Y] = [Y,X,Y]"])
def test_over_any_ring_and_in_quotients(scalar, modulo):
    x = log_product(f"exp({scalar} X) exp(Y) exp(X)", 5, modulo=modulo).homogeneous_component(5)
    own = x.parent().graded_basis(5)
    basis = [sum(own[i:]) for i in range(len(own))]
    assert x.parent().from_vector(x.coordinates(basis), basis) == x


def test_brackets_with_factors():
    i = QuadraticField(-1, "i").gen()
    assert list(bch(2).coordinates([i * X, i * Y, "[Y,X]/2"])) == [-i, -i, -1]
    assert list(X.coordinates([t * X])) == [1 / t]


@pytest.mark.parametrize(
    ("brackets", "cause"),
    [
        (["XYXY", "YXXY"], "number 2, 'YXXY', is a combination"),
        (["XYXY", "XYXX"], "number 2, 'XYXX', is zero"),
        (["XYXY", "XXYXY"], "dimension 2, for which there are 1"),
        (["XXXY"], r"a term in \[X, \[Y, \[X, Y\]\]\]"),
        ([], "a term in"),
        ("[X,Y,X,Y]", "must be a list"),
        (L.basis(), "no end"),
        ([3], "not a Lie polynomial"),
    ],
    ids=range(8),
)
def test_brackets_that_are_no_basis(brackets, cause):
    with pytest.raises(InputError, match=cause):
        z.homogeneous_component(4).coordinates(brackets)
