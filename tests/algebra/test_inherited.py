"""Every public method that Sage hands down is checked here, or is refused with its cause.

A method counts as checked when one of the functions ``check_*`` for its kind of object uses it.
"""

import ast
import inspect
import signal

import pytest

from sage_bch import InputError, RightNestedLieAlgebra, WordAlgebra, _sage
from sage_bch._algebra import refusals
from sage_bch._sage import QQ, ZZ, Infinity, matrix

ALGEBRAS = {
    "free": RightNestedLieAlgebra(QQ, "Y,X"),
    "graded": RightNestedLieAlgebra(QQ, "Y,X", degrees=(3, 1)),
    "quotient": RightNestedLieAlgebra(QQ, "Y,X", "mechanics(Y,X)"),
}
WORDS = {"free": WordAlgebra(QQ, "Y,X"), "graded": WordAlgebra(QQ, "Y,X", degrees=(3, 1))}
t = QQ["t"].gen()


@pytest.fixture(autouse=True)
def no_endless_listing():
    def stop(*_):
        pytest.fail("a method does not end")

    previous = signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, 30)
    yield
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    signal.signal(signal.SIGVTALRM, previous)


def check_object(x, folder):
    from sage.misc.persist import load, loads

    x.save(str(folder / "saved"))
    x.dump(str(folder / "dumped"))
    assert load(str(folder / "saved")) == load(str(folder / "dumped")) == loads(x.dumps()) == x
    before = repr(x)
    x.rename("other")
    assert not hasattr(x, "get_custom_name") or x.get_custom_name() == "other"
    x.reset_name()
    assert repr(x) == before
    assert x.base_ring() is QQ
    assert x.category() is not None
    assert x.parent() is not None


def check_parent(A):
    Y, X = A.gens()
    assert (A.gen(0), A.ngens(), A.objgen(), A.objgens()) == (Y, 2, (A, Y), (A, (Y, X)))
    assert A.gens_dict() == A.gens_dict_recursive() == {"X": X, "Y": Y}
    assert (A.variable_name(), A.variable_names()) == ("Y", ("Y", "X"))
    assert (A.latex_name(), A.latex_variable_names()) == ("Y", ["Y", "X"])
    scope = {}
    A.inject_variables(scope, verbose=False)
    assert scope == {"X": X, "Y": Y}
    assert A.base() is QQ
    assert A.intersection(A) is A
    assert A.category() in A.categories()
    assert isinstance(X, A.element_class)
    assert issubclass(A.element_class, A.Element)
    assert all(map(A.is_parent_of, [A.an_element(), A.random_element(), *A.some_elements()]))
    assert (A.is_empty(), A.is_finite(), A.is_exact(), A.is_commutative()) == (0, 0, 1, 0)
    assert isinstance(A.prefix(), str)
    assert "prefix" in A.print_options()

    larger = A.change_ring(t.parent())
    assert A.base_extend(t.parent()) is larger is A.construction()[0](t.parent())
    assert larger.has_coerce_map_from(A)
    assert larger.coerce(X) == larger.coerce_map_from(A)(X) == larger.convert_map_from(A)(X)
    assert A.coerce_embedding() is None
    assert A.get_action(ZZ)(X, 2) == 2 * X
    assert A.Hom(A)([2 * Y, X])(X + Y) == A.hom([2 * Y, X])(X + Y) == X + 2 * Y
    assert A.cartesian_product(larger).cartesian_factors() == (A, larger)
    assert issubclass(A.CartesianProduct, _sage.Parent)
    assert (
        A.algebra(QQ, category=_sage.CommutativeAdditiveGroups()).monomial(X).support_of_term() == X
    )

    x, y = X.leading_support(), Y.leading_support()
    assert x in A.indices()
    assert A.basis()[x] == A.monomial(x) == A.monomial_or_zero_if_none(x) == X
    assert A.monomial_or_zero_if_none(None) == A.zero() == 0
    assert A.term(x, 2) == A.sum([X, X]) == A.summation(X, X) == 2 * X
    assert A.summation_from_element_class_add(X, Y) == A.sum_of_monomials([x, y]) == X + Y
    assert A.sum_of_terms([(x, 2), (y, 1), (x, 1)]) == A.linear_combination([(X, 3), (Y, 1)])
    assert A.degree_on_basis(y) == Y.degree()
    for attempt in (
        lambda: A.monomial(("Z",)),
        lambda: A.term(x, 0.5),
        lambda: A.sum_of_terms([(7, 1)]),
        lambda: A.linear_combination([(X, 0.5)]),
    ):
        with pytest.raises(InputError):
            attempt()
    assert A.module_morphism(lambda key: 2 * A.monomial(key), codomain=A)(X + Y) == 2 * (X + Y)
    assert A.bracket(X, Y) == -A.bracket(Y, X) != 0


