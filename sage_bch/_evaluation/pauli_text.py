"""Reads Pauli sums that are typed, printed by a library, or listed as pairs. Nothing is evaluated.

A string is a *label*, such as ``XIZ``, or has numbered qubits, as ``X0 Z2`` has. Text is a sum with
each coefficient before its string, or a table with each coefficient after its string.
"""

import re
from dataclasses import dataclass
from typing import Any

from .._errors import InputError
from .._runtime import limits

# Numbers: 1.5e-3; 1+2j; and a coefficient, which is (1+2j), (-2), 2, 1/2 or 2j.
_REAL = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_COMPLEX = rf"[-+]?{_REAL} *[-+] *{_REAL}[ij]"
_NUMBER = rf"\( *(?:{_COMPLEX}|[-+]?{_REAL}[ij]?) *\)|{_REAL}(?:/{_REAL}|[ij])?"
# Strings: X0, X_0, X_{0} or X(0); a product of those; and [X0 Y1], X0 Y1 or the label XY.
_FACTOR = r"[IXYZ](?:_?\d{1,18}|_\{\d{1,18}\}|\(\d{1,18}\))"
_NUMBERED = rf"{_FACTOR}(?:[ \t]*(?:[*@⊗][ \t]*)?{_FACTOR})*"
_STRING = rf"\[ *(?:{_NUMBERED})? *\]|{_NUMBERED}|[IXYZ]+\b"
# A term of a sum, or the opening of a parenthesis; and what ends a term.
_TERM = re.compile(
    rf"(?P<signs>[-+\s]*)(?P<number>{_NUMBER})?[ \t]*(?:[*,][ \t]*)?"
    rf"(?:(?P<string>{_STRING})|(?P<opens>\())?"
)
_END = re.compile(r"(?P<closes>(?:\s*\))*)[ \t]*(?:\n|(?=[-+])|\Z)")
# A string and its coefficient, among any quotes and brackets of Python or JSON.
_ROW = re.compile(
    rf"[\s,(\[{{]*['\"]?(?P<string>{_STRING})['\"]?[\s,:;]+(?P<number>{_COMPLEX}|[-+]?(?:{_NUMBER}))"
    r"[ \t]*(?:[,;)\]}\n][\s)\]}]*|\Z)"
)
_QISKIT = re.compile(r"SparsePauliOp\(\[([^]]*)\],\s*coeffs=\[([^]]*)\]\)")  # its repr
_IGNORED = re.compile(r"#.*|\r|\A\s*QubitOperator:|np\.(?:complex128|float64)")


@dataclass
class TypedSum:
    """Terms in their order, each as its qubits with their Paulis, and its coefficient.

    ``widths`` are the lengths of its labels, with 0 for numbered qubits.
    """

    terms: list[tuple[list[tuple[int, str]], complex]]
    widths: set[int]

    def append(self, string: str, c: complex) -> None:
        """Add c times a string. ``I`` alone is the identity on any number of qubits."""
        factors = [(int(q), pauli) for pauli, q in re.findall(r"([IXYZ])\D*(\d+)", string)]
        if len(dict(factors)) < len(factors):
            raise InputError(f"the Pauli string {limits.shown(string)} has a qubit twice")
        if factors:
            self.widths.add(0)
        elif string.isalpha() and string != "I":
            self.widths.add(len(string))
            factors = list(enumerate(string))
        self.terms.append(([(q, pauli) for q, pauli in factors if pauli != "I"], c))


def _number(text: str) -> complex:
    numerator, _, denominator = re.sub(r"[ ()]", "", text).replace("i", "j").partition("/")
    try:
        return complex(numerator) / float(denominator or 1)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{limits.shown(text)} is not a coefficient") from None


def _table(text: str) -> TypedSum | None:
    """Return the sum, if the whole text is rows of a string and then its coefficient."""
    found, place = TypedSum([], set()), 0
    while row := _ROW.match(text, place):
        found.append(row["string"], _number(row["number"]))
        place = row.end()
    return found if place == len(text) else None


