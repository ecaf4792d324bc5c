"""The proof against brute force, and against itself with one step broken at a time."""

import importlib.util
import inspect
import shlex
import subprocess
import sys
import sysconfig
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from fractions import Fraction
from functools import cache
from itertools import combinations, cycle, product
from math import gcd, inf, lcm
from pathlib import Path
from random import Random

import oracles
import pytest

from sage_bch._kernel.brackets import arrangements, by_block, collect, increasing_words, least_word
from sage_bch._kernel.coordinates import normal_form
from sage_bch._kernel.numbers import is_prime
from sage_bch._logarithm import forms
from sage_bch._logarithm.product import plain_product, symmetric_product
from sage_bch._runtime import tasks
from sage_bch._sage import ZZ, matrix
from sage_bch._search import cover, proof
from sage_bch._search.compaction import Options, search
from sage_bch._search.problems import Columns, ListedSystem

PRIME = 2**61 - 1
COVER, RECORDING = cover.Coverer, proof.RecordingCoverer


def divided(vector, pivot):
    """An integer vector modulo another."""
    i = next(i for i, x in enumerate(pivot) if x)
    rest = [x * pivot[i] - y * vector[i] for x, y in zip(vector, pivot, strict=True)]
    return [x // (gcd(*rest) or 1) for x in rest]


def fewest(columns, target, most=inf):
    """The fewest columns that span the target over QQ, by trying every independent set."""
    if not any(target):
        return 0
    for j, column in enumerate(columns):
        if most > 1 and any(column):
            rest = [divided(later, column) for later in columns[j + 1 :]]
            most = min(most, 1 + fewest(rest, divided(target, column), most - 1))
    return most


def fewest_modulo(columns, target, others):
    while others := [other for other in others if any(other)]:
        pivot, *others = others
        target, *columns = (divided(vector, pivot) for vector in (target, *columns))
        others = [divided(other, pivot) for other in others]
    return fewest(columns, target)


def in_words(block):
    """The brackets of a block, and the block, as integer vectors of words."""
    rows = arrangements(tuple(sorted(next(iter(block)))))
    images = {w: oracles.words_of_bracket(w) for w in rows if w[-2] < w[-1]}
    columns = {tuple(image.get(row, 0) for row in rows): w for w, image in images.items()}
    target = oracles.words(block)
    common = lcm(*(Fraction(c).denominator for c in target.values()))
    vectors = matrix(ZZ, [*columns, [int(target.get(row, 0) * common) for row in rows]])
    *vectors, target = ([int(x) for x in v] for v in vectors[:, list(vectors.pivots())].rows())
    return dict(zip(columns.values(), vectors, strict=True)), target


@cache
def identities(counts):
    """Each bracket of a block, less its normal form."""
    words = increasing_words(least_word(counts))
    return [collect([(w, -1), *normal_form({w: 1}).items()]) for w in words]


@cache
def lie_cases():
    """Random Lie polynomials, with their least counts, and the sums of those of their halves."""
    random, cases = Random(1), []
    for counts in [(3, 3), (4, 3), (5, 3), (4, 4), (6, 2), (2, 1, 1), (2, 2, 1)] * 6:
        words = increasing_words(least_word(counts))
        chosen = random.sample(words, min(len(words), random.randint(2, 7)))
        block = {w: Fraction(random.choice([-2, -1, 1, 1, 3])) for w in chosen}
        if len(cases) % 3 == 0:  # mostly one side of an identity, which both halves span
            identity = random.choice([x for x in identities(counts) if x])
            block = {w: Fraction(c) for w, c in identity.items() if w[0] == 0} | {
                words[-1]: Fraction(1)
            }
        if not oracles.words(block):
            continue
        columns, target = in_words(block)
        left = [v for w, v in columns.items() if w[0] == 0]
        right = [v for w, v in columns.items() if w[0] != 0]
        halves = fewest_modulo(left, target, right) + fewest_modulo(right, target, left)
        cases.append((block, fewest(left + right, target, len(block)), halves))
    return cases


class Plain:
    """A problem with any integer columns."""

    multiplicity = cells = 1

    def __init__(self, vectors, target):
        words = [(j,) for j in range(len(vectors))]
        self.system = ListedSystem(Columns(words, vectors, {}), target)
        self.bound, self.best, self.covers = 1, [None] * (len(vectors) + 1), {}

    def listed(self, deadline):
        return self.system

    def offer(self, spelling):
        self.best = spelling


@cache
def plain_cases():
    """Random columns, a target that a few of them span, and its least count."""
    random, cases = Random(2), []
    while len(cases) < 30:
        rows = random.randint(3, 7)
        vectors = [random.choices([0, 0, 0, 1, 1, -1, 2, 3], k=rows) for _ in range(10)]
        chosen = [(random.choice([1, -1, 2]), v) for v in random.sample(vectors, rows - 1)]
        target = [sum(c * v[i] for c, v in chosen) for i in range(rows)]
        if all(map(any, [*vectors, target])):
            cases.append((vectors, target, fewest(vectors, target, rows)))
    return cases


def settle(vectors, target, executor=None):
    problem = Plain(vectors, target)
    proof.Prover(executor, inf, lambda: None).run([problem])
    return problem.bound, len(problem.best)


def combinations_modulo(vectors, start, prime):
    points = {tuple(start)}
    for vector in vectors:
        steps = product(points, range(prime))
        points = {
            tuple((x + c * y) % prime for x, y in zip(p, vector, strict=True)) for p, c in steps
        }
    return points


def small_batches(patch):
    patch.setattr(cover, "LEAF", 2)
    patch.setattr(proof, "BATCH_WORK", 1)
    patch.setattr(proof, "_WORK_PER_SUPPORT", 0)
    patch.setattr(proof, "_LONGEST_TASK", 10**6)


def check_the_definition_of_a_cover(patch):
    """Over GF(3), every vector of the subspace and every support can be listed."""
    random = Random(3)
    for leaf in [1, 3, 9] * 14:
        patch.setattr(cover, "LEAF", leaf)
        rows, size = random.randint(3, 5), random.randint(0, 4)
        vectors = [v for _ in range(9) if any(v := random.choices([0, 0, 1, 2], k=rows))]
        coverer = cover.Coverer(3, lambda: None)
        piece, basis = coverer.piece([(j,) for j in range(len(vectors))], vectors)
        vectors, zero = piece.columns.lists(), [0] * len(basis)
        point, *directions = (random.choices(range(3), k=len(basis)) for _ in range(4))
        directions = directions[: random.randint(0, 3)]
        generators = [[1, *point], *([0, *direction] for direction in directions)]
        space = cover.Vectors(generators, len(basis) + 1, 3).span()
        points = combinations_modulo(directions, point, 3)

        def weights(supports, vectors=vectors, zero=zero, points=points):
            found = {}
            for support in sorted(supports, key=len):
                for y in points & combinations_modulo([vectors[j] for j in support], zero, 3):
                    found.setdefault(y, len(support))
            return found

        listed = coverer.cover(piece, space, size).supports
        every = (s for k in range(size + 1) for s in combinations(range(len(vectors)), k))
        assert weights([j for j in range(9) if s >> j & 1] for s in listed) == weights(every)


def check_random_columns(patch):
    for leaf in 2, 16:
        patch.setattr(cover, "LEAF", leaf)
        for vectors, target, count in plain_cases():
            assert settle(vectors, target) == (count, count)


def check_random_lie_polynomials(patch):
    patch.setattr(cover, "LEAF", 2)
    for block, count, _ in lie_cases():
        found = search(block, 3, Options(inf, steps=0, prove=True))
        assert [(b.terms, b.lower_bound) for b in found.blocks] == [(count, count)]


def check_batches(patch):
    small_batches(patch)
    for (vectors, target, count), executor in zip(plain_cases(), cycle([None, tasks.INLINE])):
        assert settle(vectors, target, executor) == (count, count)


def check_that_records_change_no_cover(patch):
    small_batches(patch)
    for vectors, *_ in plain_cases()[:8]:
        covers = []
        for coverer in COVER(PRIME, lambda: None), RECORDING(PRIME, lambda: None, None, inf):
            piece, basis = coverer.piece([(j,) for j in range(len(vectors))], vectors)
            point, direction = [1] + [1] * len(basis), [0, 1] + [0] * (len(basis) - 1)
            line = cover.Vectors([point, direction], len(point), PRIME).span()
            covers.append([coverer.cover(piece, line, size).supports for size in range(6)])
        assert covers[0] == covers[1]


class Late(Executor):
    """Gives its tasks no time."""

    def submit(self, task, batch, seconds):
        future = Future()
        future.set_result(task(batch, -1))
        return future


def check_that_a_time_out_proves_nothing(patch):
    """A proof that was stopped keeps true bounds, and true records to go on from."""
    small_batches(patch)
    stopped = 0
    for vectors, target, count in plain_cases():
        problem = Plain(vectors, target)
        for executor, deadline in (None, -inf), (Late(), inf):
            try:
                proof.Prover(executor, deadline, lambda: None).run([problem])
            except TimeoutError:
                stopped += executor is not None
            assert problem.bound <= count
        proof.Prover(None, inf, lambda: None).run([problem])
        assert (problem.bound, len(problem.best)) == (count, count)
    assert stopped > 5


def check_unlucky_primes(patch):
    """Modulo small primes, spellings vanish and false ones appear."""
    patch.setattr(cover, "LEAF", 4)
    patch.setattr(proof, "primes_below", lambda _: filter(is_prime, range(3, 10**4)))
    # Columns 0 and 1 span the target over QQ, but they coincide modulo 3, 5 and 7.
    vectors = [[1, 0, 0], [1, 105, 105], [0, 1, 0], [0, 0, 1], [1, 2, 3]]
    assert settle(vectors, [13, 1, 1]) == (2, 2)
    assert settle(vectors[:2], [13, 1, 1]) == (2, 2)
    for vectors, target, count in plain_cases():
        assert settle(vectors, target) == (count, count)


def check_the_bound_on_minors(patch):
    """Long columns that are nearly parallel, so that the change of coordinates is used."""
    random = Random(4)
    for _ in range(10):
        shear = matrix(ZZ, 4, 4, lambda i, j: random.randint(30, 99) if i < j else int(i == j))
        short = matrix(ZZ, 7, 4, lambda i, j: random.randint(-999, 999))
        columns = short * shear
        largest = max(minor**2 for minor in columns.minors(4))
        bound = proof.Minors([[int(x) for x in row] for row in columns]).squared_bound(4)
        assert largest <= bound < 100 * largest
    # With no basis of the whole space among the columns, only the plain bound holds.
    for _ in range(10):
        pair = matrix(ZZ, 2, 3, lambda i, j: random.randint(2**40, 2**41))
        vectors = [[int(x) for x in row] for row in (*pair, pair[0] + pair[1])]
        assert proof.Minors(vectors).squared_bound(2) >= (pair * pair.transpose()).det()


CHECKS = [
    check_the_definition_of_a_cover,
    check_random_columns,
    check_random_lie_polynomials,
    check_batches,
    check_that_records_change_no_cover,
    check_that_a_time_out_proves_nothing,
    check_unlucky_primes,
    check_the_bound_on_minors,
]


@pytest.mark.parametrize("check", CHECKS)
def test_the_proof(check, monkeypatch):
    check(monkeypatch)


def test_the_split_is_often_not_tight():
    gaps = [count - halves for _, count, halves in lie_cases()]
    assert min(gaps) == 0
    assert sum(gap > 0 for gap in gaps) >= 10
    assert max(gaps) >= 2


@pytest.mark.parametrize(
    ("series", "degree"),
    [
        *((plain_product(2), n) for n in range(2, 9)),
        (symmetric_product(2), 7),
        (plain_product(3), 4),
    ],
)
def test_the_series_against_brute_force(series, degree, monkeypatch):
    monkeypatch.setattr(cover, "LEAF", 2)
    spelling = dict(forms.terms(series, [degree], "basis"))
    # With no steps, the proof must find the short spellings as well as rule out shorter ones.
    found = search(spelling, series.letters, Options(inf, steps=0, prove=True))
    counts = []
    for block in by_block(spelling).values():
        columns, target = in_words(block)
        counts.append(fewest(list(columns.values()), target, len(block)))
    assert found.least
    assert sorted(block.lower_bound for block in found.blocks) == sorted(counts)
    assert oracles.words(found._terms) == oracles.words(spelling)


def test_the_proof_alone_finds_the_record_of_a_large_block():
    block = by_block(dict(forms.terms(plain_product(2), [11], "basis")))[least_word((7, 4))]
    found = search(block, 2, Options(inf, steps=0, prove=True))
    assert (len(block), len(found._terms), found.least) == (29, 21, True)


def test_a_long_thin_block_does_not_exhaust_the_stack():
    """Each letter of its words parts only one of them from the rest."""
    problem = Plain([[1, j] for j in range(250)], [1, 0])
    problem.system.columns.words[:] = [(0,) * (250 - j) + (1,) for j in range(250)]
    proof.Prover(None, inf, lambda: None).run([problem])
    assert len(problem.best) == 1


def test_batches_on_threads(monkeypatch):
    small_batches(monkeypatch)
    with ThreadPoolExecutor(3) as executor:
        for vectors, target, count in plain_cases()[:8]:
            assert settle(vectors, target, executor) == (count, count)


@pytest.mark.parametrize("by_count", [True, False])
def test_a_cover_that_outgrows_the_memory_leaves_the_block_open(monkeypatch, by_count):
    monkeypatch.setattr(cover, "LEAF", 1)
    if by_count:
        monkeypatch.setattr(cover, "MAX_SUPPORTS", 0)
    else:
        monkeypatch.setattr(proof, "_REPORT_EVERY", -1)
        monkeypatch.setattr(proof.cgroups, "mapped_bytes", iter(range(0, 2**70, 2**50)).__next__)
    vectors, target, count = plain_cases()[0]
    bound, terms = settle(vectors, target)
    assert bound <= count < terms


def test_memory_that_stays_mapped_stops_no_other_block(monkeypatch):
    monkeypatch.setattr(cover, "LEAF", 1)
    monkeypatch.setattr(proof, "_REPORT_EVERY", -1)
    prover = proof.Prover(None, inf, lambda: None)
    monkeypatch.setattr(proof.cgroups, "mapped_bytes", lambda: 2**60)
    vectors, target, count = plain_cases()[0]
    problems = [Plain(vectors, target), Plain(vectors, target)]
    prover.run(problems)
    assert [problem.bound == len(problem.best) == count for problem in problems] == [False, True]


def test_covers_that_are_forgotten_are_found_again(monkeypatch):
    monkeypatch.setattr(cover, "_REMEMBERED", 20)
    monkeypatch.setattr(cover, "LEAF", 3)
    for vectors, target, count in plain_cases()[:8]:
        assert settle(vectors, target) == (count, count)


def test_entries_too_large_for_floats():
    big = 10**400
    assert settle([[big, 1, 0], [1, big, 0], [0, 1, big], [1, 1, 1]], [1, 0, 0]) == (2, 2)


# Each mutation is the check that must notice it, a function, and a change to its source.
MUTATIONS = {
    "the last case is left out": (check_random_lie_polynomials, COVER.split, "<= size:", "< size:"),
    "one half is never first": (
        check_random_lie_polynomials,
        COVER.split,
        "self._steps(piece, side, space, size, found)",
        "self._steps(piece, side, space, size, set() if side else found)",
    ),
    "a half cannot be empty": (
        check_random_lie_polynomials,
        COVER._steps,
        "== terms]",
        "== terms > 0]",
    ),
    "a level is skipped": (
        check_random_columns,
        COVER._steps,
        "yield terms + 1",
        "yield terms + 2",
    ),
    "a level counts as treated too soon": (
        check_the_definition_of_a_cover,
        COVER._steps,
        "yield terms, each",
        "yield terms + 1, each",
    ),
    "only the first support is completed": (
        check_random_columns,
        COVER._steps,
        "done += len(some)",
        "done = len(supports)",
    ),
    "the other half gets a term too few": (
        check_random_lie_polynomials,
        COVER._steps,
        "size - terms)",
        "max(size - terms - 1, 0))",
    ),
    "only the first completion is kept": (
        check_the_definition_of_a_cover,
        COVER.complete,
        "in completions:",
        "in completions[:1]:",
    ),
    "the halves are not tied": (
        check_random_lie_polynomials,
        COVER._halves,
        "for identity in identities]",
        "for identity in identities[1:]]",
    ),
    "a smaller cover is remembered": (
        check_random_columns,
        COVER.cover,
        "get((piece, space, size))",
        "get((piece, space, size - 1))",
    ),
    "only the first batch is examined": (
        check_batches,
        RECORDING.complete,
        "range(0, len(supports), step)",
        "[0]",
    ),
    "a record forgets its size": (
        check_batches,
        RECORDING.split,
        "_digest(piece, space, size)",
        "_digest(piece, space)",
    ),
    "a record forgets its batch": (
        check_batches,
        RECORDING.complete,
        "*question, *batch",
        "*question",
    ),
    "a record forgets its level": (
        check_that_records_change_no_cover,
        RECORDING.complete,
        "*question, *batch",
        "*batch",
    ),
    "a worker takes a time-out for no support": (
        check_that_a_time_out_proves_nothing,
        proof.complete_batch,
        "        return None",
        "        return Cover([], 1)",
    ),
    "the caller takes a time-out for no support": (
        check_that_a_time_out_proves_nothing,
        RECORDING._distribute,
        "is None:\n                    raise TimeoutError",
        "is None:\n                    cover = Cover([], 1)",
    ),
    "the deadline raises the bound": (
        check_that_a_time_out_proves_nothing,
        proof.Prover.run,
        "except TooManySupports:",
        "except TimeoutError:\n                problem.bound = len(problem.best)\n"
        "            except TooManySupports:",
    ),
    "one prime is enough": (
        check_unlucky_primes,
        proof.Prover.raise_bound,
        "product**2 <= needed",
        "product == 1",
    ),
    "a prime with a false spelling counts": (
        check_unlucky_primes,
        proof.Prover.raise_bound,
        "            if not supports:\n                product *= prime\n",
        "            product *= prime**9\n            if not supports:\n",
    ),
    "the bound rises by two": (check_random_columns, proof.Prover.raise_bound, "+ 1", "+ 2"),
    "the shortest columns bound the minors": (
        check_the_bound_on_minors,
        proof._hadamard_squared,
        "[-size:]",
        "[:size]",
    ),
}


def mutate(patch, function, old, new):
    """Give a function the code that it has after one change to its source."""
    module, source = inspect.getmodule(function), inspect.getsource(function)
    assert source.count(old) == 1, "the mutation no longer fits the source"
    names = dict(vars(module))
    exec(inspect.getsource(module).replace(source, source.replace(old, new)), names)
    patch.setattr(function, "__code__", eval(function.__qualname__, names).__code__)


@pytest.mark.parametrize("name", MUTATIONS)
def test_a_broken_proof_is_caught(name, monkeypatch):
    check, *change = MUTATIONS[name]
    mutate(monkeypatch, *change)
    with pytest.raises(AssertionError):
        check(monkeypatch)


# Changes to the compiled loops. Each takes effect while `broken` is its number.
COMPILED_MUTATIONS = [
    ("if t.extend else 0", "if t.extend and broken != {} else 0"),
    ("if k == 0 or k > j or not", "if k == 0 or k > j + (broken == {}) or not"),
    ("not x[k * stride + row]:", "(broken != {} and not x[k * stride + row]):"),
    ("elif size > 1:", "elif size > 1 and broken != {}:"),
    ("if height_of(space) == 1:", "if height_of(space) <= 1 + (broken == {}):"),
    ("key=int.bit_count", "key=int.bit_count, reverse=broken == {}"),
]


@pytest.mark.slow
def test_a_broken_compiled_loop_is_caught(tmp_path, monkeypatch):
    pytest.importorskip("Cython")
    original = Path(cover.__file__).with_name("subspaces.pyx")
    source = original.read_text().replace("from .._kernel", "from sage_bch._kernel")
    for number, (old, new) in enumerate(COMPILED_MUTATIONS, 1):
        assert source.count(old) == 1, old
        source = source.replace(old, new.format(number))
    (tmp_path / "mutant.pyx").write_text(source + "\nbroken = 0\n")
    cython = [sys.executable, "-m", "cython", "-I", original.parents[2], "mutant.pyx"]
    linker = shlex.split(sysconfig.get_config_var("LDSHARED"))
    include = "-I" + sysconfig.get_paths()["include"]
    for command in cython, [*linker, "-O0", "-fPIC", include, "mutant.c", "-o", "mutant.so"]:
        subprocess.run(command, cwd=tmp_path, check=True)
    spec = importlib.util.spec_from_file_location("mutant", tmp_path / "mutant.so")
    mutant = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(mutant)
    monkeypatch.setattr(cover, "Vectors", mutant.Vectors)
    check_the_definition_of_a_cover(monkeypatch)
    for mutant.broken in range(1, len(COMPILED_MUTATIONS) + 1):
        with pytest.raises(AssertionError):
            check_the_definition_of_a_cover(monkeypatch)
