"""Pauli sums as people and libraries write them."""

import pytest

from sage_bch import InputError
from sage_bch._evaluation.pauli_text import typed_sum

TERMS = [([(0, "X"), (1, "Y")], 0.5), ([(0, "Z")], -2), ([], 1)]


@pytest.mark.parametrize(
    "given",
    [
        "0.5 XY - 2 ZI + 1",
        "0.5*XY-2*ZI+II",
        "1/2 X0 Y1 \N{MINUS SIGN} 2 Z0 + I",
        ".5 X_0 Y_{1} + -2. Z_0 + 1",
        "5e-1X0Y1 - 2Z0 + 1 I0",
        "0.5 (XY - 4 (ZI - 0.5))",
        "QubitOperator:\n(0.5+0j) [X0 Y1] +\n-2.0 [Z0] +\n(1+0j) []",
        "(\n    0.5 * (X(0) @ Y(1))\n  + -2 * Z(0)\n  + 1 * I(0)\n)",
        "0.5 * XY\n- 2.0 * ZI\n+ 1.0 * II\n",
        "# a comment\r\n0.5 XY\r\n\r\n-2 ZI  # another\r\n1 II",
        "0.5,XY\n-2,ZI\n1,II",
        "0.5 X0 Y1\n-2 Z0\n1",
        "XY 0.5\nZI -2\nII 1",
        "X0 Y1\t0.5\nZ0\t-2\nI\t1\n",
        "XY,0.5\nZI,-2\nII,1+0j",
        "XY\n(0.5+0j)\nZI\n(-2-0j)\nII\n(1+0j)\n",
        "[('XY', (0.5+0j)), ('ZI', np.complex128(-2+0j)), ('II', 1.0)]",
        '[\n ["XY", 0.5],\n ["ZI", -2],\n ["II", 1]\n]',
        '{"XY": 0.5, "ZI": -2, "II": 1}',
        "SparsePauliOp(['XY', 'ZI', 'II'],\n   coeffs=[ 0.5+0.j, -2. +0.j,  1. +0.j])",
        [("XY", 0.5), ("-ZI", 2), ("II", 1)],
        [[0.5, "X0 Y1"], [-2, "Z0"], [1, ""]],
        [("XY", [0, 1], 0.5), ("Z", [0], -2), ("", [], 1)],
        {"XY": 0.5, "ZI": -2, "II": 1},
    ],
    ids=repr,
)
def test_spellings(given):
    assert typed_sum(given).terms == TERMS


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("", "empty"),
        ("XX +", "cannot read"),
        ("XX ZZ", "cannot read"),
        ("XX\n0.5 ZZ\nJ ZZ", "'J ZZ', in line 3"),
        ("0.5\nXX\n-0.2\nZZ", "cannot read"),
        ("XX 0.5\nZZ", "cannot read"),
        ("XX -0.5", "a sum or a multiple"),
        ("(XX + YY) 2", "cannot read"),
        ("(XX + YY) (ZZ)", "cannot read"),
        ("(XX + YY", "at the end"),
        ("XX + YY)", "cannot read"),
        ("0,5 XX", "cannot read"),
        ("X0 Z0", "a qubit twice"),
        ("1/0 XX", "not a coefficient"),
        ("__import__('os')", "cannot read"),
        ("SparsePauliOp(['XY', 'ZI', 'II'], coeffs=[1.+0.j, 2.+0.j])", "not printed whole"),
        ([("XX", float("nan"))], "finite"),
        ([("XX", [0], 1)], "one qubit for each letter"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(InputError, match=message):
        typed_sum(given)


@pytest.mark.parametrize("given", [["XX", "ZZ"], [[0, 1], [1, 0]], [], None, {"A": "XX"}])
def test_what_is_no_sum(given):
    assert typed_sum(given) is None
