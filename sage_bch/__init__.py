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

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._api.public import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        """Import Sage on first use, so that the command ``series`` never pays for it."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_import_module("._api.public", __name__), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


del TYPE_CHECKING
