"""Conjugates a method so as to remove all of its error that conjugation can.

The logarithm of exp(P) S exp(-P) is exp(ad P) Z, where Z = log S = H + Z2 + Z3 + ... The term of
degree n - 1 of P changes degree n by -[H, P] and leaves the lower degrees alone. So it removes
the part of that degree which lies in the image of ad H, and the rest stays whatever P is.
"""

from functools import lru_cache

from .. import _sage
from .._algebra.element import LieElement
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.presentation import presentation_of, value_of
from .._kernel.brackets import Terms, Word, collect
from .._runtime import memory
from .._sage import QQ
from .._scalars import rings

_BYTES_PER_ENTRY = 100  # of a dense rational matrix while it is reduced


def _hamiltonian(algebra: RightNestedLieAlgebra) -> LieElement:
    return algebra.sum(algebra.gens()).homogeneous_component(1)


@lru_cache(maxsize=32)
def _preimages(algebra: RightNestedLieAlgebra, degree: int) -> dict[Word, Terms]:
    """Return a P for each pivot word of the image of ad H, with that pivot alone in [H, P]."""
    presentation, hamiltonian = presentation_of(algebra), _hamiltonian(algebra)
    sources, words = presentation.basis_words(degree - 1), presentation.basis_words(degree)
    if not (sources and words):
        return {}
    entries = len(sources) * (len(words) + len(sources))
    memory.require(_BYTES_PER_ENTRY * entries, f"the processor at degree {degree - 1}")
    images = [value_of(hamiltonian.bracket(presentation.element({w: QQ.one()}))) for w in sources]
    ad = _sage.matrix(QQ, [[image.get(word, 0) for word in words] for image in images])
    reduced = _sage.echelon_form(ad.augment(_sage.matrix(QQ, len(sources), len(sources), 1)))
    return {
        words[pivot]: {w: c for w, c in zip(sources, row[len(words) :], strict=True) if c}
        for pivot, row in zip(reduced.pivots(), reduced.rows(), strict=True)
        if pivot < len(words)
    }


def _preimage(error: LieElement, degree: int) -> LieElement:
    """Return the P for which ``error`` - [H, P] has no pivot word."""
    algebra = error.parent()
    if not error:
        return error
    preimages = _preimages(algebra.change_ring(QQ), degree)
    terms = collect(
        (source, k * c)
        for word, c in value_of(error).items()
        for source, k in preimages.get(word, {}).items()
    )
    return presentation_of(algebra).element(rings.tidy(terms, algebra.base_ring()))


def processed(defect: LieElement, target: LieElement, prec: int) -> tuple[LieElement, LieElement]:
    """Return what stays of ``defect`` = log S - ``target`` to degree ``prec``, and the exponent P.

    An error of degree 1 stays as it is, and the higher degrees are conjugated as if it were 0. The
    target is H, with any generators of higher degree.
    """
    algebra = defect.parent()
    hamiltonian, zero = _hamiltonian(algebra), algebra.zero()
    exponent: dict[int, LieElement] = {}
    powers = {(0, 1): hamiltonian}  # (k, n): degree n of (ad P)^k Z / k!
    remainder = defect.homogeneous_component(1)
    for n in range(2, prec + 1):
        powers[0, n] = (defect + target).homogeneous_component(n)
        for k in range(1, n):
            pairs = ((p, powers.get((k - 1, n - m), zero)) for m, p in exponent.items())
            powers[k, n] = algebra.sum(p.bracket(z) for p, z in pairs if p and z) * (QQ(1) / k)
        error = algebra.sum(powers[k, n] for k in range(n)) - target.homogeneous_component(n)
        exponent[n - 1] = _preimage(error, n)
        change = exponent[n - 1].bracket(hamiltonian)
        powers[1, n] += change
        remainder += error + change
    return remainder, algebra.sum(exponent.values())
