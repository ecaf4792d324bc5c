r"""The Baker-Campbell-Hausdorff series in right-nested commutators, for SageMath.

EXAMPLES::

    sage: from sage_bch import *
    sage: bch(3)
    X + Y + 1/2*[X, Y] + 1/12*[X, [X, Y]] - 1/12*[Y, [X, Y]]
    sage: L.<X,Y> = RightNestedLieAlgebra(QQ)
    sage: bch(10) == L.bch(X, Y, 10) == L(bch(10, form='lyndon'))
    True
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from . import _moved
from ._errors import AssumptionWarning, CheckError, InexactError, InputError, MissingDependencyError

__version__ = "0.3.0"
__all__ = [
    "AssumptionWarning",
    "BoundFormula",
    "CheckError",
    "InexactError",
    "InputError",
    "LieElement",
    "MissingDependencyError",
    "ProductFormula",
    "Proof",
    "RightNestedLieAlgebra",
    "Scheme",
    "Solutions",
    "WordAlgebra",
    "WordElement",
    "bch",
    "bch_scheme",
    "cross_check",
    "load_series",
    "log_product",
    "magnus",
    "magnus_scheme",
    "magnus_taylor",
    "multilinear_part",
    "repair_sage_bch",
    "save_series",
    "symmetric_bch",
    "table_one",
    "word_coefficient",
    "zassenhaus",
]
_HOMES = {
    "_algebra.documents": ("load_series", "save_series"),
    "_algebra.element": ("LieElement",),
    "_algebra.lie": ("RightNestedLieAlgebra",),
    "_algebra.words": ("WordAlgebra", "WordElement"),
    "_expansions.magnus": ("magnus", "magnus_taylor"),
    "_expansions.multilinear": ("multilinear_part", "word_coefficient"),
    "_expansions.series": ("bch", "log_product", "symmetric_bch", "zassenhaus"),
    "_paper.cross_check": ("cross_check",),
    "_paper.repair": ("repair_sage_bch",),
    "_paper.table_one": ("table_one",),
    "_schemes.scheme": ("Scheme", "bch_scheme", "magnus_scheme"),
    "_search.compaction": ("Proof",),
    "_splitting.design.solutions": ("Solutions",),
    "_splitting.product_formula": ("ProductFormula",),
    "_splitting.trotter.formula": ("BoundFormula",),
}

if TYPE_CHECKING:
    from ._algebra.documents import load_series, save_series
    from ._algebra.element import LieElement
    from ._algebra.lie import RightNestedLieAlgebra
    from ._algebra.words import WordAlgebra, WordElement
    from ._expansions.magnus import magnus, magnus_taylor
    from ._expansions.multilinear import multilinear_part, word_coefficient
    from ._expansions.series import bch, log_product, symmetric_bch, zassenhaus
    from ._paper.cross_check import cross_check
    from ._paper.repair import repair_sage_bch
    from ._paper.table_one import table_one
    from ._schemes.scheme import Scheme, bch_scheme, magnus_scheme
    from ._search.compaction import Proof
    from ._splitting.design.solutions import Solutions
    from ._splitting.product_formula import ProductFormula
    from ._splitting.trotter.formula import BoundFormula
else:

    def __getattr__(name: str) -> object:
        """Import Sage on first use, so that the command ``series`` never pays for it."""
        for home, names in _HOMES.items():
            if name in names:
                value = globals()[name] = getattr(_import_module(f".{home}", __name__), name)
                return value
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


del TYPE_CHECKING
_moved.install()
