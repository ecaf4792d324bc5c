"""Records what a release promises, in a folder that ``test_promises.py`` holds all later ones to.

Run it with the release installed, once on each Sage that CI uses, since pickles differ:

    python tests/released/record.py tests/released/COMMIT
"""

import contextlib
import inspect
import io
import json
import pickle
import re
import shlex
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import sage_bch

SETUP = """
from fractions import Fraction
from sage_bch import *
QQ = bch(1).base_ring()
L = RightNestedLieAlgebra(QQ, 'X,Y')
X, Y = L.gens()
W = WordAlgebra(QQ, 'X,Y')
t = QQ['t'].gen()
z = bch(6, form='basis')
S = ProductFormula('exp(A/2) exp(B) exp(A/2)')
import numpy
A, B = numpy.array([[0.0, 1], [1, 0]]), numpy.array([[1.0, 0], [0, -1]])
scheme, formula = bch_scheme(4), S.bound_formula()
ansatz = ProductFormula('exp(a A) exp(B/2) exp((1 - 2a) A) exp(B/2) exp(a A)')
found = S.compose(['a', 'b', 'a']).solve(4, 12)
timed = ProductFormula('exp(-i t A/2) exp(-i t B) exp(-i t A/2)')
gauss = ProductFormula.commutator_free(['1/2 - sqrt(3)/6', '1/2 + sqrt(3)/6'], [['1/2', '1/2']])
graded = RightNestedLieAlgebra(QQ, 'A,B', degrees=[1, 2])
def refusal(call):
    try:
        call()
    except Exception as error:
        return error
"""
CALLS = """
bch(5)
bch(prec=3, names='A,B,C', form='basis', modulo='[A,B]', executor=None)
[bch(4, ['U', 'V'], f) for f in ('basis', 'permutation', 'dynkin', 'lyndon', 'hall')]
symmetric_bch(5, 'X,Y', 'conjugation')
log_product('exp(a X) exp(2^(1/3) Y) exp(-X)', 3)
log_product([X / 2, 'Y', ('X', Fraction(1, 2))], 3, 'lyndon', names='X,Y')
log_product('exp(-i t A) exp(-i t B/n)', 2)
log_product('exp(sin(t) X) exp(Y)', 2)
zassenhaus(4), zassenhaus(2, 'A,B,C')
multilinear_part(3, 'words'), multilinear_part(3, names='a,b,c', last='a')
word_coefficient('X^2 Y', 'exp(X/2) exp(Y) exp(X/2)', names='X,Y')
magnus(3), magnus(3, [(0, 1, [X, Y]), (1, 2, ['Y'])]), magnus(2, [(0, 1, ['t X', 'Y'])])
magnus_taylor(4, ['X', 'Y']), magnus_taylor(5, midpoint=True)
dict(table_one(6)), cross_check(4).ok, cross_check(4).sage_wrong_from
L, L.quotient('[Y,Y,X,Y]'), L.change_ring(t.parent()), W
L[X, [X, Y]], L('[[X,Y],X]/2'), L({('Y', 'X'): 2}), L(X.lift()), L.bch(X, t * Y, 3)
L.graded_basis(4), L.graded_dimension(7), list(L.basis(3)), L.monomial(('X', 'Y'))
L.identities(6, new=True), L.identities(5, multidegree=(3, 2)), L.identity_matrices(3)
L.morphism({X: t * Y, Y: X})(bch(3)), L.hom([Y, X], L)(bch(3))
z.terms(), z.degree(), z.truncate(3), z.multidegree_component((2, 2)), z.normal_form()
z['X', 'X', 'Y'], z.coefficient(('X', 'Y')), sorted(bch(3).support()), z.commutator_count()
z.lyndon(), z.hall(), bch(3).lift(), bch(6, form='permutation').rewrite(6)
len(z.compact(steps=2000, seed=1).terms()), z.prove(5).least, z.prove(5).blocks[-1]
(t * z).subs(t=2).truncate(3), z.map_coefficients(lambda c: 2 * c).truncate(3)
[bch(3).export(f) for f in ('text', 'latex', 'json', 'tsv', 'dat', 'mathematica')]
bch(3).export(left_nested=True), bch(2).evaluate(A, B).tolist(), bch(2).evaluate(Y, X)
bch(2).evaluate(A[0], B[0], bracket=lambda a, b: a + b).tolist()
(W.gen(0).exp(3) * W.gen(1).exp(3)).log(3), W('X Y').dynkin(), W('X Y - Y X').is_lie()
S, len(S), S.exponents(), S.order(), S.leading_error(), S.log(3), S.tolerance()
S.modified_hamiltonian(3), S.residuals(3), S.adjoint(), S * S, S.compose([1, '1/2'])
S.compose(['a', 'b', 'a']).order_conditions(4), round(S.error_bound(A, B, step=0.1), 9)
ProductFormula('exp(a A) exp(B) exp(b A)').order_conditions(2)
ProductFormula([('A', 0.5), ('B', 1.0), ('A', 0.5)], names='A,B', tolerance=1e-9).order()
ProductFormula('exp(0.5001 A) exp(B) exp(0.5 A)', tolerance='1e-3').order()
ProductFormula('exp(-i t A) exp(-i t B)', modulo='[A,B]').order()
ProductFormula.lie_trotter(3), ProductFormula.strang('T,V'), ProductFormula.suzuki(4, 3).order()
ProductFormula.yoshida(4), ProductFormula.yoshida(4).leading_error()
ProductFormula.yoshida(6).rounded(12).order(), ProductFormula.yoshida(10).order()
isinstance(refusal(lambda: bch(-1)), ValueError), isinstance(refusal(lambda: 0.5 * X), TypeError)
graded, graded.bch(*graded.gens(), 4), bch(5, 'T,V', 'basis', modulo='mechanics(T,V)'), bch(3).n(20)
scheme, scheme.commutator_count(), scheme.expand(4), scheme.evaluate(A, B).round(9).tolist()
[scheme.export(f) for f in ('text', 'latex', 'python', 'c')], bch(2).export('python')
timed, timed == S, timed.order(), timed.leading_error(), timed * timed, timed**2 == S * S
timed.adjoint(), timed.inverse(), timed.compose(['1/3', '2/3']), timed.log(3), timed * S
ProductFormula('exp(h A/2) exp(h B) exp(h A/2)') == S, ProductFormula('exp(-tau A) exp(-tau B)')
ProductFormula('exp(a h A) exp(h B) exp(b h A)').order_conditions(2)
ProductFormula('exp(A/2) exp(eps B) exp(A/2)').generalized_order(), S.generalized_order('B')
S.effective_order(), S.processor(2), S.inverse(), S**2, gauss, gauss.order(), gauss.leading_error()
ansatz.order_conditions((4, 2), small='B'), ansatz.order_conditions(4, effective=True)
found, found.values, found.complete, found.summary, len(found), found[0], isinstance(found, list)
ansatz.optimize(2, 10, starts=10), found[0].refined(20), round(float(found[0].efficiency()), 9)
[S.export(f) for f in ('text', 'latex', 'json', 'python', 'c')], gauss.export('python')
ProductFormula(found[0].export('json')), found[0].export(), found[0].export('latex')
formula, formula.terms(), [formula.export(f) for f in ('text', 'latex', 'json')]
'%.4e' % S.trotter_bound(A, B, step=0.1, depth=0), '%.4e' % timed.trotter_bound([A, B], step=0.1)
S.trotter_steps(A, B, time=1, error=1e-3, depth=0), S.trotter_steps(A, B, time=9, error=0.1) <= 53
magnus(2, [(0, 'T', 'H + t V')]), magnus_taylor(3, 'H + sin(t) V')
"""
COMMANDS = """
series 5
series 4 --symmetric --names A,B,C --form basis --count
series 5 --only --left-nested --format latex
series 4 --form hall --format dat
series 7 --multidegree 4,3 --form lyndon --format tsv
series 3 --of 'exp(t X) exp(Y)' --modulo [Y,X,Y] --format json
series 3 --format mathematica
check 3 --format json
identities 6 --new --names A,B --multidegree 3,3 --format tsv
table 6 --format json
compact 4 --from-scratch --steps 100 --seed 1 --seconds 5
order 'exp(A/2) exp(B) exp(A/2)' --hamiltonian 3 --format json
order 'exp(0.5001 A) exp(B) exp(0.5 A)' --tolerance 1e-3 --format json
order 'exp(a A) exp(B) exp(b A)' --conditions 2
zassenhaus 4 --only
magnus 3
magnus 4 --midpoint
convert polynomial.json --form lyndon
convert hall.dat --names A,B --form basis --left-nested
convert identities.json --format latex
convert graded.tsv --format json
scheme 4 --format latex
bound 'exp(A/2) exp(B) exp(A/2)' --depth 1
order 'exp(A/2) exp(B + [B,[A,B]]/24) exp(A/2)' --small B --format json
design 'exp(A/2) exp(B) exp(A/2)' --compose a,b,a --order 4 --digits 6
design method.json --format python
"""
FILES = {
    "polynomial.json": "series 3 --of 'exp(a X) exp(2^(1/3) Y)'",
    "quotient.json": "series 6 --modulo [Y,Y,X,Y]",
    "symbolic.json": "series 3 --of 'exp(sin(t) X) exp(exp(t) Y)'",
    "fraction.json": "series 3 --of 'exp(i X/n) exp(Y)' --form lyndon",
    "search.json": "compact 6 --from-scratch --prove",
    "identities.json": "identities 6",
    "series.tsv": "series 4 --of 'exp(-a X) exp(Y)'",
    "series.tex": "series 6",
    "series.txt": "series 4 --of 'exp(sqrt(2) X) exp(b Y)'",
    "hall.dat": "series 4 --form hall",
    "phi8.json": "compact 8 --from-scratch --prove --checkpoint phi8.checkpoint",
    "graded.json": "magnus 4 --midpoint",
    "graded.tsv": "magnus 4 --midpoint",
    "mechanics.json": "series 5 --names T,V --modulo 'mechanics(T,V)'",
}
METHODS = {
    "method.json": "design 'exp(A/2) exp(B) exp(A/2)' --compose a,b,a --order 4 --digits 12",
    "ansatz.json": "design 'exp(a h A) exp(h B + h^3 [B,A,B]/24) exp((1 - a) h A)' --order 2",
    "decimals.json": "design 'exp(0.19318 A) exp(B/2) exp(0.61364 A) exp(B/2) exp(0.19318 A)'",
}
PICKLED = """
L
L.quotient('[Y,Y,X,Y]')
L.basis().keys()
L.construction()[0](t.parent())
L.construction()
L.hom([Y, X], L)
W
bch(8)
bch(6, modulo='[Y,Y,X,Y]')
bch(3).lift()
log_product('exp(a X) exp(2^(1/3) Y)', 3)
log_product('exp(sin(t) X) exp(Y)', 2)
L.identities(6)
z.prove(5)
table_one(5)
cross_check(3)
S
S.compose([2, -1])
S.compose(['1.35120719196', '-1.70241438392', '1.35120719196'])
ProductFormula('exp(0.5001 A) exp(B) exp(0.5 A)', tolerance='1e-3')
ProductFormula.yoshida(4)
ProductFormula.yoshida(4).rounded(8)
ProductFormula.suzuki(6, 3)
refusal(lambda: 0.5 * X).with_traceback(None)
graded.bch(*graded.gens(), 4)
bch(5, 'T,V', 'basis', modulo='mechanics(T,V)')
bch(3).n(20)
scheme
bch_scheme(6)
formula
found
found[0]
ansatz
timed
gauss
"""


