"""The methods of a product formula that design it. They import the numerics only when called."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from typing import Any, Self

from ... import _sage
from ..._algebra.element import LieElement
from ..._algebra.presentation import presentation_of, value_of
from ..._errors import InputError
from ..._parser.names import Names
from ..._runtime import limits
from ..._runtime.starts import budget
from ..._sage import QQ, Integer, Scalar
from ..._scalars import floats
from .. import kinds, printing, step
from ..method import Method
from .equations import Basis, Request
from .solutions import Solutions, mapped

_BITS = 100  # of the coordinates of an error, of which a change of basis may take some


class Design:
    """The part of :class:`ProductFormula` that turns an ansatz into a method, and exports it."""

    _method: Method
    _of: Callable[[Method], Self]
    order: Callable[..., Integer]
    leading_error: Callable[..., LieElement]

    def solve(
        self,
        order: Integer | int | Iterable[int],
        digits: Integer | int = 30,
        *,
        effective: bool = False,
        small: Names | None = None,
        complex: bool = False,
        seconds: float | None = None,
        starts: Integer | int | None = None,
        seed: Integer | int = 0,
        executor: Executor | None = None,
    ) -> Solutions[Self]:
        r"""Return the methods of an order that values of the symbols give.

        INPUT:

        - ``order``, ``effective``, ``small`` -- as for :meth:`order_conditions`
        - ``digits`` -- the decimal places of the result, from 6 to 1000. A solution in simple
          fractions is returned exactly
        - ``complex`` -- whether the symbols may be complex
        - ``seconds`` -- the time allowed for a search: 10, or no limit if ``starts`` is given.
          It ends sooner if new starts bring nothing new, and Ctrl-C returns what it has
        - ``starts`` -- a fixed number of starts. The same ``seed`` then gives the same result
        - ``executor`` -- a ``concurrent.futures.Executor`` for the starts, such as a pool of
          processes; by default they run in this process

        OUTPUT: :class:`Solutions`, a list of methods with the values of their symbols. An ansatz
        with no solution, or with free parameters left, is refused.

        ALGORITHM:

        A small system is solved completely, by a Groebner basis. Any other is searched by the
        Levenberg-Marquardt method from random starts, and each root is refined by Newton's method.
        The order of each method is then checked, by other code.

        EXAMPLES::

            sage: found = ProductFormula.strang().compose(['a', 'b', 'a']).solve(4, 12); found
            1 real solution, by algebra: there is no other
            [0] a = 1.351207191960
                b = -1.702414383919
            sage: found[0].order()
            4
        """
        from .solving import solve

        goal = kinds.goal(self._method, order, effective, small)
        request = Request(goal, digits, bool(complex), budget(seconds, starts, seed, executor))
        return mapped(self._of, step.solved(self._method, lambda ansatz: solve(ansatz, request)))

    def optimize(
        self,
        order: Integer | int | Iterable[int],
        digits: Integer | int = 30,
        *,
        effective: bool = False,
        small: Names | None = None,
        complex: bool = False,
        seconds: float | None = None,
        starts: Integer | int | None = None,
        seed: Integer | int = 0,
        executor: Executor | None = None,
        basis: Iterable[Any] | None = None,
    ) -> Self:
        r"""Return the method of an order with the least leading error that a search finds.

        The error is measured as for :meth:`efficiency`, in the ``basis`` if one is given. For an
        effective order it is the error after the best processor. For a generalised order it is
        that of the first terms past each entry. The other arguments are those of :meth:`solve`.

        ALGORITHM:

        The result is never worse than a method of the :meth:`catalogue` that fits the ansatz,
        with zeros for any spare factors. If one does, there are ``starts`` near those methods,
        and as many at random. Each descends on the conditions and the error together, with ever
        more weight on the conditions. The best is refined by Newton's method with
        Lagrange's multipliers. It is a local minimum, and a longer search may find a better one.

        EXAMPLES::

            sage: S = ProductFormula('exp(a A) exp(B/2) exp((1 - 2a) A) exp(B/2) exp(a A)')
            sage: S.optimize(2, 10, starts=10)
            exp(0.1931833275*A) exp(1/2*B) exp(0.6136333450*A) exp(1/2*B) exp(0.1931833275*A)
        """
        from .solving import optimize

        goal = kinds.goal(self._method, order, effective, small)
        brackets = None if basis is None else Basis(basis, self._method)
        effort = budget(seconds, starts, seed, executor)
        request = Request(goal, digits, bool(complex), effort, brackets)
        return self._of(step.solved(self._method, lambda ansatz: optimize(ansatz, request))[0])

    def refined(self, digits: Integer | int = 30) -> Self:
        r"""Return a method in decimals to more places, by Newton's method on its conditions.

        It keeps the order, a higher effective order, and on two parts the generalised orders.
        Equal coefficients stay equal, and simple fractions stay as they are. If the conditions
        leave freedom, the result is the nearest method, whose new digits are one choice of many.

        EXAMPLES::

            sage: S = ProductFormula.strang().compose(['1.351207', '-1.702414', '1.351207'])
            sage: S.refined(20)
            exp(0.675603595979828817025*X) exp(1.35120719195965763405*Y) ...
        """
        from .solving import refined

        return self._of(refined(self._method, digits))

    def efficiency(self, cycles: Any = None, *, basis: Iterable[Any] | None = None) -> Scalar:
        r"""Return Omelyan's efficiency `1 / (q^p \|E\|)`, which is larger for a better method.

        Here `p` is the order, and `\|E\|` the 2-norm of the coordinates of the leading error in
        a basis. At equal cost, the errors of two methods of one order are in the
        inverse ratio of their efficiencies.

        INPUT:

        - ``cycles`` -- the cost `q` of a step. By default it is the number of exponentials in a
          long run, over that of Strang's method. For a method with nodes it is their number
        - ``basis`` -- the brackets in which a paper measures the error; by default the right-nested
          basis. Each is an element, text, or a word such as ``'AAB'`` for `[A, [A, B]]`. Brackets
          of other degrees than the error's may be among them

        EXAMPLES::

            sage: ProductFormula.yoshida(4).efficiency()
            0.31461715533758...
            sage: ProductFormula.strang('A,B').efficiency(basis=['AAB', '2 [B,[B,A]]'])
            16.970562748477...
        """
        method, reals = self._method, _sage.RealField(53)
        if method.symbols():
            raise InputError("a method with symbols has no efficiency: use solve or optimize first")
        if cycles is not None:
            cycles = limits.real_number(cycles, "cycles", positive=True)
        brackets = None if basis is None else Basis(basis, method)
        if not (order := self.order()):
            raise InputError("an inconsistent method has no efficiency")
        if order == _sage.Infinity:
            return reals(order)
        error = self.leading_error()
        algebra, value = presentation_of(error.parent()), value_of(error)
        words = list(value) if brackets is None else algebra.basis_words(error.degree())
        row = _sage.vector([floats.approximation(value.get(word, QQ(0)), _BITS) for word in words])
        if brackets is not None:
            row *= brackets.from_coordinates(algebra, words)
        return reals(1 / (reals(cycles or method.cycles()) ** order * row.norm()))

    def export(self, format: str = "text") -> str:
        r"""Return the method as text in a format. Decimals are written as decimals.

        INPUT:

        - ``format`` -- one of:

          - ``'text'`` or ``'latex'``, for the product of exponentials
          - ``'json'``, which ``ProductFormula`` reads back from the text or from a ``Path``
          - ``'python'`` or ``'c'``, for a function ``step``, or ``splitting_step`` in C, over
            flows that the caller supplies. The rightmost factor acts on the state first

        EXAMPLES::

            sage: S = ProductFormula.strang('T,V')
            sage: ProductFormula(S.export('json')) == S
            True
            sage: print(S.export('python'))
            def step(state, h, flow1, flow2, ratio=lambda p, q: p / q):
            ...
                # flow1(a1, state) must return exp(a1 x1) applied to state.
                # flow2(a1, state) must return exp(a1 x2) applied to state.
                # x1 is 'T', x2 is 'V'
                state = flow1(ratio(1, 2) * h, state)
                state = flow2(ratio(1, 1) * h, state)
                state = flow1(ratio(1, 2) * h, state)
                return state
        """
        return printing.write(self._method, format)
