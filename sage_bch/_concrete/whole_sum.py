"""The logarithm of a product with no degree given: summed in floats, or exact and certified.

An exact sum is the series if that ends, and otherwise one of the ``closed_forms``. A way that
cannot serve raises ``UnsuitedError``, to which ``logarithm`` adds the call that gives the series.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from math import isfinite, log2, log10
from typing import Any

from .._errors import CheckError, InputError
from .._evaluation.kinds.base import UnsuitedError
from .._evaluation.operands import Operands
from .._kernel.brackets import Terms
from .._runtime import limits
from .._runtime.progress import Bar
from .._sage import QQ
from .._scalars.expressions import atoms_in
from . import closed_forms, series
from .closed_forms import Algebra, entries_of, operands_with
from .field import readable, sample, value_of
from .series import Recursion, Term

_QUIET = 4  # degrees in a row that must add nothing, since symmetry makes some terms zero
_MOST = 400  # degrees that a sum in floats may be expected to need
_CANCELLATION = 2**12  # the most by which a term may exceed the exponents and the sum
_CERTIFIED = 10  # degrees, or more for larger matrices
_BITS = 64  # by which each degree of the certificate is smaller than the one before
_WITHOUT_ENTRIES = 16  # degrees of the brackets that are tried if their size is not known
_ENTRIES, _LONGEST = 400, 40  # of the brackets that are tried in a space of no known dimension


def _require_convergence(sizes: Sequence[float], negligible: float) -> None:
    """Refuse terms that have overflowed, grow steadily, or shrink too slowly for the precision."""
    degree, span = len(sizes), len(sizes) // 4
    if not isfinite(sizes[-1]):
        raise UnsuitedError(f"the term of degree {degree} is not finite")
    if degree % 32:
        return
    first, second, last = (max(sizes[k * span : (k + 1) * span]) or negligible for k in (1, 2, 3))
    earlier, growth = (second / first) ** (1 / span), (last / second) ** (1 / span)
    rate = f"at degree {degree} each term is {growth:.2f} times the one before"
    is_steady = degree >= 96 or growth > max(1.1, 0.9 * earlier)  # as x^n/n! is not
    if growth > 1 and is_steady:
        raise UnsuitedError(f"the series does not converge in floats: {rate}")
    if degree >= 96 and last * growth ** (_MOST - degree) > 2**8 * negligible:
        raise UnsuitedError(f"the series converges too slowly to be summed: {rate}")


def _in_floats(operands: Operands, exponents: Sequence[Term], bits: int) -> Term:
    """Add terms until they, and the conjugations that feed them, are lost in rounding."""

    def size(x: Term) -> float:
        return 0.0 if x is None else float(operands.kind.magnitude(x))

    if bits > 1000:
        raise UnsuitedError("floats are summed to 1000 bits at most")
    recursion, total, sizes = Recursion(operands), None, []
    largest = max(map(size, exponents))
    for term in recursion.product(exponents):
        total = operands.total([total, term])
        sizes.append(size(term))
        negligible = (size(total) + largest * 2.0**-bits) * 2.0**-bits
        if len(sizes) > _QUIET and all(x <= negligible for x in sizes[-_QUIET:]):
            pending = (x for own in recursion.conjugations for x in own.summands.values())
            if all(size(x) <= max(negligible, largest * 2.0**-bits) for x in pending):
                break
        _require_convergence(sizes, negligible)
        series.require_memory(operands, len(exponents), len(sizes) + 1)
    if (ratio := max(sizes) / (max(largest, size(total)) or 1)) > _CANCELLATION:
        raise UnsuitedError(f"the terms cancel, and {log10(ratio):.0f} digits would be lost")
    return total


def _sampled(operands: Operands, exponents: Sequence[Term]) -> tuple[Operands, Sequence[Term]]:
    """Return exponents with numbers for their symbols, on which questions are quick to answer.

    A symbol stays if a function takes it, as conjugate(z) is not z. A user's bracket may
    differentiate by any of them, so with one they all stay.
    """
    with suppress(InputError, ImportError):  # nilpotent operands need neither entries nor SR
        if operands.kind.has_parameters:
            rows = [entries_of(operands, x) for x in exponents]
            atoms = atoms_in(c for row in rows for c in row.values())
            taken = {s for atom in atoms if not atom.is_symbol() for s in atom.variables()}
            point = {s: sample(s) for s in atoms if s.is_symbol() and s not in taken}
            rows = [{key: c.subs(point) for key, c in row.items()} for row in rows]
            return (operands := operands_with(operands, rows)), operands.values
    return operands, exponents


def step_of(operands: Operands, exponents: Sequence[Term]) -> int | None:
    """Return the highest degree of a bracket that is not zero, or ``None`` if none is found.

    In a nilpotent algebra those brackets are independent, so they are no more than their entries.
    """
    kind, degree = operands.kind, 0
    keys: set[Any] = set()
    for degree, x in enumerate(series.nested_brackets(*_sampled(operands, exponents)), 1):
        try:
            keys.update(kind.entries(x))
        except UnsuitedError:
            keys.update(range(_WITHOUT_ENTRIES))
        is_endless = not kind.is_finite and (len(keys) > _ENTRIES or degree > _LONGEST)
        if degree > min(kind.rows or limits.DEGREE, len(keys)) or is_endless:
            return None
    most = limits.DEGREE if kind.characteristic else degree  # where one chain may vanish by chance
    return series.nilpotent_step(operands, exponents, most)


def _certify(form: closed_forms.Form, operands: Operands, samples: Sequence[Term]) -> None:
    """Compare the Taylor series of a closed form with the recursion, at a sample of its symbols.

    At a tiny t each degree has digits of its own, so one comparison of long floats does it.
    """
    degree = max(_CERTIFIED, (operands.kind.rows or 0) + 2)
    terms = [entries_of(operands, x) for x in islice(Recursion(operands).product(samples), degree)]
    bits = _BITS * (degree + degree**2 // 2)
    values = [{key: value_of(c, bits) for key, c in x.items()} for x in terms]
    sizes = [abs(c) ** (QQ(1) / n) for n, x in enumerate(values, 1) for c in x.values()]
    t = QQ(2) ** -(_BITS + int(log2(max(sizes, default=0) or 1)))
    entries = form(t)
    for key in {*entries, *(key for x in values for key in x)}:
        expected = sum(t**n * x.get(key, 0) for n, x in enumerate(values, 1))
        found = value_of(entries[key], bits) if key in entries else 0
        if not abs(found - expected) < QQ(2) ** -(_BITS * degree + _BITS // 2):
            raise CheckError("a closed form disagrees with the series")


def _closed_form(operands: Operands, exponents: Sequence[Term]) -> closed_forms.Form:
    """Return the form that suits the algebra. Whether any does is first asked of a sample."""
    sampled, samples = _sampled(operands, exponents)
    try:
        method = closed_forms.method_for(Algebra(sampled, samples))
        if sampled is not operands:
            method = closed_forms.method_for(Algebra(operands, exponents))
    except UnsuitedError:
        if operands.kind.rows and closed_forms.are_triangular(sampled, samples):
            return closed_forms.triangular(operands, exponents)
        raise
    return method()


def _at_one(form: closed_forms.Form, operands: Operands, exponents: Sequence[Term]) -> Any:
    """Return a certified form at t = 1, unless it divides by zero there, be it in disguise."""
    try:
        entries = form(QQ(1))
        values = [(value_of(c, 500), value_of(c, 1000)) for c in entries.values()]
        is_finite = all(abs(a - b) < 1e-50 * (1 + abs(b)) for a, b in values)
    except (ValueError, ArithmeticError, RuntimeError):
        is_finite = False
    if not is_finite:
        raise UnsuitedError("its closed form divides by zero at these values, as at a whole turn")
    _certify(form, *_sampled(operands, exponents))
    return operands.kind.from_entries({key: readable(c) for key, c in entries.items()})


def _exact(operands: Operands, exponents: Sequence[Term]) -> Any:
    """Return the whole sum as the user's type, over the symbolic ring if it must be."""
    if (step := step_of(operands, exponents)) is not None and step < series.least_prime(operands):
        terms = islice(Recursion(operands).product(exponents), step)
        return operands.returned(operands.total(terms if step > 1 else exponents))
    if operands.kind.characteristic:
        raise UnsuitedError("their brackets do not end below the characteristic")
    if not series.conjugating_factors(operands, exponents):
        return _at_one(_closed_form(operands, exponents), operands, exponents)
    # The logarithm of the inner factors may need a larger ring, to which the outer one follows it.
    given = [operands.returned(exponents[0]), _exact(operands, exponents[1:-1] or [None])]
    operands = Operands(given, 2, operands.given_bracket)
    operands = operands_with(operands, [entries_of(operands, x) for x in operands.values])
    outer, inner = operands.values
    if step_of(operands, exponents := [outer, inner, -1 * outer]) is not None:
        return _exact(operands, exponents)
    return _at_one(closed_forms.conjugation(operands, outer, inner), operands, exponents)


def logarithm(operands: Operands, product: Sequence[Terms], prec: int | None, example: str) -> Any:
    """Return the logarithm of a product, to a degree or whole. A refusal names the ``example``."""
    with operands.refusing_mismatches(), Bar("Series"):
        if prec is not None:
            return series.series_at(operands, product, prec)
        try:
            exponents = [x for x in series.exponents_at(operands, product) if x is not None]
            if bits := operands.kind.precision():
                return operands.returned(_in_floats(operands, exponents or [None], bits))
            return _exact(operands, exponents or [None])
        except UnsuitedError as error:
            raise InputError(f"no whole sum: {error}. For the series, call {example}") from None
