"""The user's operators, checked and in a form in which their commutators can be trusted.

The work on them is counted and not timed, so that results repeat. ``Metered`` puts a limit on it.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce
from math import frexp, inf, isfinite
from operator import iadd, le, mul
from typing import Any

from ..._errors import InputError, warn_assumed
from ..._evaluation.kinds import KINDS, floating_kind, require_constant
from ..._evaluation.kinds.bosons import BosonOperators
from ..._evaluation.kinds.paulis import NamedSites
from ..._evaluation.norms import checked_norm
from ..._evaluation.operands import Bracket, Norm, Operands, require_function
from ..._evaluation.pauli_norms import double_commutator_bound
from ..._evaluation.pauli_sum import PauliSum
from ..._evaluation.pauli_text import is_number, is_pairs, typed_sum
from ..._evaluation.spectral import NORM_WORK, ROUNDING, in_doubles
from ..._kernel.brackets import Word
from ..._runtime import limits
from ..._runtime.progress import Bar
from ..._sage import QQ
from .defect import Operator
from .forms import CANCELLING, Layers, Matrices, Strings, flattened, held, in_layers, layers_of

ALLOWED = 4e9  # the least work for the depths of one bound: about nanoseconds
_PER_ENTRY, _MOST_ALLOWED = 6e6, 16 * ALLOWED  # by which that grows with the parts, and up to which
_SAMPLE = 0.01  # the share of its limit from which a pass is taken to show its pace
_NEARLY = 1e-5  # the distance from Hermitian that may come from single precision, or from a file
_STUDIED_PARTS = 8  # up to which each norm in Strang's bound is worth all that we know


class Parts:
    """The arithmetic of the user's operators, which are held in one of the ``forms``.

    The parts are divided by ``scale``, a power of two near their norms, so that commutators stay
    in the range of floats whatever the units. So a bound is a polynomial in h * scale. No factor
    -i is put in. ``work`` counts what has been done, and ``allowed`` limits a bound's depths.

    ``symmetry`` is 'hermitian' or 'anti-hermitian' if all the parts are, up to rounding. Otherwise
    it is 'nearly hermitian' or 'general', or 'unknown' for a type of which only the user's bracket
    and norm are known.
    """

    def __init__(self, given: Operands, norm: Norm | None) -> None:
        self._for_user, self._norm = given.kind.returned, norm
        self._form, self._values = held(given, may_fill=norm is None)
        self.letters, self.scale, self.work = len(self._values), 1.0, 0.0
        self.symmetry, self.has_own_norm = "unknown", norm is not None
        self.can_estimate = isinstance(self._form, Strings) and norm is None
        self.is_small, self.entries = self._form.is_small, sum(map(self._form.size, self._values))
        self.allowed = min(max(ALLOWED, _PER_ENTRY * self.entries), _MOST_ALLOWED)
        if isinstance(self._form, Matrices):
            self._for_user = given.kind.from_floating
            self._rescale(max(map(self._form.magnitude, self._values)))
            if norm is not None:
                self._check_norm()
            plain, scale = self._values, self.scale
            if self._may_hide_commutators():
                self.use_layers()
            self.symmetry = self._symmetry(plain, self.scale / scale)
        else:
            self._rescale(max(map(self.norm, self._values)))

    def _rescale(self, size: float) -> None:
        if not isfinite(size):
            raise InputError("the norm of a part is not finite")
        factor = 2.0 ** max(frexp(size)[1] - 1, -1000) if size else 1.0
        self._values, self.scale = [(1 / factor) * x for x in self._values], self.scale * factor

    def _may_hide_commutators(self) -> bool:
        """Return whether the parts nearly commute for their size, or cancel beside a tiny one."""
        magnitude, (u, v) = self._form.magnitude, _mixtures(self._values)
        sizes = list(filter(None, map(magnitude, self._values)))
        has_tiny = min(sizes, default=1) < CANCELLING  # as the greatest is about 1
        total = reduce(iadd, (1.0 * x for x in self._values))
        if has_tiny and magnitude(total) < 0.999 * sum(sizes):
            return True
        return bool(magnitude(self._commutator(u, v)) <= CANCELLING * magnitude(u) * magnitude(v))

    def use_layers(self) -> bool:
        """Hold the parts in layers from now on, with a new scale. Return whether that is new."""
        if not isinstance(self._form, Matrices) or isinstance(self._values[0], Layers):
            return False
        magnitude = self._form.magnitude
        self._values, scale = [in_layers(x, self._form) for x in self._values], self.scale
        sizes = [magnitude(layer) for x in self._values for layer in layers_of(x)]
        self._rescale(min(filter(None, sizes), default=1) ** 0.5)
        size = magnitude(flattened(self._commutator(*_mixtures(self._values))))
        self._rescale(size**0.5 if 0 < size < inf else scale / self.scale)
        return True

    def _symmetry(self, values: Sequence[Operator], unit: float) -> str:
        """A distance is no rounding error unless it is small beside the commutators' ``unit``."""
        norm, adjoint = self._form.rough_norm, self._form.adjoint
        rounding = [min(ROUNDING * norm(x), 1e-3 * unit) for x in values]
        for name, sign, slacks in [
            ("hermitian", -1.0, rounding),
            ("anti-hermitian", 1.0, rounding),
            ("nearly hermitian", -1.0, [_NEARLY * norm(x) for x in values]),
        ]:
            if all(map(le, (norm(x + sign * adjoint(x)) for x in values), slacks)):
                return name
        return "general"

    def _check_norm(self) -> None:
        """Try the user's norm on a mixture of the parts, and on a unitary conjugate of that."""
        form, x = self._form, _mixtures(self._values)[0]
        least, most = sorted([self.norm(x), self.norm(form.rotated(x))])
        if least >= (1 - 1e-6) * most:
            return
        spectral = form.norm(x, inf) if self.is_small else abs(form.inner(x, x)) ** 0.5
        if least < (1 - 1e-6) * spectral:
            raise InputError(
                "norm= must be unchanged by unitary factors, or at least the spectral norm"
            )
        warn_assumed(
            "norm= is changed by unitary factors, so it was taken as an upper bound on the "
            "spectral norm, and only the spectral error is bounded: leave it out, or give a norm "
            "such as Frobenius's"
        )

    def _commutator(self, a: Operator, b: Operator) -> Operator:
        self.work += self.bracket_work(a, b)
        return a.bracket(b, self._form) if isinstance(a, Layers) else self._form.bracket(a, b)

    def _passes(self, x: Operator, work: float = 3) -> Operator:
        """Count a pass over the entries of an operator, and return it."""
        self.work += 1e3 + work * sum(map(self._form.size, layers_of(x)))
        return x

    def combination(self, terms: Mapping[Word, Any]) -> Operator:
        multiples = []
        for word, c in terms.items():
            x = self._values[word[-1]]
            for letter in word[-2::-1]:
                x = self._commutator(self._values[letter], x)
            multiples.append(self.scaled(c if isinstance(c, complex) else float(c), x))
        return reduce(self.add, multiples)

    def scaled(self, c: complex, x: Operator) -> Operator:
        """Return a new operator that is a multiple."""
        return c * self._passes(x)

    def times(self, numerator: int, denominator: int, x: Operator) -> Operator:
        return self.scaled(numerator / denominator, x)

    def add(self, total: Operator, x: Operator) -> Operator:
        return self._form.add(total, self._passes(x, self._form.SUM_WORK))

    def bracket(self, a: Operator, b: Operator) -> Operator | None:
        x = self._commutator(a, b)
        return None if all(map(self._form.is_zero, layers_of(x))) else x

    def bracket_work(self, a: Operator, b: Operator) -> float:
        """Return what ``bracket`` would add to ``work``."""
        return sum(self._form.bracket_work(x, y) for x in layers_of(a) for y in layers_of(b))

    def norm_work(self, x: Operator, work: float = NORM_WORK) -> float:
        """Return what ``norm`` would add to ``work``."""
        return self._form.norm_work(flattened(x), work)

    def inner(self, x: Operator, y: Operator) -> complex:
        """Return the trace of x* y, over the trace of 1. The type must be known."""
        return self._form.inner(flattened(self._passes(x, self._form.SUM_WORK)), flattened(y))

    def rough_norm(self, x: Operator) -> float:
        """Return a quick bound on the spectral norm. For an unknown type it is the user's norm."""
        if self.symmetry == "unknown":
            return self.norm(x)
        size = self._form.rough_norm(flattened(self._passes(x)))
        return size if isfinite(size) else inf

    def norm(self, x: Operator, work: float = NORM_WORK) -> float:
        """Return the user's norm, or the best bound on the spectral norm that some work gives."""
        if self.symmetry != "unknown" and self.rough_norm(x) == inf:
            return inf
        self.work += self.norm_work(x, work)
        if self._norm is None:
            return self._form.norm(flattened(x), work)
        size = checked_norm(self._norm(self._for_user(flattened(x))))
        if not isinstance(size, float):
            raise InputError("norm= must return one number")
        return size

    def growth(self, x: Operator, work: float = NORM_WORK) -> float:
        """Return a bound on the logarithmic norm, so that |exp(x)| <= exp(growth(x))."""
        self.work += self.norm_work(x, work)
        return self._form.growth(flattened(x), work)

    def quick_norm(self, x: Operator) -> float:
        """Return an upper bound on ``norm`` that costs about as much as a commutator."""
        return self.norm(x) if self._form.is_dense or self.has_own_norm else self.rough_norm(x)

    def bracket_norm(self, a: Operator, b: Operator) -> float:
        """Return a quick bound on the norm of a commutator. That of Pauli sums is not formed."""
        if self.can_estimate and isinstance(a, PauliSum):
            self.work += self.bracket_work(a, b) / 4
            return 2 * a.anticommuting_weight(b)
        x = self.bracket(a, b)
        return 0.0 if x is None else self.quick_norm(x)

    def uncancelled(self, degree: int) -> float:
        """Return a bound on the sum of the norms of all the right-nested brackets of a degree."""
        total = sum(map(self.rough_norm, self._values))
        return sum(map(self.quick_norm, self._values)) * (2 * total) ** (degree - 1)


