import copy
import pickle
from fractions import Fraction

import oracles
import pytest
from hypothesis import given, settings
from strategies import spellings

from sage_bch import RightNestedLieAlgebra, WordAlgebra, _sage, bch
from sage_bch._errors import InputError
from sage_bch._sage import QQ, ZZ, FreeAlgebra, PolynomialRing, QuadraticField

L = RightNestedLieAlgebra(QQ, "X,Y")
X, Y = L.gens()
L3 = RightNestedLieAlgebra(QQ, "X,Y,Z")
elements = spellings("XYZ", 3, 3).map(L3)


def symbolic():
    return pytest.importorskip("sage.symbolic.ring").SR


RINGS = [
    lambda: QQ,
    lambda: QQ["t"],
    lambda: QQ["s,t"].fraction_field(),
    lambda: QuadraticField(2, "a"),
    lambda: _sage.QQbar,
    symbolic,
]


@pytest.mark.parametrize("ring", RINGS)
@pytest.mark.parametrize("kind", [RightNestedLieAlgebra, WordAlgebra])
def test_suite(kind, ring):
    from sage.misc.sage_unittest import TestSuite

    assert TestSuite(kind(ring(), "X,Y")).run(raise_on_failure=True, catch=False) is None


@pytest.mark.parametrize(
    "arguments", [("X",), ("A,B,C",), ("X,Y", "[Y,Y,X,Y]"), ("X,Y", "[X,X,Y] = [Y,X,Y]")]
)
def test_suite_on_other_generators_and_quotients(arguments):
    from sage.misc.sage_unittest import TestSuite

    algebra = RightNestedLieAlgebra(QQ, *arguments)
    assert TestSuite(algebra).run(raise_on_failure=True, catch=False) is None


def test_the_parents_are_sages():
    from sage.algebras.lie_algebras.lie_algebra import LieAlgebra

    assert isinstance(L, LieAlgebra)
    assert L in _sage.LieAlgebras(QQ).Graded().WithBasis()
    assert isinstance(X.lift().parent(), _sage.FreeAlgebra_generic)
    assert L is RightNestedLieAlgebra(QQ, ["X", "Y"]) is pickle.loads(pickle.dumps(L))
    assert L.universal_enveloping_algebra() is WordAlgebra(QQ, "X,Y")


@given(elements, elements, elements)
def test_jacobi(a, b, c):
    assert a.bracket(b.bracket(c)) + b.bracket(c.bracket(a)) + c.bracket(a.bracket(b)) == 0


@given(elements, elements)
def test_the_bracket_is_the_commutator_of_words(a, b):
    assert a.bracket(b).lift() == a * b - b * a == a.lift() * b.lift() - b.lift() * a.lift()


@settings(max_examples=20)
@given(elements, elements, elements)
def test_bch_is_associative(a, b, c):
    assert L3.bch(L3.bch(a, b, 5), c, 5) == L3.bch(a, L3.bch(b, c, 5), 5)


@given(spellings("XYZ", 5))
def test_round_trips(spelling):
    x = L3(spelling)
    assert oracles.words(x.terms()) == oracles.words(spelling)
    plain = FreeAlgebra(QQ, 3, "X,Y,Z")(x.lift())
    for other in x.lift(), plain, x.lyndon(), x.hall(), repr(x), x._latex_(), x.terms():
        assert L3(other) == x
    assert pickle.loads(pickle.dumps(x.lift())) == x.lift()


@given(spellings("XYZ", 5))
def test_conversions_agree_with_sages_arithmetic(spelling):
    x = L3(spelling)
    for form in "lyndon", "hall":
        theirs = _sage.sage_basis(QQ, ("X", "Y", "Z"), form)
        assert theirs(x) == getattr(x, form)() == x.evaluate(*theirs.gens())


def test_a_value_and_its_spelling():
    x = bch(8)
    basis = x.normal_form()
    assert x == basis
    assert hash(x) == hash(basis)
    assert x.monomial_coefficients() == basis.terms() != x.terms()
    for kept in copy.copy(x), copy.deepcopy(x), pickle.loads(pickle.dumps(x)), x.truncate(9):
        assert kept.terms() == x.terms()
    for computed in x + L.zero(), 1 * x, -(-x), L(repr(x)):  # noqa: B002
        assert computed.terms() == basis.terms()
    (identity,) = L.identities(4)
    assert not identity
    assert (len(identity.terms()), repr(identity + identity)) == (2, "0")


