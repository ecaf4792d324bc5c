"""The command ``bound``."""

from argparse import Namespace

from ..options import Command, Output


def run(args: Namespace) -> Output:
    """Yield the bound on the error of one step of a method."""
    from ..._splitting.product_formula import ProductFormula

    method = ProductFormula(
        args.EXPR, names=args.names, modulo=args.modulo, tolerance=args.tolerance
    )
    yield method.bound_formula(args.depth).export(args.format) + "\n"


COMMAND = Command(
    run=run,
    summary="a rigorous bound on the Trotter error, in norms of commutators",
    example="bound 'exp(A/2) exp(B) exp(A/2)' --depth 1",
    formats=("text", "latex", "json"),
    shared="EXPR --names --modulo --tolerance",
    own={
        "--depth": {
            "type": int,
            "default": 0,
            "metavar": "D",
            "help": "expand D degrees past the order exactly (0, the published bound)",
        },
    },
)
