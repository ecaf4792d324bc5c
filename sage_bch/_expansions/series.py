"""The series: BCH, its symmetric version, any product of exponentials, and Zassenhaus.

Each is computed in a free Lie algebra or a graded quotient of one. Calls that have operands, or
relations that are not homogeneous, go to ``_concrete`` instead.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from functools import wraps
from inspect import signature
from numbers import Number
from typing import Any, Literal, Protocol, TypeAlias, TypeVar, overload

from .._algebra import reading
from .._algebra.element import LieElement
from .._algebra.free import generator_names
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.logarithm import log_element
from .._algebra.presentation import presentation_of, with_typed_order
from .._algebra.reading import is_polynomial
from .._algebra.relations import relation_list
from .._concrete import structure
from .._concrete.series import distinct, exponents_at, zassenhaus_at
from .._concrete.whole_sum import logarithm, step_of
from .._errors import InputError
from .._evaluation.binding import are_by_name, bind, meant_keyword
from .._evaluation.kinds import KINDS
from .._evaluation.operands import Bracket, Operand, Operands
from .._kernel.brackets import Terms
from .._logarithm import forms
from .._logarithm.zassenhaus import zassenhaus_terms
from .._parser.names import Names, checked, default_names
from .._runtime import limits
from .._sage import QQ, Element, LieAlgebraElement
from .._scalars import rings

RightNested: TypeAlias = Literal["compact", "basis", "permutation", "dynkin", "conjugation"]
AnyOperand = TypeVar("AnyOperand", bound=Operand)


class _Series(Protocol):
    """The calls that ``bch`` and its like take: for an element of ours, on operands, and others."""

    @overload
    def __call__(
        self, prec: int, names: Names = ..., form: RightNested = ..., *, modulo: None = ...
    ) -> LieElement: ...
    @overload
    def __call__(
        self, X: AnyOperand, Y: AnyOperand, /, prec: int, *, bracket: Bracket | None = ...
    ) -> AnyOperand: ...
    @overload
    def __call__(self, *arguments: Any, **options: Any) -> Any: ...


def _standard_product(letters: int, series: str) -> list[Terms]:
    product = forms.standard_product(letters, series == "symmetric_bch")
    return [rings.lifted(exponent, QQ) for exponent in product.exponents]


def _degree(prec: int | None, algebra: RightNestedLieAlgebra, example: str) -> int:
    """Return the degree that is asked for, cut where a nilpotent quotient ends."""
    most = limits.DEGREE if prec is None else limits.whole_number(prec, "the degree")
    ideal = presentation_of(algebra).ideal
    top = ideal.top_degree(most) if ideal else None
    if prec is None and top is None:
        raise InputError(f"this series has no end that is known: give a degree, as in {example}")
    return most if top is None else min(most, top)


def _on_operands(
    series: str, given: list[Any], prec: int | None, bracket: Bracket | None, example: str
) -> Any:
    """Return one of the three standard series on some operands."""
    operands = Operands(given, len(given), bracket)
    if series != "zassenhaus":
        return logarithm(operands, _standard_product(len(given), series), prec, example)
    if prec is None and (prec := step_of(operands, operands.values)) is None:
        raise InputError(f"the exponents have no end that is known: give a degree, as in {example}")
    return zassenhaus_at(operands, prec)


def _standard(
    series: str, prec: int | None, names: Names, form: str, modulo: Any, executor: Executor | None
) -> Any:
    """Return one of the three standard series in generators."""
    names, modulo = generator_names((), names)[0], relation_list(modulo)
    if modulo and (factors := structure.factors_for(names, modulo)):
        limits.choice(form, "form with such relations", ("compact",))
        return _on_operands(series, factors, prec, None, f"{series}(8, modulo=...)")
    algebra = RightNestedLieAlgebra(QQ, names, modulo)
    prec = _degree(prec, algebra, f"{series}(3) or {series}(X, Y, 3)")
    if series != "zassenhaus":
        return log_element(algebra, _standard_product(len(names), series), prec, form, executor)
    presentation = presentation_of(algebra)
    if presentation.ideal:
        presentation.ideal.require_degree(prec)
    terms = zassenhaus_terms(len(names), prec)
    return presentation.element(presentation.reduced(rings.lifted(terms.items(), QQ)))


def _at_operands(
    series: Callable[..., Any],
    operands: list[Any],
    prec: Any = None,
    bracket: Bracket | None = None,
    **options: Any,
) -> Any:
    """Return a series in as many generators as there are operands, at those."""
    name, form = series.__name__, options.get("form", "compact")
    if limits.choice(form, "form", forms.FORMS) in forms.SAGE_BASES:
        raise InputError(f"for that basis, call .{form}() on the result")
    limits.executor(options.get("executor"))
    modulo = relation_list(options.pop("modulo", None))
    if not bracket and all(isinstance(x, str) or is_polynomial(x) for x in operands):
        if related := structure.product_in(operands, None, modulo, None):
            operands, modulo = list(map(related[0].returned, exponents_at(*related))), []
        elif any(isinstance(x, str) for x in operands):
            found = reading.read_product(operands)
            operands = list(map(presentation_of(found.algebra).element, found.terms))
        if isinstance(operands[0], LieElement) and not modulo and name != "zassenhaus":
            algebra = operands[0].parent()  # whose own generators keep the short spelling
            if tuple(operands) == algebra.gens() and not presentation_of(algebra).ideal:
                return algebra(series(prec, **options | {"names": algebra.variable_names()}))
    if modulo and (name == "zassenhaus" or reading.with_relations([], None, modulo)):
        raise InputError("these operands have their own brackets: leave modulo= out")
    if modulo or form != "compact":
        return series(prec, modulo=modulo, **options).evaluate(*operands, bracket=bracket)
    return _on_operands(name, operands, prec, bracket, f"{name}(X, Y, 8)")


def _also_at_operands(series: Callable[..., Any]) -> _Series:
    """Let ``series(X, Y, prec)`` be ``series(prec)`` at operands, as Sage's own ``bch`` is."""
    name, keywords = series.__name__, [*signature(series).parameters, "bracket"]

    @wraps(series)
    def either(*arguments: Any, **options: Any) -> Any:
        given = list(arguments)
        named = {key: options.pop(key) for key in list(options) if key not in keywords}
        for key in named:
            if len(key) > 1 and (meant := meant_keyword(key, keywords)):
                raise InputError(f"{name} has no {key}=: did you mean {meant}=?")
        is_packed = bool(given) and are_by_name(given[0])
        ends_in_degree = bool(given) and isinstance(given[-1], Number) and "prec" not in options
        if ends_in_degree and (len(given) > 2 or is_packed or named):
            options["prec"] = given.pop()
        are_values = len(given) > 1 and not any(isinstance(x, Number | None) for x in given)
        if are_values and not isinstance(given[0], str):  # unless they are a degree and names
            are_values = not isinstance(given[1], str | list | tuple)
        if named or is_packed or are_values or (given and "prec" in options):
            count = len(named) + (len(given[0]) if is_packed else len(given))
            if count < 2:
                raise InputError(f"give two or more operands, as in {name}(X, Y, 3)")
            options["names"] = checked(options.get("names") or default_names(count))
            operands = bind(options["names"], given, named, keywords=keywords)
            return _at_operands(series, operands, **options)
        has_elements = any(isinstance(x, Element) for x in given[2:])
        if has_elements or "bracket" in options or (given[1:] and limits.is_list(given[0])):
            raise InputError(f"call {name}(3) for the series, or {name}(X, Y, 3) to evaluate it")
        return series(*given, **options)

    return either


