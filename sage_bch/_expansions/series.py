"""The series: BCH, its symmetric version, any product of exponentials, and Zassenhaus."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from functools import wraps
from numbers import Number
from typing import Any, Literal, TypeAlias, TypeVar, cast, overload

from .._algebra import reading
from .._algebra.element import LieElement
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.logarithm import log_element
from .._algebra.presentation import presentation_of
from .._errors import InputError
from .._evaluation.operands import Bracket, Operand
from .._logarithm import forms
from .._logarithm.zassenhaus import zassenhaus_terms
from .._parser.names import Names, default_names
from .._runtime import limits
from .._sage import QQ, Element, LieAlgebraElement
from .._scalars import rings

RightNested: TypeAlias = Literal["compact", "basis", "permutation", "dynkin", "conjugation"]
AnyOperand = TypeVar("AnyOperand", bound=Operand)
Series = TypeVar("Series", bound=Callable[..., Any])


def _standard(
    algebra: RightNestedLieAlgebra, symmetric: bool, prec: int, form: str, executor: Executor | None
) -> LieElement | LieAlgebraElement:
    product = forms.standard_product(algebra.ngens(), symmetric)
    exponents = [rings.lifted(exponent, QQ) for exponent in product.exponents]
    return log_element(algebra, exponents, prec, form, executor)


def _at_operands(
    series: Callable[..., Any],
    operands: Sequence[Any],
    prec: Any,
    bracket: Bracket | None = None,
    **options: Any,
) -> Any:
    """Return a series in as many generators as there are operands, evaluated at those."""
    if options.get("form") in forms.SAGE_BASES:
        raise InputError(f"for that basis, call .{options['form']}() on the result")
    if len(operands) < 2:
        raise InputError(f"give two or more operands, as in {series.__name__}(X, Y, 3)")
    if any(isinstance(x, str) for x in operands) and not bracket:
        algebra, values, _ = reading.exponents(operands)
        operands = [presentation_of(algebra).element(value) for value in values]
    first = operands[0]
    if isinstance(first, LieElement) and not (bracket or {"modulo", "names"} & set(options)):
        algebra = first.parent()
        if all(isinstance(x, LieElement) for x in operands) and tuple(operands) == algebra.gens():
            return algebra(series(prec, algebra.variable_names(), **options))
    names = options.pop("names", None) or default_names(len(operands))
    return series(prec, names, **options).evaluate(*operands, bracket=bracket)


def _lack_a_degree(arguments: Sequence[object]) -> bool:
    """Return whether arguments hold operands, but do not end in a degree."""
    if any(isinstance(x, Element) for x in arguments[2:]):
        return True
    if len(arguments) < 2 or isinstance(arguments[0], Number | str | None):
        return False
    return not isinstance(arguments[1], str | list | tuple)


def _also_at_operands(series: Series) -> Series:
    """Let ``series(X, Y, prec)`` evaluate ``series(prec)``, as Sage's ``LieAlgebra.bch`` does."""

    @wraps(series)
    def either(*arguments: Any, **options: Any) -> Any:
        if arguments and "prec" in options:
            return _at_operands(series, arguments, **options)
        if len(arguments) > 2 and isinstance(arguments[-1], Number):
            return _at_operands(series, arguments[:-1], arguments[-1], **options)
        if "bracket" in options or _lack_a_degree(arguments):
            name = series.__name__
            raise InputError(f"call {name}(3) for the series, or {name}(X, Y, 3) to evaluate it")
        return series(*arguments, **options)

    return cast(Series, either)


