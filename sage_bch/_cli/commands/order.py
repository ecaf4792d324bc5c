"""The command ``order``."""

from argparse import Namespace

from ..._errors import InputError
from .. import options
from ..options import Command, Flags, Output


def orders(text: str) -> int | tuple[int, ...]:
    """Return the value of a flag that is an order, such as 4, or a generalised one, as 8,6,4."""
    entries = tuple(options.degree(entry.strip()) for entry in text.strip("()").split(","))
    return entries if len(entries) > 1 else entries[0]


KINDS: Flags = {
    "--effective": {"action": "store_true", "help": "the order after conjugation by a processor"},
    "--small": {"metavar": "B", "help": "the generalised order, for this small part"},
    "--nodes": {
        "metavar": "C1,C2",
        "help": "take the generators, in order, for the values of A(t) in U' = A(t) U at these "
        "fractions of the step",
    },
}


def run(args: Namespace) -> Output:
    """Yield the orders of a splitting method, or its order conditions."""
    from ..._splitting import conditions, kinds, order_report

    method = options.method_of(args)
    if args.conditions is None:
        summary = order_report.Summary(method, args.hamiltonian or 0, args.effective, args.small)
        yield getattr(summary, args.format)()
    elif args.hamiltonian is not None:
        raise InputError("--conditions and --hamiltonian cannot be combined")
    else:
        goal = kinds.goal(method, args.conditions, args.effective, args.small)
        found = conditions.order_conditions(method, goal)
        yield order_report.conditions(found, args.conditions, args.format)


COMMAND = Command(
    run=run,
    summary="the order and the leading error of a splitting method",
    example="order 'exp(A/2) exp(B) exp(A/2)'",
    formats=("text", "latex", "json"),
    shared=f"{options.METHOD} --tolerance",
    own={
        **KINDS,
        "--hamiltonian": {
            "type": options.degree,
            "metavar": "N",
            "help": "also print the modified Hamiltonian, to degree N",
        },
        "--conditions": {
            "type": orders,
            "metavar": "P",
            "help": "print the conditions on the symbols for order P, or for one such as 8,6,4",
        },
    },
)
