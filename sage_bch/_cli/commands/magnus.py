"""The command ``magnus``."""

from argparse import Namespace

from ..._formats import formats
from ..._formats.format_names import FORMATS
from ..options import Command, Output


def run(args: Namespace) -> Output:
    """Yield a Magnus term, or the series in the step."""
    from ..._algebra.documents import to_document
    from ..._expansions import magnus as api

    taylor = args.taylor or args.midpoint
    element = api.magnus_taylor(args.N, midpoint=args.midpoint) if taylor else api.magnus(args.N)
    yield from formats.write(to_document(element), args.format)


COMMAND = Command(
    run=run,
    summary="the integrand of the Magnus term of degree N, where Ak is A(tk)",
    example="magnus 4 --taylor",
    formats=FORMATS,
    shared="N",
    own={
        "--taylor": {
            "action": "store_true",
            "help": "the series to h^N for A(t) = A0 + t A1 + t^2 A2 + ...",
        },
        "--midpoint": {"action": "store_true", "help": "the same, with A expanded about h/2"},
    },
)
