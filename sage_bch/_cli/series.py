"""The commands ``series``, which streams its rows from compiled code, and ``zassenhaus``.

The writers are imported only when they are needed: they would add a fifth to a run of degree 20.
"""

from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

from .._errors import InputError
from .._formats import rows
from .._formats.format_names import FORMATS
from .._kernel.brackets import foliage, least_word
from .._kernel.grading import ordered
from .._kernel.table import Part
from .._logarithm import forms, stored
from .._logarithm.product import Product
from .._runtime import limits, tasks
from . import options
from .options import FORM, MODULO, MULTIDEGREE, NAMES, PRODUCT, Output, command, flag, switch

if TYPE_CHECKING:
    from .._formats.document import Document

_LAYOUTS = {"dat": rows.Layout.DAT, "tsv": rows.Layout.TSV, "text": rows.Layout.TEXT}
_CHUNK = 1 << 13  # rows that one thread writes at a time
_OR_WHOLE = "the degree. With --modulo, as in '[X,Y] = s X', leave it out for the whole sum"
_DEGREES = flag("N", None, _OR_WHOLE, type=options.degree, nargs="?")
_DEGREES |= switch("--only", "degree N alone")


def _degrees(args: Namespace) -> range:
    """Return the degrees that are asked for. With no N, for the whole sum, that is all."""
    is_alone = args.only or getattr(args, "multidegree", None)
    if args.N is None and (is_alone or not args.modulo):
        raise InputError(f"the degree N is required here (see sage-bch {args.command} --help)")
    top = limits.DEGREE if args.N is None else args.N
    return range(max(top, 1) if is_alone else 1, top + 1)


def _counted_or_written(document: "Document", args: Namespace) -> Output:
    if args.count:
        yield f"{len(document.terms)}\n"
    else:
        yield from options.written(document, args)


class _RationalSeries:
    """The series of a product with rational coefficients, which needs no Sage."""

    def __init__(self, args: Namespace, names: tuple[str, ...], product: Product) -> None:
        self.args, self.names, self.product, self.degrees = args, names, product, _degrees(args)

    def _can_stream(self) -> bool:
        """Return whether the output is the rows of a table, as the compiled writer spells them."""
        args, letters = self.args, len(self.names)
        if args.form in forms.LITERAL or args.multidegree or not self.degrees:
            return False
        fills_tables = forms.fills_tables(self.product, args.N)
        if args.count:
            return fills_tables
        if args.format not in _LAYOUTS or args.left_nested:
            return False
        if args.format == "dat":
            if any(map(self._record, self.degrees)):
                return False
            # This format lists the whole basis, even for a sparse series, if that is within reach.
            return fills_tables or (1 < letters <= 32 and letters**args.N <= 2**26)
        if args.format == "text" and args.output is not None:
            from .._formats import document, preamble

            if preamble.is_needed(document.Document(self.names, []), "text", in_file=True):
                return False
        return fills_tables

    def _record(self, degree: int) -> stored.Record | None:
        return stored.of_product(self.product, degree) if self.args.form == "compact" else None

    def _rows(self, part: Part, threads: Executor) -> Iterator[bytes]:
        layout = _LAYOUTS[self.args.format]
        chunks = [(part, i, i + _CHUNK, layout, self.names) for i in range(0, part.size, _CHUNK)]
        pool = threads if len(chunks) > 1 else tasks.INLINE
        with tasks.in_order(pool, rows.write, chunks, 4 * tasks.cores()) as pieces:
            yield from filter(None, pieces)

    def _pieces(self, parts: Iterator[Part]) -> Iterator[bytes]:
        format = self.args.format
        with tasks.pool(None) as threads:
            for part in parts:
                if record := self._record(part.degree):
                    from .._formats import document, formulas, table_writers

                    write = formulas.text_terms if format == "text" else table_writers.tsv_rows
                    lines = write(document.Document(self.names, ordered(record.terms)))
                    yield "".join(lines).encode()
                    continue
                if self.args.only and format == "dat":  # the rows below, with coefficients of zero
                    for n in range(1, part.degree):
                        yield from self._rows(Part(part.table, n, 1, 1), threads)
                yield from self._rows(part, threads)

    def output(self, executor: Executor | None) -> Output:
        """Yield the series, or the number of its terms."""
        args, request = self.args, (self.product, self.degrees, self.args.form, executor)
        if not self._can_stream():
            from .._formats.document import Document, shape

            if multidegree := options.multidegree_of(args, len(self.names)):
                terms = forms.block_terms(self.product, multidegree, args.form)
            else:
                terms = forms.terms(*request)
            yield from _counted_or_written(Document(self.names, terms, shape(args.form)), args)
        elif args.count:
            yield f"{sum(forms.counts(*request))}\n"
        else:
            pieces = self._pieces(forms.parts(*request))
            if args.format == "tsv":
                from .._formats.table_writers import TSV_HEADER

                yield TSV_HEADER
            elif args.format == "text":
                from .._formats.formulas import opening

                yield opening(next(pieces, b"").decode())
            yield from pieces
            if args.format == "text":
                yield "\n"


