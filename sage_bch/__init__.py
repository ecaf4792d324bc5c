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

__version__ = "0.1.0"
__all__ = [
    "AssumptionWarning",
    "CheckError",
    "InexactError",
    "InputError",
    "MissingDependencyError",
    "ProductFormula",
    "RightNestedLieAlgebra",
    "WordAlgebra",
    "bch",
    "bch_scheme",
    "cross_check",
    "load_series",
    "log_product",
    "magnus",
    "magnus_taylor",
    "multilinear_part",
    "save_series",
    "symmetric_bch",
    "table_one",
    "word_coefficient",
    "zassenhaus",
]
_MODULES = (
    "_expansions.series",
    "_algebra.words",
    "_expansions.multilinear",
    "_expansions.magnus",
    "_splitting.product_formula",
    "_algebra.storage",
    "_schemes.scheme",
    "_paper.table_one",
    "_paper.cross_check",
)

if TYPE_CHECKING:
    from ._algebra.lie import RightNestedLieAlgebra
    from ._algebra.storage import load_series, save_series
    from ._algebra.words import WordAlgebra
    from ._expansions.magnus import magnus, magnus_taylor
    from ._expansions.multilinear import multilinear_part, word_coefficient
    from ._expansions.series import bch, log_product, symmetric_bch, zassenhaus
    from ._paper.cross_check import cross_check
    from ._paper.table_one import table_one
    from ._schemes.scheme import bch_scheme
    from ._splitting.product_formula import ProductFormula
else:

    def __getattr__(name: str) -> object:
        """Import Sage on first use, so that the command ``series`` never pays for it."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        modules = (_import_module(f".{module}", __name__) for module in _MODULES)
        value = globals()[name] = next(vars(m)[name] for m in modules if name in vars(m))
        return value

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


del TYPE_CHECKING
_moved.install()
