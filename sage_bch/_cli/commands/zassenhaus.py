"""The command ``zassenhaus``."""

from argparse import Namespace

from ..._formats import formats
from ..._formats.document import Document
from ..._formats.format_names import FORMATS
from ..._kernel.brackets import ordered
from ..._logarithm.zassenhaus import zassenhaus
from .. import options
from ..options import Command, Output


def run(args: Namespace) -> Output:
    """Yield the Zassenhaus exponents."""
    letters = options.generators(args)
    terms = ordered(zassenhaus(len(letters), args.N))
    kept = [(w, c) for w, c in terms if len(w) == args.N or not args.only]
    yield from formats.write(Document(letters, kept), args.format)


COMMAND = Command(
    run=run,
    summary="the Zassenhaus exponents C2 to CN",
    example="zassenhaus 4",
    formats=FORMATS,
    shared="N --names --only",
)