def check_subspaces(A):
    Y, X = A.gens()
    assert A.echelon_form([X + Y, X - Y, 2 * X], row_reduced=True) in ([X, Y], [Y, X])
    span = A.submodule([X + Y, A.bracket(X, Y)])
    assert span.dimension() == 2
    assert span.lift(span.retract(2 * X + 2 * Y)) == 2 * X + 2 * Y
    with pytest.raises(ValueError, match=r"image|submodule"):
        span.retract(X)


def check_lie_algebra(L):
    Y, X = L.gens()
    is_free = "modulo" not in repr(L)
    z = X + 2 * Y + L[X, Y]
    assert list(L.lie_algebra_generators()) == [Y, X]
    assert (L.is_abelian(), L.is_ideal(L)) == (False, True)
    assert L.from_vector(z.to_vector()) == z
    assert z.to_vector().parent() is L.module()
    assert L.degree_negation(z) == L.hom([-Y, -X])(z)
    assert L.homogeneous_component(5).dimension() == L.graded_dimension(5)
    if hasattr(L, "hilbert_series"):
        assert L.hilbert_series(9).padded_list(9) == list(map(L.graded_dimension, range(9)))
    graded = L.graded_algebra()
    assert L.from_graded_conversion()(L.to_graded_conversion()(z)) == z
    assert L.from_graded_conversion()(L.projection(1)(z)) == z.homogeneous_component(1)
    doubling = L.module_morphism(lambda key: 2 * L.monomial(key), codomain=L)
    assert L.induced_graded_map(L, doubling)(graded(z)) == 2 * graded(z)
    if hasattr(L, "representation"):
        for trivial in L.representation(), L.trivial_representation():
            assert z * trivial.an_element() == 0
    sizes = [L.dimension, L.cardinality, getattr(L, "rank", L.dimension)]
    if is_free:
        assert {size() for size in sizes} == {Infinity}
        assert (L.is_nilpotent(), L.is_solvable()) == (False, False)
        assert L.lift(z) == z.lift() in L.universal_enveloping_algebra()
        pbw = L.pbw_basis()
        assert pbw is L.poincare_birkhoff_witt_basis()
        assert pbw(X) * pbw(Y) - pbw(Y) * pbw(X) == pbw(L[X, Y])
        assert pbw(z) * pbw(X) - pbw(X) * pbw(z) == pbw(L[z, X])
        return
    for refused in *sizes, L.is_nilpotent, L.pbw_basis, L.universal_enveloping_algebra:
        with pytest.raises(InputError, match="quotient"):
            refused()


def check_word_algebra(W):
    Y, X = W.gens()
    assert list(W.algebra_generators()) == [Y, X]
    assert W.one() == W.one_from_one_basis() == W.monomial(W.one_basis()) == 1
    assert W.from_base_ring(QQ(2)) == W.from_base_ring_from_one_basis(QQ(2)) == 2
    y, x = W.monoid().gens()
    products = W.prod([X, Y]), W.product(X, Y), W.product_from_element_class_mul(X, Y)
    assert set(products) == {W.product_on_basis(x, y)} == {W("X Y")}
    assert {W.dimension(), W.cardinality(), getattr(W, "rank", W.dimension)()} == {Infinity}
    assert (W.characteristic(), W.epsilon(), W.zeta(), W.is_ring()) == (0, 0, -1, True)
    assert not any([W.is_field(), W.is_prime_field(), W.is_zero(), W.is_noetherian()])
    assert W.is_subring(W)
    if hasattr(W, "hochschild_complex"):
        assert W.hochschild_complex(W).algebra() is W
    assert W.endomorphism_ring() is W.Hom(W)
    assert W.lie_polynomial(y * x) == Y * X - X * Y
    pbw = W.pbw_basis()
    assert pbw is W.poincare_birkhoff_witt_basis()
    assert W(W.pbw_element(X * Y * X)) == X * Y * X
    assert W.ideal([X * Y]).gens() == W.principal_ideal(X * Y).gens() == (X * Y,)
    assert W.ideal([X]) in W.ideal_monoid()
    assert (W.unit_ideal().gens(), W.zero_ideal().gens()) == ((1,), (0,))
    assert W.tensor(W) is W.tensor_square()
    assert isinstance(W.tensor(W), W.Tensor)
    assert W.submonoid([W.zero()]).cardinality() == W.subsemigroup([-W.one()]).cardinality() == 2
    dual = W.quotient([y**0, x], [matrix(QQ, 2), matrix(QQ, [[0, 1], [0, 0]])], "uv")
    assert dual.gen(1) ** 2 == 0 != dual.gen(1)
    u, v = W.g_algebra({X * Y: -Y * X}).gens()
    assert u * v == -v * u


