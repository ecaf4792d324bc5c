"""A method as text, as LaTeX and as code, with decimals as decimals."""

from collections.abc import Callable, Iterator

from .. import _sage
from .._errors import InputError
from .._formats import coefficients, formulas
from .._formats.code_scalars import CodeScalars, python_imports
from .._formats.coefficients import Coefficient, plain
from .._formats.document import Document, spelled
from .._kernel.brackets import Word
from .._runtime import limits
from .._scalars import notation
from . import method_json, step
from .method import Method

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
    # A formula leaves out h and -i t, but not -tau or an unknown: they change its meaning.
    is_usual = method.step is None or (
        method.step.phase in (1, -1j) and step.ansatz(method) is method
    )
    return (text if format == "text" else latex)(method, with_step=not is_usual)


def _documents(method: Method, most: int | None) -> list[Document]:
    presentation, written = method.presentation, method.precision.written
    return [
        presentation.document([(word, written(c)) for word, c in presentation.ordered(exponent)])
        for exponent in method.exponents[:most]
    ]


def text(method: Method, most: int | None = None, with_step: bool = False) -> str:
    """Return the product of exponentials, cut after ``most`` factors.

    ``with_step`` writes the step before each generator, so that decimals stay as they are.
    """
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


class StepFunction:
    """One step of a method as a function in Python or C, over flows that the caller supplies.

    A *flow* applies one exponential to a state. There is one for each set of brackets that makes up
    an exponent, and it takes the coefficient of each. The method is an operator on the state, so
    its rightmost factor acts first. Identifiers are generated, and names appear only in a comment.
    """

    def __init__(self, method: Method) -> None:
        self._presentation = presentation = method.presentation
        self._nodes = [notation.as_coefficient(node) for node in method.nodes or ()]
        self._times = [f"t{k + 1}" for k in range(len(self._nodes))]
        self._clock = ["t", "h"] if self._nodes else ["h"]
        zeros = {(a,): method.ring.zero() for a in range(len(self._nodes))}  # for one flow in all
        exponents = (zeros | dict(presentation.ordered(e)) for e in reversed(method.exponents))
        self._factors = [{w: notation.as_coefficient(c) for w, c in e.items()} for e in exponents]
        shapes = sorted({tuple(e) for e in self._factors}, key=lambda x: (sum(map(len, x)), x))
        self._flows = {words: f"flow{k}" for k, words in enumerate(shapes, 1)}
        coefficients = [c for factor in self._factors for c in factor.values()] + self._nodes
        self._scalars = CodeScalars(coefficients, [*presentation.names, *method.symbols()])

    def _parameters(self, words: tuple[Word, ...]) -> list[str]:
        return self._times + [f"a{k + 1}" for k in range(len(words))]

    def _calls(self, write: Callable[[Coefficient], str]) -> Iterator[str]:
        """Yield the call of a flow for each factor, in the language of ``write``."""
        times, degree = [f"t + {write(c)} * h" for c in self._nodes], self._presentation.degree
        for factor in self._factors:
            weights = [write(c) + " * h" * degree(word) for word, c in factor.items()]
            yield f"{self._flows[tuple(factor)]}({', '.join([*times, *weights, 'state'])})"

    def _comment(self, verb: str) -> list[str]:
        """Return lines that say what each flow must do."""
        names = self._presentation.names
        letters = [f"A({t})" for t in self._times] or [f"x{a + 1}" for a in range(len(names))]
        lines = []
        for words, flow in self._flows.items():
            exponent = " + ".join(f"a{k} {spelled(w, letters)}" for k, w in enumerate(words, 1))
            signature = ", ".join([*self._parameters(words), "state"])
            lines.append(f"{flow}({signature}) must {verb} exp({exponent}) applied to state.")
        if any(len(word) > 1 for words in self._flows for word in words):
            lines.append("[x, y] is xy - yx, for operators that act on the state.")
        legend = self._scalars.legend([] if self._nodes else zip(names, letters, strict=True))
        return [*lines, legend] if legend else lines

    def python(self) -> str:
        """Return ``step(state, h, flow1, ..., ratio)``."""
        flows, symbols = self._flows.values(), self._scalars.symbols.values()
        parameters = ", ".join(["state", *self._clock, *flows, *symbols])
        body = [f"    state = {call}\n" for call in self._calls(self._scalars.python)]
        head = [
            f"def step({parameters}, ratio=lambda p, q: p / q):\n",
            '    """Return the state after one step h.\n\n',
            "    ratio(p, q) makes the coefficients: mpmath.fdiv keeps all their digits.\n",
            '    """\n',
            *(f"    # {line}\n" for line in self._comment("return")),
        ]
        return "".join([*head, *python_imports(body), *body, "    return state\n"])

    def c(self) -> str:
        """Return ``splitting_step(state, h, flow1, ...)`` in doubles, for both C99 and C++.

        It cannot be called ``step``: a shared library would bind that name to one in glibc.
        """
        lines, parameters = [], ["void *state", *(f"step_scalar {x}" for x in self._clock)]
        for words, flow in self._flows.items():
            own = ", ".join(f"step_scalar {x}" for x in self._parameters(words))
            lines.append(f"typedef void step_{flow}({own}, void *state);")
            parameters.append(f"step_{flow} *{flow}")
        parameters += [f"step_scalar {s}" for s in self._scalars.symbols.values()]
        comment = ["Advance state by one step h.", *self._comment("replace state by")]
        lines += ["", "/* " + "\n   ".join(comment) + " */"]
        lines += [f"void splitting_step({', '.join(parameters)})", "{"]
        body = [f"    {call};" for call in self._calls(self._scalars.c)]
        lines += body or ["    (void)state, (void)h;"]
        return self._scalars.c_head("step_scalar") + "\n".join([*lines, "}\n"])
