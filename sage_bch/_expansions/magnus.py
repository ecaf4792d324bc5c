"""The Magnus expansion of U' = A(t) U: its terms, integrated exactly, and its series in the step.

The drive A(t) is written as the sum of f_a(t) a over some letters a, for each of which a Lie
element is put at the end. The solution is the Dyson series, the sum of U_w(t) w over all words,
where U_aw is an integral of f_a U_w. Its logarithm is a Lie series, whose words of length m are the
Magnus term of degree m.

The certificate solves the same equation for the random matrices of ``_logarithm/certificate.py``,
with no words and no basis.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from .. import _sage
from .._algebra.element import LieElement
from .._algebra.lie import RightNestedLieAlgebra
from .._algebra.presentation import presentation_of, substituted_brackets, with_typed_order
from .._algebra.reading import is_polynomial
from .._concrete.series import magnus_series
from .._errors import InputError, warn_assumed
from .._evaluation.operands import Bracket
from .._kernel.brackets import Terms, collect, power_series
from .._kernel.coordinates import from_words
from .._kernel.grading import Degrees, degree_function
from .._logarithm.certificate import Diagonals, RandomMatrices
from .._parser.names import Names
from .._runtime import limits, memory
from .._runtime.progress import Bar
from .._sage import QQ, Integer, Ring, Scalar
from .._scalars import linear_maps, rings, towers
from .._scalars.arithmetic import RingArithmetic
from . import drives
from .drives import Drive, taylor_coefficients
from .multilinear import multilinear_part
from .quasipolynomials import Atoms, HiddenResonanceError, Quasipolynomials, terms_of

Function: TypeAlias = Any  # of time: it has sums, products, values and ``integral``


class Interval(NamedTuple):
    """An interval of time, and the function f_a of each letter on it."""

    start: Any
    end: Any
    functions: Sequence[Function]


def magnus(
    m: Integer | int,
    pieces: Iterable[Any] | None = None,
    *,
    time: str | Scalar | None = None,
    names: Names | None = None,
    modulo: Any = None,
) -> LieElement:
    r"""Return the Magnus term `\Omega_m` of `U' = A(t) U`.

    Without ``pieces``, return its integrand over `t_1 > \cdots > t_m`: a combination of
    independent commutators, in which ``Ak`` stands for `A(t_k)`.

    INPUT:

    - ``pieces`` -- a list of triples ``(start, end, drive)``, over which `\Omega_m` is integrated
      exactly. Each interval starts where the last one ends, and an end may be text such as
      ``'2 pi/omega'``. A drive is one of:

      - a formula in the time, as text or as an element. It may hold polynomials, sines, cosines
        and exponentials, with any sums, products and positive integer powers of those
      - a list ``[A0, A1, ...]`` for `A_0 + t A_1 + \cdots`, in which ``t`` is a parameter like
        any other

    - ``time`` -- the name of the time in formulas; by default ``t``
    - ``names``, ``modulo`` -- as for :func:`log_product`

    Symbolic frequencies are taken to be generic: a sum of them is 0 only if it is so for all
    values of the symbols. The result holds wherever its denominators do not vanish.

    ALGORITHM:

    The logarithm of the Dyson series, whose integrals are taken in words. The result is certified
    by solving the equation exactly for random triangular matrices.

    EXAMPLES::

        sage: magnus(3)
        1/3*[A1, [A2, A3]] - 1/6*[A2, [A1, A3]]
        sage: magnus(2, [(0, 1, 'X + t Y')])
        -1/12*[X, Y]
        sage: magnus(2, [(0, '2 pi/omega', 'H + sin(omega t) V')])
        2*pi/omega^2*[H, V]
        sage: magnus(5, [(0, 1, 'Y'), (1, 2, 'X')]) == bch(5).homogeneous_component(5)
        True
    """
    if isinstance(m, str) or isinstance(pieces, str | int | Integer):
        raise InputError(
            "give the degree and then triples (start, end, drive), as in "
            "magnus(2, [(0, 'T', 'A + t B')]), or call magnus_taylor(2, 'A + t B') for one step"
        )
    m = limits.whole_number(m, "the degree", 1)
    if pieces is None:
        _require_defaults(time, names, modulo)
        return multilinear_part(m, names=[f"A{k + 1}" for k in range(m)])
    with Bar("Magnus series"):
        drive = drives.read(drives.triples(pieces), time, names, modulo)
        term = _symbolic_term if _sage.is_symbolic(drive.algebra.base_ring()) else _polynomial_term
        return with_typed_order(presentation_of(drive.algebra).element(term(m, drive)), drive.named)


def magnus_taylor(
    prec: Integer | int,
    coefficients: Any = None,
    *,
    step: Any = None,
    midpoint: bool = False,
    time: str | Scalar | None = None,
    names: Names | None = None,
    modulo: Any = None,
    bracket: Bracket | None = None,
) -> Any:
    r"""Return the Magnus series over one step from 0 to `h`, up to the power ``prec`` of `h`.

    INPUT:

    - ``coefficients`` -- the list `A_0, A_1, \ldots` of `A(t) = A_0 + t A_1 + \cdots`, or one
      formula for `A(t)`, which may hold any smooth function, and an interaction frame
      ``exp(i t H) V exp(-i t H)``. By default they are generators ``A0``, ``A1``, ... They may
      also be operands, such as matrices, on which the series is then computed
    - ``step`` -- the step `h`, a number or a symbol. By default it is the symbol ``h``, and
      operands need one
    - ``midpoint`` -- whether to expand about `h/2`, which leaves only odd powers of `h` before
      the brackets. A list then holds the coefficients of `A(h/2 + t)`. A formula is still `A(t)`,
      and its derivatives at `h/2` are not expanded in `h`, unless it has a frame
    - ``time``, ``names``, ``modulo`` -- as for :func:`magnus`
    - ``bracket`` -- the commutator of operands, as for :meth:`LieElement.evaluate`

    EXAMPLES::

        sage: magnus_taylor(4, 'X + t Y')
        h*X + 1/2*h^2*Y - 1/12*h^3*[X, Y]
        sage: magnus_taylor(4, midpoint=True)
        h*A0 + 1/12*h^3*A2 - 1/12*h^3*[A0, A1]
        sage: magnus_taylor(2, 'H + cos(t) V', midpoint=True)
        h*H + h*cos(1/2*h)*V
        sage: magnus_taylor(2, 'exp(i t H) V exp(-i t H)')
        h*V + 1/2*I*h^2*[H, V]
        sage: magnus_taylor(3, [matrix([[0, 1], [0, 0]]), matrix([[0, 0], [1, 0]])], step=1)
        [-1/12     1]
        [  1/2  1/12]
    """
    if isinstance(prec, str) or limits.is_list(prec):
        raise InputError("give the degree first, as in magnus_taylor(2, 'A + t B')")
    prec = limits.whole_number(prec, "the degree", 1)
    if coefficients is None:
        _require_defaults(time, names, modulo)
        coefficients = names = [f"A{k}" for k in range(prec)]
    elif limits.is_list(coefficients):
        coefficients = limits.listed(coefficients, "the coefficients")
        if bracket is not None or not all(map(_is_lie_polynomial, coefficients)):
            if step is None:
                raise InputError("give Lie polynomials, or else operands and their step=")
            _require_defaults(time, names, modulo)
            return magnus_series(_with_zeros(coefficients), prec, step, midpoint, bracket)
    if bracket is not None:
        raise InputError("bracket= is for a list of operands")
    if step is None and str(time) == "h":
        raise InputError("h is the step: give the time another name")
    with Bar("Magnus series"):
        piece = 0, 1 if step is None else step, coefficients
        drive = drives.read([piece], time, names, modulo, frame=prec)
        _, end, functions = drive.pieces[0]
        midpoint = midpoint and not drive.has_frame  # which was cut about the time 0
        h = _default_step(drive) if step is None else end
        point = h / 2 if midpoint and drives.is_formula(coefficients) else 0 * h
        algebra = drive.algebra.change_ring(h.parent())
        taylor = {w: taylor_coefficients(f, drive.time, point, prec) for w, f in functions.items()}
        images = [rings.tidy({w: c[k] for w, c in taylor.items()}, h.parent()) for k in range(prec)]
        powers = [k for k, image in enumerate(images) if image]
        series = _series_in_step(tuple(k + 1 for k in powers), prec, midpoint)
        scaled = {w: c * h ** sum(powers[a] + 1 for a in w) for w, c in series.items()}
        value = rings.tidy(_substituted(scaled, algebra, [images[k] for k in powers]), h.parent())
        return with_typed_order(presentation_of(algebra).element(value), drive.named)


def taylor_series(algebra: RightNestedLieAlgebra, prec: int, midpoint: bool = True) -> LieElement:
    """Return the Magnus series from 0 to 1, up to degree ``prec`` of a graded algebra.

    A generator of degree d is the coefficient of (t - 1/2)^(d - 1) in the drive, or of t^(d - 1).
    """
    presentation = presentation_of(algebra)
    series = _series_in_step(presentation.letter_degrees, prec, midpoint)
    return presentation.element(presentation.reduced(presentation.scalars(series)))


def _is_lie_polynomial(x: object) -> bool:
    """Return whether an entry of a list is text, an element, 0 or a pair, and so no operand."""
    if isinstance(x, list | tuple):
        return any(isinstance(part, str) or is_polynomial(part) for part in x)
    return isinstance(x, str | int | Integer) or is_polynomial(x)


def _with_zeros(operands: list[Any]) -> list[Any]:
    """Return operands with the zero of their kind for each plain 0."""
    first = next((x for x in operands if not isinstance(x, int | Integer)), 0)
    return [0 * first if isinstance(x, int | Integer) and not x else x for x in operands]


def _require_defaults(*options: object) -> None:
    if any(option is not None for option in options):
        raise InputError("time, names and modulo describe a typed drive, and none is given")


def _polynomial_series(
    intervals: Sequence[Interval], degrees: Degrees, wanted: range, ring: Ring
) -> Terms:
    if not (degrees and wanted):
        return {}
    highest = max(f.degree() for interval in intervals for f in interval.functions)
    _require_words(degrees, wanted[-1], wanted[-1] * (highest + 1))
    in_basis = partial(linear_maps.mapped_by_block, from_words, ring=ring)
    return _certified_series(intervals, degrees, wanted, in_basis)


def _series_in_step(degrees: Degrees, prec: int, midpoint: bool) -> Terms:
    """Return the series over one unit of time, where a letter of degree d goes with t^(d - 1)."""
    t = _sage.PolynomialRing(QQ, "t").gen()
    start = -QQ(1) / 2 if midpoint else QQ(0)
    interval = Interval(start, start + 1, [t ** (d - 1) for d in degrees])
    return _polynomial_series([interval], degrees, range(1, prec + 1), QQ)


def _substituted(series: Terms, algebra: RightNestedLieAlgebra, images: Sequence[Terms]) -> Terms:
    """Return the coordinates of a series in letters, with an element put for each letter."""
    presentation = presentation_of(algebra)
    letters = [word[0] for x in images for word, c in x.items() if len(word) == 1 and c == 1]
    renames = sum(map(len, images)) == len(images) == len(letters)
    if renames and letters == sorted(set(letters)) and not presentation.ideal:
        return {tuple(letters[a] for a in word): c for word, c in series.items()}  # still a basis
    return substituted_brackets(series, lambda letter: presentation.element(images[letter]))


def _polynomial_term(m: int, drive: Drive) -> Terms:
    """Return a Magnus term over a ring that is not the symbolic one."""
    algebra, ring, t = drive.algebra, drive.algebra.base_ring(), drive.time
    starts, stops, pieces = zip(*drive.pieces, strict=True)
    words = sorted({word for piece in pieces for word in piece})
    powers = sorted({(i, k) for i, x in enumerate(pieces) for f in x.values() for k in f.dict()})
    # The letters are the brackets of the drive or its coefficients, whichever are fewer.
    if len(words) <= len(powers):
        images = [{word: ring.one()} for word in words]
        functions = [[piece.get(word, 0 * t) for word in words] for piece in pieces]
    else:
        images = [{word: f[k] for word, f in pieces[i].items() if f[k]} for i, k in powers]
        functions = [[t**k if i == j else 0 * t for i, k in powers] for j in range(len(pieces))]
    intervals = list(map(Interval, starts, stops, functions))
    series = _polynomial_series(intervals, (1,) * len(images), range(m, m + 1), ring)
    return rings.tidy(_substituted(series, algebra, images), ring)


def _term_by_term(words: Terms) -> Terms:
    """Return the coordinates of a Lie polynomial whose coefficients are not Sage's."""
    return collect((v, c * k) for w, c in words.items() for v, k in from_words({w: 1}).items())