def check_element(z):
    A = z.parent()
    X = A.gen("X")
    keys, values, monomials = list(z.support()), z.coefficients(), z.monomials()
    assert sum(c * m for c, m in zip(values, monomials, strict=True)) == z
    assert list(z) == z.list() == list(z.items()) == list(zip(keys, values, strict=True))
    assert list(z.monomial_coefficients()) == keys
    assert [z.coefficient(m) for m in monomials] == [z[key] for key in keys] == values
    printed = [repr(z).index(f"{c}*{m}") for c, m in zip(values, monomials, strict=True)]
    assert printed == sorted(printed)
    last = z.leading_support(), z.leading_coefficient(), z.leading_monomial(), z.leading_term()
    assert last == (keys[-1], values[-1], monomials[-1], values[-1] * monomials[-1])
    first = z.trailing_support(), z.trailing_coefficient(), z.trailing_monomial(), z.trailing_term()
    assert first == (keys[0], values[0], monomials[0], values[0] * monomials[0])
    assert (z.trailing_item(), z.leading_item()) == (first[:2], last[:2])
    assert z.leading_coefficient(key=z.coefficient) == max(values)
    assert (z.length(), z.is_zero(), X.support_of_term()) == (len(keys), False, X.leading_support())
    if hasattr(z, "dense_coefficient_list"):
        assert z.dense_coefficient_list(keys[::-1]) == values[::-1]
    assert z.map_item(lambda key, c: (key, 2 * c)) == z.map_coefficients(lambda c: 2 * c) == 2 * z
    assert z.map_support(lambda key: keys[0]) == sum(values) * monomials[0]
    assert z.map_support_skip_none(lambda key: key if key == keys[0] else None) == first[3]
    assert z.base_extend(t.parent()).parent() is A.change_ring(t.parent())
    assert (t * z).subs(t=2) == (t * z).substitute({t: 2}) == 2 * z
    assert z.subs(Y=0) == z[X] * X
    assert z.n().coefficients() == z.numerical_approx(20).coefficients() == values
    assert len(z.cartesian_product(z).parent().cartesian_factors()) == 2
    with pytest.raises(InputError, match="zero"):
        A.zero().leading_term()


def check_lie_element(z):
    L = z.parent()
    assert z.degree_negation() == L.degree_negation(z)
    assert z.maximal_degree() == z.degree() == z.leading_monomial().homogeneous_degree()
    assert (z.is_homogeneous(), z.leading_term().is_homogeneous()) == (False, True)


def check_word_element(p):
    W = p.parent()
    Y, X = W.gens()
    assert sum(p.terms()) == p
    assert set(p.variables()) == {X, Y}
    assert p.powers(3) == [1, p, p * p]
    assert (p.is_one(), p.is_idempotent(), p.is_unit()) == (False, False, False)
    assert W(2).inverse() == W(2).inverse_of_unit() == QQ(1) / 2
    assert W(p.to_pbw_basis()) == p
    assert X.tensor(Y).parent() is W.tensor(W)
    with pytest.raises(InputError, match="no inverse"):
        p.inverse()


# They change the coercions of a parent for good, and are Sage's alone.
UNRUN = {"register_action", "register_coercion", "register_conversion", "register_embedding"}


def unaccounted(x, checks, table):
    own = {
        name
        for kind in type(x).__mro__
        if kind.__module__.startswith("sage_bch") and "_with_category" not in kind.__qualname__
        for name in vars(kind)
    }
    trees = (ast.parse(inspect.getsource(check)) for check in (check_object, *checks))
    nodes = [node for tree in trees for node in ast.walk(tree)]
    used = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    used |= {node.value for node in nodes if isinstance(node, ast.Constant)}
    for name in " ".join(table).split():
        with pytest.raises(InputError, match=name.strip("_")):
            getattr(x, name)(x)
    return {name for name in dir(x) if not name.startswith("_")} - own - used - UNRUN


def run(x, checks, table, folder):
    check_object(x, folder)
    for check in checks:
        check(x)
    assert unaccounted(x, checks, table) == set()


@pytest.mark.parametrize("kind", ALGEBRAS)
def test_lie_algebras(kind, tmp_path):
    checks = check_parent, check_subspaces, check_lie_algebra
    run(ALGEBRAS[kind], checks, refusals.LIE_ALGEBRA, tmp_path)


@pytest.mark.parametrize("kind", ALGEBRAS)
def test_lie_elements(kind, tmp_path):
    z = ALGEBRAS[kind]("7 [X,Y,X] + 3 X + 5 [Y,Y,Y,X] + 2 Y + 4 [Y,X]")
    run(z, [check_element, check_lie_element], refusals.LIE_ELEMENT, tmp_path)


@pytest.mark.parametrize("kind", WORDS)
def test_word_algebras(kind, tmp_path):
    checks = check_parent, check_subspaces, check_word_algebra
    run(WORDS[kind], checks, refusals.WORD_ALGEBRA, tmp_path)


@pytest.mark.parametrize("kind", WORDS)
def test_word_elements(kind, tmp_path):
    p = WORDS[kind]("7 X Y X + 3 X + 5 Y X + 2 Y + 4 X Y")
    run(p, [check_element, check_word_element], refusals.WORD_ELEMENT, tmp_path)


def test_a_method_that_nothing_checks_is_noticed():
    z = ALGEBRAS["free"].gen(0)
    assert "degree_negation" in unaccounted(z, [check_element], {})
