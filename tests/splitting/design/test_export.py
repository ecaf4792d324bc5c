"""A method as text, LaTeX and JSON, and as step functions that are run."""

import ctypes
import json
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import mpmath
import numpy as np
import pytest
from scipy.linalg import expm

from sage_bch import InputError, ProductFormula, RightNestedLieAlgebra
from sage_bch._sage import QQ

SAMPLE = Path(__file__).parents[2] / "samples" / "method-1.json"
STRANG = ProductFormula.strang("A,B")
# It is not symmetric, so the order of its factors matters.
UNEVEN = "exp(A/3) exp(B/4 + [A,B]/5 + [B,A,B]/7) exp(2A/3) exp(3 s B/4)"
GAUSS = ["1/2 - sqrt(3)/6", "1/2 + sqrt(3)/6"]
GAUSS_ROWS = [["1/4 - sqrt(3)/6", "1/4 + sqrt(3)/6"], ["1/4 + sqrt(3)/6", "1/4 - sqrt(3)/6"]]
A, B = np.random.default_rng(0).normal(size=(2, 3, 3))
AB = A @ B - B @ A
BAB = B @ AB - AB @ B

METHODS = {
    "radicals": lambda: ProductFormula.yoshida(4),
    "decimals": lambda: ProductFormula.suzuki(4, 3).rounded(12),
    "complex": lambda: STRANG.compose(["0.5 + 0.28867513 I", "0.5 - 0.28867513 I"]),
    "symbols": lambda: ProductFormula(UNEVEN),
    "symbolic": lambda: ProductFormula("exp(cos(x)^2 A) exp(B) exp(sin(x)^2 A)"),
    "quotient": lambda: ProductFormula("exp(T) exp(V)", modulo="mechanics(T,V)", tolerance=1e-9),
    "graded": lambda: ProductFormula(RightNestedLieAlgebra(QQ, "P,Q", degrees=(1, 2)).gens()),
    "nodes": lambda: ProductFormula.commutator_free(GAUSS, GAUSS_ROWS),
}


@pytest.mark.parametrize("name", METHODS)
def test_json_reads_back(name):
    method = METHODS[name]()
    again = ProductFormula(method.export("json"))
    assert replace(again._method, named=()) == replace(method._method, named=())


@pytest.mark.parametrize("format", ["text", "latex"])
@pytest.mark.parametrize("name", ["radicals", "decimals", "complex", "symbols"])
def test_formulas_read_back(name, format):
    method = METHODS[name]()
    again = ProductFormula(method.export(format))
    assert again == method and again.tolerance() == method.tolerance()


def test_decimals_are_written_as_decimals():
    method = ProductFormula.yoshida(4, "A,B").rounded(6)
    assert method.export().startswith("exp(0.675604*A) exp(1.351207*B) exp(-0.175604*A)")
    assert "e^{0.675604 A} e^{1.351207 B} e^{-0.175604 A}" in method.export("latex")


def test_the_sample_of_version_one():
    method = ProductFormula(SAMPLE)
    assert method == ProductFormula.yoshida(4, "A,B").rounded(12) and method.order() == 4


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 3}, "later sage_bch"),
        ({"format": "sage_bch.series"}, "sage_bch.method"),
        ({"exponents": None}, "no list"),
        ({"exponents": [3]}, "list of terms"),
        ({"exponents": [[[[], "1"]]]}, "list of terms"),
        ({"exponents": [[[["C"], "1"]]]}, "C is not a generator"),
        ({"exponents": [[[["A"], 0.5]]]}, "in quotes"),
        ({"exponents": [[[["A"], "x"]]]}, "x is neither"),
        ({"exponents": [[[["A"], "1"], [["A"], "1"]]]}, "repeats"),
        ({"unit": "2"}, "unit"),
        ({"nodes": ["1"]}, "nodes"),
        ({"ring": 3}, "ring"),
    ],
)
def test_damaged_json(change, message):
    with pytest.raises(InputError, match=message):
        ProductFormula(json.dumps(json.loads(SAMPLE.read_text()) | change))