def _symbolic_term(m: int, drive: Drive) -> Terms:
    """Return a Magnus term over the symbolic ring, with a letter for each bracket of the drive."""
    pieces = [{w: terms_of(f, drive.time) for w, f in own.items()} for _, _, own in drive.pieces]
    words = sorted({word for piece in pieces for word in piece})
    if not words:
        return {}
    terms = [term for piece in pieces for function in piece.values() for term in function]
    _require_words((1,) * len(words), m, 10 * m * len(terms))
    ends = [end for piece in drive.pieces for end in piece[:2]]
    atoms = Atoms([*(c for x in terms for c in (x.amplitude, x.frequency, x.phase)), *ends])
    degrees, series = (1,) * len(words), None
    while series is None:  # each resonance that was hidden removes an atom
        ring, times = Quasipolynomials(atoms, terms, ends), list(map(atoms.rational, ends))
        functions = [[ring(own.get(word, [])) for word in words] for own in pieces]
        intervals = list(map(Interval, times[::2], times[1::2], functions))
        try:
            series = _certified_series(intervals, degrees, range(m, m + 1), _term_by_term)
        except HiddenResonanceError as resonance:
            atoms.identify(*resonance.args)
    value = _substituted(series, drive.algebra.change_ring(QQ), [{word: QQ(1)} for word in words])
    tidy = {word: ring.expression(c) for word, c in value.items()}
    nonzero = rings.tidy(tidy, drive.algebra.base_ring())  # which multiplies out the denominators
    return {word: tidy[word] for word in nonzero}


