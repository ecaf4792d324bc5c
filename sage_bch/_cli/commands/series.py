"""The command ``series``, which streams its rows from compiled code wherever it can.

The writers are imported only when they are needed: they would add a fifth to a run of degree 20.
"""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from typing import TYPE_CHECKING

from ..._errors import InputError
from ..._formats import rows
from ..._formats.format_names import FORMATS
from ..._kernel.brackets import foliage, least_word, ordered
from ..._kernel.table import Part
from ..._logarithm import forms, stored
from ..._logarithm.product import Product
from ..._runtime import limits, tasks
from .. import options
from ..options import Command

if TYPE_CHECKING:
    from ..._formats.document import Document

_LAYOUTS = {"dat": rows.Layout.DAT, "tsv": rows.Layout.TSV, "text": rows.Layout.TEXT}
OPTIONAL_DEGREE = {
    "type": options.degree,
    "nargs": "?",
    "help": "the degree. With --modulo, as in '[X,Y] = s X', leave it out for the whole sum",
}
_CHUNK = 1 << 13  # rows that one thread writes at a time


def _rows(part: Part, format: str, names: Sequence[str], threads: Executor) -> Iterator[bytes]:
    layout = _LAYOUTS[format]
    chunks = [(part, i, i + _CHUNK, layout, names) for i in range(0, part.size, _CHUNK)]
    pool = threads if len(chunks) > 1 else tasks.INLINE
    with tasks.InOrder(pool, rows.write, chunks, 4 * tasks.cores()) as pieces:
        yield from filter(None, pieces)


def _pieces(
    args: Namespace, names: tuple[str, ...], product: Product, parts: Iterator[Part]
) -> Iterator[bytes]:
    with tasks.pool(None) as threads:
        for part in parts:
            if args.form == "compact" and (record := stored.of_product(product, part.degree)):
                from ..._formats import document, formulas, table_writers

                write = formulas.text_terms if args.format == "text" else table_writers.tsv_rows
                yield "".join(write(document.Document(names, ordered(record.terms)))).encode()
                continue
            if args.only and args.format == "dat":  # the rows below, with coefficients of zero
                for n in range(1, part.degree):
                    yield from _rows(Part(part.table, n, 1, 1), "dat", names, threads)
            yield from _rows(part, args.format, names, threads)


def _streamed(
    args: Namespace,
    names: tuple[str, ...],
    product: Product,
    degrees: range,
    executor: Executor | None,
) -> options.Output:
    if args.count:
        yield f"{sum(forms.counts(product, degrees, args.form, executor))}\n"
        return
    pieces = _pieces(args, names, product, forms.parts(product, degrees, args.form, executor))
    if args.format == "tsv":
        from ..._formats.table_writers import TSV_HEADER

        yield TSV_HEADER
    elif args.format == "text":
        from ..._formats.formulas import opening

        yield opening(next(pieces, b"").decode())
    yield from pieces
    if args.format == "text":
        yield "\n"


def _can_stream(args: Namespace, names: tuple[str, ...], product: Product, degrees: range) -> bool:
    """Return whether the output is the rows of a table, as the compiled writer spells them."""
    if args.form in forms.LITERAL or args.multidegree or not degrees:
        return False
    fills_tables = forms.fills_tables(product, args.N)
    if args.count:
        return fills_tables
    if args.format not in _LAYOUTS or args.left_nested:
        return False
    if args.format == "dat":
        if args.form == "compact" and any(stored.of_product(product, n) for n in degrees):
            return False
        # This format lists the whole basis, even for a sparse series, unless that is out of reach.
        return fills_tables or (1 < len(names) <= 32 and len(names) ** args.N <= 2**26)
    if args.format == "text" and args.output is not None:
        from ..._formats import document, preamble

        if preamble.is_needed(document.Document(names, []), "text", in_file=True):
            return False
    return fills_tables


def _rational_document(
    args: Namespace,
    names: tuple[str, ...],
    product: Product,
    degrees: range,
    executor: Executor | None,
) -> "Document":
    from ..._formats.document import Document, shape

    if multidegree := options.multidegree_of(args, len(names)):
        terms = forms.block_terms(product, multidegree, args.form)
    else:
        terms = forms.terms(product, degrees, args.form, executor)
    return Document(names, terms, shape(args.form))


def _from_sage(args: Namespace, degrees: range, executor: Executor | None) -> options.Output:
    from ..._algebra.documents import to_document
    from ..._algebra.factors import is_polynomial
    from ..._formats.document import degree

    series = options.sage_series(args, args.form, executor)
    if not is_polynomial(series):
        flags = "only", "multidegree", "count", "left_nested"
        if used := next((flag for flag in flags if getattr(args, flag)), None):
            raise InputError(f"--{used.replace('_', '-')} needs homogeneous relations")
        yield in_own_algebra(series, args.format) + "\n"
        return
    document = to_document(series, args.output is not None or args.format == "tsv")
    terms = [term for term in document.terms if degree(term[0]) in degrees]
    if multidegree := options.multidegree_of(args, len(document.names)):
        content = list(least_word(multidegree))
        terms = [term for term in terms if sorted(foliage(term[0])) == content]
    yield from _written(args, document._replace(terms=terms))


def in_own_algebra(x: object, format: str) -> str:
    """Return an element of the algebra that relations define, as text or LaTeX."""
    if format not in ("text", "latex"):
        raise InputError(f"with such relations the formats are text and latex, not {format}")
    return repr(x) if format == "text" else str(x._latex_())  # type: ignore[attr-defined]


def degree_of(args: Namespace) -> int:
    """Return the degree N, or the highest of all if it is left out for the whole sum."""
    if args.N is None and (not args.modulo or args.only or getattr(args, "multidegree", None)):
        raise InputError(f"the degree N is required here (see sage-bch {args.command} --help)")
    return limits.DEGREE if args.N is None else limits.whole_number(args.N, "the degree")


def _written(args: Namespace, document: "Document") -> options.Output:
    from ..._formats import formats
    from ..._formats.document import left_nested

    if args.count:
        yield f"{len(document.terms)}\n"
        return
    if args.left_nested:
        document = left_nested(document)
    yield from formats.write(document, args.format, in_file=args.output is not None)


def run(args: Namespace) -> options.Output:
    """Yield a series."""
    args.form = args.form or "compact"
    prec = degree_of(args)
    lowest = prec if args.only or args.multidegree else 1
    degrees = range(max(lowest, 1), prec + 1)
    rational = options.product_of(args)
    with options.cluster(args.scheduler) as executor:
        if rational is None:
            yield from _from_sage(args, degrees, executor)
        elif _can_stream(args, *rational, degrees):
            yield from _streamed(args, *rational, degrees, executor)
        else:
            yield from _written(args, _rational_document(args, *rational, degrees, executor))


COMMAND = Command(
    run=run,
    summary="the logarithm of a product of exponentials, to degree N",
    example="series 5 --of 'exp(A/2) exp(B) exp(A/2)' --format latex",
    formats=FORMATS,
    shared="--of --symmetric --names --form --only --multidegree --modulo "
    "--left-nested --scheduler",
    own={
        "N": OPTIONAL_DEGREE,
        "--count": {"action": "store_true", "help": "print only the number of terms"},
    },
)
