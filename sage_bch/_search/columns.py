"""The columns of a block, and the exact solution on some of them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from math import gcd, isqrt, lcm
from typing import NamedTuple

from .._kernel.brackets import Word, increasing_words, least_word
from .._kernel.coordinates import lyndon_vector, solver
from .._kernel.numbers import primes_below
from .._kernel.solve import Solver
from .._runtime import interrupt
from .exchange import Tableau

Spelling = dict[Word, Fraction]
Normal = Callable[[Mapping[Word, Fraction]], Spelling]  # the coordinates of a spelling


class Columns(NamedTuple):
    """One bracket for each direction, and the place of every non-zero bracket among them."""

    words: list[Word]
    vectors: list[list[int]]
    place: dict[Word, int]


def _distinct(pairs: Iterable[tuple[Word, list[int]]]) -> Columns:
    columns = Columns([], [], {})
    seen: dict[tuple[int, ...], int] = {}
    for word, vector in pairs:
        interrupt.check()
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


def listed(words: Iterable[Word], target: Mapping[Word, int], normal: Normal) -> ListedSystem:
    """Return the system of ``words`` in the coordinates that ``normal`` gives."""
    images = {word: normal({word: Fraction(1)}) for word in words}
    rows = sorted({row for image in images.values() for row in image})
    common = lcm(*(c.denominator for image in images.values() for c in image.values()))

    def vector(image: Mapping[Word, Fraction | int]) -> list[int]:
        return [int(image[row] * common) if row in image else 0 for row in rows]

    return ListedSystem(_distinct((w, vector(x)) for w, x in images.items()), vector(target))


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
        interrupt.check()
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
