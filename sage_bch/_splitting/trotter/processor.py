"""Chooses the processor P, by which most of the error of a run is paid once and not at each step.

For any anti-Hermitian P, the method K = exp(P) S exp(-P) gives |S^n - U^n| <= n |K - U| + 2 |P|.
If S has the leading error h^(p+1) E, then with h^p P in place of P that of K is E + [P, G]. So a
run of length T costs about h^p (T |E + [P, G]| + 2 |P|), which we make small in the norm of
Hilbert and Schmidt. The choice needs no rigour, since every P gives a bound.
"""

from functools import reduce
from typing import Any, NamedTuple

from ..._evaluation.spectral import library
from . import defect
from .defect import Operator
from .parts import ALLOWED, Metered, Parts
from .prepared import Prepared

MANY_PARTS = 100
_WORK = ALLOWED / 4  # for the commutators of G with the candidates, of which P is a combination
# The most candidates, and the share of the leading error below which P is used. It is dear for
# many parts that are not local, as in a molecule.
_USUAL, _DEAR = (30, 0.98), (1, 0.5)
_ROUNDS = 20


class Processor(NamedTuple):
    """The operator P, and its commutator [P, G] with the sum of the parts.

    ``square`` bounds the terms of second order in P for each step, and ``once`` is 2 h^p |P|.
    """

    operator: Operator
    commutator: Operator
    square: defect.Weights
    once: defect.Weights


def _gram(operators: list[Operator], parts: Parts) -> Any:
    gram = library("numpy").zeros((len(operators),) * 2)
    for i, x in enumerate(operators):
        for j in range(i + 1):
            gram[i, j] = gram[j, i] = parts.inner(x, operators[j]).real
    return gram


def _coefficients(errors: Any, sizes: Any, time: float, pays: float) -> list[float] | None:
    """Return the c that makes T |E + sum c Y| + 2 |sum c X| least, if that ``pays``.

    ``errors`` has the inner products of E and the Y, and ``sizes`` those of the X. Each round
    solves a problem in the squares, with each square divided by the norm from the round before.
    """
    numpy = library("numpy")
    if not all(1e-100 < x < 1e100 for x in (time, errors[0, 0], *sizes.diagonal())):
        return None
    errors, sizes = errors / errors[0, 0], sizes / errors[0, 0]
    units = sizes.diagonal() ** -0.5
    error = size = 1.0
    for _ in range(_ROUNDS):
        matrix = (errors[1:, 1:] + 2 * error / (time * size) * sizes) * numpy.outer(units, units)
        c = units * numpy.linalg.lstsq(matrix, -units * errors[0, 1:], rcond=1e-11)[0]
        error = max(1 + 2 * errors[0, 1:] @ c + c @ errors[1:, 1:] @ c, 1e-16) ** 0.5
        size = max(c @ sizes @ c, 1e-16) ** 0.5
    return c.tolist() if error + 2 * size / time < pays else None


def processor(method: Prepared, parts: Parts, error: Operator, time: float) -> Processor | None:
    """Return the processor for a leading error and the length of a run, unless none pays.

    It combines the terms of degree p that arise along the method. These are few however many the
    parts are, and gain nearly as much as all the commutators of that degree.
    """
    arithmetic = Metered(parts, estimate=lambda *_: 0)  # as no remainder is wanted
    whole = defect.whole(arithmetic)
    is_dear = parts.letters > MANY_PARTS and parts.bracket_work(error, whole) > _WORK / 10
    most, pays = _DEAR if is_dear else _USUAL
    candidates = defect.partial_terms(method.floats, method.order, most, arithmetic)
    stride = 1 + int(sum(parts.bracket_work(x, whole) for x in candidates) / _WORK)
    pairs = [(x, y) for x in candidates[::-stride] if (y := parts.bracket(x, whole)) is not None]
    if not pairs:
        return None
    operators, commutators = map(list, zip(*pairs, strict=True))
    found = _coefficients(_gram([error, *commutators], parts), _gram(operators, parts), time, pays)
    if found is None:
        return None
    # The commutator is taken anew, as the candidates may have cancelled.
    operator = reduce(parts.add, map(parts.scaled, found, operators))
    if (commutator := parts.bracket(operator, whole)) is None:
        return None
    p, square = method.order, parts.rough_norm(operator) * parts.bracket_norm(operator, whole)
    return Processor(
        operator, commutator, {2 * p + 1: square / (2 * p + 1)}, {p: 2 * parts.norm(operator)}
    )
