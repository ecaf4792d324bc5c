"""The command ``order``."""

from argparse import Namespace

from ..._errors import InputError
from .. import options
from ..options import Command, Output


def run(args: Namespace) -> Output:
    """Yield the order of a splitting method, or its order conditions."""
    from ..._splitting.order_report import conditions, summary
    from ..._splitting.product_formula import ProductFormula

    formula = ProductFormula(
        args.EXPR, names=args.names, modulo=args.modulo, tolerance=args.tolerance
    )
    if args.conditions is None:
        yield summary(formula, args.hamiltonian or 0, args.format)
    elif args.hamiltonian is not None:
        raise InputError("--conditions and --hamiltonian cannot be combined")
    else:
        yield conditions(formula, args.conditions, args.format)


COMMAND = Command(
    run=run,
    summary="the order and the leading error of a splitting method",
    example="order 'exp(A/2) exp(B) exp(A/2)'",
    formats=("text", "latex", "json"),
    shared="EXPR --names --modulo --tolerance",
    own={
        "--hamiltonian": {
            "type": options.degree,
            "metavar": "N",
            "help": "also print the modified Hamiltonian, to degree N",
        },
        "--conditions": {
            "type": options.degree,
            "metavar": "P",
            "help": "print the conditions on the symbols for order P",
        },
    },
)
