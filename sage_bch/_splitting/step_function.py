"""One step of a method as a function in Python or C, over flows that the caller supplies.

A *flow* applies one exponential to a state. There is one for each set of brackets that makes up an
exponent, and it takes the coefficient of each. The method is an operator on the state, so its
rightmost factor acts first. Identifiers are generated, and names appear only in a comment.
"""

from typing import NamedTuple

from .._formats.code_scalars import CodeScalars, python_imports
from .._formats.coefficients import Coefficient
from .._formats.document import spelled
from .._kernel.brackets import Word
from .._scalars import notation
from .method import Method


class _Call(NamedTuple):
    """A flow by its number, and the coefficient of each of its brackets."""

    flow: int
    coefficients: list[Coefficient]


class StepFunction:
    """The function ``step`` of a method."""

    def __init__(self, method: Method) -> None:
        self._presentation = presentation = method.presentation
        self._nodes = [notation.as_coefficient(node) for node in method.nodes or ()]
        exponents = [dict(presentation.ordered(e)) for e in reversed(method.exponents)]
        if self._nodes:  # one flow takes the weights of all the nodes
            every = {(a,): method.ring.zero() for a in range(len(self._nodes))}
            exponents = [every | exponent for exponent in exponents]
        shapes = {tuple(exponent) for exponent in exponents}
        self._flows: list[tuple[Word, ...]] = sorted(
            shapes, key=lambda words: (sum(map(len, words)), words)
        )
        numbers = {words: k for k, words in enumerate(self._flows, 1)}
        self._calls = [
            _Call(numbers[tuple(e)], list(map(notation.as_coefficient, e.values())))
            for e in exponents
        ]
        coefficients = [c for call in self._calls for c in call.coefficients] + self._nodes
        known = [*presentation.names, *method.symbols()]
        self._scalars = CodeScalars(coefficients, known)
        self._times = [f"t{k + 1}" for k in range(len(self._nodes))]
        self._clock = ["t", "h"] if self._nodes else ["h"]

    def _parameters(self, flow: int) -> list[str]:
        return self._times + [f"a{k + 1}" for k in range(len(self._flows[flow - 1]))]

    def _arguments(self, call: _Call, language: str) -> str:
        write = self._scalars.python if language == "Python" else self._scalars.c
        arguments = [f"t + {write(node)} * h" for node in self._nodes]
        for word, c in zip(self._flows[call.flow - 1], call.coefficients, strict=True):
            arguments.append(write(c) + " * h" * self._presentation.degree(word))
        return ", ".join([*arguments, "state"])

    def _comment(self, verb: str) -> list[str]:
        """Return lines that say what each flow must do."""
        names = self._presentation.names
        letters = [f"A({t})" for t in self._times] or [f"x{a + 1}" for a in range(len(names))]
        lines = []
        for flow, words in enumerate(self._flows, 1):
            exponent = " + ".join(f"a{k} {spelled(w, letters)}" for k, w in enumerate(words, 1))
            signature = ", ".join([*self._parameters(flow), "state"])
            lines.append(f"flow{flow}({signature}) must {verb} exp({exponent}) applied to state.")
        if any(len(word) > 1 for words in self._flows for word in words):
            lines.append("[x, y] is xy - yx, for operators that act on the state.")
        legend = self._scalars.legend([] if self._nodes else zip(names, letters, strict=True))
        return [*lines, legend] if legend else lines

    def python(self) -> str:
        """Return ``step(state, h, flow1, ..., ratio)``."""
        flows = [f"flow{k + 1}" for k in range(len(self._flows))]
        parameters = ", ".join(["state", *self._clock, *flows, *self._scalars.symbols.values()])
        body = [f"    state = flow{c.flow}({self._arguments(c, 'Python')})\n" for c in self._calls]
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
        for flow in range(1, len(self._flows) + 1):
            own = ", ".join(f"step_scalar {x}" for x in self._parameters(flow))
            lines.append(f"typedef void step_flow{flow}({own}, void *state);")
            parameters.append(f"step_flow{flow} *flow{flow}")
        parameters += [f"step_scalar {s}" for s in self._scalars.symbols.values()]
        comment = ["Advance state by one step h.", *self._comment("replace state by")]
        lines += [
            "",
            "/* " + "\n   ".join(comment) + " */",
            f"void splitting_step({', '.join(parameters)})",
            "{",
        ]
        body = [f"    flow{call.flow}({self._arguments(call, 'C')});" for call in self._calls]
        lines += body or ["    (void)state, (void)h;"]
        return self._scalars.c_head("step_scalar") + "\n".join([*lines, "}\n"])
