import cmath
import random
import shutil
import subprocess
from fractions import Fraction

import pytest

from sage_bch import RightNestedLieAlgebra, bch, log_product
from sage_bch._errors import InputError
from sage_bch._parser.functions import FUNCTIONS
from sage_bch._sage import QQ, ComplexField, matrix

numpy = pytest.importorskip("numpy")
A, B = matrix(QQ, [[1, 2], [3, -1]]) / 5, matrix(QQ, [[0, 1], [-2, 1]]) / 3
AWKWARD = ["commutator", "lambda", "t", "n", "int", "x2", "I", "é", "series", "sym"]
MAIN = r"""
#include <stdio.h>
#ifdef __cplusplus
#include <complex>
#define creal std::real
#define cimag std::imag
#else
#include <complex.h>
#endif
static void bracket(series_scalar *out, const series_scalar *a, const series_scalar *b, void *calls)
{
    for (int i = 0; i < 4; i++)
        out[i] = a[i & 2] * b[i & 1] + a[i | 1] * b[i | 2]
            - b[i & 2] * a[i & 1] - b[i | 1] * a[i | 2];
    ++*(int *)calls;
}
int main(void)
{
    series_scalar a[] = {.2, .4, .6, -.2}, b[] = {0, 1. / 3, -2. / 3, 1. / 3}, out[4];
    int calls = 0, status = series(4, out, ARGUMENTS, bracket, &calls);
    for (int i = 0; i < 4; i++)
        printf("%.17g%+.17gj ", creal(out[i]), cimag(out[i]));
    printf("%d\n", calls);
    return status;
}
"""


def python_function(x):
    namespace = {}
    exec(x.export("python"), namespace)
    return namespace["series"]


def run_c(x, arguments, folder, compiler="cc"):
    if not shutil.which(compiler):
        pytest.skip(f"there is no compiler {compiler}")
    (folder / "main.c").write_text(x.export("c") + MAIN.replace("ARGUMENTS", arguments))
    flags = ["-std=c99"] if compiler == "cc" else ["-x", "c++", "-std=c++11"]
    flags += ["-Wall", "-Wextra", "-Werror", "-pedantic"]
    subprocess.run([compiler, *flags, "main.c", "-o", "main", "-lm"], cwd=folder, check=True)
    *values, calls = subprocess.check_output([folder / "main"], text=True).split()
    return list(map(complex, values)), int(calls)


@pytest.mark.parametrize("prec", [0, 1, 2, 10])
def test_generated_code_gives_the_value_with_the_same_sharing(prec, tmp_path):
    x, calls = bch(prec), []
    exact = python_function(x)(
        A, B, lambda a, b: calls.append(1) or a * b - b * a, lambda p, q: QQ(p) / q
    )
    assert exact == x.evaluate(A, B)
    values, count = run_c(x, "a, b", tmp_path)
    assert values == pytest.approx(list(map(float, exact.list())), abs=1e-14)
    assert count == len(calls) == x.commutator_count()


def test_symbols_radicals_and_complex_numbers(tmp_path):
    x = log_product("exp((1 - i) w X) exp(Y/(w + 2^(1/3)))", 4)
    arrays = [numpy.array(m.rows(), float) for m in (A, B)]
    expected = log_product("exp((1 - i) 3/4 X) exp(Y/(3/4 + 2^(1/3)))", 4).evaluate(*arrays).ravel()
    assert python_function(x)(*arrays, 0.75, lambda a, b: a @ b - b @ a).ravel() == pytest.approx(
        expected
    )
    assert run_c(x, "a, b, 0.75", tmp_path)[0] == pytest.approx(list(expected))


def test_functions_of_symbols():
    pytest.importorskip("sage.symbolic.ring")
    x = log_product("exp(sin(t) exp(i pi/5) X)", 1)
    expected = cmath.sin(2) * cmath.exp(1j * cmath.pi / 5)
    assert python_function(x)(1, 2, None) == pytest.approx(expected)


def test_no_name_breaks_the_code(tmp_path):
    x = bch(2, AWKWARD)
    operands = [A, B] * 5
    expected = x.evaluate(*operands)
    assert (
        python_function(x)(*operands, lambda a, b: a * b - b * a, lambda p, q: QQ(p) / q)
        == expected
    )
    assert run_c(x, ", ".join("ab" * 5), tmp_path)[0] == pytest.approx(
        list(map(float, expected.list()))
    )
    assert (
        bch(1, "E,X_1,é,a,B").export("mathematica")
        == r'sym["E"] + sym["X_1"] + sym["\|0000e9"] + a + B'
    )
    for name in "X*/", 'X"', "X\nimport os", "X]":
        with pytest.raises(InputError, match="not a name"):
            bch(2, [name, "Y"])