def _default_step(drive: Drive) -> Scalar:
    """Return the symbol h, in a ring that holds the parameters of a drive."""
    ring = drive.algebra.base_ring()
    if any("h" in towers.symbols_in(f) for f in drive.pieces[0][2].values()):
        warn_assumed("the h in the drive is taken for the step: give step='h', or else step='dt'")
    if _sage.is_symbolic(ring):
        return ring.symbol("h")
    if "h" not in towers.symbols(ring):
        ring = _sage.PolynomialRing(ring, "h")
    return ring(towers.symbols(ring)["h"])


def _require_words(degrees: Degrees, prec: int, terms: int) -> None:
    """Refuse a series whose words cannot fit in memory, if each integral has so many terms."""
    counts = [1]
    for n in range(1, prec + 1):
        counts.append(sum(counts[n - d] for d in degrees if d <= n))
    size = sum(counts) * (4 * memory.PYTHON_TERM + 100 * int(terms))
    memory.require(size, f"the Magnus series of degree {prec}")


def _certified_series(
    intervals: Sequence[Interval],
    degrees: Degrees,
    wanted: range,
    in_basis: Callable[[Terms], Terms],
) -> Terms:
    """Return the ``wanted`` degrees of log U, as ``in_basis`` gives them from their words."""
    prec, degree = wanted[-1], degree_function(degrees)
    series: Terms = {}
    with Bar("Magnus series") as bar:
        words = _logarithm(_dyson_series(intervals, degrees, prec, bar), degrees, prec, bar)
        bar(2, 3, "brackets")
        for n in wanted:
            series |= in_basis({word: c for word, c in words.items() if degree(word) == n})
        matrices = RandomMatrices(degrees, prec, _WithoutResidues(QQ))
        expected = matrices.logarithm(_solution(intervals, degrees, matrices.letters))
        matrices.require(matrices.of_spelling(series.items()), expected, wanted)
    return series