@_also_at_operands
def bch(
    prec: int | None = None,
    names: Names = "X,Y",
    form: str = "compact",
    *,
    modulo: object = None,
    executor: Executor | None = None,
) -> LieElement | LieAlgebraElement:
    r"""Return `\log(e^{X_1} \cdots e^{X_n})` up to degree ``prec``.

    ``bch(X, Y, prec)`` is that series on two or more operands, such as Lie elements, matrices or
    operators, at a cost that is polynomial in ``prec``. It takes ``bracket=`` and operands by name
    as :meth:`LieElement.evaluate` does, and counts the degree in the operands.

    ``bch(X, Y)`` is the whole sum. Floats are summed to their precision. Exact operands get a
    closed form, over ``SR`` if it must be, when the algebra that they generate has one. It is the
    branch that the series takes for small operands, and holds wherever no denominator vanishes.

    INPUT:

    - ``prec`` -- the highest degree kept
    - ``names`` -- the generators
    - ``form`` -- one of

      - ``'compact'``: the shortest spelling known, which is a stored one or else the basis
      - ``'basis'``: the right-nested basis
      - ``'permutation'``: the paper's formula before identities
      - ``'dynkin'``: Dynkin's formula
      - ``'lyndon'``, ``'hall'``: an element of Sage's own ``Lyndon()`` or ``Hall()``

    - ``modulo`` -- commutators that vanish, as for :class:`RightNestedLieAlgebra`. Relations that
      are not homogeneous give the brackets of a Lie algebra of Sage, in which the result then lies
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
        sage: bch(modulo='[X,P] = c', names='X,P')
        X + P + 1/2*c*one
        sage: bch(modulo='[X,Y] = s X')  # needs sage.symbolic.ring
        (s/(-e^(-s)+1))*X + Y
    """
    return _standard("bch", prec, names, form, modulo, executor)


