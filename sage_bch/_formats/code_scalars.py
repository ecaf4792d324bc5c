"""Coefficients as expressions in Python and C.

A constant that is not rational is computed here, to many digits, so that its value decides whether
the code is complex, and no cancellation is left to double precision. Symbols become ``s1``, ``s2``,
and so on: no name of the user's becomes code.
"""

import operator
import re
import sys
from collections.abc import Iterable
from fractions import Fraction
from functools import partial, reduce
from typing import Any

from .._errors import InputError
from .._parser import names
from .._parser.functions import FUNCTIONS
from .._parser.roles import IMAGINARY
from .._parser.syntax import Node, parse
from .coefficients import Coefficient, Syntax, names_used, rendered

_RECIPROCALS = {"cot": "tan", "sec": "cos", "csc": "sin"}
_MPMATH = {"Abs": "fabs", "conjugate": "conj"}  # where its names are not SymPy's
_REAL_ONLY = ("erf", "erfc")
_PYTHON = {"abs": "abs({})", "conjugate": "({}).conjugate()"}
_PYTHON |= {"real_part": "({}).real", "imag_part": "({}).imag"}
_C_REAL = {"abs": "fabs({})", "conjugate": "({})", "real_part": "({})", "imag_part": "(0.0*({}))"}
_C_COMPLEX = {"abs": "BCH_ABS({})", "conjugate": "conj({})"}
_C_COMPLEX |= {"real_part": "BCH_RE({})", "imag_part": "BCH_IM({})"}
_COMPLEX_HEAD = """\
#ifdef __cplusplus
#include <complex>
#define BCH_I std::complex<double>(0.0, 1.0)
#define BCH_ABS std::abs
#define BCH_RE std::real
#define BCH_IM std::imag
typedef std::complex<double> {0};
#else
#include <tgmath.h>
#define BCH_I I
#define BCH_ABS cabs
#define BCH_RE creal
#define BCH_IM cimag
typedef double complex {0};
#endif
"""


def _value(node: Node) -> Any:
    """Return a constant at mpmath's present precision."""
    import mpmath

    values = [_value(part) for part in node.parts]
    match node.kind:
        case "number":
            return mpmath.mpf(node.value.numerator) / node.value.denominator
        case "name":
            return mpmath.j if node.value in IMAGINARY else +getattr(mpmath, node.value)
        case "negative":
            return -values[0]
        case "inverse":
            return 1 / values[0]
        case "sum" | "product":
            value = reduce(operator.add if node.kind == "sum" else operator.mul, values)
        case "power":
            value = mpmath.power(*values)
        case _:
            name = FUNCTIONS[node.value].sympy
            value = getattr(mpmath, _MPMATH.get(name, name))(*values)
    # An imaginary part that is rounding alone would choose the side of a branch cut.
    if abs(value.imag) <= 2**20 * mpmath.eps * abs(value):
        return value.real
    if node.kind == "call" and node.value.startswith("arc") and not values[0].imag:
        raise InputError(f"{rendered(node)} is on a branch cut, where conventions differ")
    return value


def _approximation(node: Node, bits: int) -> Any:
    import mpmath

    with mpmath.workprec(bits):
        return _value(node)


def _double(x: Any) -> str:
    if x and not sys.float_info.min <= abs(x) <= sys.float_info.max:
        raise InputError("a coefficient is outside the range of a C double")
    return repr(float(x))


def _literal(n: int) -> str:
    return str(n) if n.bit_length() < 2000 else hex(n)  # Python limits decimal literals


def _ratio(c: Fraction) -> str:
    return f"ratio({_literal(c.numerator)}, {_literal(c.denominator)})"


def _is_real_radical(node: Node) -> bool:
    """Return whether a constant is made of roots of positive numbers, and safe in doubles."""
    for inner in node.walk():
        if inner.kind in ("name", "call"):
            return False
        if inner.kind == "power" and inner.parts[0].kind != "number":
            return False
    return bool(abs(_approximation(node, 53) / _approximation(node, 200) - 1) < 1e-15)