def test_numbers_that_do_not_fit():
    x = RightNestedLieAlgebra(QQ, "X")({("X",): Fraction(1, 10**5000)})
    assert python_function(x)(1, None, Fraction) == Fraction(1, 10**5000)
    with pytest.raises(InputError, match="C double"):
        x.export("c")


def assert_code_gives_the_value(x, folder, compilers=("cc",), **symbols):
    """Run the Python and the C, and compare with the coefficients as Sage computes them."""
    exact = x.subs(**symbols) if symbols else x
    numbers = ComplexField(300)
    arrays = [numpy.array(m.rows(), float) for m in (A, B)]
    expected = sum(
        complex(numbers(c)) * bch(1).parent().monomial(key).evaluate(*arrays)
        for key, c in exact.terms().items()
    ).ravel()
    values = [float(c) for c in symbols.values()]
    found = python_function(x)(*arrays, *values, lambda a, b: a @ b - b @ a).ravel()
    assert found == pytest.approx(expected, rel=1e-12, abs=0), x
    for compiler in compilers:
        found = run_c(x, ", ".join(["a, b", *map(str, values)]), folder, compiler)[0]
        assert found == pytest.approx(list(expected), rel=1e-12, abs=0), x


@pytest.mark.parametrize(
    ("scalar", "is_complex"),
    [
        ("(-8)^(1/3)", True),
        ("sqrt(1 - sqrt(2))", True),
        ("(sqrt(2) - 1)^60", False),  # two numbers of 23 digits, which nearly cancel
        ("log(1 - pi)", True),
        ("exp(i pi/5) + exp(-i pi/5)", False),
        ("erfi(1/3) + arccot(-2)", False),
    ],
)
def test_the_value_of_a_constant_decides(scalar, is_complex, tmp_path):
    pytest.importorskip("sage.symbolic.ring")
    x = log_product(f"exp(({scalar}) X) exp(({scalar}) Y)", 1)
    assert ("complex" in x.export("c")) == is_complex
    assert_code_gives_the_value(x, tmp_path)


@pytest.mark.parametrize("unit", ["1", "i"])
def test_every_function_of_a_symbol_in_python_c_and_c_plus_plus(unit, tmp_path):
    pytest.importorskip("sage.symbolic.ring")
    above_one = ("arcsec", "arccsc", "arccosh", "arccoth")
    names = [f for f in FUNCTIONS if f != "erfi" and (unit == "1" or not f.startswith("erf"))]
    terms = [f"{k} {f}(t + {2 * (f in above_one)})" for k, f in enumerate(names, 1)]
    more = "log(-t) + sqrt(-t) + (-2)^t" if unit == "i" else "t^(2/3) + 2^t"
    x = log_product(f"exp(({' + '.join(terms)}) X) exp({unit} ({more}) Y)", 1)
    assert_code_gives_the_value(x, tmp_path, ("cc", "c++"), t=QQ(2) / 5)


@pytest.mark.parametrize("seed", range(6))
def test_random_coefficients(seed, tmp_path):
    choose = random.Random(seed).choice
    constants = ["3/7", "-2", "sqrt(2)", "2^(1/3)", "i", "(1 - sqrt(2))"]
    first, second = choose(constants), choose(constants)
    shape = choose(["({0}) {t} + {1}", "({0})/({t} - {1})", "{t}^3/({0}) - {1} {t}"])
    x, expected = (
        log_product(f"exp(({shape.format(first, second, t=t)}) X) exp(Y/{t})", 3)
        for t in ("t", "(2/5)")
    )
    arrays = [numpy.array(m.rows(), float) for m in (A, B)]
    value = expected.evaluate(*arrays).ravel()
    assert python_function(x)(*arrays, 0.4, lambda a, b: a @ b - b @ a).ravel() == pytest.approx(
        value
    )
    assert run_c(x, "a, b, 0.4", tmp_path)[0] == pytest.approx(list(value))


@pytest.mark.parametrize("scalar", ["erfi(t)", "i erf(t)", "arcsin(2)"])
def test_what_a_language_cannot_compute_is_refused_by_name(scalar):
    pytest.importorskip("sage.symbolic.ring")
    for language in "python", "c":
        with pytest.raises(InputError, match=r"erf|arcsin"):
            log_product(f"exp({scalar} X)", 1).export(language)