def test_refusals():
    with pytest.raises(InputError, match="unknown format"):
        STRANG.export("tsv")
    with pytest.raises(InputError, match="rounded"):
        ProductFormula.yoshida(10).export("c")


def python_step(method):
    scope = {}
    exec(method.export("python"), scope)
    return scope["step"]


def uneven(h, s):
    middle = h * B / 4 + h**2 * AB / 5 + h**3 * BAB / 7
    return expm(h * A / 3) @ expm(middle) @ expm(2 * h * A / 3) @ expm(3 * s * h * B / 4)


def test_the_python_step_is_the_product():
    flows = (
        lambda a, u: expm(a * A) @ u,
        lambda b, u: expm(b * B) @ u,
        lambda b, c, d, u: expm(b * B + c * AB + d * BAB) @ u,
    )
    step = python_step(ProductFormula(UNEVEN))
    assert np.allclose(step(np.eye(3), 0.3, *flows, 1.5), uneven(0.3, 1.5), rtol=0, atol=1e-14)


def test_the_python_step_keeps_all_digits():
    step = python_step(ProductFormula.yoshida(4).rounded(40))
    with mpmath.workdps(50):
        total = step(0, 1, lambda a, x: x, lambda b, x: x + b**3, ratio=mpmath.fdiv)
        assert abs(total) < 1e-38


def test_a_step_with_nodes_has_its_order():
    step = python_step(METHODS["nodes"]())

    def flow(t1, t2, a1, a2, u):
        return expm(a1 * (A + np.sin(t1) * B) + a2 * (A + np.sin(t2) * B)) @ u

    def solution(steps):
        u = np.eye(3)
        for k in range(steps):
            u = step(u, k / steps, 1 / steps, flow)
        return u

    coarse, middle, fine = map(solution, (8, 16, 32))
    assert abs(coarse - middle).max() / abs(middle - fine).max() == pytest.approx(16, rel=0.05)


def compiled(method, folder, compiler, extra=""):
    if not shutil.which(compiler):
        pytest.skip(f"there is no {compiler}")
    source, library = folder / ("step.c" if compiler == "cc" else "step.cpp"), folder / "step.so"
    source.write_text(method.export("c") + extra)
    flags = ["-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    subprocess.run([compiler, *flags, source, "-o", library, "-lm"], check=True)
    return ctypes.CDLL(str(library))


def test_the_c_step_is_the_product(tmp_path):
    library, double, state = (
        compiled(ProductFormula(UNEVEN), tmp_path, "cc"),
        ctypes.c_double,
        np.eye(3),
    )

    def flow(*brackets):
        def apply(*arguments):
            state[:] = (
                expm(sum(c * x for c, x in zip(arguments[:-1], brackets, strict=True))) @ state
            )

        return ctypes.CFUNCTYPE(None, *[double] * len(brackets), ctypes.c_void_p)(apply)

    library.splitting_step(None, double(0.3), flow(A), flow(B), flow(B, AB, BAB), double(1.5))
    assert np.allclose(state, uneven(0.3, 1.5), rtol=0, atol=1e-14)


CUBES = """
static void idle(step_scalar a, void *state) { (void)a, (void)state; }
static void cube(step_scalar b, void *state) { *(step_scalar *)state += b * b * b + b; }
#ifdef __cplusplus
extern "C"
#endif
void run(step_scalar *total) { splitting_step(total, 1.0, idle, cube); }
"""


@pytest.mark.parametrize("compiler", ["cc", pytest.param("c++", marks=pytest.mark.slow)])
def test_a_complex_step_in_c(tmp_path, compiler):
    total = (ctypes.c_double * 2)()
    compiled(METHODS["complex"](), tmp_path, compiler, CUBES).run(total)
    assert list(total) == pytest.approx([1, 0], abs=1e-7)
