r"""The step of a method as the user wrote it: how it is recognised, kept and put back.

The order of a method is defined with the step implied, so a step that is written out, such as h
or -i t/hbar, is divided out of the exponents. That is an inference, so it must lose nothing: the
method keeps the :class:`Step`, and :func:`as_typed` undoes the division.

**Recognition.** In a consistent method the coefficients of each generator add up to the step. So
those sums are the candidates, the plainest first. If they hold unknowns, the factor that is common
to all coefficients is one too. A candidate is the step if dividing each generator by it leaves
none of its symbols, but for constants such as pi.

**Doubt.** A common factor may also be an unknown, or the weight of one factor in a longer product.
That shows only when the method is used, so it is decided there: by :func:`solved` for unknowns, and
by ``constructions.product``. Both go by the name: h, t, dt and the like are times.

EXAMPLES::

    sage: from sage_bch._splitting import step
    sage: method = ProductFormula('exp(a h A) exp(a b h B) exp(a c h A)')._method
    sage: str(method.step), method.elements()
    ('a*h', [A, b*B, c*A])
    sage: step.as_typed(method).elements()
    [a*h*A, a*b*h*B, a*c*h*A]
    sage: unknown = step.ansatz(method)
    sage: str(unknown.step), unknown.elements()
    ('h', [a*A, a*b*B, a*c*A])
"""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from math import prod
from typing import NamedTuple, TypeVar

from .. import _sage
from .._errors import InputError, warn_assumed
from .._formats.coefficients import plain, rendered
from .._parser import names
from .._parser.syntax import parse_scalar
from .._sage import QQ, Scalar
from .._scalars import expressions, floats, notation, rings, towers
from .._scalars.ring_scalars import RingScalars
from .._scalars.towers import holds_pi, unknowns_in
from .decimals import size
from .method import Method, in_one_ring

T = TypeVar("T")

_NEAR, _NEAR_UNITS = 0.005, 100  # a sum of decimals within both of a simple fraction stands for it
_SIMPLE = 10  # the largest denominator of such a fraction
_SCALES = "hbar", "T", "s", "n", "N"  # what else is usual in a step, as in T/n
_CONSTANTS = {towers.PI, "hbar", "n", "N"}  # which are no unknowns if they stand in a step


def is_time(name: str) -> bool:
    """Return whether a symbol has one of the names that a step is usually made of."""
    return names.is_time(name) or names.is_step(name) or name in _SCALES


def at(c: Scalar, values: Mapping[str, Scalar | int]) -> Scalar:
    """Return a scalar with values put for some of its symbols."""
    ring = c.parent()
    if _sage.is_symbolic(ring):
        return c.subs(**values)
    return towers.substituted(c, {**towers.symbols(ring), **values}, ring)


def quotient(c: Scalar, divisor: Scalar) -> Scalar:
    """Return a quotient with common factors cancelled."""
    result = c / divisor
    return result.normalize() if _sage.is_symbolic(result.parent()) else result


def _leading_number(c: Scalar) -> Scalar:
    """Return the numerical factor of the first term of a scalar."""
    ring = c.parent()
    if towers.is_fraction_field(ring):
        return _leading_number(c.numerator()) / _leading_number(c.denominator())
    if _sage.is_polynomial_ring(ring):
        return _leading_number(c.lc())
    if not _sage.is_symbolic(ring) or c.is_numeric():
        return c
    if expressions.operation(c) == "add":
        return _leading_number(c.operands()[0])
    factors = c.operands() if expressions.operation(c) == "mul" else []
    return prod((x for x in factors if x.is_numeric()), start=ring.one())


def _axis(z: complex) -> complex | None:
    """Return 1, -1, i or -i, if a number points nearly that way."""
    return next((axis for axis in (1, -1, 1j, -1j) if abs(z / abs(z) - axis) < _NEAR), None)


