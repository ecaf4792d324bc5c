"""The command ``scheme``."""

from argparse import Namespace

from ..._errors import InputError
from ..options import Command, Output


def run(args: Namespace) -> Output:
    """Yield the stored scheme of a degree, or the outcome of a new search."""
    from ..._schemes import table
    from ..._schemes.scheme import bch_scheme, checked

    if args.search is None and (args.starts is not None or args.seed):
        raise InputError("--starts and --seed belong to --search")
    if args.search is None:
        found, scheme, notes = table.stored(args.N), bch_scheme(args.N), {}
    else:
        from ..._schemes.search import search

        starts = 1 if args.starts is None else args.starts
        found = search(args.N, args.search, starts, args.seed)
        flags = f"--search {args.search} --starts {starts} --seed {args.seed}"
        scheme, notes = checked(found), {"command": f"sage-bch scheme {args.N} {flags}"}
    if args.format != "json":
        yield scheme.export(args.format).rstrip("\n") + "\n"
    elif found is None:
        raise InputError(f"degree {args.N} has no stored scheme, so ask `series` for its JSON")
    else:
        yield table.as_json(found, notes)


COMMAND = Command(
    run=run,
    summary="the BCH series to degree N, with few commutators",
    example="scheme 4 --format python",
    formats=("text", "latex", "json", "python", "c"),
    shared="N --seed",
    own={
        "--search": {"type": int, "metavar": "K", "help": "search anew, with K commutators"},
        "--starts": {"type": int, "metavar": "S", "help": "the random starts of that search (1)"},
    },
)