def test_sages_basis_methods():
    x = L("X + [X,Y]/2")
    assert x[("X", "Y")] == x.coefficient(("X", "Y")) == QQ(1) / 2
    assert sorted(x.support()) == [("X",), ("X", "Y")]
    assert x.leading_coefficient() == QQ(1) / 2
    assert (x.is_homogeneous(), x.degree()) == (False, 2)
    assert x.map_coefficients(lambda c: 2 * c) == 2 * x
    assert L.from_vector(x.to_vector()) == x
    assert L.basis()[("X", "Y")] == L[X, Y] == L.monomial(("X", "Y"))
    assert [b for b, _ in zip(L.basis(), range(4), strict=False)] == [X, Y, L[X, Y], L[X, X, Y]]
    assert X in L
    assert "X" not in L
    assert 1 not in L


def test_identities_that_other_libraries_miss():
    algebra = RightNestedLieAlgebra(QQ, "A,B,D,E")
    assert repr(algebra("[[[A,B],A],B] - [[[A,B],B],A]")) == "0"
    assert oracles.spelled(algebra("[A+B, D+E]")) == dict.fromkeys(["AD", "AE", "BD", "BE"], 1)
    assert algebra("[A,B,B,A]") == algebra("[B,A,B,A]") != algebra("[B,A,A,B]")


def test_sparse_elements_of_high_degree():
    x = Y
    for _ in range(40):
        x = L[X, x]
    assert x.terms() == {("X",) * 40 + ("Y",): 1}
    assert len(x.lift()) == 41
    assert L(x.lift()) == L(x.lyndon()) == L(x.hall()) == L(repr(x)) == x
    assert L[Y, x].lift() == Y * x - x * Y
    assert L.bch(X, x, 43) == X + x + L[X, x] / 2 + L[X, X, x] / 12


@pytest.mark.parametrize("ring", [lambda: QQ["t"], lambda: QQ["s,t"], symbolic])
def test_base_extension(ring):
    t = ring()("t")
    assert (t * X).parent() is (X * t).parent() is L.change_ring(ring())
    assert (t * X + Y).bracket(Y) == t * L[X, Y] == L[t * X, Y]
    assert (X / t) * t == X
    assert (
        L.bch(t * X, (1 - t) * Y + t * X, 2) == 2 * t * X + (1 - t) * Y + (t - t**2) / 2 * L[X, Y]
    )
    assert (t * X.lift()).parent() is WordAlgebra(ring(), "X,Y")


def test_a_relative_number_field():
    base = QuadraticField(2, "a")
    w = base.extension(base["x"].gen() ** 2 - 3, "w").gen()
    assert L[w * X, w * Y].lift() == 3 * (X * Y - Y * X)


def test_two_extensions_meet():
    t, a = PolynomialRing(QQ, "t").gen(), QuadraticField(2, "a").gen()
    assert (t * X + a * Y).bracket(a * X) == -2 * L[X, Y]


@pytest.mark.parametrize("x", [X, X.lift()])
def test_floats_are_refused(x):
    real = QQ(1).n() / 2
    for attempt in (
        lambda: 0.5 * x,
        lambda: x * 0.5,
        lambda: x / 2.0,
        lambda: real * x,
        lambda: x * real,
        lambda: x / real,
        lambda: 1j * x,
    ):
        with pytest.raises(TypeError, match="not exact"):
            attempt()
    assert Fraction(1, 2) * x == x / 2


def test_floats_are_refused_by_other_ways_in():
    for attempt in (
        lambda: L({("X",): 0.5}),
        lambda: L.term(("X",), 0.5),
        lambda: L(0.5 * FreeAlgebra(QQ(1).n().parent(), 2, "X,Y").gen(0)),
        lambda: X.map_coefficients(lambda c: c * 0.5),
        lambda: WordAlgebra(QQ, "X,Y")(0.5),
        lambda: X.lift() + 0.5,
    ):
        with pytest.raises(TypeError):
            attempt()


def test_morphisms():
    swap = L.hom([Y, X])
    assert swap(bch(6)) == L.bch(Y, X, 6)
    assert L.morphism({Y: X, X: Y})(bch(6)) == L.bch(Y, X, 6)
    assert L.morphism([X, 0])(bch(6)) == X
    t = QQ["t"].gen()
    assert L.morphism([t * X, Y])(bch(6)) == L.bch(t * X, Y, 6)
    for domain, images, cause in [
        (L, {X: Y, L[X, Y]: X}, "each generator"),
        (L, [X], "each generator"),
        (L, [1, 2], "one Lie algebra"),
        (L, [X, "?"], "one Lie algebra"),
        (L.change_ring(t.parent()), [X, Y], "must contain"),
        (L.quotient(L[X, X, Y]), [X, Y], "relations"),
    ]:
        with pytest.raises(InputError, match=cause):
            domain.morphism(images)
    assert (
        L.change_ring(t.parent()).morphism([Y, X], base_map=t.parent().hom([QQ(2)]))(t * X) == 2 * Y
    )


