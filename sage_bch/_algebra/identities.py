"""The identities among right-nested commutators, by exact elimination (the paper's Appendix B).

The brackets [a, b], for a letter a and a basis element b, span a degree. The relations among
them are the new identities, and all others come from bracketing lower ones with letters.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from math import gcd
from typing import Any

from .. import _sage
from .._errors import InputError
from .._formats import formulas
from .._formats.reports import SHOWN, Typeset, stacked
from .._kernel.brackets import Word, collect, content, expand, increasing_words, least_word
from .._kernel.coordinates import lyndon_vector, solver
from .._kernel.grading import Degrees, contents
from .._kernel.numbers import block_dimension, multinomial
from .._runtime.progress import Bar
from .._sage import ZZ
from . import blocks
from .presentation import Presentation, document_of

Identity = dict[Word, int]
MAX_DIMENSION = 1500  # of one block
MAX_WORDS = 50_000  # in all: basis words for new identities, and any brackets otherwise
MAX_MATRIX_WORDS = 4096  # columns of the paper's matrices
_SMALL = 1000  # larger coefficients are reduced by LLL
_SHORTENING = 300_000  # terms looked at to shorten the identities of one block
_SHOWN = SHOWN // 3  # identities, and terms of each, in a worksheet


def _primitive(identity: Identity) -> Identity:
    """Return the multiple whose coefficients are coprime, and whose first is positive."""
    divisor = gcd(*identity.values())
    if identity[min(identity)] < 0:
        divisor = -divisor
    return {word: identity[word] // divisor for word in sorted(identity)}


def _less_a_multiple(own: Identity, other: Identity) -> Identity | None:
    """Return ``own`` less the multiple of ``other`` that cancels most, if that is shorter."""
    shared = [word for word in other if word in own]
    if 2 * len(shared) <= len(other):
        return None
    ratios = Counter(Fraction(own[word], other[word]) for word in shared)
    ((ratio, cancelled),) = ratios.most_common(1)
    if cancelled <= len(other) - len(shared):
        return None
    terms = [(word, ratio.denominator * c) for word, c in own.items()]
    terms += [(word, -ratio.numerator * c) for word, c in other.items()]
    return _primitive(collect(terms))


def _shortened(identities: list[Identity], lower: list[Identity]) -> list[Identity]:
    """Subtract from each identity any multiple of another that leaves it fewer terms."""
    budget, changed = _SHORTENING, True
    while changed:
        changed = False
        for i in range(len(identities)):
            if budget <= 0:
                return identities
            for other in identities[:i] + identities[i + 1 :] + lower:
                budget -= len(other)
                if shorter := _less_a_multiple(identities[i], other):
                    identities[i], changed = shorter, True
    return identities


def _small(identities: list[Identity]) -> list[Identity]:
    """Return identities with the same span and small coefficients, for a quarter more terms."""
    words = sorted({word for identity in identities for word in identity})
    lattice = blocks.as_matrix(identities, words).change_ring(ZZ).saturation()
    rows = lattice.LLL(algorithm="NTL:LLL")
    return [_primitive({words[j]: int(c) for j, c in row.dict().items()}) for row in rows]


@lru_cache(maxsize=256)
def _new_in(counts: tuple[int, ...]) -> list[Identity]:
    """Return the new identities of a multidegree: the kernel of the spanning brackets."""
    block = least_word(counts)
    if len(counts) < 2 or len(block) < 3:
        return []
    words = [(a, *b) for a, rest in blocks.shorter(block) for b in blocks.basis(rest)]
    if len(words) == block_dimension(counts):
        return []
    engine = solver(counts)
    columns = _sage.matrix(ZZ, [lyndon_vector(engine, {word: 1}) for word in words]).transpose()
    reduced = _sage.echelon_form(columns)
    pivots, found = reduced.pivots(), []
    for j in sorted(set(range(len(words))) - set(pivots)):
        column = reduced.column(j)
        common = column.denominator()
        identity = {words[pivots[i]]: int(c * common) for i, c in column.dict().items()}
        found.append(_primitive(identity | {words[j]: -int(common)}))
    lower = _consequences(block) if multinomial(counts) < 1000 else []
    found = _shortened(found, lower)
    largest = max(abs(c) for identity in found for c in identity.values())
    return found if largest < _SMALL else _small(found)


def _new(block: Word) -> list[Identity]:
    """Return the same in the letters of a block."""
    alphabet, counts = content(block)
    return [{tuple(alphabet[a] for a in w): c for w, c in one.items()} for one in _new_in(counts)]


def _consequences(block: Word) -> list[Identity]:
    """Return the brackets of a letter with each identity of a smaller block."""
    if len(set(block)) < 2:
        return []
    return [
        {(a, *word): c for word, c in identity.items()}
        for a, rest in blocks.shorter(block)
        for identity in _new(rest) + _consequences(rest)
    ]


def _chosen(degrees: Degrees, degree: int, multidegree: tuple[int, ...] | None) -> Iterable[Word]:
    return [least_word(multidegree)] if multidegree else contents(degrees, degree)


def _bracket_count(counts: tuple[int, ...]) -> int:
    """Return the number of words in a block whose last two letters increase."""
    n = sum(counts)
    pairs = (n * n - sum(k * k for k in counts)) // 2
    return multinomial(counts) * pairs // (n * (n - 1))


def _within_limits(chosen: Iterable[Word], degree: int, new: bool, is_one: bool) -> list[Word]:
    """Return the blocks that can have identities, or say which limit they pass."""
    kept, dimensions, brackets = [], 0, 0
    hint = "" if is_one else ". Ask for one multidegree, with a small block"
    for block in chosen:
        counts = content(block)[1]
        if len(block) < 3 or len(counts) < 2:
            continue
        if block_dimension(counts) > MAX_DIMENSION:
            raise InputError(
                f"the identities of degree {degree} need a block whose dimension is above the "
                f"limit of {MAX_DIMENSION:,}{hint}"
            )
        kept.append(block)
        dimensions += block_dimension(counts)
        brackets += _bracket_count(counts)
        if dimensions > MAX_WORDS:
            break
    if dimensions <= MAX_WORDS and not new:
        hint = ". Ask for the new ones" + ("" if is_one else ", or for one multidegree")
    if (dimensions if new else brackets) > MAX_WORDS:
        raise InputError(
            f"the identities of degree {degree} relate more brackets than the limit of "
            f"{MAX_WORDS:,}{hint}"
        )
    return kept


def spellings(
    letters: int,
    degree: int,
    new: bool,
    multidegree: tuple[int, ...] | None,
    degrees: Degrees | None = None,
) -> list[Identity]:
    """Return a basis of the identities of a degree or a multidegree, or of the new ones."""
    degrees = degrees or (1,) * letters
    chosen = _within_limits(_chosen(degrees, degree, multidegree), degree, new, bool(multidegree))
    found = []
    with Bar("identities") as bar:
        for block in bar.over(chosen):
            found += _new(block)
            if not new:
                found += _consequences(block)
    return found


def matrices(
    degrees: Degrees, degree: int, multidegree: tuple[int, ...] | None
) -> tuple[_sage.Matrix, _sage.Matrix, list[Word], list[Word]]:
    """Return (A|I) and (M|P), with the brackets of their rows and the words of their columns."""
    brackets, columns = [], 0
    for block in _chosen(degrees, degree, multidegree):
        columns += multinomial(content(block)[1])
        if columns > MAX_MATRIX_WORDS:
            raise InputError(f"the matrices may have at most {MAX_MATRIX_WORDS:,} words as columns")
        brackets += increasing_words(block)
    brackets.sort()
    rows = [expand({word: 1}) for word in brackets]
    words = sorted({word for row in rows for word in row})
    left = blocks.as_matrix(rows, words)
    augmented = left.augment(_sage.matrix(_sage.QQ, len(rows), len(rows), 1))
    with Bar("identity matrices"):
        reduced = _sage.echelon_form(augmented).__copy__()
    for one in augmented, reduced:
        one.subdivide(None, len(words))
    return augmented, reduced, brackets, words


class Identities(Typeset, list[Any]):
    """A list of spellings of zero, which a worksheet shows as equations."""

    def _latex_(self, most: int | None = None) -> str:
        lines = [formulas.latex(document_of(x), most, " = 0") for x in self[:most]]
        if hidden := len(self) - len(lines):
            lines.append(rf"\text{{({hidden:,} more identities)}}")
        return stacked(lines or [r"\text{(none)}"])

    def _typeset(self) -> str:
        return self._latex_(_SHOWN)

    def _brief(self) -> str:
        lines = [x._brief() for x in self[:_SHOWN]]
        if len(self) > _SHOWN:
            lines.append("...")
        return "[" + ",\n ".join(lines) + "]"


def identity_list(
    presentation: Presentation, spellings: Iterable[Mapping[Word, object]]
) -> Identities:
    """Return spellings that are known to be zero as elements."""
    return Identities(presentation.element({}, presentation.scalars(one)) for one in spellings)
