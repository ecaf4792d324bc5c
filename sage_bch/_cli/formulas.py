"""The commands that make, shorten, convert and check Lie polynomials, other than the series."""

import shlex
import sys
from argparse import Namespace
from time import monotonic

from .._errors import InputError
from .._formats import formats, reports
from .._formats.document import Document
from .._formats.format_names import CODE, FORMATS, IDENTITY_FORMATS, REPORT_FORMATS
from .._formats.identity_files import IdentityFile
from .._kernel.grading import ordered
from .._logarithm import forms, stored
from .._parser import names
from .._runtime import files, starts
from .._runtime.progress import Bar
from . import options
from .options import FORM, MODULO, NAMES, PRODUCT, SEED, N, Output, command, flag, say, switch


def _repeatable(argv: list[str]) -> str:
    """Return the command without the flags that name places on this machine."""
    kept, words = ["sage-bch"], iter(argv)
    for word in words:
        if word in ("-o", "--output", "--checkpoint", "--scheduler"):
            next(words)
        elif not word.startswith(("-o", "--output=", "--checkpoint=", "--scheduler=")):
            kept.append(word)
    return shlex.join(kept)


@command(
    "search for the shortest expression of degree N",
    "compact 10 --from-scratch --prove",
    FORMATS,
    N | PRODUCT | NAMES | MODULO | SEED | options.SCHEDULER,
    flag("--seconds", "S", "the time allowed (10, or no limit with --steps)", type=float),
    flag("--steps", "K", "a budget of exchanges, which makes the search repeatable", type=int),
    switch("--from-scratch", "use no stored table"),
    switch("--prove", "spend at least half the time on lower bounds"),
    flag("--checkpoint", "FILE", "keep the progress in FILE, and resume from it"),
    costly=True,
)
def compact(args: Namespace) -> Output:
    """Yield the shortest expression found, and report its status on standard error."""
    from .._search.compaction import Options, notes, search, shortest_spelling, summary
    from .._search.problems import FREE

    begun = monotonic()
    form = "basis" if args.from_scratch else "compact"
    wanted = Options(args.seconds, args.seed, None, args.steps, args.checkpoint, args.prove, say)
    wanted.budget()  # to refuse a bad one before the series is computed
    algebra, hints, bounds = FREE, [], None
    if found := options.product_of(args):
        letters, product = found
        document = Document(letters, [])
        spelling = dict(forms.terms(product, range(max(args.N, 1), args.N + 1), form))
        if not args.from_scratch:
            own = stored.of_product(product, args.N)
            bounds = own.bounds if own and not args.prove else None
    else:
        from .._algebra.presentation import document_of, presentation_of, rational_spelling_of
        from .._algebra.reading import is_polynomial

        if not is_polynomial(whole := options.sage_series(args, form)):
            raise InputError("the search needs homogeneous relations")
        element = whole.homogeneous_component(args.N)
        document, spelling = document_of(element), rational_spelling_of(element)
        algebra = presentation_of(element.parent()).ideal or FREE
    if algebra is FREE and len(document.names) == 2 and not args.from_scratch:
        near = range(args.N - 2, args.N + 2)
        records = (stored.record(series, n) for series in ("bch", "symmetric") for n in near)
        hints = [record.terms for record in records if record]
    with options.cluster(args.scheduler) as executor:
        wanted = wanted._replace(executor=executor)
        proof = search(spelling, len(document.names), wanted, algebra, hints, bounds, begun)
    print(summary(proof, blocks=args.prove), file=sys.stderr)
    terms = ordered(shortest_spelling(proof))
    document = document._replace(terms=terms, notes=notes(proof, _repeatable(args.argv)))
    yield from options.written(document, args)


@command(
    "a stored series in another form or format",
    "convert series.json --form lyndon --format tsv",
    FORMATS,
    flag("FILE", None, "JSON, TSV, .dat, a table or formula that bch prints, or - for stdin"),
    FORM | NAMES,
)
def convert(args: Namespace) -> Output:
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
    if isinstance(found, Document) and args.format in CODE and found.form != "nested":
        form = form or "basis"
    if form in forms.LITERAL:
        raise InputError(f"the form {form} is a formula for a product, not for a stored series")
    if isinstance(found, formats.Formula) or form or not found.is_rational() or found.modulo:
        from .._algebra.documents import converted

        with Bar("converting"):
            found = converted(found, given, form)
    yield from options.written(found, args)