def test_images_that_break_a_relation_are_refused_at_once():
    quotient = L.quotient(L[X, X, Y])
    for make in quotient.hom, quotient.morphism, _sage.Hom(quotient, L):
        with pytest.raises(InputError, match="relations"):
            make([X, Y])
        assert make([X, 2 * X])(quotient(bch(3))) == 3 * X
        assert make([X, Y], check=False)(quotient(bch(2))) == bch(2)


def test_word_algebra():
    x, y = WordAlgebra(QQ, "X,Y").gens()
    z = (x.exp(6) * y.exp(6)).log(6)
    assert z.is_lie()
    assert L(z) == bch(6)
    assert z.dynkin() == sum(n * bch(6).homogeneous_component(n) for n in range(1, 7))
    for other in x * y, x * x, 1 + x, x * y * y - y * y * x:
        assert not other.is_lie()
        with pytest.raises(InputError, match="not a Lie polynomial"):
            L(other)
    assert x.parent()(repr(z)) == z


@pytest.mark.parametrize("algebra", [L, WordAlgebra(QQ, "X,Y")])
def test_text_is_never_evaluated(algebra, tmp_path):
    with pytest.raises(InputError):
        algebra(f"open('{tmp_path}/made', 'w') and X")
    assert not list(tmp_path.iterdir())


def test_quotients():
    nilpotent = L.quotient([L[X, X, Y], L[Y, X, Y]])
    assert [nilpotent.graded_dimension(n) for n in range(1, 5)] == [2, 1, 0, 0]
    assert len(list(nilpotent.basis().keys())) == 3
    quotient = L.quotient("[Y,Y,X,Y]")
    assert quotient("[X,Y,Y,X,Y]") == 0 != quotient("[Y,X,X,X,Y]")
    x = bch(9, modulo="[Y,Y,X,Y]")
    assert x == quotient(bch(9)) == quotient(x.terms())
    part = x.homogeneous_component(9)
    proof = part.prove()
    assert proof.least
    assert quotient(proof.element.terms()) == part
    assert len(proof.element.terms()) < len(part.normal_form().terms())
    mixed = L.quotient("[X,X,Y] = [Y,X,Y]")
    assert mixed("[Y,X,X,Y]") == mixed("[X,X,X,Y]") != 0
    with pytest.raises(InputError, match="no image"):
        L(x)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: RightNestedLieAlgebra(ZZ, "X,Y"), "contain QQ"),
        (lambda: RightNestedLieAlgebra(ZZ.quotient(ZZ(5)), "X,Y"), "contain QQ"),
        (lambda: RightNestedLieAlgebra(QQ(1).n().parent(), "X,Y"), "not exact"),
        (lambda: RightNestedLieAlgebra("X,Y", QQ), "name|ring"),
        (lambda: RightNestedLieAlgebra(QQ, "X,X"), "repeated"),
        (lambda: RightNestedLieAlgebra(QQ, "X,2"), "not a name"),
        (lambda: RightNestedLieAlgebra(QQ, "X,Y", "X + [X,Y]"), "homogeneous"),
        (lambda: RightNestedLieAlgebra(QQ["X"], "X,Y"), "both a generator"),
        (lambda: L(1), "not a Lie polynomial"),
        (lambda: L(L3.gen(2)), "Z is not a generator"),
        (lambda: L.bch(X, Y), "precision"),
        (lambda: L.graded_basis(60), "memory"),
        (lambda: bch(-1), "at least 0"),
        (lambda: bch(2.5), "integer"),
        (lambda: bch(3, form="normal"), "unknown form"),
        (lambda: bch(40), "memory"),
        (lambda: bch(40, form="permutation"), "memory"),
        (lambda: bch(3, form="conjugation"), "symmetric"),
        (lambda: bch(20, modulo="[Y,Y,X,Y]"), "at most"),
    ],
)
def test_bad_input(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def test_numpy_and_symbolic_scalars():
    numpy = pytest.importorskip("numpy")
    assert numpy.int64(2) * X == X * numpy.int64(2) == 2 * X
    for scalar in numpy.float64(0.5), numpy.float32(0.5), symbolic().symbol("t") / 2.0:
        with pytest.raises(TypeError, match="not exact"):
            scalar * X


def test_other_algebras_over_the_rationals():
    q = QQ["q"].gen()
    dual = RightNestedLieAlgebra(q.parent().quotient(q**2, "d"), "X,Y")
    assert dual("d [d Y, X] + d X") == dual.base_ring().gen() * X
    series = RightNestedLieAlgebra(QQ[["q"]], "X,Y")
    assert series.bch("q X", "(1 + q) Y", 2) == series("q X + (1 + q) Y + (q + q^2)/2 [X,Y]")
    algebraic = _sage.QQbar(2).sqrt() * X
    assert "1.414" in algebraic._latex_()
    with pytest.raises(InputError, match="reads back"):
        algebraic.export("python")
