"""The methods of ``ProductFormula`` that bound its error."""

from collections.abc import Sequence

from ..._errors import InputError
from ..._evaluation.operands import Bracket, Norm, Operand
from ..._runtime import limits
from ..._runtime.progress import Bar
from ..._sage import Integer, Scalar
from ..method import Method
from .bounds import StepBound, real_number
from .formula import BoundFormula
from .parts import parts_of
from .unitary import checked_depth, unitary
from .weights import formula_weights


class TrotterBounds:
    """Gives a product formula its rigorous error bounds."""

    _method: Method

    def _step_bound(
        self, parts: Sequence[Operand], depth: object, norm: Norm | None, bracket: Bracket | None
    ) -> StepBound:
        depth = None if depth is None else checked_depth(depth)
        arithmetic = parts_of(parts, self._method.algebra.ngens(), norm, bracket)
        return StepBound(unitary(self._method), arithmetic, depth)

    def trotter_bound(
        self,
        *parts: Operand,
        step: float | Scalar,
        depth: int | Integer | None = None,
        norm: Norm | None = None,
        bracket: Bracket | None = None,
    ) -> float:
        r"""Return a bound on `\|S(h) - e^{-ihH}\|`, where `H` is the sum of the parts.

        It holds for every step, up to the rounding errors of floating point.

        INPUT:

        - ``parts`` -- one operator for each generator: matrices, or the operators of QuTiP, Qiskit,
          OpenFermion or PennyLane. All are Hermitian, and a generator stands for `-ih` times its
          part; or all are anti-Hermitian, and it stands for `h` times its part
        - ``step`` -- the real number `h`
        - ``depth`` -- how many degrees past the order are expanded exactly. By default it grows
          while that pays. At no depth is the result above the published bound
        - ``norm`` -- a norm that unitary factors leave alone, or an upper bound on one, in which
          the error is then measured. By default it is the spectral norm
        - ``bracket`` -- the commutator of parts of any other type, which also need ``norm``

        ALGORITHM:

        The error is at most the integral of the defect `S' + i (H S + S H)/2`. Its Taylor
        coefficients are computed as operators, so that terms cancel inside their norms, and each
        factor adds the norms of a few commutators to the remainder. The published bound is that of
        Childs, Su, Tran, Wiebe and Zhu, Phys. Rev. X 11, 011020 (2021).

        EXAMPLES::

            sage: # needs numpy
            sage: A, B = matrix([[0, 1], [1, 0]]), matrix([[1, 0], [0, -1]])
            sage: S = ProductFormula.suzuki(4)
            sage: [f'{S.trotter_bound(A, B, step=0.1, depth=d):.1e}' for d in (0, None)]
            ['1.5e-06', '1.5e-07']
            sage: S.trotter_bound(A, A*B + A, step=0.1)
            Traceback (most recent call last):
            ...
            sage_bch.InputError: part 2 is neither Hermitian nor anti-Hermitian ...
        """
        h = real_number(step, "the step")
        with Bar("Trotter bound"):
            return self._step_bound(parts, depth, norm, bracket)(h)

    def trotter_steps(
        self,
        *parts: Operand,
        time: float | Scalar,
        error: float | Scalar,
        depth: int | Integer | None = None,
        norm: Norm | None = None,
        bracket: Bracket | None = None,
    ) -> int:
        r"""Return the fewest steps for which :meth:`trotter_bound` guarantees an error.

        That is the least `n \ge 1` for which `n` times the bound at the step `T/n` is at most
        ``error``. Then `\|S(T/n)^n - e^{-iTH}\|` is at most ``error`` too.

        INPUT:

        - ``time`` -- the real number `T`
        - ``error`` -- a positive number
        - ``parts``, ``depth``, ``norm``, ``bracket`` -- as for :meth:`trotter_bound`

        EXAMPLES::

            sage: # needs numpy
            sage: A, B = matrix([[0, 1], [1, 0]]), matrix([[1, 0], [0, -1]])
            sage: ProductFormula.suzuki(4).trotter_steps(A, B, time=10, error=1e-6)
            196
        """
        duration, allowed = real_number(time, "the time"), real_number(error, "the error")
        if allowed <= 0:
            raise InputError(f"the error must be positive, not {limits.shown(error)}")
        with Bar("Trotter steps"):
            return self._step_bound(parts, depth, norm, bracket).steps(duration, allowed)

    def bound_formula(self, depth: int | Integer = 0) -> BoundFormula:
        r"""Return a bound on `\|S(h) - e^{-ihH}\|` for any Hermitian parts and any `h \ge 0`.

        INPUT:

        - ``depth`` -- how many degrees past the order are expanded exactly. Depth 0 gives the
          published bound, with its sharper forms for the methods of Lie-Trotter and Strang

        OUTPUT: a sum of norms of commutators, with the methods ``terms()`` and ``export(format)``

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
        depth = checked_depth(depth)
        with Bar("Trotter bound"):
            weights = formula_weights(unitary(self._method), depth)
        return BoundFormula(weights, self._method.presentation, depth)
