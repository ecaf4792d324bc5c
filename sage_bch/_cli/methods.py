"""The commands on splitting methods. Each imports Sage only when it runs."""

import os
import sys
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from .._errors import InputError
from .._formats import reports
from .._formats.format_names import REPORT_FORMATS
from .._runtime import files, limits, starts
from . import options
from .options import MODULO, NAMES, Output, command, flag, switch

if TYPE_CHECKING:
    from .._splitting.design.solutions import Solutions
    from .._splitting.method import Method

_WEIGHTS = flag("--compose", "W1,W2", "compose the method with these weights, or those in a file")
_WEIGHTS |= switch("--half", "the table or weights are half of a symmetric one, up to its centre")
_SOURCES = "a product, a name from sage-bch methods, a file with a product or table, or - for stdin"
_METHOD = flag("METHOD", None, _SOURCES) | NAMES | MODULO | _WEIGHTS
_TOLERANCE = flag("--tolerance", "T", "the largest coefficient that counts as zero")
_KINDS = switch("--effective", "the order after conjugation by a processor")
_KINDS |= flag("--small", "B", "the generalised order, for this small part")
_VALUES = "take the generators, in order, for A(t) in U' = A(t) U at these fractions of the step"
_KINDS |= flag("--nodes", "C1,C2", _VALUES)
_SUMS = "a Pauli sum, whose terms are the parts, or one for each part: a file, text, or - for stdin"


def _orders(text: str) -> int | tuple[int, ...]:
    """Return the value of a flag that is an order, such as 4, or a generalised one, as 8,6,4."""
    entries = tuple(options.degree(entry.strip()) for entry in text.strip("()").split(","))
    return entries if len(entries) > 1 else entries[0]


def _method(args: Namespace, given: str) -> "Method":
    """Return the method that is ``given``, under such flags of ``_METHOD`` as there are."""
    from .._splitting.sources import reader

    flags, compose, half = vars(args), args.compose, args.half
    nodes = flags.get("nodes") and args.nodes.split(",")
    if given == compose == "-":
        raise InputError("standard input can hold the method or the weights, not both")
    source, weights = (sys.stdin.buffer if x == "-" else x for x in (given, compose))
    request = reader.Request(flags.get("names"), flags.get("modulo"), nodes, half and not weights)
    method = reader.read(source, request, flags.get("tolerance"))
    return method if weights is None else reader.composed(method, weights, half)


@command("the published splitting methods that can be given by name", "methods", REPORT_FORMATS)
def methods(args: Namespace) -> Output:
    """Yield the catalogue."""
    from .._splitting.sources import catalogue

    yield reports.exported(catalogue.entries(), args.format)


@command(
    "the order and the leading error of a splitting method",
    "order 'exp(A/2) exp(B) exp(A/2)'",
    ("text", "latex", "json"),
    _METHOD | _TOLERANCE | _KINDS,
    flag("--hamiltonian", "N", "also the modified Hamiltonian, to degree N", type=options.degree),
    flag("--conditions", "P", "the conditions on the symbols for order P, or 8,6,4", type=_orders),
)
def order(args: Namespace) -> Output:
    """Yield the orders of a splitting method, or its order conditions."""
    from .._splitting import kinds, order_report, verdict

    method = _method(args, args.METHOD)
    if args.conditions is None:
        summary = order_report.Summary(method, args.hamiltonian or 0, args.effective, args.small)
        yield getattr(summary, args.format)()
    elif args.hamiltonian is not None:
        raise InputError("--conditions and --hamiltonian cannot be combined")
    else:
        goal = kinds.goal(method, args.conditions, args.effective, args.small)
        found = verdict.order_conditions(method, goal)
        yield order_report.conditions(found, args.conditions, args.format)


def _solutions(method: "Method", args: Namespace) -> "Solutions[Method]":
    """Solve an ansatz, or optimize it if that is asked for or if free parameters are left."""
    from .._splitting import kinds, step
    from .._splitting.design import solving
    from .._splitting.design.equations import Basis, Request
    from .._splitting.design.systems import Formulation

    def design(ansatz: "Method") -> "Solutions[Method]":
        is_free = args.optimize or basis or Formulation(ansatz, request).freedom
        return (solving.optimize if is_free else solving.solve)(ansatz, request)

    if args.order is None:
        raise InputError("an ansatz needs the order to solve for, such as --order 4")
    goal = kinds.goal(method, args.order, args.effective, args.small)
    digits, basis = args.digits, args.basis and Basis(args.basis, method)
    with options.cluster(args.scheduler) as executor:
        budget = starts.budget(args.seconds, args.starts, args.seed, executor)
        request = Request(goal, digits, args.complex, budget, basis)
        return step.solved(method, design)