def _sum(text: str) -> TypedSum:
    found, place, multiples = TypedSum([], set()), 0, [1 + 0j]  # of the open parentheses
    after_constant = False
    while place < len(text) and (term := _TERM.match(text, place)):
        c = multiples[-1] * (-1) ** term["signs"].count("-") * _number(term["number"] or "1")
        if term["opens"]:
            multiples.append(c)
            place = term.end()
            continue
        end = _END.match(text, term.end())
        # A number alone on its line may have been meant for the string on the next.
        is_loose = after_constant and not (term["signs"].strip() or term["number"])
        if not (end and (term["number"] or term["string"])) or is_loose:
            break
        if (depth := len(multiples) - end["closes"].count(")")) < 1:
            break
        found.append(term["string"] or "I", c)
        place, multiples, after_constant = end.end(), multiples[:depth], not term["string"]
    if place < len(text) or len(multiples) > 1:
        line, rest = text.count("\n", 0, place) + 1, text[place:].strip().partition("\n")[0]
        raise InputError(
            f"cannot read a Pauli sum at {limits.shown(rest) if rest else 'the end'}, in line "
            f"{line}: write it as '0.5 XX + 0.2 ZI', or as '0.5 X0 X1 + 0.2 Z0'"
        )
    return found


def read_sum(text: str) -> TypedSum:
    r"""Return the Pauli sum of a text.

    EXAMPLES::

        sage: from sage_bch._evaluation.pauli_text import read_sum
        sage: read_sum('0.5 (X0 X1 - Z2)').terms
        [([(0, 'X'), (1, 'X')], (0.5+0j)), ([(2, 'Z')], (-0.5+0j))]
        sage: read_sum('XX, 0.5\nZI, -2') == read_sum('1/2 XX - 2 ZI')
        True
    """
    text = _IGNORED.sub("", text).replace("\N{MINUS SIGN}", "-").rstrip()
    if printed := _QISKIT.fullmatch(text.lstrip()):
        labels, numbers = (column.split(",") for column in printed.groups())
        if len(labels) != len(numbers):
            raise InputError("this SparsePauliOp is not printed whole: write its to_list()")
        text = "\n".join(f"{s.strip()},{c.strip()}" for s, c in zip(labels, numbers, strict=True))
    if not text:
        raise InputError("the Pauli sum is empty")
    if re.fullmatch(rf"\s*(?:{_STRING}) +[-+](?:{_NUMBER})", text):
        raise InputError(
            f"{limits.shown(text)} may be a sum or a multiple: put the number before the string"
        )
    return _table(text) or _sum(text)


def is_number(x: object) -> bool:
    """Return whether this is a scalar of some library, and no operator."""
    is_matrix = getattr(x, "shape", ()) or hasattr(x, "nrows")
    return not is_matrix and (hasattr(x, "__float__") or isinstance(x, complex))


def _is_term(x: Any) -> bool:
    """Return whether this is a string with a coefficient, or Qiskit's triple with the qubits."""
    if type(x) not in (list, tuple) or len(x) not in (2, 3):
        return False
    first, *middle, last = x
    c = last if isinstance(first, str) else first
    has_qubits = all(isinstance(first, str) and isinstance(q, list | tuple | range) for q in middle)
    return isinstance(first, str) != isinstance(last, str) and is_number(c) and has_qubits


def is_pairs(x: Any) -> bool:
    """Return whether this is a list of strings with their coefficients."""
    return type(x) in (list, tuple) and len(x) > 0 and all(map(_is_term, x))


def typed_sum(x: Any) -> TypedSum | None:
    """Return the sum that a text, a pair, or a list or dictionary of pairs gives, or ``None``."""
    if isinstance(x, str):
        return read_sum(x)
    terms = list(x.items()) if type(x) is dict else [x] if _is_term(x) else x
    if not is_pairs(terms):
        return None
    found = TypedSum([], set())
    for term in terms:
        text, *qubits, c = term if isinstance(term[0], str) else term[::-1]
        if qubits:
            if len(text) != len(qubits[0]):
                raise InputError(f"the term {limits.shown(term)} needs one qubit for each letter")
            text = " ".join(f"{pauli}{q}" for pauli, q in zip(text, qubits[0], strict=True))
        own, c = read_sum(text or "I"), limits.finite_number(c, "a coefficient")
        found.terms += [(factors, c * value) for factors, value in own.terms]
        found.widths |= own.widths
    return found
