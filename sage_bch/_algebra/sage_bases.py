"""Elements of Sage's own ``Lyndon()`` and ``Hall()``, to and from trees."""

from collections.abc import Iterable
from typing import Any

from .. import _sage
from .._kernel.brackets import Tree


def form_of(algebra: object) -> str | None:
    """Return ``'lyndon'`` or ``'hall'`` if a parent is one of Sage's two bases."""
    kinds = {"lyndon": _sage.FreeLieAlgebra.Lyndon, "hall": _sage.FreeLieAlgebra.Hall}
    return next((form for form, kind in kinds.items() if isinstance(algebra, kind)), None)


def element(
    ring: _sage.Ring, names: tuple[str, ...], form: str, terms: Iterable[tuple[Tree, _sage.Scalar]]
) -> _sage.LieAlgebraElement:
    """Return the element with these coordinates."""
    algebra = _sage.sage_basis(ring, names, form)
    bracket = _sage.LyndonBracket if form == "lyndon" else _sage.GradedLieBracket
    keys: dict[Tree, tuple[Any, int]] = {
        a: (_sage.LieGenerator(name, a), 1) for a, name in enumerate(names)
    }

    def key(tree: Any) -> tuple[Any, int]:
        if (found := keys.get(tree)) is None:
            (left, m), (right, n) = key(tree[0]), key(tree[1])
            found = keys[tree] = bracket(left, right, m + n), m + n
        return found

    return algebra._from_dict({key(tree)[0]: c for tree, c in terms})


def trees(x: _sage.LieAlgebraElement, letters: dict[str, int]) -> dict[Tree, _sage.Scalar]:
    """Return the terms of an element, with each name replaced by its letter."""
    known: dict[int, Tree] = {}

    def tree(key: Any) -> Tree:
        if isinstance(key, _sage.LieGenerator):
            return letters[key.to_word()[0]]
        if id(key) not in known:
            known[id(key)] = tree(key[0]), tree(key[1])
        return known[id(key)]

    return {tree(key): c for key, c in x.monomial_coefficients(copy=False).items()}
