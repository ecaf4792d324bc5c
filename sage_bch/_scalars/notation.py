"""Scalars of a Sage ring as text, and the check that the text has the same value."""

from collections.abc import Iterable

from .. import _sage
from .._errors import InputError
from .._formats import formulas
from .._formats.coefficients import Coefficient, plain, symbol_words
from .._parser.products import Typed, typed_scalar
from .._parser.reader import Reader
from .._runtime import limits
from .._sage import QQ, Ring, Scalar
from . import radicals, rings, towers
from .least_ring import ring_for
from .ring_json import described
from .ring_scalars import RingScalars


def _sum(terms: Iterable[tuple[str, Coefficient]]) -> str:
    return formulas.opening("".join(formulas.signed_terms(terms)))


def as_coefficient(c: Scalar) -> Coefficient:
    """Return a scalar as a fraction, or as text that reads back."""
    if (value := rings.fraction(c)) is not None:
        return value
    ring = c.parent()
    if not radicals.radicals_of(towers.tower(ring)[-1]):
        return repr(c)
    if towers.is_fraction_field(ring):
        above, below = (plain(as_coefficient(x)) for x in (c.numerator(), c.denominator()))
        return f"({above})/({below})"
    if not _sage.is_polynomial_ring(ring):
        return _sum(radicals.in_radicals(c))
    terms = [(ring({exponents: 1}), x) for exponents, x in c.dict().items()]
    terms.sort(key=lambda term: term[0], reverse=True)
    return _sum(("" if m == 1 else repr(m), as_coefficient(x)) for m, x in terms)


class _Unlimited(RingScalars):
    """Reads what we have just printed, which need not be measured against the limits."""

    def size(self, value: Scalar) -> tuple[int, int]:
        return 1, 1


def _read(text: Typed, ring: Ring) -> Scalar:
    scalars = _Unlimited(ring)
    return scalars.lift(Reader(text.parsed, (), scalars).scalar(text.parsed.root))


def reads_back(c: Scalar, ring_is_known: bool = True) -> bool:
    """Return whether the text of a scalar has the same value, in its ring or in the least one."""
    ring, text = c.parent(), as_coefficient(c)
    if not isinstance(text, str):
        return True
    symbolic = _sage.is_symbolic(ring)
    try:
        if ring_is_known:
            known = symbol_words([text]) if symbolic else towers.symbols(ring)
            again = _read(typed_scalar(text, known), ring)
        else:
            typed = typed_scalar(text)
            again = _read(typed, ring_for([typed]))
    except InputError:
        return False
    if symbolic:
        difference = again - c
        return bool(difference.is_trivial_zero() or difference.expand().is_trivial_zero())
    return bool(again == c)


def require_readable(coefficients: Iterable[Scalar], ring: Ring, in_file: bool = False) -> None:
    """Refuse to write coefficients whose text would be read as something else, or not at all.

    A file knows its ring only if JSON can describe that.
    """
    if ring is QQ:
        return
    is_described = described(ring) is not None
    if is_described and not _sage.is_symbolic(ring):
        # Sums and products of the generators print faithfully if the generators do.
        coefficients = [ring(x) for level in towers.tower(ring) for x in level.gens()]
    for c in coefficients:
        if not reads_back(c, ring_is_known=is_described or not in_file):
            raise InputError(
                f"the coefficient {limits.shown(c)} has no text that reads back to the same value: "
                "keep this series as a pickle, or change its ring or symbols"
            )