def _integral(integrand: Function, start: Any, initial: Any) -> Function:
    """Return the integral that has the value ``initial`` at ``start``."""
    primitive = integrand.integral()
    return primitive + -primitive(start) + initial


def _dyson_series(intervals: Sequence[Interval], degrees: Degrees, prec: int, bar: Bar) -> Terms:
    """Return U - 1 at the end of the last interval."""
    values: Terms = {}
    for done, (start, end, functions) in enumerate(intervals):
        integrals: list[Terms] = [{(): 1}]  # of each degree
        for n in range(1, prec + 1):
            bar(done + n / prec, 3 * len(intervals), "integrals")
            integrands = {
                (a, *word): functions[a] * inner
                for a, d in enumerate(degrees)
                if d <= n
                for word, inner in integrals[n - d].items()
            }
            own = {w: _integral(f, start, values.get(w, 0)) for w, f in integrands.items()}
            integrals.append(own)
            values |= {word: f(end) for word, f in own.items()}
    return {word: c for word, c in values.items() if c}


def _logarithm(series: Terms, degrees: Degrees, prec: int, bar: Bar) -> Terms:
    """Return log(1 + series) in words."""

    def coefficient(k: int) -> Any:
        bar(2 - k / prec, 3, "logarithm")
        return QQ((-1) ** (k + 1)) / k if k else 0

    return power_series(series, coefficient, prec, degree_function(degrees))


class _WithoutResidues(RingArithmetic):
    """Keeps the certificate exact, since its entries are integrated as functions of time."""

    def residues(self) -> None:
        return None


def _solution(intervals: Sequence[Interval], degrees: Degrees, letters: list[Any]) -> Diagonals:
    """Return the diagonals of U - 1, for the matrices that have the diagonals ``letters``."""
    prec = len(letters[0]) + degrees[0] - 1
    values: Diagonals = {n: [0] * (prec + 1 - n) for n in range(1, prec + 1)}
    for start, end, functions in intervals:
        for j in range(1, prec + 1):
            column: dict[int, Function] = {j: 1}
            for i in reversed(range(j)):
                integrand = functions[0] * 0
                for a, d in enumerate(degrees):
                    if i + d <= j:
                        integrand += functions[a] * column[i + d] * letters[a][i]
                column[i] = _integral(integrand, start, values[j - i][i])
                values[j - i][i] = column[i](end)
    return values
