"""The command ``design``."""

import sys
from argparse import Namespace
from typing import TYPE_CHECKING

from ..._errors import InputError
from ..._runtime import limits, starts
from .. import options
from ..options import Command, Output
from .order import KINDS, orders

if TYPE_CHECKING:
    from ..._splitting.design.solutions import Solutions
    from ..._splitting.method import Method


def _solutions(method: "Method", args: Namespace) -> "Solutions[Method]":
    """Solve an ansatz, or optimize it if that is asked for or if free parameters are left."""
    from ..._splitting import kinds, step
    from ..._splitting.design import solving
    from ..._splitting.design.equations import Basis, Request
    from ..._splitting.design.systems import Formulation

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


def run(args: Namespace) -> Output:
    """Yield the methods that an ansatz gives, or a method refined or in another format."""
    from ..._splitting import kinds, printing, verdict
    from ..._splitting.design import solving

    method = options.method_of(args)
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
            print(f"sage-bch: {found.summary}", file=sys.stderr)
    yield printing.write(method, args.format).rstrip("\n") + "\n"


COMMAND = Command(
    run=run,
    summary="values of the symbols in an ansatz that give an order, with the least error",
    example="design 'exp(A/2) exp(B) exp(A/2)' --compose a,b,a --order 4",
    formats=("text", "latex", "json", "python", "c"),
    shared=f"{options.METHOD} --seed --scheduler",
    costly=True,
    own={
        "--order": {"type": orders, "metavar": "P", "help": "the order, or one such as 8,6,4"},
        **KINDS,
        "--optimize": {
            "action": "store_true",
            "help": "only the solution with the least error, as when free parameters are left",
        },
        "--basis": {"nargs": "+", "metavar": "B", "help": "optimize in this basis, as AAB BBA"},
        "--complex": {"action": "store_true", "help": "allow complex coefficients"},
        "--refine": {"action": "store_true", "help": "give a method in decimals to more digits"},
        "--digits": {"type": int, "default": 30, "metavar": "D", "help": "decimal places (30)"},
        "--solution": {"type": int, "metavar": "K", "help": "write this solution alone (0)"},
        "--seconds": {
            "type": float,
            "metavar": "S",
            "help": "the time for a search (10, or no limit with --starts)",
        },
        "--starts": {"type": int, "metavar": "N", "help": "a fixed number of random starts"},
    },
)