def _on_axis(c: Scalar, axis: complex) -> Scalar:
    """Return 1, -1, i or -i in the ring of a scalar."""
    if axis.imag:
        return int(axis.imag) * RingScalars(c.parent()).name("I")
    return c.parent()(int(axis.real))


@dataclass(frozen=True)
class Step:
    """A step as it was typed, such as ``h``, ``-I*t/hbar`` or ``-tau``."""

    value: Scalar

    def __str__(self) -> str:
        halves = towers.halves(self.value)
        monic = (x / _leading_number(halves[1]) for x in halves)
        above, below = (plain(notation.as_coefficient(x)) for x in monic)
        return above if below == "1" else rendered(parse_scalar(f"({above})/({below})").root)

    @property
    def symbols(self) -> set[str]:
        """Return the names of its symbols."""
        return set(unknowns_in(self.value))

    @property
    def factor(self) -> complex:
        """Return its numerical factor. A difference, as in t1 - t0, counts as 1 or as -i."""
        with suppress(ArithmeticError, ValueError):
            if z := complex(floats.approximation(at(self.value, dict.fromkeys(self.symbols, 1)))):
                return z
        with suppress(InputError):  # a number of a field that has no embedding
            return -1j if floats.approximation(_leading_number(self.value)).imag() else 1 + 0j
        return 1 + 0j

    @property
    def phase(self) -> complex:
        """Return the direction of the factor: -i or i in real time, and -1 in imaginary time."""
        return self.factor / abs(self.factor)

    @property
    def unsigned(self) -> Scalar:
        """Return it without a sign or a factor i."""
        return quotient(self.value, _on_axis(self.value, _axis(self.factor) or 1))

    @property
    def is_multiple(self) -> bool:
        """Return whether its numerical factor is more than a sign or i, as that of h/2 is."""
        return bool(_leading_number(self.value) ** 4 != 1)

    @property
    def is_plain(self) -> bool:
        """Return whether it is one symbol or 1, but for a sign or a factor i."""
        return any(self.unsigned == x for x in (1, *unknowns_in(self.value).values()))

    @property
    def is_time(self) -> bool:
        """Return whether it looks like a time, by a name or by its sign or factor i."""
        is_signed = bool(self.symbols) and _axis(self.factor) != 1
        return is_signed or self.phase in (1j, -1j) or any(map(is_time, self.symbols))

    def warn_unless_plain(self, argument: str) -> None:
        """Warn that a number in ``argument`` stands for the whole of a step such as 2 t."""
        if not self.is_plain:
            warn_assumed(
                f"{argument} was taken for the value of {Step(self.unsigned)}, the step of the "
                "formula: to be sure, write the step as one symbol, or leave it out"
            )


def _divided(method: Method, scale: Scalar, letters: Container[int] | None = None) -> list[Scalar]:
    """Return the coefficients from left to right, with some generators or all divided."""
    return [
        quotient(c, scale ** sum(letters is None or a in letters for a in word))
        for exponent in method.exponents
        for word, c in exponent.items()
    ]


def _names_in(*scalars: Scalar) -> set[str]:
    """Return the names of the symbols of some scalars, and that of pi, which also must cancel."""
    found = {name for c in scalars for name in unknowns_in(c)}
    return found | {towers.PI} if any(map(holds_pi, scalars)) else found


def _meant(total: Scalar, unit: Fraction) -> Scalar:
    """Return the sum of some decimals as it was meant, such as -i t for -0.99999 i t."""
    number = _leading_number(total)
    z = complex(floats.approximation(number))
    if not (z and (axis := _axis(z))):
        return total
    simple = Fraction(abs(z)).limit_denominator(_SIMPLE)
    if not simple or abs(simple - abs(z)) > min(_NEAR, float(_NEAR_UNITS * unit)):
        return total
    return total / number * _on_axis(total, axis) * rings.rational(simple)


