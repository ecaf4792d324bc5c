"""The command ``zassenhaus``."""

from argparse import Namespace

from ..._formats import formats
from ..._formats.document import Document, degree
from ..._formats.format_names import FORMATS
from ..._kernel.brackets import ordered
from ..._logarithm.zassenhaus import zassenhaus_terms
from ..._runtime import limits
from .. import options
from ..options import Command, Output


def _document(args: Namespace) -> Document:
    names = options.generators(args)
    if not args.modulo:
        prec = limits.whole_number(args.N, "the degree")
        return Document(names, ordered(zassenhaus_terms(len(names), prec)))
    from ..._algebra.documents import to_document
    from ..._expansions.series import zassenhaus

    return to_document(zassenhaus(args.N, names, modulo=args.modulo))


def run(args: Namespace) -> Output:
    """Yield the Zassenhaus exponents."""
    document = _document(args)
    if args.only:
        kept = [term for term in document.terms if degree(term[0]) == args.N]
        document = document._replace(terms=kept)
    yield from formats.write(document, args.format, in_file=args.output is not None)


COMMAND = Command(
    run=run,
    summary="the Zassenhaus exponents C2 to CN",
    example="zassenhaus 4",
    formats=FORMATS,
    shared="N --names --only --modulo",
)
