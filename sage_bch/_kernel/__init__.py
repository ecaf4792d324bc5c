"""The kernel: exact arithmetic on words and brackets, with no Sage.

A letter is an integer and a word is a tuple of letters. A *block* holds the words of one
*content* (multidegree), in lexicographic order. The compiled modules work on one block at a
time, on integers of ``limbs`` 64-bit words that wrap silently; the Python modules choose the
width and certify that nothing wrapped.
"""

from importlib.util import find_spec

from .._errors import MissingDependencyError

if find_spec(f"{__name__}.lattice") is None:
    raise MissingDependencyError(
        f"{__path__[0]} is source that is not compiled: install sage_bch and leave this folder, "
        "or install it with pip install -e"
    )
