"""Each argument of each public call is replaced by wrong things: it works, or says why not."""

import inspect
import pickle
import signal
import traceback
from functools import cache, partial
from pathlib import Path
from types import SimpleNamespace

import pytest
from sage.misc.latex import latex

import sage_bch
from sage_bch import InputError, ProductFormula, RightNestedLieAlgebra, WordAlgebra, bch
from sage_bch._sage import QQ, matrix

L = RightNestedLieAlgebra(QQ, "X,Y")
W = WordAlgebra(QQ, "X,Y")
X, Y = L.gens()
A, B = matrix(QQ, [[0, 1], [1, 0]]), matrix(QQ, [[1, 0], [0, -1]])
STRANG = ProductFormula.strang()
ANSATZ = ProductFormula("exp(a X) exp(Y)")

NONSENSE = [object(), {"?": None}, [None]]  # which no argument can mean
WRONG = [*NONSENSE, None, "?", "X", 0.5, float("nan"), -1, 0, [], [1, 2], [[1, 2]], A, X, QQ, len]
FUNCTIONS = {"base_map", "bracket", "f", "key", "norm"}  # parameters that are called
ANY_VALUE = {  # flags, which Python judges by their truth, and what Sage passes and we ignore
    *("check", "coerce", "complex", "copy", "distinct", "effective", "factor_on_left"),
    *("left_nested", "midpoint", "proof", "sort", "algorithm", "modulus"),
}
OPERATORS = {"__mul__", "__rmul__", "__truediv__", "__pow__"}
SPECIAL = {"__call__", "__getitem__", *OPERATORS}


# An object of each class that users meet.
SUBJECTS = {
    "sage_bch": lambda: sage_bch,
    "algebra": lambda: L,
    "element": lambda: bch(2),
    "approximation": lambda: bch(2).n(),
    "identities": lambda: L.identities(4),
    "proof": lambda: bch(2).prove(),
    "words": lambda: W,
    "word": lambda: W("X Y"),
    "method": lambda: STRANG,
    "solutions": lambda: ANSATZ.solve(1),
    "bound": lambda: STRANG.bound_formula(),
    "scheme": lambda: sage_bch.bch_scheme(3),
    "integrator": lambda: sage_bch.magnus_scheme(4),
    "repair": lambda: sage_bch.repair_sage_bch(False),
    "catalogue": lambda: ProductFormula.catalogue(),
    "ranking": lambda: ProductFormula.cheapest(A, B, time=0.1, error=1),
    "table": lambda: sage_bch.table_one(3),
    "check": lambda: sage_bch.cross_check(2),
}


@cache
def subjects():
    return {kind: make() for kind, make in SUBJECTS.items()}


def call(*arguments, on=None, **named):
    """Return a valid call, ``on`` another object if the usual one does not allow it."""
    return SimpleNamespace(arguments=arguments, named=named, on=on)


