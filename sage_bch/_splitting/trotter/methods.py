"""The methods of ``ProductFormula`` that bound its error."""

from collections.abc import Callable, Mapping, Sequence
from numbers import Number
from typing import TYPE_CHECKING, Any

from ..._errors import InputError
from ..._evaluation.binding import bind
from ..._evaluation.operands import Bracket, Norm, Operand
from ..._parser import names as naming
from ..._runtime import limits
from ..._runtime.progress import Bar
from ..._sage import Integer, Scalar
from .. import ramp
from ..method import Method
from . import circuits
from .bounds import MAX_STEPS, RunBound
from .formula import BoundFormula, formula_of
from .growth import phase_of
from .parts import listed_parts, parts_of, terms_of
from .prepared import prepared
from .ranking import Ranking, bounded, ranking

if TYPE_CHECKING:
    from ..product_formula import ProductFormula


def _time_and_error(call: str, time: object, error: object) -> tuple[complex, float]:
    """Return them as numbers. If one is missing, show the ``call`` that works."""
    if missing := [keyword for keyword, x in (("time=", time), ("error=", error)) if x is None]:
        raise InputError(f"give {' and '.join(missing)}, as in {call}(A, B, time=10, error=1e-3)")
    length = limits.finite_number(time, "the time")
    return length, limits.real_number(error, "the error", positive=True)


def _as_terms(given: list[Any], named: Mapping[str, Any]) -> list[Any] | None:
    """Return the terms of a sum of Pauli strings or fermions, if that is all that was given."""
    if len(given) != 1 or named:
        return None
    (x,) = given
    has_parts = type(x) is dict and not all(isinstance(c, Number) for c in x.values())
    return None if has_parts else terms_of(x)


def run_bound(
    method: Method,
    operands: Sequence[Operand],
    named: Mapping[str, Operand],
    keywords: Sequence[str],
    time: complex,
    depth: int | None,
    norm: Norm | None = None,
    bracket: Bracket | None = None,
) -> RunBound:
    """Return the bound on the parts of a call. The first of its ``keywords`` gave the step."""
    given, order, will_wait = listed_parts(operands), None, depth is not None
    if method.algebra.ngens() > 1 and (terms := _as_terms(given, named)):
        given = terms
        if len(terms) != method.algebra.ngens():
            few = prepared(method, will_wait=will_wait)  # of the same order, and sooner found
            order = few.order if few.vanishing or method.unit else None
            method = ramp.on_parts(method, len(terms))
    names, keywords = method.presentation.names, (*keywords, "depth", "norm", "bracket")
    given = bind(names, given, named, typed=method.named, keywords=keywords, noun="parts")
    parts = parts_of(given, len(names), norm, bracket)
    if method.step:
        method.step.warn_unless_plain(f"{keywords[0]}=")
    known = prepared(method, order, will_wait)
    return RunBound(known, parts, phase_of(method.step, parts), time, depth)


