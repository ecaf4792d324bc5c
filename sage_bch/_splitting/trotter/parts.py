"""The user's operators, checked and in a form in which their commutators can be trusted."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial, reduce
from inspect import isroutine
from itertools import product
from math import frexp, inf, isfinite
from operator import add
from typing import Any

from ..._errors import InputError, warn_assumed
from ..._evaluation.kinds import KINDS, floating_kind, kind_of
from ..._evaluation.kinds.base import Kind, is_instance
from ..._evaluation.kinds.bosons import BosonOperators
from ..._evaluation.kinds.paulis import NamedSites
from ..._evaluation.norms import checked_norm
from ..._evaluation.operands import Bracket, Norm, Operands, require_function
from ..._evaluation.pauli_norms import double_commutator_bound
from ..._evaluation.pauli_sum import PauliSum
from ..._evaluation.pauli_text import is_pairs, typed_sum
from ..._evaluation.spectral import NORM_WORK, SMALL_ROWS, in_doubles
from ..._kernel.brackets import Word
from ..._runtime import limits
from ..._sage import QQ
from .defect import Operator
from .forms import Layers, form_of, in_layers, layers_of, whole

_ROUNDING = 1e-13  # the relative distance from Hermitian that is put down to floating point
_NEARLY = 1e-5  # and that which may come from single precision, or from a rounded file
_CANCELLING = 1e-9  # a commutator this far below the product of the sizes calls for layers
_FILLED_PARTS = 4  # up to which small sparse parts are made dense; more are each too sparse
_EXACT_NORMS = 100  # that the published bounds on small sparse parts take, before quicker ones


class Parts:
    """An ``Arithmetic`` on operators of which only the user's bracket and norm are known.

    The parts are divided by ``scale``, a power of two near their norms, so that commutators stay
    in the range of floats whatever the units. ``weights`` are keyed by the power of h * scale.
    ``work`` counts what has been done, in about nanoseconds.
    """

    symmetry = "unknown"
    is_deepening = False

    def __init__(self, kind: Kind, bracket: Bracket, norm: Norm | None) -> None:
        self.letters, self.has_own_norm, self.work = len(kind.values), norm is not None, 0.0
        self._given, self._bracket, self._norm = kind, bracket, norm
        self._values, self.scale = kind.values, 1.0

    def can_deepen(self) -> bool:
        return self.work < 1e10

    def rescale(self, size: float) -> None:
        """Divide the parts by a power of two that is near a size."""
        if not isfinite(size):
            raise InputError("the norm of a part is not finite")
        factor = 2.0 ** max(frexp(size)[1] - 1, -1000) if size else 1.0
        self._values, self.scale = [(1 / factor) * x for x in self._values], self.scale * factor

    def restart(self) -> None:
        """Forget the calls so far, so that the next bound does not depend on them."""

    def norm(self, x: Operator, work: float = NORM_WORK) -> float:
        """Return the user's norm, or the best bound on the spectral norm that some work gives."""
        if self._norm is None:
            raise InputError("pass norm= for parts that are not matrices or Pauli operators")
        self.work += self.norm_work(x, work)
        size = checked_norm(self._norm(self._for_user(x)))
        if not isinstance(size, float):
            raise InputError("norm= must return one number")
        return size

    def _for_user(self, x: Operator) -> Any:
        return self._given.returned(x)

    def rough_norm(self, x: Operator) -> float:
        """Return a quick bound on the spectral norm. For an unknown type it is the user's norm."""
        return self.norm(x)

    def quick_norm(self, x: Operator) -> float:
        """Return an upper bound on ``norm`` that costs no more than a commutator."""
        return self.norm(x)

    def bracket_norm(self, a: Operator, b: Operator) -> float:
        """Return the ``quick_norm`` of a commutator."""
        x = self.bracket(a, b)
        return 0.0 if x is None else self.quick_norm(x)

    def double_commutator_norm(self, a: Operator, b: Operator, inner: Operator) -> float:
        """Return a bound on |[a, [a, b]]|, where ``inner`` is [a, b] up to its sign."""
        x = self.bracket(a, inner)
        return 0.0 if x is None else dict(self.weights(x, 0, 1))[0]

    def uncancelled(self, degree: int) -> float:
        """Return a bound on the sum of the norms of all the right-nested brackets of a degree."""
        return sum(map(self.quick_norm, self._values)) * (2 * self._total) ** (degree - 1)

    @cached_property
    def _total(self) -> float:
        return sum(map(self.rough_norm, self._values))

    def size(self, x: Operator) -> int:
        """Return the number of entries or terms that are stored."""
        return 1

    def bracket_work(self, a: Operator, b: Operator) -> float:
        """Return what ``bracket`` would add to ``work``."""
        return 1e5

    def norm_work(self, x: Operator, work: float = NORM_WORK) -> float:
        """Return what ``norm`` would add to ``work``."""
        return 1e5

    def combination(self, terms: Mapping[Word, Any]) -> Operator:
        multiples = []
        for word, c in terms.items():
            x = self._values[word[-1]]
            for letter in word[-2::-1]:
                self.work += self.bracket_work(self._values[letter], x)
                x = self._bracket(self._values[letter], x)
            multiples.append(self.scaled(c if isinstance(c, complex) else float(c), x))
        return reduce(self.add, multiples)

    def scaled(self, c: complex, x: Operator) -> Operator:
        """Return a new operator that is a multiple."""
        self.work += 1e3 + 3 * self.size(x)
        return c * x

    def times(self, numerator: int, denominator: int, x: Operator) -> Operator:
        return self.scaled(numerator / denominator, x)

    def add(self, total: Operator, x: Operator) -> Operator:
        return total + x

    def bracket(self, a: Operator, b: Operator) -> Operator | None:
        self.work += self.bracket_work(a, b)
        x = self._bracket(a, b)
        return None if self._is_zero(x) else x

    def _is_zero(self, x: Operator) -> bool:
        return self._given.is_zero(x)

    def weights(self, x: Operator, degree: int, divisor: int) -> Iterable[tuple[int, float]]:
        return [(degree, self.norm(x) / divisor)]


