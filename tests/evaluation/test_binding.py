"""Operands go to generators by position, by keyword or by one dictionary."""

import warnings

import pytest

from sage_bch import AssumptionWarning, InputError, RightNestedLieAlgebra, bch
from sage_bch._evaluation.binding import bind
from sage_bch._sage import QQ


@pytest.mark.parametrize(
    ("operands", "named"),
    [
        ([], {"V": "v", "T": "t"}),
        (["t"], {"V": "v"}),
        ([["t"]], {"V": "v"}),
        ([{"V": "v", "T": "t"}], {}),
        ([{"V": "v"}], {"T": "t"}),
    ],
)
def test_names_need_no_warning(operands, named):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert bind(("T", "V"), operands, named, typed=("V", "T")) == ["t", "v"]


def test_positions_keep_the_sorted_order_with_a_warning():
    for operands in ["a", "b"], [("a", "b")], [iter("ab")]:
        with pytest.warns(AssumptionWarning, match="taken for T, V.*V=..., T=..."):
            assert bind(("T", "V"), operands, {}, typed=("V", "T")) == ["a", "b"]


def test_other_spellings_of_a_name():
    assert bind(("X_1", "α"), [], {"alpha": 2, "X1": 1}) == [1, 2]


@pytest.mark.parametrize(
    ("operands", "named", "message"),
    [
        ([1], {}, r"expected 2 parts, one for each generator \(A, B\), not 1"),
        ([], {"A": 1}, "B is given no part"),
        ([1], {"A": 1}, "A is given two parts"),
        ([{"A": 1, "B": 2}], {"A": 3}, "A is given two parts"),
        ([1, 2], {"C": 1}, r"C is not a generator \(A, B\)$"),
        ([1, 2], {"t": 1}, "did you mean time="),
        ([1, 2], {"epsilon": 1}, "did you mean error="),
        ([1, 2], {"dept": 1}, "did you mean depth="),
    ],
)
def test_refusals(operands, named, message):
    with pytest.raises(InputError, match=message):
        bind(("A", "B"), operands, named, keywords=("time", "error", "depth"), noun="parts")


def test_no_value_is_overridden():
    x, y = RightNestedLieAlgebra(QQ, "X,Y").gens()
    with pytest.raises(InputError, match="X is given two"):
        bch(2).evaluate({x: x, y: y}, X=y)
    with pytest.raises(InputError, match="X is given two"):
        bch(2).subs({x: x}, X=y)
