"""The command ``zassenhaus``."""

from argparse import Namespace

from ..._formats import formats
from ..._formats.document import Document, degree
from ..._formats.format_names import FORMATS
from ..._kernel.brackets import ordered
from ..._logarithm.zassenhaus import zassenhaus_terms
from .. import options
from ..options import Command, Output
from .series import OPTIONAL_DEGREE, degree_of, in_own_algebra


def run(args: Namespace) -> Output:
    """Yield the Zassenhaus exponents."""
    prec, names = degree_of(args), options.generators(args)
    if args.modulo:
        from ..._algebra.documents import to_document
        from ..._expansions.series import zassenhaus

        exponents = zassenhaus(args.N, names, modulo=args.modulo)
        if isinstance(exponents, list):
            label = "C{}" if args.format == "text" else "C_{{{}}}"
            for n, x in enumerate(exponents, 2):
                if n == prec or not args.only:
                    yield f"{label.format(n)} = {in_own_algebra(x, args.format)}\n"
            return
        document = to_document(exponents)
    else:
        document = Document(names, ordered(zassenhaus_terms(len(names), prec)))
    if args.only:
        kept = [term for term in document.terms if degree(term[0]) == args.N]
        document = document._replace(terms=kept)
    yield from formats.write(document, args.format, in_file=args.output is not None)


COMMAND = Command(
    run=run,
    summary="the Zassenhaus exponents C2 to CN",
    example="zassenhaus 4",
    formats=FORMATS,
    shared="--names --only --modulo",
    own={"N": OPTIONAL_DEGREE},
)