class KnownParts(Parts):
    """Matrices or sums of Pauli strings, in one of the ``forms``.

    ``symmetry`` is 'hermitian' or 'anti-hermitian' if all the parts are, up to rounding. Otherwise
    it is 'nearly hermitian' or 'general'. No factor -i is put in.
    """

    def __init__(self, given: Kind, norm: Norm | None) -> None:
        kind: Kind = floating_kind(given, given.values)
        self._form = form_of(kind)
        rows = self._form.rows
        if norm is None and len(kind.values) <= _FILLED_PARTS and rows <= SMALL_ROWS:
            kind = kind_of([in_doubles(self._form.filled(x)) for x in kind.values], commutes=True)
            self._form = form_of(kind)
        super().__init__(kind, self._commutator, norm)
        self._given = given
        self.rescale(max(map(self._form.magnitude, self._values)))
        if norm is not None:
            self._check_norm()
        plain, scale = self._values, self.scale
        self._prevent_cancellation()
        self.symmetry = self._symmetry(plain, self.scale / scale)
        self.restart()

    def restart(self) -> None:
        self._exact_norms = _EXACT_NORMS if self._form.is_small else 0

    def _mixtures(self) -> list[Operator]:
        return [self.combination(_mixture(self.letters, seed)) for seed in (1, 2)]

    def _prevent_cancellation(self) -> None:
        """If the parts nearly commute for their size, hold them in layers, and choose a scale anew.

        Otherwise what a sum or a product loses is a rounding error of the commutators too.
        """
        magnitude, (u, v) = self._form.magnitude, self._mixtures()
        if magnitude(self._commutator(u, v)) > _CANCELLING * magnitude(u) * magnitude(v):
            return
        self._values, scale = [in_layers(x, self._form) for x in self._values], self.scale
        sizes = [magnitude(layer) for x in self._values for layer in layers_of(x)]
        self.rescale(min(filter(None, sizes), default=1) ** 0.5)
        size = magnitude(whole(self._commutator(*self._mixtures())))
        self.rescale(size**0.5 if 0 < size < inf else scale / self.scale)

    def _symmetry(self, values: Sequence[Operator], unit: float) -> str:
        """A distance is no rounding error unless it is also small beside the commutators."""
        form, distances = self._form, []
        for x in values:
            adjoint, size = form.adjoint(x), form.rough_norm(x)
            apart = [form.rough_norm(x + sign * adjoint) for sign in (-1.0, 1.0)]
            distances.append((*apart, min(_ROUNDING * size, 1e-3 * unit), _NEARLY * size))
        if all(skew <= rounding for skew, _, rounding, _ in distances):
            return "hermitian"
        if all(even <= rounding for _, even, rounding, _ in distances):
            return "anti-hermitian"
        is_near = all(skew <= nearly for skew, _, _, nearly in distances)
        return "nearly hermitian" if is_near else "general"

    def _check_norm(self) -> None:
        """Try the user's norm on a mixture of the parts, and on a unitary conjugate of that."""
        form, x = self._form, self.combination(_mixture(self.letters, 1))
        least, most = sorted([self.norm(x), self.norm(form.rotated(x))])
        if least >= (1 - 1e-6) * most:
            return
        spectral = form.norm(x, inf) if form.is_small else abs(form.inner(x, x)) ** 0.5
        if least < (1 - 1e-6) * spectral:
            raise InputError(
                "norm= must be unchanged by unitary factors, or at least the spectral norm"
            )
        warn_assumed(
            "norm= is changed by unitary factors, so it was taken as an upper bound on the "
            "spectral norm, and only the spectral error is bounded: leave it out, or give a norm "
            "such as Frobenius's"
        )

    def _for_user(self, x: Operator) -> Any:
        return self._given.from_floating(whole(x))

    def _commutator(self, a: Operator, b: Operator) -> Operator:
        if not isinstance(a, Layers):
            return self._form.bracket(a, b)
        pairs = product(a.at.items(), b.at.items())
        found = [(k + j, self._form.bracket(x, y)) for (k, x), (j, y) in pairs]
        return Layers([term for term in found if not self._form.is_zero(term[1])] or found[:1])

    def _is_zero(self, x: Operator) -> bool:
        return all(map(self._form.is_zero, layers_of(x)))

    def bracket_work(self, a: Operator, b: Operator) -> float:
        return sum(self._form.bracket_work(x, y) for x in layers_of(a) for y in layers_of(b))

    def add(self, total: Operator, x: Operator) -> Operator:
        self.work += 1e3 + self._form.SUM_WORK * self.size(x)
        if is_instance(x, "numpy", "ndarray") and x.dtype != total.dtype:
            return total + x
        total += x
        return total

    def size(self, x: Operator) -> int:
        return sum(map(self._form.size, layers_of(x)))

    def inner(self, x: Operator, y: Operator) -> complex:
        """Return the trace of x* y, over the trace of 1."""
        self.work += 1e3 + self._form.SUM_WORK * self.size(x)
        return self._form.inner(whole(x), whole(y))

    def rough_norm(self, x: Operator) -> float:
        self.work += 1e3 + 3 * self.size(x)
        size = self._form.rough_norm(whole(x))
        return size if isfinite(size) else inf

    def norm_work(self, x: Operator, work: float = NORM_WORK) -> float:
        return self._form.norm_work(whole(x), work)

    def norm(self, x: Operator, work: float = NORM_WORK) -> float:
        if self.rough_norm(x) == inf:
            return inf
        if self.has_own_norm:
            return super().norm(x, work)
        self.work += self.norm_work(x, work)
        return self._form.norm(whole(x), work)

    def growth(self, x: Operator, work: float = NORM_WORK) -> float:
        """Return a bound on the logarithmic norm, so that |exp(x)| <= exp(growth(x))."""
        self.work += self.norm_work(x, work)
        return self._form.growth(whole(x), work)

    def quick_norm(self, x: Operator) -> float:
        return self.norm(x) if self._form.is_dense or self.has_own_norm else self.rough_norm(x)

    def bracket_norm(self, a: Operator, b: Operator) -> float:
        if self.has_own_norm or not isinstance(a, PauliSum):
            return super().bracket_norm(a, b)
        self.work += self.bracket_work(a, b) / 4
        return 2 * a.anticommuting_weight(b)

    def double_commutator_norm(self, a: Operator, b: Operator, inner: Operator) -> float:
        """With few parts on many sites, each such norm is worth all that is known of Pauli sums."""
        is_large = isinstance(a, PauliSum) and not self._form.is_small
        if self.has_own_norm or not is_large or self.letters > _FILLED_PARTS:
            return super().double_commutator_norm(a, b, inner)
        x = self.bracket(a, inner)
        return 0.0 if x is None else min(self.norm(x), double_commutator_bound(a, b))

    def weights(self, x: Operator, degree: int, divisor: int) -> Iterable[tuple[int, float]]:
        self._exact_norms -= 1
        is_exact = self._exact_norms >= 0 and not self.is_deepening
        return [(degree, (self.norm(x) if is_exact else self.quick_norm(x)) / divisor)]


