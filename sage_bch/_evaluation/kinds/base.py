"""What must be known of a kind of operand, and the little that is known of an unlisted type."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import starmap
from typing import Any, Protocol, TypeAlias

from ..._errors import InputError
from ..._sage import Scalar
from ..._scalars import rings
from ..numerical import as_number
from ..spectral import in_doubles, schur_bound, spectral_norm


class Operand(Protocol):
    """What may stand for a generator: anything that has sums and scalar multiples."""

    def __add__(self, other: Any, /) -> Any: ...

    def __rmul__(self, scalar: Any, /) -> Any: ...


Bracket: TypeAlias = Callable[[Any, Any], Operand]
Norm: TypeAlias = Callable[[Any], Any]
Entries: TypeAlias = Mapping[Any, Any]  # coordinates in a basis of the kind's choice


class UnsuitedError(InputError):
    """Operands that one way cannot serve. The caller takes another, or names one."""


def is_instance(x: object, module: str, *names: str) -> bool:
    """Return whether a value is of a class of a library, without importing the library."""
    library = sys.modules.get(module)
    return library is not None and isinstance(x, tuple(getattr(library, name) for name in names))


def is_square(shape: Sequence[int]) -> bool:
    """Return whether this is the shape of one square matrix."""
    return len(shape) == 2 and shape[0] == shape[1]


def check_shapes(shapes: Sequence[tuple[int, ...]], square: bool) -> None:
    """Refuse shapes that differ, except in the axes of a batch that broadcast."""
    listed = " and ".join(dict.fromkeys(map(str, shapes)))
    if square and not all(is_square(shape[-2:]) for shape in shapes):
        raise InputError(f"without bracket=, the operands must be square matrices, not {listed}")
    for axis in range(1, max(map(len, shapes)) + 1):
        sizes = {shape[-axis] for shape in shapes if len(shape) >= axis}
        if len(sizes - {1} if axis > 2 else sizes) > 1:
            raise InputError(f"the shapes of the operands do not match: {listed}")


class Kind:
    """Operands of any type, of which only sums and multiples are used. Subclasses know more.

    ``values`` holds the operands in a *working form*, on which the methods act. It is the user's
    own type unless ``taken`` changes it. ``commutes`` says whether the kind's bracket will be
    used, rather than one of the user's.
    """

    characteristic = 0  # of the scalars
    is_finite = False  # whether the operands are known to lie in a space of finite dimension
    # These keep their defaults if the bracket is the user's, of which nothing is known.
    has_parameters = False  # whether the entries may hold symbols, for which numbers can be put
    is_cheap = False  # whether a commutator takes only microseconds
    rows: int | None = None  # of exact square matrices, whose ``entries`` have pairs for keys

    def __init__(self, operands: Sequence[Any], commutes: bool) -> None:
        self.sample = operands[0]
        self.values = [self.taken(x) for x in operands]

    @staticmethod
    def accepts(x: object) -> bool:
        """Return whether a value can be of this kind."""
        return True

    def taken(self, x: Any) -> Any:
        """Return an operand in the working form."""
        return x

    def returned(self, x: Any) -> Any:
        """Return a working form as the user's type."""
        return x

    def bracket(self, a: Any, b: Any) -> Any:
        """Return the commutator."""
        return a * b - b * a

    def brackets(self, pairs: Sequence[tuple[Any, Any]]) -> Iterable[Any]:
        """Return values whose sum is that of the commutators of some pairs."""
        return starmap(self.bracket, pairs)

    @cached_property
    def _takes_fractions(self) -> bool:
        for half in Fraction(1, 2), 0.5:
            try:
                half * self.sample + self.sample
            except (TypeError, ValueError):
                continue
            return isinstance(half, Fraction)
        name = type(self.sample).__name__
        raise InputError(f"operands of type {name} have no sums and scalar multiples")

    def scalar(self, c: Scalar) -> Any:
        """Return a coefficient as something that multiplies an operand from the left."""
        if self._takes_fractions and (value := rings.fraction(c)) is not None:
            return value
        return as_number(c)

    def is_zero(self, x: Any) -> bool:
        """Return whether a value is known to be zero."""
        return False

    def expanded(self, x: Any) -> Any:
        """Return a value with any symbolic expressions in it multiplied out."""
        return x

    def precision(self) -> int | None:
        """Return the bits of operands that are floats, and ``None`` for all others."""
        return None

    def magnitude(self, x: Any) -> Any:
        """Return a norm of a value in floats that is quick to find."""
        return max(map(abs, self.entries(x).values()), default=0)

    def entries(self, x: Any) -> Entries:
        """Return the coordinates of a value. Those that are zero may be left out."""
        raise UnsuitedError(f"operands of type {type(self.sample).__name__} have no coordinates")

    def from_entries(self, entries: Entries) -> Any:
        """Return the operand with some coordinates in the symbolic ring, as the user's type."""
        raise NotImplementedError

    def is_operator(self, x: Any) -> bool:
        """Return whether a value is one operator with a commutator and a ``floating`` form."""
        return False

    def floating(self, x: Any) -> Any:
        """Return a value in double precision: an array, a sparse matrix or a ``PauliSum``."""
        if not hasattr(x, "tolist"):
            raise InputError(f"pass norm= for operands of type {type(x).__name__}")
        return in_doubles(x.tolist())

    def from_floating(self, x: Any) -> Any:
        """Return what ``floating`` gives as the user's type."""
        return self.returned(x)

    def norm(self, x: Any) -> Any:
        """Return the spectral norm or, if the operator is large, an upper bound on it."""
        return spectral_norm(self.floating(x))


class Floating(Kind):
    """A kind that ``floating`` leads to. Bounds on errors are computed on these."""

    def is_operator(self, x: Any) -> bool:
        return is_square(x.shape)

    def floating(self, x: Any) -> Any:
        return in_doubles(x)

    def precision(self) -> int | None:
        return 53

    def magnitude(self, x: Any) -> Any:
        return self.rough_norm(x)

    def rough_norm(self, x: Any) -> float:
        """Return an upper bound on the spectral norm, from one pass over the entries."""
        return schur_bound(x)