class CodeScalars:
    """The ``coefficients`` of one function. The ``known`` names are never constants."""

    def __init__(self, coefficients: Iterable[Coefficient], known: Iterable[str] = ()) -> None:
        texts, known = {c for c in coefficients if isinstance(c, str)}, list(known)
        used = names_used(texts, known) - ({*IMAGINARY, "pi", "e"} - {*known})
        self.symbols = {name: f"s{i + 1}" for i, name in enumerate(names.in_order(used))}
        self.is_complex = False
        self._constants: dict[str, tuple[Node, Any]] = {}
        self._trees = {text: self._folded(parse(text, known).root) for text in texts}

    def _is_constant(self, node: Node) -> bool:
        return not any(n.kind == "name" and n.value in self.symbols for n in node.walk())

    def _folded(self, node: Node) -> Node:
        """Return a tree in which each irrational constant is a name in ``_constants``."""
        if all(n.kind in ("number", "inverse", "product", "negative") for n in node.walk()):
            return node
        if self._is_constant(node):
            return self._constant(node)
        parts = list(node.parts)
        constants = [part for part in parts if self._is_constant(part)]
        if node.kind == "sum" and len(constants) > 1:
            parts = [part for part in parts if part not in constants]
            parts.append(node._replace(parts=tuple(constants)))
        if node.kind == "power" and constants == parts[:1]:
            self.is_complex |= _approximation(parts[0], 200).real < 0
        return node._replace(parts=tuple(map(self._folded, parts)))

    def _constant(self, node: Node) -> Node:
        bits = 400 + 8 * len(key := rendered(node))  # cancellation takes long numbers
        value, closer = _approximation(node, bits), _approximation(node, 2 * bits)
        if not abs(value - closer) <= abs(closer) * 1e-20:
            raise InputError(f"the value of {key[:40]} could not be settled")
        self.is_complex |= bool(closer.imag)
        self._constants["#" + key] = node, closer
        return Node("name", node.at, "#" + key)

    def _name(self, name: str, language: str) -> str:
        if name in self.symbols:
            return self.symbols[name]
        node, value = self._constants[name]
        if not value.imag:
            if language == "Python" and value and _is_real_radical(node):  # as exact as ratio is
                return f"({rendered(node, Syntax(_ratio, str, '{}({})'.format, '{}**{}'))})"
            return f"({_double(value)})"
        real = value.real if abs(value.real) > abs(value) * 1e-100 else 0
        unit = "1j" if language == "Python" else "BCH_I"
        return f"({_double(real)} + {_double(value.imag)}*{unit})".replace("+ -", "- ")

    def _call(self, function: str, argument: str, language: str) -> str:
        special = _PYTHON if language == "Python" else _C_COMPLEX if self.is_complex else _C_REAL
        stem, inverse = function.removeprefix("arc"), function.startswith("arc")
        if base := _RECIPROCALS.get(stem[:3]):
            base += stem[3:]
            if inverse:
                return self._call("arc" + base, f"1.0/({argument})", language)
            return f"(1.0/{self._call(base, argument, language)})"
        if function == "erfi":
            raise InputError(f"{language} has no function erfi")
        if function in _REAL_ONLY and self.is_complex:
            raise InputError(f"{language} has no function {function} of a complex number")
        if language == "Python" and function in _REAL_ONLY:
            return f"math.{function}({argument})"
        # Adding zero makes the argument complex, and puts a negative one above the branch cut.
        if language == "Python" and function not in special:
            return f"cmath.{FUNCTIONS[function].sympy}({argument} + 0j)"
        if language == "C" and self.is_complex:
            argument += " + 0.0*BCH_I"
        return special.get(function, FUNCTIONS[function].sympy + "({})").format(argument)

    def _factor(self, c: Coefficient, language: str, power: str) -> str:
        number = _ratio if language == "Python" else _double
        if not isinstance(c, str):
            return number(c) if c >= 0 else "-" + number(-c)
        name, call = partial(self._name, language=language), partial(self._call, language=language)
        text = rendered(self._trees[c], Syntax(number, name, call, power))
        return f"({text})" if self._trees[c].kind in ("sum", "negative") else text

    def python(self, c: Coefficient) -> str:
        """Return a factor in Python, which may use ``ratio(p, q)``, ``math`` and ``cmath``."""
        return self._factor(c, "Python", "({} + 0j)**{}" if self.is_complex else "{}**{}")

    def c(self, c: Coefficient) -> str:
        """Return a factor in C, for use below :meth:`c_head`."""
        power = "pow({} + 0.0*BCH_I, {} + 0.0*BCH_I)" if self.is_complex else "pow({}, {})"
        return self._factor(c, "C", power)

    def c_head(self, scalar: str) -> str:
        """Return the lines that define the type ``scalar``, in C99 and in C++."""
        if self.is_complex:
            return _COMPLEX_HEAD.format(scalar)
        return f"#include <math.h>\ntypedef double {scalar};\n"

    def legend(self, operands: Iterable[tuple[str, str]]) -> str:
        """Return ASCII text for a comment that says which identifier is which name."""
        pairs = [*operands, *self.symbols.items()]
        return ", ".join(f"{code} is {name!a}" for name, code in pairs).replace("\\", "%")


def python_imports(lines: Iterable[str]) -> list[str]:
    """Return the lines that import what the body of a function uses."""
    used = set(re.findall(r"\b(c?math)\.", "".join(lines)))
    return [f"    import {module}\n" for module in sorted(used)]
