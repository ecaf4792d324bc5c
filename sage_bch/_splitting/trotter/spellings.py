"""Uses the identities among right-nested brackets to shorten and to lower a sum of their norms."""

from collections.abc import Mapping
from functools import partial

from ... import _sage
from ..._algebra import blocks
from ..._algebra.presentation import Presentation
from ..._errors import CheckError
from ..._evaluation.numerical import real_and_imaginary
from ..._evaluation.spectral import library
from ..._kernel.brackets import Terms, Word, collect, increasing_words
from ..._kernel.coordinates import normal_form
from ..._runtime import memory
from ..._sage import QQ, Rational


def _coordinates(presentation: Presentation, word: Word) -> Terms:
    return presentation.reduced({w: QQ(c) for w, c in normal_form({word: 1}).items()})


def merged(weights: Mapping[Word, Rational], presentation: Presentation) -> dict[Word, Rational]:
    """Return weights with each bracket that is a multiple of an earlier one counted as that one.

    The presentation is over QQ. Brackets that its relations make zero are left out.
    """
    first: dict[frozenset[tuple[Word, Rational]], tuple[Word, Rational]] = {}
    terms = []
    for word, weight in sorted(weights.items()):
        if len(word) < 4 and presentation.ideal is None:  # where no two are proportional
            terms.append((word, weight))
        elif value := _coordinates(presentation, word):
            factor = value[min(value)]
            direction = frozenset((w, c / factor) for w, c in value.items())
            earlier, its_factor = first.setdefault(direction, (word, factor))
            terms.append((earlier, weight * abs(factor / its_factor)))
    return collect(terms)


def _lightest_part(value: Terms, words: list[Word], presentation: Presentation) -> Terms:
    """Spell coordinates in some brackets, by linear programming.

    The solver works in floating point, and only chooses a basis among the brackets. The
    coefficients are then solved for exactly.
    """
    numpy, optimize = library("numpy"), library("scipy.optimize")
    rows = [_coordinates(presentation, word) for word in words]
    basis = sorted({w for row in rows for w in row})
    memory.require(200 * len(basis) * len(words), "the spelling of the exact terms")
    columns = blocks.as_matrix(rows, basis).transpose()
    target = [real_and_imaginary(value[w], 53)[0] if w in value else 0 for w in basis]
    largest = max(map(abs, target))
    entries = numpy.array(list(map(float, columns.list()))).reshape(columns.dimensions())
    found = optimize.linprog(
        numpy.ones(2 * len(words)),
        A_eq=numpy.hstack([entries, -entries]),
        b_eq=[float(c / largest) for c in target],
        method="highs-ds",
    )
    if not found.success:
        raise CheckError(f"the linear program for the exact terms failed: {found.message}")
    sizes = found.x.reshape(2, -1).sum(0)
    order = sorted(range(len(words)), key=lambda j: -sizes[j])
    identity = _sage.matrix(QQ, len(basis), len(basis), 1)
    reduced = _sage.echelon_form(columns.matrix_from_columns(order).augment(identity))
    return collect(
        (words[order[j]], reduced[i, len(words) + k] * value[w])
        for i, j in enumerate(reduced.pivots())
        for k, w in enumerate(basis)
        if w in value
    )


def lightest(spelling: Terms, presentation: Presentation) -> Terms:
    """Return an equal spelling, whose absolute coefficients have the least sum."""
    ideal, coordinates = presentation.ideal, partial(_coordinates, presentation)
    value = collect(
        (w, k * c) for word, c in spelling.items() for w, k in coordinates(word).items()
    )
    by_part: dict[tuple[Word, ...], Terms] = {}
    for word, c in value.items():
        part = (tuple(sorted(word)),) if ideal is None else ideal.contents(word)
        by_part.setdefault(part, {})[word] = c
    result: Terms = {}
    for part, own in by_part.items():
        words = sorted(word for block in part for word in increasing_words(block))
        is_forced = ideal is None and len(words) == len(blocks.basis(part[0])) == 1
        result |= own if is_forced else _lightest_part(own, words, presentation)
    return result