@command(
    "the identities among right-nested commutators of degree N",
    "identities 6 --new",
    IDENTITY_FORMATS,
    N | NAMES | options.MULTIDEGREE,
    switch("--new", "only those that do not follow from lower degrees"),
)
def identities(args: Namespace) -> Output:
    """Yield the identities, one to a line."""
    from .._algebra.identities import spellings

    letters = options.generators(args)
    multidegree = options.multidegree_of(args, len(letters))
    found = spellings(len(letters), args.N, args.new, multidegree)
    yield from formats.write_identities(IdentityFile(letters, args.N, found), args.format)


@command(
    "the Magnus term of degree N of a drive A(t), or its integrand, where Ak is A(tk)",
    "magnus 2 --of 'H + sin(omega t) V' --to '2 pi/omega'",
    FORMATS,
    N | NAMES | MODULO,
    flag("--of", "DRIVE", "a formula for A(t)"),
    flag("--from", "T0", "the start of the interval (0)", dest="start"),
    flag("--to", "T1", "the end of the interval"),
    flag("--piece", ("T0", "T1", "DRIVE"), "for each piece of a drive", nargs=3, action="append"),
    flag("--time", "NAME", "the name of the time (t)"),
    switch("--taylor", "the series to h^N, by default for A(t) = A0 + t A1 + t^2 A2 + ..."),
    flag("--step", "H", "the same, for this step in place of h"),
    switch("--midpoint", "the same, with A expanded about h/2"),
)
def magnus(args: Namespace) -> Output:
    """Yield a Magnus term, or the series in the step."""
    from .._algebra.documents import to_document
    from .._expansions.magnus import magnus as magnus_term
    from .._expansions.magnus import magnus_taylor

    pieces = args.piece
    if args.to is not None and args.of is not None and not pieces:
        pieces = [(args.start or "0", args.to, args.of)]
    elif args.to is not None or args.start is not None or (pieces and args.of is not None):
        raise InputError("give a drive as --of with --to, or else as one or more of --piece")
    reading = {"time": args.time, "names": args.names, "modulo": args.modulo}
    if args.taylor or args.midpoint or args.step is not None:
        if pieces:
            raise InputError("the series in the step is from 0 to h: give no interval")
        element = magnus_taylor(args.N, args.of, step=args.step, midpoint=args.midpoint, **reading)
    elif args.of is not None and not pieces:
        raise InputError("--of needs the end of an interval, such as --to 1, or else --taylor")
    else:
        element = magnus_term(args.N, pieces, **reading)
    yield from options.written(to_document(element), args)


@command(
    "the BCH series to degree N, or a Magnus integrator, with few commutators",
    "scheme 4 --format python",
    ("text", "latex", "json", "python", "c"),
    N | SEED,
    switch("--magnus", "a Magnus integrator of the even order N"),
    flag("--search", "K", "search anew, with K commutators", type=int),
    flag("--starts", "S", "the random starts of that search (1)", type=int),
    costly=True,
)
def scheme(args: Namespace) -> Output:
    """Yield the stored scheme of a degree or an order, or the outcome of a new search."""
    from .._schemes import scheme as schemes

    if args.search is None and (args.starts is not None or args.seed):
        raise InputError("--starts and --seed belong to --search")
    target = schemes.magnus_target(args.N) if args.magnus else schemes.Target(args.N)
    if args.search is None:
        found, best, notes = schemes.stored(target), schemes.best(target), {}
    else:
        from .._schemes.search import search

        budget = starts.budget(None, 1 if args.starts is None else args.starts, args.seed, None)
        found = search(target, args.search, budget)
        flags = "--magnus " if args.magnus else ""
        flags += f"--search {args.search} --starts {budget.starts} --seed {args.seed}"
        best, notes = schemes.checked(found), {"command": f"sage-bch scheme {args.N} {flags}"}
    if args.format != "json":
        yield best.export(args.format).rstrip("\n") + "\n"
    elif found is None:
        raise InputError(f"degree {args.N} has no stored scheme: ask `series` or `magnus` for JSON")
    else:
        yield schemes.as_json(found, notes)


@command("compare the BCH series with Sage's, to degree N", "check 8", REPORT_FORMATS, N)
def check(args: Namespace) -> Output:
    """Yield the cross-check, and leave a failure for after it is written."""
    from .._paper.cross_check import cross_check

    report = cross_check(args.N)
    args.failure = None if report.ok else "the series disagrees with the referee"
    yield reports.exported(report, args.format)


@command("Table 1 of the paper, computed to degree N", "table 10", REPORT_FORMATS, N)
def table(args: Namespace) -> Output:
    """Yield Table 1."""
    from .._paper.table_one import table_one

    yield reports.exported(table_one(args.N), args.format)
