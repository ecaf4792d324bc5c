"""A Lie polynomial as a set of problems, each searched once: their columns, and exact solutions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache
from math import gcd, inf, isqrt, lcm, prod
from time import monotonic
from typing import NamedTuple, Protocol

from .._errors import CheckError
from .._kernel.brackets import Word, content, increasing, increasing_words, least_word
from .._kernel.coordinates import lyndon_vector, rational_normal_form, solver
from .._kernel.numbers import block_dimension, multinomial, primes_below
from .._kernel.solve import Solver
from .._runtime import tasks
from .cover import Cover
from .exchange import Tableau

Spelling = dict[Word, Fraction]
MAX_CELLS = 40_000_000  # rows times columns of a block that is searched
MAX_LISTED_CELLS = 300_000  # of a block in a quotient, or in a proof


class Columns(NamedTuple):
    """One bracket for each direction, and the place of every non-zero bracket among them."""

    words: list[Word]
    vectors: list[list[int]]
    place: dict[Word, int]


def _distinct(pairs: Iterable[tuple[Word, list[int]]]) -> Columns:
    columns = Columns([], [], {})
    seen: dict[tuple[int, ...], int] = {}
    for word, vector in pairs:
        tasks.check()
        if divisor := gcd(*vector):
            if next(filter(None, vector)) < 0:
                divisor = -divisor
            direction = tuple(vector if divisor == 1 else [x // divisor for x in vector])
            columns.place[word] = seen.setdefault(direction, len(seen))
            if len(seen) > len(columns.words):
                columns.words.append(word)
                columns.vectors.append(vector)
    return columns


@lru_cache(maxsize=16)
def _free_columns(counts: tuple[int, ...]) -> tuple[Solver, Columns]:
    engine = solver(counts)
    words = increasing_words(least_word(counts))
    return engine, _distinct((word, lyndon_vector(engine, {word: 1})) for word in words)


class FreeSystem(NamedTuple):
    """A block of the free Lie algebra. It is small to send: a worker makes its own columns."""

    counts: tuple[int, ...]
    terms: dict[Word, int]

    def load(self) -> tuple[Columns, list[int]]:
        """Return the columns and the target, in Lyndon coordinates."""
        engine, columns = _free_columns(self.counts)
        return columns, lyndon_vector(engine, self.terms)


class ListedSystem(NamedTuple):
    """A block with its columns written out."""

    columns: Columns
    target: list[int]

    def load(self) -> tuple[Columns, list[int]]:
        """Return the columns and the target."""
        return self.columns, self.target


def _reconstruct(residues: Sequence[int], modulus: int) -> list[Fraction] | None:
    """Return the small fractions with these residues, by Wang's method."""
    bound, denominator, values = isqrt(modulus // 2), 1, []
    for residue in residues:
        r, following, t, u = modulus, residue * denominator % modulus, 0, 1
        while following > bound:
            q = r // following
            r, following, t, u = following, r - q * following, u, t - q * u
        values.append(Fraction(following, u * denominator))
        denominator *= abs(u)
        if denominator > bound:
            return None
    return values


def solve_exactly(columns: Columns, chosen: Sequence[int], target: list[int]) -> Spelling | None:
    """Return the target as a combination of independent columns over QQ, if it is one.

    Solutions modulo primes are combined until their fractions satisfy the system exactly.
    """
    vectors = [columns.vectors[j] for j in chosen]
    residues, modulus = [0] * len(chosen), 1
    for prime in primes_below(1 << 31):
        tasks.check()
        tableau = Tableau([*vectors, target], prime, 0)
        tableau.admit(range(len(chosen)))
        if tableau.rank < len(chosen):
            continue
        if (solution := tableau.solution()) is None:
            break
        lift = pow(modulus, -1, prime)
        residues = [r + (solution[j] - r) * lift % prime * modulus for j, r in enumerate(residues)]
        modulus *= prime
        if values := _reconstruct(residues, modulus):
            common = lcm(*(c.denominator for c in values))
            rest = [common * x for x in target]
            for c, vector in zip(values, vectors, strict=True):
                if k := int(c * common):
                    rest = [x - k * y for x, y in zip(rest, vector, strict=True)]
            if not any(rest):
                return {columns.words[j]: c for j, c in zip(chosen, values, strict=True) if c}
    return None


class Algebra(Protocol):
    """What the search must know of the free Lie algebra, or of a quotient of it."""

    relations: list[Spelling]

    def normal(self, spelling: Mapping[Word, Fraction]) -> Spelling:
        """Return the coordinates of a spelling."""

    def contents(self, word: Word) -> tuple[Word, ...]:
        """Return the sorted word of each content that is tied to that of ``word``."""


class _Free:
    def __init__(self) -> None:
        self.relations: list[Spelling] = []

    def normal(self, spelling: Mapping[Word, Fraction]) -> Spelling:
        return rational_normal_form(spelling)

    def contents(self, word: Word) -> tuple[Word, ...]:
        return (tuple(sorted(word)),)


FREE: Algebra = _Free()


def _shape(algebra: Algebra, word: Word) -> tuple[int, int]:
    counts = [content(block)[1] for block in algebra.contents(word)]
    return sum(map(block_dimension, counts)), sum(map(multinomial, counts)) // 4 + 1


@dataclass(eq=False)
class Problem:
    """A target, the shortest spelling of it so far, and a proved bound on all spellings."""

    algebra: Algebra
    target: dict[Word, int]
    best: Spelling
    bound: int = 1
    steps: int = 0  # spent on it
    improved: int = 0  # the steps spent when it last got shorter
    multiplicity: int = 0  # the blocks that it stands for
    covers: dict[str, Cover] = field(default_factory=dict)  # the finished parts of a proof
    inner: list["Occurrence"] = field(default_factory=list)  # of W, where the target is [a, W]
    outer: list["Problem"] = field(default_factory=list)
    _listed: ListedSystem | None = None

    @cached_property
    def shape(self) -> tuple[int, int]:
        """The rows, and about the number of columns."""
        return _shape(self.algebra, next(iter(self.target)))

    @property
    def cells(self) -> int:
        """The size of the tableau."""
        return prod(self.shape)

    def family(self) -> list["Problem"]:
        """Return this problem and those inside it."""
        inside = [member for occurrence in self.inner for member in occurrence.problem.family()]
        return [self, *inside]

    def listed(self, deadline: float) -> ListedSystem:
        """Return the system written out. Raise ``TimeoutError`` at the deadline."""
        if self._listed:
            return self._listed
        images = {}
        for block in self.algebra.contents(next(iter(self.target))):
            for word in increasing_words(block):
                if monotonic() > deadline:
                    raise TimeoutError
                images[word] = self.algebra.normal({word: Fraction(1)})
        rows = sorted({row for image in images.values() for row in image})
        common = lcm(*(c.denominator for image in images.values() for c in image.values()))

        def vector(image: Mapping[Word, Fraction | int]) -> list[int]:
            return [int(image[row] * common) if row in image else 0 for row in rows]

        columns = _distinct((word, vector(image)) for word, image in images.items())
        self._listed = ListedSystem(columns, vector(self.target))
        return self._listed

    def system(self, deadline: float) -> FreeSystem | ListedSystem:
        """Return what a worker needs to search."""
        if self.algebra is FREE:
            return FreeSystem(content(next(iter(self.target)))[1], self.target)
        return self.listed(deadline)

    def offer(self, spelling: Spelling) -> bool:
        """Keep a spelling if it is shorter, once it is verified, and pass it to the neighbours."""
        if len(spelling) >= len(self.best):
            return False
        if self.algebra.normal(spelling) != self.target:
            raise CheckError("a shorter spelling failed its exact check")
        self.best, self.improved = spelling, self.steps
        if len(spelling) < self.bound:  # which was taken on trust, and is refuted
            self.bound, self.covers = 1, {}
        for occurrence in self.inner:
            occurrence.offer(spelling)
        for problem in self.outer:
            for occurrence in problem.inner:
                problem.offer(occurrence.terms())
        return True


def _renamed(spelling: Mapping[Word, Fraction], letters: Mapping[int, int]) -> Spelling:
    return increasing({tuple([letters[a] for a in w]): c for w, c in spelling.items()})


class Occurrence(NamedTuple):
    """``scale`` times a problem's target, with its letters renamed, bracketed with ``prefix``."""

    problem: Problem
    letters: dict[int, int]
    scale: Fraction
    prefix: Word = ()

    def terms(self) -> Spelling:
        """Return the shortest spelling so far."""
        renamed = _renamed(self.problem.best, self.letters)
        return {self.prefix + w: self.scale * c for w, c in renamed.items()}

    def local(self, spelling: Mapping[Word, Fraction]) -> Spelling:
        """Return the terms that start with the prefix, as the problem spells them."""
        k, back = len(self.prefix), {b: a for a, b in self.letters.items()}
        inside = {w[k:]: c / self.scale for w, c in spelling.items() if w[:k] == self.prefix}
        return _renamed(inside, back)

    def offer(self, spelling: Mapping[Word, Fraction]) -> None:
        """Offer the problem a spelling of what this occurrence stands for."""
        if all(w[: len(self.prefix)] == self.prefix for w in spelling):
            self.problem.offer(self.local(spelling))


class Decomposition:
    """The blocks of a spelling as occurrences of problems.

    Blocks that differ by a factor and by renaming or reversing the alphabet share a problem. A
    block that is [a, W] for a letter a also has W as a problem, which is smaller. Blocks that
    are too large, or are reached after ``deadline``, are ``kept`` as they are spelled.
    """

    def __init__(self, spelling: Spelling, algebra: Algebra = FREE, deadline: float = inf) -> None:
        self._algebra = algebra
        max_cells = MAX_CELLS if algebra is FREE else MAX_LISTED_CELLS
        self.kept: dict[Word, Spelling] = {}
        self._known: dict[tuple[tuple[Word, int], ...], Problem] = {}
        self.blocks: dict[Word, Occurrence] = {}
        groups: dict[Word, Spelling] = {}
        for word, c in increasing(spelling).items():
            groups.setdefault(algebra.contents(word)[0], {})[word] = c
        for block in sorted(groups, key=lambda word: (len(word), word)):
            if prod(_shape(algebra, block)) > max_cells or monotonic() > deadline:
                self.kept[block] = groups[block]
            elif value := algebra.normal(groups[block]):
                occurrence = self.blocks[block] = self._occurrence(value)
                occurrence.problem.multiplicity += 1
                occurrence.offer(groups[block])

    @property
    def problems(self) -> list[Problem]:
        """The distinct problems."""
        return list(self._known.values())

    @property
    def lower_bound(self) -> int:
        """The sum of the blocks' proved bounds."""
        return sum(occurrence.problem.bound for occurrence in self.blocks.values())

    def terms(self) -> Spelling:
        """Return the shortest spelling so far."""
        blocks = [*(occurrence.terms() for occurrence in self.blocks.values()), *self.kept.values()]
        return {w: c for block in blocks for w, c in block.items()}

    def __len__(self) -> int:
        searched = sum(len(occurrence.problem.best) for occurrence in self.blocks.values())
        return searched + sum(map(len, self.kept.values()))

    def _occurrence(self, value: Spelling) -> Occurrence:
        """Return a block as an occurrence of a problem, which is made if it is new."""
        alphabet, counts = content(next(iter(value)))
        if self._algebra is FREE:
            orders = [(counts, alphabet), (counts[::-1], alphabet[::-1])]
            first = [order for key, order in orders if key == min(orders)[0]]
            options = [(dict(enumerate(order)), self._local(value, order)) for order in first]
        else:
            contents = self._algebra.contents(min(value))
            options = [({a: a for block in contents for a in block}, value)]
        letters, local = min(options, key=lambda option: len(option[1]))
        numerator = gcd(*(c.numerator for c in local.values()))
        denominator = lcm(*(c.denominator for c in local.values()))
        scale = Fraction(numerator if local[min(local)] > 0 else -numerator, denominator)
        target = {w: int(local[w] / scale) for w in sorted(local)}
        key = tuple(target.items())
        if key not in self._known:
            best = {w: Fraction(c) for w, c in target.items()}
            self._known[key] = Problem(self._algebra, target, best)
            if self._algebra is FREE and len(target) > 1:
                self._peel(self._known[key])
        occurrence = Occurrence(self._known[key], letters, scale)
        occurrence.offer(value)
        return occurrence

    @staticmethod
    def _local(value: Spelling, order: Word) -> Spelling:
        """Return the coordinates of a block whose letters ``order`` are renamed 0, 1, ..."""
        renamed = _renamed(value, {a: i for i, a in enumerate(order)})
        return renamed if list(order) == sorted(order) else rational_normal_form(renamed)

    def _peel(self, problem: Problem) -> None:
        """Find each way to write the target as [a, W]. With a first, the basis shows it."""
        value, alphabet = problem.best, content(next(iter(problem.target)))[0]
        for a in alphabet:
            order = (a, *(b for b in alphabet if b != a))
            local = self._local(value, order)
            if all(w[0] == 0 for w in local):
                inside = _renamed({w[1:]: c for w, c in local.items()}, dict(enumerate(order)))
                occurrence = self._occurrence(rational_normal_form(inside))._replace(prefix=(a,))
                problem.inner.append(occurrence)
                occurrence.problem.outer.append(problem)
                problem.offer(occurrence.terms())
