"""The commands other than ``series``. Each yields its output in pieces."""

import shlex
import sys
from argparse import Namespace
from time import monotonic
from typing import Any

from .._errors import InputError
from .._formats import format_names, formats, identity_files
from .._formats.document import Document
from .._formats.identity_files import IdentityFile
from .._formats.terms import left_nested
from .._kernel.brackets import ordered
from .._logarithm import forms
from .._parser import names
from .._runtime import files
from .._search.compaction import Options, search
from .._search.problems import FREE
from . import options
from .options import Output


def check(args: Namespace) -> Output:
    """Yield the cross-check, and record a failure."""
    from .._paper.cross_check import cross_check

    report = cross_check(args.N)
    args.failure = None if report.ok else "the series disagrees with the referee"
    yield report._export(args.format)


def identities(args: Namespace) -> Output:
    """Yield the identities, one to a line."""
    from .._algebra.identities import spellings

    letters = options.generators(args)
    found = spellings(len(letters), args.N, args.new, options.multidegree_of(args, len(letters)))
    yield from identity_files.write(IdentityFile(letters, args.N, found), args.format)


def table(args: Namespace) -> Output:
    """Yield Table 1."""
    from .._paper.table_one import table_one

    yield table_one(args.N)._export(args.format)


def _repeatable(argv: list[str]) -> str:
    """Return the command without the flags that name places on this machine."""
    kept, words = ["sage-bch"], iter(argv)
    for word in words:
        if word in ("-o", "--output", "--checkpoint", "--scheduler"):
            next(words)
        elif not word.startswith(("-o", "--output=", "--checkpoint=", "--scheduler=")):
            kept.append(word)
    return shlex.join(kept)


def compact(args: Namespace) -> Output:
    """Yield the shortest expression found, and report its status on standard error."""
    begun, form = monotonic(), "basis" if args.from_scratch else "compact"
    options = Options(args.seconds, args.seed, None, args.steps, args.checkpoint, args.prove)
    options.checked()
    algebra, hints, bounds = FREE, [], None
    if found := options.product_of(args):
        whole, document = found[1], Document(found[0], [])
        spelling = dict(forms.terms(whole, range(max(args.N, 1), args.N + 1), form))
        if not args.from_scratch:
            *below, own = (forms.record(whole, args.N - k) for k in (2, 1, 0))
            hints = [word for record in below if record for word in record.terms]
            bounds = own.bounds if own and not args.prove else None
    else:
        from .._algebra.documents import to_document

        element = options.sage_series(args, form).homogeneous_component(args.N)
        document, spelling = to_document(element), element._fractions()
        algebra = element.parent()._ideal or FREE
    with options.cluster(args.scheduler) as executor:
        options = options._replace(executor=executor)
        proof = search(spelling, len(document.names), options, algebra, hints, bounds, begun)
    summary = repr(proof) if args.prove else proof._remarks()[0]
    print("interrupted: " * proof._interrupted + summary, file=sys.stderr)
    notes = {"search": {"command": _repeatable(args.argv), **proof._data()}}
    yield from formats.write(
        document._replace(terms=ordered(proof._terms), notes=notes), args.format
    )


def order(args: Namespace) -> Output:
    """Yield the order of a splitting method, or its order conditions."""
    from .._splitting.order_report import conditions, summary
    from .._splitting.product_formula import ProductFormula

    formula = ProductFormula(
        args.EXPR, names=args.names, modulo=args.modulo, tolerance=args.tolerance
    )
    if args.conditions is None:
        yield summary(formula, args.hamiltonian or 0, args.format)
    elif args.hamiltonian is not None:
        raise InputError("--conditions and --hamiltonian cannot be combined")
    else:
        yield conditions(formula, args.conditions, args.format)


def zassenhaus(args: Namespace) -> Output:
    """Yield the Zassenhaus exponents."""
    letters = options.generators(args)
    terms = ordered(forms.zassenhaus(len(letters), args.N))
    kept = [(w, c) for w, c in terms if len(w) == args.N or not args.only]
    yield from formats.write(Document(letters, kept), args.format)


def magnus(args: Namespace) -> Output:
    """Yield a Magnus term, or the series in the step."""
    from .._algebra.documents import to_document
    from .._expansions import magnus as api

    taylor = args.taylor or args.midpoint
    element = api.magnus_taylor(args.N, midpoint=args.midpoint) if taylor else api.magnus(args.N)
    yield from formats.write(to_document(element), args.format)


def convert(args: Namespace) -> Output:
    """Yield a stored series in another form or format."""
    given = None if args.names is None else names.checked(args.names)
    text = files.read_stream(sys.stdin.buffer) if args.FILE == "-" else files.read_text(args.FILE)
    found: Any = formats.read(text, given)
    form = args.form
    if isinstance(found, IdentityFile):
        if form or args.left_nested:
            raise InputError("identities keep their spelling: choose only a format")
        yield from identity_files.write(found, args.format)
        return
    if isinstance(found, Document) and args.format in format_names.CODE and found.form != "nested":
        form = form or "basis"
    if form in forms.LITERAL:
        raise InputError(f"the form {form} is a formula for a product, not for a stored series")
    if isinstance(found, str) or form or not found.is_rational() or found.modulo:
        from .._algebra.documents import converted

        found = converted(found, given, form)
    yield from formats.write(left_nested(found) if args.left_nested else found, args.format)