def _in_own_algebra(x: Any, format: str) -> str:
    """Return an element of the algebra that relations define, as a line of text or LaTeX."""
    if format not in ("text", "latex"):
        raise InputError(f"with such relations the formats are text and latex, not {format}")
    return f"{x!r}\n" if format == "text" else f"{x._latex_()}\n"


def _from_sage(args: Namespace, executor: Executor | None) -> Output:
    from .._algebra.documents import to_document
    from .._algebra.reading import is_polynomial
    from .._formats.document import degree

    degrees, element = _degrees(args), options.sage_series(args, args.form, executor)
    if not is_polynomial(element):
        flags = "only", "multidegree", "count", "left_nested"
        if used := next((name for name in flags if getattr(args, name)), None):
            raise InputError(f"--{used.replace('_', '-')} needs homogeneous relations")
        yield _in_own_algebra(element, args.format)
        return
    document = to_document(element, args.output is not None or args.format == "tsv")
    terms = [term for term in document.terms if degree(term[0]) in degrees]
    if multidegree := options.multidegree_of(args, len(document.names)):
        content = list(least_word(multidegree))
        terms = [term for term in terms if sorted(foliage(term[0])) == content]
    yield from _counted_or_written(document._replace(terms=terms), args)


@command(
    "the logarithm of a product of exponentials, to degree N",
    "series 5 --of 'exp(A/2) exp(B) exp(A/2)' --format latex",
    FORMATS,
    PRODUCT | NAMES | MODULO | FORM | _DEGREES | MULTIDEGREE | options.SCHEDULER,
    switch("--count", "print only the number of terms"),
)
def series(args: Namespace) -> Output:
    """Yield a series."""
    args.form = args.form or "compact"
    rational = options.product_of(args)
    with options.cluster(args.scheduler) as executor:
        if rational is None:
            yield from _from_sage(args, executor)
        else:
            yield from _RationalSeries(args, *rational).output(executor)


@command("the Zassenhaus exponents C2 to CN", "zassenhaus 4", FORMATS, _DEGREES | NAMES | MODULO)
def zassenhaus(args: Namespace) -> Output:
    """Yield the Zassenhaus exponents."""
    from .._formats.document import Document, degree
    from .._logarithm.zassenhaus import zassenhaus_terms

    degrees, names = _degrees(args), options.generators(args)
    if args.modulo:
        from .._algebra.documents import to_document
        from .._expansions.series import zassenhaus as exponents_of

        exponents = exponents_of(args.N, names, modulo=args.modulo)
        if isinstance(exponents, list):
            for n, x in enumerate(exponents, 2):
                if n in degrees:
                    label = f"C{n}" if args.format == "text" else f"C_{{{n}}}"
                    yield f"{label} = {_in_own_algebra(x, args.format)}"
            return
        document = to_document(exponents)
    else:
        document = Document(names, ordered(zassenhaus_terms(len(names), args.N)))
    if args.only:
        document = document._replace(terms=[t for t in document.terms if degree(t[0]) == args.N])
    yield from options.written(document, args)
