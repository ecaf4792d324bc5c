"""Closed forms of log(exp(t E1) exp(t E2) ...), for the algebras that have one.

Each is returned as a function from a rational t to the entries of the logarithm. A form of sl2 has
the formula of quaternions. All the others are functions of a matrix, by interpolation at its
eigenvalues: the exponential for a conjugation, and the logarithm too in a solvable algebra.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import combinations
from math import prod
from random import Random
from typing import Any, TypeAlias

from .. import _sage
from .._evaluation.kinds.base import Entries, UnsuitedError
from .._evaluation.operands import Operands
from .._sage import Scalar
from .field import Field, symbolic, value_of
from .series import Term

Form: TypeAlias = Callable[[Scalar], Entries]
Spectrum: TypeAlias = Mapping[Scalar, int]  # eigenvalues, with their multiplicities
Taylor: TypeAlias = Callable[[Scalar, int], Scalar]  # the coefficient of order k at a point

MAX_DIMENSION = 12  # of the algebra that operands generate
_ROTATIONS = 8  # different angles in a simple algebra, each of which doubles the form's length
_BITS = 2000  # with which a cosine is told from 1
_ORBIT = 1000  # entries of the terms of a conjugation, in a space of no known dimension


def entries_of(operands: Operands, x: Term) -> dict[Any, Scalar]:
    """Return the entries of a value that are not plainly zero, as symbolic expressions."""
    entries = {} if x is None else operands.kind.entries(x)
    pairs = ((key, symbolic(c)) for key, c in entries.items())
    return {key: c for key, c in pairs if not c.is_trivial_zero()}


def operands_with(operands: Operands, rows: Sequence[Entries]) -> Operands:
    """Return operands of the same kind that have some entries, all over the ring that they need."""
    for _ in range(2):  # the second time, the kind knows whether any of them is symbolic
        given = list(map(operands.kind.from_entries, rows))
        operands = Operands(given, len(rows), operands.given_bracket)
    return operands


def _tabulated(rows: Sequence[Entries], spare: int = 0) -> tuple[Field, list[Any], Any]:
    """Return the field of some entries, their keys, and their matrix."""
    field, keys = Field(rows, spare), list(dict.fromkeys(key for row in rows for key in row))
    return field, keys, field.matrix(rows, keys)


def _spanning_entries(operands: Operands, exponents: Sequence[Term]) -> list[Entries]:
    """Return a basis of the algebra, among the exponents and their right-nested brackets."""
    basis: list[Entries] = []
    layer, generators = list(exponents), None
    while layer:
        rows = basis + [entries_of(operands, x) for x in layer]
        field, _, matrix = _tabulated(rows)
        independent = field.independent_rows(matrix)
        if len(independent) > MAX_DIMENSION:
            raise UnsuitedError(f"they generate an algebra of dimension above {MAX_DIMENSION}")
        new = [layer[i - len(basis)] for i in independent[len(basis) :]]
        basis, generators = [rows[i] for i in independent], generators or new
        layer = [operands.sum_of_brackets([(x, y)]) for x in generators for y in new if x is not y]
    return basis


class Algebra:
    """The algebra that some exponents generate, in the basis whose entries are in echelon form.

    ``basis`` has a column for each basis element and a row for each of the ``keys``. ``ad`` holds
    the adjoint matrix of each basis element, and ``exponents`` the coordinates of each exponent.
    """

    def __init__(self, operands: Operands, exponents: Sequence[Term]) -> None:
        field, self.keys, matrix = _tabulated(_spanning_entries(operands, exponents))
        echelon = matrix.echelon_form()
        pivots = [self.keys[j] for j in echelon.pivots()]
        basis = [
            {key: field.expression(c) for key, c in zip(self.keys, row, strict=True) if c}
            for row in echelon
        ]
        given = [entries_of(operands, x) for x in exponents]
        operands, size = operands_with(operands, basis), len(basis)
        self.dimension, values = size, operands.values
        brackets = {
            (i, j): entries_of(operands, operands.sum_of_brackets([(values[i], values[j])]))
            for i, j in combinations(range(size), 2)
        }
        self.field = Field([*basis, *brackets.values(), *given], (size + 3) * (len(given) + 1))
        self.basis = self.field.matrix(basis, self.keys).transpose()
        self.exponents = self.field.matrix(given, pivots).rows()
        self.ad = [_sage.matrix(self.field.fractions, size, size) for _ in basis]
        for (i, j), z in zip(brackets, self.field.matrix(brackets.values(), pivots), strict=True):
            self.ad[i][:, j], self.ad[j][:, i] = z, -z

    def adjoint(self, x: Any) -> Any:
        """Return the adjoint matrix of the element with some coordinates."""
        return sum(c * ad for c, ad in zip(x, self.ad, strict=True))

    def killing_form(self) -> Any:
        """Return the matrix of the Killing form."""
        return _sage.matrix([[(a * b).trace() for a in self.ad] for b in self.ad])

    def derived(self, rows: Any) -> Any:
        """Return a basis of the brackets of the span of some rows with itself."""
        brackets = [self.adjoint(x) * y for x, y in combinations(rows, 2)]
        matrix = _sage.matrix(self.field.fractions, len(brackets), self.dimension, brackets)
        return matrix[self.field.independent_rows(matrix)].echelon_form()


def _spectral_terms(field: Field, powers: Sequence[Any], roots: Spectrum, f: Taylor) -> list[Any]:
    """Return the share of each eigenvalue in f(A) v, from the A^k v, by Hermite's formula."""
    x = _sage.PolynomialRing(field.fractions, "z").gen()
    polynomial, shares = prod((x - root) ** m for root, m in roots.items()), []
    for root, m in roots.items():
        others = polynomial // (x - root) ** m
        series = sum(f(root, k) * x**k for k in range(m))
        series = (series * others(x + root).inverse_series_trunc(m)).truncate(m)
        terms = zip((others * series(x - root)).list(), powers, strict=False)
        shares.append(sum((field.normal(c) * power for c, power in terms), 0 * powers[0]))
    return shares


