"""The command ``scheme``."""

from argparse import Namespace

from ..._errors import InputError
from ..._runtime import limits, starts
from ..options import Command, Output


def run(args: Namespace) -> Output:
    """Yield the stored scheme of a degree or an order, or the outcome of a new search."""
    from ..._schemes import scheme

    if args.search is None and (args.starts is not None or args.seed):
        raise InputError("--starts and --seed belong to --search")
    target = scheme.Target(limits.whole_number(args.N, "the degree"))
    target = scheme.magnus_target(args.N) if args.magnus else target
    if args.search is None:
        found, best, notes = scheme.stored(target), scheme.best(target), {}
    else:
        from ..._schemes.search import search

        budget = starts.budget(None, 1 if args.starts is None else args.starts, args.seed, None)
        found = search(target, args.search, budget)
        flags = "--magnus " if args.magnus else ""
        flags += f"--search {args.search} --starts {budget.starts} --seed {args.seed}"
        best, notes = scheme.checked(found), {"command": f"sage-bch scheme {args.N} {flags}"}
    if args.format != "json":
        yield best.export(args.format).rstrip("\n") + "\n"
    elif found is None:
        raise InputError(
            f"degree {args.N} has no stored scheme, so ask `series` or `magnus` for JSON"
        )
    else:
        yield scheme.as_json(found, notes)


COMMAND = Command(
    run=run,
    summary="the BCH series to degree N, or a Magnus integrator, with few commutators",
    example="scheme 4 --format python",
    formats=("text", "latex", "json", "python", "c"),
    shared="N --seed",
    own={
        "--magnus": {"action": "store_true", "help": "a Magnus integrator of the even order N"},
        "--search": {"type": int, "metavar": "K", "help": "search anew, with K commutators"},
        "--starts": {"type": int, "metavar": "S", "help": "the random starts of that search (1)"},
    },
)
