"""Series on operands up to a degree: by the recursion or by a formula, whichever costs less.

A product is given by its exponents, as Lie polynomials in letters that number the operands.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, islice, repeat
from math import factorial, gcd
from numbers import Real
from random import Random
from typing import Any

from .._algebra.element import LieElement
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.logarithm import log_element
from .._algebra.presentation import presentation_of, spelling_of
from .._errors import InexactError, InputError
from .._evaluation.operands import Bracket, Operands
from .._kernel.brackets import Terms
from .._kernel.plan import Plan, plan
from .._parser.names import default_names
from .._runtime import limits, memory
from .._runtime.progress import Bar
from .._sage import QQ
from .._scalars import rings
from .recursion import Recursion, Term

_FORMULA_WORDS = 2**12  # of the highest degree, past which a formula saves no brackets
_CHAINS = 100  # tried in finite characteristic, where one may vanish by chance


def distinct(given: Sequence[Any], bracket: Bracket | None) -> tuple[Operands, list[Terms]]:
    """Return the operands in a list of exponents, each once, and the product in their letters."""
    if not given:
        raise InputError("give at least one operand")
    letters: dict[int, int] = {}
    product = [{(letters.setdefault(id(x), len(letters)),): QQ.one()} for x in given]
    return Operands([list({id(x): x for x in given}.values())], len(letters), bracket), product


def exponents_at(operands: Operands, product: Sequence[Terms]) -> list[Term]:
    """Return the values of the exponents of a product. Equal exponents share one."""
    values: dict[Any, Term] = {}
    for exponent in product:
        if (key := tuple(exponent.items())) in values:
            continue
        if len(key) == 1 == len(key[0][0]) and (c := rings.fraction(key[0][1])) is not None:
            value = operands.times(c, operands.values[key[0][0][0]])  # which is far quicker
        else:
            value = operands.value_of(plan(exponent, len(operands.values)))
        values[key] = operands.total([value])
    return [values[tuple(exponent.items())] for exponent in product] or [None]


def random_sum(operands: Operands, values: Iterable[Term], random: Random) -> Term:
    """Return a random linear combination of some values."""
    return operands.total(operands.times(Fraction(random.getrandbits(40)), x) for x in values)


def nested_brackets(operands: Operands, values: Sequence[Term], seed: int = 0) -> Iterator[Term]:
    """Yield a random combination of the brackets of each degree, until they all vanish.

    It is a polynomial in the random numbers, so if it is zero then so is every one of those
    brackets, but for a chance below 2^-32 in characteristic zero.
    """
    random = Random(seed)
    term = random_sum(operands, values, random)
    while term is not None:
        yield term
        outer = random_sum(operands, values, random)
        term = None if outer is None else operands.sum_of_brackets([(outer, term)])


def nilpotent_step(operands: Operands, values: Sequence[Term], most: int) -> int | None:
    """Return the highest degree of a bracket that is not zero, or ``None`` if above ``most``."""
    step = 0
    for seed in range(_CHAINS if operands.kind.characteristic else 1):
        step = max(step, sum(1 for _ in islice(nested_brackets(operands, values, seed), most + 1)))
        if step > most:
            return None
    return step


def _defined_degree(operands: Operands, values: Sequence[Term], prec: int) -> int:
    """Return ``prec`` or, if a denominator is zero by then, the degree at which the series ends."""
    modulus = int(operands.kind.characteristic)
    prime = next((p for p in range(2, prec + 1) if modulus and gcd(p, modulus) > 1), None)
    if prime is None:
        return prec
    if (step := nilpotent_step(operands, values, prime - 1)) is None:
        raise InputError(
            f"degree {prime} of the series has no value in characteristic {modulus}, and these "
            f"operands have brackets of that degree: ask for degree {prime - 1} or less"
        )
    return step


def _first(terms: Iterable[Term], prec: int) -> Iterator[Term]:
    with Bar("Commutators") as bar:
        for n, term in enumerate(islice(terms, prec), 1):
            bar(n**3, prec**3)
            yield term


def require_memory(operands: Operands, factors: int, prec: int) -> None:
    """Refuse a degree for which the values that the recursion keeps do not fit in memory."""
    kept = prec * (factors + prec // (8 if factors == 2 else 2))
    memory.require(kept * operands.kind.bytes(), f"degree {prec} on these operands")


def _formula(letters: int, product: Sequence[Terms], prec: int) -> Plan:
    """Return the plan of the series in the free Lie algebra."""
    ring = rings.common_ring({c.parent() for exponent in product for c in exponent.values()})
    algebra = RightNestedLieAlgebra(ring, [f"generator_{name}" for name in default_names(letters)])
    return plan(spelling_of(log_element(algebra, product, prec, "compact")), letters)


def _cheaper_formula(operands: Operands, product: Sequence[Terms], prec: int) -> Plan | None:
    """Return a formula if it must serve, or if it saves brackets that are worth saving."""
    kind, letters, factors = operands.kind, len(operands.values), len(product)
    has_brackets = any(len(word) > 1 for exponent in product for word in exponent)
    is_ours = isinstance(kind.sample, LieElement)  # whose brackets each take a change of basis
    if has_brackets or (is_ours and not presentation_of(kind.sample.parent()).ideal):
        return _formula(letters, product, prec)
    if kind.characteristic:  # a short spelling may divide by large primes, and halving needs 1/2
        return _formula(letters, product, prec) if prec <= 2 and letters <= 4 else None
    if kind.is_small() and operands.given_bracket is None:
        return None
    if letters > 4 or factors > 16 or letters**prec > _FORMULA_WORDS:
        return None
    formula = _formula(letters, product, prec)
    recursion = prec**2 * (factors - 1) / 2 + prec**3 / (24 if product == product[::-1] else 6)
    return formula if len(formula.steps) <= recursion else None


def series_at(operands: Operands, product: Sequence[Terms], prec: int) -> Any:
    """Return the logarithm of a product up to a degree in the operands."""
    prec = limits.whole_number(prec, "the degree")
    with operands.refusing_mismatches():
        prec = _defined_degree(operands, operands.values, prec)
        if formula := _cheaper_formula(operands, product, prec):
            return operands.run(formula)
        require_memory(operands, len(product), prec)
        terms = Recursion(operands).product(exponents_at(operands, product))
        return operands.returned(operands.total(_first(terms, prec)))


def product_terms(exponents: Sequence[Any], bracket: Bracket | None = None) -> Iterator[Any]:
    """Return the terms of the logarithm of a product, one for each degree and without end."""
    operands, product = distinct(exponents, bracket)
    return map(operands.returned, Recursion(operands).product(exponents_at(operands, product)))


def zassenhaus_at(operands: Operands, prec: int) -> list[Any]:
    """Return the Zassenhaus exponents C2, ..., Cprec of the sum of the operands."""
    prec = limits.whole_number(prec, "the degree")
    with operands.refusing_mismatches():
        degree = _defined_degree(operands, operands.values, prec)
        terms = chain(Recursion(operands).zassenhaus(operands.values, degree), repeat(None))
        return list(map(operands.returned, _first(terms, max(prec - 1, 0))))


def _step_as_scalar(operands: Operands, step: Any) -> Any:
    try:
        if (exact := rings.scalar(step)) is not None:
            return operands.kind.scalar(exact)
    except InexactError:
        number = limits.finite_number(step, "the step")
        if (operands.kind.precision() or 0) != 53:
            return step
        return number.real if isinstance(step, Real) else number
    raise InputError(f"the step must be a number or a symbol, not {limits.shown(step)}")


def magnus_series(
    coefficients: Sequence[Any],
    prec: int,
    step: Any,
    midpoint: bool = False,
    bracket: Bracket | None = None,
) -> Any:
    """Return the Magnus series of A0 + t A1 + ... over one step, up to a power of the step.

    With ``midpoint``, t is counted from the middle of the step.
    """
    if not coefficients:
        raise InputError("give at least one coefficient of the drive")
    operands = Operands([list(coefficients)], len(coefficients), bracket)
    if (modulus := int(operands.kind.characteristic)) and gcd(factorial(prec), modulus) > 1:
        raise InputError(f"degree {prec} of the series has no value in characteristic {modulus}")
    h, scale = _step_as_scalar(operands, step), Fraction(1, 2 if midpoint else 1)
    require_memory(operands, 1, prec)
    with operands.refusing_mismatches():
        drive = [
            operands.total([operands.times(scale**k, h**k * x)])
            for k, x in enumerate(operands.values[:prec], 1)
        ]
        terms = Recursion(operands).logarithm(chain(drive, repeat(None)), symmetric=midpoint)
        return operands.returned(operands.total(_first(terms, prec)))
