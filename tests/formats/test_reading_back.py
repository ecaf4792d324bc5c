"""Whatever is written reads back to the same value, or is refused when it is written."""

from functools import cache
from random import Random

import pytest

from sage_bch import InputError, RightNestedLieAlgebra, load_series, log_product, save_series
from sage_bch._parser.functions import FUNCTIONS
from sage_bch._sage import (
    AA,
    QQ,
    FreeAlgebra,
    NumberField,
    PolynomialRing,
    QQbar,
    QuadraticField,
    symbolics,
)

FORMATS = ["text", "latex", "json", "tsv", "dat", "mathematica"]
NAMES = ["X,Y", "y,x", "AB,α", "E,I", "T_1,Delta"]


def typed(*scalars):
    x = log_product([(f"X{i}", c) for i, c in enumerate(scalars)], 1)
    return x.coefficients()


def variables(base, names):
    ring = PolynomialRing(base, names)
    return [*ring.gens(), ring(base.gen())]


def symbolic():
    pytest.importorskip("sage.symbolic.ring")
    return symbolics()


def symbols(*names):
    return [symbolic().SR.symbol(name) for name in names]


def unknown_functions():
    sage, (t,) = symbolic(), symbols("t")
    from sage.symbolic.function_factory import function

    return [function("f")(t + 1), function("sin")(t), sage.gamma(t), sage.floor(t), t]


def power_series():
    t = QQ[["t"]].gen()
    return [t, 1 + t, (1 + t).add_bigoh(3)]


def relative_number_field():
    field = QuadraticField(2, "r").extension(x**2 - 3, "s")
    try:
        FreeAlgebra(field, 2, "X,Y")
    except ValueError:
        pytest.skip("this Sage has no free algebra over a relative number field")
    return [field.gen()]


x = QQ["x"].gen()
# Each makes some scalars of one ring. Sums and products of those in KEPT are never refused.
KEPT = {
    "rationals": lambda: [QQ(3) / 7],
    "gaussian": lambda: typed("i"),
    "radicals": lambda: typed("2^(1/3)", "sqrt(3)"),
    "radicals and symbols": lambda: typed("sqrt(2) a", "1/b"),
    "number field": lambda: [NumberField(x**3 - x - 1, "a").gen()],
    "embedded number field": lambda: [QuadraticField(5, "r").gen()],
    "polynomials": lambda: variables(QQ, "a,b_1"),
    "odd variables": lambda: variables(QQ, "T,i,e,pi,kT,mar,gamma,Gamma,sin"),
    "tower": lambda: variables(PolynomialRing(QuadraticField(2, "r"), "s"), "u,v"),
    "fractions": lambda: [1 / v for v in variables(QQ, "a,Omega")],
    "constants": lambda: [symbolic().SR(c) for c in (symbolic().pi, symbolic().e, symbolic().I)],
    "functions": lambda: typed("exp(t)", "arcsin(t)", "erf(t)", "2^t", "real_part(t)", "sqrt(t)"),
}
OTHERS = {
    "a name twice": lambda: variables(QQ["t"], "t"),
    "variable like the unit": lambda: variables(typed("i")[0].parent(), "I"),
    "radicals with the unit": lambda: typed("i", "sqrt(2)"),
    "odd symbols": lambda: symbols("kT", "E", "x", "X", "a_1", "cot", "it"),
    "symbols like constants": lambda: [*symbols("e", "i", "I", "pi"), symbolic().pi],
    "unknown functions": unknown_functions,
    "AA": lambda: [AA(2).sqrt()],
    "QQbar": lambda: [QQbar(-1).sqrt(), QQbar(2).sqrt()],
    "power series": power_series,
    "quotient ring": lambda: [QQ["x"].quotient(x**2, "d").gen()],
    "relative number field": relative_number_field,
}


@cache
def scalars_of(ring):
    return (KEPT | OTHERS)[ring]()


def drawn_element(ring, names):
    random = Random(ring + names)
    a, b, c = random.choices(scalars_of(ring), k=3)
    p, q = random.choices([1, -1, 2, -QQ(1) / 3], k=2)
    try:
        algebra = RightNestedLieAlgebra(a.parent(), names)
    except InputError:  # a generator has the name of a symbol
        algebra = RightNestedLieAlgebra(a.parent(), "U,V")
    first, second = algebra.gens()
    return (p * a) * first + (b * c + q) * second + (q * a * b) * first.bracket(second)


def assert_same(found, written):
    """The file's ring may be a smaller one, and its names are sorted."""
    ring = written.base_ring()
    assert set(found.parent().variable_names()) <= set(written.parent().variable_names())
    difference = written.parent()(found) - written
    assert not difference or all(ring(c).is_zero() for c in difference.coefficients())
    assert (
        found.base_ring() is ring
        or ring.has_coerce_map_from(found.base_ring())
        or (found.base_ring().has_coerce_map_from(ring))
    )


@pytest.mark.slow
@pytest.mark.parametrize("ring", KEPT | OTHERS)
@pytest.mark.parametrize("names", NAMES)
def test_every_ring_in_every_format(ring, names, tmp_path):
    element, path = drawn_element(ring, names), tmp_path / "series"
    for format in FORMATS:
        try:
            save_series(element, path, format)
        except InputError:
            assert ring in OTHERS or format == "dat"
            continue
        given = element.parent().variable_names() if format == "dat" else None
        assert_same(load_series(path, names=given), element)
    try:
        text = element.export("text")
    except InputError:
        assert ring in OTHERS
    else:
        assert_same(element.parent()(text), element)


@pytest.mark.parametrize("format", FORMATS)
def test_degrees_and_relations_are_kept(format, tmp_path):
    for options in {"degrees": (1, 3)}, {"modulo": "mechanics(T,V)"}:
        algebra = RightNestedLieAlgebra(QQ, "T,V", **options)
        element = algebra("T + V/2 - [V,T,V]/12")
        save_series(element, tmp_path / "series", format)
        found = load_series(tmp_path / "series")
        assert (found.parent(), found) == (algebra, element)


@pytest.mark.parametrize("ring", ["AA", "power series", "unknown functions"])
@pytest.mark.parametrize("format", ["text", "latex", "json", "tsv", "mathematica"])
def test_text_that_is_another_value_is_refused(ring, format):
    c = {"AA": 0, "power series": 2, "unknown functions": 0}[ring]
    element = scalars_of(ring)[c] * RightNestedLieAlgebra(QQ, "X").gen(0)
    with pytest.raises(InputError, match="no text that reads back"):
        element.export(format)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_each_function_is_that_of_sage_and_of_sympy(function):
    sympy = pytest.importorskip("sympy")
    (t,), names = symbols("t"), FUNCTIONS[function]
    element = log_product(f"exp({function}(t) X)", 1)
    (c,) = element.coefficients()
    assert c._sympy_() == getattr(sympy, names.sympy)(sympy.Symbol("t"))
    assert c.variables() == (t,)
    written = element.export("mathematica")
    assert written == ("E^t*X" if function == "exp" else f"{names.mathematica}[t]*X")
    for text in (
        repr(element),
        element._latex_(),
        f"{names.sympy}(t) X",
        f"{names.mathematica}[t] X",
    ):
        assert repr(element.parent()(text)) == repr(element)