def _powers(field: Field, matrix: Any, start: Any) -> list[Any]:
    powers = [start]
    for _ in range(matrix.nrows() - 1):
        powers.append((matrix * powers[-1]).apply_map(field.normal))
    return powers


def _exponential_terms(field: Field, matrix: Any, start: Any, roots: Spectrum) -> list[Any]:
    """Return the share of each eigenvalue in exp(t A) v."""
    return _spectral_terms(field, _powers(field, matrix, start), roots, field.taylor_of_exponential)


def _written(field: Field, terms: Iterable[Scalar], most: int) -> Scalar:
    """Return a sum as one fraction, or term by term if it has more terms than ``most``."""
    terms = [term for term in terms if term]
    apart = field.has_higher_roots or (len(terms) > most and not field.square_roots)
    return sum(map(field.expression, terms if apart and terms else [sum(terms)]))


def _summed(field: Field, terms: Sequence[Entries], most: int) -> Form:
    """Return the form that is the sum of some terms, whose entries lie in a field."""
    keys = dict.fromkeys(key for x in terms for key in x)
    entries = {key: _written(field, (x.get(key, 0) for x in terms), most) for key in keys}
    return lambda t: {key: c.subs({field.time: t}) for key, c in entries.items()}


def _square_matrices(operands: Operands, values: Sequence[Term]) -> tuple[Field, list[Any]]:
    """Return the field of some operands that are matrices, and the matrices over it."""
    size, rows = operands.kind.rows or 0, [entries_of(operands, x) for x in values]
    field = Field(rows, spare=2 * (size + 1) ** 2 * len(rows))
    keys = [(i, j) for i in range(size) for j in range(size)]
    return field, [_sage.matrix(size, size, list(x)) for x in field.matrix(rows, keys)]


def conjugation(operands: Operands, outer: Term, inner: Term) -> Form:
    """Return exp(t ad G) t H, from the least polynomial of ad G that annihilates H.

    For matrices it is exp(t G) t H exp(-t G), for which the eigenvalues of G suffice.
    """
    if operands.kind.rows:
        field, (g, h) = _square_matrices(operands, [outer, inner])
        roots = field.roots(g.charpoly("z", algorithm="df"))
        left = _exponential_terms(field, g, g**0, roots)
        right = _exponential_terms(field, -g, g**0, {-x: m for x, m in roots.items()})
        return _summed(field, [(a * (field.t * h) * b).dict() for a in left for b in right], 4)
    rows = [entries_of(operands, inner)]
    while True:
        inner = operands.sum_of_brackets([(outer, inner)])
        rows.append(entries_of(operands, inner))
        field, keys, matrix = _tabulated(rows, spare=2 * len(rows))
        if len(field.independent_rows(matrix)) < len(rows):
            break
        if not operands.kind.is_finite and len(keys) * len(rows) > _ORBIT:
            raise UnsuitedError(f"the first {len(rows)} terms of the conjugation are independent")
    square = matrix[:, field.independent_rows(matrix[:-1].transpose())]
    lower = square[:-1].solve_left(square[-1], check=False)
    roots = field.roots(_sage.PolynomialRing(field.fractions, "z")([*-lower, 1]))
    terms = _spectral_terms(field, (field.t * matrix).rows(), roots, field.taylor_of_exponential)
    return _summed(field, [dict(zip(keys, x, strict=True)) for x in terms], 4)


