"""The Lie algebra of classical mechanics, and quotients on many generators."""

import pickle
import random
from itertools import combinations
from unittest.mock import Mock

import pytest

from sage_bch import (
    InputError,
    ProductFormula,
    RightNestedLieAlgebra,
    bch,
    load_series,
    log_product,
    save_series,
)
from sage_bch._algebra import ideal
from sage_bch._sage import QQ, PolynomialRing, matrix

L = RightNestedLieAlgebra(QQ, "T,V")
M = L.quotient("mechanics(T,V)")
# McLachlan and Murua (2019)
DIMENSIONS = [2, 1, 2, 2, 4, 5, 10, 14, 25, 39, 69, 110, 193, 320, 555, 938]


def dimensions(algebra, highest):
    return [algebra.graded_dimension(n) for n in range(1, highest + 1)]


@pytest.mark.parametrize("highest", [12, pytest.param(16, marks=pytest.mark.slow)])
def test_the_published_dimensions(highest):
    assert dimensions(M, highest) == DIMENSIONS[:highest]


def hamiltonian(seed):
    """A kinetic energy whose masses depend on the positions, a potential, and their bracket."""
    ring = PolynomialRing(QQ, "q1,q2,p1,p2")
    q1, q2, p1, p2 = ring.gens()
    draw = random.Random(seed).randint

    def function(degree):
        powers = [(i, j) for i in range(degree + 1) for j in range(degree + 1 - i)]
        return sum(draw(1, 9) * q1**i * q2**j for i, j in powers)

    def poisson(f, g):
        pairs = (q1, p1), (q2, p2)
        return sum(
            f.derivative(q) * g.derivative(p) - f.derivative(p) * g.derivative(q) for q, p in pairs
        )

    kinetic = function(1) * p1**2 + function(1) * p1 * p2 + function(1) * p2**2
    return (kinetic, function(3)), poisson


def test_it_is_the_algebra_of_poisson_brackets():
    parts, poisson = hamiltonian(1)
    z = bch(8, "T,V")
    assert M(z).evaluate(*parts, bracket=poisson) == z.evaluate(*parts, bracket=poisson)
    for n in 7, 8:
        values = [x.evaluate(*parts, bracket=poisson).dict() for x in L.graded_basis(n)]
        monomials = list({monomial for value in values for monomial in value})
        rows = [[value.get(monomial, 0) for monomial in monomials] for value in values]
        assert matrix(QQ, rows).rank() == M.graded_dimension(n)


def test_the_roles_follow_the_text():
    swapped = RightNestedLieAlgebra(QQ, "T,V", " mechanics( V, T )")
    assert M("[V,V,V,T]") == 0 != M("[T,T,T,V]")
    assert swapped("[T,T,T,V]") == 0 != swapped("[V,V,V,T]")
    assert dimensions(swapped, 10) == DIMENSIONS[:10]


def test_beside_other_generators_and_relations():
    assert dimensions(M.quotient("[V,V,V,T]"), 9) == DIMENSIONS[:9]
    commuting = RightNestedLieAlgebra(QQ, "S,T,V", ["[S,T]", "mechanics(T,V)", "[S,V]"])
    assert dimensions(commuting, 6) == [3, *DIMENSIONS[1:6]]
    larger = RightNestedLieAlgebra(QQ, "T,V,W", "mechanics(T,V)")
    assert larger("[W,V,V,V,T]") == 0 != larger("[V,V,V,W]")
    assert larger(M(bch(8, "T,V"))) == larger(bch(8, "T,V"))
    mixed = RightNestedLieAlgebra(QQ, "T,V,W", ["mechanics(T,V)", "V = W"])
    assert dimensions(mixed, 6) == DIMENSIONS[:6]
    graded = RightNestedLieAlgebra(QQ, "T,V", "mechanics(T,V)", degrees=(2, 1))
    assert graded.basis(5).keys() == [("T", "T", "V")]


def test_series_order_search_and_storage(tmp_path):
    z = log_product("exp(T) exp(V)", 9, modulo="mechanics(T,V)")
    assert z == bch(9, "T,V", modulo="mechanics(T,V)") == M(bch(9, "T,V"))
    assert z.parent() is M is pickle.loads(pickle.dumps(M))
    assert M(z.compact(steps=300).terms()) == z
    save_series(z, tmp_path / "z.json")
    assert load_series(tmp_path / "z.json").parent() is M
    extra = "exp(T/2) exp(V + [V,V,V,T]) exp(T/2)"
    assert ProductFormula(extra, modulo="mechanics(T,V)").log(5) == ProductFormula.strang(
        "T,V"
    ).log(5)


def test_a_checkpoint_tells_it_from_its_first_relation(tmp_path):
    M("[T,V]").compact(steps=1, checkpoint=tmp_path / "c")
    with pytest.raises(InputError, match="another problem"):
        L.quotient("[V,V,V,T]")("[T,V]").compact(steps=1, checkpoint=tmp_path / "c")


def test_the_command_line(cli):
    code, out, _ = cli("series", 8, "--of", "exp(T) exp(V)", "--modulo", "mechanics(T,V)")
    assert (code, M(out)) == (0, M(bch(8, "T,V")))


def test_maps_out_of_it():
    T, V = M.gens()
    assert M.hom([2 * T, 3 * V])(M[T, V]) == 6 * M[T, V]
    weaker = L.quotient("[V,V,V,T]")
    for attempt, cause in [
        (lambda: M.hom([V, T]), "do not satisfy"),
        (lambda: M.hom(weaker.gens()), "check=False"),
        (lambda: weaker(T), "no image"),
    ]:
        with pytest.raises(InputError, match=cause):
            attempt()


@pytest.mark.parametrize(
    ("modulo", "cause"),
    [
        ("mechanics", "kinetic"),
        ("mechanics(T)", "kinetic"),
        ("mechanics(T,T)", "kinetic"),
        ("mechanics(T,W)", "W is not a generator"),
        ("[T,V] = V", "evaluate"),
        ("[T,V] = i", "evaluate"),
    ],
)
def test_refusals(modulo, cause):
    with pytest.raises(InputError, match=cause):
        L.quotient(modulo)


def test_a_chain_of_parts_of_which_only_neighbours_do_not_commute():
    free = RightNestedLieAlgebra(QQ, 20)
    pairs = combinations(enumerate(free.gens()), 2)
    chain = free.quotient(free[x, y] for (i, x), (j, y) in pairs if j > i + 1)
    assert dimensions(chain, 3) == [20, 19, 2 * 19 + 18]


def test_a_series_in_a_nilpotent_quotient_stops():
    x = bch(200, modulo=["[X,X,Y]", "[Y,X,Y]"])
    assert x == x.parent()("X + Y + [X,Y]/2")
    graded = RightNestedLieAlgebra(QQ, "X,Y", ["[X,X,Y]", "[Y,X,Y]"], degrees=(1, 5))
    assert graded.bch(*graded.gens(), 200) == graded("X + Y + [X,Y]/2")


def test_an_interruption_leaves_no_wrong_normal_form(monkeypatch):
    quotient = RightNestedLieAlgebra(QQ, "X,Y", "[X,X,Y] = 7 [Y,X,Y]")
    quotient.graded_dimension(3)
    with monkeypatch.context() as patch:
        patch.setattr(ideal._Eliminated, "of_words", Mock(side_effect=KeyboardInterrupt))
        with pytest.raises(KeyboardInterrupt):
            quotient("[Y,X,Y]")
    assert 7 * quotient("[Y,X,Y]") == quotient("[X,X,Y]") != 0