def namespace():
    """Return the names that the calls use."""
    names = {}
    exec(SETUP, names)
    return names


def sage_version():
    """Return the major and minor version of the running Sage."""
    return [int(n) for n in import_module("sage.version").version.split(".")[:2]]


def signatures():
    """Return the parameters of each public function and method: name, kind and default."""
    names = namespace()
    found = {name: getattr(sage_bch, name) for name in sage_bch.__all__}
    for owner in "L", "z", "W", "W.gen(0)", "S", "scheme", "formula":
        value = eval(owner, names)
        own = (kind for kind in type(value).__mro__ if kind.__module__.startswith("sage_bch"))
        methods = {name for kind in own for name in vars(kind) if name.islower()}
        found |= {f"{owner}.{m}": getattr(value, m) for m in sorted(methods) if m[0] != "_"}
    result = {}
    for name, function in found.items():
        function = function.__init__ if inspect.isclass(function) else function
        if inspect.isfunction(function) or inspect.ismethod(function):
            parameters = inspect.signature(function).parameters.values()
            result[name] = [[p.name, p.kind.name, repr(p.default)] for p in parameters]
    return result


def flags():
    """Return the flags that the help of each command lists."""
    from sage_bch._cli.main import main

    def shown(*words):
        with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
            main([*words, "--help"])
        return text.getvalue()

    commands = re.findall(r"(?m)^    (\w+)", shown())
    return {c: sorted(set(re.findall(r"(?<= )--?[a-z][a-z-]*", shown(c)))) for c in commands}


