"""Magnus integrators: one step of U' = A(t) U from few values of A and few commutators."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, cached_property, lru_cache

from .. import _sage
from .._errors import InputError
from .._evaluation.binding import bind
from .._evaluation.operands import Bracket, Operand, Operands
from .._formats import code
from .._kernel.brackets import collect
from .._kernel.plan import Combination, Plan
from .._sage import AA, QQ, Scalar
from .._scalars import rings
from .scheme import Scheme, best_plan, sum_of, written
from .table import PLACES
from .targets import Target, magnus_target


@cache
def _gauss(count: int) -> tuple[tuple[Scalar, ...], list[Combination]]:
    """Return the nodes, and each Taylor coefficient as a combination of the values there.

    If the roots of P are the nodes less 1/2, Lagrange's polynomial for the root r is
    P(x) / (x - r) / P'(r). Its coefficient of x^k is Q(r) / P'(r), where Q = P // x^(k + 1).
    """
    x = _sage.PolynomialRing(QQ, "x").gen()
    legendre = ((4 * x**2 - 1) ** count).derivative(count)
    roots = sorted(legendre.roots(AA, multiplicities=False))
    inverse = legendre.derivative().inverse_mod(legendre)
    weights = [legendre.shift(-k - 1) * inverse % legendre for k in range(count)]
    rows = [[(c, j) for j, r in enumerate(roots) if (c := w(r))] for w in weights]
    return tuple(r + QQ(1) / 2 for r in roots), rows


def _rounded(terms: Combination) -> Combination:
    """Return a combination with fractions for algebraic numbers: simple ones, or else decimals."""
    unit, rounded = Fraction(1, 10**PLACES), Combination()
    for c, j in terms:
        decimal = int((c * 10**PLACES).round()) * unit
        simple = decimal.limit_denominator(10**15)
        rounded.append((simple if abs(simple - decimal) < unit else decimal, j))
    return rounded


def _changed(steps: Plan, change: Callable[[Combination], Combination]) -> Plan:
    return Plan(
        [(change(left), change(right)) for left, right in steps.steps], change(steps.result)
    )


def restore(
    order: int, steps: list[tuple[Combination, Combination]], result: Combination, exact: bool
) -> "MagnusScheme":
    """Return a pickled scheme. Pickles name this function, so it stays."""
    return MagnusScheme(magnus_target(order), Plan(steps, result), exact)


class MagnusScheme(Scheme):
    """A scheme on the Taylor coefficients of a drive, whose operands are its values at nodes."""

    def __reduce__(self) -> tuple[object, ...]:
        return restore, super().__reduce__()[1]

    @property
    def nodes(self) -> tuple[Scalar, ...]:
        """The Gauss-Legendre points of [0, 1] in rising order, as exact algebraic numbers."""
        return _gauss(self._target.nodes)[0]

    def _operand_names(self) -> list[str]:
        return [f"F{k + 1}" for k in range(len(self.nodes))]

    def _shown_nodes(self, digits: int) -> list[str]:
        pairs = _rounded([(c, k) for k, c in enumerate(self.nodes)])
        return [str(written(c, digits, exact=False)) for c, _ in pairs]

    def _lines(self, digits: int, latex: bool) -> Iterator[str]:
        value = "F_{{{0}}} = h A({1}\\, h)" if latex else "F{0} = h*A({1}*h)"
        yield from (value.format(*pair) for pair in enumerate(self._shown_nodes(digits), 1))
        values = [f"F_{{{k + 1}}}" for k in range(len(self.nodes))]
        names = values if latex else self._operand_names()
        for name, row in zip(self._names(latex), _gauss(len(self.nodes))[1], strict=False):
            total = sum_of(_rounded(row), names, digits, latex, exact=False)
            yield from f"{name} = {total}".split("\n")
        yield from super()._lines(digits, latex)

    @cached_property
    def _algebraic_plan(self) -> Plan:
        """The plan on the values at the nodes, with each Taylor coefficient written out."""
        _, taylor = _gauss(count := len(self.nodes))

        def written_out(terms: Combination) -> Combination:
            pairs = (
                (i, weight * rings.exact(c or 1))
                for c, j in terms
                for weight, i in (taylor[j] if j < count else [(AA.one(), j)])
            )
            return [(c, i) for i, c in collect(pairs).items()]

        return _changed(self._plan, written_out)

    @cached_property
    def _decimal_plan(self) -> Plan:
        return _changed(self._algebraic_plan, _rounded)

    def _value(
        self, given: Sequence[Operand], named: Mapping[str, Operand], bracket: Bracket | None
    ) -> Operand:
        values = bind(self._operand_names(), given, named, noun="values")
        rings_of_values = [x.base_ring() for x in values if isinstance(x, _sage.Element)]
        if any(ring.characteristic() for ring in rings_of_values):
            raise InputError("the nodes are real numbers, with no value in finite characteristic")
        steps = self._algebraic_plan if rings_of_values else self._decimal_plan
        return Operands(values, len(values), bracket).run(steps)

    def _function(self) -> code.Function:
        note = f"Fk is h A(ck h), for the nodes c = {', '.join(self._shown_nodes(20))}"
        return code.Function(self._decimal_plan, self._operand_names(), note=note)


@lru_cache(maxsize=8)  # with its plans on the values
def _best(target: Target) -> MagnusScheme:
    return MagnusScheme(target, *best_plan(target))


def magnus_scheme(order: int) -> Scheme:
    r"""Return a Magnus integrator of an even order for `U' = A(t) U`, with few commutators.

    Orders 4 to 10 have the best schemes found. Any other is the Magnus series itself.

    OUTPUT: a :class:`Scheme`, whose ``nodes`` are the ``order/2`` Gauss-Legendre points `c_k` of
    `[0, 1]`. At the operands `F_k = h A(t + c_k h)` its value is the logarithm of the step from
    `t` to `t + h`, up to `O(h^{order + 1})`.

    ALGORITHM:

    The scheme works in the Taylor coefficients at the midpoint, ``A0``, ``A1``, ..., of the
    polynomial through the `F_k`. See Blanes, Casas and Ros (2002).

    EXAMPLES::

        sage: magnus_scheme(4)
        F1 = h*A(0.2113248654*h)
        F2 = h*A(0.7886751346*h)
        A0 = 1/2*F1 + 1/2*F2
        A1 = -1.732050808*F1 + 1.732050808*F2
        C1 = [A0, A1]
        Z = A0 - 1/12*C1
        sage: [magnus_scheme(p).commutator_count() for p in (4, 6, 8, 10)]
        [1, 3, 6, 11]
    """
    return _best(magnus_target(order))