def _common_factor(c: Scalar, unknowns: Iterable[str], like: Scalar) -> Scalar | None:
    """Return a scalar without some unknowns and its numerical factor, with the sign of ``like``."""
    with suppress(ArithmeticError, ValueError):
        rest = at(c, dict.fromkeys(unknowns, QQ(5) / 17))  # where it is unlikely to vanish
        if axis := _axis(complex(floats.approximation(_leading_number(like)))):
            return quotient(rest, _leading_number(rest)) * _on_axis(c, axis)
    return None


def _candidates(method: Method) -> Iterator[Step]:
    """Yield what the step may be: the sum of a generator's coefficients, the plainest first.

    If all sums hold unknowns, a last candidate has just the symbols that are common factors.
    """
    totals = list(dict.fromkeys(c for c in method.totals() if c and rings.fraction(c) is None))
    length = RingScalars(method.ring).size
    steps = (Step(_meant(c, method.unit) if method.unit else c) for c in totals)
    # The fewest symbols first, then the shortest, and h before -h.
    yield from sorted(steps, key=lambda s: (len(s.symbols), length(s.value), -s.phase.real))
    if totals and _names_in(totals[0]):
        first = next(c for e in method.exponents for word, c in e.items() if len(word) == 1)
        unknowns = _names_in(*_divided(method, first)) & _names_in(first)
        common = _common_factor(first, unknowns, totals[0])
        if common is not None and _names_in(common):
            yield Step(common)


def _is_step(step: Step, divided: list[Scalar], totals: list[Scalar]) -> bool:
    """Return whether dividing by a candidate removes it.

    A constant such as pi may stay in the weights, if those of every generator add up to 1. A mere
    number must be i or -i, or leave rational coefficients. Any other is more likely the sum of the
    weights of an inconsistent method.
    """
    if symbols := _names_in(step.value):
        left = symbols & _names_in(*divided)
        is_sum = (size(quotient(total, step.value) - 1) <= _NEAR for total in totals)
        return not left or (left <= _CONSTANTS and all(is_sum))
    if rings.fraction(step.value) is not None:
        return False
    return step.value**2 == -1 or None not in map(rings.fraction, divided)


def without_step(method: Method) -> Method:
    """Return a method as typed with each generator divided by the step, if there is one.

    A product that leaves a part where it was, as a processor does, is no method for the sum of
    the parts. Only a time in its text is a step.
    """
    if method.ring is QQ or method.presentation.degrees:
        return method
    totals = method.totals()
    for step in _candidates(method):
        if not (all(totals) or (method.named and any(map(is_time, step.symbols)))):
            continue
        if _is_step(step, divided := _divided(method, step.value), totals):
            values = [*divided, *(method.nodes or ())]
            ring = method.ring if None in map(rings.fraction, values) else QQ
            if _sage.is_polynomial_ring(ring) and any(c not in ring for c in divided):
                ring = ring.fraction_field()  # for a weight such as 1/pi
            return replace(method.with_parameters(values, ring), step=step)
    return method


def warn_of_time(method: Method) -> None:
    """Warn if a coefficient as typed seems to depend on the time, as h cos(t + h/2) does."""
    for symbols in (unknowns_in(towers.halves(c)[0]) for c in method.parameters()):
        if any(map(names.is_step, symbols)) and (time := next(filter(names.is_time, symbols), "")):
            warn_assumed(
                f"{time} was taken for a constant: for a part that depends on time, "
                "write the whole drive at its nodes, as in exp(h A(t + h/2))"
            )
            return


def warn_if_arbitrary(method: Method) -> None:
    """Warn if the step is just one of several sums, as 2 h is in exp(2 h A) exp(3 h B)."""
    if method.step is None or method.step.is_plain or method.symbols():
        return
    totals = [total for total in method.totals() if total]
    if any(size(total - totals[0]) > _NEAR for total in totals):
        warn_assumed(
            f"the coefficients of the parts have different sums, and {method.step} was taken for "
            "the step: leave the step out, or call log_product for the series as typed"
        )


