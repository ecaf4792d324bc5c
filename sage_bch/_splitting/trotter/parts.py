"""The user's operators, checked and in a form in which their commutators can be trusted."""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from math import frexp, inf
from operator import add
from typing import Any

from ..._errors import InputError
from ..._evaluation.kinds import floating_kind
from ..._evaluation.kinds.arrays import Arrays
from ..._evaluation.kinds.base import Floating, Kind
from ..._evaluation.norms import checked_norm
from ..._evaluation.operands import Bracket, Norm, Operands, require_function
from ..._evaluation.spectral import library
from ..._kernel.brackets import Word
from ..._sage import QQ
from .defect import Operator

_ROUNDING = 1e-13  # the relative distance from Hermitian that is put down to floating point
# Sparse commutators grow with the depth. It stops rising once those so far have, in all, this many
# times the entries of the parts and are not few anyway, or once a single one is large.
_GROWTH = 5_000
_FEW = 1_000_000
_LARGE = 2_000_000
_FILLED_PARTS = 4  # up to which small sparse parts are made dense; more are each too sparse
_EXACT_NORMS = 100  # that the published bounds on sparse parts take, before quicker ones


class Parts:
    """An ``Arithmetic`` on operators of which only the user's bracket and norm are known.

    The parts are divided by ``scale``, a power of two near their norms, so that commutators stay
    in the range of floats whatever the units. ``weights`` are keyed by the power of h * scale.
    """

    is_deepening = False  # when commutators are counted, and remainders may take a quicker norm

    def __init__(self, kind: Kind, bracket: Bracket, norm: Norm | None) -> None:
        self.letters = len(kind.values)
        self._bracket, self._is_zero, self._norm = bracket, kind.is_zero, norm
        largest = max(map(self._magnitude, kind.values))
        if largest == inf:
            raise InputError("the norm of a part is not finite")
        self.scale = 2.0 ** max(frexp(largest)[1] - 1, -1000)
        self._values = [(1 / self.scale) * x for x in kind.values]

    def _magnitude(self, x: Operator) -> float:
        return self.norm(x)

    def norm(self, x: Operator) -> float:
        """Return a norm that unitary factors leave alone, or an upper bound on one."""
        if self._norm is None:
            raise InputError("pass norm= for parts that are not matrices or Pauli operators")
        size = checked_norm(self._norm(x))
        if not isinstance(size, float):
            raise InputError("norm= must return one number")
        return size

    def can_deepen(self) -> bool:
        """Return whether the commutators so far are small enough to go one degree further."""
        return True

    def combination(self, terms: Mapping[Word, Any]) -> Operator:
        multiples = []
        for word, c in terms.items():
            x = self._values[word[-1]]
            for letter in word[-2::-1]:
                x = self._bracket(self._values[letter], x)
            multiples.append(float(c) * x)
        return reduce(self.add, multiples)

    def times(self, numerator: int, denominator: int, x: Operator) -> Operator:
        return (numerator / denominator) * x

    def add(self, total: Operator, x: Operator) -> Operator:
        return total + x

    def bracket(self, a: Operator, b: Operator) -> Operator | None:
        x = self._bracket(a, b)
        return None if self._is_zero(x) else x

    def weights(self, x: Operator, degree: int, divisor: int) -> Iterable[tuple[int, float]]:
        return [(degree, self.norm(x) / divisor)]