# A call that is not listed here must work with no arguments.
VALID = {
    "sage_bch": {
        "ProductFormula": call([("X", 1), "Y"]),
        "RightNestedLieAlgebra WordAlgebra": call(QQ, "X,Y"),
        "bch symmetric_bch zassenhaus bch_scheme multilinear_part": call(2),
        "bch symmetric_bch": call(A, B, 2),
        "cross_check table_one magnus_scheme": call(2),
        "load_series": call("saved.json"),
        "save_series": call(X, "new.json"),
        "log_product": call([(X, 1), Y], 2),
        "magnus": call(2, [(0, 1, "X + t Y")]),
        "magnus_taylor": call(2, ["X", "Y"]),
        "repair_sage_bch": call(False),
        "word_coefficient": call(["X", "Y"]),
    },
    "algebra": {
        "__call__": call("X"),
        "__getitem__": call((X, Y)),
        "bracket": call(X, Y),
        "change_ring base_extend": call(QQ),
        "monomial term degree_on_basis": call(("X", "Y")),
        "homogeneous_component_basis graded_basis graded_dimension": call(2),
        "identities identity_matrices": call(4),
        "bracket_on_basis": call(("X",), ("Y",)),
        "from_vector": call([1, 2], [X, Y]),
        "is_ideal intersection": call(L),
        "quotient": call("[X,Y]"),
        "morphism hom": call([Y, X]),
        "bch baker_campbell_hausdorff": call(X, Y, 2),
    },
    "element": {
        "__getitem__ coefficient bracket": call(X),
        "__call__ evaluate": call(A, B),
        "coordinates to_vector": call([X, Y, "[X,Y]"]),
        "homogeneous_component truncate exp rewrite __mul__ __rmul__ __truediv__ __pow__": call(2),
        "multidegree_component": call((1, 1)),
        "subs substitute": call({X: Y}),
        "change_ring base_extend": call(QQ),
        "map_coefficients": call(abs),
        "compact": call(steps=1),
    },
    "approximation": {"__getitem__": call(X)},
    "words": {
        "__call__": call("X Y"),
        "change_ring base_extend": call(QQ),
        "term degree_on_basis": call("XY"),
        "sum_of_terms linear_combination": call([("X", 2)]),
        "sum": call([X]),
        "intersection": call(W),
        "quotient quo": call(
            [W.monoid().one()], [matrix(QQ, [[1]]), matrix(QQ, [[2]])], names="x,y"
        ),
    },
    "word": {
        "__getitem__ coefficient": call("XY"),
        "__call__": call(A, B),
        "subs substitute": call({"X": W("Y")}),
        "map_coefficients": call(abs),
        "homogeneous_component truncate exp __mul__ __rmul__ __truediv__": call(2),
        "log": call(2, on=W("1 + X")),
        "inverse inverse_of_unit": call(on=W(2)),
    },
    "method": {
        "log modified_hamiltonian residuals order_conditions": call(2),
        "__mul__": call(STRANG),
        "__pow__": call(2),
        "generalized_order": call("Y"),
        "error_bound": call(A, B),
        "named": call("strang"),
        "from_table": call([1, 0], [2, -1]),
        "on_parts": call(3),
        "cheapest": call(A, B, time=0.1, error=1),
        "compose": call([2, -1]),
        "commutator_free": call(["1/2"], [[1]]),
        "yoshida suzuki": call(2),
        "trotter_bound": call(A, B, step=0.1, depth=0),
        "trotter_steps": call(A, B, time=1, error=0.1, depth=0),
        "solve optimize": call(1, starts=1, seconds=0.01, on=ANSATZ),
        "refined": call(on=ProductFormula("exp(0.500001 X) exp(Y) exp(0.499999 X)")),
    },
    "scheme": {"evaluate __call__": call(A, B), "expand": call(2)},
    "integrator": {"evaluate __call__": call(A, B), "expand": call(2)},
}


def is_ours(thing):
    return str(getattr(thing, "__module__", "")).startswith("sage_bch")


def public_names(subject):
    """Return the names of the functions, classes and methods that we wrote for an object."""
    if subject is sage_bch:
        made_by_us = {"BoundFormula", "LieElement", "Proof", "Scheme", "Solutions", "WordElement"}
        names = (name for name in sage_bch.__all__ if not name.endswith(("Error", "Warning")))
        return [name for name in names if name not in made_by_us]
    classes = [c for c in type(subject).__mro__ if is_ours(c) and c.__name__ != "Refusals"]
    names = {name for c in classes for name in vars(c)}
    names |= {"__call__"} if subject is L or subject is W else set()
    names -= {"__getitem__"} if isinstance(subject, list) else set()  # whose errors are Python's
    names -= {"to_qiskit"}  # which needs Qiskit, and is tried with the circuits
    public = [n for n in sorted(names) if n[0] != "_" or n in SPECIAL]
    return [name for name in public if inspect.isroutine(getattr(type(subject), name))]


def valid_calls(kind):
    """Yield the name, function and arguments of the valid calls of everything public."""
    for name in public_names(subjects()[kind]):
        listed = [one for names, one in VALID.get(kind, {}).items() if name in names.split()]
        for one in listed or [call()]:
            function = getattr(subjects()[kind] if one.on is None else one.on, name)
            yield name, function, one.arguments, one.named


def replacements(valid, wrong):
    """Yield a wrong thing in place of a value, and in each place within its first entry."""
    yield wrong
    if type(valid) is list:
        yield from ([x, *valid[1:]] for x in replacements(valid[0], wrong))
    elif type(valid) is tuple:
        for i, entry in enumerate(valid):
            yield from ((*valid[:i], x, *valid[i + 1 :]) for x in replacements(entry, wrong))
    elif type(valid) is dict:
        yield dict.fromkeys(valid, wrong)


def wrong_calls(function, arguments, named):
    """Yield a parameter, a wrong thing, and the call that has it there."""
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except ValueError:  # a compiled method
        parameters = []
    positional = [p.name for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD]
    others = positional[len(arguments) :] + [p.name for p in parameters if p.kind is p.KEYWORD_ONLY]
    for wrong in WRONG:
        for i, valid in enumerate(arguments):
            name = positional[i] if i < len(positional) else f"argument {i}"
            for x in replacements(valid, wrong):
                changed = *arguments[:i], x, *arguments[i + 1 :]
                yield name, wrong, partial(function, *changed, **named)
        for name in others:
            if name not in ANY_VALUE or wrong is None or wrong is A:  # each runs the whole call
                yield name, wrong, partial(function, *arguments, **{**named, name: wrong})