def _diagonals(field: Field, matrices: Sequence[Any]) -> list[list[Scalar]]:
    """Return for each place on the diagonal what some matrices have there, once made triangular.

    A polynomial in a generic combination is triangular too, and one that vanishes at all its
    eigenvalues but one picks out the places of that one.
    """
    random = Random(0)
    generic: Any = sum(random.getrandbits(16) * matrix for matrix in matrices)
    polynomial = generic.charpoly("z", algorithm="df")
    roots, powers = field.roots(polynomial), _powers(field, generic, generic**0)
    if field.has_higher_roots:
        raise UnsuitedError("their eigenvalues need roots beyond square ones")
    traces = [[(matrix * power).trace() for power in powers] for matrix in [generic**0, *matrices]]
    diagonals = []
    for root, m in roots.items():
        picking = (polynomial // (polynomial.parent().gen() - root) ** m).list()
        one, *values = (sum(c * x for c, x in zip(picking, own, strict=False)) for own in traces)
        diagonals += [[field.normal(value / one) for value in values]] * m
    return diagonals


def _triangular_logarithm(
    field: Field, matrices: Sequence[Any], start: Any, total: Callable[[list[Any]], Any] = sum
) -> list[Any]:
    """Return terms that add up to the logarithm of the product, applied to ``start``.

    By Lie's theorem each eigenvalue of the logarithm is the sum of the matching ones of the
    exponents. So it is the polynomial in the product that takes exp(t x) to t x for those sums.
    Matrices are added up by ``total``.
    """
    diagonals = _diagonals(field, matrices)
    product = identity = matrices[0] ** 0
    for matrix, diagonal in zip(matrices, zip(*diagonals, strict=True), strict=True):
        terms = _exponential_terms(field, matrix, identity, Counter(diagonal))
        product = (product * total(terms)).apply_map(field.normal)
    sums = [field.normal(sum(own)) for own in diagonals]
    monomials = {
        x: prod(map(field.exponential, own)) for x, own in zip(sums, diagonals, strict=True)
    }
    monomials[field.normal(0)] = field.normal(1)
    logarithms = {monomial: field.t * x for x, monomial in monomials.items()}

    def taylor(x: Scalar, k: int) -> Scalar:
        return -((-x) ** -k) / k if k else logarithms[x]

    powers = _powers(field, total([product]), start)
    return _spectral_terms(field, powers, Counter(map(monomials.get, sums)), taylor)


def are_triangular(operands: Operands, exponents: Sequence[Term]) -> bool:
    """Return whether one basis makes some matrices triangular: then commutators are strictly so."""
    given, random, product = _square_matrices(operands, exponents)[1], Random(0), 1
    for _ in range(given[0].nrows()):
        a, b, c = (sum(random.getrandbits(30) * matrix for matrix in given) for _ in range(3))
        product *= (a * b - b * a) * (1 + c)
    return not product


def triangular(operands: Operands, exponents: Sequence[Term]) -> Form:
    """Return the logarithm for matrices that are triangular in some basis."""
    field, given = _square_matrices(operands, exponents)

    def abbreviated(terms: list[Any]) -> Any:
        """Return a sum with a variable for each long entry, which is then never multiplied out."""
        entries = []
        for own in zip(*(term.list() for term in terms), strict=True):
            x = field.fractions.sum(own)
            is_long = len({*x.numerator().variables(), *x.denominator().variables()}) > 3
            entries.append(field.variable(_written(field, own, 2)) if is_long else x)
        return given[0].parent()(entries)

    terms = _triangular_logarithm(field, given, given[0] ** 0, abbreviated)
    return _summed(field, [x.dict() for x in terms], 2)


def _affine(algebra: Algebra, weight: Any, ideal: Any) -> Form:
    """Return the logarithm in an algebra made of an ideal of step 2 or less, and one element h.

    The linear form ``weight`` vanishes on the ideal, which is given by the rows of a matrix. The
    algebra acts on it by affine maps: c h + y takes w to c [h, w] + [y, w]/2 + y. The last
    column of that matrix gives y, and the coefficients c simply add up.
    """
    field, size = algebra.field, ideal.nrows()
    index = next(i for i, c in enumerate(weight) if c)
    h, pivots = weight.parent().gen(index), list(ideal.pivots())
    heights = [weight * x / weight[index] for x in algebra.exponents]
    matrices = []
    for x, c in zip(algebra.exponents, heights, strict=True):
        y = x - c * h
        action = (algebra.adjoint(c * h + y / 2) * ideal.transpose()).augment(y)[pivots]
        matrices.append(action.stack(0 * action[0]))
    last = matrices[0].parent().one().column(size)
    y = sum(_triangular_logarithm(field, matrices, last), 0 * last)[:size] * ideal
    entries = algebra.basis * (field.t * sum(heights) * h + y)
    return _summed(field, [dict(zip(algebra.keys, entries, strict=True))], 1)


def _angle_over_sine(cosine: Scalar) -> Scalar:
    """Return a/sin(a) for the principal angle with some cosine, in a real form if there is one."""
    random, symbols, sine = Random(0), cosine.variables(), (cosine**2 - 1).sqrt()
    complexes = [s for s in symbols if cosine.has(s.conjugate()) or cosine.has(s.imag_part())]
    values, i = [], _sage.symbolics().I
    for _ in range(20 if symbols else 1):
        point = {s: _sage.QQ(random.uniform(-9, 9)) for s in symbols}
        point |= {s: point[s] + i * _sage.QQ(random.uniform(-9, 9)) for s in complexes}
        values.append(value_of(cosine.subs(point), _BITS))
    tiny = _sage.QQ(2) ** (100 - _BITS)
    if all(abs(z - 1) < tiny for z in values):
        return cosine.parent().one()
    if all(abs(z.imag()) < tiny for z in values):
        if all(abs(z) <= 1 for z in values):
            return cosine.arccos() / (1 - cosine**2).sqrt()
        if values[0].real() > 1 and not symbols:
            return cosine.arccosh() / sine
    return (cosine + sine).log() / sine


def _simple(algebra: Algebra, simple: Any) -> Form:
    """Return the logarithm in a form of sl2, plus a centre.

    The group is that of the quaternions (c, v), whose vectors multiply as <v, w> + [v, w]/2, with
    an eighth of the Killing form. There exp(x) is (cosh r, x sinh(r)/r), where r^2 = <x, x>.
    """
    field, form = algebra.field, algebra.killing_form() / 8
    projection = simple.transpose() * ~(simple * form * simple.transpose()) * simple * form
    vectors = [projection * x for x in algebra.exponents]
    squares = [field.normal(x * form * x) for x in vectors]
    if len(set(filter(None, squares))) > _ROTATIONS:
        raise UnsuitedError(f"with more than {_ROTATIONS} angles it would be too long to write")
    waves = {field.normal(0): [1, field.t]}
    for square in dict.fromkeys(filter(None, squares)):
        waves[square] = list(map(field.variable, field.waves(field.square_root(square))))
    c, v = field.t**0, 0 * vectors[0]
    for x, square in zip(vectors, squares, strict=True):
        cosh, w = waves[square][0], waves[square][1] * x
        c, v = c * cosh + v * form * w, c * w + cosh * v + algebra.adjoint(v) * w / 2
    central = algebra.basis * (sum(algebra.exponents) - sum(vectors))
    factor, cosine = field.time.parent().symbol(), field.expression(c)
    pairs = zip(algebra.keys, field.t * central, algebra.basis * v, strict=True)
    entries = {key: field.expression(z) + factor * field.expression(x) for key, z, x in pairs}

    def at(t: Scalar) -> Entries:
        ratio = _angle_over_sine(cosine.subs({field.time: t}))
        return {key: x.subs({field.time: t}).subs({factor: ratio}) for key, x in entries.items()}

    return at


def method_for(algebra: Algebra) -> Callable[[], Form]:
    """Return the way to the closed form in an algebra that is not nilpotent."""
    field, killing = algebra.field, algebra.killing_form()
    derived = algebra.derived(killing**0)
    if derived.nrows() == 3 == len(field.independent_rows(killing)):
        adjoints = _sage.matrix([ad.list() for ad in algebra.ad])
        if len(field.independent_rows(adjoints)) == 3:  # so all the rest is the centre
            return partial(_simple, algebra, derived)
    # All the weights are multiples of one if these traces are, and its kernel is the nilradical.
    traces = killing.stack(_sage.vector(ad.trace() for ad in algebra.ad))
    if len(independent := field.independent_rows(traces)) == 1:
        ideal = traces[independent].right_kernel_matrix().echelon_form()
        if not any(algebra.adjoint(z) * ideal.transpose() for z in algebra.derived(ideal)):
            return partial(_affine, algebra, traces[independent[0]], ideal)
    raise UnsuitedError(f"none is known in their algebra, which has dimension {algebra.dimension}")