class OutOfWorkError(Exception):
    """Ends a computation that would pass its limit."""


class Metered:
    """The ``Arithmetic`` of some parts, for one computation that stops if it foresees a ``limit``.

    Of that, some may be ``spent`` already, and a ``bar`` shows the share. ``estimate`` bounds the
    norm of a commutator without forming it. On small parts, the first ``exact_norms`` are exact.
    """

    def __init__(
        self,
        parts: Parts,
        limit: float = inf,
        estimate: Callable[[Operator, Operator], float] | None = None,
        bar: Bar | None = None,
        spent: float = 0,
        exact_norms: int = 0,
    ) -> None:
        self.letters, self.bracket_norm = parts.letters, estimate
        self.combination, self.times, self.add = parts.combination, parts.times, parts.add
        self._parts, self._limit, self._bar = parts, limit, bar
        self._start, self._before_pass = parts.work - spent, spent
        self._exact_norms = exact_norms if parts.is_small else 0

    @property
    def spent(self) -> float:
        """Return the work so far."""
        return self._parts.work - self._start

    def _require(self, work: float) -> None:
        if self.spent + work > self._limit:
            raise OutOfWorkError
        if self._bar and self._limit < inf:
            self._bar(self.spent, self._limit)

    def reached(self, share: float) -> None:
        """Later factors meet larger operators, so the rest of a pass takes at least its share."""
        if not share:
            self._before_pass = self.spent
        in_pass = self.spent - self._before_pass
        self._require(in_pass * (1 - share) / share if in_pass > _SAMPLE * self._limit else 0)

    def bracket(self, a: Operator, b: Operator) -> Operator | None:
        self._require(self._parts.bracket_work(a, b))
        return self._parts.bracket(a, b)

    def _norm(self, x: Operator) -> float:
        self._exact_norms -= 1
        return self._parts.norm(x) if self._exact_norms >= 0 else self._parts.quick_norm(x)

    def weights(self, x: Operator, degree: int, divisor: int) -> Iterable[tuple[int, float]]:
        return [(degree, self._norm(x) / divisor)]

    def double_commutator_norm(self, a: Operator, b: Operator, inner: Operator) -> float:
        """Return a bound on |[a, [a, b]]|, where ``inner`` is [a, b] up to its sign."""
        parts = self._parts
        if (x := self.bracket(a, inner)) is None:
            return 0.0
        is_large = parts.can_estimate and isinstance(a, PauliSum) and not parts.is_small
        if is_large and parts.letters <= _STUDIED_PARTS:
            return min(parts.norm(x, NORM_WORK / 2), double_commutator_bound(a, b, NORM_WORK / 2))
        return self._norm(x)