@overload
def bch(
    prec: int,
    names: Names = ...,
    form: RightNested = ...,
    *,
    modulo: object = ...,
    executor: Executor | None = ...,
) -> LieElement: ...
@overload
def bch(
    prec: int,
    names: Names = ...,
    form: str = ...,
    *,
    modulo: object = ...,
    executor: Executor | None = ...,
) -> LieAlgebraElement: ...
@overload
def bch(
    X: AnyOperand,
    Y: AnyOperand,
    /,
    prec: int,
    *,
    form: str = ...,
    modulo: object = ...,
    bracket: Bracket | None = ...,
) -> AnyOperand: ...
@_also_at_operands  # type: ignore[misc]  # which supplies the last signature
def bch(
    prec: int,
    names: Names = "X,Y",
    form: str = "compact",
    *,
    modulo: object = None,
    executor: Executor | None = None,
) -> LieElement | LieAlgebraElement:
    r"""Return `\log(e^{X_1} \cdots e^{X_n})` up to degree ``prec``.

    ``bch(X, Y, prec)`` is that series evaluated at two or more operands, such as Lie elements,
    matrices or operators. It takes ``bracket=`` as :meth:`LieElement.evaluate` does, and counts the
    degree in the operands.

    INPUT:

    - ``prec`` -- the highest degree kept
    - ``names`` -- the generators
    - ``form`` -- one of

      - ``'compact'``: the shortest spelling known, which is a stored one or else the basis
      - ``'basis'``: the right-nested basis
      - ``'permutation'``: the paper's formula before identities
      - ``'dynkin'``: Dynkin's formula
      - ``'lyndon'``, ``'hall'``: an element of Sage's own ``Lyndon()`` or ``Hall()``

    - ``modulo`` -- commutators that vanish, as for :class:`RightNestedLieAlgebra`
    - ``executor`` -- a ``concurrent.futures.Executor`` for the blocks; by default, threads

    EXAMPLES::

        sage: bch(3)
        X + Y + 1/2*[X, Y] + 1/12*[X, [X, Y]] - 1/12*[Y, [X, Y]]
        sage: bch(2, 'A,B,C', form='lyndon').parent()
        Free Lie algebra generated by (A, B, C) over Rational Field in the Lyndon basis
        sage: len(bch(10).homogeneous_component(10).terms())
        31
        sage: bch(matrix(QQ, [[0, 1], [0, 0]]), matrix(QQ, [[0, 0], [1, 0]]), 2)
        [ 1/2    1]
        [   1 -1/2]
        sage: bch(5/2)
        Traceback (most recent call last):
        ...
        sage_bch.InputError: the degree must be an integer of at least 0, not 5/2
    """
    return _standard(RightNestedLieAlgebra(QQ, names, modulo), False, prec, form, executor)


@overload
def symmetric_bch(
    prec: int,
    names: Names = ...,
    form: RightNested = ...,
    *,
    modulo: object = ...,
    executor: Executor | None = ...,
) -> LieElement: ...
@overload
def symmetric_bch(
    prec: int,
    names: Names = ...,
    form: str = ...,
    *,
    modulo: object = ...,
    executor: Executor | None = ...,
) -> LieAlgebraElement: ...
@overload
def symmetric_bch(
    X: AnyOperand,
    Y: AnyOperand,
    /,
    prec: int,
    *,
    form: str = ...,
    modulo: object = ...,
    bracket: Bracket | None = ...,
) -> AnyOperand: ...
@_also_at_operands  # type: ignore[misc]  # which supplies the last signature
def symmetric_bch(
    prec: int,
    names: Names = "X,Y",
    form: str = "compact",
    *,
    modulo: object = None,
    executor: Executor | None = None,
) -> LieElement | LieAlgebraElement:
    r"""Return `\log(e^{X/2} e^Y e^{X/2})` up to degree ``prec``.

    With more generators, the last is in the middle and the others are halved around it. The
    arguments are those of :func:`bch`, so ``symmetric_bch(X, Y, prec)`` evaluates the series. The
    paper's two routes are the forms ``'permutation'``, which uses three variables, and
    ``'conjugation'``, which is `e^{-\mathrm{ad} X/2}` of the compact BCH series.

    EXAMPLES::

        sage: symmetric_bch(4)
        X + Y - 1/24*[X, [X, Y]] - 1/12*[Y, [X, Y]]
        sage: symmetric_bch(9) == symmetric_bch(9, form='conjugation')
        True
        sage: L.<A,B> = RightNestedLieAlgebra(QQ)
        sage: symmetric_bch(2*A, B, 3)
        2*A + B - 1/6*[A, [A, B]] - 1/6*[B, [A, B]]
    """
    return _standard(RightNestedLieAlgebra(QQ, names, modulo), True, prec, form, executor)


