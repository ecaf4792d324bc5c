"""A series as a table: TSV, or the rows of Casas and Murua."""

from collections.abc import Iterator
from fractions import Fraction

from .._errors import InputError
from .._kernel.brackets import Tree, collect, increasing, nested
from .._kernel.numbers import digits, dimension
from .._kernel.table import Table
from .coefficients import fraction
from .document import Document, degree, mirrored, spelled
from .lines import protected

TSV_HEADER = "degree\tbracket\tcoefficient\n"
SPARSE = "# sparse table of {} rows\n"


def tsv_rows(document: Document) -> Iterator[str]:
    """Yield a line for each term."""
    for bracket, c in document.terms:
        cell = protected(c) if isinstance(c, str) else fraction(c)
        yield f"{document.degree_of(bracket)}\t{spelled(bracket, document.names, ',')}\t{cell}\n"


def tsv(document: Document) -> Iterator[str]:
    """Yield the header and the rows."""
    yield TSV_HEADER
    yield from tsv_rows(document)


def _whole_basis(basis: str, letters: int, top: int) -> list[Tree]:
    table = Table(basis, [dimension(letters, n + 1) for n in range(top)])
    rows: list[Tree] = list(range(letters))
    for n in range(2, top + 1):
        rows += [(rows[i], rows[j]) for i, j in table.rows(n)]
    return rows


def dat(document: Document) -> Iterator[str]:
    """Yield the rows ``i i' i'' p q`` of the whole basis, and of any other brackets in use.

    Where the basis is far larger than the series, only the rows in use are listed, under a
    comment that counts them. A reader can so tell either kind from a file that is cut off.
    """
    if not document.is_rational():
        raise InputError("the dat format holds rational coefficients only")
    terms: dict[Tree, Fraction]
    if document.form == "nested":
        terms = {nested(word): c for word, c in increasing(collect(document.terms)).items()}
    elif document.form == "hall":
        terms = collect(mirrored(document.terms))
    else:
        terms = collect(document.terms)
    letters, top = len(document.names), max(map(degree, terms), default=1)
    is_dense = letters**top // top < 5000 + 20 * len(terms)
    with_basis = document.form != "brackets" and letters > 1 and is_dense
    basis = "basis" if document.form == "nested" else document.form
    rows = dict.fromkeys(_whole_basis(basis, letters, top) if with_basis else range(letters))
    listed, pending = len(rows), list(terms)
    while pending:
        if (tree := pending.pop()) not in rows and isinstance(tree, tuple):
            rows[tree] = None
            pending += tree
    order = list(rows)
    if len(rows) > listed:
        characters = [chr(256 + a) for a in range(letters)]  # which sort as the letters do
        order.sort(key=lambda tree: (degree(tree), spelled(tree, characters)))
    if not with_basis:
        yield SPARSE.format(len(order))
    number = {tree: i for i, tree in enumerate(order, 1)}
    for tree, i in number.items():
        left, right = (number[tree[0]], number[tree[1]]) if isinstance(tree, tuple) else (i, 0)
        c = terms.get(tree, 0)
        yield f"{i}\t{left}\t{right}\t{digits(c.numerator)}\t{digits(c.denominator)}\n"
