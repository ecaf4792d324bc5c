"""A method as text and as LaTeX, with decimals as decimals, and the choice of a format."""

from .. import _sage
from .._errors import InputError
from .._formats import coefficients, formulas
from .._formats.coefficients import Coefficient, plain
from .._formats.document import Document, spelled
from .._runtime import limits
from .._scalars import notation
from . import method_json, step
from .method import Method
from .step_function import StepFunction

FORMATS = "text", "latex", "json", "python", "c"
_LINE = 100  # characters of LaTeX


def write(method: Method, format: str) -> str:
    """Return a method in one of ``FORMATS``, unless its coefficients have no exact form in text."""
    limits.choice(format, "format of a method", FORMATS)
    if method.ring in (_sage.AA, _sage.QQbar):
        raise InputError("these algebraic numbers have no exact form in text: use rounded()")
    notation.require_readable(method.parameters(), method.ring, in_file=format == "json")
    if format in ("python", "c"):
        return StepFunction(method).python() if format == "python" else StepFunction(method).c()
    if format == "json":
        return method_json.to_json(method)
    return (text if format == "text" else latex)(method, with_step=_step_matters(method))


def _step_matters(method: Method) -> bool:
    """Return whether a formula would mean something else without its step, as it would for -tau."""
    if method.step is None:
        return False
    return method.step.phase not in (1, -1j) or step.ansatz(method) is not method


def _documents(method: Method, most: int | None) -> list[Document]:
    presentation, written = method.presentation, method.precision.written
    return [
        presentation.document([(word, written(c)) for word, c in presentation.ordered(exponent)])
        for exponent in method.exponents[:most]
    ]


def text(method: Method, most: int | None = None, with_step: bool = False) -> str:
    """Return the product of exponentials, cut after ``most`` factors."""
    letters = method.presentation.names
    if with_step:
        products = (formulas.signed_terms([(name, str(method.step))]) for name in letters)
        letters = tuple(f"({formulas.opening(term)})" for (term,) in products)
    factors = [f"exp({formulas.text(d._replace(names=letters))})" for d in _documents(method, most)]
    if not factors or len(factors) < len(method.exponents):
        factors.append("..." if factors else "1")
    if method.nodes:
        nodes = map(method.precision.written, method.nodes)
        factors.append("at the nodes " + ", ".join(map(plain, nodes)))
    return " ".join(factors)


def latex(method: Method, most: int | None = None, with_step: bool = False) -> str:
    """Return the same in LaTeX, in lines if it is long."""
    known = [*method.presentation.names, *method.symbols()]
    known += sorted(method.step.symbols - set(known)) if method.step and with_step else []
    syntax = formulas.latex_syntax(known)

    def scalar(c: Coefficient) -> str:
        if method.unit and isinstance(c, str) and "." in c:
            return rf"\left({c.replace('*I', ' i')}\right)" if coefficients.is_sum(c) else c
        return formulas.latex_factor(c, syntax, known)

    letters = [syntax.name(name) for name in method.presentation.names]
    if with_step:
        products = (formulas.signed_terms([(x, str(method.step))], scalar, " ") for x in letters)
        letters = [rf"\left({formulas.opening(term)}\right)" for (term,) in products]

    def exponential(document: Document) -> str:
        terms = ((spelled(word, letters), c) for word, c in document.terms)
        return "e^{" + formulas.opening("".join(formulas.signed_terms(terms, scalar, " "))) + "}"

    factors = list(map(exponential, _documents(method, most))) or ["1"]
    if len(factors) < len(method.exponents):
        factors.append(r"\cdots")
    lines = formulas.in_lines(factors, _LINE, between=" ")
    if method.nodes:
        nodes = map(method.precision.written, method.nodes)
        lines.append(r"\text{at the nodes } " + ", ".join(map(scalar, nodes)))
    return formulas.aligned(lines)
