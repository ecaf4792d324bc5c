"""The command ``bound``."""

from argparse import Namespace

from .. import options
from ..options import Command, Output


def run(args: Namespace) -> Output:
    """Yield the bound on the error of one step of a method."""
    from ..._splitting.trotter.formula import formula_of

    yield formula_of(options.method_of(args), args.depth).export(args.format) + "\n"


COMMAND = Command(
    run=run,
    summary="a rigorous bound on the Trotter error, in norms of commutators",
    example="bound 'exp(A/2) exp(B) exp(A/2)' --depth 1",
    formats=("text", "latex", "json"),
    shared=f"{options.METHOD} --tolerance",
    own={
        "--depth": {
            "type": int,
            "default": 0,
            "metavar": "D",
            "help": "expand D degrees past the order exactly (0, the published bound)",
        },
    },
)
