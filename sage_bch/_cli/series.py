"""The command ``series``, which streams its rows from compiled code wherever it can."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor

from .._kernel import rows, tasks
from .._kernel.brackets import Word, foliage, least_word, ordered
from .._kernel.product import Product
from .._kernel.table import Part
from .._rational import series as rational
from .._text import formats, formulas, table_writers
from .._text.document import Document, degree, shape
from .._text.entries import left_nested
from . import shared

_LAYOUTS = {"dat": rows.Layout.DAT, "tsv": rows.Layout.TSV, "text": rows.Layout.TEXT}
_CHUNK = 1 << 14  # rows that one thread writes at a time


def _rows(
    whole: Product,
    names: tuple[str, ...],
    degrees: Sequence[int],
    form: str,
    format: str,
    parts: Iterator[Part],
) -> Iterator[bytes]:
    with tasks.pool(None) as threads:
        for part in parts:
            if form == "compact" and (record := rational.record(whole, part.degree)):
                write = formulas.text_terms if format == "text" else table_writers.tsv_rows
                yield "".join(write(Document(names, ordered(record.terms)))).encode()
                continue
            lower = range(1, degrees[0] if format == "dat" and part.degree == degrees[0] else 1)
            chunks = [
                (one, begin, begin + _CHUNK, _LAYOUTS[format], names)
                for one in [*(Part(part.table, n, 1, 1) for n in lower), part]
                for begin in range(0, one.size, _CHUNK)
            ]
            pool = threads if len(chunks) > 1 else tasks.INLINE
            with tasks.InOrder(pool, rows.write, chunks, 4 * tasks.cores()) as pieces:
                yield from pieces


def _streamed(
    args: Namespace,
    names: tuple[str, ...],
    whole: Product,
    degrees: Sequence[int],
    executor: Executor | None,
) -> shared.Output:
    if args.count:
        yield f"{sum(rational.counts(whole, degrees, args.form, executor))}\n"
        return
    parts = rational.parts(whole, degrees, args.form, executor)
    pieces = filter(None, _rows(whole, names, degrees, args.form, args.format, parts))
    if args.format == "tsv":
        yield table_writers.TSV_HEADER
    if args.format == "text":
        yield formulas.opening(next(pieces, b"").decode())
    yield from pieces
    yield "\n" * (args.format == "text")


def _can_stream(args: Namespace, whole: Product, degrees: Sequence[int]) -> bool:
    if args.form in rational.LITERAL or args.multidegree or whole.letters == 1 or not degrees:
        return False
    stored = args.form == "compact" and any(rational.record(whole, n) for n in degrees)
    plain = args.format in _LAYOUTS and not args.left_nested
    return args.count or (plain and not (stored and args.format == "dat"))


def series(args: Namespace) -> shared.Output:
    """Yield a series."""
    args.form = args.form or "compact"
    degrees = range(max(1, args.N if args.only or args.multidegree else 1), args.N + 1)
    with shared.cluster(args.scheduler) as executor:
        if found := shared.product_of(args):
            names, whole = found
            if _can_stream(args, whole, degrees):
                yield from _streamed(args, names, whole, degrees, executor)
                return
            if counts := shared.multidegree_of(args, len(names)):
                terms = rational.block_terms(whole, counts, args.form)
            else:
                terms = rational.terms(whole, degrees, args.form, executor)
            document = Document(names, terms, shape(args.form))
        else:
            from .._algebra.documents import to_document

            document = to_document(shared.sage_series(args, args.form))
            counts = shared.multidegree_of(args, len(document.names))
            kept = [t for t in document.terms if degree(t[0]) in degrees and _has(t[0], counts)]
            document = document._replace(terms=kept)
    if args.count:
        yield f"{len(document.terms)}\n"
    else:
        yield from formats.write(
            left_nested(document) if args.left_nested else document, args.format
        )


def _has(bracket: Word, counts: tuple[int, ...] | None) -> bool:
    return counts is None or tuple(sorted(foliage(bracket))) == least_word(counts)  # type: ignore[arg-type]
