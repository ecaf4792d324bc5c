"""A method as text, as LaTeX, as code, and in the versioned JSON format that reads back."""

import json
import os
import re
from fractions import Fraction
from typing import Any

from ... import _sage
from ..._algebra.documents import from_document
from ..._algebra.lie import RightNestedLieAlgebra
from ..._algebra.presentation import scalar_in, value_of
from ..._errors import InputError
from ..._formats import coefficients, formulas, jsonformat
from ..._formats.coefficient_reader import coefficient
from ..._formats.coefficients import Coefficient, plain
from ..._formats.document import spelled
from ..._kernel.brackets import Terms, Word
from ..._runtime import files, limits
from ..._sage import Scalar
from ..._scalars import notation
from ..method import Method
from .step_function import StepFunction
from .tables import as_written, unknowns

FORMATS = "text", "latex", "json", "python", "c"
KIND, VERSION = "sage_bch.method", 1
_HEADER = "names", "degrees", "ring", "modulo"  # as in the JSON of a series
_LINE = 100  # characters of LaTeX


def write(method: Method, format: str) -> str:
    """Return a method in one of ``FORMATS``, unless its coefficients have no exact form in text."""
    limits.choice(format, "format of a method", FORMATS)
    if method.ring in (_sage.AA, _sage.QQbar):
        raise InputError("these algebraic numbers have no exact form in text: use rounded()")
    notation.require_readable(method.parameters(), method.ring, in_file=format == "json")
    if format in ("python", "c"):
        return StepFunction(method).python() if format == "python" else StepFunction(method).c()
    return {"text": text, "latex": latex, "json": to_json}[format](method)


def _written(method: Method, exponent: Terms) -> list[tuple[Word, Coefficient]]:
    return [(w, as_written(c, method.unit)) for w, c in method.presentation.ordered(exponent)]


def _nodes(method: Method) -> list[Coefficient]:
    return [as_written(node, method.unit) for node in method.nodes or ()]


def text(method: Method) -> str:
    """Return a product of exponentials, with decimals as decimals."""
    document = method.presentation.document
    factors = [f"exp({formulas.text(document(_written(method, e)))})" for e in method.exponents]
    if method.nodes is not None:
        factors.append("at the nodes " + ", ".join(map(plain, _nodes(method))))
    return " ".join(factors) or "1"


def latex(method: Method) -> str:
    """Return the same in LaTeX, in lines if it is long."""
    known = [*method.presentation.names, *unknowns(method)]
    syntax = formulas.latex_syntax(known)
    letters = [syntax.name(name) for name in method.presentation.names]

    def scalar(c: Coefficient) -> str:
        if isinstance(c, str) and "." in c:
            return rf"\left({c.replace('*I', ' i')}\right)" if coefficients.is_sum(c) else c
        return coefficients.factor(c, syntax, known)

    def exponential(exponent: Terms) -> str:
        terms = ((spelled(word, letters), c) for word, c in _written(method, exponent))
        return "e^{" + formulas.opening("".join(formulas.signed_terms(terms, scalar, " "))) + "}"

    lines = [""]
    for factor in map(exponential, method.exponents):
        if lines[-1] and len(lines[-1] + factor) > _LINE:
            lines.append("")
        lines[-1] = f"{lines[-1]} {factor}".lstrip()
    if method.nodes is not None:
        lines.append(r"\text{at the nodes } " + ", ".join(map(scalar, _nodes(method))))
    return formulas.aligned(lines) or "1"


def to_json(method: Method) -> str:
    """Return the JSON of a method, with one exponent on each line."""
    series, names = json.loads(method.algebra.zero().export("json")), method.presentation.names
    fields = {"format": KIND, "version": VERSION} | {k: series[k] for k in _HEADER if k in series}
    fields["unit"] = plain(method.unit)
    fields["tolerance"] = None if method.tolerance is None else plain(method.tolerance)
    fields["nodes"] = None if method.nodes is None else list(map(plain, _nodes(method)))
    exponents = (
        [[[names[a] for a in word], plain(c)] for word, c in _written(method, exponent)]
        for exponent in method.exponents
    )
    head = "".join(f'"{field}": {json.dumps(value)},\n' for field, value in fields.items())
    return "{\n" + head + '"exponents": [\n' + ",\n".join(map(json.dumps, exponents)) + "\n]\n}\n"


def _algebra(data: dict[str, Any]) -> RightNestedLieAlgebra:
    """Return the algebra that the header describes, by reading it as a series with no terms."""
    version = 2 if "degrees" in data else 1
    series = {"format": "sage_bch.series", "version": version, "form": "nested", "terms": []}
    series |= {field: data[field] for field in _HEADER if field in data}
    zero = from_document(jsonformat.read(json.dumps(series)), None, None)
    algebra: RightNestedLieAlgebra = _sage.parent(zero)
    return algebra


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
    algebra, nodes = _algebra(data), data.get("nodes")
    if nodes is not None:
        if not (isinstance(nodes, list) and len(nodes) == algebra.ngens()):
            raise InputError('"nodes" must have one entry for each generator')
        nodes = tuple(_scalar(node, algebra) for node in nodes)
    tolerance = None if data.get("tolerance") is None else _small_number(data, "tolerance")
    empty = Method(algebra, (), _small_number(data, "unit"), tolerance, nodes)
    method = empty.with_exponents([_exponent(terms, algebra) for terms in data["exponents"]])
    return method._replace(prints_decimals=True)


def stored(factors: object) -> Method | None:
    """Return the method in JSON text or in the file at a path, and ``None`` for anything else."""
    if isinstance(factors, os.PathLike):
        return from_json(files.read_text(factors))
    is_json = isinstance(factors, str) and re.match(r'\s*\{\s*"', factors)
    return from_json(str(factors)) if is_json else None
