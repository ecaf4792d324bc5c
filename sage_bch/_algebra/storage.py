"""Saving and loading a series."""

from .._formats import format_names, formats
from .._parser import names as naming
from .._parser.names import Names
from .._runtime import files
from .._runtime.progress import Bar
from .documents import from_document, to_document, to_identity_file
from .element import LieElement
from .factors import Polynomial
from .identity_list import Identities


def save_series(x: "Polynomial | Identities", path: files.Path, format: str | None = None) -> None:
    r"""Write a series to a file, which is replaced atomically.

    INPUT:

    - ``x`` -- an element of a :class:`RightNestedLieAlgebra`, or of Sage's Lyndon or Hall basis;
      or a list that ``identities`` returned
    - ``format`` -- as for ``export``. By default it follows the suffix of ``path``, or is JSON.
      A further ``.gz`` compresses the file

    What is written reads back to the same value, or is refused.

    EXAMPLES::

        sage: import os, tempfile
        sage: with tempfile.TemporaryDirectory() as folder:
        ....:     path = os.path.join(folder, 'bch.json')
        ....:     save_series(bch(8), path)
        ....:     load_series(path).terms() == bch(8).terms()
        True
    """
    format = format or format_names.format_of(files.checked_path(path), "json")
    with Bar("saving"):
        if isinstance(x, Identities):
            pieces = formats.write_identities(to_identity_file(x), format)
        else:
            pieces = formats.write(to_document(x, in_file=True), format, in_file=True)
        with files.replacing(path) as file:
            file.writelines(piece.encode() for piece in pieces)


def load_series(
    path: files.Path, form: str | None = None, names: Names | None = None
) -> LieElement | Identities:
    r"""Read a series: our JSON or TSV, a Casas-Murua table, what ``bch`` prints, or a formula.

    A file of ``sage-bch identities`` gives the list of those identities.

    INPUT:

    - ``form`` -- ``'compact'``, ``'basis'``, ``'lyndon'`` or ``'hall'``. By default the series is
      as the file spells it, so a table in the Lyndon basis gives an element of Sage's ``Lyndon()``
    - ``names`` -- the generators, in order

    EXAMPLES::

        sage: import tempfile
        sage: with tempfile.NamedTemporaryFile('w') as file:
        ....:     print('1 1 0 1 1\n2 2 0 1 1\n3 2 1 -1 2', file=file, flush=True)
        ....:     load_series(file.name, form='basis', names='A,B')
        A + B + 1/2*[A, B]
    """
    given = None if names is None else naming.checked(names)
    with Bar("loading"):
        return from_document(formats.read(files.read_text(path), given), given, form)