def _mixture(letters: int, seed: int) -> dict[Word, Any]:
    """Return a combination of all the generators in which nothing is likely to cancel."""
    return {(a,): QQ(64 + pow(37, (a + 1) * seed, 191)) / 256 for a in range(letters)}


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


def _is_rows(x: object) -> bool:
    """Return whether this is a matrix as nested lists of numbers."""
    if not (isinstance(x, list | tuple) and x and all(type(row) in (list, tuple) for row in x)):
        return False
    entries = (c for row in x for c in row)
    return all(hasattr(c, "__abs__") and not getattr(c, "shape", ()) for c in entries)


def _depends_on_time(x: object) -> bool:
    """Such are QuTiP's ``QobjEvo`` and ``[H, f]``, PennyLane's pulses, and functions."""
    if type(x) in (list, tuple) and isinstance(x, Sequence) and len(x) == 2:
        is_drive = is_instance(x[0], "qutip", "Qobj") and not is_instance(x[1], "qutip", "Qobj")
        return is_drive or any(map(_depends_on_time, x))
    is_pulse = is_instance(x, "pennylane.pulse", "ParametrizedHamiltonian")
    is_function = isroutine(x) or isinstance(x, partial)
    return is_pulse or is_function or is_instance(x, "qutip", "QobjEvo")


