"""The command ``design``."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from ..._errors import InputError
from ..._runtime import limits
from .. import options
from ..options import Command, Output
from .order import KINDS, orders

if TYPE_CHECKING:
    from ..._splitting.design.solutions import Solutions
    from ..._splitting.method import Method


def _solutions(method: "Method", args: Namespace) -> "Solutions[Method]":
    """Solve an ansatz, or optimize it if that is asked for or if free parameters are left."""
    from ..._splitting import kinds
    from ..._splitting.design import search, solving

    if args.order is None:
        raise InputError("an ansatz needs the order to solve for, such as --order 4")
    goal = kinds.goal(method, args.order, args.effective, args.small)
    digits = solving.checked_digits(args.digits)
    is_free = args.optimize or solving.has_freedom(method, goal, args.complex)
    with options.cluster(args.scheduler) as executor:
        budget = search.budget(args.seconds, args.starts, args.seed, executor)
        design = solving.optimize if is_free else solving.solve
        return design(method, goal, digits, args.complex, budget)


def run(args: Namespace) -> Output:
    """Yield the methods that an ansatz gives, or a method refined or in another format."""
    from ..._splitting import constructions
    from ..._splitting.design import method_files, refining, solving

    factors = Path(args.EXPR) if args.EXPR.endswith(".json") else args.EXPR
    nodes = None if args.nodes is None else args.nodes.split(",")
    method = constructions.from_factors(factors, args.names, args.modulo, None, nodes)
    if args.compose is not None:
        method = constructions.composed(method, args.compose.split(","))
    if args.refine and args.order is not None:
        raise InputError("--refine keeps the orders that the method has: give no --order")
    if args.refine:
        method = refining.refined(method, solving.checked_digits(args.digits))
    elif method.symbols() or args.order is not None:
        found = _solutions(method, args)
        method = found[limits.whole_number(args.solution or 0, "the solution", 0, len(found) - 1)]
        if args.format == "text" and args.solution is None:
            yield f"{found!r}\n"
        else:
            print(f"sage-bch: {found.summary}", file=sys.stderr)
    yield method_files.write(method, args.format).rstrip("\n") + "\n"


COMMAND = Command(
    run=run,
    summary="values of the symbols in an ansatz that give an order, with the least error",
    example="design 'exp(A/2) exp(B) exp(A/2)' --compose a,b,a --order 4",
    formats=("text", "latex", "json", "python", "c"),
    shared="EXPR --names --modulo --seed --scheduler",
    costly=True,
    own={
        "--order": {"type": orders, "metavar": "P", "help": "the order, or one such as 8,6,4"},
        **KINDS,
        "--compose": {"metavar": "W1,W2", "help": "the ansatz is EXPR composed with these weights"},
        "--optimize": {
            "action": "store_true",
            "help": "only the solution with the least error, as when free parameters are left",
        },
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
