"""The public names, which ``sage_bch`` imports when the first of them is used."""

from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.words import WordAlgebra
from .cross_check import cross_check
from .files import load_series, save_series
from .magnus import magnus, magnus_taylor
from .paper import multilinear_part, word_coefficient
from .product_formula import ProductFormula
from .series import bch, log_product, symmetric_bch, zassenhaus
from .table import table_one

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
