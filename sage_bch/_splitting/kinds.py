"""The kinds of order, and the defect that each of them asks to vanish.

The *defect* of a method is its logarithm less a target: the sum H of the parts or, for a method
with nodes, the Magnus series. A kind of order keeps a part of it in each degree.

- The classical order keeps all of it. In a quotient, the algebra has already dropped the ideal.
- The effective order keeps what no conjugation removes.
- Each entry of a generalised order keeps the terms with few small letters.

A method has order p of a kind if what is kept vanishes up to degree p.

**Processing.** The logarithm of exp(P) S exp(-P) is exp(ad P) Z, where Z = log S = H + Z2 + ... The
term of degree n - 1 of P changes degree n by -[H, P] and leaves the lower degrees alone. So it
removes the part of that degree which lies in the image of ad H, and the rest stays whatever P is.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import lru_cache, partial
from typing import NamedTuple

from .. import _sage
from .._algebra.element import LieElement
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.presentation import presentation_of, value_of
from .._errors import InputError
from .._kernel.brackets import Terms, Word, collect
from .._parser import names as naming
from .._parser.names import Names
from .._runtime import limits, memory
from .._runtime.progress import Bar
from .._sage import QQ, Scalar
from .._scalars import rings
from . import logarithms
from .method import Method

DOUBLE_ERROR = Fraction(1, 10**13)  # of a table that was computed in doubles, at most
_BYTES_PER_ENTRY = 100  # of a dense rational matrix while it is reduced


class OrderKind(NamedTuple):
    """A kind of order. It drops the terms that have more than ``most`` ``small`` letters."""

    effective: bool = False
    small: frozenset[int] = frozenset()
    most: int = 0

    def keeps(self, word: Iterable[int]) -> bool:
        """Return whether a bracket has few enough small letters."""
        return sum(letter in self.small for letter in word) <= self.most

    def is_linear(self, parts: int) -> bool:
        """Return whether it keeps only the few terms [A, [A, ... B]] of one large part A."""
        return self.most == 1 and len(self.small) == parts - 1


CLASSICAL, EFFECTIVE = OrderKind(), OrderKind(effective=True)


@lru_cache(maxsize=32)
def _preimages(algebra: RightNestedLieAlgebra, degree: int) -> dict[Word, Terms]:
    """Return a P for each pivot word of the image of ad H, with that pivot alone in [H, P]."""
    presentation = presentation_of(algebra)
    hamiltonian = algebra.sum(algebra.gens()).homogeneous_component(1)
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


def _processed(defect: LieElement, target: LieElement, prec: int) -> tuple[LieElement, LieElement]:
    """Return what stays of ``defect`` = log S - ``target`` to degree ``prec``, and the exponent P.

    An error of degree 1 stays as it is, and the higher degrees are conjugated as if it were 0. The
    target is H, with any generators of higher degree.
    """
    algebra = defect.parent()
    hamiltonian, zero = target.homogeneous_component(1), algebra.zero()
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


class Defect:
    """The defect of one kind, as a function of the parameters of a method."""

    def __init__(self, method: Method, kind: OrderKind) -> None:
        self.method, self.kind = method, kind
        self.parameters = method.parameters()
        self.is_odd = method.is_symmetric()

    def _log_and_target(self, parameters: list[Scalar], prec: int) -> tuple[LieElement, LieElement]:
        method, kind = self.method.with_parameters(parameters), self.kind
        if kind.small:
            x = logarithms.log_in_small_parts(method, kind.small, kind.most, prec)
        else:
            x = logarithms.log(method, prec)
        return x, method.target(x.parent(), prec)

    def with_processor(self, parameters: list[Scalar], prec: int) -> tuple[LieElement, LieElement]:
        """Return what no conjugation removes up to degree ``prec``, and the processor."""
        x, target = self._log_and_target(parameters, prec)
        return _processed(x - target, target, prec)

    def __call__(self, parameters: list[Scalar], prec: int) -> LieElement:
        """Return the defect up to degree ``prec``."""
        if self.kind.effective:
            return self.with_processor(parameters, prec)[0]
        x, target = self._log_and_target(parameters, prec)
        return x - target

    def in_parts(self, x: LieElement) -> LieElement:
        """Return an element of the defect's algebra in generators of the method."""
        return x

    def _ahead(self, degree: int) -> int:
        """Return a degree from this one on that costs little more, if the numbers are rational."""
        parts = self.method.algebra.ngens()
        if self.kind.is_linear(parts):
            return degree + (1 - degree) % 10  # 1, 11, 21, ...
        return max(degree, 5) if parts == 2 else degree

    def by_degree(self, parameters: list[Scalar]) -> Callable[[int], Terms]:
        """Return the function that gives each degree of the defect at these parameters."""
        up_to = lru_cache(maxsize=1)(partial(self, parameters))

        def component(degree: int) -> Terms:
            prec = self._ahead(degree) if self.method.ring is QQ else degree
            return value_of(up_to(prec).homogeneous_component(degree))

        return component


