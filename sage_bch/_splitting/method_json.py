"""The versioned JSON format of a method.

Version 2 adds the step as it was typed, and the order in which the text named the generators. A
method with neither is written as version 1.
"""

import json
from dataclasses import replace
from fractions import Fraction
from typing import Any

from .._algebra import reading
from .._algebra.documents import json_header, stated_algebra
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.presentation import scalar_in, value_of
from .._errors import InputError
from .._formats import jsonformat
from .._formats.coefficients import coefficient, plain
from .._kernel.brackets import Terms
from .._runtime import limits
from .._sage import AA, QQ, QQbar, Scalar
from .decimals import Precision
from .method import Method
from .nodes import at_nodes
from .step import Step

KIND, VERSION = "sage_bch.method", 2


def to_json(method: Method) -> str:
    """Return the JSON of a method, with one exponent on each line."""
    presentation, written = method.presentation, method.precision.written
    added: dict[str, Any] = {}
    if method.step and method.step.value.parent() not in (AA, QQbar):  # which have no exact text
        added["step"] = str(method.step)
    if method.named not in ((), presentation.names):
        added["named"] = method.named
    fields = {"format": KIND, "version": VERSION if added else 1, **json_header(method.algebra)}
    fields["unit"] = plain(method.unit)
    fields["tolerance"] = None if method.tolerance is None else plain(method.tolerance)
    fields["nodes"] = method.nodes and [plain(written(node)) for node in method.nodes]
    exponents = (
        [[presentation.key(word), plain(written(c))] for word, c in presentation.ordered(exponent)]
        for exponent in method.exponents
    )
    return "".join(jsonformat.laid_out(fields | added, "exponents", map(json.dumps, exponents)))


def _scalar(entry: object, algebra: RightNestedLieAlgebra) -> Scalar:
    if not isinstance(entry, str):
        raise InputError(f"a coefficient must be in quotes, and {limits.shown(entry)} is not")
    return scalar_in(algebra.base_ring(), entry)


def _exponent(terms: object, algebra: RightNestedLieAlgebra) -> Terms:
    spelling = {}
    for term in terms if isinstance(terms, list) else [None]:
        match term:
            case [[str(), *_] as bracket, c] if all(isinstance(name, str) for name in bracket):
                limits.whole_number(len(bracket), "the degree of a bracket")
                if tuple(bracket) in spelling:
                    raise InputError("an exponent repeats a bracket")
                spelling[tuple(bracket)] = _scalar(c, algebra)
            case _:
                raise InputError('an exponent must be a list of terms such as [["A"], "1/2"]')
    return value_of(algebra(spelling))


def _small_number(data: dict[str, Any], field: str) -> Fraction:
    number = coefficient(data[field]) if isinstance(data.get(field), str) else None
    if not (isinstance(number, Fraction) and 0 <= number < 1):
        raise InputError(f'"{field}" must be a number from 0 to below 1, in quotes')
    return number


def from_json(text: str) -> Method:
    """Return the method in JSON text."""
    data = jsonformat.versioned(text, KIND, VERSION)
    jsonformat.require_lists(data, ("names", "exponents"), of_strings=("names",))
    limits.whole_number(len(data["exponents"]), "the number of factors", most=limits.FACTORS)
    algebra = stated_algebra(data)
    tolerance = None if data.get("tolerance") is None else _small_number(data, "tolerance")
    method = Method(algebra, precision=Precision(_small_number(data, "unit"), tolerance))
    method = method.with_exponents([_exponent(terms, algebra) for terms in data["exponents"]])
    if (step := data.get("step")) is not None:
        if not (isinstance(step, str) and (value := reading.numbers([step], QQ)[1][0])):
            raise InputError('"step" must be a scalar other than 0, in quotes')
        method = replace(method, step=Step(value))
    if "named" in data:
        jsonformat.require_lists(data, ("named",), of_strings=("named",))
        if sorted(data["named"]) != sorted(data["names"]):
            raise InputError('"named" must list each generator once')
        method = replace(method, named=tuple(data["named"]))
    if (nodes := data.get("nodes")) is None:
        return method
    if not (isinstance(nodes, list) and len(nodes) == algebra.ngens()):
        raise InputError('"nodes" must have one entry for each generator')
    return at_nodes(method, [_scalar(node, algebra) for node in nodes])
