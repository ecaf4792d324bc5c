"""The command ``compact``."""

import shlex
import sys
from argparse import Namespace
from time import monotonic

from ..._formats import formats
from ..._formats.document import Document
from ..._formats.format_names import FORMATS
from ..._kernel.brackets import ordered
from ..._logarithm import forms, stored
from ..._search.compaction import Options, notes, search, shortest_spelling, summary
from ..._search.problems import FREE, Spelling
from .. import options
from ..options import Command, Output


def _repeatable(argv: list[str]) -> str:
    """Return the command without the flags that name places on this machine."""
    kept, words = ["sage-bch"], iter(argv)
    for word in words:
        if word in ("-o", "--output", "--checkpoint", "--scheduler"):
            next(words)
        elif not word.startswith(("-o", "--output=", "--checkpoint=", "--scheduler=")):
            kept.append(word)
    return shlex.join(kept)


def _stored_near(degree: int) -> list[Spelling]:
    """Return the stored spellings of this degree and of those around it."""
    degrees = range(degree - 2, degree + 2)
    records = [stored.record(series, n) for series in ("bch", "symmetric") for n in degrees]
    return [record.terms for record in records if record]


def _warn(message: str) -> None:
    print(f"sage-bch: {message}", file=sys.stderr)


def run(args: Namespace) -> Output:
    """Yield the shortest expression found, and report its status on standard error."""
    begun = monotonic()
    form = "basis" if args.from_scratch else "compact"
    wanted = Options(args.seconds, args.seed, None, args.steps, args.checkpoint, args.prove, _warn)
    wanted.budget()  # to refuse a bad one before the series is computed
    algebra, hints, bounds = FREE, [], None
    if found := options.product_of(args):
        names, product = found
        document = Document(names, [])
        spelling = dict(forms.terms(product, range(max(args.N, 1), args.N + 1), form))
        if not args.from_scratch:
            own = stored.of_product(product, args.N)
            bounds = own.bounds if own and not args.prove else None
    else:
        from ..._algebra.presentation import document_of, presentation_of, rational_spelling_of

        element = options.sage_series(args, form).homogeneous_component(args.N)
        document, spelling = document_of(element), rational_spelling_of(element)
        algebra = presentation_of(element.parent()).ideal or FREE
    if algebra is FREE and len(document.names) == 2 and not args.from_scratch:
        hints = _stored_near(args.N)
    with options.cluster(args.scheduler) as executor:
        wanted = wanted._replace(executor=executor)
        proof = search(spelling, len(document.names), wanted, algebra, hints, bounds, begun)
    print(summary(proof, blocks=args.prove), file=sys.stderr)
    terms = ordered(shortest_spelling(proof))
    document = document._replace(terms=terms, notes=notes(proof, _repeatable(args.argv)))
    yield from formats.write(document, args.format, in_file=args.output is not None)


COMMAND = Command(
    run=run,
    summary="search for the shortest expression of degree N",
    example="compact 10 --from-scratch --prove",
    formats=FORMATS,
    shared="N --of --symmetric --names --modulo --seconds --seed --scheduler",
    costly=True,
    own={
        "--steps": {
            "type": int,
            "metavar": "K",
            "help": "a budget of exchanges, which makes the search repeatable",
        },
        "--from-scratch": {"action": "store_true", "help": "use no stored table"},
        "--prove": {"action": "store_true", "help": "spend at least half the time on lower bounds"},
        "--checkpoint": {
            "metavar": "FILE",
            "help": "keep the progress in FILE, and resume from it",
        },
    },
)
