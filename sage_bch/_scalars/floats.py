"""The numerical value of an exact scalar, however much its terms cancel.

A scalar is enclosed in intervals, whose precision is raised until they are narrow enough.
"""

from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache

from .. import _sage
from .._errors import InputError
from .._runtime import limits
from .._sage import QQ, Ring, Scalar
from . import towers

GUARD = 1000  # bits beyond those wanted, of which cancellation may take half
_DOUBLINGS = 4  # of the precision, for a symbolic expression that may be zero in disguise
_FAILURES = TypeError, ValueError, ArithmeticError, AttributeError, NotImplementedError


@lru_cache(maxsize=32)
def _generator(field: Ring, intervals: Ring) -> Scalar:
    if field.gen_embedding() is None:
        raise InputError(f"{field} has no embedding, so its elements have no numerical value")
    return intervals(field.gen_embedding())


def _interval(c: Scalar, bits: int) -> Scalar:
    intervals = _sage.ComplexIntervalField(bits)

    def constant(x: Scalar) -> Scalar:
        if towers.is_number_field(field := x.parent()):
            return intervals(x[0] if x in QQ else x.polynomial()(_generator(field, intervals)))
        # Intervals take a function that they lack in doubles, and balls never do.
        return intervals(_sage.ComplexBallField(bits)(x) if _sage.is_symbolic(field) else x)

    try:
        if not (box := towers.substituted(c, {towers.PI: intervals.pi()}, constant)).is_NaN():
            return box
    except InputError:
        raise
    except (KeyError, *_FAILURES):
        pass
    raise InputError(f"{limits.shown(c)} has no numerical value")


def _width(box: Scalar) -> Scalar:
    return box.real().absolute_diameter() + box.imag().absolute_diameter()


def enclosure(c: Scalar, bits: int = 53) -> Scalar:
    """Return a complex interval that holds a scalar, and is far narrower than ``bits`` ask.

    That fails only for a symbolic expression that cannot be told from zero, or lies on a branch
    cut: its interval is valid, but may be wide. A scalar with unknowns is refused.
    """
    precision, doublings = bits + GUARD, 0
    while True:
        box = _interval(c, precision)
        if _width(box) <= abs(box).lower() >> (bits + GUARD // 2):
            return box
        if _sage.is_symbolic(c.parent()) and doublings == _DOUBLINGS:
            return box
        precision, doublings = 2 * precision, doublings + 1


def approximation(c: Scalar, bits: int = 53) -> Scalar:
    """Return a scalar as a complex float of so many bits. A real one has the imaginary part 0.

    EXAMPLES::

        sage: from sage_bch._scalars.floats import approximation
        sage: c = log_product('exp((sqrt(2) - 1)^900 pi X)', 1).coefficients()[0]
        sage: approximation(c, 20)
        9.9778e-345
    """
    numbers = _sage.ComplexField(bits)
    if c.parent() is QQ:
        return numbers(c)
    box = _symbolic_box(c, bits) if _sage.is_symbolic(c.parent()) else enclosure(c, bits)
    return numbers(*(0 if 0 in part else part.center() for part in (box.real(), box.imag())))


def _symbolic_box(c: Scalar, bits: int) -> Scalar:
    """Return a narrow interval or, for a function that has none, one around Sage's own floats.

    That reaches as far as doubling the precision moves them, so rounding noise is not a value.
    """
    with suppress(InputError):
        box = enclosure(c, bits)
        if _width(box) <= (abs(box).lower() + 1) >> bits:
            return box
    with suppress(*_FAILURES):
        rough, fine = (_interval(c.n(k * (bits + GUARD)), bits + GUARD) for k in (1, 2))
        return rough.union(2 * fine - rough)
    raise InputError(f"{limits.shown(c)} has no numerical value")


def is_certainly_nonzero(c: Scalar, scales: Iterable[int] = (1, -1)) -> bool:
    """Return whether a scalar is shown not to be 0. Sage calls non-zero what it cannot simplify.

    Its symbols are tried at a positive point times each of the ``scales``.
    """
    if not _sage.is_symbolic(c.parent()):
        return bool(c)
    for scale in scales:
        point = {v: QQ((scale * (11 + k * k), 17 + k)) for k, v in enumerate(c.variables())}
        with suppress(RuntimeError, *_FAILURES):
            if not _symbolic_box(c.subs(point), 53).contains_zero():
                return True
    return False
