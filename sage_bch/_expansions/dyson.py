"""The Magnus series as the logarithm of the Dyson series, with its certificate.

Let A(t) be the sum of f_a(t) a over some letters a. The solution of U' = A(t) U is the sum of
U_w(t) w over all words, where U_aw is an integral of f_a U_w. Its logarithm is a Lie series, whose
words of length m are the Magnus term of degree m.

The certificate solves the same equation for matrices. A letter of degree d becomes a matrix with
random integers on its d-th diagonal, so that entry (0, n) of a polynomial of degree n has one
monomial for each word. That entry of log U is found with no words and no basis, and a wrong series
agrees with it by a chance of at most n in 2^60.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeAlias

from .._errors import CheckError
from .._kernel.brackets import Terms, Word, collect, power_series
from .._kernel.grading import Degrees, degree_function
from .._kernel.numbers import random_bits
from .._runtime import memory
from .._runtime.progress import Bar
from .._sage import QQ, ZZ

Function: TypeAlias = Any  # of time: it has sums, products, values and ``integral``


class Interval(NamedTuple):
    """An interval of time, and the function f_a of each letter on it."""

    start: Any
    end: Any
    functions: Sequence[Function]


def require_words(degrees: Degrees, prec: int, terms: int) -> None:
    """Refuse a series whose words cannot fit in memory, if each integral has so many terms."""
    counts = [1]
    for n in range(1, prec + 1):
        counts.append(sum(counts[n - d] for d in degrees if d <= n))
    size = sum(counts) * (4 * memory.PYTHON_TERM + 100 * int(terms))
    memory.require(size, f"the Magnus series of degree {prec}")


def magnus_series(
    intervals: Sequence[Interval],
    degrees: Degrees,
    wanted: range,
    in_basis: Callable[[Terms], Terms],
) -> Terms:
    """Return the ``wanted`` degrees of log U, as ``in_basis`` gives them from their words."""
    prec, degree = wanted[-1], degree_function(degrees)
    series: Terms = {}
    with Bar("Magnus series") as bar:
        words = _logarithm(_dyson_series(intervals, degrees, prec, bar), degrees, prec, bar)
        bar(2, 3, "brackets")
        for n in wanted:
            series |= in_basis({word: c for word, c in words.items() if degree(word) == n})
        _certify(series, intervals, degrees, wanted)
    return series


def _integral(integrand: Function, start: Any, initial: Any) -> Function:
    """Return the integral that has the value ``initial`` at ``start``."""
    primitive = integrand.integral()
    return primitive + -primitive(start) + initial


def _dyson_series(intervals: Sequence[Interval], degrees: Degrees, prec: int, bar: Bar) -> Terms:
    """Return U - 1 at the end of the last interval."""
    values: Terms = {}
    for done, (start, end, functions) in enumerate(intervals):
        integrals: list[Terms] = [{(): 1}]  # of each degree
        for n in range(1, prec + 1):
            bar(done + n / prec, 3 * len(intervals), "integrals")
            integrands = {
                (a, *word): functions[a] * inner
                for a, d in enumerate(degrees)
                if d <= n
                for word, inner in integrals[n - d].items()
            }
            own = {w: _integral(f, start, values.get(w, 0)) for w, f in integrands.items()}
            integrals.append(own)
            values |= {word: f(end) for word, f in own.items()}
    return {word: c for word, c in values.items() if c}


def _logarithm(series: Terms, degrees: Degrees, prec: int, bar: Bar) -> Terms:
    """Return log(1 + series) in words."""

    def coefficient(k: int) -> Any:
        bar(2 - k / prec, 3, "logarithm")
        return QQ((-1) ** (k + 1)) / k if k else 0

    return power_series(series, coefficient, prec, degree_function(degrees))


def _certify(series: Terms, intervals: Sequence[Interval], degrees: Degrees, wanted: range) -> None:
    prec, degree = wanted[-1], degree_function(degrees)
    diagonals = [[ZZ(random_bits(60)) for _ in range(prec)] for _ in degrees]

    @cache
    def entry(word: Word, row: int) -> Any:
        """Return the one entry in a row of the matrix of a right-nested bracket."""
        a, rest = word[0], word[1:]
        if not rest:
            return diagonals[a][row]
        before = diagonals[a][row] * entry(rest, row + degrees[a])
        return before - entry(rest, row) * diagonals[a][row + degree(rest)]

    row = _first_row_of_logarithm(_solution(intervals, degrees, diagonals, prec), prec)
    errors = [(n, -row[n]) for n in wanted]
    errors += [(degree(word), c * entry(word, 0)) for word, c in series.items()]
    if wrong := collect(errors):
        raise CheckError(f"the Magnus series failed its certificate at degree {min(wrong)}")


def _solution(
    intervals: Sequence[Interval], degrees: Degrees, diagonals: Sequence[Sequence[Any]], prec: int
) -> dict[tuple[int, int], Any]:
    """Return the entries of U above the diagonal, for the matrices with these ``diagonals``."""
    values: dict[tuple[int, int], Any] = {}
    for start, end, functions in intervals:
        for j in range(1, prec + 1):
            column: dict[int, Function] = {j: 1}
            for i in reversed(range(j)):
                integrand = functions[0] * 0
                for a, d in enumerate(degrees):
                    if i + d <= j:
                        integrand += functions[a] * column[i + d] * diagonals[a][i]
                column[i] = _integral(integrand, start, values.get((i, j), 0))
                values[i, j] = column[i](end)
    return values


def _first_row_of_logarithm(entries: Mapping[tuple[int, int], Any], prec: int) -> dict[int, Any]:
    power = {j: entries[0, j] for j in range(1, prec + 1)}
    total = dict(power)
    for k in range(2, prec + 1):
        power = {
            j: sum(power[i] * entries[i, j] for i in range(k - 1, j)) for j in range(k, prec + 1)
        }
        for j, c in power.items():
            total[j] += c * (QQ((-1) ** (k + 1)) / k)
    return total