class TrotterBounds:
    """Gives a product formula its rigorous error bounds."""

    _method: Method
    _of: Callable[[Method], "ProductFormula"]

    def trotter_bound(
        self,
        *parts: Operand,
        step: complex | Scalar | None = None,
        steps: int | Integer = 1,
        depth: int | Integer | None = None,
        norm: Norm | None = None,
        bracket: Bracket | None = None,
        **named: Operand,
    ) -> float:
        r"""Return a bound on `\|S(h)^n - e^{-inhH}\|`, where `H` is the sum of the parts.

        It holds for every step. Ctrl-C returns the best bound so far.

        INPUT:

        - ``parts`` -- one operator for each generator, in order, by name or in a dictionary:
          matrices, or Pauli or fermion operators. One Pauli or fermion sum is split into its terms
        - ``step`` -- the number `h`, which may be complex. A generator stands for `-ih` times its
          part if all parts are Hermitian, and otherwise for `h` times its part. A step that the
          method writes as ``-i t`` or ``-tau`` is used as written, with ``step`` for its symbol
        - ``steps`` -- the number `n`
        - ``depth`` -- how many degrees past the order are expanded exactly. By default it grows
          while that pays, within a fixed amount of work. Depth 0 is the published bound
        - ``norm`` -- a norm that unitary factors leave alone, in which the error is then measured,
          or an upper bound on the spectral norm, which is the default
        - ``bracket`` -- the commutator of parts of any other type, which also need ``norm``

        ALGORITHM:

        The error of a step is at most the integral of the defect `S' + i (H S + S H)/2`. Its Taylor
        coefficients are computed as operators, so that terms cancel inside their norms, and each
        factor adds the norms of a few commutators to the remainder. The part of the error that is
        a commutator with `H` counts once, and not `n` times. Factors that are not unitary multiply
        the bound by their growth. The published bound is that of Childs, Su, Tran, Wiebe and Zhu,
        Phys. Rev. X 11, 011020 (2021).

        EXAMPLES::

            sage: # needs numpy
            sage: X, Z = matrix([[0, 1], [1, 0]]), matrix([[1, 0], [0, -1]])
            sage: S = ProductFormula.suzuki(4, 'A,B')
            sage: [f'{S.trotter_bound(X, Z, step=0.1, depth=d):.1e}' for d in (0, None)]
            ['1.5e-06', '1.5e-07']
            sage: f'{S.trotter_bound(A=X, B=Z, step=0.1, steps=1000):.1e}'
            '5.0e-05'

        In imaginary time::

            sage: # needs numpy
            sage: S = ProductFormula('exp(-tau A/2) exp(-tau B) exp(-tau A/2)')
            sage: f'{S.trotter_bound(X, Z, step=0.1):.1e}'
            '4.4e-04'
        """
        if step is None:
            raise InputError(
                "give step=, as in trotter_bound(A, B, step=0.1), with steps=100 for a whole run; "
                "or call trotter_steps(A, B, time=10, error=1e-3)"
            )
        h = limits.finite_number(step, "the step")
        n = limits.whole_number(steps, "the number of steps", 1, MAX_STEPS)
        time = limits.finite_number(n * h, "the step times the steps")
        with Bar("Trotter bound"):
            keywords = "step", "steps"
            bound = run_bound(self._method, parts, named, keywords, time, depth, norm, bracket)
            return bound.error(n)

    def trotter_steps(
        self,
        *parts: Operand,
        time: complex | Scalar | None = None,
        error: float | Scalar | None = None,
        depth: int | Integer | None = None,
        norm: Norm | None = None,
        bracket: Bracket | None = None,
        **named: Operand,
    ) -> int:
        r"""Return the fewest steps for which :meth:`trotter_bound` guarantees an error.

        With `n` such steps, `\|S(T/n)^n - e^{-iTH}\|` is at most ``error``.

        INPUT:

        - ``time`` -- the number `T`, which may be complex
        - ``error`` -- a positive number
        - ``parts``, ``depth``, ``norm``, ``bracket`` -- as for :meth:`trotter_bound`

        EXAMPLES::

            sage: # needs numpy
            sage: S = ProductFormula.suzuki(4)
            sage: S.trotter_steps('X', 'Z', time=10, error=1e-6)
            156
            sage: S.trotter_steps('XX + YY + 0.5 ZI', time=10, error=1e-6)
            158
        """
        length, allowed = _time_and_error("trotter_steps", time, error)
        with Bar("Trotter steps"):
            keywords = "time", "error"
            bound = run_bound(self._method, parts, named, keywords, length, depth, norm, bracket)
            return bound.steps(allowed)

    @classmethod
    def cheapest(
        cls,
        *parts: Operand,
        time: complex | Scalar | None = None,
        error: float | Scalar | None = None,
        depth: int | Integer | None = None,
        norm: Norm | None = None,
        bracket: Bracket | None = None,
        **named: Operand,
    ) -> Ranking:
        r"""Return methods of the catalogue by their guaranteed cost, the cheapest first.

        INPUT:

        - ``parts`` -- any number of operators, of which the first is the outermost. Names that
          they are given become those of the generators
        - ``time``, ``error``, ``depth``, ``norm``, ``bracket`` -- as for :meth:`trotter_steps`

        OUTPUT: rows with the ``name``, the ``method``, its ``steps``, and the ``cycles`` of the
        whole run. A cycle costs as much as a step of Strang's method

        ALGORITHM:

        Only methods that suit any parts are tried. One is left out if its leading term alone costs
        far more than the best so far, or when a fixed amount of work is spent. So on a large
        system the first row is the best found. Ctrl-C returns the rows so far.

        EXAMPLES::

            sage: # needs numpy
            sage: best = ProductFormula.cheapest('XX + YY + 0.5 ZI', time=1, error=1e-2)[0]
            sage: best.name, best.steps, best.cycles
            ('malezic-ostmeyer-4-5', 1, 5)
        """
        length, allowed = _time_and_error("cheapest", time, error)
        given = listed_parts(parts)
        if terms := _as_terms(given, named):
            given = terms
        elif len(given) == 1 and isinstance(given[0], Mapping):
            given, named = [], {**given[0], **named}
        if given and named:
            raise InputError(f"{next(iter(named))}= is no keyword: name all parts or none")
        if not (given or named):
            raise InputError("give the parts, or one sum of Pauli strings")
        names = naming.checked(list(map(str, named))) if named else len(given)
        given = given or list(named.values())
        found = parts_of(given, len(given), norm, bracket)
        return ranking(bounded(found, names, length, allowed, depth), cls._of)

    def to_qiskit(self, steps: int | Integer = 1) -> Any:
        r"""Return a synthesis for Qiskit's ``PauliEvolutionGate``, whose circuit is `S(T/n)^n`.

        The gate takes a list with one operator for each generator, whose terms must commute, or
        one sum, which is split into its terms as :meth:`trotter_bound` splits it.

        EXAMPLES::

            sage: # needs qiskit
            sage: from qiskit.circuit.library import PauliEvolutionGate
            sage: from qiskit.quantum_info import SparsePauliOp
            sage: synthesis = ProductFormula.strang().to_qiskit(10)
            sage: gate = PauliEvolutionGate(SparsePauliOp(['X', 'Z']), int(1), synthesis=synthesis)
            sage: gate.definition.size()
            30
        """
        return circuits.synthesis(self._method, steps)

    def bound_formula(self, depth: int | Integer = 0) -> BoundFormula:
        r"""Return a bound on `\|S(h) - e^{-ihH}\|` for any Hermitian parts and any `h \ge 0`.

        With complex coefficients, or a step such as ``-tau``, it is a bound for the product as it
        is written, on any parts.

        INPUT:

        - ``depth`` -- how many degrees past the order are expanded exactly. Depth 0 gives the
          published bound, with its sharper forms for the methods of Lie-Trotter and Strang

        OUTPUT: a :class:`BoundFormula`

        ALGORITHM:

        The expansion of :meth:`trotter_bound` is made on brackets. Those that identities make
        equal are merged, and linear programming spells the exact terms with the least sum of
        weights. It needs SciPy.

        EXAMPLES::

            sage: ProductFormula.strang('A,B').bound_formula()
            error of one step h <=
                1/24 h^3 ||[A, [A, B]]||
              + 1/12 h^3 ||[B, [A, B]]||
        """
        return formula_of(self._method, depth)
