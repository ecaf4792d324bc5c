"""Where input has two readings there is a warning, and what is not certain is not claimed."""

import warnings

import pytest

import sage_bch
from sage_bch import InputError, RightNestedLieAlgebra, WordAlgebra, bch, load_series, save_series
from sage_bch._algebra.presentation import with_typed_order
from sage_bch._sage import QQ, matrix, symbolics

A, B = matrix(QQ, [[0, 1], [0, 0]]), matrix(QQ, [[1, 0], [3, 0]])


@pytest.fixture(autouse=True)
def warnings_are_errors():
    with warnings.catch_warnings():
        warnings.simplefilter("error", sage_bch.AssumptionWarning)
        yield


@pytest.fixture
def sr():
    pytest.importorskip("sage.symbolic.ring")
    return symbolics().SR


@pytest.mark.parametrize(
    "derive",
    [
        lambda x: x,
        lambda x: -x.truncate(3) / 2,
        lambda x: x.homogeneous_component(1) - x.normal_form(),
        lambda x: x.parent().gen(0) + x.rewrite(3),
        lambda x: x.bracket(x.parent().gen(0)).compact(steps=10),
        lambda x: (QQ["t"].gen() * x).subs(t=2).map_coefficients(abs),
        lambda x: x.change_ring(QQ["t"]),
        lambda x: x.exp(2),
        lambda x: 1 - x * x / 2,
        lambda x: QQ["t"].gen() * -(x**2),
        lambda x: x.parent()(x.exp(3).log(3)) + x.lift().dynkin(),
    ],
)
def test_what_is_made_of_an_element_knows_its_typed_order(derive):
    plain = bch(3, "T,V")
    x = derive(with_typed_order(plain, ("V", "T")))
    with pytest.raises(sage_bch.AssumptionWarning, match="by name"):
        x(A, B)
    assert x(T=A, V=B) == derive(plain)(A, B)


@pytest.mark.parametrize("suffix", ["tsv", "txt", "tex"])
@pytest.mark.parametrize("form", [None, "compact", "basis"])
def test_a_file_that_lost_the_order_of_its_generators(suffix, form, tmp_path):
    x, path = bch(3, "V,T"), tmp_path / f"x.{suffix}"
    save_series(x, path)
    with pytest.raises(sage_bch.AssumptionWarning, match="by name"):
        load_series(path, form).evaluate(A, B)
    assert load_series(path, form).evaluate(V=A, T=B) == x.evaluate(A, B)
    assert load_series(path, form, names="V,T").evaluate(A, B) == x.evaluate(A, B)


def test_names_that_exchange_the_generators_of_a_file(tmp_path):
    save_series(bch(2), tmp_path / "x.json")
    with pytest.raises(sage_bch.AssumptionWarning, match="its X became Y"):
        load_series(tmp_path / "x.json", names="Y,X")
    assert load_series(tmp_path / "x.json", names="A,Y") == bch(2, "A,Y")


@pytest.mark.parametrize("cell", ["-0.0833333", "0.083", "8.33E-02", "0.5", "0.03125", "2.5"])
def test_a_decimal_that_a_spreadsheet_may_have_rounded(cell, tmp_path):
    (tmp_path / "x.tsv").write_text(f"degree\tbracket\tcoefficient\n2\t[Y,X]\t{cell}\n")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        x = load_series(tmp_path / "x.tsv")
    assert float(x["Y", "X"]) == float(cell)
    assert len(caught) == ("33" in cell)


def test_letters_that_spell_a_generator():
    lie, words = RightNestedLieAlgebra(QQ, "X,Y,XY"), WordAlgebra(QQ, "X,Y,XY")
    for x in lie.gen(0), words.gen(0):
        with pytest.raises(sage_bch.AssumptionWarning, match="XY is a generator too"):
            x["XXY"]
        assert x["XY"] == x["YX"] == x["X", "XY"] == 0


@pytest.mark.parametrize("name", ["e", "i", "pi"])
def test_a_symbol_beside_a_float_is_no_constant(sr, name):
    symbol = sr.symbol(name)
    del sr.symbols[name]  # or Sage would read that name as a symbol in all later tests
    with pytest.raises(InputError, match=f"the symbol {name}"):
        sage_bch.ProductFormula([("A", 0.5 * symbol), ("B", 1)])


@pytest.mark.slow
def test_a_zero_that_sage_does_not_see(sr):
    zero = sr("log(6) - log(2) - log(3)")
    x, y = WordAlgebra(sr, "X,Y").gens()
    assert not (x * y + (zero + 1) * y * x).is_lie()
    with pytest.raises(InputError, match="cannot decide"):
        (x * y + (zero - 1) * y * x).is_lie()
    x, y = RightNestedLieAlgebra(sr, "X,Y").gens()
    assert x.coordinates([x + y, x + (zero + 2) * y])[1].n() == pytest.approx(-1)
    with pytest.raises(InputError, match="basis"):
        x.coordinates([x + y, x + (zero + 1) * y])