def _mixtures(values: Sequence[Operator], scalar: Callable[[Any], Any] = float) -> list[Operator]:
    """Return two combinations of all the parts, in which nothing is likely to cancel."""
    weights = [[QQ(64 + pow(r, a + 1, 191)) / 256 for a in range(len(values))] for r in (19, 29)]
    return [reduce(iadd, map(mul, map(scalar, own), values)) for own in weights]


def _require_commutator(given: Operands) -> None:
    """Refuse a bracket that is not a phase times the commutator, on two mixtures of the parts."""
    kind, (u, v) = given.kind, _mixtures(given.values, given.kind.scalar)
    floating = floating_kind(kind, [u, v, kind.bracket(u, v), given.bracket(u, v)])
    size, (u, v, ours, theirs) = floating.rough_norm, floating.values
    distance = min(size(ours + phase * theirs) for phase in (1, -1, 1j, -1j))
    if distance > 1e-4 * size(ours) + 1e-6 * size(u) * size(v):
        raise InputError("bracket= is not the commutator of these parts, which the bound needs")


def _is_rows(x: Any) -> bool:
    """Return whether this is a matrix as nested lists of numbers."""
    is_table = isinstance(x, list | tuple) and x and all(type(row) in (list, tuple) for row in x)
    return bool(is_table) and all(is_number(c) for row in x for c in row)