def _rescaled(method: Method, factor: Scalar, step: Step | None) -> Method:
    """Return a method with a factor of its step moved into the exponents, and ``step`` left."""
    ring, (factor, *parameters) = in_one_ring([factor, *method.parameters()])
    lifted = method.with_parameters(parameters, ring)
    exponents = (rings.tidy(lifted.scaled(e, factor), ring) for e in lifted.exponents)
    return replace(lifted.with_exponents(exponents), step=step)


def as_typed(method: Method) -> Method:
    """Return a method with its step written into the exponents again."""
    return method if method.step is None else _rescaled(method, method.step.value, None)


def _with_unknowns(method: Method, step: Scalar, unknowns: set[str]) -> Method:
    """Return a method with some symbols of its step back in the exponents."""
    rest = _common_factor(step, unknowns, step)
    if rest is None or rings.fraction(rest) is not None:
        return as_typed(method)
    return _rescaled(method, step.parent()(quotient(step, rest)), Step(rest))


def _absorbs_a_factor(method: Method) -> bool:
    """Return whether the unknowns can stand in for a common factor, as when each is a weight."""
    doubled = {name: 2 * symbol for name, symbol in method.symbols().items()}
    terms = (term for exponent in method.exponents for term in exponent.items())
    return all(unknowns_in(c) and (len(w) > 1 or at(c, doubled) == 2 * c) for w, c in terms)


def _readings(method: Method) -> list[Method]:
    """Return the ways to tell the unknowns of a method from its step, the likeliest first.

    A symbol of the step that is not named like a time is likely an unknown, and one that is may
    be so as a last resort. Neither matters if the other unknowns can stand in for it.
    """
    if (step := method.step) is None or not step.symbols or _absorbs_a_factor(method):
        return [method]
    others = {name for name in step.symbols if not is_time(name)}
    if others and (others != step.symbols or not step.is_time):
        return [_with_unknowns(method, step.value, others), method]
    if len(step.symbols) == 1 and method.symbols() and not method.nodes:
        return [method, _with_unknowns(method, step.value, step.symbols)]
    return [method]


def ansatz(method: Method) -> Method:
    """Return a method with all the symbols that are likely unknowns in its exponents."""
    return _readings(method)[0]


def solved(method: Method, solve: Callable[[Method], T]) -> T:
    """Return what ``solve`` makes of the :func:`ansatz`. If it refuses, try the other reading."""
    first, *others = _readings(method)
    try:
        return solve(first)
    except InputError:
        for other in others:
            with suppress(InputError):
                found, lost = solve(other), first.symbols().keys() - other.symbols().keys()
                doubtful = ", ".join(sorted(first.symbols().keys() ^ other.symbols().keys()))
                warn_assumed(
                    f"{doubtful} was taken for {'the step' if lost else 'an unknown'}, as the "
                    "other reading fails: leave the step out, and call unknowns a, b, ..."
                )
                return found
        raise


def advances_by(method: Method, time: Scalar | int) -> bool:
    """Return whether the coefficients of each generator add up to about ``time``."""
    return all(size(total - time) <= _NEAR for total in method.totals())


class SmallParameter(NamedTuple):
    """A symbol that multiplies some parts, their letters, and the method without it."""

    name: str
    letters: frozenset[int]
    method: Method


def small_parameter(method: Method) -> SmallParameter | None:
    """Return the symbol eps of a method for A + eps B, if this is one."""
    totals = method.totals()
    symbols = {name: v for total in totals for name, v in unknowns_in(total).items()}
    letters = frozenset(a for a, total in enumerate(totals) if unknowns_in(total))
    if len(symbols) != 1 or len(letters) == len(totals):
        return None
    ((name, symbol),) = symbols.items()
    divided = _divided(method, method.ring(symbol), letters)
    if name in _names_in(*divided):
        return None
    result = method.with_parameters(divided)
    return SmallParameter(name, letters, result) if advances_by(result, 1) else None