@command(
    "values of the symbols in an ansatz that give an order, with the least error",
    "design 'exp(A/2) exp(B) exp(A/2)' --compose a,b,a --order 4",
    ("text", "latex", "json", "python", "c"),
    _METHOD | _KINDS | options.SEED | options.SCHEDULER,
    flag("--order", "P", "the order, or one such as 8,6,4", type=_orders),
    switch("--optimize", "only the solution with the least error, as with free parameters"),
    flag("--basis", "B", "optimize in this basis, as AAB BBA", nargs="+"),
    switch("--complex", "allow complex coefficients"),
    switch("--refine", "give a method in decimals to more digits"),
    flag("--digits", "D", "decimal places (30)", type=int, default=30),
    flag("--solution", "K", "write this solution alone (0)", type=int),
    flag("--seconds", "S", "the time for a search (10, or no limit with --starts)", type=float),
    flag("--starts", "N", "a fixed number of random starts", type=int),
    costly=True,
)
def design(args: Namespace) -> Output:
    """Yield the methods that an ansatz gives, or a method refined or in another format."""
    from .._splitting import kinds, printing, verdict
    from .._splitting.design import solving

    method = _method(args, args.METHOD)
    if args.refine and (args.order is not None or args.optimize or args.basis):
        raise InputError("--refine keeps the orders of the method: give no --order or --optimize")
    if args.refine:
        method = solving.refined(method, args.digits)
    elif args.compose and args.order is not None and not method.symbols():
        if not verdict.meets(method, kinds.goal(method, args.order, args.effective, args.small)):
            raise InputError("the weights do not give that order, and have no symbols to solve for")
    elif method.symbols() or args.order is not None or args.optimize or args.basis:
        found = _solutions(method, args)
        method = found[limits.whole_number(args.solution or 0, "the solution", 0, len(found) - 1)]
        if args.format == "text" and args.solution is None:
            yield f"{found!r}\n"
        else:
            options.say(found.summary)
    yield printing.write(method, args.format).rstrip("\n") + "\n"


@command(
    "a rigorous bound on the Trotter error, in norms of commutators",
    "bound 'exp(A/2) exp(B) exp(A/2)' --depth 1",
    ("text", "latex", "json"),
    _METHOD | _TOLERANCE,
    flag("--depth", "D", "degrees past the order to expand (0, as published)", type=int, default=0),
)
def bound(args: Namespace) -> Output:
    """Yield the bound on the error of one step of a method."""
    from .._splitting.trotter.formula import formula_of

    yield formula_of(_method(args, args.METHOD), args.depth).export(args.format) + "\n"


def _text(name: str) -> str:
    """Return what a file holds. A sum with spaces, that names no file, stands for itself."""
    if name == "-":
        return files.read_stream(sys.stdin.buffer)
    return name if " " in name and not os.path.exists(name) else files.read_text(Path(name))


@command(
    "the Trotter steps that guarantee an error, for a Pauli sum",
    "steps 'X0 X1 + 0.5 Z0' --time 1 --error 1e-2",
    REPORT_FORMATS,
    flag("FILE", None, _SUMS, nargs="+"),
    flag("--time", "T", "the whole time", type=float, required=True),
    flag("--error", "E", "the error allowed", type=float, required=True),
    flag("--method", "M", "a name, formula or file (by default, the catalogue is ranked)"),
    flag("--depth", "D", "the depth, or 0 for the published bound", type=int),
    _WEIGHTS,
)
def steps(args: Namespace) -> Output:
    """Yield the steps that guarantee an error, for one method or for the cheapest ones."""
    from .._splitting import ramp
    from .._splitting.product_formula import ProductFormula
    from .._splitting.trotter.methods import run_bound
    from .._splitting.trotter.ranking import Ranking, Row

    if [*args.FILE, args.method, args.compose].count("-") > 1:
        raise InputError("standard input can be read only once")
    if args.method is None and (args.compose or args.half or args.depth is not None):
        raise InputError("--compose, --half and --depth need --method")
    parts = list(map(_text, args.FILE))
    if args.method is None:
        ranking = ProductFormula.cheapest(*parts, time=args.time, error=args.error)
    else:
        method = _method(args, args.method)
        if len(parts) not in (1, method.algebra.ngens()):
            method = ramp.on_parts(method, len(parts))
        time = limits.real_number(args.time, "the time")
        error = limits.real_number(args.error, "the error", positive=True)
        steps = run_bound(method, parts, {}, ["time"], time, args.depth).steps(error)
        ranking = Ranking([Row(args.method, method, steps, int((steps * method.cycles()).ceil()))])
    yield reports.exported(ranking, args.format)
