"""The command ``series``, which streams its rows from compiled code wherever it can.

The writers are imported only when they are needed: they would add a fifth to a run of degree 20.
"""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from typing import Any

from ..._formats import rows
from ..._formats.format_names import FORMATS
from ..._kernel.brackets import foliage, least_word, ordered
from ..._kernel.table import Part
from ..._logarithm import forms
from ..._logarithm.product import Product
from ..._runtime import tasks
from .. import options
from ..options import Command

_LAYOUTS = {"dat": rows.Layout.DAT, "tsv": rows.Layout.TSV, "text": rows.Layout.TEXT}
_CHUNK = 1 << 13  # rows that one thread writes at a time
Found = tuple[tuple[str, ...], Product]


def _rows(part: Part, format: str, names: Sequence[str], threads: Executor) -> Iterator[bytes]:
    layout = _LAYOUTS[format]
    chunks = [(part, i, i + _CHUNK, layout, names) for i in range(0, part.size, _CHUNK)]
    pool = threads if len(chunks) > 1 else tasks.INLINE
    with tasks.InOrder(pool, rows.write, chunks, 4 * tasks.cores()) as pieces:
        yield from filter(None, pieces)


def _pieces(args: Namespace, found: Found, parts: Iterator[Part]) -> Iterator[bytes]:
    names, whole = found
    with tasks.pool(None) as threads:
        for part in parts:
            if args.form == "compact" and (record := forms.record(whole, part.degree)):
                from ..._formats import document, formulas, table_writers

                write = formulas.text_terms if args.format == "text" else table_writers.tsv_rows
                yield "".join(write(document.Document(names, ordered(record.terms)))).encode()
                continue
            for n in range(1, part.degree if args.only and args.format == "dat" else 1):
                yield from _rows(Part(part.table, n, 1, 1), "dat", names, threads)
            yield from _rows(part, args.format, names, threads)


def _streamed(
    args: Namespace, found: Found, degrees: range, executor: Executor | None
) -> options.Output:
    if args.count:
        yield f"{sum(forms.counts(found[1], degrees, args.form, executor))}\n"
        return
    pieces = _pieces(args, found, forms.parts(found[1], degrees, args.form, executor))
    if args.format != "dat":
        from ..._formats import formulas, table_writers

        tsv = args.format == "tsv"
        yield table_writers.TSV_HEADER if tsv else formulas.opening(next(pieces, b"").decode())
    yield from pieces
    yield "\n" * (args.format == "text")


def _can_stream(args: Namespace, whole: Product, degrees: range) -> bool:
    if args.form in forms.LITERAL or args.multidegree or whole.letters == 1 or not degrees:
        return False
    stored = args.form == "compact" and any(forms.record(whole, n) for n in degrees)
    plain = args.format in _LAYOUTS and not args.left_nested
    return args.count or (plain and not (stored and args.format == "dat"))


def _written(
    args: Namespace, found: Found | None, degrees: range, executor: Executor | None
) -> options.Output:
    from ..._formats import formats
    from ..._formats.document import Document, degree, shape
    from ..._formats.terms import left_nested

    if found:
        names, whole = found
        if counts := options.multidegree_of(args, len(names)):
            terms = forms.block_terms(whole, counts, args.form)
        else:
            terms = forms.terms(whole, degrees, args.form, executor)
        document = Document(names, terms, shape(args.form))
    else:
        from ..._algebra.documents import to_document

        document = to_document(options.sage_series(args, args.form, executor))
        counts = options.multidegree_of(args, len(document.names))
        kept = [t for t in document.terms if degree(t[0]) in degrees and _has(t[0], counts)]
        document = document._replace(terms=kept)
    if args.count:
        yield f"{len(document.terms)}\n"
    else:
        yield from formats.write(
            left_nested(document) if args.left_nested else document, args.format
        )


def _has(bracket: Any, counts: tuple[int, ...] | None) -> bool:
    return counts is None or tuple(sorted(foliage(bracket))) == least_word(counts)


def run(args: Namespace) -> options.Output:
    """Yield a series."""
    args.form = args.form or "compact"
    degrees = range(max(1, args.N if args.only or args.multidegree else 1), args.N + 1)
    found = options.product_of(args)
    with options.cluster(args.scheduler) as executor:
        if found and _can_stream(args, found[1], degrees):
            yield from _streamed(args, found, degrees, executor)
        else:
            yield from _written(args, found, degrees, executor)


COMMAND = Command(
    run=run,
    summary="the logarithm of a product of exponentials, to degree N",
    example="series 5 --of 'exp(A/2) exp(B) exp(A/2)' --format latex",
    formats=FORMATS,
    shared="N --of --symmetric --names --form --only --multidegree --modulo "
    "--left-nested --scheduler",
    own={
        "--count": {"action": "store_true", "help": "print only the number of terms"},
    },
)
