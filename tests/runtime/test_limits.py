"""The checks of numbers and lists that users pass as arguments."""

from decimal import Decimal
from fractions import Fraction
from math import inf, nan

import pytest

from sage_bch import InputError, _sage, bch
from sage_bch._runtime import limits


@pytest.mark.parametrize(
    "value", [nan, inf, 10**400, _sage.ZZ(10) ** 400, Fraction(1, 10**400), 1j, "1", True, None]
)
def test_what_no_float_holds_is_refused(value):
    with pytest.raises(InputError, match="the step"):
        limits.real_number(value, "the step")


def test_real_numbers_of_any_library():
    for value in 0.5, Fraction(1, 2), Decimal("0.5"), _sage.QQ((1, 2)), 0.5 + 0j:
        assert limits.real_number(value, "x", positive=True) == 0.5
    for bounds in {"positive": True}, {"least": 1}:
        with pytest.raises(InputError):
            limits.real_number(0, "x", **bounds)


def test_seconds():
    assert limits.seconds(inf) == inf
    for value in nan, -1, 10**400, None:
        with pytest.raises(InputError, match="seconds"):
            limits.seconds(value)


def test_lists():
    qq = _sage.QQ
    for value in [1], (1,), range(2), iter([]), _sage.vector([1]), _sage.Sequence([1]):
        assert limits.is_list(value)
    for value in "ab", {1: 2}, {1}, 3, qq, qq["x"].gen(), _sage.matrix([[1]]), bch(2):
        assert not limits.is_list(value)
    assert limits.is_list(iter([]), of_operands=True)
    assert not limits.is_list(_sage.vector([1]), of_operands=True)
