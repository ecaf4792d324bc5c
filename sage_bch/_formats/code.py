"""A series as a function in Python or C, over a commutator that the caller supplies.

Identifiers are generated. The names of generators and symbols appear in one comment, in ASCII.
"""

import sys
from collections.abc import Iterator
from fractions import Fraction

from .._errors import InputError
from .._kernel.plan import Combination, plan
from .._parser import names
from .._parser.roles import IMAGINARY
from .coefficients import Syntax, factor, symbols_in
from .document import Document


class _Program:
    def __init__(self, document: Document) -> None:
        self.letters, self.known = len(document.names), [*document.names, *document.symbols()]
        self.plan = plan(dict(document.terms), self.letters)
        self.calls = f"{len(self.plan.steps)} call{'s' * (len(self.plan.steps) != 1)}"
        used = symbols_in((c for _, c in document.terms), self.known)
        self.constants = used & {*IMAGINARY, "pi", "e"} - {*self.known}
        self.symbols = {s: f"s{i + 1}" for i, s in enumerate(names.in_order(used - self.constants))}
        self.operands = [f"x{i + 1}" for i in range(self.letters)]
        pairs = [*zip(document.names, self.operands, strict=True), *self.symbols.items()]
        self.legend = ", ".join(f"{code} is {name!a}" for name, code in pairs).replace("\\", "%")

    def name(self, name: str, unit: str) -> str:
        constants = {"pi": "3.141592653589793", "e": "2.718281828459045"}
        return self.symbols.get(name) or constants.get(name, unit)


def _literal(n: int) -> str:
    return str(n) if n.bit_length() < 2000 else hex(n)  # Python limits decimal literals


def python(document: Document) -> Iterator[str]:
    """Yield the lines of ``series(x1, ..., commutator, ratio)``."""
    program = _Program(document)
    syntax = Syntax(
        lambda c: f"ratio({_literal(c.numerator)}, {_literal(c.denominator)})",
        lambda name: program.name(name, "1j"),
        lambda f, x: f"abs({x})" if f == "abs" else f"cmath.{f.replace('arc', 'a')}({x})",
        power="{}**{}",
    )
    values = program.operands + [f"c{i + 1}" for i in range(len(program.plan.steps))]

    def total(terms: Combination) -> Iterator[str]:
        for i, (c, j) in enumerate(terms):
            scale = "" if c is None or c == 1 else factor(c, syntax, program.known) + " * "
            yield f"    t = {'t + ' * bool(i)}{scale}{values[j]}\n"

    body: list[str] = []
    for i, (([(_, letter)], terms), spent) in enumerate(
        zip(program.plan.steps, program.plan.last_uses(), strict=True)
    ):
        single = len(terms) == 1 and terms[0][0] is None
        body += [] if single else total(terms)
        inner = values[terms[0][1]] if single else "t"
        body.append(f"    {values[program.letters + i]} = commutator({values[letter]}, {inner})\n")
        if dead := [values[j] for j in spent if j >= program.letters]:
            body.append(f"    del {', '.join(dead)}\n")
    body += total(program.plan.result or [(Fraction(0), 0)])
    arguments = ", ".join([*program.operands, *program.symbols.values()])
    yield f"def series({arguments}, commutator, ratio=lambda p, q: p / q):\n"
    yield f'    """Evaluate a Lie polynomial with {program.calls} of commutator(a, b).\n\n'
    yield "    ratio(p, q) makes the coefficients: pass fractions.Fraction to keep them exact.\n"
    yield f'    """\n    # {program.legend}\n'
    if any("cmath." in line for line in body):
        yield "    import cmath\n"
    yield from body
    yield "    return t\n"


def _double(c: Fraction) -> str:
    if c and not sys.float_info.min <= c <= sys.float_info.max:
        raise InputError("a coefficient is outside the range of a C double")
    return repr(float(c))


_C_HEAD = """\
#include <{header}.h>
#include <stdlib.h>
#include <string.h>

typedef {scalar} series_scalar;
typedef void series_commutator(
    series_scalar *out, const series_scalar *a, const series_scalar *b, void *data);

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
    series_scalar *t = calloc(n ? n : 1, {slots} * sizeof *t);
    if (!t)
        return -1;
    (void)series_add, (void)commutator, (void)data{unused};
"""


def c(document: Document) -> Iterator[str]:
    """Yield the lines of a C99 function ``series``, in double precision."""
    program = _Program(document)
    imaginary = bool(program.constants & {*IMAGINARY})
    syntax = Syntax(
        _double,
        lambda name: program.name(name, "I"),
        lambda f, x: f"{'c' if imaginary else 'f' * (f == 'abs')}{f.replace('arc', 'a')}({x})",
        power="c" * imaginary + "pow({}, {})",
    )
    values, slots = list(program.operands), 1
    free: list[str] = []
    body: list[str] = []

    def total(terms: Combination) -> Iterator[str]:
        yield "    memset(t, 0, n * sizeof *t);\n"
        for k, j in terms:
            scale = factor(Fraction(1) if k is None else k, syntax, program.known)
            yield f"    series_add(n, t, {scale}, {values[j]});\n"

    for ([(_, letter)], terms), spent in zip(
        program.plan.steps, program.plan.last_uses(), strict=True
    ):
        single = len(terms) == 1 and terms[0][0] is None
        body += [] if single else total(terms)
        if not free:
            free, slots = [f"t + {slots} * n"], slots + 1
        values.append(free.pop())
        inner = values[terms[0][1]] if single else "t"
        body.append(f"    commutator({values[-1]}, {values[letter]}, {inner}, data);\n")
        free += [values[j] for j in spent if j >= program.letters]
    body += total(program.plan.result)
    arguments = [f"const series_scalar *{x}" for x in program.operands]
    arguments += [f"series_scalar {s}" for s in program.symbols.values()]
    yield _C_HEAD.format(
        header="complex" if imaginary else "math",
        scalar="double complex" if imaginary else "double",
        calls=program.calls,
        legend=program.legend,
        arguments=", ".join(arguments),
        slots=slots,
        unused="".join(f", (void){x}" for x in program.operands),
    )
    yield from body
    yield "    memcpy(out, t, n * sizeof *t);\n    free(t);\n    return 0;\n}\n"