class CompositionDefect(Defect):
    """The defect of a composition of Strang's method, in Y1, Y3, ..., as a function of its weights.

    The Yk generate a free Lie algebra, so the order there is that in the parts. So is the
    effective order: on two parts, H and all brackets span an algebra that retracts onto it.
    """

    def __init__(
        self, method: Method, kind: OrderKind, composition: logarithms.Composition
    ) -> None:
        self.method, self.kind = method, kind
        self.strang, self.parameters = composition
        self.is_odd = self.parameters == self.parameters[::-1]

    def _log_and_target(self, parameters: list[Scalar], prec: int) -> tuple[LieElement, LieElement]:
        x = logarithms.graded_log(tuple(parameters), self.method.ring, prec)
        return x, x.parent().gen(0).truncate(prec + 1)

    def in_parts(self, x: LieElement) -> LieElement:
        return logarithms.in_parts(x, self.strang)

    def _ahead(self, degree: int) -> int:
        return max(degree, 7)


def rounding_of(method: Method) -> Fraction:
    """Return how far rounding may have moved a coefficient, which is 0 for exact ones."""
    return max(method.unit, DOUBLE_ERROR) if method.unit else Fraction(0)


def defect_of(method: Method, kind: OrderKind, all_parts: bool = False) -> Defect:
    """Return the defect in the smallest algebra that gives the same order.

    With ``all_parts``, its ``in_parts`` leads back to the algebra of the method.
    """
    method.require_workable()
    if method.tolerance or method.presentation.ideal or kind.small:
        return Defect(method, kind)
    slack = rounding_of(method) * Fraction(11, 10) if method.tolerance is None else Fraction(0)
    composition = logarithms.strang_composition(method, slack)
    if composition is None:
        if not (kind.effective or all_parts):
            method = logarithms.on_two_parts(method, 3 * slack / 2)
        return Defect(method, kind)
    if not all_parts:
        composition = composition._replace(inner=logarithms.on_two_parts(composition.inner))
    return CompositionDefect(method, kind, composition)


def processor(method: Method, prec: int) -> LieElement:
    """Return the exponent, up to degree ``prec``, whose conjugation removes what it can."""
    defect = defect_of(method, EFFECTIVE, all_parts=True)
    with Bar("processor"):
        _, exponent = defect.with_processor(defect.parameters, prec + 1)
        return defect.in_parts(exponent)


def small_letters(method: Method, small: Names | LieElement) -> frozenset[int]:
    """Return the letters of the parts that the user calls small."""
    method.require_autonomous("the generalised order")
    presentation = method.presentation
    if presentation.degrees:
        raise InputError("the generalised order is for generators of degree 1")
    names = naming.checked([small] if isinstance(small, LieElement) else small)
    letters = frozenset(presentation.word(names))
    if len(letters) == len(presentation.names):
        raise InputError("at least one part must not be small")
    for relation in presentation.ideal.polynomials if presentation.ideal else ():
        if len({sum(letter in letters for letter in word) for word in relation}) > 1:
            raise InputError("the terms of each relation must have equally many small parts")
    return letters


class Goal(NamedTuple):
    """An order that is asked for: some kinds, each with the degree up to which it must vanish."""

    orders: tuple[tuple[OrderKind, int], ...]

    @property
    def prec(self) -> int:
        """Return the highest degree that matters."""
        return max(order for _, order in self.orders)

    def residuals(self, method: Method) -> list[Scalar]:
        """Return the coordinates that must vanish, but for those that do."""
        defects = ((defect_of(method, kind), order) for kind, order in self.orders)
        return [c for d, order in defects for c in value_of(d(d.parameters, order)).values()]


def goal(
    method: Method,
    order: int | Iterable[int],
    effective: bool = False,
    small: Names | LieElement | None = None,
) -> Goal:
    """Return the goal for an order, or for a generalised order such as (8, 6, 4)."""
    is_single = isinstance(order, str) or not isinstance(order, Iterable)
    given = [order] if is_single else limits.listed(order, "the order")
    orders = [limits.whole_number(entry, "the order") for entry in given]
    if not orders or orders != sorted(orders, reverse=True):
        raise InputError("a generalised order is a list that never rises, such as (8, 6, 4)")
    if effective:
        method.require_autonomous("the effective order")
        if small is not None or len(orders) > 1:
            raise InputError("an order is either effective or generalised, not both")
        return Goal(((EFFECTIVE, orders[0]),))
    if small is None and len(orders) > 1:
        raise InputError("a generalised order needs the name of the small part, as small='B'")
    letters = frozenset() if small is None else small_letters(method, small)
    entries = [(OrderKind(small=letters, most=k), r) for k, r in enumerate(orders[:-1], start=1)]
    return Goal(((CLASSICAL, orders[-1]), *reversed(entries)))
