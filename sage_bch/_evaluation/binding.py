"""Decides which operand stands for which generator, in every call that takes operands."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from .._errors import InputError, warn_assumed
from .._parser import names as naming
from .._runtime import limits

# What other packages call our keywords. The first keyword that a call has is the one meant.
_OTHER_NAMES = {
    "time": "t T total_time duration",
    "step": "h t dt tau delta step_size time",
    "error": "epsilon eps tol tolerance accuracy precision",
    "steps": "n r reps n_steps num_steps",
    "bracket": "commutator comm",
    "prec": "order degree n",
}


def are_by_name(x: object) -> bool:
    """Return whether this is a dictionary of operands. A Pauli sum of PennyLane is not one."""
    return isinstance(x, Mapping) and not hasattr(x, "pauli_rep")


def meant_keyword(name: str, keywords: Sequence[str]) -> str | None:
    """Return the keyword that another name or a slip of the hand stands for, if there is one."""
    known = [key for key, others in _OTHER_NAMES.items() if name in others.split()]
    found = [key for key in known if key in keywords] + get_close_matches(name, keywords, 1, 0.7)
    return found[0] if found else None


def _shown(items: Sequence[str]) -> str:
    return ", ".join(items if len(items) <= 6 else [*items[:5], "..."])


def _generator(given: object, names: Sequence[str], keywords: Sequence[str]) -> str:
    """Return the generator that a keyword, or a key of a dictionary, names."""
    name = str(given)
    if name in names:
        return name
    if len(alike := [other for other in names if naming.key(other) == naming.key(name)]) == 1:
        return alike[0]
    name = name if naming.is_name(name) else limits.shown(given)
    hint = ": subs gives values to symbols" if tuple(keywords) == ("bracket",) else ""
    if meant := meant_keyword(name, keywords):
        hint = f": did you mean {meant}=?"
    raise InputError(f"{name} is not a generator ({_shown(names)}){hint}")


def by_name(
    names: Sequence[str],
    operands: Sequence[Any],
    named: Mapping[Any, Any],
    typed: Sequence[str] | None,
    keywords: Sequence[str] = ("bracket",),
    noun: str = "operands",
) -> dict[str, Any]:
    """Return what :func:`bind` does as a dictionary, from which generators may be missing."""
    pairs = list(named.items())
    if len(operands) == 1 and are_by_name(operands[0]):
        pairs, operands = [*operands[0].items(), *pairs], []
    elif len(operands) == 1:
        is_too_few = len(names) > 1 and isinstance(operands[0], list | tuple)  # as one operand
        if is_too_few or limits.is_list(operands[0], of_operands=True):
            operands = limits.listed(operands[0], f"the {noun}")
    pairs = [(_generator(name, names, keywords), operand) for name, operand in pairs]
    if len(operands) > len(names) or (len(operands) < len(names) and not pairs):
        expected = f"{len(names)} {noun}, one for each generator ({_shown(names)})"
        raise InputError(f"expected {expected}, not {len(operands)}")
    placed = dict(zip(names, operands, strict=False))
    given = dict(placed)
    for name, operand in pairs:
        if name in given:
            raise InputError(f"{name} is given two {noun}")
        given[name] = operand
    as_typed = [name for name in typed or () if name in placed]
    if as_typed != sorted(as_typed, key=names.index):
        warn_assumed(
            f"the {noun} were taken for {_shown(list(placed))}, in that order, though the formula "
            f"names {_shown(as_typed)}: give them by name, as in {'=..., '.join(as_typed[:2])}=..."
        )
    return given


def bind(
    names: Sequence[str],
    operands: Sequence[Any],
    named: Mapping[Any, Any],
    *,
    typed: Sequence[str] | None = None,
    keywords: Sequence[str] = ("bracket",),
    noun: str = "operands",
) -> list[Any]:
    r"""Return one operand for each generator, in the order of ``names``.

    INPUT:

    - ``operands`` -- the positional arguments: operands in the order of ``names``, or one list of
      them, or one dictionary from names to operands
    - ``named`` -- the keyword arguments that the call itself does not know
    - ``typed`` -- the generators in the order in which the user's text first names them, if
      ``names`` was found by sorting. Where the two differ, positional operands get a warning
    - ``keywords`` -- those of the call, for the hint when an unknown name is near to one
    - ``noun`` -- what messages call the operands

    EXAMPLES::

        sage: from sage_bch._evaluation.binding import bind
        sage: bind(('T', 'V'), ['t'], {'V': 'v'}), bind(('T', 'V'), [{'V': 'v', 'T': 't'}], {})
        (['t', 'v'], ['t', 'v'])
        sage: bind(('T', 'V'), ['v', 't'], {}, typed=('V', 'T'))
        Traceback (most recent call last):
        ...
        sage_bch.AssumptionWarning: the operands were taken for T, V, in that order, though ...
        sage: bind(('A', 'B'), ['a', 'b'], {'epsilon': 1}, keywords=('time', 'error'))
        Traceback (most recent call last):
        ...
        sage_bch.InputError: epsilon is not a generator (A, B): did you mean error=?
    """
    given = by_name(names, operands, named, typed, keywords, noun)
    if missing := [name for name in names if name not in given]:
        raise InputError(f"{missing[0]} is given no {noun.removesuffix('s')}")
    return [given[name] for name in names]
