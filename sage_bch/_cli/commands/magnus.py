"""The command ``magnus``."""

from argparse import Namespace

from ..._errors import InputError
from ..._formats import formats
from ..._formats.format_names import FORMATS
from ..options import Command, Output


def run(args: Namespace) -> Output:
    """Yield a Magnus term, or the series in the step."""
    from ..._algebra.documents import to_document
    from ..._expansions.magnus import magnus, magnus_taylor

    pieces = args.piece
    if args.to is not None and args.of is not None and not pieces:
        pieces = [(args.start or "0", args.to, args.of)]
    elif args.to is not None or args.start is not None or (pieces and args.of is not None):
        raise InputError("give a drive as --of with --to, or else as one or more of --piece")
    reading = {"time": args.time, "names": args.names, "modulo": args.modulo}
    if args.taylor or args.midpoint or args.step is not None:
        if pieces:
            raise InputError("the series in the step is from 0 to h: give no interval")
        element = magnus_taylor(args.N, args.of, step=args.step, midpoint=args.midpoint, **reading)
    elif args.of is not None and not pieces:
        raise InputError("--of needs the end of an interval, such as --to 1, or else --taylor")
    else:
        element = magnus(args.N, pieces, **reading)
    yield from formats.write(to_document(element), args.format, in_file=args.output is not None)


COMMAND = Command(
    run=run,
    summary="the Magnus term of degree N of a drive A(t), or its integrand, where Ak is A(tk)",
    example="magnus 2 --of 'H + sin(omega t) V' --to '2 pi/omega'",
    formats=FORMATS,
    shared="N --names --modulo",
    own={
        "--of": {"metavar": "DRIVE", "help": "a formula for A(t)"},
        "--from": {"dest": "start", "metavar": "T0", "help": "the start of the interval (0)"},
        "--to": {"metavar": "T1", "help": "the end of the interval"},
        "--piece": {
            "action": "append",
            "nargs": 3,
            "metavar": ("T0", "T1", "DRIVE"),
            "help": "one interval of a piecewise drive; may be repeated",
        },
        "--time": {"metavar": "NAME", "help": "the name of the time (t)"},
        "--taylor": {
            "action": "store_true",
            "help": "the series to h^N, by default for A(t) = A0 + t A1 + t^2 A2 + ...",
        },
        "--step": {"metavar": "H", "help": "the same, for this step in place of h"},
        "--midpoint": {"action": "store_true", "help": "the same, with A expanded about h/2"},
    },
)