@overload
def log_product(
    factors: str | Iterable[object],
    prec: int,
    form: RightNested = ...,
    *,
    names: Names | None = ...,
    modulo: object = ...,
    executor: Executor | None = ...,
) -> LieElement: ...
@overload
def log_product(
    factors: str | Iterable[object],
    prec: int,
    form: str = ...,
    *,
    names: Names | None = ...,
    modulo: object = ...,
    executor: Executor | None = ...,
) -> LieAlgebraElement: ...
def log_product(
    factors: str | Iterable[object],
    prec: int,
    form: str = "compact",
    *,
    names: Names | None = None,
    modulo: object = None,
    executor: Executor | None = None,
) -> LieElement | LieAlgebraElement:
    r"""Return the logarithm of a product of exponentials, up to degree ``prec``.

    INPUT:

    - ``factors`` -- the product as text, or a list of its exponents. An exponent is an element,
      text, or a pair of a name and its coefficient
    - ``names`` -- the generators. By default they are those of the elements, or those found in
      the text, sorted by name
    - ``prec``, ``form``, ``modulo``, ``executor`` -- as for :func:`bch`

    The base ring is the least that holds the coefficients. Decimals in text are read exactly.

    ALGORITHM:

    Each multidegree depends only on the factors' terms in its own generators, so those that are
    alike are computed once. The coefficients of its Lyndon words come from the product multiplied
    out, and give its coordinates by two triangular solves. Random matrices check the result.

    EXAMPLES::

        sage: log_product('exp(X) exp(Y) exp(X)^-1', 4)
        Y + [X, Y] + 1/2*[X, [X, Y]] + 1/6*[X, [X, [X, Y]]]
        sage: log_product('e^{a X} e^{2^(1/3) Y}', 2)
        a*X + 2^(1/3)*Y + 1/2*2^(1/3)*a*[X, Y]
        sage: L.<A,B> = RightNestedLieAlgebra(QQ)
        sage: log_product([A/2, B, A/2], 3)
        A + B - 1/24*[A, [A, B]] - 1/12*[B, [A, B]]
    """
    algebra, exponents, _ = reading.exponents(factors, names, modulo)
    return log_element(algebra, exponents, prec, form, executor)


def zassenhaus(prec: int, names: Names = "X,Y", *, modulo: object = None) -> LieElement:
    r"""Return `C_2 + \cdots + C_{prec}`, where `e^{X+Y} = e^X e^Y e^{C_2} e^{C_3} \cdots`.

    The part of degree `n` is `C_n`.

    INPUT:

    - ``prec`` -- the highest degree kept
    - ``names`` -- the generators, of which there may be any number
    - ``modulo`` -- commutators that vanish, as for :class:`RightNestedLieAlgebra`

    ALGORITHM:

    Let `R(t)` be what is left of `e^{t(X+Y)}` when the factors before `e^{t^n C_n}` are divided
    out. Then `t R' R^{-1}` starts with `n t^n C_n`, and dividing out the next factor conjugates it.

    EXAMPLES::

        sage: zassenhaus(3)
        -1/2*[X, Y] + 1/6*[X, [X, Y]] + 1/3*[Y, [X, Y]]
        sage: zassenhaus(5, modulo='[Y,[X,Y]]').homogeneous_component(3)
        1/6*[X, [X, Y]]
    """
    prec = limits.whole_number(prec, "the degree")
    presentation = presentation_of(RightNestedLieAlgebra(QQ, names, modulo))
    if presentation.ideal:
        presentation.ideal.require_degree(prec)
    terms = zassenhaus_terms(len(presentation.names), prec)
    return presentation.element(presentation.reduced(rings.lifted(terms.items(), QQ)))
