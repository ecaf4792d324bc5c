"""The command ``convert``."""

import sys
from argparse import Namespace

from ..._errors import InputError
from ..._formats import format_names, formats
from ..._formats.document import Document, left_nested
from ..._formats.format_names import FORMATS
from ..._formats.formats import Formula
from ..._formats.identity_files import IdentityFile
from ..._logarithm import forms
from ..._parser import names
from ..._runtime import files
from ..._runtime.progress import Bar
from ..options import Command, Output


def run(args: Namespace) -> Output:
    """Yield a stored series in another form or format."""
    given = None if args.names is None else names.checked(args.names)
    text = files.read_stream(sys.stdin.buffer) if args.FILE == "-" else files.read_text(args.FILE)
    with Bar("reading"):
        found = formats.read(text, given)
    form = args.form
    if isinstance(found, IdentityFile):
        if form or args.left_nested:
            raise InputError("identities keep their spelling: choose only a format")
        yield from formats.write_identities(found, args.format)
        return
    if isinstance(found, Document) and args.format in format_names.CODE and found.form != "nested":
        form = form or "basis"
    if form in forms.LITERAL:
        raise InputError(f"the form {form} is a formula for a product, not for a stored series")
    if isinstance(found, Formula) or form or not found.is_rational() or found.modulo:
        from ..._algebra.documents import converted

        with Bar("converting"):
            found = converted(found, given, form)
    document = left_nested(found) if args.left_nested else found
    yield from formats.write(document, args.format, in_file=args.output is not None)


COMMAND = Command(
    run=run,
    summary="a stored series in another form or format",
    example="convert series.json --form lyndon --format tsv",
    formats=FORMATS,
    shared="--form --names --left-nested",
    own={
        "FILE": {
            "help": "JSON, TSV, a .dat table, a table or formula that bch prints, or - for stdin"
        },
    },
)
