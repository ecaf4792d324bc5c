"""The methods of a product formula that take it from the catalogue, a table, or other parts."""

from collections.abc import Callable, Iterable
from typing import Any, Self

from ..._parser.names import Names
from .. import ramp
from ..method import Method
from . import catalogue, tables
from .catalogue import Catalogue


class Sources:
    """The part of :class:`ProductFormula` that makes a method without its formula."""

    _method: Method
    _of: Callable[[Method], Self]

    @staticmethod
    def catalogue() -> Catalogue:
        r"""Return the published methods that :meth:`named` knows, which print as a table.

        OUTPUT: a tuple of rows, with the attributes ``name``, ``aliases``, ``order``, ``cycles``,
        ``source``, ``needs``, ``digits`` and ``note``. A method that ``needs`` nothing is real,
        and suits any number of any parts.

        EXAMPLES::

            sage: [row.name for row in ProductFormula.catalogue() if 'mechanics' in row.needs]
            ['blanes-moan-rkn6b', 'blanes-moan-rkn6a']
        """
        return catalogue.entries()

    @classmethod
    def named(cls, name: str, names: Names | int = "X,Y") -> Self:
        r"""Return a method of the :meth:`catalogue`, exactly or to 40 places.

        INPUT:

        - ``name`` -- its name or an alias, in any case and with any punctuation
        - ``names`` -- the parts, or their number. Of two, the second is the potential in
          mechanics, and the small part of a generalised order

        EXAMPLES::

            sage: ProductFormula.named('Leapfrog', 'T,V')
            exp(1/2*T) exp(V) exp(1/2*T)
            sage: ProductFormula.named('Blanes–Moan 6', 5).order()
            6
        """
        return cls._of(catalogue.named(name, names))

    @classmethod
    def from_table(
        cls, a: Iterable[Any], b: Iterable[Any], names: Names = "A,B", *, half: bool = False
    ) -> Self:
        r"""Return `e^{a_1 A} e^{b_1 B} e^{a_2 A} \cdots`.

        INPUT:

        - ``a``, ``b`` -- lists or arrays of numbers, symbols or text; ``a`` may be one longer
        - ``half`` -- whether they are half of a symmetric method, from the outside to the centre

        EXAMPLES::

            sage: ProductFormula.from_table([7/24, 3/4, -1/24], [2/3, -2/3, 1]).order()
            3
            sage: ProductFormula.from_table([1/6, 2/3], [1/2], 'V,T', half=True)
            exp(1/6*V) exp(1/2*T) exp(2/3*V) exp(1/2*T) exp(1/6*V)
        """
        return cls._of(tables.from_columns(a, b, names, half))

    def on_parts(self, names: Names | int) -> Self:
        r"""Return the same method on other parts, or on a number of them, with the same order.

        The first and the last of them take the places of the method's two generators. A method
        whose order rests on relations, or that has commutators in it, can only be renamed.

        ALGORITHM:

        The method is written as a product of ramps, `e^{c_i X_1} \cdots e^{c_i X_n}` and then
        `e^{d_i X_n} \cdots e^{d_i X_1}`, with `c_1 = a_1`, `d_i = b_i - c_i` and
        `c_{i+1} = a_{i+1} - d_i`. Their order is the same for every `n \geq 2`.

        EXAMPLES::

            sage: S = ProductFormula('exp(A/6) exp(B/2) exp(2/3 A) exp(B/2) exp(A/6)')
            sage: S.on_parts(3)
            exp(1/6*X) exp(1/6*Y) exp(1/2*Z) exp(1/3*Y) exp(2/3*X) exp(1/3*Y) exp(1/2*Z) ...
        """
        return self._of(ramp.on_parts(self._method, names))
