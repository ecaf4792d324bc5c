"""A plan as a function in Python or C, over a commutator that the caller supplies.

Identifiers are generated. The names of generators and symbols appear in one comment, in ASCII.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from .._kernel.plan import Combination, Plan, plan
from .code_scalars import CodeScalars, python_imports
from .document import Document

_C_HEAD = """\
#include <stdlib.h>

typedef void series_commutator(
    series_scalar *out, const series_scalar *a, const series_scalar *b, void *data);

static void series_clear(size_t n, series_scalar *sum)
{{
    for (size_t i = 0; i < n; i++)
        sum[i] = 0;
}}

static void series_add(size_t n, series_scalar *sum, series_scalar c, const series_scalar *a)
{{
    for (size_t i = 0; i < n; i++)
        sum[i] += c * a[i];
}}

/* Evaluate a Lie polynomial with {calls} of commutator, which must set out to [a, b].
   An element is an array of n scalars. Return 0, or -1 if memory runs out.
   {legend} */
int series(size_t n, series_scalar *out, {arguments},
           series_commutator *commutator, void *data)
{{
    series_scalar *t = (series_scalar *)calloc(n ? n : 1, {slots} * sizeof *t);
    if (!t)
        return -1;
    (void)series_add, (void)commutator, (void)data{unused};
"""
_C_TAIL = """\
    for (size_t i = 0; i < n; i++)
        out[i] = t[i];
    free(t);
    return 0;
}
"""


def _is_one_value(terms: Combination) -> bool:
    return len(terms) == 1 and terms[0][0] is None


class Function:
    """The function ``series`` that runs a plan on generators with these ``names``.

    A ``note`` is our own text, for the comment that says what the operands are.
    """

    def __init__(
        self, steps: Plan, names: Sequence[str], symbols: Sequence[str] = (), note: str = ""
    ) -> None:
        self._plan = steps
        combinations = [*(side for step in steps.steps for side in step), steps.result]
        coefficients = (c for terms in combinations for c, _ in terms)
        self._scalars = CodeScalars(coefficients, [*names, *symbols])
        self._operands = [f"x{i + 1}" for i in range(len(names))]
        self._legend = self._scalars.legend(zip(names, self._operands, strict=True))
        self._legend += f". {note}" if note else ""
        self._calls = "1 call" if len(steps.steps) == 1 else f"{len(steps.steps)} calls"

    def _steps(self) -> Iterator[tuple[tuple[Combination, Combination], list[int]]]:
        """Yield each step, with the commutators that nothing after it needs."""
        for step, spent in zip(self._plan.steps, self._plan.last_uses(), strict=True):
            yield step, [j for j in spent if j >= len(self._operands)]

    def python(self) -> Iterator[str]:
        """Yield the lines of ``series(x1, ..., commutator, ratio)``."""
        values, body = list(self._operands), list[str]()

        def add_up(terms: Combination, total: str) -> str:
            for i, (c, j) in enumerate(terms):
                term = values[j] if c in (None, 1) else f"{self._scalars.python(c)} * {values[j]}"
                body.append(f"    {total} = {total} + {term}\n" if i else f"    {total} = {term}\n")
            return total

        for k, (sides, spent) in enumerate(self._steps(), 1):
            left, right = (
                values[terms[0][1]] if _is_one_value(terms) else add_up(terms, total)
                for terms, total in zip(sides, "ut", strict=True)
            )
            values.append(f"c{k}")
            body.append(f"    c{k} = commutator({left}, {right})\n")
            if spent:
                body.append(f"    del {', '.join(values[j] for j in spent)}\n")
        add_up(self._plan.result or [(Fraction(0), 0)], "t")
        arguments = ", ".join([*self._operands, *self._scalars.symbols.values()])
        yield f"def series({arguments}, commutator, ratio=lambda p, q: p / q):\n"
        yield f'    """Evaluate a Lie polynomial with {self._calls} of commutator(a, b).\n\n'
        yield "    ratio(p, q) makes the coefficients: with fractions.Fraction they stay exact.\n"
        yield f'    """\n    # {self._legend}\n'
        yield from python_imports(body)
        yield from body
        yield "    return t\n"

    def c(self) -> Iterator[str]:
        """Yield the lines of a function in double precision, which is both C99 and C++."""
        values, body = list(self._operands), list[str]()
        # The work space starts with the sums, and has a slot for each commutator that is alive.
        slots = 1 if all(_is_one_value(left) for left, _ in self._plan.steps) else 2
        free: list[str] = []

        def add_up(terms: Combination, total: str) -> str:
            body.append(f"    series_clear(n, {total});\n")
            for c, j in terms:
                scale = self._scalars.c(Fraction(1) if c is None else c)
                body.append(f"    series_add(n, {total}, {scale}, {values[j]});\n")
            return total

        for sides, spent in self._steps():
            left, right = (
                values[terms[0][1]] if _is_one_value(terms) else add_up(terms, total)
                for terms, total in zip(sides, ("t + n", "t"), strict=True)
            )
            if not free:
                free.append(f"t + {slots} * n")
                slots += 1
            values.append(free.pop())
            body.append(f"    commutator({values[-1]}, {left}, {right}, data);\n")
            free += [values[j] for j in spent]
        add_up(self._plan.result, "t")
        arguments = [f"const series_scalar *{x}" for x in self._operands]
        arguments += [f"series_scalar {s}" for s in self._scalars.symbols.values()]
        yield self._scalars.c_head("series_scalar")
        yield _C_HEAD.format(
            calls=self._calls,
            legend=self._legend,
            arguments=", ".join(arguments),
            slots=slots,
            unused="".join(f", (void){x}" for x in self._operands),
        )
        yield from body
        yield _C_TAIL


def _function(document: Document) -> Function:
    steps = plan(dict(document.terms), len(document.names))
    return Function(steps, document.names, document.symbols())


def python(document: Document) -> Iterator[str]:
    """Return the lines of a series in Python."""
    return _function(document).python()


def c(document: Document) -> Iterator[str]:
    """Return the lines of a series in C."""
    return _function(document).c()