class KnownParts(Parts):
    """Matrices or sums of Pauli strings, which are checked to be Hermitian or anti-Hermitian.

    Commutators are taken without the factor -i of a Hermitian part. All the terms in one norm have
    the same degree, so they would share a power of it.
    """

    def __init__(self, given: Kind, norm: Norm | None) -> None:
        self._given = given
        self._kind: Floating = floating_kind(given, given.values)
        may_fill = norm is None and len(given.values) <= _FILLED_PARTS
        if may_fill and (arrays := self._kind.small_arrays()):
            self._kind = Arrays(arrays, commutes=True)
        super().__init__(self._kind, self._kind.bracket, norm)
        self._is_dense = isinstance(self._kind, Arrays)
        self._allowed = max(_GROWTH * sum(map(self._kind.size, self._values)), _FEW)
        self._made = self._largest = 0
        self._exact_norms = _EXACT_NORMS if self._kind.has_exact_norm() else 0
        self._require_unitary()
        if norm is not None and self._is_dense:
            self._require_invariant_norm()

    def _magnitude(self, x: Operator) -> float:
        return self._kind.rough_norm(x)

    def _require_unitary(self) -> None:
        signs: dict[float, int] = {}  # the first Hermitian part at -1, and anti-Hermitian at 1
        for number, x in enumerate(self._values, 1):
            if size := self._magnitude(x):
                adjoint = self._kind.adjoint(x)
                distance, sign = min((self._magnitude(x + s * adjoint), s) for s in (-1.0, 1.0))
                if distance > _ROUNDING * size:
                    raise InputError(
                        f"part {number} is neither Hermitian nor anti-Hermitian (by "
                        f"{distance / size / 2:.1g} of its size), so its factors are not unitary"
                    )
                signs.setdefault(sign, number)
        if len(signs) > 1:
            raise InputError(
                f"part {signs[-1]} is Hermitian and part {signs[1]} is anti-Hermitian, so their "
                "sum generates no unitary: give all as H, or all as -i H"
            )

    def _require_invariant_norm(self) -> None:
        """Refuse a norm that, on one mixture of the parts, is seen to bound no invariant norm."""
        x = self.combination(_mixture(self.letters, 1))
        numpy = library("numpy")
        singular = numpy.linalg.svd(x, compute_uv=False)
        size, diagonalised = self.norm(x), self.norm(numpy.diag(singular).astype(x.dtype))
        if size < (1 - 1e-6) * min(singular[0], diagonalised):
            raise InputError(
                "norm= must be unchanged by unitary factors, or at least the spectral norm"
            )

    def norm(self, x: Operator) -> float:
        if self._norm is not None:
            return super().norm(self._given.from_floating(x))
        return float(self._kind.norm(x))

    def can_deepen(self) -> bool:
        return self._is_dense or (self._made <= self._allowed and self._largest <= _LARGE)

    def add(self, total: Operator, x: Operator) -> Operator:
        total += x
        return total

    def bracket(self, a: Operator, b: Operator) -> Operator | None:
        x = super().bracket(a, b)
        if x is not None and self.is_deepening:
            size = self._kind.size(x)
            self._made, self._largest = self._made + size, max(self._largest, size)
        return x

    def weights(self, x: Operator, degree: int, divisor: int) -> Iterable[tuple[int, float]]:
        self._exact_norms -= 1
        is_exact = self._is_dense or (self._exact_norms >= 0 and not self.is_deepening)
        if is_exact or self._norm is not None:
            return super().weights(x, degree, divisor)
        return [(degree, self._kind.rough_norm(x) / divisor)]


def _mixture(letters: int, seed: int) -> dict[Word, Any]:
    """Return a combination of all the generators in which nothing is likely to cancel."""
    return {(a,): QQ(1) / (1 + (a + 1) ** (seed + 1) % 11) for a in range(letters)}


def _require_commutator(given: Operands) -> None:
    """Refuse a bracket that is not a phase times the commutator, on two mixtures of the parts."""
    kind = given.kind
    u, v = (
        reduce(add, (kind.scalar(c) * given.values[a] for (a,), c in mixture.items()))
        for mixture in (_mixture(len(given.values), seed) for seed in (1, 2))
    )
    floating = floating_kind(kind, [u, v, kind.bracket(u, v), given.bracket(u, v)])
    size, (u, v, ours, theirs) = floating.rough_norm, floating.values
    distance = min(size(ours + phase * theirs) for phase in (1, -1, 1j, -1j))
    if distance > 1e-4 * size(ours) + 1e-6 * size(u) * size(v):
        raise InputError("bracket= is not the commutator of these parts, which the bound needs")


def parts_of(
    parts: Sequence[Any], letters: int, norm: Norm | None, bracket: Bracket | None
) -> Parts:
    """Return the arithmetic of the user's parts.

    Where we know their commutator we use it, and ``bracket`` is only compared with it: a library's
    own may drop small terms.
    """
    require_function(norm, "norm")
    given = Operands(parts, letters, bracket, noun="parts")
    if any(getattr(x, "shape", None) == (0, 0) for x in given.values):
        raise InputError("a part must have at least one row")
    if any(getattr(x, "ndim", 0) > 2 for x in given.values):
        raise InputError("each part must be one operator, not a batch")
    with given.refusing_mismatches():
        if not all(map(given.kind.is_operator, given.values)):
            given.kind.scalar(QQ(1))  # which refuses a type that has no multiples
            return Parts(given.kind, given.bracket, norm)
        if bracket is not None:
            _require_commutator(given)
        return KnownParts(given.kind, norm)