def _as_operator(x: Any) -> Any:
    """Return a part as one of the kinds of operand, if it is text or plain lists."""
    if _depends_on_time(x):
        raise InputError(
            "a part depends on time, and the bounds are for constant ones: give its value at one "
            "time, or see ProductFormula.commutator_free"
        )
    if _is_rows(x):
        if len(set(map(len, x))) > 1:
            raise InputError("the rows of a part have different lengths")
        return in_doubles(x)
    return typed_sum(x) or x


def listed_parts(arguments: Sequence[Any]) -> list[Any]:
    """Return the positional parts of a call. One list holds them all, unless it is one operator."""
    if len(arguments) == 1 and limits.is_list(arguments[0], of_operands=True):
        items = limits.listed(arguments[0], "the parts")
        return [items] if _is_rows(items) or is_pairs(items) else items
    return list(arguments)


def terms_of(x: Any) -> list[Any] | None:
    """Return the terms of a Pauli or fermion sum as parts, in their order, or else ``None``.

    EXAMPLES::

        sage: from sage_bch._splitting.trotter.parts import terms_of
        sage: len(terms_of('XX + YY + 0.5 ZI')), terms_of(matrix(2, 2))
        (3, None)
    """
    x = _as_operator(x)
    for kind in KINDS:
        if issubclass(kind, NamedSites) and kind.accepts(x):
            return kind([x], commutes=True).split(x)
    return None


def parts_of(
    parts: Sequence[Any],
    letters: int,
    norm: Norm | None,
    bracket: Bracket | None,
    general: bool = False,
) -> Parts:
    """Return the arithmetic of the user's parts, which are in the order of the generators.

    Where we know their commutator we use it, and ``bracket`` is only compared with it: a library's
    own may drop small terms.
    """
    require_function(norm, "norm")
    given = Operands(list(map(_as_operator, listed_parts(parts))), letters, bracket, noun="parts")
    kind = given.kind
    if any(getattr(x, "shape", None) == (0, 0) for x in given.values):
        raise InputError("a part must have at least one row")
    if any(getattr(x, "ndim", 0) > 2 for x in given.values):
        raise InputError("each part must be one operator, not a batch")
    with given.refusing_mismatches():
        if all(map(kind.is_operator, given.values)):
            if bracket is not None:
                _require_commutator(given)
            known = KnownParts(kind, norm)
            if not general and known.symmetry not in ("hermitian", "anti-hermitian"):
                raise InputError("the parts are neither all Hermitian nor all anti-Hermitian")
            return known
        if isinstance(kind, BosonOperators) and norm is None:
            raise InputError("boson operators have no finite norm: give truncated matrices")
        kind.scalar(QQ(1))  # which refuses a type that has no multiples
        unknown = Parts(kind, given.bracket, norm)
        unknown.rescale(max(map(unknown.norm, kind.values)))
        return unknown
