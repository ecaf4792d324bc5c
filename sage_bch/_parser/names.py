"""Names of generators and scalars: which are valid, which are the same, and how they look."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import TypeAlias

from .._errors import InputError
from .._runtime import limits

Names: TypeAlias = str | Iterable[object]  # such as "X,Y", or a list of names

_LOWER = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma tau upsilon phi chi psi omega"
)
GREEK = dict(zip("αβγδεζηθικλμνξοπρστυφχψω", _LOWER.split(), strict=True))
GREEK |= {letter: GREEK[letter.lower()].title() for letter in "ΓΔΘΛΞΠΣΥΦΨΩ"}
GREEK |= {"ϵ": "epsilon", "ϑ": "theta", "ϕ": "phi", "µ": "mu", "ℏ": "hbar"}
GREEK_WORDS = frozenset(GREEK.values()) - {"omicron"}  # those that are LaTeX commands
SUBSCRIPTS = dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True))
_ASCII = str.maketrans(GREEK | SUBSCRIPTS)
_TIME = re.compile(r"t(?:[0-9]+|_?[ijkmn]|_[a-z]+)?|time")
_STEP = re.compile(r"(?:h|tau|dt|dtau|[dD]elta_?t)(?:[0-9]+|_[a-z])?|delta|step")


def is_name(name: object) -> bool:
    """Return whether this is a letter followed by letters, digits and underscores."""
    return (
        isinstance(name, str)
        and 0 < len(name) <= limits.NAME_LENGTH
        and name[0].isalpha()
        and all(c.isalpha() or c in "0123456789_" for c in name)
    )


def is_time(name: str) -> bool:
    """Return whether a name is customary for a time, as t, t0 and t_n are."""
    return bool(_TIME.fullmatch(name))


def is_step(name: str) -> bool:
    """Return whether a name is customary for a step, as h, dt and tau are."""
    return bool(_STEP.fullmatch(name))


def is_customary(name: str) -> bool:
    """Return whether a name is a Greek letter, or customary for a time or a step."""
    return name in GREEK_WORDS or is_time(name) or is_step(name)


def checked_name(item: object) -> str:
    """Return the name that text, a symbol or a generator stands for."""
    if item is None or isinstance(item, bool) or not is_name(name := str(item)):
        raise InputError(
            f"{limits.shown(item)} is not a name: use a letter, then letters, digits or _, "
            f"up to {limits.NAME_LENGTH} in all"
        )
    return name


def checked(names: Names, what: str = "generators") -> tuple[str, ...]:
    """Return the names of generators, given as a list or as text such as ``'X,Y'``.

    A set has no order of its own, so it is sorted.
    """
    if isinstance(names, set | frozenset):
        names = in_order(map(checked_name, names))
    try:
        items = re.split(r"\s*,\s*|\s+", names.strip()) if isinstance(names, str) else iter(names)
    except TypeError:
        raise InputError(f"names must be text or a list, not {limits.shown(names)}") from None
    result: dict[str, None] = {}
    for name in map(checked_name, items):
        if name in result:
            raise InputError(f"the name {name} is repeated")
        result[name] = None
        if len(result) > limits.GENERATORS:
            raise InputError(f"there may be at most {limits.GENERATORS} {what}")
    if not result:
        raise InputError("at least one generator is needed")
    return tuple(result)


def default_names(count: int) -> tuple[str, ...]:
    """Return X, Y, Z, or X1, X2, ... for more than three."""
    return tuple("XYZ"[:count]) if count <= 3 else tuple(f"X{i + 1}" for i in range(count))


def in_ascii(name: str) -> str:
    """Return a name with its Greek letters spelled out and its subscripts as digits."""
    return name.translate(_ASCII)


@lru_cache(maxsize=2 * limits.GENERATORS)
def key(name: str) -> str:
    """Return what the spellings of one name have in common, as X_1 and X1, or α and alpha."""
    return re.sub(r"(?<=[^\W\d_])_(?=[0-9]+$)", "", in_ascii(name))


def in_order(names: Iterable[str]) -> tuple[str, ...]:
    """Return names in alphabetical order, with X2 before X10."""

    def parts(name: str) -> list[str]:
        return [re.sub("[0-9]+", lambda m: m[0].zfill(limits.NAME_LENGTH), name), name]

    return tuple(sorted(names, key=parts))


def in_latex(names: Sequence[str]) -> list[str]:
    """Return LaTeX for each name, from which the parser tells them apart."""
    uses = Counter(map(key, names))

    def one(name: str) -> str:
        match = re.fullmatch(r"([A-Za-z]+)(?:([0-9]+)|_([A-Za-z][A-Za-z0-9]*))?", key(name))
        if match and uses[key(name)] == 1 and (len(match[1]) == 1 or match[1] in GREEK_WORDS):
            stem, subscript = match[1], match[2] or match[3]
            return "\\" * (len(stem) > 1) + stem + (f"_{{{subscript}}}" if subscript else "")
        return r"\mathit{" + name.replace("_", r"\_") + "}"

    return [one(name) for name in names]