@_also_at_operands
def symmetric_bch(
    prec: int | None = None,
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
    return _standard("symmetric_bch", prec, names, form, modulo, executor)


def _is_operand(x: object) -> bool:
    """Return whether an entry of a product is an operand, and no Lie polynomial, zero or pair."""
    is_pair = getattr(x, "ndim", 2) < 2 or hasattr(x, "dot_product")
    is_other = is_pair or isinstance(x, Number) or is_polynomial(x)
    return not is_other and any(kind.accepts(x) for kind in KINDS)


def log_product(
    factors: str | Iterable[object],
    prec: int | None = None,
    form: str = "compact",
    *,
    names: Names | None = None,
    modulo: object = None,
    executor: Executor | None = None,
    bracket: Bracket | None = None,
) -> Any:
    r"""Return the logarithm of a product of exponentials, up to degree ``prec``.

    INPUT:

    - ``factors`` -- the product as text, or a list of its exponents. An exponent is an element,
      text, or a pair of a name and its coefficient. The exponents may also all be operands
    - ``names`` -- the generators. By default they are those of the elements, or those found in
      the text, sorted by name
    - ``prec``, ``form``, ``modulo``, ``executor``, ``bracket`` -- as for :func:`bch`. With no
      degree, the result is the whole sum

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
    modulo, example = relation_list(modulo), "log_product(factors, 8)"
    listed = limits.listed(factors, "a product") if limits.is_list(factors) else []
    factors = listed or factors
    if bracket is not None or any(map(_is_operand, listed)):
        if modulo or names is not None or form != "compact" or not listed:
            raise InputError("give a list of operands, with no names=, modulo= or form")
        return logarithm(*distinct(listed, bracket), prec, example)
    if related := structure.product_in(factors, names, modulo, prec):
        limits.choice(form, "form with such relations", ("compact",))
        return logarithm(*related, prec, example)
    found = reading.read_product(factors, names, modulo, prec=prec)
    prec = _degree(prec, found.algebra, example)
    x = log_element(found.algebra, found.terms, prec, form, executor)
    is_reordered = isinstance(x, LieElement) and found.named != found.algebra.variable_names()
    return with_typed_order(x, found.named) if is_reordered else x


@_also_at_operands
def zassenhaus(prec: int | None = None, names: Names = "X,Y", *, modulo: object = None) -> Any:
    r"""Return `C_2 + \cdots + C_{prec}`, where `e^{X+Y} = e^X e^Y e^{C_2} e^{C_3} \cdots`.

    The part of degree `n` is `C_n`. ``zassenhaus(X, Y, prec)`` takes operands as :func:`bch` does.
    They have no degrees, so it returns the list `C_2, \ldots, C_{prec}`, as it does for relations
    that are not homogeneous. In a nilpotent algebra ``prec`` may be left out.

    INPUT:

    - ``prec`` -- the highest degree kept
    - ``names`` -- the generators, of which there may be any number
    - ``modulo`` -- relations, as for :func:`bch`

    ALGORITHM:

    Let `R(t)` be what is left of `e^{t(X+Y)}` when the factors before `e^{t^n C_n}` are divided
    out. Then `t R' R^{-1}` starts with `n t^n C_n`, and dividing out the next factor conjugates it.

    EXAMPLES::

        sage: zassenhaus(3)
        -1/2*[X, Y] + 1/6*[X, [X, Y]] + 1/3*[Y, [X, Y]]
        sage: zassenhaus(5, modulo='[Y,[X,Y]]').homogeneous_component(3)
        1/6*[X, [X, Y]]
        sage: zassenhaus(4, modulo='[X,Y] = Y')
        [-1/2*Y, 1/6*Y, -1/24*Y]
    """
    return _standard("zassenhaus", prec, names, "compact", modulo, None)
