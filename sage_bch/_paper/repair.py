"""Puts our series in place of Sage's own, for a user who asks for that.

``LieAlgebra.bch`` looks up the generator ``bch_iterator`` at each call, so that is replaced. A new
``NilpotentLieGroup`` takes its law from there. Sage also keeps the groups that it has made, with
their laws, so a property of their class hides those.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import wraps
from itertools import count, islice
from typing import Any, TypeAlias

from .. import _sage
from .._algebra.conversion import form_of
from .._concrete.series import product_terms
from .._errors import InputError
from .._expansions.series import bch
from .._runtime import limits

_GROUPS = "sage.groups.lie_gps.nilpotent_lie_group"
Series: TypeAlias = Callable[..., Iterator[Any]]  # which yields its terms, degree by degree


def _repaired(sages: Series) -> Series:
    @wraps(sages)
    def terms(X: Any = None, Y: Any = None) -> Iterator[Any]:
        L = next(sages(X, Y)).parent()  # Sage checks the arguments, and finds their algebra
        pair = tuple(L.gens() if X is None or Y is None else map(L, (X, Y)))
        if form_of(L) and L.base_ring() is _sage.QQ and pair == tuple(L.gens()):
            for n in count(1):  # for which the kernel is far quicker than the recursion
                yield L(bch(n, L.variable_names(), "basis").homogeneous_component(n))
        step = L.step() if L in _sage.LieAlgebras.Nilpotent else None
        yield from islice(product_terms(pair), step)

    return terms


def _right_law(group: Any) -> Any:
    """Return the coordinates of a product in a nilpotent group, as its constructor finds them."""
    if "_right_law" not in vars(group):
        L = sys.modules[_GROUPS]._symbolic_lie_algebra_copy(group.lie_algebra())
        law = L.bch(*map(L.from_vector, group._group_law_vars), group.step()).to_vector()
        vars(group)["_right_law"] = law.apply_map(lambda c: c.expand())
    return vars(group)["_right_law"]


def _set_law(group: Any, law: Any) -> None:
    vars(group).update(_group_law=law, _right_law=law)


def _switch(on: bool) -> bool:
    """Put in our code or Sage's, and return whether ours was in."""
    module = _sage.bch_module()
    current = module.bch_iterator
    sages = getattr(current, "__wrapped__", current)
    module.bch_iterator = _repaired(sages) if on else sages
    if groups := sys.modules.get(_GROUPS):  # if it is not imported, there are none
        groups.NilpotentLieGroup._group_law = property(_right_law, _set_law)
        if not on:  # it was set first so that there is always one to delete
            del groups.NilpotentLieGroup._group_law
    return current is not sages


class Repair(ExitStack):
    """The outcome of :func:`repair_sage_bch`. Leaving it, or :meth:`undo`, restores what was."""

    def __init__(self, on: bool) -> None:
        super().__init__()
        self._on, was_on = on, _switch(on)
        self.callback(_switch, was_on)

    def __repr__(self) -> str:
        return f"LieAlgebra.bch is {'repaired' if self._on else 'as Sage has it'}"

    undo = ExitStack.close


def repair_sage_bch(on: bool = True) -> Repair:
    r"""Make Sage's ``LieAlgebra.bch``, which recent releases have wrong, right in this process.

    That also mends the product of each ``NilpotentLieGroup``. In a ``with`` block, the repair lasts
    until the block ends. :func:`cross_check` still judges Sage's own code.

    INPUT:

    - ``on`` -- ``False`` undoes the repair. A group that was made meanwhile stays right

    EXAMPLES::

        sage: L = LieAlgebra(QQ, 'X,Y').Lyndon()
        sage: with repair_sage_bch():
        ....:     L.bch(*L.gens(), 6) == bch(6, form='lyndon')
        True
        sage: repair_sage_bch()
        LieAlgebra.bch is repaired
        sage: repair_sage_bch(False)
        LieAlgebra.bch is as Sage has it
    """
    if on not in (True, False):
        raise InputError(f"expected True or False, not {limits.shown(on)}")
    return Repair(on)
