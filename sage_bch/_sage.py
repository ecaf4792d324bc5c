"""Everything that we take from Sage, and every difference between its versions."""

import warnings
from importlib import import_module
from importlib.util import find_spec
from typing import Any, TypeAlias

from ._errors import MissingDependencyError

try:
    try:
        import_module("sage.all")
    except ImportError:
        for _part in "combinat", "modules", "flint", "pari":
            import_module(f"sage.all__sagemath_{_part}")
except ImportError as _error:
    raise MissingDependencyError(
        "this needs SageMath. Run it under `sage -python`, or install sage_bch with its extra "
        f"passagemath: pip install '.[passagemath]' in its source folder ({_error})"
    ) from None

from sage.algebras.free_algebra import FreeAlgebra, FreeAlgebra_generic
from sage.algebras.free_algebra_element import FreeAlgebraElement
from sage.algebras.lie_algebras.free_lie_algebra import FreeLieAlgebra
from sage.algebras.lie_algebras.lie_algebra import FinitelyGeneratedLieAlgebra, LieAlgebra
from sage.algebras.lie_algebras.lie_algebra_element import (
    GradedLieBracket,
    LieAlgebraElement,
    LieAlgebraElementWrapper,
    LieBracket,
    LieGenerator,
    LyndonBracket,
)
from sage.algebras.lie_algebras.morphism import LieAlgebraHomomorphism_im_gens, LieAlgebraHomset
from sage.algebras.lie_algebras.structure_coefficients import LieAlgebraWithStructureCoefficients
from sage.arith.misc import bernoulli
from sage.categories.action import Action
from sage.categories.commutative_additive_groups import CommutativeAdditiveGroups
from sage.categories.enumerated_sets import EnumeratedSets
from sage.categories.homset import Hom
from sage.categories.lie_algebras import LieAlgebras
from sage.categories.morphism import Morphism, SetMorphism
from sage.categories.pushout import ConstructionFunctor, pushout
from sage.categories.rings import Rings
from sage.categories.sets_cat import Sets
from sage.matrix.constructor import matrix
from sage.misc.cachefunc import cached_method
from sage.misc.prandom import randint
from sage.modules.free_module_element import vector
from sage.rings.complex_arb import ComplexBallField
from sage.rings.complex_interval_field import ComplexIntervalField
from sage.rings.complex_mpfr import ComplexField
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.fraction_field import FractionField_generic
from sage.rings.infinity import Infinity
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import NumberField, NumberField_absolute, QuadraticField
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA, QQbar, number_field_elements_from_algebraics
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ
from sage.rings.real_mpfi import RealIntervalField
from sage.rings.real_mpfr import RealField
from sage.sets.family import Family
from sage.structure.element import Element, Matrix, coercion_model, parent
from sage.structure.indexed_generators import IndexedGenerators
from sage.structure.parent import Parent
from sage.structure.sequence import Sequence
from sage.structure.unique_representation import UniqueRepresentation
from sage.typeset.ascii_art import AsciiArt
from sage.typeset.unicode_art import UnicodeArt

# Sage has no annotations. These names tell a reader, and an editor, what kind of thing is meant.
Ring: TypeAlias = Parent  # exact, commutative and containing QQ, or else the symbolic ring
Scalar: TypeAlias = Element  # of such a ring

_univariate = import_module("sage.rings.polynomial.polynomial_ring")
_UNIVARIATE = (
    getattr(_univariate, "PolynomialRing_generic", None) or _univariate.PolynomialRing_general
)


def is_polynomial_ring(ring: Any) -> bool:
    """Return whether this is a polynomial ring in any number of variables."""
    return isinstance(ring, (_UNIVARIATE, MPolynomialRing_base))


def is_symbolic(ring: Any) -> bool:
    """Return whether this is the symbolic ring, without importing it."""
    return type(ring).__module__ == "sage.symbolic.ring"


def has_floats(expression: Any) -> bool:
    """Return whether a symbolic expression holds a float."""
    try:
        return not expression.is_exact()
    except AttributeError:  # which it raises for a Python float
        return True


def symbolics() -> Any:
    """Return the module that holds ``SR``, ``pi``, ``sin`` and the like."""
    if not (find_spec("sage.symbolic") and find_spec("sage.symbolic.ring")):
        raise MissingDependencyError(
            "this needs Sage's symbolic ring: install passagemath-symbolics and passagemath-maxima"
        )
    return import_module("sage.all" if find_spec("sage.all") else "sage.all__sagemath_symbolics")


def sage_basis(ring: Any, names: tuple[str, ...], form: str) -> Any:
    """Return Sage's free Lie algebra in the basis ``'lyndon'`` or ``'hall'``."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # 9.5 calls the Hall basis experimental
        return getattr(FreeLieAlgebra(ring, names), form.title())()


def bch_module() -> Any:
    """Return the module whose ``bch_iterator`` Sage's ``LieAlgebra.bch`` looks up at each call."""
    return import_module("sage.algebras.lie_algebras.bch")


def echelon_form(rows: Any) -> Any:
    """Return the reduced row echelon form over QQ. Dense flint is by far the quickest way."""
    dense = matrix(QQ, rows, sparse=False)
    return dense.echelon_form(algorithm="flint") if dense.nrows() and dense.ncols() else dense


def sage_version() -> str:
    """Return the version of Sage."""
    return str(import_module("sage.version").version)
