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

__version__ = "0.1.0"
__all__ = [
    "ProductFormula",
    "RightNestedLieAlgebra",
    "WordAlgebra",
    "bch",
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
    "_api.series",
    "_algebra.words",
    "_api.paper",
    "_api.magnus",
    "_api.product_formula",
    "_api.files",
    "_api.table",
    "_api.cross_check",
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._algebra.lie import RightNestedLieAlgebra
    from ._algebra.words import WordAlgebra
    from ._api.cross_check import cross_check
    from ._api.files import load_series, save_series
    from ._api.magnus import magnus, magnus_taylor
    from ._api.paper import multilinear_part, word_coefficient
    from ._api.product_formula import ProductFormula
    from ._api.series import bch, log_product, symmetric_bch, zassenhaus
    from ._api.table import table_one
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
