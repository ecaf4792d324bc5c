"""Symbolic expressions as rational functions of their atoms.

An *atom* is a part of an expression that is no sum, product, integer power or rational number:
a symbol, pi, the imaginary unit, sqrt(2), cos(a). Atoms can be the keys of a dictionary.
"""

from collections.abc import Callable, Iterable
from math import prod
from typing import Any

from .. import _sage
from .._runtime import limits
from .._sage import QQ, ZZ, Scalar


def operation(expression: Scalar) -> str:
    """Return ``add``, ``mul``, ``pow``, the name of a function, or nothing for a leaf."""
    operator = expression.operator()
    if operator is None:
        return ""
    name = operator.name() if hasattr(operator, "name") else getattr(operator, "__name__", "?")
    return str(name).removesuffix("_vararg")


def is_integer(expression: Scalar) -> bool:
    """Return whether a symbolic expression is plainly an integer."""
    return bool(expression.is_numeric() and expression.pyobject() in ZZ)


def in_atoms(expression: Scalar, atom: Callable[[Scalar], Any], divides: bool = True) -> Any:
    """Return an expression in the arithmetic of the values that ``atom`` gives to its atoms.

    A rational number stays one. If the arithmetic never ``divides``, 1/x is an atom too, and so is
    a power that is too high to multiply out.

    EXAMPLES::

        sage: from sage_bch._scalars.expressions import in_atoms
        sage: from sage_bch._sage import symbolics
        sage: u, s = QQ['u'].gen(), symbolics().SR('sin(t)')
        sage: in_atoms(s^2 / 2 + 1 / s, {s: u}.get)
        (1/2*u^3 + 1)/u
    """
    if expression.is_numeric():
        x, y = expression.real_part().pyobject(), expression.imag_part().pyobject()
        if x in QQ and y in QQ:
            return QQ(x) + QQ(y) * atom(expression.parent()(_sage.symbolics().I)) if y else QQ(x)
    name, operands = operation(expression), expression.operands()
    if name in ("add", "mul"):
        values = [in_atoms(operand, atom, divides) for operand in operands]
        return sum(values) if name == "add" else prod(values)
    if name == "pow" and is_integer(operands[1]):
        base, power = operands[0], ZZ(operands[1])
        if divides or 0 < power <= limits.POWER:
            return in_atoms(base, atom, divides) ** power
        if 0 < -power <= limits.POWER:
            return atom(1 / base) ** -power
    return atom(expression)


def atoms_in(expressions: Iterable[Scalar], divides: bool = True) -> list[Scalar]:
    """Return the atoms of some expressions, each once, in the order in which they occur."""
    found: dict[Scalar, None] = {}

    def note(atom: Scalar) -> float:
        found[atom] = None
        return float("nan")  # which no arithmetic makes zero, or large

    for expression in expressions:
        in_atoms(expression, note, divides)
    return list(found)


def is_plain(expression: Scalar) -> bool:
    """Return whether an expanded expression is a sum of monomials, and so zero only if it is 0."""
    name, operands = operation(expression), expression.operands()
    if name == "pow":
        return not operands[0].operands() and is_integer(operands[1])
    return not name or (name in ("add", "mul") and all(map(is_plain, operands)))
