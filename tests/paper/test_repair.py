"""Sage's own BCH series, before, during and after our repair."""

import subprocess
import sys

import pytest

from sage_bch import InputError, _sage, bch, cross_check, log_product
from sage_bch._paper.repair import repair_sage_bch
from sage_bch._sage import GF, QQ, LieAlgebra


@pytest.fixture(autouse=True)
def _as_sage_has_it():
    with repair_sage_bch(False):
        yield


def iterator():
    return _sage.bch_module().bch_iterator


@pytest.mark.parametrize("form", ["lyndon", "hall"])
def test_the_free_algebra_is_right(form):
    L = _sage.sage_basis(QQ, ("X", "Y"), form)
    X, Y = L.gens()
    with repair_sage_bch():
        assert L.bch(X, Y, 8) == bch(8, form=form)
        assert L.bch(Y, 2 * X, 8) == log_product([Y, 2 * X], 8, form)
        assert next(iterator()()) == sum(_sage.sage_basis(QQ, ("X", "Y"), "lyndon").gens())


def test_a_free_algebra_over_another_ring():
    L = _sage.sage_basis(QQ["t"], ("X", "Y"), "lyndon")
    with repair_sage_bch():
        assert L.bch(*L.gens(), 6) == log_product(L.gens(), 6, "lyndon")


def test_a_nilpotent_algebra_needs_no_degree_and_is_associative():
    L = LieAlgebra(QQ, 2, step=6)
    a, b = L.gens()[:2]
    with repair_sage_bch():
        assert L.bch(L.bch(a, b), a + 2 * b) == L.bch(a, L.bch(b, a + 2 * b))


def test_what_sage_refuses_stays_refused():
    L = LieAlgebra(GF(5), {("x", "y"): {"x": 1}}, names="x,y")
    with repair_sage_bch():
        with pytest.raises(TypeError, match="not well defined"):
            L.bch(*L.gens(), 3)
        with pytest.raises(ValueError, match="precision"):
            L.bch(*L.gens())
    with pytest.raises(InputError):
        repair_sage_bch("no")


def test_it_is_undone_and_never_hides_sage_from_the_cross_check():
    sages, verdict = iterator(), cross_check(6).sage_wrong_from
    repair = repair_sage_bch()
    with pytest.raises(KeyError), repair_sage_bch():
        raise KeyError
    assert cross_check(6).sage_wrong_from == verdict
    assert iterator().__wrapped__ is sages
    repair.undo()
    assert iterator() is sages
    repair_sage_bch()
    repair_sage_bch(False)
    assert iterator() is sages


@pytest.mark.slow
def test_importing_changes_nothing():
    code = (
        "from sage_bch import *; from sage_bch import _sage; import sage_bch._paper.repair; bch(3);"
        "assert not hasattr(_sage.bch_module().bch_iterator, '__wrapped__')"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("is_made_before", [True, False])
def test_a_group_of_step_6_is_associative(is_made_before):
    pytest.importorskip("sage.groups.lie_gps.nilpotent_lie_group")
    # The filiform algebra of dimension 7 has the least room in which B4 shows.
    names = [f"X{k}" for k in range(7)]
    brackets = {("X0", names[k]): {names[k + 1]: 1} for k in range(1, 6)}
    L = LieAlgebra(QQ, brackets, names=names, nilpotent=True)
    a, b = L.gens()[:2]

    def is_associative():
        G = L.lie_group(f"G{is_made_before}")
        g, h = G.exp(a), G.exp(b)
        return G, ((g * g) * h).coordinates() == (g * (g * h)).coordinates()

    before = is_associative() if is_made_before else None
    with repair_sage_bch():
        assert is_associative()[1]
    if before:
        assert before[1] == (cross_check(6).sage_wrong_from is None)
        assert is_associative() == before