def _run(command, folder):
    argv = [sys.executable, "-m", "sage_bch", *shlex.split(command)]
    return subprocess.run(argv, cwd=folder, check=True, capture_output=True, text=True).stdout


def record(folder):
    """Write this Sage's pickles and, if the folder is new, all the rest."""
    names = namespace()
    if not folder.exists():
        folder.mkdir()
        for name, command in (FILES | METHODS).items():
            _run(f"{command} -o {name}", folder)
        promises = {
            "signatures": signatures(),
            "flags": flags(),
            "calls": {call: repr(eval(call, names)) for call in CALLS.strip().split("\n")},
            "commands": {line: _run(line, folder) for line in COMMANDS.strip().split("\n")},
            "files": {name: repr(sage_bch.load_series(folder / name)) for name in FILES},
            "methods": {name: repr(sage_bch.ProductFormula(folder / name)) for name in METHODS},
        }
        lines = (
            f"{json.dumps(kind)}: {{\n"
            + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())
            for kind, entries in promises.items()
        )
        (folder / "promises.json").write_text("{\n" + "\n},\n".join(lines) + "\n}\n}\n")
    pickles = {call: pickle.dumps(eval(call, names)) for call in PICKLED.strip().split("\n")}
    (folder / "sage-{}.{}.pickle".format(*sage_version())).write_bytes(pickle.dumps(pickles))


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