def _as_operator(x: Any) -> Any:
    """Return a part as one of the kinds of operand, if it is text or plain lists."""
    require_constant(x)
    if _is_rows(x):
        if len(set(map(len, x))) > 1:
            raise InputError("the rows of a part have different lengths")
        return in_doubles(x)
    return typed_sum(x) or x


def listed_parts(arguments: Sequence[Any]) -> list[Any]:
    """Return the positional parts of a call. One list holds them all, unless it is one operator."""
    if len(arguments) == 1 and limits.is_list(arguments[0], of_operands=True):
        items = limits.listed(arguments[0], "the parts")
        return [_as_operator(items)] if _is_rows(items) or is_pairs(items) else items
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
    parts: Sequence[Any], letters: int, norm: Norm | None, bracket: Bracket | None
) -> Parts:
    """Return the arithmetic of the user's parts, which are in the order of the generators.

    Where we know their commutator we use it, and ``bracket`` is only compared with it: a library's
    own may drop small terms.
    """
    require_function(norm, "norm")
    given = Operands(list(map(_as_operator, listed_parts(parts))), letters, bracket, noun="parts")
    if any(getattr(x, "shape", None) == (0, 0) for x in given.values):
        raise InputError("a part must have at least one row")
    if any(getattr(x, "ndim", 0) > 2 for x in given.values):
        raise InputError("each part must be one operator, not a batch")
    if isinstance(given.kind, BosonOperators) and norm is None:
        raise InputError("boson operators have no finite norm: give truncated matrices")
    with given.refusing_mismatches():
        given.kind.scalar(QQ(1))  # which refuses a type that has no multiples
        if bracket is not None and all(map(given.kind.is_operator, given.values)):
            _require_commutator(given)
        return Parts(given, norm)
