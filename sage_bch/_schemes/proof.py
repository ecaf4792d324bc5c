"""The proof that an exact scheme lies within the last digit of one in decimals.

The fractions of a scheme stay as they are. Its decimals are the unknowns x of the equations
F(x) = 0, one for each element of the basis. Those that hold for all x, by the symmetry in time, are
left out, and then there are as many as unknowns. Let B be the box of all points within a unit in
the last place of the decimals m, and C any matrix. If

    m - C F(m) + (1 - C F'(B)) (B - m)

lies in the interior of B, then F has exactly one zero in B (Krawczyk's test). All of it is computed
in Arb's ball arithmetic, from integer structure constants, with nothing taken from the search.
"""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy

from .. import _sage
from .._algebra.presentation import presentation_of, value_of
from .._errors import CheckError
from .._kernel.brackets import Word, bracket
from .._kernel.coordinates import normal_form
from .._sage import QQ, Matrix, Rational
from .._scalars.rings import rational
from .scheme import PLACES, SIMPLE, Coefficients, Target

_BALLS = _sage.ComplexBallField(320)  # real ones have no quick matrices
_NEWTON_STEPS = 30
Rows = Sequence[Sequence[Any]]
Place = tuple[int, int]


class Truncated(NamedTuple):
    """The right-nested ``basis``, its ``degrees``, and the coordinates of the ``series`` in it.

    ``constants[i, j]`` has the coordinates of the bracket of two basis elements, unless its
    degree is too high. The first ``lower`` elements are those below the top degree, and
    ``generators`` has the place of each generator.
    """

    basis: list[Word]
    degrees: list[int]
    lower: int
    generators: list[int]
    constants: dict[tuple[int, int], dict[int, int]]
    series: list[Rational]


@lru_cache(maxsize=4)
def truncated(target: Target) -> Truncated:
    """Return the algebra of a target, in which all brackets above its degree vanish."""
    algebra, top = presentation_of(target.algebra()), target.degree
    basis = [word for n in range(1, top + 1) for word in sorted(algebra.basis_words(n))]
    degrees = list(map(algebra.degree, basis))
    place = {word: i for i, word in enumerate(basis)}
    constants = {}
    for i, u in enumerate(basis):
        for j, v in enumerate(basis[:i]):
            if degrees[i] + degrees[j] <= top:
                terms = normal_form(bracket({u: 1}, {v: 1}))
                constants[i, j] = {place[word]: c for word, c in terms.items()}
                constants[j, i] = {place[word]: -c for word, c in terms.items()}
    lower = sum(degree < top for degree in degrees)
    generators = [i for i, word in enumerate(basis) if len(word) == 1]
    series = value_of(target.series())
    coordinates = [series.get(word, QQ.zero()) for word in basis]
    return Truncated(basis, degrees, lower, generators, constants, coordinates)


def _ad(algebra: Truncated, x: _sage.Element) -> Matrix:
    """Return the matrix of ad x, which acts on rows from the right."""
    size, coordinates = len(algebra.basis), x.list()
    entries = [x.base_ring().zero()] * (algebra.lower * size)
    for (i, j), terms in algebra.constants.items():
        for k, c in terms.items():
            entries[j * size + k] += coordinates[i] * c
    return _sage.matrix(x.base_ring(), algebra.lower, size, entries)


def _linearised(
    target: Target, rows: Rows, unknowns: Sequence[Place], ring: _sage.Ring
) -> tuple[Matrix, Matrix]:
    """Return F as a row, and its derivative by each unknown as the rows of a matrix."""
    algebra = truncated(target)
    size = len(algebra.basis)
    # Each value is a matrix: its coordinates, and below them their derivatives.
    values = [_sage.matrix(ring, 1 + len(unknowns), size) for _ in algebra.generators]
    for value, place in zip(values, algebra.generators, strict=True):
        value[0, place] = 1

    def combination(i: int) -> Matrix:
        terms = (value * c for c, value in zip(rows[i], values, strict=True) if c)
        total = sum(terms, _sage.matrix(ring, 1 + len(unknowns), size))
        for k, (row, j) in enumerate(unknowns, 1):
            if row == i:
                total[k] = values[j][0]
        return total

    for i in range(0, len(rows) - 1, 2):
        left, right = combination(i)[:, : algebra.lower], combination(i + 1)[:, : algebra.lower]
        left_ad, right_ad = _ad(algebra, left[0]), _ad(algebra, right[0])
        left[0] = 0 * left[0]  # the product rule is for the derivatives alone
        values.append(right * left_ad - left * right_ad)
    result = combination(len(rows) - 1)
    return result[:1] - _sage.matrix(ring, [algebra.series]), result[1:]