class EndlessError(Exception):
    """A call has used far more processor time than any of these needs."""


@pytest.fixture(autouse=True)
def alarm():
    def ring(*_):
        raise EndlessError

    previous = signal.signal(signal.SIGVTALRM, ring)
    yield
    sage_bch.repair_sage_bch(False)  # in case a wrong argument was taken for True
    signal.signal(signal.SIGVTALRM, previous)


def fault(parameter, wrong, attempt):
    """Return what is amiss in the outcome of a call, or ``None``."""
    if parameter in FUNCTIONS and callable(wrong):
        return None  # what a user's function raises is theirs
    signal.setitimer(signal.ITIMER_VIRTUAL, 10)
    try:
        result = attempt()
        repr(result)
    except (InputError, OSError):
        return None
    except Exception as error:
        is_pythons = isinstance(error, ZeroDivisionError) or "unsupported operand" in str(error)
        if is_pythons and attempt.func.__name__ in OPERATORS:
            return None
        frames = traceback.extract_tb(error.__traceback__)
        last = ([f for f in frames if "sage_bch" in f.filename] or frames)[-1]
        return f"{type(error).__name__} at {Path(last.filename).name}:{last.lineno}"
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    is_nonsense = any(wrong is one for one in NONSENSE) and parameter not in ANY_VALUE
    return "accepted" if is_nonsense and result is not NotImplemented else None


def faults_of(name, function, arguments, named):
    """Return what is amiss with one public call, each with the wrong things that show it."""
    try:
        result = function(*arguments, **named)
    except TypeError as error:
        return {f"{name} has no valid call listed": [error]}
    swept = {type(subject).__name__ for subject in subjects().values()}
    if is_ours(type(result)) and type(result).__name__ not in swept:
        return {f"{name} returns a class that is not swept": [type(result)]}
    faults = {}
    for parameter, wrong, attempt in wrong_calls(function, arguments, named):
        if found := fault(parameter, wrong, attempt):
            faults.setdefault(f"{name}, {parameter}: {found}", []).append(wrong)
    return faults


@pytest.mark.parametrize("kind", SUBJECTS)
def test_wrong_arguments(kind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sage_bch.save_series(X, "saved.json")
    faults = {}
    for one in valid_calls(kind):
        faults |= faults_of(*one)
    assert not faults, "\n".join(f"{what} {things}" for what, things in faults.items())


def test_the_sweep_notices_faults():
    def careless(text, other=None):
        return text.upper()

    found = {what.split(" at ")[0] for what in faults_of("careless", careless, ["X"], {})}
    assert {"careless, text: AttributeError", "careless, other: accepted"} <= found
    assert list(faults_of("careless", careless, [], {})) == ["careless has no valid call listed"]


@pytest.mark.parametrize("kind", [kind for kind in SUBJECTS if kind not in ("sage_bch", "repair")])
def test_every_result_pickles_and_typesets(kind):
    x = subjects()[kind]
    assert repr(pickle.loads(pickle.dumps(x))) == repr(x)
    assert latex(x)


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("element", "LieElement"),
        ("word", "WordElement"),
        ("scheme", "Scheme"),
        ("solutions", "Solutions"),
        ("bound", "BoundFormula"),
        ("proof", "Proof"),
    ],
)
def test_the_classes_of_results_are_public(kind, name):
    owners = [k for k, x in subjects().items() if isinstance(x, getattr(sage_bch, name))]
    assert owners in ([kind], [kind, "integrator"])


def test_a_multidegree_is_not_taken_for_a_flag():
    with pytest.raises(InputError, match="new must be True or False"):
        L.identities(5, (3, 2))


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: L.monomial({"X", "Y"}),
        lambda: L.from_vector({1, 5}, [X, Y]),
        lambda: L.hom({X, Y}),
        lambda: bch(3).multidegree_component({2, 1}),
        lambda: RightNestedLieAlgebra(QQ, "X,Y", degrees={3, 1}),
        lambda: sage_bch.magnus_taylor(2, {"X", "Y"}),
        lambda: sage_bch.word_coefficient({"X", "Y"}),
    ],
)
def test_a_set_is_refused_where_the_order_counts(attempt):
    with pytest.raises(InputError, match="no order"):
        attempt()


def test_a_set_serves_where_the_order_does_not_count():
    assert bch(2, {"X10", "X2", "A"}).parent().variable_names() == ("A", "X2", "X10")
    assert bch(5, modulo={"[X,X,Y]", "[Y,X,Y]"}) == bch(2)
    assert W.sum(set(W.gens())) == W("X + Y")
