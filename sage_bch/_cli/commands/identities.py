"""The command ``identities``."""

from argparse import Namespace

from ..._formats import formats
from ..._formats.format_names import IDENTITY_FORMATS
from ..._formats.identity_files import IdentityFile
from .. import options
from ..options import Command, Output


def run(args: Namespace) -> Output:
    """Yield the identities, one to a line."""
    from ..._algebra.identities import spellings

    letters = options.generators(args)
    multidegree = options.multidegree_of(args, len(letters))
    found = spellings(len(letters), args.N, args.new, multidegree)
    yield from formats.write_identities(IdentityFile(letters, args.N, found), args.format)


COMMAND = Command(
    run=run,
    summary="the identities among right-nested commutators of degree N",
    example="identities 6 --new",
    formats=IDENTITY_FORMATS,
    shared="N --names --multidegree",
    own={
        "--new": {
            "action": "store_true",
            "help": "only those that do not follow from lower degrees",
        },
    },
)