def _in_ring(rows: Rows, ring: _sage.Ring) -> list[list[Any]]:
    return [[ring(rational(Fraction(c))) for c in row] for row in rows]


def _unknowns(rows: Rows) -> list[Place]:
    """Return the places of the coefficients that are not fractions."""
    places = ((i, j) for i, row in enumerate(rows) for j in range(len(row)))
    return [(i, j) for i, j in places if not isinstance(rows[i][j], Fraction)]


def _rough_inverse(jacobian: Matrix) -> Matrix:
    """Return a pseudo-inverse in double precision, as exact balls."""
    middle = numpy.array([float(x.real().mid()) for x in jacobian.list()])
    return _sage.matrix(_BALLS, numpy.linalg.pinv(middle.reshape(jacobian.dimensions())).tolist())


def holds(table: Coefficients) -> bool:
    """Return whether a scheme is exact, or is proved to be the rounding of an exact one."""
    target, rows = table
    if table.is_exact():
        return not _linearised(target, _in_ring(rows, QQ), [], QQ)[0]
    unknowns, box = _unknowns(rows), _in_ring(rows, _BALLS)
    residual, _ = _linearised(target, box, [], _BALLS)
    radius = 1 / _BALLS(10**PLACES).real()
    offset = _BALLS((0 * radius).add_error(radius))
    for i, j in unknowns:
        box[i][j] += offset
    _, jacobian = _linearised(target, box, unknowns, _BALLS)
    width = jacobian.ncols()  # an equation counts unless its derivative is exactly zero
    equations = sorted({k % width for k, x in enumerate(jacobian.list()) if not x.is_zero()})
    failing = {j for j, x in enumerate(residual.list()) if not x.is_zero()}
    if len(equations) != len(unknowns) or not failing.issubset(equations):
        return False
    residual, jacobian = residual[:, equations], jacobian[:, equations]
    inverse = _rough_inverse(jacobian)
    offsets = _sage.matrix(_BALLS, [[offset] * len(unknowns)])
    image = offsets * (1 - jacobian * inverse) - residual * inverse
    return all(abs(x) < radius for x in image.list())


def settled(target: Target, rows: Sequence[Sequence[Fraction | float]]) -> Coefficients:
    """Return a verified scheme, given one whose floats are near an isolated solution."""
    unknowns, point = _unknowns(rows), _in_ring(rows, _BALLS)
    inverse = _rough_inverse(_linearised(target, point, unknowns, _BALLS)[1])
    for _ in range(_NEWTON_STEPS):
        steps = (_linearised(target, point, [], _BALLS)[0] * inverse).list()
        for (i, j), step in zip(unknowns, steps, strict=True):
            point[i][j] = (point[i][j] - step).squash()
        if all(abs(float(step.real().mid())) < 1e-75 for step in steps):
            break
    fractions: list[list[Any]] = [list(row) for row in rows]
    decimals: list[list[Any]] = [list(row) for row in rows]
    for i, j in unknowns:
        p, q = map(int, point[i][j].real().mid().exact_rational().as_integer_ratio())
        fractions[i][j] = Fraction(p, q).limit_denominator(SIMPLE)
        decimals[i][j] = Decimal(f"{round(Fraction(p, q) * 10**PLACES)}e-{PLACES}")
    for table in Coefficients(target, fractions), Coefficients(target, decimals):
        if holds(table):
            return table
    raise CheckError("no exact scheme could be proved to lie there")
